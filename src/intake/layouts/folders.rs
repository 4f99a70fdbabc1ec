//! Gavel's own layout, which is also Lemon's: a folder for each contestant, or their name in each file's.

use std::cmp::Reverse;
use std::collections::{BTreeMap, HashMap, HashSet};

use super::download::Download;
use crate::archive;
use crate::base::paths::shared_start;
use crate::base::text::names::{FileName, fold, words};
use crate::base::text::natural_order;
use crate::contest::contestant::Contestant;
use crate::contest::time::stamp::Stamp;
use crate::intake::collect::found::{Content, Found, wrappers};
use crate::intake::remark::Concern;
use crate::intake::roster::Roster;
use crate::intake::select::MISPLACED_OUTPUT;
use crate::intake::select::choice::{MAIN_STEMS, problem_named, unnamed};
use crate::intake::select::problems::Problems;
use crate::intake::upload::{Holds, Sent, Upload};

const OTHER_NAMES: &str = "--layout PATTERN describes other names";

pub(super) struct Folders<'a> {
    problems: &'a Problems<'a>,
    roster: &'a Roster,
    /// The folders that are mere wrapping.
    top: &'a [String],
    /// `ada_sum/` is Ada's folder for `sum`, and not that of a team called `ada_sum`.
    splits_folders: bool,
    splits_archives: bool,
    /// No name mentions the one problem, so `ada.py` is Ada's.
    takes_bare_names: bool,
}

/// The upload that a file is in, by its path.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Place<'f> {
    contestant: &'f str,
    problem: Option<usize>,
    /// The upload's file, folder or archive, as [`Found::parts`] has it.
    root: &'f [String],
    is_archive: bool,
    holds: Holds,
}

impl<'a> Folders<'a> {
    /// Of the folders around all files, as many are taken for wrapping as tells most contestants apart.
    pub(super) fn of(files: &[&Found], download: &'a Download) -> Self {
        let problems = download.problems;
        let roster = &*download.roster;
        let wrappers = wrappers(download.files);
        let work = || files.iter().copied().filter(|file| file.is_work());
        let under = |depth: usize| {
            let mut folders = Self {
                problems,
                roster,
                top: &wrappers[..depth],
                splits_folders: false,
                splits_archives: false,
                takes_bare_names: false,
            };
            folders.choose_splits(work());
            let owners: HashSet<_> = work().filter_map(|file| folders.owner(file)).collect();
            (owners.len(), folders)
        };
        let readings = (0..=wrappers.len()).map(under);
        let (owners, mut folders) =
            readings.min_by_key(|(owners, _)| Reverse(*owners)).expect("there is depth 0");
        if owners == 0 {
            folders.top = wrappers;
            let loose: Vec<_> = work().filter(|file| file.folders() == wrappers).collect();
            let is_main =
                |file: &&Found| MAIN_STEMS.contains(&&*fold(FileName::of(file.name()).stem));
            if let Some((last, above)) = wrappers.split_last()
                && !loose.is_empty()
                && problems.names.of_folder(last).is_none()
                && (roster.lists(last) || loose.len() == 1 || loose.iter().any(is_main))
            {
                folders.top = above;
            } else {
                folders.takes_bare_names =
                    problems.only().is_some() && loose.len() == work().count();
            }
        }
        folders
    }

