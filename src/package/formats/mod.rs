//! The table of formats: the file that marks each, and its reader if gavel has one.

pub(super) mod dmoj;
pub(super) mod italy;
pub(super) mod kattis;
pub(super) mod lemon;
pub(super) mod library_checker;
pub(super) mod native;
pub(super) mod noi;
pub(super) mod plain;
pub(super) mod polygon;
pub(super) mod sio2;
pub(super) mod themis;
pub(super) mod tps;

use std::io::Read;

use super::common::place::Place;
use super::common::reading::{Loader, Member, is_file_name, never_generated};
use super::common::{archive, handout};
use crate::base::error::{Error, Result};
use crate::base::text::decode;
use crate::problem::Problem;

struct Format {
    name: &'static str,
    /// A path from the package's folder, in any case. Its first part may have a `*`, and a folder's ends in `/`.
    marker: &'static str,
    /// Whether such a file is this format's, and not another's or there by chance.
    confirms: fn(&Place) -> bool,
    reader: Reader,
}

enum Reader {
    /// Is given the folder, and the name to use where the format states none.
    Problem(fn(&Place, &str, &mut Loader) -> Result<Problem>),
    /// Is given the marker, which describes several problems.
    Contest(fn(&Place, &mut Loader) -> Result<Vec<Member>>),
    /// There is none, so the package is refused by its format's name.
    Missing,
}

const fn row(
    name: &'static str,
    marker: &'static str,
    confirms: fn(&Place) -> bool,
    reader: Reader,
) -> Format {
    Format { name, marker, confirms, reader }
}

/// The first row that fits a folder decides.
#[rustfmt::skip]
const FORMATS: &[Format] = &[
    // These share their marker's name with a format below.
    row("Hydro",      "problem.yaml",         is_hydro,                                  Reader::Missing),
    row("Terry",      "task.yaml",            |file| is_beside(file, "managers"),        Reader::Missing),
    row("QDUOJ",      "problem.json",         |file| mentions(file, "test_case_score"),  Reader::Missing),
    row("CATS",       "problem.xml",          |file| has_root(file, "CATS"),             Reader::Missing),

    row("Kattis",     "problem.yaml",         always,                                    Reader::Problem(kattis::read)),
    row("Kattis",     "domjudge-problem.ini", always,                                    Reader::Problem(kattis::read)),
    row("italy_yaml", "task.yaml",            always,                                    Reader::Problem(italy::read)),
    row("italy_yaml", "task.yaml.orig",       always,                                    Reader::Problem(italy::read)),
    row("TPS",        "problem.json",         always,                                    Reader::Problem(tps::read)),
    row("Polygon",    "problem.xml",          always,                                    Reader::Problem(polygon::read)),
    row("DMOJ",       "init.yml",             dmoj::is_init,                             Reader::Problem(dmoj::read)),
    row("Lemon",      "*.cdf",                lemon::is_contest,                         Reader::Contest(lemon::read)),
    row("Library Checker", "info.toml",       is_library_checker,                        Reader::Problem(library_checker::read)),
    row("NOI",        "cms/subtasks.txt",     always,                                    Reader::Problem(noi::read)),
    row("NOI",        "cms.txt",              always,                                    Reader::Contest(noi::read_contest)),
    row("SIO2",       "config.yml",           sio2::is_config,                           Reader::Problem(sio2::read)),
    row("SIO2",       "prog/",                sio2::is_bare,                             Reader::Problem(sio2::read)),
    row("SIO2",       "doc/",                 sio2::is_bare,                             Reader::Problem(sio2::read)),
    row("Themis",     "Settings.cfg",         themis::is_settings,                       Reader::Problem(themis::read)),
    row("Themis",     "Test*/",               themis::is_test,                           Reader::Problem(themis::read)),

    row("CATS",       "*.xml",                |file| has_root(file, "CATS"),             Reader::Missing),
    row("ejudge",     "conf/serve.cfg",       always,                                    Reader::Missing),
    row("HUSTOJ FPS", "*.xml",                |file| has_root(file, "fps"),              Reader::Missing),
    row("Hydro",      "testdata/config.yaml", always,                                    Reader::Missing),
    row("omegaUp",    "settings.json",        |file| is_beside(file, "cases"),           Reader::Missing),
    row("omegaUp",    "testplan",             |file| is_beside(file, "cases"),           Reader::Missing),
    row("pisek",      "config",               |file| mentions(file, "[task]"),           Reader::Missing),
    row("rbx",        "problem.rbx.yml",      always,                                    Reader::Missing),
    row("Rime",       "PROBLEM",              |file| file.name() == "PROBLEM",           Reader::Missing),
    row("SYZOJ",      "data.yml",             is_syzoj,                                  Reader::Missing),
    row("task-maker TOML", "task.toml",       always,                                    Reader::Missing),
    row("task-maker TOML", "gen/gen.toml",    always,                                    Reader::Missing),
    row("tcframe",    "spec.cpp",             always,                                    Reader::Missing),
    row("UOJ",        "problem.conf",         always,                                    Reader::Missing),
];

fn always(_: &Place) -> bool {
    true
}

fn is_beside(file: &Place, folder: &str) -> bool {
    file.parent().join(folder).is_folder()
}

fn is_hydro(file: &Place) -> bool {
    is_beside(file, "testdata") && !is_beside(file, "data")
}

