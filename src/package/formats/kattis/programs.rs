//! Output validators, input validators and included files.

use super::package::Package;
use super::settings::ValidatorArgs;
use super::tree::Folder;
use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::base::text::decode;
use crate::checktestdata;
use crate::package::Loader;
use crate::package::common::place::Place;
use crate::package::common::sources;
use crate::problem::{
    Blob, Checking, CompareMode, Comparison, Dialect, LanguageRule, MultiPass, Problem, Protocol,
    Source, SourceFile, Task, Tolerance, Tool,
};

/// The extensions of what lies among programs and is none: notes, data and what compilers leave.
const NO_PROGRAMS: &str = "md txt rst tex pdf html png jpg svg yaml yml json toml ini csv log in ans \
    out interaction o hi class pyc exe bin dsym gch orig bak old zip";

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

/// Gives `problem` its task, its checkers, and the files that go with each submission.
pub(super) fn read_judging(package: &Package, problem: &mut Problem) -> Result<()> {
    read_task(package, problem)?;
    let mut included = Vec::new();
    for folder in package.folder.join("include").children()?.iter().filter(|it| it.is_folder()) {
        included.extend(sources::files(folder)?.into_iter().map(|file| (folder.name(), file)));
        problem.grader.library = true;
    }
    // A file's extension keeps it from other languages, unless another folder has its name too.
    for (folder, file) in &included {
        let is_alone = included.iter().filter(|(_, other)| other.name == file.name).count() == 1;
        match &**folder {
            "python2" => problem.grader.add_for("python2", file),
            _ if is_alone || folder == "default" => problem.grader.files.push(file.clone()),
            "python3" | "python" => {
                problem.grader.add_for("python", file);
                problem.grader.add_for("pypy", file);
            }
            language => problem.grader.add_for(language, file),
        }
    }
    fill_constants(package, &mut problem.grader.files)
}

fn read_task(package: &Package, problem: &mut Problem) -> Result<()> {
    let metadata = &package.metadata;
    let file = package.folder.child("problem.yaml");
    let mut validators = Vec::new();
    for place in output_validators(package)? {
        validators.push(Tool::new(tool(package, &place)?, Protocol::Kattis));
    }
    let is_led = metadata.is_led_by_validator();
    if is_led && metadata.is("submit-answer") {
        let error = file.error("a submit-answer problem is neither interactive nor multi-pass");
        return Err(error.remedy("correct `type`"));
    }
    if is_led && validators.len() > 1 {
        let error = package.folder.join("output_validators").error(
            "only one output validator can lead a dialogue or the passes, and there are several",
        );
        return Err(error.remedy("keep one, or start them from one `run` script"));
    }
    let interactor = validators.pop_if(|_| metadata.is("interactive"));
    if !validators.is_empty() {
        problem.checking = Checking::Checkers(validators);
    }
    problem.task = match interactor {
        _ if metadata.is_multi_pass() => {
            let passes = metadata.limits.as_ref().and_then(|limits| limits.validation_passes);
            Task::MultiPass(MultiPass {
                passes: passes.unwrap_or(2),
                interactor,
                interacts_once: false,
            })
        }
        Some(interactor) => Task::Interactive(interactor),
        None if metadata.is("submit-answer") => {
            Task::OutputOnly { carries_over: false, files: Default::default() }
        }
        None => Task::default(),
    };
    problem.task.validate().map_err(|cause| file.error(cause))
}

/// Gives `problem` the one program in `graders/`, if a group under `root` asks for it.
pub(super) fn read_group_grader(
    package: &Package,
    root: &Folder,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let folder = package.folder.join("graders");
    let graders = programs_in(&folder)?;
    match &graders[..] {
        _ if !root.any(&Folder::has_custom_grading) => {
            for grader in graders {
                package.note_unused(&grader, "no group has `grading: custom`", loader);
            }
        }
        _ if !package.metadata.is("scoring") => {
            let error = folder.error("a group has `grading: custom`, and the problem is pass-fail");
            return Err(error.remedy("write `type: scoring` in problem.yaml, or remove `grading`"));
        }
        [grader] => problem.group_grader = Some(tool(package, grader)?),
        _ => {
            let cause =
                format!("a group has `grading: custom`, and there are {} graders", graders.len());
            return Err(folder.error(cause).remedy("put exactly one program into this folder"));
        }
    }
    Ok(())
}

