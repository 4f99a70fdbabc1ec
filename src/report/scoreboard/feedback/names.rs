//! What to call each page, so that a course system hands it to its owner.

use std::collections::HashSet;

use crate::contest::{Contest, Contestant};

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Destination {
    Moodle,
    Canvas,
    /// The pages are named by the contestants' ids.
    Anywhere,
}

impl Destination {
    /// Where the submissions came from. Several days have no one assignment to go back to.
    pub(crate) fn of(contest: &Contest) -> Self {
        let [day] = &contest.days[..] else { return Self::Anywhere };
        match day.origin.as_ref().map(|origin| &*origin.layout) {
            Some("moodle") => Self::Moodle,
            Some("canvas") => Self::Canvas,
            _ => Self::Anywhere,
        }
    }

    /// The path by which the system knows whose a page is, if it has one for them.
    pub(crate) fn path_for(self, who: &Contestant) -> Option<String> {
        let mut parts = who.download_name.split('/');
        match self {
            Self::Moodle => {
                let folder = parts.find(|part| part.contains("_assignsubmission_"))?;
                Some(format!("{folder}/feedback.html"))
            }
            // Canvas reads the first two numbers as the user and one of their files. It shows the
            // page under that file's name, such as `sum.cpp`, so the page is plain text.
            Self::Canvas => {
                let fields: Vec<_> = parts.next_back()?.split('_').collect();
                let is_number = |at: &usize| fields[*at].parse::<u64>().is_ok();
                let file_id = (0..fields.len()).filter(is_number).nth(1)?;
                Some(format!("{}_feedback.txt", fields[..=file_id].join("_")))
            }
            Self::Anywhere => None,
        }
    }

    /// A path for each. They differ even on a file system that ignores case.
    pub(super) fn paths(self, contestants: &[Contestant]) -> Vec<String> {
        let mut taken = HashSet::new();
        let mut paths = Vec::new();
        for who in contestants {
            let stem = file_stem(&who.id);
            let numbered = (2..).map(|copy| format!("{stem} ({copy}).html"));
            let mut choices =
                self.path_for(who).into_iter().chain([format!("{stem}.html")]).chain(numbered);
            paths.extend(choices.find(|path| taken.insert(path.to_lowercase())));
        }
        paths
    }
}

fn file_stem(id: &str) -> String {
    let safe = |c: char| if c.is_alphanumeric() || " -.@".contains(c) { c } else { '_' };
    let stem: String = id[..id.floor_char_boundary(200)].chars().map(safe).collect();
    if stem.starts_with('.') { format!("_{stem}") } else { stem }
}
