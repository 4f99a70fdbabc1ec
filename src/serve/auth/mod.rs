//! Who is asking: passwords, sessions, and the brake on guessing.

mod accounts;
mod passwords;
mod sessions;
mod throttle;

use std::net::IpAddr;
use std::sync::{Arc, Mutex};
use std::time::Instant;

pub(super) use accounts::{Account, Accounts};
use axum::http::{HeaderMap, StatusCode, header};
pub(crate) use passwords::fill_in_passwords;
pub(super) use sessions::Cookie;
use sessions::Sessions;
use throttle::Throttle;
use tokio::sync::Semaphore;

use super::http::{Refusal, Reply};
use super::limits;
use crate::base::sync::lock;

pub(super) struct Auth {
    sessions: Mutex<Sessions>,
    throttle: Mutex<Throttle>,
    /// Argon2 takes a core and tens of megabytes, so one hash is worked out at a time.
    hashing: Arc<Semaphore>,
}

impl Auth {
    pub(super) fn new() -> Self {
        Self {
            sessions: Mutex::default(),
            throttle: Mutex::default(),
            hashing: Arc::new(Semaphore::new(1)),
        }
    }

    /// The account, if it has logged in from this address and nobody has guessed there since. Such a
    /// request does not count against the address, which others may share and use up.
    pub(super) fn recognise(
        &self,
        accounts: &Accounts,
        credentials: &Credentials,
        address: IpAddr,
    ) -> Option<Arc<Account>> {
        let Credentials { name, password } = credentials;
        let mut throttle = lock(&self.throttle);
        if !throttle.is_trusted(name, address) {
            return None;
        }
        let account = accounts.check_quickly(name, password).flatten();
        if account.is_none() {
            // Otherwise a guess that is then refused for its rate would be a free one.
            throttle.note(name, address, false, Instant::now());
        }
        account
    }

    /// A wrong name and a wrong password get the same reply, after the same time.
    pub(super) async fn check(
        &self,
        accounts: &Arc<Accounts>,
        credentials: Credentials,
        address: IpAddr,
    ) -> Reply<Arc<Account>> {
        let Credentials { name, password } = credentials;
        let name = name.trim().to_owned();
        if name.len().max(password.len()) > limits::CREDENTIAL_BYTES {
            return Err(wrong_credentials());
        }
        let wait = lock(&self.throttle).wait(&name, address, Instant::now());
        let wait =
            wait.ok_or_else(|| Refusal::too_many("too many tries at once; wait a moment"))?;
        if !wait.time.is_zero() {
            tokio::time::sleep(wait.time).await;
        }
        let account = match accounts.check_quickly(&name, &password) {
            Some(known) => known,
            None => {
                // The permit goes with the work, which outlives a client that hangs up.
                let turn = self.hashing.clone().acquire_owned().await;
                let (accounts, name) = (accounts.clone(), name.clone());
                let check = move || {
                    let _turn = turn;
                    accounts.check_slowly(&name, &password)
                };
                tokio::task::spawn_blocking(check).await.ok().flatten()
            }
        };
        lock(&self.throttle).note(&name, address, account.is_some(), Instant::now());
        account.ok_or_else(wrong_credentials)
    }

    pub(super) fn begin_session(&self, account: &Account) -> Cookie {
        lock(&self.sessions).begin(account, Instant::now())
    }

    pub(super) fn end_session(&self, cookie: &Cookie) {
        lock(&self.sessions).end(cookie);
    }

    pub(super) fn session(&self, accounts: &Accounts, cookie: &Cookie) -> Option<Arc<Account>> {
        lock(&self.sessions).account(accounts, cookie, Instant::now())
    }
}

pub(super) struct Credentials {
    pub name: String,
    pub password: String,
}

impl Credentials {
    /// Reads the credentials of Basic authentication, if the request tries to authenticate at all.
    pub(super) fn basic(headers: &HeaderMap) -> Reply<Option<Self>> {
        let Some(value) = headers.get(header::AUTHORIZATION) else { return Ok(None) };
        let read = || {
            let (scheme, encoded) = value.to_str().ok()?.split_once(' ')?;
            let bytes = data_encoding::BASE64.decode(encoded.trim().as_bytes()).ok()?;
            // Python's `requests` sends Latin-1.
            let text = crate::base::text::decode(&bytes);
            let (name, password) = text.split_once(':')?;
            let credentials = Self { name: name.to_owned(), password: password.to_owned() };
            scheme.eq_ignore_ascii_case("basic").then_some(credentials)
        };
        read().map(Some).ok_or_else(wrong_credentials)
    }
}

fn wrong_credentials() -> Refusal {
    Refusal::new(StatusCode::UNAUTHORIZED, "wrong name or password")
}

/// Takes bytes from the kernel's generator for keys.
fn random<const N: usize>() -> [u8; N] {
    let mut bytes = [0; N];
    // Up to 256 bytes come whole, and a signal can interrupt only the wait at boot.
    let fill = || rustix::rand::getrandom(&mut bytes[..], rustix::rand::GetRandomFlags::empty());
    assert_eq!(rustix::io::retry_on_intr(fill), Ok(N), "the kernel gives random bytes");
    bytes
}

/// A digest that only this process can work out. Comparing two takes constant time.
fn seal(purpose: &str, text: &str) -> blake3::Hash {
    static KEY: std::sync::LazyLock<[u8; 32]> = std::sync::LazyLock::new(random);
    let mut hasher = blake3::Hasher::new_keyed(&KEY);
    hasher.update(purpose.as_bytes()).update(&[0]).update(text.as_bytes()).finalize()
}
