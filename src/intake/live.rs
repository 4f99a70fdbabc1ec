//! Reading one part of a folder that a live contest is kept in, as a whole reading would.

use std::fs::File;
use std::io::Read;

use super::contestant::Contestant;
use super::entry::Entry;
use super::files::{Collector, DESCRIPTION_LIMIT, Use};
use super::found::{Content, Found};
use super::inbox::Inbox;
use super::layouts::FileIndex;
use super::organisers_sheets::{self, ROSTER};
use super::problems::Problems;
use super::read::use_of;
use super::remark::{Concern, Remarks};
use super::roster::{self, Account, Roster};
use super::sorter::Sorter;
use super::time::Elapsed;
use super::upload::Upload;
use crate::cache::Cache;
use crate::error::{Context, Result};
use crate::package::ProblemSet;

/// A row of `submissions.csv`.
pub(crate) struct ListedRow {
    pub id: Option<String>,
    /// An index into the contestants.
    pub contestant: usize,
    /// An index into the problems.
    pub problem: usize,
    /// Of a file, a folder or an archive, from the inbox's folder.
    pub path: String,
    pub time: Option<Elapsed>,
    pub language: Option<String>,
    pub entry_point: Option<String>,
}

impl Inbox {
    /// The rows of the roster at the top of the folder, the jury's too. Nothing else is read.
    pub(crate) fn accounts(&self) -> Result<Vec<Account>> {
        let names = self.path.read_dir().cannot_on("read", &self.path)?.flatten();
        let names = names.filter_map(|entry| entry.file_name().into_string().ok());
        let rosters =
            names.filter_map(|name| Some((organisers_sheets::rank(&name, ROSTER)?, name)));
        let Some((_, name)) = rosters.min() else { return Ok(Vec::new()) };
        let path = self.path.join(&name);
        let mut bytes = Vec::new();
        let read =
            File::open(&path).and_then(|file| file.take(DESCRIPTION_LIMIT).read_to_end(&mut bytes));
        read.cannot_on("read", &path)?;
        let content = Content::Description(bytes);
        let file = Found { path: name.clone(), parts: vec![name], archives: Vec::new(), content };
        let sheet = self.sheet(&file, &roster::COLUMNS, &[], &mut Remarks::default())?;
        roster::accounts(&sheet).map_err(|error| error.in_file(path))
    }

    /// The entry for `row`, or why it or any file of it is refused. `previous` is its contestant's
    /// last entry on its problem.
    pub(crate) fn read_row(
        &self,
        set: &ProblemSet,
        cache: &Cache,
        row: &ListedRow,
        previous: Option<&Entry>,
    ) -> Result<Entry, String> {
        let problems = Problems::of(&set.problems).map_err(|error| error.to_string())?;
        let unknown = if row.language.is_some() { Use::Unknown } else { Use::None };
        let use_of = &|name: &str| use_of(name, &problems, unknown);
        let mut remarks = Remarks::default();
        let files = Collector { inbox: self, use_of, cache, remarks: &mut remarks }.at(&row.path)?;
        let sent = FileIndex::of(&files, &[]).take(&row.path);
        let upload = Upload {
            sender: Contestant::unlisted("sender"),
            name: row.path.clone(),
            files: sent.map_err(|_| "it holds no file that could be graded")?,
            problem: Some(row.problem),
            time: row.time,
            id: row.id.clone(),
            language: row.language.clone(),
            entry_point: row.entry_point.clone(),
            ..Upload::default()
        };
        let entry =
            Sorter::new(&problems, &mut Roster::default(), &mut remarks).sort(&[upload]).pop();
        if let Some(refusal) = remarks.0.into_iter().find(|it| it.concern == Concern::Refused) {
            let inner =
                refusal.file.strip_prefix(&row.path).map_or("", |it| it.trim_start_matches('/'));
            return Err(if inner.is_empty() {
                refusal.reason
            } else {
                format!("{inner}: {}", refusal.reason)
            });
        }
        let mut entry = entry.ok_or("it holds no file that could be graded")?;
        entry.contestant = row.contestant;
        if let Some(previous) =
            previous.filter(|_| problems.taking_outputs.carries_over(row.problem))
        {
            entry.carry_over(&previous.submission);
        }
        Ok(entry)
    }
}
