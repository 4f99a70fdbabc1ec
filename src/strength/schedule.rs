//! The order of the work on mutants, so that whenever the time runs out, it has been well spent.
//!
//! Each step grades a few new mutants, makes a few new inputs, and takes every survivor a little
//! further through them. Steps are counted and not timed, so a seed always gives the same ones.

use std::collections::VecDeque;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use super::goal::WHOLE;
use super::mutant::{Candidate, Evidence, Mutant, Prover};
use super::original::Original;
use super::right_solutions;
use crate::base::error::Result;
use crate::base::sync::lock;
use crate::base::text::count;
use crate::check::{Audit, Finding, FindingKind, MutantCounts, Proof, Survivor};
use crate::search::{Examiner, NewInput, ROUND, SearchOptions, Supply};

const MUTANTS_PER_STEP: usize = 32;
const ROUNDS_PER_STEP: usize = 2;

/// A survivor of so many rounds meets the larger tests, which may yet kill it.
const ROUNDS_BEFORE_ALL_TESTS: usize = 8;

/// So many of the problem's own tests join each round, to be tried in subtasks that lack them.
const TESTS_PER_ROUND: usize = 8;
const LARGEST_BORROWED: u64 = 2 << 20;

/// With fewer builds to come or less time left, building the precompiled header would not pay.
const BUILDS_FOR_HEADER: usize = 4;
const TIME_FOR_HEADER: Duration = Duration::from_secs(10);

pub(super) struct Schedule<'a> {
    prover: Prover<'a>,
    supply: Supply<'a>,
    originals: Vec<Original<'a>>,
    /// The solution and the mutation of each mutant that is yet to be graded.
    waiting: VecDeque<(usize, usize)>,
    mutants: Vec<Mutant>,
    rounds: Vec<Vec<Candidate>>,
    inputs: usize,
    /// From then on, shrinking a proof goes before looking for more.
    nearly_over: Instant,
    listener: &'a (dyn Fn(MutantCounts) + Sync),
}

#[derive(Default)]
pub(super) struct MutantResults {
    pub counts: MutantCounts,
    pub findings: Vec<Finding>,
    /// Why it could not do all that it usually does.
    pub note: Option<String>,
}

impl<'a> Schedule<'a> {
    pub(super) fn new(
        examiner: &'a Examiner<'a>,
        audit: &'a Audit,
        search: SearchOptions<'a>,
        deadline: Instant,
        listener: &'a (dyn Fn(MutantCounts) + Sync),
    ) -> Result<Self> {
        let mut right = right_solutions(audit);
        right.retain(|_| !audit.problem.task.is_output_only() && !audit.problem.tests.is_empty());
        let originals: Vec<_> =
            right.into_iter().filter_map(|trial| Original::of(&audit.problem, trial)).collect();
        let mut waiting = VecDeque::new();
        for (index, original) in originals.iter().enumerate() {
            waiting.extend((0..original.mutations.len()).map(|mutation| (index, mutation)));
        }
        Ok(Self {
            prover: Prover::new(examiner, audit)?,
            supply: Supply::new(examiner, search)?,
            originals,
            waiting,
            mutants: Vec::new(),
            rounds: Vec::new(),
            inputs: 0,
            nearly_over: deadline - search.time / 4,
            listener,
        })
    }

    /// Goes on until every survivor has met all the tests and so many new `inputs`, or the harness is
    /// interrupted.
    pub(super) fn run(mut self, inputs: usize) -> Result<MutantResults> {
        let last_round = if self.supply.is_empty() { 0 } else { inputs.div_ceil(ROUND) };
        let complete = match self.take_steps(last_round) {
            Err(_) if self.prover.examiner.harness().is_interrupted() => false,
            ended => ended.map(|()| true)?,
        };
        let counts = MutantCounts { complete, ..self.counts() };
        let note = if self.originals.is_empty() {
            Some("there are no mutants without a right solution in C, C++ or Python")
        } else if self.supply.is_empty() && counts.undecided > 0 {
            Some("no survivor can be proven wrong without a validator or a generator")
        } else {
            None
        };
        Ok(MutantResults { counts, findings: self.findings()?, note: note.map(String::from) })
    }

