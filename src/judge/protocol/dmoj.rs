//! DMOJ's four kinds of checker and interactor: its own, testlib's as it reads them, COCI's and PEG's.

use super::{
    ANSWER_FILE, INPUT_FILE, OUTPUT_FILE, Ruling, Scale, ToolOutput, fraction, message, quotient,
};
use crate::problem::{Protocol, Tool, Verdict};

/// The arguments of a checker, or of an interactor. A tool's own replace the usual ones.
pub(super) fn arguments(tool: &Tool, is_interactor: bool) -> Vec<&str> {
    match (tool.protocol, is_interactor) {
        _ if !tool.args.is_empty() => tool.args.iter().map(String::as_str).collect(),
        (Protocol::Peg, _) => vec![ANSWER_FILE, OUTPUT_FILE, INPUT_FILE],
        (Protocol::Dmoj | Protocol::Coci, true) => vec![INPUT_FILE, ANSWER_FILE],
        _ => vec![INPUT_FILE, OUTPUT_FILE, ANSWER_FILE],
    }
}

pub(super) fn read(
    protocol: Protocol,
    output: &ToolOutput,
    worth: Scale,
) -> Result<Ruling, String> {
    let stdout = String::from_utf8_lossy(output.stdout);
    let stderr = [output.stderr, output.stderr_end].map(String::from_utf8_lossy);
    let word_after = |start: &str| {
        let mut lines = stderr.iter().flat_map(|text| text.lines());
        lines
            .find_map(|line| line.strip_prefix(start)?.split_whitespace().next())
            .unwrap_or_default()
    };
    // As in testlib, a score for a test that is worth nothing is ignored.
    let share = |share: f64| fraction(&(share * worth.full).to_string(), worth);
    let is_like_testlib = matches!(protocol, Protocol::DmojTestlib | Protocol::Coci);
    let outcome = match (protocol, output.code, peg_share(&stdout)) {
        (Protocol::Peg, 0 | 1, Some(part)) => share(part)?,
        (_, 0, _) => 1.0,
        (_, 1, _) => 0.0,
        (_, 2, _) if is_like_testlib => 0.0,
        (_, 3, _) if is_like_testlib => return Err("reports a failure of its own".into()),
        (Protocol::DmojTestlib, 7, _) => fraction(word_after("points "), worth)?,
        (Protocol::Coci, 7, _) => {
            let ratio = word_after("partial ").split_once('/');
            let part = ratio.and_then(|(earned, whole)| quotient(earned, whole));
            share(part.ok_or("exited with code 7, and no line says `partial A/B`")?)?
        }
        (_, code, _) => {
            return Err(format!("exited with code {code}, which means nothing in its protocol"));
        }
    };
    let text = if output.stdout.trim_ascii().is_empty() { output.stderr } else { output.stdout };
    let ruling = Ruling::new(outcome, message(text));
    // An output that is accepted for no points is still not a wrong one.
    Ok(if output.code == 7 && outcome == 0.0 {
        Ruling { verdict: Verdict::Partial, ..ruling }
    } else {
        ruling
    })
}

/// The first two lines in a row that are the points earned, more than none, and the points to earn.
fn peg_share(stdout: &str) -> Option<f64> {
    let pairs = stdout.lines().zip(stdout.lines().skip(1));
    pairs.filter_map(|(earned, whole)| quotient(earned, whole)).find(|share| *share > 0.0)
}
