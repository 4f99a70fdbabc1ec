//! From a folder or a zip, as organisers get them, to a list of submissions.
//!
//! Every file ends up as an [`Entry`] or as a [`Remark`] that says why not.

mod contestant;
mod files;
mod inbox;
mod layout;
mod listing;
mod names;
mod output_problems;
mod output_sets;
mod remark;
mod roster;
mod sheet;
mod sorter;
mod stamp;
mod time;

pub(crate) use contestant::Contestant;
use files::Found;
pub(crate) use files::snapshot;
pub(crate) use inbox::Inbox;
use inbox::{DECISIONS, LISTING, ROSTER, is_sheet};
pub(crate) use names::matching;
use names::{Problems, fold};
use output_problems::OutputProblems;
use remark::Remarks;
pub(crate) use remark::{Concern, Remark};
use roster::Roster;
pub(crate) use sheet::Line;
pub(crate) use sorter::Entry;
use sorter::Sorter;
pub(crate) use time::{Elapsed, Start, Times};

use crate::cache::Cache;
use crate::error::{Error, Result};
use crate::package::ProblemSet;
use crate::toolchain::Languages;

pub(crate) struct Intake {
    pub contestants: Vec<Contestant>,
    /// Those of one contestant on one problem come in the order in which they were made.
    pub entries: Vec<Entry>,
    pub remarks: Vec<Remark>,
    /// The name of the layout that was taken, such as `moodle`; `pattern` for the user's own.
    pub layout: &'static str,
    pub schedule: Schedule,
    pub decisions: Option<DecisionSheet>,
}

/// The manifest's start, or else the download's; and what else the download says of the contest.
#[derive(Clone, Debug, Default)]
pub(crate) struct Schedule {
    pub title: Option<String>,
    pub start: Option<Start>,
    /// Nobody gave a start, so it is the midnight before the first submission.
    pub start_is_inferred: bool,
    pub duration: Option<Elapsed>,
    /// When the board freezes, from the start.
    pub freeze: Option<Elapsed>,
    /// Minutes for each rejected try.
    pub penalty: Option<u32>,
}

/// The jury's `decisions.csv`.
pub(crate) struct DecisionSheet {
    pub path: std::path::PathBuf,
    /// Each has the cells `contestant`, `action`, `problem`, `value` and `reason`.
    pub lines: Vec<Line>,
}

const DECISION_COLUMNS: sheet::Columns = sheet::Columns {
    headings: &[
        &["contestant", "team", "username", "user"],
        &["action"],
        &["problem", "task"],
        &["value"],
        &["reason"],
    ],
    required: 2,
    example: "contestant,problem,action,value,reason",
};

impl Inbox {
    pub(crate) fn read(&self, set: &ProblemSet, cache: &Cache) -> Result<Intake> {
        let problems = &set.problems;
        let start = set.contest.start.as_deref().map(str::parse).transpose();
        let start = start.map_err(|cause| {
            Error::new(cause).remedy("correct `start` under [contest] in subtasks.toml")
        })?;
        let languages = problems.iter().map(|problem| Languages::with(&problem.languages));
        let languages = languages.collect::<Result<Vec<_>>>()?;
        let is_source = &|name: &str| languages.iter().any(|table| table.of_file(name).is_some());
        let mut remarks = Remarks::default();
        let output_problems = OutputProblems::of(problems);
        let wanted = files::Wanted {
            is_source,
            output_limit: &|name| output_problems.size_limit(name),
            cache,
        };
        let mut files = files::collect(self, wanted, &mut remarks)?;
        let wrappers = wrappers(&files);
        let [listing, roster, decisions] =
            [LISTING, ROSTER, DECISIONS].map(|name| self.take_sheet(&mut files, &wrappers, name));
        let sheet = |file: &Found, columns, remarks: &mut Remarks| {
            let rows = sheet::read(file, columns, self.encoding, &files, remarks);
            rows.map_err(|error| error.in_file(self.path.join(&file.path)))
        };
        let roster = match roster? {
            Some(file) => Roster::of(sheet(&file, roster::COLUMNS, &mut remarks)?)
                .map_err(|error| error.in_file(self.path.join(&file.path)))?,
            None => Roster::default(),
        };
        let decisions = match decisions? {
            Some(file) => {
                let lines = sheet(&file, DECISION_COLUMNS, &mut remarks)?;
                Some(DecisionSheet { path: self.path.join(&file.path), lines })
            }
            None => None,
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
        Ok(Intake {
            contestants: roster.into_contestants(),
            entries,
            remarks,
            layout: "folders",
            schedule: Schedule { start, ..Schedule::default() },
            decisions,
        })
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
