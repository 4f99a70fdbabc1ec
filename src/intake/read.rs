//! Reading a whole download.

use super::collect::found::{Content, Found};
use super::collect::{Collector, HIDDEN, Use};
use super::entry::Entry;
use super::inbox::Inbox;
use super::layouts::{self, Download, Layout, listing};
use super::organisers_sheets::{self, DECISION_COLUMNS, OrganisersSheets, STATE_COLUMNS};
use super::remark::{Concern, Remark, Remarks};
use super::roster::{self, Roster};
use super::select::Sorter;
use super::select::problems::Problems;
use crate::archive;
use crate::base::error::{Error, Result};
use crate::base::text::natural_order;
use crate::cache::Cache;
use crate::contest::contestant::Contestant;
use crate::contest::time::{Schedule, Start, ZoneChoice};
use crate::contest::{JurySheet, Milestones};
use crate::package::ProblemSet;
use crate::sheet::{Columns, Decoding, Header, Sheet, Table};
use crate::source;

pub(crate) struct Intake {
    pub contestants: Vec<Contestant>,
    /// One contestant's entries for one problem come in the order in which they were made.
    pub entries: Vec<Entry>,
    /// These say how the download was read.
    pub notes: Vec<String>,
    pub remarks: Vec<Remark>,
    /// The name of the layout that was taken, such as `moodle`; `pattern` for the user's own.
    pub layout: &'static str,
    pub schedule: Schedule,
    /// Its lines have the cells `contestant`, `action`, `problem`, `value` and `reason`.
    pub decisions: Option<JurySheet>,
    /// What `state.csv` says.
    pub milestones: Milestones,
}

/// What a file of this name is read as. One of no known kind is `unknown`.
pub(super) fn use_of(name: &str, problems: &Problems, unknown: Use) -> Use {
    if let Some(limit) =
        problems.taking_outputs.size_limit(name).filter(|_| !layouts::is_description(name))
    {
        Use::Output(limit)
    } else if problems.language_of(name).is_some() {
        Use::Source
    } else if source::is_header(name) {
        Use::Header
    } else if organisers_sheets::is_one(name) || layouts::is_description(name) {
        Use::Description
    } else {
        unknown
    }
}

/// The files of a download, with the organiser's sheets apart.
struct Contents {
    files: Vec<Found>,
    sheets: OrganisersSheets,
    roster: Roster,
    remarks: Remarks,
}

impl Inbox {
    pub(crate) fn read(&self, set: &ProblemSet, cache: &Cache) -> Result<Intake> {
        let asked = self.layout.as_deref().map(str::parse::<Layout>).transpose()?;
        let wrong_key = |key: &str, cause: String| {
            Error::new(cause).remedy(format!("correct `{key}` under [contest] in subtasks.toml"))
        };
        let zones = ZoneChoice::of(self.timezone.as_deref().or(set.contest.timezone.as_deref()));
        let zones = zones.map_err(|cause| wrong_key("timezone", cause))?;
        let start = set.contest.start.as_deref().map(|text| Start::read(text, &zones)).transpose();
        let start = start.map_err(|cause| wrong_key("start", cause))?;
        let problems = Problems::of(&set.problems)?;
        let follows_list = asked.as_ref().is_none_or(Layout::follows_list);
        let (contents, list) = self.contents_and_list(&problems, cache, follows_list)?;
        let Contents { files, sheets, mut roster, mut remarks } = contents;

        let mut jurys = |file: &Option<Found>, columns| {
            let Some(file) = file else { return Ok(None) };
            let lines = self.sheet(file, columns, &files, &roster, &mut remarks)?.lines;
            Ok::<_, Error>(Some(JurySheet { path: self.place_of(file), lines }))
        };
        let decisions = jurys(&sheets.decisions, &DECISION_COLUMNS)?;
        let state = jurys(&sheets.state, &STATE_COLUMNS)?;

        let name = self.name();
        let opened = state.as_ref().map(Milestones::opening).transpose()?.flatten();
        let mut schedule =
            Schedule { end: set.contest.end.clone(), ..Schedule::new(zones, start, opened) };
        let mut download = Download {
            inbox: self,
            name: archive::split_name(&name).map_or(&*name, |(stem, _)| stem).to_owned(),
            files: &files,
            problems: &problems,
            roster: &mut roster,
            schedule: &mut schedule,
            remarks: &mut remarks,
        };
        let layout = asked.unwrap_or_else(|| Layout::of(&download, list.is_some()));
        let uploads = layout.uploads(&mut download, sheets.list.as_ref().zip(list.as_ref()))?;
        let entries = Sorter::new(&problems, &mut roster, &mut remarks).sort(&uploads);

        let milestones = state.map(|sheet| Milestones::read(&sheet, &schedule)).transpose()?;

        let Remarks(mut remarks) = remarks;
        remarks.sort_by(|a, b| natural_order(&a.file, &b.file));
        let contestants = roster.into_contestants();
        Ok(Intake {
            contestants,
            entries,
            notes: self.notes(set, &layout, &schedule),
            remarks,
            layout: layout.name(),
            schedule,
            decisions,
            milestones: milestones.unwrap_or_default(),
        })
    }

