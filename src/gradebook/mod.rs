//! Writes a board's totals into a gradebook from a course system, and changes nothing else in it.

mod form;
mod people;

use std::collections::{BTreeMap, HashMap};

use encoding_rs::Encoding;
use form::{Form, Item, System, number};
use people::{Evidence, Match, People};

use crate::base::error::{Error, Result};
use crate::base::text::count;
use crate::contest::{Action, Board, Participation, Row, Rule, Score};
use crate::sheet::{self, Decoding, Header, Table};

/// How totals become grades.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Scale {
    /// As they are, unless they do not fit under the column's maximum.
    Unsaid,
    Never,
    /// Full marks become the column's maximum.
    ToColumn,
    To(f64),
}

pub(crate) struct Filled {
    pub bytes: Vec<u8>,
    /// What was written where.
    pub summary: String,
    pub warnings: Vec<String>,
    /// Some grade was left out, because its total may yet change.
    pub is_unfinished: bool,
}

pub(crate) fn fill(
    board: &Board,
    file: &[u8],
    encoding: Option<&'static Encoding>,
    column: Option<&str>,
    scale: Scale,
) -> Result<Filled> {
    let contest = board.contest;
    if board.rules.rule == Rule::Icpc || contest.problems.iter().all(|problem| problem.minimised) {
        let error = Error::new("a gradebook takes points, and this board does not rank by points");
        return Err(error.remedy("add `--rule ioi`, or copy the numbers from `-o board.xlsx`"));
    }
    let known_names = &|| contest.contestants.iter().map(|who| who.name.clone()).collect();
    let mut editor =
        Table::read("", file, Header::Fullest, Decoding { encoding, known_names })?.edit()?;
    let sheet = editor.table();
    if sheet.rows.is_empty() {
        let error = Error::new("this is no table with a header and a row for each student");
        return Err(error.remedy("give the gradebook as the course system exports it"));
    }
    sheet.rows.iter().try_for_each(|row| sheet.require_fitting(row))?;
    let form = Form::of(sheet)?;
    let mut titles = vec![&*contest.title];
    if let [only] = &contest.problems[..] {
        titles.extend([&*only.name, &*only.title]);
    }
    let item = form.choose(sheet, column, &titles)?;
    let heading = sheet.header.get(item.column);
    let people = People::new(sheet, &form, contest);
    if people.is_identity(item.column) {
        let error = Error::new(format!("the column `{heading}` says who the students are"));
        return Err(error.remedy("give --column the heading of the grades"));
    }
    let matches = people.matches()?;
    if matches.iter().all(Option::is_none) {
        let error = Error::new("nobody in it is on the board");
        return Err(sheet.doubts.iter().fold(error, Error::with_note).remedy(match form.system {
            System::MoodleWorksheet => {
                "download the worksheet of the same assignment as the submissions"
            }
            _ => {
                "list each contestant's e-mail address or login in contestants.csv, and grade again"
            }
        }));
    }

    let grades = Grades::new(board, sheet, &form, &item, scale)?;
    let mut filler = Filler { board, people: &people, item: &item, grades, lists: Lists::new() };
    let changes = filler.changes(&form, &matches);
    let Filler { grades, lists, .. } = filler;
    let mut warnings: Vec<_> =
        sheet.doubts.iter().map(|doubt| format!("the gradebook: {doubt}")).collect();
    warnings.extend(grades.doubts(scale, lists.contains_key(&Remark::OverMaximum))?);
    if grades.is_mark_assumed && changes.iter().any(|change| change.text.contains(grades.mark)) {
        let mark = grades.mark;
        warnings.push(format!("no number in it shows its decimal mark, so `{mark}` was taken"));
    }
    for (remark, names) in &lists {
        warnings.push(format!("{}:\n  {}", remark.words(), names.join("\n  ")));
    }
    let summary = format!(
        "{} written into `{heading}` of {}{}; matched by {}",
        count(changes.len(), "grade"),
        form.system.gradebook(),
        grades
            .target
            .map(|to| format!(", scaled from {} to {to}", grades.full))
            .unwrap_or_default(),
        evidence_in_words(sheet, &matches),
    );
    let is_unfinished =
        lists.contains_key(&Remark::Pending) || lists.contains_key(&Remark::NotGraded);
    for Change { number, text } in changes {
        let row = editor.table().rows.partition_point(|row| row.number < number);
        editor.set(row, item.column, &text);
    }
    Ok(Filled { bytes: editor.bytes(), summary, warnings, is_unfinished })
}

