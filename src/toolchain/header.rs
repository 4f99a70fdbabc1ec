//! A precompiled `bits/stdc++.h`, which is most of the work in a typical C++ compile.

use std::path::{Path, PathBuf};
use std::sync::atomic::Ordering;
use std::time::SystemTime;

use serde::{Deserialize, Serialize};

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

/// What the cache remembers of a header that it does not have.
#[derive(Serialize, Deserialize)]
enum History {
    /// A compile went without it then.
    MissedAt(SystemTime),
    /// It could not be built, and a lone source is not to wait for another try.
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

    /// The folder with the header, built now if enough compiles are likely to come.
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
            if let Some(folder) = toolbox.cache.folder(key) {
                return header.get_or_init(|| Some(folder)).clone();
            }
            if !self.was_missed_before(key) {
                return None;
            }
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
        if matches!(built, Err(Failure::Source(_))) {
            toolbox.cache.ledger(key).put(key, &History::Failed);
        }
        let folder = header.get_or_init(|| built.ok()).clone();
        toolbox.building_header.store(false, Ordering::Relaxed);
        folder
    }

    /// Whether an earlier grading went without the header `key`, which shows that somebody is editing
    /// and grading in turn. If none did, notes that this one does.
    fn was_missed_before(&self, key: Digest) -> bool {
        let toolbox = self.toolbox;
        // The problem's own programs are compiled once, and are no sign of more to come.
        if toolbox.header_users.load(Ordering::Relaxed) == 0 {
            return false;
        }
        let mut ledger = toolbox.cache.ledger(key);
        match ledger.get(key) {
            Some(History::MissedAt(time)) if time < toolbox.opened_at => true,
            Some(History::Failed) => false,
            _ => {
                ledger.put(key, &History::MissedAt(SystemTime::now()));
                false
            }
        }
    }
}