fn is_library_checker(file: &Place) -> bool {
    mentions(file, "timelimit") || is_beside(file, "gen") && is_beside(file, "sol")
}

fn is_syzoj(file: &Place) -> bool {
    mentions(file, "subtasks") || plain::has_tests_in_sight(&file.parent())
}

fn mentions(file: &Place, words: &str) -> bool {
    file.text().is_ok_and(|text| text.contains(words))
}

/// Looks at the start only, since such a file may hold all the tests.
fn has_root(file: &Place, element: &str) -> bool {
    let mut start = Vec::new();
    if let Ok(blob) = file.blob()
        && let Ok(stream) = blob.open()
    {
        let _ = stream.take(16 << 10).read_to_end(&mut start);
    }
    let text = decode(&start);
    let root = text.split('<').skip(1).find(|tag| !tag.starts_with(['?', '!']));
    root.is_some_and(|tag| tag.split(|c: char| !c.is_alphanumeric()).next() == Some(element))
}

/// A folder's format, and the file that tells it.
struct Marked {
    format: &'static Format,
    marker: Place,
}

fn recognise(folder: &Place) -> Option<Marked> {
    // One listing costs less than asking for each marker in each spelling.
    let names = folder.names();
    for format in FORMATS {
        let (first, rest) = format.marker.split_once('/').unwrap_or((format.marker, ""));
        for name in names.iter().filter(|name| fits(name, first)) {
            let marker = folder.join(name).child(rest);
            let is_of_its_kind =
                marker.exists() && marker.is_folder() == format.marker.ends_with('/');
            if is_of_its_kind && (format.confirms)(&marker) {
                return Some(Marked { format, marker });
            }
        }
    }
    None
}

fn fits(name: &str, pattern: &str) -> bool {
    let Some((start, end)) = pattern.split_once('*') else {
        return name.eq_ignore_ascii_case(pattern);
    };
    let is =
        |part: Option<&str>, wanted| part.is_some_and(|part| part.eq_ignore_ascii_case(wanted));
    is(name.get(..start.len()), start) && is(name.get(name.len().saturating_sub(end.len())..), end)
}

/// Whether a file marks `folder` as a package, be its format one that gavel reads or not.
pub(super) fn is_marked(folder: &Place) -> bool {
    recognise(folder).is_some()
}

pub(super) fn has_reader(folder: &Place) -> bool {
    recognise(folder).is_some_and(|marked| !matches!(marked.format.reader, Reader::Missing))
}

/// What to do with a package whose format has no reader.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Foreign {
    Refuse,
    /// For a manifest, which has the last word on the limits and the judging.
    Infer,
}

/// The problems in a folder or zip: one, unless its format describes a contest. A manifest there is
/// not read.
pub(super) fn read(package: &Place, foreign: Foreign, loader: &mut Loader) -> Vec<Member> {
    let whole = |problem| vec![Member { name: package.title(), problem }];
    let folder = match open(package, loader) {
        Ok(folder) => folder,
        Err(error) => return whole(Err(error)),
    };
    let name = plain::problem_name(&folder);
    let mut members = match recognise(&folder) {
        None => whole(plain::read(&folder, &name, loader)),
        Some(Marked { format, marker }) => match format.reader {
            Reader::Problem(read) => whole(read(&folder, &name, loader)),
            Reader::Contest(read) => {
                read(&marker, loader).unwrap_or_else(|error| whole(Err(error)))
            }
            Reader::Missing if foreign == Foreign::Refuse => whole(Err(refusal(format, &marker))),
            Reader::Missing => {
                loader.note(format!(
                    "{name}: gavel does not read the {} format, so take the limits, the points \
                     and the checker from {} yourself",
                    format.name,
                    marker.below(&folder)
                ));
                whole(plain::read(&folder, &name, loader))
            }
        },
    };
    let is_alone = members.len() == 1;
    for member in &mut members {
        let Ok(problem) = &mut member.problem else { continue };
        if !is_file_name(&problem.name) {
            problem.name = if is_file_name(&name) { name.clone() } else { "problem".into() };
        }
        // What lies in a contest's folder is no one problem's.
        if is_alone {
            handout::complete(&folder, problem);
        }
        // A generator may have tests yet to name.
        if problem.tests.is_empty() && problem.generators.is_empty() {
            member.problem = Err(never_generated(&folder, "the package has no tests"));
        }
    }
    members
}

fn refusal(format: &Format, marker: &Place) -> Error {
    marker
        .error(format!("this marks the {} format, which gavel does not read", format.name))
        .remedy("describe the problem in a subtasks.toml; `gavel init` drafts one from its tests")
}

fn open(package: &Place, loader: &Loader) -> Result<Place> {
    if !package.exists() {
        let error = package.error("there is no such package");
        return Err(error.remedy("correct the name that leads here"));
    }
    if package.is_folder() {
        return Ok(package.clone());
    }
    without_wrapper(&archive::open_in_package(package, loader.cache)?)
}

/// The folder that a zip wraps its contents in, if it does.
pub(super) fn without_wrapper(folder: &Place) -> Result<Place> {
    if folder.is_unpacked()
        && let [only] = &folder.children()?[..]
        && only.is_folder()
        && !plain::is_test_folder(only)
    {
        return Ok(only.clone());
    }
    Ok(folder.clone())
}
