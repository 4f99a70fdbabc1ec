//! Submissions as organisers get them.

mod archives;
mod courses;
mod folders;
mod judges;
mod patterns;
mod programs;
mod sheets;

use serde_json::Value;

use crate::support::{Desk, Ran, zip};

/// `sum`, and then `max`.
fn two_problems() -> Desk {
    let desk = Desk::with_sum("");
    let max = "[[problem]]\nname = 'max'\ntime_limit = 5\nmemory_limit = 256\nsubtask = [{ name = 'all', points = 100 }]\n";
    desk.write("subtasks.toml", desk.read("subtasks.toml") + max);
    desk.write("testdata/max/all/1.in", "1 2\n").write("testdata/max/all/1.ans", "2\n");
    desk
}

fn dry_run(desk: &Desk, files: &[(&str, &str)], flags: &str) -> Ran {
    let files: Vec<_> = files.iter().map(|(name, content)| (*name, content.as_bytes())).collect();
    dry_run_of_bytes(desk, &files, flags)
}

/// A dry run on a folder of `files`. A zip of them, in the other order, must give the same.
fn dry_run_of_bytes(desk: &Desk, files: &[(&str, &[u8])], flags: &str) -> Ran {
    let _ = std::fs::remove_dir_all(desk.path("in"));
    for (name, content) in files {
        desk.write(&format!("in/{name}"), content);
    }
    desk.write("in.zip", zip(&files.iter().rev().copied().collect::<Vec<_>>()));
    let [folder, zipped] = ["in", "in.zip"]
        .map(|inbox| desk.gavel(&format!("contest {inbox} --dry-run --json {flags}")));
    assert_eq!((folder.status, &folder.stdout), (zipped.status, &zipped.stdout));
    folder
}

/// The values of `keys` in each of a dry run's `objects`, with spaces between them.
fn lines(objects: &Value, keys: &[&str]) -> Vec<String> {
    let words = |key: &str, value: &Value| match value {
        Value::String(path) if key == "file" => vec![path.rsplit('/').next().unwrap().to_owned()],
        Value::String(text) => vec![text.clone()],
        Value::Array(names) => names.iter().map(|name| name.as_str().unwrap().to_owned()).collect(),
        Value::Bool(true) => vec![key.to_owned()],
        Value::Number(number) => vec![format!("{number} {key}")],
        _ => Vec::new(),
    };
    let line = |object: &Value| {
        keys.iter().flat_map(|key| words(key, &object[key])).collect::<Vec<_>>().join(" ")
    };
    objects.as_array().unwrap().iter().map(line).collect()
}

/// Each submission, with the last part of its path.
fn sent(ran: &Ran) -> Vec<String> {
    let keys = ["contestant", "problem", "time", "late", "file", "with", "outputs"];
    lines(&ran.json()["submissions"], &keys)
}

fn people(ran: &Ran) -> Vec<String> {
    lines(&ran.json()["contestants"], &["contestant", "name", "group"])
}

/// The download was taken for that of `layout`, and nothing in it is refused or in doubt.
#[track_caller]
fn is_clean(ran: &Ran, layout: &str) {
    assert_eq!(ran.exits(0).json()["layout"], layout, "{}", ran.stdout);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}
