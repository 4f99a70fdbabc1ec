//! A contest as the store holds it: all that ranking needs.

use super::{Contestant, Elapsed, Score, Start};
use crate::problem::{Problem, Verdict};

#[derive(Clone, Debug, Default)]
pub(crate) struct Contest {
    /// Empty if the manifest gives none.
    pub title: String,
    pub start: Option<Start>,
    pub problems: Vec<Outline>,
    pub contestants: Vec<Contestant>,
    /// Those of one contestant on one problem come in the order in which they were made.
    pub attempts: Vec<Attempt>,
}

impl Contest {
    /// Whether every submission has a time.
    pub(crate) fn is_timed(&self) -> bool {
        self.attempts.iter().all(|attempt| attempt.time.is_some())
    }
}

/// What a scoreboard knows of a problem.
#[derive(Clone, Debug)]
pub(crate) struct Outline {
    pub name: String,
    pub title: String,
    /// Names and points.
    pub subtasks: Vec<(String, f64)>,
    /// Its scores are costs.
    pub minimised: bool,
}

impl Outline {
    pub(crate) fn of(problem: &Problem) -> Self {
        let subtasks = problem.subtasks.iter().map(|part| (part.name.clone(), part.points));
        Self {
            name: problem.name.clone(),
            title: problem.title.clone(),
            subtasks: subtasks.collect(),
            minimised: problem.minimised,
        }
    }

    pub(crate) fn max_score(&self) -> Score {
        Score::of(self.subtasks.iter().map(|(_, points)| *points))
    }
}

/// A submission, as far as it counts for the ranking.
#[derive(Clone, Debug)]
pub(crate) struct Attempt {
    /// Its key in the store.
    pub id: i64,
    /// An index into [`Contest::contestants`].
    pub contestant: usize,
    /// An index into [`Contest::problems`].
    pub problem: usize,
    pub time: Option<Elapsed>,
    /// Absent while it is pending: not graded yet, or a judge error.
    pub verdict: Option<Verdict>,
    /// The points earned in each subtask.
    pub subtasks: Vec<f64>,
}
