//! Tokens to a script, by recursive descent.

use std::cmp::Ordering;
use std::collections::HashMap;

use super::DEEPEST;
use super::lexer::{self, Token, TokenKind};
use super::syntax::{
    Command, Comparison, Connective, Declaration, Expr, Loop, Notation, Range, Reference, Rounds,
    Script, Slot, Statement, Test,
};
use super::value::{Operator, Value};
use crate::base::error::{Error, Result};
use crate::base::text::{escape, shorten};

const LARGEST_SCRIPT: usize = 1 << 20;

const COMPARISONS: [(&str, Comparison); 6] = [
    ("<", Ordering::is_lt),
    ("<=", Ordering::is_le),
    (">", Ordering::is_gt),
    (">=", Ordering::is_ge),
    ("==", Ordering::is_eq),
    ("!=", Ordering::is_ne),
];
const CONNECTIVES: [(&str, Connective); 2] = [("&&", Connective::And), ("||", Connective::Or)];

/// From those that bind least to the one that binds most.
const OPERATORS: [&[(&str, Operator)]; 3] = [
    &[("+", Operator::Add), ("-", Operator::Subtract)],
    &[("*", Operator::Multiply), ("/", Operator::Divide), ("%", Operator::Remainder)],
    &[("^", Operator::Power)],
];
const SUM: usize = 0;
const POWER: usize = 2;

struct Parser<'a> {
    text: &'a [u8],
    tokens: Vec<Token>,
    next: usize,
    depth: usize,
    slots: HashMap<&'a [u8], Slot>,
    variables: Vec<Declaration>,
}

/// An error has its line.
pub(crate) fn parse(text: &[u8]) -> Result<Script> {
    if text.len() > LARGEST_SCRIPT {
        return Err(Error::new("the script is larger than 1 MiB"));
    }
    let mut parser = Parser {
        text,
        tokens: lexer::tokens(text)?,
        next: 0,
        depth: 0,
        slots: HashMap::new(),
        variables: Vec::new(),
    };
    let statements = parser.statements()?;
    match parser.token().kind {
        TokenKind::EndOfScript => Ok(Script { statements, variables: parser.variables }),
        _ => Err(parser.expected("a command")),
    }
}

