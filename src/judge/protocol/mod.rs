//! How checkers and interactors are called, and say what they think, in each protocol.

mod dmoj;
mod lemon;
pub(super) mod sio2;
pub(super) mod testlib;

use std::fs::File;
use std::io::Read;
use std::path::Path;

use testlib::{Decision, Report};

use crate::base::text::{escape, escape_lines, shorten};
use crate::problem::{Protocol, Tool, Verdict};

/// The most of a message that is kept.
const MESSAGE_LINES: usize = 10;
const MESSAGE_COLUMNS: usize = 300;

/// The share of the full score by which a score may be out of range through rounding.
const FLOAT_ERROR: f64 = 1e-5;

/// The folder in which a Kattis validator leaves its files.
pub(super) const FEEDBACK: &str = "feedback";

/// What an output is worth, and why.
#[derive(Debug, PartialEq)]
pub(super) struct Ruling {
    pub verdict: Verdict,
    pub outcome: f64,
    pub message: String,
}

impl Ruling {
    pub(super) fn new(outcome: f64, message: String) -> Self {
        let verdict = match outcome {
            1.0.. => Verdict::Accepted,
            ..=0.0 => Verdict::WrongAnswer,
            _ => Verdict::Partial,
        };
        Self { verdict, outcome, message }
    }

    pub(super) fn add_line(&mut self, line: Option<String>) {
        if let Some(line) = line {
            if !self.message.is_empty() {
                self.message.push('\n');
            }
            self.message.push_str(&line);
        }
    }
}

/// What a checker left behind when it exited by itself.
pub(super) struct ToolOutput<'a> {
    pub code: i32,
    pub stdout: &'a [u8],
    pub stderr: &'a [u8],
    /// The two above are only the starts of their streams.
    pub stderr_end: &'a [u8],
    /// This is the program's working folder.
    pub folder: &'a Path,
}

/// What a checker's score is a fraction of.
#[derive(Clone, Copy)]
pub(super) struct Scale {
    pub full: f64,
    /// A score may be more than `full`.
    pub unbounded: bool,
}

impl Scale {
    fn up_to(full: f64) -> Self {
        Self { full, unbounded: false }
    }
}

/// What stands for a test's files and its worth among a tool's arguments.
pub(super) const INPUT_FILE: &str = "{input_file}";
pub(super) const OUTPUT_FILE: &str = "{output_file}";
pub(super) const ANSWER_FILE: &str = "{answer_file}";
/// Ends in a slash, since validators append their files' names to it.
pub(super) const FEEDBACK_FOLDER: &str = "{feedback}";
pub(super) const WORTH: &str = "{worth}";

/// The arguments that a checker or an interactor is started with, and then those to pass as they are.
pub(super) fn arguments(tool: &Tool, is_interactor: bool) -> (Vec<&str>, &[String]) {
    let usual: &[&str] = match tool.protocol {
        Protocol::Testlib | Protocol::Sio2 => &[INPUT_FILE, OUTPUT_FILE, ANSWER_FILE],
        Protocol::Cms => &[INPUT_FILE, ANSWER_FILE, OUTPUT_FILE],
        Protocol::Kattis => &[INPUT_FILE, ANSWER_FILE, FEEDBACK_FOLDER],
        Protocol::Lemon => &lemon::ARGUMENTS,
        Protocol::Dmoj | Protocol::DmojTestlib | Protocol::Coci | Protocol::Peg => {
            return (dmoj::arguments(tool, is_interactor), &[]);
        }
    };
    (usual.to_vec(), &tool.args)
}

/// The ruling, or else how the checker broke its protocol. Absolute scores are fractions of `worth`.
pub(super) fn read(
    protocol: Protocol,
    output: &ToolOutput,
    worth: Scale,
) -> Result<Ruling, String> {
    match protocol {
        Protocol::Testlib => read_testlib(output, worth),
        Protocol::Cms => read_cms(output, Scale { full: 1.0, ..worth }),
        Protocol::Kattis => read_kattis(output, worth),
        Protocol::Sio2 => sio2::read(output),
        Protocol::Lemon => lemon::read(output, worth),
        Protocol::Dmoj | Protocol::DmojTestlib | Protocol::Coci | Protocol::Peg => {
            dmoj::read(protocol, output, worth)
        }
    }
}

