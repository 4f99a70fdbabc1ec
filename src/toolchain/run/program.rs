//! Something that can be run.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use super::advice::Advice;
use crate::cache::Digest;
use crate::problem::{MIB, Source};
use crate::sandbox::{self, Budget, Confinement, OWN_MAPS, Process};

/// A built program, with all that it takes to start it and to read its failures.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(crate) args: Vec<OsString>,
    pub(crate) env: Vec<OsString>,
    /// The program may read these paths: its own files and its language's runtime.
    pub(crate) read: Vec<PathBuf>,
    /// The digest of everything that decides what it does. A command line has none.
    pub identity: Option<Digest>,
    /// It is gavel's own code, which may run where it cannot be confined.
    pub(crate) trusted: bool,
    /// This is the name that the table of languages gives its language.
    pub language: Option<String>,
    pub time_factor: f64,
    /// What its runtime writes to standard error when an allocation fails.
    pub out_of_memory: Vec<String>,
    /// How a line of standard error starts when an exception goes uncaught.
    pub crashed: Vec<String>,
    pub advice: Advice,
    /// This is its own folder, if that path cannot stand in a list such as Java's class path.
    pub(crate) folder_with_colon: Option<PathBuf>,
    /// The same program, for a second try after it ran out of heap within the memory limit.
    pub with_larger_heap: Option<Box<Program>>,
    /// It does not depend on the stack that it is given.
    pub makes_own_stack: bool,
    /// It has no runtime to find, and so no need to follow links.
    pub stands_alone: bool,
    /// It may start other programs, as a package's `run` script does.
    pub starts_processes: bool,
    /// Its source seems to open files, in a way that fails without a word.
    pub opens_files: bool,
    /// See [`Program::is_sanitized`].
    pub(crate) sanitized: OnceLock<bool>,
}

impl Program {
    pub(crate) fn new(args: Vec<OsString>, read: Vec<PathBuf>) -> Self {
        Self {
            args,
            env: Vec::new(),
            read,
            identity: None,
            trusted: false,
            language: None,
            time_factor: 1.0,
            out_of_memory: Vec::new(),
            crashed: Vec::new(),
            advice: Advice::default(),
            folder_with_colon: None,
            with_larger_heap: None,
            makes_own_stack: false,
            stands_alone: false,
            starts_processes: false,
            opens_files: false,
            sanitized: OnceLock::new(),
        }
    }

    /// Whether it was built with `-fsanitize`, by gavel or by somebody else.
    pub(crate) fn is_sanitized(&self) -> bool {
        *self
            .sanitized
            .get_or_init(|| !self.stands_alone && sandbox::is_sanitized(self.executable()))
    }

    pub(crate) fn reads_own_proc_files(&self) -> bool {
        self.is_sanitized() || self.read.iter().any(|path| path.as_os_str() == OWN_MAPS)
    }

    pub(crate) fn is_confined(&self, sandbox: bool) -> bool {
        sandbox && !(self.trusted && sandbox::landlock_abi() == 0)
    }

    /// The launcher that it needs, with a ruleset or without.
    pub(crate) fn confinement(&self, has_ruleset: bool) -> Confinement {
        match (has_ruleset, self.starts_processes) {
            (false, _) => Confinement::None,
            (true, false) => Confinement::OneProcess,
            (true, true) => Confinement::ManyProcesses,
        }
    }

    pub(crate) fn executable(&self) -> &Path {
        Path::new(&self.args[0])
    }

    /// This program, given `args`, in `folder`.
    pub(crate) fn process(
        &self,
        args: impl IntoIterator<Item = OsString>,
        folder: &Path,
        budget: Budget,
    ) -> Process {
        let mut own_args = self.args.clone();
        let mut env = self.env.clone();
        if self.starts_processes {
            env.push(variable("TMPDIR", folder));
        }
        if let Some(build) = &self.folder_with_colon {
            for word in own_args.iter_mut().skip(1).chain(&mut env) {
                *word = made_relative(word, build, folder);
            }
        }
        if self.is_sanitized() {
            env.push(sandbox::SANITIZER_OPTIONS.into());
        }
        Process {
            args: own_args.into_iter().chain(args).collect(),
            env: environment(env),
            folder: folder.to_owned(),
            budget,
            reads_links: true,
            starts_processes: self.starts_processes,
            reads_own_proc_files: self.reads_own_proc_files(),
            counts_traffic: false,
        }
    }
}

