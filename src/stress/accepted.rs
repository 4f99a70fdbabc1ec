//! `gavel stress --accepted`: inputs that break a contest's submissions with full marks.

use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use super::solver;
use crate::base::error::{Error, Result};
use crate::cache::{Cache, Digest};
use crate::grade::{Harness, Job, Listener, Prepared, ProgramKind, Reuse};
use crate::intake::Entry;
use crate::problem::{Problem, Verdict};
use crate::search::{
    Examiner, FailedTest, LazyProgram, NewInput, NewTest, SearchOptions, Subject, Supply, within,
};

/// Shrinking all of a problem's inputs may take this long, or as long as its search.
const SHRINKING_TIME: Duration = Duration::from_secs(10);

/// What the search of one problem came to.
pub(crate) struct ProblemSearch<'a> {
    pub problem: &'a Problem,
    /// How many submissions have full marks.
    pub accepted: usize,
    /// The valid inputs that they were tried on.
    pub tried: usize,
    pub breakages: Vec<Breakage<'a>>,
    /// What makes the search weaker than it seems, such as a submission that could not be graded.
    pub warnings: Vec<String>,
    /// Why there was no search.
    pub obstacle: Option<Error>,
}

/// An input, and the submissions that it breaks.
pub(crate) struct Breakage<'a> {
    pub test: NewTest,
    pub broken: Vec<Broken<'a>>,
}

pub(crate) struct Broken<'a> {
    pub entry: &'a Entry,
    pub verdict: Verdict,
    pub message: String,
}

/// Submissions that are the same program.
struct AcceptedSource<'a> {
    program: LazyProgram,
    entries: Vec<&'a Entry>,
    finding: Option<(NewInput, FailedTest)>,
}

/// How to search.
pub(crate) struct AcceptedSearch<'a> {
    pub harness: &'a Harness,
    pub cache: &'a Cache,
    /// The time is for all problems together. Grading, building and shrinking do not count.
    pub options: SearchOptions<'a>,
    pub on_grading: Listener<'a>,
    /// Hears the problem, how many inputs were tried, and how many submissions are broken.
    pub on_searching: &'a (dyn Fn(&str, usize, usize) + Sync),
}

