//! Which contestant each row of a gradebook is.

use std::collections::{BTreeSet, HashMap, HashSet};

use unicode_normalization::UnicodeNormalization;

use super::form::{Form, System, number, participant_number};
use crate::base::error::{Error, Result};
use crate::contest::people::{Directory, id_key, name_keys, name_words, sole_pairs};
use crate::contest::{Contest, Contestant};
use crate::sheet::{Row, Table};

// Headings, in small letters and with nothing but letters.
const IDS: &str = "id identifier idnumber username login contestant email emailaddress studentid \
    studentnumber sisuserid sisloginid orgdefinedid matrikelnummer";
const NAMES: &str = "name fullname student firstname lastname surname givenname familyname vorname \
    nachname vollständigername prénom nom nomcomplet nombre apellidos nombrecompleto nome cognome \
    nomecompleto";
const GROUPS: &str = "group gruppe groupe grup grupo gruppo";

pub(super) struct People<'a> {
    sheet: &'a Table,
    form: &'a Form<'a>,
    contest: &'a Contest,
    name_columns: Vec<usize>,
    /// Contestants are found by their ids and other identifiers, in small letters.
    by_id: HashMap<String, BTreeSet<usize>>,
}

/// A row's contestant.
#[derive(Clone, Copy)]
pub(super) struct Match {
    /// An index into [`Contest::contestants`].
    pub contestant: usize,
    pub by: Evidence,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    /// An identifier in this column.
    Id(usize),
    /// The row is in the group that handed the work in.
    Group,
    Name,
}

impl<'a> People<'a> {
    pub(super) fn new(sheet: &'a Table, form: &'a Form, contest: &'a Contest) -> Self {
        let mut by_id = HashMap::<_, BTreeSet<_>>::new();
        for (index, one) in contest.contestants.iter().enumerate() {
            for id in one.aliases.iter().chain([&one.id]) {
                by_id.entry(id_key(id)).or_default().insert(index);
            }
        }
        let name_columns = headed(sheet, NAMES);
        Self { sheet, form, contest, name_columns, by_id }
    }

    /// Whether the column says who a row is.
    pub(super) fn is_identity(&self, column: usize) -> bool {
        self.name_columns.contains(&column) || headed(self.sheet, IDS).contains(&column)
    }

    /// Finds the contestant who is each of the form's students.
    pub(super) fn matches(&self) -> Result<Vec<Option<Match>>> {
        let is_own_download = self
            .contest
            .days
            .iter()
            .flat_map(|day| &day.origin)
            .any(|origin| self.form.system.layout() == Some(&origin.layout));
        // Then the system's numbers decide alone. If they differ, it is another assignment's sheet.
        if let Some(own_id) = self.form.own_id.filter(|_| is_own_download) {
            let mut matches = self.by_ids(&[own_id])?;
            self.add_groups(&mut matches);
            return Ok(matches);
        }
        let mut id_columns = headed(self.sheet, IDS);
        id_columns.extend(self.form.own_id);
        let mut matches = self.by_ids(&id_columns)?;
        if matches.iter().all(Option::is_none) {
            matches = self.by_ids(&self.possible_id_columns())?;
        }
        // The system's number is not the contest's, so it may be somebody else's by chance.
        for (line, found) in self.form.students.iter().zip(&mut matches) {
            found.take_if(|found| {
                self.form.own_id.map(Evidence::Id) == Some(found.by)
                    && self.has_other_name(line, *found)
            });
        }
        self.add_namesakes(&mut matches);
        Ok(matches)
    }

    /// Where the headings are in another language, ids may be in any column whose texts differ and are
    /// no numbers or names.
    fn possible_id_columns(&self) -> Vec<usize> {
        let mut columns = Vec::new();
        for column in (0..self.sheet.width()).filter(|column| !self.name_columns.contains(column)) {
            let mut seen = HashSet::new();
            let mut cells = self.form.students.iter().map(|line| line.get(column));
            if cells.all(|cell| cell.is_empty() || number(cell).is_none() && seen.insert(cell)) {
                columns.push(column);
            }
        }
        columns
    }

