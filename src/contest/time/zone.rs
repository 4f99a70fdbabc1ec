//! Which time zone a contest is in.

use jiff::Timestamp;
use jiff::fmt::temporal::{DateTimeParser, DateTimePrinter};
use jiff::tz::{Offset, TimeZone};

/// The zone that a name such as `Europe/Berlin` stands for.
pub(crate) fn named_zone(name: &str) -> Result<TimeZone, String> {
    let zone = TimeZone::get(name.trim()).ok().filter(|zone| !zone.is_unknown());
    zone.ok_or_else(|| {
        format!("`{name}` is not a time zone; write a name such as Europe/Berlin or UTC")
    })
}

/// What there is to go by before the contest's start is known.
#[derive(Clone, Debug)]
pub(crate) enum ZoneChoice {
    /// The organiser named this zone.
    Named(TimeZone),
    /// Nobody named a zone, and the machine is in this one.
    Machine(TimeZone),
}

/// The zone in which a contest's times are read if they have no offset.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Zone {
    pub rules: TimeZone,
    pub basis: Basis,
}

/// Why a contest is taken to be in its zone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Basis {
    Named,
    /// It is the machine's, and the start does not contradict it.
    Machine,
    /// It is the machine's, only because the start has no offset.
    StartWithoutOffset,
    /// It is the start's offset all the year round, since the machine has another.
    StartsOffset,
}

impl ZoneChoice {
    /// `name` is the value of `timezone`.
    pub(crate) fn of(name: Option<&str>) -> Result<Self, String> {
        match name {
            Some(name) => named_zone(name).map(Self::Named),
            None => Ok(Self::Machine(TimeZone::system())),
        }
    }

    /// Reads what [`Zone::stored`] wrote.
    pub(crate) fn of_stored(text: &str) -> Result<Self, jiff::Error> {
        DateTimeParser::new().parse_time_zone(text).map(Self::Named)
    }

    /// The zone of a contest that says nothing against this choice.
    pub(super) fn unopposed(&self) -> Zone {
        match self {
            Self::Named(rules) => Zone { rules: rules.clone(), basis: Basis::Named },
            Self::Machine(rules) => Zone { rules: rules.clone(), basis: Basis::Machine },
        }
    }

    pub(super) fn for_start_without_offset(&self) -> Zone {
        match self {
            Self::Named(_) => self.unopposed(),
            Self::Machine(_) => Zone { basis: Basis::StartWithoutOffset, ..self.unopposed() },
        }
    }

    pub(super) fn for_start_at(&self, instant: Timestamp, offset: Offset) -> Zone {
        match self {
            Self::Machine(rules) if rules.to_offset(instant) != offset => {
                Zone { rules: TimeZone::fixed(offset), basis: Basis::StartsOffset }
            }
            _ => self.unopposed(),
        }
    }
}

impl Zone {
    /// Gives its name, its offset or its POSIX rule. A zone that is only a file on this machine has
    /// none.
    pub(super) fn stored(&self) -> Option<String> {
        let text = DateTimePrinter::new().time_zone_to_string(&self.rules).ok();
        text.filter(|_| !self.rules.is_unknown())
    }

    pub(super) fn in_words(&self) -> String {
        match (self.basis, self.stored()) {
            (Basis::Named, Some(name)) => name,
            (_, Some(name)) => format!("this machine's time zone, {name}"),
            (_, None) => "this machine's time zone".into(),
        }
    }
}
