//! What a C++ mutant costs, beside a plain `g++` build of its source. The target is a half at most.
//!
//! `cargo bench --bench mutants`

use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};
use std::time::Instant;

const RUNS: usize = 3;
const TARGET: f64 = 0.5;

const MANIFEST: &str = "[[problem]]\nname = 'busride'\ntime_limit = 2\nmemory_limit = 256\n\
                        subtask = [{ name = 'all', points = 1 }]\n\
                        solution = [{ source = 'full.cpp', model = true }]";

fn median(mut seconds: [f64; RUNS]) -> f64 {
    seconds.sort_by(f64::total_cmp);
    seconds[RUNS / 2]
}

/// The seconds that `command` takes, and what it prints.
fn timed(command: &mut Command) -> (f64, Vec<u8>) {
    let start = Instant::now();
    let output = command.output().unwrap();
    assert!(output.status.success(), "{output:?}");
    (start.elapsed().as_secs_f64(), output.stdout)
}

/// A problem in `root` with `source` as its model, and Busride's stored tests.
fn write_problem(root: &Path, source: &str) {
    let tests = root.join("testdata/busride/all");
    fs::create_dir_all(&tests).unwrap();
    for entry in
        fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/testdata/busride/full")).unwrap()
    {
        let path = entry.unwrap().path();
        if path.extension().is_some_and(|extension| extension != "gen") {
            fs::copy(&path, tests.join(path.file_name().unwrap())).unwrap();
        }
    }
    fs::write(root.join("subtasks.toml"), MANIFEST).unwrap();
    fs::write(root.join("full.cpp"), source).unwrap();
}

/// The seconds for each mutant on one core, from an empty cache, and how many there were. No new
/// inputs are made, so this is building and grading alone.
fn mutant_cost(root: &Path) -> (f64, u64) {
    let cache = tempfile::tempdir().unwrap();
    let mut gavel = Command::new(env!("CARGO_BIN_EXE_gavel"));
    gavel.args(["check", "--json", "-j", "1", "-d"]).arg(root).env("GAVEL_CACHE_DIR", cache.path());
    timed(&mut gavel);
    let (seconds, report) = timed(gavel.args(["--strength", "--time", "1000", "--inputs", "0"]));
    let report: serde_json::Value = serde_json::from_slice(&report).unwrap();
    let tried = report["problems"][0]["mutants"]["tried"].as_u64().unwrap();
    (seconds / tried as f64, tried)
}

fn main() -> ExitCode {
    let own = include_str!("../testdata/busride/solutions/full.cpp");
    let usual = format!("#include <bits/stdc++.h>\n{own}");
    println!("Busride's full.cpp, median of {RUNS} runs:");
    let mut status = ExitCode::SUCCESS;
    for (name, source) in [("three headers", own), ("bits/stdc++.h", &usual)] {
        let root = tempfile::tempdir().unwrap();
        write_problem(root.path(), source);
        let mut compiler = Command::new("g++");
        compiler.args(["-std=gnu++20", "-O2", "full.cpp"]).current_dir(root.path());
        let build = median([(); RUNS].map(|()| timed(&mut compiler).0));
        let costs = [(); RUNS].map(|()| mutant_cost(root.path()));
        let mutant = median(costs.map(|(seconds, _)| seconds));
        let ratio = mutant / build;
        println!(
            "  {name}: g++ {build:.2} s, each of {} mutants {mutant:.3} s, ratio {ratio:.2}",
            costs[0].1
        );
        if ratio > TARGET {
            status = ExitCode::FAILURE;
        }
    }
    status
}
