//! `[[problem.solution]]`: a jury solution and what it should get.

use super::document::Document;
use super::programs;
use super::schema::{Claims, SolutionEntry};
use super::subtasks::{Catalogue, SubtaskNames};
use crate::base::error::Result;
use crate::package::Loader;
use crate::package::common::verdicts::of_problem;
use crate::package::common::{archive, sources};
use crate::problem::{Claim, Expectation, Problem, Scope, Solution};

pub(super) fn read(
    document: &Document,
    entry: SolutionEntry,
    problem: &Problem,
    loader: &Loader,
) -> Result<Solution> {
    let SolutionEntry {
        source: paths,
        language,
        model,
        score,
        verdict,
        permitted,
        required,
        warn_below,
        expect,
        on,
    } = entry;
    let mut source = programs::source(document, &paths, &language, sources::program)?;
    if let [zip] = &source.files[..]
        && let Some(path) = zip.blob.path()
        && crate::archive::is_archive(&zip.name)
        && problem.takes_outputs()
    {
        source = sources::program(&archive::open(path, path, loader.cache)?)?;
    }
    if model && problem.model().is_some() {
        let error = document.error(&paths, "a second solution is the model");
        return Err(error.remedy("keep `model = true` on one of them"));
    }
    let names = SubtaskNames::of(problem);
    let whole = Claims { score, verdict, permitted, required, ..Claims::default() };
    let mut expectations = claims(document, whole, &Scope::Problem)?;
    expectations.extend(warn_below.map(|least| of_problem(Claim::WarnBelow(least))));
    let mut by_subtask = Vec::new();
    for (name, verdicts) in expect {
        by_subtask.push((names.index(document, &name, name.get_ref())?, verdicts.0));
    }
    by_subtask.sort();
    for (subtask, verdicts) in by_subtask {
        expectations
            .push(Expectation { scope: Scope::Subtask(subtask), claim: Claim::Verdict(verdicts) });
    }
    for part in on {
        let scope = match (&part.get_ref().subtask, &part.get_ref().tests, &part.get_ref().score) {
            (Some(name), None, _) => {
                Scope::Subtask(names.index(document, name, &name.get_ref().0)?)
            }
            (None, None, _) => Scope::Problem,
            (None, Some(tests), None) if !tests.is_empty() => {
                Scope::Tests(Catalogue::new(&problem.tests).select(document, tests)?)
            }
            _ => {
                let error = document
                    .error(&part, "this expectation is of neither one subtask nor some tests");
                return Err(
                    error.remedy("give either `subtask` or `tests`; only a subtask has a `score`")
                );
            }
        };
        expectations.extend(claims(document, part.into_inner(), &scope)?);
    }
    Ok(Solution { name: paths.get_ref().0[0].clone(), source, model, expectations })
}

fn claims(document: &Document, entry: Claims, scope: &Scope) -> Result<Vec<Expectation>> {
    let mut claims = Vec::new();
    if let Some(score) = &entry.score {
        claims.push(match score.get_ref().0[..] {
            [least @ most] | [least, most] if least <= most => Claim::Score { least, most },
            _ => {
                let error = document.error(score, "this is neither a score nor a range");
                return Err(error.remedy("write `score = 40`, or `score = [40, 60]`"));
            }
        });
    }
    claims.extend(entry.verdict.map(|verdicts| Claim::Verdict(verdicts.0)));
    claims.extend(entry.permitted.map(|verdicts| Claim::Permitted(verdicts.0)));
    claims.extend(entry.required.map(|verdicts| Claim::Required(verdicts.0)));
    Ok(claims.into_iter().map(|claim| Expectation { scope: scope.clone(), claim }).collect())
}
