//! From a folder or a zip, as organisers get them, to a list of submissions.
//!
//! Every file ends up as an [`Entry`] or as a [`Remark`] that says why not.

mod files;
mod layout;
mod listing;
mod names;
mod output_sets;
mod roster;
mod sheet;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use encoding_rs::Encoding;
use files::Found;
pub(super) use files::snapshot;
pub(crate) use names::matching;
use names::{Problems, fold};
use output_sets::OutputProblems;
use roster::Roster;

use super::{Contestant, Elapsed, Start, Times};
use crate::cache::{Cache, Digest};
use crate::error::{Error, Result};
use crate::grade::Submission;
use crate::problem::{Blob, Problem, Source, SourceFile};

const LISTING: &str = "submissions.csv";
const ROSTER: &str = "contestants.csv";

/// Where the submissions are, and how to read them.
#[derive(Clone)]
pub(crate) struct Inbox {
    /// A folder or a zip.
    pub path: PathBuf,
    /// Gavel's own files, which may lie in the folder, by absolute path.
    pub own_files: Vec<PathBuf>,
    pub times: Option<Times>,
    /// Of CSV files that are not Unicode.
    pub encoding: Option<&'static Encoding>,
}

/// A submission that can be graded.
pub(crate) struct Entry {
    /// An index into [`Intake::contestants`].
    pub contestant: usize,
    /// An index into the problems.
    pub problem: usize,
    pub time: Option<Elapsed>,
    /// Its path from the folder.
    pub file: String,
    pub submission: Arc<Submission>,
    /// Of the source, or of the files of a set.
    pub content_digest: Digest,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Concern {
    /// It is no submission, so nobody loses by it.
    Ignored,
    /// It may be somebody's submission, and is not graded.
    Refused,
    /// It was read, in a way that the organiser should know of.
    #[serde(rename = "doubt")]
    Noteworthy,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash, serde::Serialize)]
pub(crate) struct Remark {
    #[serde(rename = "kind")]
    pub concern: Concern,
    /// A path from the folder, with a line number if it is a row of a CSV file.
    pub file: String,
    pub reason: String,
}

impl fmt::Display for Remark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = match self.concern {
            Concern::Ignored => "ignored: ",
            Concern::Refused => "not graded: ",
            Concern::Noteworthy => "",
        };
        write!(f, "{}: {label}{}", self.file, self.reason)
    }
}

#[derive(Default)]
struct Remarks(Vec<Remark>);

impl Remarks {
    fn add(&mut self, concern: Concern, file: impl Into<String>, reason: impl Into<String>) {
        self.0.push(Remark { concern, file: file.into(), reason: reason.into() });
    }
}

pub(crate) struct Intake {
    pub contestants: Vec<Contestant>,
    /// Those of one contestant on one problem come in the order in which they were made.
    pub entries: Vec<Entry>,
    pub remarks: Vec<Remark>,
}

/// What reading the folder's names and reading its list both work with.
struct Sorter<'a> {
    problems: Problems<'a>,
    output_problems: OutputProblems<'a>,
    roster: Roster,
    entries: Vec<Entry>,
    remarks: Remarks,
}

impl Sorter<'_> {
    /// Takes `file` as a submission, unless it cannot be one.
    fn accept(
        &mut self,
        file: &Found,
        contestant: &str,
        problem: usize,
        time: Option<Elapsed>,
    ) -> Result<(), String> {
        if self.output_problems.takes_only_outputs(problem) {
            let name = self.problems.name(problem);
            return Err(format!(
                "{name} takes output files, in CONTESTANT/{name}/ or CONTESTANT/{name}.zip"
            ));
        }
        let content_digest = Digest::of(file.bytes()?);
        let submission = Arc::new(Submission::source(&file.path, source_of(file)?));
        let contestant = self.roster.enter(contestant, &file.path, &mut self.remarks)?;
        let file = file.path.clone();
        self.entries.push(Entry { contestant, problem, time, file, submission, content_digest });
        Ok(())
    }
}