    fn take_steps(&mut self, last_round: usize) -> Result<()> {
        loop {
            (self.listener)(self.counts());
            self.admit()?;
            let has_work = |mutant: &Mutant| {
                mutant.is_open() && mutant.rounds < last_round
                    || mutant.is_unkilled() && !mutant.has_met_all_tests
            };
            if self.waiting.is_empty() && !self.mutants.iter().any(has_work) {
                return Ok(());
            }
            let open = self.mutants.iter().filter(|mutant| mutant.is_open());
            let wanted = open.map(|mutant| mutant.rounds + ROUNDS_PER_STEP).max().unwrap_or(0);
            while self.rounds.len() < wanted.min(last_round) {
                self.add_round()?;
            }
            (self.listener)(self.counts());
            self.advance(last_round)?;
            self.shrink_proofs()?;
        }
    }

    /// The first ends before the precompiled header is wanted, so that a short search shows something.
    fn next_batch(&mut self) -> Vec<(usize, usize)> {
        let needs_build =
            |&(original, mutation): &(usize, usize)| self.originals[original].needs_build(mutation);
        let builds: Vec<_> =
            (0..self.waiting.len()).filter(|&at| needs_build(&self.waiting[at])).collect();
        let mut length = MUTANTS_PER_STEP.min(self.waiting.len());
        if self.mutants.is_empty() {
            length = length.min(builds.get(1).copied().unwrap_or(length));
        } else if builds.len() >= BUILDS_FOR_HEADER
            && Instant::now() + TIME_FOR_HEADER < self.nearly_over
        {
            self.prover.examiner.harness().expect_many();
        }
        self.waiting.drain(..length).collect()
    }

    fn admit(&mut self) -> Result<()> {
        let examiner = self.prover.examiner;
        let batch = self.next_batch();
        for &(original, _) in batch.iter().filter(|(_, mutation)| *mutation == 0) {
            let smallest = &examiner.problem.tests[self.prover.by_size[0]];
            self.originals[original].build_switched(examiner, smallest)?;
        }
        let admitted = examiner.harness().map_in_parallel(&batch, |&(original, mutation)| {
            self.prover.admit(&self.originals, original, mutation)
        });
        // Those that were graded count, even if the time ran out for others.
        let mut ended = Ok(());
        for mutant in admitted {
            match mutant {
                Ok(mutant) => self.mutants.extend(mutant),
                Err(error) => ended = ended.and(Err(error)),
            }
        }
        ended
    }

    fn add_round(&mut self) -> Result<()> {
        let Prover { examiner, goals, by_size, .. } = &self.prover;
        let new = self.supply.round()?;
        self.inputs += new.len();
        let mut inputs: Vec<_> = new.into_iter().map(|input| (input, None)).collect();
        for &index in by_size.iter().skip(self.rounds.len() * TESTS_PER_ROUND).take(TESTS_PER_ROUND)
        {
            let input = NewInput::of_test(examiner.problem, index, 0);
            if input.bytes <= LARGEST_BORROWED && input.test.files.is_empty() {
                inputs.push((input, Some(index)));
            }
        }
        inputs.sort_by_key(|(input, _)| input.bytes);
        let round = examiner.harness().map_in_parallel(&inputs, |(input, own_test)| {
            let mut fitting = Vec::new();
            for (index, goal) in goals.iter().enumerate() {
                let is_new = own_test.is_none_or(|test| !goal.tests.contains(&test));
                if is_new
                    && goal.subtask.map_or(Ok(true), |subtask| examiner.fits(input, subtask))?
                {
                    fitting.push(index);
                }
            }
            Ok(Candidate { input: input.clone(), goals: fitting })
        });
        self.rounds.push(round.into_iter().collect::<Result<_>>()?);
        Ok(())
    }

