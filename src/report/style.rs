//! The report's colours. They are always written; the stream drops them where they are unwanted.

use std::fmt::Display;

use anstyle::{AnsiColor, Style};

use crate::problem::Verdict;

pub(crate) const PLAIN: Style = Style::new();
pub(crate) const BOLD: Style = Style::new().bold();
pub(crate) const DIM: Style = Style::new().dimmed();
pub(crate) const GOOD: Style = AnsiColor::Green.on_default();
pub(crate) const BAD: Style = AnsiColor::Red.on_default();
pub(crate) const CAUTION: Style = AnsiColor::Yellow.on_default();

pub(crate) fn paint(style: Style, text: impl Display) -> String {
    format!("{style}{text}{style:#}")
}

pub(crate) fn of_verdict(verdict: Verdict) -> Style {
    match verdict {
        Verdict::Accepted => GOOD,
        Verdict::Partial | Verdict::TimeLimit | Verdict::MemoryLimit | Verdict::OutputLimit => {
            CAUTION
        }
        Verdict::WrongAnswer | Verdict::RuntimeError | Verdict::CompileError => BAD,
        Verdict::Skipped => DIM,
        Verdict::JudgeError => AnsiColor::Magenta.on_default().bold(),
    }
}

/// The width to lay text out for: `$COLUMNS`, else the terminal's, else 80.
pub(crate) fn columns() -> usize {
    known_columns().unwrap_or(80)
}

pub(crate) fn known_columns() -> Option<usize> {
    let asked = std::env::var("COLUMNS").ok().and_then(|columns| columns.parse().ok());
    let terminal =
        || terminal_size::terminal_size_of(std::io::stdout()).map(|(width, _)| width.0.into());
    asked.or_else(terminal).map(|columns: usize| columns.max(40))
}

/// "3 ms", "1.25 s".
pub(crate) fn time(duration: std::time::Duration) -> String {
    match duration.as_secs_f64() {
        seconds @ ..0.0095 => format!("{:.1} ms", seconds * 1e3),
        seconds @ ..0.9995 => format!("{:.0} ms", seconds * 1e3),
        seconds => format!("{seconds:.2} s"),
    }
}

/// The time limit that holds on this machine, and how it came of the problem's own if that differs.
pub(super) fn time_limit(problem: &crate::problem::Problem) -> String {
    let stated = problem.limits.time.as_secs_f64();
    match problem.time_factor {
        1.0 => format!("{stated} s"),
        factor => {
            let scaled = problem.limits.time.mul_f64(factor).as_secs_f64();
            format!("{scaled} s ({stated} s × {factor})")
        }
    }
}
