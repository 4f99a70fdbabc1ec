//! `gavel show`.

use super::options::Options;
use super::ranking::{Opened, Ranking};
use super::{Status, output};
use crate::base::error::Result;
use crate::contest::rank;
use crate::report::scoreboard::results;

#[derive(clap::Args)]
pub(super) struct Args {
    /// An id or a name, in any letter case
    contestant: String,

    #[command(flatten)]
    ranking: Ranking,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let Opened { stores, contest, rules } = args.ranking.open()?;
    let contestant = contest.find_contestant(&args.contestant)?;
    let board = rank(&contest, rules);
    let row = board.rows.iter().find(|row| row.index == contestant).expect("everybody has a row");
    let text = match options.json {
        true => format!("{}\n", results::json(&stores, &board, row)?),
        false => results::text(&stores, &board, row, !options.quiet)?,
    };
    // A pager may keep the printing waiting, and must not keep a running `gavel contest` so.
    drop(stores);
    if options.json { output::print_verbatim(text.as_bytes()) } else { output::print(&text) }?;
    Ok(Status::Success)
}
