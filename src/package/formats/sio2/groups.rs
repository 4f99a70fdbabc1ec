//! The tests, stored or generated, and the groups that their names put them in.

use std::collections::BTreeMap;

use super::limits;
use super::package::{Groups, Package, find, label, with_macro};
use crate::base::error::Result;
use crate::base::text::natural_order;
use crate::package::common::reading::{Loader, never_generated};
use crate::package::common::recipes::{self, AnswerUse};
use crate::package::common::units::check_points;
use crate::package::common::unused;
use crate::problem::{Origin, Output, Problem, Recipe, Scoring, Subtask, Test, TestData};

const GENERATOR: &str = "ingen";

pub(super) fn read(
    package: &Package,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<Groups> {
    let Package { folder, id, .. } = package;
    let mut inputs = BTreeMap::new();
    for file in folder.join("in").children()? {
        if label(&file.name(), id, "in").is_some() {
            inputs.insert(file.name(), Origin::Stored(file.blob()?));
        } else if file.extension() == "in" {
            let path = file.below(folder);
            loader.note(format!("{id}: {path} is left out, as it is not named like {id}1a.in"));
        }
    }
    let is_complete = add_generated(package, &mut inputs, problem, loader)?;
    let mut answers =
        folder.join("out").children_that(|file| label(&file.name(), id, "out").is_some())?;
    answers.retain(|answer| !inputs.contains_key(&format!("{}.in", answer.stem())));
    if is_complete && !answers.is_empty() {
        let answers = unused::listed(&answers, folder);
        loader.note(format!("{id}: left out, as they have no input: {answers}"));
    }
    let mut inputs: Vec<_> = inputs.into_iter().collect();
    inputs.sort_by(|a, b| natural_order(&a.0, &b.0));
    inputs.sort_by_key(|(name, _)| label(name, id, "in").map(|(_, group)| group));

    let mut groups = Groups::new();
    for (name, input) in inputs {
        let Some((label, group)) = label(&name, id, "in") else { continue };
        let data = test_data(package, label, input, problem, loader)?;
        groups.entry(group).or_default().push(problem.tests.len());
        problem.tests.push(Test {
            limits: limits::of_test(package, label, group, &problem.limits)?,
            validator_args: if problem.validators.is_empty() {
                Vec::new()
            } else {
                vec![name.clone()]
            },
            ..Test::new(format!("{group}/{label}"), data)
        });
    }
    problem.subtasks = subtasks(package, &groups, is_complete, loader)?;
    Ok(groups)
}

/// Adds the inputs that only the generator has. A stored one goes first, since the stored answer is
/// for it. Returns false if the generator's are not known, because nothing may be run.
fn add_generated(
    package: &Package,
    inputs: &mut BTreeMap<String, Origin>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<bool> {
    let Some(generator) = find(package, GENERATOR)? else { return Ok(true) };
    let (id, path) = (&package.id, generator.below(&package.folder));
    if generator.extension() == "sh" {
        if !inputs.keys().any(|name| label(name, id, "in").is_some_and(|(_, group)| group > 0)) {
            return Err(recipes::needs_script(&generator, &package.folder, "sinol-make gen"));
        }
        loader
            .note(format!("{id}: {path} is not run; if in/ lacks its tests, run `sinol-make gen`"));
        return Ok(true);
    }
    let source = || with_macro(&generator, "_INGEN");
    let call = recipes::call(problem, GENERATOR, Vec::new(), &generator.parent(), source)?;
    let Some(run_generator) = loader.run_generator else {
        loader.note(format!("{id}: {path} has not been run, so its tests are not listed"));
        return Ok(false);
    };
    let files = run_generator(problem, &call).map_err(|error| error.in_file(generator.shown()))?;
    let names = files.into_iter().map(|file| file.name);
    for name in names.filter(|name| label(name, id, "in").is_some()) {
        let output = Output::File(name.clone());
        inputs.entry(name).or_insert(Origin::Generated(call.clone(), output));
    }
    Ok(true)
}

fn test_data(
    Package { folder, id, .. }: &Package,
    label: &str,
    input: Origin,
    problem: &Problem,
    loader: &Loader,
) -> Result<TestData> {
    let stored = folder.join(format!("out/{id}{label}.out"));
    let input = vec![input];
    let answer_use = if problem.needs_answers() { AnswerUse::Required } else { AnswerUse::Unused };
    let answer = loader.answer_origins(problem, &stored, &input, answer_use)?;
    Ok(Recipe::new(folder.join(format!("in/{id}{label}.in")).shown(), input, answer).into())
}

fn subtasks(
    package: &Package,
    groups: &Groups,
    is_complete: bool,
    loader: &mut Loader,
) -> Result<Vec<Subtask>> {
    let Package { config, config_file, .. } = package;
    let every_test = || groups.values().flatten().copied().collect();
    if config.sinol_contest_type.as_deref() == Some("icpc") {
        return Ok(vec![Subtask {
            scoring: Scoring::All,
            ..Subtask::new("all", 1.0, every_test())
        }]);
    }
    let mut scores = BTreeMap::new();
    for (&group, points) in config.scores.iter().filter(|(group, _)| **group > 0) {
        scores.insert(group, check_points(points.0).map_err(|cause| config_file.error(cause))?);
    }
    if scores.is_empty() && !is_complete {
        return Ok(vec![Subtask::new("all", 100.0, every_test())]);
    } else if scores.is_empty() {
        scores = equal_scores(package, groups, loader);
    }
    if let Some(group) = groups.keys().find(|group| **group > 0 && !scores.contains_key(group)) {
        let error = config_file.error(format!("`scores` has no points for group {group}"));
        return Err(error.remedy("give points to every group, or to none"));
    }
    let mut subtasks =
        Vec::from_iter(groups.get(&0).map(|tests| Subtask::new("0", 0.0, tests.clone())));
    for (group, points) in scores {
        let mut members = config.subtask_dependencies.get(&group).cloned().unwrap_or_default();
        members.push(group);
        members.sort_unstable();
        members.dedup();
        let mut tests = Vec::new();
        for member in members {
            match groups.get(&member) {
                Some(own) => tests.extend(own),
                None if !is_complete => {}
                None => {
                    return Err(never_generated(
                        config_file,
                        &format!("group {member} has no tests"),
                    ));
                }
            }
        }
        subtasks.push(Subtask::new(group.to_string(), points, tests));
    }
    Ok(subtasks)
}

/// SIO2 gives what is left of 100 to the last groups, a point each. sinol-make gives it all to the
/// last one, which is what the scores that it recorded assume.
fn equal_scores(package: &Package, groups: &Groups, loader: &mut Loader) -> BTreeMap<u32, f64> {
    let scored: Vec<_> = groups.keys().copied().filter(|group| *group > 0).collect();
    let Some(each) = 100usize.checked_div(scored.len()) else { return BTreeMap::new() };
    let rest = 100 % scored.len();
    let is_recorded =
        package.config.sinol_expected_scores.as_ref().is_some_and(|it| !it.is_empty());
    if rest > 1 {
        let whose = if is_recorded { "sinol-make" } else { "SIO2" };
        loader.note(format!(
            "{}: the groups share 100 points as in {whose}; `scores` in config.yml can say otherwise",
            package.id
        ));
    }
    let extra = |from_last: usize| match is_recorded {
        true if from_last == 0 => rest,
        true => 0,
        false => usize::from(from_last < rest),
    };
    let from_last = scored.into_iter().rev().enumerate();
    from_last.map(|(position, group)| (group, (each + extra(position)) as f64)).collect()
}
