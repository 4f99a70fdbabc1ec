//! Problems, sources and results on their way between machines. Whatever arrives is checked first.

use std::collections::BTreeMap;

use super::message::{PackedSubmission, decode, encode};
use crate::base::error::{Error, Result};
use crate::base::text::escape_lines;
use crate::cache::Digest;
use crate::grade::{ProgramKind, Submission};
use crate::problem::{
    Blob, OutputFile, Problem, Source, SubmissionResult, TestData, require_inside,
};
use crate::toolchain::Included;

/// Files on their way, by their digests.
pub(super) type Cargo = BTreeMap<Digest, Blob>;

/// Adds a prepared problem to `cargo`, without the programs that grading does not run. The file
/// under the digest that it gives is the problem itself, with a digest in place of each other file.
pub(super) fn pack(problem: &Problem, cargo: &mut Cargo) -> Result<Digest> {
    let Problem { tests, subtasks, .. } = problem.clone();
    let mut problem = Problem { tests, subtasks, ..problem.rules() };
    problem.visit_files(&mut |_, blob| stow(blob, cargo))?;
    stow_value(&problem, cargo)
}

/// Adds the included files to `cargo` as one, and gives its digest.
pub(super) fn pack_included(included: &Included, cargo: &mut Cargo) -> Result<Option<Digest>> {
    (!included.is_empty()).then(|| stow_value(included, cargo)).transpose()
}

fn stow_value(value: &impl serde::Serialize, cargo: &mut Cargo) -> Result<Digest> {
    let bytes = encode(value)?;
    let digest = Digest::of(&bytes);
    cargo.insert(digest, Blob::Bytes(bytes.into()));
    Ok(digest)
}

/// Moves `blob` into `cargo`, and leaves its digest.
fn stow(blob: &mut Blob, cargo: &mut Cargo) -> Result<()> {
    let digest = blob.digest()?;
    cargo.insert(digest, std::mem::replace(blob, Blob::Bytes(encode(&digest)?.into())));
    Ok(())
}

/// The problem that was packed under `digest`. Its only paths are those that `fetch` gives.
pub(super) fn unpack<E: From<Error>>(
    digest: Digest,
    mut fetch: impl FnMut(Digest) -> Result<Blob, E>,
) -> Result<Problem, E> {
    let mut problem: Problem = decode(&fetch(digest)?.read()?)?;
    problem.validate().map_err(Error::new)?;
    if let Some(test) = problem.tests.iter().find(|test| matches!(test.data, TestData::Recipe(_))) {
        Err(Error::new(format!("test {} has not been generated", test.name)))?;
    }
    if problem.judging_programs_mut().iter().any(|files| files.is_empty()) {
        Err(no_files())?;
    }
    problem.validators.clear();
    problem.generators.clear();
    problem.solutions.clear();
    problem.visit_files::<E>(&mut |_, blob| {
        *blob = fetch(decode(bytes_of(blob)?)?)?;
        Ok(())
    })?;
    Ok(problem)
}

/// `submission` with the bytes of its source in it. Its outputs go into `cargo`.
pub(super) fn pack_submission(
    submission: &Submission,
    cargo: &mut Cargo,
) -> Result<PackedSubmission> {
    if matches!(submission.kind, Some(ProgramKind::Command(_) | ProgramKind::Built(_))) {
        return Err(Error::new("a command line cannot be sent to a worker"));
    }
    let mut source = submission.as_source().cloned();
    for file in source.iter_mut().flat_map(|source| &mut source.files) {
        file.blob = Blob::Bytes(file.blob.read()?.into_owned().into());
    }
    let mut outputs = submission.outputs.clone();
    for blob in contents(&mut outputs) {
        stow(blob, cargo)?;
    }
    let is_builtin = matches!(submission.kind, Some(ProgramKind::Builtin));
    Ok(PackedSubmission { source, is_builtin, outputs })
}

/// The submission that was packed. Its only paths are those that `fetch` gives.
pub(super) fn unpack_submission<E: From<Error>>(
    PackedSubmission { source, is_builtin, outputs }: &PackedSubmission,
    mut fetch: impl FnMut(Digest) -> Result<Blob, E>,
) -> Result<Submission, E> {
    let mut submission = Submission::outputs("", outputs.clone());
    if let Some(source) = source {
        require_enclosed(source)?;
    }
    submission.kind =
        source.clone().map(ProgramKind::Source).or(is_builtin.then_some(ProgramKind::Builtin));
    for blob in contents(&mut submission.outputs) {
        *blob = fetch(decode(bytes_of(blob)?)?)?;
    }
    Ok(submission)
}

fn contents(outputs: &mut BTreeMap<String, OutputFile>) -> impl Iterator<Item = &mut Blob> {
    outputs.values_mut().filter_map(|output| match output {
        OutputFile::Content(blob) => Some(blob),
        OutputFile::Oversized(_) => None,
    })
}

fn require_enclosed(source: &Source) -> Result<()> {
    for file in &source.files {
        require_inside(&file.name).map_err(Error::new)?;
        bytes_of(&file.blob)?;
    }
    if source.files.is_empty() { Err(no_files()) } else { Ok(()) }
}

fn no_files() -> Error {
    Error::new("a program has no files")
}

