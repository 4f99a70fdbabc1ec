//! The comparisons of other judges that take the output and the answer whole, in memory.

use std::borrow::Cow;
use std::io::{self, Read};

use super::Answer;
use super::token::{is_space, same_token};
use crate::base::text::{escape, shorten};
use crate::problem::{CompareMode, Comparison, Difference};

/// How an output falls short.
pub(in crate::judge) struct Shortfall {
    /// The share that it earns all the same.
    pub outcome: f64,
    pub message: String,
    pub difference: Option<Difference>,
}

/// A line, without its end.
#[derive(Clone, Copy)]
struct Line<'a> {
    /// Counted from 1.
    number: u64,
    text: &'a [u8],
}

pub(in crate::judge) fn compare(
    answer: Answer,
    output: &mut dyn Read,
    rules: &Comparison,
) -> io::Result<Option<Shortfall>> {
    let mut got = Vec::new();
    output.read_to_end(&mut got)?;
    let mut expected = Vec::new();
    match answer {
        Answer::Stream(mut stream) => stream.read_to_end(&mut expected)?,
        Answer::Large(mut file) => file.read_to_end(&mut expected)?,
    };
    Ok(if expected == got { None } else { shortfall(&expected, &got, rules) })
}

fn shortfall(expected: &[u8], got: &[u8], rules: &Comparison) -> Option<Shortfall> {
    let fold = |text| match rules.ignore_case {
        true => Cow::Owned(<[u8]>::to_ascii_lowercase(text)),
        false => Cow::Borrowed(text),
    };
    let expected = &*fold(expected);
    let got = &*fold(got);
    let unless = |is_right: bool, message: &str| {
        (!is_right).then(|| Shortfall { outcome: 0.0, message: message.into(), difference: None })
    };
    let in_step = |same: &dyn Fn(&[u8], &[u8]) -> bool| in_step(lines(expected), lines(got), same);
    match rules.mode {
        CompareMode::Tokens | CompareMode::Lines | CompareMode::Exact => {
            unreachable!("these are compared as they stream by")
        }
        CompareMode::NonblankLines => {
            let is_filled = |line: &Line| tokens(line.text).next().is_some();
            let same = |expected: &[u8], got: &[u8]| {
                let mut got = tokens(got);
                tokens(expected)
                    .all(|token| got.next().is_some_and(|it| same_token(token, it, rules)))
                    && got.next().is_none()
            };
            self::in_step(lines(expected).filter(is_filled), lines(got).filter(is_filled), &same)
        }
        CompareMode::TrimmedLines => in_step(&|a, b| a.trim_ascii_end() == b.trim_ascii_end()),
        CompareMode::ExactLines => {
            let count = lines(expected).count() as u64;
            let got = lines(got).filter(|line| line.number <= count || !line.text.is_empty());
            self::in_step(lines(expected), got, &|a, b| a == b)
        }
        CompareMode::SpacedLines => {
            let is_indented =
                |line: &[u8]| line.trim_ascii_end().first().is_some_and(|it| is_space(*it));
            let same =
                |a: &[u8], b: &[u8]| is_indented(a) == is_indented(b) && tokens(a).eq(tokens(b));
            let [expected, got] = [expected, got].map(|it| it.strip_suffix(b"\n").unwrap_or(it));
            self::in_step(lines(expected), lines(got), &same)
        }
        CompareMode::SortedLines => {
            let [expected, got] = [expected, got].map(|text| {
                let filled = lines(text).filter(|line| !line.text.is_empty());
                sorted(filled.map(|line| tokens(line.text).collect::<Vec<_>>()))
            });
            unless(expected == got, "the lines are not those of the answer, in any order")
        }
        CompareMode::SortedTokens => {
            let is_right = sorted(tokens(expected)) == sorted(tokens(got));
            unless(is_right, "the tokens are not those of the answer, in any order")
        }
        CompareMode::Characters => {
            let [expected, got] =
                [expected, got].map(|text| sorted(tokens(text).flatten().copied()));
            unless(expected == got, "the characters are not those of the answer, in any order")
        }
        CompareMode::LineShare => line_share(expected, got),
    }
}

