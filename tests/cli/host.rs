//! What is gavel's or the machine's never counts against a program: pipes, the launcher, `ulimit`.

use std::os::unix::fs::PermissionsExt;

use crate::support::{Desk, GAVEL, Ran, SUM_RIGHT, have};

/// Gavel, after `ulimit` with these arguments.
pub fn under_ulimit(desk: &Desk, limit: &str, args: &str) -> Ran {
    let mut shell = desk.program("sh");
    shell.args(["-c", &format!("ulimit {limit} && exec \"$0\" {args}"), GAVEL]);
    Ran::of(shell, "")
}

const ONE_TEST: &str = "--test small/1 --json";

#[test]
fn a_write_to_nonblocking_output_is_never_cut_short() {
    let ways = [
        "fcntl(1, F_SETFL, O_NONBLOCK);",
        "int on = 1; ioctl(1, FIONBIO, &on);",
        "fcntl(dup(1), F_SETFL, O_NONBLOCK);",
    ];
    // No pipe takes this much at once, however fast its reader.
    let write = "static char b[4 << 20]; memset(b, ' ', sizeof b);
                 if (write(1, b, sizeof b) != sizeof b || fsync(1)) return 9;";
    for (index, way) in ways.iter().enumerate() {
        let desk = Desk::with_sum("");
        desk.write_sum("a.c", "#include <sys/ioctl.h>", &format!("{way} {write}"));
        let flags = if index == 0 { &["", "--no-sandbox"][..] } else { &[""] };
        for flag in flags {
            desk.gavel(&format!("grade a.c {ONE_TEST} {flag}")).gets("AC", "");
        }
    }
}

#[test]
fn node_loses_nothing_at_process_exit() {
    if have("node") {
        let desk = Desk::with_sum("");
        let program = "console.log(' '.repeat(8 << 20) + 3); process.exit(0)";
        desk.write("a.js", program).write("script", format!("#!/usr/bin/env node\n{program}"));
        std::fs::set_permissions(desk.path("script"), PermissionsExt::from_mode(0o755)).unwrap();
        for way in ["a.js", "script", "--cmd 'node a.js'", "a.js --no-sandbox"] {
            desk.gavel(&format!("grade {way} {ONE_TEST}")).gets("AC", "");
        }
        desk.write("b.js", "console.error('.\\n'.repeat(1 << 20) + 'last words'); process.exit(1)");
        desk.gavel(&format!("grade b.js {ONE_TEST}")).gets("RE", "last words");
    }
}

#[test]
fn output_to_a_file_is_held_to_the_limit_too() {
    let desk = Desk::with_sum("output_limit = 1");
    for signal in ["SIG_DFL", "SIG_IGN"] {
        desk.write_sum("a.c", "", &format!("signal(SIGXFSZ, {signal}); for (;;) puts(\"3\");"));
        desk.gavel(&format!("grade a.c {ONE_TEST} --no-sandbox")).gets("OLE", "");
    }
}

#[test]
fn a_program_may_ask_for_higher_limits_and_gains_nothing() {
    let desk = Desk::with_sum("");
    let ask =
        "struct rlimit stack = {64 << 20, RLIM_INFINITY}, all = {RLIM_INFINITY, RLIM_INFINITY};
        if (setrlimit(RLIMIT_STACK, &stack) || setrlimit(RLIMIT_STACK, &all)) return 11;
        if (setrlimit(RLIMIT_FSIZE, &all) || setrlimit(RLIMIT_NOFILE, &all)) return 12;
        for (int i = 0; i < 100; i++) dup(0);
        if (dup(0) >= 0) return 13;";
    desk.write_sum("a.c", "#include <sys/resource.h>", ask);
    desk.gavel(&format!("grade a.c {ONE_TEST}")).gets("AC", "");
    under_ulimit(&desk, "-s 2048", &format!("grade a.c {ONE_TEST}")).gets("AC", "");
}

#[test]
fn a_thread_starts_under_a_memory_limit_larger_than_the_machine() {
    let desk = Desk::with_sum("memory_limit = 1048576");
    let start = "pthread_t t; if (pthread_create(&t, 0, idle, 0)) return 9; pthread_join(t, 0);";
    desk.write_sum("a.c", "void *idle(void *p) { return p; }", start);
    desk.gavel(&format!("grade a.c {ONE_TEST}")).gets("AC", "");
}

