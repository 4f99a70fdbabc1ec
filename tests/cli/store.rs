//! The store: kept through kills and full disks, and never somebody else's file.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::time::Duration;

use proptest::prelude::RngExt;
use proptest::test_runner::{RngAlgorithm, TestRng};
use rusqlite::Connection;

use crate::process::{Running, wait_until};
use crate::scoreboard::edit;
use crate::support::{Desk, GAVEL, Ran, SUM_32_BIT, SUM_RIGHT, standings, totals};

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

/// A number from the store, which a `PRAGMA` or a query gives.
fn ask(desk: &Desk, sql: &str) -> u32 {
    let db = Connection::open(desk.path("results.db")).unwrap();
    db.query_row(sql, [], |row| row.get(0)).unwrap()
}

fn documented_queries_find_rows(desk: &Desk) -> Vec<bool> {
    let db = Connection::open(desk.path("results.db")).unwrap();
    let blocks = include_str!("../../docs/store.md").split("```sql").skip(1);
    let queries = blocks.map(|block| block.split("```").next().unwrap());
    queries.map(|query| db.prepare(query).unwrap().exists([]).unwrap()).collect()
}

#[test]
fn a_store_of_the_first_format_is_read_where_nothing_may_be_written() {
    let desk = Desk::new();
    desk.write("old/results.db", FORMAT_1);
    let set_mode = |path, mode| {
        fs::set_permissions(desk.path(path), fs::Permissions::from_mode(mode)).unwrap();
    };
    set_mode("old/results.db", 0o444);
    set_mode("old", 0o555);
    let ran = ["scoreboard", "show ada"].map(|it| desk.gavel(&format!("{it} --db old/results.db")));
    set_mode("old", 0o755);
    ran[0].exits(0).prints("Spring round");
    ran[1].exits(0).prints("total 100");
}

#[test]
fn a_store_of_the_first_format_is_migrated_with_all_its_results() {
    let columns = "SELECT sum(length(sql)) FROM sqlite_schema WHERE name IN ('contest', 'problems',
        'subtasks', 'contestants', 'submissions', 'results', 'subtask_results', 'test_results', 'scores')";
    for extra in ["", "CREATE TABLE minimised (problem TEXT NOT NULL) STRICT"] {
        let desk = contest_of(3);
        desk.write("results.db", FORMAT_1).write("in/twin/sum.c", desk.read("in/c0/sum.c"));
        edit(&desk, extra);
        let results = stored(&desk);
        let tables = ask(&desk, columns);
        let old_board = desk.gavel("scoreboard").stdout;

        let ran = desk.gavel("contest in --json");
        assert_eq!(totals(ran.exits(0)), "1 c0 100, 1 c2 100, 1 twin 100, 4 c1 40");
        ran.complains("results.db.1.bak");
        assert_eq!(desk.gavel("scoreboard --db results.db.1.bak").stdout, old_board);
        assert_eq!(ask(&desk, "PRAGMA user_version"), 3);
        assert_eq!([stored(&desk), ask(&desk, columns)], [results + 3, tables]);
        assert_eq!(documented_queries_find_rows(&desk), [true; 3]);
    }
}

#[test]
fn killed_halfway_through_the_migration_it_still_has_the_first_format() {
    let desk = contest_of(1);
    let new_board = board(&desk, "--db undisturbed.db");
    desk.write("results.db", FORMAT_1);
    let old_board = desk.gavel("scoreboard").stdout;
    let is_unchanged = || {
        assert_eq!(desk.gavel("scoreboard").exits(0).stdout, old_board);
        assert!(fs::read(desk.path("results.db")).unwrap() == FORMAT_1);
    };

    // While somebody reads, the migration can begin but not end.
    let reader = Connection::open(desk.path("results.db")).unwrap();
    reader.execute_batch("BEGIN; SELECT count(*) FROM results").unwrap();
    let gavel = Running::start(desk.command("contest in"));
    wait_until(|| desk.path("results.db-journal").exists());
    drop(gavel);
    drop(reader);
    is_unchanged();

    // The new tables need more room than this, so it stops with some pages written.
    let mut limited = desk.program("sh");
    let script = format!("ulimit -S -f {}; exec \"$0\" contest in", (FORMAT_1.len() + 8192) / 512);
    limited.args(["-c", &script, GAVEL]);
    Ran::of(limited, "").exits(2).complains("cannot write to the store");
    is_unchanged();

    assert_eq!(board(&desk, ""), new_board);
    assert!(!desk.path("results.db.2.bak").exists());
}