/// The lines, whichever of LF, CRLF and CR ends them. What follows the last end is a line too.
fn lines(text: &[u8]) -> impl Iterator<Item = Line<'_>> {
    let mut rest = Some(text);
    (1..).map_while(move |number| {
        let text = rest?;
        let end = memchr::memchr2(b'\n', b'\r', text);
        rest = end.map(|end| &text[end + if text[end..].starts_with(b"\r\n") { 2 } else { 1 }..]);
        Some(Line { number, text: &text[..end.unwrap_or(text.len())] })
    })
}

fn tokens(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| is_space(*byte)).filter(|token| !token.is_empty())
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<_> = items.collect();
    items.sort_unstable();
    items
}

/// The first place where the two do not have the `same` line.
fn in_step<'a>(
    mut expected: impl Iterator<Item = Line<'a>>,
    mut got: impl Iterator<Item = Line<'a>>,
    same: &dyn Fn(&[u8], &[u8]) -> bool,
) -> Option<Shortfall> {
    let mut passed = 0;
    loop {
        let (expected, got) = (expected.next(), got.next());
        let fault = match (expected, got) {
            (None, None) => return None,
            (Some(expected), Some(got)) if same(expected.text, got.text) => {
                passed = got.number;
                continue;
            }
            (Some(_), Some(_)) => "it is not as in the answer",
            (Some(Line { text: [], .. }), None) => "the output ends without a line break",
            (Some(_), None) => "the output ends",
            (None, Some(_)) => "the output goes on after the answer's end",
        };
        let number = got.map_or(passed + 1, |line| line.number);
        let show = |line: Option<Line>| Vec::from_iter(line.map(|line| excerpt(line.text)));
        let difference = Difference { expected: show(expected), got: show(got), got_from: number };
        let message = format!("line {number}: {fault}");
        return Some(Shortfall { outcome: 0.0, message, difference: Some(difference) });
    }
}

fn excerpt(line: &[u8]) -> String {
    shorten(&escape(&line[..line.len().min(1000)]), 100)
}

fn line_share(expected: &[u8], got: &[u8]) -> Option<Shortfall> {
    let filled =
        |text| lines(text).filter(|line| !line.text.is_empty()).map(|it| it.text.trim_ascii());
    let count = filled(expected).count();
    if filled(got).count() > count {
        let message = "the output has more lines than the answer".into();
        return Some(Shortfall { outcome: 0.0, message, difference: None });
    }
    let right = filled(expected).zip(filled(got)).filter(|(expected, got)| expected == got).count();
    (right < count).then(|| Shortfall {
        outcome: right as f64 / count as f64,
        message: format!("{right} of {count} lines are right"),
        difference: None,
    })
}

#[cfg(test)]
mod tests {
    use super::CompareMode::*;
    use super::*;

    #[test]
    fn each_mode_forgives_only_what_its_judge_does() {
        let cases = [
            (NonblankLines, "a b\nc\n", "\n a  b \r\n\n\nc", 1.0),
            (NonblankLines, "a b\nc\n", "a\nb c\n", 0.0),
            (NonblankLines, "a\n", "a b\n", 0.0),
            (TrimmedLines, "a b\n", "a b \t\n", 1.0),
            (TrimmedLines, "a b\n", "a  b\n", 0.0),
            (TrimmedLines, "a\n", "a\n\n", 0.0),
            (ExactLines, "a\r\nb", "a\nb\n\n", 1.0),
            (ExactLines, "a\n", "a \n", 0.0),
            (ExactLines, "a\n", "a\n\nb", 0.0),
            (SpacedLines, " a b\n", "\ta   b ", 1.0),
            (SpacedLines, "a\n", " a\n", 0.0),
            (SortedLines, "a b\nc\n", "c\n\na  b", 1.0),
            (SortedLines, "a b\nc\n", "c\nb a\n", 0.0),
            (SortedTokens, "a b\nc\n", "c b a", 1.0),
            (SortedTokens, "a a b", "a b b", 0.0),
            (Characters, "ab c", "c\nb a", 1.0),
            (Characters, "ab", "abb", 0.0),
            (LineShare, "1\n2\n3\n4\n", "1\n9\n 3\n", 0.5),
            (LineShare, "1\n", "1\n2\n", 0.0),
        ];
        for (mode, expected, got, outcome) in cases {
            let rules = Comparison { mode, ..Comparison::default() };
            let shortfall = shortfall(expected.as_bytes(), got.as_bytes(), &rules);
            assert_eq!(shortfall.map_or(1.0, |it| it.outcome), outcome, "{mode:?} {got:?}");
        }
    }
}
