//! The bounds that validators report, and that no test reaches.

use std::fs;

use super::goal::known_subtasks;
use crate::base::error::Result;
use crate::check::{Finding, FindingKind};
use crate::checktestdata;
use crate::problem::{Bound, Bounds, End, Problem, Test, Tool};
use crate::search::Examiner;
use crate::search::validator::{Validator, input_of};
use crate::toolchain::Worker;

/// The file in a validator's working folder that it is asked to write.
const REPORT: &str = "bounds.txt";

/// A way to ask a validator for its bounds.
#[derive(Clone, Copy)]
struct Convention {
    flag: &'static str,
    read: fn(&str) -> Option<Bounds>,
}

pub(super) fn unreached(examiner: &Examiner) -> Result<Vec<Finding>> {
    let subtasks = &examiner.problem.subtasks;
    let known = known_subtasks(examiner)?;
    let mut findings = Vec::new();
    for &subtask in &known {
        let tests: Vec<_> = subtasks[subtask].tests.iter().map(|&test| (test, subtask)).collect();
        findings.extend(unreached_by(examiner, &tests, Some(&subtasks[subtask].name))?);
    }
    // Validators that do not tell subtasks apart know only the bounds of the whole.
    if known.len() < examiner.scored.len() {
        let in_last_subtask = |test| {
            Some((test, subtasks.iter().rposition(|subtask| subtask.tests.contains(&test))?))
        };
        let tests: Vec<_> = (0..examiner.problem.tests.len()).filter_map(in_last_subtask).collect();
        let mut whole = unreached_by(examiner, &tests, None)?;
        if let [only] = examiner.scored[..] {
            whole = whole.into_iter().map(|it| it.in_subtask(&subtasks[only].name)).collect();
        }
        findings.extend(whole);
    }
    Ok(findings)
}

/// `tests` are the indices of a test, and of the subtask to validate it in.
fn unreached_by(
    examiner: &Examiner,
    tests: &[(usize, usize)],
    subtask: Option<&str>,
) -> Result<Vec<Finding>> {
    let problem = examiner.problem;
    let mut bounds = Bounds::default();
    for (index, validator) in examiner.tester.validators.iter().enumerate() {
        let convention = match validator {
            Validator::Own(_, tool) => Convention::of(tool),
            Validator::Builtin(..) => None,
        };
        let report_on = |&(test, subtask): &(usize, usize)| {
            let (test, subtask) = (&problem.tests[test], &*problem.subtasks[subtask].name);
            examiner.remembered.value(&("bounds", index, &test.name, subtask), || match validator {
                Validator::Builtin(builtin, _) => {
                    Ok(builtin.bounds(&input_of(problem, test)?, subtask).ok())
                }
                Validator::Own(..) => examiner.harness().with_worker(|worker| {
                    let wanted = || !examiner.harness().is_interrupted();
                    let Some(convention) = convention else { return Ok(None) };
                    convention.ask(worker, validator, problem, test, subtask, &wanted)
                }),
            })
        };
        let mut served = tests.to_vec();
        served.retain(|&(_, subtask)| validator.serves(&problem.subtasks[subtask].name));
        if served.is_empty() || report_on(&served[0])?.is_none() {
            continue;
        }
        for report in examiner.harness().map_in_parallel(&served, report_on) {
            // The test that has no report may be the one that reaches a bound.
            let Some(Bounds(reported)) = report? else { return Ok(Vec::new()) };
            for bound in reported {
                bounds.add(bound);
            }
        }
    }
    let unreached = bounds.0.iter().filter(|bound| !bound.is_reached);
    Ok(unreached.map(|bound| finding(bound, subtask)).collect())
}

fn finding(Bound { name, end, value, .. }: &Bound, subtask: Option<&str>) -> Finding {
    let place = subtask.map(|name| format!(" of subtask {name}")).unwrap_or_default();
    let end = if *end == End::Lower { "lower" } else { "upper" };
    let value = value.as_ref().map(|value| format!(", {value}")).unwrap_or_default();
    let message = format!("no test{place} reaches the {end} bound of {name}{value}");
    Finding {
        subtask: subtask.map(String::from),
        ..Finding::new(FindingKind::BoundNotReached, message)
    }
}

