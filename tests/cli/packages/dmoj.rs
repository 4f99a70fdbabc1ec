use super::{echo, wrong_on};
use crate::support::{Desk, have};

/// Tests 1 to 4 in `p`, described by `init`.
fn package(init: &str) -> Desk {
    let desk = Desk::new();
    desk.write_tests("p/#.in", "p/#.out", 1..=4).write("p/init.yml", init);
    desk
}

const ONE_CASE: &str = "test_cases: [{in: 4.in, out: 4.out, points: 10}]\n";

#[test]
fn cases_and_batches_score_and_skip_as_in_dmoj() {
    let desk = package(
        "test_cases:\n- {in: 1.in, out: 1.out, points: 0}\n\
         - {points: 20, batched: [{in: 2.in, out: 2.out}, {in: 3.in, out: 3.out}]}\n\
         - {points: 30, dependencies: [1], batched: [{in: 4.in, out: 4.out}]}\n\
         - {in: 3.in, out: 3.out, points: 15}\n- {in: 4.in, out: 4.out, points: 35}\n",
    );
    assert_eq!(desk.scores(&wrong_on(&[3])), "WA 35/100: samples 0, batch1 0, batch2 0, from5 35");
    assert_eq!(desk.scores(&wrong_on(&[1])), "WA 0/100: samples 0, batch1 0, batch2 0, from5 0");
}

#[test]
fn an_archives_names_give_the_cases() {
    let desk = Desk::new();
    desk.write_tests("t/a.1.#.in", "t/a.1.#.out", [1, 2]).write_tests("t/a.#.in", "t/a.#.out", [3]);
    desk.zip("p/a.zip", "t", "")
        .write("p/init.yml", "archive: a.zip\ntest_cases: {case_points: [7, 3]}");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 3/10: batch1 0, from3 3");
    assert!(!desk.gavel("-d p list").stderr.contains("not used"));
}

#[test]
fn only_the_line_ends_of_a_test_change() {
    let desk = package("checker: identical\ntest_cases: [{in: raw, out: sum}]");
    desk.write("p/raw", b"\xe9\r\n\r1").write("p/sum", "233 10 10 49 10 ");
    let dump = "#include <stdio.h>\nint main(void) { for (int c; (c = getchar()) >= 0;) printf(\"%d \", c); puts(\"\"); }";
    assert_eq!(desk.scores(dump), "AC 1/1: all 1");
}

#[test]
fn built_in_checkers_may_differ_by_case() {
    let desk = package(
        "checker: {name: floats, args: {precision: 1}}\nin: 4.in\ntest_cases:\n- {out: near, points: 1}\n\
         - {out: near, checker: standard, points: 2}\n- {out: two, checker: linecount, points: 8}",
    );
    desk.write("p/near", "\n4.05\n").write("p/two", "4\n5\n");
    assert_eq!(desk.scores(&echo("")), "WA 5/11: all 5");
}

#[test]
fn bridged_checkers_speak_their_own_protocols() {
    let checkers = [
        (
            "flags: [-DRIGHT=4]",
            "fscanf(fopen(args[2], \"r\"), \"%d\", &n); return n != RIGHT",
            "AC 10",
        ),
        ("type: testlib", "fputs(\"points 3\\n\", stderr); return 7", "PA 3"),
        ("type: coci", "fputs(\"partial 1/4\\n\", stderr); return 7", "PA 2.5"),
        ("type: peg", "puts(\"well\\n3\\n5\"); return 1", "PA 6"),
        (
            "args_format_string: 'x {output_file}'",
            "return n != 3 || !fopen(args[2], \"r\")",
            "AC 10",
        ),
    ];
    for (keys, work, expected) in checkers {
        let desk =
            package(&format!("{ONE_CASE}checker: {{name: bridged, args: {{files: c.c, {keys}}}}}"));
        desk.write(
            "p/c.c",
            format!("#include <stdio.h>\nint main(int n, char **args) {{ {work}; }}"),
        );
        assert!(desk.scores(&echo("")).starts_with(&format!("{expected}/10")), "{keys}");
    }
}