/// See [`Program::opens_files`].
pub(crate) fn opens_files(source: &Source) -> bool {
    let calls = ["fopen(", "freopen(", "ofstream ", "ifstream ", "os.Create("];
    let mut texts = source.files.iter().filter_map(|file| file.blob.read().ok());
    texts
        .any(|text| calls.iter().any(|call| memchr::memmem::find(&text, call.as_bytes()).is_some()))
}

/// `word`, with each mention of the path `target` turned into the way there from `folder`.
fn made_relative(word: &OsStr, target: &Path, folder: &Path) -> OsString {
    let shared = target.iter().zip(folder).take_while(|(one, other)| one == other).count();
    let up = folder.iter().skip(shared).map(|_| OsStr::new(".."));
    let way: PathBuf = up.chain(target.iter().skip(shared)).collect();
    let target = target.as_os_str().as_bytes();
    let mut made = OsString::new();
    let mut rest = word.as_bytes();
    while let Some(at) = memchr::memmem::find(rest, target) {
        made.extend([OsStr::from_bytes(&rest[..at]), way.as_os_str()]);
        rest = &rest[at + target.len()..];
    }
    made.push(OsStr::from_bytes(rest));
    made
}

/// `variables` and the usual ones. Of two with one name, the first stays.
pub(crate) fn environment(variables: Vec<OsString>) -> Vec<OsString> {
    let usual = ["PATH=/usr/bin:/bin", "LANG=C.UTF-8"].map(OsString::from);
    let mut env: Vec<OsString> = Vec::new();
    for variable in variables.into_iter().chain(usual) {
        if env.iter().all(|earlier| name_of(earlier) != name_of(&variable)) {
            env.push(variable);
        }
    }
    env
}

/// An entry of an environment.
pub(crate) fn variable(name: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut entry = OsString::from(format!("{name}="));
    entry.push(value);
    entry
}

fn name_of(variable: &OsStr) -> Option<&[u8]> {
    variable.as_encoded_bytes().split(|&byte| byte == b'=').next()
}

/// The placeholders that tell a runtime about the memory limit.
pub(crate) fn memory_values(memory_bytes: u64) -> [(&'static str, String); 5] {
    let mib = (memory_bytes / MIB).max(1);
    // A collector lets garbage fill its heap, so the heap must leave room for the runtime itself.
    let heap_mib = mib.saturating_sub(48 + mib / 32).max(mib / 2).max(8);
    // Java takes no more than 1 GiB.
    let thread_stack = memory_bytes.clamp(MIB / 4, 1024 * MIB);
    // Node overflows if it is told of more stack than the process has.
    let main_stack = thread_stack.min(sandbox::stack_ceiling().saturating_sub(MIB / 4));
    [
        ("memory_mib", mib),
        ("heap_mib", heap_mib),
        ("larger_heap_mib", heap_mib + 8),
        ("stack_kib", (main_stack / 1024).max(256)),
        ("thread_stack_bytes", thread_stack / 1024 * 1024),
    ]
    .map(|(name, value)| (name, value.to_string()))
}

/// `template` with each `{name}` replaced. What is put in is not looked at again, so a file's name
/// cannot smuggle in a placeholder.
pub(crate) fn fill(template: &str, values: &[(&str, OsString)]) -> OsString {
    let mut pieces = template.split('{');
    let mut filled = OsString::from(pieces.next().unwrap_or_default());
    for piece in pieces {
        let known = piece
            .split_once('}')
            .and_then(|(name, rest)| Some((values.iter().find(|value| value.0 == name)?, rest)));
        match known {
            Some(((_, value), rest)) => filled.extend([&**value, rest.as_ref()]),
            None => filled.push(format!("{{{piece}")),
        }
    }
    filled
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_templates_own_placeholders_are_filled() {
        let values = [("dir", "{main}".into()), ("main", "a.py".into())];
        assert_eq!(fill("{dir}/{main} {x} {", &values), "{main}/a.py {x} {");
    }
}
