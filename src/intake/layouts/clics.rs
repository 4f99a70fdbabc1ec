//! A contest package of CLICS, as DOMjudge exports it: `submissions.json`, and a folder for each.

use std::collections::{HashMap, HashSet};

use serde_json::Value;

use super::download::Download;
use super::file_index::FileIndex;
use crate::base::error::Result;
use crate::base::text::decode;
use crate::contest::contestant::Contestant;
use crate::contest::time::{Elapsed, Start};
use crate::intake::collect::found::{Found, wrappers};
use crate::intake::remark::Concern;
use crate::intake::upload::Upload;

pub(super) const DESCRIPTIONS: [&str; 7] = [
    "submissions.json",
    "teams.json",
    "groups.json",
    "contest.json",
    "contest.yaml",
    "problems.json",
    "problems.yaml",
];

/// The package's `submissions.json`. All that could be graded lies in its folder.
pub(super) fn list(files: &[Found]) -> Option<&Found> {
    let lists = files.iter().filter(|file| file.name() == "submissions.json");
    let list = lists.min_by_key(|file| file.parts.len())?;
    let holds_all =
        wrappers(files).starts_with(list.folders()) || !files.iter().any(Found::is_work);
    let names_problems = |bytes| decode(bytes).contains("\"problem_id\"");
    (holds_all && list.bytes().map_or(true, names_problems)).then_some(list)
}

pub(super) fn uploads<'a>(
    download: &mut Download<'a, '_>,
    list: &Found,
) -> Result<Vec<Upload<'a>>> {
    let mut index = FileIndex::of(download.files, list.folders());
    let mut read = |names: &[&str]| {
        let file = names.iter().find_map(|name| index.take(name).ok()?.pop());
        file.filter(|sent| !sent.file.bytes().is_ok_and(|bytes| bytes.trim_ascii().is_empty()))
            .map_or(Ok(Value::Null), |sent| download.description::<Value>(sent.file))
    };
    let submissions = read(&["submissions.json"])?;
    let teams = read(&["teams.json"])?;
    let groups = read(&["groups.json"])?;
    let problems = read(&["problems.json", "problems.yaml"])?;
    let contest = read(&["contest.json", "contest.yaml"])?;

    let start = read_schedule(download, &contest);
    let hidden = enrol_teams(download, &teams, &groups);
    let problems: HashMap<_, _> = by_id(&problems).collect();
    let mut uploads = Vec::new();
    for (id, submission) in by_id(&submissions) {
        let folder = format!("submissions/{id}");
        let files = index.take(&folder);
        let name = [list.folders(), &[folder]].concat().join("/");
        let team = text(submission, &["team_id"]).filter(|team| !hidden.contains(team));
        let written = text(submission, &["contest_time"]);
        let Some(team) = team.filter(|_| written.as_ref().is_none_or(|it| !it.starts_with('-')))
        else {
            let reason =
                "it is not scored: it is from before the start, or of no team on the board";
            download.remarks.add(Concern::Ignored, name, reason);
            continue;
        };
        let problem_id = text(submission, &["problem_id"]).unwrap_or_default();
        let problem = problem(download, &problem_id, problems.get(&problem_id).copied());
        let time = match (written, text(submission, &["time"]), &start) {
            (Some(written), ..) => written.parse(),
            (None, Some(moment), Some(start)) => start.elapsed_at(&moment),
            _ => Err("it has no `contest_time`".to_owned()),
        };
        let absent = "its files are not in the package; export it with them";
        let faults = [
            files.is_err().then(|| absent.to_owned()),
            problem.is_none().then(|| download.problems.has_none_named(&problem_id)),
            time.clone().err(),
        ];
        let mut files = files.unwrap_or_default();
        // The sources lie at the top of `files.zip`.
        for sent in &mut files {
            if sent.file.has_archive_at(list.folders().len() + 3) {
                sent.parts.remove(0);
            }
        }
        uploads.push(Upload {
            sender: Contestant { download_name: name.clone(), ..Contestant::unlisted(&team) },
            name,
            files,
            problem,
            time: time.ok(),
            id: Some(id),
            language: text(submission, &["language_id"]),
            entry_point: text(submission, &["entry_point"]),
            fault: faults.into_iter().flatten().next(),
            ..Upload::default()
        });
    }
    let is_sent = |file: &&Found| {
        file.parts.get(list.folders().len()).is_some_and(|top| top == "submissions")
    };
    let (sent, others): (Vec<_>, Vec<_>) = index.unlisted().partition(is_sent);
    for file in sent {
        download.pass_over(file, "submissions.json does not list it");
    }
    let others = others.into_iter().map(|file| &*file.path);
    download.remarks.ignore_all(others, "it is a part of the package that gavel does not use");
    Ok(uploads)
}

