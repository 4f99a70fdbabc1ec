//! How fast `gavel check` validates with a Checktestdata script. The target is 20 MB a second.
//!
//! `cargo bench --bench checktestdata`

use std::fs;
use std::process::{Command, ExitCode};
use std::time::Instant;

const LINES: u64 = 2_000_000;
const RUNS: usize = 5;
const TARGET: f64 = 20.0;

const MANIFEST: &str = "[[problem]]\nname = 'p'\ntime_limit = 1\nmemory_limit = 64\n\
                        validator = { source = 'v.ctd' }\nsubtask = [{ name = 'all', points = 1 }]";

/// A kind of input: what the script does for each line, what after the last, and line `i`.
struct Shape {
    name: &'static str,
    each: &'static str,
    last: &'static str,
    line: fn(u64) -> String,
}

/// Differs for each line, in no order.
fn scattered(i: u64) -> u64 {
    i * 1_234_567 % LINES + 1
}

const SHAPES: [Shape; 4] = [
    Shape {
        name: "integers",
        each: "INT(-10^9, 10^9)",
        last: "",
        line: |i| (scattered(i) * 499).to_string(),
    },
    Shape {
        name: "floats",
        each: "FLOATP(-1e4, 1e4, 0, 6)",
        last: "",
        line: |i| format!("{:.4}", scattered(i) as f64 / 997.0),
    },
    Shape {
        name: "words",
        each: r#"REGEX("[A-Z][a-f0-9]{1,19}", word)"#,
        last: "",
        line: |i| format!("W{:x}", scattered(i)),
    },
    Shape {
        name: "distinct edges",
        each: "INT(1, n, a[i]) SPACE INT(1, n, b[i]) ASSERT(a[i] != b[i])",
        last: "ASSERT(UNIQUE(a, b))",
        line: |i| format!("{} {}", scattered(i), scattered(i + 1)),
    },
];

/// In MB a second, of the whole command.
fn median_speed(Shape { each, last, line, .. }: &Shape) -> f64 {
    let root = tempfile::tempdir().unwrap();
    let tests = root.path().join("p/testdata/p/all");
    let input: String = (0..LINES).map(|i| line(i) + "\n").collect();
    let script = format!("SET(n = {LINES}) REPI(i, n) {each} NEWLINE END {last}");
    fs::create_dir_all(&tests).unwrap();
    fs::write(tests.join("1.in"), &input).unwrap();
    fs::write(tests.join("1.ans"), "").unwrap();
    fs::write(root.path().join("p/v.ctd"), script).unwrap();
    fs::write(root.path().join("p/subtasks.toml"), MANIFEST).unwrap();
    let mut gavel = Command::new(env!("CARGO_BIN_EXE_gavel"));
    gavel.args(["check", "--fresh", "-d"]).arg(root.path().join("p"));
    gavel.env("GAVEL_CACHE_DIR", root.path().join("cache"));
    let mut times = [(); RUNS].map(|()| {
        let start = Instant::now();
        let checked = gavel.output().unwrap();
        assert!(checked.status.success(), "{checked:?}");
        start.elapsed()
    });
    times.sort();
    input.len() as f64 / 1e6 / times[RUNS / 2].as_secs_f64()
}

fn main() -> ExitCode {
    println!("Validating {LINES} lines, median of {RUNS} runs:");
    let mut status = ExitCode::SUCCESS;
    for shape in &SHAPES {
        let speed = median_speed(shape);
        println!("  {:<15} {speed:>4.0} MB/s", shape.name);
        if speed < TARGET {
            status = ExitCode::FAILURE;
        }
    }
    status
}