#[test]
fn a_checker_in_python_is_called_as_dmoj_does() {
    if !have("python3") {
        return;
    }
    let desk = package(&format!("{ONE_CASE}checker: {{name: c.py, args: {{share: 0.4}}}}"));
    let checker = "from dmoj.result import CheckerResult\n\
                   def check(got, answer, point_value, share, submission_source, **rest):\n    \
                   return CheckerResult(True, point_value * share) if got == answer else False\n";
    assert_eq!(desk.write("p/c.py", checker).scores(&echo("")), "PA 4/10: all 4");
    desk.write("p/c.py", checker.replace("got ==", "submission_source =="))
        .refuses(&["submission_source"]);
}

#[test]
fn an_interactive_grader_in_python_talks_to_the_solution() {
    if !have("python3") {
        return;
    }
    let desk = package(&format!("{ONE_CASE}custom_judge: j.py"));
    let grader = "from dmoj.graders.interactive import InteractiveGrader\n\
                  class Grader(InteractiveGrader):\n  def interact(self, case, line):\n    \
                  print('a remark'); line.writeln(int(case.input_data()))\n    \
                  return line.readint(0, 9) == 4\n";
    assert_eq!(desk.write("p/j.py", grader).scores(&echo("")), "AC 10/10: all 10");
    assert_eq!(desk.scores(&wrong_on(&[4])), "WA 0/10: all 0");
}

#[test]
fn neither_side_of_an_unbuffered_dialogue_need_flush() {
    let desk = package("unbuffered: true\ninteractive: {files: i.c}\ntest_cases: [{in: 4.in}]");
    desk.write(
        "p/i.c",
        "#include <stdio.h>\nint main(int n, char **args) { int got = 0; fscanf(fopen(args[1], \"r\"), \"%d\", &n);\n\
         printf(\"%d\\n\", n); scanf(\"%d\", &got); puts(\"0\"); return got != n; }",
    );
    let solution = echo("printf(\"%d\\n\", n); scanf(\"%d\", &n)");
    assert_eq!(desk.scores(&solution), "AC 1/1: all 1");
}

#[test]
fn a_signature_grader_includes_its_header_and_replaces_main() {
    let desk = package(&format!("{ONE_CASE}signature_grader: {{entry: entry.c, header: same.h}}"));
    desk.write("p/same.h", "typedef int number; number same(number);");
    desk.write("p/entry.c", format!("#include \"same.h\"\n{}", echo("n = same(n)")));
    let solution = "number same(number n) { return n; } int main(void) { return 1; }";
    assert_eq!(desk.scores(solution), "AC 10/10: all 10");
}

#[test]
fn a_generator_gives_the_answer_on_standard_error() {
    let desk = package(
        "generator: g.c\ntest_cases: [{generator_args: [7], points: 1}, {generator_in: 2.in, points: 2}]",
    );
    desk.write(
        "p/g.c",
        "#include <stdio.h>\nint main(int n, char **args) { if (n > 1) sscanf(args[1], \"%d\", &n); else scanf(\"%d\", &n);\n\
         printf(\"%d\\n\", n); fprintf(stderr, \"%d\\n\", n); }",
    );
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 1/3: all 1");
}

#[test]
fn what_gavel_lacks_of_dmoj_is_named() {
    let judged = package(&format!("{ONE_CASE}custom_judge: j.py"));
    judged.write("p/j.py", "class Grader(StandardGrader): pass").refuses(&["custom_judge"]);
    package("checker: linecount\ntest_cases: [batched: [in: 1.in]]").refuses(&["in a batch"]);
    package("test_cases+: '[]'").refuses(&["test_cases+"]);
    package(&format!("{ONE_CASE}checker: linematches")).refuses(&["linematches"]);
    let desk = package(&format!("{ONE_CASE}symlinks: {{a: b}}"));
    desk.write("p/check.cpp", "")
        .gavel("-d p list")
        .exits(0)
        .complains("`symlinks`")
        .complains("check.cpp");
}
