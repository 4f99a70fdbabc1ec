//! The event feed of a stored contest: the jury's view, which a resolver rewinds to the freeze.

use std::collections::{BTreeMap, HashSet};
use std::io::Write;

use serde_json::{Value, json};

use super::ids::submission_id;
use super::objects::{Collection, Reader, View};
use super::timeline::Timeline;
use crate::base::error::{Context, Error, Result};
use crate::contest::{Board, Contest};
use crate::toolchain::{Language, Languages};

/// One line. No `data` says that the object is deleted.
pub(crate) fn event(kind: &str, id: Option<&str>, data: Option<&Value>) -> String {
    format!(
        "{{\"type\":{},\"id\":{},\"data\":{}}}\n",
        json!(kind),
        json!(id),
        data.unwrap_or(&Value::Null)
    )
}

pub(crate) fn write(board: &Board, out: &mut dyn Write) -> Result<()> {
    if board.contest.days.len() > 1 || board.rules.at().is_some() {
        return Err(Error::new("an event feed is that of one whole contest")
            .remedy("give one --db, and no --at"));
    }
    let known = Languages::with(&[])?;
    let contest = &with_ids_and_languages(board.contest, &known);
    let mut names: Vec<_> = contest.attempts.iter().map(|attempt| &*attempt.language).collect();
    names.sort_unstable();
    names.dedup();
    // The store has the name of a manifest's own language, and no more.
    let language = |name: &&str| match known.all().iter().find(|language| language.name == **name) {
        Some(language) => language.clone(),
        None => Language { name: (*name).into(), title: (*name).into(), ..Language::default() },
    };
    let languages: Vec<_> = names.iter().filter(|name| !name.is_empty()).map(language).collect();
    let view = View {
        contest,
        rules: board.rules.unfrozen(),
        timeline: Timeline::at_close(contest, &board.rules),
        reader: Reader::Jury,
        languages: languages.iter().collect(),
        takes_outputs: names.contains(&""),
        judge_errors: &BTreeMap::new(),
    };
    let mut put = |line: String| out.write_all(line.as_bytes()).cannot("write the event feed");
    put(event("contest", None, Some(&view.contest())))?;
    for kind in Collection::ALL {
        for object in view.objects(kind) {
            put(event(kind.name(), object["id"].as_str(), Some(&object)))?;
        }
    }
    put(event("state", None, Some(&view.timeline.state())))
}

/// A list may give two submissions one id, and a store of format 1 has no languages.
fn with_ids_and_languages(contest: &Contest, known: &Languages) -> Contest {
    let mut contest = contest.clone();
    let ids: HashSet<_> = contest.attempts.iter().map(submission_id).collect();
    let has_twins = ids.len() < contest.attempts.len();
    for attempt in &mut contest.attempts {
        attempt.external_id.take_if(|_| has_twins);
        if let Some(language) = known.of_file(&attempt.file).filter(|_| attempt.language.is_empty())
        {
            attempt.language.clone_from(&language.name);
        }
    }
    contest
}