    fn id<'b>(&self, line: &'b Row, column: usize) -> &'b str {
        let cell = line.get(column);
        let is_participant = self.form.system == System::MoodleWorksheet && column == 0;
        participant_number(cell).filter(|_| is_participant).unwrap_or(cell)
    }

    fn by_ids(&self, columns: &[usize]) -> Result<Vec<Option<Match>>> {
        let mut matches = Vec::new();
        for line in &self.form.students {
            let mut found: Option<Match> = None;
            for &column in columns.iter().filter(|&&column| !line.get(column).is_empty()) {
                let keys = [self.id(line, column), line.get(column)].map(id_key);
                for &contestant in keys.iter().filter_map(|key| self.by_id.get(key)).flatten() {
                    let first = found.get_or_insert(Match { contestant, by: Evidence::Id(column) });
                    if first.contestant != contestant {
                        let [a, b] =
                            [first.contestant, contestant].map(|it| &self.contestant(it).id);
                        let error =
                            Error::new(format!("this row fits two contestants, {a} and {b}"));
                        let remedy = "correct the identifiers in contestants.csv, or in this row";
                        return Err(error.at_line(line.line).remedy(remedy));
                    }
                }
            }
            matches.push(found);
        }
        Ok(matches)
    }

    /// Moodle names a group's work by the group and its number, which may be a participant's too.
    fn add_groups(&self, matches: &mut [Option<Match>]) {
        let Some(&column) = headed(self.sheet, GROUPS).first() else { return };
        let directory = Directory::of(&self.contest.contestants);
        let group_of = |line: &Row| {
            // A group that is called by a number is not the participant who has that id.
            let named = |&group: &usize| {
                name_words(&self.contestant(group).name) == name_words(line.get(column))
            };
            directory.find(line.get(column)).ok().filter(named)
        };
        let groups: HashSet<_> =
            self.form.students.iter().filter_map(|line| group_of(line)).collect();
        for (line, found) in self.form.students.iter().zip(matches) {
            found.take_if(|found| groups.contains(&found.contestant));
            *found = found
                .or(group_of(line).map(|contestant| Match { contestant, by: Evidence::Group }));
        }
    }

    /// Pairs those who are left, where nobody else on either side has the same name.
    fn add_namesakes(&self, matches: &mut [Option<Match>]) {
        let taken: HashSet<_> = matches.iter().flatten().map(|found| found.contestant).collect();
        let contestants: Vec<_> =
            self.contest.contestants.iter().map(|one| name_keys(&one.name)).collect();
        let rows: Vec<_> =
            self.form.students.iter().map(|line| name_keys(&self.name(line))).collect();
        for (row, contestant) in sole_pairs(&rows, &contestants) {
            if !taken.contains(&contestant) {
                matches[row].get_or_insert(Match { contestant, by: Evidence::Name });
            }
        }
    }

    fn contestant(&self, index: usize) -> &Contestant {
        &self.contest.contestants[index]
    }

    /// Gives the student's name, which is empty if the sheet has none.
    fn name(&self, line: &Row) -> String {
        let parts: Vec<_> = self.name_columns.iter().map(|&column| line.get(column)).collect();
        parts.join(" ").trim().to_owned()
    }

    /// Whether both sides have a name, and the two have no word in common.
    pub(super) fn has_other_name(&self, line: &Row, found: Match) -> bool {
        let contestant = self.contestant(found.contestant);
        // Canvas's downloads run the words together.
        let ours = name_words(&contestant.name).concat();
        let theirs = name_words(&self.name(line));
        let has_names = contestant.name != contestant.id && !theirs.is_empty();
        has_names && found.by != Evidence::Group && !theirs.iter().any(|word| ours.contains(word))
    }

    /// What to call a row in a message.
    pub(super) fn describe(&self, line: &Row) -> String {
        let name = self.name(line);
        let name =
            if name.is_empty() { line.texts().find(|it| !it.is_empty()) } else { Some(&*name) };
        format!("{} (row {})", name.unwrap_or_default(), line.number)
    }
}

/// The columns that have one of `headings`.
fn headed(sheet: &Table, headings: &str) -> Vec<usize> {
    let is_wanted = |&column: &usize| {
        let mut heading: String = sheet.header.get(column).to_lowercase().nfc().collect();
        heading.retain(char::is_alphabetic);
        headings.split_whitespace().any(|known| known == heading)
    };
    (0..sheet.width()).filter(is_wanted).collect()
}
