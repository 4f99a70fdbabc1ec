//! What `--strength` found.

use crate::base::text::{count, escape, shorten};
use crate::check::{ChangedLine, MutantCounts, Proof, Survivor};
use crate::report::failure::indented;
use crate::report::stress::excerpt;

/// So many are shown, unless all are asked for.
const MOST_SURVIVORS: usize = 3;
const MOST_LINES: usize = 3;
const COLUMNS: usize = 160;

pub(crate) fn counts(counts: &MutantCounts) -> String {
    let MutantCounts { tried, killed, proven, undecided, inputs, .. } = *counts;
    format!(
        "{}: {killed} killed, {proven} proven wrong, {undecided} undecided; {}",
        count(tried, "mutant"),
        count(inputs, "new input")
    )
}

/// The line under a problem's matrix.
pub(super) fn summary(mutants: &MutantCounts) -> String {
    let rest = if mutants.complete { "" } else { "; run it again to go on" };
    format!("  {}{rest}\n", counts(mutants))
}

/// The changed lines and the input, which go under the warning.
pub(super) fn proof(Proof { test, survivors }: &Proof, verbose: bool) -> String {
    let shown = if verbose { survivors.len() } else { MOST_SURVIVORS.min(survivors.len()) };
    let mut text: String = survivors[..shown].iter().map(|it| survivor(it, verbose)).collect();
    if shown < survivors.len() {
        text += &format!("… and {} more; -v shows them all\n", survivors.len() - shown);
    }
    text += excerpt("input", &test.input).trim_start();
    indented(&anstream::adapter::strip_str(&text).to_string(), 2)
}

fn survivor(Survivor { solution, lines, verdict, message }: &Survivor, verbose: bool) -> String {
    let cause = message.lines().next().map(|line| format!(": {line}")).unwrap_or_default();
    let place = format!("{}:{}", escape(solution), lines[0].line);
    let mut text = shorten(&format!("{place} gets {}{cause}", verdict.in_words()), COLUMNS) + "\n";
    let shown = if verbose { lines.len() } else { MOST_LINES.min(lines.len()) };
    for ChangedLine { before, after, .. } in &lines[..shown] {
        text += &format!("  - {}\n  + {}\n", escape(before), escape(after));
    }
    if shown < lines.len() {
        text += &format!("  … and the like in {}\n", count(lines.len() - shown, "more line"));
    }
    text
}