fn read_testlib(output: &ToolOutput, worth: Scale) -> Result<Ruling, String> {
    let (decision, text) = match Report::take(output.folder) {
        Some(report) => (report.decision()?, report.message(output.stderr)),
        None => {
            let texts = [output.stderr_end, output.stderr].map(String::from_utf8_lossy);
            let lines: Vec<_> = texts.iter().flat_map(|text| text.lines().rev()).collect();
            (testlib::from_exit(output.code, &lines)?, output.stderr.to_vec())
        }
    };
    let outcome = match decision {
        Decision::Right => 1.0,
        Decision::Wrong => 0.0,
        Decision::Percent(percent) => fraction(&percent, Scale::up_to(100.0))?,
        Decision::Points(points) => fraction(&points, worth)?,
    };
    Ok(Ruling::new(outcome, message(&text)))
}

fn read_cms(output: &ToolOutput, scale: Scale) -> Result<Ruling, String> {
    if output.code != 0 {
        return Err(format!("exited with code {}, and the CMS protocol needs 0", output.code));
    }
    let first_line = |text: &[u8]| {
        text.split(|&byte| byte == b'\n').next().unwrap_or_default().trim_ascii().to_vec()
    };
    let outcome = fraction(&String::from_utf8_lossy(&first_line(output.stdout)), scale)?;
    let message = match &*first_line(output.stderr) {
        // The IOI's version of testlib has only these words to say that the fault is the jury's.
        words if words.to_ascii_lowercase().starts_with(b"judge failure") => {
            let message = format!(
                "the jury's program reports a failure of its own\n{}",
                message(output.stderr)
            );
            return Ok(Ruling { verdict: Verdict::JudgeError, outcome: 0.0, message });
        }
        b"translate:success" => "output is correct".into(),
        b"translate:partial" => "output is partially correct".into(),
        b"translate:wrong" => "output is not correct".into(),
        own => message(own),
    };
    Ok(Ruling::new(outcome, message))
}

fn read_kattis(output: &ToolOutput, worth: Scale) -> Result<Ruling, String> {
    let file = |name: &str| feedback_file(output, name);
    let score =
        |name| file(name).map(|text| String::from_utf8_lossy(text.trim_ascii()).into_owned());
    let outcome = match (output.code, score("score.txt"), score("score_multiplier.txt")) {
        // Validators in the wild write a score of 0, or one that they then think better of.
        (43, ..) => 0.0,
        (42, None, None) => 1.0,
        (42, Some(score), None) => fraction(&score, worth)?,
        (42, None, Some(multiplier)) => fraction(&multiplier, Scale::up_to(1.0))?,
        (42, ..) => return Err("wrote both score.txt and score_multiplier.txt".into()),
        (code, ..) => {
            return Err(format!("exited with code {code}, and the Kattis protocol needs 42 or 43"));
        }
    };
    let texts = [file("judgemessage.txt"), file("teammessage.txt"), Some(output.stderr.to_vec())];
    let text =
        texts.into_iter().flatten().find(|text| !text.trim_ascii().is_empty()).unwrap_or_default();
    let ruling = Ruling::new(outcome, message(&text));
    // An output that is accepted for no points is still not a wrong one.
    Ok(if output.code == 42 && outcome == 0.0 {
        Ruling { verdict: Verdict::Partial, ..ruling }
    } else {
        ruling
    })
}

/// The start of a file that the tool left in its [`FEEDBACK`] folder.
fn feedback_file(output: &ToolOutput, name: &str) -> Option<Vec<u8>> {
    let mut start = Vec::new();
    let file = File::open(output.folder.join(FEEDBACK).join(name)).ok()?;
    file.take(8 << 10).read_to_end(&mut start).ok()?;
    Some(start)
}

fn quotient(earned: &str, whole: &str) -> Option<f64> {
    let quotient = earned.trim().parse::<f64>().ok()? / whole.trim().parse::<f64>().ok()?;
    quotient.is_finite().then_some(quotient)
}

