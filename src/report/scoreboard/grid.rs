//! The board as rows of text, which the terminal and Markdown share; and Markdown itself.

use std::io::{self, Write};

use anstyle::Style;

use super::{caveats, notes, rank_text, rules_in_words};
use crate::base::text::escape;
use crate::contest::{Board, Cell, Contestant, Medal, Row, Rule, Score};
use crate::problem::Verdict;
use crate::report::style::{BAD, BOLD, CAUTION, DIM, GOOD, PLAIN, of_verdict};
use crate::report::table::Align;

/// What the terminal and Markdown both show. Text is escaped for the terminal.
pub(super) struct Grid<'a> {
    board: &'a Board<'a>,
    pub grouped: bool,
    closing: Vec<Closing>,
    max_scores: Vec<Score>,
}

impl<'a> Grid<'a> {
    pub(super) fn of(board: &'a Board) -> Self {
        let contest = board.contest;
        Self {
            board,
            grouped: contest.contestants.iter().any(|one| !one.group.is_empty()),
            closing: Closing::of(board),
            max_scores: contest.problems.iter().map(|problem| problem.max_score()).collect(),
        }
    }

    pub(super) fn headings(&self) -> Vec<(String, Align)> {
        let mut headings = vec![("rank".into(), Align::Right), ("contestant".into(), Align::Left)];
        headings.extend(self.grouped.then(|| ("group".into(), Align::Left)));
        for (index, problem) in self.board.contest.problems.iter().enumerate() {
            let heading = match self.board.rules.weight(index) {
                weight if weight == 1.0 || self.board.rules.rule == Rule::Icpc => {
                    escape(&problem.name)
                }
                weight => format!("{}×{weight}", escape(&problem.name)),
            };
            headings.push((heading, Align::Right));
        }
        let totals = totals_headings(self.board.rules.rule).iter();
        headings.extend(totals.map(|heading| (heading.to_string(), Align::Right)));
        headings.extend(self.closing.iter().map(|it| (it.heading().replace('_', " "), it.align())));
        headings
    }

    pub(super) fn cells(&self, row: &Row) -> Vec<(String, Style)> {
        let Contestant { name, group, .. } = row.contestant;
        let mut cells = vec![(rank_text(row.rank), PLAIN), (escape(name), PLAIN)];
        cells.extend(self.grouped.then(|| (escape(group), DIM)));
        cells.extend(
            row.cells.iter().zip(&self.max_scores).map(|(cell, &max)| self.cell(cell, max)),
        );
        cells.extend(totals(row, self.board.rules.rule).into_iter().zip([BOLD, PLAIN]));
        cells.extend(self.closing.iter().map(|column| (column.text(row), PLAIN)));
        cells
    }

    fn cell(&self, cell: &Cell, max_score: Score) -> (String, Style) {
        let (text, style) = match (self.board.rules.rule, cell.solve) {
            _ if cell.tries == 0 && !cell.is_decided && cell.refused > 0 => (String::new(), PLAIN),
            _ if cell.tries == 0 && !cell.is_decided => (".".into(), DIM),
            (Rule::Ioi, _) if cell.is_cost => match cell.known_score() {
                Some(cost) => (cost.to_string(), GOOD),
                None => ("-".into(), BAD),
            },
            _ if cell.pending == cell.tries && !cell.is_decided => (String::new(), PLAIN),
            (Rule::Ioi, _) if cell.score >= max_score => (cell.score.to_string(), GOOD),
            (Rule::Ioi, _) if cell.score == Score::ZERO => (cell.score.to_string(), BAD),
            (Rule::Ioi, _) => (cell.score.to_string(), CAUTION),
            (Rule::Icpc, None) => (format!("{}/-", cell.tries - cell.pending), BAD),
            (Rule::Icpc, Some(solve)) => {
                let star = if solve.first { "*" } else { "" };
                (format!("{star}{}/{}", cell.tries - cell.pending, solve.time.minute()), GOOD)
            }
        };
        let marks = [(cell.pending, "?"), (cell.refused, "!")];
        let marks: String = marks.iter().filter(|(count, _)| *count > 0).map(|it| it.1).collect();
        if marks.is_empty() {
            (text, style)
        } else {
            (text + &marks, of_verdict(Verdict::JudgeError))
        }
    }

