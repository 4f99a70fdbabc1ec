//! Output validators, input validators and included files.

use super::Package;
use super::data::ValidatorArgs;
use crate::checktestdata;
use crate::error::Result;
use crate::package::place::Place;
use crate::package::shapes::Either;
use crate::package::{Loader, lacks, sources};
use crate::problem::{
    Blob, Checking, CompareMode, Comparison, LanguageRule, Problem, Protocol, Source, SourceFile,
    Task, Tolerance, Tool,
};
use crate::text::decode;

pub(super) struct Validator {
    /// Its file's or folder's name.
    name: String,
    pub source: Source,
}

impl Validator {
    pub(super) fn args(&self, args: &Option<ValidatorArgs>) -> Vec<String> {
        let stem = self.name.rsplit_once('.').map_or(&*self.name, |(stem, _)| stem);
        let words = match args {
            Some(Either::Plain(words)) => Some(words),
            Some(Either::Table(table)) => match table.get("name") {
                // The legacy format's way to address one validator.
                Some(name) if name.has(stem) || name.has(&self.name) => table.get("flags"),
                _ => table.get(stem).or(table.get(&self.name)),
            },
            None => None,
        };
        words.cloned().unwrap_or_default().0
    }
}

/// Gives `problem` its checker or interactor, and the files that go with each submission.
pub(super) fn read_judging(package: &Package, problem: &mut Problem) -> Result<()> {
    if let Some(place) = output_validator(package)? {
        let tool = Tool::new(tool(package, &place)?, Protocol::Kattis);
        if package.metadata.is("interactive") {
            problem.task = Task::Interactive(tool);
        } else {
            problem.checking = Checking::Checker(tool);
        }
    }
    let mut folders = package.folder.join("include").children()?;
    folders.retain(|folder| folder.is_folder() && folder.name() != "python2");
    // Of two files of one name, a language's own goes before the default.
    folders.sort_by_key(|folder| folder.name() == "default");
    for folder in folders {
        for file in sources::files(&folder)? {
            if problem.grader.files.iter().all(|known| known.name != file.name) {
                problem.grader.files.push(file);
            }
        }
        problem.grader.library = true;
    }
    fill_constants(package, &mut problem.grader.files)
}

fn output_validator(package: &Package) -> Result<Option<Place>> {
    let metadata = &package.metadata;
    let is_needed = metadata.is("custom") || metadata.is("interactive");
    let [single, several] =
        ["output_validator", "output_validators"].map(|name| package.folder.join(name));
    if metadata.is_legacy() && !is_needed {
        return Ok(None);
    }
    let is_single = !single.children()?.is_empty();
    let mut found = programs_in(if is_single { &single } else { &several })?;
    match found.len() {
        1 if found[0].is_folder() || !is_single => Ok(found.pop()),
        _ if is_single => Ok(Some(single)),
        0 if !is_needed => Ok(None),
        0 => {
            let folder = if metadata.is_legacy() { several } else { single };
            let error =
                folder.error("problem.yaml asks for an output validator, and there is none");
            Err(error.remedy("put its source into this folder"))
        }
        _ => Err(lacks(&several, "more than one output validator")),
    }
}

pub(super) fn input_validators(package: &Package, loader: &mut Loader) -> Result<Vec<Validator>> {
    let mut validators = Vec::new();
    for folder in
        ["input_validators", "input_format_validators"].map(|name| package.folder.join(name))
    {
        let mut left_out = folder.children_that(|file| file.extension() == "viva")?;
        let scripts = folder.children_that(|file| file.extension() == "ctd")?;
        for place in programs_in(&folder)?.into_iter().chain(scripts) {
            // Grading does not need it, so what is wrong with it must not stop that.
            match tool(package, &place) {
                Ok(source)
                    if ![".viva", ".sh"].iter().any(|end| source.files[0].name.ends_with(end)) =>
                {
                    validators.push(Validator { name: place.name(), source });
                }
                _ => left_out.push(place),
            }
        }
        for place in left_out {
            loader.note(format!(
                "{}: gavel cannot run the input validator {}",
                package.name,
                place.name()
            ));
        }
    }
    Ok(validators)
}

/// The files and folders in `folder` that are programs.
pub(super) fn programs_in(folder: &Place) -> Result<Vec<Place>> {
    let mut programs = folder.children()?;
    programs.retain(|place| match place.is_folder() {
        true => !place.children().is_ok_and(|inside| inside.is_empty()),
        false => sources::is_code(place),
    });
    Ok(programs)
}

fn tool(package: &Package, place: &Place) -> Result<Source> {
    let mut source = sources::tool(place)?;
    let position = |name| source.files.iter().position(|file| file.name == name);
    let checktestdata = || {
        let has_code = sources::is_code(&place.join(&source.files[0].name));
        source.files.iter().position(|file| !has_code && checktestdata::is_script(&file.name))
    };
    // The toolchain knows a program with these scripts by its first file.
    if let Some(script) = position("build").or_else(|| position("run")).or_else(checktestdata) {
        source.files[..=script].rotate_right(1);
        source.language = None;
    }
    // These start once for each test and do little, which CPython is quicker at.
    if source.files[0].name.ends_with(".py") {
        source.language.get_or_insert_with(|| "python".into());
    }
    fill_constants(package, &mut source.files)?;
    Ok(source)
}

/// Runs Python solutions as Kattis does.
pub(super) fn add_languages(problem: &mut Problem) {
    let words = |line: &str| Some(line.split(' ').map(String::from).collect());
    // The labels of the jury's solutions, and so the time limit, assume PyPy's speed.
    let path = std::env::var_os("PATH").unwrap_or_default();
    if std::env::split_paths(&path).any(|folder| folder.join("pypy3").is_file()) {
        let extensions = words("py py3 pypy");
        problem.languages.push(LanguageRule {
            name: "pypy".into(),
            extensions,
            ..LanguageRule::default()
        });
    }
}

pub(super) fn fill_constants(package: &Package, files: &mut [SourceFile]) -> Result<()> {
    for file in files.iter_mut().filter(|_| package.metadata.has_constants()) {
        if let Some(filled) = package.metadata.fill_constants(&decode(&file.blob.read()?))? {
            file.blob = Blob::Bytes(filled.into_bytes().into());
        }
    }
    Ok(())
}

/// What the default output validator does, given `flags`.
pub(super) fn default_validator(flags: &[String]) -> Result<Comparison, String> {
    let mut comparison = Comparison { ignore_case: true, ..Comparison::default() };
    let mut flags = flags.iter();
    while let Some(flag) = flags.next() {
        match &**flag {
            "case_sensitive" => comparison.ignore_case = false,
            "space_change_sensitive" => comparison.mode = CompareMode::Exact,
            "float_tolerance" | "float_absolute_tolerance" | "float_relative_tolerance" => {
                let bound = flags.next().and_then(|bound| bound.parse().ok());
                let bound = bound.filter(|bound| (0.0..f64::INFINITY).contains(bound));
                let bound = bound.ok_or_else(|| {
                    format!("the validator flag `{flag}` needs a number after it")
                })?;
                let tolerance =
                    comparison.tolerance.get_or_insert(Tolerance { absolute: 0.0, relative: 0.0 });
                if flag != "float_relative_tolerance" {
                    tolerance.absolute = bound;
                }
                if flag != "float_absolute_tolerance" {
                    tolerance.relative = bound;
                }
            }
            _ => return Err(format!("the default output validator has no flag `{flag}`")),
        }
    }
    Ok(comparison)
}
