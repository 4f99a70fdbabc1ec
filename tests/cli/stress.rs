//! `gavel stress`. A search that must find something has ample time, and ends when it does.

use crate::builtins::solution;
use crate::support::{Desk, Ran, SUM_RIGHT};

/// Prints two numbers from 0 to the size.
const GENERATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
    int size = atoi(argv[1]), seed = atoi(argv[2]);
    printf("%d %d\n", seed % (size + 1), seed / 1000 % (size + 1));
}"#;

const JURY: &str = "generator = [{ name = 'pairs', source = 'gen.c' }]\n\
                    solution = [{ source = 'model.c', model = true }]\n";

/// A + B, but with `fault` done first.
fn faulty(fault: &str) -> String {
    SUM_RIGHT.replace("printf", &format!("{fault} printf"))
}

fn desk(keys: &str) -> Desk {
    let desk = Desk::with_sum(&format!("{JURY}{keys}"));
    desk.write("gen.c", GENERATOR).write("model.c", SUM_RIGHT);
    desk.write("wrong.c", faulty("a += a >= 3;"));
    desk
}

/// With a validator that accepts what meets `condition`.
fn validated(condition: &str) -> Desk {
    let desk = desk("validator = { source = 'valid.c', protocol = 'testlib' }");
    desk.write("valid.c", faulty(&format!("return !({condition});")));
    desk
}

fn hunt(desk: &Desk, args: &str) -> Ran {
    desk.gavel(&format!("stress --time 200 --seed 1 {args}"))
}

#[test]
fn a_wrong_tie_rule_comes_back_as_one_bus_two_stations_and_one_query() {
    let desk = Desk::new();
    hunt(&desk, &format!("-p overtaking {} --save tie.in", solution("overtaking", "wrong_tie.c")))
        .exits(1)
        .prints("(--seed 1)")
        .prints("input\n  1 1 1 2 1\n  0\n  2\n  0 1\n  0\n\nexpected\n  1\n\ngot\n  2\n");
    assert_eq!(desk.read("tie.in"), "1 1 1 2 1\n0\n2\n0 1\n0\n");
}

#[test]
fn a_seed_gives_the_same_finding_on_any_number_of_cores() {
    let (builtin, own) = (Desk::new(), desk(""));
    let one_bus = format!("-p overtaking {}", solution("overtaking", "one_bus.c"));
    for (desk, args) in [(&builtin, &*one_bus), (&own, "wrong.c")] {
        let [one, five] =
            [1, 5].map(|jobs| hunt(desk, &format!("{args} -j {jobs} --json")).exits(1).json());
        assert_eq!(one, five);
        assert_eq!(one["failure"]["minimal"], true);
    }
}

#[test]
fn busride_shrinks_to_the_fewest_people_that_show_the_fault() {
    let desk = Desk::new();
    // Forgets all but the first person.
    desk.write(
        "alone.c",
        r#"#include <stdio.h>
        int main(void) {
            int n, b, r, w, t; static long d[100001];
            scanf("%d %d %d %d", &n, &b, &r, &w);
            for (int i = 1; i <= b; i++) scanf("%ld", d + i), d[i] += d[i - 1];
            scanf("%d", &t);
            printf("%ld\n", d[t] + 2 * w);
        }"#,
    );
    let failure = hunt(&desk, "-p busride alone.c --json").exits(1).json()["failure"].take();
    assert_eq!(
        [&failure["input"], &failure["expected"], &failure["got"]],
        ["2 1 1 1\n1\n1 1\n", "4\n", "3\n"]
    );
}

#[test]
fn a_right_program_passes_and_nothing_is_saved() {
    let desk = desk("");
    desk.gavel("stress model.c --time 0.2 --save found.in").exits(0).prints("no failure in ");
    assert!(!desk.path("found.in").exists());
}

#[test]
fn ones_own_problem_shrinks_through_its_generator_and_stays_valid() {
    let input =
        |desk: &Desk| hunt(desk, "wrong.c --json").exits(1).json()["failure"]["input"].take();
    assert_eq!(input(&desk("")), "3 0\n");
    assert_eq!(input(&validated("a <= b")), "3 3\n");
}

#[test]
fn shrinking_keeps_the_verdict() {
    let desk = desk("");
    desk.write("mixed.c", faulty("if (a + b == 1) return 3; a += a + b > 1;"));
    // The crash is on the simplest inputs, where a search for any failure would always end.
    let verdict = |seed| {
        let ran = desk.gavel(&format!("stress mixed.c --time 200 --seed {seed} --json"));
        ran.exits(1).json()["verdict"].take()
    };
    let verdicts: Vec<_> = (1..=8).map(verdict).collect();
    assert!(verdicts.contains(&"RE".into()) && verdicts.contains(&"WA".into()), "{verdicts:?}");
}

#[test]
fn an_interactive_problem_needs_no_model_and_shows_the_dialogue() {
    let desk = Desk::with_sum(
        "generator = [{ name = 'pairs', source = 'gen.c' }]\n\
         interactor = { source = 'ask.c', protocol = 'kattis' }",
    );
    desk.write("gen.c", GENERATOR).write("wrong.c", faulty("a += a >= 3;")).write(
        "ask.c",
        r#"#include <stdio.h>
        int main(int argc, char **argv) {
            int a, b, sum;
            fscanf(fopen(argv[1], "r"), "%d %d", &a, &b);
            printf("%d %d\n", a, b), fflush(stdout);
            return scanf("%d", &sum) == 1 && sum == a + b ? 42 : 43;
        }"#,
    );
    hunt(&desk, "wrong.c").exits(1).prints("interactor │ 3 0").prints("solution │ 4");
}

