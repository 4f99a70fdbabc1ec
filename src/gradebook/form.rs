//! Whose gradebook a sheet is, and which of its columns take grades.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::base::error::{Error, Result};
use crate::base::text::names::matching;
use crate::sheet::{Row, Table};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum System {
    MoodleWorksheet,
    Canvas,
    Blackboard,
    Brightspace,
    /// Moodle's export of a whole gradebook too.
    Other,
}

impl System {
    pub(super) fn gradebook(self) -> &'static str {
        match self {
            Self::MoodleWorksheet => "a Moodle grading worksheet",
            Self::Canvas => "a Canvas gradebook",
            Self::Blackboard => "a Blackboard gradebook",
            Self::Brightspace => "a Brightspace gradebook",
            Self::Other => "a table",
        }
    }

    /// The layout of its downloads, if they name people as its gradebook does.
    pub(super) fn layout(self) -> Option<&'static str> {
        match self {
            Self::MoodleWorksheet => Some("moodle"),
            Self::Canvas => Some("canvas"),
            Self::Blackboard | Self::Brightspace | Self::Other => None,
        }
    }
}

pub(super) struct Form<'a> {
    pub system: System,
    /// The column with the system's own number for each person.
    pub own_id: Option<usize>,
    pub students: Vec<&'a Row>,
    pub items: Vec<Item>,
}

/// A column of grades.
#[derive(Clone)]
pub(super) struct Item {
    pub column: usize,
    /// This is its heading without what the system adds.
    pub title: String,
    /// As it is written; empty if the sheet does not say.
    pub maximum: String,
    /// The system works it out, and takes no upload for it.
    pub is_calculated: bool,
}

impl Item {
    fn new(column: usize, title: &str, maximum: &str) -> Self {
        Self { column, title: title.trim().into(), maximum: maximum.into(), is_calculated: false }
    }
}

/// Moodle's heading in some languages. In the others, the column is known by its neighbour.
const GRADE: [&str; 10] = [
    "grade",
    "avaliação",
    "bewertung",
    "calificación",
    "cualificación",
    "kalifikazioa",
    "nota",
    "note",
    "qualificació",
    "valutazione",
];

/// A number with either decimal mark. Of two kinds of mark, the first groups thousands.
pub(super) fn number(text: &str) -> Option<f64> {
    text.find(|c: char| c.is_ascii_digit())?;
    let (whole, fraction) = text.rsplit_once(['.', ',']).unwrap_or((text, "0"));
    let whole = whole.replace(['.', ',', ' ', '\u{a0}', '\u{202f}'], "");
    format!("{whole}.{fraction}").parse().ok()
}

/// `4711`, of `Participant 4711` in any language.
pub(super) fn participant_number(identifier: &str) -> Option<&str> {
    let word = identifier.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_word = !word.is_empty() && !word.contains(|c: char| c.is_ascii_digit());
    Some(&identifier[word.len()..]).filter(|number| is_word && !number.is_empty())
}

impl<'a> Form<'a> {
    pub(super) fn of(sheet: &'a Table) -> Result<Self> {
        if let Some(form) = Self::canvas(sheet) {
            return Ok(form);
        }
        let students = sheet.rows.iter().collect();
        for (system, items) in [
            (System::Blackboard, blackboard_items(sheet)),
            (System::Brightspace, brightspace_items(sheet)),
            (System::MoodleWorksheet, worksheet_items(sheet)?),
        ] {
            if !items.is_empty() {
                let own_id = (system == System::MoodleWorksheet).then_some(0);
                return Ok(Self { system, own_id, students, items });
            }
        }
        Ok(Self { system: System::Other, own_id: None, students, items: other_items(sheet) })
    }

    fn canvas(sheet: &'a Table) -> Option<Self> {
        static ASSIGNMENT: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(.*) \(\d+\)$"));
        // The name takes one column or two.
        let own_id = (1..=2).find(|&column| sheet.header.get(column).eq_ignore_ascii_case("ID"))?;
        let mut headings = sheet.header.texts().map(str::to_lowercase);
        headings.find(|heading| ["section", "sis login id"].contains(&&**heading))?;
        // The rows without an id hold the maxima, and say which grades are posted by hand.
        let (others, students): (Vec<_>, Vec<_>) =
            sheet.rows.iter().partition(|line| line.get(own_id).is_empty());
        let maxima = others.into_iter().find(|line| line.get(0).contains("Points Possible"));
        let mut items = Vec::new();
        for (column, heading) in sheet.header.texts().enumerate() {
            let maximum = maxima.map_or("", |line| line.get(column));
            if maximum.contains("read only") {
                items.push(Item { is_calculated: true, ..Item::new(column, heading, "") });
            } else if let Some(parts) = ASSIGNMENT.captures(heading) {
                items.push(Item::new(column, &parts[1], maximum));
            }
        }
        Some(Self { system: System::Canvas, own_id: Some(own_id), students, items })
    }

