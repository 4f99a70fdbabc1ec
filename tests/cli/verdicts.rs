//! Each way in which a run can end, and the cause that is given for it.

use crate::host::under_ulimit;
use crate::support::{Desk, Ran, SUM_RIGHT};

/// Grades a C solution on one test. See [`Desk::write_sum`].
fn grade(keys: &str, globals: &str, work: &str) -> Ran {
    let desk = Desk::with_sum(keys);
    desk.write_sum("a.c", globals, work).gavel("grade a.c --test small/1 --json")
}

const SMALL: &str = "memory_limit = 32";
const QUICK: &str = "time_limit = 0.2";
const TOUCH: &str =
    "void touch(volatile char *p, long n) { for (long i = 0; i < n; i += 4096) p[i] = 1; }";
const RECURSE: &str = "long down(long n) { volatile char frame[1000]; frame[0] = 1; return n ? down(n - 1) + frame[0] : 0; }";

#[test]
fn memory_counts_when_it_is_touched() {
    grade(SMALL, TOUCH, "touch(malloc(64 << 20), 64 << 20);")
        .gets("MLE", "the limit is 32 MiB")
        .exits(1);
    let array = format!("{TOUCH} char array[3L << 30];");
    grade(SMALL, &array, "touch(array, 64 << 20);").gets("MLE", "of memory");
    grade(SMALL, &array, "for (long i = 0; i < 3L << 30; i += 1 << 24) touch(array + i, 1);")
        .gets("AC", "");
    grade(SMALL, TOUCH, "char *p = malloc(40 << 20); touch(p, 40 << 20); free(p);").gets("MLE", "");
}

#[test]
fn globals_too_large_to_load_are_over_the_memory_limit() {
    let overcommit = std::fs::read_to_string("/proc/sys/vm/overcommit_memory").unwrap();
    let ran = grade(SMALL, "volatile char huge[1L << 44];", "huge[0] = 1;");
    // A kernel that grants any request loads it, and then it is an array that is barely touched.
    if overcommit.trim() == "1" {
        ran.gets("AC", "")
    } else {
        ran.gets("MLE", "global variables")
    };
}

#[test]
fn memory_cannot_hide_in_page_tables_or_behind_a_dead_main_thread() {
    let spread =
        "volatile char *p = mmap(0, 1L << 36, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
                  for (long i = 0; i < 1L << 36; i += 2 << 20) p[i]; pause();";
    grade(SMALL, "", spread).gets("MLE", "stopped at");
    let hoard = format!(
        "{TOUCH} void *hoard(void *p) {{ usleep(50000); touch(malloc(64 << 20), 64 << 20); pause(); }}"
    );
    grade(SMALL, &hoard, "pthread_t t; pthread_create(&t, 0, hoard, 0); pthread_exit(0);")
        .gets("MLE", "stopped at");
}

#[test]
fn the_stack_is_as_large_as_the_memory_limit() {
    grade("", RECURSE, "if (!down(100000)) return 1;").gets("AC", "");
    grade(SMALL, RECURSE, "if (!down(-1)) return 1;").gets("MLE", "");
}

#[test]
fn the_shells_stack_limit_costs_no_verdict() {
    let desk = Desk::with_sum("memory_limit = 128");
    desk.write_sum("deep.c", RECURSE, "if (!down(100000)) return 1;");
    desk.write_sum("endless.c", RECURSE, "if (!down(-1)) return 1;");
    for limit in ["-Ss 2048", "-s 2048"] {
        under_ulimit(&desk, limit, "grade deep.c --json").gets("AC", "");
        under_ulimit(&desk, limit, "grade endless.c --json").gets("MLE", "");
    }
    // A ready executable cannot be given more than the hard limit, and is not blamed for that.
    let mut gcc = desk.program("cc");
    gcc.args(["-w", "-o", "deep", "deep.c"]);
    Ran::of(gcc, "").exits(0);
    under_ulimit(&desk, "-Ss 2048", "grade deep --json").gets("AC", "");
    under_ulimit(&desk, "-s 2048", "grade deep --json").gets("JE", "hard stack limit").exits(2);
}

#[test]
fn computing_and_sleeping_are_told_apart() {
    grade(QUICK, "", "for (;;);").gets("TLE", "of CPU time; the limit is 0.2 s");
    grade(QUICK, "", "pause();").gets("TLE", "asleep");
    grade(QUICK, "", "raise(SIGSTOP);").gets("TLE", "asleep");
    grade(QUICK, "", "close(0); close(1); close(2); pause();").gets("TLE", "asleep");
    grade(QUICK, "", "usleep(400000);").gets("AC", "");
}

#[test]
fn cpu_time_is_summed_over_threads() {
    let burn = "void *burn(void *p) { struct timespec t;
                do clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t); while (t.tv_nsec < 100000000); return p; }";
    let four = "pthread_t t[4]; for (int i = 0; i < 4; i++) pthread_create(t + i, 0, burn, 0);
                for (int i = 0; i < 4; i++) pthread_join(t[i], 0);";
    grade(QUICK, burn, four).gets("TLE", "CPU time");
}

#[test]
fn a_crowd_of_threads_is_stopped() {
    let start = "pthread_t t; pthread_attr_t a; pthread_attr_init(&a); pthread_attr_setstacksize(&a, 1 << 17);
                 for (int i = 0; i < 1100; i++) pthread_create(&t, &a, idle, 0); pause();";
    grade("", "void *idle(void *p) { pause(); return p; }", start)
        .gets("RE", "more than 1024 threads");
}