impl AcceptedSearch<'_> {
    /// `problems` are those to search, each with its submissions.
    pub(crate) fn run<'a>(
        &self,
        problems: &[(&'a Problem, Vec<&'a Entry>)],
    ) -> Result<Vec<ProblemSearch<'a>>> {
        let mut graded = Vec::new();
        for (problem, entries) in problems {
            let prepared = self.harness.prepare(Problem::clone(problem), self.on_grading)?;
            let mut unjudged = Vec::new();
            let sources = self.full_marks(&prepared, entries, &mut unjudged)?;
            graded.push((*problem, prepared, unjudged, sources));
        }
        let mut problems_left = graded.iter().filter(|(.., sources)| !sources.is_empty()).count();
        let mut time_left = self.options.time;
        let mut searches = Vec::new();
        for (problem, prepared, unjudged, mut sources) in graded {
            let accepted = sources.iter().map(|source| source.entries.len()).sum();
            let mut search = ProblemSearch {
                problem,
                accepted,
                tried: 0,
                breakages: Vec::new(),
                warnings: unjudged,
                obstacle: None,
            };
            if accepted > 0 {
                let time = time_left / problems_left as u32;
                problems_left -= 1;
                match self.search(&mut search, &prepared, &mut sources, time) {
                    Ok(used) => time_left = time_left.saturating_sub(used.min(time)),
                    Err(error) if self.harness.is_interrupted() => return Err(error),
                    Err(error) => search.obstacle = Some(error),
                }
            }
            searches.push(search);
        }
        Ok(searches)
    }

    /// Grades `entries`, and builds those that get full marks.
    fn full_marks<'a>(
        &self,
        problem: &Arc<Prepared>,
        entries: &[&'a Entry],
        unjudged: &mut Vec<String>,
    ) -> Result<Vec<AcceptedSource<'a>>> {
        let harness = self.harness;
        let jobs: Vec<_> =
            entries.iter().map(|entry| Job::new(problem, entry.submission.clone())).collect();
        let (results, _) = harness.grade_all(harness, jobs.clone(), self.on_grading)?;
        let mut sources: Vec<AcceptedSource> = Vec::new();
        for ((entry, job), result) in entries.iter().zip(&jobs).zip(results) {
            let result =
                result.filter(|_| !harness.is_interrupted()).ok_or_else(Error::interrupted)?;
            if result.verdict == Verdict::JudgeError {
                let cause = result.first_failure().map_or(&result.message, |test| &test.message);
                unjudged
                    .push(format!("{} could not be graded, and is not tried: {cause}", entry.file));
                continue;
            }
            // A sample that gives no points may be failed.
            let is_full = result.verdict == Verdict::Accepted
                || problem.has_full_score()
                    && result.max_score > 0.0
                    && result.score >= result.max_score;
            let Some(kind) = entry.submission.kind.as_ref().filter(|_| is_full) else { continue };
            let digest = job.digest(harness)?;
            match sources.iter_mut().find(|source| source.program.digest == digest) {
                Some(same) => same.entries.push(entry),
                None => {
                    let program = self.built(problem, digest, kind)?;
                    sources.push(AcceptedSource { program, entries: vec![entry], finding: None });
                }
            }
        }
        Ok(sources)
    }

    /// Builds a program now, so that the other submissions are hidden from it and the search's clock
    /// does not run.
    fn built(&self, problem: &Problem, digest: Digest, kind: &ProgramKind) -> Result<LazyProgram> {
        let program =
            self.harness.with_worker(|worker| self.harness.build_program(worker, problem, kind));
        let program =
            program.map_err(|failure| failure.of_jury("a program that compiled before"))?;
        Ok(LazyProgram::new(digest, ProgramKind::Built(Arc::new(program))))
    }

    /// Fills in `search`, and says how much of `time` that took.
    fn search<'a>(
        &self,
        search: &mut ProblemSearch<'a>,
        prepared: &Arc<Prepared>,
        sources: &mut [AcceptedSource<'a>],
        time: Duration,
    ) -> Result<Duration> {
        let (solver, submission) = solver(prepared)?;
        let digest = Job::new(prepared, submission.clone()).digest(self.harness)?;
        let model =
            self.built(prepared, digest, &submission.kind.unwrap_or(ProgramKind::Builtin))?;
        let subject = Subject {
            cache: self.cache,
            loaded: search.problem,
            problem: prepared,
            solver,
            key: Some(Digest::of_value(&("accepted", digest, self.options.seed))),
            reuse: Reuse::On,
            runs: Mutex::default(),
        };
        let examiner = Examiner::new(self.harness, &subject)?;
        let mut supply = Supply::new(&examiner, self.options)?;
        if supply.is_empty() {
            let cause =
                format!("{} has no generator, and no validator for changed tests", prepared.name);
            return Err(Error::new(cause).remedy("add a [[problem.generator]] or a `validator`"));
        }
        // The first round goes before the clock, so that building generators costs no time.
        let mut round = supply.round()?;
        let start = Instant::now();
        loop {
            search.tried += round.len();
            let inputs: Vec<_> = round.iter().collect();
            let unbroken: Vec<_> = sources.iter().filter(|it| it.finding.is_none()).collect();
            let findings = self.harness.map_in_parallel(&unbroken, |source| {
                confirmed_failure(&examiner, &model, &source.program, inputs.clone())
            });
            for (source, finding) in
                sources.iter_mut().filter(|it| it.finding.is_none()).zip(findings)
            {
                source.finding = finding?;
            }
            let broken =
                sources.iter().filter(|it| it.finding.is_some()).map(|it| it.entries.len()).sum();
            (self.on_searching)(&prepared.name, search.tried, broken);
            if broken == search.accepted || start.elapsed() >= time {
                break;
            }
            round = supply.round()?;
        }
        let used = start.elapsed();
        search.warnings.extend(
            supply
                .first_fault
                .map(|fault| format!("{}: some inputs could not be made: {fault}", prepared.name)),
        );
        if search.tried == 0 {
            return Err(Error::new(format!("no valid input could be made for {}", prepared.name))
                .remedy("`gavel stress` on one program says what is wrong with the generator"));
        }
        search.breakages = self.shrink(&subject, &model, sources, time.max(SHRINKING_TIME))?;
        Ok(used)
    }

    /// Gives each broken source the input of an earlier one, or else its own made smaller.
    fn shrink<'a>(
        &self,
        subject: &Subject,
        model: &LazyProgram,
        sources: &[AcceptedSource<'a>],
        time: Duration,
    ) -> Result<Vec<Breakage<'a>>> {
        let with_findings: Vec<_> =
            sources.iter().filter_map(|it| Some((it, it.finding.as_ref()?))).collect();
        let mut better = Vec::new();
        within(self.harness, time, |harness| {
            let examiner = Examiner::new(harness, subject)?;
            let mut smallest: Vec<NewInput> = Vec::new();
            for (AcceptedSource { program, .. }, (input, failure)) in &with_findings {
                let fails = |input: &NewInput| {
                    let again = examiner.first_failure(program, &[input], None, "")?;
                    Ok(again.is_some_and(|(_, again)| again.verdict == failure.verdict))
                };
                let mut finding = None;
                // Each step with a slow program would cost a whole time limit.
                if failure.verdict != Verdict::TimeLimit {
                    finding =
                        confirmed_failure(&examiner, model, program, smallest.iter().collect())?;
                    if finding.is_none() {
                        let small = examiner.shrink(input.clone(), &fails)?;
                        finding = confirmed_failure(&examiner, model, program, vec![&small])?;
                        smallest.extend(finding.as_ref().map(|_| small));
                    }
                }
                better.push(
                    finding
                        .map(|(input, failure)| input.read().map(|test| (test, failure)))
                        .transpose()?,
                );
            }
            Ok(())
        })?;
        let mut better = better.into_iter();
        let mut breakages: Vec<Breakage> = Vec::new();
        for (source, (input, failure)) in with_findings {
            let (test, FailedTest { verdict, message, .. }) = match better.next().flatten() {
                Some(finding) => finding,
                None => (input.read()?, failure.clone()),
            };
            let broken = source.entries.iter().map(|entry| Broken {
                entry,
                verdict,
                message: message.clone(),
            });
            match breakages.iter_mut().find(|breakage| breakage.test == test) {
                Some(breakage) => breakage.broken.extend(broken),
                None => breakages.push(Breakage { test, broken: broken.collect() }),
            }
        }
        Ok(breakages)
    }
}

/// The first of `inputs` that `program` fails twice, and that the model passes within the limits.
fn confirmed_failure(
    examiner: &Examiner,
    model: &LazyProgram,
    program: &LazyProgram,
    mut inputs: Vec<&NewInput>,
) -> Result<Option<(NewInput, FailedTest)>> {
    while let Some((input, failure)) = examiner.first_failure(program, &inputs, None, "")? {
        let again = examiner.first_failure(program, &[input], None, "again")?;
        if failure.verdict != Verdict::JudgeError
            && again.is_some_and(|(_, again)| again.verdict == failure.verdict)
            && examiner.first_failure(model, &[input], None, "")?.is_none()
        {
            return Ok(Some((input.clone(), failure)));
        }
        inputs =
            inputs.into_iter().skip_while(|it| it.test.name != input.test.name).skip(1).collect();
    }
    Ok(None)
}
