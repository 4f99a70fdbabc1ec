//! Who is logged in. A restart ends every session.

use std::collections::{HashMap, VecDeque};
use std::sync::Arc;
use std::time::Instant;

use axum::http::{HeaderMap, HeaderValue, header};

use super::accounts::{Account, Accounts};
use super::{random, seal};
use crate::serve::limits;

/// What a browser is known by. Before the login it serves only to tie the form to the browser.
#[derive(Clone)]
pub(in crate::serve) struct Cookie(String);

impl Cookie {
    pub(in crate::serve) fn fresh() -> Self {
        Self(data_encoding::HEXLOWER.encode(&random::<16>()))
    }

    /// The prefix keeps other hosts of the domain from setting it, and needs HTTPS.
    fn name(is_secure: bool) -> &'static str {
        if is_secure { "__Host-gavel" } else { "gavel" }
    }

    pub(in crate::serve) fn of(headers: &HeaderMap, is_secure: bool) -> Option<Self> {
        let lines = headers.get_all(header::COOKIE).iter();
        let pairs = lines.flat_map(|line| line.as_bytes().split(|&byte| byte == b';'));
        let mut pairs = pairs.filter_map(|pair| str::from_utf8(pair).ok()?.trim().split_once('='));
        let (_, value) = pairs.find(|(name, _)| *name == Self::name(is_secure))?;
        let is_ours = value.len() == 32 && value.bytes().all(|byte| byte.is_ascii_hexdigit());
        is_ours.then(|| Self(value.to_owned()))
    }

    /// The value of `Set-Cookie`.
    pub(in crate::serve) fn header(&self, is_secure: bool) -> HeaderValue {
        let name = Self::name(is_secure);
        let seconds = limits::SESSION_TIME.as_secs();
        let secure = if is_secure { "; Secure" } else { "" };
        let line =
            format!("{name}={}; Path=/; Max-Age={seconds}; HttpOnly; SameSite=Lax{secure}", self.0);
        line.try_into().expect("the line is ASCII")
    }

    /// What every form of this browser must carry. Another site can neither read nor guess it.
    pub(in crate::serve) fn form_token(&self) -> String {
        seal("form", &self.0).to_string()
    }

    pub(in crate::serve) fn vouches_for(&self, token: &str) -> bool {
        blake3::Hash::from_hex(token).is_ok_and(|token| token == seal("form", &self.0))
    }

    fn key(&self) -> blake3::Hash {
        seal("session", &self.0)
    }
}

#[derive(Default)]
pub(super) struct Sessions {
    by_key: HashMap<blake3::Hash, Session>,
    /// The keys of each account's latest sessions, the oldest first.
    by_account: HashMap<String, VecDeque<blake3::Hash>>,
}

struct Session {
    account: String,
    /// A new password ends the sessions of the old one.
    password: blake3::Hash,
    ends: Instant,
}

impl Sessions {
    pub(super) fn begin(&mut self, account: &Account, now: Instant) -> Cookie {
        let cookie = Cookie::fresh();
        let keys = self.by_account.entry(account.id.clone()).or_default();
        keys.retain(|key| self.by_key.contains_key(key));
        keys.push_back(cookie.key());
        if keys.len() > limits::SESSIONS
            && let Some(oldest) = keys.pop_front()
        {
            self.by_key.remove(&oldest);
        }
        let session = Session {
            account: account.id.clone(),
            password: account.sealed_password,
            ends: now + limits::SESSION_TIME,
        };
        self.by_key.insert(cookie.key(), session);
        cookie
    }

    pub(super) fn end(&mut self, cookie: &Cookie) {
        self.by_key.remove(&cookie.key());
    }

    pub(super) fn account(
        &self,
        accounts: &Accounts,
        cookie: &Cookie,
        now: Instant,
    ) -> Option<Arc<Account>> {
        let session = self.by_key.get(&cookie.key()).filter(|session| now < session.ends)?;
        let account = accounts.get(&session.account)?;
        (account.sealed_password == session.password).then(|| account.clone())
    }
}
