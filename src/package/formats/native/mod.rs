//! Gavel's own format: `subtasks.toml` and `testdata/<problem>/<subtask>/`.

pub(crate) mod declared;
mod document;
mod handout;
mod programs;
mod schema;
mod solutions;
pub(crate) mod subtasks;
mod task;
pub(crate) mod testdata;

use document::Document;
use schema::{Bounds, Manifest, Objective, ProblemEntry, TaskKind, Text};
use toml::Spanned;

use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::builtin;
use crate::package::common::place::Place;
use crate::package::formats::{self, Foreign};
use crate::package::{Loader, ProblemSet};
use crate::problem::{Checking, CompareMode, Comparison, Dialect, Limits, Problem, Tolerance};

pub(crate) const MANIFEST: &str = "subtasks.toml";

/// The problems of the manifest at `file`.
pub(crate) fn read(file: Place, loader: &mut Loader) -> Result<ProblemSet> {
    loader.note_code_page(&file);
    let document = Document::open(file)?;
    let manifest: Manifest = document.parse()?;
    if manifest.problem.is_empty() {
        let error = document.place.error("the manifest has no problem");
        return Err(error.remedy("add a [[problem]] with a name, time_limit and memory_limit"));
    }
    let mut problems: Vec<Problem> = Vec::new();
    for mut table in manifest.problem {
        let mark = loader.notes.mark();
        let mut problem = read_problem(&document, &mut table, loader)?;
        loader.notes.attribute(mark, &[&problem.name]);
        if problems.iter().any(|earlier| earlier.name == problem.name) {
            let error =
                document.error(&table, format!("a second problem is named `{}`", problem.name));
            return Err(error.remedy("give each problem a name of its own"));
        }
        problem
            .languages
            .extend(manifest.language.iter().chain(&table.get_ref().language).cloned());
        problems.push(problem);
    }
    Ok(ProblemSet { contest: manifest.contest, ..ProblemSet::of(problems) })
}

fn read_problem(
    document: &Document,
    table: &mut Spanned<ProblemEntry>,
    loader: &mut Loader,
) -> Result<Problem> {
    let solutions = std::mem::take(&mut table.get_mut().solution);
    let entry = table.get_ref();
    let mut problem = match &entry.package {
        Some(path) => from_package(document, entry, path, loader)?,
        None => blank(document, table)?,
    };
    apply_keys(document, entry, &mut problem)?;
    programs::read_tools(document, entry, &mut problem)?;
    task::read(document, table, &mut problem)?;
    if entry.package.is_none() {
        problem.builtin = builtin(document, entry, &problem.name)?;
        let tests = testdata::read(document, entry, &problem, loader)?;
        subtasks::read(document, table, tests, &mut problem, loader)?;
    }
    let names = subtasks::SubtaskNames::of(&problem);
    for name in entry
        .validator
        .iter()
        .flat_map(|validators| &validators.0)
        .flat_map(|validator| &validator.subtasks)
    {
        names.index(document, name, &name.get_ref().0)?;
    }
    for solution in solutions {
        problem.solutions.push(solutions::read(document, solution, &problem, loader)?);
    }
    handout::read(document, entry, &mut problem)?;
    Ok(problem)
}

fn blank(document: &Document, table: &Spanned<ProblemEntry>) -> Result<Problem> {
    let entry = table.get_ref();
    let lacks = |key: &str, example: &str| {
        let error = document.error(table, format!("this problem has no `{key}`"));
        error.remedy(format!("add a line such as `{key} = {example}`"))
    };
    let name = entry.name.as_ref().ok_or_else(|| lacks("name", "\"sum\""))?;
    let is_output_only =
        entry.kind.as_ref().is_some_and(|kind| *kind.get_ref() == TaskKind::OutputOnly);
    if is_output_only {
        return Ok(Problem::new(name.get_ref(), Limits::FOR_MAKING_OUTPUTS));
    }
    let time = entry.time_limit.ok_or_else(|| lacks("time_limit", "1.0"))?;
    let memory = entry.memory_limit.ok_or_else(|| lacks("memory_limit", "256"))?;
    Ok(Problem::new(name.get_ref(), Limits::new(time.0, memory.0)))
}

