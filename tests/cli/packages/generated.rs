//! Packages that keep recipes in place of tests.

use std::collections::BTreeSet;
use std::path::PathBuf;

use super::cms::{CHECKER, STREAMS};
use super::kattis::check;
use super::{echo, wrong_on};
use crate::support::{Desk, Ran, have};

/// Prints its last argument, and fails if that is 13.
const GENERATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int count, char **args) {
    if (atoi(args[count - 1]) == 13) return fputs("unlucky", stderr), 3;
    puts(args[count - 1]);
}"#;

/// Accepts the number in the file `args[1]` if it is at most ten times `args[2]`, plus 9.
const VALIDATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int count, char **args) {
    int n;
    return fscanf(fopen(args[1], "r"), "%d", &n) != 1 || n > 10 * atoi(args[2]) + 9;
}"#;

impl Desk {
    /// Each test of the package `p` as `name input answer`, with the bytes that programs get.
    #[track_caller]
    fn made_tests(&self) -> Vec<String> {
        let _ = std::fs::remove_dir_all(self.path("made"));
        self.gavel("-d p export made").exits(0);
        let inputs = self.files_in("made/testdata");
        let inputs = inputs.iter().filter(|path| path.extension().is_some_and(|end| end == "in"));
        let describe = |input: &PathBuf| {
            let name = input.file_stem().unwrap().to_str().unwrap();
            let [input, answer] =
                ["in", "ans"].map(|end| std::fs::read(input.with_extension(end)).unwrap());
            format!("{name} {} {}", input.escape_ascii(), answer.escape_ascii())
        };
        let tests: BTreeSet<_> = inputs.map(describe).collect();
        tests.into_iter().collect()
    }

    fn files_in(&self, folder: &str) -> BTreeSet<PathBuf> {
        let entries = walkdir::WalkDir::new(self.path(folder)).into_iter();
        entries.map(|entry| entry.unwrap().into_path()).collect()
    }
}

fn italy(list: &str, lines: &str) -> Desk {
    let desk = Desk::new();
    desk.write("p/task.yaml", format!("name: echo\ntime_limit: 5\nmemory_limit: 256\n{STREAMS}"))
        .write(&format!("p/gen/{list}"), lines)
        .write("p/gen/generator.c", GENERATOR)
        .write("p/testo/sample.txt", "7\n")
        .write("p/sol/solution.c", echo(""));
    desk
}

const GEN: &str = "#ST: 30\n#COPY: testo/sample.txt\nx 1 # why\n#ST: 70\n2\n";

#[test]
fn every_command_works_on_recipes_and_writes_nothing_into_the_package() {
    let desk = italy("GEN", GEN);
    let before = desk.files_in("p");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 30/100: 1 30, 2 0");
    assert_eq!(desk.made_tests(), [r"000 7\n 7\n", r"001 1\n 1\n", r"002 2\n 2\n"]);
    assert!(!desk.read("made/subtasks.toml").contains("generator"));
    desk.gavel("-d p check").exits(0).prints("2 generated");
    desk.gavel("-d p check --bless").exits(0);
    assert_eq!(desk.files_in("p"), before);
}

#[cfg(feature = "contest")]
#[test]
fn a_contest_notices_that_a_recipe_has_changed() {
    let desk = italy("GEN", GEN);
    desk.write("c/ada/echo.c", wrong_on(&[2]));
    let total = || desk.gavel("-d p contest c --json").json()["rows"][0]["total"].take();
    assert_eq!(total(), 30);
    desk.write("p/gen/GEN", GEN.replace("\n2\n", "\n3\n"));
    assert_eq!(total(), 100);
}

#[test]
fn stress_varies_the_lines_of_a_package() {
    let stress = |desk: &Desk| desk.gavel("-d p stress sol.c --seed 1 --time 600");
    let desk = italy("GEN", GEN);
    desk.write("sol.c", echo("n %= 100"));
    stress(&desk).exits(1).prints("arguments gen/generator.c ");

    // This one takes no further argument, and only a validator makes it safe to change the last.
    desk.write("p/gen/generator.c", GENERATOR.replace("count - 1", "1")).write("p/gen/GEN", "1");
    stress(&desk).exits(2).complains("no generator of echo gives other inputs");
    desk.write("p/gen/valida.c", VALIDATOR.replace("10 *", "500 *"));
    stress(&desk).exits(1).prints("wrong answer");
}

