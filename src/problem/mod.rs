//! The model that every package format loads into, and what grading makes of it. No I/O.

mod bound;
mod files;
mod group;
mod handout;
mod judging;
mod language;
mod limits;
mod names;
mod outputs;
mod recipe;
mod result;
mod rounding;
mod scoring;
mod source;
mod task;
mod verdict;

use std::time::Duration;

use serde::{Deserialize, Serialize};

pub(crate) use bound::{Bound, Bounds, End, RangeSeen};
pub(crate) use group::{Acceptance, Aggregate, GraderCall, Group, Mark, Member};
pub(crate) use handout::{Handout, Statement, StatementFormat};
pub(crate) use judging::{
    Checking, CompareMode, Comparison, Dialect, INPUT_ARGUMENT, Protocol, Tolerance, Tool,
};
pub(crate) use language::{Encoding, Family, LanguageRule};
pub use limits::Limits;
pub(crate) use limits::{MIB, OwnLimits, Size, TimeRule};
pub(crate) use names::require_inside;
pub(crate) use outputs::{OutputFile, OutputNames};
pub(crate) use recipe::{Call, Generator, Origin, Output, Pins, Recipe, TestData};
pub(crate) use result::{Difference, Points, Speaker};
pub use result::{SubmissionResult, SubtaskResult, TestResult};
pub(crate) use rounding::Rounding;
pub(crate) use scoring::{Scoring, Tally};
pub(crate) use source::{Blob, Grader, Source, SourceFile};
pub(crate) use task::{Channel, Communication, MultiPass, NamedFiles, Outputs, Task};
pub use verdict::Verdict;

/// A problem: its tests, how they are judged, and what they are worth.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Problem {
    /// The short name, as in `-p NAME`.
    pub name: String,
    /// The full title; empty if there is none.
    pub title: String,
    /// What one run may use.
    pub limits: Limits,
    /// Every time limit is multiplied by this, for a machine slower or faster than the jury's.
    pub(crate) time_factor: f64,
    /// While this is here, the time limit is yet to be measured. Preparing the problem does that.
    pub(crate) time_rule: Option<TimeRule>,
    /// Every test once, in the order to run them.
    pub(crate) tests: Vec<Test>,
    pub(crate) subtasks: Vec<Subtask>,
    pub(crate) task: Task,
    /// Judges the solution's output, or what a testlib interactor wrote.
    pub(crate) checking: Checking,
    /// Gives the verdict and score of each [`Group`] that has arguments for it.
    pub(crate) group_grader: Option<Source>,
    /// An input must pass them all.
    pub(crate) validators: Vec<Tool>,
    /// The programs that recipes name.
    pub(crate) generators: Vec<Generator>,
    /// Take inputs and answers byte for byte, without undoing CRLF, byte-order marks or UTF-16.
    pub(crate) verbatim: bool,
    pub(crate) score_rules: ScoreRules,
    pub(crate) grader: Grader,
    pub(crate) solutions: Vec<Solution>,
    /// The built-in problem whose solver, validator and generator serve this one.
    pub(crate) builtin: Option<String>,
    /// Additions to the table of languages, and changes to it.
    pub(crate) languages: Vec<LanguageRule>,
    /// Skipped, so that it is in no digest and goes to no worker.
    #[serde(skip)]
    pub(crate) handout: Handout,
}

/// The ways in which a problem's scores differ from plain points up to a maximum.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct ScoreRules {
    /// A checker may give a test more than it is worth, and a submission more than the maximum.
    pub unbounded: bool,
    /// Scores have no maximum, so a test that is accepted for any score is right in full.
    pub open_ended: bool,
    /// A score is a cost: of two accepted submissions, the one with less is the better.
    pub minimised: bool,
    /// Makes each subtask's score a whole number.
    pub rounding: Option<Rounding>,
    /// A run that takes more than half of its time limit earns less, as in the Polish olympiad.
    pub slow_runs_earn_less: bool,
}

