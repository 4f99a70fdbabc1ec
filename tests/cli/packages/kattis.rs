mod generators;
mod labels;
mod leftovers;

use super::{echo, wrong_on};
use crate::support::Desk;

/// Sample 1, and the secret tests 2 and 3 in group `a` and 4 and 5 in `b`.
pub(super) fn package(yaml: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p/problem.yaml", yaml).write("p/.timelimit", "5\n");
    for (folder, numbers) in [("sample", 1..=1), ("secret/a", 2..=3), ("secret/b", 4..=5)] {
        desk.write_tests(
            &format!("p/data/{folder}/#.in"),
            &format!("p/data/{folder}/#.ans"),
            numbers,
        );
    }
    desk
}

/// A legacy scoring package with these settings for `secret` and its two groups.
pub(super) fn legacy(validation: &str, [secret, a, b]: [&str; 3]) -> Desk {
    let desk = package(&format!("type: scoring\nvalidation: {validation}"));
    desk.write("p/data/testdata.yaml", "on_reject: continue\ngrader_flags: ignore_sample")
        .write("p/data/secret/testdata.yaml", secret)
        .write("p/data/secret/a/testdata.yaml", a)
        .write("p/data/secret/b/testdata.yaml", b);
    desk
}

/// An output validator that accepts any number from 0 up, and gives it as the score.
pub(super) const SCORER: &str = r#"#include <stdio.h>
int main(int count, char **args) {
    int n; char path[4096];
    if (scanf("%d", &n) != 1 || n < 0) return 43;
    sprintf(path, "%s/score.txt", args[3]);
    fprintf(fopen(path, "w"), "%d", n);
    return 42;
}"#;

#[test]
fn a_pass_fail_problem_needs_the_samples_too() {
    let desk = package("");
    assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.scores(&wrong_on(&[1])), "WA 0/100: sample 0, secret 0");
}

#[test]
fn tests_run_in_the_order_of_their_names() {
    let desk = package("");
    desk.write_tests("p/data/secret/a/#.in", "p/data/secret/a/#.ans", [10]);
    assert!(
        desk.gavel("-d p list --json").subtasks()[1]
            .starts_with("secret 100: secret/a/10 secret/a/2 ")
    );
}

#[test]
fn the_default_validator_ignores_case_and_takes_flags_by_group() {
    let desk = package("validator_flags: float_absolute_tolerance 0.5");
    desk.write("p/data/sample/1.ans", "YES 1.4");
    let says_yes = echo("if (n == 1) printf(\"yes \"); if (n == 4) n = 6");
    assert_eq!(desk.scores(&says_yes), "WA 0/100: sample 0, secret 0");
    desk.write(
        "p/data/secret/b/testdata.yaml",
        "output_validator_flags: float_relative_tolerance 0.5",
    );
    assert_eq!(desk.scores(&says_yes), "AC 100/100: sample 0, secret 100");
    desk.write("p/problem.yaml", "validator_flags: float_tolerance 0.5 case_sensitive");
    assert_eq!(desk.scores(&says_yes), "WA 0/100: sample 0, secret 0");
}

#[test]
fn legacy_groups_score_as_the_default_grader_would() {
    let (a, b) = ("accept_score: 30\ngrader_flags: min", "accept_score: '70'\ngrader_flags: min");
    let cases = [
        (["grader_flags: sum", a, b], 2, "WA 70/100: sample 0, a 0, b 70"),
        (["on_reject: break\ngrader_flags: sum", a, b], 2, "WA 0/100: sample 0, a 0, b 0"),
        (["grader_flags: max", a, b], 4, "WA 30/70: sample 0, secret 30"),
        (["grader_flags: avg", a, b], 4, "WA 15/50: sample 0, secret 15"),
        (
            ["grader_flags: sum\naccept_score: 10", "", "on_reject: break"],
            2,
            "WA 30/40: sample 0, a 10, b 20",
        ),
        (
            ["grader_flags: sum\naccept_score: 10", "", "on_reject: break"],
            4,
            "WA 20/40: sample 0, a 20, b 0",
        ),
        (
            ["grader_flags: sum\naccept_score: 10", "reject_score: 1", ""],
            2,
            "WA 31/40: sample 0, a 11, b 20",
        ),
        (
            [
                "on_reject: break\ngrader_flags: sum",
                "on_reject: continue\ngrader_flags: accept_if_any_accepted",
                "",
            ],
            2,
            "WA 3/4: sample 0, secret 3",
        ),
    ];
    for (settings, wrong, expected) in cases {
        assert_eq!(
            legacy("default", settings).scores(&wrong_on(&[wrong])),
            expected,
            "{settings:?}"
        );
    }
}

#[test]
fn a_validators_scores_count_as_they_are_even_without_a_bound() {
    let desk = legacy(
        "custom score",
        ["grader_flags: sum", "range: 0 10\ngrader_flags: min", "grader_flags: sum"],
    );
    desk.write("p/output_validators/v/v.c", SCORER);
    assert_eq!(desk.scores(&echo("")), "PA 11/12: sample 0, a 2, b 9");
}

