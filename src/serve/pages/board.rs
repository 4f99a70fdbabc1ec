//! The board: the table and the charts of `gavel scoreboard`, a hundred rows at a time.

use minijinja::value::merge_maps;
use minijinja::{Value, context};

use super::frame::page;
use super::templates::{PAGE, markup, page_of, render, segment};
use crate::base::error::Result;
use crate::base::sync::Memo;
use crate::contest::rank;
use crate::report::scoreboard::{Extras, html};
use crate::serve::cached::Cached;
use crate::serve::http::Reply;
use crate::serve::viewer::Viewer;
use crate::serve::visit::Visit;

static STANDINGS: Cached<Standings> = Cached::new();

struct Standings {
    /// What the templates of the scoreboard take.
    context: Value,
    lines: Vec<Line>,
    charts: Result<String>,
    /// The table of each page, where no row is left out.
    tables: Memo<usize, Result<String>>,
}

struct Line {
    contestant: String,
    /// The name, id and group, in lower case.
    words: String,
    rank: Option<usize>,
    context: Value,
}

/// The jury sees it as everybody does.
pub(in crate::serve) fn public_board(visit: &Visit) -> Reply {
    board(visit, &Viewer::default())
}

pub(in crate::serve) fn jury_board(visit: &Visit) -> Reply {
    board(visit, &visit.viewer)
}

fn board(visit: &Visit, audience: &Viewer) -> Reply {
    let standings =
        STANDINGS.get(&visit.state, audience, visit.now, || Standings::of(visit, audience));
    let search = visit.form.get("search").trim();
    let wanted = search.to_lowercase();
    let found: Vec<_> = standings.lines.iter().filter(|it| it.words.contains(&wanted)).collect();
    let (number, pages) = page_of(visit, found.len());
    let shown = &found[(number - 1) * PAGE..found.len().min(number * PAGE)];
    let table = || {
        let rows: Vec<_> = shown.iter().map(|line| line.context.clone()).collect();
        render("board.html", merge_maps([standings.context.clone(), context! { rows }]))
    };
    let table = match search {
        "" => standings.tables.entry(number).get_or_init(table).clone()?,
        _ => table()?,
    };
    let is_own = |line: &Line| visit.viewer.contestant() == Some(&line.contestant);
    let own = standings.lines.iter().position(is_own).map(|place| {
        context! { rank => standings.lines[place].rank, page => place / PAGE + 1 }
    });
    let content = context! {
        board => standings.context.clone(),
        is_jurys => audience.is_jury(),
        table => Value::from_safe_string(table),
        charts => markup(standings.charts.as_ref().map_err(Clone::clone)?),
        own,
        own_row => shown.iter().position(|line| is_own(line)).map(|row| row + 1),
        search,
        query => format!("search={}&", segment(search)),
        page => number,
        pages,
    };
    page(visit, "standings.html", content)
}

impl Standings {
    fn of(visit: &Visit, audience: &Viewer) -> Self {
        let board = rank(&visit.state.contest, visit.state.rules_for(audience, visit.now));
        let context = html::page(&board, Extras::default());
        let rows = context.get_attr("rows").and_then(|rows| rows.try_iter());
        let lines = board.rows.iter().zip(rows.into_iter().flatten()).map(|(row, context)| {
            let who = row.contestant;
            let words = format!("{}\n{}\n{}", who.name, who.id, who.group).to_lowercase();
            Line { contestant: who.id.clone(), words, rank: row.rank, context }
        });
        let charts = render("charts.html", context.clone());
        Self { lines: lines.collect(), context, charts, tables: Memo::default() }
    }
}
