//! Runs a script over an input.

use std::cmp::Ordering;
use std::rc::Rc;

use super::input::Input;
use super::pattern::Pattern;
use super::syntax::{
    Command, Connective, Expr, Loop, Notation, Range, Reference, Rounds, Script, Slot, Statement,
    Test,
};
use super::value::{Integer, Value};
use super::variable::{self, Variable};
use crate::base::error::{Error, Result};
use crate::problem::{Bounds, RangeSeen};

/// Why a command failed.
enum Cause {
    /// The input does not have what the command reads.
    Mismatch,
    /// It has, but that breaks a rule.
    Invalid(Box<str>),
    /// The script is at fault.
    Fault(Box<str>),
}

struct Failure<'a> {
    cause: Cause,
    statement: &'a Statement,
    /// Where in the input the statement began.
    offset: usize,
}

impl From<String> for Cause {
    fn from(fault: String) -> Self {
        Self::Fault(fault.into())
    }
}

struct Interpreter<'a> {
    script: &'a Script,
    input: Input<'a>,
    variables: Vec<Variable>,
    /// A stack of the indices that are being worked out, which saves allocating for each.
    indices: Vec<Integer>,
    /// The range of each statement that has read a number, if bounds are asked for.
    ranges: Option<Vec<(&'a Statement, RangeSeen<Value>)>>,
}

/// What is wrong with `input`, if anything. An error is the fault of the script. The ranges of its
/// numbers are added to `bounds`.
pub(super) fn objection(
    script: &Script,
    input: &[u8],
    bounds: Option<&mut Bounds>,
) -> Result<Option<String>> {
    let mut interpreter = Interpreter {
        script,
        input: Input::new(input),
        variables: script.variables.iter().map(|_| Variable::default()).collect(),
        indices: Vec::new(),
        ranges: bounds.is_some().then(Vec::new),
    };
    let ended = interpreter.block(&script.statements);
    if let Some((bounds, ranges)) = bounds.zip(interpreter.ranges) {
        for (statement, range) in ranges {
            range.add_to(bounds, &name_of_number(script, statement));
        }
    }
    let input = interpreter.input;
    let Failure { cause, statement, offset } = match ended {
        Ok(()) if input.rest().is_empty() => return Ok(None),
        Ok(()) => {
            let (place, found) = (input.place(input.offset()), input.excerpt(input.offset()));
            return Ok(Some(format!("{place}: expected the end of the input, found {found}")));
        }
        Err(failure) => *failure,
    };
    let Statement { text, line, .. } = statement;
    let objection = match cause {
        Cause::Mismatch => format!("expected {text}, found {}", input.excerpt(offset)),
        Cause::Invalid(why) => format!("{text}: {why}"),
        Cause::Fault(why) => return Err(Error::new(format!("{text}: {why}")).at_line(*line)),
    };
    Ok(Some(format!("{}: {objection} (line {line} of the script)", input.place(offset))))
}

/// The variable that `statement` reads into, or else the statement itself.
fn name_of_number(script: &Script, Statement { command, line, text }: &Statement) -> String {
    match command {
        Command::Int { into: Some(variable), .. } | Command::Float { into: Some(variable), .. } => {
            script.variables[variable.slot].name.clone()
        }
        _ => format!("{text} in line {line}"),
    }
}

