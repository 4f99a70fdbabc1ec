//! The jury's tools: the keys of `[contest]`, `decisions.csv`, and several stores on one board.

use std::fs;

use serde_json::json;

use crate::support::{Desk, Ran, SUM_32_BIT, SUM_RIGHT, standings, totals};

const START: &str = "start = 2025-03-01T09:00:00+01:00\n";

/// `sent` has a contestant, a minute and a score (40 or 100) in each line.
fn contest(keys: &str, sent: &str) -> Desk {
    let desk = Desk::with_sum("");
    set_keys(&desk, keys);
    send(&desk, "in", sent);
    desk
}

fn set_keys(desk: &Desk, keys: &str) {
    let manifest = desk.read("subtasks.toml");
    let problems = manifest.split("[contest]").next().unwrap();
    desk.write("subtasks.toml", format!("{problems}[contest]\n{keys}\n"));
}

fn send(desk: &Desk, folder: &str, sent: &str) {
    let mut list = String::from("contestant,problem,time,file\n");
    for line in sent.split(", ") {
        let [who, minute, score] = line.split(' ').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let source = if score == "100" { SUM_RIGHT } else { SUM_32_BIT };
        desk.write(&format!("{folder}/{who}/{minute}.c"), source);
        list += &format!("{who},sum,{minute},{who}/{minute}.c\n");
    }
    desk.write(&format!("{folder}/submissions.csv"), list);
}

fn decide(desk: &Desk, rows: &str) -> Ran {
    desk.write("in/decisions.csv", format!("contestant,problem,action,value,reason\n{rows}\n"));
    desk.gavel("contest in --json")
}

fn board(desk: &Desk, flags: &str) -> Ran {
    desk.gavel(&format!("scoreboard --json {flags}"))
}

#[test]
fn decisions_apply_in_order_run_no_test_and_are_explained() {
    let desk = contest("", "ada 1 40, bo 2 100, cy 3 40, cy 4 100, di 5 100, ed 6 100");
    desk.gavel("contest in").exits(0);
    fs::remove_dir_all(desk.cache()).unwrap();
    let ran = decide(
        &desk,
        "ADA,sum,score,70,appeal upheld\nada,,add,5,\nbo,,add,10,\nbo,,multiply,0.5,broke a rule\n\
         cy,sum,ignore,cy/4.c,sent by mistake\ndi,,unofficial,,guest\ned,,disqualify,,copied",
    );
    assert_eq!(totals(ran.exits(0)), "null di 100, 1 ada 75, 2 bo 55, 3 cy 40, null ed 100");
    assert_eq!(ran.complains("changed: ada, sum: 40 -> 70").json()["runs"]["executed"], 0);
    assert_eq!(
        board(&desk, "").json()["rows"][1]["decisions"],
        json!([{"action": "score", "problem": "sum", "value": 70}, {"action": "add", "value": 5}])
    );

    for format in ["table", "csv", "json", "md", "html --details", "clics"] {
        let public = desk.gavel(&format!("scoreboard --format {format}")).exits(0).stdout.clone();
        for reason in ["appeal upheld", "broke a rule", "by mistake", "copied"] {
            assert!(!public.contains(reason), "{format}");
        }
    }
    let ada = desk.gavel("show ada");
    ada.prints("rank 1 of 3, total 75").prints("40  small 40 from ada/1.c");
    ada.prints("70  the jury decided `score 70`: appeal upheld").prints("75  the jury decided");
    desk.gavel("show cy").prints("cy/4.c at 0:04:00 (ignored by the jury)");
    desk.gavel("show ed").prints("ed: disqualified, total 100");
    assert_eq!(desk.gavel("show di --json").json()["decisions"][0]["reason"], "guest");
}

#[test]
fn a_wrong_decision_is_named_by_its_row_and_changes_nothing() {
    let desk = contest("", "ada 1 40, bo 2 40");
    desk.gavel("contest in").exits(0);
    let before = fs::read(desk.path("results.db")).unwrap();
    for (row, cause) in [
        ("zed,,add,5,", "there is no contestant `zed`"),
        ("ada,max,add,5,", "there is no problem `max`"),
        ("ada,,pardon,,", "there is no action `pardon`"),
        ("ada,sum,score,,", "`score` needs a value"),
        ("ada,sum,ignore,bo/2.c,", "`bo/2.c` is not among these submissions of ada"),
        ("ada,sum,disqualify,,", "`disqualify` is about a contestant"),
        ("ada,,multiply,0,5,late", "this row has more cells"),
    ] {
        let ran = decide(&desk, &format!("bo,,add,1,\n{row}"));
        ran.exits(2).complains(&format!("decisions.csv:3: {cause}"));
    }
    assert_eq!(fs::read(desk.path("results.db")).unwrap(), before);
}

