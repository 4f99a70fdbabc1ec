//! The ways to run a test. Each has a file in `judge`.

use serde::{Deserialize, Serialize};

use super::{Protocol, Tool, require_inside};

/// The most copies of a solution that one manager talks to.
pub(crate) const MOST_PROCESSES: usize = 64;

/// The most runs that one test may take.
pub(crate) const MOST_PASSES: usize = 1000;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Task {
    /// One run reads the input and writes the output.
    Batch(NamedFiles),
    /// The solution talks to this interactor, on its standard streams.
    Interactive(Tool),
    Communication(Communication),
    MultiPass(MultiPass),
    /// The program runs as `prog 0 FILE` on the input, and then as `prog 1 FILE` without it.
    TwoSteps,
    /// The submission is the outputs. A jury's program is run as in a batch task.
    OutputOnly {
        /// In a contest, an output that is missing is taken from the submission before.
        carries_over: bool,
        /// What a jury's program reads and writes.
        files: NamedFiles,
    },
}

/// Files in the working folder, in place of the standard streams.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct NamedFiles {
    pub input: Option<String>,
    pub output: Option<String>,
    /// A program may spell them in another case, as it could on Windows.
    pub in_any_case: bool,
}

impl NamedFiles {
    pub(crate) fn new(input: Option<String>, output: Option<String>) -> Self {
        Self { input, output, in_any_case: false }
    }
}

/// Copies of the solution talk to a manager, in the CMS or the SIO2 protocol.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Communication {
    pub manager: Tool,
    /// How many copies run at once.
    pub processes: usize,
    pub channel: Channel,
    /// What the manager prints is no score, but the output that is compared or checked.
    pub is_checked: bool,
}

/// How the solution reaches its manager.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Channel {
    /// The solution uses its standard input and output.
    #[default]
    Stdio,
    /// Two FIFOs, named in its arguments: the one to read, then the one to write.
    Fifo,
    /// Two FIFOs, which both sides use the other way round, as older CMS tasks do.
    #[serde(rename = "reversed-fifo")]
    ReversedFifo,
}

/// The solution runs several times, each on what the pass before led to.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct MultiPass {
    /// A Kattis checker or interactor asks for each further pass, up to this many. With any other
    /// there are exactly this many, and the output of one is the input of the next.
    pub passes: usize,
    pub interactor: Option<Tool>,
    /// The interactor takes part in the first pass only.
    pub interacts_once: bool,
}

/// Whether a submitted output counts for a test of a task that takes programs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Outputs {
    #[default]
    No,
    /// The file if there is one, else the program.
    Optional,
    Only,
}

impl Default for Task {
    fn default() -> Self {
        Self::Batch(NamedFiles::default())
    }
}

impl Task {
    /// Its name, as the manifest's `kind` has it.
    pub(crate) fn kind(&self) -> &'static str {
        match self {
            Self::Batch(_) => "batch",
            Self::Interactive(_) => "interactive",
            Self::Communication(_) => "communication",
            Self::MultiPass(_) => "multi-pass",
            Self::TwoSteps => "two-steps",
            Self::OutputOnly { .. } => "output-only",
        }
    }

    /// The program that talks to the solution: an interactor or a manager.
    pub(crate) fn interactor(&self) -> Option<&Tool> {
        match self {
            Self::Interactive(tool) => Some(tool),
            Self::Communication(task) => Some(&task.manager),
            Self::MultiPass(task) => task.interactor.as_ref(),
            Self::Batch(_) | Self::TwoSteps | Self::OutputOnly { .. } => None,
        }
    }

    pub(crate) fn interactor_mut(&mut self) -> Option<&mut Tool> {
        match self {
            Self::Interactive(tool) => Some(tool),
            Self::Communication(task) => Some(&mut task.manager),
            Self::MultiPass(task) => task.interactor.as_mut(),
            Self::Batch(_) | Self::TwoSteps | Self::OutputOnly { .. } => None,
        }
    }

    pub(crate) fn is_output_only(&self) -> bool {
        matches!(self, Self::OutputOnly { .. })
    }

    /// The files that a program uses in place of its standard streams, if this kind can name any.
    pub(crate) fn named_files(&self) -> Option<&NamedFiles> {
        match self {
            Self::Batch(files) | Self::OutputOnly { files, .. } => Some(files),
            Self::Interactive(_) | Self::Communication(_) | Self::MultiPass(_) | Self::TwoSteps => {
                None
            }
        }
    }

    /// Says what is wrong with the task, if it cannot be run.
    pub(crate) fn validate(&self) -> Result<(), String> {
        if let Some(NamedFiles { input, output, in_any_case: _ }) = self.named_files() {
            for name in input.iter().chain(output) {
                require_inside(name)?;
            }
        }
        let protocol = self.interactor().map(|tool| tool.protocol);
        match self {
            Self::Communication(Communication { processes, .. })
                if !(1..=MOST_PROCESSES).contains(processes) =>
            {
                Err(format!("a manager talks to 1 to {MOST_PROCESSES} processes, not {processes}"))
            }
            Self::MultiPass(MultiPass { passes, .. }) if !(2..=MOST_PASSES).contains(passes) => {
                Err(format!("a multi-pass task has 2 to {MOST_PASSES} passes, not {passes}"))
            }
            Self::Interactive(_) | Self::MultiPass(_)
                if protocol.is_some_and(Protocol::has_managers) =>
            {
                Err(format!("a manager cannot serve a task of the kind {}", self.kind()))
            }
            _ if protocol == Some(Protocol::Lemon) => {
                Err("Lemon's protocol has no interactors".into())
            }
            _ => Ok(()),
        }
    }
}
