//! Example submissions, and what their folders, comments and `submissions.yaml` expect of them.

use std::collections::{BTreeMap, HashSet};

use globset::{GlobBuilder, GlobMatcher};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::labels::{self, Labels};
use super::package::Package;
use super::programs;
use super::subtasks::TestsByName;
use super::tree::Folder;
use crate::base::error::Result;
use crate::base::shapes::OneOrMany;
use crate::package::Loader;
use crate::package::common::description;
use crate::package::common::place::Place;
use crate::problem::{Claim, Expectation, Problem, Scope, Solution, Source};

/// What `submissions.yaml` says of some submissions, or of them on some tests.
#[derive(Clone, Default, Deserialize)]
#[serde(default)]
struct Rule {
    language: Option<String>,
    entrypoint: Option<String>,
    model_solution: bool,
    permitted: Option<OneOrMany<String>>,
    required: Option<OneOrMany<String>>,
    score: Option<OneOrMany<f64>>,
    message: Option<String>,
    use_for_time_limit: Option<Value>,
}

struct Reader<'a> {
    package: &'a Package<'a>,
    labels: Labels<'a>,
    tests: &'a TestsByName<'a>,
    problem: &'a Problem,
    file: Place,
    rules: BTreeMap<String, Option<Map<String, Value>>>,
}

/// Gives `problem` its solutions, and returns the names of those that set the time limit.
pub(super) fn read(
    package: &Package,
    root: &Folder,
    tests: &TestsByName,
    problem: &mut Problem,
    loader: &mut Loader,
) -> Result<Vec<String>> {
    let folder = package.folder.join("submissions");
    let file = folder.join("submissions.yaml");
    let labels = Labels { package, root, tests, problem };
    let reader = Reader { package, labels, tests, problem, rules: description::yaml(&file)?, file };
    let mut solutions = Vec::new();
    let mut timed = Vec::new();
    for stray in programs::programs_in(&folder)?.iter().filter(|place| !place.is_folder()) {
        package.note_unused(stray, "move it into a folder such as submissions/accepted", loader);
    }
    for label in folder.children()?.iter().filter(|label| label.is_folder()) {
        for place in programs::programs_in(label)? {
            let source = match programs::solution(package, &place) {
                Ok(source) => source,
                Err(error) => {
                    package.note_unused(&place, &error.to_string(), loader);
                    continue;
                }
            };
            let (solution, sets_time) = reader.solution(&place, source, &label.name(), loader)?;
            timed.extend(sets_time.then(|| solution.name.clone()));
            solutions.push(solution);
        }
    }
    for further in solutions.iter_mut().filter(|solution| solution.model).skip(1) {
        further.model = false;
    }
    problem.solutions = solutions;
    Ok(timed)
}

