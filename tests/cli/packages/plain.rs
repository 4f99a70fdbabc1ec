use super::wrong_on;
use crate::support::Desk;

#[test]
fn usual_namings_are_inferred_and_init_writes_them_down() {
    let layouts: [(&[(&str, &str)], &str); 6] = [
        (&[("#.in", "#.sol")], "WA 50/100: all 50"),
        (&[("in/#.txt", "out/#.txt")], "WA 50/100: all 50"),
        (&[("tests/0#", "tests/0#.a")], "WA 50/100: all 50"),
        (&[("t/1_#.in", "t/1_#.out"), ("t/2_#.in", "t/2_#.out")], "WA 50/100: 1 0, 2 50"),
        (
            &[("x.in.1#a", "x.out.1#a"), ("x.dummy.in.#", "x.dummy.out.#")],
            "WA 50/100: samples 0, all 50",
        ),
        (
            &[
                ("testdata/e/a/#.in", "testdata/e/a/#.ans"),
                ("testdata/e/b/#.in", "testdata/e/b/#.ans"),
            ],
            "WA 50/100: a 0, b 50",
        ),
    ];
    for (patterns, expected) in layouts {
        let desk = Desk::new();
        for ((input, answer), numbers) in patterns.iter().zip([[1, 2], [3, 4]]) {
            desk.write_tests(&format!("p/{input}"), &format!("p/{answer}"), numbers);
        }
        assert_eq!(desk.write("p/README", "").scores(&wrong_on(&[1])), expected);
        let inferred = desk.gavel("-d p list --json");
        inferred.complains("inferred").complains("2 s and 1024 MiB");
        desk.gavel("-d p init").exits(0).prints("wrote p/subtasks.toml");
        let written = desk.gavel("-d p list --json");
        assert_eq!((written.json(), &*written.stderr), (inferred.json(), ""));
        assert_eq!(desk.scores(&wrong_on(&[1])), expected);
        desk.gavel("-d p init").exits(2).complains("already");
    }
}

#[test]
fn the_manifest_from_init_finds_tests_that_are_added_later() {
    let desk = Desk::new();
    desk.write_tests("input/input#.txt", "output/output#.txt", [1, 2])
        .gavel("init --time-limit 7")
        .exits(0)
        .prints("7 s");
    desk.write_tests("input/input#.txt", "output/output#.txt", [3]);
    assert_eq!(desk.gavel("list --json").subtasks(), ["all 100: all/1 all/2 all/3"]);
}

#[test]
fn a_test_whose_letter_is_a_languages_extension_is_no_program() {
    let desk = Desk::new();
    for letter in ["b", "c", "h"] {
        desk.write_tests(&format!("x.in.{letter}"), &format!("x.out.{letter}"), [1]);
    }
    assert_eq!(desk.gavel("list --json").subtasks(), ["all 100: all/b all/c all/h"]);
}

#[test]
fn init_points_at_a_package_that_describes_itself() {
    let desk = super::kattis::package("");
    let own = desk.gavel("-d p list --json").subtasks();
    desk.gavel("-d p init").exits(0);
    assert!(desk.read("p/subtasks.toml").contains("package = \".\""));
    assert_eq!(desk.gavel("-d p list --json").subtasks(), own);
}

#[test]
fn what_is_left_out_is_said() {
    let desk = Desk::new();
    desk.write("p/notes.txt", "").refuses(&["no package and no test"]);
    desk.write("p/9.in", "").refuses(&["9.in: this input has no answer"]);
    desk.write_tests("p/#.in", "p/#.out", [1]).write("p/grader.cpp", "");
    desk.gavel("-d p list")
        .exits(0)
        .complains("1 input with no answer: 9.in")
        .complains("grader.cpp is not used");
}

#[test]
fn a_stray_test_does_not_hide_the_built_in_problems() {
    let desk = Desk::new();
    desk.write_tests("#.in", "#.out", [1]).write("busride.c", wrong_on(&[]));
    assert_eq!(desk.gavel("list --json").problems(), ["work"]);
    for choice in ["-p busride", ""] {
        let graded = desk.gavel(&format!("grade {choice} busride.c --subtask samples --json"));
        assert_eq!(graded.json()["results"][0]["problem"], "busride");
    }
}

