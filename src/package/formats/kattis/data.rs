//! Reads `data/`, and what `generators.yaml` adds to it, into a tree.

use std::collections::{BTreeMap, BTreeSet};

use super::generators::{self, Additions};
use super::package::Package;
use super::settings::Settings;
use super::tree::{Case, DataItem, Folder};
use crate::base::error::{Error, Result};
use crate::package::common::place::Place;
use crate::package::common::{recipes, sources};
use crate::package::{Loader, never_generated};
use crate::problem::Problem;

const SETTINGS_FILES: [&str; 2] = ["test_group.yaml", "testdata.yaml"];

/// What is in one folder.
#[derive(Default)]
struct Listing {
    /// By stem and extension.
    files: BTreeMap<(String, String), Place>,
    folders: BTreeMap<String, Self>,
    /// The stems of its test cases, whether stored or to be generated.
    cases: BTreeSet<String>,
    /// The stems of the folders named `*.files`.
    with_files: BTreeSet<String>,
}

struct Reader<'a, 'b> {
    package: &'a Package<'a>,
    needs_answers: bool,
    additions: Additions,
    loader: &'a mut Loader<'b>,
}

/// `problem`, which has its task, gets the generators that the tests need.
pub(super) fn read(
    package: &Package,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<Folder> {
    let data = package.folder.join("data");
    let mut listing = Listing::default();
    let mut stored = BTreeSet::new();
    let has_recipes = package.generators_file().exists();
    for file in [data.join("sample").files()?, data.join("secret").files()?].concat() {
        let folder = file.parent().below(&data);
        if let Some((case, _)) = format!("{folder}/").split_once(".files/") {
            let (above, stem) = case.rsplit_once('/').unwrap_or_default();
            listing.at(above).with_files.insert(stem.to_owned());
            continue;
        }
        let listing = listing.at(&folder);
        if file.extension() == "in" {
            listing.cases.insert(file.stem());
            // A link to a test that was never generated is no input.
            if has_recipes && file.is_stored() {
                stored.insert(format!("{folder}/{}", file.stem()));
            }
        }
        listing.files.insert((file.stem(), file.extension()), file);
    }
    let additions = generators::read(package, &stored, problem, loader)?;
    for name in additions.tests.keys() {
        let (folder, stem) = name.rsplit_once('/').unwrap_or_default();
        listing.at(folder).cases.insert(stem.to_owned());
    }
    let mut reader = Reader { package, needs_answers: problem.needs_answers(), additions, loader };
    let root = reader.folder(&data, "", &listing, &Settings::default())?;
    reader.require_secret_tests(&root)?;
    Ok(root)
}

impl Listing {
    fn at(&mut self, path: &str) -> &mut Self {
        path.split('/').fold(self, |listing, part| listing.folders.entry(part.into()).or_default())
    }

    fn file(&self, stem: &str, extension: &str) -> Option<&Place> {
        self.files.get(&(stem.to_owned(), extension.to_owned()))
    }
}

impl Reader<'_, '_> {
    fn folder(
        &mut self,
        place: &Place,
        name: &str,
        listing: &Listing,
        above: &Settings,
    ) -> Result<Folder> {
        let mut files = SETTINGS_FILES.iter().map(|file| place.join(file)).filter(Place::exists);
        let file = files.next();
        if let Some(second) = files.next() {
            self.package.note_unused(&second, "test_group.yaml takes its place", self.loader);
        }
        let listed = self.additions.listed.settings.get(name).cloned();
        let (file, own) = self.settings(file.as_ref(), listed)?.unzip();
        let own = own.unwrap_or_default();
        let has_range = own.range.is_some();
        let settings = own.under(above);
        let path =
            |part: &str| if name.is_empty() { part.to_owned() } else { format!("{name}/{part}") };
        let mut entries = BTreeMap::new();
        for stem in &listing.cases {
            let case = self.case(place, listing, stem, path(stem), &settings)?;
            entries.insert((stem, false), DataItem::Case(case));
        }
        let is_orphan = |(stem, extension): &(String, String)| {
            extension == "ans" && !listing.cases.contains(stem)
        };
        if let Some((_, answer)) = listing.files.iter().find(|(key, _)| is_orphan(key)) {
            return Err(self.blame_script(never_generated(answer, "this answer has no input")));
        }
        if let Some(stem) = listing.with_files.difference(&listing.cases).next() {
            let error =
                place.join(format!("{stem}.files")).error("these files belong to no test case");
            return Err(error.remedy(format!("add {stem}.in, even an empty one")));
        }
        for (part, inner) in &listing.folders {
            let folder = self.folder(&place.join(part), &path(part), inner, &settings)?;
            if !folder.entries.is_empty() {
                entries.insert((part, true), DataItem::Folder(folder));
            } else if folder.has_file && folder.name != "sample" {
                let error = never_generated(&place.join(part), "this group has no tests");
                return Err(self.blame_script(error));
            }
        }
        Ok(Folder {
            name: name.to_owned(),
            has_file: file.is_some(),
            place: file.unwrap_or_else(|| place.clone()),
            has_range,
            settings,
            entries: entries.into_values().collect(),
        })
    }

    fn case(
        &mut self,
        folder: &Place,
        listing: &Listing,
        stem: &str,
        name: String,
        above: &Settings,
    ) -> Result<Case> {
        let rule = self.additions.listed.tests.get(&name).cloned();
        let listed = rule.as_ref().and_then(|rule| rule.settings.clone());
        let (_, own) = self.settings(listing.file(stem, "yaml"), listed)?.unzip();
        let settings = own.unwrap_or_default().under(above);
        let file = |extension| {
            let stored = listing.file(stem, extension).cloned();
            stored.unwrap_or_else(|| folder.join(format!("{stem}.{extension}")))
        };
        let made = self.additions.tests.remove(&name);
        let defined_as =
            made.is_some().then(|| rule.map_or(name.clone(), |rule| rule.name.clone()));
        let data = match made {
            Some(data) => data,
            None => {
                let files = [file("in"), file("ans")];
                let data = self.loader.test_data(&files[0], &files[1], !self.needs_answers);
                data.map_err(|error| match files.iter().all(Place::is_stored) {
                    true => error,
                    false => self.blame_script(error),
                })?
            }
        };
        let files = match listing.with_files.contains(stem) {
            true => sources::files(&file("files"))?,
            false => Vec::new(),
        };
        Ok(Case {
            name,
            data,
            defined_as,
            input_validator_args: settings.input_validator_args,
            output_validator_args: settings.output_validator_args.unwrap_or_default().0,
            args: settings.args.unwrap_or_default().0,
            files,
        })
    }

    /// Those of `file`, or else those `listed` in `generators.yaml`, with the file that has them.
    fn settings(
        &mut self,
        file: Option<&Place>,
        listed: Option<String>,
    ) -> Result<Option<(Place, Settings)>> {
        let (file, text) = match (file, listed) {
            (Some(file), _) => (file.clone(), file.text()?),
            (None, Some(text)) => (self.package.generators_file(), text),
            (None, None) => return Ok(None),
        };
        let settings = Settings::parse(self.package, &file, &text, self.loader)?;
        Ok(Some((file, settings)))
    }

    fn require_secret_tests(&mut self, root: &Folder) -> Result<()> {
        let Package { folder, name, .. } = self.package;
        let script = self.script()?;
        if root.child("secret").is_some() {
            if let Some(script) = &script {
                let why = "the tests are taken as they are stored";
                self.package.note_unused(script, why, self.loader);
            }
            return Ok(());
        }
        if script.is_some() || root.entries.is_empty() || !self.may_have_only_samples()? {
            let error = never_generated(&folder.join("data/secret"), "there are no tests here");
            return Err(self.blame_script(error));
        }
        self.loader.note(format!("{name}: there are no secret tests, and samples earn no points"));
        Ok(())
    }

    /// Whether the jury left `secret` empty and has nothing to fill it with, as in a practice problem.
    fn may_have_only_samples(&self) -> Result<bool> {
        let folder = self.package.folder;
        let has_generators = folder.join("generators").exists()
            || folder.join("data").files()?.iter().any(sources::is_code);
        let is_meant = !self.additions.listed.tests.is_empty()
            || folder.join("data/secret").is_folder() && !has_generators;
        Ok(is_meant && !self.package.metadata.is("scoring"))
    }

    /// A shell script that looks as if it made the tests.
    fn script(&self) -> Result<Option<Place>> {
        let has_recipes = self.package.generators_file().exists();
        for folder in ["data", "data/secret", "generators", "."] {
            // Only their names tell such scripts from others at the top.
            let is_script = |file: &Place| {
                ["sh", "bash"].contains(&&*file.extension())
                    && (folder != "." || file.stem().starts_with("gen"))
                    && !(folder == "generators" && has_recipes)
            };
            let scripts = self.package.folder.join(folder).children_that(is_script)?;
            // Where both lie, `gen.sh` is the library that `generator.sh` uses.
            let rank = |script: &Place| {
                (!script.stem().starts_with("gener"), !script.stem().contains("gen"))
            };
            if let Some(script) = scripts.into_iter().min_by_key(rank) {
                return Ok(Some(script));
            }
        }
        Ok(None)
    }

    /// `missing` is about a file of the tests. If a script makes those, that is the thing to say.
    fn blame_script(&self, missing: Error) -> Error {
        match self.script() {
            Ok(Some(script)) => recipes::needs_bash(&script),
            _ => missing,
        }
    }
}
