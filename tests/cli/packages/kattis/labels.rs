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
