//! A folder of inputs and answers that nothing describes. All that is inferred is said.

mod encoding;
mod folders;
mod groups;
mod pairs;

pub(in crate::package) use folders::{
    has_inputs, has_own_tests, has_tests, has_tests_in_sight, is_test_folder, problem_folders,
    problem_name,
};
use groups::Basis;
use pairs::{Pair, Sorted};

use crate::base::error::Result;
use crate::base::text::{count, decode, natural_order};
use crate::package::common::place::Place;
use crate::package::common::reading::{
    DEFAULT_LIMITS, Loader, default_limits_in_words, put_in_running_order,
};
use crate::package::common::{handout, sources, unused};
use crate::problem::{Checking, Points, Problem, Protocol, Scoring, Solution, Subtask, Test, Tool};

pub(crate) const INFERRED: &str = "nothing describes this problem, so gavel inferred it";

const CHECKERS: [&str; 3] = ["checker", "check", "chk"];

pub(crate) fn read(folder: &Place, name: &str, loader: &mut Loader) -> Result<Problem> {
    let sorted = pairs::find(folder, folder.files()?);
    require_tests(folder, &sorted)?;
    let Sorted { pairs, lone_inputs, lone_answers, mut others } = sorted;
    let mut problem = Problem::new(name, DEFAULT_LIMITS);
    let (basis, places) = groups::infer(&pairs.iter().map(|pair| &*pair.key).collect::<Vec<_>>());
    let mut order: Vec<_> = (0..pairs.len()).collect();
    let rank = |test: usize| !groups::is_for_show(&places[test].0);
    order.sort_by(|&a, &b| {
        rank(a).cmp(&rank(b)).then_with(|| natural_order(&places[a].0, &places[b].0))
    });
    for (pair, (group, case)) in pairs.iter().zip(&places) {
        let data = loader.test_data(&pair.input, &pair.answer, false)?;
        problem.tests.push(Test::new(format!("{group}/{case}"), data));
    }
    for tests in order.chunk_by(|&a, &b| places[a].0 == places[b].0) {
        problem.subtasks.push(Subtask::new(&places[tests[0]].0, 0.0, tests.to_vec()));
    }
    put_in_running_order(&mut problem);
    let scoring = share_points(&mut problem.subtasks, basis);
    handout::mark_samples_by_name(&mut problem);
    let comparing = read_programs(folder, &others, &mut problem)?;
    loader.note(format!(
        "{name}: {INFERRED}\n      \
         {}, paired like {} and {}; {comparing}\n      {scoring}\n      \
         {}; `gavel init` writes this down for you to edit",
        count(pairs.len(), "test"),
        pairs[0].input.below(folder),
        pairs[0].answer.below(folder),
        default_limits_in_words(),
    ));
    encoding::choose(&mut problem, loader)?;
    if basis == Basis::Folders {
        note_if_problems(&problem, &pairs, loader);
    } else if let Some(pair) = pairs.iter().find(|pair| groups::has_subtask_letters(&pair.key)) {
        loader.note(format!(
            "{name}: if the letters in names such as {} are the subtasks that a test is in, list \
             them in cms/subtasks.txt, as in [[0, \".*s.*\"], [40, \".*a.*\"], [60, \".*\"]]",
            pair.input.name()
        ));
    }
    for (files, role, lacking) in
        [(lone_inputs, "input", "answer"), (lone_answers, "answer", "input")]
    {
        let some: Vec<_> = files.iter().take(5).map(|file| file.below(folder)).collect();
        let more = if files.len() > some.len() { ", …" } else { "" };
        if !files.is_empty() {
            let files = count(files.len(), role);
            loader.note(format!(
                "{name}: left out {files} with no {lacking}: {}{more}",
                some.join(", ")
            ));
        }
    }
    others.retain(|file| !is_submission(file, folder, name));
    unused::note(folder, others, &problem, loader);
    Ok(problem)
}