impl Convention {
    /// A flag is given only to a validator that seems to know it.
    fn of(tool: &Tool) -> Option<Self> {
        let mentions = |word: &str| {
            let mut texts = tool.source.files.iter().filter_map(|file| file.blob.read().ok());
            texts.any(|text| memchr::memmem::find(&text, word.as_bytes()).is_some())
        };
        if checktestdata::is_script(&tool.source.files[0].name) {
            Some(Self {
                flag: checktestdata::BOUNDS_FLAG,
                read: |text| serde_json::from_str(text).ok(),
            })
        } else if mentions("constraints_file") {
            Some(Self { flag: "--constraints_file", read: read_bapctools })
        } else if mentions("testOverviewLogFileName") || mentions("registerValidation") {
            Some(Self { flag: "--testOverviewLogFileName", read: read_testlib })
        } else {
            None
        }
    }

    fn ask(
        self,
        worker: &mut Worker,
        validator: &Validator,
        problem: &Problem,
        test: &Test,
        subtask: &str,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Option<Bounds>> {
        let mut test = test.clone();
        test.validator_args.extend([self.flag, REPORT].map(String::from));
        let report = worker.folder("jury")?.join(REPORT);
        if validator.objection(worker, problem, &test, subtask, wanted) != Ok(None) {
            return Ok(None);
        }
        Ok(fs::read_to_string(report).ok().as_deref().and_then(self.read))
    }
}

/// Lines such as `"n": min-value-hit`, and then `constant-bounds "n": 1 ?`.
fn read_testlib(report: &str) -> Option<Bounds> {
    let mut bounds = Bounds::default();
    for line in report.lines().filter_map(|line| line.strip_prefix('"')) {
        let (name, hits) = line.rsplit_once("\":")?;
        let heading = format!("constant-bounds \"{name}\": ");
        let values = report.lines().find_map(|line| line.strip_prefix(&heading)?.split_once(' '));
        let (low, high) = values.unwrap_or(("?", "?"));
        for (end, hit, value) in
            [(End::Lower, "min-value-hit", low), (End::Upper, "max-value-hit", high)]
        {
            let value = (value != "?").then(|| value.to_owned());
            bounds.add(Bound { name: name.into(), end, value, is_reached: hits.contains(hit) });
        }
    }
    Some(bounds)
}

/// Each line has a place in the source, perhaps a name, whether each end was reached, the least and
/// the greatest value, and the two ends.
fn read_bapctools(report: &str) -> Option<Bounds> {
    let mut bounds = Bounds::default();
    for line in report.lines() {
        let words: Vec<_> = line.split_whitespace().collect();
        let [.., name, has_low, has_high, _, _, low, high] = words[..] else { return None };
        for (end, flag, value) in [(End::Lower, has_low, low), (End::Upper, has_high, high)] {
            let is_reached = flag != "0" && flag != "False";
            bounds.add(Bound { name: name.into(), end, value: Some(value.into()), is_reached });
        }
    }
    Some(bounds)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn messages(bounds: Option<Bounds>) -> Vec<String> {
        let unreached = bounds.unwrap().0.into_iter().filter(|bound| !bound.is_reached);
        unreached
            .map(|bound| finding(&bound, None).message.replace("no test reaches the ", ""))
            .collect()
    }

    #[test]
    fn both_headers_reports_are_read() {
        let testlib = "\"a i\":\n\"n\": min-value-hit\nfeature \"x\":\n\
                       constant-bounds \"a i\": 0 ?\nconstant-bounds \"n\": 1 99\nvariable \"n\"\n";
        let expected = ["lower bound of a i, 0", "upper bound of a i", "upper bound of n, 99"];
        assert_eq!(messages(read_testlib(testlib)), expected);
        let bapctools = "LocationNotSupported:n n 1 0 1 7 1 99\nv.cpp:9 0 1 3 5 2 5\n";
        let expected = ["upper bound of n, 99", "lower bound of v.cpp:9, 2"];
        assert_eq!(messages(read_bapctools(bapctools)), expected);
        assert_eq!(read_bapctools("something else\n"), None);
    }
}