/// Commands.
impl<'a> Interpreter<'a> {
    fn block(&mut self, statements: &'a [Statement]) -> Result<(), Box<Failure<'a>>> {
        for statement in statements {
            self.statement(statement)?;
        }
        Ok(())
    }

    fn statement(&mut self, statement: &'a Statement) -> Result<(), Box<Failure<'a>>> {
        let offset = self.input.offset();
        let here = |cause| Box::new(Failure { cause, statement, offset });
        let done = match &statement.command {
            Command::Loop(repetition) => return self.repeat(repetition, here),
            Command::If { test, then, otherwise } => {
                let holds = self.holds(test).map_err(here)?;
                return self.block(if holds { then } else { otherwise });
            }
            Command::Space => expect(self.input.take(b' ')),
            Command::Newline => expect(self.input.take(b'\n')),
            Command::Eof => expect(self.input.rest().is_empty()),
            Command::Int { range, into } => self.read_integer(statement, range, into),
            Command::Float { range, decimals, notation, into } => {
                self.read_float(statement, range, decimals, *notation, into)
            }
            Command::String(expected) => self.read_string(expected),
            Command::Regex { pattern, compiled, into } => {
                self.read_match(pattern, &mut compiled.borrow_mut(), into)
            }
            Command::Assert(test) => self.assert(test),
            Command::Set(assignments) => assignments.iter().try_for_each(|(variable, expr)| {
                let value = self.value(expr)?;
                self.assign(variable, value)
            }),
            Command::Unset(slots) => {
                for &slot in slots {
                    self.variables[slot] = Variable::default();
                }
                Ok(())
            }
        };
        done.map_err(here)
    }

    fn repeat(
        &mut self,
        Loop { counter, rounds, separator, body }: &'a Loop,
        here: impl Fn(Cause) -> Box<Failure<'a>> + Copy,
    ) -> Result<(), Box<Failure<'a>>> {
        self.store(counter, 0.into()).map_err(here)?;
        let times = match rounds {
            Rounds::Times(times) => self.count(times).map_err(here)?,
            Rounds::While(_) => i64::MAX,
        };
        for round in 0..times {
            if let Rounds::While(test) = rounds
                && !self.holds(test).map_err(here)?
            {
                break;
            }
            if let Some(separator) = separator.as_ref().filter(|_| round > 0) {
                self.statement(separator)?;
            }
            self.block(body)?;
            self.store(counter, (round + 1).into()).map_err(here)?;
        }
        Ok(())
    }

    fn read_integer(
        &mut self,
        statement: &'a Statement,
        range: &Range,
        into: &Option<Reference>,
    ) -> Result<(), Cause> {
        let value = self.input.integer().ok_or(Cause::Mismatch)?;
        let low = Value::Integer(self.integer(&range.low)?);
        let high = Value::Integer(self.integer(&range.high)?);
        within(&value, &low, &high)?;
        self.note_range(statement, &value, [&low, &high]);
        self.store(into, value)
    }

    fn read_float(
        &mut self,
        statement: &'a Statement,
        range: &Range,
        decimals: &Option<Range>,
        notation: Notation,
        into: &Option<Reference>,
    ) -> Result<(), Cause> {
        let float = self.input.float(notation).ok_or(Cause::Mismatch)?;
        if let Some(decimals) = decimals {
            let least = self.count(&decimals.low)?;
            let most = self.count(&decimals.high)?;
            if least > most {
                return Err(format!("no number has from {least} to {most} decimals").into());
            }
            expect(float.is_normalised && (least..=most).contains(&(float.decimals as i64)))?;
        }
        let low = self.value(&range.low)?;
        let high = self.value(&range.high)?;
        within(&float.value, &low, &high)?;
        self.note_range(statement, &float.value, [&low, &high]);
        self.store(into, float.value)
    }

    #[inline]
    fn note_range(&mut self, statement: &'a Statement, value: &Value, ends: [&Value; 2]) {
        let Some(ranges) = &mut self.ranges else { return };
        let known = ranges.iter().position(|(known, _)| std::ptr::eq(*known, statement));
        let index = known.unwrap_or_else(|| {
            ranges.push((statement, RangeSeen::new(ends)));
            ranges.len() - 1
        });
        ranges[index].1.note(value, ends);
    }

    fn read_string(&mut self, expected: &Expr) -> Result<(), Cause> {
        let expected = self.string(expected)?;
        expect(self.input.rest().starts_with(&expected))?;
        self.input.advance(expected.len());
        Ok(())
    }

    fn read_match(
        &mut self,
        pattern: &Expr,
        compiled: &mut Option<Box<Pattern>>,
        into: &Option<Reference>,
    ) -> Result<(), Cause> {
        let text = self.string(pattern)?;
        let pattern = match compiled {
            Some(pattern) if pattern.text == text => pattern,
            _ => compiled.insert(Box::new(
                Pattern::new(text).map_err(|why| format!("this pattern is wrong: {why}"))?,
            )),
        };
        let length = pattern.longest_match(self.input.rest()).ok_or(Cause::Mismatch)?;
        let matched = self.input.advance(length);
        match into {
            Some(variable) => self.assign(variable, Value::String(matched.into())),
            None => Ok(()),
        }
    }

    fn assert(&mut self, test: &Test) -> Result<(), Cause> {
        if self.holds(test)? { Ok(()) } else { Err(Cause::Invalid("this does not hold".into())) }
    }

    fn store(&mut self, into: &Option<Reference>, value: Value) -> Result<(), Cause> {
        into.as_ref().map_or(Ok(()), |variable| self.assign(variable, value))
    }

    fn assign(&mut self, variable: &Reference, value: Value) -> Result<(), Cause> {
        let first = self.push_indices(variable)?;
        self.variables[variable.slot].set(&self.indices[first..], value);
        self.indices.truncate(first);
        Ok(())
    }
}

fn expect(is_there: bool) -> Result<(), Cause> {
    if is_there { Ok(()) } else { Err(Cause::Mismatch) }
}

/// Every number that `INT`, `FLOAT` or `FLOATP` reads meets its bounds here.
fn within(value: &Value, low: &Value, high: &Value) -> Result<(), Cause> {
    if compare(value, low)?.is_lt() || compare(value, high)?.is_gt() {
        return Err(Cause::Invalid(format!("{value} is not from {low} to {high}").into()));
    }
    Ok(())
}

fn compare(left: &Value, right: &Value) -> Result<Ordering, Cause> {
    if left.is_string() != right.is_string() {
        return Err(format!("{left} cannot be compared with {right}").into());
    }
    Ok(left.cmp(right))
}

/// Tests and expressions.
impl Interpreter<'_> {
    fn holds(&mut self, test: &Test) -> Result<bool, Cause> {
        Ok(match test {
            Test::Compare { left, comparison, right } => {
                comparison(compare(&self.value(left)?, &self.value(right)?)?)
            }
            Test::Not(test) => !self.holds(test)?,
            Test::Chain { first, rest } => {
                let mut holds = self.holds(first)?;
                for (connective, test) in rest {
                    holds = match connective {
                        Connective::And => holds && self.holds(test)?,
                        Connective::Or => holds || self.holds(test)?,
                    };
                }
                holds
            }
            Test::IsEof => self.input.rest().is_empty(),
            Test::Match(bytes) => {
                let bytes = self.string(bytes)?;
                self.input.rest().first().is_some_and(|next| bytes.contains(next))
            }
            Test::Unique(slots) => {
                slots.iter().try_for_each(|&slot| self.require_assignment(slot))?;
                variable::are_unique(&Vec::from_iter(
                    slots.iter().map(|&slot| &self.variables[slot]),
                ))
            }
            Test::InArray { value, array } => {
                self.require_assignment(*array)?;
                let value = self.value(value)?;
                self.variables[*array].contains(&value)
            }
        })
    }

