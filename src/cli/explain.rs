//! `gavel explain`: why the answer to a small input is what it is.

use std::path::PathBuf;
use std::{fs, io};

use super::solve::{STDIN, builtin_problem};
use super::{Status, output};
use crate::base::error::{Context, Result};
use crate::builtin::{Block, Builtin, Cell};
use crate::report::style::{BOLD, CAUTION, columns, paint};
use crate::report::table::{Align, Table};

const INDENT: usize = 2;

#[derive(clap::Args)]
pub(super) struct Args {
    /// A built-in problem
    #[arg(value_parser = builtin_problem())]
    problem: &'static dyn Builtin,

    /// Also draw a chart into this file
    #[arg(long, value_name = "FILE")]
    svg: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<Status> {
    let explanation = args.problem.explain(&mut io::stdin().lock());
    let explanation = explanation.map_err(|error| error.in_file(STDIN))?;
    if let Some(file) = args.svg {
        fs::write(&file, explanation.picture).cannot_on("write the chart", &file)?;
    }
    let blocks: Vec<_> = explanation.blocks.iter().map(render).collect();
    output::print(&blocks.join("\n")).map(|()| Status::Success)
}

fn render(block: &Block) -> String {
    match block {
        Block::Heading(text) => paint(BOLD, text) + "\n",
        Block::Lines(lines) => lines.join("\n") + "\n",
        Block::Table { headings, rows } => tables(headings, rows).join("\n"),
    }
}

/// A table that is wider than the terminal goes on below, with its first column again.
fn tables(headings: &[String], rows: &[Vec<Cell>]) -> Vec<String> {
    let width = |column: usize| {
        let widths = rows.iter().map(|row| row[column].text.len());
        INDENT + widths.fold(headings[column].len(), usize::max)
    };
    let mut parts: Vec<Vec<usize>> = Vec::new();
    let mut room = 0;
    for column in 1..headings.len() {
        match parts.last_mut() {
            Some(part) if width(column) <= room => part.push(column),
            _ => {
                parts.push(vec![0, column]);
                room = columns().saturating_sub(width(0));
            }
        }
        room = room.saturating_sub(width(column));
    }
    let table = |part: Vec<usize>| {
        let mut table = Table::new(part.iter().map(|&column| (&*headings[column], Align::Right)));
        for row in rows {
            table.row(part.iter().map(|&column| match &row[column] {
                Cell { text, marked: true } => paint(CAUTION.bold(), text),
                Cell { text, marked: false } => text.clone(),
            }));
        }
        table.render(INDENT)
    };
    parts.into_iter().map(table).collect()
}