impl Problem {
    /// A problem with no tests yet, compared token by token on the standard streams.
    pub(crate) fn new(name: impl Into<String>, limits: Limits) -> Self {
        Self {
            name: name.into(),
            title: String::new(),
            limits,
            time_factor: 1.0,
            time_rule: None,
            tests: Vec::new(),
            subtasks: Vec::new(),
            task: Task::default(),
            checking: Checking::Compare(Comparison::default()),
            group_grader: None,
            validators: Vec::new(),
            generators: Vec::new(),
            verbatim: false,
            score_rules: ScoreRules::default(),
            grader: Grader::default(),
            solutions: Vec::new(),
            builtin: None,
            languages: Vec::new(),
            handout: Handout::default(),
        }
    }

    /// The points of all subtasks together.
    pub fn max_score(&self) -> f64 {
        scoring::total(self.subtasks.iter().map(|subtask| subtask.points))
    }

    /// Replaces the limits that are given.
    pub(crate) fn override_limits(&mut self, time: Option<Duration>, memory_bytes: Option<u64>) {
        self.time_rule.take_if(|_| time.is_some());
        self.limits.time = time.unwrap_or(self.limits.time);
        self.limits.memory_bytes = memory_bytes.unwrap_or(self.limits.memory_bytes);
        for test in &mut self.tests {
            for own in &mut test.limits {
                own.time.take_if(|_| time.is_some());
                own.memory_bytes.take_if(|_| memory_bytes.is_some());
            }
            test.limits.retain(|own| !own.is_empty());
        }
    }

    /// The limits of a program in `language` on `test`.
    pub(crate) fn limits_on(&self, test: &Test, language: Option<&str>) -> Limits {
        let mut limits = self.limits;
        for own in &test.limits {
            if own.language.is_none() || own.language.as_deref() == language {
                limits.time = own.time.unwrap_or(limits.time);
                limits.memory_bytes = own.memory_bytes.unwrap_or(limits.memory_bytes);
            }
        }
        limits
    }

    pub(crate) fn has_limits_by_test(&self) -> bool {
        self.tests.iter().any(|test| !test.limits.is_empty())
    }

    /// The checkers and the interactor.
    pub(crate) fn judging_tools(&self) -> impl Iterator<Item = &Tool> {
        self.checking.checkers().iter().chain(self.task.interactor())
    }

    /// Lists the programs that judge, and the validators.
    pub(crate) fn tools(&self) -> impl Iterator<Item = &Tool> {
        self.judging_tools().chain(&self.validators)
    }

    /// Whether a test is incomplete without an answer. A dialogue or a Kattis validator's passes
    /// lead to no output that could be one.
    pub(crate) fn needs_answers(&self) -> bool {
        match &self.task {
            Task::Batch(_) | Task::TwoSteps | Task::OutputOnly { .. } => true,
            Task::Interactive(_) | Task::Communication(_) => false,
            Task::MultiPass(task) => task.interactor.is_none() && !self.is_led_by_kattis(),
        }
    }

    /// Whether the program that has the say on each run speaks the Kattis protocol.
    pub(crate) fn is_led_by_kattis(&self) -> bool {
        let leader = self.task.interactor().or(self.checking.checkers().first());
        leader.is_some_and(|tool| tool.protocol == Protocol::Kattis)
    }

    /// Whether a submitted output counts for `test`.
    pub(crate) fn takes_output_for(&self, test: &Test) -> bool {
        self.task.is_output_only() || test.outputs != Outputs::No
    }

    /// Whether one counts for any test.
    pub(crate) fn takes_outputs(&self) -> bool {
        self.tests.iter().any(|test| self.takes_output_for(test))
    }

    /// Lists the recipes of the tests that are yet to be made.
    pub(crate) fn recipes(&self) -> impl Iterator<Item = &Recipe> {
        self.tests.iter().filter_map(|test| match &test.data {
            TestData::Recipe(recipe) => Some(&**recipe),
            TestData::Files { .. } => None,
        })
    }

    /// Whether there is a score that an accepted submission can fall short of.
    pub(crate) fn has_full_score(&self) -> bool {
        !self.score_rules.open_ended && !self.score_rules.minimised
    }

