//! Any problems as a manifest and plain files that grade the same.

use std::collections::{BTreeMap, HashSet};

use super::manifest::{ManifestWriter, one_or_many};
use crate::base::error::{Error, Result};
use crate::base::text::natural_order;
use crate::builtin;
use crate::contest::ContestInfo;
use crate::package::common::handout;
use crate::package::formats::native::subtasks::Catalogue;
use crate::package::formats::native::{MANIFEST, testdata};
use crate::package::is_file_name;
use crate::problem::{
    Blob, Channel, Checking, Claim, CompareMode, Comparison, Dialect, Expectation, Outputs,
    OwnLimits, Points, Problem, Scope, Scoring, Solution, Source, Subtask, Task, Test, TestData,
    Tool,
};

/// The files to write, by their paths. `problems` must have been prepared.
pub(crate) fn export(
    problems: &[Problem],
    contest: &ContestInfo,
) -> Result<BTreeMap<String, Blob>> {
    let (mut manifest, mut files) = (ManifestWriter::default(), BTreeMap::new());
    let mut contest = contest.clone();
    let is_exported = |name: &String| problems.iter().any(|it| it.name.eq_ignore_ascii_case(name));
    if let Some(weights) = &mut contest.weights {
        weights.retain(|name, _| is_exported(name));
    }
    let keys = contest.keys();
    if !keys.is_empty() {
        manifest.table("contest");
    }
    for (key, value) in keys {
        manifest.key(&key, value);
    }
    for problem in problems {
        let mut sorted = problem.tests.clone();
        sorted.sort_by(|a, b| natural_order(&a.name, &b.name));
        let catalogue = Catalogue::new(&sorted);
        Exporter {
            problem,
            sorted: &sorted,
            catalogue,
            manifest: &mut manifest,
            files: &mut files,
        }
        .problem()?;
    }
    files.insert(MANIFEST.to_owned(), Blob::Bytes(manifest.finish().into_bytes().into()));
    Ok(files)
}

struct Exporter<'a> {
    problem: &'a Problem,
    /// The tests as a reader will find them.
    sorted: &'a [Test],
    catalogue: Catalogue<'a>,
    manifest: &'a mut ManifestWriter,
    files: &'a mut BTreeMap<String, Blob>,
}

