//! What a submission would be built and run with, told without building it.

use std::io::Read;

use super::layout::Layout;
use crate::base::error::{Context, Result};
use crate::cache::Digest;
use crate::problem::{Problem, Source};
use crate::toolchain::Toolbox;

/// No `#!` line is longer.
const FIRST_LINE_BYTES: u64 = 4096;

impl Toolbox {
    /// The digest of the tools and flags for `source`. It fails if they are not installed.
    pub(crate) fn toolchain_identity(&self, source: &Source, problem: &Problem) -> Result<Digest> {
        let main = &source.files[0];
        let languages = self.languages(problem)?;
        let Some(language) = languages.of_source(source)? else {
            let mut start = Vec::new();
            let mut file = main.blob.open()?.take(FIRST_LINE_BYTES);
            file.read_to_end(&mut start).cannot_on("read", &main.name)?;
            let interpreter = self.interpreter_for(&start)?;
            return Ok(Digest::of_value(&interpreter.map(|(tool, _)| tool.identity)));
        };
        Ok(Digest::of_value(&(language, self.tools(language)?.identities())))
    }

    /// The digest of what decides a submission's build on any machine, apart from the content of its
    /// files: the included files, the entry point, and the names that the compiler is given. Those
    /// come from the layout itself, so a name counts exactly where it can change the verdict.
    pub(crate) fn build_context(&self, source: &Source, problem: &Problem) -> Result<Digest> {
        let languages = self.languages(problem)?;
        let layout = match languages.of_source(source).ok().flatten() {
            Some(language) => Layout::with_grader(source, language, &languages, problem)?.ok(),
            None => None,
        };
        let names = layout.as_ref().map(|layout| {
            (layout.own.iter().map(|file| &file.name).collect::<Vec<_>>(), &layout.entry_point)
        });
        Ok(Digest::of_value(&(self.included()?.digest(), names)))
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use super::*;
    use crate::cache::Cache;
    use crate::problem::{Blob, LanguageRule, Limits, MIB, SourceFile};

    /// Each call has a cache of its own.
    fn identity(name: &str, text: &'static str, compile: Option<&str>) -> Result<Digest> {
        let root = tempfile::tempdir().unwrap();
        let toolbox = Toolbox::new(Cache::open(root.path())?, true, &[], Arc::default())?;
        let mut problem = Problem::new("p", Limits::new(Duration::from_secs(1), 64 * MIB));
        let compile = compile.map(|line| line.split(' ').map(String::from).collect());
        problem.languages.push(LanguageRule { name: "c".into(), compile, ..Default::default() });
        let file = SourceFile { name: name.into(), blob: Blob::Bytes(text.as_bytes().into()) };
        toolbox.toolchain_identity(&Source::single(file), &problem)
    }

    #[test]
    fn it_follows_the_tools_and_flags_and_nothing_else() {
        let usual = identity("a.c", "one", None).unwrap();
        assert_eq!(identity("b.c", "two", None).unwrap(), usual);
        assert_ne!(identity("a.c", "one", Some("{tool} -O0 {sources}")).unwrap(), usual);
        assert!(identity("a.c", "one", Some("no-such-compiler {sources}")).is_err());

        let script = identity("a", "#!/bin/sh\none", None).unwrap();
        assert_eq!(identity("b", "#!/bin/sh\ntwo", None).unwrap(), script);
        assert_ne!(identity("a", "#!/bin/cat\none", None).unwrap(), script);
        assert_ne!(identity("a", "\x7fELF", None).unwrap(), script);
    }
}
