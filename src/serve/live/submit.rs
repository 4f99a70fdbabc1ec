//! Taking a submission, from a form or from the API.

use std::collections::HashMap;
use std::time::Duration;

use axum::body::Bytes;
use jiff::{SignedDuration, Timestamp};

use super::{Live, Offered, Order, State, Trouble};
use crate::base::error::{Context, Result};
use crate::base::sync::lock;
use crate::base::text::{count, escape};
use crate::cache::Scratch;
use crate::clics::OUTPUTS;
use crate::contest::{Admission, Attempt, Contest, Elapsed};
use crate::intake::{Entry, Inbox};
use crate::problem::{OutputNames, Problem};
use crate::serve::http::{Refusal, Reply};
use crate::serve::limits;
use crate::serve::record::{Bundle, Row};
use crate::toolchain::Language;

/// How long an acknowledgement waits for the submission to show. It is safe by then in any case.
const PATIENCE: Duration = Duration::from_secs(5);

/// What a contestant sends.
pub(in crate::serve) struct Sending<'a> {
    pub contestant: &'a str,
    pub problem: &'a str,
    /// The language is empty if the files' extensions are to tell.
    pub language: &'a str,
    pub entry_point: &'a str,
    pub files: Bundle,
    /// When its last byte came.
    pub received: Timestamp,
}

/// What one contestant has sent. The state may be a moment behind, and this is not.
#[derive(Clone, Copy, Default)]
pub(super) struct Tally {
    pub count: usize,
    latest: Elapsed,
    /// More exactly, if it came to this server.
    received: Option<Timestamp>,
}

impl Tally {
    fn of_each(contest: &Contest) -> HashMap<String, Self> {
        let mut tallies = HashMap::<_, Self>::new();
        for attempt in &contest.attempts {
            let id = contest.contestants[attempt.contestant].id.clone();
            let tally = tallies.entry(id).or_default();
            tally.count += 1;
            tally.latest = tally.latest.max(attempt.time.unwrap_or_default());
        }
        tallies
    }

    pub(super) fn update(tallies: &mut HashMap<String, Self>, contest: &Contest) {
        let old = std::mem::replace(tallies, Self::of_each(contest));
        for (id, tally) in tallies {
            tally.received = old.get(id).and_then(|old| old.received);
        }
    }

    fn allow_another(&self, state: &State, now: Timestamp) -> Reply<()> {
        let settings = &state.contest.days[0].settings;
        if let Some(most) = settings.max_submissions.filter(|it| self.count >= it.get() as usize) {
            let most = count(most.get() as usize, "submission");
            return Err(Refusal::forbidden(format!("you have used your {most}")));
        }
        let interval = SignedDuration::from_secs(settings.min_interval.unwrap_or(0).into());
        let listed = state.clock.moment(self.latest);
        let wait = interval - now.duration_since(self.received.unwrap_or(listed));
        if self.count > 0 && !interval.is_zero() && wait.is_positive() {
            let wait = count(wait.as_secs_f64().ceil() as usize, "second");
            return Err(Refusal::too_many(format!("you may submit again in {wait}")));
        }
        Ok(())
    }
}

impl State {
    /// What a submission at `time` would count for, or why it is not taken.
    pub(in crate::serve) fn admit(
        &self,
        contestant: usize,
        problem: usize,
        time: Option<Elapsed>,
    ) -> Reply<Admission> {
        if time.is_none() {
            return Err(Refusal::forbidden("the contest has not started"));
        }
        let attempt = Attempt { contestant, problem, time, ..Attempt::default() };
        match self.contest.admission(&attempt, &self.rules) {
            admission if admission != Admission::TooLate && !self.is_finalised() => Ok(admission),
            _ => Err(over()),
        }
    }
}

impl Live {
    /// When it returns, the submission is on the disk.
    pub(in crate::serve) fn submit(&self, sending: Sending) -> Reply<Row> {
        let mut state = self.state();
        if state.contestant(sending.contestant).is_none() {
            // They were added to the roster a moment ago.
            self.catch_up(PATIENCE);
            state = self.state();
        }
        let contestant = state.contestant(sending.contestant).ok_or_else(|| {
            Refusal::forbidden("the server cannot enter you in the contest; tell the jury")
        })?;
        let problem = state.problem(sending.problem).ok_or_else(|| {
            Refusal::bad(format!("there is no problem `{}`", shown(sending.problem)))
        })?;
        let time = state.clock.elapsed_at(sending.received);
        state.admit(contestant, problem, time)?;
        if state.contest.pending().filter(|it| it.contestant == contestant).count()
            >= limits::WAITING
        {
            let most = limits::WAITING;
            return Err(Refusal::too_many(format!(
                "{most} of your submissions wait for a verdict"
            )));
        }
        let offered = &state.problems.each[problem];
        let language = chosen_language(sending.language, offered)?;
        let entry_point = entry_point(sending.entry_point)?;
        let OneFile { extension, bytes, sent_as } =
            as_one_file(sending.files, language, state.problems.get(problem), offered)?;

        let mut row = Row {
            id: String::new(),
            contestant: sending.contestant.to_owned(),
            problem: state.contest.problems[problem].name.clone(),
            time: time.unwrap_or_default(),
            file: format!("solution.{extension}"),
            language: language.map(|language| language.name.clone()).unwrap_or_default(),
            entry_point,
            sent_as,
        };
        // Apart from the folder, so that nobody else waits for it.
        let trial = self.saved(self.copy_apart(&row.file, &bytes))?;
        let inbox = Inbox { path: trial.path().into(), ..Inbox::default() };
        let listed = row.listed(contestant, problem);
        let entry = inbox.read_row(&state.problems.set.problems, &self.cache, &listed, None);
        require_language(&entry.map_err(Refusal::bad)?.0, offered)?;
        drop(trial);

        let mut folder = lock(&self.folder);
        if folder.is_finalised {
            return Err(over());
        }
        let tally = lock(&self.tallies).get(sending.contestant).copied().unwrap_or_default();
        tally.allow_another(&state, sending.received)?;
        // Of two that were sent at once, the later row must not be the earlier submission.
        if tally.received.is_some() {
            row.time = row.time.max(tally.latest);
        }
        (row.id, row.file) = self.saved(folder.add_file(&extension, &bytes))?;
        let listed = folder.list(&row, &state.clock.written(row.time));
        self.saved(listed).inspect_err(|_| folder.discard(&row.file))?;
        let tally =
            Tally { count: tally.count + 1, latest: row.time, received: Some(sending.received) };
        lock(&self.tallies).insert(row.contestant.clone(), tally);
        self.order(Order::Enter(row.clone()));
        drop((folder, state));
        self.catch_up(PATIENCE);
        Ok(row)
    }

