//! The tree under `data/`: test cases, groups and their settings.

use std::collections::{BTreeMap, BTreeSet};

use serde::Deserialize;

use super::metadata::Words;
use super::package::Package;
use crate::error::Result;
use crate::package::place::Place;
use crate::package::shapes::Either;
use crate::package::units::{Number, Scalar};
use crate::package::{Loader, description, never_generated, sources};
use crate::problem::{SourceFile, TestData};

const SETTINGS_FILES: [&str; 2] = ["test_group.yaml", "testdata.yaml"];

/// A `test_group.yaml`, a `testdata.yaml`, or the file of one test case.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
pub(super) struct Settings {
    #[serde(alias = "input_validator_flags")]
    pub input_validator_args: Option<ValidatorArgs>,
    #[serde(alias = "output_validator_flags")]
    pub output_validator_args: Option<Words>,
    args: Option<Arguments>,
    // The legacy format's, which groups inherit.
    pub on_reject: Option<String>,
    pub grading: Option<String>,
    pub grader_flags: Option<Words>,
    pub accept_score: Option<Number>,
    pub reject_score: Option<Number>,
    pub range: Option<Words>,
    // The later ones', which they do not.
    #[serde(alias = "score")]
    pub max_score: Option<Scalar>,
    #[serde(alias = "aggregation")]
    pub score_aggregation: Option<String>,
    pub require_pass: Option<Words>,
    /// Where the drafts keep the three above.
    scoring: Option<Box<Self>>,
}

/// A solution's arguments. Unlike other lists of words, an only one may hold spaces.
#[derive(Clone, Default, Deserialize)]
#[serde(from = "Vec<Scalar>")]
struct Arguments(Vec<String>);

impl From<Vec<Scalar>> for Arguments {
    fn from(words: Vec<Scalar>) -> Self {
        Self(words.into_iter().map(|word| word.0).collect())
    }
}

/// For every validator, or by validator.
pub(super) type ValidatorArgs = Either<Words, BTreeMap<String, Words>>;

pub(super) struct Folder {
    /// Its path from `data/`.
    pub name: String,
    /// The file with its settings, else the folder itself.
    pub place: Place,
    pub has_file: bool,
    /// Whether the file itself has `range`.
    pub has_range: bool,
    pub settings: Settings,
    /// In the order of their names. No folder among them is without tests.
    pub entries: Vec<Entry>,
}

pub(super) enum Entry {
    Case(Case),
    Folder(Folder),
}

pub(super) struct Case {
    pub name: String,
    pub data: TestData,
    pub input_validator_args: Option<ValidatorArgs>,
    pub output_validator_args: Vec<String>,
    pub args: Vec<String>,
    /// Those of its `.files` folder.
    pub files: Vec<SourceFile>,
}

/// The files under one folder, by name.
#[derive(Default)]
struct Listing {
    files: BTreeMap<(String, String), Place>,
    folders: BTreeMap<String, Self>,
    /// The stems of the folders named `*.files`.
    with_files: BTreeSet<String>,
}

struct Reader<'a, 'b> {
    package: &'a Package<'a>,
    interactive: bool,
    loader: &'a mut Loader<'b>,
}

pub(super) fn read(package: &Package, interactive: bool, loader: &mut Loader) -> Result<Folder> {
    let data = package.folder.join("data");
    let mut listing = Listing::default();
    'files: for file in [data.join("sample").files()?, data.join("secret").files()?].concat() {
        let mut folder = &mut listing;
        for part in file.parent().below(&data).split('/') {
            if let Some(stem) = part.strip_suffix(".files") {
                folder.with_files.insert(stem.to_owned());
                continue 'files;
            }
            folder = folder.folders.entry(part.to_owned()).or_default();
        }
        folder.files.insert((file.stem(), file.extension()), file);
    }
    let root = Reader { package, interactive, loader }.folder(
        &data,
        "",
        &listing,
        &Settings::default(),
    )?;
    if root.child("secret").is_none() {
        return Err(never_generated(&data.join("secret"), "there are no tests here"));
    }
    Ok(root)
}

