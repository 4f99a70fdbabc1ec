//! Files that one contestant sent together. Every layout comes down to these.

use super::collect::found::Found;
use super::rule::Rule;
use crate::base::text::names::FileName;
use crate::contest::contestant::Contestant;
use crate::contest::time::Elapsed;

#[derive(Default)]
pub(super) struct Upload<'a> {
    pub sender: Contestant,
    /// This is its file, folder or archive, as the organiser knows it.
    pub name: String,
    /// The row that lists it, such as `submissions.csv:2`.
    pub row: Option<String>,
    pub files: Vec<Sent<'a>>,
    pub kind: UploadKind,
    /// The rules that said whose it is.
    pub rules: Vec<&'static Rule>,
    /// What all of its files are for. Without it, their names tell.
    pub problem: Option<usize>,
    /// What a file is for if its name does not tell.
    pub likely_problem: Option<usize>,
    pub time: Option<Elapsed>,
    pub late: bool,
    pub id: Option<String>,
    /// The language is kept as the list or the system names it.
    pub language: Option<String>,
    pub entry_point: Option<String>,
    /// The name that its sender gave a lone file, if that is stored under another.
    pub sent_as: Option<String>,
    /// Why none of it can be graded.
    pub fault: Option<String>,
}

impl Upload<'_> {
    /// Gives a lone file back the name that it was `sent_as`, on which a driver or Java may depend.
    pub(super) fn restore_name(&mut self, sent_as: &str) {
        let name = sent_as.rsplit(['/', '\\']).next().unwrap_or_default();
        if let [only] = &mut self.files[..]
            && !name.is_empty()
            && !name.starts_with('.')
        {
            only.parts = vec![name.to_owned()];
            self.sent_as = Some(name.to_owned());
        }
    }
}

/// How the files of an upload came together, which decides what several programs in it mean.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub(super) enum UploadKind {
    /// A list or a judge says that it is one submission, so one program must stand out by its name.
    #[default]
    OneSubmission,
    /// The files were handed in together. Programs whose names are equally good are attempts.
    HandedIn,
    /// The files lie in `CONTESTANT/`. They are read as if handed in, but outputs have no place there.
    ContestantFolder,
    /// The files lie in `CONTESTANT/PROBLEM/`, and are attempts unless one is named after the problem.
    ProblemFolder,
    /// Each program is an attempt.
    Attempts,
}

/// A file, and the path that its sender gave it.
#[derive(Clone)]
pub(super) struct Sent<'a> {
    pub file: &'a Found,
    /// The path has one part at least.
    pub parts: Vec<String>,
}

impl<'a> Sent<'a> {
    /// `file`, of whose path the first `depth` parts are not the sender's.
    pub(super) fn below(file: &'a Found, depth: usize) -> Self {
        Self { file, parts: file.parts[depth.min(file.parts.len() - 1)..].to_vec() }
    }

    pub(super) fn name(&self) -> FileName<'_> {
        FileName::of(&self.parts[self.parts.len() - 1])
    }

    pub(super) fn folders(&self) -> &[String] {
        &self.parts[..self.parts.len() - 1]
    }

    /// The number of a second download, of the file or of a folder that it is in.
    pub(super) fn copy(&self) -> u32 {
        let folders = self.folders().iter().map(|folder| FileName::without_copy(folder).1);
        folders.fold(self.name().copy, u32::max)
    }
}