#[test]
fn a_board_says_when_its_decisions_are_out_of_date() {
    let desk = contest("", "ada 1 40");
    desk.gavel("contest in").exits(0);
    desk.write("in/decisions.csv", "contestant,action,value\nada,add,1\n");
    board(&desk, "").exits(0).complains("decisions.csv has changed since it was read");
    desk.gavel("contest in").exits(0);
    assert_eq!(board(&desk, "").stderr, "");
    fs::remove_dir_all(desk.path("in")).unwrap();
    let ran = board(&desk, "");
    assert_eq!((&*totals(&ran), &*ran.stderr), ("1 ada 41", ""));
}

#[test]
fn under_icpc_the_jury_grants_and_revokes_solves_and_adds_minutes() {
    let sent = "ada 10 40, ada 20 40, ada 400 40, bo 5 100, cy 30 100, di 1 100";
    let desk = contest("rule = 'icpc'\nduration = 300", sent);
    let ran =
        decide(&desk, "ada,sum,score,100,\nbo,sum,score,0,\ncy,,penalty,15,\ndi,,unofficial,,");
    assert_eq!(
        standings(ran.exits(0), &["solved", "penalty"]),
        "null di 1 1, 1 ada 1 40, 2 cy 1 45, 3 bo 0 0"
    );
    let first = |row: usize| ran.json()["rows"][row]["problems"]["sum"]["first"].clone();
    assert_eq!([first(0), first(1), first(2)], [false, true, false]);
    desk.gavel("show ada").prints("40  solved in minute 20, after 1 rejection at 20 minutes");
    decide(&desk, "bo,,add,20,").complains("change no rank under the ICPC rule");
}

#[test]
fn the_store_keeps_the_rules_and_a_flag_overrides_a_key_once() {
    let desk = contest(
        "rule = 'icpc'\npenalty = 5\nfreeze = '4:00:00'",
        "ada 1 40, ada 10 100, bo 250 100",
    );
    assert_eq!(desk.gavel("contest in --json --rule ioi").exits(0).json()["rule"], "ioi");
    let penalties = |flags| standings(&board(&desk, flags), &["solved", "penalty"]);
    assert_eq!(penalties(""), "1 ada 1 15, 2 bo 0 0");
    assert_eq!(penalties("--thaw --penalty 300"), "1 bo 1 250, 2 ada 1 310");
    assert_eq!(penalties(""), "1 ada 1 15, 2 bo 0 0");
    desk.gavel("show bo").prints("--thaw shows the rest").prints("bo/250.c at 4:10:00: pending");

    // Where there is no key, the flags of the last `gavel contest` stand in for it.
    set_keys(&desk, "");
    desk.gavel("contest in --rule icpc --freeze 240 --at 5").exits(0);
    assert_eq!(penalties(""), "1 ada 1 30, 2 bo 0 0");
    desk.gavel("contest in").exits(0).complains("no longer set: freeze, rule");
    assert_eq!(totals(&board(&desk, "")), "1 ada 100, 1 bo 100");
}

#[test]
fn late_work_counts_less_and_never_lowers_a_score() {
    let late =
        "late = [{ within = '1:00:00', factor = 0.8 }, { until = 2025-03-02, factor = 0.25 }]";
    let keys = format!("{START}end = 2025-03-01T13:00:00Z\n{late}\nweights = {{ sum = 2 }}");
    let sent = "ada 300 100, bo 9 40, bo 301 100, cy 9 40, cy 361 100, di 361 100, ed 3000 100, fa 330 100";
    let desk = contest(&keys, sent);
    let ran = decide(&desk, "fa,,extend,20,\nfa,sum,extend,10,");
    let expected = "1 ada 200, 1 fa 200, 3 bo 160, 4 cy 80, 5 di 50, 6 ed 0";
    assert_eq!(totals(ran.exits(0)), expected);
    assert_eq!(totals(&board(&desk, "--score last")), expected);
    assert_eq!(
        ran.json()["rows"][2]["problems"]["sum"],
        json!({"score": 80, "tries": 2, "late_factor": 0.8})
    );
    desk.gavel("show bo")
        .prints("80  times 0.8, for being late")
        .prints("160  times its weight, 2");
    desk.gavel("show ed").prints("after the end at 5:00:00, so it does not count");
    desk.gavel("scoreboard").prints("sum×2").prints("1 submission too late to count");
    assert_eq!(
        totals(&board(&desk, "--end '2025-03-01 14:01' --late 60=0.5 --weight sum=1")),
        "1 ada 100, 1 bo 100, 1 fa 100, 4 cy 50, 4 di 50, 6 ed 0"
    );
}