    /// An array may be empty, but one that nothing ever fills is a misspelling.
    fn require_assignment(&self, slot: Slot) -> Result<(), Cause> {
        let variable = &self.script.variables[slot];
        match variable.is_assigned {
            true => Ok(()),
            false => Err(format!("nothing is ever assigned to `{}`", variable.name).into()),
        }
    }

    #[inline]
    fn value(&mut self, expr: &Expr) -> Result<Value, Cause> {
        // Most are of these kinds, and are not worth a call.
        let known = match expr {
            Expr::Literal(value) => Some(value),
            Expr::Constant { value, .. } => value.get(),
            Expr::Variable(variable) if variable.indices.is_empty() => {
                self.variables[variable.slot].get(&[])
            }
            _ => None,
        };
        match known {
            Some(value) => Ok(value.clone()),
            None => self.evaluate(expr),
        }
    }

    fn evaluate(&mut self, expr: &Expr) -> Result<Value, Cause> {
        Ok(match expr {
            Expr::Literal(value) => value.clone(),
            Expr::Variable(variable) => self.look_up(variable)?,
            Expr::Length(string) => Value::from(self.string(string)?.len() as i64),
            Expr::Chain { first, rest } => {
                let mut result = self.value(first)?;
                for (operator, operand) in rest {
                    result = result.apply(*operator, &self.value(operand)?)?;
                }
                result
            }
            Expr::Constant { expr, value } => {
                let result = self.evaluate(expr)?;
                value.get_or_init(|| result).clone()
            }
        })
    }

    fn look_up(&mut self, variable: &Reference) -> Result<Value, Cause> {
        let first = self.push_indices(variable)?;
        let indices = &self.indices[first..];
        let Some(value) = self.variables[variable.slot].get(indices).cloned() else {
            let mut name = self.script.variables[variable.slot].name.clone();
            if !indices.is_empty() {
                let shown = indices.iter().map(|index| Value::Integer(index.clone()).to_string());
                name += &format!("[{}]", Vec::from_iter(shown).join(","));
            }
            return Err(format!("`{name}` has no value").into());
        };
        self.indices.truncate(first);
        Ok(value)
    }

    /// Puts the indices of `variable` on their stack, and says where they begin.
    fn push_indices(&mut self, variable: &Reference) -> Result<usize, Cause> {
        let first = self.indices.len();
        for index in &variable.indices {
            let index = self.integer(index)?;
            self.indices.push(index);
        }
        Ok(first)
    }

    #[inline]
    fn integer(&mut self, expr: &Expr) -> Result<Integer, Cause> {
        match self.value(expr)? {
            Value::Integer(integer) => Ok(integer),
            other => Err(format!("{other} is {} where an integer is needed", other.kind()).into()),
        }
    }

    fn count(&mut self, expr: &Expr) -> Result<i64, Cause> {
        match self.integer(expr)? {
            Integer::Small(count) if count >= 0 => Ok(count),
            other => Err(format!("{} cannot be a count", Value::Integer(other)).into()),
        }
    }

    fn string(&mut self, expr: &Expr) -> Result<Rc<[u8]>, Cause> {
        match self.value(expr)? {
            Value::String(string) => Ok(string),
            other => Err(format!("{other} is {} where a string is needed", other.kind()).into()),
        }
    }
}