/// There must be a test, and samples must not stand in for tests that lack their answers.
fn require_tests(folder: &Place, sorted: &Sorted) -> Result<()> {
    let remedy = "add the answers, as in 1.ans for 1.in";
    if sorted.pairs.is_empty() {
        return Err(match sorted.lone_inputs.first() {
            Some(input) => input.error("this input has no answer, and nor has any other").remedy(remedy),
            None => folder.error("there is no subtasks.toml here, no package and no test").remedy(
                "name a folder with pairs such as 1.in and 1.ans; docs/formats.md has the formats that gavel reads",
            ),
        });
    }
    let is_shown = |file: &Place| groups::is_shown(&file.below(folder));
    match sorted.lone_inputs.iter().find(|input| !is_shown(input)) {
        Some(input) if sorted.pairs.iter().all(|pair| is_shown(&pair.input)) => Err(input
            .error("this input has no answer; only the samples have, and they earn no points")
            .remedy(format!(
                "{remedy}, or describe the problem and its checker in a subtasks.toml"
            ))),
        _ => Ok(()),
    }
}

/// Says how to choose the other reading, where nothing in the folders' names speaks for subtasks.
fn note_if_problems(problem: &Problem, pairs: &[Pair], loader: &mut Loader) {
    let scored = problem.subtasks.iter().filter(|subtask| subtask.points > 0.0);
    let names: Vec<_> = scored.map(|subtask| &*subtask.name).collect();
    if names.len() < 2 || names.iter().any(|name| groups::is_named_as_subtask(name)) {
        return;
    }
    let paths = pairs.iter().map(|pair| pair.input.shown());
    let example = paths.into_iter().find_map(|path| {
        path.ancestors().find(|folder| folder.ends_with(names[0])).map(|folder| folder.to_owned())
    });
    if let Some(example) = example {
        loader.note(format!(
            "{}: if these subtasks are problems of their own, choose one, as in `-d {}`",
            problem.name,
            example.display()
        ));
    }
}

/// Whether it is a source that somebody put beside the tests to have it graded.
fn is_submission(file: &Place, folder: &Place, problem: &str) -> bool {
    let stem = file.stem().to_ascii_lowercase();
    let is_so_named =
        ["sol", "solution", "main"].contains(&&*stem) || stem.eq_ignore_ascii_case(problem);
    is_so_named && sources::is_code(file) && file.below(folder) == file.name()
}

/// Shares 100 points equally, and says how.
fn share_points(subtasks: &mut [Subtask], basis: Basis) -> String {
    let all_for_show = subtasks.iter().all(|subtask| groups::is_for_show(&subtask.name));
    let mut scored: Vec<_> = subtasks
        .iter_mut()
        .filter(|subtask| all_for_show || !groups::is_for_show(&subtask.name))
        .collect();
    // In hundredths, with the rest going to the last, so that they add up as they are written.
    let (each, rest) = (10_000 / scored.len(), 10_000 % scored.len());
    for (position, subtask) in scored.iter_mut().rev().enumerate() {
        subtask.points = (each + usize::from(position < rest)) as f64 / 100.0;
    }
    if basis == Basis::Nothing {
        for subtask in scored {
            subtask.scoring = Scoring::Sum;
        }
        let but = if subtasks.len() > 1 { " other than the samples" } else { "" };
        return format!("no subtasks: the tests{but} share 100 points equally");
    }
    let some = subtasks
        .iter()
        .take(12)
        .map(|subtask| format!("{} ({})", subtask.name, Points(subtask.points)));
    let more = if subtasks.len() > 12 { ", …" } else { "" };
    let basis = if basis == Basis::Folders { "folder" } else { "name" };
    format!("subtasks by {basis}, with equal points: {}{more}", some.collect::<Vec<_>>().join(", "))
}

/// Takes the solutions, and a checker if it is testlib's. Says how outputs are judged.
fn read_programs(folder: &Place, files: &[Place], problem: &mut Problem) -> Result<String> {
    let mut comparing = "compared by tokens".to_owned();
    for file in files.iter().filter(|file| sources::is_code(file)) {
        let name = file.below(folder);
        let is_solution =
            name.split_once('/').is_some_and(|(top, _)| folders::holds_solutions(top));
        if is_solution && !unused::is_jurys(file) {
            let source = sources::program(file)?;
            problem.solutions.push(Solution {
                name,
                source,
                model: false,
                expectations: Vec::new(),
            });
        } else if name == file.name()
            && CHECKERS.contains(&&*file.stem().to_ascii_lowercase())
            && decode(&file.blob()?.read()?).contains("registerTestlibCmd")
        {
            problem.checking =
                Checking::by_checker(Tool::new(sources::tool(file)?, Protocol::Testlib));
            comparing = format!("judged by {name} as a testlib checker");
        }
    }
    Ok(comparing)
}
