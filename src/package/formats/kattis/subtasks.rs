//! From the tree of groups to subtasks and tests.

use std::collections::HashMap;

use super::legacy;
use super::package::Package;
use super::programs::{self, Validator};
use super::settings::ValidatorArgs;
use super::subtask_draft::SubtaskDraft;
use super::tree::{Case, Folder};
use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::package::common::units::parse_points;
use crate::package::{Loader, lacks};
use crate::problem::{
    Aggregate, Checking, Group, Member, Problem, Protocol, Scoring, Subtask, Test, TestData, Tool,
};

/// The index of the test that each case became. Cases that are links to one file become one test.
pub(super) type TestsByName<'a> = Vec<(&'a str, usize)>;

pub(super) fn build<'a>(
    package: &Package,
    root: &'a Folder,
    validators: &[Validator],
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<TestsByName<'a>> {
    let metadata = &package.metadata;
    let is_custom = problem.judging_tools().next().is_some();
    let scored =
        is_custom && (metadata.is("score") || !metadata.is_legacy() && metadata.is("scoring"));
    let (drafts, has_maximum) = if !metadata.is("scoring") {
        (pass_fail(root), true)
    } else if metadata.is_legacy() || legacy::is_used_in(root) {
        problem.score_rules.unbounded = scored;
        (
            legacy::drafts(root, scored, problem.score_rules.minimised)?,
            !scored || root.any(&|folder| legacy::top_of_range(folder).is_some()),
        )
    } else {
        let drafts = by_max_score(root, &mut problem.score_rules.unbounded)?;
        (drafts, !problem.score_rules.unbounded)
    };
    if !has_maximum && !problem.score_rules.minimised {
        problem.score_rules.open_ended = true;
        loader.note(format!(
            "{}: scores are unbounded; the maximum shown counts 1 for a test",
            package.name
        ));
    }
    let (mut names, mut known) = (Vec::new(), HashMap::new());
    // For each test, the last subtask to take it. One that has a file twice counts it twice.
    let mut taken_by = Vec::new();
    for (position, SubtaskDraft { folder, points, scoring, cases, requires, group }) in
        drafts.into_iter().enumerate()
    {
        let mut subtask = Subtask {
            scoring,
            requires,
            group,
            ..Subtask::new(folder.short_name(), points, Vec::new())
        };
        let shared_args = &cases[0].0.input_validator_args;
        let args_differ = cases.iter().any(|(case, _)| case.input_validator_args != *shared_args);
        // A test has one list of arguments for all validators.
        let is_by_validator =
            |case: &Case| matches!(case.input_validator_args, Some(Either::Table(_)));
        if args_differ
            && validators.len() > 1
            && cases.iter().any(|(case, _)| is_by_validator(case))
        {
            loader.note(format!(
                "{}: the inputs of {} are not validated: their arguments differ both by test and by validator",
                package.name, folder.name
            ));
        } else {
            let args = if args_differ { &None } else { shared_args };
            add_validators(problem, validators, &subtask.name, args);
        }
        for (case, worth) in cases {
            let mut test = Test::new(&case.name, case.data.clone());
            test.args.clone_from(&case.args);
            test.files.clone_from(&case.files);
            test.worth = if scored { worth } else { 1.0 };
            if let Some(validator) = validators.first().filter(|_| args_differ) {
                test.validator_args = validator.args(&case.input_validator_args);
            }
            let flags = metadata.validator_flags.iter().flat_map(|flags| &flags.0);
            let flags: Vec<_> = flags.chain(&case.output_validator_args).cloned().collect();
            let sameness = sameness(case, &test, &flags);
            let index = match known.get(&sameness) {
                Some(&index) if subtask.group.is_none() && taken_by[index] != position => index,
                _ => {
                    if is_custom {
                        test.checker_args = flags;
                    } else {
                        let comparison = programs::default_validator(&flags);
                        test.comparison =
                            Some(comparison.map_err(|cause| folder.place.error(cause))?);
                    }
                    known.insert(sameness, problem.tests.len());
                    problem.tests.push(test);
                    taken_by.push(position);
                    problem.tests.len() - 1
                }
            };
            taken_by[index] = position;
            subtask.tests.push(index);
            names.push((&*case.name, index));
        }
        problem.subtasks.push(subtask);
    }
    for validator in
        problem.validators.iter_mut().filter(|tool| tool.subtasks.len() == problem.subtasks.len())
    {
        validator.subtasks.clear();
    }
    if let Some(usual) = problem.tests.last().and_then(|test| test.comparison) {
        problem.checking = Checking::Compare(usual);
        for test in &mut problem.tests {
            test.comparison.take_if(|own| *own == usual);
        }
    }
    Ok(names)
}

/// Equal for tests that any solution fares alike on.
fn sameness(case: &Case, test: &Test, flags: &[String]) -> crate::cache::Digest {
    let paths = match &test.data {
        TestData::Files { input, answer } => {
            [Some(input), answer.as_ref()].map(|blob| Some(blob?.path()?.as_os_str()))
        }
        TestData::Recipe(_) => [None; 2],
    };
    let Test { worth, validator_args, args, files, .. } = test;
    crate::cache::Digest::of_value(&(
        paths,
        &case.defined_as,
        worth,
        validator_args,
        args,
        files,
        flags,
    ))
}

