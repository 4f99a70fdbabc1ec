//! A submission made of several files, to a problem that takes outputs.

use std::path::Path;

use super::submission::{ProgramKind, Submission};
use crate::base::error::{Error, Result};
use crate::cache::Cache;
use crate::package;
use crate::problem::{OutputFile, OutputNames, Problem, Solution, Source, SourceFile};
use crate::toolchain::Languages;

/// A file that is not used, by its path in the set, and why.
pub(crate) type Unused = Vec<(String, String)>;

impl Submission {
    /// Whether `path` stands for outputs to `problem`: a folder or a zip of them, or one alone.
    pub(crate) fn is_outputs(path: &Path, problem: &Problem) -> bool {
        problem.takes_outputs() && is_bundle(path) || Self::is_lone_output(path, problem)
    }

    pub(crate) fn is_lone_output(path: &Path, problem: &Problem) -> bool {
        let parts: Vec<_> = path.iter().map(|part| part.to_string_lossy()).collect();
        !is_bundle(path) && OutputNames::of(problem).fitting_parts(&parts).is_some()
    }

    /// The set of outputs that `paths` are together. In a mixed task, one source may be among them.
    pub(crate) fn from_outputs(
        paths: &[&Path],
        problem: &Problem,
        cache: &Cache,
    ) -> Result<(Self, Unused)> {
        let mut files = Vec::new();
        for &path in paths {
            if is_bundle(path) {
                files.extend(package::files_in(path, cache)?);
            } else {
                let name = Self::file(path)?.name;
                files.push(SourceFile { name, ..SourceFile::at(path) });
            }
        }
        let names: Vec<_> = paths.iter().map(|path| path.display().to_string()).collect();
        let (mut submission, mut rest) = sort_out(&names.join(" "), files, problem);

        let languages = Languages::with(&problem.languages)?;
        let is_source = |(file, _): &mut (SourceFile, String)| {
            !problem.task.is_output_only() && languages.of_file(&file.name).is_some()
        };
        let mut sources = rest.extract_if(.., is_source).map(|(file, _)| file);
        let (source, second) = (sources.next(), sources.next());
        drop(sources);
        if let Some((one, other)) = source.as_ref().zip(second) {
            let cause = format!("both {} and {} could be the program", one.name, other.name);
            return Err(Error::new(cause)
                .in_file(paths[0])
                .remedy("keep one source beside the outputs"));
        }
        submission.kind = source.map(|file| {
            let name = file.name.rsplit('/').next().unwrap_or_default().to_owned();
            ProgramKind::Source(Source::single(SourceFile { name, ..file }))
        });
        Ok((submission, rest.into_iter().map(|(file, reason)| (file.name, reason)).collect()))
    }

    /// A jury's solution: a program, outputs, or both.
    pub(crate) fn of_jury(solution: &Solution, problem: &Problem) -> (Self, Unused) {
        let Solution { name, source, .. } = solution;
        let (mut submission, rest) = sort_out(name, source.files.clone(), problem);
        // The main file is a program's if there is one, and then the other files lie beside it.
        let main = &source.files[0];
        let is_code = |languages: Languages| languages.of_file(&main.name).is_some();
        let has_program = submission.outputs.is_empty()
            || source.language.is_some()
            || Languages::with(&problem.languages).is_ok_and(is_code);
        if has_program && rest.first().is_some_and(|(file, _)| file.name == main.name) {
            let files = rest.into_iter().map(|(file, _)| file).collect();
            submission.kind = Some(ProgramKind::Source(Source { files, ..source.clone() }));
            return (submission, Unused::new());
        }
        (submission, rest.into_iter().map(|(file, reason)| (file.name, reason)).collect())
    }
}

pub(crate) fn is_bundle(path: &Path) -> bool {
    path.is_dir() || crate::archive::is_archive(&path.to_string_lossy())
}

/// The outputs among `files`; and the rest in their order, each with the reason that it is none.
fn sort_out(
    name: &str,
    files: Vec<SourceFile>,
    problem: &Problem,
) -> (Submission, Vec<(SourceFile, String)>) {
    let paths: Vec<_> = files.iter().map(|file| &file.name).collect();
    let set = OutputNames::of(problem).assign(&paths);
    let content =
        |(test, file): (String, usize)| (test, OutputFile::Content(files[file].blob.clone()));
    let submission = Submission::outputs(name, set.chosen.into_iter().map(content).collect());
    let rest = set.unused.into_iter().map(|(file, reason)| (files[file].clone(), reason));
    (submission, rest.collect())
}
