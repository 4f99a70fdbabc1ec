//! `gavel scoreboard` with `--fill` or `--feedback`: results in the form that a course system takes.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::intake::CodePage;
use super::options::Options;
use super::ranking::Opened;
use super::{Status, output, scoreboard};
use crate::base::error::{Context, Error, Result};
use crate::base::files::{real_path, replace, replace_with};
use crate::base::text::count;
use crate::contest::{Board, Store, rank};
use crate::gradebook::{self, Scale};
use crate::report::scoreboard::feedback::{self, Destination};

const HEADING: &str = "Handing back";

#[derive(clap::Args)]
pub(super) struct Args {
    #[command(flatten)]
    board: scoreboard::Args,

    /// In place of the board, write this gradebook of a course system with the totals filled in
    #[arg(long, value_name = "SHEET", conflicts_with_all = ["format", "details"], help_heading = HEADING)]
    fill: Option<PathBuf>,

    /// The column to fill: its heading, or its position [default: the only one for grades]
    #[arg(long, value_name = "NAME", requires = "fill", help_heading = HEADING)]
    column: Option<String>,

    /// Convert the totals, so that full marks become MAX [default: the column's maximum]
    #[arg(long, value_name = "MAX", value_parser = maximum, requires = "fill", help_heading = HEADING)]
    scale: Option<Option<f64>>,

    /// Write the totals as they are, even if they exceed the column's maximum
    #[arg(long, requires = "fill", conflicts_with = "scale", help_heading = HEADING)]
    no_scale: bool,

    #[command(flatten)]
    encoding: CodePage,

    /// Write a page for each contestant into this folder, or into a zip if it ends in .zip
    #[arg(long, value_name = "DIR", help_heading = HEADING)]
    feedback: Option<PathBuf>,
}

fn maximum(text: &str) -> Result<f64, &'static str> {
    let maximum = text.parse().ok().filter(|number: &f64| *number > 0.0 && number.is_finite());
    maximum.ok_or("give a number above 0, such as 20")
}

pub(super) fn run(args: &Args, options: &Options) -> Result<Status> {
    if args.fill.is_none() && args.feedback.is_none() {
        return scoreboard::run(&args.board, options);
    }
    let format = match &args.fill {
        Some(_) => args.check_output(options).map(|()| None)?,
        None => Some(args.board.format(options)?),
    };
    let Opened { stores, contest, rules } = args.board.ranking.open()?;
    let board = rank(&contest, rules);
    let mut status = Status::Success;
    if let Some(sheet) = &args.fill {
        status = fill(args, sheet, &board, options)?;
    }
    if let Some(path) = &args.feedback {
        write_feedback(path, &board, &stores, options)?;
    }
    if let Some(format) = format {
        args.board.publish_from(stores, &board, format)?;
    }
    Ok(status)
}

impl Args {
    /// Fails unless a filled gradebook can go where it is sent.
    fn check_output(&self, options: &Options) -> Result<()> {
        if options.json {
            return Err(Error::new("--json and --fill ask for two formats").remedy("drop one"));
        }
        let Some(file) = &self.board.output else { return Ok(()) };
        let extension = file.extension().unwrap_or_default().to_ascii_lowercase();
        if ["xlsx", "ods", "pdf", "html", "json"].iter().any(|other| extension == *other) {
            let error = Error::new("a filled gradebook keeps the format of the original");
            return Err(error.in_file(file).remedy("give -o a name with the same extension"));
        }
        self.board.spare_stores(file)
    }

    fn scale(&self) -> Scale {
        match self.scale {
            Some(Some(maximum)) => Scale::To(maximum),
            Some(None) => Scale::ToColumn,
            None if self.no_scale => Scale::Never,
            None => Scale::Unsaid,
        }
    }
}

fn fill(args: &Args, sheet: &Path, board: &Board, options: &Options) -> Result<Status> {
    let original = fs::read(sheet).cannot_on("read", sheet)?;
    let filled = gradebook::fill(
        board,
        &original,
        args.encoding.label,
        args.column.as_deref(),
        args.scale(),
    )
    .map_err(|error| error.in_file(sheet))?;
    match &args.board.output {
        Some(path) => replace_with(path, &filled.bytes)?,
        None => output::print_verbatim(&filled.bytes)?,
    }
    for warning in &filled.warnings {
        output::warn(warning);
    }
    if !options.quiet {
        output::note(&filled.summary);
    }
    Ok(if filled.is_unfinished { Status::FellShort } else { Status::Success })
}

fn write_feedback(path: &Path, board: &Board, stores: &[Store], options: &Options) -> Result<()> {
    let destination = Destination::of(board.contest);
    let is_zip = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("zip"));
    if is_zip {
        refuse_download(path, board)?;
        replace(path, |file| zip_feedback(file, board, stores, destination))
            .map_err(|error| error.in_file(path))?;
    } else {
        feedback::write(board, stores, destination, &mut |name, page| {
            let file = path.join(name);
            let folder = file.parent().unwrap_or(path);
            fs::create_dir_all(folder).cannot_on("write", folder)?;
            fs::write(&file, page).cannot_on("write", &file)
        })?;
    }
    let upload = match destination {
        Destination::Moodle => Some("Moodle's \"Upload multiple feedback files in a zip\""),
        Destination::Canvas => Some("Canvas's \"Re-Upload Submissions\""),
        Destination::Anywhere => None,
    };
    let mut summary = format!("{} in {}", count(board.rows.len(), "page"), path.display());
    if let Some(upload) = upload {
        summary += &format!(", {} {upload}", if is_zip { "for" } else { "to be zipped for" });
        let everybody = board.contest.contestants.iter();
        let unnamed = everybody.filter(|who| destination.path_for(who).is_none());
        let names: Vec<_> = unnamed.map(|who| &*who.name).collect();
        if !names.is_empty() {
            let names = names.join(", ");
            output::warn(&format!(
                "they uploaded no file, so their pages cannot go back that way: {names}"
            ));
        }
    }
    if !options.quiet {
        output::note(&summary);
    }
    Ok(())
}

/// The download is a zip too, and perhaps the only copy of the submissions.
fn refuse_download(path: &Path, board: &Board) -> Result<()> {
    let real = real_path(path)?;
    if board.contest.days.iter().flat_map(|day| &day.origin).any(|origin| origin.folder == real) {
        let error = Error::new("the feedback would overwrite the submissions").in_file(path);
        return Err(error.remedy("give --feedback another name"));
    }
    Ok(())
}

fn zip_feedback(
    file: &File,
    board: &Board,
    stores: &[Store],
    destination: Destination,
) -> Result<()> {
    let mut zip = ZipWriter::new(BufWriter::new(file));
    feedback::write(board, stores, destination, &mut |name, page| {
        zip.start_file(name, SimpleFileOptions::default()).cannot("write")?;
        zip.write_all(page.as_bytes()).cannot("write")
    })?;
    zip.finish().cannot("write")?.flush().cannot("write")
}
