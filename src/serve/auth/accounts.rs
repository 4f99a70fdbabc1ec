//! The accounts of the roster. No plain password is kept, not even in memory.

use std::collections::HashMap;
use std::sync::{Arc, OnceLock};

use argon2::Argon2;
use argon2::password_hash::PasswordVerifier;
use argon2::password_hash::phc::PasswordHash;

use super::seal;
use crate::intake;

pub(in crate::serve) struct Account {
    pub id: String,
    pub name: String,
    pub is_jury: bool,
    /// This is a digest of the roster's cell, whether that is a password or a hash.
    pub(super) sealed_password: blake3::Hash,
    hash: Option<PasswordHash>,
    /// The password that matched `hash`, sealed. API clients send it with every request.
    matched: OnceLock<blake3::Hash>,
}

/// These are the accounts that can log in.
#[derive(Default)]
pub(in crate::serve) struct Accounts {
    by_id: HashMap<String, Arc<Account>>,
    /// A phone begins a name with a capital. Ids that differ only in case have no entry.
    by_lower_case: HashMap<String, Option<Arc<Account>>>,
    /// If any account has a hash, every failure takes as long as checking one.
    decoy: Option<PasswordHash>,
    /// Why some cannot log in.
    pub warnings: Vec<String>,
}

impl Accounts {
    pub(in crate::serve) fn of(roster: Vec<intake::Account>) -> Self {
        let mut accounts = Self::default();
        let mut without_password = 0;
        for intake::Account { contestant, is_jury, password } in roster {
            if password.is_empty() {
                without_password += 1;
                continue;
            }
            let hash = match password.starts_with("$argon2").then(|| read_hash(&password)) {
                Some(None) => {
                    accounts.warnings.push(format!(
                        "`{}` cannot log in: the Argon2 hash is damaged; its commas need quotes",
                        contestant.id
                    ));
                    continue;
                }
                hash => hash.flatten(),
            };
            accounts.add(Account {
                id: contestant.id,
                name: contestant.name,
                is_jury,
                sealed_password: seal("password", &password),
                hash,
                matched: OnceLock::new(),
            });
        }
        if accounts.by_id.is_empty() {
            let warning = "nobody can log in; list the contestants in contestants.csv, \
                           and `gavel accounts DIR` gives them passwords";
            accounts.warnings.push(warning.into());
        } else if without_password > 0 {
            accounts.warnings.push(format!(
                "{without_password} of the roster cannot log in; `gavel accounts DIR` gives them passwords"
            ));
        }
        accounts
    }

    fn add(&mut self, account: Account) {
        self.decoy = self.decoy.take().or_else(|| account.hash.clone());
        let account = Arc::new(account);
        let lower_case = self.by_lower_case.entry(account.id.to_lowercase());
        lower_case.and_modify(|twin| *twin = None).or_insert(Some(account.clone()));
        self.by_id.insert(account.id.clone(), account);
    }

    pub(super) fn get(&self, name: &str) -> Option<&Arc<Account>> {
        self.by_id.get(name).or_else(|| self.by_lower_case.get(&name.to_lowercase())?.as_ref())
    }

    pub(in crate::serve) fn still_has(&self, old: &Account) -> bool {
        let is_same = |now: &Arc<Account>| {
            (now.sealed_password, now.is_jury) == (old.sealed_password, old.is_jury)
        };
        self.by_id.get(&old.id).is_some_and(is_same)
    }

    /// The account if the password is right and none if it is wrong, unless that takes Argon2.
    pub(super) fn check_quickly(&self, name: &str, password: &str) -> Option<Option<Arc<Account>>> {
        let given = seal("password", password);
        let account = self.get(name).filter(|account| match account.hash {
            None => account.sealed_password == given,
            Some(_) => account.matched.get() == Some(&given),
        });
        (account.is_some() || self.decoy.is_none()).then(|| account.cloned())
    }

    pub(super) fn check_slowly(&self, name: &str, password: &str) -> Option<Arc<Account>> {
        let account = self.get(name).filter(|account| account.hash.is_some());
        let hash = account.and_then(|account| account.hash.as_ref()).or(self.decoy.as_ref())?;
        Argon2::default().verify_password(password.as_bytes(), hash).ok()?;
        let account = account?;
        account.matched.get_or_init(|| seal("password", password));
        Some(account.clone())
    }
}

fn read_hash(cell: &str) -> Option<PasswordHash> {
    PasswordHash::new(cell).ok().filter(|hash| hash.salt.is_some() && hash.hash.is_some())
}
