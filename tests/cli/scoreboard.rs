//! `gavel scoreboard` and `gavel show`, on the committed store.
//!
//! In it, ada got 40 in minute 10 and 100 in minute 30; bo a compile error in minute 5 and 100 in
//! minute 70; cy 40 in minute 20; di a judge error in minute 65; and ed sent nothing.

pub mod hand_back;

use rusqlite::Connection;
use serde_json::json;

use crate::store::with_format_1;
use crate::support::{Desk, SUM_RIGHT, standings, totals};

pub fn edit(desk: &Desk, sql: &str) {
    Connection::open(desk.path("results.db")).unwrap().execute_batch(sql).unwrap();
}

#[test]
fn the_table_lines_up_under_either_rule() {
    let desk = with_format_1();
    let ioi = "\
Spring round

rank  contestant  group  sum  total
   1  Ada         North  100    100
   1  博文        South  100    100
   3  Cy          North   40     40
   4  Di          South    ?      0
   4  Ed                   .      0

IOI rule: the best of each subtask counts; 1 submission pending (?)
";
    assert_eq!(desk.gavel("scoreboard").exits(0).stdout, ioi);
    let icpc = "\
rank  contestant  group    sum  solved  penalty
   1  Ada         North  *2/30       1       50
   2  博文        South   1/70       1       70
   3  Cy          North    1/-       0        0
";
    desk.gavel("scoreboard --rule icpc").prints(icpc);
    desk.gavel("scoreboard -o board.txt --color").exits(0);
    assert_eq!(desk.read("board.txt"), ioi);
}

#[test]
fn time_can_be_stopped_and_frozen() {
    let desk = with_format_1();
    let board = |flags: &str| desk.gavel(&format!("scoreboard --json {flags}"));
    assert_eq!(totals(&board("--at 0:20:00")), "1 ada 40, 1 cy 40, 3 di 0, 3 ed 0, 3 bo 0");
    let frozen = board("--rule icpc --freeze 70 --penalty 5");
    assert_eq!(standings(&frozen, &["penalty"]), "1 ada 35, 2 cy 0, 2 di 0, 2 ed 0, 2 bo 0");
    let pending = json!({"score": null, "tries": 1, "pending": 1, "solved": false});
    assert_eq!(frozen.json()["rows"][4]["problems"]["sum"], pending);
    board("--at 1:30").exits(2).complains("could be H:MM or M:SS");
}

#[test]
fn every_format_rounds_alike() {
    let desk = with_format_1();
    edit(&desk, "UPDATE subtask_results SET score = 1.005 WHERE score = 40");
    for (format, cy) in [
        ("table", "1.01   1.01\n"),
        ("md", "| 3 | Cy | North | 1.01 | 1.01 |\n"),
        ("csv", "3,cy,Cy,North,1.01,1.01,0\n"),
        ("json", r#""total":1.01,"problems":{"sum":{"score":1.01,"#),
        ("clics", r#""score":1.01,"#),
        ("html", "<td><b>1.01</b></td>"),
    ] {
        desk.gavel(&format!("scoreboard --format {format}")).exits(0).prints(cy);
    }
    desk.gavel("show cy").prints("total 1.01").prints("1.01 / 40");
}

#[test]
fn clics_has_the_fields_of_each_kind_of_contest() {
    let desk = with_format_1();
    let board = desk.gavel("scoreboard --format clics --rule icpc --freeze 60").exits(0).json();
    assert_eq!([&board["time"], &board["contest_time"]], ["2025-03-01T09:10:00Z", "1:10:00"]);
    assert_eq!(
        [&board["state"]["started"], &board["state"]["frozen"]],
        ["2025-03-01T08:00:00Z", "2025-03-01T09:00:00Z"]
    );
    let ada = json!({
        "rank": 1, "team_id": "ada", "score": {"num_solved": 1, "total_time": "0:50:00", "time": "0:30:00"},
        "problems": [{"problem_id": "sum", "num_judged": 2, "num_pending": 0, "solved": true, "time": "0:30:00"}],
    });
    assert_eq!(board["rows"][0], ada);
    let di = json!({
        "rank": 4, "team_id": "di", "score": {"score": 0, "time": null},
        "problems": [{"problem_id": "sum", "num_judged": 0, "num_pending": 1, "score": 0}],
    });
    assert_eq!(desk.gavel("scoreboard --format clics").json()["rows"][3], di);
}

#[test]
fn names_stay_text() {
    let desk = Desk::with_sum("");
    let name = "=1|<b>');DROP TABLE results;--\x1b[2J";
    desk.write(&format!("in/{name}/sum.c"), SUM_RIGHT);
    assert_eq!(desk.gavel("contest in --json").exits(0).json()["rows"][0]["contestant"], name);
    for (format, text) in [
        ("table --color", r"=1|<b>');DROP TABLE results;--\x1b[2J"),
        ("csv", r"1,'=1|<b>');DROP TABLE results;'--\x1b[2J,"),
        ("md", r"| =1\|\<b\>');DROP TABLE results;--\\x1b\[2J |"),
        ("html --details", r"=1|&lt;b&gt;&#x27;);DROP TABLE results;--\x1b[2J"),
        ("clics", r#""team_id":"1bDROPTABLEresults2J_"#),
    ] {
        let ran = desk.gavel(&format!("scoreboard --format {format}"));
        assert!(!ran.exits(0).prints(text).stdout.contains("\x1b[2J"));
    }
}

#[test]
fn the_page_has_test_data_only_on_request_and_never_past_the_freeze() {
    let desk = with_format_1();
    let page = |flags: &str| {
        desk.gavel(&format!("scoreboard -o board.html {flags}")).exits(0);
        desk.read("board.html")
    };
    for secret in ["4000000000", "large/1"] {
        assert!(page("--details").contains(&secret.replace('/', "&#x2f;")));
        for flags in ["", "--details --freeze 10", "--details --at 9"] {
            assert!(!page(flags).contains(&secret.replace('/', "&#x2f;")), "{flags}");
        }
    }
    desk.gavel("scoreboard --details").exits(2).complains("--details is for the HTML page");
}

#[test]
fn show_gives_one_contestants_every_test() {
    let desk = with_format_1();
    let ada = desk.gavel("show ADA");
    ada.exits(0).prints("rank 1 of 5, total 100").prints("sum  100 / 100, 2 submissions");
    ada.prints("narrow.c at 0:10:00: WA, score 40").prints("large/1  WA").prints("4000000000");
    desk.gavel("show 博文").prints("CE, score 0").prints("error");
    desk.gavel("show di").prints("sum  pending").prints("JE, pending");
    let json = desk.gavel("show cy --json").json();
    let result = &json["problems"][0]["submissions"][0]["result"];
    assert_eq!(
        [&result["verdict"], &result["subtasks"][1]["failed_test"], &result["tests"][2]["verdict"]],
        ["WA", "large/1", "WA"]
    );

    desk.gavel("show zed").exits(2).complains("there is no contestant `zed`");
    edit(&desk, "UPDATE contestants SET name = 'Twin' WHERE id IN ('di', 'ed')");
    desk.gavel("show twin").exits(2).complains("give one of the ids: di, ed");
}
