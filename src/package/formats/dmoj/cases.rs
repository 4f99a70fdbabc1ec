//! Cases and batches, as tests and subtasks.

use super::package::Package;
use super::programs::{self, Generators};
use super::schema::{Node, Patterns};
use super::{archived, python};
use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::package::common::place::Place;
use crate::package::common::reading::{Loader, lacks};
use crate::package::common::units::check_points;
use crate::problem::{
    Blob, Call, Checking, CompareMode, Origin, Output, Problem, Recipe, Scoring, Subtask, Test,
    TestData,
};

/// A batch, or a run of cases that are in none and all have points or all have none.
struct Section {
    /// Counted from 1.
    batch: Option<usize>,
    dependencies: Vec<usize>,
    cases: Vec<Case>,
}

struct Case {
    node: Node,
    points: f64,
}

pub(super) fn read(
    package: &Package,
    root: &Node,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let sections = sections(package, root)?;
    let mut generators = Generators::default();
    for (position, section) in sections.iter().enumerate() {
        let points = section.cases[0].points;
        let name = match section.batch {
            Some(number) => format!("batch{number}"),
            None if sections.len() == 1 => "all".to_owned(),
            None if position == 0 && points == 0.0 => "samples".to_owned(),
            None => format!("from{}", problem.tests.len() + 1),
        };
        let mut subtask = Subtask::new(name, points, Vec::new());
        for case in &section.cases {
            let data = test_data(package, &case.node, &mut generators, problem, loader)?;
            let mut test = Test::new(format!("{}/{}", subtask.name, problem.tests.len() + 1), data);
            test.worth = case.points;
            if section.batch.is_none() && points > 0.0 {
                test.weight = case.points;
            }
            subtask.tests.push(problem.tests.len());
            problem.tests.push(test);
        }
        if section.batch.is_none() && points > 0.0 {
            subtask.scoring = Scoring::Sum;
            subtask.points = section.cases.iter().map(|case| case.points).sum();
        }
        subtask.requires = required(package, &sections[..position], section)?;
        problem.subtasks.push(subtask);
    }
    let batch_of_each = |section: &'_ Section| vec![section.batch; section.cases.len()];
    let batches: Vec<_> = sections.iter().flat_map(batch_of_each).collect();
    let nodes: Vec<_> = sections.iter().flat_map(|it| &it.cases).map(|case| &case.node).collect();
    if problem.task.interactor().is_none() {
        programs::read_checking(package, &nodes, problem)?;
    }
    python::describe_cases(problem, &batches);
    let may_be_partial =
        problem.task.interactor().is_some() || !matches!(problem.checking, Checking::Compare(_));
    if may_be_partial && sections.iter().any(|section| !section.dependencies.is_empty()) {
        loader.note(format!(
            "{}: a batch is skipped unless its `dependencies` pass in full; DMOJ lets partial points do",
            problem.name
        ));
    }
    let shares_by_line = |test: &Test| {
        let comparison = test.comparison.or(problem.checking.comparison());
        comparison.is_some_and(|comparison| comparison.mode == CompareMode::LineShare)
    };
    // DMOJ ends a batch at a partly right `linecount`, so the score depends on the cases' order.
    if problem
        .tests
        .iter()
        .zip(&batches)
        .any(|(test, batch)| batch.is_some() && shares_by_line(test))
    {
        return Err(lacks(&package.init, "the checker `linecount` in a batch"));
    }
    Ok(())
}