#[test]
fn a_near_miss_beside_other_runs_is_repeated_alone() {
    // The first test keeps the other thread busy, asleep, while the second just misses the limit.
    let desk = Desk::with_sum("time_limit = 1");
    let work = "int first = ungetc(getchar(), stdin); if (first == '1') sleep(2);
                if (first == '5') while (clock() < 1.01 * CLOCKS_PER_SEC);";
    let ran = desk.write_sum("a.c", "", work).gavel("grade a.c --subtask small -j 2");
    ran.exits(1).prints(
        "small/2 was just over the time limit beside other runs, and was repeated alone: TLE",
    );
    assert!(!desk.gavel("grade a.c --test small/2 -j 2").exits(1).stdout.contains("repeated"));
}

#[test]
fn a_flood_of_anything_is_over_the_output_limit() {
    for byte in ["' '", "'\\n'", "'3'", "0"] {
        let flood = format!(
            "static char b[1 << 16]; memset(b, {byte}, sizeof b); signal(SIGPIPE, SIG_IGN); for (;;) write(1, b, sizeof b);"
        );
        grade("output_limit = 1", "", &flood).gets("OLE", "limit of 1 MiB");
    }
    for signal in ["SIG_DFL", "SIG_IGN"] {
        let flood = format!(
            "signal(SIGXFSZ, {signal}); freopen(\"out\", \"w\", stdout); for (;;) puts(\"3\");"
        );
        grade("output_limit = 1\noutput_file = 'out'", "", &flood).gets("OLE", "");
    }
}

#[test]
fn output_of_exactly_the_limit_is_within_it() {
    let padded =
        |spaces| grade("output_limit = 1", "", &format!("printf(\"%*s\", {spaces}, \"\");"));
    padded((1 << 20) - 2).gets("AC", "");
    padded((1 << 20) - 1).gets("OLE", "");
}

#[test]
fn a_bad_ending_outweighs_right_output_and_shows_the_last_words() {
    let after = |ending: &str| {
        grade("", &format!("void end(void) {{ fflush(stdout); {ending} }}"), "atexit(end);")
    };
    after("fputs(\"first\\nlast \\033[2J\", stderr); _exit(3);")
        .gets("RE", "exit code 3\nfirst\nlast \\x1b[2J");
    after("abort();").gets("RE", "SIGABRT");
    after("*(volatile int *)0 = 0;").gets("RE", "SIGSEGV");
    after("raise(SIGKILL);").gets("RE", "SIGKILL");
}

#[test]
fn any_amount_of_standard_error_is_harmless() {
    grade(
        "output_limit = 1",
        "char b[1 << 20];",
        "for (int i = 0; i < 100; i++) write(2, b, sizeof b);",
    )
    .gets("AC", "");
}

#[test]
fn a_compile_error_has_the_compilers_message_shortened() {
    let errors: String = (0..500).map(|line| format!("unknown_{line} = 1;\n")).collect();
    let ran = grade("", "", &errors);
    ran.exits(1).gets("CE", "unknown_0");
    assert!(ran.outcome().1.lines().count() <= 22);
}

#[test]
fn gavels_own_troubles_are_never_the_contestants() {
    let desk = Desk::with_sum("");
    desk.write("a.c", SUM_RIGHT);
    let mut gavel = desk.command("grade a.c --json");
    gavel.env("PATH", desk.path("nowhere"));
    Ran::of(gavel, "").exits(2).gets("JE", "apt install gcc");
    // From too few descriptors to start, up to enough: right or undecided, and nothing in between.
    let statuses: Vec<_> = (4..40)
        .step_by(2)
        .map(|limit| under_ulimit(&desk, &format!("-n {limit}"), "grade a.c -j 1"))
        .collect();
    assert!(statuses.iter().all(|ran| matches!(ran.status, Some(0 | 2))), "{statuses:#?}");
    statuses[1].exits(2);
    statuses[statuses.len() - 1].exits(0);
}

#[test]
fn a_failure_under_a_tighter_limit_of_the_shells_is_a_judge_error() {
    let desk = Desk::with_sum("memory_limit = 2048");
    desk.write_sum("a.c", "", "*(volatile char *)malloc(1500 << 20) = 1;")
        .gavel("grade a.c")
        .exits(0);
    under_ulimit(&desk, "-v 1000000", "grade a.c --json -j 1").gets("JE", "ulimit -v");
}

#[test]
fn a_compiler_that_cannot_compile_anything_is_a_judge_error() {
    let desk = Desk::with_sum("");
    desk.write(
        "subtasks.toml",
        desk.read("subtasks.toml")
            + "[[language]]\nname = 'c'\ncompile = ['{tool}', '-lmissing', '{sources}']",
    );
    desk.write("a.c", SUM_RIGHT)
        .gavel("grade a.c --json")
        .exits(2)
        .gets("JE", "even a trivial C program");
}

#[test]
fn a_large_answer_is_judged_as_a_small_one_is() {
    let desk = Desk::with_sum("");
    let lines = "1 2 3\n".repeat(500_000);
    let print =
        r#"if (ungetc(getchar(), stdin) == '2') for (int i = 0; i < 500000; i++) puts("1 2 3");"#;
    desk.write_sum("a.c", "", print);
    let cases = [
        (format!("{lines}4000000000\n"), "AC", ""),
        (format!("{lines}4000000000"), "AC", ""),
        (format!("\u{feff}{lines}4000000000\r\n"), "AC", ""),
        (format!("{lines}4000000001\n"), "WA", "line 500001, token 1: expected \"4000000001\""),
        (format!("{lines}4000000000\n5\n"), "WA", "line 500002, token 1: expected \"5\", but the"),
        (lines, "WA", "line 500001, token 1: expected the end of the output"),
    ];
    for (answer, verdict, cause) in cases {
        desk.write("testdata/sum/large/1.ans", answer);
        desk.gavel("grade a.c --json").gets(verdict, cause);
    }
}
