//! One mutant: grading it, searching for an input that it fails, and proving that it does.

use std::cmp::Reverse;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::goal::{Goal, WHOLE, goals};
use super::original::Original;
use crate::base::error::{Error, Result};
use crate::cache::Digest;
use crate::check::Audit;
use crate::problem::Verdict;
use crate::search::{Examiner, FailedTest, LazyProgram, NewInput, input_size};

/// The tests that every mutant meets at once: the smallest so many, up to this size. It meets the
/// others only if it is worth the time.
const QUICK_TESTS: usize = 48;
const QUICK_BYTES: u64 = 32 << 10;

/// A mutant is given up after so many failures that proved nothing.
const MOST_DISMISSED: usize = 4;

pub(super) struct Mutant {
    /// Indices of its solution among the originals, and of its mutation there.
    pub original: usize,
    pub mutation: usize,
    program: LazyProgram,
    /// It is the changed source itself, and not one of many in an executable.
    is_plain: bool,
    /// The goals whose tests it has not failed.
    pub kept: Vec<usize>,
    pub has_met_all_tests: bool,
    /// How many rounds of new inputs it has passed.
    pub rounds: usize,
    /// The names of inputs on which its failure proved nothing.
    dismissed: Vec<String>,
    is_given_up: bool,
    pub evidence: Option<Evidence>,
}

/// A mutant has the points of `goal`, and fails on `input`.
#[derive(Clone)]
pub(super) struct Evidence {
    pub goal: usize,
    pub input: NewInput,
    pub failure: FailedTest,
    /// The input is as small as it will get.
    pub is_shrunk: bool,
}

/// An input, and the goals whose tests could have had it.
pub(super) struct Candidate {
    pub input: NewInput,
    pub goals: Vec<usize>,
}

/// What all mutants of a problem are held to.
pub(super) struct Prover<'a> {
    pub examiner: &'a Examiner<'a>,
    pub goals: Vec<Goal>,
    /// The jury's solutions, each with the goals whose tests it passes.
    solutions: Vec<(LazyProgram, Vec<usize>)>,
    /// The indices of the tests, the smallest first.
    pub by_size: Vec<usize>,
    quick_tests: usize,
    /// How many mutants each test has killed.
    kills: Vec<AtomicUsize>,
}

impl Mutant {
    /// Whether an input could still prove something against it.
    pub(super) fn is_open(&self) -> bool {
        !self.kept.is_empty() && !self.is_given_up && self.evidence.is_none()
    }

    pub(super) fn is_unkilled(&self) -> bool {
        self.kept.contains(&WHOLE)
    }

    /// The goal that `candidate` would show to be too easy for it.
    fn goal_for(&self, candidate: &Candidate) -> Option<usize> {
        let goal = self.kept.iter().copied().find(|goal| candidate.goals.contains(goal));
        goal.filter(|_| !self.dismissed.contains(&candidate.input.test.name))
    }
}

impl<'a> Prover<'a> {
    pub(super) fn new(examiner: &'a Examiner<'a>, audit: &Audit) -> Result<Self> {
        let goals = goals(examiner)?;
        let passing: Vec<_> = goals.iter().map(|goal| audit.passing(&goal.tests)).collect();
        let mut solutions = Vec::new();
        for trial in &audit.trials {
            let passes = |&goal: &usize| passing[goal].iter().any(|it| it.name() == trial.name());
            let Some(kind) = trial.submission.kind.clone() else { continue };
            let program = LazyProgram::new(Digest::of_value(&trial.name()), kind);
            solutions.push((program, (0..goals.len()).filter(passes).collect()));
        }
        let sizes: Vec<_> = examiner.problem.tests.iter().map(input_size).collect();
        let mut by_size: Vec<_> = (0..sizes.len()).collect();
        by_size.sort_by_key(|&test| sizes[test]);
        let small = sizes.iter().filter(|&&size| size <= QUICK_BYTES).count();
        Ok(Self {
            examiner,
            goals,
            solutions,
            quick_tests: small.clamp(2, QUICK_TESTS).min(sizes.len()),
            kills: sizes.iter().map(|_| AtomicUsize::new(0)).collect(),
            by_size,
        })
    }

    /// Grades a new mutant on the quick tests. There is none if it does not compile.
    pub(super) fn admit(
        &self,
        originals: &[Original],
        original: usize,
        mutation: usize,
    ) -> Result<Option<Mutant>> {
        let solution = &originals[original];
        let switched = solution.switched(mutation);
        let mut mutant = Mutant {
            original,
            mutation,
            is_plain: switched.is_none(),
            program: switched.unwrap_or_else(|| solution.plain(mutation)),
            kept: (0..self.goals.len()).collect(),
            has_met_all_tests: self.quick_tests == self.by_size.len(),
            rounds: 0,
            dismissed: Vec::new(),
            is_given_up: false,
            evidence: None,
        };
        let compiles = self.grade(&mut mutant, solution, &self.by_size[..self.quick_tests])?;
        Ok(compiles.then_some(mutant))
    }

    /// Grades it on the tests that are not quick, unless it has met them.
    pub(super) fn grade_on_the_rest(&self, mutant: &mut Mutant, original: &Original) -> Result<()> {
        if !mutant.has_met_all_tests {
            self.grade(mutant, original, &self.by_size[self.quick_tests..])?;
            mutant.has_met_all_tests = true;
        }
        Ok(())
    }

