//! Kattis's custom graders, costs, several validators, and tests' arguments and files.

use super::kattis::{SCORER, legacy, package};
use super::{echo, wrong_on};
use crate::support::{Desk, totals};

/// Gives its argument times the first member's score, less 1 for each line that is not `AC`.
const GRADER: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(int count, char **args) {
    char verdict[9]; double score, total = -1;
    while (scanf("%8s %lf", verdict, &score) == 2) {
        if (total < 0) total = score * atoi(args[1]);
        if (!strcmp(verdict, "RTE")) return puts("RTE 0") < 0;
        if (strcmp(verdict, "AC")) total -= 1;
    }
    printf("AC %f\n", total);
}"#;

fn with_grader(grader: &str) -> Desk {
    let a = "grading: custom\ngrader_flags: 15\nrange: 0 30\non_reject: continue";
    let b = "accept_score: 70\nrange: 0 70\ngrader_flags: min";
    let desk = legacy("custom score", ["on_reject: continue", a, b]);
    desk.write("p/output_validators/v.c", SCORER).write("p/graders/grader.c", grader);
    desk
}

#[test]
fn the_graders_ruling_is_the_groups_verdict_and_score() {
    let desk = with_grader(GRADER);
    let full_b = |work: &str| echo(&format!("if (n > 3) n = 70; {work}"));
    assert_eq!(desk.scores(&full_b("")), "AC 100/100: sample 0, a 30, b 70");
    assert_eq!(desk.scores(&full_b("if (n == 3) n = -1")), "PA 99/100: sample 0, a 29, b 70");
    assert_eq!(desk.scores(&full_b("if (n == 3) abort()")), "RE 70/100: sample 0, a 0, b 70");
}

#[test]
fn a_grader_at_the_top_is_given_the_groups_below() {
    let groups = ["grading: default", "accept_score: 2", "accept_score: 3"];
    let desk = legacy("default", groups);
    desk.write("p/data/testdata.yaml", "grading: custom\ngrader_flags: 50\nrange: 0 50");
    desk.write("p/data/sample/testdata.yaml", "grading: default").write("p/graders/g.c", GRADER);
    assert_eq!(desk.scores(&echo("")), "AC 50/50: all 50");
    assert_eq!(desk.scores(&wrong_on(&[5])), "PA 49/50: all 49");
}

#[cfg(feature = "contest")]
#[test]
fn a_broken_grader_is_a_judge_error_with_its_cause() {
    let cases = [
        ("puts(\"fine\");", "printed \"fine\", not a verdict and a score"),
        ("puts(\"AC 30\"); return 1;", "exited with code 1"),
        ("puts(\"JE 0\");", "reports a judge error"),
        ("nonsense", "the grader grader.c"),
    ];
    for (body, cause) in cases {
        let desk = with_grader(&format!("#include <stdio.h>\nint main(void) {{ {body} }}"));
        desk.write("in/ada/p.c", echo(""));
        desk.gavel("-d p grade in/ada/p.c --json").exits(2).gets("JE", cause);
        desk.gavel("-d p contest in").exits(2).complains("pending").complains(cause);
    }
}

#[cfg(feature = "contest")]
#[test]
fn a_changed_grader_changes_the_stored_scores_without_a_run_of_the_solution() {
    let desk = with_grader(GRADER);
    desk.write("in/ada/p.c", echo(""));
    assert_eq!(totals(&desk.gavel("-d p contest in --json")), "1 ada 34");
    desk.write("p/graders/grader.c", GRADER.replace("total);", "total / 2);"));
    let ran = desk.gavel("-d p contest in --json");
    assert_eq!((totals(&ran), &ran.json()["runs"]["executed"]), ("1 ada 19".into(), &0.into()));
}

#[cfg(feature = "contest")]
#[test]
fn costs_are_accepted_whatever_they_are_and_the_lowest_ranks_first() {
    let desk = legacy("custom score", ["", "", "grader_flags: max"]);
    desk.write(
        "p/problem.yaml",
        "type: scoring\nvalidation: custom score\ngrading: {objective: min}",
    );
    desk.write("p/output_validators/v.c", SCORER);
    assert!(desk.scores(&echo("")).starts_with("AC 10/"));
    assert!(desk.scores(&echo("n = 0")).starts_with("AC 0/"));

    desk.write("in/ada/p/1.c", echo("n *= 3")).write("in/ada/p/2.c", echo(""));
    desk.write("in/ada/p/3.c", wrong_on(&[2])).write("in/bo/p.c", echo("n *= 2"));
    desk.write("in/cy/p.c", wrong_on(&[2]));
    desk.gavel("-d p contest in").exits(0).prints("Scores are costs");
    assert_eq!(totals(&desk.gavel("scoreboard --json")), "1 ada 10, 2 bo 20, 3 cy 0");
}

#[test]
fn each_of_several_output_validators_must_accept() {
    let desk = package("validation: custom");
    for (name, rejected) in [("one", 20), ("two", 30)] {
        let validator = echo(&format!("return n == {rejected} ? 43 : 42"));
        desk.write(&format!("p/output_validators/{name}/v.c"), validator);
    }
    assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.scores(&echo("if (n == 2) n = 20")), "WA 0/100: sample 0, secret 0");
    assert_eq!(desk.scores(&echo("if (n == 2) n = 30")), "WA 0/100: sample 0, secret 0");
}

#[test]
fn the_solution_and_the_input_validator_get_a_tests_arguments_and_files() {
    let desk = package("problem_format_version: 2025-09");
    desk.write("p/data/secret/b/test_group.yaml", "args: ['1 0']");
    desk.write("p/data/secret/b/4.ans", "7").write("p/data/secret/b/5.ans", "108");
    desk.write("p/data/secret/b/5.files/deep/more.in", "100");
    let reader = |end: &str| {
        format!(
            r#"#include <stdio.h>
            #include <string.h>
            int main(int count, char **args) {{ int n, more = 0; scanf("%d", &n);
                FILE *file = fopen("deep/more.in", "r");
                if (file) fscanf(file, "%d", &more);
                n += more + (count == 2 ? strlen(args[1]) : 0); {end}; }}"#
        )
    };
    let solution = reader("printf(\"%d\", n)");
    assert_eq!(desk.scores(&solution), "AC 100/100: sample 0, secret 100");

    desk.write("p/submissions/accepted/a.c", solution);
    desk.write("p/input_validators/v.c", reader("return n < 4 || n == 7 || n == 108 ? 42 : 43"));
    desk.gavel("-d p check").exits(0);
    desk.write("p/data/secret/b/5.files/deep/more.in", "101");
    desk.gavel("-d p check").exits(1).prints("b/5 is not valid").prints("expected AC");
}
