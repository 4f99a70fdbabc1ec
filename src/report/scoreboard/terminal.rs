//! The board as a table that fits the terminal.
//!
//! A table that is too wide gives up, in turn: its gaps and long headings, the groups, and the ends
//! of long names. If that is not enough, the problems go on lines of their own below each name.

use std::ops::Range;

use anstyle::Style;

use super::grid::Grid;
use crate::base::text::{escape, shorten};
use crate::contest::Board;
use crate::contest::labels::labels;
use crate::report::style::{BOLD, DIM, paint};
use crate::report::table::{Align, GAP, Table, width};

/// The width of a table in a file or a pipe. There a contestant keeps to one line, even if it is longer.
const USUAL_WIDTH: usize = 120;

/// So that one long name does not push the scores off the terminal.
const LONGEST_NAME: usize = 40;
const SHORTEST_NAME: usize = 16;

const NAME: usize = 1;
const GROUP: usize = 2;

struct Column {
    heading: String,
    align: Align,
    cells: Vec<(String, Style)>,
    /// This is the width of its widest cell. Cells are cut to it.
    cell_width: usize,
}

impl Column {
    fn width(&self) -> usize {
        self.cell_width.max(width(&self.heading))
    }
}

struct Layout {
    columns: Vec<Column>,
    problems: Range<usize>,
    gap: usize,
}

/// `terminal` is its width, if the table goes to one.
pub(crate) fn table(board: &Board, terminal: Option<usize>) -> String {
    let room = terminal.unwrap_or(USUAL_WIDTH);
    let grid = Grid::of(board);
    let mut layout = Layout::of(&grid, board);
    let mut legend = Vec::new();
    if layout.width() > room {
        legend = layout.tighten();
    }
    let group_width = if grid.grouped { layout.columns[GROUP].width() + layout.gap } else { 0 };
    let spare = group_width + layout.columns[NAME].cell_width.saturating_sub(SHORTEST_NAME);
    let lines = if terminal.is_some() && layout.width() > room + spare {
        layout.stacked(room, grid.grouped)
    } else {
        layout.narrow_to(room, grid.grouped);
        layout.render(0..layout.columns.len(), 0)
    };
    let title = match &*board.contest.title {
        "" => String::new(),
        title => format!("{}\n\n", paint(BOLD, escape(title))),
    };
    let below = wrap(&legend, ",", room) + &wrap(&grid.footnotes(), ";", room);
    format!("{title}{lines}\n{below}")
}

impl Layout {
    fn of(grid: &Grid, board: &Board) -> Self {
        let blank = |(heading, align)| Column { heading, align, cells: Vec::new(), cell_width: 0 };
        let mut columns: Vec<_> = grid.headings().into_iter().map(blank).collect();
        for row in &board.rows {
            for (column, cell) in columns.iter_mut().zip(grid.cells(row)) {
                column.cell_width = column.cell_width.max(width(&cell.0).min(LONGEST_NAME));
                column.cells.push(cell);
            }
        }
        let first = GROUP + usize::from(grid.grouped);
        Self { columns, problems: first..first + board.contest.problems.len(), gap: GAP }
    }

    fn width(&self) -> usize {
        self.columns.iter().map(|column| column.width() + self.gap).sum::<usize>() - self.gap
    }

    /// Gives what each letter stands for, if letters took the place of the problems' names.
    fn tighten(&mut self) -> Vec<String> {
        self.gap = 1;
        self.columns[0].heading = "#".into();
        for column in &mut self.columns[self.problems.end..] {
            match &*column.heading {
                "solved" => column.heading = "AC".into(),
                "penalty" => column.heading = "pen.".into(),
                _ => {}
            }
        }
        let problems = &mut self.columns[self.problems.clone()];
        let mut legend = Vec::new();
        if problems.iter().any(|column| column.width() > column.cell_width.max(3)) {
            for (label, column) in labels(problems.len()).into_iter().zip(problems) {
                legend.push(format!("{label} {}", column.heading));
                column.heading = label;
            }
        }
        legend
    }

    fn narrow_to(&mut self, room: usize, is_grouped: bool) {
        if is_grouped && self.width() > room {
            self.columns.remove(GROUP);
        }
        let excess = self.width().saturating_sub(room);
        let names = &mut self.columns[NAME].cell_width;
        *names = names.saturating_sub(excess).max(SHORTEST_NAME.min(*names));
    }

    fn stacked(mut self, room: usize, is_grouped: bool) -> String {
        let problems = self.columns.drain(self.problems.clone()).collect();
        let problems = Self { columns: problems, problems: 0..0, gap: self.gap };
        self.gap = GAP;
        self.narrow_to(room, is_grouped);
        let mut blocks = vec![self.render(0..self.columns.len(), 0)];
        // Indented as far as leaves one line enough, and at most to where the names begin.
        let most = self.columns[0].width() + GAP;
        let indent = room.checked_sub(problems.width()).map_or(most, |spare| spare.min(most));
        let mut start = 0;
        let mut used = indent;
        for (index, column) in problems.columns.iter().enumerate() {
            if index > start && used + column.width() > room {
                blocks.push(problems.render(start..index, indent));
                (start, used) = (index, indent);
            }
            used += column.width() + problems.gap;
        }
        blocks.push(problems.render(start..problems.columns.len(), indent));

        let mut blocks: Vec<_> = blocks.iter().map(|block| block.split_inclusive('\n')).collect();
        let mut text = String::new();
        for _ in 0..=self.columns[0].cells.len() {
            text.extend(blocks.iter_mut().filter_map(Iterator::next));
        }
        text
    }

    fn render(&self, columns: Range<usize>, indent: usize) -> String {
        let columns = &self.columns[columns];
        let mut table = Table::new(columns.iter().map(|column| (&*column.heading, column.align)));
        table.gap = self.gap;
        for row in 0..columns.first().map_or(0, |column| column.cells.len()) {
            table.row(columns.iter().map(|column| {
                let (text, style) = &column.cells[row];
                paint(*style, shorten(text, column.cell_width))
            }));
        }
        table.render(indent)
    }
}

/// `phrases` with `mark` between them, on as few lines as `room` allows.
fn wrap(phrases: &[String], mark: &str, room: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for phrase in phrases {
        match lines.last_mut() {
            Some(line) if width(line) + width(phrase) + 2 <= room => {
                *line += &format!("{mark} {phrase}")
            }
            _ => lines.push(phrase.clone()),
        }
    }
    lines.iter().map(|line| paint(DIM, line) + "\n").collect()
}
