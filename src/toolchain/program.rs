//! Something that can be run.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use crate::cache::Digest;
use crate::problem::MIB;
use crate::sandbox::{self, Budget, Confinement, Process};

/// A built program, with all that it takes to start it and to read its failures.
#[derive(Clone, Debug)]
pub(crate) struct Program {
    pub(super) args: Vec<OsString>,
    pub(super) env: Vec<OsString>,
    /// Its own files and its language's runtime.
    pub(super) read: Vec<PathBuf>,
    /// The digest of everything that decides what it does. A command line has none.
    pub identity: Option<Digest>,
    /// It is gavel's own code, which may run where it cannot be confined.
    pub(super) trusted: bool,
    pub time_factor: f64,
    /// What its runtime writes to standard error when an allocation fails.
    pub out_of_memory: Vec<String>,
    /// How a line of standard error starts when an exception goes uncaught.
    pub crashed: Vec<String>,
    /// It does not depend on the stack that it is given.
    pub makes_own_stack: bool,
    /// It has no runtime to find, and so no need to follow links.
    pub stands_alone: bool,
    /// It may start other programs, as a package's `run` script does.
    pub starts_processes: bool,
}

impl Program {
    pub(super) fn new(args: Vec<OsString>, read: Vec<PathBuf>) -> Self {
        Self {
            args,
            env: Vec::new(),
            read,
            identity: None,
            trusted: false,
            time_factor: 1.0,
            out_of_memory: Vec::new(),
            crashed: Vec::new(),
            makes_own_stack: false,
            stands_alone: false,
            starts_processes: false,
        }
    }

    pub(super) fn is_confined(&self, sandbox: bool) -> bool {
        sandbox && !(self.trusted && sandbox::landlock_abi() == 0)
    }

    /// The launcher that it needs, with a ruleset or without.
    pub(crate) fn confinement(&self, has_ruleset: bool) -> Confinement {
        match (has_ruleset, self.starts_processes) {
            (false, _) => Confinement::None,
            (true, false) => Confinement::Solo,
            (true, true) => Confinement::Family,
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
        let mut env = self.env.clone();
        let mut usual = vec!["PATH=/usr/bin:/bin".into(), "LANG=C.UTF-8".into()];
        if self.starts_processes {
            usual.push(variable("TMPDIR", folder));
        }
        usual.retain(|usual| env.iter().all(|own| name_of(own) != name_of(usual)));
        env.extend(usual);
        Process {
            args: self.args.iter().cloned().chain(args).collect(),
            env,
            folder: folder.to_owned(),
            budget,
            reads_links: true,
        }
    }
}

/// An entry of an environment.
pub(super) fn variable(name: &str, value: impl AsRef<OsStr>) -> OsString {
    let mut entry = OsString::from(format!("{name}="));
    entry.push(value);
    entry
}

fn name_of(variable: &OsStr) -> Option<&[u8]> {
    variable.as_encoded_bytes().split(|&byte| byte == b'=').next()
}

/// The placeholders that tell a runtime about the memory limit.
pub(super) fn memory_values(memory_bytes: u64) -> [(&'static str, String); 3] {
    let mib = (memory_bytes / MIB).max(1);
    // A collector lets garbage fill its heap, so the heap must leave room for the runtime itself.
    let heap_mib = mib.saturating_sub(48 + mib / 32).max(mib / 2).max(8);
    // Java takes no more than 1 GiB. Node overflows if it is told of more stack than it has.
    let stack = memory_bytes.min(1024 * MIB).min(sandbox::stack_ceiling().saturating_sub(MIB / 4));
    [("memory_mib", mib), ("heap_mib", heap_mib), ("stack_kib", (stack / 1024).max(256))]
        .map(|(name, value)| (name, value.to_string()))
}

/// `template` with each `{name}` replaced. What is put in is not looked at again, so a file's name
/// cannot smuggle in a placeholder.
pub(super) fn fill(template: &str, values: &[(&str, OsString)]) -> OsString {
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
