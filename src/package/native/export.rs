//! Any problems as a manifest and plain files that grade the same.

use std::collections::{BTreeMap, HashSet};

use super::lines::{Lines, inline};
use super::subtasks::Catalogue;
use super::{MANIFEST, testdata};
use crate::builtin;
use crate::error::{Error, Result};
use crate::package::{ContestInfo, handout, is_file_name};
use crate::problem::{
    Blob, Channel, Checking, Claim, CompareMode, Comparison, Dialect, Expectation, MIB, Outputs,
    OwnLimits, Points, Problem, Scope, Scoring, Solution, Source, Subtask, Task, Test, TestData,
    Tool,
};
use crate::text::natural_order;

/// The files to write, by their paths. `problems` must have been prepared.
pub(crate) fn export(
    problems: &[Problem],
    contest: &ContestInfo,
) -> Result<BTreeMap<String, Blob>> {
    let (mut lines, mut files) = (Lines::default(), BTreeMap::new());
    let mut contest = contest.clone();
    let is_exported = |name: &String| problems.iter().any(|it| it.name.eq_ignore_ascii_case(name));
    if let Some(weights) = &mut contest.weights {
        weights.retain(|name, _| is_exported(name));
    }
    let keys = contest.keys();
    if !keys.is_empty() {
        lines.line("[contest]");
    }
    for (key, value) in keys {
        lines.key(&key, value);
    }
    for problem in problems {
        let mut sorted = problem.tests.clone();
        sorted.sort_by(|a, b| natural_order(&a.name, &b.name));
        let catalogue = Catalogue::new(&sorted);
        Writer { problem, sorted: &sorted, catalogue, lines: &mut lines, files: &mut files }
            .problem()?;
    }
    files.insert(MANIFEST.to_owned(), Blob::Bytes(lines.0.into_bytes().into()));
    Ok(files)
}

struct Writer<'a> {
    problem: &'a Problem,
    /// The tests as a reader will find them.
    sorted: &'a [Test],
    catalogue: Catalogue<'a>,
    lines: &'a mut Lines,
    files: &'a mut BTreeMap<String, Blob>,
}

