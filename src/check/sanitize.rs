//! `--sanitize`: C and C++ programs under the address and undefined-behaviour sanitizers.
//!
//! It is the same problem with other compiler flags and wider limits, so solutions, checkers,
//! validators and generators are all built and confined as usual.

use std::collections::BTreeSet;
use std::sync::LazyLock;

use regex_lite::Regex;

use super::trial::only;
use super::{Audit, Check, Finding, FindingKind, Trial};
use crate::base::error::Result;
use crate::base::text::decode;
use crate::grade::{Event, Job, Maker, Prepared, Runs, Stage};
use crate::problem::{
    LanguageRule, MIB, Problem, Scope, Source, SubmissionResult, TestData, TestResult, Verdict,
};
use crate::search::validator::Validator;
use crate::toolchain::Languages;

const LANGUAGES: [&str; 2] = ["c", "cpp"];

/// A sanitizer's library is a shared one, and its report needs the symbols.
const DROPPED_FLAGS: [&str; 2] = ["-static", "-s"];
const ADDED_FLAGS: [&str; 6] = [
    "-O1",
    "-g1",
    "-fno-omit-frame-pointer",
    "-fsanitize=address,undefined",
    "-fno-sanitize-recover=all",
    // An index past the end of a vector may still lie in its memory.
    "-D_GLIBCXX_SANITIZE_VECTOR",
];

/// A sanitizer's usual exit code is 1, which is how a checker says "wrong answer". Its frames go
/// without the names of functions, which in C++ leave no room for the line.
const OPTIONS: [&str; 2] = [
    "ASAN_OPTIONS=exitcode=13:stack_trace_format=' #%n %p %S':alloc_dealloc_mismatch=0:quarantine_size_mb=64",
    "UBSAN_OPTIONS=exitcode=13:stack_trace_format=' #%n %p %S':print_stacktrace=1",
];

const TIME_FACTOR: f64 = 10.0;
const MEMORY_FACTOR: u64 = 3;
const MEMORY_ADDED: u64 = 512 * MIB;

