//! What a folder is: a package of some format, or a folder of packages.

use std::collections::HashSet;

use super::common::place::{DEEPEST, Place};
use super::common::reading::{Loader, Member};
use super::common::unused;
use super::formats::{self, Foreign, italy, native, plain};
use super::{MANIFEST, ProblemSet};
use crate::base::error::{Error, Result};
use crate::problem::Problem;

/// Whether a file says that `folder` is one package or one contest.
pub(super) fn is_marked(folder: &Place) -> bool {
    is_package(folder)
        || [italy::CONTEST, "contest.xml"].iter().any(|file| folder.child(file).is_file())
}

fn is_package(folder: &Place) -> bool {
    folder.child(MANIFEST).is_file() || formats::is_marked(folder)
}

/// Whether packages of other formats lie directly in `folder`, as a contest's do.
pub(super) fn holds_packages(folder: &Place) -> bool {
    folder.folders().iter().any(formats::has_reader)
}

/// Every problem in and below `folder`.
pub(super) fn read_set(folder: &Place, loader: &mut Loader) -> Result<ProblemSet> {
    let folder = formats::without_wrapper(folder)?;
    if folder.child(MANIFEST).is_file() {
        return native::read(folder.child(MANIFEST), loader);
    }
    let packages = packages(&folder, loader)?;
    if let [only] = &packages[..]
        && only.child(MANIFEST).is_file()
    {
        return read_set(only, loader);
    }
    let mut set = ProblemSet::of(Vec::new());
    let mut homes = Vec::new();
    for package in &packages {
        let mark = loader.notes.mark();
        let members = read_package(package, loader);
        let names =
            members.iter().map(|it| it.problem.as_ref().map_or(&*it.name, |problem| &problem.name));
        loader.notes.attribute(mark, &names.collect::<Vec<_>>());
        for Member { name, problem } in members {
            match problem {
                Ok(problem) => {
                    set.problems.push(problem);
                    homes.push(package.below(&folder));
                }
                Err(error) => set.left_out.push((name, error)),
            }
        }
    }
    let excuses =
        set.left_out.iter().map(|(name, why)| format!("problem {name} is left out: {why}"));
    let excuses: Vec<_> = excuses.collect();
    if set.problems.is_empty() {
        return Err(match &set.left_out[..] {
            [(_, only)] => only.clone(),
            _ => Error::new(format!("no problem here can be graded\n{}", excuses.join("\n")))
                .in_file(folder.shown()),
        });
    }
    for ((name, _), excuse) in set.left_out.iter().zip(excuses) {
        loader.notes.add_about(name, excuse);
    }
    tell_namesakes_apart(&mut set.problems, &homes, loader)?;
    if packages.len() > 1 {
        set.contest.title = italy::contest(&folder)?.title();
    }
    Ok(set)
}

fn read_package(package: &Place, loader: &mut Loader) -> Vec<Member> {
    let manifest = package.child(MANIFEST);
    if !manifest.is_file() {
        return formats::read(package, Foreign::Refuse, loader);
    }
    let member = |problem| Member { name: package.title(), problem };
    match native::read(manifest, loader) {
        Ok(set) => set.problems.into_iter().map(Ok).map(member).collect(),
        Err(error) => vec![member(Err(error))],
    }
}

/// Problems of one name are all called by their packages' paths, so that the name picks none.
fn tell_namesakes_apart(
    problems: &mut [Problem],
    homes: &[String],
    loader: &mut Loader,
) -> Result<()> {
    let names: Vec<_> = problems.iter().map(|problem| problem.name.clone()).collect();
    let mut taken = HashSet::new();
    for (problem, home) in problems.iter_mut().zip(homes) {
        let name = problem.name.clone();
        let is_shared = names.iter().filter(|other| **other == name).count() > 1;
        if is_shared && !home.is_empty() {
            problem.name = home.replace('/', "-");
            if !home.ends_with(&name) {
                problem.name += &format!("-{name}");
            }
            // A grader imports the submission under the name that the jury knew.
            problem.grader.module.get_or_insert_with(|| name.clone());
            loader.notes.rename(&name, &problem.name);
            loader.note(format!(
                "several problems are named `{name}`, so the one in {home} is `{}`",
                problem.name
            ));
        }
        if !taken.insert(problem.name.clone()) {
            let error = Error::new(format!("a second problem is named `{}`", problem.name));
            return Err(
                error.remedy("name one package with -d, or give each a name in a subtasks.toml")
            );
        }
    }
    Ok(())
}

/// The packages that `folder` stands for, in order: at least one, which may be itself.
pub(super) fn packages(folder: &Place, loader: &mut Loader) -> Result<Vec<Place>> {
    if formats::is_marked(folder) {
        return Ok(vec![folder.clone()]);
    }
    let mut found = italy::contest(folder)?.tasks(folder);
    if found.is_empty() {
        collect_marked(folder, DEEPEST, &mut found);
        let mut others = plain::problem_folders(folder, &found, loader);
        // Zips count only where they are not mere attachments to a folder of tests.
        let zips = folder.children_that(|file| file.extension() == "zip" && !file.is_unpacked())?;
        if !zips.is_empty() && (!found.is_empty() || !plain::has_tests(folder)) {
            others.extend(zips.into_iter().filter(|zip| !is_unpacked_as(zip, &found)));
        }
        found.extend(others);
        found.sort_by(Place::natural_order);
    }
    if found.is_empty() {
        return Ok(vec![folder.clone()]);
    }
    let mut strays = Vec::new();
    collect_strays(folder, &found, DEEPEST, &mut strays);
    if !strays.is_empty() {
        loader.note(format!(
            "left out, though there may be problems in them: {}; name one with -d to grade it",
            unused::listed(&strays, folder)
        ));
    }
    // A checker or a list of points for a problem that is inferred could lie anywhere.
    if found.iter().any(|package| package.is_folder() && !is_package(package)) {
        let mut files = folder.files().unwrap_or_default();
        files.retain(|file| !found.iter().chain(&strays).any(|taken| file.lies_in(taken)));
        unused::note_shared(folder, files, loader);
    }
    Ok(found)
}

fn collect_marked(folder: &Place, levels: usize, found: &mut Vec<Place>) {
    for child in folder.folders() {
        if is_package(&child) {
            found.push(child);
        } else if levels > 1 && !child.is_link() {
            collect_marked(&child, levels - 1, found);
        }
    }
}

/// Whether one of `packages` lies in a folder of the archive's name.
fn is_unpacked_as(archive: &Place, packages: &[Place]) -> bool {
    let folder = archive.parent().join(archive.stem());
    packages.iter().any(|package| package.lies_in(&folder))
}

/// The packages, archives and folders of tests that are in none of `packages`.
fn collect_strays(folder: &Place, packages: &[Place], levels: usize, strays: &mut Vec<Place>) {
    if plain::has_own_tests(folder) {
        strays.push(folder.clone());
    }
    for child in folder.children().unwrap_or_default() {
        if packages.iter().any(|package| child.lies_in(package)) {
            continue;
        }
        if !child.is_folder() {
            if unused::is_archive(&child) && !is_unpacked_as(&child, packages) {
                strays.push(child);
            }
        } else if !packages.iter().any(|package| package.lies_in(&child)) && is_gradable(&child) {
            strays.push(child);
        } else if levels > 1 && !child.is_link() {
            collect_strays(&child, packages, levels - 1, strays);
        }
    }
}

fn is_gradable(folder: &Place) -> bool {
    is_package(folder) || plain::has_inputs(folder)
}
