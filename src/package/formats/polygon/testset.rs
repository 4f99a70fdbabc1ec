//! A `<testset>`: its tests, their points and their groups.

use std::collections::{HashMap, HashSet};

use super::element::Element;
use super::recipes::{self, ListedTest};
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::common::place::MOST_FILES;
use crate::package::common::units::parse_points;
use crate::package::{Loader, put_in_running_order, summed};
use crate::problem::{Problem, Scoring, Subtask, Test};

/// The name of the subtask of tests that are in no group, beside others that are.
const UNGROUPED: &str = "ungrouped";

const MOST_GROUPS: usize = 1000;

pub(super) fn read(
    root: Element,
    testset: Element,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let entries = testset.all("tests/test");
    read_tests(root, testset, &entries, problem, loader)?;
    let count = problem.tests.len();
    let groups = testset.all("groups/group");
    let has_points = problem.tests.iter().any(|test| test.weight > 0.0)
        || groups.iter().any(|group| points(*group).is_ok_and(|points| points > 0.0));
    if !has_points {
        let gives_points = judge_says(problem, &["quitp(", "_pc("])?;
        problem.subtasks = vec![summed(100.0, count)];
        for test in &mut problem.tests {
            (test.weight, test.worth) = (1.0, 100.0 / count as f64);
        }
        if gives_points {
            problem.score_rules.unbounded = true;
            loader.note(format!(
                "{}: the checker gives the points; {count} equal tests are taken to make 100",
                problem.name
            ));
        } else {
            problem.subtasks[0].scoring = Scoring::All;
        }
    } else {
        let group_of = |test: usize| entries.get(test).map_or("", |entry| entry.attribute("group"));
        let groups: HashMap<_, _> =
            groups.into_iter().map(|group| (group.attribute("name"), group)).collect();
        let mut members: Vec<(&str, Vec<usize>)> = Vec::new();
        let mut positions = HashMap::new();
        for test in 0..count {
            let position = *positions.entry(group_of(test)).or_insert(members.len());
            if position == members.len() {
                members.push((group_of(test), Vec::new()));
            }
            members[position].1.push(test);
        }
        add_subtasks(testset, members, &groups, problem)?;
    }
    if matches!(
        testset
            .node
            .parent()
            .and_then(|judging| judging.attribute("treat-points-from-checker-as-percent")),
        Some("true")
    ) || testset.attribute("treat-points-from-checker-as-percent") == "true"
    {
        for test in &mut problem.tests {
            test.worth = 100.0;
        }
    }
    put_in_running_order(problem);
    Ok(())
}

/// Each test's weight is its points.
fn read_tests(
    root: Element,
    testset: Element,
    entries: &[Element],
    problem: &mut Problem,
    loader: &Loader,
) -> Result<()> {
    let count = match testset.first("test-count") {
        Some(count) => {
            count.text().parse().ok().filter(|&count| count <= MOST_FILES).ok_or_else(|| {
                count.error(format!("the test count is not a number up to {MOST_FILES}"))
            })?
        }
        None => entries.len(),
    };
    let (inputs, answers) =
        (testset.require("input-path-pattern")?, testset.require("answer-path-pattern")?);
    // Older versions of testlib would take these arguments for file names.
    let asks_group = judge_says(problem, &["checker.group()", "checker.testset()"])?;
    let lines = Element::lines(entries);
    let mut uses_of_command = HashMap::new();
    for entry in entries {
        *uses_of_command.entry(entry.attribute("cmd")).or_insert(0) += 1;
    }
    for number in 1..=count {
        let [input, answer] = [inputs, answers].map(|pattern| {
            let path = numbered(pattern.text(), number);
            path.map(|path| pattern.place(&path))
                .ok_or_else(|| pattern.error("the pattern has no %d or %02d"))
        });
        let entry = entries.get(number - 1);
        let shares_command = entry.is_some_and(|entry| uses_of_command[entry.attribute("cmd")] > 1);
        let files = ListedTest {
            number,
            element: entry.copied(),
            line: lines.get(number - 1).copied().unwrap_or(0),
            shares_command,
            input: input?,
            answer: answer?,
        };
        let data = recipes::test_data(root, &files, problem, loader)?;
        let points = entry.map(|entry| points(*entry)).transpose()?.unwrap_or(0.0);
        let mut test =
            Test { weight: points, worth: points, ..Test::new(number.to_string(), data) };
        test.is_sample = entry.is_some_and(|entry| entry.attribute("sample") == "true");
        if asks_group {
            let group = entry.map_or("", |entry| entry.attribute("group"));
            test.checker_args = ["--testset", testset.attribute("name"), "--group", group]
                .map(String::from)
                .to_vec();
        }
        problem.tests.push(test);
    }
    Ok(())
}

