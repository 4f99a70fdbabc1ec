use super::{echo, wrong_on};
use crate::support::Desk;

/// The task `abc`, with tests 0, 1a, 2a and 2b, whose inputs are 0 to 3.
fn package(config: &str) -> Desk {
    let desk = Desk::new();
    for (number, label) in (0..).zip(["0", "1a", "2a", "2b"]) {
        desk.write_tests(
            &format!("p/in/abc{label}.in"),
            &format!("p/out/abc{label}.out"),
            [number],
        );
    }
    desk.write("p/config.yml", format!("time_limit: 5000\nmemory_limit: 65536\n{config}"));
    desk
}

#[test]
fn groups_have_points_and_dependencies() {
    let desk = package("scores: {1: 30, 2: 70}");
    assert_eq!(desk.scores(&wrong_on(&[0, 1])), "WA 70/100: 0 0, 1 0, 2 70");
    assert_eq!(desk.gavel("-d p list --json").problems(), ["abc"]);
    let desk = package("subtask_dependencies: {2: [1]}");
    assert_eq!(desk.gavel("-d p list --json").subtasks()[2], "2 50: 1/1a 2/2a 2/2b");
    package("scores: {1: 100}").refuses(&["no points for group 2"]);
}

#[test]
fn a_checkers_percentage_is_rounded_up() {
    let desk = package("scores: {1: 33, 2: 67}");
    desk.write(
        "p/prog/abcchk.c",
        "#include <stdio.h>\nint main(void) { puts(\"OK\\nhalf\\n100/2\"); }",
    );
    assert_eq!(desk.scores(&echo("")), "PA 51/100: 0 0, 1 17, 2 34");
}

#[test]
fn limits_differ_by_group_test_and_language() {
    let hungry = echo(
        "volatile char *room = malloc(30 << 20); for (int i = 0; i < 30 << 20; i += 999) room[i] = 1",
    );
    let desk = package("memory_limits: {2: 16384}");
    assert_eq!(desk.scores(&hungry), "MLE 50/100: 0 0, 1 50, 2 0");
    desk.gavel("-d p grade sol.c --memory-limit 64").exits(0);
    let desk = package("memory_limits: {1a: 16384}\noverride_limits: {py: {memory_limit: 99999}}");
    assert_eq!(desk.scores(&hungry), "MLE 50/100: 0 0, 1 0, 2 50");
    let desk = package("memory_limits: {1: 16384}\noverride_limits: {c: {memory_limit: 99999}}");
    assert_eq!(desk.scores(&hungry), "AC 100/100: 0 0, 1 50, 2 50");
}

#[test]
fn the_generator_adds_tests_and_the_model_answers_them() {
    let desk = package(
        "sinol_contest_type: oi\nsinol_expected_scores:\n  abcb1.c: {points: 66, expected: {3: {status: WA, points: 0}}}",
    );
    let generator =
        "#include <stdio.h>\nint main(void) { fputs(\"7\\n\", fopen(\"abc3a.in\", \"w\")); }";
    desk.write("p/prog/abcingen.c", generator).write("p/prog/abc.c", echo(""));
    desk.write("p/prog/abcb1.c", wrong_on(&[7])).write(
        "p/prog/abcinwer.c",
        "int main(int n, char **a) { return _INWER && a[1][0] != 'a'; }",
    );
    desk.gavel("-d p list").exits(0).complains("abcingen.c has not been run");
    assert_eq!(desk.scores(&wrong_on(&[7])), "WA 66/100: 0 0, 1 33, 2 33, 3 0");
    assert!(desk.read("exported/subtasks.toml").contains("slow_runs_earn_less = true"));
    desk.gavel("-d p check").exits(0);
    desk.write("p/prog/abcb1.c", echo("")).gavel("-d p check").exits(1);
}

#[test]
fn a_library_is_built_with_each_submission() {
    let desk =
        package("extra_compilation_files: [lib.h, lib.c]\nextra_compilation_args: {c: lib.c}");
    desk.write("p/prog/lib.h", "int same(int);")
        .write("p/prog/lib.c", "int same(int n) { return n; }");
    let solution = format!("#include \"lib.h\"\n{}", echo("n = same(n)"));
    assert_eq!(desk.scores(&solution), "AC 100/100: 0 0, 1 50, 2 50");
}

#[test]
fn an_interactor_talks_through_descriptors() {
    let desk = package("");
    desk.remove("p/out").write(
        "p/prog/abcsoc.c",
        "#include <stdio.h>\n#include <stdlib.h>\nint main(int n, char **args) { int got; scanf(\"%d\", &n);\n\
         dprintf(atoi(args[3]), \"%d\\n\", n); if (fscanf(fdopen(atoi(args[2]), \"r\"), \"%d\", &got) < 1) return 141;\n\
         puts(got == n ? \"OK\" : \"WRONG\"); }",
    );
    assert_eq!(desk.scores(&wrong_on(&[3])), "WA 50/100: 0 0, 1 50, 2 0");
    assert_eq!(desk.scores("int main(void) {}"), "WA 0/100: 0 0, 1 0, 2 0");
}

#[test]
fn a_package_needs_no_config() {
    let desk = Desk::new();
    desk.write_tests("p/in/p#.in", "p/out/p#.out", 1..=6).write("p/doc/pzad.tex", "\\RAM{32}");
    let listed = desk.gavel("-d p list --json");
    assert_eq!(listed.complains("as in SIO2").subtasks()[1..3], ["2 16: 2/2", "3 17: 3/3"]);
    assert_eq!(listed.json()["problems"][0]["memory_limit"], 33_000.0 / 1024.0);
}
