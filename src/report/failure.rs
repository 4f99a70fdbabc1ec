//! Why a test failed: the cause, and the diff or the dialogue.

use similar::{Algorithm, ChangeTag};

use super::style::{BAD, BOLD, DIM, GOOD, PLAIN, of_verdict, paint};
use crate::base::text::escape;
use crate::problem::{Difference, Speaker, TestResult};

/// A heading and the details under it, each line indented by `indent`.
pub(crate) fn describe(test: &TestResult, with_dialogue: bool, indent: usize) -> String {
    let heading = format!(
        "{} on {}",
        paint(of_verdict(test.verdict).bold(), test.verdict.in_words()),
        paint(BOLD, escape(&test.name))
    );
    let mut lines: Vec<_> = test.message.lines().map(str::to_owned).collect();
    lines.extend(test.difference.iter().flat_map(diff));
    match &test.dialogue {
        Some(words) if with_dialogue => lines.extend(dialogue(words)),
        Some(_) => lines.push(paint(DIM, "-v shows the dialogue")),
        None => {}
    }
    indented(&heading, indent) + &indented(&lines.join("\n"), indent + 2)
}

/// Each line of `text` after `indent` spaces, and ending in a line break.
pub(crate) fn indented(text: &str, indent: usize) -> String {
    text.lines()
        .map(|line| format!("{:1$}{line}\n", "", if line.is_empty() { 0 } else { indent }))
        .collect()
}

fn diff(Difference { expected, got, got_from }: &Difference) -> Vec<String> {
    let digits = (got_from + 4).to_string().len();
    let steps = similar::capture_diff_slices(Algorithm::Myers, expected, got);
    let lines = steps.iter().flat_map(|step| step.iter_changes(expected, got)).map(|change| {
        let (style, sign) = match change.tag() {
            ChangeTag::Equal => (PLAIN, ' '),
            ChangeTag::Delete => (GOOD, '-'),
            ChangeTag::Insert => (BAD, '+'),
        };
        let number =
            change.new_index().map_or(String::new(), |index| (got_from + index as u64).to_string());
        format!(
            "{} {}",
            paint(DIM, format!("{number:>digits$} │")),
            paint(style, format!("{sign} {}", change.value()))
        )
    });
    let legend = format!("{:digits$}   {}  {}", "", paint(GOOD, "- expected"), paint(BAD, "+ got"));
    [legend].into_iter().chain(lines).collect()
}

fn dialogue(lines: &[(Speaker, String)]) -> impl Iterator<Item = String> {
    let several = lines
        .iter()
        .any(|(Speaker::Interactor(process) | Speaker::Solution(process), _)| *process > 0);
    lines.iter().map(move |(speaker, line)| {
        let (name, arrow, process) = match speaker {
            Speaker::Interactor(process) => ("interactor", "to", process),
            Speaker::Solution(process) => ("solution", "no.", process),
        };
        let label = if several {
            format!("{:>15}", format!("{name} {arrow} {process}"))
        } else {
            format!("{name:>10}")
        };
        format!("{} {line}", paint(DIM, format!("{label} │")))
    })
}
