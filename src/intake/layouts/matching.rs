//! Reading a download by patterns: a system's, or the user's own.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::claim::{self, Begin, Claim, Paths};
use super::download::Download;
use super::draft::{Draft, SideFiles};
use super::folders;
use super::pattern::{Manner, Pattern};
use super::systems::{Names, SYSTEMS, System};
use crate::base::error::Result;
use crate::intake::collect::found::{Found, wrappers};
use crate::intake::remark::Concern;
use crate::intake::select::problems::Problems;
use crate::intake::upload::Upload;

/// So many files, evenly spread, tell which system a download is from.
const SAMPLE: usize = 200;

/// A system's patterns, ready to match.
struct Matcher<'a> {
    patterns: Vec<Pattern>,
    own_files: Vec<Pattern>,
    download_name: &'a str,
}

enum Fit<'a> {
    Claim(Box<Claim<'a>>),
    SystemsOwn,
}

fn strict<'a>(problems: &'a Problems<'a>) -> Manner<'a> {
    Manner { problems, is_lenient: false, is_greedy: false }
}

impl<'a> Matcher<'a> {
    fn of(system: &System, download_name: &'a str) -> Self {
        let parse = |texts: &[&str]| {
            texts.iter().map(|it| it.parse().expect("the table is tested")).collect()
        };
        Self { patterns: parse(system.patterns), own_files: parse(system.own_files), download_name }
    }

    /// The outermost folder where a pattern fits counts: those further in are the contestant's.
    fn fit<'f>(&self, file: &'f Found, manner: Manner) -> Option<Fit<'f>> {
        let begins =
            (0..file.parts.len()).map(Begin::Below).chain([Begin::Download(self.download_name)]);
        let mut is_systems_own = false;
        for begin in begins {
            let paths = Paths::of(file, begin);
            let is_own = self.own_files.iter().any(|pattern| paths.fit(pattern, manner));
            let claim = self.patterns.iter().find_map(|pattern| paths.claim(pattern, manner));
            is_systems_own |= is_own;
            if let Some(claim) = claim {
                return Some(if is_systems_own {
                    Fit::SystemsOwn
                } else {
                    Fit::Claim(claim.into())
                });
            }
        }
        is_systems_own.then_some(Fit::SystemsOwn)
    }
}

/// The system whose patterns fit most of the work, and at least half of it.
pub(super) fn recognise(download: &Download) -> Option<&'static System> {
    let has_work = download.files.iter().any(Found::is_work);
    let files: Vec<&Found> =
        download.files.iter().filter(|file| file.is_work() || !has_work).collect();
    let sample: Vec<_> =
        files.iter().copied().step_by(files.len().div_ceil(SAMPLE).max(1)).collect();
    let wrappers = wrappers(download.files);
    let has_marker = |system: &&System| {
        system.marker.is_none_or(|name| download.files.iter().any(|file| file.name() == name))
    };
    let fitting = |system: &'static System| {
        let matcher = Matcher::of(system, &download.name);
        let fits: Vec<_> =
            sample.iter().filter_map(|file| matcher.fit(file, strict(download.problems))).collect();
        let senders = fits.iter().filter_map(|fit| match fit {
            Fit::Claim(claim) => Some((&claim.sender.id, claim.sender.name.to_lowercase())),
            Fit::SystemsOwn => None,
        });
        let senders: HashSet<_> = senders.collect();
        let ids: HashSet<_> = senders.iter().map(|(id, _)| id).collect();
        // In `ada_2025_1_sum.c` and `bo_2025_1_sum.c`, 2025 is nobody's id.
        let are_ids = !ids.is_empty() && 3 * ids.len() > 2 * senders.len();
        let is_outermost =
            |fit: &Fit| matches!(fit, Fit::Claim(claim) if wrappers.starts_with(claim.above));
        let is_sure = system.names == Names::Unmistakable && fits.iter().any(is_outermost);
        (are_ids && (is_sure || 2 * fits.len() >= sample.len())).then_some((system, fits.len()))
    };
    let candidates = SYSTEMS.iter().filter(has_marker).filter_map(fitting);
    let (system, fits) = candidates.min_by_key(|&(_, fits)| Reverse(fits))?;

    let is_plain = system.names == Names::Plain;
    if is_plain || !download.roster.is_empty() {
        let (in_folders, _) = folders::reader_for(&files, download);
        let matcher = Matcher::of(system, &download.name);
        let fitting =
            sample.iter().filter(|file| matcher.fit(file, strict(download.problems)).is_some());
        let owners = fitting.filter_map(|file| in_folders.owner(file));
        let meant = owners.filter(|owner| is_plain || download.roster.lists(owner));
        if 2 * meant.count() > fits {
            return None;
        }
    }
    Some(system)
}