fn evidence_in_words(sheet: &Table, matches: &[Option<Match>]) -> String {
    let mut kinds: Vec<_> = matches.iter().flatten().map(|found| found.by).collect();
    kinds.sort();
    kinds.dedup();
    let words = |kind| match kind {
        Evidence::Id(column) => format!("`{}`", sheet.header.get(column)),
        Evidence::Group => "group".to_owned(),
        Evidence::Name => "name".to_owned(),
    };
    kinds.into_iter().map(words).collect::<Vec<_>>().join(" and ")
}

/// How a total is written.
struct Grades {
    /// The contest's full marks.
    full: Score,
    /// The column's.
    maximum: Option<f64>,
    /// What full marks become, if totals are scaled.
    target: Option<f64>,
    mark: char,
    is_mark_assumed: bool,
}

impl Grades {
    fn new(board: &Board, sheet: &Table, form: &Form, item: &Item, scale: Scale) -> Result<Self> {
        let full = board.max_total();
        let maximum = number(&item.maximum).filter(|&maximum| maximum > 0.0);
        let target = match scale {
            Scale::Unsaid | Scale::Never => None,
            _ if full == Score::ZERO => {
                let error = Error::new("the problems have no full marks to scale from");
                return Err(error.remedy("leave --scale out"));
            }
            Scale::To(target) => Some(target),
            Scale::ToColumn => Some(maximum.ok_or_else(|| {
                Error::new("it states no maximum for this column")
                    .remedy("give one, as in --scale=20")
            })?),
        };
        let columns = || form.items.iter().chain([item]);
        let grades = columns().flat_map(|it| form.students.iter().map(|line| line.get(it.column)));
        let mut numbers = columns().map(|item| &*item.maximum).chain(grades);
        let seen = numbers.find_map(decimal_mark);
        // Spreadsheets separate by semicolons where the comma is taken.
        let mark = seen.unwrap_or(if sheet.separator == b';' { ',' } else { '.' });
        Ok(Self { full, maximum, target, mark, is_mark_assumed: seen.is_none() })
    }

    fn of(&self, total: Score) -> Score {
        self.target
            .map_or(total, |target| Score::of([total.points() * target / self.full.points()]))
    }

    /// Fails if the totals are plainly on another scale, and nobody has said what to do.
    fn doubts(&self, scale: Scale, is_exceeded: bool) -> Result<Vec<String>> {
        let differs = |maximum: &f64| scale == Scale::Unsaid && Score::of([*maximum]) != self.full;
        let Some(maximum) = self.maximum.filter(differs) else { return Ok(Vec::new()) };
        let fact = format!("the column's maximum is {maximum}, and the contest's is {}", self.full);
        if is_exceeded {
            let remedy =
                "add --scale to convert the totals, or --no-scale to write them as they are";
            return Err(Error::new(fact).remedy(remedy));
        }
        Ok(vec![format!("{fact}; the totals were written as they are, and --scale converts them")])
    }
}

/// Finds the decimal mark of a number such as `12,5`. The mark in `1,000` may be either kind.
fn decimal_mark(text: &str) -> Option<char> {
    number(text)?;
    let at = text.rfind(['.', ','])?;
    text[at..].chars().next().filter(|_| text.len() - at != ",000".len())
}

/// What the teacher must know of some people.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Remark {
    OnlyInGradebook,
    OnlyOnBoard,
    MatchedByName,
    OtherName,
    Replaced,
    OverMaximum,
    Locked,
    Excused,
    Disqualified,
    Pending,
    NotGraded,
}

impl Remark {
    fn words(self) -> &'static str {
        match self {
            Self::OnlyInGradebook => "in the gradebook but not on the board, so left as they were",
            Self::OnlyOnBoard => {
                "on the board but not in the gradebook, so their totals are nowhere"
            }
            Self::MatchedByName => "matched by name alone",
            Self::OtherName => "matched by id, though the names differ",
            Self::Replaced => "had another grade, which was replaced",
            Self::OverMaximum => "above the maximum, which the course system may skip or cut off",
            Self::Locked => "locked in Moodle, which will skip their grades",
            Self::Excused => "excused, so left as they were",
            Self::Disqualified => "disqualified, so left as they were",
            Self::Pending => "left as they were, since a submission is pending or frozen",
            Self::NotGraded => {
                "left as they were, since a file is not graded; `gavel show` says why, and an \
                 `ignore` or a `score` in decisions.csv settles it"
            }
        }
    }
}

