//! Editing a program and grading it, over and over.

use std::fs::{self};

use serde_json::Value;

use crate::process::{Running, wait_until};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, have};

fn watch(desk: &Desk, args: &str) -> Running {
    Running::start(desk.command(&format!("grade --watch --json {args}")))
}

/// Waits until the newest report has `verdict`, and gives its result.
#[track_caller]
fn next_result(watcher: &Running, verdict: &str) -> Value {
    let newest = || {
        let mut report: Value =
            serde_json::from_str(watcher.desk.read("stdout").lines().last()?).ok()?;
        Some(report["results"][0].take()).filter(|result| result["verdict"] == verdict)
    };
    wait_until(|| newest().is_some());
    newest().unwrap()
}

fn verdicts(result: &Value) -> Vec<&Value> {
    let subtasks = result["subtasks"].as_array().unwrap();
    let tests = subtasks.iter().flat_map(|subtask| subtask["tests"].as_array().unwrap());
    tests.map(|test| &test["verdict"]).chain([&result["score"]]).collect()
}

#[test]
fn each_save_is_graded_with_the_last_failure_first_and_the_usual_result() {
    let desk = Desk::with_sum("");
    desk.write("a.c", SUM_32_BIT);
    let mut watcher = watch(&desk, "a.c -j 1");
    assert_eq!(next_result(&watcher, "WA")["score"], 40);

    desk.write("a.c", "not C");
    next_result(&watcher, "CE");

    // As an editor saves: the file is away for a moment, and a new one takes its name.
    fs::rename(desk.path("a.c"), desk.path("a.c~")).unwrap();
    desk.write("a.new", "int main(void) { return 3; }");
    fs::rename(desk.path("a.new"), desk.path("a.c")).unwrap();
    let watched = next_result(&watcher, "RE");
    // In its turn, this test would have been skipped.
    assert!(watcher.desk.read("stderr").contains("a.c now gets RE on large/1"));
    assert_eq!(verdicts(&watched), verdicts(&desk.gavel("grade a.c --json").json()["results"][0]));

    desk.write("a.c", SUM_RIGHT);
    next_result(&watcher, "AC");
    assert!(watcher.desk.read("stderr").contains("a.c now gets AC on small/1"));

    watcher.signal(rustix::process::Signal::INT);
    watcher.ends().exits(130);
}

#[test]
fn a_save_of_an_included_header_stops_the_round_that_is_under_way() {
    let desk = Desk::with_sum("time_limit = 1000");
    desk.write_sum("a.c", "#include \"lib.h\"", "WORK;").write("lib/lib.h", "#define WORK pause()");
    let watcher = watch(&desk, "a.c --include lib");
    let has_built =
        || fs::read_dir(desk.cache().join("builds")).is_ok_and(|mut it| it.next().is_some());
    wait_until(has_built);
    desk.write("lib/lib.h", "#define WORK");
    next_result(&watcher, "AC");
    assert!(watcher.desk.read("stdout").lines().all(|report| report.contains("\"score\":100")));
}

#[test]
fn there_must_be_a_file_to_watch() {
    let desk = Desk::with_sum("");
    desk.gavel("grade --watch").exits(2).complains("there is no file to watch");
    desk.gavel("grade --watch typo.c").exits(2).complains("typo.c");
}

#[test]
fn the_header_is_precompiled_by_the_second_grading_and_not_by_the_first() {
    if !have("g++") {
        return;
    }
    let desk = Desk::with_sum("");
    // A small header stands in for the real one, which takes seconds.
    desk.write("system/bits/stdc++.h", "#include <cstdio>\n");
    let flags = format!("'-isystem', '{}', '-o', '{{output}}'", desk.path("system").display());
    let language =
        format!("[[language]]\nname = 'cpp'\ncompile = ['{{tool}}', {flags}, '{{sources}}']\n");
    desk.write("subtasks.toml", desk.read("subtasks.toml") + &language);
    let header = || {
        let mut files = walkdir::WalkDir::new(desk.cache()).into_iter().flatten();
        files.find(|file| file.file_name() == "stdc++.h.gch").map(walkdir::DirEntry::into_path)
    };
    let edit_and_grade = |edit: u32| {
        let main = r#"int main() { long a, b; scanf("%ld %ld", &a, &b); printf("%ld", a + b); }"#;
        desk.write("a.cpp", format!("#include <bits/stdc++.h>\n{main} // {edit}"));
        let ran = desk.gavel("grade a.cpp --allow-read system");
        ran.exits(0);
        ran.stderr.contains("precompiling")
    };
    assert!(!edit_and_grade(1) && header().is_none());
    assert!(edit_and_grade(2) && header().is_some());
    assert!(!edit_and_grade(3));

    // A damaged one must not count, even where the compiler has no complaint.
    let header = header().unwrap();
    fs::write(&header, "").unwrap();
    let wrong = "#include_next <bits/stdc++.h>\n#define printf(...)\n";
    fs::write(header.with_extension(""), wrong).unwrap();
    assert!(edit_and_grade(4));
}
