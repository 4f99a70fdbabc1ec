//! A problem's own checkers, validators and generators, in the three protocols.

use serde_json::Value;

use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, have};

/// A C program whose `main` has this body. `number(path)` reads one, from standard input if null.
fn program(body: &str) -> String {
    let headers = ["fcntl", "stdio", "stdlib", "string", "unistd"];
    let number = r#"long long number(const char *path) {
        long long n = -1;
        fscanf(path ? fopen(path, "r") : stdin, "%lld", &n);
        return n;
    }"#;
    let includes = headers.map(|name| format!("#include <{name}.h>\n")).concat();
    format!("{includes}{number}\nint main(int argc, char **argv) {{ {body} }}\n")
}

/// Grades the solution that overflows on `large/1`, under a checker with this body.
fn checked_by(protocol: &str, body: &str) -> Value {
    let desk = Desk::with_sum(&format!(
        "time_limit = 1\nchecker = {{ source = 'check.c', protocol = '{protocol}' }}"
    ));
    desk.write("check.c", program(body)).write("a.c", SUM_32_BIT);
    desk.gavel("grade a.c --json").json()["results"][0].take()
}

/// The result has this verdict and score, and `large/1` says `message`.
#[track_caller]
fn assert_result(result: &Value, verdict: &str, score: i32, message: &str) {
    let tests = result["subtasks"][1]["tests"].as_array().unwrap();
    let large = tests.iter().find(|test| test["name"] == "large/1").unwrap();
    let said = large["message"].as_str().unwrap();
    assert!(result["verdict"] == verdict && result["score"] == score, "{result:#}");
    assert!(said.contains(message), "no {message:?} in {said:?}");
}

/// The body of a checker that accepts a right output, and otherwise does `otherwise`.
fn unless_right(protocol: &str, otherwise: &str) -> String {
    let accept = match protocol {
        "testlib" => "if (number(argv[2]) == number(argv[3])) return 0;",
        "cms" => "if (number(argv[3]) == number(argv[2])) return puts(\"1.0\") < 0;",
        _ => "if (number(0) == number(argv[2])) return 42;",
    };
    // The answer is never negative, and the input is not the answer.
    let answer = if protocol == "testlib" { 3 } else { 2 };
    format!("if (number(argv[{answer}]) <= number(argv[1])) abort(); {accept} {otherwise}")
}

fn try_endings(protocol: &str, endings: &[(&str, &str, i32, &str)]) {
    for (ending, verdict, score, message) in endings {
        let result = checked_by(protocol, &unless_right(protocol, ending));
        assert_result(&result, verdict, *score, message);
    }
}

