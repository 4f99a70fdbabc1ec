//! Small changes to a source, of the kinds that contestants make by mistake.

#[cfg(feature = "mutants")]
mod c;
#[cfg(feature = "mutants")]
mod common;
#[cfg(feature = "mutants")]
mod python;
mod switch;
#[cfg(all(test, feature = "mutants"))]
mod tests;

use std::ops::Range;

pub(super) use switch::{VARIABLE, with_switches};

use crate::check::ChangedLine;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Syntax {
    C,
    Cpp,
    Python,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Mutation {
    /// The changes come in the order of the source. There are several where a type and its formats go
    /// together.
    pub changes: Vec<Change>,
    /// Present if it can be turned on at run time.
    pub switch: Option<Switch>,
}

#[derive(Clone, Debug, PartialEq)]
pub(super) struct Change {
    pub range: Range<usize>,
    pub text: String,
}

/// An expression of C or C++ that holds the whole of a mutation.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Switch {
    pub expression: Range<usize>,
    /// What goes before each form of the expression, so that the two have one type.
    pub cast: &'static str,
    /// Where the outermost declaration around it begins.
    pub declaration: usize,
}

impl Syntax {
    /// Finds the grammar of the language with this name in the table.
    pub(super) fn of(language: &str) -> Option<Self> {
        match language {
            "c" => Some(Self::C),
            "cpp" => Some(Self::Cpp),
            "python" | "pypy" | "python2" => Some(Self::Python),
            _ => None,
        }
    }

    /// Every mutation of `source`, the kinds in turn, so that the first few are of all kinds.
    #[cfg(feature = "mutants")]
    pub(super) fn mutations(self, source: &str) -> Vec<Mutation> {
        let (grammar, visit): (_, fn(&mut common::Mutator, tree_sitter::Node)) = match self {
            Self::C => (tree_sitter_c::LANGUAGE, c::mutate),
            Self::Cpp => (tree_sitter_cpp::LANGUAGE, c::mutate),
            Self::Python => (tree_sitter_python::LANGUAGE, python::mutate),
        };
        let mut parser = tree_sitter::Parser::new();
        parser.set_language(&grammar.into()).expect("the grammars suit this tree-sitter");
        let Some(tree) = parser.parse(source, None) else { return Vec::new() };
        let mut mutator = common::Mutator::new(self, source);
        visit(&mut mutator, tree.root_node());
        mutator.finish()
    }

    /// There is no parser in this build, and the command line has said so.
    #[cfg(not(feature = "mutants"))]
    pub(super) fn mutations(self, _source: &str) -> Vec<Mutation> {
        Vec::new()
    }
}

impl Mutation {
    /// The whole of `source`, changed.
    pub(super) fn apply(&self, source: &str) -> String {
        self.apply_within(source, 0..source.len())
    }

    fn apply_within(&self, source: &str, part: Range<usize>) -> String {
        let mut changed = String::new();
        let mut copied = part.start;
        for Change { range, text } in &self.changes {
            if part.start <= range.start && range.end <= part.end {
                changed += &source[copied..range.start];
                changed += text;
                copied = range.end;
            }
        }
        changed + &source[copied..part.end]
    }

    /// Lines that one change spans are given as one.
    pub(super) fn changed_lines(&self, source: &str) -> Vec<ChangedLine> {
        let mut spans: Vec<Range<usize>> = Vec::new();
        for Change { range, .. } in &self.changes {
            let start = source[..range.start].rfind('\n').map_or(0, |at| at + 1);
            let end = source[range.end..].find('\n').map_or(source.len(), |at| range.end + at);
            match spans.last_mut() {
                Some(last) if start <= last.end => last.end = end,
                _ => spans.push(start..end),
            }
        }
        let one_line = |text: &str| text.lines().map(str::trim).collect::<Vec<_>>().join(" ");
        let line = |span: Range<usize>| ChangedLine {
            line: 1 + source[..span.start].matches('\n').count(),
            before: one_line(&source[span.clone()]),
            after: one_line(&self.apply_within(source, span)),
        };
        spans.into_iter().map(line).collect()
    }
}
