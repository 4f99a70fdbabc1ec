//! `gavel scoreboard`, and the flags that `contest` shares with it.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use super::options::Options;
use super::ranking::{Opened, Ranking};
use super::{Status, output};
use crate::base::error::{Context, Error, Result};
use crate::base::files::{real_path, replace};
use crate::contest::{Board, Store, rank};
use crate::report::scoreboard::{self, Extras, Format};
use crate::report::style;

#[derive(clap::Args)]
#[group(id = "board")]
pub(super) struct Args {
    #[command(flatten)]
    pub ranking: Ranking,

    /// How to write the board [default: by the extension of --output, else table]
    #[arg(long, value_name = "FORMAT")]
    format: Option<Format>,

    /// Write the board to this file, all at once
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,

    /// Add each test's verdict and message to the HTML page; messages can quote test data
    #[arg(long)]
    details: bool,
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    let format = args.format(options)?;
    let Opened { stores, contest, rules } = args.ranking.open()?;
    let board = rank(&contest, rules);
    args.publish_from(stores, &board, format)?;
    Ok(Status::Success)
}

impl Args {
    /// The format to publish in. Fails if the flags do not go together.
    pub(super) fn format(&self, options: &Options) -> Result<Format> {
        if let Some(file) = &self.output {
            self.spare_stores(file)?;
        }
        let named = match (self.format, &self.output) {
            (None, Some(file)) => Format::of_file(file)?,
            (format, _) => format,
        };
        let format = named.unwrap_or(if options.json { Format::Json } else { Format::Table });
        format.require_in_build()?;
        if format == Format::Xlsx && self.output.is_none() {
            return Err(Error::new("a workbook cannot be printed").remedy("add `-o board.xlsx`"));
        }
        if options.json && self.output.is_none() && !matches!(format, Format::Json | Format::Clics)
        {
            return Err(Error::new("--json and --format ask for two formats")
                .remedy("drop one, or add -o FILE"));
        }
        if self.details && format != Format::Html {
            return Err(Error::new("--details is for the HTML page")
                .remedy("add `--format html`, or use `gavel show CONTESTANT`"));
        }
        Ok(format)
    }

    /// Fails if writing `file` would overwrite a store.
    pub(super) fn spare_stores(&self, file: &Path) -> Result<()> {
        for db in &self.ranking.db {
            if real_path(file)? == real_path(db)? {
                return Err(Error::new("the scoreboard would overwrite the store")
                    .in_file(file)
                    .remedy("give -o another file"));
            }
        }
        Ok(())
    }

    pub(super) fn publish_from(
        &self,
        stores: Vec<Store>,
        board: &Board,
        format: Format,
    ) -> Result<()> {
        if format == Format::EventFeed && board.is_frozen() {
            output::warn(&"the feed has the frozen results too; keep it from the public");
        }
        // A reader makes a running `gavel contest` wait, so the stores are let go unless they are needed.
        let stores = self.details.then_some(stores);
        self.publish(board, format, Extras { details: stores.as_deref(), ..Extras::default() })
    }

    pub(super) fn details<'a>(&self, store: &'a Store) -> Option<&'a [Store]> {
        self.details.then_some(std::slice::from_ref(store))
    }

    /// Writes the board to the chosen file, or else prints it.
    pub(super) fn publish(&self, board: &Board, format: Format, extras: Extras) -> Result<()> {
        let Some(path) = &self.output else { return print(board, format, extras) };
        let write = |file: &File| {
            let mut out = BufWriter::new(file);
            if format == Format::Table {
                let mut plain = anstream::StripStream::new(Vec::new());
                scoreboard::write(board, format, extras, &mut plain)?;
                out.write_all(&plain.into_inner()).cannot("write the scoreboard")?;
            } else {
                scoreboard::write(board, format, extras, &mut out)?;
            }
            out.flush().cannot("write the scoreboard")
        };
        replace(path, write).map_err(|error| error.in_file(path))
    }
}

pub(super) fn print(board: &Board, format: Format, extras: Extras) -> Result<()> {
    if format == Format::Table {
        return output::print(&scoreboard::terminal::table(board, style::known_columns()));
    }
    let mut bytes = Vec::new();
    scoreboard::write(board, format, extras, &mut bytes)?;
    output::print_verbatim(&bytes)
}
