//! Reading the whole contest, from a store of any format.

use std::collections::HashMap;

use jiff::Timestamp;
use jiff::tz::TimeZone;
use rusqlite::types::Type;
use rusqlite::{Connection, OptionalExtension, Row};

use super::read::all;
use super::{Store, version};
use crate::base::error::Result;
use crate::cache::Digest;
use crate::contest::time::ZoneChoice;
use crate::contest::{
    Action, Attempt, Contest, ContestInfo, Contestant, Day, Decision, Elapsed, Judged, Milestones,
    Origin, Outline, Refusal, Start,
};

/// Indices by id or name.
struct Index(HashMap<String, usize>);

impl Index {
    fn of<'a>(names: impl Iterator<Item = &'a String>) -> Self {
        Self(names.cloned().zip(0..).collect())
    }

    /// Finds nothing for NULL, or for a contestant whom a user has deleted in the sqlite3 shell.
    fn find(&self, row: &Row, column: usize) -> rusqlite::Result<Option<usize>> {
        Ok(row.get_ref(column)?.as_str_or_null()?.and_then(|name| self.0.get(name).copied()))
    }
}

struct Indices {
    contestants: Index,
    problems: Index,
}

impl Store {
    pub(crate) fn contest(&self) -> Result<Contest> {
        self.read(|db| {
            let about = db.query_row("SELECT title, start FROM contest", [], |row| row.try_into());
            let (title, start): (String, Option<String>) = about.optional()?.unwrap_or_default();
            let problems = problems(db)?;
            let contestants = contestants(db)?;
            let indices = Indices {
                contestants: Index::of(contestants.iter().map(|one| &one.id)),
                problems: Index::of(problems.iter().map(|one| &one.name)),
            };
            let attempts = attempts(db, &indices)?;
            let days = vec![Day::default()];
            let mut contest =
                Contest { title, days, problems, contestants, attempts, ..Contest::default() };
            if version(db)? >= 2 {
                contest.days[0].settings = settings(db)?;
                contest.days[0].origin = origin(db)?;
                contest.days[0].milestones = milestones(db)?;
                contest.decisions = decisions(db, &indices)?;
                contest.refusals = refusals(db, &indices)?;
                add_details(db, &indices, &mut contest)?;
            }
            contest.days[0].start = start_in_zone(db, start, contest.days[0].milestones.opened)?;
            Ok(contest)
        })
    }

    /// The result with this fingerprint, unless there is none or it is a judge error.
    pub(crate) fn judged(&self, fingerprint: Digest) -> Result<Option<Judged>> {
        let sql = "SELECT id, fingerprint, verdict, graded_at FROM results
                   WHERE fingerprint = ? AND verdict != 'JE'";
        let points = "SELECT score FROM subtask_results WHERE result = ? ORDER BY position";
        self.read(|db| {
            let result = |row: &Row| {
                result(row, all(db, points, [row.get::<_, i64>(0)?], |row| row.get(0))?)
            };
            db.prepare_cached(sql)?.query_row([fingerprint.to_string()], result).optional()
        })
    }

    pub(crate) fn settings(&self) -> Result<ContestInfo> {
        self.read(|db| if version(db)? >= 2 { settings(db) } else { Ok(ContestInfo::default()) })
    }

    pub(super) fn origin(&self) -> Result<Option<Origin>> {
        self.read(|db| if version(db)? >= 2 { origin(db) } else { Ok(None) })
    }
}

/// `text` is the start as the table `contest` has it.
fn start_in_zone(
    db: &Connection,
    text: Option<String>,
    opened: Option<Timestamp>,
) -> rusqlite::Result<Option<Start>> {
    let has_zones = version(db)? >= 3;
    let stored: Option<String> = match has_zones {
        true => db.query_row("SELECT name FROM zone", [], |row| row.get(0)).optional()?,
        false => None,
    };
    let zones = match stored {
        Some(name) => ZoneChoice::of_stored(&name).map_err(unreadable)?,
        None => ZoneChoice::Machine(TimeZone::system()),
    };
    let start = text.and_then(|text| Start::read(&text, &zones).ok());
    let start = start.or_else(|| Some(Start::at(opened?, &zones)));
    // The submissions of an older store were timed as if the clocks never changed, and its deadlines
    // must be read in the same way.
    Ok(if has_zones { start } else { start.map(Start::at_fixed_offset) })
}

