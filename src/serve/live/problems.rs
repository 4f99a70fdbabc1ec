//! The problems as the server offers them: prepared once, until the jury rejudges.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use axum::body::Bytes;

use crate::base::error::{Error, Result};
use crate::base::sync::{Memo, lock};
use crate::base::watch::Stamp;
use crate::grade::{Harness, Listener, Prepared};
use crate::package::ProblemSet;
use crate::problem::Problem;
use crate::toolchain::{Language, Languages};

pub(in crate::serve) struct Problems {
    pub set: ProblemSet,
    /// There is one for each problem of the set.
    pub each: Vec<Offered>,
}

pub(in crate::serve) struct Offered {
    /// A problem whose tests cannot be made stops no other.
    pub prepared: Result<Arc<Prepared>>,
    /// Why it cannot be judged, if it cannot.
    pub fault: Option<Error>,
    pub table: Languages,
    /// The names of the languages that can be judged.
    installed: Vec<String>,
    /// Grading reads these files. The stamp says how they were when they were last found unchanged.
    files: Vec<PathBuf>,
    stamp: Mutex<Stamp>,
    /// Downloads are kept by their paths, since every contestant asks for them in the same minute.
    pub downloads: Memo<String, Result<Bytes>>,
    pub statements: Memo<usize, Result<String>>,
}

impl Problems {
    /// With `remote` workers, any language may be installed somewhere.
    pub(super) fn prepare(
        set: ProblemSet,
        harness: &Harness,
        remote: bool,
        listener: Listener,
    ) -> Result<Self> {
        let mut each = Vec::new();
        for problem in &set.problems {
            let files = files_of(problem);
            let stamp = Mutex::new(Stamp::of(&files));
            let prepared = harness.prepare(problem.clone(), listener);
            let prepared = prepared.and_then(|ready| ready.digest(harness).map(|_| ready));
            // Now, so that a checker which does not compile is known before the contest.
            let build_tools = |ready: Arc<Prepared>| match remote {
                true => Ok(()),
                false => harness.with_worker(|worker| ready.judge(harness, worker).map(drop)),
            };
            let fault = prepared.clone().and_then(build_tools).err();
            if harness.is_interrupted() {
                return Err(Error::interrupted());
            }
            let table = Languages::with(&problem.languages)?;
            let can_judge = |it: &&Language| remote || harness.require_language(it).is_ok();
            let installed =
                table.all().iter().filter(can_judge).map(|it| it.name.clone()).collect();
            each.push(Offered {
                prepared,
                fault,
                table,
                installed,
                files,
                stamp,
                downloads: Memo::default(),
                statements: Memo::default(),
            });
        }
        Ok(Self { set, each })
    }

    /// Gives the problem with its tests made and its limits known, unless that failed.
    pub(in crate::serve) fn get(&self, problem: usize) -> &Problem {
        match &self.each[problem].prepared {
            Ok(prepared) => prepared,
            Err(_) => &self.set.problems[problem],
        }
    }

    /// Each problem that cannot be judged, by its name, and why.
    pub(in crate::serve) fn faults(&self) -> impl Iterator<Item = (&str, &Error)> {
        let named = self.set.problems.iter().zip(&self.each);
        named.filter_map(|(problem, offered)| Some((&*problem.name, offered.fault.as_ref()?)))
    }

    pub(in crate::serve) fn take_outputs(&self) -> bool {
        self.set.problems.iter().any(Problem::takes_outputs)
    }

    /// Lists the languages that some problem offers, in the order in which they claim extensions.
    pub(in crate::serve) fn languages(&self) -> Vec<&Language> {
        let mut seen = HashSet::new();
        let all = self.each.iter().flat_map(Offered::languages);
        all.filter(|language| seen.insert(&language.name)).collect()
    }
}

impl Offered {
    pub(in crate::serve) fn languages(&self) -> impl Iterator<Item = &Language> {
        self.table.all().iter().filter(|language| self.installed.contains(&language.name))
    }

    /// If it has, a result would be filed as that of tests which it did not come from.
    pub(super) fn has_changed(&self, harness: &Harness) -> bool {
        let Ok(prepared) = &self.prepared else { return false };
        let now = Stamp::of(&self.files);
        if now == *lock(&self.stamp) {
            return false;
        }
        // A file that was only touched or copied must hold no verdict up.
        let digest = Prepared::new(Problem::clone(prepared)).digest(harness);
        if digest != prepared.digest(harness) {
            return true;
        }
        *lock(&self.stamp) = now;
        false
    }
}

fn files_of(problem: &Problem) -> Vec<PathBuf> {
    let mut files = Vec::new();
    let Ok(()) = problem.clone().visit_files(&mut |_, blob| {
        files.extend(blob.path().map(PathBuf::from));
        Ok::<_, std::convert::Infallible>(())
    });
    files
}
