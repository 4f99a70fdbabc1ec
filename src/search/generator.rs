//! The ways to have a problem's generators make an input of some size.

use std::path::PathBuf;

use super::draw::Draw;
use super::lines::Lines;
use super::tester::InputTester;
use crate::base::error::{Error, Result};
use crate::builtin::{self, Builtin};
use crate::grade::Harness;
use crate::problem::{Call, Origin, Output, Problem, Recipe};
use crate::toolchain::Worker;

pub(crate) enum Generator<'a> {
    Builtin(&'static dyn Builtin),
    Own(&'a str),
    Lines(Lines),
    /// Recipes that take a seed, the one with the smallest test first. A size chooses one.
    Recipes(Vec<&'a Recipe>),
}

impl<'a> Generator<'a> {
    /// The one called `name`; by default all that a package's lines call, or else the problem's
    /// first, or else the built-in one.
    pub(crate) fn choose(
        harness: &Harness,
        problem: &'a Problem,
        name: Option<&str>,
    ) -> Result<Self> {
        if let Some(lines) = Lines::of(harness, problem, name)? {
            return Ok(Self::Lines(lines));
        }
        let names: Vec<_> = problem.generators.iter().map(|generator| &*generator.name).collect();
        let own = names.iter().find(|&&own| name.is_none_or(|name| name == own));
        match (own, name, builtin_of(problem)) {
            (Some(own), ..) => Ok(Self::Own(own)),
            (None, None, Some(builtin)) => Ok(Self::Builtin(builtin)),
            (None, Some(name), _) if !names.is_empty() => {
                Err(Error::new(format!("{} has no generator `{name}`", problem.name))
                    .remedy(format!("use one of {}", names.join(", "))))
            }
            (None, ..) => Err(Error::new(format!("{} has no generator of its own", problem.name))
                .remedy(
                    "add a [[problem.generator]] with a `name` and a `source`: a program that \
                     takes a size and a seed as arguments, and prints an input; or a `validator` \
                     that rejects wrong inputs, so that the tests can be changed",
                )),
        }
    }

    /// The one generator that a search for a single program keeps to. There is none if the problem
    /// has none that takes a size and a seed or has lines, and the inner error says so.
    pub(crate) fn sole(
        harness: &Harness,
        problem: &'a Problem,
        name: Option<&str>,
    ) -> Result<Result<Self>> {
        let chosen = Self::choose(harness, problem, name);
        match chosen {
            Ok(Self::Own(name)) if !takes_size_and_seed(problem, name) => {
                let cause = format!(
                    "the recipes of {} call `{name}` with other arguments than a size and a seed, and none is small enough to repeat",
                    problem.name
                );
                Ok(Err(Error::new(cause)
                    .remedy("add a recipe for a test of at most 2 MiB, or a `validator`")))
            }
            _ if name.is_some() || harness.is_interrupted() => chosen.map(Ok),
            chosen => Ok(chosen),
        }
    }

    /// The largest size that gives inputs of its own, if there is one.
    pub(crate) fn largest_size(&self) -> Option<u64> {
        match self {
            Self::Builtin(_) | Self::Own(_) => None,
            Self::Lines(lines) => Some(lines.largest_size()),
            Self::Recipes(recipes) => Some(recipes.len() as u64),
        }
    }

    /// The solution that answers its inputs, if it names one.
    pub(crate) fn solver(&self) -> Option<&Origin> {
        if let Self::Lines(lines) = self { lines.solver() } else { None }
    }

    pub(crate) fn generate(
        &self,
        tester: &InputTester,
        worker: &mut Worker,
        draw: Draw,
    ) -> Result<Vec<u8>> {
        let mut input = Vec::new();
        let recipe = match self {
            Self::Builtin(builtin) => {
                return builtin.generate_sized(draw.size, draw.seed, &mut input).map(|()| input);
            }
            Self::Own(name) => {
                let call =
                    Call { seed: Some(draw.seed), ..Call::new(*name, vec![draw.size.to_string()]) };
                let origins = vec![Origin::Generated(call, Output::Stdout)];
                Recipe::new(PathBuf::new(), origins, Vec::new())
            }
            Self::Lines(lines) => lines.recipe(draw),
            Self::Recipes(recipes) => {
                reseeded(recipes[(draw.size as usize).min(recipes.len()) - 1], draw.seed)
            }
        };
        match (recipe.call(), builtin_of(tester.problem)) {
            (Some(Call { generator: None, args, .. }), Some(builtin)) => {
                builtin.generate(args, draw.seed, &mut input).map(|()| input)
            }
            _ => tester.maker.passing_input(worker, &recipe),
        }
    }

    /// The words that make the input of `draw` again, unless a built-in generator made it.
    pub(crate) fn arguments(&self, draw: Draw) -> Option<String> {
        match self {
            Self::Builtin(_) | Self::Recipes(_) => None,
            Self::Own(_) => Some(format!("{} {}", draw.size, draw.seed)),
            Self::Lines(lines) => {
                let recipe = lines.recipe(draw);
                let call = recipe.call()?;
                shlex::try_join(call.generator.iter().chain(&call.args).map(String::as_str)).ok()
            }
        }
    }
}

/// Whether no recipe shows that the generator called `name` takes other arguments.
pub(super) fn takes_size_and_seed(problem: &Problem, name: &str) -> bool {
    let calls = problem.recipes().filter_map(Recipe::call);
    calls.filter(|call| call.generator.as_deref() == Some(name)).all(|call| {
        call.seed.is_some() && matches!(&call.args[..], [size] if size.parse::<u64>().is_ok())
    })
}

fn reseeded(recipe: &Recipe, seed: u64) -> Recipe {
    let mut recipe = recipe.clone();
    for origin in &mut recipe.input {
        if let Origin::Generated(call, _) = origin {
            call.seed = Some(seed);
        }
    }
    recipe
}

pub(super) fn builtin_of(problem: &Problem) -> Option<&'static dyn Builtin> {
    builtin::find(problem.builtin.as_ref()?)
}
