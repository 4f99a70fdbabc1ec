//! A program that a search tries to make fail.

use std::sync::{Arc, OnceLock};

use crate::base::error::Result;
use crate::cache::Digest;
use crate::grade::{Harness, ProgramKind};
use crate::problem::Problem;
use crate::toolchain::{Failure, Program};

/// It is built only once a run is wanted that the cache does not have.
pub(crate) struct LazyProgram {
    /// What its runs are remembered under.
    pub digest: Digest,
    kind: ProgramKind,
    program: OnceLock<Result<Option<Arc<Program>>>>,
}

impl LazyProgram {
    pub(crate) fn new(digest: Digest, kind: ProgramKind) -> Self {
        Self { digest, kind, program: OnceLock::new() }
    }

    /// There is none if it does not compile.
    pub(super) fn built(
        &self,
        harness: &Harness,
        problem: &Problem,
    ) -> Result<Option<Arc<Program>>> {
        let build = || match harness
            .with_worker(|worker| harness.build_program(worker, problem, &self.kind))
        {
            Ok(program) => Ok(Some(Arc::new(program))),
            Err(Failure::Source(_)) => Ok(None),
            Err(Failure::Judge(error)) => Err(error),
        };
        self.program.get_or_init(build).clone()
    }
}