    /// `team_a/` and `team_b/` stay two if either has a file for another problem, or there is a `team_x/`.
    fn choose_splits<'f>(&mut self, work: impl Iterator<Item = &'f Found>) {
        self.splits_folders = true;
        self.splits_archives = true;
        for file in work {
            let Some([first, ..]) = file.folders().strip_prefix(self.top) else { continue };
            let Some((_, problem)) = self.split_folder(first) else {
                self.splits_folders &= file.has_archive_at(self.top.len() + 1);
                continue;
            };
            let inner = file.folders()[self.top.len() + 1..].iter().map(String::as_str);
            let mut names = inner.chain([FileName::of(file.name()).stem]);
            if names.find_map(|name| self.problems.names.find(name)).is_some_and(|it| it != problem)
            {
                self.splits_folders = false;
                self.splits_archives = false;
            }
        }
    }

    fn split_folder<'f>(&self, name: &'f str) -> Option<(&'f str, usize)> {
        self.flat(FileName::without_copy(name).0).ok()?.filter(|_| !self.roster.lists(name))
    }

    /// Whose `file` is, if its path names a problem where this layout has one.
    pub(super) fn owner<'f>(&self, file: &'f Found) -> Option<&'f str> {
        let place = self.place(file).ok()??;
        let names_problem = || {
            file.parts.len() == place.root.len() + 1 && self.names_problem(file, place.contestant)
        };
        (place.problem.is_some() && !self.takes_bare_names || names_problem())
            .then_some(place.contestant)
    }

    fn place<'f>(&self, file: &'f Found) -> Result<Option<Place<'f>>, String> {
        let Some(below) = file.folders().strip_prefix(self.top) else { return Ok(None) };
        let Some(first) = below.first() else { return self.loose_place(file) };
        let top = self.top.len();
        let place = |contestant, problem, depth: usize, holds| {
            let is_archive = file.has_archive_at(depth);
            Some(Place { contestant, problem, root: &file.parts[..depth], is_archive, holds })
        };
        let splits =
            if file.has_archive_at(top + 1) { self.splits_archives } else { self.splits_folders };
        let (contestant, problem, depth) =
            match below.get(1).and_then(|it| self.problems.names.of_folder(it)) {
                Some(problem) => (&**first, problem, top + 2),
                None => match self.split_folder(first) {
                    Some((contestant, problem)) if splits || file.is_output() => {
                        (contestant, problem, top + 1)
                    }
                    _ if self.problems.names.of_folder(first).is_some()
                        && self.is_problem_first(file) =>
                    {
                        return Ok(None);
                    }
                    _ => return Ok(place(first, None, top + 1, Holds::OwnFolder)),
                },
            };
        // Each folder or archive of outputs is a set of its own, but for the tests' own folders.
        if let Some(taker) = self.problems.taking_outputs.get(problem) {
            let archive = file.archives.iter().map(|it| it.depth).find(|&it| it >= depth);
            let own_parts = || taker.names.fitting_parts(&file.parts[depth..]).unwrap_or(1);
            let depth = archive.unwrap_or_else(|| file.parts.len() - own_parts());
            return Ok(place(contestant, Some(problem), depth, Holds::Work));
        }
        let holds = if file.has_archive_at(depth) { Holds::Work } else { Holds::Series };
        Ok(place(contestant, Some(problem), depth, holds))
    }

    /// Whether it is `sum/ada.cpp`, and not the file of somebody who is called like a problem.
    fn is_problem_first(&self, file: &Found) -> bool {
        let first = &file.parts[self.top.len()];
        file.is_source() && !self.roster.lists(first) && !self.names_problem(file, first)
    }

    fn names_problem(&self, file: &Found, contestant: &str) -> bool {
        self.problems.names.named_by(FileName::of(file.name()).stem, contestant).is_some()
    }

    /// The place of a file that is in nobody's folder.
    fn loose_place<'f>(&self, file: &'f Found) -> Result<Option<Place<'f>>, String> {
        let place = |contestant, problem, holds| {
            Some(Place { contestant, problem, root: &file.parts, is_archive: false, holds })
        };
        let unopened = archive::split_name(file.name()).map(|(stem, _)| stem);
        let stem =
            unopened.map_or(FileName::of(file.name()).stem, |it| FileName::without_copy(it).0);
        Ok(match self.flat(stem)? {
            Some((contestant, problem)) => place(contestant, Some(problem), Holds::Attempts),
            None if unopened.is_some() => place(stem, None, Holds::OwnFolder),
            None if self.takes_bare_names && file.is_source() && self.is_bare_name(stem) => {
                place(stem, self.problems.only(), Holds::Attempts)
            }
            None => None,
        })
    }

    /// A number may be a submission's, and what follows a dash or a dot anything.
    fn is_bare_name(&self, stem: &str) -> bool {
        let is_number = |word: &String| word.bytes().all(|byte| byte.is_ascii_digit());
        self.roster.lists(stem)
            || self.problems.names.mentioned_in(stem).is_none()
                && !words(stem).iter().any(is_number)
                && !stem.contains(" - ")
    }

    /// Reads `<contestant>_<problem>`. Only the roster can choose between two readings.
    fn flat<'f>(&self, stem: &'f str) -> Result<Option<(&'f str, usize)>, String> {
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

    /// Whether the contestants' folders lie in `source/`, as Lemon has them.
    pub(super) fn are_lemons(download: &Download) -> bool {
        wrappers(download.files).iter().chain([&download.name]).any(|folder| folder == "source")
    }
}

