//! Whatever could bear on a score is used, named as unused, or refused.

use super::{check, package};
use crate::packages::echo;
use crate::support::Desk;

#[test]
fn what_is_not_used_is_named() {
    let leftovers = [
        ("output_validators/v.c", "", "output_validators is not used"),
        ("input_validators/v.viva", "", "v.viva is not used"),
        ("submissions/loose.c", "", "submissions/loose.c is not used"),
        ("data/extra/1.in", "", "data/extra is not used"),
        ("data/9.in", "", "data/9.in is not used"),
        ("data/generator.sh", "", "data/generator.sh is not used"),
        ("data/secret/a/testdata.yaml", "output_validator_flag: x", "`output_validator_flag`"),
        ("data/secret/a/testdata.yaml", "accept_score: 30", "points are not used"),
        ("data/secret/a/testdata.yaml", "grader_flags: mim", "no flag `mim`"),
        ("problem.yaml", "validator_flag: x", "`validator_flag` in problem.yaml"),
        ("domjudge-problem.ini", "timelimit='3'", "the 3 s of domjudge-problem.ini"),
    ];
    assert_eq!(package("").gavel("-d p list").exits(0).stderr, "");
    for (file, text, note) in leftovers {
        package("").write(&format!("p/{file}"), text).gavel("-d p list").exits(0).complains(note);
    }
}

#[test]
fn a_solution_that_is_left_out_is_named() {
    let desk = package("");
    desk.write("p/submissions/accepted/a.c", echo(""))
        .write("p/submissions/accepted/b.fs", "printfn")
        .write("p/submissions/accepted/README.md", "")
        .link("p/submissions/accepted/c.c", "gone.c");
    let checked = desk.gavel("-d p check");
    checked.exits(0).complains("b.fs: not graded").complains("accepted/c.c is not used");
    assert!(!checked.stdout.contains("README"));
}

#[test]
fn a_program_that_only_the_domjudge_server_has_is_refused() {
    let desk = package("");
    desk.write("p/domjudge-problem.ini", "special_compare='any_even'");
    desk.refuses(&["domjudge-problem.ini", "`any_even`"]);
    desk.write("p/domjudge-problem.ini", "special_run=talk").refuses(&["`talk`"]);
    let defaults =
        "special_compare=compare\nspecial_run=\nspecial_compare_args='float_tolerance 1'";
    desk.write("p/domjudge-problem.ini", defaults).write("p/data/sample/1.ans", "1.5");
    assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, secret 100");
}

const COUNT_BYTES: &str = "#include <stdio.h>
int main(void) { int n = 0; while (getchar() != EOF) n++; printf(\"%d\", n); }";

#[test]
fn solutions_and_validators_get_an_input_byte_for_byte() {
    let desk = Desk::new();
    desk.write("p/problem.yaml", "limits: {time_limit: 5}")
        .write("p/data/secret/1.in", b"\xef\xbb\xbf\xe9\r\nx")
        .write("p/data/secret/1.ans", "7");
    assert_eq!(desk.scores(COUNT_BYTES), "AC 100/100: secret 100");
    desk.write("p/input_validators/no_cr.sh", "grep -q \"$(printf '\\r')\" && exit 43; exit 42");
    check(&desk, 1);
    desk.write("p/data/secret/1.in", "1\n");
    check(&desk, 0);
}

#[test]
fn a_plain_folder_is_recoded_only_with_a_note() {
    let desk = Desk::new();
    desk.write("p/1.in", b"\xe9\xe9").write("p/1.out", "2");
    assert!(desk.scores(COUNT_BYTES).starts_with("AC"));
    desk.write("p/1.in", "\u{feff}1\r\n");
    assert!(desk.scores(COUNT_BYTES).starts_with("AC"));
    desk.gavel("-d p list").complains("CRLF or a byte-order mark");
}

#[test]
fn samples_alone_are_graded_for_no_points_unless_something_should_have_made_more() {
    let desk = package("");
    desk.remove("p/data/secret").write("p/data/secret/.gitkeep", "");
    desk.gavel("-d p list").exits(0).complains("no secret tests");
    assert_eq!(desk.scores(&echo("")), "AC 0/0: sample 0");
    desk.write("p/generators/random.py", "").refuses(&["never generated"]);
}

#[test]
fn inputs_whose_arguments_cannot_be_passed_are_named_and_still_graded() {
    let desk = package("");
    desk.write("p/input_validators/a.ctd", "").write("p/input_validators/b.ctd", "");
    desk.write("p/data/secret/a/testdata.yaml", "input_validator_args: {a: [--small]}");
    desk.gavel("-d p list").exits(0).complains("inputs of secret are not validated");
}
