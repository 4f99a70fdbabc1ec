//! Verdicts and times saved by one check, for a later one to be compared with.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::{Audit, Finding, FindingKind, Trial};
use crate::base::error::{Context, Error, Result};
use crate::base::text::{count, decode};
use crate::problem::{TestResult, Verdict};

const VERSION: u32 = 1;

/// A time has grown if it is this many times the old one, and this much longer too.
const NOISE_FACTOR: f64 = 1.5;
const NOISE_MS: f64 = 50.0;

/// The stored form: by problem, solution and test.
#[derive(Serialize, Deserialize)]
pub(crate) struct Baseline {
    gavel_baseline: u32,
    problems: BTreeMap<String, BTreeMap<String, Runs>>,
}

type Runs = BTreeMap<String, Run>;

#[derive(Serialize, Deserialize)]
struct Run {
    verdict: Verdict,
    cpu_ms: f64,
}

impl Run {
    fn of(test: &TestResult) -> Self {
        Self { verdict: test.verdict, cpu_ms: test.cpu.as_millis() as f64 }
    }
}

impl Baseline {
    pub(crate) fn read(path: &Path) -> Result<Self> {
        let remedy =
            |error: Error| error.remedy("make one with `gavel check --save-baseline FILE`");
        Self::parse(&fs::read(path).cannot_on("read", path).map_err(remedy)?, path)
    }

    /// The baseline that saving to `path` adds to. Any other file there is refused, not replaced.
    pub(crate) fn to_update(path: &Path) -> Result<Self> {
        match fs::metadata(path) {
            Ok(file) if file.len() > 0 => Self::read(path),
            Err(error) if error.kind() != io::ErrorKind::NotFound => {
                Err(error).cannot_on("write", path)
            }
            _ => Ok(Self { gavel_baseline: VERSION, problems: BTreeMap::new() }),
        }
    }

    fn parse(bytes: &[u8], path: &Path) -> Result<Self> {
        #[derive(Deserialize)]
        struct Header {
            gavel_baseline: u32,
        }
        let text = decode(bytes);
        let malformed = |error: serde_json::Error| {
            Error::new(format!("this is not a baseline: {error}"))
                .in_file(path)
                .remedy("name another file, or remove this one and save the baseline again")
        };
        match serde_json::from_str::<Header>(&text).map_err(malformed)?.gavel_baseline {
            VERSION => serde_json::from_str(&text).map_err(malformed),
            other => Err(Error::new(format!("this baseline is of version {other}, not {VERSION}"))
                .in_file(path)
                .remedy("use the gavel that saved it, or a newer one")),
        }
    }

    /// Saves it with the results of `audits`. Whatever they did not judge keeps its old entry.
    pub(crate) fn save(mut self, audits: &[Audit], path: &Path) -> Result<()> {
        for audit in audits.iter().filter(|audit| !audit.incomplete) {
            let solutions = self.problems.entry(audit.problem.name.clone()).or_default();
            solutions.retain(|name, _| audit.trials.iter().any(|trial| trial.name() == name));
            for trial in audit.trials.iter().filter(|trial| is_judged(trial)) {
                let runs = trial.result.tests().map(|test| (test.name.clone(), Run::of(test)));
                solutions.insert(trial.name().to_owned(), runs.collect());
            }
        }
        let json = serde_json::to_string_pretty(&self).cannot("write JSON")? + "\n";
        crate::base::files::replace_with(path, json.as_bytes())
    }

    /// Adds to `audit` what has changed since.
    pub(crate) fn compare(&self, audit: &mut Audit) {
        let differs = |message: &str| Finding::new(FindingKind::BaselineDiffers, message);
        let Some(solutions) = self.problems.get(&audit.problem.name) else {
            return audit.findings.push(differs("the baseline does not have this problem"));
        };
        for trial in audit.trials.iter().filter(|trial| is_judged(trial)) {
            let changes = match solutions.get(trial.name()) {
                Some(runs) => changes(runs, trial),
                None => vec![differs("is not in the baseline")],
            };
            audit
                .findings
                .extend(changes.into_iter().map(|change| change.of_solution(trial.name())));
        }
        for name in solutions.keys().filter(|_| !audit.incomplete) {
            if audit.trials.iter().all(|trial| trial.name() != name) {
                audit.findings.push(differs("is in the baseline, and is gone").of_solution(name));
            }
        }
        let tests: HashSet<_> = audit.problem.tests.iter().map(|test| &test.name).collect();
        let gone: HashSet<_> =
            solutions.values().flat_map(Runs::keys).filter(|name| !tests.contains(name)).collect();
        if let Some(first) = gone.iter().min() {
            let gone = count(gone.len(), "test");
            audit.findings.push(differs(&format!("{gone} of the baseline, such as {first}, went")));
        }
    }
}

fn is_judged(trial: &Trial) -> bool {
    trial.ran() && trial.result.tests().all(|test| test.verdict != Verdict::JudgeError)
}

fn changes(runs: &Runs, trial: &Trial) -> Vec<Finding> {
    let mut seen = HashSet::new();
    let tests = trial.result.tests().filter(|test| seen.insert(&test.name));
    let change = |test: &TestResult| {
        let (name, old, new) = (&test.name, runs.get(&test.name)?, Run::of(test));
        let (kind, from, to) = match (old.verdict, new.verdict) {
            (Verdict::Skipped, _) | (_, Verdict::Skipped) => return None,
            (old, new) if old != new => {
                (FindingKind::VerdictChanged, old.to_string(), new.to_string())
            }
            // A run that was stopped says nothing of how long it would have taken.
            (Verdict::TimeLimit, _) => return None,
            _ if new.cpu_ms > (old.cpu_ms * NOISE_FACTOR).max(old.cpu_ms + NOISE_MS) => {
                (FindingKind::TimeGrew, format!("{} ms", old.cpu_ms), format!("{} ms", new.cpu_ms))
            }
            _ => return None,
        };
        Some(Finding::new(kind, format!("{name} went from {from} to {to}")).on_test(name))
    };
    tests.filter_map(change).collect()
}