pub(super) fn uploads<'a>(download: &mut Download<'a, '_>) -> Vec<Upload<'a>> {
    let files: Vec<_> = download.files.iter().collect();
    let uploads = uploads_among(&files, download);
    doubt_times_in_ids(&uploads, download);
    uploads
}

/// Takes from `misfits` the files of those who have work in this layout, beside a system's download.
pub(super) fn added_by_hand<'a>(
    download: &mut Download<'a, '_>,
    misfits: &mut Vec<&'a Found>,
) -> Vec<Upload<'a>> {
    let folders = Folders::of(misfits, download);
    let work = misfits.iter().filter(|file| file.is_work());
    let owners: HashSet<_> = work.filter_map(|file| folders.owner(file)).collect();
    let is_theirs = |file: &mut &Found| matches!(folders.place(file), Ok(Some(place)) if owners.contains(place.contestant));
    let theirs: Vec<_> = misfits.extract_if(.., is_theirs).collect();
    uploads_among(&theirs, download)
}

/// `20250301T103507_ada_sum.c` fits the flat form, with a contestant for each attempt.
fn doubt_times_in_ids(uploads: &[Upload], download: &mut Download) {
    let is_date = |text: &str| {
        text.len() > 10 && Stamp::read(text).is_some()
            || !text.bytes().all(|it| it.is_ascii_digit()) && Stamp::end_of_day(text).is_some()
    };
    for upload in uploads {
        let id = &upload.sender.id;
        let pattern = match (id.split_once('_'), id.rsplit_once('_')) {
            (Some((first, _)), _) if is_date(first) => "{time}_{contestant}_{problem}.*",
            (_, Some((_, last))) if is_date(last) => "{contestant}_{time}_{problem}.*",
            _ => continue,
        };
        let reason = format!(
            "`{id}` is taken as a contestant; if that holds a time, give --layout '{pattern}'"
        );
        return download.remarks.add(Concern::Noteworthy, &upload.name, reason);
    }
}

fn uploads_among<'a>(files: &[&'a Found], download: &mut Download<'a, '_>) -> Vec<Upload<'a>> {
    let problems = download.problems;
    let folders = Folders::of(files, download);
    let top = folders.top.len();
    let takes_bare_names = folders.takes_bare_names;
    let mut places: HashMap<_, Vec<_>> = HashMap::new();
    let mut strays = Vec::new();
    for &file in files {
        match folders.place(file) {
            Ok(Some(place)) => places.entry(place).or_default().push(file),
            Ok(None) if file.is_output() => strays.push((file, MISPLACED_OUTPUT.into())),
            Ok(None) => {
                strays.push((
                    file,
                    format!("{}; {OTHER_NAMES}", unnamed(Holds::OwnFolder, problems)),
                ));
            }
            Err(reason) => strays.push((file, reason)),
        }
    }
    let mut places: Vec<_> = places.into_iter().collect();
    places.sort_by(|(a, a_files), (b, b_files)| {
        a.turn().cmp(&b.turn()).then_with(|| natural_order(&a_files[0].path, &b_files[0].path))
    });
    order_sets(&mut places, problems);

    let with_problem = places.iter().filter(|(place, files)| {
        place.problem.is_some() && files.iter().any(|file| file.is_work())
    });
    let with_problem: HashSet<_> = with_problem.map(|(place, _)| fold(place.contestant)).collect();
    let mut uploads = Vec::new();
    let mut unpacked = HashMap::new();
    for (place, mut files) in places {
        files.retain(|&file| {
            match unpacked.insert(&file.parts, &file.path).filter(|_| file.is_source()) {
                Some(other) => {
                    strays.push((file, format!("{other} is the same file once unpacked")));
                    false
                }
                None => true,
            }
        });
        // The problems' tests may lie beside the contestants' folders.
        let is_test = |file: &&Found| {
            matches!(file.content, Content::Unread { .. })
                && file.parts.len() > top + 3
                && ["in", "ans", "out", "gen"].contains(&FileName::of(file.name()).extension)
        };
        if files.iter().all(is_test) {
            strays.extend(files.into_iter().map(|file| (file, String::new())));
        } else {
            let mut upload = place.upload(&files, top, problems);
            if !with_problem.contains(&fold(place.contestant)) {
                upload.likely_problem = problems.only();
            }
            check_depth(&mut upload, &place, download);
            uploads.push(upload);
        }
    }
    for (file, misfit) in strays {
        download.pass_over(file, &misfit);
    }
    if let Some(first) = uploads.iter().find(|it| takes_bare_names && it.holds == Holds::Attempts) {
        let reason =
            format!("its name is taken as its contestant's, and so for the others; {OTHER_NAMES}");
        download.remarks.add(Concern::Noteworthy, &first.name, reason);
    }
    uploads
}

