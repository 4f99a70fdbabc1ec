//! `gavel show`.

use super::options::Options;
use super::scoreboard::Ranking;
use super::{Status, output};
use crate::contest::{Row, Store, rank};
use crate::error::{Error, Result};
use crate::intake::matching;
use crate::report::scoreboard::results;

#[derive(clap::Args)]
pub(super) struct Args {
    /// An id or a name, in any letter case
    contestant: String,

    #[command(flatten)]
    ranking: Ranking,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let store = Store::open(&args.ranking.db)?;
    let contest = store.contest()?;
    args.ranking.require_times(contest.is_timed())?;
    let board = rank(&contest, args.ranking.rules());
    let row = find(&board.rows, &args.contestant)?;
    let text = match options.json {
        true => format!("{}\n", results::json(&store, &board, row)?),
        false => results::text(&store, &board, row, !options.quiet)?,
    };
    // A pager may keep the printing waiting, and must not keep a running `gavel contest` so.
    drop(store);
    if options.json { output::print_verbatim(text.as_bytes()) } else { output::print(&text) }?;
    Ok(Status::Success)
}

fn find<'a>(rows: &'a [Row<'a>], wanted: &str) -> Result<&'a Row<'a>> {
    let mut found = matching(rows.iter().map(|row| &*row.contestant.id), wanted);
    if found.is_empty() {
        found = matching(rows.iter().map(|row| &*row.contestant.name), wanted);
    }
    match found[..] {
        [one] => Ok(&rows[one]),
        [] => Err(Error::new(format!("there is no contestant `{wanted}`"))
            .remedy("`gavel scoreboard` lists them")),
        _ => {
            let ids: Vec<_> = found.iter().map(|&row| &*rows[row].contestant.id).collect();
            Err(Error::new(format!("several contestants go by `{wanted}`"))
                .remedy(format!("give one of the ids: {}", ids.join(", "))))
        }
    }
}