impl Check<'_> {
    pub(crate) fn sanitize(&self, audit: &mut Audit) -> Result<Runs> {
        let mut runs = Runs::default();
        if audit.incomplete {
            return Ok(runs);
        }
        let problem = Prepared::new(sanitized(&audit.problem)?);
        let mut findings = self.sanitize_solutions(audit, &problem, &mut runs)?;
        findings.extend(self.sanitize_validators(&problem)?);
        findings.extend(self.sanitize_generators(&sanitized(&audit.loaded)?)?);
        self.unless_interrupted()?;
        for finding in findings {
            // A checker's fault shows with every solution.
            let is_known = |known: &Finding| {
                known.solution == finding.solution && gist(&known.message) == gist(&finding.message)
            };
            if !audit.findings.iter().any(is_known) {
                audit.findings.push(finding);
            }
        }
        Ok(runs)
    }

    /// The checker and the interactor run with them.
    fn sanitize_solutions(
        &self,
        audit: &Audit,
        problem: &Prepared,
        runs: &mut Runs,
    ) -> Result<Vec<Finding>> {
        let languages = Languages::with(&problem.languages)?;
        let mut trials: Vec<_> = audit.trials.iter().filter(|trial| trial.ran()).collect();
        let right = trials.iter().copied().find(|trial| trial.result.verdict == Verdict::Accepted);
        trials.retain(|trial| {
            trial.submission.as_source().is_some_and(|source| is_sanitized(&languages, source))
                && !tests_to_pass(trial, problem).is_empty()
        });
        if trials.iter().all(|trial| trial.result.verdict != Verdict::Accepted)
            && problem.judging_tools().any(|tool| is_sanitized(&languages, &tool.source))
        {
            trials.extend(right);
        }
        let job = |trial: &&Trial| {
            Job::new(&only(problem, &tests_to_pass(trial, problem)), trial.submission.clone())
        };
        let results = self.grade(trials.iter().map(job).collect(), runs)?;
        let findings = trials
            .iter()
            .zip(&results)
            .flat_map(|(trial, result)| findings_in(result, trial, problem));
        Ok(findings.collect())
    }

    fn sanitize_validators(&self, problem: &Problem) -> Result<Vec<Finding>> {
        let languages = Languages::with(&problem.languages)?;
        let mut problem = Problem { builtin: None, ..problem.clone() };
        problem.validators.retain(|tool| is_sanitized(&languages, &tool.source));
        let mut findings = Vec::new();
        for (validator, tool) in
            Validator::all(self.harness, &problem).iter().zip(&problem.validators)
        {
            let validator = match validator {
                Ok(validator) => validator,
                Err(error) => {
                    findings.push(not_sanitized(error));
                    continue;
                }
            };
            let mut cases = Vec::new();
            for subtask in problem.subtasks.iter().filter(|it| validator.serves(&it.name)) {
                cases.extend(subtask.tests.iter().map(|&test| (test, &subtask.name)));
            }
            cases.sort_by_key(|(test, _)| *test);
            cases.dedup_by_key(|(test, _)| *test);
            (self.listener)(Event::Planned { stage: Stage::Validating, tests: cases.len() });
            let said = self.harness.for_each(&cases, |worker, &(test, subtask)| {
                (self.listener)(Event::Tested { tests: 1 });
                let wanted = || !self.harness.is_interrupted();
                validator.objection(worker, &problem, &problem.tests[test], subtask, &wanted)
            });
            for (&(test, _), said) in cases.iter().zip(said) {
                let said = said.unwrap_or_else(|error| Some(error.to_string())).unwrap_or_default();
                let who = format!("the validator {}", tool.source.files[0].name);
                let test = &problem.tests[test].name;
                findings.extend(undefined(&format!("{who} has "), test, &said, [&tool.source]));
            }
        }
        Ok(findings)
    }

    fn sanitize_generators(&self, loaded: &Problem) -> Result<Vec<Finding>> {
        let languages = Languages::with(&loaded.languages)?;
        let mut cases = Vec::new();
        for test in &loaded.tests {
            let TestData::Recipe(recipe) = &test.data else { continue };
            let name = recipe.call().and_then(|call| call.generator.as_ref());
            let generator =
                loaded.generators.iter().find(|generator| Some(&generator.name) == name);
            if let Some(generator) = generator.filter(|it| is_sanitized(&languages, &it.source)) {
                cases.push((test, recipe, generator));
            }
        }
        (self.listener)(Event::Planned { stage: Stage::Generating, tests: cases.len() });
        let maker = Maker::new(self.harness, loaded, self.harness.policy().reuse);
        let made = self.harness.for_each(&cases, |worker, (_, recipe, _)| {
            (self.listener)(Event::Tested { tests: 1 });
            maker.input(worker, recipe)
        });
        let mut findings = Vec::new();
        for ((test, _, generator), made) in cases.iter().zip(made) {
            let Err(error) = made else { continue };
            let who = format!("the generator {} has ", generator.source.files[0].name);
            let finding = undefined(&who, &test.name, &error.to_string(), [&generator.source]);
            findings.push(finding.unwrap_or_else(|| not_sanitized(error)));
        }
        Ok(findings)
    }
}

fn sanitized(problem: &Problem) -> Result<Problem> {
    let mut problem = problem.clone();
    let languages = Languages::with(&problem.languages)?;
    for name in LANGUAGES {
        let language = languages.named(name)?;
        let mut compile = language.compile.clone();
        compile.retain(|word| !DROPPED_FLAGS.contains(&&**word));
        compile.extend(ADDED_FLAGS.map(String::from));
        problem.languages.push(LanguageRule {
            name: name.into(),
            compile: Some(compile),
            dialects: Some(language.dialects.clone()),
            run_env: Some(
                language.run_env.iter().cloned().chain(OPTIONS.map(String::from)).collect(),
            ),
            time_factor: Some((language.time_factor.unwrap_or(1.0) * TIME_FACTOR).min(100.0)),
            ..LanguageRule::default()
        });
    }
    let own_limits = problem.tests.iter_mut().flat_map(|test| &mut test.limits);
    let memories = own_limits.filter_map(|own| own.memory_bytes.as_mut());
    for bytes in memories.chain([&mut problem.limits.memory_bytes]) {
        *bytes = bytes.saturating_mul(MEMORY_FACTOR).saturating_add(MEMORY_ADDED);
    }
    Ok(problem)
}

fn is_sanitized(languages: &Languages, source: &Source) -> bool {
    let language = languages.of_source(source).ok().flatten();
    language.is_some_and(|language| LANGUAGES.contains(&&*language.name))
}