#[test]
fn a_second_gavel_on_one_store_is_refused() {
    let desk = contest_of(1);
    desk.write("other/bo/sum.c", SUM_RIGHT);
    let watcher = Running::start(desk.command("contest in --watch -o board.csv"));
    wait_until(|| desk.path("board.csv").exists());
    std::os::unix::fs::symlink("results.db", desk.path("link.db")).unwrap();
    for db in ["results.db", "link.db"] {
        let holder = format!("in use by another gavel (process {})", watcher.pid());
        desk.gavel(&format!("contest other --db {db}")).exits(2).complains(&holder);
    }
    assert_eq!(totals(desk.gavel("scoreboard --json").exits(0)), "1 c0 100");

    drop(watcher);
    desk.gavel("contest in").exits(0);
    assert!(!desk.path("results.db-lock").exists());
}

#[test]
fn a_run_that_can_grade_nothing_leaves_the_store_and_the_board() {
    let desk = contest_of(2);
    desk.write("in/contestants.csv", "contestant\nc0\nc1\n");
    desk.write("roster/contestants.csv", "contestant\nc0\nc1\n");
    desk.gavel("contest in -o board.csv").exits(0);
    let files = || ["results.db", "board.csv"].map(|file| fs::read(desk.path(file)).unwrap());
    let before = files();
    for flags in ["", "--watch"] {
        let ran = desk.gavel(&format!("contest roster -o board.csv {flags}"));
        ran.exits(2).complains("there are no submissions here");
    }
    let broken = "[[language]]\nname = 'c'\ncompile = ['gavel-has-no-such-tool', '{sources}']\n";
    desk.write("subtasks.toml", desk.read("subtasks.toml") + broken);
    let ran = desk.gavel("contest in -o board.csv");
    ran.exits(2).complains("gavel-has-no-such-tool").complains("nothing could be graded");
    assert!(files() == before);
}

#[test]
fn a_copy_is_kept_before_submissions_are_dropped() {
    let desk = contest_of(2);
    let contest = |folder| desk.gavel(&format!("contest {folder} --db in/results.db --json"));
    let copy =
        |number| totals(&desk.gavel(&format!("scoreboard --json --db in/results.db.{number}.bak")));
    contest("in").exits(0);
    desk.write("in/c1/sum.c", SUM_RIGHT).write("in/c2/sum.c", SUM_32_BIT);
    assert!(!contest("in").exits(0).stderr.contains("a copy"));

    fs::remove_dir_all(desk.path("in/c0")).unwrap();
    contest("in").exits(0).complains("drops 1 submission").complains("in/results.db.1.bak");
    assert_eq!(contest("in").exits(0).json()["remarks"], serde_json::json!([]));

    desk.write("day2/c1/sum.c", SUM_32_BIT);
    contest("day2").exits(0).complains("drops 2 submissions").complains("a store of its own");
    assert_eq!([copy(1), copy(2)], ["1 c0 100, 1 c1 100, 3 c2 40", "1 c1 100, 2 c2 40"]);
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
    assert_eq!(documented_queries_find_rows(&with_format_1()), [true; 3]);
}

#[test]
fn a_foreign_or_newer_file_is_refused_untouched() {
    let desk = contest_of(1);
    desk.write("text.db", "grades\n").write("newer.db", FORMAT_1);
    let run = |file, sql| Connection::open(desk.path(file)).unwrap().execute_batch(sql).unwrap();
    run("other.db", "PRAGMA journal_mode = WAL; CREATE TABLE results (x)");
    run("newer.db", "PRAGMA user_version = 1000");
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
        let mut gavel = Running::start(desk.command("contest in"));
        let mut has_ended = || gavel.has_ended();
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
