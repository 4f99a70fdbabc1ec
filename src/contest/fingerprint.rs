//! A digest of all that a submission's result depends on, wherever its files lie.

use std::path::Path;

use rayon::prelude::*;

use super::Entry;
use crate::cache::Digest;
use crate::error::Result;
use crate::grade::{Harness, Side};
use crate::problem::{Problem, SourceFile, Test, TestData, Tool};

/// Equal sources in one language have equal fingerprints, whoever sent them.
pub(super) fn of_entry(entry: &Entry, problem: Digest) -> Digest {
    let extension = Path::new(&entry.file).extension().map(|extension| extension.to_string_lossy());
    Digest::of_value(&(problem, extension, Digest::of(&entry.source)))
}

/// A `.gen` file counts by its pins, so nothing is generated to find that nothing has changed.
pub(super) fn of_problem(problem: &Problem, harness: &Harness) -> Result<Digest> {
    // Named one by one, so that a new field does not compile until it is placed.
    let Problem {
        name,
        limits,
        tests,
        subtasks,
        checking,
        task,
        group_grader,
        minimised,
        verbatim,
        grader,
        languages,
        time_rule,
        unbounded,
        title: _,
        validators: _,
        generators: _,
        solutions: _,
        builtin: _,
    } = problem;
    let tools = problem.judging_tools().map(of_tool).collect::<Result<Vec<_>>>()?;
    let group_grader = group_grader.as_ref().map(|source| of_files(&source.files)).transpose()?;
    let mut task = task.clone();
    if let Some(interactor) = task.interactor_mut() {
        interactor.source.files.clear();
    }
    Ok(Digest::of_value(&(
        (name, limits, subtasks, task, group_grader, minimised, verbatim, languages),
        (time_rule, unbounded, grader.library),
        tests.par_iter().map(of_test).collect::<Result<Vec<_>>>()?,
        (checking.comparison(), tools, of_files(&grader.files)?, grader.optional, &grader.module),
        (harness.toolbox.reach(), harness.settings.all_tests),
    )))
}

fn of_test(test: &Test) -> Result<Digest> {
    let Test {
        name, data, weight, worth, comparison, checker_args, threshold, args, outputs, ..
    } = test;
    let content = match data {
        TestData::Files { input, answer } => {
            let answer = answer.as_ref().map(|answer| answer.digest()).transpose()?;
            [Some(input.digest()?.to_string()), answer.map(|answer| answer.to_string())]
        }
        TestData::Recipe(recipe) => {
            [Side::Input, Side::Answer].map(|side| side.pin(recipe).map(String::from))
        }
    };
    Ok(Digest::of_value(&(
        name,
        content,
        weight,
        worth,
        comparison,
        checker_args,
        threshold,
        args,
        outputs,
    )))
}

fn of_tool(Tool { source, protocol, args, subtasks: _ }: &Tool) -> Result<Digest> {
    Ok(Digest::of_value(&(of_files(&source.files)?, &source.language, protocol, args)))
}

fn of_files(files: &[SourceFile]) -> Result<Vec<(&str, Digest)>> {
    files.iter().map(|file| Ok((&*file.name, file.blob.digest()?))).collect()
}
