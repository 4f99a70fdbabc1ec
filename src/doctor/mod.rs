//! What the sandbox enforces on this machine, and which languages work in it, found by trying.

pub(crate) mod probe;

use std::time::Duration;

use probe::{PROBE, PROBES, Probe};
use serde::Serialize;

use crate::error::{Context, Result};
use crate::grade::{Harness, Job, Settings, Submission};
use crate::judge::Judge;
use crate::problem::{
    Blob, LanguageRule, Limits, MIB, Problem, Subtask, Test, TestData, TestResult, Verdict,
};
use crate::sandbox;
use crate::text::escape_lines;
use crate::toolchain::{self, Language, Languages, Linking, Worker};

/// What `gavel doctor --json` prints.
#[derive(Serialize)]
pub(crate) struct Examination {
    schema: u32,
    pub kernel: String,
    /// 0 if there is no Landlock.
    pub landlock_abi: i32,
    pub guards: Vec<Check>,
    pub languages: Vec<Check>,
    pub warnings: Vec<String>,
}

/// One guard or language, and what trying it showed.
#[derive(Serialize)]
pub(crate) struct Check {
    pub name: String,
    pub state: State,
    /// A version, or else what is wrong and the remedy.
    pub detail: String,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum State {
    Ok,
    /// A language that is not installed.
    Missing,
    Broken,
}

impl Check {
    fn new(name: &str, state: State, detail: impl ToString) -> Self {
        Self { name: name.to_owned(), state, detail: escape_lines(detail.to_string()) }
    }
}

/// Tries every guard, and every language of the table as `rules` change it.
pub(crate) fn examine(harness: &Harness, rules: &[LanguageRule]) -> Result<Examination> {
    let unconfined = Harness::with_cache(
        Settings { sandbox: false, ..harness.settings.clone() },
        harness.cache.clone(),
    )?;
    let probes: Vec<_> = PROBES.iter().enumerate().collect();
    let guards = harness.for_each(&probes, |worker, &(position, probe)| {
        try_guard(harness, &unconfined, worker, position, probe)
            .or_else(|error| Ok(Check::new(probe.name, State::Broken, error)))
    });
    let mut warnings: Vec<_> =
        sandbox::require_landlock().err().iter().map(ToString::to_string).collect();
    if sandbox::stack_ceiling() != u64::MAX {
        warnings.push(format!(
            "the hard stack limit is {}. C and C++ sources get a stack of their own, but deep recursion in other \
             programs may end in a judge error; run gavel where `ulimit -Hs` is unlimited",
            crate::problem::Size(sandbox::stack_ceiling())
        ));
    }
    Ok(Examination {
        schema: 1,
        kernel: rustix::system::uname().release().to_string_lossy().into_owned(),
        landlock_abi: sandbox::landlock_abi(),
        guards: guards.into_iter().collect::<Result<_>>()?,
        languages: Languages::with(rules)?
            .all()
            .iter()
            .map(|language| try_language(harness, rules, language))
            .collect(),
        warnings,
    })
}

/// A problem of one test.
fn problem_of(input: Vec<u8>, answer: &'static str, limits: Limits) -> Problem {
    let data = TestData::Files {
        input: Blob::Bytes(input.into()),
        answer: Some(Blob::Bytes(answer.as_bytes().into())),
    };
    Problem {
        tests: vec![Test::new("1", data)],
        subtasks: vec![Subtask::new("all", 1.0, vec![0])],
        verbatim: true,
        ..Problem::new("doctor", limits)
    }
}

fn try_guard(
    harness: &Harness,
    unconfined: &Harness,
    worker: &mut Worker,
    position: usize,
    probe: &Probe,
) -> Result<Check> {
    let scratch = harness.cache.scratch()?;
    let file = scratch.path().join("secret");
    std::fs::write(&file, "secret").cannot_on("write", &file)?;
    let limits = Limits {
        output_bytes: Some(MIB),
        ..Limits::new(
            Duration::from_millis(if probe.verdict == Some(Verdict::TimeLimit) {
                100
            } else {
                5000
            }),
            64 * MIB,
        )
    };
    let run = |harness: &Harness, worker: &mut Worker, answer| -> Result<Option<TestResult>> {
        let problem =
            problem_of(file.clone().into_os_string().into_encoded_bytes(), answer, limits);
        let program = harness.toolbox.own_executable(&format!("{PROBE}{position}"), false)?;
        Ok(Judge::new(&harness.toolbox, worker, problem.clone().into())?.run(
            worker,
            &crate::judge::Built { program: Some(program), outputs: Default::default() },
            &problem.tests[0],
            1.0,
            &|| !harness.is_interrupted(),
        ))
    };
    let got = |result: &Option<TestResult>, verdict| {
        result.as_ref().is_some_and(|result| result.verdict == verdict)
    };
    let result = run(harness, worker, "failed")?;
    Ok(match probe.verdict {
        Some(verdict) if got(&result, verdict) => Check::new(probe.name, State::Ok, verdict),
        // A failure shows the sandbox at work only if the same attempt succeeds outside it.
        None if got(&result, Verdict::Accepted) => match got(
            &unconfined.with_worker(|worker| run(unconfined, worker, "worked"))?,
            Verdict::Accepted,
        ) {
            true => Check::new(probe.name, State::Ok, "refused"),
            false => Check::new(probe.name, State::Ok, "refused, and outside the sandbox too"),
        },
        _ => {
            let cause = result
                .filter(|result| result.verdict == Verdict::JudgeError)
                .map(|result| result.message);
            Check::new(probe.name, State::Broken, cause.unwrap_or("nothing stops it".into()))
        }
    })
}

fn try_language(harness: &Harness, rules: &[LanguageRule], language: &Language) -> Check {
    let check = |state, detail: &str| Check::new(&language.name, state, detail);
    if let Err(error) = harness.toolbox.require(language) {
        return check(State::Missing, &error.to_string());
    }
    let Some(sample) = toolchain::sample_of(language) else {
        return check(State::Ok, "found; there is no sample program to try it with");
    };
    let problem = Problem {
        languages: rules.to_vec(),
        ..problem_of(Vec::new(), "42", Limits::new(Duration::from_secs(10), 512 * MIB))
    };
    let job = Job { problem: &problem, submission: &Submission::source("sample", sample) };
    match harness.grade_all(&[job], &|_| ()).first() {
        Some(result) if result.verdict != Verdict::Accepted => check(
            State::Broken,
            result.first_failure().map_or(&result.message, |test| &test.message),
        ),
        _ => {
            let mut detail = harness.toolbox.version(language).unwrap_or_default();
            let linking = harness.with_worker(|worker| harness.toolbox.linking(worker, language));
            if linking.is_ok_and(|linking| linking == Linking::DynamicOnly) {
                detail += "\nlinks dynamically, since the static C or C++ library is not installed";
            }
            check(State::Ok, &detail)
        }
    }
}