/// Commands.
impl Parser<'_> {
    /// Up to an `END`, an `ELSE` or the end of the script.
    fn statements(&mut self) -> Result<Vec<Statement>> {
        let mut statements = Vec::new();
        while !matches!(self.token().kind, TokenKind::Word("END" | "ELSE") | TokenKind::EndOfScript)
        {
            let mut statement = self.statement()?;
            match &mut statement.command {
                Command::Loop(Loop { body, .. }) => *body = self.nested(Self::statements)?,
                Command::If { then, otherwise, .. } => {
                    *then = self.nested(Self::statements)?;
                    if self.take("ELSE") {
                        *otherwise = self.nested(Self::statements)?;
                    }
                }
                _ => {}
            }
            if opens_block(&statement) && !self.take("END") {
                return Err(self.expected(&format!("the `END` of line {}", statement.line)));
            }
            statements.push(statement);
        }
        Ok(statements)
    }

    /// A command, without the block that it opens.
    fn statement(&mut self) -> Result<Statement> {
        let line = self.token().line;
        let start = self.token().span.start;
        let command = self.command()?;
        let text = &self.text[start..self.tokens[self.next - 1].span.end];
        Ok(Statement { command, line, text: shorten(&escape(text), 80) })
    }

    fn command(&mut self) -> Result<Command> {
        let arguments: fn(&mut Self) -> Result<Command> = match self.token().kind.clone() {
            _ if self.take("SPACE") => return Ok(Command::Space),
            _ if self.take("NEWLINE") => return Ok(Command::Newline),
            _ if self.take("EOF") => return Ok(Command::Eof),
            TokenKind::Word("INT") => {
                |p| Ok(Command::Int { range: p.range()?, into: p.destination()? })
            }
            TokenKind::Word("FLOAT") => |p| p.float(false),
            TokenKind::Word("FLOATP") => |p| p.float(true),
            TokenKind::Word("STRING") => |p| p.expr().map(Command::String),
            TokenKind::Word("REGEX") => Self::regex,
            TokenKind::Word("ASSERT") => |p| p.test().map(Command::Assert),
            TokenKind::Word("SET") => |p| p.list(Self::assignment).map(Command::Set),
            TokenKind::Word("UNSET") => |p| p.list(Self::name).map(Command::Unset),
            TokenKind::Word("REP") => |p| p.repetition(false, Self::times),
            TokenKind::Word("REPI") => |p| p.repetition(true, Self::times),
            TokenKind::Word("WHILE") => |p| p.repetition(false, Self::condition),
            TokenKind::Word("WHILEI") => |p| p.repetition(true, Self::condition),
            TokenKind::Word("IF") => {
                |p| Ok(Command::If { test: p.test()?, then: Vec::new(), otherwise: Vec::new() })
            }
            _ => return Err(self.expected("a command")),
        };
        self.next += 1;
        self.parenthesized(arguments)
    }

    fn range(&mut self) -> Result<Range> {
        let low = self.expr()?;
        self.require(",")?;
        Ok(Range { low, high: self.expr()? })
    }

    fn float(&mut self, has_decimals: bool) -> Result<Command> {
        let range = self.range()?;
        let mut decimals = None;
        if has_decimals {
            self.require(",")?;
            decimals = Some(self.range()?);
        }
        let into = self.destination()?;
        let mut notation = Notation::Any;
        if self.take(",") {
            notation = self
                .take_one_of(&[("FIXED", Notation::Fixed), ("SCIENTIFIC", Notation::Scientific)])
                .ok_or_else(|| self.expected("`FIXED` or `SCIENTIFIC`"))?;
        }
        Ok(Command::Float { range, decimals, notation, into })
    }

    fn regex(&mut self) -> Result<Command> {
        let pattern = self.expr()?;
        Ok(Command::Regex { pattern, compiled: None.into(), into: self.destination()? })
    }

    fn assignment(&mut self) -> Result<(Reference, Expr)> {
        let variable = self.assigned()?;
        self.require("=")?;
        Ok((variable, self.expr()?))
    }

    fn repetition(
        &mut self,
        has_counter: bool,
        rounds: fn(&mut Self) -> Result<Rounds>,
    ) -> Result<Command> {
        let mut counter = None;
        if has_counter {
            counter = Some(self.assigned()?);
            self.require(",")?;
        }
        let rounds = rounds(self)?;
        let separator = if self.take(",") { Some(Box::new(self.statement()?)) } else { None };
        if separator.as_deref().is_some_and(opens_block) {
            return Err(Error::new("a separator cannot open a block").at_line(self.token().line));
        }
        Ok(Command::Loop(Loop { counter, rounds, separator, body: Vec::new() }))
    }

    fn times(&mut self) -> Result<Rounds> {
        self.expr().map(Rounds::Times)
    }

    fn condition(&mut self) -> Result<Rounds> {
        self.test().map(Rounds::While)
    }

    /// The optional last argument, which takes what the command has read.
    fn destination(&mut self) -> Result<Option<Reference>> {
        self.take(",").then(|| self.assigned()).transpose()
    }

    fn assigned(&mut self) -> Result<Reference> {
        let reference = self.reference()?;
        self.variables[reference.slot].is_assigned = true;
        Ok(reference)
    }
}

fn opens_block(statement: &Statement) -> bool {
    matches!(statement.command, Command::Loop(_) | Command::If { .. })
}

