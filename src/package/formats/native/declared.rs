//! `[[problem.test]]`: tests that lie outside `testdata/`, and settings of single tests.

use std::collections::HashMap;

use super::document::Document;
use super::programs;
use super::schema::TestEntry;
use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::sources;
use crate::package::common::units::check_points;
use crate::package::{Answers, Loader, is_file_name};
use crate::problem::{Comparison, OwnLimits, Problem, Test, TestData};

/// The tests of the entries that say where their files lie.
pub(super) fn read(
    document: &Document,
    entries: &[TestEntry],
    problem: &Problem,
    loader: &Loader,
) -> Result<Vec<Test>> {
    let (root, mut tests) = (document.place.parent(), Vec::new());
    for entry in entries {
        let fault = |cause: String, remedy: &str| document.error(&entry.name, cause).remedy(remedy);
        let Some(input) = &entry.input else {
            if entry.answer.is_some() {
                return Err(fault(
                    "this test has an `answer` and no `input`".into(),
                    "add `input`",
                ));
            }
            continue;
        };
        let patterns = [Some(entry.name.get_ref()), Some(input), entry.answer.as_ref()];
        if patterns.iter().flatten().any(|pattern| pattern.contains('*') != input.contains('*')) {
            return Err(fault(
                "only some of name, input and answer have a `*`".into(),
                "put one in each",
            ));
        }
        let matches = stars(&root, input)?;
        if matches.is_empty() {
            return Err(fault(
                format!("no file matches `{input}`"),
                "give the path from the manifest's folder",
            ));
        }
        for star in matches {
            let [name, input, answer] =
                patterns.map(|pattern| pattern.map(|pattern| pattern.replacen('*', &star, 1)));
            let (name, input) = (name.unwrap_or_default(), root.join(input.unwrap_or_default()));
            if !name.split('/').all(is_file_name) {
                return Err(fault(
                    format!("`{name}` cannot be the name of a test"),
                    "name it like `small/1`",
                ));
            }
            let may_lack = !problem.needs_answers() || loader.answers == Answers::Optional;
            let answer = match answer.map(|answer| root.join(answer)) {
                Some(answer) if answer.exists() || !may_lack => Some(answer.blob()?),
                None if !may_lack => {
                    return Err(fault(format!("test `{name}` has no answer"), "add `answer`"));
                }
                _ => None,
            };
            tests.push(Test::new(name, TestData::Files { input: input.blob()?, answer }));
        }
    }
    Ok(tests)
}

/// What the `*` in the last part of `pattern` stands for, in each file that it matches. A pattern
/// without one matches itself.
pub(crate) fn stars(root: &Place, pattern: &str) -> Result<Vec<String>> {
    let pattern = root.join(pattern);
    let name = pattern.name();
    let Some((start, end)) = name.split_once('*') else {
        return Ok(pattern.exists().then(String::new).into_iter().collect());
    };
    let star = |file: &Place| Some(file.name().strip_prefix(start)?.strip_suffix(end)?.to_owned());
    Ok(pattern.parent().children()?.iter().filter_map(star).collect())
}

/// Gives each test what the entries with its name say.
pub(super) fn apply_settings(
    document: &Document,
    entries: &[TestEntry],
    tests: &mut [Test],
    problem: &Problem,
) -> Result<()> {
    let by_name: HashMap<_, _> =
        tests.iter().enumerate().map(|(index, test)| (test.name.clone(), index)).collect();
    for entry in entries {
        let name = entry.name.get_ref();
        let chosen: Vec<_> = match name.split_once('*') {
            Some((start, end)) => {
                let matches =
                    |name: &str| name.strip_prefix(start).is_some_and(|rest| rest.ends_with(end));
                (0..tests.len()).filter(|&test| matches(&tests[test].name)).collect()
            }
            None => by_name.get(name).copied().into_iter().collect(),
        };
        if chosen.is_empty() {
            let error = document.error(&entry.name, format!("there is no test `{name}`"));
            return Err(error.remedy("name a test as in `small/1`, or add `input` and `answer`"));
        }
        for number in [entry.weight, entry.worth, entry.threshold].into_iter().flatten() {
            check_points(number).map_err(|cause| document.error(&entry.name, cause))?;
        }
        let is_compared =
            entry.compare.is_some() || entry.ignore_case.is_some() || entry.tolerance.is_some();
        let usual = match problem.checking.comparison() {
            Some(usual) => usual,
            None if !is_compared => Comparison::default(),
            None => {
                let error = document
                    .error(&entry.name, "a checker judges this test, so it is not compared");
                return Err(error.remedy("remove `compare`, `ignore_case` and `tolerance`"));
            }
        };
        // `compare` starts afresh, so that a test can do without the problem's tolerance.
        let afresh = Comparison { dialect: usual.dialect, ..Comparison::default() };
        let usual = if entry.compare.is_some() { afresh } else { usual };
        let comparison = super::comparison(
            document,
            entry.compare,
            entry.ignore_case,
            entry.tolerance.as_ref(),
            usual,
        )?;
        let mut files = Vec::new();
        if let Some(paths) = &entry.files {
            for place in programs::places(document, paths)? {
                files.extend(sources::files(&place)?);
            }
        }
        let limits = OwnLimits {
            language: entry.language.as_ref().map(|name| name.get_ref().clone()),
            time: entry.time_limit.map(|time| time.0),
            memory_bytes: entry.memory_limit.map(|size| size.0),
        };
        if let Some(language) = entry.language.as_ref().filter(|_| limits.is_empty()) {
            let error = document.error(language, "`language` only says whom the limits are for");
            return Err(error.remedy("add `time_limit` or `memory_limit`"));
        }
        for index in chosen {
            let test = &mut tests[index];
            if !limits.is_empty() {
                test.limits.push(limits.clone());
            }
            test.weight = entry.weight.unwrap_or(test.weight);
            test.worth = entry.worth.unwrap_or(test.worth);
            test.threshold = entry.threshold.or(test.threshold);
            test.comparison = is_compared.then_some(comparison).or(test.comparison);
            test.checker_args.extend(entry.checker_args.iter().map(|arg| arg.0.clone()));
            test.validator_args.extend(entry.validator_args.iter().map(|arg| arg.0.clone()));
            test.args.extend(entry.args.iter().map(|arg| arg.0.clone()));
            test.files.extend(files.iter().cloned());
            test.outputs = entry.outputs.unwrap_or(test.outputs);
            test.output_name = entry.output_name.clone().or(test.output_name.take());
        }
    }
    Ok(())
}
