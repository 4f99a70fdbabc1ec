//! A folder of submissions asks what it asks in problemtools.

use super::{SCORER, check, legacy, package};
use crate::packages::{echo, wrong_on};

const GROUP: &str = "accept_score: 50\ngrader_flags: min";

#[test]
fn where_any_group_will_do_an_accepted_solution_may_fail_one_with_a_warning() {
    let desk = legacy("default", ["grader_flags: sum accept_if_any_accepted", GROUP, GROUP]);
    desk.write("p/submissions/accepted/a.c", wrong_on(&[4]));
    check(&desk, 0);
    for folder in ["p", "exported"] {
        desk.gavel(&format!("-d {folder} check")).complains("gets 50 of 100 points");
    }
    desk.write("p/submissions/accepted/a.c", wrong_on(&[2, 4]));
    check(&desk, 1);
}

#[test]
fn a_forgiving_group_does_not_excuse_the_one_beside_it() {
    let forgiving = "accept_score: 25\ngrader_flags: sum accept_if_any_accepted";
    let desk = legacy("default", ["grader_flags: sum", forgiving, GROUP]);
    desk.write("p/submissions/accepted/a.c", wrong_on(&[2]));
    check(&desk, 0);
    desk.write("p/submissions/accepted/a.c", wrong_on(&[4]));
    check(&desk, 1);
}

#[test]
fn a_partial_solution_needs_the_validators_consent_and_no_points() {
    let desk = legacy("custom score", ["grader_flags: sum\nrange: 0 100", "", ""]);
    desk.write("p/output_validators/v.c", SCORER)
        .write("p/submissions/partially_accepted/a.c", echo("n = 0"));
    check(&desk, 0);
    desk.write("p/submissions/partially_accepted/a.c", wrong_on(&[2]));
    check(&desk, 1);
}

#[test]
fn a_solution_that_prints_without_end_is_too_slow() {
    let desk = package("limits: {output: 1}");
    desk.write("p/submissions/time_limit_exceeded/a.c", echo("for (;;) printf(\"%d \", n)"));
    check(&desk, 0);
}

#[test]
fn braces_in_a_pattern_may_hold_spaces_and_empty_choices() {
    let desk = package("problem_format_version: 2025-09");
    let rules = "other/a{ ,x}.c:\n  'secret/{ b, c }/{,1}4': {required: [WA]}";
    desk.write("p/submissions/submissions.yaml", rules)
        .write("p/submissions/other/a.c", wrong_on(&[4]));
    check(&desk, 0);
    desk.write("p/submissions/other/a.c", wrong_on(&[5]));
    check(&desk, 1);
}

#[test]
fn a_score_with_no_maximum_is_accepted_however_small() {
    for yaml in [
        "type: scoring\nvalidation: custom score",
        "type: scoring\nproblem_format_version: 2025-09",
    ] {
        let desk = package(yaml);
        desk.write("p/output_validators/v.c", SCORER).remove("p/data/sample");
        if yaml.contains("2025") {
            desk.write("p/data/secret/test_group.yaml", "max_score: unbounded");
        }
        assert!(desk.scores(&echo("if (n == 2) n = 0")).starts_with("AC 12/"), "{yaml}");
        assert!(desk.scores(&wrong_on(&[5])).starts_with("WA "), "{yaml}");
    }
}
