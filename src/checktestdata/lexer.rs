//! A script's text as tokens.

use std::ops::Range;

use super::value::Value;
use crate::base::error::{Error, Result};
use crate::base::text::escape;

/// None is the beginning of a later one, so the first that fits is the longest. Commands need no
/// space between them.
const WORDS: [&str; 46] = [
    "ISEOF",
    "MATCH",
    "UNIQUE",
    "INARRAY",
    "STRLEN",
    "SPACE",
    "NEWLINE",
    "EOF",
    "INT",
    "FLOATP",
    "FLOAT",
    "STRING",
    "REGEX",
    "ASSERT",
    "SET",
    "UNSET",
    "REPI",
    "REP",
    "WHILEI",
    "WHILE",
    "IF",
    "ELSE",
    "END",
    "FIXED",
    "SCIENTIFIC",
    "&&",
    "||",
    "<=",
    ">=",
    "==",
    "!=",
    "<",
    ">",
    "=",
    "!",
    "(",
    ")",
    "[",
    "]",
    ",",
    "+",
    "-",
    "*",
    "/",
    "%",
    "^",
];

/// Reading a number takes quadratic time.
const LONGEST_NUMBER: usize = 10_000;

#[derive(Clone)]
pub(super) enum TokenKind {
    /// A keyword or a sign.
    Word(&'static str),
    Name,
    Literal(Value),
    EndOfScript,
}

pub(super) struct Token {
    pub kind: TokenKind,
    pub line: usize,
    pub span: Range<usize>,
}

/// The last token is [`TokenKind::EndOfScript`].
pub(super) fn tokens(text: &[u8]) -> Result<Vec<Token>> {
    let mut tokens = Vec::new();
    let mut line = 1;
    let mut at = 0;
    while at < text.len() {
        let rest = &text[at..];
        let length = match rest[0] {
            b' ' | b'\t' | b'\r' | b'\n' => 1,
            b'#' => memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len()),
            _ => {
                let (kind, length) =
                    token(rest).map_err(|cause| Error::new(cause).at_line(line))?;
                tokens.push(Token { kind, line, span: at..at + length });
                length
            }
        };
        line += bytecount::count(&rest[..length], b'\n');
        at += length;
    }
    let line = tokens.last().map_or(1, |token| token.line);
    tokens.push(Token { kind: TokenKind::EndOfScript, line, span: at..at });
    Ok(tokens)
}

/// The token that `bytes` begin with, and its length.
fn token(bytes: &[u8]) -> Result<(TokenKind, usize), String> {
    match bytes[0] {
        b'"' => string(bytes),
        b'0'..=b'9' => number(bytes),
        b'a'..=b'z' => {
            let name = bytes.iter().take_while(|byte| matches!(byte, b'a'..=b'z' | b'0'..=b'9'));
            Ok((TokenKind::Name, name.count()))
        }
        _ => match WORDS.iter().find(|&word| bytes.starts_with(word.as_bytes())) {
            Some(word) => Ok((TokenKind::Word(word), word.len())),
            None => {
                let word =
                    bytes.iter().take(20).take_while(|byte| byte.is_ascii_uppercase()).count();
                Err(format!("Checktestdata has no `{}`", escape(&bytes[..word.max(1)])))
            }
        },
    }
}

fn number(bytes: &[u8]) -> Result<(TokenKind, usize), String> {
    let after_digits =
        |at: usize| at + bytes[at..].iter().take_while(|b| b.is_ascii_digit()).count();
    let mut end = after_digits(0);
    if bytes.get(end) == Some(&b'.') {
        end = after_digits(end + 1);
    }
    if matches!(bytes.get(end), Some(b'e' | b'E')) {
        let exponent = end + 1 + usize::from(matches!(bytes.get(end + 1), Some(b'+' | b'-')));
        if after_digits(exponent) > exponent {
            end = after_digits(exponent);
        }
    }
    if end > LONGEST_NUMBER {
        return Err(format!("this number has more than {LONGEST_NUMBER} digits"));
    }
    let value = match after_digits(0) == end {
        true => Some(Value::parse_integer(&bytes[..end])),
        false => Value::parse_float(&bytes[..end]),
    };
    Ok((TokenKind::Literal(value.ok_or("the exponent of this number is too large")?), end))
}

fn string(bytes: &[u8]) -> Result<(TokenKind, usize), String> {
    let mut string = Vec::new();
    let mut at = 1;
    loop {
        match bytes[at..] {
            [] => return Err("this string is never closed".into()),
            [b'"', ..] => return Ok((TokenKind::Literal(Value::String(string.into())), at + 1)),
            [b'\\', b'0'..=b'7', ..] => {
                let digits =
                    bytes[at + 1..].iter().take(3).take_while(|b| matches!(b, b'0'..=b'7'));
                at += 1 + digits.clone().count();
                let code = digits.fold(0, |code, digit| 8 * code + u32::from(digit - b'0'));
                string.push(u8::try_from(code).map_err(|_| format!("`\\{code:o}` is no byte"))?);
            }
            [b'\\', escaped, ..] => {
                match escaped {
                    b'\n' => {}
                    b'n' => string.push(b'\n'),
                    b't' => string.push(b'\t'),
                    b'r' => string.push(b'\r'),
                    b'b' => string.push(0x08),
                    b'f' => string.push(0x0c),
                    b'"' | b'\\' => string.push(escaped),
                    _ => string.extend([b'\\', escaped]),
                }
                at += 2;
            }
            [byte, ..] => {
                string.push(byte);
                at += 1;
            }
        }
    }
}