fn from_package(
    document: &Document,
    entry: &ProblemEntry,
    path: &Text,
    loader: &mut Loader,
) -> Result<Problem> {
    let package = document.place.parent().join(path.get_ref());
    if !entry.subtask.is_empty() || !entry.test.is_empty() {
        let error = document.error(path, "a package has its own subtasks and tests");
        return Err(error.remedy("remove those here, or `gavel export` the package and edit that"));
    }
    if !package.exists() {
        let error = document.error(path, format!("there is no package `{}`", path.get_ref()));
        return Err(error.remedy("give the path of its folder or zip from the manifest's folder"));
    }
    if package.child(MANIFEST).exists() && !formats::has_reader(&package) {
        let error = document.error(path, "that folder has a manifest of its own");
        return Err(error.remedy("move its problems into this manifest"));
    }
    let mut members = formats::read(&package, Foreign::Infer, loader);
    let names: Vec<_> = members.iter().map(|member| member.name.clone()).collect();
    if members.len() > 1 {
        members.retain(|member| entry.name.as_ref().is_some_and(|it| *it.get_ref() == member.name));
    }
    let Some(member) = members.pop() else {
        let error = document.error(path, "that package holds several problems");
        return Err(error.remedy(format!("set `name` to one of: {}", names.join(", "))));
    };
    let mut problem = member.problem?;
    if entry.builtin.is_some() {
        problem.builtin = builtin(document, entry, &problem.name)?;
    }
    Ok(problem)
}

/// Sets what the entry says in plain values, and leaves the rest of `problem` as it is.
fn apply_keys(document: &Document, entry: &ProblemEntry, problem: &mut Problem) -> Result<()> {
    let named = |key: &Option<Text>| key.as_ref().map(|name| document.file_name(name)).transpose();
    problem.name = named(&entry.name)?.unwrap_or_else(|| problem.name.clone());
    problem.title = entry.title.clone().unwrap_or_else(|| problem.title.clone());
    problem.override_limits(
        entry.time_limit.map(|time| time.0),
        entry.memory_limit.map(|size| size.0),
    );
    problem.limits.output_bytes =
        entry.output_limit.map(|size| size.0).or(problem.limits.output_bytes);
    problem.verbatim = entry.verbatim.unwrap_or(problem.verbatim);
    problem.score_rules.rounding = entry.rounding.or(problem.score_rules.rounding);
    problem.score_rules.slow_runs_earn_less =
        entry.slow_runs_earn_less.unwrap_or(problem.score_rules.slow_runs_earn_less);
    problem.score_rules.open_ended = entry.open_ended.unwrap_or(problem.score_rules.open_ended);
    problem.score_rules.unbounded =
        entry.unbounded.unwrap_or(problem.score_rules.unbounded) || problem.score_rules.open_ended;
    if let Some(objective) = entry.objective {
        problem.score_rules.minimised = objective == Objective::Min;
        // A cost has no maximum.
        problem.score_rules.unbounded |= problem.score_rules.minimised;
    }
    problem.grader.module = named(&entry.grader_module)?.or(problem.grader.module.take());
    if entry.compare.is_some() || entry.ignore_case.is_some() || entry.tolerance.is_some() {
        let usual = problem.checking.comparison().unwrap_or_default();
        let compared = comparison(
            document,
            entry.compare,
            entry.ignore_case,
            entry.tolerance.as_ref(),
            usual,
        )?;
        problem.checking = Checking::Compare(compared);
    }
    // A `compare` of the manifest's own means what the manual says, whatever the package's dialect.
    if let Some(dialect) = entry.compare_as.or(entry.compare.map(|_| Dialect::Gavel)) {
        let usual = problem.checking.comparison().unwrap_or_default();
        problem.checking = Checking::Compare(Comparison { dialect, ..usual });
    }
    Ok(())
}

fn builtin(document: &Document, entry: &ProblemEntry, name: &str) -> Result<Option<String>> {
    let known = |name: &str| builtin::find(name).map(|_| name.to_owned());
    let Some(choice) = &entry.builtin else { return Ok(known(name)) };
    let name = match &*choice.get_ref().0 {
        "false" => return Ok(None),
        "true" => name,
        other => other,
    };
    known(name).map(Some).ok_or_else(|| {
        let error = document.error(choice, format!("there is no built-in problem `{name}`"));
        error.remedy(format!("use one of: {}", builtin::names().join(", ")))
    })
}

fn comparison(
    document: &Document,
    mode: Option<CompareMode>,
    ignore_case: Option<bool>,
    tolerance: Option<&Spanned<Either<f64, Bounds>>>,
    usual: Comparison,
) -> Result<Comparison> {
    let tolerance = tolerance.map(|value| {
        let (absolute, relative) = match *value.get_ref() {
            Either::Plain(both) => (both, both),
            Either::Table(Bounds { absolute, relative }) => (absolute, relative),
        };
        if [absolute, relative].iter().all(|bound| (0.0..f64::INFINITY).contains(bound)) {
            return Ok(Tolerance { absolute, relative });
        }
        let error = document.error(value, "a tolerance must be a finite number, 0 or more");
        Err(error.remedy("write it as in `tolerance = 1e-6`"))
    });
    Ok(Comparison {
        mode: mode.unwrap_or(usual.mode),
        ignore_case: ignore_case.unwrap_or(usual.ignore_case),
        tolerance: tolerance.transpose()?.or(usual.tolerance),
        dialect: usual.dialect,
    })
}
