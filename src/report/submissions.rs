//! Who sent what for which problem, as `gavel contest --dry-run` shows it.

use serde::{Serialize, Serializer};

use super::style::{CAUTION, DIM, paint};
use super::table::{Align, Table};
use crate::base::text::{count, escape, natural_order};
use crate::intake::{Concern, Entry, Intake, Remark, Rule};
use crate::problem::Problem;

#[derive(Serialize)]
pub(crate) struct Submissions<'a> {
    layout: &'a str,
    contestants: Vec<Person<'a>>,
    /// By contestant and problem, and then in the order in which they were made.
    submissions: Vec<Sent<'a>>,
    remarks: &'a [Remark],
}

#[derive(Serialize)]
struct Person<'a> {
    contestant: &'a str,
    name: &'a str,
    #[serde(skip_serializing_if = "str::is_empty")]
    group: &'a str,
}

#[derive(Serialize)]
struct Sent<'a> {
    contestant: &'a str,
    name: &'a str,
    problem: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    time: Option<String>,
    late: bool,
    #[serde(skip_serializing_if = "str::is_empty")]
    language: &'a str,
    file: &'a str,
    /// The further files of its program.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    with: Vec<&'a str>,
    /// How many output files it has.
    #[serde(skip_serializing_if = "Option::is_none")]
    outputs: Option<usize>,
    #[serde(serialize_with = "names")]
    rules: &'a [&'static Rule],
}

fn names<S: Serializer>(rules: &[&Rule], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(rules.iter().map(|rule| rule.name))
}

impl<'a> Submissions<'a> {
    pub(crate) fn of(intake: &'a Intake, problems: &'a [Problem]) -> Self {
        let mut order: Vec<_> = intake.contestants.iter().enumerate().collect();
        order.sort_by(|(_, a), (_, b)| natural_order(&a.name, &b.name));
        let mut entries = vec![Vec::new(); order.len()];
        for entry in &intake.entries {
            entries[entry.contestant].push(entry);
        }
        let mut contestants = Vec::new();
        let mut submissions = Vec::new();
        for (index, who) in order {
            let person = Person { contestant: &who.id, name: &who.name, group: &who.group };
            entries[index].sort_by_key(|entry| entry.problem);
            submissions
                .extend(entries[index].iter().map(|entry| Sent::of(entry, &person, problems)));
            contestants.push(person);
        }
        Self { layout: intake.layout, contestants, submissions, remarks: &intake.remarks }
    }

    pub(crate) fn text(&self) -> String {
        let has_names = self.contestants.iter().any(|person| person.name != person.contestant);
        let has_times = self.submissions.iter().any(|sent| sent.time.is_some() || sent.late);
        let is_shown = [true, has_names, true, has_times, true, true];
        fn shown<T>(cells: [T; 6], is_shown: [bool; 6]) -> impl Iterator<Item = T> {
            cells.into_iter().zip(is_shown).filter_map(|(cell, is_shown)| is_shown.then_some(cell))
        }
        let headings = ["contestant", "name", "problem", "time", "file", "by the rules"];
        let mut table = Table::new(shown(headings, is_shown).map(|text| (text, Align::Left)));
        let mut submissions = self.submissions.iter().peekable();
        for person in &self.contestants {
            let mut row = |problem, time, file, rules| {
                let cells =
                    [escape(person.contestant), escape(person.name), problem, time, file, rules];
                table.row(shown(cells, is_shown));
            };
            let is_theirs = |sent: &&Sent| sent.contestant == person.contestant;
            if !submissions.peek().is_some_and(is_theirs) {
                row(String::new(), String::new(), paint(DIM, "nothing to grade"), String::new());
            }
            while let Some(sent) = submissions.next_if(is_theirs) {
                let rules: Vec<_> = sent.rules.iter().map(|rule| rule.name).collect();
                row(
                    escape(sent.problem),
                    sent.time_in_words(),
                    sent.files_in_words(),
                    paint(DIM, rules.join(", ")),
                );
            }
        }
        let refused = self.refused();
        format!(
            "{}\n{}{} of {}{}\n",
            table.render(0),
            self.legend(),
            count(self.submissions.len(), "submission"),
            count(self.contestants.len(), "contestant"),
            if refused > 0 { format!("; {refused} would not be graded") } else { String::new() },
        )
    }

    /// Says what each rule in the table means.
    fn legend(&self) -> String {
        let mut rules: Vec<&Rule> = Vec::new();
        for &rule in self.submissions.iter().flat_map(|sent| sent.rules) {
            if !rules.contains(&rule) {
                rules.push(rule);
            }
        }
        let width = rules.iter().map(|rule| rule.name.len()).max().unwrap_or(0);
        let line =
            |rule: &&Rule| paint(DIM, format!("{:width$}  {}", rule.name, rule.meaning)) + "\n";
        let lines: String = rules.iter().map(line).collect();
        if lines.is_empty() { lines } else { lines + "\n" }
    }

    pub(crate) fn refused(&self) -> usize {
        self.remarks.iter().filter(|remark| remark.concern == Concern::Refused).count()
    }
}

impl<'a> Sent<'a> {
    fn of(entry: &'a Entry, person: &Person<'a>, problems: &'a [Problem]) -> Self {
        let files = entry.submission.as_source().map_or(&[][..], |source| &source.files);
        Self {
            contestant: person.contestant,
            name: person.name,
            problem: &problems[entry.problem].name,
            time: entry.time.map(|time| time.to_string()),
            late: entry.late,
            language: &entry.language,
            file: &entry.file,
            rules: &entry.rules,
            with: files.iter().skip(1).map(|file| &*file.name).collect(),
            outputs: Some(entry.submission.outputs.len()).filter(|&outputs| outputs > 0),
        }
    }

    fn time_in_words(&self) -> String {
        let late = self.late.then(|| paint(CAUTION, "late"));
        self.time.iter().cloned().chain(late).collect::<Vec<_>>().join(" ")
    }

    fn files_in_words(&self) -> String {
        let outputs = self.outputs.map(|outputs| count(outputs, "output"));
        let more: Vec<_> = self.with.iter().map(escape).chain(outputs).collect();
        match &more[..] {
            [] => escape(self.file),
            _ => {
                format!("{} {}", escape(self.file), paint(DIM, format!("with {}", more.join(", "))))
            }
        }
    }
}
