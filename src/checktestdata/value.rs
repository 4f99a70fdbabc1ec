//! Integers and decimals of any size, and strings. Numbers that fit a machine word stay in one.

use std::cmp::Ordering;
use std::fmt;
use std::hash::{Hash, Hasher};
use std::rc::Rc;

use bigdecimal::num_bigint::BigInt;
use bigdecimal::{BigDecimal, Pow, Zero};

use crate::base::text::{escape, shorten};

/// The size of the largest number that arithmetic may make: about five million digits.
const MOST_BITS: u64 = 1 << 24;
/// The largest exponent of ten, and the most decimals. Aligning two floats writes all of them out.
const LARGEST_EXPONENT: u64 = 5_000_000;
/// So many digits always fit an `i64`.
const SMALL_DIGITS: usize = 18;
/// The result of arithmetic keeps at least this many bits, so that a long product stays small.
const FLOAT_BITS: u64 = 4096;

#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) enum Integer {
    Small(i64),
    /// Never one that would fit [`Self::Small`].
    Big(Rc<BigInt>),
}

#[derive(Clone)]
pub(super) enum Value {
    Integer(Integer),
    /// `digits` / 10^`decimals`, with at most [`SMALL_DIGITS`] decimals.
    SmallFloat {
        digits: i64,
        decimals: u32,
    },
    BigFloat(Rc<BigDecimal>),
    String(Rc<[u8]>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl From<i64> for Value {
    fn from(number: i64) -> Self {
        Self::Integer(Integer::Small(number))
    }
}

impl From<BigInt> for Value {
    fn from(number: BigInt) -> Self {
        match i64::try_from(&number) {
            Ok(small) => small.into(),
            Err(_) => Self::Integer(Integer::Big(Rc::new(number))),
        }
    }
}

impl From<BigDecimal> for Value {
    fn from(number: BigDecimal) -> Self {
        let (digits, scale) = number.as_bigint_and_scale();
        let Ok(digits) = i64::try_from(&*digits) else { return Self::BigFloat(Rc::new(number)) };
        let small = match u32::try_from(scale) {
            Ok(decimals) if decimals as usize <= SMALL_DIGITS => Some((digits, decimals)),
            Ok(_) => None,
            Err(_) => u32::try_from(-scale)
                .ok()
                .and_then(|zeros| digits.checked_mul(10i64.checked_pow(zeros)?))
                .map(|digits| (digits, 0)),
        };
        match small {
            Some((digits, decimals)) => Self::SmallFloat { digits, decimals },
            None => Self::BigFloat(Rc::new(number)),
        }
    }
}

impl Integer {
    fn to_big(&self) -> BigInt {
        match self {
            Self::Small(number) => BigInt::from(*number),
            Self::Big(number) => BigInt::clone(number),
        }
    }
}

impl Value {
    /// `text` is digits, perhaps after a minus sign.
    pub(super) fn parse_integer(text: &[u8]) -> Self {
        match text.len() <= SMALL_DIGITS {
            true => small_digits(text).into(),
            false => BigInt::parse_bytes(text, 10).unwrap_or_default().into(),
        }
    }

    /// `text` has the form of a float. There is none if its exponent is too large.
    pub(super) fn parse_float(text: &[u8]) -> Option<Self> {
        if text.len() <= SMALL_DIGITS && !text.iter().any(|byte| matches!(byte, b'e' | b'E')) {
            let decimals = text.iter().rev().position(|&byte| byte == b'.').unwrap_or(0);
            return Some(Self::SmallFloat {
                digits: small_digits(text),
                decimals: decimals as u32,
            });
        }
        let number = BigDecimal::parse_bytes(text, 10)?;
        (number.fractional_digit_count().unsigned_abs() <= LARGEST_EXPONENT).then(|| number.into())
    }

    pub(super) fn is_string(&self) -> bool {
        matches!(self, Self::String(_))
    }

    pub(super) fn kind(&self) -> &str {
        match self {
            Self::Integer(_) => "an integer",
            Self::SmallFloat { .. } | Self::BigFloat(_) => "a float",
            Self::String(_) => "a string",
        }
    }

    /// A small number as its digits and how many of them are decimals.
    fn small(&self) -> Option<(i64, u32)> {
        match *self {
            Self::Integer(Integer::Small(digits)) => Some((digits, 0)),
            Self::SmallFloat { digits, decimals } => Some((digits, decimals)),
            _ => None,
        }
    }

    fn to_decimal(&self) -> Option<BigDecimal> {
        match self {
            Self::Integer(integer) => Some(integer.to_big().into()),
            &Self::SmallFloat { digits, decimals } => {
                Some(BigDecimal::new(digits.into(), decimals.into()))
            }
            Self::BigFloat(number) => Some(BigDecimal::clone(number)),
            Self::String(_) => None,
        }
    }

    /// `self`, `operator`, `other`; or why that cannot be worked out.
    pub(super) fn apply(&self, operator: Operator, other: &Self) -> Result<Self, String> {
        if let (Self::Integer(left), Self::Integer(right)) = (self, other) {
            if let (&Integer::Small(left), &Integer::Small(right)) = (left, right)
                && let Some(result) = small_arithmetic(left, operator, right)
            {
                return Ok(result.into());
            }
            return integer_arithmetic(left.to_big(), operator, right.to_big()).map(Self::from);
        }
        let (Some(left), Some(right)) = (self.to_decimal(), other.to_decimal()) else {
            return Err("there is no arithmetic on strings".into());
        };
        let result = match (operator, other) {
            (Operator::Add, _) => left + right,
            (Operator::Subtract, _) => left - right,
            (Operator::Multiply, _) => left * right,
            (Operator::Divide, _) if right.is_zero() => return Err(DIVISION_BY_ZERO.into()),
            (Operator::Divide, _) => left / right,
            (Operator::Remainder, _) => return Err("`%` takes only integers".into()),
            (Operator::Power, Self::Integer(exponent)) => float_power(left, exponent.to_big())?,
            (Operator::Power, _) => return Err(format!("the exponent {other} is no integer")),
        };
        rounded(result).map(Self::from)
    }
}

const DIVISION_BY_ZERO: &str = "division by zero";
const TOO_LARGE: &str = "the result has millions of digits";

/// The digits of a short number, with its sign and without its point.
fn small_digits(text: &[u8]) -> i64 {
    let digits = text.iter().filter(|byte| byte.is_ascii_digit());
    let size = digits.fold(0, |size, digit| 10 * size + i64::from(digit - b'0'));
    if text.starts_with(b"-") { -size } else { size }
}

fn small_arithmetic(left: i64, operator: Operator, right: i64) -> Option<i64> {
    match operator {
        Operator::Add => left.checked_add(right),
        Operator::Subtract => left.checked_sub(right),
        Operator::Multiply => left.checked_mul(right),
        Operator::Divide => left.checked_div(right),
        Operator::Remainder => left.checked_rem(right),
        Operator::Power => left.checked_pow(right.try_into().ok()?),
    }
}

/// Division rounds towards zero, as in C.
fn integer_arithmetic(left: BigInt, operator: Operator, right: BigInt) -> Result<BigInt, String> {
    Ok(match operator {
        Operator::Add => left + right,
        Operator::Subtract => left - right,
        Operator::Multiply if left.bits() + right.bits() > MOST_BITS => {
            return Err(TOO_LARGE.into());
        }
        Operator::Multiply => left * right,
        Operator::Divide | Operator::Remainder if right.is_zero() => {
            return Err(DIVISION_BY_ZERO.into());
        }
        Operator::Divide => left / right,
        Operator::Remainder => left % right,
        Operator::Power => {
            let exponent = exponent(right)?;
            if left.bits().saturating_sub(1).saturating_mul(exponent) > MOST_BITS {
                return Err(TOO_LARGE.into());
            }
            Pow::pow(left, exponent)
        }
    })
}

fn exponent(number: BigInt) -> Result<u64, String> {
    u64::try_from(&number)
        .map_err(|_| format!("the exponent {} is not from 0 to 2^64-1", Value::from(number)))
}

/// By repeated squaring.
fn float_power(base: BigDecimal, power: BigInt) -> Result<BigDecimal, String> {
    let exponent = exponent(power)?;
    let mut result = BigDecimal::from(1);
    for bit in (0..u64::BITS - exponent.leading_zeros()).rev() {
        result = rounded(result.square())?;
        if exponent >> bit & 1 == 1 {
            result = rounded(result * &base)?;
        }
    }
    Ok(result)
}

fn rounded(mut number: BigDecimal) -> Result<BigDecimal, String> {
    let (digits, scale) = number.as_bigint_and_scale();
    // A decimal digit holds less than four bits.
    let spare_digits = digits.bits().saturating_sub(FLOAT_BITS) / 4;
    if spare_digits > 0 {
        number = number.with_scale(scale - spare_digits as i64);
    }
    match number.fractional_digit_count().unsigned_abs() <= LARGEST_EXPONENT {
        true => Ok(number),
        false => Err(TOO_LARGE.into()),
    }
}

/// Numbers by their value, whatever their kind, and then strings.
impl Ord for Value {
    #[inline]
    fn cmp(&self, other: &Self) -> Ordering {
        match (self, other) {
            (Self::Integer(Integer::Small(left)), Self::Integer(Integer::Small(right))) => {
                left.cmp(right)
            }
            _ => compare_any(self, other),
        }
    }
}

fn compare_any(left: &Value, right: &Value) -> Ordering {
    if let (Some((left, left_decimals)), Some((right, right_decimals))) =
        (left.small(), right.small())
    {
        let scaled = |digits, zeros| i128::from(digits) * i128::from(10i64.pow(zeros));
        return scaled(left, right_decimals).cmp(&scaled(right, left_decimals));
    }
    match (left, right) {
        (Value::String(left), Value::String(right)) => left.cmp(right),
        (Value::String(_), _) => Ordering::Greater,
        (_, Value::String(_)) => Ordering::Less,
        _ => left.to_decimal().cmp(&right.to_decimal()),
    }
}

impl PartialOrd for Value {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Value {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Value {}

/// Equal numbers hash alike, however many zeros they were written with.
impl Hash for Value {
    fn hash<H: Hasher>(&self, state: &mut H) {
        if let Self::String(bytes) = self {
            return bytes.hash(state);
        }
        let Some((mut digits, mut decimals)) = self.small() else {
            return match Self::from(self.to_decimal().unwrap_or_default().normalized()) {
                Self::BigFloat(number) => number.as_bigint_and_scale().hash(state),
                small => small.hash(state),
            };
        };
        while decimals > 0 && digits % 10 == 0 {
            digits /= 10;
            decimals -= 1;
        }
        digits.hash(state);
    }
}

/// Short, and safe to print.
impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = match self {
            Self::String(bytes) => format!("\"{}\"", escape(&bytes[..bytes.len().min(200)])),
            Self::Integer(Integer::Big(number)) if number.bits() > FLOAT_BITS => {
                "a huge number".into()
            }
            _ => self.to_decimal().unwrap_or_default().to_string(),
        };
        f.write_str(&shorten(&text, 40))
    }
}