/// Makes every validator serve `subtask`, with `args`.
fn add_validators(
    problem: &mut Problem,
    validators: &[Validator],
    subtask: &str,
    args: &Option<ValidatorArgs>,
) {
    for validator in validators {
        let args = validator.args(args);
        let main = &validator.source.files[0].blob;
        let is_same = |tool: &&mut Tool| tool.args == args && tool.source.files[0].blob == *main;
        match problem.validators.iter_mut().find(is_same) {
            Some(tool) => tool.subtasks.push(subtask.to_owned()),
            None => problem.validators.push(Tool {
                args,
                subtasks: vec![subtask.to_owned()],
                ..Tool::new(validator.source.clone(), Protocol::Kattis)
            }),
        }
    }
}

/// 100 points if every test passes, the samples too.
fn pass_fail(root: &Folder) -> Vec<SubtaskDraft<'_>> {
    let draft = |(position, folder): (usize, _)| SubtaskDraft {
        requires: (0..position).collect(),
        ..SubtaskDraft::new(
            folder,
            if folder.name == "secret" { 100.0 } else { 0.0 },
            Scoring::All,
            |_| 1.0,
        )
    };
    root.folders().enumerate().map(draft).collect()
}

/// Scoring as of 2025-09.
fn by_max_score<'a>(root: &'a Folder, unbounded: &mut bool) -> Result<Vec<SubtaskDraft<'a>>> {
    let mut drafts = Vec::new();
    for top in root.folders() {
        if top.name == "sample" {
            drafts.push(SubtaskDraft::new(top, 0.0, Scoring::All, |_| 0.0));
            continue;
        }
        let whole = group_draft(top, &drafts, unbounded)?;
        if !top.folders().any(|folder| folder.has_file) || whole.scoring == Scoring::All {
            drafts.push(whole);
            continue;
        }
        if top.folders().count() < top.entries.len() {
            let error = top.place.error("secret/ has both groups and test cases of its own");
            return Err(error.remedy("move the test cases into a group"));
        }
        let first = drafts.len();
        for folder in top.folders() {
            let mut draft = group_draft(folder, &drafts, unbounded)?;
            draft.requires.extend(&whole.requires);
            drafts.push(draft);
        }
        if whole.scoring == Scoring::Min {
            let least = least_of(drafts.split_off(first), whole)?;
            drafts.push(least);
        }
    }
    Ok(drafts)
}

fn group_draft<'a>(
    folder: &'a Folder,
    earlier: &[SubtaskDraft],
    unbounded: &mut bool,
) -> Result<SubtaskDraft<'a>> {
    let (settings, is_secret) = (&folder.settings, folder.name == "secret");
    let scoring = match settings.score_aggregation.as_deref() {
        Some("sum") => Scoring::Sum,
        Some("min") => Scoring::Min,
        None if is_secret => Scoring::Sum,
        Some("pass-fail") | None => Scoring::All,
        Some(other) => {
            let error = folder.place.error(format!("`{other}` is not a score aggregation"));
            return Err(error.remedy("use pass-fail, sum or min"));
        }
    };
    let shares = if scoring == Scoring::Sum { folder.cases().len() as f64 } else { 1.0 };
    let points = match settings.max_score.as_ref().map(|score| &*score.0) {
        None if is_secret => 100.0,
        None | Some("unbounded") if scoring == Scoring::All => {
            return Err(folder.place.error("a pass-fail group has no max_score").remedy("add one"));
        }
        None | Some("unbounded") => {
            *unbounded = true;
            shares
        }
        Some(score) => parse_points(score).map_err(|cause| folder.place.error(cause))?,
    };
    let mut draft = SubtaskDraft::new(folder, points, scoring, |_| points / shares);
    for name in settings.require_pass.iter().flat_map(|names| &names.0) {
        let is_named = |draft: &SubtaskDraft| {
            [&*draft.folder.name, draft.folder.short_name()].contains(&&**name)
        };
        match earlier.iter().position(is_named) {
            Some(required) => draft.requires.push(required),
            None if name == "sample" => {}
            None => {
                let error = folder
                    .place
                    .error(format!("require_pass names `{name}`, which is no earlier group"));
                return Err(error.remedy("name `sample`, or a group as in `secret/group1`"));
            }
        }
    }
    Ok(draft)
}

/// `whole`, scored as the least of its `groups`.
fn least_of<'a>(
    groups: Vec<SubtaskDraft<'a>>,
    whole: SubtaskDraft<'a>,
) -> Result<SubtaskDraft<'a>> {
    let mut least = Group { aggregate: Aggregate::Min, ..Group::default() };
    for draft in &groups {
        // Any other requirement that fails is a group at 0, and so the least is 0 already.
        if draft.folder.settings.require_pass.as_ref().is_some_and(|names| names.has("sample")) {
            return Err(lacks(
                &draft.folder.place,
                "a group that requires the samples under `min` aggregation",
            ));
        }
        least.members.push(Member::Group(Group {
            aggregate: if draft.scoring == Scoring::Sum { Aggregate::Sum } else { Aggregate::Min },
            accept_score: draft.cases[0].1,
            members: draft.cases.iter().map(|(case, _)| Member::Test(case.name.clone())).collect(),
            ..Group::default()
        }));
    }
    let cases = groups.into_iter().flat_map(|draft| draft.cases).collect();
    Ok(SubtaskDraft {
        points: least.full_score().unwrap_or_default(),
        cases,
        group: Some(least),
        ..whole
    })
}
