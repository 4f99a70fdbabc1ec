//! Validators in the Checktestdata language. The language itself is tested beside its interpreter.

use crate::support::Desk;

fn with_script(script: &str) -> Desk {
    let desk = Desk::with_sum("validator = { source = 'format.ctd' }");
    desk.write("format.ctd", script);
    desk
}

#[test]
fn a_script_finds_the_invalid_input_and_still_does_after_export() {
    let desk = with_script("\u{feff}INT(1, 10^9) SPACE\r\nINT(1, 2 * 10^9) NEWLINE\r\n");
    desk.gavel("export exported").exits(0);
    for folder in [".", "exported"] {
        desk.gavel(&format!("-d {folder} check"))
            .exits(1)
            .prints("large/1 is not valid: ")
            .prints("line 1, column 1: INT(1, 10^9): 2000000000 is not from 1 to 1000000000");
    }
    desk.write("format.ctd", "REP(2, SPACE) INT(1, 2 * 10^9) END NEWLINE");
    desk.gavel("check").exits(0);
}

#[test]
fn a_broken_script_is_the_fault_of_the_problem_and_not_of_an_input() {
    let faults = [
        ("SPACE\nINT(1, 2", "format.ctd:2: expected `)`"),
        ("\nINT(1, n)", "line 2: INT(1, n): `n` has no value"),
        ("SET(a = 9^(9^9))", "millions of digits"),
    ];
    for (script, cause) in faults {
        let ran = with_script(script).gavel("check");
        assert!(!ran.exits(2).prints(cause).stdout.contains("not valid"), "{}", ran.stdout);
    }
}

#[test]
fn a_kattis_package_runs_its_scripts_without_the_arguments_of_its_groups() {
    let desk = Desk::new();
    desk.write("p/problem.yaml", "constants: { most: 5 }\nlimits: { time_limit: 1 }")
        .write("p/data/secret/test_group.yaml", "input_validator_args: [--small]")
        .write("p/data/secret/1.in", "5\n")
        .write("p/data/secret/1.ans", "")
        .write("p/input_validators/range.ctd", "INT(1, {{most}}) NEWLINE")
        .write("p/input_validators/odd/README", "In a folder")
        .write("p/input_validators/odd/odd.ctd", "INT(0, 9, n) NEWLINE ASSERT(n % 2 == 1)");
    desk.gavel("-d p check").exits(0);
    desk.write("p/data/secret/1.in", "6\n");
    desk.gavel("-d p check").exits(1).prints("range.ctd rejects").prints("odd.ctd rejects");
}
