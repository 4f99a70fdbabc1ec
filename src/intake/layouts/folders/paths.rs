//! Whose a file is, by its path below the wrapping.

use crate::archive;
use crate::base::text::names::{FileName, words};
use crate::intake::collect::found::Found;
use crate::intake::roster::Roster;
use crate::intake::rule::Rule;
use crate::intake::select::problems::Problems;
use crate::intake::upload::UploadKind;

struct PathRule {
    rule: Rule,
    /// Gives what the path says, if the rule fits.
    apply: for<'f> fn(&PathReader, &'f Found, &'f [String]) -> Option<Said<'f>>,
}

/// What a rule makes of a path.
enum Said<'f> {
    /// The file is in the upload whose path ends `levels` below the wrapping.
    Upload { contestant: &'f str, problem: Option<usize>, levels: usize, kind: UploadKind },
    /// The file is nobody's.
    Misfit,
    /// The path has two readings, which the text names.
    Ambiguous(String),
}

/// Each rule gets a file, and the folders that it lies in below the wrapping.
static RULES: [PathRule; 7] = [
    PathRule {
        rule: Rule {
            name: "contestant/problem/",
            meaning: "The first folder names the contestant, and the second a problem.",
        },
        apply: |reader, _, folders| {
            let [contestant, problem, ..] = folders else { return None };
            let problem = Some(reader.problems.names.of_folder(problem)?);
            Some(Said::Upload { contestant, problem, levels: 2, kind: UploadKind::ProblemFolder })
        },
    },
    PathRule {
        rule: Rule {
            name: "contestant_problem/",
            meaning: "The name of the folder or archive is a contestant and then a problem.",
        },
        apply: |reader, file, folders| {
            let (contestant, problem) = reader.split_folder(folders.first()?)?;
            let is_split = match reader.splitting {
                Splitting::Everywhere => true,
                Splitting::OnlyArchives => file.has_archive_at(reader.wrapping.len() + 1),
                Splitting::Nowhere => false,
            };
            let kind = UploadKind::ProblemFolder;
            (is_split || file.is_output()).then_some(Said::Upload {
                contestant,
                problem: Some(problem),
                levels: 1,
                kind,
            })
        },
    },
    PathRule {
        rule: Rule {
            name: "problem/",
            meaning: "A folder that is named after a problem is no contestant's.",
        },
        apply: |reader, file, folders| {
            let first =
                folders.first().filter(|it| reader.problems.names.of_folder(it).is_some())?;
            // Somebody may be called like a problem, and then the roster or the file's name shows it.
            let is_contestant = reader.roster.lists(first) || reader.names_problem(file, first);
            (file.is_source() && !is_contestant).then_some(Said::Misfit)
        },
    },
    PathRule {
        rule: Rule {
            name: "contestant/",
            meaning: "The folder or archive names the contestant, and the files in it their problems.",
        },
        apply: |_, _, folders| {
            let kind = UploadKind::ContestantFolder;
            Some(Said::Upload { contestant: folders.first()?, problem: None, levels: 1, kind })
        },
    },
    PathRule {
        rule: Rule {
            name: "contestant_problem",
            meaning: "The name of the file is a contestant and then a problem.",
        },
        apply: |reader, file, _| match reader.split(loose_stem(file)).transpose()? {
            Ok((contestant, problem)) => Some(Said::Upload {
                contestant,
                problem: Some(problem),
                levels: 1,
                kind: UploadKind::Attempts,
            }),
            Err(readings) => Some(Said::Ambiguous(readings)),
        },
    },
    PathRule {
        rule: Rule {
            name: "contestant.zip",
            meaning: "An archive that cannot be opened still names its contestant.",
        },
        apply: |_, file, _| {
            archive::split_name(file.name())?;
            let kind = UploadKind::ContestantFolder;
            Some(Said::Upload { contestant: loose_stem(file), problem: None, levels: 1, kind })
        },
    },
    PathRule {
        rule: Rule {
            name: "contestant",
            meaning: "The name of the file is the contestant, since there is only one problem.",
        },
        apply: |reader, file, _| {
            let contestant = loose_stem(file);
            let fits =
                reader.takes_bare_names && file.is_source() && reader.is_bare_name(contestant);
            let problem = reader.problems.only();
            fits.then_some(Said::Upload {
                contestant,
                problem,
                levels: 1,
                kind: UploadKind::Attempts,
            })
        },
    },
];

/// The upload that a file is in.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Place<'f> {
    pub contestant: &'f str,
    pub problem: Option<usize>,
    /// The upload's file, folder or archive, as [`Found::parts`] has it.
    pub root: &'f [String],
    pub is_archive: bool,
    pub kind: UploadKind,
    pub rule: &'static Rule,
}

/// Where a name such as `ada_sum` is Ada's work on `sum`, and not a team that is called so.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Splitting {
    /// Some such folder holds a file for another problem, so they are all teams.
    Nowhere,
    /// Some folder has no such name, so the folders are teams.
    OnlyArchives,
    Everywhere,
}

/// Applies the rules to the paths of one download.
pub(in crate::intake::layouts) struct PathReader<'a> {
    problems: &'a Problems<'a>,
    roster: &'a Roster,
    /// The folders that say nothing, the outermost first.
    pub wrapping: &'a [String],
    splitting: Splitting,
    /// No name mentions the one problem, so `ada.py` is Ada's.
    pub takes_bare_names: bool,
}

