//! What a layout has to work with, and what it makes of it.

use crate::base::error::{Error, Result};
use crate::base::text::decode;
use crate::contest::time::{Schedule, Timetable};
use crate::intake::collect::found::{Content, Found};
use crate::intake::inbox::Inbox;
use crate::intake::remark::{Concern, Remarks};
use crate::intake::roster::Roster;
use crate::intake::select::NO_SOURCE;
use crate::intake::select::problems::Problems;
use crate::sheet::{Columns, Sheet};

pub(in crate::intake) struct Download<'a, 'b> {
    pub inbox: &'a Inbox,
    /// This is the download's own name, without an archive's ending.
    pub name: String,
    /// These are all its files but the organiser's sheets.
    pub files: &'a [Found],
    pub problems: &'a Problems<'a>,
    pub roster: &'b mut Roster,
    pub schedule: &'b mut Schedule,
    pub remarks: &'b mut Remarks,
}

impl Download<'_, '_> {
    pub(in crate::intake) fn sheet(&mut self, file: &Found, columns: &Columns) -> Result<Sheet> {
        self.inbox.sheet(file, columns, self.files, self.roster, self.remarks)
    }

    /// A file of JSON or YAML.
    pub(super) fn description<T: serde::de::DeserializeOwned>(&self, file: &Found) -> Result<T> {
        let parse = || {
            let text = decode(file.bytes()?);
            if file.name().to_lowercase().ends_with(".json") {
                return serde_json::from_str(&text).map_err(|error| error.to_string());
            }
            let mut options = serde_saphyr::Options::default();
            options.with_snippet = false;
            // The file's size is bounded, and a large class passes the parser's own count of nodes.
            if let Some(budget) = &mut options.budget {
                budget.max_nodes = usize::MAX;
                budget.max_events = usize::MAX;
            }
            serde_saphyr::from_str_with_options(&text, options).map_err(|error| error.to_string())
        };
        parse().map_err(|cause: String| {
            Error::new(format!("cannot read it: {cause}"))
                .in_file(self.inbox.place_of(file))
                .remedy("download it anew; or describe the files with --layout PATTERN")
        })
    }

    /// Prepares to read a `column` of times that `file` gives, and passes on any doubts about them.
    pub(super) fn timetable<'t>(
        &mut self,
        file: &str,
        column: impl Iterator<Item = &'t str>,
    ) -> Timetable {
        let timetable = self.schedule.timetable(self.inbox.times, column);
        for doubt in &timetable.doubts {
            self.remarks.add(Concern::Noteworthy, file, doubt);
        }
        timetable
    }

    /// Names a file that is nobody's. `misfit` says why, should it be a submission.
    pub(super) fn pass_over(&mut self, file: &Found, misfit: &str) {
        let (concern, reason) = match &file.content {
            Content::Refused(reason) => (Concern::Refused, &**reason),
            Content::Source(_) | Content::Output(..) => (Concern::Refused, misfit),
            _ => (Concern::Ignored, NO_SOURCE),
        };
        self.remarks.add(concern, &file.path, reason);
    }
}
