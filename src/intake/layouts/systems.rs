//! The table of downloads that gavel recognises. docs/submissions.md has an example of each.

use super::draft::Draft;
use super::{courses, judges};
use crate::base::error::Result;

pub(super) struct System {
    /// `--layout` takes this name.
    pub name: &'static str,
    pub title: &'static str,
    /// The first that fits a path counts. They may begin in any folder.
    pub patterns: &'static [&'static str],
    /// Patterns of the system's own files, which are no submissions. They are tried first.
    pub own_files: &'static [&'static str],
    /// A file that every such download has.
    pub marker: Option<&'static str>,
    pub names: Names,
    pub complete: fn(&mut Draft) -> Result<()>,
}

/// Whether other files may have such names by chance.
#[derive(PartialEq, Eq)]
pub(super) enum Names {
    /// One such name tells the system.
    Unmistakable,
    /// They tell it if most files have them.
    Telling,
    /// Where the files fit gavel's own layout too, that is meant.
    Plain,
}

const USUAL: System = System {
    name: "",
    title: "",
    patterns: &[],
    own_files: &[],
    marker: None,
    names: Names::Telling,
    complete: |_| Ok(()),
};

/// An ejudge file's name, around the fields that say whose it is. Every field is optional.
macro_rules! ejudge {
    ($folders:literal, $person:literal) => {
        concat!(
            "contest_{number}_*/",
            $folders,
            "<{number}-{run}|{run}|>",
            $person,
            "<-{problem}|><-{compiler}|><-{date}|>.*"
        )
    };
}

pub(super) const SYSTEMS: [System; 15] = [
    System {
        name: "moodle",
        title: "Moodle",
        patterns: &["{name}<_{id}|>_assignsubmission_<file|onlinetext><_/|/|_>{file}"],
        names: Names::Unmistakable,
        complete: courses::moodle,
        ..USUAL
    },
    System {
        name: "vpl",
        title: "Moodle's VPL",
        patterns: &["{name} {id}< {login}| |>/{date}/{file}"],
        own_files: &["*/{date}.ceg/**", "Report.txt", "Errors.txt"],
        ..USUAL
    },
    System {
        name: "blackboard",
        title: "Blackboard",
        patterns: &["{contestant}_attempt_{date}<_{file}|.txt>"],
        names: Names::Unmistakable,
        complete: courses::blackboard,
        ..USUAL
    },
    System {
        name: "brightspace",
        title: "Brightspace",
        patterns: &[
            "{id}-{number} - <{login} - |>{name}< |>- {date}</| - >{file}",
            "{id}-{number} - {name} - {attempt}</| - >{file}",
        ],
        own_files: &["index.html"],
        complete: courses::brightspace,
        ..USUAL
    },
    System {
        name: "forms",
        title: "Google Forms",
        patterns: &["{title} (File responses)/* - {contestant}.*"],
        complete: courses::forms,
        ..USUAL
    },
    System {
        name: "teams",
        title: "Microsoft Teams",
        patterns: &["Submitted files/{contestant}/<{title}/<Version {attempt}/|>|>{file}"],
        own_files: &["Working files/**"],
        ..USUAL
    },
    System {
        name: "sakai",
        title: "Sakai",
        patterns: &[
            "{name}({contestant})</|_>Submission attachment(s)</|_>{file}",
            "{name}({contestant})</|_>*_submissionText.html",
            "{sort_name}({contestant})</|_>{folder}</|_>{file}",
        ],
        own_files: &[
            "*(*)</|_><timestamp.txt|comments.txt|feedbackText.html>",
            "*(*)</|_>Feedback Attachment(s)</|_>**",
        ],
        complete: courses::sakai,
        ..USUAL
    },
    System {
        name: "gradescope",
        title: "Gradescope",
        patterns: &["submission_{serial}/{file}"],
        marker: Some(courses::GRADESCOPE_METADATA),
        complete: courses::gradescope,
        ..USUAL
    },
    System {
        name: "github",
        title: "GitHub Classroom",
        patterns: &["{title}-submissions/{title}-{contestant}/{file}"],
        complete: courses::github,
        ..USUAL
    },
    System {
        name: "ejudge",
        title: "ejudge",
        patterns: &[
            ejudge!("<{problem}/|>", "<-|><{id}-{name}|{contestant}>"),
            ejudge!(
                "<{problem}/{contestant}|{contestant}/{problem}|{contestant}>/",
                "<|<-|>{name}>"
            ),
            "<{problem}/|>{number}-{run}-<{id}-{name}|{contestant}><-{problem}|><-{compiler}|>-{date}.*",
        ],
        complete: judges::restore_spaces,
        ..USUAL
    },
    System {
        name: "yandex",
        title: "Yandex.Contest",
        patterns: &["{name}-{id}/{problem}-{serial}-*-*"],
        complete: judges::restore_spaces,
        ..USUAL
    },
    System {
        name: "dmoj",
        title: "DMOJ",
        patterns: &["{contestant}<-data|>/submissions/{serial}.*"],
        own_files: &["*/submissions/info.json", "*/comments/**"],
        marker: Some(judges::DMOJ_INFO),
        complete: judges::dmoj,
        ..USUAL
    },
    System {
        name: "themis",
        title: "Themis",
        patterns: &["{attempt}[{contestant}][{problem}].*"],
        own_files: &["*[*][*]*.log"],
        ..USUAL
    },
    System {
        name: "canvas",
        title: "Canvas",
        patterns: &[
            "<{late}_|>anon_{contestant}_<{number}_{file}|text.html|link.html>",
            "{name}<_{late}|>_{id}_<{number}_{file}|text.html|link.html>",
        ],
        complete: courses::canvas,
        ..USUAL
    },
    System {
        name: "cms",
        title: "CMS",
        patterns: &["{serial}.*.*"],
        names: Names::Plain,
        complete: judges::cms,
        ..USUAL
    },
];
