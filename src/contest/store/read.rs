//! Queries about single results, and about what was settled.

use rusqlite::{Connection, OptionalExtension, Params, Row};
use serde::Serialize;

use super::Store;
use crate::base::error::Result;
use crate::cache::Digest;
use crate::contest::changes::{SettledScore, SettledScores};
use crate::contest::{Attempt, Score};
use crate::problem::Verdict;

/// All that is stored of one submission.
pub(crate) struct Record {
    pub file: String,
    pub source_digest: String,
    /// There is no transcript until the submission is graded.
    pub transcript: Option<Transcript>,
}

/// A stored result.
#[derive(Serialize)]
pub(crate) struct Transcript {
    pub verdict: Verdict,
    /// A judge error leaves no score.
    pub score: Option<Score>,
    pub message: String,
    pub sandboxed: bool,
    pub worker: Option<String>,
    pub graded_at: String,
    pub subtasks: Vec<SubtaskLine>,
    /// Each once, however many subtasks count it.
    pub tests: Vec<TestLine>,
}

impl Transcript {
    /// Whether it got as far as any test.
    pub(crate) fn has_runs(&self) -> bool {
        self.tests.iter().any(|test| test.verdict != Verdict::Skipped)
    }
}

#[derive(Serialize)]
pub(crate) struct SubtaskLine {
    pub name: String,
    pub verdict: Verdict,
    pub score: Score,
    pub max_score: Score,
    pub failed_test: Option<String>,
}

#[derive(Serialize)]
pub(crate) struct TestLine {
    pub name: String,
    pub verdict: Verdict,
    pub cpu_ms: f64,
    pub wall_ms: f64,
    pub memory_kib: u32,
    pub message: String,
}

impl Store {
    pub(crate) fn record(&self, attempt: &Attempt) -> Result<Record> {
        let sql = "SELECT file, source_digest, results.id, verdict, score, message, sandboxed, worker, graded_at
                   FROM submissions LEFT JOIN results USING (fingerprint) WHERE submissions.id = ?";
        self.read(|db| {
            db.prepare_cached(sql)?.query_row([attempt.id], |row| {
                let transcript = |result| -> rusqlite::Result<_> {
                    let verdict = row.get(3)?;
                    Ok(Transcript {
                        verdict,
                        score: (verdict != Verdict::JudgeError).then_some(score(row, 4)?),
                        message: row.get(5)?,
                        sandboxed: row.get(6)?,
                        worker: row.get(7)?,
                        graded_at: row.get(8)?,
                        subtasks: subtask_lines(db, result)?,
                        tests: test_lines(db, result)?,
                    })
                };
                let transcript = row.get::<_, Option<i64>>(2)?.map(transcript).transpose()?;
                Ok(Record { file: row.get(0)?, source_digest: row.get(1)?, transcript })
            })
        })
    }

    /// How many test runs the result with this fingerprint stands on, if there is one to keep.
    pub(crate) fn runs_behind(&self, fingerprint: Digest) -> Result<Option<usize>> {
        let sql = "SELECT (SELECT count(*) FROM test_results
                           WHERE result = results.id AND verdict != 'SKIP')
                   FROM results WHERE fingerprint = ? AND verdict != 'JE'";
        self.read(|db| {
            let runs = |row: &Row| Ok(row.get::<_, u32>(0)? as usize);
            db.prepare_cached(sql)?.query_row([fingerprint.to_string()], runs).optional()
        })
    }

    /// Whether any submission has a result that counts.
    pub(crate) fn has_scores(&self) -> Result<bool> {
        let sql =
            "SELECT 1 FROM submissions JOIN results USING (fingerprint) WHERE verdict != 'JE'";
        self.read(|db| db.prepare(sql)?.exists([]))
    }

    /// What everybody had when grading last came to its end.
    pub(in crate::contest) fn settled_scores(&self) -> Result<SettledScores> {
        let sql = "SELECT contestant, problem, score, penalty FROM scores";
        let outcome = |row: &Row| {
            Ok((
                (row.get(0)?, row.get(1)?),
                SettledScore { score: score(row, 2)?, penalty: row.get(3)? },
            ))
        };
        self.read(|db| db.prepare(sql)?.query_map([], outcome)?.collect())
    }
}

fn subtask_lines(db: &Connection, result: i64) -> rusqlite::Result<Vec<SubtaskLine>> {
    let sql = "SELECT name, verdict, score, max_score, failed_test FROM subtask_results
               WHERE result = ? ORDER BY position";
    all(db, sql, [result], |row| {
        Ok(SubtaskLine {
            name: row.get(0)?,
            verdict: row.get(1)?,
            score: score(row, 2)?,
            max_score: score(row, 3)?,
            failed_test: row.get(4)?,
        })
    })
}

fn test_lines(db: &Connection, result: i64) -> rusqlite::Result<Vec<TestLine>> {
    let sql = "SELECT name, verdict, cpu_ms, wall_ms, memory_kib, message FROM test_results
               WHERE result = ? ORDER BY position";
    all(db, sql, [result], |row| {
        let (name, verdict, cpu_ms, wall_ms, memory_kib, message) = row.try_into()?;
        Ok(TestLine { name, verdict, cpu_ms, wall_ms, memory_kib, message })
    })
}

fn score(row: &Row, column: usize) -> rusqlite::Result<Score> {
    Ok(Score::of([row.get(column)?]))
}

pub(super) fn all<T>(
    db: &Connection,
    sql: &str,
    params: impl Params,
    of_row: impl FnMut(&Row) -> rusqlite::Result<T>,
) -> rusqlite::Result<Vec<T>> {
    db.prepare_cached(sql)?.query_map(params, of_row)?.collect()
}