    pub(super) fn footnotes(&self) -> Vec<String> {
        let key =
            (self.board.rules.rule == Rule::Icpc).then(|| "tries/minute, * first to solve".into());
        [rules_in_words(self.board)].into_iter().chain(key).chain(caveats(self.board)).collect()
    }
}

/// The columns after the totals. Each is there only if the board has something for it.
#[derive(Clone, Copy)]
pub(super) enum Closing {
    Medal,
    GroupRank,
    Notes,
}

impl Closing {
    pub(super) fn of(board: &Board) -> Vec<Self> {
        let some_row = |test: &dyn Fn(&Row) -> bool| board.rows.iter().any(test);
        let awards = board.rules.awards_medals();
        let columns = [
            awards.then_some(Self::Medal),
            (awards && some_row(&|row| row.group_rank.is_some())).then_some(Self::GroupRank),
            some_row(&|row| !notes(row).is_empty()).then_some(Self::Notes),
        ];
        columns.into_iter().flatten().collect()
    }

    pub(super) fn heading(self) -> &'static str {
        match self {
            Self::Medal => "medal",
            Self::GroupRank => "group_rank",
            Self::Notes => "notes",
        }
    }

    fn align(self) -> Align {
        if matches!(self, Self::GroupRank) { Align::Right } else { Align::Left }
    }

    pub(super) fn text(self, row: &Row) -> String {
        match self {
            Self::Medal => row.medal.map(Medal::name).unwrap_or_default().to_owned(),
            Self::GroupRank => row.group_rank.map(|rank| rank.to_string()).unwrap_or_default(),
            Self::Notes => notes(row).join(", "),
        }
    }
}

pub(super) fn totals_headings(rule: Rule) -> &'static [&'static str] {
    match rule {
        Rule::Ioi => &["total"],
        Rule::Icpc => &["solved", "penalty"],
    }
}

pub(super) fn totals(row: &Row, rule: Rule) -> Vec<String> {
    match rule {
        Rule::Ioi => vec![row.total.to_string()],
        Rule::Icpc => vec![row.solved.to_string(), row.penalty.to_string()],
    }
}

pub(super) fn markdown(board: &Board, out: &mut dyn Write) -> io::Result<()> {
    let grid = Grid::of(board);
    if !board.contest.title.is_empty() {
        writeln!(out, "# {}\n", literal(&escape(&board.contest.title)))?;
    }
    let mut line = |cells: Vec<String>| writeln!(out, "| {} |", cells.join(" | "));
    let headings = grid.headings();
    line(headings.iter().map(|(text, _)| literal(text)).collect())?;
    let rule = |align: &Align| if matches!(align, Align::Right) { "---:" } else { ":---" };
    line(headings.iter().map(|(_, align)| rule(align).into()).collect())?;
    for row in &board.rows {
        line(grid.cells(row).iter().map(|(text, _)| literal(text)).collect())?;
    }
    writeln!(out, "\n{}.", grid.footnotes().join("; ").replace('*', "\\*"))
}

/// `text` without any meaning in Markdown: no markup, and none of the links that need none.
fn literal(text: &str) -> String {
    let mut literal = String::new();
    for c in text.chars() {
        let after_www = || {
            literal
                .as_bytes()
                .last_chunk()
                .is_some_and(|end: &[u8; 3]| end.eq_ignore_ascii_case(b"www"))
        };
        if "\\`*_[]<>|&~#$@:".contains(c) || c == '.' && after_www() {
            literal.push('\\');
        }
        literal.push(c);
    }
    literal
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_stay_text() {
        assert_eq!(literal("[a](b) | <i> WWW.c.d e://f"), r"\[a\](b) \| \<i\> WWW\.c.d e\://f");
    }
}
