use super::kattis::check;
use super::{echo, wrong_on};
use crate::support::Desk;

const WCMP: &str = r#"<checker name="std::wcmp.cpp"/>"#;

/// Tests 1 to 4.
pub(super) fn package(testset: &str, assets: &str) -> Desk {
    let xml = format!(
        r#"<?xml version="1.0" encoding="utf-8"?>
        <problem short-name="echo"><judging input-file="" output-file="stdout"><testset name="tests">
        <time-limit>5000</time-limit><memory-limit>268435456</memory-limit><test-count>4</test-count>
        <input-path-pattern>tests/%02d</input-path-pattern>
        <answer-path-pattern>tests\%02d.a</answer-path-pattern>
        {testset}</testset></judging><assets>{assets}</assets></problem>"#
    );
    let desk = Desk::new();
    desk.write("p/problem.xml", xml).write_tests("p/tests/0#", "p/tests/0#.a", 1..=4);
    desk
}

#[test]
fn standard_checkers_need_no_source() {
    for (name, answer, expected) in [
        ("wcmp", "1.00001", "WA 0"),
        ("rcmp4", "1.00001", "AC 100"),
        ("rcmp6", "1.00001", "WA 0"),
        ("lcmp", "\n1", "WA 0"),
        ("fcmp", "1\r\n\r\n", "AC 100"),
        ("fcmp", "1 \n", "WA 0"),
    ] {
        let desk = package("", &WCMP.replace("wcmp", name));
        assert!(
            desk.write("p/tests/01.a", answer).scores(&echo("")).starts_with(expected),
            "{name}"
        );
    }
    package("", &WCMP.replace("wcmp", "uncmp")).refuses(&["the checker std::uncmp.cpp"]);
}

#[test]
fn groups_have_policies_and_dependencies() {
    let testset = r#"<tests><test group="b" points="10"/><test group="b" points="30.0"/>
        <test group="a" points="0"/><test group="a" points="60"/></tests><groups>
        <group name="a" points-policy="complete-group"/>
        <group name="b" points-policy="each-test"><dependencies><dependency group="a"/></dependencies></group></groups>"#;
    let desk = package(testset, WCMP);
    assert_eq!(desk.scores(&wrong_on(&[1])), "WA 90/100: a 60, b 30");
    assert_eq!(desk.scores(&wrong_on(&[3])), "WA 0/100: a 0, b 0");
}

#[test]
fn a_checker_may_give_the_points_of_tests_that_state_none() {
    let desk = package("", r#"<checker><source path="own/check.c"/></checker>"#);
    desk.write("p/files/testlib.h", "#include <stdio.h>\n#define quitp(n) return fprintf(stderr, \"points %d\", n), 7\n").write(
        "p/own/check.c",
        "#include \"testlib.h\"\nint main(int count, char **args) { int n; fscanf(fopen(args[2], \"r\"), \"%d\", &n); quitp(n); }",
    );
    assert_eq!(desk.scores(&echo("")), "PA 10/100: all 10");
}

#[test]
fn tags_say_what_solutions_get() {
    let solution =
        |tag: &str| format!(r#"<solution tag="{tag}"><source path="{tag}.c"/></solution>"#);
    let solutions = ["main", "wrong-answer", "do-not-run"].map(solution).concat();
    let desk = package("", &format!("{WCMP}<solutions>{solutions}</solutions>"));
    check(desk.write("p/main.c", echo("")).write("p/wrong-answer.c", wrong_on(&[2])), 0);
    check(desk.write("p/wrong-answer.c", echo("abort()")), 1);
}

#[test]
fn tests_that_are_not_there_are_named_as_such() {
    package("", WCMP).remove("p/tests/03").refuses(&["tests/03", "never generated"]);
    let pointer = format!(
        "version https://git-lfs.github.com/spec/v1\noid sha256:{}\nsize 12345\n",
        "0".repeat(64)
    );
    package("", WCMP).write("p/tests/03.a", pointer).refuses(&["tests/03.a", "Git LFS pointer"]);
}

#[test]
fn zips_work_alone_in_a_folder_and_from_a_manifest() {
    let desk = package("", WCMP);
    desk.zip("set/a.zip", "p", "").write("sol.c", echo(""));
    desk.gavel("-d set/a.zip grade sol.c").exits(0);
    let kattis = super::kattis::package("");
    kattis
        .link("p/data/secret/9.in", "a/2.in")
        .link("p/data/secret/9.ans", "a/2.ans")
        .zip("b.zip", "p", "wrapped/");
    std::fs::copy(kattis.path("b.zip"), desk.path("set/b.zip")).unwrap();
    assert_eq!(desk.gavel("-d set list --json").problems(), ["echo", "wrapped"]);
    desk.write("set/subtasks.toml", "[[problem]]\nname = 'B'\npackage = 'b.zip'\ntime_limit = 9");
    desk.gavel("-d set list").prints("B\n  100 points, 6 tests, 9 s");
    desk.gavel("-d set grade sol.c").exits(0);
}