fn problems(db: &Connection) -> rusqlite::Result<Vec<Outline>> {
    let minimised: Vec<String> = match db.table_exists(None, "minimised")? {
        true => all(db, "SELECT problem FROM minimised", [], |row| row.get(0))?,
        false => Vec::new(),
    };
    all(db, "SELECT name, title FROM problems ORDER BY position", [], |row| {
        let name: String = row.get(0)?;
        let sql = "SELECT name, max_score FROM subtasks WHERE problem = ? ORDER BY position";
        let subtasks = all(db, sql, [&name], |row| row.try_into())?;
        let minimised = minimised.contains(&name);
        Ok(Outline { name, title: row.get(1)?, subtasks, minimised, ..Outline::default() })
    })
}

fn contestants(db: &Connection) -> rusqlite::Result<Vec<Contestant>> {
    all(db, "SELECT id, name, group_name FROM contestants ORDER BY rowid", [], |row| {
        let (id, name, group) = row.try_into()?;
        Ok(Contestant { id, name, group, ..Contestant::default() })
    })
}

fn attempts(db: &Connection, indices: &Indices) -> rusqlite::Result<Vec<Attempt>> {
    let judged = judged(db)?;
    let sql = "SELECT id, contestant, problem, seconds, file, fingerprint
               FROM submissions ORDER BY id";
    let attempts = all(db, sql, [], |row| {
        let contestant = indices.contestants.find(row, 1)?;
        let Some((contestant, problem)) = contestant.zip(indices.problems.find(row, 2)?) else {
            return Ok(None);
        };
        let mut attempt = Attempt {
            id: row.get(0)?,
            contestant,
            problem,
            time: row.get::<_, Option<u32>>(3)?.map(Elapsed),
            file: row.get(4)?,
            ..Attempt::default()
        };
        attempt.receive(judged.get(row.get_ref(5)?.as_str()?));
        Ok(Some(attempt))
    })?;
    Ok(attempts.into_iter().flatten().collect())
}

/// The verdict and the subtasks' points of every result but the judge errors, by fingerprint. They
/// are read in the file's order: looking each up would leap about in it, and outgrow SQLite's cache.
fn judged(db: &Connection) -> rusqlite::Result<HashMap<String, Judged>> {
    let mut points = HashMap::<i64, Vec<f64>>::new();
    let mut subtasks =
        db.prepare("SELECT result, score FROM subtask_results ORDER BY result, position")?;
    let mut rows = subtasks.query([])?;
    while let Some(row) = rows.next()? {
        points.entry(row.get(0)?).or_default().push(row.get(1)?);
    }
    let result = |row: &Row| {
        Ok((row.get(1)?, result(row, points.remove(&row.get(0)?).unwrap_or_default())?))
    };
    let sql = "SELECT id, fingerprint, verdict, graded_at FROM results WHERE verdict != 'JE'";
    db.prepare(sql)?.query_map([], result)?.collect()
}

fn result(row: &Row, subtasks: Vec<f64>) -> rusqlite::Result<Judged> {
    Ok(Judged { verdict: row.get(2)?, subtasks, graded_at: row.get_ref(3)?.as_str()?.parse().ok() })
}

fn milestones(db: &Connection) -> rusqlite::Result<Milestones> {
    let mut milestones = Milestones::default();
    let sql = "SELECT event, time FROM milestones";
    for (event, time) in all(db, sql, [], |row| <(String, String)>::try_from(row))? {
        milestones.note(&event, &time, &|text| text.parse()).map_err(unreadable)?;
    }
    Ok(milestones)
}

fn settings(db: &Connection) -> rusqlite::Result<ContestInfo> {
    let sql = "SELECT json_group_object(key, json(value)) FROM settings";
    let json: String = db.query_row(sql, [], |row| row.get(0))?;
    serde_json::from_str(&json).map_err(unreadable)
}