#[test]
fn linked_tests_run_once() {
    let desk = legacy("default", ["grader_flags: sum", "grader_flags: min", "grader_flags: min"]);
    desk.link("p/data/secret/b/2.in", "../a/2.in").link("p/data/secret/b/2.ans", "../a/2.ans");
    assert_eq!(
        desk.gavel("-d p list --json").subtasks()[2],
        "b 1: secret/a/2 secret/b/4 secret/b/5"
    );
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 0/2: sample 0, a 0, b 0");
}

#[test]
fn later_versions_score_by_max_score() {
    let desk = package("problem_format_version: 2025-09\ntype: scoring");
    assert_eq!(desk.scores(&wrong_on(&[1, 2])), "WA 75/100: sample 0, secret 75");
    desk.write("p/data/secret/a/test_group.yaml", "max_score: 40");
    desk.write("p/data/secret/b/testdata.yaml", "scoring: {score: 60, aggregation: sum}");
    assert_eq!(desk.scores(&wrong_on(&[2, 4])), "WA 30/100: sample 0, a 0, b 30");
    desk.write("p/data/secret/b/test_group.yaml", "max_score: 60\nrequire_pass: secret/a");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 0/100: sample 0, a 0, b 0");
    desk.write("p/data/secret/b/test_group.yaml", "max_score: 60\nscore_aggregation: sum");
    desk.write("p/data/secret/test_group.yaml", "score_aggregation: min");
    assert_eq!(desk.scores(&wrong_on(&[4])), "WA 30/40: sample 0, secret 30");
}

#[test]
fn an_output_validator_may_have_several_files_constants_and_a_build_script() {
    let desk = package("problem_format_version: 2025-09\nconstants: {most: {value: 5}}");
    desk.write("p/output_validator/a.c", "int fits(int n) { return n <= {{most}}; }").write(
        "p/output_validator/b.c",
        "#include <stdio.h>\nint fits(int);\nint main(void) { int n; scanf(\"%d\", &n); return 43 - fits(n); }",
    );
    assert_eq!(desk.scores(&wrong_on(&[2])), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.scores(&echo("n++")), "WA 0/100: sample 0, secret 0");
    let script = "#!/bin/sh\r\necho 'int fits(int n) { return 1; }' > c.c\r\ncc -o run b.c c.c\r\n";
    desk.write("p/output_validator/build", script);
    assert_eq!(desk.scores(&echo("n++")), "AC 100/100: sample 0, secret 100");
}

#[test]
fn an_interactive_problem_needs_no_answers() {
    let desk = package("validation: custom interactive");
    desk.remove("p/data/sample/1.ans").write(
        "p/output_validators/talk.c",
        "#include <stdio.h>\nint main(int count, char **args) { int n, m; fscanf(fopen(args[1], \"r\"), \"%d\", &n);\n\
         printf(\"%d\\n\", n + 10); fflush(stdout); return scanf(\"%d\", &m) == 1 && m == n ? 42 : 43; }",
    );
    assert_eq!(desk.scores(&echo("n -= 10")), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.scores(&echo("")), "WA 0/100: sample 0, secret 0");
}

#[test]
fn included_files_are_a_library_or_a_driver() {
    let desk = package("");
    desk.write("p/include/c/lib.c", "int zero(void) { return 0; }")
        .write("p/include/python3/lib.py", "");
    assert_eq!(
        desk.scores(&echo("int zero(void); n += zero()")),
        "AC 100/100: sample 0, secret 100"
    );
    desk.write("p/include/c/main.c", echo("int solve(int); n = solve(n)"));
    assert_eq!(desk.scores("int solve(int n) { return n; }"), "AC 100/100: sample 0, secret 100");
}

#[test]
fn an_included_file_of_one_name_is_each_languages_own() {
    let desk = package("");
    // Whatever comes first in the alphabet, or is the default, would be wrong.
    for (folder, offset) in [("ada", 1), ("c", 0), ("cpp", 2), ("default", 3)] {
        desk.write(&format!("p/include/{folder}/offset.h"), format!("#define OFFSET {offset}\n"));
    }
    let source = format!("#include \"offset.h\"\n{}", echo("n += OFFSET"));
    assert_eq!(desk.scores(&source), "AC 100/100: sample 0, secret 100");
}

#[test]
fn a_missing_time_limit_is_derived_from_the_accepted_solutions() {
    let desk = package("limits: {time_multiplier: 1, time_resolution: 7}");
    desk.remove("p/.timelimit").write("sol.c", echo(""));
    desk.gavel("-d p grade sol.c")
        .exits(2)
        .complains("no accepted solution")
        .complains("--time-limit");
    desk.gavel("-d p grade sol.c --time-limit 5").exits(0);
    desk.write("p/submissions/accepted/a.c", echo("")).write("p/submissions/accepted/a.kt", "");
    desk.gavel("-d p export out").exits(0);
    desk.gavel("-d out list").prints(" 7 s, ");
    desk.remove("p/submissions").write("p/domjudge-problem.ini", "name = x\ntimelimit = '2.5'\n");
    desk.gavel("-d p list").prints(" 2.5 s, ");
}

