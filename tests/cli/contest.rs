//! `gavel contest`: what is run, what is not, and what is said of it.

mod jury;

use std::fs;

use serde_json::json;

use crate::process::{Running, wait_until};
use crate::support::{Desk, Ran, SUM_32_BIT, SUM_RIGHT, totals};

/// Ada and Cy sent the same. With one job at a time, each program runs on each test once.
fn three_contestants() -> Desk {
    let desk = Desk::with_sum("");
    desk.write("in/ada/sum.c", SUM_RIGHT)
        .write("in/bo/sum.c", SUM_32_BIT)
        .write("in/cy/sum.c", SUM_RIGHT);
    desk
}

fn runs(ran: &Ran) -> [u64; 2] {
    ["executed", "reused"].map(|how| ran.json()["runs"][how].as_u64().unwrap())
}

#[test]
fn the_json_is_that_of_the_scoreboard_and_the_runs() {
    let desk = three_contestants();
    let mut printed = desk.gavel("contest in --json -j1").exits(0).json();
    let row = |rank, id, score| json!({"rank": rank, "contestant": id, "name": id, "total": score, "problems": {"sum": {"score": score, "tries": 1}}});
    let board = json!({
        "schema": 1, "rule": "ioi", "problems": [{"name": "sum", "max_score": 100}],
        "rows": [row(1, "ada", 100), row(1, "cy", 100), row(3, "bo", 40)],
    });
    let added =
        ["runs", "remarks"].map(|key| printed.as_object_mut().unwrap().remove(key).unwrap());
    assert_eq!(added, [json!({"executed": 6, "reused": 3}), json!([])]);
    assert_eq!(printed, board);

    for gone in ["in", "testdata"] {
        fs::remove_dir_all(desk.path(gone)).unwrap();
    }
    assert_eq!(desk.gavel("scoreboard --json").exits(0).json(), board);
}

#[test]
fn only_what_a_change_touches_runs_again() {
    let desk = three_contestants();
    let contest = |flags: &str| desk.gavel(&format!("contest in --json -j1 {flags}"));
    assert!(!contest("").exits(0).stderr.contains("changed"));

    desk.write("testdata/sum/large/1.ans", "-294967296\n");
    let ran = contest("");
    ran.complains("changed: ada, sum: 100 -> 40").complains("changed: bo, sum: 40 -> 100");
    assert_eq!(runs(&ran), [2, 7]);

    desk.write("in/cy/sum.c", "int main(void) { return 3; }");
    let ran = contest("");
    ran.complains("changed: cy, sum: 40 -> 0");
    assert_eq!((runs(&ran), ran.stderr.matches("changed").count()), ([1, 6], 1));

    assert_eq!(runs(&contest("--time-limit 4")), [7, 0]);
    assert_eq!(runs(&contest("--regrade")), [7, 0]);

    fs::remove_dir_all(desk.cache()).unwrap();
    assert_eq!(runs(&contest("")), [0, 7]);

    fs::remove_dir_all(desk.path("in/ada")).unwrap();
    assert_eq!(
        totals(contest("").complains("changed: ada, sum: 40 -> nothing")),
        "1 bo 100, 2 cy 0"
    );
}

#[test]
fn a_measured_time_limit_that_changes_applies_to_everybody() {
    let desk = Desk::new();
    desk.write("sum/problem.yaml", "name: Sum\n").write("in/ada/sum.c", SUM_RIGHT);
    desk.write("sum/data/secret/1.in", "1 2\n").write("sum/data/secret/1.ans", "3\n");
    let with_model = |source: &str| {
        desk.write("sum/submissions/accepted/model.c", source);
        runs(desk.gavel("contest in -d sum --json").exits(0))
    };
    assert_eq!([with_model(SUM_RIGHT), with_model(SUM_RIGHT)], [[1, 0], [0, 1]]);
    let slow = SUM_RIGHT.replace("{ long", "{ while (clock() < CLOCKS_PER_SEC / 2); long");
    assert_eq!(with_model(&format!("#include <time.h>\n{slow}")), [1, 0]);
}

#[test]
fn a_judge_error_is_pending_and_is_tried_again() {
    let desk = three_contestants();
    let language = "[[language]]\nname = 'odd'\nextensions = ['odd']\nrun = ['gavel-has-no-such-tool', '{main}']\n";
    desk.write("subtasks.toml", desk.read("subtasks.toml") + language);
    desk.write("in/di/sum.odd", "").write("in/ed/sum.c", "not C");
    for _ in 0..2 {
        let ran = desk.gavel("contest in --json");
        ran.exits(2)
            .complains("pending until the next run: di/sum.odd")
            .complains("gavel-has-no-such-tool");
        assert_eq!(totals(&ran), "1 ada 100, 1 cy 100, 3 bo 40, 4 di 0, 4 ed 0");
        let cell = |row: usize| ran.json()["rows"][row]["problems"]["sum"].clone();
        assert_eq!(
            [cell(3), cell(4)],
            [json!({"score": null, "tries": 1, "pending": 1}), json!({"score": 0, "tries": 1})]
        );
    }
    desk.gavel("scoreboard").exits(0).prints("1 submission pending");
    desk.gavel("scoreboard --format csv").prints("4,di,di,,pending,0,1\n");
}

#[test]
fn a_submission_cannot_read_another_even_in_an_allowed_folder() {
    let desk = three_contestants();
    desk.write("shared.c", SUM_32_BIT);
    for (who, file) in [("di", "in/ada/sum.c"), ("ed", "shared.c")] {
        desk.write(&format!("in/{who}/sum.c"), format!("#include {:?}\n", desk.path(file)));
    }
    let ran = desk.gavel("contest in --json --allow-read .");
    assert_eq!(totals(ran.exits(0)), "1 ada 100, 1 cy 100, 3 bo 40, 3 ed 40, 5 di 0");
}

#[test]
fn a_wrong_folder_leaves_the_store_as_it_was() {
    let desk = three_contestants();
    desk.gavel("contest in").exits(0);
    let before = fs::read(desk.path("results.db")).unwrap();
    desk.gavel("contest nowhere").exits(2).complains("nowhere: cannot read");
    desk.gavel("contest testdata").exits(2).complains("there are no submissions here");
    desk.gavel("contest in --freeze 60").exits(2).complains("need times");
    desk.gavel("contest in -o ./results.db").exits(2).complains("would overwrite the store");
    assert_eq!(fs::read(desk.path("results.db")).unwrap(), before);
}

#[test]
fn watching_grades_what_arrives_and_replaces_the_file_whole() {
    let desk = Desk::with_sum("");
    fs::create_dir(desk.path("in")).unwrap();
    let mut watcher =
        Running::start(desk.command("contest in --watch --db in/results.db -o in/board.json"));
    let wait_for = |totals: &[u64]| {
        wait_until(|| {
            let Ok(text) = fs::read_to_string(desk.path("in/board.json")) else { return false };
            let board: serde_json::Value = serde_json::from_str(&text).unwrap();
            board["rows"].as_array().unwrap().iter().map(|row| &row["total"]).eq(totals)
        });
    };
    wait_for(&[]);
    desk.write("in/ada/sum.c", SUM_32_BIT);
    wait_for(&[40]);
    let held = fs::File::open(desk.path("in/board.json")).unwrap();
    desk.write("in/bo/sum.c", SUM_RIGHT);
    wait_for(&[100, 40]);
    assert!(!std::io::read_to_string(held).unwrap().contains("\"bo\""));

    watcher.signal(rustix::process::Signal::INT);
    watcher.ends().exits(130);
}
