//! A task's tests: from `input/` and `output/` where they are there, and else by their recipes.

use super::config::Config;
use super::listing::{Input, Listing};
use super::programs;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::common::cms;
use crate::package::common::place::{MOST_FILES, Place};
use crate::package::common::recipes::{self, AnswerUse, Line};
use crate::package::{Loader, never_generated};
use crate::problem::{Blob, NamedFiles, Origin, Output, Outputs, Problem, Task, Test};

/// `file` is the one that `config` came from.
pub(super) fn read(
    file: &Place,
    config: &Config,
    listing: Option<&Listing>,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let folder = file.parent();
    let input_at = |index: usize| folder.join("input").child(&format!("input{index}.txt"));
    let listed = listing.map(|listing| listing.tests.len());
    let count = match (listing, config.n_input) {
        (Some(listing), Some(stated))
            if config.stated_scoring().is_none() && listed != Some(stated) =>
        {
            let list = listing.file.below(&folder);
            let cause =
                format!("n_input is {stated}, but {list} has {} tests", listing.tests.len());
            return Err(file.error(cause).remedy("correct one of them"));
        }
        (_, Some(stated)) => stated,
        (Some(listing), None) => listing.tests.len(),
        (None, None) => (0..MOST_FILES).take_while(|&index| input_at(index).exists()).count(),
    };
    if count == 0 {
        recipes::refuse_script_in(&folder.join("gen"))?;
    }
    if input_at(count).exists() {
        let first = input_at(count).below(&folder);
        loader.note(format!(
            "{}: the tests from {first} on are not listed, and not used",
            problem.name
        ));
    }

    let answer_use = if problem.needs_answers() { AnswerUse::Required } else { AnswerUse::Unused };
    for index in 0..count {
        let input = input_at(index);
        let mut line = Line { file: &input, number: None };
        let origin = match listing.filter(|listing| index < listing.tests.len()) {
            _ if let Some(stored) = recipes::stored(&input)? => stored,
            Some(listing) => {
                let entry = &listing.tests[index];
                line = Line { file: &listing.file, number: Some(entry.line) };
                origin_of(&entry.input, &folder, problem).map_err(|error| line.blame(error))?
            }
            None => {
                recipes::refuse_script_in(&folder.join("gen"))?;
                return Err(never_generated(&input, "this test's input is missing"));
            }
        };
        let origins = vec![origin];
        let answer = folder.join("output").child(&format!("output{index}.txt"));
        let answer = loader.answer_origins(problem, &answer, &origins, answer_use)?;
        problem.tests.push(Test::new(format!("{index:03}"), line.recipe(origins, answer).into()));
    }
    if problem.recipes().any(|recipe| matches!(recipe.answer[..], [Origin::Model])) {
        follow_models_streams(file, config, problem, loader)?;
    }
    read_outputs(file, config, problem)
}

fn origin_of(input: &Input, folder: &Place, problem: &mut Problem) -> Result<Origin> {
    let (program, args) = match input {
        Input::Copy(file) => return file.blob().map(Origin::Stored),
        Input::Run { program: Some(program), args } => (program.clone(), args),
        Input::Run { program: None, args } => {
            let missing = || {
                let error =
                    folder.join("gen").error("there is no generator.* or generatore.* here");
                error.remedy("add it, or the tests in input/")
            };
            (
                programs::find(folder, &["gen/generator", "gen/generatore"])?
                    .ok_or_else(missing)?,
                args,
            )
        }
    };
    // A task whose lines are themselves the inputs has a link to `echo` for its generator.
    if programs::is_link_to(&program, "echo") {
        return Ok(Origin::Stored(Blob::Bytes(
            format!("{}\n", args.join(" ")).into_bytes().into(),
        )));
    }
    let read = || {
        let mut source = recipes::generator(&program, folder, "task-maker-rust")?;
        programs::add_constraints(&mut source, folder)?;
        Ok(source)
    };
    let call = recipes::call(problem, &program.below(folder), args.clone(), folder, read)?;
    Ok(Origin::Generated(call, Output::Stdout))
}

/// A model that prints to standard output where the task names a file would give empty answers.
/// Where the task names none, CMS takes files, but its old tool for making tests took the streams.
fn follow_models_streams(
    file: &Place,
    config: &Config,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<()> {
    let output = config.output_file();
    let Some(model) = problem.model() else { return Ok(()) };
    for source in model.source.files.iter().chain(&problem.grader.files) {
        if decode(&source.blob.read()?).contains(output) {
            return Ok(());
        }
    }
    let fact = format!("{} never names {output}", model.name);
    if !config.has_files_by_default() {
        let error = file.error(format!("the output goes to a file, but {fact}"));
        return Err(error
            .remedy("if the task uses the standard streams, make `infile` and `outfile` empty"));
    }
    loader.note(format!(
        "{}: the standard streams are used, as {fact}; `infile` and `outfile` in {} choose files",
        problem.name,
        file.name()
    ));
    if let Task::Batch(files) | Task::OutputOnly { files, .. } = &mut problem.task {
        *files = NamedFiles::default();
    }
    Ok(())
}

/// Which tests take a submitted output.
fn read_outputs(file: &Place, config: &Config, problem: &mut Problem) -> Result<()> {
    let lists = [
        ("output_optional_testcases", &config.output_optional_testcases, Outputs::Optional),
        ("output_only_testcases", &config.output_only_testcases, Outputs::Only),
    ];
    // CMS reads the lists of batch tasks only.
    let is_batch = problem.needs_answers() && !config.is_output_only();
    let mut is_mixed = false;
    for (key, list, outputs) in lists.into_iter().filter(|_| is_batch) {
        let numbers = list.iter().flat_map(|list| list.0.split(',')).map(str::trim);
        for number in numbers.filter(|number| !number.is_empty()) {
            let test = number.parse().ok().and_then(|index: usize| problem.tests.get_mut(index));
            let unknown = || {
                let error = file.error(format!("{key} has `{number}`, which is no test's number"));
                error.remedy("list numbers from 0, as in \"0,3\"")
            };
            test.ok_or_else(unknown)?.outputs = outputs;
            is_mixed = true;
        }
    }
    cms::describe_outputs(problem, is_mixed);
    Ok(())
}