    /// Takes each survivor through its next rounds.
    fn advance(&mut self, last_round: usize) -> Result<()> {
        let Self { prover, originals, rounds, nearly_over, .. } = self;
        let has_proof = AtomicBool::new(false);
        let mutants: Vec<_> = self.mutants.iter_mut().map(Mutex::new).collect();
        let advanced = prover.examiner.harness().map_in_parallel(&mutants, |mutant| {
            let mutant = &mut **lock(mutant);
            let original = &originals[mutant.original];
            if mutant.evidence.is_some() || has_proof.load(Relaxed) && Instant::now() > *nearly_over
            {
                return Ok(());
            }
            for round in rounds.iter().skip(mutant.rounds).take(ROUNDS_PER_STEP) {
                prover.search(mutant, original, round)?;
            }
            let is_due =
                !mutant.is_open() || mutant.rounds >= last_round.min(ROUNDS_BEFORE_ALL_TESTS);
            if is_due && mutant.is_unkilled() {
                prover.grade_on_the_rest(mutant, original)?;
            }
            has_proof.fetch_or(mutant.evidence.is_some(), Relaxed);
            Ok(())
        });
        advanced.into_iter().collect()
    }

    /// One after the other, so that a mutant can share the input of an earlier one.
    fn shrink_proofs(&mut self) -> Result<()> {
        for index in 0..self.mutants.len() {
            let mutant = &self.mutants[index];
            let Some(evidence) = mutant.evidence.as_ref().filter(|it| !it.is_shrunk) else {
                continue;
            };
            let mut others: Vec<_> =
                self.groups().into_iter().map(|group| group.0.clone()).collect();
            others.retain(|other| other.is_shrunk);
            let original = &self.originals[mutant.original];
            let better = self.prover.improve(mutant, original, evidence, &others)?;
            let best = better.unwrap_or_else(|| evidence.clone());
            self.mutants[index].evidence = Some(Evidence { is_shrunk: true, ..best });
        }
        Ok(())
    }

    fn counts(&self) -> MutantCounts {
        let mut counts = MutantCounts { inputs: self.inputs, ..MutantCounts::default() };
        for mutant in &self.mutants {
            counts.tried += 1;
            match (&mutant.evidence, mutant.is_unkilled()) {
                (Some(_), _) => counts.proven += 1,
                (None, true) => counts.undecided += 1,
                (None, false) => counts.killed += 1,
            }
        }
        counts
    }

    /// The proven mutants, by their goal and input. Those of the whole problem come first.
    fn groups(&self) -> Vec<(&Evidence, Vec<&Mutant>)> {
        let mut groups: Vec<(&Evidence, Vec<&Mutant>)> = Vec::new();
        for mutant in &self.mutants {
            let Some(evidence) = &mutant.evidence else { continue };
            let is_same = |other: &Evidence| {
                other.goal == evidence.goal && other.input.test.name == evidence.input.test.name
            };
            match groups.iter_mut().find(|(other, _)| is_same(other)) {
                Some((_, mutants)) => mutants.push(mutant),
                None => groups.push((evidence, vec![mutant])),
            }
        }
        groups.sort_by_key(|(evidence, _)| (evidence.goal, evidence.input.bytes));
        groups
    }

    fn findings(&self) -> Result<Vec<Finding>> {
        let subtasks = &self.prover.examiner.problem.subtasks;
        let mut findings = Vec::new();
        for (evidence, mutants) in self.groups() {
            let survivors: Vec<_> =
                mutants.into_iter().filter_map(|it| self.survivor(it)).collect();
            let subtask = self.prover.goals[evidence.goal].subtask.map(|it| &subtasks[it].name);
            let (s, es) = if survivors.len() == 1 { ("s", "es") } else { ("", "") };
            let passed = match subtask {
                Some(name) => format!("keep{s} the points of subtask {name}"),
                None => format!("pass{es} every test"),
            };
            let there = if evidence.goal == WHOLE {
                "a valid input"
            } else {
                "an input that is valid there"
            };
            let message =
                format!("{} {passed}, but fail{s} on {there}", count(survivors.len(), "mutant"));
            let finding =
                Finding::new(FindingKind::WeakTests, message).of_solution(&survivors[0].solution);
            let proof = Some(Box::new(Proof { test: evidence.input.read()?, survivors }));
            findings.push(Finding { subtask: subtask.cloned(), proof, ..finding });
        }
        Ok(findings)
    }

    fn survivor(&self, mutant: &Mutant) -> Option<Survivor> {
        let original = &self.originals[mutant.original];
        let failure = &mutant.evidence.as_ref()?.failure;
        Some(Survivor {
            solution: original.name.into(),
            lines: original.mutations[mutant.mutation].changed_lines(&original.text),
            verdict: failure.verdict,
            message: failure.message.clone(),
        })
    }
}
