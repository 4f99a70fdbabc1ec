//! What is tried after a compile fails, and before the source is blamed.

use std::path::Path;

use super::compiler::Compiler;
use super::layout::Layout;
use crate::base::error::{Context, Result};
use crate::cache::remove_tree;
use crate::problem::Family;
use crate::toolchain::languages::{self, Language, Languages};
use crate::toolchain::{Failure, Linking, Toolbox, Worker};

/// The flags that ask for a static executable.
const STATIC_FLAGS: [&str; 2] = ["-static", "-Ctarget-feature=+crt-static"];

/// Makes room for over 2 GiB of globals. It is slower, so it is not the default.
const LARGE_GLOBALS: &str = "-mcmodel=medium";

/// These standards are tried in turn, from gavel's own choice downwards.
const CPP_STANDARDS: [&str; 3] = ["-std=gnu++20", "-std=gnu++17", "-std=gnu++14"];

/// What a compiler says of code that a later standard broke: a name that `std` has since taken, a new
/// keyword, `cin >> pointer`, `Name<T>(…)` for a constructor. Any other error is not worth a retry.
const OLD_CPP_SIGNS: &[&str] = &[
    "is ambiguous",
    "redeclared as different kind",
    "operator>>",
    "requires",
    "concept",
    "char8_t",
    "C++17",
    "C++20",
    "invocable as const",
    "std::allocator",
    "expected unqualified-id",
    "expected \u{2018})\u{2019} before",
];

impl Compiler<'_> {
    pub(crate) fn compile_with_fallbacks(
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
        let mut first_message = None;
        loop {
            let Err(failure) = self.with(&language).compile(worker, layout, own_stack, folder)
            else {
                return Ok(());
            };
            let message = match &failure {
                Failure::Source(message) => message.clone(),
                // The problem's grader may be old C++ too.
                Failure::Judge(error) => error.to_string(),
            };
            if let Some(older) = older_cpp(self.language, &language, &message) {
                language = older;
                if let Failure::Source(message) = failure {
                    first_message.get_or_insert(message);
                }
            } else if matches!(failure, Failure::Judge(_)) {
                return Err(failure);
            } else if has_large_globals(&language, &message) {
                // Whether they fit is for the memory limit to say. The static C library cannot
                // reach past them, so the shared one has to do.
                language = linked_dynamically(&language);
                language.compile.push(LARGE_GLOBALS.into());
            } else if self.try_sample(worker)? == Linking::DynamicOnly && is_static(&language) {
                language = linked_dynamically(&language);
            } else {
                return Err(Failure::Source(first_message.unwrap_or(message)));
            }
            remove_tree(folder)
                .and_then(|()| std::fs::create_dir(folder))
                .cannot_on("write", folder)?;
        }
    }

    /// Fails unless the compiler can build a source that is right.
    fn try_sample(&self, worker: &mut Worker) -> Result<Linking> {
        let language = self.language;
        let Some(sample) = language.sample_source() else { return Ok(Linking::AsFlagsSay) };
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

/// `tried` with the standard before, if `message` suggests it and the flags are gavel's own.
fn older_cpp(original: &Language, tried: &Language, message: &str) -> Option<Language> {
    let has_own_flags = languages::known().iter().any(|known| known.compile == original.compile);
    let mut errors = message.lines().filter(|line| line.contains("error"));
    if !has_own_flags || !errors.any(|line| OLD_CPP_SIGNS.iter().any(|sign| line.contains(sign))) {
        return None;
    }
    // Under another name it goes without the precompiled header, which would have to be made anew.
    let mut older = Language { name: "older-cpp".into(), ..tried.clone() };
    let flag = older.compile.iter_mut().find(|word| CPP_STANDARDS.contains(&word.as_str()))?;
    *flag = CPP_STANDARDS.iter().skip_while(|standard| *standard != flag).nth(1)?.to_string();
    Some(older)
}

fn has_large_globals(language: &Language, message: &str) -> bool {
    language.family == Family::Gcc
        && message.contains("relocation truncated to fit: R_X86_64")
        && !language.compile.iter().any(|word| word == LARGE_GLOBALS)
}