    pub(super) fn saved<T>(&self, saving: Result<T>) -> Reply<T> {
        self.watch(Trouble::Saving, saving).ok_or_else(Refusal::not_saved)
    }

    fn copy_apart(&self, name: &str, bytes: &[u8]) -> Result<Scratch> {
        let scratch = self.cache.scratch()?;
        let path = scratch.path().join(name);
        std::fs::write(&path, bytes).cannot_on("write", path).map(|()| scratch)
    }
}

fn over() -> Refusal {
    Refusal::forbidden("the contest is over")
}

/// A client's word, fit to stand in a message.
fn shown(word: &str) -> String {
    crate::base::text::shorten(&escape(word), 40)
}

fn chosen_language<'a>(name: &str, offered: &'a Offered) -> Reply<Option<&'a Language>> {
    if name.is_empty() || name == OUTPUTS {
        return Ok(None);
    }
    let by_id = offered.languages().find(|it| crate::clics::identifier(&it.name) == name);
    let language = by_id.or_else(|| offered.table.named(name).ok());
    language.map(Some).ok_or_else(|| not_offered(&format!("`{}`", shown(name)), offered))
}

fn require_language(entry: &Entry, offered: &Offered) -> Reply<()> {
    let Some(source) = entry.submission.as_source() else { return Ok(()) };
    match offered.table.of_source(source).ok().flatten() {
        Some(language) if offered.languages().any(|it| it.name == language.name) => Ok(()),
        Some(language) => Err(not_offered(&language.title, offered)),
        None => Err(not_offered("this", offered)),
    }
}

fn not_offered(what: &str, offered: &Offered) -> Refusal {
    let titles: Vec<_> = offered.languages().map(|language| &*language.title).collect();
    Refusal::bad(format!("{what} is not a language of this contest; use {}", titles.join(", ")))
}

fn entry_point(text: &str) -> Reply<String> {
    let text = text.trim();
    let is_letter = |c: char| c.is_alphanumeric() || c == '_';
    let is_plain = text.starts_with(is_letter)
        && text.chars().all(|c| is_letter(c) || "./$- ".contains(c))
        && text.len() <= limits::FILE_NAME_BYTES;
    match text.is_empty() || is_plain {
        true => Ok(text.to_owned()),
        false => Err(Refusal::bad("an entry point is the name of a class or of a file")),
    }
}

/// A submission as it is stored. The sender's names never become those of files on the server.
struct OneFile {
    extension: String,
    bytes: Bytes,
    /// The sender's name for a lone source. It is empty for a zip, which holds the names itself.
    sent_as: String,
}

/// Keeps a lone source as it is, and makes a zip of anything else.
fn as_one_file(
    mut files: Bundle,
    language: Option<&Language>,
    problem: &Problem,
    offered: &Offered,
) -> Reply<OneFile> {
    let limit = if problem.takes_outputs() {
        limits::UNZIPPED_OUTPUTS_BYTES
    } else {
        limits::PROGRAM_BYTES
    };
    if let Some(archive) = files.lone_archive() {
        files = Bundle::unpack(&archive.name, &archive.bytes, limit).map_err(Refusal::bad)?;
    }
    files.check_names().map_err(Refusal::bad)?;
    let output_names = OutputNames::of(problem);
    let is_output = |name: &str| {
        let parts: Vec<_> = name.split('/').collect();
        problem.task.is_output_only() || output_names.fitting_parts(&parts).is_some()
    };
    let sources = files.0.iter().filter(|file| !is_output(&file.name));
    if sources.map(|file| file.bytes.len()).sum::<usize>() > limits::PROGRAM_BYTES {
        let limit = crate::problem::Size(limits::PROGRAM_BYTES as u64);
        return Err(Refusal::too_large(format!("a program may have at most {limit}")));
    }
    match &files.0[..] {
        [] => Err(Refusal::bad("there is nothing to submit; choose a file, or paste some text")),
        [file] if !is_output(&file.name) => {
            let by_name = offered.table.of_file(&file.name);
            let language = language
                .or(by_name)
                .ok_or_else(|| not_offered(&format!("that of `{}`", shown(&file.name)), offered))?;
            // Its own extension may choose a dialect.
            let own = file.name.rsplit_once('.').filter(|_| by_name.is_some());
            let usual = language.extensions.first().map_or("txt", String::as_str);
            Ok(OneFile {
                extension: own.map_or(usual, |(_, own)| own).to_owned(),
                bytes: file.bytes.clone(),
                sent_as: file.name.clone(),
            })
        }
        _ => Ok(OneFile {
            extension: "zip".into(),
            bytes: files.zip()?.into(),
            sent_as: String::new(),
        }),
    }
}
