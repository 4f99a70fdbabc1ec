//! Outputs that are handed in as files: whole tasks and mixed ones.

use super::kattis::package;
use super::{echo, wrong_on};
use crate::support::{Desk, Ran, totals};

/// The problem `p` in `p/`, with `a` (tests 1 and 2, 40 points) and `b` (3 and 4, 60 points).
/// `keys` go to the problem, and `b_keys` to the last subtask.
fn problem(keys: &str, b_keys: &str) -> Desk {
    let desk = Desk::new();
    let subtasks = "[[problem.subtask]]\nname = 'a'\npoints = 40\n\
                    [[problem.subtask]]\nname = 'b'\npoints = 60";
    desk.write("p/subtasks.toml", format!("[[problem]]\nname = 'p'\n{keys}\n{subtasks}\n{b_keys}"));
    desk.write_tests("p/testdata/p/a/#.in", "p/testdata/p/a/#.ans", 1..=2);
    desk.write_tests("p/testdata/p/b/#.in", "p/testdata/p/b/#.ans", 3..=4);
    desk
}

const WHOLE: &str = "kind = 'output-only'";
const LIMITS: &str = "time_limit = 5\nmemory_limit = 256";

impl Desk {
    /// Writes the right output of each of these tests, at `pattern` with its number for `#`.
    fn write_outputs(&self, pattern: &str, tests: impl IntoIterator<Item = u32>) -> &Self {
        self.write_tests(pattern, pattern, tests)
    }

    fn grade_set(&self, set: &str) -> Ran {
        self.gavel(&format!("-d p grade {set} --json"))
    }
}

#[test]
fn a_set_is_a_folder_a_zip_or_loose_files_under_any_usual_name() {
    let desk = problem(WHOLE, "");
    desk.write("set/1.out", "1").write("set/a/2.ans", "2\r\n");
    desk.write("set/output_3.txt", b"\xff\xfe3\0\r\0\n\0").write("set/b/output4.txt", "4");
    desk.zip("set.zip", "set", "mine/").gavel("-d p export exported").exits(0);
    for set in ["set", "set.zip", "set/1.out set/a/2.ans set/output_3.txt set/b/output4.txt"] {
        assert_eq!(desk.grade_set(set).exits(0).scores(), "AC 100/100: a 40, b 60", "{set}");
    }
    desk.gavel("-d exported grade set").exits(0).prints("output-only");
}

#[test]
fn a_missing_file_is_wrong_and_a_stray_one_is_named() {
    let desk = problem(WHOLE, "");
    desk.write_outputs("set/#.out", [1, 2, 3, 5]).write("set/1.txt", "wrong");
    let ran = desk.grade_set("set");
    assert_eq!(ran.exits(1).scores(), "WA 40/100: a 40, b 0");
    ran.gets("WA", "no output file was submitted for this test; it could be named b/4.out")
        .complains("5.out is not used: it fits no test")
        .complains("1.txt is not used: 1.out is taken for test a/1");
}

#[cfg(feature = "contest")]
#[test]
fn an_output_may_be_larger_than_a_source_but_not_than_the_output_limit() {
    let desk = problem(&format!("{WHOLE}\noutput_limit = 3"), "");
    let padded = |mebibytes: usize| format!("4{}", " ".repeat(mebibytes << 20));
    for (who, mebibytes) in [("ada", 2), ("bo", 3)] {
        desk.write_outputs(&format!("in/{who}/p/#.out"), 1..=3);
        desk.write(&format!("in/{who}/p/4.out"), padded(mebibytes));
    }
    desk.zip("in/cy/p.zip", "in/ada/p", "").zip("in/di/p.zip", "in/bo/p", "");
    desk.grade_set("in/bo/p").gets("OLE", "the limit is 3 MiB");
    let board = desk.gavel("-d p contest in --json");
    assert_eq!(totals(board.exits(0)), "1 ada 100, 1 cy 100, 3 bo 40, 3 di 40");
    desk.gavel("show di").prints("OLE");
}

#[test]
fn in_a_mixed_task_files_count_only_where_the_subtask_says() {
    let cases = [
        ("only", "set", "WA 60/100: a 0, b 60"),
        ("only", "right.c", "WA 40/100: a 40, b 0"),
        ("only", "both", "AC 100/100: a 40, b 60"),
        ("optional", "right.c", "AC 100/100: a 40, b 60"),
        ("optional", "both", "AC 100/100: a 40, b 60"),
        ("optional", "spoilt", "WA 40/100: a 40, b 0"),
    ];
    for (outputs, set, expected) in cases {
        let desk = problem(LIMITS, &format!("outputs = '{outputs}'"));
        desk.write_outputs("set/#.out", 1..=4).write("right.c", echo(""));
        desk.write_outputs("both/#.out", 3..=4).write("both/p.c", wrong_on(&[3]));
        desk.write("spoilt/3.out", "0").write("spoilt/p.c", echo(""));
        desk.gavel("-d p export exported").exits(0);
        for dir in ["p", "exported"] {
            let ran = desk.gavel(&format!("-d {dir} grade {set} --json"));
            assert_eq!(ran.scores(), expected, "{outputs} {set} {dir}");
        }
    }
}

