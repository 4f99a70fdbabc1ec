//! `gavel grade`: scores, the report, and choosing what to run.

use std::process::Stdio;

use serde_json::{Value, json};

use crate::support::{Desk, Ran, SUM_32_BIT, SUM_RIGHT, have};

/// The results without what is measured.
fn verdicts(ran: &Ran) -> Value {
    let mut json = ran.json();
    let subtasks = json["results"][0]["subtasks"].as_array_mut().unwrap();
    for test in subtasks.iter_mut().flat_map(|subtask| subtask["tests"].as_array_mut().unwrap()) {
        for figure in ["cpu_ms", "wall_ms", "memory_kib"] {
            assert!(test.as_object_mut().unwrap().remove(figure).unwrap().is_number());
        }
    }
    json
}

#[test]
fn json_has_the_promised_shape() {
    let desk = Desk::with_sum("");
    let ran = desk.write("a.c", SUM_32_BIT).gavel("grade a.c --json");
    let passed = |name| json!({"name": name, "verdict": "AC", "message": "", "outcome": 1, "repeated": false});
    let message = r#"line 1, token 1: expected "4000000000", got "-294967296""#;
    let failed = json!({"name": "large/1", "verdict": "WA", "message": message, "outcome": 0, "repeated": false});
    let expected = json!({"schema": 1, "results": [{
        "problem": "sum", "submission": "a.c", "verdict": "WA", "score": 40, "max_score": 100, "message": "", "sandbox": true,
        "subtasks": [
            {"name": "small", "verdict": "AC", "score": 40, "max_score": 40, "tests": [passed("small/1"), passed("small/2")]},
            {"name": "large", "verdict": "WA", "score": 0, "max_score": 60, "tests": [passed("small/1"), passed("small/2"), failed]},
        ],
    }]});
    assert_eq!(verdicts(ran.exits(1)), expected);
}

