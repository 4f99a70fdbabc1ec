//! Queries.

use std::collections::HashMap;

use rusqlite::{Connection, OptionalExtension, Params, Row};
use serde::Serialize;

use super::Store;
use crate::cache::Digest;
use crate::contest::changes::{SettledScore, SettledScores};
use crate::contest::{Attempt, Contest, Contestant, Elapsed, Outline, Score};
use crate::error::Result;
use crate::problem::Verdict;

/// All that is stored of one submission.
pub(crate) struct Record {
    pub file: String,
    pub source_digest: String,
    /// Absent until it is graded.
    pub transcript: Option<Transcript>,
}

/// A stored result.
#[derive(Serialize)]
pub(crate) struct Transcript {
    pub verdict: Verdict,
    /// Absent after a judge error.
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
    pub(crate) fn contest(&self) -> Result<Contest> {
        self.read(|db| {
            let about = |row: &Row| Ok((row.get(0)?, row.get::<_, Option<String>>(1)?));
            let (title, start) = db
                .query_row("SELECT title, start FROM contest", [], about)
                .optional()?
                .unwrap_or_default();
            let minimised = minimised(db)?;
            let problems =
                all(db, "SELECT name, title FROM problems ORDER BY position", [], |row| {
                    let name: String = row.get(0)?;
                    let sql =
                        "SELECT name, max_score FROM subtasks WHERE problem = ? ORDER BY position";
                    let subtasks = all(db, sql, [&name], |row| row.try_into())?;
                    Ok(Outline {
                        minimised: minimised.contains(&name),
                        name,
                        title: row.get(1)?,
                        subtasks,
                    })
                })?;
            let contestants = all(db, "SELECT id, name, group_name FROM contestants", [], |row| {
                Ok(Contestant {
                    id: row.get(0)?,
                    name: row.get(1)?,
                    group: row.get(2)?,
                    ..Contestant::default()
                })
            })?;
            let attempts = attempts(db, &contestants, &problems)?;
            let start = start.and_then(|start| start.parse().ok());
            Ok(Contest { title, start, problems, contestants, attempts })
        })
    }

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
    pub(in crate::contest) fn runs_behind(&self, fingerprint: Digest) -> Result<Option<usize>> {
        let sql = "SELECT (SELECT count(*) FROM test_results
                           WHERE result = results.id AND verdict != 'SKIP')
                   FROM results WHERE fingerprint = ? AND verdict != 'JE'";
        self.read(|db| {
            let runs = |row: &Row| Ok(row.get::<_, u32>(0)? as usize);
            db.prepare_cached(sql)?.query_row([fingerprint.to_string()], runs).optional()
        })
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

/// The names of the problems whose scores are costs. The table is there only if there are any.
fn minimised(db: &Connection) -> rusqlite::Result<Vec<String>> {
    match db.table_exists(None, "minimised")? {
        true => all(db, "SELECT problem FROM minimised", [], |row| row.get(0)),
        false => Ok(Vec::new()),
    }
}

fn attempts(
    db: &Connection,
    contestants: &[Contestant],
    problems: &[Outline],
) -> rusqlite::Result<Vec<Attempt>> {
    let contestants: HashMap<_, _> = contestants.iter().map(|one| &*one.id).zip(0..).collect();
    let problems: HashMap<_, _> = problems.iter().map(|one| &*one.name).zip(0..).collect();
    let judged = judged(db)?;
    let mut submissions = db.prepare(
        "SELECT id, contestant, problem, seconds, fingerprint FROM submissions ORDER BY id",
    )?;
    let (mut rows, mut attempts) = (submissions.query([])?, Vec::new());
    while let Some(row) = rows.next()? {
        let contestant = contestants.get(row.get_ref(1)?.as_str()?);
        let problem = problems.get(row.get_ref(2)?.as_str()?);
        // The sqlite3 shell lets a user delete a contestant and leave the submissions.
        let (Some(&contestant), Some(&problem)) = (contestant, problem) else { continue };
        let result = judged.get(row.get_ref(4)?.as_str()?);
        attempts.push(Attempt {
            id: row.get(0)?,
            contestant,
            problem,
            time: row.get::<_, Option<u32>>(3)?.map(Elapsed),
            verdict: result.map(|(verdict, _)| *verdict),
            subtasks: result.map(|(_, points)| points.clone()).unwrap_or_default(),
        });
    }
    Ok(attempts)
}

/// The verdict and the subtasks' points of every result but the judge errors, by fingerprint. They
/// are read in the file's order: looking each up would leap about in it, and outgrow SQLite's cache.
fn judged(db: &Connection) -> rusqlite::Result<HashMap<String, (Verdict, Vec<f64>)>> {
    let mut points = HashMap::<i64, Vec<f64>>::new();
    let mut subtasks =
        db.prepare("SELECT result, score FROM subtask_results ORDER BY result, position")?;
    let mut rows = subtasks.query([])?;
    while let Some(row) = rows.next()? {
        points.entry(row.get(0)?).or_default().push(row.get(1)?);
    }
    let result = |row: &Row| {
        Ok((row.get(1)?, (row.get(2)?, points.remove(&row.get(0)?).unwrap_or_default())))
    };
    let sql = "SELECT id, fingerprint, verdict FROM results WHERE verdict != 'JE'";
    db.prepare(sql)?.query_map([], result)?.collect()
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

fn all<T>(
    db: &Connection,
    sql: &str,
    params: impl Params,
    of_row: impl FnMut(&Row) -> rusqlite::Result<T>,
) -> rusqlite::Result<Vec<T>> {
    db.prepare_cached(sql)?.query_map(params, of_row)?.collect()
}
