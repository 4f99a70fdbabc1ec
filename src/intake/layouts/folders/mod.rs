//! Gavel's own layout, which is also Lemon's: a folder for each contestant, or their name in each file's.
//!
//! The rules in `wrapping` say which folders to look through, and those in `paths` whose each file is.

mod doubts;
mod paths;
mod wrapping;

use std::collections::{HashMap, HashSet};

pub(super) use doubts::warn_of_file_output;
use paths::Place;
pub(super) use wrapping::reader_for;

use super::download::Download;
use crate::base::text::names::{FileName, fold};
use crate::base::text::natural_order;
use crate::contest::contestant::Contestant;
use crate::intake::collect::found::{Content, Found, wrappers};
use crate::intake::remark::Concern;
use crate::intake::select::MISPLACED_OUTPUT;
use crate::intake::select::choice::unnamed;
use crate::intake::select::problems::Problems;
use crate::intake::upload::{Sent, Upload, UploadKind};

const OTHER_NAMES: &str = "--layout PATTERN describes other names";

/// Whether the contestants' folders lie in `source/`, as Lemon has them.
pub(super) fn are_lemons(download: &Download) -> bool {
    wrappers(download.files).iter().chain([&download.name]).any(|folder| folder == "source")
}

pub(super) fn uploads<'a>(download: &mut Download<'a, '_>) -> Vec<Upload<'a>> {
    let files: Vec<_> = download.files.iter().collect();
    let uploads = uploads_among(&files, download);
    doubts::warn_of_times_in_ids(&uploads, download);
    uploads
}

/// Takes from `misfits` the files of those who have work in this layout, beside a system's download.
pub(super) fn added_by_hand<'a>(
    download: &mut Download<'a, '_>,
    misfits: &mut Vec<&'a Found>,
) -> Vec<Upload<'a>> {
    let (reader, _) = reader_for(misfits, download);
    let work = misfits.iter().filter(|file| file.is_work());
    let owners: HashSet<_> = work.filter_map(|file| reader.owner(file)).collect();
    let is_theirs = |file: &mut &Found| matches!(reader.place(file), Ok(Some(place)) if owners.contains(place.contestant));
    let theirs: Vec<_> = misfits.extract_if(.., is_theirs).collect();
    uploads_among(&theirs, download)
}

fn uploads_among<'a>(files: &[&'a Found], download: &mut Download<'a, '_>) -> Vec<Upload<'a>> {
    let problems = download.problems;
    let (reader, wrapping_rule) = reader_for(files, download);
    let top = reader.wrapping.len();
    let takes_bare_names = reader.takes_bare_names;
    let mut places: HashMap<_, Vec<_>> = HashMap::new();
    let mut strays = Vec::new();
    for &file in files {
        match reader.place(file) {
            Ok(Some(place)) => places.entry(place).or_default().push(file),
            Ok(None) if file.is_output() => strays.push((file, MISPLACED_OUTPUT.into())),
            Ok(None) => {
                strays.push((
                    file,
                    format!("{}; {OTHER_NAMES}", unnamed(UploadKind::ContestantFolder, problems)),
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
            upload.rules.splice(..0, wrapping_rule);
            if !with_problem.contains(&fold(place.contestant)) {
                upload.likely_problem = problems.only();
            }
            doubts::check_depth(&mut upload, &place, download);
            uploads.push(upload);
        }
    }
    for (file, misfit) in strays {
        download.pass_over(file, &misfit);
    }
    if let Some(first) =
        uploads.iter().find(|it| takes_bare_names && it.kind == UploadKind::Attempts)
    {
        let reason =
            format!("its name is taken as its contestant's, and so for the others; {OTHER_NAMES}");
        download.remarks.add(Concern::Noteworthy, &first.name, reason);
    }
    uploads
}

/// Sets of outputs come in the order of their names, and a second download after the first.
fn order_sets(places: &mut [(Place, Vec<&Found>)], problems: &Problems) {
    let name = |place: &Place| {
        let is_set = place.problem.is_some_and(|it| problems.taking_outputs.get(it).is_some());
        let path = if is_set && place.kind == UploadKind::HandedIn {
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

impl Place<'_> {
    /// A series comes after single files, and a second download after the first.
    fn turn(&self) -> (bool, u32) {
        let last = self.root.last().map_or("", String::as_str);
        let copy = FileName::without_copy(last).1.max(FileName::of(last).copy);
        (self.kind == UploadKind::ProblemFolder, copy)
    }

    fn upload<'a>(&self, files: &[&'a Found], top: usize, problems: &Problems) -> Upload<'a> {
        let first = files[0];
        let is_set = self.kind == UploadKind::HandedIn
            && self.problem.is_some_and(|problem| problems.taking_outputs.get(problem).is_some());
        let kind = match self.kind {
            _ if is_set
                && !files.iter().any(|it| it.is_output())
                && files.iter().any(|it| it.is_source()) =>
            {
                UploadKind::ProblemFolder
            }
            kind => kind,
        };
        let slash = if self.is_archive || self.root.len() == first.parts.len() { "" } else { "/" };
        Upload {
            sender: Contestant {
                download_name: first.shown_to(top + 1),
                ..Contestant::unlisted(self.contestant)
            },
            name: first.shown_to(self.root.len()) + slash,
            files: files.iter().map(|file| Sent::below(file, self.root.len())).collect(),
            kind,
            rules: vec![self.rule],
            problem: self.problem,
            ..Upload::default()
        }
    }
}