/// Tests and expressions.
impl Parser<'_> {
    fn test(&mut self) -> Result<Test> {
        let first = self.simple_test()?;
        let mut rest = Vec::new();
        while let Some(connective) = self.take_one_of(&CONNECTIVES) {
            rest.push((connective, self.simple_test()?));
        }
        Ok(if rest.is_empty() { first } else { Test::Chain { first: Box::new(first), rest } })
    }

    fn simple_test(&mut self) -> Result<Test> {
        if self.take("!") {
            Ok(Test::Not(Box::new(self.nested(Self::simple_test)?)))
        } else if self.take("ISEOF") {
            Ok(Test::IsEof)
        } else if self.take("MATCH") {
            self.parenthesized(Self::expr).map(Test::Match)
        } else if self.take("UNIQUE") {
            self.parenthesized(|p| p.list(Self::name)).map(Test::Unique)
        } else if self.take("INARRAY") {
            self.parenthesized(|p| {
                let value = p.expr()?;
                p.require(",")?;
                Ok(Test::InArray { value, array: p.reference()?.slot })
            })
        } else if self.opens_test() {
            self.parenthesized(Self::test)
        } else {
            let left = self.expr()?;
            let comparison =
                self.take_one_of(&COMPARISONS).ok_or_else(|| self.expected("a comparison"))?;
            Ok(Test::Compare { left, comparison, right: self.expr()? })
        }
    }

    /// Tells the `(` of `(a < b)` from that of `(a + b) < c`, by what lies before its partner.
    fn opens_test(&self) -> bool {
        let mut depth = 0;
        for token in &self.tokens[self.next..] {
            match token.kind {
                TokenKind::Word("(") => depth += 1,
                _ if depth == 0 => break,
                TokenKind::Word(")") if depth == 1 => break,
                TokenKind::Word(")") => depth -= 1,
                TokenKind::Word("ISEOF" | "MATCH" | "UNIQUE" | "INARRAY") => return true,
                TokenKind::Word(word) if COMPARISONS.iter().any(|(sign, _)| *sign == word) => {
                    return true;
                }
                _ => {}
            }
        }
        false
    }

    fn expr(&mut self) -> Result<Expr> {
        self.operation(SUM)
    }

    /// Operands that are joined by the [`OPERATORS`] of `level`.
    fn operation(&mut self, level: usize) -> Result<Expr> {
        let Some(operators) = OPERATORS.get(level) else { return self.operand() };
        let first = self.operation(level + 1)?;
        let mut rest = Vec::new();
        while let Some(operator) = self.take_one_of(operators) {
            rest.push((operator, self.operation(level + 1)?));
        }
        Ok(if rest.is_empty() { first } else { chain(first, rest) })
    }

    fn operand(&mut self) -> Result<Expr> {
        match self.token().kind.clone() {
            TokenKind::Literal(value) => {
                self.next += 1;
                Ok(Expr::Literal(value))
            }
            TokenKind::Name => self.reference().map(Expr::Variable),
            TokenKind::Word("(") => self.parenthesized(Self::expr),
            _ if self.take("STRLEN") => Ok(Expr::Length(Box::new(self.parenthesized(Self::expr)?))),
            _ if self.take("-") => {
                let negated = self.nested(|p| p.operation(POWER))?;
                Ok(chain(Expr::Literal(Value::from(0)), vec![(Operator::Subtract, negated)]))
            }
            _ => Err(self.expected("a value")),
        }
    }

    fn reference(&mut self) -> Result<Reference> {
        let slot = self.name()?;
        let mut indices = Vec::new();
        if self.take("[") {
            indices = self.nested(|p| p.list(Self::expr))?;
            self.require("]")?;
        }
        // Each index is a level of the array.
        if indices.len() > DEEPEST {
            return Err(self.too_deep());
        }
        Ok(Reference { slot, indices })
    }

    fn name(&mut self) -> Result<Slot> {
        let TokenKind::Name = self.token().kind else { return Err(self.expected("a variable")) };
        let name = &self.text[self.token().span.clone()];
        self.next += 1;
        Ok(*self.slots.entry(name).or_insert_with(|| {
            self.variables.push(Declaration { name: escape(name), is_assigned: false });
            self.variables.len() - 1
        }))
    }
}

fn chain(first: Expr, rest: Vec<(Operator, Expr)>) -> Expr {
    let is_fixed = |expr: &Expr| matches!(expr, Expr::Literal(_) | Expr::Constant { .. });
    let is_constant = is_fixed(&first) && rest.iter().all(|(_, operand)| is_fixed(operand));
    let chain = Expr::Chain { first: Box::new(first), rest };
    match is_constant {
        true => Expr::Constant { expr: Box::new(chain), value: Default::default() },
        false => chain,
    }
}

/// Tokens.
impl Parser<'_> {
    fn token(&self) -> &Token {
        &self.tokens[self.next]
    }

    /// Passes over `word`, if it comes next.
    fn take(&mut self, word: &str) -> bool {
        let is_next = matches!(self.token().kind, TokenKind::Word(next) if next == word);
        self.next += usize::from(is_next);
        is_next
    }

    fn take_one_of<T: Copy>(&mut self, words: &[(&str, T)]) -> Option<T> {
        words.iter().find(|(word, _)| self.take(word)).map(|&(_, meaning)| meaning)
    }

    fn require(&mut self, word: &str) -> Result<()> {
        if self.take(word) { Ok(()) } else { Err(self.expected(&format!("`{word}`"))) }
    }

    /// One item or more, with commas between them.
    fn list<T>(&mut self, item: fn(&mut Self) -> Result<T>) -> Result<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.take(",") {
            items.push(item(self)?);
        }
        Ok(items)
    }

    fn parenthesized<T>(&mut self, inside: fn(&mut Self) -> Result<T>) -> Result<T> {
        self.require("(")?;
        let inside = self.nested(inside)?;
        self.require(")")?;
        Ok(inside)
    }

    /// Every recursion of the grammar goes through here.
    fn nested<T>(&mut self, inside: fn(&mut Self) -> Result<T>) -> Result<T> {
        if self.depth == DEEPEST {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let inside = inside(self);
        self.depth -= 1;
        inside
    }

    fn too_deep(&self) -> Error {
        Error::new(format!("this nests more than {DEEPEST} deep")).at_line(self.token().line)
    }

    fn expected(&self, what: &str) -> Error {
        let token = self.token();
        let found = match token.kind {
            TokenKind::EndOfScript => "the end of the script".into(),
            _ => format!("`{}`", shorten(&escape(&self.text[token.span.clone()]), 30)),
        };
        Error::new(format!("expected {what}, found {found}")).at_line(token.line)
    }
}