/// Under Lemon a program writes `PROBLEM.out`, which a folder of tests alone does not tell.
pub(super) fn doubt_streams(download: &mut Download) {
    let problems = download.problems;
    for problem in (0..problems.count()).filter(|&it| problems.uses_standard_output(it)) {
        let name = problems.name(problem);
        let output = format!("{name}.out");
        let finder = memchr::memmem::Finder::new(&output);
        let writes_it = |file: &&Found| file.bytes().is_ok_and(|code| finder.find(code).is_some());
        if let Some(file) = download.files.iter().find(writes_it) {
            let reason = format!(
                "it names {output}, but {name} is judged by its standard output; if it should use \
                 files, set `input_file` and `output_file` in subtasks.toml, which `gavel init` writes"
            );
            download.remarks.add(Concern::Noteworthy, &file.path, reason);
        }
    }
}

/// Sets of outputs come in the order of their names, and a second download after the first.
fn order_sets(places: &mut [(Place, Vec<&Found>)], problems: &Problems) {
    let name = |place: &Place| {
        let is_set = place.problem.is_some_and(|it| problems.taking_outputs.get(it).is_some());
        let path = if is_set && place.holds == Holds::Work {
            fold(&place.root.join("/"))
        } else {
            String::new()
        };
        FileName::without_copy(&path).0.to_owned()
    };
    if !problems.taking_outputs.is_empty() {
        places.sort_by(|(a, _), (b, _)| natural_order(name(a), name(b)));
    }
}

/// In `north/ada/sum.c`, `north` may be a class as well as a contestant.
fn check_depth(upload: &mut Upload, place: &Place, download: &mut Download) {
    if place.holds != Holds::OwnFolder || download.roster.lists(place.contestant) {
        return;
    }
    let sources = || upload.files.iter().filter(|sent| sent.file.is_source());
    let shared = shared_start(sources().map(Sent::folders)).len();
    let mut by_folder = BTreeMap::new();
    for sent in sources() {
        let Some(folder) = sent.parts.get(shared).filter(|_| sent.parts.len() > shared + 1) else {
            by_folder.clear();
            break;
        };
        if download.problems.names.mentioned_in(folder).is_none()
            && problem_named(sent, upload, download.problems).is_some()
        {
            by_folder.insert(folder, sent);
        }
    }
    let advice = "give --layout '*/{contestant}/**'";
    if by_folder.len() > 1 {
        upload.fault = Some(format!(
            "it holds work in several folders that are no problem's; if those are contestants, {advice}"
        ));
    } else if let Some(deep) =
        sources().next().filter(|it| shared > 0 && it.file.archives.is_empty())
    {
        let reason = format!(
            "it is taken as the work of `{}`; if the contestant is `{}`, {advice}",
            place.contestant, deep.parts[0]
        );
        download.remarks.add(Concern::Noteworthy, &deep.file.path, reason);
    }
}

impl Place<'_> {
    /// A series comes after single files, and a second download after the first.
    fn turn(&self) -> (bool, u32) {
        let last = self.root.last().map_or("", String::as_str);
        let copy = FileName::without_copy(last).1.max(FileName::of(last).copy);
        (self.holds == Holds::Series, copy)
    }

    fn upload<'a>(&self, files: &[&'a Found], top: usize, problems: &Problems) -> Upload<'a> {
        let first = files[0];
        let is_set = self.holds == Holds::Work
            && self.problem.is_some_and(|problem| problems.taking_outputs.get(problem).is_some());
        let holds = match self.holds {
            _ if is_set
                && !files.iter().any(|it| it.is_output())
                && files.iter().any(|it| it.is_source()) =>
            {
                Holds::Series
            }
            holds => holds,
        };
        let slash = if self.is_archive || self.root.len() == first.parts.len() { "" } else { "/" };
        Upload {
            sender: Contestant {
                download_name: first.shown_to(top + 1),
                ..Contestant::unlisted(self.contestant)
            },
            name: first.shown_to(self.root.len()) + slash,
            files: files.iter().map(|file| Sent::below(file, self.root.len())).collect(),
            holds,
            problem: self.problem,
            ..Upload::default()
        }
    }
}
