//! A precompiled `bits/stdc++.h`, which is most of the work in a typical C++ compile.
//!
//! It only ever saves time. A source is compiled with it only where that means the same as without, and
//! a source that fails with it is compiled again without.

mod preamble;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::thread;

use serde::{Deserialize, Serialize};

use super::build::compiler::{Compiler, Step};
use super::build::layout::{self, File, Layout};
use super::{Failure, Language, Toolbox, Worker};
use crate::base::error::{Context, Result};
use crate::base::sync::Memo;
use crate::cache::Digest;
use crate::problem::Source;
use preamble::{HEADER, Route};

/// Building it takes as long as it saves on this many compiles.
const PAYS_FROM: usize = 3;

/// Only this many sources are looked at beforehand.
const FORESEEN: usize = 200;

/// What the cache remembers of a header that it does not have.
#[derive(Serialize, Deserialize)]
enum History {
    /// A grading went without it.
    Missed,
    /// It could not be built, and is not worth another try for a lone source.
    Failed,
}

/// Decides when the header is worth building, and remembers what is known of it.
#[derive(Default)]
pub(crate) struct Pch {
    /// How many of the sources now being graded could use it.
    users: AtomicUsize,
    is_being_built: AtomicBool,
    /// The language of a submission that was compiled without it, for want of one.
    missed: OnceLock<Language>,
    /// Its folder for each compiler, once it has been built or verified.
    folders: Memo<Digest, Option<PathBuf>>,
    /// Whether each opening of a source compiles without it.
    openings: Memo<Digest, bool>,
}

impl Pch {
    /// Announces the sources that are about to be built. If the header will pay, says which of the
    /// first so many are likely to use it.
    pub(crate) fn expect<'a>(
        &self,
        sources: impl Iterator<Item = Option<&'a Source>>,
    ) -> Option<Vec<bool>> {
        let uses = |source: &Source| {
            let main = &source.files[0].blob;
            main.size().is_ok_and(|size| size < 1 << 18)
                && main.read().is_ok_and(|bytes| preamble::route(&bytes, None).is_some())
        };
        let uses: Vec<_> = sources.take(FORESEEN).map(|source| source.is_some_and(uses)).collect();
        let users = uses.iter().filter(|&&uses| uses).count();
        self.users.store(users, Ordering::Relaxed);
        (users >= PAYS_FROM).then_some(uses)
    }

    /// Announces sources that come one by one, and so many that the header pays.
    pub(crate) fn expect_many(&self) {
        self.users.store(usize::MAX, Ordering::Relaxed);
    }

    /// The language to precompile the header for, after a grading that went without it. That pays if
    /// more are to come: if the caller `expects_more`, or if this was not the first.
    pub(crate) fn due(&self, toolbox: &Toolbox, expects_more: bool) -> Option<Language> {
        let language = self.missed.get()?;
        let key = Compiler::new(toolbox, language).ok()?.header_key();
        let mut ledger = toolbox.cache.ledger(key);
        let is_due = match ledger.get(key) {
            Some(History::Missed) => true,
            Some(History::Failed) => false,
            None => {
                ledger.put(key, &History::Missed);
                expects_more
            }
        };
        is_due.then(|| language.clone())
    }

    /// Builds the header for later gradings. If that fails, they are merely slower.
    pub(crate) fn build(toolbox: &Toolbox, worker: &mut Worker, language: &Language) -> Result<()> {
        Compiler::new(toolbox, language)?.build_header(worker);
        Ok(())
    }
}

