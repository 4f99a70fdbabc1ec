//! Passwords for those in the roster who have none.

use std::fs::{self, Permissions};
use std::os::unix::fs::PermissionsExt;

use super::random;
use crate::base::error::{Context, Error, Result};
use crate::intake::{Account, Inbox, SheetKind};
use crate::serve::record::replace;

/// Thirty-two signs that nobody mistakes for each other on paper: five bits each.
const SIGNS: &[u8; 32] = b"abcdefghijkmnpqrstuvwxyz23456789";

/// Changes no other cell. Gives the accounts as they then are, each with whether it is new.
pub(crate) fn fill_in_passwords(inbox: &Inbox) -> Result<Vec<(Account, bool)>> {
    let mut sheet = inbox.open_sheet(SheetKind::Roster)?;
    let before = inbox.accounts()?;
    if before.is_empty() {
        return Err(Error::new("nobody is listed here")
            .in_file(&sheet.path)
            .remedy("write a row for each account, under the header `contestant,name,role`"));
    }
    let lacking: Vec<_> =
        sheet.rows().filter(|&row| sheet.get(row, "password").is_empty()).collect();
    for &row in &lacking {
        sheet.set(row, "password", &password());
    }
    if !lacking.is_empty() {
        let private = Permissions::from_mode(0o600);
        fs::set_permissions(&sheet.path, private).cannot_on("make private", &sheet.path)?;
        replace(&sheet.path, &sheet.bytes())?;
    }
    let is_new = before.iter().map(|account| account.password.is_empty());
    Ok(inbox.accounts()?.into_iter().zip(is_new).collect())
}

/// Sixty bits. The dashes keep a spreadsheet from reading it as a number.
fn password() -> String {
    let signs = random::<12>().map(|byte| char::from(SIGNS[usize::from(byte) % SIGNS.len()]));
    signs.chunks(4).map(String::from_iter).collect::<Vec<_>>().join("-")
}