fn bytes_of(blob: &Blob) -> Result<&[u8]> {
    match blob {
        Blob::Bytes(bytes) => Ok(bytes),
        Blob::File(_) => Err(Error::new("a job names a file by its path")),
    }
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
        texts.extend(test.dialogue.iter_mut().flatten().map(|(_, line)| line));
        let differences = test.difference.iter_mut();
        texts.extend(differences.flat_map(|lines| lines.expected.iter_mut().chain(&mut lines.got)));
    }
    for text in texts {
        *text = escape_lines(&*text);
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::path::Path;
    use std::time::Duration;

    use super::*;
    use crate::problem::{
        Checking, Grader, LanguageRule, Limits, MIB, NamedFiles, Protocol, SourceFile, Subtask,
        Tally, Task, Test, Tool,
    };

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
            checking: Checking::by_checker(tool("check.c")),
            task: Task::Interactive(tool("talk.c")),
            validators: vec![tool("valid.c")],
            grader: Grader { files: vec![file("grader.c")], ..Grader::default() },
            ..Problem::new("p", Limits::new(Duration::from_secs(1), 64 * MIB))
        }
    }

    fn arrived(digest: Digest, cargo: &Cargo) -> Result<Problem> {
        unpack(digest, |digest| Ok(Blob::Bytes(cargo[&digest].read()?.into_owned().into())))
    }

    #[test]
    fn a_problem_arrives_with_the_files_for_grading_and_without_paths() {
        let folder = tempfile::tempdir().unwrap();
        let mut cargo = Cargo::new();
        let digest = pack(&problem_in(folder.path()), &mut cargo).unwrap();
        let mut problem = arrived(digest, &cargo).unwrap();
        assert!(!format!("{problem:?}").contains(folder.path().to_str().unwrap()));
        let mut contents = Vec::new();
        problem
            .visit_files(&mut |_, blob| bytes_of(blob).map(|it| contents.push(it.to_vec())))
            .unwrap();
        assert_eq!(contents, ["grader.c", "check.c", "talk.c", "in", "ans"].map(str::as_bytes));
        assert_eq!(cargo.len(), 6);
    }

    #[test]
    fn no_path_in_a_message_is_followed() {
        let folder = tempfile::tempdir().unwrap();
        let problem = problem_in(folder.path());
        let digest = Digest::of(b"");
        let mut cargo = Cargo::from([(digest, Blob::Bytes(encode(&problem).unwrap().into()))]);
        assert_eq!(
            arrived(digest, &cargo).unwrap_err().to_string(),
            "a job names a file by its path"
        );

        let source = problem.validators[0].source.clone();
        let by_path = OutputFile::Content(source.files[0].blob.clone());
        let submission = Submission {
            outputs: [("1".to_owned(), by_path)].into(),
            ..Submission::source("", source.clone())
        };
        let mut packed = || pack_submission(&submission, &mut cargo).unwrap();
        let arrives = |packed| {
            unpack_submission(&packed, |_| Ok::<_, Error>(Blob::Bytes(b"".into()))).is_ok()
        };
        assert!(arrives(packed()));
        assert!(!arrives(PackedSubmission { source: Some(source), ..packed() }));
        assert!(!arrives(PackedSubmission { outputs: submission.outputs.clone(), ..packed() }));
    }

    #[test]
    fn no_name_in_a_message_leads_out_of_its_folder() {
        let folder = tempfile::tempdir().unwrap();
        let sound = problem_in(folder.path());
        fn input(name: String) -> NamedFiles {
            NamedFiles::new(Some(name), None)
        }
        fn output(name: String) -> NamedFiles {
            NamedFiles::new(None, Some(name))
        }
        fn output_only(files: NamedFiles) -> Task {
            Task::OutputOnly { carries_over: false, files }
        }
        let places: [fn(&mut Problem, String); 11] = [
            |problem, name| problem.task = Task::Batch(input(name)),
            |problem, name| problem.task = Task::Batch(output(name)),
            |problem, name| problem.task = output_only(input(name)),
            |problem, name| problem.task = output_only(output(name)),
            |problem, name| problem.name = name,
            |problem, name| problem.grader.module = Some(name),
            |problem, name| problem.grader.files[0].name = name,
            |problem, name| problem.checking.checkers_mut()[0].source.files[0].name = name,
            |problem, name| problem.task.interactor_mut().unwrap().source.files[0].name = name,
            |problem, name| problem.tests[0].files.push(SourceFile::of_text(name, "")),
            |problem, name| {
                let files = Some([(name, String::new())].into());
                problem.languages.push(LanguageRule { files, ..LanguageRule::default() });
            },
        ];
        for (index, place) in places.into_iter().enumerate() {
            let arrives = |name: &str| {
                let mut problem = sound.clone();
                place(&mut problem, name.into());
                let mut cargo = Cargo::new();
                let digest = pack(&problem, &mut cargo).unwrap();
                arrived(digest, &cargo).map(drop).map_err(|error| error.to_string())
            };
            assert_eq!(arrives("x"), Ok(()), "place {index}");
            assert_eq!(arrives(""), Err("a file has an empty name".into()), "place {index}");
            for name in ["../x", "/x", "a/../../x"] {
                let refusal = format!("the file name `{name}` leads out of its folder");
                assert_eq!(arrives(name), Err(refusal), "place {index}");
            }
        }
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
