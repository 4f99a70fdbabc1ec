use super::kattis::check;
use super::{echo, wrong_on};
use crate::support::Desk;

pub(super) const STREAMS: &str = "infile: ''\noutfile:\n";

/// Tests 0 to 3, in two subtasks.
fn italy(yaml: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p/task.yaml", format!("name: echo\ntime_limit: 5\nmemlimit: 256\n{yaml}"))
        .write("p/gen/GEN", "# a comment\n#ST: 30\n#COPY: a\n1 # one\n\n# ST: 70\n2\n3\n")
        .write_tests("p/input/input#.txt", "p/output/output#.txt", 0..4);
    desk
}

/// Gives a half for any other number than the answer.
pub(super) const CHECKER: &str = r#"#include <stdio.h>
int main(int count, char **args) {
    int answer, output;
    fscanf(fopen(args[2], "r"), "%d", &answer);
    fscanf(fopen(args[3], "r"), "%d", &output);
    puts(answer == output ? "1" : "0.5");
}"#;

/// A manager that writes to the FIFO in argument `to`, and reads the other.
fn manager(to: u8) -> String {
    format!(
        "#include <stdio.h>\nint main(int count, char **args) {{ int n, m = -1; scanf(\"%d\", &n);\n\
         FILE *to = fopen(args[{to}], \"w\"), *from = fopen(args[3 - {to}], \"r\");\n\
         fprintf(to, \"%d\\n\", n); fflush(to); fscanf(from, \"%d\", &m); puts(n == m ? \"1\" : \"0\"); }}"
    )
}

const FUNCTION: &str = "int solve(int n) { return n == 3 ? -1 : n; }";

#[test]
fn gen_gives_the_subtasks_and_lines_are_compared() {
    let desk = italy(STREAMS);
    assert_eq!(desk.scores(&wrong_on(&[1])), "WA 70/100: 1 0, 2 70");
    assert_eq!(desk.scores(&echo("puts(\"\")")), "WA 0/100: 1 0, 2 0");
    desk.remove("p/gen");
    assert_eq!(desk.scores(&wrong_on(&[1])), "WA 75/100: all 75");
}

#[test]
fn old_line_ends_and_code_pages_do_no_harm() {
    let desk = italy("");
    let clean = desk.gavel("-d p list --json").subtasks();
    desk.write("p/task.yaml", [b"# \x8d\x81\n", desk.read("p/task.yaml").as_bytes()].concat());
    desk.write("p/gen/GEN", desk.read("p/gen/GEN").replace('\n', "\r"));
    assert_eq!(desk.gavel("-d p list --json").subtasks(), clean);
}

#[test]
fn files_are_the_default_in_place_of_streams() {
    let desk = italy("");
    let files = echo("").replace(
        "{ int",
        r#"{ freopen("input.txt", "r", stdin); freopen("output.txt", "w", stdout); int"#,
    );
    assert_eq!(desk.scores(&files), "AC 100/100: 1 30, 2 70");
    assert_eq!(desk.scores(&echo("")), "WA 0/100: 1 0, 2 0");
}

#[test]
fn a_stated_score_type_replaces_gen() {
    let cases = [
        ("Sum", "10", "PA 30/40: all 30"),
        ("GroupMul", "[[40, 3], [60, 1]]", "PA 70/100: 1 10, 2 60"),
        ("GroupMin", "[[40, '00[01]'], [60, ['000', '003']]]", "PA 80/100: 1 20, 2 60"),
        (
            "GroupMin",
            "[{max_score: 40, testcases: 2}, {max_score: 60, testcases: ['003']}]",
            "PA 80/100: 1 20, 2 60",
        ),
        ("GroupThreshold", "[[40, '00[12]', 0.5], [60, '00[23]', 0.5]]", "WA 40/100: 1 40, 2 0"),
    ];
    for (kind, parameters, expected) in cases {
        let desk = italy(&format!(
            "{STREAMS}n_input: 4\nscore_type: {kind}\nscore_type_parameters: {parameters}"
        ));
        desk.write("p/check/checker.c", CHECKER).write("p/check/checker", "for another machine");
        assert_eq!(desk.scores(&wrong_on(&[1, 2])), expected);
    }
}

#[test]
fn stubs_may_take_their_fifos_in_either_order() {
    for (read, written) in [(1, 2), (2, 1)] {
        let desk = italy("");
        let stub = format!(
            "#include <stdio.h>\nint solve(int);\nint main(int argc, char **argv) {{ int n;\n\
             FILE *in = fopen(argv[{read}], \"r\"), *out = fopen(argv[{written}], \"w\");\n\
             fscanf(in, \"%d\", &n); fprintf(out, \"%d\\n\", solve(n)); }}"
        );
        desk.write("p/sol/stub.c", stub).write("p/check/manager.c", manager(written));
        assert_eq!(desk.scores(FUNCTION), "WA 30/100: 1 30, 2 0");
    }
}

