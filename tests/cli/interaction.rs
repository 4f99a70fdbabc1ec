//! Interactive problems: who wins, in each protocol, however either side behaves.

use crate::support::{Desk, Ran, can};

/// A test's name, the scripts of the interactor and of each process, and the verdict.
type Case = (&'static str, &'static str, &'static str);

const ALONE: &[Case] = &[
    ("right", "srsra rsrs", "AC"),
    ("many-questions", "qa Q", "AC"),
    ("partly-right", "rp s", "PA"),
    ("wrong", "ra w", "WA"),
    ("long", "qqqa QQQ", "AC"),
    ("long-and-wrong", "qqqra QQQw", "WA"),
    // The solution leaves early.
    ("silent", "ra -", "WA"),
    ("crashes-at-once", "ra k", "RE"),
    ("crashes-in-mid-line", "ra hk", "RE"),
    ("crashes-when-accepted", "rsa srk", "RE"),
    ("runs-out-of-memory", "ra m", "MLE"),
    ("closes-its-output", "da scd", "AC"),
    ("closes-its-output-and-crashes-later", "ra cyk", "RE"),
    ("leaves-before-it-is-heard", "tra s", "AC"),
    // A rejection beats what follows from it, even if the solution is gone first.
    ("crashes-when-told-off", "Ra wr", "WA"),
    ("wrong-then-crashes", "tra wk", "WA"),
    ("wrong-then-loops", "ra wl", "WA"),
    ("wrong-then-sleeps", "ra wz", "WA"),
    ("wrong-then-floods", "tra wf", "WA"),
    ("closes-then-crashes-when-told-off", "dwtx scr", "WA"),
    // The interactor leaves early.
    ("rejected-unheard", "x r", "WA"),
    ("accepted-unheard", "a b", "AC"),
    ("accepted-but-asks-on", "a r", "RE"),
    ("accepted-but-loops", "a l", "TLE"),
    ("interactor-crashes", "k r", "JE"),
    ("interactor-talks-nonsense", "rn s", "JE"),
    // One side stops reading.
    ("closes-its-input", "rbra iss", "AC"),
    ("leaves-without-reading", "bra s", "AC"),
    ("never-reads", "bra z", "TLE"),
    ("interactor-closes-its-input", "isa rb", "AC"),
    // Floods and deadlocks.
    ("says-much", "da b", "AC"),
    ("hears-much", "bcra ds", "AC"),
    ("floods", "da f", "OLE"),
    ("floods-when-accepted", "a f", "OLE"),
    ("says-too-much-and-is-accepted", "da bbbb", "OLE"),
    ("both-wait", "ra r", "TLE"),
    ("both-talk", "bra bb", "TLE"),
    ("loops", "ra l", "TLE"),
];

const IN_PAIRS: &[Case] = &[
    ("right", "0sr1sra rs rs", "AC"),
    ("second-is-wrong", "0r1ra s w", "WA"),
    ("second-crashes", "1r0sa r k", "RE"),
    ("crash-keeps-the-other-waiting", "0r1sa k d", "RE"),
    ("unheard-one-crashes", "0ra s k", "RE"),
    ("both-crash-when-told-off", "1w0Ra wr r", "WA"),
    ("times-add-up", "0r1ra tts tts", "TLE"),
    ("all-wait", "0ra r r", "TLE"),
];

fn stage(protocol: &str, wiring: &str, cases: &[Case]) -> Desk {
    let desk = Desk::new();
    let manifest = format!(
        "[[problem]]\nname = 'talk'\ntime_limit = 0.6\nmemory_limit = 32\noutput_limit = 8\n\
         interactor = {{ source = 'actor.c', protocol = '{protocol}', args = ['{protocol}']{wiring} }}\n\
         subtask = [{{ name = 'all', points = 100, scoring = 'sum' }}]\n"
    );
    desk.write("subtasks.toml", manifest).write("actor.c", include_str!("../fixtures/actor.c"));
    for (name, scripts, _) in cases {
        desk.write(&format!("testdata/talk/all/{name}.in"), scripts.replace(' ', "\n") + "\n");
    }
    desk
}

fn play(protocol: &str, wiring: &str, cases: &[Case]) {
    expect_verdicts(&stage(protocol, wiring, cases).gavel("grade actor.c --json -j 4"), cases);
}

fn expect_verdicts(ran: &Ran, cases: &[Case]) {
    let report = ran.json();
    let tests = report["results"][0]["subtasks"][0]["tests"].as_array().unwrap();
    let surprise = |(name, _, verdict): &Case| {
        let test = tests.iter().find(|test| test["name"] == format!("all/{name}")).unwrap();
        (test["verdict"] != *verdict).then(|| format!("not {verdict}: {test}\n"))
    };
    let surprises: String = cases.iter().filter_map(surprise).collect();
    assert!(surprises.is_empty(), "{surprises}");
}

#[test]
fn testlib_dialogues_end_in_the_right_verdict() {
    play("testlib", "", ALONE);
}

#[test]
fn kattis_dialogues_end_in_the_right_verdict() {
    play("kattis", "", ALONE);
}

#[test]
fn cms_dialogues_end_in_the_right_verdict() {
    play("cms", "", ALONE);
}

#[test]
fn dialogues_through_fifos_end_in_the_right_verdict() {
    play("cms", ", channel = 'fifo'", ALONE);
}

#[test]
fn several_processes_share_a_verdict_and_a_time_limit() {
    play("cms", ", processes = 2", IN_PAIRS);
    play("cms", ", processes = 2, channel = 'fifo'", IN_PAIRS);
}

#[test]
fn showing_the_dialogue_changes_no_verdict() {
    let stagings = [
        ("kattis", "", ALONE),
        ("cms", ", channel = 'fifo'", ALONE),
        ("cms", ", processes = 2", IN_PAIRS),
    ];
    for (protocol, wiring, cases) in stagings {
        let ran = stage(protocol, wiring, cases).gavel("grade actor.c --json -j 4 -v");
        expect_verdicts(&ran, cases);
        // The run that records a dialogue comes to the same end.
        assert!(!ran.stdout.contains("no dialogue is shown"), "{}", ran.stdout);
    }
}

#[test]
fn the_verdict_is_that_of_two_programs_joined_directly_even_if_a_recorded_run_differs() {
    let desk = Desk::with_sum("interactor = { source = 'pipe.c' }");
    // It accepts only a solution that reads another pipe than the one that it writes.
    let interactor = r#"#include <stdio.h>
        #include <sys/stat.h>
        int main(void) {
            struct stat own; unsigned long theirs;
            return fstat(1, &own) || scanf("%lu", &theirs) != 1 || theirs == own.st_ino;
        }"#;
    let solution = r#"#include <stdio.h>
        #include <sys/stat.h>
        int main(void) { struct stat own; fstat(0, &own); printf("%lu\n", (unsigned long)own.st_ino); }"#;
    desk.write("pipe.c", interactor).write("a.c", solution);
    desk.gavel("grade a.c --test small/1 --json").gets("WA", "");
    desk.gavel("grade a.c --test small/1 --json -v").gets("WA", "was to record it got AC");
}

#[test]
fn a_long_failed_dialogue_is_shown_to_its_end() {
    let desk = stage("kattis", "", &[("1", "qqqra QQQw", "WA")]);
    desk.gavel("grade actor.c").exits(1).prints("-v shows the dialogue");
    desk.gavel("grade actor.c -v")
        .prints("interactor │ 1\n      solution │ 1\n      solution │ 0\n");
}

#[test]
fn the_two_sides_share_a_core_only_while_they_take_turns() {
    if !can(std::thread::available_parallelism().unwrap().get() > 1, "there is only one core") {
        return;
    }
    let desk =
        Desk::with_sum("time_limit = 100\noutput_limit = 1024\ninteractor = { source = 'echo.c' }");
    let echo = "#include <unistd.h>\nint main(void) { char c; while (read(0, &c, 1) > 0) write(1, &c, 1); }";
    let solution = r#"#define _GNU_SOURCE
        #include <sched.h>
        #include <unistd.h>
        cpu_set_t set;
        int cores(void) { sched_getaffinity(0, sizeof set, &set); return CPU_COUNT(&set); }
        int main(void) {
            int all = cores();
            for (char c = 'a'; cores() > 1;) write(1, &c, 1), read(0, &c, 1);
            while (cores() < all) {}
            /* It still has no say in where it runs. */
            return sched_setaffinity(0, sizeof set, &set) == 0;
        }"#;
    desk.write("echo.c", echo).write("a.c", solution);
    desk.gavel("grade a.c --test small/1 --json").gets("AC", "");
}

#[test]
fn a_manager_can_open_the_fifos_of_the_most_processes() {
    let desk = Desk::with_sum("interactor = { source = 'm.c', protocol = 'cms', processes = 64 }");
    let manager = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            for (int i = 1; i < argc; i++) if (!fopen(argv[i], "r+")) return 1;
            puts("1");
        }"#;
    desk.write("m.c", manager).write("a.c", "int main(void) { return 0; }");
    desk.gavel("grade a.c --test small/1 --json").gets("AC", "");
}