#[test]
fn times_may_be_dates() {
    let desk = contest(START, "ada 60 100, bo 2000 100, cy 9000 100");
    desk.gavel("contest in").exits(0);
    for flag in ["--at '2025-03-02 23:59'", "--end 2025-03-02", "--freeze 2025-03-03T00:00:00Z"] {
        assert_eq!(totals(&board(&desk, flag)), "1 ada 100, 1 bo 100, 3 cy 0", "{flag}");
    }
    board(&desk, "--at '2025-02-01 10:00'").exits(2).complains("before the start");
}

#[test]
fn an_end_that_no_time_can_be_held_against_is_named() {
    let desk = Desk::with_sum("");
    set_keys(&desk, "end = 2025-03-01\nfreeze = 2025-03-01T10:00:00");
    desk.write("in/ada/sum.c", SUM_RIGHT);
    let ran = desk.gavel("contest in --json");
    assert_eq!(totals(ran.exits(0)), "1 ada 100");
    ran.complains("without times, nothing is late").complains("nothing is frozen");
}

#[test]
fn keys_that_cannot_hold_are_refused() {
    let desk = contest("", "ada 1 40");
    for (keys, cause) in [
        ("rule = 'acm'", "unknown value `acm`"),
        ("feedback = 'some'", "oi_restricted"),
        ("max_submissions = 0", "subtasks.toml:14"),
        ("medals = 'all'", "no way to award medals"),
        ("weights = { sum = -1 }", "-1 is not a factor"),
        ("weights = { max = 2 }", "a weight for `max`, but no such problem"),
        ("duration = '5:00'", "could be H:MM or M:SS"),
        ("duration = 300\nend = 2025-03-01", "keep one of them"),
        ("end = 2025-03-01T14:00:00", "needs `start`"),
        ("duration = 9\nlate = [{ within = 60, factor = 80 }]", "write 0.8 for 80%"),
        ("duration = 9\nlate = [{ factor = 0.8 }]", "either `within` or `until`"),
    ] {
        set_keys(&desk, keys);
        desk.gavel("contest in").exits(2).complains(cause);
    }
    assert!(!desk.path("results.db").exists());
}

#[test]
fn the_keys_survive_an_export() {
    let keys = "title = 'Final'\nrule = 'icpc'\nscore = 'best'\npenalty = 7\nduration = '5:00:00'\n\
                freeze = 240\nlate = [{ within = '24:00:00', factor = 0.8 }]\nweights = { sum = 2 }\n\
                medals = { gold = 1, silver = 2 }\nmin_interval = 30\nmax_submissions = 50\n\
                feedback = 'oi_restricted'";
    let desk = contest(keys, "ada 1 40");
    desk.gavel("export out").exits(0);
    let stored = |flags: &str, db: &str| {
        desk.gavel(&format!("contest in {flags} --db {db}")).exits(0);
        let sql = "SELECT count(*), title || group_concat(key || value) FROM settings, contest";
        let db = rusqlite::Connection::open(desk.path(db)).unwrap();
        db.query_row(sql, [], |row| <(u32, String)>::try_from(row)).unwrap()
    };
    let original = stored("", "a.db");
    assert_eq!((original.0, &original), (11, &stored("-d out", "b.db")));
}