/// The tests of the subtasks that `trial` passes for points, or is expected to pass.
fn tests_to_pass(trial: &Trial, problem: &Problem) -> BTreeSet<usize> {
    let mut tests = BTreeSet::new();
    for (subtask, result) in problem.subtasks.iter().zip(&trial.result.subtasks) {
        let is_right = trial.result.verdict == Verdict::Accepted;
        if result.verdict == Verdict::Accepted && (result.score > 0.0 || is_right) {
            tests.extend(&subtask.tests);
        }
    }
    for expectation in &trial.expectations {
        let is_pass = expectation.claim.is_of_a_pass(problem.max_score());
        match &expectation.scope {
            Scope::Problem if is_pass => tests.extend(0..problem.tests.len()),
            Scope::Subtask(index) if is_pass && problem.subtasks[*index].points > 0.0 => {
                tests.extend(&problem.subtasks[*index].tests);
            }
            _ => {}
        }
    }
    tests
}

fn findings_in(result: &SubmissionResult, trial: &Trial, problem: &Problem) -> Vec<Finding> {
    if !result.message.is_empty() {
        return vec![not_sanitized(&result.message).of_solution(trial.name())];
    }
    let mut findings: Vec<Finding> = Vec::new();
    for TestResult { name, verdict, message, .. } in result.tests() {
        let finding = match verdict {
            Verdict::JudgeError => {
                let role = if message.contains("the checker") { "checker" } else { "interactor" };
                let tools = problem.judging_tools().map(|tool| &tool.source);
                let sources =
                    tools.filter(|it| message.contains(&format!("{role} {}", it.files[0].name)));
                undefined(&format!("the {role} has "), name, message, sources)
                    .or_else(|| Some(not_sanitized(message)))
            }
            Verdict::TimeLimit | Verdict::MemoryLimit => {
                let cause = format!("{} even under wider limits", verdict.in_words());
                Some(not_sanitized(cause).of_solution(trial.name()).on_test(name))
            }
            _ => undefined("", name, message, trial.submission.as_source())
                .map(|finding| finding.of_solution(trial.name())),
        };
        let has_kind = |kind| findings.iter().any(|known| known.kind == kind);
        let finding = finding.filter(|it| it.kind != FindingKind::NotRun || !has_kind(it.kind));
        findings.extend(finding);
    }
    findings
}

fn not_sanitized(cause: impl std::fmt::Display) -> Finding {
    Finding::new(FindingKind::NotRun, format!("not checked by the sanitizers: {cause}"))
}

/// The finding in `message`, if that has a sanitizer's report. It shows the first line that the
/// report names in one of `sources`.
fn undefined<'a>(
    who: &str,
    test: &str,
    message: &str,
    sources: impl IntoIterator<Item = &'a Source>,
) -> Option<Finding> {
    static REPORT: LazyLock<Regex> = LazyLock::new(|| {
        let signs = r"\d: runtime error: (.*)|AddressSanitizer: ([a-zA-Z][\w-]+)";
        Regex::new(signs).expect("the pattern is tested")
    });
    let cause = REPORT.captures(message)?.iter().skip(1).flatten().next()?.as_str();
    let line = source_line(message, sources).unwrap_or_default();
    let message = format!("{who}undefined behaviour on {test}: {cause}{line}");
    Some(Finding::new(FindingKind::UndefinedBehaviour, message).on_test(test))
}

fn source_line<'a>(message: &str, sources: impl IntoIterator<Item = &'a Source>) -> Option<String> {
    static PLACE: LazyLock<Regex> =
        LazyLock::new(|| Regex::new(r"([^\s/:]+\.[\w+]+):(\d+)").expect("the pattern is tested"));
    let files: Vec<_> = sources.into_iter().flat_map(|source| &source.files).collect();
    PLACE.captures_iter(message).find_map(|place| {
        // A main file is compiled under another name.
        let is_main = place[1].starts_with("solution.");
        let named = files.iter().find(|file| file.name.rsplit('/').next() == Some(&place[1]));
        let file = named.or(files.first().filter(|_| is_main))?;
        let text = decode(&file.blob.read().ok()?);
        let line = text.lines().nth(place[2].parse::<usize>().ok()?.checked_sub(1)?)?;
        Some(format!("\n{}:{}: {}", file.name, &place[2], line.trim()))
    })
}

/// What tells one fault from another, whichever test shows it: its line if it has one.
fn gist(message: &str) -> &str {
    message.rsplit_once('\n').or(message.split_once(": ")).map_or(message, |(_, last)| last)
}
