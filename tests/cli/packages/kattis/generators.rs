//! BAPCtools' `generators.yaml`.

use crate::packages::{echo, wrong_on};
use crate::support::Desk;

/// Prints its first argument. `file` makes it write that as the input and `9` as the answer, and
/// `odd` makes it fail unless the number is odd.
const GENERATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int count, char **args) {
    if (count > 2 && *args[2] == 'o' && atoi(args[1]) % 2 == 0) return 1;
    if (count > 2 && *args[2] == 'f') {
        fprintf(fopen("testcase.in", "w"), "%s\n", args[1]);
        fputs("9\n", fopen("testcase.ans", "w"));
    }
    printf("%s\n", count > 2 && *args[2] == 'f' ? "ignored" : args[1]);
}"#;

/// A package whose `secret` has these lines. They begin at line 7 of the file.
fn package(secret: &str) -> Desk {
    let desk = Desk::new();
    let secret: String = secret.lines().map(|line| format!("    {line}\n")).collect();
    let top = "solution: /submissions/accepted/echo.c\ndata:\n  sample:\n    data:\n      \
               - '': {in: '1', ans: '1'}\n  secret:\n";
    desk.write("p/problem.yaml", "limits: {time_limit: 5}\nconstants: {most: 8}")
        .write("p/generators/generators.yaml", format!("{top}{secret}"))
        .write("p/generators/g.c", GENERATOR)
        .write("p/submissions/accepted/echo.c", echo(""));
    desk
}

/// Such as "secret/2-a 5 5", for each secret test of an export.
fn secret_tests(desk: &Desk) -> Vec<String> {
    desk.gavel("-d p export out").exits(0);
    let subtask = desk.gavel("-d out list --json").subtasks().pop().unwrap();
    let read = |name, extension| desk.read(&format!("out/testdata/p/{name}.{extension}"));
    let describe = |name| format!("{name} {}{}", read(name, "in"), read(name, "ans"));
    subtask.split(' ').skip(2).map(|name| describe(name).trim().replace('\n', " ")).collect()
}

#[test]
fn tests_get_the_names_and_the_bytes_that_bapctools_gives_them() {
    let desk = package(
        "data:
  - plain: g.c {{most}}
  - counted: {generate: 'g.c {count}', count: 9..=10}
  - group:
      random_salt: pepper
      data:
        b: {generate: 'g.c {seed}'}
        a: {generate: g.c 4 file}
  - '': {copy: manual/x}
  - again: {generate: 'g.c {seed:2} odd', retries: 2}
  - given: {generate: g.c 3, in: '7'}",
    );
    desk.write("p/generators/manual/x.in", "6\n");
    assert_eq!(
        secret_tests(&desk),
        [
            "secret/1-group/a 4 9",
            "secret/1-group/b 1533080395 1533080395",
            "secret/2-plain 8 8",
            "secret/3-counted-09 9 9",
            "secret/4-counted-10 10 10",
            "secret/5 6 6",
            "secret/6-again 2003393971 2003393971",
            "secret/7-given 7 7",
        ]
    );
    assert!(!desk.path("p/data").exists());
}

#[test]
fn groups_bring_their_settings_and_include_earlier_tests() {
    let desk = package(
        "data:
  a:
    test_group.yaml: {max_score: 30}
    data: {two: g.c 2, three: {in: '3'}}
  b:
    test_group.yaml: {max_score: 70}
    include: [a]
    data:
      four: {in: '4', ans: '4.2', yaml: {output_validator_args: [float_tolerance, '0.5']}}",
    );
    desk.write(
        "p/problem.yaml",
        "problem_format_version: 2025-09\ntype: scoring\nlimits: {time_limit: 5}",
    );
    assert_eq!(
        desk.gavel("-d p list --json").subtasks()[2],
        "b 70: secret/b/four secret/a/three secret/a/two"
    );
    assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, a 30, b 70");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 0/100: sample 0, a 0, b 0");
}

#[test]
fn stored_tests_win_and_only_the_rest_is_generated() {
    let desk = package("data:\n  - a: absent.c\n  - b: g.c 3");
    desk.write_tests("p/data/secret/#-a.in", "p/data/secret/#-a.ans", [2])
        .write("p/data/secret/manual.in", "5\n");
    desk.gavel("-d p list").complains("1 test that generators.yaml does not list");
    assert_eq!(secret_tests(&desk), ["secret/2-a 2 2", "secret/3-b 3 3", "secret/manual 5 5"]);
}

#[test]
fn a_package_with_its_tests_loads_whatever_became_of_its_generators() {
    let desk = package("data:\n  - a: absent.c");
    desk.write_tests("p/data/sample/#.in", "p/data/sample/#.ans", [1]);
    desk.write_tests("p/data/secret/#-a.in", "p/data/secret/#-a.ans", [1]);
    desk.gavel("-d p list").exits(0).complains("under other numbers");
    desk.remove("p/data/secret").write_tests("p/data/secret/x#.in", "p/data/secret/x#.ans", [1]);
    desk.gavel("-d p list").exits(0).complains("generators.yaml is not used").complains("absent.c");
}

#[test]
fn without_a_solution_an_accepted_one_answers_and_is_named() {
    let desk = package("");
    desk.write("p/generators/generators.yaml", "data: {secret: {data: {a: g.sh}}}")
        .write("p/generators/g.sh", "seq 5 5");
    desk.gavel("-d p list").complains("answers come from submissions/accepted/echo.c");
    assert_eq!(secret_tests(&desk), ["secret/a 5 5"]);
}

#[test]
fn a_fault_is_reported_with_its_line() {
    let faults = [
        ("a: absent.c 1", "no generator `absent.c`"),
        ("a: g.c 'open", "open quote"),
        ("a: {copy: absent}", "no generators/absent.in"),
        ("a: {copy: ../../../x}", "no generators/../../../x.in"),
        ("a: {genrate: g.c 1}", "none of `generate`"),
        ("a: {generate: g.c 1, count: 101}", "1 to 100"),
        ("a: {generate: g.c 1, solution: /absent.c}", "no solution /absent.c"),
        ("a: {include: [absent]}", "no earlier test"),
        ("../a: g.c 1", "cannot name"),
    ];
    for (entry, cause) in faults {
        package(&format!("data:\n  {entry}")).refuses(&["generators.yaml:8: ", cause]);
    }
    let desk = package("data:\n  a: g.c 2 odd");
    desk.gavel("-d p list").exits(0);
    desk.gavel("-d p export out").exits(2).complains("generators.yaml:8: ").complains("code 1");
}

#[test]
fn tests_that_a_shell_script_makes_are_refused_with_the_command() {
    let desk = Desk::new();
    desk.write("p/problem.yaml", "").write("p/data/gen.sh", "").write("p/data/generator.sh", "");
    desk.refuses(&["generator.sh", "data && bash generator.sh"]);
    desk.link("p/data/secret/b/1.in", "../a/1.in").refuses(&["data && bash generator.sh"]);
}

#[test]
fn a_validator_that_generates_where_bapctools_builds_it_is_told_to() {
    let desk = package("data:\n  a: generator 4 -n 1");
    let validator = r#"#include <stdio.h>
#include <string.h>
#include "validation.h"
int main(int count, char **args) { // InputValidator
    if (strcmp(args[count - 2], "--generate")) return 43;
    puts(args[count - 1]);
}"#;
    desk.write("p/input_validators/v/v.c", validator)
        .write("p/input_validators/v/validation.h", r#"char mark[] = "generat";"#)
        .link("p/generators/generator", "../input_validators/v");
    assert_eq!(secret_tests(&desk), ["secret/a 4 4"]);
}