/// `score` as a fraction of `full`.
fn fraction(score: &str, Scale { full, unbounded }: Scale) -> Result<f64, String> {
    match score.parse::<f64>() {
        // The score of a test that is worth nothing, such as a sample, is ignored.
        Ok(_) if full == 0.0 => Ok(1.0),
        Ok(score) if unbounded && score > full && (score / full).is_finite() => Ok(score / full),
        // A maximum such as 100/3 can only be printed rounded.
        Ok(score) if (score - full).abs() <= full * 1e-9 => Ok(1.0),
        Ok(score) if (0.0..full).contains(&score) => Ok(score.abs() / full),
        // A sum of floats can stray this far outside.
        Ok(score) if (full..=full * (1.0 + FLOAT_ERROR)).contains(&score) => Ok(1.0),
        Ok(score) if (-full * FLOAT_ERROR..0.0).contains(&score) => Ok(0.0),
        _ => Err(format!(
            "gave \"{}\" as the score, which is not a number from 0 to {full}",
            shorten(&escape(score), 40)
        )),
    }
}

/// The start of a tool's message, safe to print.
pub(super) fn message(text: &[u8]) -> String {
    let text = escape_lines(text.trim_ascii());
    let lines = text.lines().take(MESSAGE_LINES).map(|line| shorten(line, MESSAGE_COLUMNS));
    lines.collect::<Vec<_>>().join("\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn outcome(protocol: Protocol, code: i32, stdout: &str, stderr: &str) -> Option<f64> {
        let output = ToolOutput {
            code,
            stdout: stdout.as_bytes(),
            stderr: stderr.as_bytes(),
            stderr_end: stderr.as_bytes(),
            folder: Path::new("/nowhere"),
        };
        read(protocol, &output, Scale::up_to(10.0)).ok().map(|ruling| ruling.outcome)
    }

    #[test]
    fn testlib_speaks_through_its_exit_code_and_first_words() {
        let cases = [
            (0, "ok", Some(1.0)),
            (2, "wrong output format", Some(0.0)),
            (3, "FAIL", None),
            (7, "points 2.5 good", Some(0.25)),
            (7, "points 11", None),
            (7, "", None),
            (0, "partially correct (0) ", Some(0.0)),
            (3, "partially correct (3) ", Some(0.03)),
            (0, "read 42 partially correct (0) ", Some(0.0)),
            (1, "wrong answer got partially correct (1)", Some(0.0)),
            (7, "points 2.5 because\npoints 1 and 2 coincide", None),
            (42, "", None),
        ];
        for (code, stderr, expected) in cases {
            assert_eq!(outcome(Protocol::Testlib, code, "", stderr), expected, "{code} {stderr}");
        }
    }

    #[test]
    fn a_cms_score_is_a_number_from_zero_to_one() {
        assert_eq!(outcome(Protocol::Cms, 0, " 0.5 \nmore", ""), Some(0.5));
        for nonsense in ["", "yes", "nan", "-1", "1.5", "inf"] {
            assert_eq!(outcome(Protocol::Cms, 0, nonsense, ""), None, "{nonsense}");
        }
        assert_eq!(outcome(Protocol::Cms, 0, "1.0000001", ""), Some(1.0));
        assert_eq!(outcome(Protocol::Cms, 0, "-1e-9", ""), Some(0.0));
        assert_eq!(outcome(Protocol::Cms, 1, "1", ""), None);
    }

    #[test]
    fn the_other_judges_protocols_tell_a_ruling_from_a_fault() {
        let cases = [
            (Protocol::Sio2, 1, "WRONG\nwhy\n50", "", Some(0.0)),
            (Protocol::Sio2, 0, "OK\n\n12.5", "", Some(0.125)),
            (Protocol::Sio2, 0, "OK\n\n1/0", "", None),
            (Protocol::Sio2, 3, "OK", "", None),
            (Protocol::Lemon, 0, "10", "", None),
            (Protocol::Dmoj, 2, "", "", None),
            (Protocol::DmojTestlib, 2, "", "", Some(0.0)),
            (Protocol::DmojTestlib, 7, "", "points 11", None),
            (Protocol::Coci, 7, "", "partial 3/2", None),
            (Protocol::Peg, 1, "0\n5", "", Some(0.0)),
        ];
        for (protocol, code, stdout, stderr, expected) in cases {
            assert_eq!(outcome(protocol, code, stdout, stderr), expected, "{protocol:?} {code}");
        }
    }

    #[test]
    fn exit_code_zero_is_no_verdict_for_kattis() {
        assert_eq!(
            [42, 43, 0].map(|code| outcome(Protocol::Kattis, code, "", "")),
            [Some(1.0), Some(0.0), None]
        );
    }
}