    /// Takes from `mutant` the goals that it loses on `tests`, each at its first failure. The tests
    /// that have killed most go first. Says whether it compiles.
    fn grade(&self, mutant: &mut Mutant, original: &Original, tests: &[usize]) -> Result<bool> {
        let problem = self.examiner.problem;
        let counts_in =
            |goal: usize, test: &usize| self.goals[goal].tests.binary_search(test).is_ok();
        let mut order = tests.to_vec();
        order.retain(|test| mutant.kept.iter().any(|&goal| counts_in(goal, test)));
        order.sort_by_cached_key(|&test| Reverse(self.kills[test].load(Relaxed)));
        let positions =
            |&goal: &usize| (0..order.len()).filter(|&at| counts_in(goal, &order[at])).collect();
        let limited = |&test: &usize| {
            self.examiner.with_less_time(&problem.tests[test], Some(original.times[test]))
        };
        let groups = mutant.kept.iter().map(positions).collect();
        let tests = order.iter().map(limited).collect();
        let Some(failures) = self.examiner.first_failures(&mutant.program, tests, groups, "")?
        else {
            mutant.kept.clear();
            return Ok(false);
        };
        for failure in failures.iter().flatten() {
            if let Some(&test) =
                order.iter().find(|&&test| problem.tests[test].name == failure.name)
            {
                self.kills[test].fetch_add(1, Relaxed);
            }
        }
        let mut failures = failures.iter();
        mutant.kept.retain(|_| failures.next().is_some_and(Option::is_none));
        Ok(true)
    }

    /// Tries it on one round of inputs, until it has passed them or is no longer open.
    pub(super) fn search(
        &self,
        mutant: &mut Mutant,
        original: &Original,
        round: &[Candidate],
    ) -> Result<()> {
        while mutant.is_open() {
            let telling = round.iter().filter(|candidate| mutant.goal_for(candidate).is_some());
            let inputs: Vec<_> = telling.map(|candidate| &candidate.input).collect();
            let time = original.longest_time();
            let Some((input, failure)) =
                self.examiner.first_failure(&mutant.program, &inputs, time, "")?
            else {
                mutant.rounds += 1;
                break;
            };
            if !is_wrong(&failure) {
                // It would use up its time again and again, and being slow proves nothing.
                mutant.is_given_up = true;
                break;
            }
            let candidate = round.iter().find(|it| it.input.test.name == input.test.name);
            self.pursue(mutant, original, candidate.expect("the input is of this round"))?;
        }
        Ok(())
    }

    /// Follows up a failure on `candidate`, which ends as evidence or is dismissed.
    fn pursue(
        &self,
        mutant: &mut Mutant,
        original: &Original,
        candidate: &Candidate,
    ) -> Result<()> {
        self.grade_on_the_rest(mutant, original)?;
        if mutant.goal_for(candidate).is_some() && !mutant.is_plain {
            // Only the source as it will be shown can prove anything.
            mutant.program = original.plain(mutant.mutation);
            self.grade(mutant, original, &self.by_size)?;
            mutant.is_plain = true;
        }
        let Some(goal) = mutant.goal_for(candidate) else { return Ok(()) };
        let mut input = candidate.input.clone();
        input.subtask = self.goals[goal].subtask.unwrap_or(input.subtask);
        mutant.evidence = self.prove(mutant, goal, input)?;
        if mutant.evidence.is_none() {
            mutant.dismissed.push(candidate.input.test.name.clone());
            mutant.is_given_up = mutant.dismissed.len() >= MOST_DISMISSED;
        }
        Ok(())
    }

    /// Evidence, if the mutant is wrong on `input` three times in a row under the real limits, and
    /// every jury solution that passes the tests of `goal` is right on it twice.
    fn prove(&self, mutant: &Mutant, goal: usize, input: NewInput) -> Result<Option<Evidence>> {
        let fails = |program, occasion| {
            let failure = self.examiner.first_failure(program, &[&input], None, occasion)?;
            Ok::<_, Error>(failure.map(|(_, failure)| failure))
        };
        let mut last = None;
        for occasion in ["first", "second", "third"] {
            last = fails(&mutant.program, occasion)?.filter(is_wrong);
            if last.is_none() {
                return Ok(None);
            }
        }
        for (solution, _) in self.solutions.iter().filter(|(_, goals)| goals.contains(&goal)) {
            if fails(solution, "first")?.is_some() || fails(solution, "second")?.is_some() {
                return Ok(None);
            }
        }
        Ok(last.map(|failure| Evidence { goal, input, failure, is_shrunk: false }))
    }

    /// Better evidence than the mutant has: one of the inputs of `others`, or its own made smaller.
    pub(super) fn improve(
        &self,
        mutant: &Mutant,
        original: &Original,
        evidence: &Evidence,
        others: &[Evidence],
    ) -> Result<Option<Evidence>> {
        let fails = |input: &NewInput| {
            let time = original.longest_time();
            let failure = self.examiner.first_failure(&mutant.program, &[input], time, "")?;
            Ok(failure.is_some_and(|(_, failure)| is_wrong(&failure)))
        };
        for other in others.iter().filter(|other| other.goal == evidence.goal) {
            if other.input.bytes <= 2 * evidence.input.bytes
                && fails(&other.input)?
                && let Some(shared) = self.prove(mutant, evidence.goal, other.input.clone())?
            {
                return Ok(Some(shared));
            }
        }
        self.prove(mutant, evidence.goal, self.examiner.shrink(evidence.input.clone(), &fails)?)
    }
}

/// Whether no faster machine or wider limit would save it.
fn is_wrong(failure: &FailedTest) -> bool {
    matches!(failure.verdict, Verdict::WrongAnswer | Verdict::RuntimeError | Verdict::Partial)
}