#[test]
fn the_first_failure_in_order_decides_whichever_ends_first() {
    let desk = Desk::with_sum("");
    desk.write_sum("a.c", "", "if (getchar() != '1') abort(); usleep(200000); return 0;");
    let serial = desk.gavel("grade a.c --json -j 1");
    serial.gets("WA", "no output").prints(r#""name":"small/2","verdict":"SKIP""#);
    assert_eq!(verdicts(&desk.gavel("grade a.c --json -j 8")), verdicts(&serial));
    desk.gavel("grade a.c --json --all-tests")
        .gets("WA", "")
        .prints(r#""name":"small/2","verdict":"RE""#);
}

#[test]
fn a_run_that_can_no_longer_matter_is_stopped() {
    // Left alone, the second test would outlast the five minutes that a test may take.
    let desk = Desk::with_sum("time_limit = 500");
    desk.write_sum("a.c", "", "if (getchar() != '1') pause(); usleep(200000); return 0;");
    desk.gavel("grade a.c -j 2").exits(1).prints("W·");
}

#[test]
fn a_sum_subtask_pays_for_each_test() {
    let desk = Desk::with_sum("");
    desk.write("subtasks.toml", desk.read("subtasks.toml") + "scoring = 'sum'\n");
    desk.write("a.c", SUM_32_BIT).gavel("grade a.c -q").exits(1).prints("sum · a.c: WA 80/100\n");
}

#[test]
fn the_report_shows_the_failure_and_a_command_that_repeats_it() {
    let desk = Desk::with_sum("");
    let ran = desk.write("-my sum.c", SUM_32_BIT).gavel("--time-limit 3 grade -- '-my sum.c'");
    ran.exits(1)
        .prints("  large    WA         0/60  ✓✓W")
        .prints("  │ - 4000000000\n    1 │ + -294967296\n");
    let rerun = ran.stdout.lines().find_map(|line| line.strip_prefix("  rerun: gavel ")).unwrap();
    assert_eq!(rerun, "grade -p sum --test large/1 --time-limit 3 './-my sum.c'");
    assert!(!desk.gavel(rerun).exits(1).prints("wrong answer on large/1").stdout.contains("small"));
}

#[test]
fn the_table_fits_eighty_columns_with_any_number_of_tests() {
    let desk = Desk::with_sum("");
    for test in 3..100 {
        desk.write(&format!("testdata/sum/small/{test}.in"), "1 1")
            .write(&format!("testdata/sum/small/{test}.ans"), "2");
    }
    let ran = desk.write("a.c", SUM_RIGHT).gavel("grade a.c");
    assert_eq!(ran.exits(0).stdout.matches('✓').count(), 99 + 100);
    assert!(ran.stdout.lines().all(|line| line.chars().count() <= 80), "{}", ran.stdout);
}

#[test]
fn colour_comes_only_from_gavel_and_only_when_asked_for() {
    let desk = Desk::with_sum("");
    desk.write_sum("a\x1b[5m.c", "", r#"puts("\033[2J\a\233");"#);
    let plain = desk.gavel("grade 'a\x1b[5m.c'");
    assert!(
        !plain.prints(r"\x1b[2J\x07\x9b").stdout.contains(|c: char| c.is_control() && c != '\n')
    );
    let coloured =
        desk.gavel("grade 'a\x1b[5m.c' --color always").prints("\x1b[31m").stdout.clone();
    assert!(!["\x1b[2J", "\x1b[5m", "\x07"].iter().any(|raw| coloured.contains(raw)));
}

#[test]
fn the_manifest_chooses_how_to_compare() {
    let cases = [
        ("", "Yes\\n0.5", "AC"),
        ("", "yes 0.5", "WA"),
        ("ignore_case = true", "yES 0.5", "AC"),
        ("", "Yes 0.50", "WA"),
        ("tolerance = 1e-6", "Yes 0.500001", "AC"),
        ("tolerance = 1e-6", "Yes 0.5000011", "WA"),
        ("compare = 'lines'", "Yes\\n0.5", "WA"),
        ("compare = 'lines'", " Yes  0.5\\r\\n\\n", "AC"),
        ("compare = 'exact'", "Yes  0.5\\n", "WA"),
        ("compare = 'exact'", "Yes 0.5\\n", "AC"),
    ];
    for (keys, output, verdict) in cases {
        let desk = Desk::with_sum(keys);
        desk.write("testdata/sum/small/1.ans", "Yes 0.5\n");
        desk.gavel(&format!(
            "grade --test small/1 --json --cmd 'printf \"{}\"'",
            output.replace('\\', "\\\\")
        ))
        .gets(verdict, "");
    }
}

#[test]
fn tests_are_cleaned_on_the_way_unless_they_are_verbatim() {
    for (keys, bytes) in [("", "4"), ("verbatim = true", "7")] {
        let desk = Desk::with_sum(keys);
        desk.write("testdata/sum/small/1.in", "\u{feff}1\r\n2")
            .write("testdata/sum/small/1.ans", bytes);
        desk.gavel("grade --test small/1 --cmd 'wc -c'").exits(0);
    }
}

#[test]
fn a_large_input_is_cleaned_too_even_if_it_was_clean_last_time() {
    let desk = Desk::with_sum("");
    desk.write_sum(
        "a.c",
        "",
        "for (int c; (c = getchar()) != EOF;) if (c == '\\r') return 1; rewind(stdin);",
    );
    let (input, padding) = (desk.path("testdata/sum/small/1.in"), "\n".repeat(1 << 20));
    desk.write("testdata/sum/small/1.in", format!("1 2{padding} \n"));
    // Only a file that has been left alone for a while is remembered as clean.
    let records = || std::fs::read_dir(desk.cache().join("results")).unwrap().count();
    desk.gavel("grade a.c --test small/2").exits(0);
    let without_it = records();
    crate::process::wait_until(|| {
        desk.gavel("grade a.c").exits(0);
        records() > without_it
    });
    let modified = input.metadata().unwrap().modified().unwrap();
    desk.write("testdata/sum/small/1.in", format!("1 2{padding}\r\n"));
    std::fs::File::options().write(true).open(&input).unwrap().set_modified(modified).unwrap();
    desk.gavel("grade a.c").exits(0);
}

#[test]
fn named_files_replace_the_standard_streams() {
    let desk = Desk::with_sum("input_file = 'sum.in'\noutput_file = 'sum.out'");
    desk.write_sum(
        "files.c",
        "",
        r#"freopen("sum.in", "r", stdin); freopen("sum.out", "w", stdout);"#,
    );
    desk.gavel("grade files.c").exits(0);
    desk.write_sum("stdout.c", "", r#"freopen("sum.in", "r", stdin);"#);
    desk.gavel("grade stdout.c --json")
        .gets("WA", "sum.out: line 1, token 1: expected \"3\", but there is no output");
}

#[test]
fn a_grader_is_linked_in_and_its_faults_are_the_jurys() {
    let desk = Desk::with_sum("grader = ['grader.c', 'sum.h']");
    let grader = SUM_RIGHT.replace("a + b", "add(a, b)");
    desk.write("grader.c", format!("#include \"sum.h\"\n{grader}"))
        .write("sum.h", "long long add(long long, long long);");
    desk.write(
        "a.c",
        "#include \"sum.h\"\nlong long add(long long a, long long b) { return a + b; }",
    );
    desk.gavel("grade a.c").exits(0);
    desk.write("main.c", SUM_RIGHT).gavel("grade main.c --json").gets("CE", "main");
    desk.write("a.py", "").gavel("grade a.py --json").gets("CE", "no grader for Python");
    desk.write("grader.c", "broken")
        .gavel("grade a.c")
        .exits(2)
        .complains("grader does not compile");
}

#[test]
fn a_script_is_imported_by_its_grader() {
    if have("python3") {
        let desk = Desk::with_sum("grader = ['grader.py']");
        desk.write("grader.py", "from sum import add\nprint(add(*map(int, input().split())))");
        desk.write("mine.py", "def add(a, b): return a + b").gavel("grade mine.py").exits(0);
    }
}

#[test]
fn the_problem_is_taken_from_the_files_name() {
    let desk = Desk::new();
    desk.write("My-BusRide.c", SUM_RIGHT).write("a.c", SUM_RIGHT);
    desk.gavel("grade My-BusRide.c --subtask samples").exits(1).prints("busride · My-BusRide.c");
    desk.gavel("grade a.c")
        .exits(2)
        .complains("a.c")
        .complains("-p with one of overtaking, busride");
}

#[test]
fn the_built_in_solvers_are_graded_from_an_empty_folder_under_the_limits() {
    let desk = Desk::new();
    desk.gavel("grade --subtask samples -q")
        .exits(0)
        .prints("overtaking · built-in: AC\nbusride · built-in: AC\n");
    desk.gavel("grade --subtask samples --json --memory-limit 1").gets("MLE", "");
    assert_eq!(std::fs::read_dir(desk.path("")).unwrap().count(), 0);
}

#[test]
fn what_cannot_be_graded_is_named_with_a_remedy() {
    let desk = Desk::with_sum("");
    desk.write("a.c", SUM_RIGHT).write("plain", "#!/bin/sh\n");
    let cases = [
        ("gone.c", "gone.c: cannot read"),
        ("testdata", "testdata: this is not a file"),
        ("plain", "plain: this file is not executable"),
        ("--cmd ./plain", "no executable `./plain`"),
        ("--cmd no-such-command", "no executable `no-such-command`"),
        ("a.c -p product", "no problem `product`"),
        ("a.c --test 9", "its tests are small/1, small/2, large/1"),
        ("a.c --subtask huge", "its subtasks are small, large"),
        ("", "nothing to grade"),
    ];
    for (args, cause) in cases {
        assert_eq!(
            desk.gavel(&format!("grade {args}"))
                .exits(2)
                .complains(cause)
                .complains("help:")
                .stdout,
            ""
        );
    }
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let desk = Desk::with_sum("");
    let (reader, writer) = std::io::pipe().unwrap();
    drop(reader);
    let ended = desk
        .write("a.c", SUM_RIGHT)
        .command("grade a.c")
        .stdout(writer)
        .stderr(Stdio::piped())
        .output()
        .unwrap();
    assert_eq!((ended.status.code(), ended.stderr), (Some(0), vec![]));
}

#[test]
fn a_build_is_reused_until_its_source_changes_or_it_is_damaged() {
    let desk = Desk::with_sum("");
    let programs = || -> Vec<_> {
        let builds = std::fs::read_dir(desk.cache().join("builds"))
            .unwrap()
            .map(|build| build.unwrap().path().join("program"));
        builds.map(|program| (program.metadata().unwrap().modified().unwrap(), program)).collect()
    };
    desk.write("a.c", SUM_RIGHT).gavel("grade a.c").exits(0);
    let first = programs();
    desk.gavel("grade a.c").exits(0);
    assert_eq!(programs(), first);
    std::fs::write(&first[0].1, "damaged").unwrap();
    desk.gavel("grade a.c").exits(0);
    desk.write("a.c", SUM_32_BIT).gavel("grade a.c").exits(1);
    assert_eq!(programs().len(), 2);
}

#[test]
fn a_time_factor_scales_the_limit_and_the_reports_say_so() {
    let desk = Desk::with_sum("time_limit = 0.1");
    desk.write_sum("slow.c", "", "while (clock() < CLOCKS_PER_SEC / 4) {}");
    let grade = "grade slow.c --test small/1";
    desk.gavel(&format!("{grade} --json")).gets("TLE", "the limit is 0.1 s");
    let ran = desk.gavel(&format!("{grade} --time-factor 20"));
    ran.exits(0).prints("2 s (0.1 s × 20)").complains("multiplied by 20");
    let ran = desk.gavel(&format!("{grade} --time-limit 10 --time-factor 0.01 --json"));
    assert_eq!(ran.gets("TLE", "the limit is 0.1 s").json()["time_factor"], 0.01);
    desk.gavel("list --time-factor 0").exits(2).complains("from 0.01 to 1000");
}