#[test]
fn a_contest_keeps_its_order_and_names_what_it_leaves_out() {
    let desk = italy(STREAMS);
    desk.write("contest.yaml", "tasks: [q, p, r]")
        .write("q/task.yaml", "timeout: 1\nmemory_limit: 1")
        .write_tests("q/input/input#.txt", "q/output/output#.txt", [0])
        .write("r/task.yaml", "name: r");
    assert_eq!(
        desk.gavel("list --json").complains("problem r is left out").problems(),
        ["q", "echo"]
    );
    desk.gavel("check").exits(2);
    desk.gavel("export out -p r").exits(2).complains("has no tests");
    italy("n_input: 5").refuses(&["n_input is 5, but gen/GEN has 4"]);
    italy("").remove("p/input").refuses(&["gen/GEN:3: ", "no such file"]);
}

fn classic() -> Desk {
    let desk = Desk::new();
    let subtasks = r#"{"subtasks": {"small": {"index": 0, "score": 30, "validators": ["most.c 2"]},
                                    "full": {"index": 1, "score": 70}}}"#;
    desk.write(
        "p/problem.json",
        r#"{"name": "echo", "type": "Batch", "time_limit": 5, "memory_limit": 256}"#,
    )
    .write("p/subtasks.json", subtasks)
    .write("p/tests/mapping", "small t-1\nsmall t-2\nfull t-1\nfull t-3\n")
    .write_tests("p/tests/t-#.in", "p/tests/t-#.out", 1..4)
    .write(
        "p/validator/most.c",
        echo("return n > atoi(args[1])").replace("void", "int count, char **args"),
    )
    .write("p/checker/checker.c", CHECKER)
    .write("p/grader/c/grader.c", echo("int solve(int); n = solve(n)"))
    .write("p/grader/java/grader.java", "");
    desk
}

#[test]
fn tps_shares_tests_by_its_mapping() {
    let desk = classic();
    assert_eq!(
        desk.gavel("-d p list --json").subtasks(),
        ["small 30: t-1 t-2", "full 70: t-1 t-3"]
    );
    assert_eq!(desk.scores(FUNCTION), "PA 65/100: small 30, full 35");
    desk.remove("p/tests").refuses(&["tests/mapping", "never generated"]);
}

#[test]
fn tps_labels_and_validators_hold_by_subtask() {
    let desk = classic();
    let labels = |excepted: &str| {
        format!(
            r#"{{"a.c": {{"verdict": "model_solution"}},
                    "b.c": {{"verdict": "partially_correct", "except": {{"{excepted}": "correct"}}}}}}"#
        )
    };
    desk.write("p/solution/a.c", "int solve(int n) { return n; }")
        .write("p/solution/b.c", FUNCTION);
    check(desk.write("p/solutions.json", labels("small")), 0);
    check(desk.write("p/solutions.json", labels("full")), 1);
    check(
        desk.write("p/solutions.json", labels("small")).write_tests(
            "p/tests/t-2.in",
            "p/tests/t-2.out",
            [9],
        ),
        1,
    );
}

#[test]
fn both_versions_of_the_ioi_export_are_read() {
    for parameters in [
        r#""{\"task_type_parameters_Communication_num_processes\": 1}""#,
        r#"[1, "stub", "std_io"]"#,
    ] {
        let desk = Desk::new();
        let task = format!(
            r#"{{"code": "echo", "name": "Echo!", "time_limit": 5.0, "memory_limit": 268435456,
                 "task_type": "Communication", "task_type_params": {parameters}}}"#
        );
        desk.write("p/problem.json", task)
            .write("p/subtasks/00-samples.json", r#"{"score": 0, "testcases": ["1"]}"#)
            .write("p/subtasks/01-full.json", r#"{"score": 100, "testcases": ["1", "2"]}"#)
            .write_tests("p/tests/#.in", "p/tests/#.out", 1..3)
            .write("p/graders/manager.c", manager(2))
            .write("p/graders/stub.c", echo("int solve(int); n = solve(n)"));
        desk.gavel("-d p list").prints("echo  Echo!").prints("256 MiB");
        assert_eq!(desk.scores(FUNCTION), "AC 100/100: samples 0, full 100");
        desk.remove("p/subtasks").gavel("-d p list").prints("256 MiB");
    }
}

/// A kept package whose grader talks through FIFOs, with these `keys` in `problem.json`.
fn communication(keys: &str) -> Desk {
    let desk = classic();
    let task = format!(
        r#"{{"type": "Communication", "task_type": "Communication", "time_limit": 5, "memory_limit": 256{keys}}}"#
    );
    let grader = r#"#include <stdio.h>
        int solve(int);
        int main(int count, char **args) {
            int n;
            FILE *in = fopen(args[1], "r"), *out = fopen(args[2], "w");
            fscanf(in, "%d", &n), fprintf(out, "%d\n", solve(n));
        }"#;
    desk.write("p/problem.json", task)
        .write("p/grader/c/grader.c", grader)
        .write("p/grader/manager.c", manager(2));
    desk
}

