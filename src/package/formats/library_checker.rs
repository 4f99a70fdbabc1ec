//! Library Checker's problems: an `info.toml`, generators, and the digests of what they make.

use std::collections::{HashMap, HashSet};

use serde::Deserialize;

use crate::base::error::Result;
use crate::package::common::place::Place;
use crate::package::common::reading::{Loader, is_file_name, lacks};
use crate::package::common::units::Seconds;
use crate::package::common::verdicts::{self, CRASH, RIGHT, SLOW, WRONG};
use crate::package::common::{description, handout, sources, unused};
use crate::problem::{
    Call, Checking, Claim, Generator, Limits, MIB, Origin, Output, Pins, Problem, Protocol, Recipe,
    Scoring, Solution, Source, SourceFile, Statement, Subtask, Test, Tool,
};

/// The judge's, for every problem.
const MEMORY: u64 = 1024 * MIB;
const MOST_TESTS: usize = 10_000;
const PARAMS: &str = "params.h";

#[derive(Deserialize)]
struct Info {
    #[serde(default)]
    title: String,
    timelimit: Seconds,
    checker: Option<String>,
    verifier: Option<String>,
    tests: Vec<Series>,
    #[serde(default)]
    solutions: Vec<Label>,
    #[serde(default)]
    params: toml::Table,
}

/// A generator and how often it runs, or so many stored inputs.
#[derive(Deserialize)]
struct Series {
    name: String,
    number: usize,
}

#[derive(Default, Deserialize)]
#[serde(default)]
struct Label {
    name: String,
    expect: Option<String>,
    allow_wa: bool,
    allow_tle: bool,
    allow_re: bool,
}

struct Package {
    folder: Place,
    info_file: Place,
    /// The repository's common headers, which each program gets.
    headers: Vec<SourceFile>,
    /// Only a program that includes it does, so that problems with one checker share its build.
    params: SourceFile,
}

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let info_file = folder.child("info.toml");
    let info: Info = description::toml(&info_file)?;
    let headers = common_headers(folder)?;
    let params = SourceFile::of_text(PARAMS, params(&info_file, &info.params)?);
    let package = Package { folder: folder.clone(), info_file, headers, params };

    let mut problem = Problem::new(name, Limits::new(info.timelimit.0, MEMORY));
    problem.title = info.title.clone();
    problem.verbatim = true;
    let tool = |path: &Option<String>, usual| {
        let file = folder.join(path.as_deref().unwrap_or(usual));
        Ok(Tool::new(package.program(&file)?, Protocol::Testlib))
    };
    problem.checking = Checking::by_checker(tool(&info.checker, "checker.cpp")?);
    problem.validators.push(tool(&info.verifier, "verifier.cpp")?);
    read_grader(&package, &mut problem)?;
    read_tests(&package, &info.tests, &mut problem, loader)?;
    read_solutions(&package, &info.solutions, &mut problem)?;
    problem.handout.statements = statements(folder, &info.params).unwrap_or_default();

    let mut files = folder.files()?;
    // A header that nothing includes bears on nothing.
    files.retain(sources::is_code);
    unused::note(folder, files, &problem, loader);
    Ok(problem)
}

/// Those of the repository's `common/`, which lies above the problem and so perhaps above `-d`.
fn common_headers(folder: &Place) -> Result<Vec<SourceFile>> {
    let absolute = folder.absolute().unwrap_or_default();
    for (steps, repository) in absolute.ancestors().enumerate().take(4) {
        let inside = folder.join("../".repeat(steps)).join("common");
        let outside = repository.join("common");
        let common = if !inside.names().is_empty() {
            inside
        } else if !folder.is_unpacked()
            && repository.join("generate.py").is_file()
            && !outside.is_symlink()
            && outside.is_dir()
        {
            Place::on_disk(&outside)?
        } else {
            continue;
        };
        if common.join("testlib.h").is_file() {
            let headers = common.children_that(sources::is_header)?;
            return Ok(headers.iter().map(sources::files).collect::<Result<Vec<_>>>()?.concat());
        }
    }
    let error = folder.error("its programs need the headers in the repository's common/");
    Err(error.remedy("keep the problem in its repository, or copy common/ into its folder"))
}

