//! Nothing outlives its run, or gavel, however it ends.

use std::fs;
use std::process::{Child, Stdio};

use rustix::process::{Pid, Signal, kill_process};

use crate::process::wait_until;
use crate::support::{Desk, GAVEL, Ran, SUM_RIGHT};

/// The processes whose working folder is in the desk's cache, as those of runs and compilers are.
fn runs(desk: &Desk) -> Vec<String> {
    let processes = fs::read_dir("/proc").unwrap().flatten().map(|entry| entry.path());
    let ours = processes.filter(|process| {
        fs::read_link(process.join("cwd")).is_ok_and(|folder| folder.starts_with(desk.cache()))
    });
    ours.filter_map(|process| fs::read_to_string(process.join("comm")).ok()).collect()
}

/// Starts gavel, and sends it `signal` once a process called `name` is running.
fn signal_during(desk: &Desk, args: &str, name: &str, signal: Signal) -> Child {
    let gavel = desk.command(args).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    wait_until(|| runs(desk).contains(&format!("{name}\n")));
    kill_process(Pid::from_child(&gavel), signal).unwrap();
    gavel
}

fn scratch_folders(desk: &Desk) -> usize {
    fs::read_dir(desk.cache().join("scratch")).unwrap().count()
}

/// Passes `small`, and then waits under the name `stuck`.
fn stuck_on_large() -> Desk {
    let desk = Desk::with_sum("time_limit = 100");
    let work =
        r#"if (ungetc(getchar(), stdin) == '2') { syscall(SYS_prctl, 15, "stuck"); sleep(150); }"#;
    desk.write_sum("a.c", "", work);
    desk
}

#[test]
fn ctrl_c_shows_what_was_done_and_leaves_nothing() {
    let desk = stuck_on_large();
    let ended =
        signal_during(&desk, "grade a.c -j 1", "stuck", Signal::INT).wait_with_output().unwrap();
    let report = String::from_utf8(ended.stdout).unwrap();
    assert_eq!(ended.status.code(), Some(130));
    assert!(report.contains("40/40") && report.contains("SKIP"), "{report}");
    assert_eq!((runs(&desk), scratch_folders(&desk)), (vec![], 0));
}

#[test]
fn a_killed_gavel_takes_its_runs_along_and_the_next_clears_its_folders() {
    let desk = stuck_on_large();
    for flags in ["", "--no-sandbox"] {
        signal_during(&desk, &format!("grade a.c {flags}"), "stuck", Signal::KILL).wait().unwrap();
        wait_until(|| runs(&desk).is_empty());
    }
    assert!(scratch_folders(&desk) > 0);
    desk.write("b.c", SUM_RIGHT).gavel("grade b.c").exits(0);
    assert_eq!(scratch_folders(&desk), 0);
}

#[test]
fn a_compiler_does_not_outlive_gavel() {
    let desk = Desk::with_sum("");
    desk.write("a.c", "#if __INCLUDE_LEVEL__ < 50\n#include __FILE__\n#include __FILE__\n#endif\n");
    for signal in [Signal::INT, Signal::KILL] {
        signal_during(&desk, "grade a.c", "cc1", signal).wait().unwrap();
        wait_until(|| runs(&desk).is_empty());
    }
}

#[test]
fn even_an_unconfined_run_leaves_no_child_behind() {
    let desk = Desk::with_sum("time_limit = 0.2");
    let escape = "if (!fork()) { setsid(); sleep(100); _exit(0); }";
    desk.write_sum("ends.c", "", escape).write_sum("spins.c", "", &format!("{escape} for (;;);"));
    desk.gavel("grade ends.c --no-sandbox --json").gets("AC", "");
    desk.gavel("grade spins.c --no-sandbox --json").gets("TLE", "");
    assert_eq!(runs(&desk), [""; 0]);
}

#[test]
fn a_run_finds_its_streams_as_new_whatever_the_last_one_did_to_them() {
    let desk = Desk::with_sum("output_limit = 1");
    desk.write("testdata/sum/small/1.in", "1 2 and much that the next input lacks\n");
    let spoil = "for (int fd = 0; fd < 3; fd++) fcntl(fd, F_SETFL, O_NONBLOCK | O_APPEND);";
    desk.write_sum("untidy.c", "", &format!("{spoil} fputs(\"stale\", stderr);"));
    desk.write_sum("floods.c", "", "for (;;) puts(\"9\");");
    let inspect = r#"
        char text[99] = "";
        for (int fd = 0; fd < 3; fd++) if (fcntl(fd, F_GETFL) & (O_NONBLOCK | O_APPEND)) return 1;
        if (lseek(0, 0, SEEK_CUR) != 0 || pread(0, text, 98, 0) <= 0 || strchr(text, '\n')[1]) return 2;"#;
    desk.write_sum("tidy.c", "", inspect).write_sum("silent.c", "", "return 3;");
    for flags in ["", "--no-sandbox"] {
        let files = "untidy.c silent.c untidy.c tidy.c floods.c tidy.c";
        let json = desk.gavel(&format!("grade {files} -j 1 --json {flags}")).json();
        let verdicts: Vec<_> =
            json["results"].as_array().unwrap().iter().map(|result| &result["verdict"]).collect();
        assert_eq!(verdicts, ["AC", "RE", "AC", "AC", "OLE", "AC"]);
        assert!(!json.to_string().contains("stale"), "{json}");
    }
}

#[test]
fn a_run_has_no_terminal_and_gets_none_of_its_signals() {
    let desk = Desk::with_sum("");
    // Gives the command a terminal of its own.
    let terminal = r#"
        #define _GNU_SOURCE
        #include <fcntl.h>
        #include <stdlib.h>
        #include <unistd.h>
        int main(int argc, char **argv) {
            int master = posix_openpt(O_RDWR | O_NOCTTY);
            if (setsid() < 0 || unlockpt(master) || open(ptsname(master), O_RDWR) < 0) return 90;
            if (open("/dev/tty", O_RDWR | O_CLOEXEC) < 0) return 91;
            return execv(argv[1], argv + 1);
        }"#;
    let mut compile = desk.write("terminal.c", terminal).program("cc");
    compile.args(["-o", "terminal", "terminal.c"]);
    Ran::of(compile, "").exits(0);
    // The terminal signals gavel's process group, which neither the run nor its launcher may be in.
    let work = r#"if (open("/dev/tty", O_RDWR) >= 0) return 1;
                  if (getpgid(getppid()) != getppid() || getpgid(0) != getpid()) return 2;"#;
    let mut gavel = desk.write_sum("a.c", "", work).program(desk.path("terminal"));
    gavel.args([GAVEL, "grade", "a.c", "--no-sandbox", "--json"]);
    Ran::of(gavel, "").gets("AC", "");
}
