//! The tests under `testdata/<problem>/`: plain files and recipes.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::declared;
use super::document::Document;
use super::schema::{ProblemEntry, RecipeFile, Text};
use crate::base::error::Result;
use crate::base::text::natural_order;
use crate::cache::Digest;
use crate::package::common::place::Place;
use crate::package::{Answers, Loader};
use crate::problem::{Blob, Call, Origin, Output, Pins, Problem, Recipe, Test, TestData};

/// The files that share a test's name.
#[derive(Default)]
struct Namesakes {
    inputs: Vec<Place>,
    answers: Vec<Place>,
}

pub(super) fn folder(document: &Document, problem: &Problem) -> Place {
    document.place.parent().join("testdata").join(&problem.name)
}

/// Every test, in natural order.
pub(super) fn read(
    document: &Document,
    entry: &ProblemEntry,
    problem: &Problem,
    loader: &Loader,
) -> Result<Vec<Test>> {
    let folder = folder(document, problem);
    let subtasks: HashSet<_> =
        entry.subtask.iter().map(|subtask| &*subtask.name.get_ref().0).collect();
    let mut tests = declared::read(document, &entry.test, problem, loader)?;
    let claimed: HashSet<_> = tests.iter().flat_map(paths).collect();
    // Kept in the files' order, which leaves the sorting below next to nothing to do.
    let (mut found, mut positions) = (Vec::<(String, Namesakes)>::new(), HashMap::new());
    for file in folder.files()? {
        let path = file.below(&folder);
        let top = path.split('/').next().unwrap_or_default();
        if is_reserved(&path) && !subtasks.contains(top)
            || !claimed.is_empty() && file.absolute().is_some_and(|file| claimed.contains(&*file))
        {
            continue;
        }
        let Some((name, _)) = path.rsplit_once('.') else { continue };
        let is_input = match &*file.extension() {
            "in" | "gen" => true,
            "ans" | "out" => false,
            _ => continue,
        };
        let position = *positions.entry(name.to_owned()).or_insert_with(|| {
            found.push((name.to_owned(), Namesakes::default()));
            found.len() - 1
        });
        let Namesakes { inputs, answers } = &mut found[position].1;
        if is_input { inputs } else { answers }.push(file);
    }
    for (name, files) in found {
        tests.push(Test::new(name, data(files, problem, loader)?));
    }
    tests.sort_by(|a, b| natural_order(&a.name, &b.name));
    if let Some(twins) = tests.windows(2).find(|pair| pair[0].name == pair[1].name) {
        let error = document
            .place
            .error(format!("two tests of `{}` are named `{}`", problem.name, twins[0].name));
        return Err(error.remedy("give each [[problem.test]] a name of its own"));
    }
    declared::apply_settings(document, &entry.test, &mut tests, problem)?;
    Ok(tests)
}

/// Whether `path`, from a problem's folder, is in one of the folders that are for its programs.
pub(crate) fn is_reserved(path: &str) -> bool {
    path.starts_with("grader/") || path.starts_with("solutions/")
}

fn paths(test: &Test) -> Vec<&Path> {
    match &test.data {
        TestData::Files { input, answer } => {
            answer.iter().chain([input]).filter_map(Blob::path).collect()
        }
        TestData::Recipe(_) => Vec::new(),
    }
}

fn data(files: Namesakes, problem: &Problem, loader: &Loader) -> Result<TestData> {
    let input = match &files.inputs[..] {
        [input] => input,
        [] => {
            let answer = &files.answers[0];
            let remedy = format!("add {}.in, or remove the answer", answer.stem());
            return Err(answer.error("this answer has no input").remedy(remedy));
        }
        [first, second, ..] => return Err(twins(first, second, "input")),
    };
    match (&*input.extension(), &files.answers[..]) {
        ("gen", []) => recipe(input, problem).map(TestData::from),
        ("gen", [answer, ..]) => Err(twins(input, answer, "answer")),
        (_, []) if problem.needs_answers() && loader.answers == Answers::Required => {
            let remedy = format!(
                "add {}.ans, or let `gavel check --bless` write it from the model solution",
                input.stem()
            );
            Err(input.error("this test has no answer").remedy(remedy))
        }
        (_, [first, second, ..]) if first.blob()?.digest()? != second.blob()?.digest()? => {
            Err(twins(first, second, "answer"))
        }
        (_, answers) => Ok(TestData::Files {
            input: input.blob()?,
            answer: answers.first().map(Place::blob).transpose()?,
        }),
    }
}

fn twins(first: &Place, second: &Place, what: &str) -> crate::Error {
    let cause = format!("both this file and {} give the test's {what}", second.name());
    first.error(cause).remedy("remove one of them")
}

fn recipe(file: &Place, problem: &Problem) -> Result<Recipe> {
    let document = Document::open(file.clone())?;
    let recipe: RecipeFile = document.parse()?;
    let pin = |pin: &Text| match pin.get_ref().parse::<Digest>() {
        Ok(digest) => Ok(digest.to_string()),
        Err(_) => Err(document
            .error(pin, "a pin is a BLAKE3 digest of 64 hex digits")
            .remedy("remove the line, and run `gavel check --bless`")),
    };
    let declare = "declare it in a [[problem.generator]] with `name` and `source`";
    let generator = match (&recipe.generator, &problem.generators[..]) {
        (Some(name), known) if known.iter().any(|known| known.name == *name.get_ref()) => {
            Some(name.get_ref().clone())
        }
        (Some(name), _) => {
            let cause = format!("there is no generator `{}`", name.get_ref());
            return Err(document.error(name, cause).remedy(declare));
        }
        (None, _) if problem.builtin.is_some() => None,
        (None, [only]) => Some(only.name.clone()),
        (None, []) => return Err(file.error("the problem has no generator").remedy(declare)),
        (None, _) => {
            let error = file.error("the problem has several generators");
            return Err(error.remedy("name one here, as in `generator = \"random\"`"));
        }
    };
    let args = recipe.args.into_iter().map(|arg| arg.0).collect();
    let call = Call { generator, args, seed: Some(recipe.seed), stdin: None, retries: Vec::new() };
    let input = vec![Origin::Generated(call, Output::Stdout)];
    let answer = if problem.needs_answers() { vec![Origin::Model] } else { Vec::new() };
    let pins = Pins::Blake3 {
        input: recipe.input.as_ref().map(pin).transpose()?,
        answer: recipe.answer.as_ref().map(pin).transpose()?,
    };
    Ok(Recipe {
        pins,
        ..Recipe::new(file.absolute().unwrap_or_else(|| file.shown()), input, answer)
    })
}