impl Reader<'_, '_> {
    fn folder(
        &mut self,
        place: &Place,
        name: &str,
        listing: &Listing,
        above: &Settings,
    ) -> Result<Folder> {
        let file = SETTINGS_FILES.iter().map(|file| place.join(file)).find(Place::exists);
        let own = file.as_ref().map(|file| self.settings(file)).transpose()?.unwrap_or_default();
        let (has_range, settings) = (own.range.is_some(), own.under(above));
        let path =
            |part: &str| if name.is_empty() { part.to_owned() } else { format!("{name}/{part}") };
        let mut entries = BTreeMap::new();
        for ((stem, _), input) in listing.files.iter().filter(|(key, _)| key.1 == "in") {
            let beside = |extension: &str| listing.files.get(&(stem.clone(), extension.to_owned()));
            let own =
                beside("yaml").map(|file| self.settings(file)).transpose()?.unwrap_or_default();
            let Settings { input_validator_args, output_validator_args, args, .. } =
                own.under(&settings);
            let files = match listing.with_files.contains(stem) {
                true => sources::files(&place.join(format!("{stem}.files")))?,
                false => Vec::new(),
            };
            let answer =
                beside("ans").cloned().unwrap_or_else(|| place.join(format!("{stem}.ans")));
            let case = Case {
                name: path(stem),
                data: self.loader.test_data(input, &answer, self.interactive)?,
                input_validator_args,
                output_validator_args: output_validator_args.unwrap_or_default().0,
                args: args.unwrap_or_default().0,
                files,
            };
            entries.insert((stem, false), Entry::Case(case));
        }
        let is_orphan = |(stem, extension): &(String, String)| {
            extension == "ans" && !entries.contains_key(&(stem, false))
        };
        if let Some((_, answer)) = listing.files.iter().find(|(key, _)| is_orphan(key)) {
            return Err(never_generated(answer, "this answer has no input"));
        }
        if let Some(stem) =
            listing.with_files.iter().find(|&stem| !entries.contains_key(&(stem, false)))
        {
            let error =
                place.join(format!("{stem}.files")).error("these files belong to no test case");
            return Err(error.remedy(format!("add {stem}.in, even an empty one")));
        }
        for (part, inner) in &listing.folders {
            let folder = self.folder(&place.join(part), &path(part), inner, &settings)?;
            if !folder.entries.is_empty() {
                entries.insert((part, true), Entry::Folder(folder));
            } else if folder.has_file && folder.name != "sample" {
                return Err(never_generated(&place.join(part), "this group has no tests"));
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

    fn settings(&self, file: &Place) -> Result<Settings> {
        let text = file.text()?;
        let text = self.package.metadata.fill_constants(&text)?.unwrap_or(text);
        let settings: Settings = description::yaml_in(file, &text)?;
        match settings.grading.as_deref() {
            None | Some("default" | "custom") => Ok(settings),
            Some(other) => {
                let error = file.error(format!("`{other}` is not a way of grading"));
                Err(error.remedy("use default or custom"))
            }
        }
    }
}

impl Settings {
    /// With what it inherits from the group `above`.
    fn under(self, above: &Self) -> Self {
        let (draft, above) = (self.scoring.unwrap_or_default(), above.clone());
        Self {
            input_validator_args: self.input_validator_args.or(above.input_validator_args),
            output_validator_args: self.output_validator_args.or(above.output_validator_args),
            args: self.args.or(above.args),
            grading: self.grading.or(above.grading),
            on_reject: self.on_reject.or(above.on_reject),
            grader_flags: self.grader_flags.or(above.grader_flags),
            accept_score: self.accept_score.or(above.accept_score),
            reject_score: self.reject_score.or(above.reject_score),
            range: self.range.or(above.range),
            max_score: self.max_score.or(draft.max_score),
            score_aggregation: self.score_aggregation.or(draft.score_aggregation),
            require_pass: self.require_pass.or(draft.require_pass),
            ..Self::default()
        }
    }
}

impl Folder {
    pub(super) fn folders(&self) -> impl Iterator<Item = &Self> {
        self.entries.iter().filter_map(|entry| match entry {
            Entry::Folder(folder) => Some(folder),
            Entry::Case(_) => None,
        })
    }

    /// Whether the package's own grader scores it.
    pub(super) fn has_custom_grading(&self) -> bool {
        self.settings.grading.as_deref() == Some("custom")
    }

    /// Says whether there were any.
    pub(super) fn remove_samples(&mut self) -> bool {
        let is_sample =
            |entry: &mut Entry| matches!(entry, Entry::Folder(it) if it.name == "sample");
        self.entries.extract_if(.., is_sample).count() > 0
    }

    pub(super) fn child(&self, name: &str) -> Option<&Self> {
        self.folders().find(|folder| folder.name == name)
    }

    /// Whether `holds` of it or of a folder below it.
    pub(super) fn any(&self, holds: &dyn Fn(&Self) -> bool) -> bool {
        holds(self) || self.folders().any(|folder| folder.any(holds))
    }

    /// The cases in it and below it, each with the folder that it lies in.
    pub(super) fn cases(&self) -> Vec<(&Case, &Self)> {
        let mut cases = Vec::new();
        for entry in &self.entries {
            match entry {
                Entry::Case(case) => cases.push((case, self)),
                Entry::Folder(folder) => cases.extend(folder.cases()),
            }
        }
        cases
    }

    /// As a subtask is called: `group1` for `secret/group1`.
    pub(super) fn short_name(&self) -> &str {
        match self.name.strip_prefix("secret/") {
            _ if self.name.is_empty() => "all",
            None | Some("sample") => &self.name,
            Some(name) => name,
        }
    }
}
