//! What a submission's folder and the comments in it expect of it, in gavel's terms.

use std::collections::{BTreeSet, HashSet};

use super::legacy;
use super::package::Package;
use super::subtasks::TestsByName;
use super::tree::{DataItem, Folder};
use crate::base::error::Result;
use crate::base::text::decode;
use crate::package::common::place::Place;
use crate::package::common::reading::Loader;
use crate::package::common::verdicts::{CRASH, FAILING, RIGHT, WRONG, of_problem};
use crate::problem::{Acceptance, Claim, Expectation, Problem, Scope, Solution, Verdict};

/// The least difference that tells a partial score from none and from a full one.
const MARGIN: f64 = 0.01;

type Names = Option<Vec<String>>;

pub(super) struct Labels<'a> {
    pub package: &'a Package<'a>,
    pub root: &'a Folder,
    pub tests: &'a TestsByName<'a>,
    pub problem: &'a Problem,
}

/// The verdicts that the folder `label` permits on every test, and those that it requires on one.
pub(super) fn promise(label: &str) -> (Names, Names) {
    let (permitted, required) = match label {
        "accepted" => ("AC", ""),
        "rejected" => ("", "RTE TLE WA"),
        "wrong_answer" => ("AC WA", "WA"),
        "time_limit_exceeded" => ("AC TLE", "TLE"),
        "run_time_error" | "runtime_error" => ("AC RTE", "RTE"),
        "brute_force" => ("AC RTE TLE", "RTE TLE"),
        _ => ("", ""),
    };
    let list =
        |names: &str| (!names.is_empty()).then(|| names.split(' ').map(String::from).collect());
    (list(permitted), list(required))
}

