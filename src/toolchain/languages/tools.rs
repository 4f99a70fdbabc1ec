//! The programs that a language needs on this machine, and what they may read.

use std::ffi::OsString;
use std::path::PathBuf;

use super::locate::Installed;
use crate::cache::Digest;
use crate::toolchain::run::program::variable;

/// How a compiler links on this machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linking {
    AsFlagsSay,
    /// The static libraries that its flags ask for are not installed.
    DynamicOnly,
}

/// The name under which a language's own tool is listed.
pub(crate) const OWN_TOOL: &str = "{tool}";

#[derive(Default)]
pub(crate) struct Tools {
    /// The language's own tool, and the commands that it names.
    found: Vec<(String, Installed)>,
    /// Besides the system's folders.
    pub read: Vec<PathBuf>,
}

impl Tools {
    /// The one that `{tool}` and `{home}` stand for.
    pub(crate) fn main(&self) -> Option<&Installed> {
        self.all().next()
    }

    pub(crate) fn named(&self, name: &str) -> Option<&Installed> {
        self.found.iter().find(|(own, _)| own == name).map(|(_, tool)| tool)
    }

    fn all(&self) -> impl Iterator<Item = &Installed> {
        self.found.iter().map(|(_, tool)| tool)
    }

    pub(crate) fn identities(&self) -> Vec<Digest> {
        self.all().map(|tool| tool.identity).collect()
    }

    /// `PATH=…`, with the tools' own folders before the system's.
    pub(crate) fn path_variable(&self) -> OsString {
        let system = ["/usr/bin", "/bin"].map(PathBuf::from);
        let own = self.all().flat_map(|tool| [tool.path.with_file_name(""), tool.home.join("bin")]);
        let own = own.filter(|folder| !system.contains(folder));
        let path = std::env::join_paths(own.chain(system.clone()));
        variable("PATH", path.unwrap_or_else(|_| "/usr/bin:/bin".into()))
    }

    pub(crate) fn replace_main(&mut self, tool: Installed) {
        self.found[0].1 = tool;
    }

    pub(crate) fn add(&mut self, name: &str, tool: Installed) {
        self.read.extend_from_slice(&tool.read);
        self.found.push((name.to_owned(), tool));
    }
}
