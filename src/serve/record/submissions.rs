//! A submission is a file under `submissions/`, and then a row of `submissions.csv`.

use std::collections::HashSet;
use std::fs;

use super::{Folder, replace};
use crate::base::error::{Context, Result};
use crate::contest::{Attempt, Elapsed};
use crate::intake::{ListedRow, SheetKind};

const FOLDER: &str = "submissions";

#[derive(Clone)]
pub(in crate::serve) struct Row {
    pub id: String,
    pub contestant: String,
    pub problem: String,
    pub time: Elapsed,
    /// The path is relative to the contest's folder.
    pub file: String,
    /// The language is empty if the file's extension decides.
    pub language: String,
    pub entry_point: String,
    /// The name that its sender gave a lone file. It is empty for a zip.
    pub sent_as: String,
}

impl Row {
    /// Whether `attempt` is in a file that the server wrote.
    pub(in crate::serve) fn is_of_server(attempt: &Attempt) -> bool {
        attempt
            .external_id
            .as_ref()
            .is_some_and(|id| attempt.file.starts_with(&format!("{FOLDER}/{id}.")))
    }

    /// Gives the row as intake takes it, with the indices of its contestant and its problem.
    pub(in crate::serve) fn listed(&self, contestant: usize, problem: usize) -> ListedRow {
        let given = |text: &String| Some(text.clone()).filter(|text| !text.is_empty());
        ListedRow {
            id: given(&self.id),
            contestant,
            problem,
            path: self.file.clone(),
            time: Some(self.time),
            language: given(&self.language),
            entry_point: given(&self.entry_point),
            sent_as: given(&self.sent_as),
        }
    }
}

impl Folder {
    /// Stores the file of the next submission, and gives its id and its path. It is no submission
    /// until it is [listed](Self::list).
    pub(in crate::serve) fn add_file(
        &mut self,
        extension: &str,
        bytes: &[u8],
    ) -> Result<(String, String)> {
        let folder = self.path(FOLDER);
        fs::create_dir_all(&folder).cannot_on("make the folder", &folder)?;
        loop {
            let id = self.next_number.to_string();
            let file = format!("{FOLDER}/{id}.{extension}");
            self.next_number += 1;
            if self.path(&file).symlink_metadata().is_err() {
                return replace(&self.path(&file), bytes).map(|()| (id, file));
            }
        }
    }

    /// `time` is the row's own, as it is to be written.
    pub(in crate::serve) fn list(&mut self, row: &Row, time: &str) -> Result<()> {
        let mut sheet = self.inbox.open_sheet(SheetKind::Listing)?;
        sheet.push(&[
            ("id", &row.id),
            ("contestant", &row.contestant),
            ("problem", &row.problem),
            ("time", time),
            ("file", &row.file),
            ("language", &row.language),
            ("entry point", &row.entry_point),
            ("sent as", &row.sent_as),
        ]);
        self.save_known(SheetKind::Listing, &sheet)
    }

    /// Takes back a file that did not become a submission.
    pub(in crate::serve) fn discard(&self, file: &str) {
        // Saving the list can fail at its very end, when the row is in it.
        let is_unlisted = self
            .inbox
            .open_sheet(SheetKind::Listing)
            .is_ok_and(|sheet| sheet.rows().all(|row| sheet.get(row, "file") != file));
        if is_unlisted {
            // If it stays, the next start sets it aside.
            let _ = fs::remove_file(self.path(file));
        }
    }

    /// Makes the list if there is none, and gives each row an id of its own if it has none.
    /// Returns whether that changed anything.
    pub(in crate::serve) fn number_rows(&mut self) -> Result<bool> {
        let mut sheet = self.inbox.open_sheet(SheetKind::Listing)?;
        let numbers = sheet.rows().filter_map(|row| sheet.get(row, "id").parse::<u32>().ok());
        self.next_number =
            self.next_number.max(numbers.max().map_or(1, |last| u64::from(last) + 1));
        let mut taken = HashSet::new();
        let mut is_changed = !sheet.path.exists();
        for row in sheet.rows() {
            let id = sheet.get(row, "id").to_owned();
            if id.is_empty() || !taken.insert(id) {
                sheet.set(row, "id", &self.next_number.to_string());
                self.next_number += 1;
                is_changed = true;
            }
        }
        if is_changed {
            replace(&sheet.path, &sheet.bytes())?;
        }
        Ok(is_changed)
    }

    /// A server that was killed between a file and its row never acknowledged that file. Hides it
    /// from `gavel contest`, and gives its new path.
    pub(in crate::serve) fn set_aside_unlisted(&self) -> Result<Vec<String>> {
        let sheet = self.inbox.open_sheet(SheetKind::Listing)?;
        let listed: HashSet<_> = sheet.rows().map(|row| sheet.get(row, "file")).collect();
        let mut set_aside = Vec::new();
        for entry in fs::read_dir(self.path(FOLDER)).into_iter().flatten().flatten() {
            let name = entry.file_name().to_string_lossy().into_owned();
            let number = name.split_once('.').and_then(|(stem, _)| stem.parse::<u64>().ok());
            let is_latest = number.is_some_and(|number| number >= self.next_number);
            if !is_latest || listed.contains(&*format!("{FOLDER}/{name}")) {
                continue;
            }
            let mut names = (1..).map(|copy| format!("{FOLDER}/.unlisted-{copy}-{name}"));
            let hidden = names.find(|name| !self.path(name).exists()).unwrap_or_default();
            fs::rename(entry.path(), self.path(&hidden)).cannot_on("rename", entry.path())?;
            set_aside.push(hidden);
        }
        Ok(set_aside)
    }
}
