//! `gavel check`: is the problem sound, and does each solution get what is expected of it?

mod baseline;
mod bless;
mod claims;
mod finding;
mod inputs;
mod near_miss;
mod pins;
mod proof;
mod sanitize;
#[cfg(test)]
mod tests;
mod timing;
mod trial;

pub(crate) use baseline::Baseline;
pub(crate) use finding::{Finding, FindingKind, Severity};
pub(crate) use near_miss::MARGIN;
pub(crate) use proof::{ChangedLine, MutantCounts, Proof, Survivor};
pub(crate) use timing::Suggestion;
pub(crate) use trial::Trial;

use std::sync::Arc;

use crate::base::error::{Error, Result};
use crate::cache::Cache;
use crate::grade::{Harness, Listener, Prepared, Runs, Workforce};
use crate::problem::Problem;

/// All that was learnt about one problem.
pub(crate) struct Audit {
    pub problem: Problem,
    /// The same as it was loaded, with its recipes.
    pub(crate) loaded: Problem,
    /// An incomplete problem is not prepared.
    pub(crate) prepared: Option<Arc<Prepared>>,
    /// How many of its tests are generated.
    pub recipes: usize,
    /// Whether there is a validator to hold the inputs to.
    pub validated: bool,
    /// A test is missing or does not match its pins, so no solution can be judged.
    pub incomplete: bool,
    /// What `--bless` changed, a line for each file.
    pub blessed: Vec<String>,
    pub trials: Vec<Trial>,
    pub findings: Vec<Finding>,
    pub suggestion: Option<Suggestion>,
    /// Present if `--strength` was given.
    pub mutants: Option<MutantCounts>,
    /// What `--strength` and `--sanitize` could not look into, and why.
    pub notes: Vec<String>,
}

/// How to check.
pub(crate) struct Check<'a> {
    pub harness: &'a Harness,
    /// Grades the solutions. The rest is done by `harness`.
    pub workforce: &'a dyn Workforce,
    /// Remembers what validators have said.
    pub cache: &'a Cache,
    pub listener: Listener<'a>,
    /// Write pins and missing answers, where otherwise they would be findings.
    pub bless: bool,
}

impl Check<'_> {
    pub(crate) fn run(&self, problems: Vec<Problem>) -> Result<(Vec<Audit>, Runs)> {
        let mut audits = Vec::new();
        for problem in problems {
            self.harness.hide_problem(&problem);
            let mut audit = Audit::new(problem);
            let drafts = self.make_inputs(&mut audit)?;
            self.inspect_inputs(&mut audit)?;
            self.make_answers(&mut audit, drafts)?;
            self.unless_interrupted()?;
            if !audit.incomplete {
                let prepared = self.harness.prepare(audit.problem, self.listener)?;
                audit.problem = Problem::clone(&prepared);
                audit.prepared = Some(prepared);
            }
            audits.push(audit);
        }
        let runs = self.try_solutions(&mut audits)?;
        for audit in &mut audits {
            let surprises = audit.trials.iter().flat_map(|trial| trial.findings(&audit.problem));
            audit.findings.extend(surprises);
            timing::review(audit);
        }
        Ok((audits, runs))
    }

    /// What was cut short says nothing about the problem.
    fn unless_interrupted(&self) -> Result<()> {
        if self.harness.is_interrupted() { Err(Error::interrupted()) } else { Ok(()) }
    }
}

impl Audit {
    fn new(problem: Problem) -> Self {
        Self {
            loaded: problem.clone(),
            problem,
            prepared: None,
            recipes: 0,
            validated: false,
            incomplete: false,
            blessed: Vec::new(),
            trials: Vec::new(),
            findings: Vec::new(),
            suggestion: None,
            mutants: None,
            notes: Vec::new(),
        }
    }

    /// The gravest of its findings.
    pub(crate) fn severity(&self) -> Option<Severity> {
        self.findings.iter().map(Finding::severity).max()
    }

    /// The solutions that pass all of `tests`, and were not expected to do otherwise.
    pub(crate) fn passing(&self, tests: &[usize]) -> Vec<&Trial> {
        let is_passing = |trial: &&Trial| {
            let results = trial.by_test(&self.problem);
            let passes = |&test: &usize| results[test].is_some_and(|it| !it.verdict.is_failure());
            let is_surprise =
                self.about(trial).any(|finding| finding.kind == FindingKind::Surprise);
            tests.iter().all(passes) && !is_surprise && trial.submission.kind.is_some()
        };
        self.trials.iter().filter(is_passing).collect()
    }

    /// The findings about one solution.
    pub(crate) fn about<'a>(&'a self, trial: &'a Trial) -> impl Iterator<Item = &'a Finding> {
        self.findings.iter().filter(|finding| finding.solution.as_deref() == Some(trial.name()))
    }
}