#[test]
fn python_runs_on_pypy_in_the_package_and_its_export() {
    if !crate::support::have("pypy3") {
        return;
    }
    let desk = package("");
    desk.write("sol.py", "import __pypy__\nprint(input())").gavel("-d p export out").exits(0);
    for dir in ["p", "out"] {
        desk.gavel(&format!("-d {dir} grade sol.py --test sample/1")).exits(0);
    }
}

#[test]
fn what_gavel_lacks_is_named() {
    let new = "problem_format_version: 2025-09\n";
    package(&format!("{new}type: [pass-fail, multi-pass]")).refuses(&["output validator"]);
    package(&format!("{new}type: quiz")).refuses(&["the problem type `quiz`"]);
    package("problem_format_version: 2031-01").refuses(&["format version 2031-01"]);
    legacy("default", ["", "grading: custom", ""]).refuses(&["graders", "there are 0 graders"]);
    package(new).write("p/data/secret/9.files/x", "").refuses(&["9.files", "no test case"]);
    package("").remove("p/data/secret").refuses(&["data/secret", "never generated"]);
    package("").remove("p/data/secret/a/2.ans").refuses(&["2.ans", "never generated"]);
    package("name: a\nlimits:\n  memory: lots")
        .refuses(&["problem.yaml:3:", "`lots` is not a size"]);
}

/// Checks `p` and its export, which must agree.
#[track_caller]
pub(super) fn check(desk: &Desk, status: i32) {
    let _ = std::fs::remove_dir_all(desk.path("exported"));
    desk.gavel("-d p export exported").exits(0);
    desk.gavel("-d p check").exits(status);
    desk.gavel("-d exported check").exits(status);
}

#[test]
fn folders_and_comments_say_what_legacy_submissions_get() {
    let desk = legacy("default", ["grader_flags: sum", "grader_flags: min", "grader_flags: min"]);
    desk.write("p/submissions/accepted/a.c", echo(""))
        .write("p/submissions/accepted/a.c.bin", "not a program")
        .write("p/submissions/runtime_error/a.c", echo("abort()"))
        .write(
            "p/submissions/partially_accepted/a.c",
            format!("// @EXPECTED_GRADES@ WA AC\n{}", wrong_on(&[2])),
        );
    check(&desk, 0);
    desk.write(
        "p/submissions/partially_accepted/a.c",
        format!("// @EXPECTED_GRADES@ WA AC\n{}", wrong_on(&[4])),
    );
    check(&desk, 1);
    desk.write("p/submissions/partially_accepted/a.c", echo(""));
    check(&desk, 1);
}

#[test]
fn submissions_yaml_adds_to_what_folders_expect() {
    let desk = package("problem_format_version: 2025-09");
    let rules = "wrong_answer/{a,b}.c:\n  authors: {name: A}\n  secret/a/*: {permitted: [AC]}\n";
    desk.write("p/submissions/submissions.yaml", rules)
        .write("p/submissions/accepted/a.c", echo(""))
        .write("p/submissions/wrong_answer/a.c", wrong_on(&[4]));
    check(&desk, 0);
    desk.write("p/submissions/wrong_answer/a.c", wrong_on(&[3]));
    check(&desk, 1);
    desk.write("p/submissions/wrong_answer/a.c", echo("if (n == 5) abort(); if (n == 4) n = 0"));
    check(&desk, 1);
    desk.write("p/submissions/submissions.yaml", "wrong_answer: {permitted: [AC, WA, RTE]}");
    check(&desk, 0);
}

#[test]
fn each_group_validates_its_tests_with_its_own_flags() {
    let desk = legacy(
        "default",
        ["grader_flags: sum", "input_validator_flags: 3", "input_validator_flags: 5"],
    );
    desk.write("p/submissions/accepted/a.c", echo("")).write(
        "p/input_validators/most.c",
        "#include <stdio.h>\n#include <stdlib.h>\nint main(int count, char **args) { int n; scanf(\"%d\", &n);\n\
         return count < 2 || n <= atoi(args[1]) ? 42 : 43; }",
    );
    check(&desk, 0);
    desk.write("p/submissions/accepted/a.lua", "#!/usr/bin/env no-such-lua");
    desk.write("p/input_validators/old.lua", "#!/usr/bin/env no-such-lua");
    desk.gavel("-d p check")
        .exits(0)
        .complains("old.lua is not run")
        .complains("a.lua: not graded");
    desk.link("p/data/secret/a/4.in", "../b/4.in").link("p/data/secret/a/4.ans", "../b/4.ans");
    check(&desk, 1);
}