impl Compiler<'_> {
    /// Like [`Compiler::run`], with the precompiled header if the step can use it.
    pub(super) fn run_gcc(
        &self,
        worker: &mut Worker,
        folder: &Path,
        step: Step,
        layout: &Layout,
    ) -> Result<(), Failure> {
        if let Some(route) = self.route(&step, layout) {
            let compiles_with = |worker: &mut Worker, header: PathBuf| {
                if route == Route::AheadIfSound && !self.opening_is_sound(worker, &step, layout) {
                    return false;
                }
                let mut quick = step.clone();
                quick.flags.extend(["-I".into(), header.clone().into()]);
                if route != Route::InPlace {
                    quick.flags.extend(["-include", HEADER].map(Into::into));
                }
                quick.read.push(header);
                self.run(worker, folder, quick).is_ok()
            };
            let has_compiled = match self.while_verifying(|header| compiles_with(worker, header)) {
                Some(has_compiled) => has_compiled,
                None => self.header(worker).is_some_and(|header| compiles_with(worker, header)),
            };
            // Only the plain compile may reject a source, so that the header can never cost a verdict.
            if has_compiled {
                return Ok(());
            }
        }
        self.run(worker, folder, step)
    }

    /// The way to the header for the first source of `step`.
    fn route(&self, step: &Step, layout: &Layout) -> Option<Route> {
        if layout.included.files.contains_key(HEADER) || std::env::var_os("GAVEL_NO_PCH").is_some()
        {
            return None;
        }
        let files: Vec<_> = layout.files().collect();
        let source = first_source(step, layout).filter(|_| self.language.name == "cpp")?;
        let route = preamble::route(&source.bytes, Some(&files))?;
        // The flags reach the other sources of the step too, so each mention must be one in its place.
        let is_in_place = |file: &&File| {
            memchr::memmem::find(&file.bytes, HEADER.as_bytes()).is_none()
                || file.is_source
                    && preamble::route(&file.bytes, Some(&files)) == Some(Route::InPlace)
        };
        (step.sources.len() == 1 || files.iter().all(is_in_place)).then_some(route)
    }

    /// Whether the source's opening compiles without the header ahead of it. That takes as long as a
    /// plain compile, but a contest's sources share a few openings, and the answer is kept.
    fn opening_is_sound(&self, worker: &mut Worker, step: &Step, layout: &Layout) -> bool {
        let toolbox = self.toolbox;
        let source = first_source(step, layout);
        let Some(lines) = source.and_then(|source| preamble::opening(&source.bytes)) else {
            return false;
        };
        let is_included = |file: &&File| lines.iter().any(|line| line.contains(&file.name));
        let mut files: Vec<_> = layout.files().filter(is_included).cloned().collect();
        let bytes = lines.join("\n").into_bytes();
        files.push(File { name: "gavel-opening.cpp".into(), bytes, is_source: true });
        let included = layout.included.digest();
        let key = Digest::of_value(&("opening", self.identity(), &files, included));
        *toolbox.pch.openings.entry(key).get_or_init(|| {
            let mut ledger = toolbox.cache.ledger(key);
            if ledger.get::<bool>(key).is_some() {
                return true;
            }
            let compiled = toolbox.in_draft(|folder| {
                layout::write(layout.included_files(self.language).iter().chain(&files), folder)?;
                let step = Step {
                    sources: layout::sources(files.last()),
                    output: "opening.o",
                    flags: vec!["-fsyntax-only".into()],
                    ..Step::default()
                };
                self.run(worker, folder, step)
            });
            if compiled.is_ok() {
                ledger.put(key, &true);
            }
            compiled.is_ok()
        })
    }

    fn header_key(&self) -> Digest {
        Digest::of_value(&(HEADER, self.identity()))
    }

    /// Calls `work` with a header in the cache that is yet to be verified, and verifies it meanwhile:
    /// it has over 100 MB to hash. Gives nothing unless there was one, and it was whole.
    fn while_verifying<T>(&self, work: impl FnOnce(PathBuf) -> T) -> Option<T> {
        let cache = &self.toolbox.cache;
        let key = self.header_key();
        let known = self.toolbox.pch.folders.entry(key);
        let folder = cache.unverified_folder(key).filter(|_| known.get().is_none())?;
        thread::scope(|scope| {
            let verify = || cache.folder(key).map(|whole| known.set(Some(whole))).is_some();
            let verifying = thread::Builder::new().spawn_scoped(scope, verify).ok()?;
            let value = work(folder);
            verifying.join().ok()?.then_some(value)
        })
    }

    /// The folder with the header, built now if enough compiles are to come.
    fn header(&self, worker: &mut Worker) -> Option<PathBuf> {
        let toolbox = self.toolbox;
        if let Some(known) = toolbox.pch.folders.entry(self.header_key()).get() {
            return known.clone();
        }
        match toolbox.pch.users.load(Ordering::Relaxed) {
            // This is one of the problem's own programs, which are compiled only once.
            0 => None,
            1..PAYS_FROM => {
                toolbox.pch.missed.get_or_init(|| self.language.clone());
                None
            }
            _ => self.build_header(worker),
        }
    }

    fn build_header(&self, worker: &mut Worker) -> Option<PathBuf> {
        let toolbox = self.toolbox;
        let key = self.header_key();
        // While one worker builds it, the others do better to go on without.
        if toolbox.pch.is_being_built.swap(true, Ordering::Relaxed) {
            return None;
        }
        let built = toolbox.cached(key, |folder| {
            // A second `#include` cannot use the precompiled form, and finds this in its place.
            let forward = File {
                name: HEADER.into(),
                bytes: format!("#include_next <{HEADER}>\n").into(),
                is_source: false,
            };
            let source = File {
                name: "all.hpp".into(),
                bytes: format!("#include <{HEADER}>\n").into(),
                is_source: true,
            };
            layout::write([&source], folder)?;
            let step = Step {
                sources: layout::sources([&source]),
                output: "all.gch",
                flags: vec!["-c".into()],
                ..Step::default()
            };
            self.run(worker, folder, step)?;
            layout::write([&forward], folder)?;
            let moved =
                std::fs::rename(folder.join("all.gch"), folder.join(format!("{HEADER}.gch")));
            Ok(moved.cannot_on("write", folder)?)
        });
        if matches!(built, Err(Failure::Source(_))) {
            toolbox.cache.ledger(key).put(key, &History::Failed);
        }
        let folder = toolbox.pch.folders.entry(key).get_or_init(|| built.ok()).clone();
        toolbox.pch.is_being_built.store(false, Ordering::Relaxed);
        folder
    }
}

fn first_source<'a>(step: &Step, layout: &'a Layout) -> Option<&'a File> {
    let first = step.sources.first()?;
    layout.files().find(|file| layout::argument(&file.name) == *first)
}
