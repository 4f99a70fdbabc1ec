//! Problems, sources and results on their way between machines. Whatever arrives is checked first.

use std::collections::BTreeMap;
use std::path::{Component, Path};

use super::message::{decode, encode};
use crate::cache::Digest;
use crate::error::{Error, Result};
use crate::problem::{
    Blob, Grader, Problem, Source, SourceFile, SubmissionResult, Task, Test, TestData, Tool,
};
use crate::text::escape_lines;

/// A prepared problem as files. The one under `digest` is the problem itself, with a digest in place
/// of each of the others.
pub(super) struct Packed {
    pub digest: Digest,
    pub files: BTreeMap<Digest, Blob>,
}

pub(super) fn pack(problem: &Problem) -> Result<Packed> {
    let (mut problem, mut files) = (problem.clone(), BTreeMap::new());
    for blob in blobs_for_grading(&mut problem)? {
        let digest = blob.digest()?;
        files.insert(digest, std::mem::replace(blob, Blob::Bytes(encode(&digest)?.into())));
    }
    let bytes = encode(&problem)?;
    let digest = Digest::of(&bytes);
    files.insert(digest, Blob::Bytes(bytes.into()));
    Ok(Packed { digest, files })
}

/// The problem that was packed under `digest`. Its only paths are those that `fetch` gives.
pub(super) fn unpack<E: From<Error>>(
    digest: Digest,
    mut fetch: impl FnMut(Digest) -> Result<Blob, E>,
) -> Result<Problem, E> {
    let mut problem: Problem = decode(&fetch(digest)?.read()?)?;
    problem.task.validate().map_err(Error::new)?;
    let mut names = Vec::from_iter(&problem.grader.module);
    if let Task::Batch(files) = &problem.task {
        names.extend(files.input.iter().chain(&files.output));
    }
    names.into_iter().try_for_each(|name| require_inside(name))?;
    for blob in blobs_for_grading(&mut problem)? {
        *blob = fetch(decode(bytes_of(blob)?)?)?;
    }
    Ok(problem)
}

/// `source` with the bytes of its files in it.
pub(super) fn enclose(source: &Source) -> Result<Source> {
    let mut source = source.clone();
    for blob in blobs_of_source(&mut source)? {
        *blob = Blob::Bytes(blob.read()?.into_owned().into());
    }
    Ok(source)
}

/// Fails unless `source` is as [`enclose`] leaves it.
pub(super) fn require_enclosed(source: &mut Source) -> Result<()> {
    blobs_of_source(source)?.into_iter().try_for_each(|blob| bytes_of(blob).map(drop))
}

fn bytes_of(blob: &Blob) -> Result<&[u8]> {
    match blob {
        Blob::Bytes(bytes) => Ok(bytes),
        Blob::File(_) => Err(Error::new("a job names a file by its path")),
    }
}

fn require_inside(name: &str) -> Result<()> {
    match Path::new(name).components().all(|part| matches!(part, Component::Normal(_))) {
        true => Ok(()),
        false => Err(Error::new(format!("the file name `{name}` leads out of its folder"))),
    }
}

/// Drops the programs that grading does not run, and gives every file that is left.
///
/// The patterns from here on name every field, so that a new one does not compile until somebody has
/// decided whether it holds a file.
fn blobs_for_grading(problem: &mut Problem) -> Result<Vec<&mut Blob>> {
    let Problem {
        tests,
        checking,
        task,
        group_grader,
        grader: Grader { files, optional: _, library: _, module: _ },
        validators,
        generators,
        solutions,
        name: _,
        title: _,
        limits: _,
        time_rule: _,
        subtasks: _,
        minimised: _,
        verbatim: _,
        unbounded: _,
        builtin: _,
        languages: _,
    } = problem;
    (*validators, *generators, *solutions) = Default::default();
    let mut blobs = blobs_of_files(files)?;
    let tools = checking.checkers_mut().iter_mut().chain(task.interactor_mut());
    let sources = tools.map(|Tool { source, protocol: _, args: _, subtasks: _ }| source);
    for source in sources.chain(group_grader) {
        blobs.extend(blobs_of_source(source)?);
    }
    for test in tests {
        let Test {
            name,
            data,
            weight: _,
            worth: _,
            threshold: _,
            comparison: _,
            checker_args: _,
            validator_args: _,
            args: _,
            files,
            outputs: _,
            output_name: _,
        } = test;
        blobs.extend(blobs_of_files(files)?);
        match data {
            TestData::Files { input, answer } => blobs.extend([input].into_iter().chain(answer)),
            TestData::Recipe(_) => Err(Error::new(format!("test {name} has not been generated")))?,
        }
    }
    Ok(blobs)
}

fn blobs_of_source(Source { files, language: _ }: &mut Source) -> Result<Vec<&mut Blob>> {
    if files.is_empty() { Err(Error::new("a program has no files")) } else { blobs_of_files(files) }
}