#[test]
fn folders_with_tests_of_their_own_are_problems() {
    let desk = Desk::new();
    desk.write_tests("p/a/test/#.in", "p/a/test/#.out", [1]).write_tests(
        "p/b/data/#.in",
        "p/b/data/#.out",
        [1],
    );
    assert_eq!(desk.gavel("-d p list --json").problems(), ["a", "b"]);
}

#[test]
fn every_file_that_may_bear_on_judging_is_named() {
    let desk = Desk::new();
    desk.write_tests("p/tests/#.in", "p/tests/#.out", [1]).write("p/tests/2.out", "");
    let telling = "graders/grader.cpp solutions/checker.py tests/points.txt meta.json more.zip spj";
    for file in telling.split(' ').chain(["README.md", "checker.pdf", "solutions/a.c", "sol.c"]) {
        desk.write(&format!("p/{file}"), "");
    }
    desk.gavel("-d p list").exits(0).complains("1 answer with no input: tests/2.out").complains(
        "p: meta.json, more.zip, spj, graders/grader.cpp, solutions/checker.py, tests/points.txt are not used",
    );
}

#[test]
fn samples_earn_points_only_where_they_are_all_that_there_is() {
    let desk = Desk::new();
    desk.write_tests("p/attachments/#.in", "p/attachments/#.out", [1]);
    assert_eq!(desk.scores(&wrong_on(&[2])), "AC 100/100: all 100");
    desk.write("p/tests/2.in", "2\n").refuses(&["tests/2.in", "only the samples have"]);
    desk.write("p/tests/2.out", "2\n");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 0/100: samples 0, all 0");
}

#[test]
fn folders_are_problems_where_something_shows_it() {
    let with = |folders: [&str; 2], files: &[&str]| {
        let desk = Desk::new();
        for folder in folders {
            desk.write_tests(&format!("p/{folder}/#.in"), &format!("p/{folder}/#.out"), [1]);
        }
        for file in files {
            desk.write(&format!("p/{file}"), "");
        }
        desk.gavel("-d p list --json")
    };
    let folders = ["testcases/add", "testcases/mul"];
    assert_eq!(with(folders, &[]).complains("`-d p/testcases/add`").problems(), ["p"]);
    assert_eq!(with(folders, &["add.py"]).complains("add.py is named").problems(), ["add", "mul"]);
    assert_eq!(with(["a", "b"], &["a/x.c", "b/b.pdf"]).problems(), ["a", "b"]);
    assert_eq!(with(["day1/a/tests", "day2/b/tests"], &[]).problems(), ["a", "b"]);
    with(folders, &["add.py", "managers/add.cpp"])
        .complains("no problem: add.py, managers/add.cpp");
    with(["a/tests", "b/tests"], &["c/tests/1.in"]).complains("problem c is left out");
    let subtasks = with(["small", "large"], &["small.py"]);
    assert_eq!(subtasks.problems(), ["p"]);
    assert!(!subtasks.stderr.contains("-d"), "{}", subtasks.stderr);
}

#[test]
fn letters_that_may_be_subtasks_are_pointed_out() {
    let desk = Desk::new();
    desk.write_tests("#sab.in", "#sab.out", [1]).write_tests("#.in", "#.out", [2]);
    desk.gavel("list").exits(0).complains("the letters in names such as 1sab.in");
}

#[test]
fn folders_in_data_whose_tests_are_named_after_them_are_problems() {
    let desk = Desk::new();
    for name in ["sum", "max"] {
        desk.write_tests(
            &format!("p/data/{name}/{name}#.in"),
            &format!("p/data/{name}/{name}#.ans"),
            [1],
        );
    }
    assert_eq!(desk.gavel("-d p/data list --json").problems(), ["max", "sum"]);
    assert_eq!(desk.gavel("-d p list --json").problems(), ["p"]);
    desk.write("p/source/ada/sum.c", "");
    assert_eq!(desk.gavel("-d p list --json").problems(), ["max", "sum"]);
}

#[test]
fn a_manifest_in_a_legacy_code_page_is_said_to_be() {
    let desk = Desk::with_sum("title = 'Сумма'");
    let manifest = desk.read("subtasks.toml");
    desk.write("subtasks.toml", encoding_rs::WINDOWS_1251.encode(&manifest).0);
    desk.gavel("list")
        .exits(0)
        .complains("it is not Unicode, and was read as windows-1251")
        .prints("Сумма");
}
