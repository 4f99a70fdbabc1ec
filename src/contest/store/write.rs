//! Filing results and scores, each in one transaction.

use std::collections::HashSet;
use std::time::Duration;

use rusqlite::{Connection, Params, params};

use super::Store;
use crate::base::error::Result;
use crate::cache::Digest;
use crate::contest::changes::SettledScores;
use crate::problem::SubmissionResult;

impl Store {
    /// Files a result, in place of any other with this fingerprint.
    pub(crate) fn keep(
        &self,
        fingerprint: Digest,
        result: &SubmissionResult,
        worker: Option<&str>,
    ) -> Result<()> {
        self.write(|db| {
            let fingerprint = fingerprint.to_string();
            run(db, "DELETE FROM results WHERE fingerprint = ?", [&fingerprint])?;
            let SubmissionResult { verdict, score, message, sandboxed, .. } = result;
            let sql =
                "INSERT INTO results (fingerprint, verdict, score, message, sandboxed, worker)
                       VALUES (?, ?, ?, ?, ?, ?)";
            run(db, sql, (fingerprint, verdict.code(), score, message, sandboxed, worker))?;
            let id = db.last_insert_rowid();
            for (subtask, position) in result.subtasks.iter().zip(1..) {
                let verdict = subtask.verdict;
                let failed = subtask
                    .tests
                    .iter()
                    .find(|test| verdict.is_failure() && test.verdict == verdict);
                let row = params![
                    id,
                    position,
                    subtask.name,
                    verdict.code(),
                    subtask.score,
                    subtask.max_score,
                    failed.map(|test| &test.name),
                ];
                run(db, "INSERT INTO subtask_results VALUES (?, ?, ?, ?, ?, ?, ?)", row)?;
            }
            let mut seen = HashSet::new();
            for (test, position) in result.tests().filter(|test| seen.insert(&test.name)).zip(1..) {
                let row = params![
                    id,
                    position,
                    test.name,
                    test.verdict.code(),
                    test.outcome,
                    milliseconds(test.cpu),
                    milliseconds(test.wall),
                    (test.memory_bytes / 1024).cast_signed(),
                    test.message,
                ];
                run(db, "INSERT INTO test_results VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)", row)?;
            }
            Ok(())
        })
    }

    pub(in crate::contest) fn settle(&self, outcomes: &SettledScores) -> Result<()> {
        self.write(|db| {
            run(db, "DELETE FROM scores", [])?;
            outcomes.iter().try_for_each(|((contestant, problem), outcome)| {
                let row = (contestant, problem, outcome.score.points(), outcome.penalty);
                run(db, "INSERT INTO scores VALUES (?, ?, ?, ?)", row)
            })
        })
    }
}

pub(super) fn run(db: &Connection, sql: &str, params: impl Params) -> rusqlite::Result<()> {
    db.prepare_cached(sql)?.execute(params).map(drop)
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}