fn blobs_of_files(files: &mut [SourceFile]) -> Result<Vec<&mut Blob>> {
    files.iter_mut().map(|SourceFile { name, blob }| require_inside(name).map(|()| blob)).collect()
}

/// Holds a worker's result to what is promised of any: it has the shape of `problem`, its numbers
/// are numbers, and its text is safe to print.
pub(super) fn vet(result: &mut SubmissionResult, problem: &Problem) -> Result<()> {
    let fits = result.problem == problem.name
        && result.score.is_finite()
        && result.subtasks.len() == problem.subtasks.len()
        && result.subtasks.iter().zip(&problem.subtasks).all(|(got, subtask)| {
            let names = subtask.tests.iter().map(|&test| &problem.tests[test].name);
            got.name == subtask.name
                && got.score.is_finite()
                && got.tests.iter().map(|test| &test.name).eq(names)
        });
    if !fits {
        return Err(Error::new("its result does not fit the problem"));
    }
    let mut texts = vec![&mut result.message];
    for test in result.subtasks.iter_mut().flat_map(|subtask| &mut subtask.tests) {
        texts.push(&mut test.message);
        texts.extend(test.dialogue.iter_mut().map(|(_, line)| line));
        let differences = test.difference.iter_mut();
        texts.extend(differences.flat_map(|lines| lines.expected.iter_mut().chain(&mut lines.got)));
    }
    texts.into_iter().for_each(|text| *text = escape_lines(&*text));
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;
    use crate::problem::{Checking, Limits, MIB, NamedFiles, Protocol, Subtask, Tally};

    /// A problem with a file in every place that can hold one. Each holds its own name.
    fn problem_in(folder: &Path) -> Problem {
        let file = |name: &str| {
            std::fs::write(folder.join(name), name).unwrap();
            SourceFile::at(folder.join(name))
        };
        let tool = |name| Tool::new(Source::single(file(name)), Protocol::Testlib);
        let data = TestData::Files { input: file("in").blob, answer: Some(file("ans").blob) };
        Problem {
            tests: vec![Test::new("1", data)],
            subtasks: vec![Subtask::new("all", 100.0, vec![0])],
            checking: Checking::Checker(tool("check.c")),
            task: Task::Interactive(tool("talk.c")),
            validators: vec![tool("valid.c")],
            grader: Grader { files: vec![file("grader.c")], ..Grader::default() },
            ..Problem::new("p", Limits::new(Duration::from_secs(1), 64 * MIB))
        }
    }

    fn arrived(Packed { digest, files }: &Packed) -> Result<Problem> {
        unpack(*digest, |digest| Ok(Blob::Bytes(files[&digest].read()?.into_owned().into())))
    }

    #[test]
    fn a_problem_arrives_with_the_files_for_grading_and_without_paths() {
        let folder = tempfile::tempdir().unwrap();
        let packed = pack(&problem_in(folder.path())).unwrap();
        let mut problem = arrived(&packed).unwrap();
        assert!(!format!("{problem:?}").contains(folder.path().to_str().unwrap()));
        let blobs = blobs_for_grading(&mut problem).unwrap();
        let contents: Vec<_> = blobs.iter().map(|blob| bytes_of(blob).unwrap()).collect();
        assert_eq!(contents, ["grader.c", "check.c", "talk.c", "in", "ans"].map(str::as_bytes));
        assert_eq!(packed.files.len(), 6);
    }

    #[test]
    fn no_path_in_a_message_is_followed() {
        let folder = tempfile::tempdir().unwrap();
        let problem = problem_in(folder.path());
        let (digest, raw) = (Digest::of(b""), Blob::Bytes(encode(&problem).unwrap().into()));
        let error = arrived(&Packed { digest, files: [(digest, raw)].into() }).unwrap_err();
        assert_eq!(error.to_string(), "a job names a file by its path");
        for name in ["../x", "/x"] {
            let task = Task::Batch(NamedFiles { input: None, output: Some(name.into()) });
            let packed = pack(&Problem { task, ..problem.clone() });
            assert!(arrived(&packed.unwrap()).unwrap_err().to_string().contains("leads out"));
        }
        let mut source = problem.validators[0].source.clone();
        assert!(require_enclosed(&mut enclose(&source).unwrap()).is_ok());
        assert!(require_enclosed(&mut source).is_err());
    }

    #[test]
    fn a_result_must_fit_its_problem_and_is_made_safe_to_print() {
        let folder = tempfile::tempdir().unwrap();
        let problem = problem_in(folder.path());
        let mut result = Tally::new(problem.clone().into(), false).finish("", true);
        result.subtasks[0].tests[0].message = "\x1b[2J \\x07".into();
        assert_eq!(vet(&mut result, &problem), Ok(()));
        assert_eq!(result.subtasks[0].tests[0].message, r"\x1b[2J \x07");
        result.subtasks[0].tests.clear();
        assert!(vet(&mut result, &problem).is_err());
    }
}