impl<'a> PathReader<'a> {
    /// All folders are read alike, so the reader needs to see all the `work` first.
    pub(super) fn new(
        problems: &'a Problems<'a>,
        roster: &'a Roster,
        wrapping: &'a [String],
        work: &[&Found],
    ) -> Self {
        let reader = Self {
            problems,
            roster,
            wrapping,
            splitting: Splitting::Everywhere,
            takes_bare_names: false,
        };
        let least = work.iter().map(|file| reader.splitting_allowed_by(file)).min();
        Self { splitting: least.unwrap_or(Splitting::Everywhere), ..reader }
    }

    pub(super) fn taking_bare_names(self) -> Self {
        Self { takes_bare_names: true, ..self }
    }

    fn splitting_allowed_by(&self, file: &Found) -> Splitting {
        let Some([first, inner @ ..]) = file.folders().strip_prefix(self.wrapping) else {
            return Splitting::Everywhere;
        };
        let Some((_, problem)) = self.split_folder(first) else {
            let is_archive = file.has_archive_at(self.wrapping.len() + 1);
            return if is_archive { Splitting::Everywhere } else { Splitting::OnlyArchives };
        };
        let mut names = inner.iter().map(String::as_str).chain([FileName::of(file.name()).stem]);
        match names.find_map(|name| self.problems.names.find(name)) {
            Some(named) if named != problem => Splitting::Nowhere,
            _ => Splitting::Everywhere,
        }
    }

    /// Finds the upload that `file` is in. An error says which readings its path has.
    pub(super) fn place<'f>(&self, file: &'f Found) -> Result<Option<Place<'f>>, String> {
        let Some(folders) = file.folders().strip_prefix(self.wrapping) else { return Ok(None) };
        let first_fit =
            RULES.iter().find_map(|it| Some(((it.apply)(self, file, folders)?, &it.rule)));
        match first_fit {
            None | Some((Said::Misfit, _)) => Ok(None),
            Some((Said::Ambiguous(readings), _)) => Err(readings),
            Some((Said::Upload { contestant, problem, levels, kind }, rule)) => {
                let (depth, kind) = self.extent(file, self.wrapping.len() + levels, problem, kind);
                let is_archive = !folders.is_empty() && file.has_archive_at(depth);
                Ok(Some(Place {
                    contestant,
                    problem,
                    root: &file.parts[..depth],
                    is_archive,
                    kind,
                    rule,
                }))
            }
        }
    }

    /// Says how deep the upload's own path goes, and what kind it is. A folder for one problem is
    /// not always a series of attempts.
    fn extent(
        &self,
        file: &Found,
        depth: usize,
        problem: Option<usize>,
        kind: UploadKind,
    ) -> (usize, UploadKind) {
        let Some(problem) = problem.filter(|_| kind == UploadKind::ProblemFolder) else {
            return (depth, kind);
        };
        // Each folder or archive of outputs is a set of its own, but for the tests' own folders.
        if let Some(taker) = self.problems.taking_outputs.get(problem) {
            let archive = file.archives.iter().map(|it| it.depth).find(|&it| it >= depth);
            let own_parts = || taker.names.fitting_parts(&file.parts[depth..]).unwrap_or(1);
            return (
                archive.unwrap_or_else(|| file.parts.len() - own_parts()),
                UploadKind::HandedIn,
            );
        }
        (depth, if file.has_archive_at(depth) { UploadKind::HandedIn } else { kind })
    }

    fn split_folder<'f>(&self, name: &'f str) -> Option<(&'f str, usize)> {
        self.split(FileName::without_copy(name).0).ok()?.filter(|_| !self.roster.lists(name))
    }

    /// Whose `file` is, if its path names a problem where this layout has one.
    pub(in crate::intake::layouts) fn owner<'f>(&self, file: &'f Found) -> Option<&'f str> {
        let place = self.place(file).ok()??;
        let names_problem = || {
            file.parts.len() == place.root.len() + 1 && self.names_problem(file, place.contestant)
        };
        (place.problem.is_some() && !self.takes_bare_names || names_problem())
            .then_some(place.contestant)
    }

    fn names_problem(&self, file: &Found, contestant: &str) -> bool {
        self.problems.names.named_by(FileName::of(file.name()).stem, contestant).is_some()
    }

    /// Whether `stem` can be nothing but a contestant. A number in it may be a submission's, and a
    /// dash may be followed by anything.
    fn is_bare_name(&self, stem: &str) -> bool {
        let is_number = |word: &String| word.bytes().all(|byte| byte.is_ascii_digit());
        self.roster.lists(stem)
            || self.problems.names.mentioned_in(stem).is_none()
                && !words(stem).iter().any(is_number)
                && !stem.contains(" - ")
    }

    /// Reads `<contestant>_<problem>`. Only the roster can choose between two readings.
    fn split<'f>(&self, stem: &'f str) -> Result<Option<(&'f str, usize)>, String> {
        let readings: Vec<_> = self.problems.names.splits(stem).collect();
        let listed: Vec<_> =
            readings.iter().copied().filter(|(id, _)| self.roster.lists(id)).collect();
        match (&readings[..], &listed[..]) {
            ([], _) => Ok(None),
            ([only], _) | (_, [only]) => Ok(Some(*only)),
            _ => {
                let words = |&(id, problem): &(&str, _)| {
                    format!("`{id}` on {}", self.problems.name(problem))
                };
                Err(format!(
                    "it could be {}",
                    readings.iter().map(words).collect::<Vec<_>>().join(" or ")
                ))
            }
        }
    }
}

/// The name of a file that is in nobody's folder, without its ending and the mark of a second download.
fn loose_stem(file: &Found) -> &str {
    match archive::split_name(file.name()) {
        Some((stem, _)) => FileName::without_copy(stem).0,
        None => FileName::of(file.name()).stem,
    }
}