fn params(info_file: &Place, params: &toml::Table) -> Result<String> {
    let mut text = String::new();
    for (name, value) in params {
        let value = match value {
            toml::Value::Integer(number) => format!("(long long){number}"),
            toml::Value::Float(number) => format!("{number:?}"),
            toml::Value::String(words) => format!("\"{words}\""),
            _ => {
                return Err(info_file.error(format!("the parameter {name} is no number or string")));
            }
        };
        text += &format!("#define {name} {value}\n");
    }
    Ok(text)
}

/// `task.md` is a template that holds the statement in two languages.
fn statements(folder: &Place, params: &toml::Table) -> Result<Vec<Statement>> {
    let file = folder.join("task.md");
    let statement = handout::statement(&file, None)?;
    let mut template = file.text()?;
    for (name, value) in params {
        let value = value.as_str().map_or_else(|| value.to_string(), String::from);
        template = template.replace(&format!("@{{param.{name}}}"), &value);
    }
    for heading in ["Statement", "Constraints", "Input", "Output"] {
        template = template.replace(&format!("@{{keyword.{}}}", heading.to_lowercase()), heading);
    }
    let in_language = |language: &str| {
        let mut text = String::new();
        let mut is_shown = true;
        for line in template.lines() {
            if let Some(block) = line.trim().strip_prefix("@{lang.") {
                is_shown = [language, "end"].contains(&block.trim_end_matches('}'));
            // Whoever shows a statement adds the samples.
            } else if is_shown
                && !line.contains("@{example.")
                && !line.contains("@{keyword.sample}")
            {
                text += &format!("{line}\n");
            }
        }
        let file = SourceFile::of_text(format!("task.{language}.md"), text);
        Statement { file, language: Some(language.to_owned()), ..statement.clone() }
    };
    Ok(vec![in_language("en"), in_language("ja")])
}

impl Package {
    /// The program that starts in `main`, with all that it includes. It is built at the top of the
    /// problem's folder, so its own `#include` lines are made to start from there.
    fn program(&self, main: &Place) -> Result<Source> {
        let mut text = String::new();
        let mut waiting = Vec::new();
        for line in main.text()?.lines() {
            match self.included(main, line) {
                Some(header) => {
                    text += &format!("#include \"{}\"\n", header.below(&self.folder));
                    waiting.push(header);
                }
                None => text += &format!("{line}\n"),
            }
        }
        let mut files = vec![SourceFile::of_text(main.name(), text)];
        while let Some(header) = waiting.pop() {
            let name = header.below(&self.folder);
            if files.iter().any(|file| file.name == name) {
                continue;
            }
            if name == PARAMS {
                files.push(self.params.clone());
            } else {
                waiting
                    .extend(header.text()?.lines().filter_map(|line| self.included(&header, line)));
                files.push(SourceFile { name, blob: header.blob()? });
            }
        }
        let is_new = |header: &&SourceFile| files.iter().all(|file| file.name != header.name);
        let shared: Vec<_> = self.headers.iter().filter(is_new).cloned().collect();
        Ok(Source::of([files, shared].concat()))
    }

    /// The problem's own file that this line of `file` includes, if there is one.
    fn included(&self, file: &Place, line: &str) -> Option<Place> {
        let rest = line.trim_start().strip_prefix('#')?.trim_start().strip_prefix("include")?;
        let path = rest.trim_start().strip_prefix('"')?.split('"').next()?;
        let header = file.parent().join(path);
        let is_there = header.is_file() || header.below(&self.folder) == PARAMS;
        (is_there && header.lies_in(&self.folder)).then_some(header)
    }
}

