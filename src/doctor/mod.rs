//! What the sandbox enforces on this machine, and which languages work in it, found by trying.

pub(crate) mod probe;

use std::time::Duration;

use probe::{PROBE, PROBES, Probe};
use serde::Serialize;

use crate::base::error::{Context, Result};
use crate::base::text::escape_lines;
use crate::cache::Cache;
use crate::grade::{Harness, Job, Prepared, ProgramKind, Settings, Submission};
use crate::problem::{
    Blob, LanguageRule, Limits, MIB, Problem, SubmissionResult, Subtask, Test, TestData, Verdict,
};
use crate::sandbox;
use crate::toolchain::{Language, Languages, Linking, Toolbox};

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
pub(crate) fn examine(
    settings: Settings,
    cache: Cache,
    rules: &[LanguageRule],
) -> Result<Examination> {
    let doctor = Doctor {
        toolbox: Toolbox::new(
            cache.clone(),
            settings.sandbox,
            &settings.allow_read,
            settings.interrupted.clone(),
        )?,
        harness: Harness::with_cache(settings.clone(), cache.clone())?,
        unconfined: Harness::with_cache(Settings { sandbox: false, ..settings }, cache.clone())?,
        cache,
    };
    let probes: Vec<_> = PROBES.iter().enumerate().collect();
    let guards = doctor.harness.map_in_parallel(&probes, |&(position, probe)| {
        let check = doctor.try_guard(position, probe);
        check.or_else(|error| Ok(Check::new(probe.name, State::Broken, error)))
    });
    let languages = doctor.harness.map_in_parallel(Languages::with(rules)?.all(), |language| {
        Ok(doctor.try_language(rules, language))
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
        languages: languages.into_iter().collect::<Result<_>>()?,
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

struct Doctor {
    /// Says what is installed.
    toolbox: Toolbox,
    harness: Harness,
    unconfined: Harness,
    cache: Cache,
}

fn grade(harness: &Harness, problem: Problem, submission: Submission) -> Result<SubmissionResult> {
    let job = Job::new(&Prepared::new(problem), submission);
    harness.grade_on_this_thread(job, &|| true).map(|(result, _)| result)
}

fn cause_of(result: &SubmissionResult) -> &str {
    result.first_failure().map_or(&result.message, |test| &test.message)
}

impl Doctor {
    fn try_guard(&self, position: usize, probe: &Probe) -> Result<Check> {
        let scratch = self.cache.scratch()?;
        let file = scratch.path().join("secret");
        std::fs::write(&file, "secret").cannot_on("write", &file)?;
        let should_time_out = probe.verdict == Some(Verdict::TimeLimit);
        let time = Duration::from_millis(if should_time_out { 100 } else { 5000 });
        let limits = Limits { output_bytes: Some(MIB), ..Limits::new(time, 64 * MIB) };
        let program = self.toolbox.own_executable(&format!("{PROBE}{position}"), false)?;
        let submission = Submission::program(probe.name, ProgramKind::Built(program.into()));
        let run = |harness, answer| {
            let input = file.clone().into_os_string().into_encoded_bytes();
            grade(harness, problem_of(input, answer, limits), submission.clone())
        };
        let result = run(&self.harness, "failed")?;
        let check = |state, detail: &str| Ok(Check::new(probe.name, state, detail));
        match (probe.verdict, result.verdict) {
            (Some(wanted), got) if got == wanted => check(State::Ok, got.code()),
            // A failure shows the sandbox at work only if the same attempt succeeds outside it.
            (None, Verdict::Accepted) => match run(&self.unconfined, "worked")?.verdict {
                Verdict::Accepted => check(State::Ok, "refused"),
                _ => check(State::Ok, "refused, and outside the sandbox too"),
            },
            (_, Verdict::JudgeError) => check(State::Broken, cause_of(&result)),
            _ => check(State::Broken, "nothing stops it"),
        }
    }

    fn try_language(&self, rules: &[LanguageRule], language: &Language) -> Check {
        let check = |state, detail: &str| Check::new(&language.name, state, detail);
        if let Err(error) = self.toolbox.require(language) {
            return check(State::Missing, &error.to_string());
        }
        let Some(sample) = language.sample_source() else {
            return check(State::Ok, "found; there is no sample program to try it with");
        };
        let problem = Problem {
            languages: rules.to_vec(),
            ..problem_of(Vec::new(), "42", Limits::new(Duration::from_secs(10), 512 * MIB))
        };
        match grade(&self.harness, problem, Submission::source("sample", sample)) {
            Err(error) => check(State::Broken, &error.to_string()),
            Ok(result) if result.verdict != Verdict::Accepted => {
                check(State::Broken, cause_of(&result))
            }
            Ok(_) => {
                let mut detail = self.toolbox.version(language).unwrap_or_default();
                let linking =
                    self.harness.with_worker(|worker| self.toolbox.linking(worker, language));
                if linking.is_ok_and(|linking| linking == Linking::DynamicOnly) {
                    detail +=
                        "\nlinks dynamically, since the static C or C++ library is not installed";
                }
                check(State::Ok, &detail)
            }
        }
    }
}