#[test]
fn a_managers_judge_failure_yields_to_the_crash_that_caused_it() {
    let desk = Desk::with_sum("interactor = { source = 'm.c', protocol = 'cms' }");
    let manager = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            fgetc(fopen(argv[1], "r"));
            puts("0"), fputs("Judge Failure; Contact staff!", stderr);
        }"#;
    desk.write("m.c", manager).write("crash.c", "int main(void) { return 9; }");
    desk.gavel("grade crash.c --test small/1 --json").gets("RE", "exit code 9");
    desk.write("a.c", "int puts(const char *); int main(void) { puts(\"3\"); }");
    desk.gavel("grade a.c --test small/1 --json").gets("JE", "Judge Failure");
}

#[test]
fn the_dialogue_of_a_failed_test_is_shown_on_request() {
    let desk = stage("kattis", "", &[("1", "srsra rsrw", "WA"), ("2", "rsk sr", "JE")]);
    desk.gavel("grade actor.c --test all/1").exits(1).prints("-v shows the dialogue");
    let shown = "interactor │ 1\n      solution │ 1\n    interactor │ 1\n      solution │ 0\n";
    desk.gavel("grade actor.c --test all/1 -v").prints("so ruled").prints(shown);
    let broken = desk.gavel("grade actor.c --test all/2 -v");
    broken.exits(2).prints("SIGABRT").prints("solution │ 1\n    interactor │ 1\n");
}