#[cfg(feature = "contest")]
#[test]
fn a_contest_takes_the_best_of_each_subtask_over_several_sets() {
    let desk = problem(WHOLE, "");
    desk.write_outputs("in/ada/p/1/#.out", 1..=2).write_outputs("in/ada/p/2/b/#.out", 3..=4);
    // One set, although its files lie in two folders.
    desk.write_outputs("in/bo/p/a/#.out", 1..=2).write_outputs("in/bo/p/b/#.out", 3..=4);
    desk.write_outputs("first/#.out", [1, 2, 3]).zip("in/cy/p.zip", "first", "");
    desk.write_outputs("second/#.out", [4]).zip("in/cy/p (2).zip", "second", "");
    let ran = desk.gavel("-d p contest in --json");
    assert_eq!(totals(ran.exits(0)), "1 ada 100, 1 bo 100, 3 cy 40");
    let tries = |row: usize| ran.json()["rows"][row]["problems"]["p"]["tries"].as_u64();
    assert_eq!([0, 1, 2].map(tries), [2, 1, 2].map(Some));
    assert_eq!(desk.gavel("-d p contest in --json").json()["runs"]["executed"], 0);

    let manifest = desk.read("p/subtasks.toml");
    desk.write("p/subtasks.toml", manifest.replace(WHOLE, &format!("{WHOLE}\ncarry_over = true")));
    assert_eq!(totals(&desk.gavel("-d p contest in --json")), "1 ada 100, 1 bo 100, 1 cy 100");
    desk.write("in/bo/p/b/4.out", "0");
    assert_eq!(totals(&desk.gavel("-d p contest in --json")), "1 ada 100, 1 cy 100, 3 bo 40");
}

#[cfg(feature = "contest")]
#[test]
fn a_list_names_sets_and_single_outputs_with_their_times() {
    let desk = problem(&format!("{WHOLE}\ncarry_over = true"), "");
    desk.write_outputs("in/x/#.out", 1..=2).write("in/late/4.out", "4");
    desk.write_outputs("zipped/#.out", [3]).zip("in/x.zip", "zipped", "");
    let rows = "contestant,problem,time,file\nada,p,30,late/4.out\nada,p,10,x\nada,p,20,x.zip\n";
    desk.write("in/submissions.csv", rows);
    assert_eq!(totals(desk.gavel("-d p contest in --json").exits(0)), "1 ada 100");
    assert_eq!(totals(&desk.gavel("scoreboard --json --at 25")), "1 ada 40");
}

#[cfg(feature = "contest")]
#[test]
fn what_a_contest_cannot_take_for_outputs_is_named() {
    let desk = problem(WHOLE, "");
    desk.write_outputs("in/ada/p/#.out", 1..=3).write("in/ada/p/four.out", "4");
    desk.write("in/bo/p.c", echo("")).write_outputs("in/cy/#.out", [1]);
    let ran = desk.gavel("-d p contest in --json");
    assert_eq!(totals(ran.exits(1)), "1 ada 40, 2 bo 0, 2 cy 0");
    ran.complains("ada/p/four.out: not graded: it fits no test")
        .complains("bo/p.c: not graded: p takes output files")
        .complains("cy/1.out: not graded: it is named like an output");
}

#[test]
fn check_grades_the_jurys_sets_and_runs_its_programs() {
    let solutions = "[[problem.solution]]\nsource = 'half'\nscore = 40\n\
                     [[problem.solution]]\nsource = 'all.zip'\nscore = 100\n\
                     [[problem.solution]]\nsource = 'make.c'\nscore = 60";
    let desk = problem(WHOLE, solutions);
    desk.write_outputs("p/half/#.out", 1..=2).write("p/make.c", wrong_on(&[1]));
    desk.write_outputs("all/#.txt", 1..=4).zip("p/all.zip", "all", "");
    desk.gavel("-d p check --strict").exits(0).prints("3 solutions");
    desk.gavel("-d p export exported").exits(0);
    desk.gavel("-d exported check --strict").exits(0).prints("3 solutions");
    desk.write("p/half/2.out", "3")
        .gavel("-d p check")
        .exits(1)
        .prints("expected 40 points, got 0");
}

#[test]
fn a_kattis_submit_answer_problem_asks_for_the_secret_tests() {
    let desk = package("problem_format_version: 2025-09\ntype: pass-fail submit-answer");
    desk.write_outputs("set/#.ans", 2..=5);
    assert_eq!(desk.grade_set("set").exits(0).scores(), "AC 100/100: secret 100");
}

#[test]
fn a_folder_is_no_submission_to_a_problem_that_takes_programs() {
    let desk = problem(LIMITS, "");
    desk.write_outputs("set/#.out", 1..=4).grade_set("set").exits(2).complains("not a file");
}