fn origin(db: &Connection) -> rusqlite::Result<Option<Origin>> {
    let sql = "SELECT folder, layout, decisions_file, decisions_digest FROM origin";
    let origin = db.query_row(sql, [], |row| {
        Ok(Origin {
            folder: row.get::<_, String>(0)?.into(),
            layout: row.get(1)?,
            decisions_file: row.get::<_, String>(2)?.into(),
            decisions_digest: row.get(3)?,
        })
    });
    origin.optional()
}

fn decisions(db: &Connection, indices: &Indices) -> rusqlite::Result<Vec<Decision>> {
    let sql = "SELECT contestant, problem, action, value, reason FROM decisions
               WHERE problem IS NULL OR problem IN (SELECT name FROM problems) ORDER BY position";
    let decisions = all(db, sql, [], |row| {
        let Some(contestant) = indices.contestants.find(row, 0)? else { return Ok(None) };
        let action = Action::read(row.get_ref(2)?.as_str()?, row.get_ref(3)?.as_str()?);
        Ok(Some(Decision {
            contestant,
            problem: indices.problems.find(row, 1)?,
            day: 0,
            action: action.map_err(unreadable)?,
            reason: row.get(4)?,
        }))
    })?;
    Ok(decisions.into_iter().flatten().collect())
}

fn refusals(db: &Connection, indices: &Indices) -> rusqlite::Result<Vec<Refusal>> {
    all(db, "SELECT file, reason, contestant, problem FROM refusals ORDER BY rowid", [], |row| {
        Ok(Refusal {
            file: row.get(0)?,
            reason: row.get(1)?,
            contestant: indices.contestants.find(row, 2)?,
            problem: indices.problems.find(row, 3)?,
            day: 0,
        })
    })
}

/// What format 1 has no columns for.
fn add_details(db: &Connection, indices: &Indices, contest: &mut Contest) -> rusqlite::Result<()> {
    let sql = "SELECT contestant, kind, value FROM contestant_details ORDER BY rowid";
    let mut details = db.prepare(sql)?;
    let mut rows = details.query([])?;
    while let Some(row) = rows.next()? {
        let Some(who) = indices.contestants.find(row, 0)? else { continue };
        let who = &mut contest.contestants[who];
        match row.get_ref(1)?.as_str()? {
            "alias" => who.aliases.push(row.get(2)?),
            "group" => who.other_groups.push(row.get(2)?),
            "download_name" => who.download_name = row.get(2)?,
            _ => {}
        }
    }
    let sent_as = if version(db)? >= 3 { "sent_as" } else { "NULL" };
    let mut details = db.prepare(&format!(
        "SELECT submission, external_id, marked_late, language, entry_point, {sent_as}
         FROM submission_details"
    ))?;
    let mut rows = details.query([])?;
    while let Some(row) = rows.next()? {
        let found = contest.attempts.binary_search_by_key(&row.get(0)?, |attempt| attempt.id);
        let Ok(found) = found else { continue };
        let attempt = &mut contest.attempts[found];
        attempt.external_id = row.get(1)?;
        attempt.marked_late = row.get(2)?;
        attempt.language = row.get(3)?;
        attempt.entry_point = row.get(4)?;
        attempt.sent_as = row.get(5)?;
    }
    for problem in &mut contest.problems {
        let sql = "SELECT test_count FROM problem_details WHERE problem = ?";
        let test_count = db.query_row(sql, [&problem.name], |row| row.get(0));
        problem.test_count = test_count.optional()?.unwrap_or(0);
        let sql = "SELECT test FROM samples WHERE problem = ? ORDER BY rowid";
        problem.samples = all(db, sql, [&problem.name], |row| row.get(0))?;
    }
    Ok(())
}

fn unreadable(cause: impl std::error::Error + Send + Sync + 'static) -> rusqlite::Error {
    rusqlite::Error::FromSqlConversionFailure(0, Type::Text, Box::new(cause))
}
