//! A precompiled `bits/stdc++.h`, which is most of the work in a typical C++ compile.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;

use super::compiler::{Compiler, Step};
use super::layout::{self, File, Layout};
use super::preamble::{self, HEADER, Route};
use super::{Failure, Toolbox, Worker};
use crate::cache::Digest;
use crate::problem::Source;

/// Building it takes as long as it saves on this many compiles.
const PAYS_FROM: usize = 3;

/// Only this many sources are looked at beforehand.
const FORESEEN: usize = 200;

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
        if let Some(route) = self.route(&step, layout)
            && let Some(header) = self.precompiled(worker)
        {
            let mut quick = step.clone();
            quick.flags.extend(["-I".into(), header.clone().into()]);
            if route == Route::Ahead {
                quick.flags.extend(["-include", HEADER].map(Into::into));
            }
            quick.read.push(header);
            // Only the plain compile may reject a source, so that the header can never cost a verdict.
            if self.run(worker, folder, quick).is_ok() {
                return Ok(());
            }
        }
        self.run(worker, folder, step)
    }

    /// The way to the header for the first source of `step`.
    fn route(&self, step: &Step, layout: &Layout) -> Option<Route> {
        if layout.included.files.contains_key(HEADER) {
            return None;
        }
        let files: Vec<_> = layout.files().collect();
        let first = step.sources.first().filter(|_| self.language.name == "cpp")?;
        let source = files.iter().find(|file| layout::argument(&file.name) == *first)?;
        // `-include` would reach the other sources too.
        preamble::route(&source.bytes, Some(&files))
            .filter(|&route| route == Route::InPlace || step.sources.len() == 1)
    }

    /// The folder with the header, built now if enough compiles are to come.
    fn precompiled(&self, worker: &mut Worker) -> Option<PathBuf> {
        if std::env::var_os("GAVEL_NO_PCH").is_some() {
            return None;
        }
        let toolbox = self.toolbox;
        let key = Digest::of_value(&(HEADER, self.identity()));
        let header = toolbox.precompiled.entry(key);
        if let Some(known) = header.get() {
            return known.clone();
        }
        if toolbox.header_users.load(Ordering::Relaxed) < PAYS_FROM {
            return toolbox
                .cache
                .folder(key)
                .and_then(|folder| header.get_or_init(|| Some(folder)).clone());
        }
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
            Ok(crate::error::Context::cannot_on(moved, "write", folder)?)
        });
        let folder = header.get_or_init(|| built.ok()).clone();
        toolbox.building_header.store(false, Ordering::Relaxed);
        folder
    }
}