fn sections(package: &Package, root: &Node) -> Result<Vec<Section>> {
    let init = &package.init;
    let listed = match &root.test_cases {
        Some(Either::Plain(nodes)) => nodes.clone(),
        Some(Either::Table(patterns)) => archived::cases(package, patterns)?,
        None => archived::cases(package, &Patterns::default())?,
    };
    let pretests = root.pretest_test_cases.iter().flatten().map(|node| (node, true));
    let mut sections: Vec<Section> = Vec::new();
    let mut batches = 0;
    for (node, is_pretest) in pretests.chain(listed.iter().map(|node| (node, false))) {
        let case = |node: Node| {
            let points = if is_pretest { 0.0 } else { node.points.map_or(1.0, |points| points.0) };
            Ok(Case { node, points: check_points(points).map_err(|cause| init.error(cause))? })
        };
        let inherited = node.within(root);
        let Some(members) = &node.batched else {
            let case = case(inherited)?;
            let is_alike = |last: &Section| (last.cases[0].points > 0.0) == (case.points > 0.0);
            match sections.last_mut() {
                Some(last) if last.batch.is_none() && is_alike(last) => last.cases.push(case),
                _ => sections.push(Section {
                    batch: None,
                    dependencies: Vec::new(),
                    cases: vec![case],
                }),
            }
            continue;
        };
        batches += 1;
        if members.is_empty() || members.iter().any(|member| member.batched.is_some()) {
            let error = init.error(format!("batch {batches} is empty, or has a batch in it"));
            return Err(error.remedy("list cases under `batched`"));
        }
        let cases = members.iter().map(|member| case(member.within(&inherited)));
        let cases = cases.collect::<Result<Vec<_>>>()?;
        if cases.iter().any(|case| case.points != cases[0].points) {
            return Err(lacks(init, &format!("cases with unequal points, as in batch {batches}")));
        }
        sections.push(Section {
            batch: Some(batches),
            dependencies: node.dependencies.clone(),
            cases,
        });
    }
    Ok(sections)
}

/// Those of the `earlier` sections that must pass. A failure for no points ends DMOJ's grading.
fn required(package: &Package, earlier: &[Section], section: &Section) -> Result<Vec<usize>> {
    let mut required = Vec::new();
    required.extend(earlier.iter().rposition(|section| section.cases[0].points == 0.0));
    for &number in &section.dependencies {
        let batch = earlier.iter().position(|section| section.batch == Some(number));
        required.push(batch.ok_or_else(|| {
            package
                .init
                .error(format!("a batch depends on batch {number}, which is no earlier one"))
        })?);
    }
    required.sort_unstable();
    required.dedup();
    Ok(required)
}

fn test_data(
    package: &Package,
    case: &Node,
    generators: &mut Generators,
    problem: &mut Problem,
    loader: &Loader,
) -> Result<TestData> {
    let is_binary = case.binary_data == Some(true);
    let stored = |name: &Option<String>| -> Result<Option<Origin>> {
        let Some(file) = name.as_ref().map(|name| package.file(name)) else { return Ok(None) };
        let blob = if is_binary { file.blob()? } else { with_unix_line_ends(&file, loader)? };
        Ok(Some(Origin::Stored(blob)))
    };
    let mut call = None;
    if let Some(generator) = &case.generator {
        if case.input.is_some() && (case.generator_args.is_some() || case.generator_in.is_some()) {
            let error = package.init.error("a case has both `in` and arguments for the generator");
            return Err(error.remedy("keep one of them"));
        }
        let (name, usual_args) = generators.add(package, generator, problem)?;
        let args = case.generator_args.clone().filter(|args| !args.is_empty());
        let stdin = case.generator_in.as_ref().map(|name| package.file(name).blob()).transpose()?;
        call = Some(Call { stdin, ..Call::new(name, args.unwrap_or(usual_args)) });
    }
    // DMOJ takes a file that a case does not have for an empty one.
    let generated = |output| match &call {
        Some(call) => Origin::Generated(call.clone(), output),
        None => Origin::Stored(Blob::Bytes(b"".into())),
    };
    let input = stored(&case.input)?.unwrap_or_else(|| generated(Output::Stdout));
    let answer = stored(&case.answer)?.unwrap_or_else(|| generated(Output::Stderr));
    Ok(Recipe::new(package.init.shown(), vec![input], vec![answer]).into())
}

/// `file` as DMOJ gives it to a program: each line ends in LF, the last one too.
fn with_unix_line_ends(file: &Place, loader: &Loader) -> Result<Blob> {
    let blob = file.blob()?;
    let bytes = blob.read()?;
    if memchr::memchr(b'\r', &bytes).is_none() && bytes.last().is_none_or(|last| *last == b'\n') {
        return Ok(blob);
    }
    let mut text = Vec::with_capacity(bytes.len() + 1);
    for (index, piece) in bytes.split(|byte| *byte == b'\r').enumerate() {
        if index > 0 && !piece.starts_with(b"\n") {
            text.push(b'\n');
        }
        text.extend_from_slice(piece);
    }
    if !text.ends_with(b"\n") {
        text.push(b'\n');
    }
    let saved = loader.cache.store(|to| {
        to.write_all(&text).map_err(|error| file.error(format!("cannot copy: {error}")))
    });
    Ok(saved?.0)
}
