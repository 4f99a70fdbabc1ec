//! What the jury did while the contest ran: the rows of `state.csv`, which the server writes.

use jiff::Timestamp;

use super::time::Schedule;
use super::time::is_relative;
use super::{Elapsed, JurySheet};
use crate::base::error::{Error, Result};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Milestone {
    Opened,
    Frozen,
    Thawed,
    Finalised,
}

impl Milestone {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Opened => "opened",
            Self::Frozen => "frozen",
            Self::Thawed => "thawed",
            Self::Finalised => "finalised",
        }
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        let all = [Self::Opened, Self::Frozen, Self::Thawed, Self::Finalised];
        all.into_iter().find(|milestone| milestone.name().eq_ignore_ascii_case(name))
    }
}

type ReadTime<'a> = &'a dyn Fn(&str) -> Result<Elapsed, String>;

/// When the jury last did each thing.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Milestones {
    /// The start of a contest whose manifest has none.
    pub opened: Option<Timestamp>,
    pub frozen: Option<Elapsed>,
    pub thawed: Option<Elapsed>,
    pub finalised: Option<Elapsed>,
}

impl Milestones {
    /// Finds when the contest was opened, which the sheet's other times may count from.
    pub(crate) fn opening(sheet: &JurySheet) -> Result<Option<Timestamp>> {
        Ok(Self::read_with(sheet, &|_| Ok(Elapsed::default()))?.opened)
    }

    /// The server writes instants. Its earlier releases wrote the time since the start.
    pub(crate) fn read(sheet: &JurySheet, schedule: &Schedule) -> Result<Self> {
        Self::read_with(sheet, &|text| {
            let seconds = match (text.parse::<Timestamp>(), &schedule.start) {
                (Ok(instant), Some(start)) if start.instant().is_some() => {
                    start.seconds_until(instant)
                }
                (Ok(_), _) => {
                    return Err(format!("`{text}` needs a `start` with a date under [contest]"));
                }
                (Err(_), Some(start)) if !is_relative(text) => return start.elapsed_at(text),
                (Err(_), _) => {
                    schedule.origin_of_bare_times() + i64::from(text.parse::<Elapsed>()?.0)
                }
            };
            // What the jury did before a start that was moved later holds from that start on.
            Ok(Elapsed(seconds.clamp(0, u32::MAX.into()) as u32))
        })
    }

    fn read_with(sheet: &JurySheet, elapsed: ReadTime) -> Result<Self> {
        let mut milestones = Self::default();
        for line in &sheet.lines {
            let cells = line.cells().map_err(Error::new);
            let noted = cells.and_then(|[event, time]| milestones.note(event, time, elapsed));
            noted.map_err(|error| error.in_file(&sheet.path).at_line(line.number))?;
        }
        Ok(milestones)
    }

    pub(crate) fn note(&mut self, event: &str, time: &str, elapsed: ReadTime) -> Result<()> {
        let milestone = Milestone::named(event).ok_or_else(|| {
            Error::new(format!("there is no event `{event}`"))
                .remedy("use opened, frozen, thawed or finalised")
        })?;
        let elapsed = || elapsed(time).map(Some).map_err(Error::new);
        let undated =
            |_| Error::new(format!("`{time}` is not a time such as 2025-03-01T09:00:00Z"));
        match milestone {
            Milestone::Opened => self.opened = Some(time.parse().map_err(undated)?),
            Milestone::Frozen => self.frozen = elapsed()?,
            Milestone::Thawed => self.thawed = elapsed()?,
            Milestone::Finalised => self.finalised = elapsed()?,
        }
        Ok(())
    }

    /// The events and their times, as the store keeps them.
    pub(crate) fn rows(&self) -> impl Iterator<Item = (&'static str, String)> {
        let written = |time: Option<Elapsed>| time.map(|time| time.to_string());
        let rows = [
            (Milestone::Opened, self.opened.map(|moment| moment.to_string())),
            (Milestone::Frozen, written(self.frozen)),
            (Milestone::Thawed, written(self.thawed)),
            (Milestone::Finalised, written(self.finalised)),
        ];
        rows.into_iter().filter_map(|(milestone, time)| Some((milestone.name(), time?)))
    }

    /// The earlier of the `stated` freeze and the jury's, unless a thaw has followed it.
    pub(crate) fn freeze(&self, stated: Option<Elapsed>) -> Option<Elapsed> {
        let freezes = [stated, self.frozen].into_iter().flatten();
        freezes.filter(|&freeze| Some(freeze) > self.thawed).min()
    }
}