impl Reader<'_> {
    fn solution(
        &self,
        place: &Place,
        source: Source,
        label: &str,
        loader: &mut Loader,
    ) -> Result<(Solution, bool)> {
        let name = place.below(self.package.folder);
        let mut solution = Solution { name, source, model: false, expectations: Vec::new() };
        let is_legacy = self.package.metadata.is_legacy();
        // An entry for the folder itself replaces its defaults, key by key.
        let mut rules = vec![(default_rule(label), self.rules.get(label).and_then(Option::as_ref))];
        for (pattern, keys) in self.rules.iter().filter(|(pattern, _)| *pattern != label) {
            if covers(&self.glob(pattern)?, &format!("{label}/{}", place.name())) {
                rules.push((Rule::default(), keys.as_ref()));
            }
        }
        let mut sets_time = false;
        for (position, (defaults, keys)) in rules.into_iter().enumerate() {
            let mut rule = keys.map(|keys| self.rule(keys)).transpose()?.unwrap_or_default();
            let is_legacy_default = position == 0 && is_legacy && keys.is_none();
            if !is_legacy_default {
                rule.permitted = rule.permitted.or(defaults.permitted);
                rule.required = rule.required.or(defaults.required);
            }
            sets_time |= match &rule.use_for_time_limit {
                _ if is_legacy_default => label == "accepted",
                Some(Value::String(bound)) => bound == "lower",
                Some(Value::Bool(false)) => false,
                _ => rule
                    .permitted
                    .as_ref()
                    .is_some_and(|verdicts| !verdicts.0.iter().any(|v| v == "TLE")),
            };
            self.apply(&rule, Scope::Problem, &mut solution, loader)?;
            for (pattern, inner) in keys.into_iter().flatten().filter(|(key, _)| *key != "authors")
            {
                if let Value::Object(inner) = inner {
                    self.apply(&self.rule(inner)?, self.scope(pattern)?, &mut solution, loader)?;
                }
            }
        }
        let is_overruled = self.rules.contains_key(label);
        self.labels.add_legacy_expectations(label, is_overruled, &mut solution, loader)?;
        Ok((solution, sets_time))
    }

    fn rule(&self, keys: &Map<String, Value>) -> Result<Rule> {
        Rule::deserialize(keys).map_err(|error| self.file.error(error.to_string()))
    }

    fn glob(&self, pattern: &str) -> Result<GlobMatcher> {
        // Spaces around the choices in braces do not count.
        let parts = pattern.trim_end_matches('/').split_inclusive(['{', ',', '}']);
        let tight: String = parts
            .flat_map(|part| {
                let (choice, sign) = part.split_at(part.trim_end_matches([',', '}']).len());
                [if sign.is_empty() { choice } else { choice.trim() }, sign]
            })
            .collect();
        let glob = GlobBuilder::new(&tight).literal_separator(true).empty_alternates(true).build();
        match glob {
            Ok(glob) if pattern.len() <= 1000 => Ok(glob.compile_matcher()),
            _ => Err(self.file.error(format!("`{pattern}` is not a glob pattern"))),
        }
    }

    fn scope(&self, pattern: &str) -> Result<Scope> {
        let name = pattern.strip_prefix("secret/").unwrap_or(pattern);
        if let Some(subtask) = self.problem.subtasks.iter().position(|subtask| subtask.name == name)
        {
            return Ok(Scope::Subtask(subtask));
        }
        let (glob, mut seen) = (self.glob(pattern)?, HashSet::new());
        let tests =
            self.tests.iter().filter(|(name, test)| covers(&glob, name) && seen.insert(*test));
        match tests.map(|&(_, test)| test).collect::<Vec<_>>() {
            tests if tests.is_empty() => {
                Err(self.file.error(format!("`{pattern}` matches no test case")))
            }
            tests => Ok(Scope::Tests(tests)),
        }
    }

    fn apply(
        &self,
        rule: &Rule,
        scope: Scope,
        solution: &mut Solution,
        loader: &mut Loader,
    ) -> Result<()> {
        let Solution { source, expectations, .. } = solution;
        let mut expect = |scope, claim| expectations.push(Expectation { scope, claim });
        if let Some(names) = &rule.permitted {
            expect(scope.clone(), Claim::Permitted(self.labels.verdicts(&self.file, &names.0)?));
        }
        if let Some(names) = &rule.required {
            expect(scope.clone(), Claim::Required(self.labels.verdicts(&self.file, &names.0)?));
        }
        if let Some(OneOrMany(bounds)) = &rule.score {
            let (least, most) = match bounds[..] {
                [least @ most] | [least, most] if least <= most => (least, most),
                _ => {
                    return Err(self
                        .file
                        .error("a score is one number, or a range from low to high"));
                }
            };
            // Only `secret` as a whole has a score and is no subtask.
            let scope = if matches!(scope, Scope::Tests(_)) { Scope::Problem } else { scope };
            expect(scope, Claim::Score { least, most });
        }
        if rule.message.is_some() {
            loader.note(format!(
                "{}: gavel does not check `message` in submissions.yaml",
                self.package.name
            ));
        }
        match rule.language.as_deref() {
            Some("python3") => source.language = None,
            Some(language) => source.language = Some(language.to_owned()),
            None => {}
        }
        let is_entry = |name: &str| {
            rule.entrypoint
                .as_deref()
                .is_some_and(|entry| name == entry || name.strip_suffix(".java") == Some(entry))
        };
        if let Some(main) = source.files.iter().position(|file| is_entry(&file.name)) {
            source.files[..=main].rotate_right(1);
        }
        solution.model |= rule.model_solution;
        Ok(())
    }
}

/// Whether `glob` matches `path` or a folder above it.
fn covers(glob: &GlobMatcher, path: &str) -> bool {
    std::path::Path::new(path).ancestors().any(|above| above != "" && glob.is_match(above))
}

fn default_rule(label: &str) -> Rule {
    let (permitted, required) = labels::promise(label);
    Rule {
        permitted: permitted.map(OneOrMany),
        required: required.map(OneOrMany),
        ..Rule::default()
    }
}
