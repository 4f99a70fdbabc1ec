//! Which skipped tests are run, with a grader that only looks verdicts up.

use std::sync::Mutex;
use std::time::Duration;

use super::*;
use crate::cache::Cache;
use crate::grade::{Graded, Job, Queue, Settings};
use crate::problem::Verdict::{Accepted, TimeLimit, WrongAnswer};
use crate::problem::{
    Blob, Claim, Expectation, Limits, MIB, Scope, Solution, Source, SourceFile, SubmissionResult,
    Subtask, Tally, Test, TestData, TestResult,
};

/// A workforce that runs nothing.
struct LookUp<F>(F);

impl<F: Fn(&Job) -> SubmissionResult + Sync> Workforce for LookUp<F> {
    fn work(&self, queue: &Queue) -> Result<()> {
        while let Some(work) = queue.take() {
            let result = self.0(&work.job);
            queue.finish(
                &work,
                &Graded { result, runs: Runs::default(), worker: None, is_cut_short: false },
            );
        }
        Ok(())
    }
}

/// Checks a solution that gets these `verdicts` on the tests 0, 1 and so on of one subtask. Gives
/// the tests that were run, and the findings.
fn check(verdicts: &str, scope: Scope, claim: Claim) -> (String, Vec<String>) {
    let verdicts: Vec<_> = verdicts.split(' ').map(|code| code.parse().unwrap()).collect();
    let blob = |text: String| Blob::Bytes(text.into_bytes().into());
    let test = |index: usize| {
        let (input, answer) = (blob(index.to_string()), Some(blob(String::new())));
        Test::new(index.to_string(), TestData::Files { input, answer })
    };
    let source = Source::single(SourceFile { name: "a".into(), blob: blob(String::new()) });
    let expectations = vec![Expectation { scope, claim }];
    let problem = Problem {
        tests: (0..verdicts.len()).map(test).collect(),
        subtasks: vec![Subtask::new("all", 100.0, (0..verdicts.len()).collect())],
        solutions: vec![Solution { name: "a".into(), source, model: false, expectations }],
        ..Problem::new("p", Limits::new(Duration::from_secs(1), MIB))
    };
    let run = Mutex::new(String::new());
    let look_up = |job: &Job| {
        let mut tally = Tally::new(Arc::clone(&job.problem), false);
        for (index, Test { name, .. }) in job.problem.tests.iter().enumerate() {
            if tally.needs(index) {
                run.lock().unwrap().push_str(name);
                tally.record(
                    index,
                    TestResult::new(name, verdicts[name.parse::<usize>().unwrap()], ""),
                );
            }
        }
        tally.finish("a", true)
    };
    let folder = tempfile::tempdir().unwrap();
    let cache = &Cache::open(folder.path()).unwrap();
    let harness = &Harness::with_cache(Settings::default(), cache.clone()).unwrap();
    let check =
        Check { harness, workforce: &LookUp(look_up), cache, listener: &|_| (), bless: false };
    let findings = check.run(vec![problem]).unwrap().0.remove(0).findings;
    let run = run.lock().unwrap().clone();
    (run, findings.into_iter().map(|finding| finding.message).collect())
}

#[test]
fn skipped_tests_run_only_while_a_claim_is_open() {
    let (slow, not_wrong) = (vec![TimeLimit], vec![Accepted, TimeLimit]);
    let cases = [
        ("AC TLE WA", Claim::Required(slow.clone()), "01", None),
        ("WA TLE WA WA", Claim::Required(slow.clone()), "01", None),
        ("WA AC TLE AC AC AC AC AC", Claim::Required(slow.clone()), "012345", None),
        (
            "WA AC WA",
            Claim::Required(slow),
            "012",
            Some("expected TLE on some test, got AC and WA"),
        ),
        ("TLE AC TLE", Claim::Permitted(not_wrong.clone()), "012", None),
        ("TLE TLE WA", Claim::Permitted(not_wrong.clone()), "012", Some("got WA on 2")),
        ("WA AC AC", Claim::Permitted(not_wrong.clone()), "0", Some("got WA on 0")),
        ("TLE JE", Claim::Permitted(not_wrong), "01", Some("could not be judged")),
        ("WA TLE", Claim::Verdict(vec![WrongAnswer]), "0", None),
        ("WA TLE", Claim::Score { least: 0.0, most: 0.0 }, "0", None),
    ];
    for (verdicts, claim, expected_runs, complaint) in cases {
        let (runs, findings) = check(verdicts, Scope::Problem, claim);
        assert_eq!((&*runs, findings.len()), (expected_runs, complaint.iter().len()), "{verdicts}");
        assert!(complaint.is_none_or(|text| findings[0].ends_with(text)), "{findings:?}");
    }
}

#[test]
fn a_claim_about_some_tests_runs_no_others() {
    let some = || Scope::Tests(vec![2, 3]);
    let (runs, findings) = check("WA WA AC TLE WA", some(), Claim::Permitted(vec![Accepted]));
    assert_eq!(runs, "023");
    assert_eq!(findings, ["expected AC on every test among 2 to 3, got TLE on 3"]);
    let first_failure = check("WA WA TLE WA WA", some(), Claim::Verdict(vec![TimeLimit]));
    assert_eq!(first_failure, ("02".into(), vec![]));
}