#[test]
fn a_kept_packages_grader_shows_how_it_reaches_the_manager() {
    let desk = communication("");
    assert_eq!(desk.scores(FUNCTION), "WA 30/100: small 30, full 0");
    desk.gavel("-d p list").complains("checker/checker.c").complains("set has_checker to true");

    let desk = communication(r#", "grader_name": "stub""#);
    desk.write("p/grader/c/stub.c", echo("int solve(int); n = solve(n)"));
    assert_eq!(desk.scores(FUNCTION), "WA 30/100: small 30, full 0");
    desk.gavel("-d p list").complains("grader/c/grader.c");
}

#[test]
fn a_checker_may_judge_what_the_manager_prints() {
    let desk = communication(r#", "has_checker": true"#);
    let reporting = manager(2).replace(r#"puts(n == m ? "1" : "0")"#, r#"printf("%d", m)"#);
    desk.write("p/grader/manager.c", &reporting);
    assert_eq!(desk.scores(FUNCTION), "PA 65/100: small 30, full 35");
    desk.write("p/grader/manager.c", reporting.replace("); }", "); return 1; }"));
    desk.gavel("-d p grade sol.c").exits(2).prints("exited with code 1");
}

/// What the outputs in the folder `set` get on the package `p`, and on its export.
fn scores_of_set(desk: &Desk) -> String {
    let _ = std::fs::remove_dir_all(desk.path("exported"));
    desk.gavel("-d p export exported").exits(0);
    let [own, exported] =
        ["p", "exported"].map(|dir| desk.gavel(&format!("-d {dir} grade set --json")).scores());
    assert_eq!(own, exported);
    own
}

#[test]
fn italy_takes_outputs_for_all_tests_or_for_some() {
    let desk = italy("output_only: true");
    desk.write("set/output_002.txt", "2").write("set/output_003.txt", "3");
    assert_eq!(scores_of_set(&desk), "WA 70/100: 1 0, 2 70");

    let desk =
        italy(&format!("{STREAMS}output_only_testcases: '3'\noutput_optional_testcases: 0, 1"));
    assert_eq!(desk.scores(&echo("")), "WA 30/100: 1 30, 2 0");
    desk.write("set/output_003.txt", "3")
        .write("set/output_001.txt", "1")
        .write("set/echo.c", wrong_on(&[1]));
    assert_eq!(scores_of_set(&desk), "AC 100/100: 1 30, 2 70");
    italy("output_only_testcases: 4").refuses(&["`4`, which is no test's number"]);
}

#[test]
fn an_exports_checker_is_told_which_tests_take_only_outputs() {
    let desk = Desk::new();
    let task = r#"{"code": "echo", "time_limit": 5, "memory_limit": 268435456, "task_type": "BatchAndOutput"}"#;
    let checker =
        "#include <stdio.h>\nint main(int n, char **v) { puts(*v[4] == 'o' ? \"0.5\" : \"1\"); }";
    desk.write("p/problem.json", task)
        .write("p/subtasks/1-program.json", r#"{"score": 10, "testcases": ["1"]}"#)
        .write(
            "p/subtasks/2-either.json",
            r#"{"score": 30, "testcases": ["2"], "output_optional": true}"#,
        )
        .write(
            "p/subtasks/3-file.json",
            r#"{"score": 60, "testcases": ["3"], "output_only": true}"#,
        )
        .write_tests("p/tests/#.in", "p/tests/#.out", 1..=3)
        .write("p/checker/checker.c", checker)
        .write("p/solutions/correct/a.c", echo(""));
    assert_eq!(desk.scores(&echo("")), "WA 40/100: program 10, either 30, file 0");
    check(&desk, 0);
    desk.write("set/output_2.txt", "").write("set/output_3.txt", "");
    assert_eq!(scores_of_set(&desk), "WA 60/100: program 0, either 30, file 30");
}

#[test]
fn what_is_left_out_is_named() {
    let desk = italy(STREAMS);
    desk.write("p/cor/correttore_en.c", CHECKER).link("p/sol/gone.c", "nowhere.c");
    desk.write_tests("p/input/input#.txt", "p/output/output#.txt", [4]);
    let ran = desk.gavel("-d p list");
    ran.exits(0).complains("cor/correttore_en.c").complains("gone.c").complains("input4.txt");
    desk.write("p/task.yaml", STREAMS).gavel("-d p list").exits(0).complains("lacks time_limit");
    desk.write("p/check/controller.cpp", "").refuses(&["controller.cpp", "Interactive"]);
    desk.write("p/managers/checker.py", "").refuses(&["Terry"]);

    let desk = classic();
    desk.write("p/solutions.json", r#"{"gone.c": {"verdict": "correct"}}"#);
    desk.write_tests("p/tests/t-#.in", "p/tests/t-#.out", [4]);
    desk.gavel("-d p list").exits(0).complains("gone.c").complains("t-4.in");
}

#[test]
fn java_can_scan_its_input_file() {
    if !crate::support::have("javac") {
        return;
    }
    let source = r#"import java.io.*;
        public class echo { public static void main(String[] args) throws IOException {
            try (PrintWriter out = new PrintWriter("output.txt")) {
                out.println(new java.util.Scanner(new File("input.txt")).nextInt());
            }
        } }"#;
    italy("").write("sol.java", source).gavel("-d p grade sol.java --test 000").exits(0);
}