/// The file's own name is left out: its result is also that of whoever sent the same.
fn source_of(file: &Found) -> Result<Source, String> {
    let extension = file.path.rsplit('.').next().unwrap_or_default();
    let blob = Blob::Bytes(file.bytes()?.to_vec().into());
    Ok(Source::single(SourceFile { name: format!("solution.{extension}"), blob }))
}

impl Inbox {
    /// `is_source` tells by a file's name whether it is in a known language.
    pub(super) fn read(
        &self,
        problems: &[Problem],
        start: Option<Start>,
        is_source: &dyn Fn(&str) -> bool,
        cache: &Cache,
    ) -> Result<Intake> {
        let mut remarks = Remarks::default();
        let output_problems = OutputProblems::of(problems);
        let wanted = files::Wanted {
            is_source,
            output_limit: &|name| output_problems.size_limit(name),
            cache,
        };
        let mut files = files::collect(self, wanted, &mut remarks)?;
        let wrappers = wrappers(&files);
        let sheets = [LISTING, ROSTER].map(|name| self.take_sheet(&mut files, &wrappers, name));
        let [listing, roster] = sheets;
        let sheet = |file: &Found, columns, remarks: &mut Remarks| {
            let rows = sheet::read(file, columns, self.encoding, &files, remarks);
            rows.map_err(|error| error.in_file(self.path.join(&file.path)))
        };
        let roster = match roster? {
            Some(file) => Roster::of(sheet(&file, roster::COLUMNS, &mut remarks)?)
                .map_err(|error| error.in_file(self.path.join(&file.path)))?,
            None => Roster::default(),
        };
        let mut sorter = Sorter {
            problems: Problems::of(problems),
            output_problems,
            roster,
            entries: Vec::new(),
            remarks,
        };
        match listing? {
            Some(file) => {
                let rows = sheet(&file, listing::COLUMNS, &mut sorter.remarks)?;
                sorter.follow_listing(&file, &rows, &files, start, self.times);
            }
            None => sorter.follow_names(&files, &wrappers),
        }
        sorter.carry_outputs_over();
        let Sorter { roster, entries, remarks: Remarks(mut remarks), .. } = sorter;
        remarks.sort_by(|a, b| crate::text::natural_order(&a.file, &b.file));
        Ok(Intake { contestants: roster.into_contestants(), entries, remarks })
    }

    /// Takes the file of this name that lies at the top, or in a wrapping folder.
    fn take_sheet(
        &self,
        files: &mut Vec<Found>,
        wrappers: &[String],
        name: &str,
    ) -> Result<Option<Found>> {
        let is_it =
            |file: &mut Found| wrappers.starts_with(file.folders()) && fold(file.name()) == name;
        let mut found: Vec<_> = files.extract_if(.., is_it).collect();
        if let [one, other, ..] = &found[..] {
            let cause = format!("there is both {} and {}", one.path, other.path);
            return Err(Error::new(cause).in_file(&self.path).remedy("remove one of them"));
        }
        Ok(found.pop())
    }
}

/// The folders, one inside the other, that hold every source and output. Any of them may be mere wrapping.
fn wrappers(files: &[Found]) -> Vec<String> {
    let is_source = |file: &&Found| file.is_read() && !is_sheet(file.name());
    let common = files.iter().filter(is_source).map(Found::folders).reduce(|common, folders| {
        &common[..common.iter().zip(folders).take_while(|(a, b)| a == b).count()]
    });
    common.unwrap_or_default().to_vec()
}

fn is_sheet(name: &str) -> bool {
    [LISTING, ROSTER].contains(&&*fold(name))
}

fn has_extension(name: impl AsRef<Path>, extension: &str) -> bool {
    name.as_ref().extension().is_some_and(|own| own.eq_ignore_ascii_case(extension))
}