#[test]
fn an_interactor_that_cannot_bear_a_crash_is_told_apart_from_its_cause() {
    let ran = stage("kattis", "", &[("1", "dn k", "JE")]).gavel("grade actor.c --json");
    ran.gets("JE", "exited with code 99").gets("JE", "the solution had failed first (RE)");
}

#[test]
fn a_stub_talks_for_the_solution_and_may_open_its_fifos_late() {
    let desk = Desk::with_sum(
        "grader = ['stub.c']\n\
         interactor = { source = 'manager.c', protocol = 'cms', channel = 'fifo' }",
    );
    let manager = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            long long a, b, sum = -1;
            fscanf(fopen("input.txt", "r"), "%lld %lld", &a, &b);
            FILE *to = fopen(argv[2], "w");
            fprintf(to, "%lld %lld", a, b), fclose(to);
            fscanf(fopen(argv[1], "r"), "%lld", &sum);
            printf("%d\n", sum == a + b);
        }"#;
    let stub = r#"#include <stdio.h>
        #include <unistd.h>
        long long add(long long, long long);
        int main(int argc, char **argv) {
            long long a, b;
            usleep(100000);
            fscanf(fopen(argv[1], "r"), "%lld %lld", &a, &b);
            long long sum = add(a, b);
            fprintf(fopen(argv[2], "w"), "%lld\n", sum);
        }"#;
    desk.write("manager.c", manager).write("stub.c", stub);
    let cases = [("a + b", "AC"), ("(int)(a + b)", "WA"), ("(__builtin_trap(), a)", "RE")];
    for (sum, verdict) in cases {
        desk.write("add.c", format!("long long add(long long a, long long b) {{ return {sum}; }}"));
        desk.gavel("grade add.c --json").gets(verdict, "");
    }
}

