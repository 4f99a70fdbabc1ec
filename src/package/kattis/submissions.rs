//! Example submissions, and what their folders, comments and `submissions.yaml` expect of them.

use std::collections::{BTreeMap, HashSet};

use globset::{GlobBuilder, GlobMatcher};
use serde::Deserialize;
use serde_json::{Map, Value};

use super::data::Folder;
use super::package::Package;
use super::subtasks::TestsByName;
use super::{legacy, programs};
use crate::error::Result;
use crate::package::place::Place;
use crate::package::shapes::OneOrMany;
use crate::package::verdicts::{CRASH, FAILING, RIGHT, SLOW, WRONG, of_problem};
use crate::package::{Loader, description, sources};
use crate::problem::{Acceptance, Claim, Expectation, Problem, Scope, Solution, Verdict};
use crate::text::decode;

/// The least difference that tells a partial score from none and from a full one.
const MARGIN: f64 = 0.01;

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
    root: &'a Folder,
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
    let reader = Reader { package, root, tests, problem, rules: description::yaml(&file)?, file };
    let (mut solutions, mut timed) = (Vec::new(), Vec::new());
    for label in folder.children()?.iter().filter(|label| label.is_folder()) {
        for place in programs::programs_in(label)? {
            let (solution, sets_time) = reader.solution(&place, &label.name(), loader)?;
            timed.extend(sets_time.then(|| solution.name.clone()));
            solutions.push(solution);
        }
    }
    let mut models = solutions.iter_mut().filter(|solution| solution.model);
    models.next();
    models.for_each(|solution| solution.model = false);
    problem.solutions = solutions;
    Ok(timed)
}

