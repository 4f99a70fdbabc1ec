//! `gavel accounts`.

use std::path::PathBuf;

use serde_json::json;

use super::intake::CodePage;
use super::options::Options;
use super::{Status, output};
use crate::base::error::Result;
use crate::base::text::count;
use crate::intake::Inbox;
use crate::serve::fill_in_passwords;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The contest's folder, with contestants.csv in it
    #[arg(value_name = "DIR")]
    folder: PathBuf,

    #[command(flatten)]
    encoding: CodePage,
}

/// The passwords are not printed: a terminal's history is no place for them.
pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let inbox =
        Inbox { path: args.folder.clone(), encoding: args.encoding.label, ..Inbox::default() };
    let accounts = fill_in_passwords(&inbox)?;
    let new = accounts.iter().filter(|(_, is_new)| *is_new);
    let new: Vec<_> = new.map(|(account, _)| &account.contestant.id).collect();
    if accounts.iter().all(|(account, _)| !account.is_jury) {
        output::warn(&"nobody has the `role` jury; add a row that has, and run this again");
    }
    if options.json {
        output::print_json(&json!({"schema": 1, "accounts": accounts.len(), "filled": new}))?;
    } else {
        let (new, all) = (count(new.len(), "new password"), count(accounts.len(), "account"));
        output::print(&format!("{new} in the roster, which has {all}\n"))?;
    }
    Ok(Status::Success)
}
