//! A validator of either kind: a built-in problem's, or a program of the package's own.

use std::borrow::Cow;

use crate::base::error::{Error, Result};
use crate::base::text;
use crate::builtin::{self, Builtin};
use crate::cache::Digest;
use crate::grade::Harness;
use crate::judge::JuryTool;
use crate::problem::{Problem, Test, TestData, Tool};
use crate::toolchain::Worker;

pub(crate) enum Validator<'a> {
    Builtin(&'static dyn Builtin, &'a str),
    Own(Box<JuryTool>, &'a Tool),
}

impl<'a> Validator<'a> {
    /// Builds all that `problem` has.
    pub(crate) fn all(harness: &Harness, problem: &'a Problem) -> Vec<Result<Self>> {
        let builtin = problem
            .builtin
            .as_deref()
            .and_then(|name| builtin::find(name).map(|builtin| Ok(Self::Builtin(builtin, name))));
        let own = harness.for_each(&Vec::from_iter(&problem.validators), |worker, &tool| {
            Ok(Self::Own(Box::new(harness.build_validator(worker, problem, tool)?), tool))
        });
        builtin.into_iter().chain(own).collect()
    }

    /// The digest of all that decides what it says of an input.
    pub(crate) fn identity(&self, harness: &Harness) -> Result<Digest> {
        match self {
            Self::Builtin(_, name) => harness.builtin_identity(name),
            Self::Own(built, _) => Ok(built.identity()),
        }
    }

    /// Whether its objection can depend on the subtask.
    pub(crate) fn is_told_the_subtask(&self) -> bool {
        match self {
            Self::Builtin(..) => true,
            Self::Own(built, _) => built.is_told_the_subtask(),
        }
    }

    /// Whether it looks at the tests of `subtask` at all.
    pub(crate) fn serves(&self, subtask: &str) -> bool {
        match self {
            Self::Builtin(..) => true,
            Self::Own(_, Tool { subtasks, .. }) => {
                subtasks.is_empty() || subtasks.iter().any(|name| name == subtask)
            }
        }
    }

    /// What is wrong with the input of `test`, as a test of `subtask`.
    pub(crate) fn objection(
        &self,
        worker: &mut Worker,
        problem: &Problem,
        test: &Test,
        subtask: &str,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Option<String>> {
        match self {
            Self::Builtin(builtin, _) => {
                let validated = builtin.validate(&input_of(problem, test)?, subtask);
                Ok(validated.err().map(|error| error.to_string()))
            }
            Self::Own(built, _) => built.objection(worker, problem, test, subtask, wanted),
        }
    }
}

/// The input of `test`, as a program gets it.
pub(crate) fn input_of<'a>(problem: &Problem, test: &'a Test) -> Result<Cow<'a, [u8]>> {
    let TestData::Files { input, .. } = &test.data else {
        return Err(Error::new(format!("the test {} is not made yet", test.name)));
    };
    let bytes = input.read()?;
    if !problem.verbatim
        && let Cow::Owned(cleaned) = text::clean(&bytes)
    {
        return Ok(cleaned.into());
    }
    Ok(bytes)
}