#[test]
fn a_testlib_checker_speaks_through_its_exit_code() {
    try_endings(
        "testlib",
        &[
            (r#"fputs("wrong answer too small", stderr); return 1;"#, "WA", 40, "too small"),
            (r#"fputs("points 0.25 close", stderr); return 7;"#, "PA", 55, "close"),
            (r#"fputs("note\npartially correct (50) ", stderr); return 50;"#, "PA", 70, "(50)"),
            (r#"fputs("note\npartially correct (0) ", stderr); return 0;"#, "WA", 40, "(0)"),
            // As when a checker quotes the contestant.
            (r#"fputs("partially correct (100) is no number", stderr); return 1;"#, "WA", 40, ""),
            (r#"fputs("FAIL jury is wrong", stderr); return 3;"#, "JE", 40, "jury is wrong"),
            ("return 42;", "JE", 40, "means nothing in the testlib protocol"),
        ],
    );
}

/// C for what testlib does when it is asked for a report: `attributes` go in the file, and the
/// debug `words` to standard error.
fn reporting(attributes: &str, words: &str, code: i32) -> String {
    let xml = format!(r#"<?xml version="1.0"?><result outcome = {attributes}>a &lt; b</result>"#);
    format!(
        r#"if (argc != 6 || strcmp(argv[5], "-appes")) return 3;
           fputs({xml:?}, fopen(argv[4], "w"));
           fputs({words:?} "\nSee file to check exit message\n", stderr);
           return {code};"#
    )
}

#[test]
fn testlibs_report_outweighs_whatever_is_on_standard_error() {
    let nothing = reporting(r#""partially-correct" pctype = "0""#, "read 4 (0) nothing", 0);
    let half = reporting(r#""partially-correct" pctype = "50""#, "read 4 half", 50);
    let quarter = reporting(r#""points" points = "0.25""#, "points 1 and 2 coincide", 7);
    let wrong = reporting(r#""wrong-answer""#, &"debug\n".repeat(50), 1);
    try_endings(
        "testlib",
        &[
            (&nothing, "WA", 40, "partially correct (0) a < b\nread 4"),
            (&half, "PA", 70, "half"),
            (&quarter, "PA", 55, "coincide"),
            (&wrong, "WA", 40, "wrong answer a < b"),
            (&reporting(r#""fail""#, "bad answer", 3), "JE", 40, "FAIL a < b\nbad answer"),
            // One that knows of no report is not asked for one.
            ("return argc == 4 ? 1 : 3;", "WA", 40, ""),
        ],
    );
}

#[test]
fn an_interactors_report_is_read_and_is_not_taken_for_the_checkers() {
    let desk =
        Desk::with_sum("interactor = { source = 'talk.c' }\nchecker = { source = 'check.c' }");
    desk.write("a.c", SUM_RIGHT).write("check.c", program("return 1;"));
    desk.write("talk.c", program(&reporting(r#""points" points = "0.5""#, "points 1", 7)));
    desk.gavel("grade a.c -q").prints("PA 50/100");
    desk.write("talk.c", program(&reporting(r#""accepted""#, "ok", 0)));
    desk.gavel("grade a.c -q").prints("WA 0/100");
}

#[test]
fn a_cms_checker_prints_its_score() {
    try_endings(
        "cms",
        &[
            (r#"puts("0"); fputs("translate:wrong\n", stderr);"#, "WA", 40, "not correct"),
            (r#"puts("0.5"); fputs("half\nmore\n", stderr);"#, "PA", 70, "half"),
            (r#"puts("0"); fputs("Judge Failure; Contact staff!\nwhy", stderr);"#, "JE", 40, "why"),
            (r#"puts("banana");"#, "JE", 40, "gave \"banana\" as the score"),
            (r#"puts("1"); return 1;"#, "JE", 40, "needs 0"),
        ],
    );
}

#[test]
fn a_kattis_validator_leaves_feedback_files() {
    let write = |name: &str, text: &str, code: i32| {
        format!(
            r#"char path[999]; sprintf(path, "%s{name}", argv[3]);
               fputs("{text}", fopen(path, "w")); return {code};"#
        )
    };
    try_endings(
        "kattis",
        &[
            (&write("judgemessage.txt", "too small", 43), "WA", 40, "too small"),
            (&write("score.txt", "0.5", 42), "PA", 70, ""),
            (&write("score_multiplier.txt", "0.25", 42), "PA", 55, ""),
            (&write("score.txt", "lots", 42), "JE", 40, "gave \"lots\" as the score"),
            ("return 0;", "JE", 40, "needs 42 or 43"),
        ],
    );
}

#[test]
fn a_checker_that_breaks_is_a_judge_error_and_the_other_results_stand() {
    try_endings(
        "testlib",
        &[
            (r#"fputs("last words", stderr); abort();"#, "JE", 40, "SIGABRT (aborted)\nlast words"),
            ("for (;;) pause();", "JE", 40, "the checker check.c failed (time limit exceeded)"),
        ],
    );
}

#[test]
fn a_removed_file_counts_toward_a_checkers_room_while_it_is_open() {
    let hoard = r#"for (int i = 0; i < 3; i++) ftruncate(creat("t", 0600), 400 << 20), unlink("t"); pause();"#;
    try_endings("testlib", &[(hoard, "JE", 40, "output limit exceeded")]);
}

#[test]
fn a_checker_that_does_not_compile_is_not_the_contestants_fault() {
    let result = checked_by("testlib", "oops");
    assert_eq!(result["verdict"], "JE");
    assert!(result["message"].as_str().unwrap().contains("the checker check.c"), "{result}");
}

#[test]
fn an_uncaught_exception_is_not_taken_for_a_wrong_answer() {
    if have("python3") {
        let desk = Desk::with_sum("checker = { source = 'check.py' }");
        desk.write("a.c", SUM_RIGHT).write("check.py", "raise ValueError('slipped')");
        desk.gavel("grade a.c --json").exits(2).gets("JE", "ValueError: slipped");
        desk.write("check.py", "import sys\nsys.exit('not so')");
        desk.gavel("grade a.c --json").exits(1).gets("WA", "not so");
    }
}

#[test]
fn long_and_binary_messages_do_no_harm() {
    let flood = r#"static char text[1 << 20]; memset(text, 0xff, sizeof text);
        fputs("\033[2J", stderr);
        for (int i = 0; i < 8; i++) write(1, text, sizeof text), write(2, text, sizeof text);
        fputs("\npoints 0.5\n", stderr); return 7;"#;
    let result = checked_by("testlib", &unless_right("testlib", flood));
    assert_result(&result, "PA", 70, r"\x1b[2J\xff\xff");
    assert!(result.to_string().len() < 5000);
}

#[test]
fn the_problems_own_programs_are_confined() {
    let desk = Desk::with_sum(
        "checker = { source = 'tool.c' }\nvalidator = { source = 'tool.c' }\n\
         generator = [{ name = 'g', source = 'tool.c' }]\n\
         solution = [{ source = 'a.c', model = true }]",
    );
    let (secret, litter) = (desk.path("secret"), desk.path("litter"));
    let tool = format!(
        r#"if (open({secret:?}, O_RDONLY) >= 0 | creat({litter:?}, 0600) >= 0) abort();
           if (creat("own", 0600) < 0) abort();
           puts("4 4");"#
    );
    desk.write("tool.c", program(&tool)).write("secret", "").write("a.c", SUM_RIGHT);
    desk.write("testdata/sum/large/2.gen", "").gavel("check --bless").exits(0);
    assert!(!litter.exists());
    desk.gavel("check --no-sandbox").exits(2).prints("SIGABRT");
    assert!(litter.exists());
}

#[test]
fn validators_hold_an_input_to_each_subtask_that_counts_it() {
    let bodies = [
        ("testlib", r#"if (!strcmp(argv[2], "large") && number(0) == 5) return puts("five"), 3;"#),
        (
            "cms",
            r#"if (!strcmp(argv[1], "large") && number(0) == 5) fputs("five", stderr), abort();"#,
        ),
        ("kattis", r#"return number(0) == atoi(argv[1]) ? (puts("five"), 43) : 42;"#),
    ];
    for (protocol, body) in bodies {
        let desk = Desk::with_sum(&format!(
            "validator = {{ source = 'v.c', protocol = '{protocol}', args = [5] }}"
        ));
        let ran = desk.write("v.c", program(body)).gavel("check");
        let place = if protocol == "kattis" { "" } else { " in subtask large" };
        ran.exits(1).prints(&format!("small/2 is not valid{place}: the validator v.c rejects it"));
        ran.prints("five").prints("1 failure");
        desk.write("testdata/sum/small/2.in", "6 6\n").gavel("check").exits(0);
    }
}

#[test]
fn a_validator_in_the_wrong_protocol_is_pointed_out() {
    let desk = Desk::with_sum("validator = { source = 'v.c' }");
    desk.write("v.c", program("return 42;"))
        .gavel("check")
        .exits(1)
        .prints("protocol = \"kattis\"");
    desk.write("v.c", "oops").gavel("check").exits(2).prints("the validator v.c");
}

#[test]
fn a_generator_gets_its_arguments_and_then_the_seed() {
    let desk = Desk::with_sum(
        "generator = [{ name = 'g', source = 'g.c' }]\nsolution = [{ source = 'a.c', model = true }]",
    );
    desk.write("g.c", program(r#"printf("%s %s\n", argv[1], argv[2]); return argc != 3;"#));
    desk.write("a.c", SUM_RIGHT).write("zero.c", program(r#"puts("0");"#));
    desk.write("testdata/sum/large/2.gen", "args = [700]\nseed = 21\n");
    desk.gavel("grade a.c").exits(2).complains("2.gen: the input has no pin");
    desk.gavel("check --bless").exits(0);
    desk.gavel("clean").exits(0);
    desk.gavel("grade zero.c --test large/2 --json").gets("WA", "expected \"721\"");
    desk.write("testdata/sum/large/3.gen", "args = [1, 2]\n");
    desk.gavel("check --bless").exits(2).prints("3.gen: the generator g.c exited with code 1");
}

#[test]
fn a_checker_finds_nothing_of_the_test_before() {
    let desk = Desk::with_sum("checker = { source = 'tidy.c' }");
    // It wants files of one line and nothing else, and leaves all of them in a mess.
    let checker = r#"#include <stdio.h>
        #include <sys/stat.h>
        #include <unistd.h>
        int main(int argc, char **argv) {
            char line[99];
            for (int i = 1; i <= 3; i++) {
                FILE *file = fopen(argv[i], "r+");
                if (!fgets(line, sizeof line, file) || fgetc(file) != EOF) return 3;
                fputs("a line that is longer than any test\n", file), fclose(file);
            }
            if (!access("left", F_OK) || !access("feedback/left", F_OK)) return 3;
            if (!fopen("left", "w") || mkdir("feedback/left", 0700)) return 3;
            return unlink(argv[3]) || mkdir(argv[3], 0700) ? 3 : 0;
        }"#;
    desk.write("tidy.c", checker).write("a.c", crate::support::SUM_RIGHT);
    desk.gavel("grade a.c -j 1").exits(0);
}
