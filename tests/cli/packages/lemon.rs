use serde_json::{Value, json};

use super::{deflate, echo, wrong_on};
use crate::support::Desk;

fn case(points: u32, inputs: &[&str], answers: &[&str]) -> Value {
    json!({"fullScore": points, "timeLimit": 5000, "memoryLimit": 64, "inputFiles": inputs, "outputFiles": answers})
}

/// A task of two test cases, the second depending on the first, with `keys` in place of its own.
fn task(keys: Value) -> Value {
    let mut task = json!({
        "problemTitle": "Echo", "sourceFileName": "echo", "comparisonMode": 1,
        "standardInputCheck": true, "standardOutputCheck": true,
        "testCases": [
            case(35, &["e/1.in"], &["e/1.ans"]),
            case(65, &["e\\2.in", "1_lemon_SUbtaskDEPENDENCE_fLAg"], &["e/2.ans"]),
        ],
    });
    task.as_object_mut().unwrap().extend(keys.as_object().unwrap().clone());
    task
}

fn contest(tasks: &[Value]) -> Desk {
    let desk = Desk::new();
    desk.write_tests("p/data/e/#.in", "p/data/e/#.ans", [1, 2]);
    desk.write("p/day.cdf", json!({"contestTitle": "Day", "tasks": tasks}).to_string());
    desk
}

#[test]
fn test_cases_are_subtasks_with_dependencies() {
    let desk = contest(&[task(json!({}))]);
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 35/100: 1 35, 2 0");
    assert_eq!(desk.scores(&wrong_on(&[1])), "WA 0/100: 1 0, 2 0");
}

#[test]
fn special_judges_score_in_whole_points() {
    let judges = [
        (
            4,
            "fprintf(fopen(args[5], \"w\"), \"%d\", atoi(args[4]) / 5); return 0",
            "PA 20/100: 1 7, 2 13",
        ),
        (5, "fputs(\"points 0.5\", stderr); return 7", "PA 49/100: 1 17, 2 32"),
    ];
    for (mode, work, expected) in judges {
        let desk = contest(&[task(json!({"comparisonMode": mode, "specialJudge": "e/spj.exe"}))]);
        desk.write("p/data/e/spj.exe", "MZ").refuses(&["Windows program", "spj.cpp"]);
        let headers = "#include <stdio.h>\n#include <stdlib.h>\n";
        desk.write(
            "p/data/e/spj.c",
            format!("{headers}int main(int n, char **args) {{ {work}; }}"),
        );
        assert_eq!(desk.scores(&echo("")), expected);
    }
}

#[test]
fn each_task_of_a_contest_is_read_or_named() {
    let others =
        [json!({"sourceFileName": "two"}), json!({"sourceFileName": "odd", "taskType": 4})];
    let desk = contest(&[&[task(json!({}))], &others.map(task)[..]].concat());
    assert_eq!(
        desk.gavel("-d p list --json").complains("problem odd is left out").problems(),
        ["echo", "two"]
    );
    desk.gavel("-d p init").exits(0);
    assert_eq!(desk.gavel("-d p list --json").problems(), ["echo", "two"]);
}

#[test]
fn the_binary_form_is_read_with_its_named_files() {
    let number = |number: u32| number.to_be_bytes().to_vec();
    let text = |text: &str| {
        let units = text.encode_utf16().flat_map(u16::to_be_bytes);
        [number(2 * text.len() as u32), units.collect()].concat()
    };
    let names = ["Echo", "echo", "e.in", "e.out"].map(text).concat();
    let judging =
        [vec![0, 0], number(0), number(1), text(""), number(3), number(u32::MAX)].concat();
    let case = [
        number(100),
        number(5000),
        number(64),
        number(1),
        text("e/1.in"),
        number(1),
        text("e/1.ans"),
    ];
    let stream =
        [text("Day"), number(1), names, judging, number(0), text("out"), number(1), case.concat()]
            .concat();
    let file = |stream: &[u8]| [&b"\x20\x11\x11\x27"[..], &[0; 10], &deflate(stream)].concat();
    let desk = contest(&[]);
    let with_files = echo("").replace(
        "int n;",
        "freopen(\"e.in\", \"r\", stdin); freopen(\"e.out\", \"w\", stdout); int n;",
    );
    assert_eq!(desk.write("p/day.cdf", file(&stream)).scores(&with_files), "AC 100/100: 1 100");
    desk.write("p/day.cdf", file(&stream[..stream.len() - 1])).refuses(&["damaged"]);
}
