//! Entering a contest: who takes part, what they sent, and what the jury has laid down.

use rusqlite::{Connection, params};

use super::Store;
use super::write::run;
use crate::base::error::Result;
use crate::cache::Digest;
use crate::contest::{Attempt, Contest, Contestant, Outline, Start};

/// What the store knows a submission's work by.
#[derive(Clone, Copy)]
pub(crate) struct Digests {
    /// This is the digest of the source, or of the files of a set of outputs.
    pub content: Digest,
    /// What its result is filed under.
    pub fingerprint: Digest,
}

/// Entering a contest replaces all tables but the results and the settled scores. Each comes before
/// those that it refers to.
const REPLACED: [&str; 16] = [
    "decisions",
    "refusals",
    "submission_details",
    "submissions",
    "contestant_details",
    "contestants",
    "samples",
    "minimised",
    "problem_details",
    "subtasks",
    "problems",
    "settings",
    "milestones",
    "origin",
    "zone",
    "contest",
];

impl Store {
    /// Puts `contest`, which is of one day, in place of the stored one. `digests` go with its
    /// attempts. Results stay, even those that no submission has any more: a change can be undone.
    pub(crate) fn enter(&self, contest: &Contest, digests: &[Digests]) -> Result<()> {
        self.write(|db| {
            for table in REPLACED {
                db.execute(&format!("DELETE FROM {table}"), [])?;
            }
            add_day(db, contest)?;
            for (problem, position) in contest.problems.iter().zip(1..) {
                add_problem(db, problem, position)?;
            }
            for contestant in &contest.contestants {
                add_contestant(db, contestant)?;
            }
            for (attempt, digests) in contest.attempts.iter().zip(digests) {
                add_submission(db, contest, attempt, digests)?;
            }
            add_decisions(db, contest)?;
            add_refusals(db, contest)
        })
    }

    /// Adds one more submission to the stored `contest`, and gives it as the store then has it.
    pub(crate) fn add(
        &self,
        contest: &Contest,
        attempt: &Attempt,
        digests: &Digests,
    ) -> Result<Attempt> {
        let judged = self.judged(digests.fingerprint)?;
        let mut stored = attempt.clone();
        stored.receive(judged.as_ref());
        self.write(|db| add_submission(db, contest, attempt, digests).map(|id| stored.id = id))?;
        Ok(stored)
    }
}

fn add_day(db: &Connection, contest: &Contest) -> rusqlite::Result<()> {
    let day = &contest.days[0];
    let start = day.start.as_ref().map(Start::to_string);
    run(db, "INSERT INTO contest VALUES (?, ?)", (&contest.title, start))?;
    if let Some(zone) = day.start.as_ref().and_then(Start::stored_zone) {
        run(db, "INSERT INTO zone VALUES (?)", [zone])?;
    }
    for (key, value) in day.settings.keys() {
        let json = serde_json::to_string(&value).expect("a manifest holds plain data");
        run(db, "INSERT INTO settings VALUES (?, ?)", (key, json))?;
    }
    for row in day.milestones.rows() {
        run(db, "INSERT INTO milestones VALUES (?, ?)", row)?;
    }
    let Some(origin) = &day.origin else { return Ok(()) };
    let row = params![
        origin.folder.to_string_lossy(),
        origin.layout,
        origin.decisions_file.to_string_lossy(),
        origin.decisions_digest,
    ];
    run(db, "INSERT INTO origin VALUES (?, ?, ?, ?)", row)
}

fn add_problem(db: &Connection, problem: &Outline, position: u32) -> rusqlite::Result<()> {
    let name = &problem.name;
    let row = (name, position, &problem.title, problem.max_score().points());
    run(db, "INSERT INTO problems VALUES (?, ?, ?, ?)", row)?;
    run(db, "INSERT INTO problem_details VALUES (?, ?)", (name, problem.test_count))?;
    for ((subtask, points), position) in problem.subtasks.iter().zip(1..) {
        run(db, "INSERT INTO subtasks VALUES (?, ?, ?, ?)", (name, position, subtask, points))?;
    }
    for test in &problem.samples {
        run(db, "INSERT INTO samples VALUES (?, ?)", (name, test))?;
    }
    if problem.minimised {
        run(db, "INSERT INTO minimised VALUES (?)", [name])?;
    }
    Ok(())
}

fn add_contestant(db: &Connection, who: &Contestant) -> rusqlite::Result<()> {
    run(db, "INSERT INTO contestants VALUES (?, ?, ?)", (&who.id, &who.name, &who.group))?;
    let aliases = who.aliases.iter().map(|alias| ("alias", alias));
    let groups = who.other_groups.iter().map(|group| ("group", group));
    let details = aliases.chain(groups).chain([("download_name", &who.download_name)]);
    for (kind, value) in details.filter(|(_, value)| !value.is_empty()) {
        run(db, "INSERT INTO contestant_details VALUES (?, ?, ?)", (&who.id, kind, value))?;
    }
    Ok(())
}

fn add_submission(
    db: &Connection,
    contest: &Contest,
    attempt: &Attempt,
    digests: &Digests,
) -> rusqlite::Result<i64> {
    let row = params![
        contest.contestants[attempt.contestant].id,
        contest.problems[attempt.problem].name,
        attempt.time.map(|time| time.0),
        attempt.file,
        digests.content.to_string(),
        digests.fingerprint.to_string(),
    ];
    run(db, "INSERT INTO submissions VALUES (NULL, ?, ?, ?, ?, ?, ?)", row)?;
    let id = db.last_insert_rowid();
    let row = (
        id,
        &attempt.external_id,
        attempt.marked_late,
        &attempt.language,
        &attempt.entry_point,
        &attempt.sent_as,
    );
    run(db, "INSERT INTO submission_details VALUES (?, ?, ?, ?, ?, ?)", row).map(|()| id)
}

fn add_decisions(db: &Connection, contest: &Contest) -> rusqlite::Result<()> {
    for decision in &contest.decisions {
        let row = params![
            contest.contestants[decision.contestant].id,
            decision.problem.map(|problem| &contest.problems[problem].name),
            decision.action.name(),
            decision.action.value(),
            decision.reason,
        ];
        run(db, "INSERT INTO decisions VALUES (NULL, ?, ?, ?, ?, ?)", row)?;
    }
    Ok(())
}

fn add_refusals(db: &Connection, contest: &Contest) -> rusqlite::Result<()> {
    for refusal in &contest.refusals {
        let row = params![
            refusal.file,
            refusal.reason,
            refusal.contestant.map(|contestant| &contest.contestants[contestant].id),
            refusal.problem.map(|problem| &contest.problems[problem].name),
        ];
        run(db, "INSERT INTO refusals VALUES (?, ?, ?, ?)", row)?;
    }
    Ok(())
}