impl Writer<'_> {
    fn problem(mut self) -> Result<()> {
        let problem = self.problem;
        self.lines.table("problem");
        self.lines.key("name", &problem.name);
        self.lines.unless("title", &*problem.title, "");
        self.lines.limits(&problem.limits);
        if let Checking::Compare(comparison) = &problem.checking {
            self.lines.unless("compare", comparison.mode, CompareMode::Tokens);
            self.lines.unless("compare_as", comparison.dialect, Dialect::Gavel);
            self.leniency(comparison);
        }
        self.task();
        if problem.minimised {
            self.lines.key("objective", "min");
        }
        self.lines.unless("verbatim", problem.verbatim, false);
        self.lines.unless("rounding", problem.rounding, None);
        self.lines.unless("slow_runs_earn_less", problem.slow_runs_earn_less, false);
        self.lines.unless("unbounded", problem.unbounded, false);
        self.lines.unless("open_ended", problem.open_ended, false);
        match &problem.builtin {
            Some(name) => self.lines.unless("builtin", name, &problem.name),
            None => self.lines.unless("builtin", builtin::find(&problem.name).is_none(), true),
        }
        self.handout();
        self.programs();
        for rule in &problem.languages {
            self.lines.table("problem.language");
            self.lines.key("name", &rule.name);
            let keys =
                toml::Table::try_from(rule).map_err(|error| Error::new(error.to_string()))?;
            for (key, value) in keys.iter().filter(|(key, _)| *key != "name") {
                self.lines.key(key, value);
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
            self.lines.unless("input_file", &files.input, &None);
            self.lines.unless("output_file", &files.output, &None);
            self.lines.unless("files_in_any_case", files.in_any_case, false);
        }
        match task {
            Task::Batch(_) | Task::Interactive(_) | Task::Communication(_) => {}
            Task::MultiPass(task) => self.lines.key("passes", task.passes),
            Task::TwoSteps => self.lines.key("kind", task.kind()),
            Task::OutputOnly { carries_over, .. } => {
                self.lines.key("kind", task.kind());
                self.lines.unless("carry_over", *carries_over, false);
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
        self.lines.unless("statement", statements, Vec::new());
        if !handout.attachments.is_empty() {
            let folder = format!("attachments/{name}");
            for file in &handout.attachments {
                self.files.insert(format!("{folder}/{}", file.name), file.blob.clone());
            }
            self.lines.key("attachments", folder);
        }
        let samples: Vec<_> = (0..tests.len()).filter(|&test| tests[test].is_sample).collect();
        if samples != handout::samples_by_name(self.problem) {
            self.lines.key("samples", self.listed(&samples));
        }
    }

    fn leniency(&mut self, comparison: &Comparison) {
        self.lines.unless("ignore_case", comparison.ignore_case, false);
        match comparison.tolerance {
            Some(bounds) if bounds.absolute == bounds.relative => {
                self.lines.key("tolerance", bounds.absolute)
            }
            Some(bounds) => self.lines.key("tolerance", bounds),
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
            self.lines.key("grader", [folder]);
            self.lines.unless("grader_optional", grader.optional, false);
            self.lines.unless("grader_library", grader.library, false);
            self.lines.unless("grader_module", &grader.module, &None);
        }
        self.lines.unless("grader_prelude", &*grader.prelude, "");
        match checking.checkers() {
            [checker] => {
                self.lines.line("\n[problem.checker]");
                self.tool("checker", checker);
            }
            checkers => {
                for (position, checker) in checkers.iter().enumerate() {
                    self.lines.table("problem.checker");
                    self.tool(&format!("checker{}", position + 1), checker);
                }
            }
        }
        if let Some(interactor) = task.interactor() {
            self.lines.line("\n[problem.interactor]");
            self.tool("interactor", interactor);
        }
        match task {
            Task::Communication(task) => {
                self.lines.unless("processes", task.processes, 1);
                self.lines.unless("channel", task.channel, Channel::Stdio);
                self.lines.unless("checked", task.is_checked, false);
            }
            Task::MultiPass(task) => {
                self.lines.unless("first_pass_only", task.interacts_once, false)
            }
            _ => {}
        }
        if let Some(source) = group_grader {
            self.lines.line("\n[problem.group_grader]");
            self.source(&format!("programs/{name}/group_grader"), source);
        }
        for validator in validators {
            self.lines.table("problem.validator");
            let main = |tool: &Tool| tool.source.files[0].blob == validator.source.files[0].blob;
            self.tool(
                &format!("validator{}", 1 + validators.iter().position(main).unwrap_or(0)),
                validator,
            );
        }
        for (position, generator) in generators.iter().enumerate() {
            self.lines.table("problem.generator");
            self.lines.key("name", &generator.name);
            self.source(&format!("programs/{name}/generator{}", position + 1), &generator.source);
        }
    }

    fn tool(&mut self, role: &str, tool: &Tool) {
        self.source(&format!("programs/{}/{role}", self.problem.name), &tool.source);
        self.lines.key("protocol", tool.protocol);
        self.lines.unless("args", &tool.args[..], &[]);
        self.lines.unless("subtasks", &tool.subtasks[..], &[]);
    }

    fn source(&mut self, folder: &str, source: &Source) {
        let path = |name: &str| format!("{folder}/{name}");
        self.files.extend(source.files.iter().map(|file| (path(&file.name), file.blob.clone())));
        let paths = [path(&source.files[0].name), folder.to_owned()];
        self.lines.one_or_many("source", &paths[..source.files.len().min(2)]);
        self.lines.unless("language", &source.language, &None);
    }

    fn subtask(&mut self, subtask: &Subtask) {
        let subtasks = &self.problem.subtasks;
        let names = |indices: &[usize]| {
            indices.iter().map(|&index| &*subtasks[index].name).collect::<Vec<_>>()
        };
        self.lines.table("problem.subtask");
        self.lines.key("name", &subtask.name);
        self.lines.key("points", Points(subtask.points));
        self.lines.unless("scoring", subtask.scoring, Scoring::Min);
        self.lines.unless("includes", names(&subtask.includes), Vec::new());
        self.lines.unless("requires", names(&subtask.requires), Vec::new());
        let included: HashSet<_> =
            subtask.includes.iter().flat_map(|&index| &subtasks[index].tests).collect();
        let own: Vec<_> =
            subtask.tests.iter().copied().filter(|test| !included.contains(test)).collect();
        self.lines.unless("tests", self.listed(&own), vec![subtask.name.clone()]);
        self.lines.unless("group", &subtask.group, &None);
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
        let before = std::mem::take(self.lines);
        if testdata::is_reserved(&test.name) {
            self.lines.key("input", path("in"));
            answer.iter().for_each(|_| self.lines.key("answer", path("ans")));
        }
        self.lines.unless("weight", test.weight, 1.0);
        // Only a program can give a score for the worth to scale.
        if self.problem.judging_tools().next().is_some() {
            self.lines.unless("worth", test.worth, 1.0);
        }
        self.lines.unless("threshold", test.threshold, None);
        if let Some(comparison) = &test.comparison {
            self.lines.key("compare", comparison.mode);
            self.leniency(comparison);
        }
        self.lines.unless("checker_args", &test.checker_args[..], &[]);
        self.lines.unless("validator_args", &test.validator_args[..], &[]);
        self.lines.unless("args", &test.args[..], &[]);
        if !test.files.is_empty() {
            // Outside testdata/, where a name such as x.in would be taken for a test.
            let folder = format!("files/{}/{}", self.problem.name, test.name);
            for file in &test.files {
                self.files.insert(format!("{folder}/{}", file.name), file.blob.clone());
            }
            self.lines.key("files", folder);
        }
        self.lines.unless("outputs", test.outputs, Outputs::No);
        self.lines.unless("output_name", &test.output_name, &None);
        let Lines(settings) = std::mem::replace(self.lines, before);
        if !settings.is_empty() {
            self.lines.table("problem.test");
            self.lines.key("name", &test.name);
            self.lines.0 += &settings;
        }
        for OwnLimits { language, time, memory_bytes } in &test.limits {
            self.lines.table("problem.test");
            self.lines.key("name", &test.name);
            self.lines.unless("language", language, &None);
            self.lines.unless("time_limit", time.map(|time| time.as_secs_f64()), None);
            let mebibytes = memory_bytes.map(|bytes| bytes as f64 / MIB as f64);
            self.lines.unless("memory_limit", mebibytes, None);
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
        self.lines.table("problem.solution");
        self.source(&folder, &solution.source);
        self.lines.unless("model", solution.model, false);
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
                    let verdicts =
                        if let [only] = verdicts[..] { inline(only) } else { inline(verdicts) };
                    by_subtask.insert(
                        *index,
                        format!("{} = {verdicts}", inline(&self.problem.subtasks[*index].name)),
                    );
                }
                _ => others.push(expectation),
            }
        }
        if !by_subtask.is_empty() {
            let pairs: Vec<_> = by_subtask.into_values().collect();
            self.lines.line(format_args!("expect = {{ {} }}", pairs.join(", ")));
        }
        for Expectation { scope, claim } in others {
            self.lines.table("problem.solution.on");
            match scope {
                Scope::Subtask(index) => {
                    self.lines.key("subtask", &self.problem.subtasks[*index].name)
                }
                Scope::Tests(tests) => self.lines.key("tests", self.listed(tests)),
                Scope::Problem => {}
            }
            self.claim(claim);
        }
    }

    fn claim(&mut self, claim: &Claim) {
        match claim {
            Claim::Score { least, most } if least == most => {
                self.lines.key("score", Points(*least))
            }
            Claim::Score { least, most } => {
                self.lines.key("score", [Points(*least), Points(*most)])
            }
            Claim::Verdict(verdicts) => self.lines.one_or_many("verdict", verdicts),
            Claim::Permitted(verdicts) => self.lines.one_or_many("permitted", verdicts),
            Claim::Required(verdicts) => self.lines.one_or_many("required", verdicts),
            Claim::WarnBelow(least) => self.lines.key("warn_below", Points(*least)),
        }
    }
}