    /// What the user is to be told of a reading that took `layout`.
    fn notes(&self, set: &ProblemSet, layout: &Layout, schedule: &Schedule) -> Vec<String> {
        let mut notes = Vec::new();
        for sheet in self.sheets_beside_archive() {
            notes.push(format!(
                "{} lies beside the archive, and counts as part of it",
                sheet.display()
            ));
        }
        for sheet in self.unread_sheets_beside() {
            let place = if self.path.is_file() {
                "give it its plain name"
            } else {
                "move it into the folder"
            };
            notes.push(format!(
                "{} lies beside {}, and is not read; to use it, {place}",
                sheet.display(),
                self.name()
            ));
        }
        if let Some(description) = layout.description().filter(|_| self.layout.is_none()) {
            notes.push(format!(
                "{} is read as {description}; --layout chooses another reading",
                self.name()
            ));
        }
        let is_stated = set.contest.start.is_some() || schedule.opened.is_some();
        if let Some(start) = schedule.start.as_ref().filter(|_| !is_stated) {
            notes.push(format!(
                "times count from {start}, since [contest] in subtasks.toml has no `start`"
            ));
        }
        notes
    }

    /// A list that names languages makes sources of files with any name, which are then read too.
    fn contents_and_list(
        &self,
        problems: &Problems,
        cache: &Cache,
        follows_list: bool,
    ) -> Result<(Contents, Option<Sheet>)> {
        let read = |unknown: Use| {
            let mut contents = self.contents(&|name| use_of(name, problems, unknown), cache)?;
            let Contents { files, sheets, roster, remarks } = &mut contents;
            let list = match &sheets.list {
                Some(file) if follows_list => {
                    Some(self.sheet(file, &listing::COLUMNS, files, roster, remarks)?)
                }
                Some(file) => {
                    remarks.add(Concern::Ignored, &file.path, "--layout is given");
                    None
                }
                None => None,
            };
            Ok((contents, list))
        };
        let (contents, list) = read(Use::None)?;
        let has_unread =
            contents.files.iter().any(|file| matches!(file.content, Content::Unread { .. }));
        if has_unread && list.as_ref().is_some_and(listing::names_languages) {
            return read(Use::Unknown);
        }
        Ok((contents, list))
    }

    fn contents(&self, use_of: &dyn Fn(&str) -> Use, cache: &Cache) -> Result<Contents> {
        let mut remarks = Remarks::default();
        let mut collector = Collector { inbox: self, use_of, cache, remarks: &mut remarks };
        let mut files = collector.all()?;
        let mut beside = collector.beside_archive();
        let inside = OrganisersSheets::take(&mut files, &self.path, &mut remarks)?;
        let sheets = OrganisersSheets::take(&mut beside, self.sheets_folder(), &mut remarks)?
            .or(inside, &mut remarks);
        // `gavel serve` keeps hidden files beside its list, and none of them is somebody's work.
        if sheets.list.is_some() || files.is_empty() {
            let is_at_top =
                |remark: &Remark| remark.file.starts_with('.') && !remark.file.contains('/');
            remarks.0.retain(|remark| remark.reason != HIDDEN || !is_at_top(remark));
        }
        let roster = sheets.roster.as_ref().map(|file| self.roster(file, &files, &mut remarks));
        Ok(Contents { roster: roster.transpose()?.unwrap_or_default(), files, sheets, remarks })
    }

    /// Reads one of the download's sheets. The names of its `neighbours`, and of those who are in the
    /// `roster`, tell which code page it is in.
    pub(super) fn sheet(
        &self,
        file: &Found,
        columns: &Columns,
        neighbours: &[Found],
        roster: &Roster,
        remarks: &mut Remarks,
    ) -> Result<Sheet> {
        let known_names =
            &|| neighbours.iter().map(|file| file.path.clone()).chain(roster.names()).collect();
        let decoding = Decoding { encoding: self.encoding, known_names };
        let mut read = || {
            let bytes = file.bytes().map_err(Error::new)?;
            let table = Table::read(file.name(), bytes, Header::Of(columns), decoding)?;
            for doubt in &table.doubts {
                remarks.add(Concern::Noteworthy, &file.path, doubt);
            }
            columns.sheet(&table)
        };
        read().map_err(|error| error.in_file(self.place_of(file)))
    }

    fn roster(&self, file: &Found, neighbours: &[Found], remarks: &mut Remarks) -> Result<Roster> {
        let sheet = self.sheet(file, &roster::COLUMNS, neighbours, &Roster::default(), remarks)?;
        if let Some(unused) = sheet.unused_in_words() {
            remarks.add(Concern::Ignored, &file.path, unused);
        }
        roster::doubt_roles(&sheet, &file.path, remarks);
        let accounts = roster::accounts(&sheet).map_err(|it| it.in_file(self.place_of(file)))?;
        Ok(Roster::of(file.name(), accounts))
    }
}
