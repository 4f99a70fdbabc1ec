//! Holds generated tests to their pins, as today's generators and model make them.
//!
//! Inputs come first and answers later, so that only what has been validated in between is blessed.

use std::path::PathBuf;

use super::{Audit, Check, Finding, FindingKind, Severity, bless};
use crate::base::error::{Error, Result};
use crate::cache::Digest;
use crate::grade::{Event, Made, Maker, Reuse, Side, Stage, programs_to_build};
use crate::problem::{Origin, Problem, Recipe, Test, TestData};
use crate::toolchain::Worker;

/// A test that has its input, and awaits its answer.
pub(super) struct Draft {
    test: usize,
    input: Made,
    /// A stored input, whose answer `--bless` is to write, has no recipe.
    recipe: Option<Recipe>,
}

fn broken(error: Error) -> Finding {
    Finding::new(FindingKind::JudgeError, error)
}

fn unpinned(error: Error, test: &Test, recipe: &Recipe) -> Finding {
    Finding::new(FindingKind::Pin, recipe.blame(error)).on_test(&test.name)
}

impl Check<'_> {
    /// Gives every test its input, or says why not.
    pub(super) fn make_inputs(&self, audit: &mut Audit) -> Result<Vec<Draft>> {
        let Audit { problem, recipes, .. } = audit;
        *recipes = problem.recipes().filter(|recipe| recipe.call().is_some()).count();
        // All at once, ahead of the tests, which report what fails.
        let maker = Maker::new(self.harness, problem, Reuse::On);
        self.harness
            .for_each(&programs_to_build(problem), |worker, origin| maker.build(worker, origin));
        let owes_answers = self.bless && problem.needs_answers();
        let wanting = (0..problem.tests.len()).filter(|&test| match &problem.tests[test].data {
            TestData::Files { answer, .. } => answer.is_none() && owes_answers,
            TestData::Recipe(_) => true,
        });
        let wanting: Vec<_> = wanting.collect();
        let drafts = self.make_each(audit, &wanting, |maker, worker, problem, &index| {
            let (input, recipe) = match &problem.tests[index].data {
                TestData::Files { input, .. } => {
                    (Made { blob: input.clone(), digest: input.digest().map_err(broken)? }, None)
                }
                TestData::Recipe(recipe) => {
                    let input =
                        self.generate(maker, worker, problem, &problem.tests[index], recipe)?;
                    (input, Some(*recipe.clone()))
                }
            };
            Ok(Draft { test: index, input, recipe })
        })?;
        for Draft { test, input, .. } in &drafts {
            audit.problem.tests[*test].data =
                TestData::Files { input: input.blob.clone(), answer: None };
        }
        Ok(drafts)
    }

    /// Gives each draft its answer, or says why not.
    pub(super) fn make_answers(&self, audit: &mut Audit, mut drafts: Vec<Draft>) -> Result<()> {
        let is_suspect = |draft: &mut Draft| {
            let name = Some(&audit.problem.tests[draft.test].name);
            let mut about = audit.findings.iter().filter(|finding| finding.test.as_ref() == name);
            about.any(|finding| finding.severity() > Severity::Warning)
        };
        audit.incomplete |= drafts.extract_if(.., is_suspect).count() > 0;
        let by_model = Recipe::new(PathBuf::new(), Vec::new(), vec![Origin::Model]);
        let finished = self.make_each(audit, &drafts, |maker, worker, problem, draft| {
            let test = &problem.tests[draft.test];
            let recipe = draft.recipe.as_ref().unwrap_or(&by_model);
            let is_pinned = draft.recipe.as_ref().is_none_or(Recipe::is_blessable);
            let failed = |error| {
                Finding::new(
                    if is_pinned { FindingKind::Pin } else { FindingKind::JudgeError },
                    error,
                )
            };
            if let Some(origin) = recipe.answer.first() {
                maker.build(worker, origin).map_err(failed)?;
            }
            let answer = maker.answer(worker, test, recipe, &draft.input);
            let answer = answer.map_err(|error| failed(error).on_test(&test.name))?;
            let change = self.settle(test, draft, answer.as_ref())?;
            let (input, answer) = (draft.input.blob.clone(), answer.map(|made| made.blob));
            Ok((draft.test, TestData::Files { input, answer }, change))
        })?;
        for (test, data, change) in finished {
            audit.problem.tests[test].data = data;
            audit.blessed.extend(change);
        }
        Ok(())
    }

    /// What `make` gives for each item, on all cores. Its failures go into `audit`.
    fn make_each<I: Sync, T: Send>(
        &self,
        audit: &mut Audit,
        items: &[I],
        make: impl Fn(&Maker, &mut Worker, &Problem, &I) -> Result<T, Finding> + Sync,
    ) -> Result<Vec<T>> {
        (self.listener)(Event::Planned { stage: Stage::Generating, tests: items.len() });
        let maker = Maker::new(self.harness, &audit.problem, self.harness.policy().reuse);
        let results = self.harness.for_each(items, |worker, item| {
            let result = make(&maker, worker, &audit.problem, item);
            (self.listener)(Event::Tested { tests: 1 });
            Ok(result)
        });
        let mut made = Vec::new();
        for result in results {
            match result? {
                Ok(value) => made.push(value),
                // A program that does not compile fails every test in the same words.
                Err(finding) if audit.findings.contains(&finding) => {}
                Err(finding) => audit.findings.push(finding),
            }
        }
        audit.incomplete |= made.len() < items.len();
        Ok(made)
    }

    fn generate(
        &self,
        maker: &Maker,
        worker: &mut Worker,
        problem: &Problem,
        test: &Test,
        recipe: &Recipe,
    ) -> Result<Made, Finding> {
        if let Some(origin) = recipe.input.first() {
            maker.build(worker, origin).map_err(broken)?;
        }
        let mut generate = |maker: &Maker| {
            let input = maker.input(worker, recipe);
            input.map_err(|error| broken(recipe.blame(error)).on_test(&test.name))
        };
        let input = generate(maker)?;
        let Err(error) = self.harness.hold_to_pin(recipe, Side::Input, &input) else {
            return Ok(input);
        };
        if !self.bless || !recipe.is_blessable() {
            return Err(unpinned(error, test, recipe));
        }
        // Such a pin would hold only for as long as the cache does.
        if generate(&Maker::new(self.harness, problem, Reuse::Fresh))?.digest != input.digest {
            let error = Error::new("the generator prints another input each time it is run");
            return Err(unpinned(error.remedy("take all randomness from the seed"), test, recipe));
        }
        Ok(input)
    }

    /// Holds `answer` to its pin, or blesses it. Says what was written.
    fn settle(
        &self,
        test: &Test,
        Draft { input, recipe, .. }: &Draft,
        answer: Option<&Made>,
    ) -> Result<Option<String>, Finding> {
        let written = match (recipe, answer) {
            (Some(recipe), _) if self.bless && recipe.is_blessable() => {
                repin(recipe, input.digest, answer.map(|answer| answer.digest))
            }
            (Some(recipe), Some(answer)) => {
                let held = self.harness.hold_to_pin(recipe, Side::Answer, answer);
                return held.map(|()| None).map_err(|error| unpinned(error, test, recipe));
            }
            (None, Some(answer)) => bless::answer(&input.blob, &answer.blob, &test.name).map(Some),
            (_, None) => Ok(None),
        };
        Ok(written.map_err(broken)?.map(|change| format!("{}: {change}", test.name)))
    }
}

/// Writes the pins that differ, and says which.
fn repin(recipe: &Recipe, input: Digest, answer: Option<Digest>) -> Result<Option<String>> {
    let pins = [
        ("input", Side::Input.pin(recipe), Some(input)),
        ("answer", Side::Answer.pin(recipe), answer),
    ];
    let (mut pins_to_write, mut changes) = (Vec::new(), Vec::new());
    for (key, old, new) in pins {
        let new = new.map(|digest| digest.to_string());
        let Some(new) = new.filter(|new| Some(&**new) != old) else { continue };
        changes.push(match old {
            Some(old) => format!("the {key} changed from {old:.8} to {new:.8}"),
            None => format!("pinned the {key} as {new:.8}"),
        });
        pins_to_write.push((key, new));
    }
    if changes.is_empty() {
        return Ok(None);
    }
    bless::pins(&recipe.file, &pins_to_write)?;
    Ok(Some(changes.join("; ")))
}
