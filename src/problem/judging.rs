//! How a problem tells right output from wrong.

use serde::{Deserialize, Serialize};

use super::Source;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Checking {
    Compare(Comparison),
    /// There is one at least. Each must accept the output, and the least score counts.
    Checkers(Vec<Tool>),
}

impl Checking {
    pub(crate) fn by_checker(checker: Tool) -> Self {
        Self::Checkers(vec![checker])
    }

    pub(crate) fn checkers(&self) -> &[Tool] {
        match self {
            Self::Compare(_) => &[],
            Self::Checkers(tools) => tools,
        }
    }

    pub(crate) fn checkers_mut(&mut self) -> &mut [Tool] {
        match self {
            Self::Compare(_) => &mut [],
            Self::Checkers(tools) => tools,
        }
    }

    pub(crate) fn comparison(&self) -> Option<Comparison> {
        if let Self::Compare(comparison) = self { Some(*comparison) } else { None }
    }
}

/// Gavel's own comparing of an output with the answer.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Comparison {
    pub mode: CompareMode,
    /// ASCII letters only.
    pub ignore_case: bool,
    pub tolerance: Option<Tolerance>,
    pub dialect: Dialect,
}

/// Whose program a comparison follows where they differ, as at the very edge of a tolerance.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub(crate) enum Dialect {
    #[default]
    Gavel,
    /// Testlib's standard checkers.
    Testlib,
    /// Kattis's default output validator.
    Kattis,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum CompareMode {
    /// The same tokens, whatever the whitespace between them.
    #[default]
    Tokens,
    /// The same tokens on each line; blank lines at the end do not count.
    Lines,
    /// The same tokens and the same whitespace.
    Exact,
    /// The same tokens on each line that is not blank.
    NonblankLines,
    /// The same lines, but for whitespace at their ends.
    TrimmedLines,
    /// The same lines, with any line ends; empty lines may follow.
    ExactLines,
    /// As `diff -b` has it: the same lines, but for the amount of whitespace.
    SpacedLines,
    /// The same lines of tokens, in any order.
    SortedLines,
    SortedTokens,
    /// The same characters other than whitespace, in any order.
    Characters,
    /// Each right line earns its share.
    LineShare,
}

impl CompareMode {
    /// Whether it is decided as the output comes, in constant memory.
    pub(crate) fn is_streamed(self) -> bool {
        matches!(self, Self::Tokens | Self::Lines | Self::Exact)
    }
}

/// A number passes if it is within either bound of the answer. A bound that does not apply is 0.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Tolerance {
    pub absolute: f64,
    pub relative: f64,
}

/// Whose conventions a checker, interactor or validator follows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Protocol {
    Testlib,
    Cms,
    Kattis,
    Sio2,
    Lemon,
    /// DMOJ's own, and the three others that it knows.
    Dmoj,
    DmojTestlib,
    Coci,
    Peg,
}

impl Protocol {
    /// Whether its interactor manages copies of the solution, and has the input on its own stdin.
    pub(crate) fn has_managers(self) -> bool {
        matches!(self, Self::Cms | Self::Sio2)
    }
}

/// Among a validator's arguments, this stands for a file with the input.
pub(crate) const INPUT_ARGUMENT: &str = "{input}";

/// A checker, interactor or validator of the problem's own.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Tool {
    pub source: Source,
    pub protocol: Protocol,
    /// Passed after the arguments that the protocol gives; in DMOJ's protocols, in their place.
    pub args: Vec<String>,
    /// The subtasks, by name, whose tests a validator is for. If there are none, it is for all.
    pub subtasks: Vec<String>,
}

impl Tool {
    pub(crate) fn new(source: Source, protocol: Protocol) -> Self {
        Self { source, protocol, args: Vec::new(), subtasks: Vec::new() }
    }
}