    /// The column that `wanted` names; without it, the only one, or the one that has one of `titles`.
    pub(super) fn choose(
        &self,
        sheet: &Table,
        wanted: Option<&str>,
        titles: &[&str],
    ) -> Result<Item> {
        let open: Vec<_> = self.items.iter().filter(|item| !item.is_calculated).collect();
        let titled = |title: &str| matching(open.iter().map(|item| &*item.title), title);
        let choices: Vec<_> = match open.is_empty() {
            true => sheet.header.texts().collect(),
            false => open.iter().map(|item| sheet.header.get(item.column)).collect(),
        };
        let fail = |cause: String| {
            let remedy = format!("give --column with one of `{}`", choices.join("`, `"));
            Err(Error::new(cause).remedy(remedy))
        };
        let Some(wanted) = wanted else {
            let named: Vec<_> = titles.iter().flat_map(|title| titled(title)).collect();
            return match (&open[..], &named[..]) {
                ([only], _) => Ok((*only).clone()),
                (_, [first, others @ ..]) if others.iter().all(|other| other == first) => {
                    Ok(open[*first].clone())
                }
                _ => fail("it does not show which column is for these grades".into()),
            };
        };
        let mut columns = matching(sheet.header.texts().collect::<Vec<_>>().into_iter(), wanted);
        if columns.is_empty() {
            columns = titled(wanted).into_iter().map(|item| open[item].column).collect();
        }
        if columns.is_empty() {
            let position = wanted.parse().ok().filter(|it| (1..=sheet.width()).contains(it));
            columns.extend(position.map(|position: usize| position - 1));
        }
        let column = match columns[..] {
            [column] => column,
            [] => return fail(format!("it has no column `{wanted}`")),
            _ => return fail(format!("several columns are called `{wanted}`")),
        };
        match self.items.iter().find(|item| item.column == column) {
            Some(item) if !item.is_calculated => Ok(item.clone()),
            None if self.system == System::Other || open.is_empty() => {
                Ok(Item::new(column, wanted, ""))
            }
            _ => fail(format!("{} takes no grades in `{wanted}`", self.system.gradebook())),
        }
    }
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is well formed")
}

/// Reads headings such as `Sum [Total Pts: 100 Score] |123`. A total has `up to` before its maximum.
fn blackboard_items(sheet: &Table) -> Vec<Item> {
    static HEADING: LazyLock<Regex> =
        LazyLock::new(|| pattern(r"^(.*?)(?:\[[^\[:]*:([^\[\d]*)([\d.,]*)[^\[]*\])? *\|\d+$"));
    let mut items = Vec::new();
    for (column, heading) in sheet.header.texts().enumerate() {
        let Some(parts) = HEADING.captures(heading) else { continue };
        let part = |index| parts.get(index).map_or("", |part| part.as_str().trim());
        let is_calculated = !part(2).is_empty();
        items.push(Item { is_calculated, ..Item::new(column, part(1), part(3)) });
    }
    items
}

/// Reads headings such as `Sum Points Grade <Numeric MaxPoints:100 Weight:10>`.
fn brightspace_items(sheet: &Table) -> Vec<Item> {
    static HEADING: LazyLock<Regex> = LazyLock::new(|| {
        pattern(r"(?i)^(.*) Points Grade(?: *<.*?MaxPoints: *([\d.,]+).*>| *<.*>)?$")
    });
    let item = |(column, heading)| {
        let parts = HEADING.captures(heading)?;
        Some(Item::new(column, &parts[1], parts.get(2).map_or("", |part| part.as_str())))
    };
    sheet.header.texts().enumerate().filter_map(item).collect()
}

/// In every language, the first column has the participants' numbers, and the grade is followed by
/// the maximum, which is the same in each row.
fn worksheet_items(sheet: &Table) -> Result<Vec<Item>> {
    if !sheet.rows.iter().all(|line| participant_number(line.get(0)).is_some()) {
        return Ok(Vec::new());
    }
    let is_named = |column: &usize| GRADE.contains(&&*sheet.header.get(*column).to_lowercase());
    let first = &sheet.rows[0];
    let is_before_maximum = |&column: &usize| {
        let maximum = first.get(column + 1);
        let fits = |line: &Row| {
            let grade = line.get(column);
            line.get(column + 1) == maximum && (grade.is_empty() || number(grade).is_some())
        };
        number(maximum).is_some() && sheet.rows.iter().all(fits)
    };
    let item = |column| {
        let maximum = Some(first.get(column + 1)).filter(|maximum| number(maximum).is_some());
        Item::new(column, sheet.header.get(column), maximum.unwrap_or_default())
    };
    let Some(named) = (1..sheet.width()).find(is_named) else {
        return Ok((1..sheet.width()).filter(is_before_maximum).map(item).collect());
    };
    // Moodle lists a scale's words on separate lines.
    if sheet.header.get(named + 1) == "Scale" || first.get(named + 1).contains('\n') {
        let error = Error::new("this assignment is graded on a scale, not in points");
        return Err(error.remedy("set its grade type to Point, and download the worksheet again"));
    }
    // Another table may have ids such as `s123`.
    let is_worksheet = is_before_maximum(&named) || first.get(0).starts_with("Participant");
    Ok(Vec::from_iter(is_worksheet.then(|| item(named))))
}

/// Moodle's export has headings such as `Assignment: Lab 1 (Real)`.
fn other_items(sheet: &Table) -> Vec<Item> {
    static ACTIVITY: LazyLock<Regex> = LazyLock::new(|| pattern(r"^[^:]+: (.*) \(Real\)$"));
    let item = |(column, heading): (usize, &str)| {
        let word = heading.to_lowercase();
        if GRADE.contains(&&*word) || ["mark", "points", "score", "total"].contains(&&*word) {
            return Some(Item::new(column, heading, ""));
        }
        Some(Item::new(column, &ACTIVITY.captures(heading)?[1], ""))
    };
    sheet.header.texts().enumerate().filter_map(item).collect()
}
