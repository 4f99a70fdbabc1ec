//! A parsed script.

use std::cell::{OnceCell, RefCell};
use std::cmp::Ordering;

use super::pattern::Pattern;
use super::value::{Operator, Value};

pub(crate) struct Script {
    pub(super) statements: Vec<Statement>,
    /// Indexed by [`Slot`].
    pub(super) variables: Vec<Declaration>,
}

/// The number of a variable, in the order of first mention.
pub(super) type Slot = usize;

pub(super) struct Declaration {
    pub name: String,
    /// Whether any command assigns to it.
    pub is_assigned: bool,
}

pub(super) struct Statement {
    pub command: Command,
    pub line: usize,
    /// As it is written, without the block that it opens.
    pub text: String,
}

pub(super) enum Command {
    Space,
    Newline,
    Eof,
    Int {
        range: Range,
        into: Option<Reference>,
    },
    Float {
        range: Range,
        decimals: Option<Range>,
        notation: Notation,
        into: Option<Reference>,
    },
    String(Expr),
    /// `compiled` keeps the pattern that was used last.
    Regex {
        pattern: Expr,
        compiled: RefCell<Option<Box<Pattern>>>,
        into: Option<Reference>,
    },
    Assert(Test),
    Set(Vec<(Reference, Expr)>),
    Unset(Vec<Slot>),
    Loop(Loop),
    If {
        test: Test,
        then: Vec<Statement>,
        otherwise: Vec<Statement>,
    },
}

/// Both ends belong to it.
pub(super) struct Range {
    pub low: Expr,
    pub high: Expr,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Notation {
    Any,
    Fixed,
    Scientific,
}

pub(super) struct Loop {
    pub counter: Option<Reference>,
    pub rounds: Rounds,
    pub separator: Option<Box<Statement>>,
    pub body: Vec<Statement>,
}

pub(super) enum Rounds {
    Times(Expr),
    While(Test),
}

/// `n`, or `a[i, j]`.
pub(super) struct Reference {
    pub slot: Slot,
    pub indices: Vec<Expr>,
}

pub(super) enum Expr {
    Literal(Value),
    Variable(Reference),
    Length(Box<Expr>),
    /// Worked out from left to right. As a list, a long sum does not make the tree deep.
    Chain {
        first: Box<Expr>,
        rest: Vec<(Operator, Expr)>,
    },
    /// Names no variable, as in `10^9`, and so is worked out only once.
    Constant {
        expr: Box<Expr>,
        value: OnceCell<Value>,
    },
}

pub(super) enum Test {
    Compare {
        left: Expr,
        comparison: Comparison,
        right: Expr,
    },
    Not(Box<Test>),
    /// From left to right: `&&` binds no tighter than `||`.
    Chain {
        first: Box<Test>,
        rest: Vec<(Connective, Test)>,
    },
    IsEof,
    Match(Expr),
    Unique(Vec<Slot>),
    InArray {
        value: Expr,
        array: Slot,
    },
}

/// Whether an order passes, such as [`Ordering::is_le`] for `<=`.
pub(super) type Comparison = fn(Ordering) -> bool;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Connective {
    And,
    Or,
}
