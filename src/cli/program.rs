//! The program that a path on the command line names, for `grade` and `stress`.

use std::path::Path;

use super::options::flag;
use super::output;
use crate::base::error::{Error, Result};
use crate::cache::Cache;
use crate::grade::{ProgramKind, Submission, is_bundle};
use crate::problem::Problem;
use crate::source::doubt_about_entry_point;

/// The flags that say what a path alone does not.
#[derive(Clone, Copy)]
pub(super) struct ProgramFlags<'a> {
    pub language: Option<&'a str>,
    pub entry_point: Option<&'a str>,
}

impl ProgramFlags<'_> {
    /// Reads a file, or a folder or an archive with one program for `problem`.
    pub(super) fn read(
        self,
        path: &Path,
        problem: &Result<&Problem>,
        cache: &Cache,
    ) -> Result<Submission> {
        if is_bundle(path) && path.exists() {
            return Ok(self.applied_to(self.program_in(path, problem.clone()?, cache)?));
        }
        // That the file is missing matters more than that its name tells no problem.
        let submission = self.applied_to(Submission::file(path)?);
        if let Some(doubt) = submission.as_source().and_then(doubt_about_entry_point) {
            output::warn(&format!("{}: {doubt}", submission.name));
        }
        Ok(submission)
    }

    pub(super) fn applied_to(self, submission: Submission) -> Submission {
        let mut submission = self.language.into_iter().fold(submission, Submission::in_language);
        if let (Some(name), Some(ProgramKind::Source(source))) =
            (self.entry_point, &mut submission.kind)
        {
            source.entry_point = Some(name.to_owned());
        }
        submission
    }

    /// The flags as they would be typed.
    pub(super) fn as_words(self) -> Vec<String> {
        let language = self.language.map(|name| flag("--language", name));
        let entry_point = self.entry_point.map(|name| flag("--entry-point", name));
        language.into_iter().chain(entry_point).flatten().collect()
    }

    /// Reads a folder or an archive as a contest reads what a list names.
    #[cfg(feature = "contest")]
    fn program_in(self, path: &Path, problem: &Problem, cache: &Cache) -> Result<Submission> {
        use crate::intake::{Concern, Inbox, ListedRow};

        let real = crate::base::files::real_path(path)?;
        let inbox = Inbox { path: real.parent().unwrap_or(&real).into(), ..Inbox::default() };
        let row = ListedRow {
            path: real.file_name().unwrap_or_default().to_string_lossy().into_owned(),
            language: self.language.map(str::to_owned),
            entry_point: self.entry_point.map(str::to_owned),
            ..ListedRow::default()
        };
        let read = inbox.read_row(std::slice::from_ref(problem), cache, &row, None);
        let (entry, remarks) = read.map_err(|cause| {
            let cause = if path.is_dir() {
                format!("this is not a file, nor a folder with one program: {cause}")
            } else {
                cause
            };
            Error::new(cause).in_file(path).remedy(
                "give a source file, an executable, or a folder or an archive with one program",
            )
        })?;
        remarks.iter().filter(|it| it.concern != Concern::Ignored).for_each(output::warn);
        Ok(Submission {
            name: path.display().to_string(),
            ..std::sync::Arc::unwrap_or_clone(entry.submission)
        })
    }

    #[cfg(not(feature = "contest"))]
    fn program_in(self, path: &Path, _: &Problem, _: &Cache) -> Result<Submission> {
        let cause = "this is not a file with one program, and this gavel was built without programs of several files";
        Err(Error::new(cause)
            .in_file(path)
            .remedy("give one source file, or install gavel with `--features contest`"))
    }
}