#[test]
fn what_a_testlib_interactor_wrote_is_checked_or_compared() {
    let desk =
        Desk::with_sum("interactor = { source = 'relay.c' }\nchecker = { source = 'same.c' }");
    let relay = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            char line[99];
            fputs(fgets(line, 99, fopen(argv[1], "r")), stdout), fflush(stdout);
            return !fgets(line, 99, stdin) || fputs(line, fopen(argv[2], "w")) < 0;
        }"#;
    let same = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            long long got, wanted;
            fscanf(fopen(argv[2], "r"), "%lld", &got), fscanf(fopen(argv[3], "r"), "%lld", &wanted);
            return got != wanted;
        }"#;
    desk.write("relay.c", relay).write("same.c", same).write("a.c", crate::support::SUM_32_BIT);
    desk.gavel("grade a.c -q").exits(1).prints("WA 40/100");
    desk.write("subtasks.toml", desk.read("subtasks.toml").replace("checker", "# checker"));
    desk.gavel("grade a.c --json").gets("WA", "in the interactor's output, line 1");
    desk.write("testdata/sum/large/1.ans", "").gavel("grade a.c").exits(0);
}

#[test]
fn a_solution_cannot_reach_the_interactors_files() {
    let desk = Desk::with_sum("interactor = { source = 'quiet.c' }");
    desk.write("quiet.c", "int main(void) { return 0; }");
    let peek = r#"#include <fcntl.h>
        #include <unistd.h>
        int main(void) {
            if (access("../jury/answer.txt", F_OK)) return 1;
            return open("../jury/answer.txt", O_RDONLY) >= 0 || open("../jury/output.txt", O_WRONLY) >= 0;
        }"#;
    desk.write("peek.c", peek);
    desk.gavel("grade peek.c --json").gets("AC", "");
    desk.gavel("grade peek.c --json --no-sandbox").gets("RE", "");
}

#[test]
fn a_solution_that_asks_faster_than_the_interactor_can_answer_is_the_one_out_of_time() {
    let desk = Desk::with_sum("time_limit = 1\ninteractor = { source = 'slow.c' }");
    let slow = "#include <unistd.h>\nint main(void) { char b[4096]; while (read(0, b, 4096) > 0) usleep(200000); }";
    desk.write("slow.c", slow).write_sum("a.c", "", r#"for (;;) puts("? 1");"#);
    desk.gavel("grade a.c --test small/1 --json").gets("TLE", "without waiting for answers");
}

#[test]
fn only_what_is_said_to_the_interactor_counts_as_output() {
    let desk = Desk::with_sum("output_limit = 1\ninteractor = { source = 'one.c' }");
    desk.write("one.c", "#include <stdio.h>\nint main(void) { return getchar() != '1'; }");
    let chatter = r#"#include <stdio.h>
        int main(void) {
            static char block[4 << 20];
            fwrite(block, 1, sizeof block, stderr);
            fwrite(block, 1, sizeof block, fopen("/dev/null", "w"));
            puts("1");
        }"#;
    desk.write("a.c", chatter).gavel("grade a.c --json").gets("AC", "");
}

#[test]
fn a_manager_may_close_its_fifo_without_a_word_and_go_on() {
    let manager = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            fclose(fopen(argv[2], "w"));
            printf("%d\n", fgetc(fopen(argv[1], "r")) == '0');
        }"#;
    let counter = r#"#include <stdio.h>
        int main(int argc, char **argv) {
            FILE *in = argc > 2 ? fopen(argv[1], "r") : stdin;
            int count = 0;
            while (fgetc(in) != EOF) count++;
            fprintf(argc > 2 ? fopen(argv[2], "w") : stdout, "%d\n", count);
        }"#;
    for channel in ["stdio", "fifo"] {
        let keys =
            format!("interactor = {{ source = 'm.c', protocol = 'cms', channel = '{channel}' }}");
        let desk = Desk::with_sum(&keys);
        desk.write("m.c", manager).write("a.c", counter).gavel("grade a.c --json").gets("AC", "");
    }
}