#[test]
fn only_what_is_asked_for_is_generated_and_a_failure_names_its_line() {
    let desk = italy("GEN", &format!("{GEN}\n13\n"));
    desk.write("sol.c", echo("")).gavel("-d p list").exits(0).prints("4 tests");
    desk.gavel("-d p grade sol.c --test 002").exits(0);
    let cause = "p/gen/GEN:7: the generator generator.c exited with code 3";
    desk.gavel("-d p grade sol.c").exits(2).complains(cause).complains("unlucky");
    assert!(desk.gavel("-d p check --json").exits(2).stdout.contains(cause));
    desk.write("p/gen/generator.c", "#include \"graph.h\"").write("graph.h", "");
    desk.link("p/gen/graph.h", "../../graph.h").refuses(&[
        "GEN:3: ",
        "graph.h",
        "out of the package",
    ]);
    desk.remove("p/testo").refuses(&["p/gen/GEN:2: ", "testo/sample.txt"]);
}

#[test]
fn a_test_is_made_once_and_again_when_its_generator_changes() {
    let desk = italy("GEN", "1\n");
    let random = r#"#include <stdio.h>
        int main(void) { unsigned n; fread(&n, 4, 1, fopen("/dev/urandom", "r")); printf("%u\n", n / 2); }"#;
    let first = desk.write("p/gen/generator.c", random).made_tests();
    assert_eq!(desk.made_tests(), first);
    assert_eq!(desk.write("p/gen/generator.c", GENERATOR).made_tests(), [r"000 1\n 1\n"]);
    assert_eq!(desk.write("p/sol/solution.c", echo("n++")).made_tests(), [r"000 1\n 2\n"]);
}

#[test]
fn a_generator_is_confined() {
    let desk = italy("GEN", "1\n");
    let spy = format!(
        "#include <stdio.h>\nint main(void) {{ puts(fopen({:?}, \"r\") || fopen({:?}, \"w\") ? \"1\" : \"0\"); }}",
        desk.path("p/task.yaml"),
        desk.path("p/left.txt")
    );
    assert_eq!(desk.write("p/gen/generator.c", spy).made_tests(), [r"000 0\n 0\n"]);
}

#[test]
fn stored_files_win_but_a_generated_input_gets_a_new_answer() {
    let desk = italy("GEN", GEN);
    desk.write("p/input/input0.txt", "5\r\n\u{e9}")
        .write("p/input/input1.txt", "6")
        .write("p/output/output1.txt", "stored")
        .write("p/output/output2.txt", "stale");
    assert_eq!(desk.made_tests(), [r"000 5\r\n\xc3\xa9 5\n", "001 6 stored", r"002 2\n 2\n"]);
    desk.remove("p/sol").refuses(&["output0.txt", "no model solution"]);
}

#[test]
fn gen_gives_its_validator_a_file_and_the_subtask_from_one() {
    let desk = italy("GEN", "#ST: 30\n19\n#ST: 70\n29\n");
    check(desk.write("p/gen/valida.c", VALIDATOR), 0);
    check(desk.write("p/gen/GEN", "#ST: 30\n20\n#ST: 70\n29\n"), 1);
}

