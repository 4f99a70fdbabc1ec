//! The store: kept through kills and full disks, and never somebody else's file.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rusqlite::Connection;

use crate::contest::{Running, standings, totals, wait_until};
use crate::support::{Desk, GAVEL, Ran, SUM_32_BIT, SUM_RIGHT};

/// Written by the first release. It is never made again: every later version must read it.
const FORMAT_1: &[u8] = include_bytes!("../fixtures/store-1.db");

/// The desk of somebody who has only that store.
pub fn with_format_1() -> Desk {
    let desk = Desk::new();
    desk.write("results.db", FORMAT_1);
    desk
}

/// Everybody's source is different work.
fn contest_of(contestants: usize) -> Desk {
    let desk = Desk::with_sum("");
    for who in 0..contestants {
        let source = [SUM_RIGHT, SUM_32_BIT][who % 2];
        desk.write(&format!("in/c{who}/sum.c"), format!("{source}int who = {who};\n"));
    }
    desk
}

fn stored(desk: &Desk) -> u32 {
    let count = || {
        Connection::open(desk.path("results.db"))?.query_row(
            "SELECT count(*) FROM results",
            [],
            |row| row.get(0),
        )
    };
    count().unwrap_or(0)
}

fn board(desk: &Desk, flags: &str) -> String {
    desk.gavel(&format!("contest in --format csv {flags}")).exits(0).stdout.clone()
}

#[test]
fn a_store_of_the_first_format_is_read_and_left_as_it_is() {
    let desk = with_format_1();
    assert_eq!(
        totals(desk.gavel("scoreboard --json").exits(0)),
        "1 ada 100, 1 bo 100, 3 cy 40, 4 di 0, 4 ed 0"
    );
    let icpc = desk.gavel("scoreboard --json --rule icpc");
    assert_eq!(standings(&icpc, &["penalty"]), "1 ada 50, 2 bo 70, 3 cy 0, 3 di 0, 3 ed 0");
    assert_eq!(fs::read(desk.path("results.db")).unwrap(), FORMAT_1);
}

#[test]
fn a_store_of_the_first_format_takes_new_results() {
    let desk = contest_of(2);
    desk.write("results.db", FORMAT_1);
    assert_eq!(totals(desk.gavel("contest in --json").exits(0)), "1 c0 100, 2 c1 40");
}

#[test]
fn a_stored_score_does_not_outlive_its_compiler() {
    let desk = Desk::with_sum("");
    desk.write("in/ada/sum.c", SUM_RIGHT.replace("a + b", "a + b + BUG"));
    let compiler = desk.path("bin/cc");
    let language =
        format!("name = 'c'\ncompile = [{compiler:?}, '-o', '{{output}}', '{{sources}}']");
    desk.write("subtasks.toml", desk.read("subtasks.toml") + "[[language]]\n" + &language);
    for (bug, board) in [("1", "1 ada 0"), ("00", "1 ada 100")] {
        desk.write("bin/cc", format!("#!/bin/sh\nexec gcc -DBUG={bug} \"$@\"\n"));
        fs::set_permissions(&compiler, fs::Permissions::from_mode(0o755)).unwrap();
        assert_eq!(totals(desk.gavel("contest in --json").exits(0)), board);
    }
}

#[test]
fn the_documented_queries_run() {
    let desk = with_format_1();
    let db = Connection::open(desk.path("results.db")).unwrap();
    let blocks = include_str!("../../docs/store.md").split("```sql").skip(1);
    let rows = blocks
        .map(|block| db.prepare(block.split("```").next().unwrap()).unwrap().exists([]).unwrap());
    assert_eq!(rows.collect::<Vec<_>>(), [true; 3]);
}

#[test]
fn a_foreign_or_newer_file_is_refused_untouched() {
    let desk = contest_of(1);
    desk.write("text.db", "grades\n").write("newer.db", FORMAT_1);
    let run = |file, sql| Connection::open(desk.path(file)).unwrap().execute_batch(sql).unwrap();
    run("other.db", "PRAGMA journal_mode = WAL; CREATE TABLE results (x)");
    run("newer.db", "PRAGMA user_version = 3");
    for (file, cause) in [
        ("text.db", "not a gavel store"),
        ("other.db", "not a gavel store"),
        ("newer.db", "a newer gavel"),
    ] {
        let before = fs::read(desk.path(file)).unwrap();
        for command in ["contest in", "scoreboard", "show c0"] {
            desk.gavel(&format!("{command} --db {file}")).exits(2).complains(cause);
        }
        assert_eq!(fs::read(desk.path(file)).unwrap(), before);
    }
    desk.gavel("scoreboard").exits(2).complains("there are no results here");
    assert!(!desk.path("results.db").exists());
    desk.write("results.db", &FORMAT_1[..5000]).gavel("scoreboard").exits(2).complains("malformed");
}

#[test]
fn killed_at_random_points_it_resumes_to_the_same_board() {
    let desk = contest_of(16);
    let mut random = TestRng::from_seed(RngAlgorithm::ChaCha, &[5; 32]);
    let mut finished = 0;
    for kill in 0..12 {
        let mut gavel = Running::gavel(&desk, "contest in");
        let mut has_ended = || gavel.0.try_wait().unwrap().is_some();
        // The first kills fall while the store is made, and the rest while it is filled.
        if kill >= 4 {
            wait_until(|| stored(&desk) > finished || has_ended());
            finished = stored(&desk);
        }
        std::thread::sleep(Duration::from_micros(random.random_range(0..40_000)));
        drop(gavel);
        assert!(stored(&desk) >= finished);
    }
    finished = stored(&desk);
    // What the store has is not run again, even if the cache has lost it.
    fs::rename(desk.cache(), desk.path("old cache")).unwrap();
    let runs = &desk.gavel("contest in --json").exits(0).json()["runs"];
    assert_eq!([&runs["reused"], &runs["executed"]], [3 * finished, 3 * (16 - finished)]);
    assert_eq!(board(&desk, ""), board(&desk, "--db undisturbed.db"));
}

#[test]
fn out_of_disk_it_keeps_what_it_has_and_resumes() {
    let desk = contest_of(1);
    board(&desk, "");
    let room = fs::metadata(desk.path("results.db")).unwrap().len() + 4096;
    // Long messages fill the store, and compile errors need no room for programs.
    for who in 0..12 {
        desk.write(
            &format!("in/e{who}/sum.c"),
            format!("#error {}\n", format!("{who} ").repeat(60)).repeat(8),
        );
    }
    let mut limited = desk.program("sh");
    let script = format!("trap '' XFSZ; ulimit -S -f {}; exec \"$0\" contest in -j1", room / 512);
    limited.args(["-c", &script, GAVEL]);
    Ran::of(limited, "")
        .exits(2)
        .complains("cannot write to the store")
        .complains("stored results are safe");
    assert!((2..13).contains(&stored(&desk)));
    desk.gavel("scoreboard").exits(0).prints("pending");
    assert_eq!(board(&desk, ""), board(&desk, "--db undisturbed.db"));
}
