//! The sheets that an organiser puts beside the submissions.

use std::path::Path;

use super::collect::found::{Found, wrappers};
use super::remark::{Concern, Remarks};
use crate::base::error::{Error, Result};
use crate::base::text::names::{FileName, fold};
use crate::sheet::{Columns, EXTENSIONS};

pub(super) const ROSTER: &str = "contestants";
pub(super) const LIST: &str = "submissions";
pub(super) const DECISIONS: &str = "decisions";

/// `gavel serve` keeps these beside its list.
const STATE: &str = "state.csv";
const CLARIFICATIONS: &str = "clarifications.csv";

pub(super) const DECISION_COLUMNS: Columns = Columns {
    headings: &[
        &["contestant", "team", "username", "user"],
        &["action"],
        &["problem", "task"],
        &["value"],
        &["reason"],
    ],
    required: 2,
    example: "contestant,problem,action,value,reason",
};

pub(super) const STATE_COLUMNS: Columns =
    Columns { headings: &[&["event"], &["time"]], required: 2, example: "event,time" };

pub(super) struct OrganisersSheets {
    pub roster: Option<Found>,
    pub list: Option<Found>,
    pub decisions: Option<Found>,
    pub state: Option<Found>,
}

/// The place of its extension among [`EXTENSIONS`], if `name` is that of the sheet `stem`.
pub(super) fn rank(name: &str, stem: &str) -> Option<usize> {
    let (own, extension) = name.rsplit_once('.')?;
    let rank = EXTENSIONS.iter().position(|known| known.eq_ignore_ascii_case(extension.trim()))?;
    (fold(own) == stem).then_some(rank)
}

pub(super) fn is_one(name: &str) -> bool {
    name == STATE || [ROSTER, LIST, DECISIONS].iter().any(|stem| rank(name, stem).is_some())
}

impl OrganisersSheets {
    /// Takes them out of `files`, from the top or from a wrapping folder.
    pub(super) fn take(
        files: &mut Vec<Found>,
        inbox: &Path,
        remarks: &mut Remarks,
    ) -> Result<Self> {
        let wrappers = wrappers(files).to_vec();
        let is_named = |file: &Found, stem: &str| {
            wrappers.starts_with(file.folders())
                && !file.is_work()
                && FileName::of(file.name()).stem.trim().eq_ignore_ascii_case(stem)
                && (rank(file.name(), stem).is_some() || file.bytes().is_err() && stem == ROSTER)
        };
        // While only one has sent anything, their own folder looks like wrapping. They must not be
        // able to supply the jury's sheets in it.
        let depth_of = |stem: &str| {
            files.iter().filter(|file| is_named(file, stem)).map(|file| file.folders().len()).min()
        };
        let list_depth = depth_of(LIST);
        let decisions_depth = list_depth.or(depth_of(ROSTER));
        let mut take = |stem: &str, deepest: Option<usize>| {
            let is_within =
                |file: &Found| deepest.is_none_or(|depth| file.folders().len() <= depth);
            let named = files.extract_if(.., |file| is_named(file, stem) && is_within(file));
            choose(named.collect(), stem, remarks).map_err(|it| it.in_file(inbox))
        };
        let roster = take(ROSTER, list_depth)?;
        let list = take(LIST, list_depth)?;
        let decisions = take(DECISIONS, decisions_depth)?;
        let mut beside_list = |name: &str| {
            let folders = list.as_ref()?.folders();
            let place = files.iter().position(|it| it.folders() == folders && it.name() == name)?;
            Some(files.remove(place))
        };
        beside_list(CLARIFICATIONS);
        Ok(Self { state: beside_list(STATE), roster, list, decisions })
    }

    /// These sheets, which lie beside an archive, and those `inside` it that they do not replace.
    pub(super) fn or(self, inside: Self, remarks: &mut Remarks) -> Self {
        let mut either = |beside: Option<Found>, inside: Option<Found>| {
            if let (Some(beside), Some(inside)) = (&beside, &inside) {
                let reason = format!(
                    "{} beside the archive is read in its place; remove that to use this one",
                    beside.name()
                );
                remarks.add(Concern::Noteworthy, &inside.path, reason);
            }
            beside.or(inside)
        };
        Self {
            roster: either(self.roster, inside.roster),
            list: either(self.list, inside.list),
            decisions: either(self.decisions, inside.decisions),
            state: either(self.state, inside.state),
        }
    }
}

/// A CSV file goes before a workbook, from which it was likely saved.
fn choose(mut files: Vec<Found>, stem: &str, remarks: &mut Remarks) -> Result<Option<Found>> {
    let rank = |file: &Found| rank(file.name(), stem);
    files.sort_by_key(|file| rank(file).unwrap_or(usize::MAX));
    let mut files = files.into_iter().peekable();
    let taken = files.next_if(|file| rank(file).is_some());
    for other in files {
        let reason = match &taken {
            Some(taken) if rank(taken) == rank(&other) => {
                let cause = format!("there is both {} and {}", taken.path, other.path);
                return Err(Error::new(cause).remedy("remove one of them"));
            }
            Some(taken) => {
                format!("{} is read in its place; remove that to use this one", taken.path)
            }
            None => format!("it is not read; save it as {stem}.csv or {stem}.xlsx"),
        };
        remarks.add(Concern::Noteworthy, other.path, reason);
    }
    Ok(taken)
}
