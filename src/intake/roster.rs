//! Who takes part: those in `contestants.csv`, and whoever else sent something.

use std::collections::{HashMap, HashSet};

use super::contestant::Contestant;
use super::inbox::ROSTER;
use super::names::{fold, tidy};
use super::remark::{Concern, Remarks};
use super::sheet::{Columns, Line};
use crate::error::{Error, Result};

/// A list with names alone has those as its ids.
pub(super) const COLUMNS: Columns = Columns {
    headings: &[
        &["contestant", "id", "username", "user", "login", "team", "name"],
        &["name", "full name", "team name"],
        &["group", "school", "class", "country"],
    ],
    required: 1,
    example: "contestant,name,group",
};

#[derive(Default)]
pub(super) struct Roster {
    contestants: Vec<Contestant>,
    by_folded_id: HashMap<String, Vec<usize>>,
    /// How many of the contestants are from `contestants.csv`.
    listed: usize,
    /// The ids that have been met, as they were spelled.
    spellings: HashSet<String>,
}

impl Roster {
    pub(super) fn of(lines: Vec<Line>) -> Result<Self> {
        let mut roster = Self::default();
        for line in lines {
            let fault = |cause| Error::new(cause).at_line(line.number);
            let [id, name, group] = line.cells().map_err(fault)?.map(tidy);
            if id.is_empty() {
                return Err(fault("this row names no contestant".into())
                    .remedy("fill it in, or delete the row"));
            } else if !roster.spellings.insert(id.clone()) {
                return Err(fault(format!("`{id}` is listed twice"))
                    .remedy("give each contestant one row and an id of their own"));
            }
            roster.add(Contestant {
                name: if name.is_empty() { id.clone() } else { name },
                id,
                group,
                ..Contestant::default()
            });
        }
        roster.listed = roster.contestants.len();
        Ok(roster)
    }

    fn add(&mut self, contestant: Contestant) -> usize {
        let index = self.contestants.len();
        self.by_folded_id.entry(fold(&contestant.id)).or_default().push(index);
        self.contestants.push(contestant);
        index
    }

    pub(super) fn lists(&self, id: &str) -> bool {
        self.by_folded_id.get(&fold(id)).is_some_and(|alike| alike[0] < self.listed)
    }

    /// The index of the contestant whom `file` calls `id`, who is added if need be.
    pub(super) fn enter(
        &mut self,
        id: &str,
        file: &str,
        remarks: &mut Remarks,
    ) -> Result<usize, String> {
        let id = tidy(id);
        let alike = self.by_folded_id.get(&fold(&id)).map_or(&[][..], Vec::as_slice);
        if let Some(&same) = alike.iter().find(|&&one| self.contestants[one].id == id) {
            return Ok(same);
        }
        match *alike {
            [] if id.is_empty() => Err("it names no contestant".into()),
            [] => {
                if self.listed > 0 {
                    remarks.add(
                        Concern::Noteworthy,
                        file,
                        format!("`{id}` is not in {ROSTER}, and is ranked all the same"),
                    );
                }
                Ok(self.add(Contestant::unlisted(&id)))
            }
            [one] => {
                if one >= self.listed && self.spellings.insert(id.clone()) {
                    let known = &self.contestants[one].id;
                    let reason = format!(
                        "`{id}` counts as `{known}`; if they are two, list both in {ROSTER}"
                    );
                    remarks.add(Concern::Noteworthy, file, reason);
                }
                Ok(one)
            }
            [one, other, ..] => Err(format!(
                "`{id}` could be `{}` or `{}`",
                self.contestants[one].id, self.contestants[other].id
            )),
        }
    }

    pub(super) fn into_contestants(self) -> Vec<Contestant> {
        self.contestants
    }
}