impl Reader<'_> {
    fn solution(
        &self,
        place: &Place,
        label: &str,
        loader: &mut Loader,
    ) -> Result<(Solution, bool)> {
        let mut source = sources::program(place)?;
        programs::fill_constants(self.package, &mut source.files)?;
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
        self.add_legacy_expectations(label, &mut solution)?;
        Ok((solution, sets_time))
    }

    fn rule(&self, keys: &Map<String, Value>) -> Result<Rule> {
        Rule::deserialize(keys).map_err(|error| self.file.error(error.to_string()))
    }

    fn glob(&self, pattern: &str) -> Result<GlobMatcher> {
        let glob = GlobBuilder::new(pattern.trim_end_matches('/')).literal_separator(true).build();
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
            expect(scope.clone(), Claim::Permitted(self.verdicts(&self.file, &names.0)?));
        }
        if let Some(names) = &rule.required {
            expect(scope.clone(), Claim::Required(self.verdicts(&self.file, &names.0)?));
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

    /// What the legacy format expects by a submission's folder, and what comments in it add.
    fn add_legacy_expectations(&self, label: &str, solution: &mut Solution) -> Result<()> {
        let main = &solution.source.files[0].blob;
        let (text, file) = (decode(&main.read()?), self.package.folder.join(&solution.name));
        let after = |tag: &str| {
            let line = text.split_once(tag)?.1.lines().next()?;
            let words = line.split(|c: char| !c.is_ascii_alphabetic() && !"-_".contains(c));
            Some(
                words
                    .filter(|word| word.contains(char::is_alphabetic))
                    .map(String::from)
                    .collect::<Vec<_>>(),
            )
        };
        let is_scoring = self.package.metadata.is("scoring");
        if let Some(names) = after("@EXPECTED_RESULTS@:") {
            solution.expectations = vec![of_problem(Claim::Verdict(self.verdicts(&file, &names)?))];
        } else if label == "partially_accepted" && self.problem.minimised {
            let least = legacy::bottom_of_range(self.root).map_or(0.0, |best| best + MARGIN);
            solution.expectations.push(of_problem(Claim::Verdict(RIGHT.to_vec())));
            solution.expectations.push(of_problem(Claim::Score { least, most: f64::INFINITY }));
        } else if label == "partially_accepted" && is_scoring {
            let may_be_zero =
                self.root.any(&|folder| legacy::acceptance(folder) == Acceptance::Always);
            let least = if may_be_zero { 0.0 } else { MARGIN };
            let most = (self.problem.max_score() - MARGIN).max(least);
            solution.expectations.push(of_problem(Claim::Score { least, most }));
        } else if self.package.metadata.is_legacy() && !self.rules.contains_key(label) {
            let Rule { permitted, required, .. } = default_rule(label);
            // Where testing goes on after a failure, the first one need not give the verdict.
            let goes_on = is_scoring || self.root.any(&|folder| !legacy::stops(folder));
            let claim = match (required, permitted) {
                (Some(names), _) if goes_on => {
                    Some(Claim::Required(self.verdicts(&file, &names.0)?))
                }
                (Some(names), _) | (None, Some(names)) => {
                    Some(Claim::Verdict(self.verdicts(&file, &names.0)?))
                }
                (None, None) => None,
            };
            solution.expectations.extend(claim.map(of_problem));
        }
        let groups = self
            .problem
            .subtasks
            .iter()
            .enumerate()
            .filter(|(_, subtask)| subtask.name != "sample");
        let grades =
            after("@EXPECTED_GRADES@").filter(|grades| grades.len() == groups.clone().count());
        for ((subtask, _), grade) in groups.zip(grades.into_iter().flatten()) {
            let claim = Claim::Verdict(self.verdicts(&file, &[grade])?);
            solution.expectations.push(Expectation { scope: Scope::Subtask(subtask), claim });
        }
        Ok(())
    }

    /// The verdicts that Kattis or DOMjudge call by `names`, in `file`.
    fn verdicts(&self, file: &Place, names: &[String]) -> Result<Vec<Verdict>> {
        let mut verdicts = Vec::new();
        for name in names {
            verdicts.extend(match &*name.to_ascii_uppercase().replace('_', "-") {
                // A test that earns a part of its points is accepted there.
                "AC" | "CORRECT" | "ACCEPTED" if self.validator_scores() => {
                    &[Verdict::Accepted, Verdict::Partial]
                }
                "AC" | "CORRECT" | "ACCEPTED" => RIGHT,
                "WA" | "WRONG-ANSWER" | "NO-OUTPUT" | "OLE" | "OUTPUT-LIMIT"
                | "PRESENTATION-ERROR" => WRONG,
                "TLE" | "TIMELIMIT" | "TIME-LIMIT-EXCEEDED" => SLOW,
                "RTE" | "MLE" | "RUN-ERROR" | "RUN-TIME-ERROR" | "MEMORY-LIMIT" => CRASH,
                "REJECTED" => FAILING,
                "CE" | "COMPILER-ERROR" => &[Verdict::CompileError],
                _ => {
                    return Err(file
                        .error(format!("`{name}` is not a verdict"))
                        .remedy("use AC, WA, TLE or RTE"));
                }
            });
        }
        Ok(verdicts)
    }

    fn validator_scores(&self) -> bool {
        self.problem.unbounded
            || self.problem.group_grader.is_some()
            || self.problem.tests.iter().any(|test| test.worth != 1.0)
    }
}

/// Whether `glob` matches `path` or a folder above it.
fn covers(glob: &GlobMatcher, path: &str) -> bool {
    std::path::Path::new(path).ancestors().any(|above| above != "" && glob.is_match(above))
}

/// What the name of a folder of submissions promises.
fn default_rule(label: &str) -> Rule {
    let (permitted, required) = match label {
        "accepted" => ("AC", ""),
        "rejected" => ("", "RTE TLE WA"),
        "wrong_answer" => ("AC WA", "WA"),
        "time_limit_exceeded" => ("AC TLE", "TLE"),
        "run_time_error" | "runtime_error" => ("AC RTE", "RTE"),
        "brute_force" => ("AC RTE TLE", "RTE TLE"),
        _ => ("", ""),
    };
    let list = |names: &str| {
        (!names.is_empty()).then(|| OneOrMany(names.split(' ').map(String::from).collect()))
    };
    Rule { permitted: list(permitted), required: list(required), ..Rule::default() }
}