fn output_validators(package: &Package) -> Result<Vec<Place>> {
    let metadata = &package.metadata;
    let is_needed = metadata.is("custom") || metadata.is_led_by_validator();
    let [single, several] =
        ["output_validator", "output_validators"].map(|name| package.folder.join(name));
    if metadata.is_legacy() && !is_needed {
        return Ok(Vec::new());
    }
    let is_single = !single.children()?.is_empty();
    let found = programs_in(if is_single { &single } else { &several })?;
    match found.len() {
        1 if found[0].is_folder() => Ok(found),
        _ if is_single => Ok(vec![single]),
        0 if is_needed => {
            let folder = if metadata.is_legacy() { several } else { single };
            let error =
                folder.error("problem.yaml asks for an output validator, and there is none");
            Err(error.remedy("put its source into this folder"))
        }
        _ => Ok(found),
    }
}

pub(super) fn input_validators(package: &Package, loader: &mut Loader) -> Result<Vec<Validator>> {
    let mut validators = Vec::new();
    for folder in ["input_validators", "input_format_validators"] {
        for place in programs_in(&package.folder.join(folder))? {
            // Grading does not need it, so what is wrong with it must not stop that.
            match tool(package, &place) {
                Ok(source) if source.files[0].name.ends_with(".viva") => {
                    package.note_unused(&place, "gavel cannot run VIVA", loader);
                }
                Ok(source) => validators.push(Validator { name: place.name(), source }),
                Err(error) => package.note_unused(&place, &error.to_string(), loader),
            }
        }
    }
    Ok(validators)
}

/// The files and folders in `folder` that may be programs, in a language that gavel has or not.
pub(super) fn programs_in(folder: &Place) -> Result<Vec<Place>> {
    let mut programs = folder.children()?;
    programs.retain(|place| match place.is_folder() {
        true => place.name() != "__pycache__" && !place.children().is_ok_and(|all| all.is_empty()),
        false => may_be_program(place),
    });
    Ok(programs)
}

fn may_be_program(file: &Place) -> bool {
    let extension = file.extension();
    if extension.is_empty() {
        // Anything else is a note, or was built from a source beside it.
        return file.blob().is_ok_and(|blob| blob.read().is_ok_and(|it| it.starts_with(b"#!")));
    }
    !sources::is_header(file) && !NO_PROGRAMS.split(' ').any(|known| known == extension)
}

/// A validator or a grader.
fn tool(package: &Package, place: &Place) -> Result<Source> {
    let mut source = as_started(package, sources::tool(place)?)?;
    // These start once for each test and do little, which CPython is quicker at.
    if source.files[0].name.ends_with(".py") {
        source.language.get_or_insert_with(|| "python".into());
    }
    Ok(source)
}

/// A program of the jury's own, with the file that starts it first: the toolchain goes by that.
pub(super) fn as_started(package: &Package, mut source: Source) -> Result<Source> {
    let position = |name| source.files.iter().position(|file| file.name == name);
    let checktestdata = || {
        let has_code = sources::is_code(&package.folder.join(&source.files[0].name));
        source.files.iter().position(|file| !has_code && checktestdata::is_script(&file.name))
    };
    if let Some(script) = position("build").or_else(|| position("run")).or_else(checktestdata) {
        source.files[..=script].rotate_right(1);
        source.language = None;
    } else if [".sh", ".bash"].iter().any(|end| source.files[0].name.ends_with(end)) {
        // Under this name a script may start the system's commands.
        source.files[0].name = "run".into();
    }
    with_constants(package, source)
}

pub(super) fn solution(package: &Package, place: &Place) -> Result<Source> {
    with_constants(package, sources::program(place)?)
}

fn with_constants(package: &Package, mut source: Source) -> Result<Source> {
    // BAPCtools' extension for a program that must not run on PyPy.
    if source.files[0].name.ends_with(".cpy") {
        source.language = Some("python".into());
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

fn fill_constants(package: &Package, files: &mut [SourceFile]) -> Result<()> {
    for file in files.iter_mut().filter(|_| package.metadata.has_constants()) {
        if let Some(filled) = package.metadata.fill_constants(&decode(&file.blob.read()?))? {
            file.blob = Blob::Bytes(filled.into_bytes().into());
        }
    }
    Ok(())
}

/// What the default output validator does, given `flags`.
pub(super) fn default_validator(flags: &[String]) -> Result<Comparison, String> {
    let mut comparison =
        Comparison { ignore_case: true, dialect: Dialect::Kattis, ..Comparison::default() };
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
