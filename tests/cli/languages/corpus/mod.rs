//! Programs with the idioms that contestants use. Each is built and run by hand, with the usual flags
//! and `< in > out`, and then by gavel: what is right the one way must be accepted the other.
//!
//! All of them read a count and that many numbers, and print the running sums, one to a line.

mod c;
mod compiled;
mod jvm;
mod scripts;

use std::fmt::Write;

use crate::support::{Desk, Ran, have};

/// Enough for the input and the output to overflow a pipe.
const NUMBERS: i64 = 100_000;

struct Program {
    file: &'static str,
    /// Saved as UTF-8, but with the byte NN in place of each `«NN»`.
    source: &'static str,
}

impl Program {
    fn bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        for (position, piece) in self.source.split(['«', '»']).enumerate() {
            match position % 2 {
                0 => bytes.extend(piece.bytes()),
                _ => bytes.push(u8::from_str_radix(piece, 16).unwrap()),
            }
        }
        bytes
    }
}

/// `by_hand` is a shell command that builds and runs `$1`, whose stem is `$2`.
fn compare(tool: &str, by_hand: &str, flags: &str, programs: &[Program]) {
    if !have(tool) {
        return;
    }
    let mut input = format!("{NUMBERS}\n");
    let mut answer = String::new();
    let mut sum = 0;
    for index in 1..=NUMBERS {
        let number = index * 7_919_993 % 1_000_000_007;
        sum += number;
        writeln!(input, "{number}").unwrap();
        writeln!(answer, "{sum}").unwrap();
    }
    let desk = Desk::new();
    let manifest = "[[problem]]\nname = 'sums'\ntime_limit = 20\nmemory_limit = 512\n\
                    subtask = [{ name = 'all', points = 100 }]";
    desk.write("subtasks.toml", manifest)
        .write("testdata/sums/all/1.in", input)
        .write("testdata/sums/all/1.ans", &answer);

    let mut failures = Vec::new();
    for program in programs {
        let (stem, _) = program.file.split_once('.').unwrap();
        let path = format!("{stem}/{}", program.file);
        let mut shell = desk.write(&path, program.bytes()).program("sh");
        let line = format!("{by_hand} <../testdata/sums/all/1.in >out");
        shell.args(["-c", &line, "sh", program.file, stem]);
        shell.current_dir(desk.path(stem)).env("LC_ALL", "C.UTF-8");
        Ran::of(shell, "").exits(0);
        assert!(desk.read(&format!("{stem}/out")) == answer, "{path} is wrong by hand");

        let (verdict, cause) = desk.gavel(&format!("grade --json {flags} {path}")).outcome();
        if verdict != "AC" {
            failures.push(format!("{path} gets {verdict}: {cause}"));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n"));
}
