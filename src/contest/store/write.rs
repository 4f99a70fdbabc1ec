//! Changes, each one transaction.

use std::collections::HashSet;
use std::time::Duration;

use rusqlite::{Connection, Params, params};

use super::Store;
use crate::cache::Digest;
use crate::contest::changes::SettledScores;
use crate::contest::{Contest, Entry};
use crate::error::Result;
use crate::problem::SubmissionResult;

impl Store {
    /// Replaces the problems, the contestants and the submissions, each of which comes with its
    /// fingerprint. Results stay, even those that no submission has any more: a change can be undone.
    pub(in crate::contest) fn enter(
        &self,
        contest: &Contest,
        entries: &[(&Entry, Digest)],
    ) -> Result<()> {
        self.write(|db| {
            db.execute_batch(
                "DELETE FROM submissions; DELETE FROM contestants; DELETE FROM subtasks;
                 DELETE FROM problems; DELETE FROM contest; DROP TABLE IF EXISTS minimised",
            )?;
            let start = contest.start.map(|start| start.to_string());
            run(db, "INSERT INTO contest VALUES (?, ?)", (&contest.title, start))?;
            for (problem, position) in contest.problems.iter().zip(1..) {
                let row = (&problem.name, position, &problem.title, problem.max_score().points());
                run(db, "INSERT INTO problems VALUES (?, ?, ?, ?)", row)?;
                for ((name, points), position) in problem.subtasks.iter().zip(1..) {
                    let row = (&problem.name, position, name, points);
                    run(db, "INSERT INTO subtasks VALUES (?, ?, ?, ?)", row)?;
                }
            }
            for problem in contest.problems.iter().filter(|problem| problem.minimised) {
                db.execute_batch(
                    "CREATE TABLE IF NOT EXISTS minimised (problem TEXT NOT NULL) STRICT",
                )?;
                run(db, "INSERT INTO minimised VALUES (?)", [&problem.name])?;
            }
            for one in &contest.contestants {
                run(
                    db,
                    "INSERT INTO contestants VALUES (?, ?, ?)",
                    (&one.id, &one.name, &one.group),
                )?;
            }
            for (entry, fingerprint) in entries {
                let row = params![
                    contest.contestants[entry.contestant].id,
                    contest.problems[entry.problem].name,
                    entry.time.map(|time| time.0),
                    entry.file,
                    entry.content_digest.to_string(),
                    fingerprint.to_string(),
                ];
                run(db, "INSERT INTO submissions VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)?;
            }
            Ok(())
        })
    }

    /// Files a result, in place of any other with this fingerprint.
    pub(in crate::contest) fn keep(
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

fn run(db: &Connection, sql: &str, params: impl Params) -> rusqlite::Result<()> {
    db.prepare_cached(sql)?.execute(params).map(drop)
}

fn milliseconds(time: Duration) -> f64 {
    time.as_micros() as f64 / 1e3
}
