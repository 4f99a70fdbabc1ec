//! Kattis programs that a `build` script makes, or that a `run` script starts.

use super::kattis::package;
use super::{echo, wrong_on};
use crate::support::{Desk, have};

const VERSION: &str = "problem_format_version: 2025-09";

/// Starts a program that `build` made, and compares what it says with the answer.
fn scripted_validator() -> Desk {
    let desk = package(VERSION);
    desk.write("p/output_validator/copy.c", echo(""))
        .write("p/output_validator/build", "#!/bin/sh\r\n./helper\r\n")
        .write("p/output_validator/helper", "#!/bin/sh\ncc -o copy copy.c\n")
        .write(
            "p/output_validator/run",
            "said=$(mktemp)\n\"$(dirname \"$0\")/copy\" >\"$said\"\n\
             [ \"$(cat \"$said\")\" = \"$(cat \"$2\")\" ] && exit 42\nexit 43\n",
        );
    desk
}

#[test]
fn run_starts_what_build_made() {
    let desk = scripted_validator();
    assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 0/100: sample 0, secret 0");
    desk.gavel("-d p export exported").exits(0);
    desk.write("a.c", echo("")).gavel("-d exported grade a.c").exits(0);
}

#[test]
fn an_interactor_may_start_programs_and_its_solution_still_may_not() {
    let desk = package(&format!("{VERSION}\ntype: interactive"));
    desk.write(
        "p/output_validator/run",
        "#!/bin/sh\ncat \"$1\"\n[ \"$(head -n 1)\" = \"$(cat \"$2\")\" ] && exit 42\nexit 43\n",
    );
    let forks = echo("if (system(\"true\") == 0) n = -1");
    assert_eq!(desk.scores(&forks), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 0/100: sample 0, secret 0");
}

#[test]
fn a_build_that_fails_is_the_fault_of_the_package() {
    let desk = scripted_validator();
    desk.write("a.c", echo("")).write("p/output_validator/build", "echo no luck; exit 1");
    desk.gavel("-d p grade a.c --json").exits(2).gets("JE", "no luck");
    desk.write("p/output_validator/build", "true").remove("p/output_validator/run");
    desk.gavel("-d p grade a.c --json").exits(2).gets("JE", "no file named `run`");
}

#[test]
fn the_scripts_are_confined() {
    let desk = scripted_validator();
    let secret = desk.write("secret", "7").path("secret");
    let peek = format!("cat '{0}' && exit 1; echo 8 >'{0}'; ", secret.display());
    desk.write("p/output_validator/build", format!("{peek}true"))
        .write("p/output_validator/run", format!("{peek}exit 42"));
    assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, secret 100");
    assert_eq!(desk.read("secret"), "7");
}

#[test]
fn a_submission_named_run_starts_nothing() {
    let desk = package("");
    desk.write("run", "#!/bin/sh\ncat | cat\n");
    let executable = std::os::unix::fs::PermissionsExt::from_mode(0o755);
    std::fs::set_permissions(desk.path("run"), executable).unwrap();
    desk.gavel("-d p grade run --json").gets("RE", "");
}

#[test]
fn a_python_validator_starts_in_its_main_module() {
    if !have("python3") {
        return;
    }
    let desk = package(VERSION);
    desk.write("p/output_validator/__init__.py", "")
        .write("p/output_validator/Main.py", "ACCEPTED = 42")
        .write("p/output_validator/__main__.py", "import Main\nexit(Main.ACCEPTED)");
    assert_eq!(desk.scores(&wrong_on(&[2])), "AC 100/100: sample 0, secret 100");
}
