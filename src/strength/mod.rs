//! `gavel check --strength`: would the tests, and the checker, stop a program that is wrong?
//!
//! A false alarm costs more than a miss. So wherever there is doubt, nothing is reported.

mod bounds;
mod checker;
mod goal;
mod mutant;
mod mutation;
mod original;
mod schedule;

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use schedule::Schedule;

use super::check::{Audit, Finding, FindingKind, MutantCounts, Severity, Trial};
use super::search::{Examiner, SearchOptions, Subject, within};
use crate::base::error::{Error, Result};
use crate::base::sync::lock;
use crate::cache::{Cache, Digest};
use crate::grade::{Harness, Job, Prepared, Runs};
use crate::problem::Origin;

/// The checker and the bounds may each have this part of a problem's time. Mutants get the rest.
const SHARE: f64 = 0.25;

/// How to measure.
pub(crate) struct Strength<'a> {
    pub harness: &'a Harness,
    pub cache: &'a Cache,
    /// The time is for all problems together.
    pub search: SearchOptions<'a>,
    /// How many new inputs to try for, in each problem.
    pub inputs: usize,
    pub listener: &'a (dyn Fn(&str, Step) + Sync),
}

/// News of one problem, for a progress display.
#[derive(Clone, Copy)]
pub(crate) enum Step {
    Checker,
    Bounds,
    Mutants(MutantCounts),
}

impl Strength<'_> {
    /// Adds its findings to `audits`. Time that one problem leaves over goes to the next.
    pub(crate) fn measure(&self, audits: &mut [Audit]) -> Result<Runs> {
        let start = Instant::now();
        let mut runs = Runs::default();
        let mut problems_left = audits.len() as u32;
        for audit in audits {
            let time = self.search.time.saturating_sub(start.elapsed()) / problems_left;
            problems_left -= 1;
            audit.mutants = Some(MutantCounts { complete: true, ..MutantCounts::default() });
            let is_judged = audit.severity() < Some(Severity::Error);
            let Some(prepared) = audit.prepared.clone().filter(|_| is_judged) else {
                audit.notes.push("--strength needs a problem that can be graded".into());
                continue;
            };
            match self.measure_one(audit, &prepared, time) {
                Ok(more) => runs += more,
                Err(error) if self.harness.is_interrupted() => return Err(error),
                Err(error) => audit.findings.push(Finding::new(FindingKind::JudgeError, error)),
            }
        }
        Ok(runs)
    }

    fn measure_one(
        &self,
        audit: &mut Audit,
        prepared: &Arc<Prepared>,
        time: Duration,
    ) -> Result<Runs> {
        let start = Instant::now();
        let mut digests = vec![prepared.digest(self.harness)?];
        for trial in audit.trials.iter().filter(|trial| trial.ran()) {
            let job = Job::new(prepared, trial.submission.clone()).digest(self.harness)?;
            digests.push(Digest::of_value(&(trial.name(), job)));
        }
        let subject = Subject {
            cache: self.cache,
            loaded: &audit.loaded,
            problem: &audit.problem,
            solver: solver(audit),
            key: Some(Digest::of_value(&("strength", digests))),
            reuse: self.harness.policy().reuse,
            runs: Mutex::default(),
        };
        let tell = |step| (self.listener)(&audit.problem.name, step);
        let mut findings = Vec::new();
        let mut notes = Vec::new();
        let mut look_at = |what, look: fn(&Examiner) -> Result<Vec<Finding>>| {
            let work = |harness: &Harness| look(&Examiner::new(harness, &subject)?);
            match within(self.harness, time.mul_f64(SHARE), work)? {
                Some(found) => findings.extend(found),
                None => notes.push(format!("the time ran out for {what}; run it again to go on")),
            }
            Ok::<_, Error>(())
        };
        if checker::can_probe(&audit.problem) {
            tell(Step::Checker);
            look_at("the checker", checker::probe)?;
        }
        if audit.validated {
            tell(Step::Bounds);
            look_at("the bounds", bounds::unreached)?;
        }

        let search = SearchOptions { time: time.saturating_sub(start.elapsed()), ..self.search };
        let deadline = Instant::now() + search.time;
        let results = within(self.harness, search.time, |harness| {
            let examiner = Examiner::new(harness, &subject)?;
            let listener = &|counts| tell(Step::Mutants(counts));
            Schedule::new(&examiner, audit, search, deadline, listener)?.run(self.inputs)
        })?;
        let results = results.unwrap_or_default();
        let runs = *lock(&subject.runs);
        audit.mutants = Some(results.counts);
        audit.findings.extend(results.findings.into_iter().chain(findings));
        audit.notes.extend(notes.into_iter().chain(results.note));
        Ok(runs)
    }
}

/// The solutions that pass every test as they should: the model first, then those in C or C++.
fn right_solutions(audit: &Audit) -> Vec<&Trial> {
    let all: Vec<_> = (0..audit.problem.tests.len()).collect();
    let mut right = audit.passing(&all);
    // By language and not by time, which would differ from run to run.
    right.sort_by_key(|trial| {
        let is_model = audit.problem.model().is_some_and(|model| model.name == trial.name());
        (!is_model, !original::is_compiled(&audit.problem, trial))
    });
    right
}

/// The right solution that answers new inputs. The built-in solver stands in for a model.
fn solver(audit: &Audit) -> Origin {
    let is_listed = |name: &&str| audit.problem.solutions.iter().any(|it| it.name == *name);
    let first = right_solutions(audit).into_iter().map(Trial::name).find(is_listed);
    first.map_or(Origin::Model, |name| Origin::Solution(name.into()))
}