pub(super) fn by_system<'a>(
    download: &mut Download<'a, '_>,
    system: &System,
) -> Result<Vec<Upload<'a>>> {
    let name = download.name.clone();
    let matcher = Matcher::of(system, &name);
    let manner = strict(download.problems);
    let mut claims = Vec::new();
    let mut own_files = Vec::new();
    let mut misfits = Vec::new();
    for file in download.files {
        let leniently = || matcher.fit(file, Manner { is_lenient: true, ..manner });
        match matcher.fit(file, manner).or_else(leniently) {
            Some(Fit::Claim(claim)) => claims.push(*claim),
            Some(Fit::SystemsOwn) => own_files.push(file),
            None => misfits.push(file),
        }
    }
    let mut draft = Draft { claims, side_files: SideFiles::among(download.files), download };
    (system.complete)(&mut draft)?;
    let Draft { claims, side_files, .. } = draft;

    let own_files = own_files.into_iter().filter(|file| !side_files.is_used(file));
    let reason = format!("in a download from {}, it is no submission", system.title);
    download.remarks.ignore_all(own_files.map(|file| &*file.path), &reason);
    misfits.retain(|file| !side_files.is_used(file));
    let mut uploads = claim::uploads(download, claims);
    let added = if uploads.is_empty() {
        Vec::new()
    } else {
        folders::added_by_hand(download, &mut misfits)
    };
    let misfit = format!("it is not named as {} names a submission", system.title);
    for upload in &added {
        let reason = format!("{misfit}, and is taken as the work of `{}`", upload.sender.id);
        download.remarks.add(Concern::Noteworthy, &upload.name, reason);
    }
    for file in misfits {
        download.pass_over(file, &misfit);
    }
    uploads.extend(added);
    Ok(uploads)
}

/// Reads the download by `pattern`. It looks through as many outer folders as tells most contestants
/// apart.
pub(super) fn by_pattern<'a>(
    download: &mut Download<'a, '_>,
    pattern: &Pattern,
) -> Vec<Upload<'a>> {
    let manner = strict(download.problems);
    let wrappers = wrappers(download.files);
    let work = || download.files.iter().filter(|file| file.is_work());
    let understood = |depth: usize| {
        let claims =
            work().filter_map(|file| Paths::of(file, Begin::Below(depth)).claim(pattern, manner));
        claims.map(|claim| claim.sender.id).collect::<HashSet<_>>().len()
    };
    let depth = match wrappers.len() {
        0 => 0,
        most => (0..=most).min_by_key(|&depth| Reverse(understood(depth))).unwrap_or(0),
    };
    let mut claims = Vec::new();
    for file in download.files {
        let paths = file
            .folders()
            .starts_with(&wrappers[..depth])
            .then(|| Paths::of(file, Begin::Below(depth)));
        let claim = paths.and_then(|paths| {
            let leniently = || paths.claim(pattern, Manner { is_lenient: true, ..manner });
            match paths.claim(pattern, manner) {
                Some(shortest) => {
                    let longest = paths.claim(pattern, Manner { is_greedy: true, ..manner });
                    Some(one_of(download, shortest, longest))
                }
                // What is no work and names no problem is no loss.
                None => leniently().filter(|_| file.is_work()),
            }
        });
        match claim {
            Some(claim) => claims.push(claim),
            None => download.pass_over(file, "it does not fit the pattern of --layout"),
        }
    }
    claim::uploads(download, claims)
}

/// `ada_stone_1.py` fits `{contestant}_*` in two ways. Only the roster can tell which is meant.
fn one_of<'a>(
    download: &mut Download,
    shortest: Claim<'a>,
    longest: Option<Claim<'a>>,
) -> Claim<'a> {
    let Some(longest) = longest.filter(|it| it.sender.id != shortest.sender.id) else {
        return shortest;
    };
    match [&shortest, &longest].map(|claim| download.roster.lists(&claim.sender.id)) {
        [false, true] => return longest,
        [true, false] => {}
        _ => {
            let reason = format!(
                "it is taken as the work of `{}`, and not of `{}`; contestants.csv can list the right one",
                shortest.sender.id, longest.sender.id
            );
            download.remarks.add(Concern::Noteworthy, &shortest.sent.file.path, reason);
        }
    }
    shortest
}
