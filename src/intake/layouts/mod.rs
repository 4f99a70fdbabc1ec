//! The ways in which a download says whose each file is. Each gives [`Upload`]s.

mod claim;
mod clics;
mod courses;
mod download;
mod draft;
mod file_index;
mod folders;
mod judges;
pub(super) mod listing;
mod matching;
mod pattern;
mod systems;

use std::str::FromStr;

pub(super) use download::Download;
pub(super) use file_index::FileIndex;
use folders::Folders;
use pattern::{Field, Pattern};
use systems::{SYSTEMS, System};

use super::collect::found::Found;
use super::upload::Upload;
use crate::base::error::{Error, Result};
use crate::sheet::Sheet;

pub(super) struct Layout(Kind);

enum Kind {
    Folders,
    Lemon,
    List,
    Clics,
    System(&'static System),
    Pattern(Pattern),
}

/// The layouts that are no rows of the table.
const NAMED: [Kind; 4] = [Kind::Folders, Kind::List, Kind::Lemon, Kind::Clics];

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = || NAMED.into_iter().chain(SYSTEMS.iter().map(Kind::System)).map(Self);
        if let Some(layout) = all().find(|layout| layout.name().eq_ignore_ascii_case(text)) {
            return Ok(layout);
        }
        let fault = |cause: String| {
            let names: Vec<_> = all().map(|layout| layout.name()).collect();
            Error::new(format!("--layout `{text}`: {cause}")).remedy(format!(
                "give a path with {{contestant}}, {{problem}}, {{time}}, * and **; or one of {}",
                names.join(", ")
            ))
        };
        let pattern: Pattern = text.parse().map_err(fault)?;
        if !pattern.has(&[Field::Contestant, Field::Id, Field::Name]) {
            return Err(fault("it is no layout's name, and has no {contestant}".into()));
        }
        Ok(Self(Kind::Pattern(pattern)))
    }
}

impl Layout {
    pub(super) fn of(download: &Download, has_list: bool) -> Self {
        Self(if has_list {
            Kind::List
        } else if clics::list(download.files).is_some() {
            Kind::Clics
        } else if let Some(system) = matching::recognise(download) {
            Kind::System(system)
        } else if Folders::are_lemons(download) {
            Kind::Lemon
        } else {
            Kind::Folders
        })
    }

    pub(super) fn name(&self) -> &'static str {
        match self.0 {
            Kind::Folders => "folders",
            Kind::Lemon => "lemon",
            Kind::List => "list",
            Kind::Clics => "clics",
            Kind::System(system) => system.name,
            Kind::Pattern(_) => "pattern",
        }
    }

    /// What to call a download in this layout, unless it is the user's own.
    pub(super) fn description(&self) -> Option<String> {
        match self.0 {
            Kind::Lemon => Some("the source folder of Lemon".into()),
            Kind::Clics => Some("a CLICS contest package".into()),
            Kind::System(system) => Some(format!("a download from {}", system.title)),
            Kind::Folders | Kind::List | Kind::Pattern(_) => None,
        }
    }

    pub(super) fn follows_list(&self) -> bool {
        matches!(self.0, Kind::List)
    }

    pub(super) fn uploads<'a>(
        &self,
        download: &mut Download<'a, '_>,
        list: Option<(&Found, &Sheet)>,
    ) -> Result<Vec<Upload<'a>>> {
        let path = &download.inbox.path;
        let lacks = |file: &str| {
            Error::new(format!("there is no {file} here"))
                .in_file(path)
                .remedy("leave out --layout")
        };
        Ok(match &self.0 {
            Kind::Folders => folders::uploads(download),
            Kind::Lemon => {
                folders::doubt_streams(download);
                folders::uploads(download)
            }
            Kind::List => {
                let (file, sheet) = list.ok_or_else(|| lacks("submissions.csv"))?;
                listing::uploads(download, file, sheet)
            }
            Kind::Clics => {
                let list = clics::list(download.files).ok_or_else(|| lacks("submissions.json"))?;
                clics::uploads(download, list)?
            }
            Kind::System(system) => matching::by_system(download, system)?,
            Kind::Pattern(pattern) => matching::by_pattern(download, pattern),
        })
    }
}

/// Whether a system describes its download in a file of this name.
pub(super) fn is_description(name: &str) -> bool {
    let others = ["timestamp.txt", "grades.csv", courses::GRADESCOPE_METADATA, judges::DMOJ_INFO];
    clics::DESCRIPTIONS.contains(&name) || others.contains(&name) || courses::is_receipt(name)
}
