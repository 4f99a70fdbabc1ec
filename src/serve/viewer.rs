//! Whom a page is for.

use std::sync::Arc;

use super::auth::Account;

/// Nobody, a contestant, or one of the jury.
#[derive(Clone, Default)]
pub(super) struct Viewer(pub Option<Arc<Account>>);

impl Viewer {
    pub(super) fn is_jury(&self) -> bool {
        self.0.as_ref().is_some_and(|account| account.is_jury)
    }

    /// Their id, if they are one.
    pub(super) fn contestant(&self) -> Option<&str> {
        self.0.as_ref().filter(|account| !account.is_jury).map(|account| &*account.id)
    }
}