#[test]
fn cases_gen_chooses_programs_and_includes_dependencies() {
    let lines = ": GEN double gen/double.c N\n: GEN default gen/generator.c\n:VAL v gen/v.c $INPUT $ST_NUM\n\
                 : CONSTRAINT 1 <= $N <= 9\n\
                 : SUBTASK 20 small one\n: COPY testo/sample.txt\n: RUN double 'a b' 4 # why\n\
                 : SUBTASK 30 middle\n: STDEP smallone\n: GEN double\n6\n\
                 : SUBTASK 50\n: STDEP middle\n25\n";
    let desk = italy("cases.gen", lines);
    let double =
        GENERATOR.replace("puts(args[count - 1])", r#"printf("%d\n", 2 * atoi(args[count - 1]))"#);
    desk.write("p/gen/double.c", double).write("p/gen/v.c", VALIDATOR).write("p/gen/GEN", "1");
    assert_eq!(
        desk.made_tests(),
        [r"000 7\n 7\n", r"001 8\n 8\n", r"002 12\n 12\n", r"003 25\n 25\n"]
    );
    assert_eq!(desk.scores(&wrong_on(&[12])), "WA 20/100: 1 20, 2 0, 3 0");

    let labelled =
        |checks: &str| format!("// @check-accepted: small*\n// {checks}\n{}", wrong_on(&[12]));
    check(desk.write("p/sol/a.c", labelled("@check-wrong-answer: middle")), 0);
    check(desk.write("p/sol/a.c", labelled("@check-accepted: middle")), 1);
    check(desk.remove("p/sol/a.c").write("p/gen/cases.gen", lines.replace("25", "30")), 1);
    for (line, cause) in
        [(": RUN none 1", "`none` is not declared"), (": SUBTASK x", "x"), ("'1", "quote")]
    {
        desk.write("p/gen/cases.gen", format!("{lines}{line}")).refuses(&["cases.gen:15: ", cause]);
    }
}

#[test]
fn an_old_generator_runs_on_pyenvs_python_2_with_the_modules_that_it_imports() {
    let desk = italy("GEN", "9\n");
    let generator = "#!/usr/bin/env pypy\nimport sys\nfrom limiti import *\n\
                     print(MOST if '2.7.18' in sys.executable else 0)";
    desk.remove("p/gen/generator.c")
        .write("p/gen/generatore.py", generator)
        .write("p/gen/limiti.py", "MOST = 4")
        .write("p/gen/other.py", "not even Python");
    let export = |path: String| {
        let mut command = desk.command("-d p export out");
        command.env("PATH", path);
        Ran::of(command, "")
    };
    export(String::new()).exits(2).complains("GEN:1: Python 2 needs `python2`");
    if !have("python3") {
        return;
    }
    // Debian no longer has Python 2, so Python 3 stands in for it, behind a shim that fails.
    let mut locate = desk.program("python3");
    locate.args(["-c", "import os, sys; print(os.path.realpath(sys.executable))"]);
    desk.link("pyenv/versions/2.7.18/bin/python2", Ran::of(locate, "").stdout.trim());
    desk.link("pyenv/shims/python2", "/bin/false");
    let path = format!("{}:{}", desk.path("pyenv/shims").display(), std::env::var("PATH").unwrap());
    export(path).exits(0);
    let inputs = desk.files_in("out/testdata");
    let input = inputs.iter().find(|path| path.ends_with("000.in")).unwrap();
    assert_eq!(std::fs::read_to_string(input).unwrap(), "4\n");
}

#[test]
fn a_shell_script_runs_if_it_stands_alone_and_is_else_named_with_the_command_to_run() {
    let desk = italy("GEN", GEN);
    desk.remove("p/gen/generator.c").write("p/gen/generatore.sh", "echo $* | tr -d 'x '");
    assert_eq!(desk.made_tests(), [r"000 7\n 7\n", r"001 1\n 1\n", r"002 2\n 2\n"]);
    desk.write("p/gen/generatore.sh", "./other | sort").write("p/gen/other.c", GENERATOR);
    desk.refuses(&["GEN:3: ", "generatore.sh", "`cd p && task-maker-rust`"]);
    desk.remove("p/gen/GEN").refuses(&["`cd p/gen && bash generatore.sh`"]);
    let desk = italy("GEN", "4  5\n");
    desk.remove("p/gen/generator.c").link("p/gen/generatore.sh", "/bin/echo");
    assert_eq!(desk.made_tests(), [r"000 4 5\n 4\n"]);
}

#[test]
fn a_model_that_does_not_write_the_tasks_output_file_gives_no_empty_answers() {
    let desk = italy("GEN", GEN);
    desk.write("p/task.yaml", "time_limit: 5\nmemory_limit: 256");
    assert_eq!(desk.scores(&wrong_on(&[2])), "WA 30/100: 1 30, 2 0");
    desk.gavel("-d p list").complains("the standard streams are used");
    std::fs::rename(desk.path("p/task.yaml"), desk.path("p/task.yaml.orig")).unwrap();
    assert_eq!(desk.gavel("-d p grade sol.c --test 000").exits(0).stderr, "");
    desk.write("p/task.yaml", "outfile: result.txt")
        .refuses(&["solution.c never names result.txt"]);
}

fn tps(kind: &str, data: &str) -> Desk {
    let desk = Desk::new();
    let task =
        format!(r#"{{"name": "echo", "type": "{kind}", "time_limit": 5, "memory_limit": 256}}"#);
    let subtasks =
        r#"{"subtasks": {"small": {"index": 0, "score": 30}, "full": {"index": 1, "score": 70}}}"#;
    desk.write("p/problem.json", task)
        .write("p/subtasks.json", subtasks)
        .write("p/solutions.json", r#"{"a.c": {"verdict": "model_solution"}}"#)
        .write("p/solution/a.c", echo(""))
        .write("p/gen/data", data)
        .write("p/gen/manual/1.in", "1\r\n")
        .write("p/gen/last.c", GENERATOR);
    desk
}

const DATA: &str = "@testset extra\nlast 5\n@testset unused\nlast 13\n# a comment\n\
                    @subtask small\nmanual 1.in\n\n@subtask full\n@include small extra\nlast 'a b' 2\n";

#[test]
fn tps_makes_and_names_tests_by_gen_data() {
    let desk = tps("Batch", DATA);
    assert_eq!(
        desk.gavel("-d p list --json").subtasks(),
        ["small 30: 0-01", "full 70: 0-01 extra-01 1-01"]
    );
    assert_eq!(desk.scores(&wrong_on(&[5])), "WA 30/100: small 30, full 0");
    desk.write("p/gen/input.header", "9 ").write("p/gen/input.footer", "end\r\n");
    desk.write("p/gen/data", "@subtask small\ncopy manual/1.in\n@subtask full\nlast 2 # seed\n");
    assert_eq!(desk.made_tests(), [r"0-01 9 1\nend\n 9\n", r"1-01 9 seed\nend\n 9\n"]);
    desk.write("p/gen/last.sh", "./last.exe").refuses(&["gen/data:4: ", "last.sh", "tps gen"]);
    desk.write("p/gen/data", "@subtask small\n@include full").refuses(&["gen/data:2: ", "`full`"]);
    desk.remove("p/gen/data").write("p/gen/data.py", "").refuses(&["python3 data.py > data"]);
}

#[test]
fn tps_fills_gaps_only_from_the_list_that_its_tests_came_from() {
    let desk = tps("Batch", "@subtask small\nlast 1\n@subtask full\nlast 2\n");
    desk.write("p/tests/mapping", "small 0-01\nfull 1-01\n").write_tests(
        "p/tests/0-01.in",
        "p/tests/0-01.out",
        [8],
    );
    assert_eq!(desk.made_tests(), [r"0-01 8\n 8\n", r"1-01 2\n 2\n"]);
    desk.write("p/gen/data", "@subtask small\nlast 1\n@subtask full\nlast 3\nlast 2\n");
    desk.refuses(&["1-01.in", "never generated"]);
}

#[test]
fn a_generator_finds_the_data_files_that_it_names() {
    let desk = tps("Batch", "@subtask small\ncat manual/1.in\n@subtask full\ncat\n");
    let cat = r#"#include <stdio.h>
        #include <string.h>
        char path[99], SLASH[] = {47, 0};
        int main(int count, char **args) { putchar(fgetc(fopen(count > 1 ? args[1] : strcat(strcat(strcpy(path, "manual"), SLASH), "digits.txt"), "r"))); }"#;
    desk.write("p/gen/cat.c", cat).write("p/gen/manual/digits.txt", "42");
    assert_eq!(desk.made_tests(), [r"0-01 1 1\n", r"1-01 4 4\n"]);
}

#[test]
fn the_jury_of_an_output_only_task_has_programs() {
    let desk = tps("OutputOnly", "@subtask small\nlast 1\n@subtask full\nlast 2\n");
    desk.write("p/checker/checker.c", CHECKER).write("p/solution/b.c", wrong_on(&[2])).write(
        "p/solutions.json",
        r#"{"a.c": {"verdict": "model_solution"}, "b.c": {"verdict": "partially_correct"}}"#,
    );
    assert_eq!(desk.gavel("-d p list --json").subtasks(), ["small 30: 01", "full 70: 02"]);
    check(&desk, 0);
}

#[test]
fn two_steps_pass_a_message_through_a_file() {
    let desk = tps("TwoSteps", DATA);
    let grader = r#"#include <stdio.h>
        int encode(int), decode(int);
        int main(int count, char **args) {
            int n;
            if (*args[1] == '0') scanf("%d", &n), fprintf(fopen(args[2], "w"), "%d", encode(n));
            else fscanf(fopen(args[2], "r"), "%d", &n), printf("%d\n", decode(n));
        }"#;
    desk.write("p/grader/c/grader.c", grader).write(
        "p/solution/a.c",
        "int encode(int n) { return -n; } int decode(int n) { return -n; }",
    );
    let remembering = "int kept = 1; int encode(int n) { kept = n; return 0; } int decode(int n) { return kept; }";
    assert_eq!(desk.scores(remembering), "WA 30/100: small 30, full 0");
}

/// Writes the files 2 and 03, which hold its argument and one more.
const MULTI_GENERATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int count, char **args) {
    puts("done");
    fprintf(fopen("2", "w"), "%d\n", atoi(args[1]));
    fprintf(fopen("03", "w"), "%d\n", atoi(args[1]) + 1);
}"#;

fn polygon(judging: &str, tests: &str, assets: &str) -> Desk {
    let xml = format!(
        r#"<problem short-name="echo"><judging {judging}><testset name="tests">
        <time-limit>5000</time-limit><memory-limit>268435456</memory-limit>
        <input-path-pattern>tests/%02d</input-path-pattern><answer-path-pattern>tests/%02d.a</answer-path-pattern>
        <tests><test method="manual"/>
        {tests}</tests></testset></judging><files><executables>
        <executable><source path="files/last.c"/></executable><executable><source path="files/many.c"/></executable>
        </executables></files><assets>{assets}<solutions><solution tag="main"><source path="a.c"/></solution>
        <solution tag="do-not-run"><source path="slow.c"/></solution></solutions></assets></problem>"#
    );
    let desk = Desk::new();
    desk.write("p/problem.xml", xml)
        .write("p/tests/01", "1\r\n")
        .write("p/files/last.c", GENERATOR)
        .write("p/files/many.c", MULTI_GENERATOR)
        .write("p/a.c", echo(""));
    desk
}

#[test]
fn a_standard_polygon_package_has_generators_of_one_test_and_of_many() {
    let tests = r#"<test cmd="many 20"/><test cmd="many 20"/><test cmd="many 30" from-file="3"/>
                   <test cmd='last  x "4 5"' method="generated"/>"#;
    let desk = polygon("", tests, "");
    let made = [r"1 1\n 1\n", r"2 20\n 20\n", r"3 21\n 21\n", r"4 31\n 31\n", r"5 4 5\n 4\n"];
    assert_eq!(desk.made_tests(), made);
    desk.gavel("-d p check --bless").exits(0).complains("slow.c is left out");
    let desk = polygon("", r#"<test cmd="many 20" from-file="7"/>"#, "");
    desk.gavel("-d p export out")
        .exits(2)
        .complains("problem.xml:5: the generator wrote no file `7`");
    polygon("", r#"<test cmd="none"/>"#, "").refuses(&["problem.xml:5: ", "`none`"]);
}

/// Tells the solution the input, and notes ten times its reply.
const INTERACTOR: &str = r#"#include <stdio.h>
int main(int count, char **args) {
    int n;
    fscanf(fopen(args[1], "r"), "%d", &n);
    printf("%d\n", n), fflush(stdout);
    if (scanf("%d", &n) != 1) return 1;
    fprintf(fopen(args[2], "w"), "%d\n", 10 * n);
}"#;

#[test]
fn an_interactors_notes_on_the_model_are_the_answer_after_each_number_of_runs() {
    let cases = [
        ("", "", 20),
        (r#"run-count="2""#, "<runs><run>1</run><run>2</run></runs>", 200),
        (r#"run-count="2""#, "", 20),
    ];
    for (judging, runs, answer) in cases {
        let interactor = format!(r#"<interactor><source path="talk.c"/>{runs}</interactor>"#);
        let desk = polygon(judging, r#"<test cmd="last 2"/>"#, &interactor);
        assert_eq!(
            desk.write("p/talk.c", INTERACTOR).made_tests()[1],
            format!(r"2 2\n {answer}\n")
        );
        // Only a second run is ever given 20.
        let expected = if judging.is_empty() { "AC 100" } else { "WA 0" };
        assert!(desk.scores(&wrong_on(&[20])).starts_with(expected), "{judging} {runs}");
    }
}