impl Labels<'_> {
    /// What the legacy format expects by a submission's folder, unless `submissions.yaml` has
    /// overruled that, and what comments in it add.
    pub(super) fn add_legacy_expectations(
        &self,
        label: &str,
        is_overruled: bool,
        solution: &mut Solution,
        loader: &mut Loader,
    ) -> Result<()> {
        let text = decode(&solution.source.files[0].blob.read()?);
        let file = self.package.folder.join(&solution.name);
        let metadata = &self.package.metadata;
        if let Some(names) = words_after("@EXPECTED_RESULTS@:", &text) {
            solution.expectations = vec![of_problem(Claim::Verdict(self.verdicts(&file, &names)?))];
        } else if label == "partially_accepted" && metadata.is("scoring") {
            solution.expectations.extend(self.partially_accepted().into_iter().map(of_problem));
        } else if metadata.is_legacy() && !is_overruled {
            solution.expectations.extend(match label {
                "accepted" => self.accepted(),
                _ => Vec::from_iter(self.rejected(label, &file)?.map(of_problem)),
            });
        }
        let Some(grades) = words_after("@EXPECTED_GRADES@", &text) else { return Ok(()) };
        let subtasks = &self.problem.subtasks;
        let groups: Vec<_> =
            (0..subtasks.len()).filter(|&at| subtasks[at].name != "sample").collect();
        if grades.len() != groups.len() {
            let name = self.package.name;
            loader.note(format!(
                "{name}: @EXPECTED_GRADES@ is not checked where it does not have one verdict for each subtask"
            ));
            return Ok(());
        }
        for (subtask, grade) in groups.into_iter().zip(grades) {
            let claim = Claim::Verdict(self.verdicts(&file, &[grade])?);
            solution.expectations.push(Expectation { scope: Scope::Subtask(subtask), claim });
        }
        Ok(())
    }

    /// The top group must be accepted. As in problemtools, a score that is not full is a warning.
    fn accepted(&self) -> Vec<Expectation> {
        let mut expectations = Vec::new();
        if self.forgives() {
            let strict = self.unforgiven_tests();
            if !strict.is_empty() {
                let claim = Claim::Permitted(self.right().to_vec());
                expectations.push(Expectation { scope: Scope::Tests(strict), claim });
            }
            expectations
                .push(of_problem(Claim::Score { least: self.least_score(), most: f64::INFINITY }));
        } else {
            expectations.push(of_problem(Claim::Verdict(self.right().to_vec())));
        }
        if let Some(full) = self.full_score().filter(|_| self.forgives() || self.validator_scores())
        {
            expectations.push(of_problem(Claim::WarnBelow(full)));
        }
        expectations
    }

    /// The top group must be accepted, with less than the best score.
    fn partially_accepted(&self) -> Vec<Claim> {
        if self.problem.score_rules.minimised {
            let least = legacy::bottom_of_range(self.root).map_or(0.0, |best| best + MARGIN);
            return vec![
                Claim::Verdict(RIGHT.to_vec()),
                Claim::Score { least, most: f64::INFINITY },
            ];
        }
        let least = self.least_score();
        let most = self.full_score().map_or(f64::INFINITY, |full| (full - MARGIN).max(least));
        let mut claims = vec![Claim::Score { least, most }];
        // Where no points are needed, only the verdicts tell it from a rejected one.
        if least == 0.0
            && !self.root.any(&|folder| legacy::acceptance(folder) == Acceptance::Always)
        {
            let right = self.right().to_vec();
            let is_strict = self.package.metadata.is_legacy()
                && !self.forgives()
                && self.problem.group_grader.is_none();
            claims.push(if is_strict { Claim::Verdict(right) } else { Claim::Required(right) });
        }
        claims
    }

    fn rejected(&self, label: &str, file: &Place) -> Result<Option<Claim>> {
        let (_, Some(names)) = promise(label) else { return Ok(None) };
        let verdicts = self.verdicts(file, &names)?;
        // Where testing goes on after a failure, the first one need not give the verdict.
        let goes_on =
            self.package.metadata.is("scoring") || self.root.any(&|folder| !legacy::stops(folder));
        Ok(Some(if goes_on { Claim::Required(verdicts) } else { Claim::Verdict(verdicts) }))
    }

    /// Whether some group is accepted although a member of it is not.
    fn forgives(&self) -> bool {
        self.package.metadata.is("scoring")
            && self.root.any(&|folder| legacy::acceptance(folder) != Acceptance::All)
    }

    /// The tests with no such group above them.
    fn unforgiven_tests(&self) -> Vec<usize> {
        let mut names = HashSet::new();
        let mut folders = vec![self.root];
        while let Some(folder) = folders.pop() {
            for entry in
                folder.entries.iter().filter(|_| legacy::acceptance(folder) == Acceptance::All)
            {
                match entry {
                    DataItem::Case(case) => _ = names.insert(&*case.name),
                    DataItem::Folder(inner) => folders.push(inner),
                }
            }
        }
        let tests = self.tests.iter().filter(|(name, _)| names.contains(name));
        Vec::from_iter(tests.map(|&(_, test)| test).collect::<BTreeSet<_>>())
    }

    /// With which the top group can be accepted.
    fn least_score(&self) -> f64 {
        let ignores_samples = legacy::has_flag(self.root, "ignore_sample");
        let has_free_group = self.problem.subtasks.iter().any(|subtask| {
            let is_sample = subtask.name == "sample";
            let counts =
                !is_sample || !ignores_samples && legacy::acceptance(self.root) == Acceptance::Any;
            subtask.points == 0.0 && counts
        });
        let may_be_zero = self.validator_scores()
            || self.forgives() && has_free_group
            || self.root.any(&|folder| legacy::acceptance(folder) == Acceptance::Always);
        if may_be_zero { 0.0 } else { MARGIN }
    }

    fn full_score(&self) -> Option<f64> {
        self.problem.has_full_score().then(|| self.problem.max_score())
    }

    /// What Kattis calls accepted: a test that earns a part of its points is, too.
    fn right(&self) -> &'static [Verdict] {
        if self.validator_scores() { &[Verdict::Accepted, Verdict::Partial] } else { RIGHT }
    }

    /// The verdicts that Kattis or DOMjudge call by `names`, in `file`.
    pub(super) fn verdicts(&self, file: &Place, names: &[String]) -> Result<Vec<Verdict>> {
        let mut verdicts = Vec::new();
        for name in names {
            let meant = match &*name.to_ascii_uppercase().replace('_', "-") {
                "AC" | "CORRECT" | "ACCEPTED" => self.right(),
                "WA" | "WRONG-ANSWER" | "NO-OUTPUT" | "OLE" | "OUTPUT-LIMIT"
                | "PRESENTATION-ERROR" => WRONG,
                // Problemtools lets a program that prints without end run out of time.
                "TLE" | "TIMELIMIT" | "TIME-LIMIT-EXCEEDED" => {
                    &[Verdict::TimeLimit, Verdict::OutputLimit]
                }
                "RTE" | "MLE" | "RUN-ERROR" | "RUN-TIME-ERROR" | "MEMORY-LIMIT" => CRASH,
                "REJECTED" => FAILING,
                "CE" | "COMPILER-ERROR" => &[Verdict::CompileError],
                _ => {
                    let error = file.error(format!("`{name}` is not a verdict"));
                    return Err(error.remedy("use AC, WA, TLE or RTE"));
                }
            };
            for verdict in meant {
                if !verdicts.contains(verdict) {
                    verdicts.push(*verdict);
                }
            }
        }
        Ok(verdicts)
    }

    fn validator_scores(&self) -> bool {
        self.problem.score_rules.unbounded
            || self.problem.group_grader.is_some()
            || self.problem.tests.iter().any(|test| test.worth != 1.0)
    }
}

/// The words on the rest of the line that has `tag`.
fn words_after(tag: &str, text: &str) -> Option<Vec<String>> {
    let line = text.split_once(tag)?.1.lines().next()?;
    let words = line.split(|c: char| !c.is_ascii_alphabetic() && !"-_".contains(c));
    Some(words.filter(|word| word.contains(char::is_alphabetic)).map(String::from).collect())
}