#[test]
fn the_launchers_memory_is_not_the_programs() {
    let desk = Desk::with_sum("memory_limit = 2");
    desk.write_sum("sampled.c", "", "usleep(50000);").write("tiny.c", SUM_RIGHT);
    desk.gavel("grade sampled.c tiny.c -j 1").exits(0);
    desk.write_sum("over.c", "volatile char b[5 << 19];", "memset((char *)b, 1, sizeof b);");
    desk.gavel(&format!("grade over.c {ONE_TEST}")).gets("MLE", "");
}

#[test]
fn a_sanitized_program_ends_well_and_its_findings_are_shown() {
    let desk = Desk::with_sum("");
    desk.write_sum(
        "a.c",
        "",
        "char *p = malloc(1); if (ungetc(getchar(), stdin) == '5') p[1] = 0;",
    );
    let mut cc = desk.program("cc");
    cc.args(["-w", "-fsanitize=address", "-o", "a", "a.c"]);
    Ran::of(cc, "").exits(0);
    desk.gavel(&format!("grade a {ONE_TEST}")).gets("AC", "");
    desk.gavel("grade --cmd ./a --json").gets("RE", "heap-buffer-overflow");
}

#[test]
fn soft_limits_of_the_shell_are_lifted() {
    let desk = Desk::with_sum("memory_limit = 2048");
    desk.write_sum("a.c", "", "*(volatile char *)malloc(1500 << 20) = 1;");
    for limit in ["-Sv 1000000", "-Sd 1000000", "-Sn 8", "-Sf 100"] {
        under_ulimit(&desk, limit, &format!("grade a.c {ONE_TEST}")).gets("AC", "");
    }
}

#[test]
fn a_hard_limit_of_the_shell_is_named_where_it_may_be_the_cause() {
    let desk = Desk::with_sum("output_file = 'out'");
    let grade = |limit: &str, work: &str| {
        desk.write_sum("a.c", "void *idle(void *p) { pause(); return p; }", work);
        desk.gavel("grade a.c --test small/1");
        under_ulimit(&desk, limit, &format!("grade a.c -j 1 {ONE_TEST}"))
    };
    let threads = "pthread_t t; for (int i = 0, e; i < 40; i++)
                   if ((e = pthread_create(&t, 0, idle, 0))) return fputs(strerror(e), stderr), 1;";
    grade("-v 4000000", threads).gets("JE", "ulimit -v");
    grade("-v 4000000", "return 3;").gets("RE", "exit code 3");
    grade("-t 1", "while (clock() < 1.5 * CLOCKS_PER_SEC);").gets("JE", "ulimit -t");
    let long = r#"signal(SIGXFSZ, SIG_IGN); freopen("out", "w", stdout); printf("%2000000s", "");"#;
    grade("-f 1000", long).gets("JE", "ulimit -f");
    // Nor does gavel itself die of it.
    desk.write("testdata/sum/small/1.in", format!("1 2{}", "\r\n".repeat(2 << 20)));
    under_ulimit(&desk, "-f 1000", &format!("grade a.c {ONE_TEST}")).gets("JE", "ulimit -f");
}

#[test]
fn a_runtime_that_cannot_work_under_a_hard_limit_is_not_blamed() {
    let java = "class A { public static void main(String[] a) { System.out.println(3); } }";
    let deep = "const down = n => n ? down(n - 1) + 1 : 0; console.log(down(300000) - 299997)";
    let cases = [
        ("javac", "A.java", java, "-v 2500000"),
        ("node", "a.js", "console.log(3)", "-v 1000000"),
        ("node", "deep.js", deep, "-s 8192"),
    ];
    for (_, name, source, limit) in cases.into_iter().filter(|case| have(case.0)) {
        let desk = Desk::with_sum("time_limit = 2");
        let args = format!("grade {name} -j 1 {ONE_TEST}");
        desk.write(name, source).gavel(&args).gets("AC", "");
        let (verdict, cause) = under_ulimit(&desk, limit, &args).outcome();
        assert!(
            verdict == "AC" || verdict == "JE" && cause.contains(&limit[..2]),
            "{name}: {cause}"
        );
    }
}

#[test]
fn more_jobs_than_a_machine_can_bear_are_refused() {
    let desk = Desk::with_sum("");
    desk.write("a.c", SUM_RIGHT).gavel("grade a.c -j 1024").exits(0);
    desk.gavel("grade a.c -j 100000").exits(2).complains("the most is 1024");
}
