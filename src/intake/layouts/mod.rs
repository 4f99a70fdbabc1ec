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
use pattern::{Field, Pattern};
use systems::{SYSTEMS, System};

use super::collect::found::Found;
use super::upload::Upload;
use crate::base::error::{Error, Result};
use crate::sheet::Sheet;

pub(super) struct Layout(Form);

enum Form {
    Folders,
    Lemon,
    List,
    Clics,
    System(&'static System),
    Pattern(Pattern),
}

/// The layouts that are no rows of the table.
const NAMED: [Form; 4] = [Form::Folders, Form::List, Form::Lemon, Form::Clics];

impl FromStr for Layout {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let all = || NAMED.into_iter().chain(SYSTEMS.iter().map(Form::System)).map(Self);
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
        Ok(Self(Form::Pattern(pattern)))
    }
}

impl Layout {
    pub(super) fn of(download: &Download, has_list: bool) -> Self {
        Self(if has_list {
            Form::List
        } else if clics::list(download.files).is_some() {
            Form::Clics
        } else if let Some(system) = matching::recognise(download) {
            Form::System(system)
        } else if folders::are_lemons(download) {
            Form::Lemon
        } else {
            Form::Folders
        })
    }

    pub(super) fn name(&self) -> &'static str {
        match self.0 {
            Form::Folders => "folders",
            Form::Lemon => "lemon",
            Form::List => "list",
            Form::Clics => "clics",
            Form::System(system) => system.name,
            Form::Pattern(_) => "pattern",
        }
    }

    /// What to call a download in this layout, unless it is the user's own.
    pub(super) fn description(&self) -> Option<String> {
        match self.0 {
            Form::Lemon => Some("the source folder of Lemon".into()),
            Form::Clics => Some("a CLICS contest package".into()),
            Form::System(system) => Some(format!("a download from {}", system.title)),
            Form::Folders | Form::List | Form::Pattern(_) => None,
        }
    }

    pub(super) fn follows_list(&self) -> bool {
        matches!(self.0, Form::List)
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
            Form::Folders => folders::uploads(download),
            Form::Lemon => {
                folders::warn_of_file_output(download);
                folders::uploads(download)
            }
            Form::List => {
                let (file, sheet) = list.ok_or_else(|| lacks("submissions.csv"))?;
                listing::uploads(download, file, sheet)
            }
            Form::Clics => {
                let list = clics::list(download.files).ok_or_else(|| lacks("submissions.json"))?;
                clics::uploads(download, list)?
            }
            Form::System(system) => matching::by_system(download, system)?,
            Form::Pattern(pattern) => matching::by_pattern(download, pattern),
        })
    }
}

/// Whether a system describes its download in a file of this name.
pub(super) fn is_description(name: &str) -> bool {
    let others = ["timestamp.txt", "grades.csv", courses::GRADESCOPE_METADATA, judges::DMOJ_INFO];
    clics::DESCRIPTIONS.contains(&name) || others.contains(&name) || courses::is_receipt(name)
}
