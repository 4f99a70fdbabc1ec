//! A precompiled `bits/stdc++.h`, which is most of the work in a typical C++ compile.

pub(super) mod preamble;

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::thread;

use serde::{Deserialize, Serialize};

use super::build::compiler::{Compiler, Step};
use super::build::layout::{self, File, Layout};
use super::{Failure, Language, Toolbox, Worker};
use crate::base::error::{Context, Result};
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

impl Toolbox {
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
        self.header_users.store(users, Ordering::Relaxed);
        (users >= PAYS_FROM).then_some(uses)
    }

    /// Announces sources that come one by one, and so many that the header pays.
    pub(crate) fn expect_many(&self) {
        self.header_users.store(usize::MAX, Ordering::Relaxed);
    }

    /// The language to precompile the header for, after a grading that went without it. That pays if
    /// more are to come: if the caller `expects_more`, or if this was not the first.
    pub(crate) fn header_due(&self, expects_more: bool) -> Option<Language> {
        let language = self.missed_header.get()?;
        let key = Compiler::new(self, language).ok()?.header_key();
        let mut ledger = self.cache.ledger(key);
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
    pub(crate) fn precompile_header(&self, worker: &mut Worker, language: &Language) -> Result<()> {
        Compiler::new(self, language)?.build_header(worker);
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
                let mut quick = step.clone();
                quick.flags.extend(["-I".into(), header.clone().into()]);
                if route == Route::Ahead {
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
        let first = step.sources.first().filter(|_| self.language.name == "cpp")?;
        let source = files.iter().find(|file| layout::argument(&file.name) == *first)?;
        // `-include` would reach the other sources too.
        preamble::route(&source.bytes, Some(&files))
            .filter(|&route| route == Route::InPlace || step.sources.len() == 1)
    }

    fn header_key(&self) -> Digest {
        Digest::of_value(&(HEADER, self.identity()))
    }

    /// Calls `work` with a header in the cache that is yet to be verified, and verifies it meanwhile:
    /// it has over 100 MB to hash. Gives nothing unless there was one, and it was whole.
    fn while_verifying<T>(&self, work: impl FnOnce(PathBuf) -> T) -> Option<T> {
        let cache = &self.toolbox.cache;
        let key = self.header_key();
        let known = self.toolbox.precompiled.entry(key);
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
        if let Some(known) = toolbox.precompiled.entry(self.header_key()).get() {
            return known.clone();
        }
        match toolbox.header_users.load(Ordering::Relaxed) {
            // This is one of the problem's own programs, which are compiled only once.
            0 => None,
            1..PAYS_FROM => {
                toolbox.missed_header.get_or_init(|| self.language.clone());
                None
            }
            _ => self.build_header(worker),
        }
    }

    fn build_header(&self, worker: &mut Worker) -> Option<PathBuf> {
        let toolbox = self.toolbox;
        let key = self.header_key();
        // While one worker builds it, the others do better to go on without.
        if toolbox.building_header.swap(true, Ordering::Relaxed) {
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
        let folder = toolbox.precompiled.entry(key).get_or_init(|| built.ok()).clone();
        toolbox.building_header.store(false, Ordering::Relaxed);
        folder
    }
}
