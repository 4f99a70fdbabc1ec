//! What `gavel doctor` found, for a terminal.

use super::style::{BAD, BOLD, CAUTION, GOOD, paint};
use super::table::{Align, Table};
use crate::doctor::{Check, Examination, State};

pub(crate) fn render(examination: &Examination) -> String {
    let Examination { kernel, landlock_abi, guards, languages, .. } = examination;
    let landlock = if *landlock_abi == 0 {
        "no Landlock".into()
    } else {
        format!("Landlock ABI {landlock_abi}")
    };
    format!(
        "{}  Linux {kernel}, {landlock}\n{}\n{}\n{}",
        paint(BOLD, "Sandbox"),
        table("attempt", guards),
        paint(BOLD, "Languages"),
        table("language", languages)
    )
}

fn table(heading: &str, checks: &[Check]) -> String {
    let mut table = Table::new([(heading, Align::Left), ("state", Align::Left), ("", Align::Left)]);
    for Check { name, state, detail } in checks {
        let state = match state {
            State::Ok => paint(GOOD, "ok"),
            State::Missing => paint(CAUTION, "missing"),
            State::Broken => paint(BAD, "broken"),
        };
        let mut lines = detail.lines().map(|line| line.trim().to_owned());
        table.row([crate::base::text::escape(name), state, lines.next().unwrap_or_default()]);
        for line in lines {
            table.row([String::new(), String::new(), line]);
        }
    }
    table.render(2)
}
