//! What is tried after a compile fails, and before the source is blamed.

use std::path::Path;

use super::compiler::Compiler;
use super::language::{Language, Languages};
use super::layout::Layout;
use super::{Failure, Toolbox, Worker, sample_of};
use crate::cache::remove_tree;
use crate::error::{Context, Result};
use crate::problem::Family;

/// The flags that ask for a static executable.
const STATIC_FLAGS: [&str; 2] = ["-static", "-Ctarget-feature=+crt-static"];

/// Makes room for over 2 GiB of globals. It is slower, so it is not the default.
const LARGE_GLOBALS: &str = "-mcmodel=medium";

/// How a compiler links on this machine.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Linking {
    AsFlagsSay,
    /// The static libraries that its flags ask for are not installed.
    DynamicOnly,
}

impl Compiler<'_> {
    pub(super) fn compile_with_fallbacks(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        own_stack: Option<u64>,
        folder: &Path,
    ) -> Result<(), Failure> {
        let known = self.toolbox.linkings.entry(self.identity());
        let mut language = match known.get() {
            Some(Ok(Linking::DynamicOnly)) => linked_dynamically(self.language),
            _ => self.language.clone(),
        };
        loop {
            let message = match self.with(&language).compile(worker, layout, own_stack, folder) {
                Err(Failure::Source(message)) => message,
                compiled => return compiled,
            };
            if has_large_globals(&language, &message) {
                // Whether they fit is for the memory limit to say. The static C library cannot
                // reach past them, so the shared one has to do.
                language = linked_dynamically(&language);
                language.compile.push(LARGE_GLOBALS.into());
            } else if self.try_sample(worker)? == Linking::DynamicOnly && is_static(&language) {
                language = linked_dynamically(&language);
            } else {
                return Err(Failure::Source(message));
            }
            remove_tree(folder)
                .and_then(|()| std::fs::create_dir(folder))
                .cannot_on("write", folder)?;
        }
    }

    /// Fails unless the compiler can build a source that is right.
    fn try_sample(&self, worker: &mut Worker) -> Result<Linking> {
        let language = self.language;
        let Some(sample) = sample_of(language) else { return Ok(Linking::AsFlagsSay) };
        let attempt = || {
            let layout = Layout::alone(&sample, language, &Languages::with(&[])?)?;
            let mut compile = |language: &Language| {
                let compiler = self.with(language);
                self.toolbox.in_draft(|draft| compiler.compile(worker, &layout, None, draft))
            };
            let Err(failure) = compile(language) else { return Ok(Linking::AsFlagsSay) };
            if matches!(failure, Failure::Source(_))
                && is_static(language)
                && compile(&linked_dynamically(language)).is_ok()
            {
                return Ok(Linking::DynamicOnly);
            }
            let what = format!("even a trivial {} program", language.title);
            Err(failure.of_jury(&what).remedy("run `gavel doctor`"))
        };
        self.toolbox.linkings.entry(self.identity()).get_or_init(attempt).clone()
    }
}

impl Toolbox {
    pub(crate) fn linking(&self, worker: &mut Worker, language: &Language) -> Result<Linking> {
        if !is_static(language) {
            return Ok(Linking::AsFlagsSay);
        }
        Compiler::new(self, language)?.try_sample(worker)
    }
}

fn is_static(language: &Language) -> bool {
    language.compile.iter().any(|word| STATIC_FLAGS.contains(&&**word))
}

fn linked_dynamically(language: &Language) -> Language {
    let mut language = language.clone();
    language.compile.retain(|word| !STATIC_FLAGS.contains(&&**word));
    language
}

fn has_large_globals(language: &Language, message: &str) -> bool {
    language.family == Family::Gcc
        && message.contains("relocation truncated to fit: R_X86_64")
        && !language.compile.iter().any(|word| word == LARGE_GLOBALS)
}
