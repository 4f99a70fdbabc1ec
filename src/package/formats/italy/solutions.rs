//! `sol/`: the graders, the stubs and the jury's solutions.

use globset::Glob;

use super::listing::Section;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::Loader;
use crate::package::common::place::Place;
use crate::package::common::sources;
use crate::package::common::verdicts::{self, CRASH, RIGHT, SLOW, WRONG};
use crate::problem::{Claim, Expectation, Problem, Scope, Solution, Verdict};

pub(super) fn read(folder: &Place, problem: &mut Problem, loader: &mut Loader) -> Result<()> {
    let sol = folder.join("sol");
    let has_pascal_grader = ["grader.pas", "stub.pas"].iter().any(|name| sol.join(name).exists());
    // This is the one that writes the answers.
    let model = super::programs::find(folder, &["sol/solution", "sol/soluzione"])?;
    for file in sol.children_that(Place::is_file)? {
        let stem = file.stem();
        let is_grader = sources::is_code(&file) && ["grader", "stub"].contains(&&*stem);
        let is_unit = file.name().ends_with("lib.pas");
        if is_grader || sources::is_header(&file) || is_unit && has_pascal_grader {
            problem.grader.files.extend(sources::files(&file)?);
        } else if sources::is_code(&file) && !stem.starts_with("template") && !is_unit {
            let is_official = ["solution", "soluzione"].contains(&&*stem);
            match sources::program(&file) {
                Ok(source) => problem.solutions.push(Solution {
                    name: file.below(folder),
                    source,
                    model: model.as_ref().is_some_and(|model| model.name() == file.name()),
                    expectations: is_official.then(verdicts::accepted).into_iter().collect(),
                }),
                Err(error) => {
                    loader.note(format!("{}: a solution is left out: {error}", problem.name))
                }
            }
        }
    }
    Ok(())
}

/// Reads task-maker's comments, such as `@check-wrong-answer: small large*`. They take the place of
/// what a solution's name implies.
pub(super) fn read_checks(sections: &[Section], problem: &mut Problem) -> Result<()> {
    let name_of = |subtask: &str| {
        let section = sections.get(subtask.parse::<usize>().ok()? - 1)?;
        section.name.as_deref()
    };
    for solution in &mut problem.solutions {
        let text = decode(&solution.source.files[0].blob.read()?);
        let mut expectations = Vec::new();
        for line in text.lines() {
            let check = line.split_once("@check-").and_then(|(_, check)| check.split_once(':'));
            let Some((claim, patterns)) = check.and_then(|(kind, rest)| Some((claim(kind)?, rest)))
            else {
                continue;
            };
            let patterns =
                patterns.split_whitespace().filter_map(|pattern| Glob::new(pattern).ok());
            let patterns: Vec<_> = patterns.map(|pattern| pattern.compile_matcher()).collect();
            for (index, subtask) in problem.subtasks.iter().enumerate() {
                let name = name_of(&subtask.name).unwrap_or_default();
                if patterns.iter().any(|pattern| pattern.is_match(name)) {
                    expectations
                        .push(Expectation { scope: Scope::Subtask(index), claim: claim.clone() });
                }
            }
        }
        if !expectations.is_empty() {
            solution.expectations = expectations;
        }
    }
    Ok(())
}

fn claim(check: &str) -> Option<Claim> {
    Some(match check {
        "accepted" => Claim::Verdict(RIGHT.to_vec()),
        "partial-score" => Claim::Required(vec![Verdict::Partial]),
        "wrong-answer" => Claim::Required(WRONG.to_vec()),
        "time-limit-exceeded" => Claim::Required(SLOW.to_vec()),
        "memory-limit-exceeded" | "runtime-error" => Claim::Required(CRASH.to_vec()),
        "zero" => Claim::Required([WRONG, SLOW, CRASH].concat()),
        _ => return None,
    })
}