/// The first of `keys` that `object` has, be it text or a number.
fn text(object: &Value, keys: &[&str]) -> Option<String> {
    keys.iter().find_map(|key| match &object[key] {
        Value::String(text) if !text.is_empty() => Some(text.clone()),
        Value::Number(number) => Some(number.to_string()),
        _ => None,
    })
}

fn by_id(list: &Value) -> impl Iterator<Item = (String, &Value)> {
    let objects = list.as_array().into_iter().flatten();
    objects.map(|object| (text(object, &["id"]).unwrap_or_default(), object))
}

/// Gives the package's own start. The keys with hyphens are those of older `contest.yaml` files.
fn read_schedule(download: &mut Download, contest: &Value) -> Option<Start> {
    let time = |keys: &[&str]| text(contest, keys)?.parse::<Elapsed>().ok();
    let start = text(contest, &["start_time", "start-time"]);
    let start = start.and_then(|start| Start::read(&start, &download.schedule.zones).ok());
    let frozen = time(&["scoreboard_freeze_duration", "scoreboard-freeze-length"]);
    let schedule = &mut *download.schedule;
    schedule.title = text(contest, &["formal_name", "name"]);
    schedule.start = schedule.start.take().or(start.clone());
    schedule.duration = time(&["duration"]);
    schedule.freeze = schedule
        .duration
        .zip(frozen.filter(|frozen| frozen.0 > 0))
        .map(|(duration, frozen)| Elapsed(duration.0.saturating_sub(frozen.0)));
    schedule.penalty = time(&["penalty_time", "penalty-time"]).map(Elapsed::minute);
    start
}

/// Gives the ids of the teams that the package keeps off its board.
fn enrol_teams(download: &mut Download, teams: &Value, groups: &Value) -> HashSet<String> {
    let groups: HashMap<_, _> = by_id(groups).collect();
    let is_hidden = |object: &Value| object["hidden"] == true;
    let mut hidden = HashSet::new();
    let mut shown = Vec::new();
    for (id, team) in by_id(teams) {
        let group_ids = team["group_ids"].as_array().into_iter().flatten();
        let group_ids: Vec<_> =
            group_ids.map(|id| id.as_str().map_or(id.to_string(), Into::into)).collect();
        let is_hidden_group = |id: &String| groups.get(id).is_some_and(|group| is_hidden(group));
        if is_hidden(team) || !group_ids.is_empty() && group_ids.iter().all(is_hidden_group) {
            hidden.insert(id);
            continue;
        }
        let name =
            |id: String| groups.get(&id).and_then(|group| text(group, &["name"])).unwrap_or(id);
        let mut names = group_ids.into_iter().map(name);
        let mut contestant = Contestant {
            group: names.next().unwrap_or_default(),
            other_groups: names.collect(),
            ..Contestant::named(&id, &text(team, &["display_name", "name"]).unwrap_or_default())
        };
        contestant.add_aliases(text(team, &["icpc_id"]).as_deref());
        shown.push(contestant);
    }
    download.roster.recognise(shown.iter());
    for team in &shown {
        download.roster.enrol(team);
    }
    hidden
}

/// The package may know a problem by a number, and have the usual name under another key.
fn problem(download: &Download, id: &str, described: Option<&Value>) -> Option<usize> {
    let keys = ["short_name", "short-name", "externalid", "label", "name"];
    let others = keys.into_iter().filter_map(|key| text(described?, &[key]));
    let mut names = [id.to_owned()].into_iter().chain(others);
    names.find_map(|name| download.problems.find_by_name_or_title(&name))
}