impl Exporter<'_> {
    fn problem(mut self) -> Result<()> {
        let problem = self.problem;
        self.manifest.entry("problem");
        self.manifest.key("name", &problem.name);
        self.manifest.unless("title", &*problem.title, "");
        self.manifest.limits(&problem.limits);
        if let Checking::Compare(comparison) = &problem.checking {
            self.manifest.unless("compare", comparison.mode, CompareMode::Tokens);
            self.manifest.unless("compare_as", comparison.dialect, Dialect::Gavel);
            self.leniency(comparison);
        }
        self.task();
        if problem.score_rules.minimised {
            self.manifest.key("objective", "min");
        }
        self.manifest.unless("verbatim", problem.verbatim, false);
        self.manifest.unless("rounding", problem.score_rules.rounding, None);
        self.manifest.unless("slow_runs_earn_less", problem.score_rules.slow_runs_earn_less, false);
        self.manifest.unless("unbounded", problem.score_rules.unbounded, false);
        self.manifest.unless("open_ended", problem.score_rules.open_ended, false);
        match &problem.builtin {
            Some(name) => self.manifest.unless("builtin", name, &problem.name),
            None => self.manifest.unless("builtin", builtin::find(&problem.name).is_none(), true),
        }
        self.handout();
        self.programs();
        for rule in &problem.languages {
            self.manifest.entry("problem.language");
            self.manifest.key("name", &rule.name);
            let keys =
                toml::Table::try_from(rule).map_err(|error| Error::new(error.to_string()))?;
            for (key, value) in keys.iter().filter(|(key, _)| *key != "name") {
                self.manifest.key(key, value);
            }
        }
        problem.subtasks.iter().for_each(|subtask| self.subtask(subtask));
        problem.tests.iter().try_for_each(|test| self.test(test))?;
        problem.solutions.iter().for_each(|solution| self.solution(solution));
        Ok(())
    }

    /// The keys of the task itself. Its interactor has a table of its own.
    fn task(&mut self) {
        let task = &self.problem.task;
        if let Task::Batch(files) | Task::OutputOnly { files, .. } = task {
            self.manifest.unless("input_file", &files.input, &None);
            self.manifest.unless("output_file", &files.output, &None);
            self.manifest.unless("files_in_any_case", files.in_any_case, false);
        }
        match task {
            Task::Batch(_) | Task::Interactive(_) | Task::Communication(_) => {}
            Task::MultiPass(task) => self.manifest.key("passes", task.passes),
            Task::TwoSteps => self.manifest.key("kind", task.kind()),
            Task::OutputOnly { carries_over, .. } => {
                self.manifest.key("kind", task.kind());
                self.manifest.unless("carry_over", *carries_over, false);
            }
        }
    }

    /// These files lie outside testdata/, where an attachment could be taken for a test.
    fn handout(&mut self) {
        let Problem { name, tests, handout, .. } = self.problem;
        let mut statements = Vec::new();
        for (number, statement) in (1..).zip(&handout.statements) {
            let folder = format!("statements/{name}/{number}");
            for file in statement.assets.iter().chain([&statement.file]) {
                self.files.insert(format!("{folder}/{}", file.name), file.blob.clone());
            }
            let mut keys = BTreeMap::from([("file", format!("{folder}/{}", statement.file.name))]);
            keys.extend(statement.language.clone().map(|language| ("language", language)));
            statements.push(keys);
        }
        self.manifest.unless("statement", statements, Vec::new());
        if !handout.attachments.is_empty() {
            let folder = format!("attachments/{name}");
            for file in &handout.attachments {
                self.files.insert(format!("{folder}/{}", file.name), file.blob.clone());
            }
            self.manifest.key("attachments", folder);
        }
        let samples: Vec<_> = (0..tests.len()).filter(|&test| tests[test].is_sample).collect();
        if samples != handout::samples_by_name(self.problem) {
            self.manifest.key("samples", self.listed(&samples));
        }
    }

    fn leniency(&mut self, comparison: &Comparison) {
        self.manifest.unless("ignore_case", comparison.ignore_case, false);
        match comparison.tolerance {
            Some(bounds) if bounds.absolute == bounds.relative => {
                self.manifest.key("tolerance", bounds.absolute)
            }
            Some(bounds) => self.manifest.key("tolerance", bounds),
            None => {}
        }
    }

    fn programs(&mut self) {
        let Problem { name, grader, checking, task, group_grader, validators, generators, .. } =
            self.problem;
        if !grader.files.is_empty() {
            let folder = format!("testdata/{name}/grader");
            self.files.extend(
                grader
                    .files
                    .iter()
                    .map(|file| (format!("{folder}/{}", file.name), file.blob.clone())),
            );
            self.manifest.key("grader", [folder]);
            self.manifest.unless("grader_optional", grader.optional, false);
            self.manifest.unless("grader_library", grader.library, false);
            self.manifest.unless("grader_module", &grader.module, &None);
        }
        self.manifest.unless("grader_prelude", &*grader.prelude, "");
        match checking.checkers() {
            [checker] => {
                self.manifest.table("problem.checker");
                self.tool("checker", checker);
            }
            checkers => {
                for (position, checker) in checkers.iter().enumerate() {
                    self.manifest.entry("problem.checker");
                    self.tool(&format!("checker{}", position + 1), checker);
                }
            }
        }
        if let Some(interactor) = task.interactor() {
            self.manifest.table("problem.interactor");
            self.tool("interactor", interactor);
        }
        match task {
            Task::Communication(task) => {
                self.manifest.unless("processes", task.processes, 1);
                self.manifest.unless("channel", task.channel, Channel::Stdio);
                self.manifest.unless("checked", task.is_checked, false);
            }
            Task::MultiPass(task) => {
                self.manifest.unless("first_pass_only", task.interacts_once, false)
            }
            _ => {}
        }
        if let Some(source) = group_grader {
            self.manifest.table("problem.group_grader");
            self.source(&format!("programs/{name}/group_grader"), source);
        }
        for validator in validators {
            self.manifest.entry("problem.validator");
            let main = |tool: &Tool| tool.source.files[0].blob == validator.source.files[0].blob;
            self.tool(
                &format!("validator{}", 1 + validators.iter().position(main).unwrap_or(0)),
                validator,
            );
        }
        for (position, generator) in generators.iter().enumerate() {
            self.manifest.entry("problem.generator");
            self.manifest.key("name", &generator.name);
            self.source(&format!("programs/{name}/generator{}", position + 1), &generator.source);
        }
    }

    fn tool(&mut self, role: &str, tool: &Tool) {
        self.source(&format!("programs/{}/{role}", self.problem.name), &tool.source);
        self.manifest.key("protocol", tool.protocol);
        self.manifest.unless("args", &tool.args[..], &[]);
        self.manifest.unless("subtasks", &tool.subtasks[..], &[]);
    }

    fn source(&mut self, folder: &str, source: &Source) {
        let path = |name: &str| format!("{folder}/{name}");
        self.files.extend(source.files.iter().map(|file| (path(&file.name), file.blob.clone())));
        let paths = [path(&source.files[0].name), folder.to_owned()];
        self.manifest.set("source", one_or_many(&paths[..source.files.len().min(2)]));
        self.manifest.unless("language", &source.language, &None);
    }

    fn subtask(&mut self, subtask: &Subtask) {
        let subtasks = &self.problem.subtasks;
        let names = |indices: &[usize]| {
            indices.iter().map(|&index| &*subtasks[index].name).collect::<Vec<_>>()
        };
        self.manifest.entry("problem.subtask");
        self.manifest.key("name", &subtask.name);
        self.manifest.key("points", Points(subtask.points));
        self.manifest.unless("scoring", subtask.scoring, Scoring::Min);
        self.manifest.unless("includes", names(&subtask.includes), Vec::new());
        self.manifest.unless("requires", names(&subtask.requires), Vec::new());
        let included: HashSet<_> =
            subtask.includes.iter().flat_map(|&index| &subtasks[index].tests).collect();
        let own: Vec<_> =
            subtask.tests.iter().copied().filter(|test| !included.contains(test)).collect();
        self.manifest.unless("tests", self.listed(&own), vec![subtask.name.clone()]);
        self.manifest.unless("group", &subtask.group, &None);
    }

    /// The names of `tests`, with that of a folder in place of all the tests in it.
    fn listed(&self, mut tests: &[usize]) -> Vec<String> {
        let mut names = Vec::new();
        while let Some(&first) = tests.first() {
            let name = &self.problem.tests[first].name;
            let whole_folder = name.match_indices('/').rev().find_map(|(end, _)| {
                let inside = self.catalogue.get(&name[..end]);
                let next =
                    tests.iter().take(inside.len()).map(|&test| &self.problem.tests[test].name);
                next.eq(inside.iter().map(|&test| &self.sorted[test].name))
                    .then_some((&name[..end], inside.len()))
            });
            let (name, count) = whole_folder.unwrap_or((name, 1));
            names.push(name.to_owned());
            tests = &tests[count..];
        }
        names
    }

    fn test(&mut self, test: &Test) -> Result<()> {
        let TestData::Files { input, answer } = &test.data else {
            return Err(Error::new(format!("test {} has not been generated", test.name)));
        };
        let path = |extension| format!("testdata/{}/{}.{extension}", self.problem.name, test.name);
        self.files.insert(path("in"), input.clone());
        self.files.extend(answer.iter().map(|answer| (path("ans"), answer.clone())));
        self.manifest.entry("problem.test");
        self.manifest.key("name", &test.name);
        if testdata::is_reserved(&test.name) {
            self.manifest.key("input", path("in"));
            answer.iter().for_each(|_| self.manifest.key("answer", path("ans")));
        }
        self.manifest.unless("weight", test.weight, 1.0);
        // Only a program can give a score for the worth to scale.
        if self.problem.judging_tools().next().is_some() {
            self.manifest.unless("worth", test.worth, 1.0);
        }
        self.manifest.unless("threshold", test.threshold, None);
        if let Some(comparison) = &test.comparison {
            self.manifest.key("compare", comparison.mode);
            self.leniency(comparison);
        }
        self.manifest.unless("checker_args", &test.checker_args[..], &[]);
        self.manifest.unless("validator_args", &test.validator_args[..], &[]);
        self.manifest.unless("args", &test.args[..], &[]);
        if !test.files.is_empty() {
            // Outside testdata/, where a name such as x.in would be taken for a test.
            let folder = format!("files/{}/{}", self.problem.name, test.name);
            for file in &test.files {
                self.files.insert(format!("{folder}/{}", file.name), file.blob.clone());
            }
            self.manifest.key("files", folder);
        }
        self.manifest.unless("outputs", test.outputs, Outputs::No);
        self.manifest.unless("output_name", &test.output_name, &None);
        self.manifest.drop_entry_with_one_key();
        for OwnLimits { language, time, memory_bytes } in &test.limits {
            self.manifest.entry("problem.test");
            self.manifest.key("name", &test.name);
            self.manifest.unless("language", language, &None);
            self.manifest.own_limits(*time, *memory_bytes);
        }
        Ok(())
    }

    fn solution(&mut self, solution: &Solution) {
        let mut parts: Vec<_> =
            solution.name.split('/').filter(|part| is_file_name(part)).collect();
        let home = parts
            .iter()
            .rposition(|part| ["solutions", "solution", "submissions", "sol"].contains(part));
        parts.drain(..home.filter(|home| home + 1 < parts.len()).map_or(0, |home| home + 1));
        if solution.source.files.len() == 1 {
            parts.pop();
        }
        let base = [&["testdata", &self.problem.name, "solutions"], &parts[..]].concat().join("/");
        let folders =
            (1..).map(|copy| if copy == 1 { base.clone() } else { format!("{base}/{copy}") });
        let is_free = |folder: &String| {
            !self.files.contains_key(&format!("{folder}/{}", solution.source.files[0].name))
        };
        let folder = folders.into_iter().find(is_free).unwrap_or_default();
        self.manifest.entry("problem.solution");
        self.source(&folder, &solution.source);
        self.manifest.unless("model", solution.model, false);
        self.expectations(&solution.expectations);
    }

    fn expectations(&mut self, expectations: &[Expectation]) {
        let (mut keys, mut by_subtask, mut others) = (HashSet::new(), BTreeMap::new(), Vec::new());
        let mut expectations: Vec<_> = expectations.iter().collect();
        // In the order in which they are read back, so that an export of an export is the same.
        expectations.sort_by_key(|expectation| match expectation.claim {
            Claim::Score { .. } => 0,
            Claim::Verdict(_) => 1,
            Claim::Permitted(_) => 2,
            Claim::Required(_) => 3,
            Claim::WarnBelow(_) => 4,
        });
        for expectation @ Expectation { scope, claim } in expectations {
            match (scope, claim) {
                (Scope::Problem, _) if keys.insert(std::mem::discriminant(claim)) => {
                    self.claim(claim)
                }
                (Scope::Subtask(index), Claim::Verdict(verdicts))
                    if !by_subtask.contains_key(index) =>
                {
                    let name = &self.problem.subtasks[*index].name;
                    by_subtask.insert(*index, (name, one_or_many(verdicts)));
                }
                _ => others.push(expectation),
            }
        }
        if !by_subtask.is_empty() {
            self.manifest.set("expect", by_subtask.into_values().collect());
        }
        for Expectation { scope, claim } in others {
            self.manifest.entry("problem.solution.on");
            match scope {
                Scope::Subtask(index) => {
                    self.manifest.key("subtask", &self.problem.subtasks[*index].name)
                }
                Scope::Tests(tests) => self.manifest.key("tests", self.listed(tests)),
                Scope::Problem => {}
            }
            self.claim(claim);
        }
    }

    fn claim(&mut self, claim: &Claim) {
        match claim {
            Claim::Score { least, most } if least == most => {
                self.manifest.key("score", Points(*least))
            }
            Claim::Score { least, most } => {
                self.manifest.key("score", [Points(*least), Points(*most)])
            }
            Claim::Verdict(verdicts) => self.manifest.set("verdict", one_or_many(verdicts)),
            Claim::Permitted(verdicts) => self.manifest.set("permitted", one_or_many(verdicts)),
            Claim::Required(verdicts) => self.manifest.set("required", one_or_many(verdicts)),
            Claim::WarnBelow(least) => self.manifest.key("warn_below", Points(*least)),
        }
    }
}
