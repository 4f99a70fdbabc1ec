//! A contest as the store holds it: all that ranking needs.

use std::path::PathBuf;

use super::people::Directory;
use super::{ContestInfo, Contestant, Decision, Elapsed, Milestones, Origin, Score, Start};
use crate::base::error::{Error, Result};
use crate::base::text::names::matching;
use crate::problem::{Problem, Verdict};
use crate::sheet::Line;

#[derive(Clone, Debug, Default)]
pub(crate) struct Contest {
    /// The title is empty if the manifest gives none.
    pub title: String,
    /// There is one day for each store, so there is always one at least.
    pub days: Vec<Day>,
    pub problems: Vec<Outline>,
    pub contestants: Vec<Contestant>,
    /// One contestant's attempts at one problem come in the order in which they were made.
    pub attempts: Vec<Attempt>,
    /// The decisions come in the order in which they apply.
    pub decisions: Vec<Decision>,
    pub refusals: Vec<Refusal>,
}

impl Contest {
    /// The start of the first day.
    pub(crate) fn start(&self) -> Option<&Start> {
        self.days.first()?.start.as_ref()
    }

    /// Whether every submission has a time.
    pub(crate) fn is_timed(&self) -> bool {
        self.attempts.iter().all(|attempt| attempt.time.is_some())
    }

    pub(crate) fn ignores(&self, attempt: &Attempt) -> bool {
        self.decisions.iter().any(|decision| decision.ignores(attempt, self))
    }

    /// The submissions that have no verdict and are not ignored, those with a judge error too.
    pub(crate) fn pending(&self) -> impl Iterator<Item = &Attempt> {
        self.attempts.iter().filter(|attempt| attempt.verdict.is_none() && !self.ignores(attempt))
    }

    /// Gives the title, or a stand-in for places where one is needed.
    pub(crate) fn name(&self) -> &str {
        if self.title.is_empty() { "Contest" } else { &self.title }
    }

    /// The refusals that the jury has not waived with `ignore`.
    pub(crate) fn open_refusals(&self) -> impl Iterator<Item = &Refusal> {
        let is_waived = |refusal: &Refusal| self.decisions.iter().any(|it| it.waives(refusal));
        self.refusals.iter().filter(move |refusal| !is_waived(refusal))
    }

    /// The index of the contestant who has this id; failing that, this other identifier or name.
    pub(crate) fn find_contestant(&self, wanted: &str) -> Result<usize> {
        Directory::of(&self.contestants).find(wanted)
    }

    pub(crate) fn find_problem(&self, wanted: &str) -> Result<usize> {
        let names = self.problems.iter().map(|problem| &*problem.name);
        match matching(names.clone(), wanted)[..] {
            [one] => Ok(one),
            _ => Err(Error::new(format!("there is no problem `{wanted}`"))
                .remedy(format!("use one of: {}", names.collect::<Vec<_>>().join(", ")))),
        }
    }
}

/// The rows of `decisions.csv` or of `state.csv`, and where they were read.
pub(crate) struct JurySheet {
    pub path: PathBuf,
    pub lines: Vec<Line>,
}

/// What holds for all the problems of one store. Times count from its own start.
#[derive(Clone, Debug, Default)]
pub(crate) struct Day {
    /// What tells it from the other days of a joined contest; empty if it is the only one.
    pub name: String,
    pub start: Option<Start>,
    /// The keys of `[contest]`, but for the title and the start.
    pub settings: ContestInfo,
    /// A store of format 1 does not say where it came from.
    pub origin: Option<Origin>,
    pub milestones: Milestones,
}

/// What a scoreboard knows of a problem.
#[derive(Clone, Debug, Default)]
pub(crate) struct Outline {
    pub name: String,
    pub title: String,
    /// Names and points.
    pub subtasks: Vec<(String, f64)>,
    /// Its scores are costs.
    pub minimised: bool,
    /// A store of format 1 does not have this count, and gives zero.
    pub test_count: u32,
    /// The names of the tests that contestants may see.
    pub samples: Vec<String>,
    /// An index into [`Contest::days`].
    pub day: usize,
}

impl Outline {
    pub(crate) fn of(problem: &Problem) -> Self {
        let subtasks = problem.subtasks.iter().map(|part| (part.name.clone(), part.points));
        let samples = problem.tests.iter().filter(|test| test.is_sample);
        Self {
            name: problem.name.clone(),
            title: problem.title.clone(),
            subtasks: subtasks.collect(),
            minimised: problem.score_rules.minimised,
            test_count: problem.tests.len() as u32,
            samples: samples.map(|test| test.name.clone()).collect(),
            day: 0,
        }
    }

    pub(crate) fn max_score(&self) -> Score {
        Score::of(self.subtasks.iter().map(|(_, points)| *points))
    }
}

/// A submission, as far as it counts for the ranking.
#[derive(Clone, Debug, Default)]
pub(crate) struct Attempt {
    /// This is its key in the store of its problem's day.
    pub id: i64,
    /// Its id in `submissions.csv`, or in the system that it was sent to.
    pub external_id: Option<String>,
    /// An index into [`Contest::contestants`].
    pub contestant: usize,
    /// An index into [`Contest::problems`].
    pub problem: usize,
    /// The path is relative to the folder of submissions.
    pub file: String,
    /// A name from the table of languages; empty for outputs alone, and in a store of format 1.
    pub language: String,
    /// The main class or file, if its sender named one.
    pub entry_point: Option<String>,
    /// The name that its sender gave a lone file, if that is stored under another.
    pub sent_as: Option<String>,
    pub time: Option<Elapsed>,
    /// The system that it was sent to calls it late.
    pub marked_late: bool,
    /// There is no verdict while it is pending, which it also is after a judge error.
    pub verdict: Option<Verdict>,
    /// The points earned in each subtask.
    pub subtasks: Vec<f64>,
    pub graded_at: Option<jiff::Timestamp>,
}

/// What a stored result says for the ranking. A judge error says nothing.
pub(crate) struct Judged {
    pub verdict: Verdict,
    pub subtasks: Vec<f64>,
    pub graded_at: Option<jiff::Timestamp>,
}

impl Attempt {
    pub(crate) fn receive(&mut self, judged: Option<&Judged>) {
        self.verdict = judged.map(|judged| judged.verdict);
        self.subtasks = judged.map(|judged| judged.subtasks.clone()).unwrap_or_default();
        self.graded_at = judged.and_then(|judged| judged.graded_at);
    }
}

/// What may be a submission, and is not graded.
#[derive(Clone, Debug, Default)]
pub(crate) struct Refusal {
    /// A path from the folder, with a line number if it is a row of a CSV file.
    pub file: String,
    pub reason: String,
    /// An index into [`Contest::contestants`], if it is known whose it is.
    pub contestant: Option<usize>,
    /// An index into [`Contest::problems`], if it is known what it is for.
    pub problem: Option<usize>,
    /// An index into [`Contest::days`].
    pub day: usize,
}