#[test]
fn the_checker_decides_what_is_a_failure() {
    let desk = desk("checker = { source = 'check.c', protocol = 'testlib' }");
    desk.write(
        "check.c",
        r#"#include <stdio.h>
        int main(int argc, char **argv) {
            int got, answer;
            fscanf(fopen(argv[2], "r"), "%d", &got), fscanf(fopen(argv[3], "r"), "%d", &answer);
            if (got - answer > 2) return fputs("too far off", stderr), 1;
        }"#,
    );
    desk.write("double.c", faulty("a *= 2;"));
    hunt(&desk, "double.c")
        .exits(1)
        .prints("  3 0\n\nexpected\n  3\n\ngot\n  6\n")
        .prints("too far off");
}

#[test]
fn what_a_program_prints_cannot_drive_the_terminal() {
    let desk = desk("");
    desk.write("noisy.c", faulty(r#"puts("\033[2J");"#));
    let ran = hunt(&desk, "noisy.c");
    assert!(!ran.exits(1).prints(r"\x1b[2J").stdout.contains('\x1b'));
}

#[test]
fn a_fault_of_the_problems_is_never_a_pass_or_a_finding() {
    validated("0").gavel("stress wrong.c --time 0.1").exits(2).complains("none of the generator's");
    for (file, cause) in [
        ("gen.c", "the generator gen.c exited with code 3"),
        ("model.c", "the model solution gets RE"),
    ] {
        let desk = desk("");
        desk.write(file, "int main(void) { return 3; }");
        hunt(&desk, "wrong.c").exits(2).complains("at size 1").complains(cause);
    }
    hunt(&desk(""), "wrong.c --generator other").exits(2).complains("use one of pairs");
    hunt(Desk::with_sum("").write("a.c", SUM_RIGHT), "a.c")
        .exits(2)
        .complains("[[problem.generator]]");
}

#[test]
fn a_source_that_does_not_compile_falls_short() {
    hunt(desk("").write("bad.c", "int main("), "bad.c")
        .exits(1)
        .prints("compile error")
        .prints("int main(");
}

#[test]
fn a_validator_will_do_in_place_of_a_generator() {
    let desk = Desk::with_sum(
        "solution = [{ source = 'model.c', model = true }]\nvalidator = { source = 'valid.c' }",
    );
    desk.write("model.c", SUM_RIGHT).write("wrong.c", faulty("a += a == 100;"));
    desk.write("valid.c", "#include <stdio.h>\nint main(void) { unsigned a, b; return scanf(\"%u %u\", &a, &b) != 2; }");
    let [one, five] =
        [1, 5].map(|jobs| hunt(&desk, &format!("wrong.c -j {jobs} --json")).exits(1).json());
    assert_eq!(one["failure"]["input"], "100 0\n");
    assert_eq!(one, five);
    desk.gavel("stress model.c --time 0.2").exits(0).prints("no failure in ");
}

#[test]
fn a_generator_with_arguments_of_its_own_is_called_as_its_recipes_call_it() {
    let desk = desk("");
    desk.write(
        "gen.c",
        "#include <stdio.h>\n#include <stdlib.h>\nint main(int count, char **args) {\n\
         if (count != 4) return 1;\nprintf(\"%d %d\\n\", atoi(args[1]), atoi(args[3]) % atoi(args[2])); }",
    );
    desk.write("testdata/sum/small/3.gen", "generator = 'pairs'\nargs = ['77', '10']\nseed = 1\n")
        .write("wrong.c", faulty("a += a == 77 && b == 3;"));
    desk.gavel("check --bless").exits(0);
    assert_eq!(hunt(&desk, "wrong.c --json").exits(1).json()["failure"]["input"], "77 3\n");
    hunt(&desk, "wrong.c --generator pairs").exits(1).prints("77 3");
    desk.write("folder/main.c", desk.read("wrong.c"));
    hunt(&desk, "folder").exits(if cfg!(feature = "contest") { 1 } else { 2 });
}

#[test]
fn a_kattis_scoring_package_has_a_model_and_its_lines_are_shrunk_away() {
    let desk = Desk::new();
    let adder = |fault: &str| {
        format!(
            "#include <stdio.h>\nint main(void) {{ int n; while (scanf(\"%d\", &n) == 1) printf(\"%d\\n\", {fault}); }}"
        )
    };
    let lines = "500\n600\n700\n800\n900\n";
    desk.write("p/problem.yaml", "type: scoring\n").write("p/.timelimit", "5");
    desk.write(
        "p/data/testdata.yaml",
        "on_reject: continue\nrange: 0 100\ngrader_flags: always_accept\n",
    );
    desk.write(
        "p/data/secret/testdata.yaml",
        "accept_score: 100\non_reject: continue\ngrader_flags: always_accept\n",
    );
    desk.write("p/data/secret/1.in", lines).write("p/data/secret/1.ans", lines);
    desk.write(
        "p/input_validators/v.c",
        "#include <stdio.h>\nint main(void) { int n, read = 0; while (scanf(\"%d\", &n) == 1) read++; return read && feof(stdin) ? 42 : 43; }",
    );
    desk.write("wrong.c", adder("n + (n == 700)"));
    hunt(&desk, "-d p wrong.c").exits(2).complains("no solution to take answers from");
    desk.write("p/submissions/accepted/a.c", adder("n"));
    assert_eq!(hunt(&desk, "-d p wrong.c --json").exits(1).json()["failure"]["input"], "700\n");
}