/// A problem with a grader takes a function, or else a whole program.
fn read_grader(package: &Package, problem: &mut Problem) -> Result<()> {
    let grader = package.folder.join("grader");
    if grader.join("grader.cpp").is_file() {
        problem.grader.files = [sources::files(&grader)?, package.headers.clone()].concat();
        problem.grader.optional = true;
    }
    Ok(())
}

fn read_tests(
    package: &Package,
    all_series: &[Series],
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let Package { folder, info_file, .. } = package;
    let hash_file = folder.child("hash.json");
    let mut hashes: HashMap<String, String> = HashMap::new();
    if hash_file.exists() {
        hashes = description::json(&hash_file)?;
    } else {
        loader.note(format!("{}: there is no hash.json to hold the tests to", problem.name));
    }
    let mut tests = HashSet::new();
    for Series { name, number } in all_series {
        let file = folder.join("gen").join(name);
        if tests.len().saturating_add(*number) > MOST_TESTS || !is_file_name(name) {
            return Err(info_file.error(format!("`{name}` cannot give {number} tests")));
        }
        match &*file.extension() {
            "in" => {}
            "cpp" => problem
                .generators
                .push(Generator { name: name.clone(), source: package.program(&file)? }),
            _ => return Err(lacks(&file, "generators in other languages than C++")),
        }
        for index in 0..*number {
            let test = format!("{}_{index:02}", file.stem());
            let input = match &*file.extension() {
                "in" => Origin::Stored(file.parent().join(format!("{test}.in")).blob()?),
                _ => Origin::Generated(Call::new(name, vec![index.to_string()]), Output::Stdout),
            };
            // Faults are reported at the path where the repository's own tools put the test.
            let path = folder.join(format!("in/{test}.in")).shown();
            let mut recipe = Recipe::new(path, vec![input], vec![Origin::Model]);
            let [input, answer] = ["in", "out"].map(|end| hashes.remove(&format!("{test}.{end}")));
            recipe.pins = Pins::Sha256 { input, answer };
            if !tests.insert(test.clone()) {
                return Err(info_file.error(format!("a second test is named {test}")));
            }
            let is_sample = file.stem() == "example";
            problem
                .tests
                .push(Test { is_sample, ..Test::new(format!("all/{test}"), recipe.into()) });
        }
    }
    let all = Subtask::new("all", 100.0, (0..problem.tests.len()).collect());
    problem.subtasks.push(Subtask { scoring: Scoring::All, ..all });
    Ok(())
}

fn read_solutions(package: &Package, labels: &[Label], problem: &mut Problem) -> Result<()> {
    let model = Label { name: "correct.cpp".into(), ..Label::default() };
    let others = labels.iter().filter(|label| label.name != model.name);
    for label in [&model].into_iter().chain(others) {
        let required = match label.expect.as_deref() {
            None | Some("" | "AC") => &[][..],
            Some("WA") => WRONG,
            Some("TLE") => SLOW,
            Some("RE") => CRASH,
            Some(other) => {
                return Err(package.info_file.error(format!("`{other}` is not WA, TLE or RE")));
            }
        };
        let mut permitted = [RIGHT, required].concat();
        for (is_allowed, verdicts) in
            [(label.allow_wa, WRONG), (label.allow_tle, SLOW), (label.allow_re, CRASH)]
        {
            if is_allowed && verdicts != required {
                permitted.extend(verdicts);
            }
        }
        let mut claims = vec![if permitted == RIGHT {
            Claim::Verdict(permitted)
        } else {
            Claim::Permitted(permitted)
        }];
        if !required.is_empty() {
            claims.push(Claim::Required(required.to_vec()));
        }
        let file = package.folder.join("sol").join(&label.name);
        problem.solutions.push(Solution {
            name: file.below(&package.folder),
            source: if file.extension() == "cpp" {
                package.program(&file)?
            } else {
                sources::program(&file)?
            },
            model: label.name == model.name,
            expectations: claims.into_iter().map(verdicts::of_problem).collect(),
        });
    }
    Ok(())
}