#[test]
fn medals_and_group_ranks_are_in_every_format() {
    let desk = contest(
        "medals = { gold = 1, silver = 1, bronze = 5 }",
        "ada 1 100, bo 2 100, cy 3 40, di 4 100",
    );
    desk.write("in/contestants.csv", "contestant,group\nada,N\nbo,S\ncy,N\ndi,N\ned,N\n");
    assert_eq!(
        standings(decide(&desk, "di,,unofficial,,").exits(0), &["medal", "group_rank"]),
        "1 ada gold 1, 1 bo gold 1, null di null null, 3 cy bronze 2, 4 ed null 3"
    );
    for (format, text) in [
        ("table", "bronze"),
        ("md", "| 3 | cy | N | 40 | 40 | bronze | 2 |"),
        ("csv", "3,cy,cy,N,40,40,0,bronze,2,\n"),
        ("csv", "\n,di,di,N,100,100,0,,,unofficial\n"),
        ("clics", r#""medal":"bronze""#),
    ] {
        desk.gavel(&format!("scoreboard --format {format}")).exits(0).prints(text);
    }
    desk.gavel("show cy").prints("rank 3 of 4, total 40, bronze medal, rank 2 in N");
    assert!(!board(&desk, "--medals none").stdout.contains("medal"));
}

#[test]
fn a_frozen_board_is_the_same_whatever_the_freeze_hides() {
    let keys = "freeze = 240\nduration = 300\nmedals = 'ioi'";
    let desk = contest(keys, "ada 10 40, bo 20 40, bo 250 100, cy 260 100");
    let formats = ["table", "csv", "json", "html --details", "clics"];
    let boards = || {
        let flags = formats.iter().flat_map(|it| ["ioi", "icpc"].map(|rule| (it, rule)));
        let board = |(format, rule)| format!("scoreboard --format {format} --rule {rule}");
        flags.map(|flags| desk.gavel(&board(flags)).exits(0).stdout.clone()).collect::<Vec<_>>()
    };
    desk.gavel("contest in").exits(0).prints("medals follow the thaw");
    let before = boards();

    desk.write("in/bo/250.c", SUM_32_BIT);
    decide(&desk, "bo,sum,score,90,\ncy,sum,ignore,260.c,\ncy,,score,7,").exits(0);
    assert!(boards() == before);
    assert_eq!(
        standings(&board(&desk, "--thaw"), &["total", "medal"]),
        "1 bo 90 gold, 2 ada 40 null, 3 cy 7 null"
    );
}

#[test]
fn several_stores_make_one_board() {
    let desk =
        contest("duration = 60\nweights = { sum = 2 }", "ada 1 100, bo 2 40, bo 61 100, cy 3 100");
    decide(&desk, "ada,,multiply,0.5,\ncy,,unofficial,,").exits(0);
    set_keys(&desk, "");
    send(&desk, "second", "Ada 1 40, bo 61 100, cy 2 40, di 3 40");
    desk.gavel("contest second --db day2.db").exits(0);

    let both = "--db results.db --db day2.db";
    let ran = board(&desk, both);
    assert_eq!(totals(ran.exits(0)), "null cy 240, 1 bo 180, 2 ada 140, 3 di 40");
    ran.complains("`Ada` of day2 counts as `ada`").complains("results/sum, day2/sum");
    let ada = desk.gavel(&format!("show ada {both}"));
    ada.prints("140  the sum of the days").prints("Ada/1.c at 0:01:00: WA, score 40");

    board(&desk, "--db day2.db --db ./day2.db").exits(2).complains("given twice");
    desk.gavel(&format!("contest in {both}")).exits(2).complains("graded into one store");
    desk.gavel("contest second --db day2.db --rule icpc").exits(0);
    board(&desk, both).exits(2).complains("the stores differ in their `rule`");
    board(&desk, &format!("{both} --rule ioi")).exits(0);
}

#[test]
fn what_is_not_graded_is_marked_until_the_jury_waives_it() {
    let desk = Desk::with_sum("");
    desk.write("in/ada/sum.c", SUM_RIGHT).write("in/cy/sum.docx", "PK");
    desk.write("in/contestants.csv", "contestant\nada\ncy\ndi\n");
    desk.gavel("contest in").exits(1);
    let ran = board(&desk, "");
    assert_eq!(standings(&ran, &["not_graded"]), "1 ada null, 2 cy 1, 2 di null");
    desk.gavel("scoreboard").prints("1 file not graded (!)");
    desk.gavel("scoreboard --format csv").prints("2,cy,cy,,0,0,0,1 not graded\n");
    let reason = desk.gavel("show cy --json").json()["not_graded"][0]["reason"].take();
    desk.gavel("show cy").prints(&format!("not graded: cy/sum.docx: {}", reason.as_str().unwrap()));

    let ran = decide(&desk, "cy,,ignore,sum.docx,an essay");
    assert!(!ran.exits(0).stdout.contains("not_graded"));
}