    /// The solution whose output is the answer, where a test has none.
    pub(crate) fn model(&self) -> Option<&Solution> {
        self.solutions.iter().find(|solution| solution.model)
    }
}

/// A group of tests that is scored as one.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Subtask {
    pub name: String,
    pub points: f64,
    pub scoring: Scoring,
    /// Indices into [`Problem::tests`], included tests too, each once. The first to fail gives the verdict.
    pub tests: Vec<usize>,
    /// Indices of earlier subtasks that must pass in full, or this one is skipped.
    pub requires: Vec<usize>,
    /// Indices of the subtasks that a manifest's `includes` names. Their tests are in `tests` already.
    pub includes: Vec<usize>,
    /// Gives the score, in place of `scoring`. `points` is then its full score.
    pub group: Option<Group>,
}

impl Subtask {
    pub(crate) fn new(name: impl Into<String>, points: f64, tests: Vec<usize>) -> Self {
        Self {
            name: name.into(),
            points,
            scoring: Scoring::Min,
            tests,
            requires: Vec::new(),
            includes: Vec::new(),
            group: None,
        }
    }
}

/// One input and its answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Test {
    /// Unique in its problem, such as `small/1`.
    pub name: String,
    pub data: TestData,
    /// This is its share of a [`Scoring::Sum`] subtask, relative to the other tests.
    pub weight: f64,
    /// What a checker's absolute score is a fraction of.
    pub worth: f64,
    /// The checker's outcome is a cost: the test passes if that is above 0 and at most this.
    pub threshold: Option<f64>,
    /// Compares this test otherwise than the rest of the problem.
    pub comparison: Option<Comparison>,
    /// Of those that hold for a program, the later goes before the earlier.
    pub limits: Vec<OwnLimits>,
    /// Arguments for the checker or interactor, after its own.
    pub checker_args: Vec<String>,
    /// Arguments for the validators, after their own.
    pub validator_args: Vec<String>,
    /// Arguments for the solution. The validators get them last.
    pub args: Vec<String>,
    /// They lie in the working folder of the solution, and of the validators.
    pub files: Vec<SourceFile>,
    /// An output-only task takes a file for every test, whatever this says.
    pub outputs: Outputs,
    /// What the package's own judge calls the submitted output.
    pub output_name: Option<String>,
    /// Contestants may see its input and its answer. Skipped, as [`Problem::handout`] is.
    #[serde(skip)]
    pub is_sample: bool,
}

impl Test {
    /// What to call a file that is handed in for it.
    pub(crate) fn usual_output_name(&self) -> String {
        self.output_name.clone().unwrap_or_else(|| format!("{}.out", self.name))
    }

    pub(crate) fn new(name: impl Into<String>, data: TestData) -> Self {
        Self {
            name: name.into(),
            data,
            weight: 1.0,
            worth: 1.0,
            threshold: None,
            comparison: None,
            limits: Vec::new(),
            checker_args: Vec::new(),
            validator_args: Vec::new(),
            args: Vec::new(),
            files: Vec::new(),
            outputs: Outputs::No,
            output_name: None,
            is_sample: false,
        }
    }
}

/// A jury solution and what it should get.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Solution {
    /// A solution is named by its path from the problems' folder.
    pub name: String,
    pub source: Source,
    pub model: bool,
    /// All must hold.
    pub expectations: Vec<Expectation>,
}

/// One thing that `gavel check` holds a solution to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Expectation {
    pub scope: Scope,
    pub claim: Claim,
}

/// The tests that an expectation speaks of.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Scope {
    Problem,
    /// An index into [`Problem::subtasks`].
    Subtask(usize),
    /// Indices into [`Problem::tests`].
    Tests(Vec<usize>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Claim {
    /// The score lies in this range, ends included.
    Score { least: f64, most: f64 },
    /// The verdict, which is that of the first failing test, is one of these.
    Verdict(Vec<Verdict>),
    /// Every test gets one of these.
    Permitted(Vec<Verdict>),
    /// At least one test gets one of these.
    Required(Vec<Verdict>),
    /// Any score will do, but a lower one than this is worth a warning.
    WarnBelow(f64),
}