/// Adds a subtask for each group, after those that it depends on.
fn add_subtasks(
    testset: Element,
    mut waiting: Vec<(&str, Vec<usize>)>,
    groups: &HashMap<&str, Element>,
    problem: &mut Problem,
) -> Result<()> {
    if waiting.len() > MOST_GROUPS {
        return Err(testset.error(format!("there are more than {MOST_GROUPS} groups")));
    }
    let (is_only, mut added) = (waiting.len() == 1, HashMap::new());
    let has_tests: HashSet<_> = waiting.iter().map(|group| group.0).collect();
    let dependencies = |name: &str| {
        let named =
            groups.get(name).map(|group| group.all("dependencies/dependency")).unwrap_or_default();
        let names = named.into_iter().map(|dependency| dependency.attribute("group"));
        names.filter(|other| has_tests.contains(other)).collect::<Vec<_>>()
    };
    while !waiting.is_empty() {
        let is_ready = |(name, _): &(&str, _)| {
            dependencies(name).iter().all(|other| added.contains_key(other))
        };
        let next = waiting.iter().position(is_ready).ok_or_else(|| {
            testset.error("the groups' dependencies form a cycle").remedy("remove one of them")
        })?;
        let (name, tests) = waiting.remove(next);
        let group = groups.get(name);
        let mut total: f64 = tests.iter().map(|&test| problem.tests[test].weight).sum();
        let is_complete =
            group.is_some_and(|group| group.attribute("points-policy") == "complete-group");
        if total == 0.0 {
            total = group.map(|group| points(*group)).transpose()?.unwrap_or(0.0);
            let share = total / tests.len() as f64;
            for &test in &tests {
                problem.tests[test].weight = share;
                problem.tests[test].worth = share;
            }
        }
        for &test in tests.iter().filter(|_| is_complete) {
            let test = &mut problem.tests[test];
            (test.weight, test.worth) = (1.0, if test.worth > 0.0 { test.worth } else { total });
        }
        let title = match name {
            "" if is_only => "all",
            "" => UNGROUPED,
            name => name,
        };
        let requires = dependencies(name).iter().map(|other| added[other]).collect();
        let scoring = if is_complete { Scoring::All } else { Scoring::Sum };
        added.insert(name, problem.subtasks.len());
        problem.subtasks.push(Subtask { scoring, requires, ..Subtask::new(title, total, tests) });
    }
    Ok(())
}

fn points(element: Element) -> Result<f64> {
    match element.attribute("points") {
        "" => Ok(0.0),
        points => parse_points(points).map_err(|cause| element.error(cause)),
    }
}

/// Whether the main file of the checker or interactor has one of `marks`. Validators are read later.
fn judge_says(problem: &Problem, marks: &[&str]) -> Result<bool> {
    for tool in problem.tools() {
        let text = decode(&tool.source.files[0].blob.read()?);
        let mut code = text.lines().filter(|line| !line.trim_start().starts_with("//"));
        if code.any(|line| marks.iter().any(|mark| line.contains(mark))) {
            return Ok(true);
        }
    }
    Ok(false)
}

/// `pattern` with `number` for its `%d` or `%02d`.
fn numbered(pattern: &str, number: usize) -> Option<String> {
    let (before, rest) = pattern.split_once('%')?;
    let (width, after) = rest.split_once('d')?;
    let width = if width.is_empty() { 0 } else { width.parse::<u8>().ok()?.into() };
    Some(format!("{before}{number:0width$}{after}"))
}
