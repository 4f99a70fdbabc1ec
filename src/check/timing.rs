//! Is the time limit well clear of the solutions on both sides of it?

use std::time::Duration;

use super::near_miss::{MARGIN, near_miss};
use super::{Audit, Finding, FindingKind, Trial};
use crate::problem::{TestResult, Verdict};

/// The limit should be this many times what a right solution takes.
const HEADROOM: f64 = 2.0;

/// A time limit, and the run that it is drawn from.
pub(crate) struct Suggestion {
    pub limit: Duration,
    /// Divided by its language's time factor.
    pub slowest: Duration,
    pub solution: String,
    /// A solution that should be too slow, and would not clearly be under this limit.
    pub spoiler: Option<String>,
}

/// The slowest run in the subtasks that `trial` passes for points, or in all if it is right.
fn slowest_pass(trial: &Trial) -> Option<&TestResult> {
    let is_right = trial.result.verdict == Verdict::Accepted;
    let passed = trial.result.subtasks.iter().filter(|subtask| {
        is_right
            || subtask.score > 0.0
                && matches!(subtask.verdict, Verdict::Accepted | Verdict::Partial)
    });
    let tests = passed.flat_map(|subtask| &subtask.tests);
    tests.filter(|test| test.outcome > 0.0).max_by_key(|test| test.cpu)
}

/// Warns of solutions near the limit, and suggests one. A solution with a finding has no say.
pub(super) fn review(audit: &mut Audit) {
    // There is then no one limit to hold the runs to, or to suggest.
    if audit.problem.has_limits_by_test() {
        return;
    }
    let (mut warnings, mut passes, mut misses) = (Vec::new(), Vec::new(), Vec::new());
    for trial in audit.trials.iter().filter(|trial| audit.about(trial).next().is_none()) {
        let limit = trial.time_limit(&audit.problem);
        let mut warn = |kind, test: &TestResult, what: &str| {
            let (cpu, limit) = (test.cpu.as_secs_f64(), limit.as_secs_f64());
            let message =
                format!("takes {cpu:.2} s on {}, {what} the limit of {limit} s", test.name);
            warnings
                .push(Finding::new(kind, message).of_solution(trial.name()).on_test(&test.name));
        };
        let unscaled = |test: &TestResult| (test.cpu.div_f64(trial.time_factor), trial.name());
        if let Some(test) = slowest_pass(trial) {
            passes.push(unscaled(test));
            if test.cpu.mul_f64(HEADROOM) > limit {
                warn(FindingKind::BarelyPasses, test, "more than half");
            }
        }
        let near = trial.result.subtasks.iter().filter_map(|subtask| near_miss(subtask, limit));
        if let Some(test) = near.min_by_key(|test| test.cpu) {
            misses.push(unscaled(test));
            warn(FindingKind::BarelyFails, test, &format!("less than {MARGIN} times"));
        }
    }
    let is_right = |trial: &Trial| trial.result.verdict == Verdict::Accepted;
    // Contestants hand in files, so no time limit bears on them.
    let is_timed = !audit.problem.task.is_output_only() && audit.trials.iter().any(is_right);
    let slowest = passes.into_iter().max().filter(|_| is_timed);
    audit.suggestion = slowest.map(|(slowest, solution)| {
        let limit = round_up(slowest.mul_f64(HEADROOM));
        let spoiler = misses.into_iter().min().filter(|miss| miss.0 < limit.mul_f64(MARGIN));
        let spoiler = spoiler.map(|(_, name)| name.to_owned());
        Suggestion { limit, slowest, solution: solution.to_owned(), spoiler }
    });
    audit.findings.extend(warnings);
}

/// Rounds up to tenths of a second as far as one second, and to halves above.
fn round_up(time: Duration) -> Duration {
    let step = if time <= Duration::from_secs(1) { 100 } else { 500 };
    Duration::from_millis(step * (time.as_micros() as u64).div_ceil(step * 1000).max(1))
}