type Lists = BTreeMap<Remark, Vec<String>>;

/// The new grade in the row of this number.
struct Change {
    number: usize,
    text: String,
}

struct Filler<'a> {
    board: &'a Board<'a>,
    people: &'a People<'a>,
    item: &'a Item,
    grades: Grades,
    lists: Lists,
}

impl Filler<'_> {
    fn note(&mut self, remark: Remark, who: String) {
        self.lists.entry(remark).or_default().push(who);
    }

    fn changes(&mut self, form: &Form, matches: &[Option<Match>]) -> Vec<Change> {
        let rows: HashMap<_, _> = self.board.rows.iter().map(|row| (row.index, row)).collect();
        let mut is_matched = vec![false; self.board.contest.contestants.len()];
        let mut changes = Vec::new();
        for (&line, &found) in form.students.iter().zip(matches) {
            let Some(found) = found else {
                self.note(Remark::OnlyInGradebook, self.people.describe(line));
                continue;
            };
            is_matched[found.contestant] = true;
            let text = self.grade(line, rows[&found.contestant], found, form.system);
            changes.extend(text.map(|text| Change { number: line.number, text }));
        }
        for row in self.board.rows.iter().filter(|row| !is_matched[row.index]) {
            self.note(Remark::OnlyOnBoard, format!("{}: {}", describe(row), row.total));
        }
        changes
    }

    /// The new text of the line's cell, if it gets one.
    fn grade(
        &mut self,
        line: &sheet::Row,
        row: &Row,
        found: Match,
        system: System,
    ) -> Option<String> {
        let who = self.people.describe(line);
        let old = line.get(self.item.column);
        let is_excused = old.eq_ignore_ascii_case("EX").then_some(Remark::Excused);
        if let Some(remark) = is_excused.or_else(|| why_no_grade(self.board, row)) {
            self.note(remark, who);
            return None;
        }
        if found.by == Evidence::Name {
            self.note(Remark::MatchedByName, format!("{who} is {}", describe(row)));
        } else if self.people.has_other_name(line, found) {
            self.note(Remark::OtherName, format!("{who} is {}", describe(row)));
        }
        let grade = self.grades.of(row.total);
        if !["", "-"].contains(&old) && number(old).map(|old| Score::of([old])) != Some(grade) {
            self.note(Remark::Replaced, format!("{who}: {old}, now {grade}"));
        }
        if self.grades.maximum.is_some_and(|maximum| grade > Score::of([maximum])) {
            self.note(Remark::OverMaximum, format!("{who}: {grade}"));
        }
        // `Grade can be changed` follows the maximum, and the state of the workflow if there is one.
        let says_no =
            |after| ["No", "Nein", "Non", "Não"].contains(&line.get(self.item.column + after));
        if system == System::MoodleWorksheet && (says_no(2) || says_no(3)) {
            self.note(Remark::Locked, who);
        }
        Some(grade.to_string().replace('.', &self.grades.mark.to_string()))
    }
}

fn describe(row: &Row) -> String {
    let who = row.contestant;
    if who.name == who.id { who.id.clone() } else { format!("{} ({})", who.name, who.id) }
}

/// A total that may yet change must not pass for a grade.
fn why_no_grade(board: &Board, row: &Row) -> Option<Remark> {
    if row.participation == Participation::Disqualified {
        return Some(Remark::Disqualified);
    }
    // `problem` is absent for a file that could be for any.
    let is_set_by_jury = |problem: Option<usize>| {
        let mut decisions = row.decisions.iter().map(|applied| applied.decision);
        decisions.any(|decision| {
            let covers = decision.problem.is_none() || decision.problem == problem;
            covers && matches!(decision.action, Action::Score(_))
        })
    };
    let has_full_marks = |problem: Option<usize>| match problem {
        Some(problem) => row.cells[problem].score >= board.contest.problems[problem].max_score(),
        None => row.total >= board.max_total(),
    };
    let mut pending = row.cells.iter().enumerate().filter(|(_, cell)| cell.pending > 0);
    if pending.any(|(problem, _)| !is_set_by_jury(Some(problem))) {
        return Some(Remark::Pending);
    }
    let mut refused = row.refusals.iter().map(|refusal| refusal.problem);
    refused.any(|it| !is_set_by_jury(it) && !has_full_marks(it)).then_some(Remark::NotGraded)
}
