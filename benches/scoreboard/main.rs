//! `gavel scoreboard` in every format, on 1,000 and on 10,000 contestants with six submissions each;
//! and reading a download of as many.
//!
//! `cargo bench --bench scoreboard`. It fails if a figure passes its bound.

mod download;

use std::fs;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode, Stdio};
use std::time::Instant;

const SIZES: [u32; 2] = [1_000, 10_000];
const MOST: Cost = Cost { seconds: 2.0, mib: 300.0 };
/// Ten times the contestants, and room for noise.
const MOST_GROWTH: f64 = 15.0;

#[derive(Clone, Copy)]
struct Cost {
    seconds: f64,
    mib: f64,
}

fn fill(store: &Path, contestants: u32) {
    fs::write(store, include_bytes!("../../tests/fixtures/store-1.db")).unwrap();
    let sql = include_str!("fill.sql").replace("$CONTESTANTS", &contestants.to_string());
    rusqlite::Connection::open(store).unwrap().execute_batch(&sql).unwrap();
}

fn run(store: &Path, flags: &str) -> Cost {
    let began = Instant::now();
    let mut gavel = Command::new(env!("CARGO_BIN_EXE_gavel"));
    gavel.args(["scoreboard", "--db"]).arg(store).args(flags.split(' '));
    let mut gavel = gavel.stdout(Stdio::piped()).spawn().unwrap();
    let mut board = gavel.stdout.take().unwrap();
    // Gavel prints once the whole board is made, and then waits on the pipe, at its peak of memory.
    board.read_exact(&mut [0]).unwrap();
    let status = fs::read_to_string(format!("/proc/{}/status", gavel.id())).unwrap();
    let peak =
        status.lines().find_map(|line| line.strip_prefix("VmHWM:")).expect("gavel is waiting");
    let kib: f64 = peak.trim_end_matches("kB").trim().parse().unwrap();
    io::copy(&mut board, &mut io::sink()).unwrap();
    assert!(gavel.wait().unwrap().success());
    Cost { seconds: began.elapsed().as_secs_f64(), mib: kib / 1024.0 }
}

/// The fastest of five runs on each store. They take turns, so both meet the same disturbances.
fn fastest(stores: &[PathBuf; 2], flags: &str) -> [Cost; 2] {
    let rounds = [(); 5].map(|()| stores.each_ref().map(|store| run(store, flags)));
    let faster = |a: Cost, b: Cost| if a.seconds < b.seconds { a } else { b };
    rounds.into_iter().reduce(|a, b| [faster(a[0], b[0]), faster(a[1], b[1])]).unwrap()
}

fn main() -> ExitCode {
    let folder = tempfile::tempdir().unwrap();
    let stores = SIZES.map(|size| folder.path().join(format!("{size}.db")));
    stores.iter().zip(SIZES).for_each(|(store, size)| fill(store, size));
    println!("{:<12}{:>18}{:>18}{:>18}", "contestants", SIZES[0], SIZES[1], "growth");
    let mut within_bounds = true;
    for rule in ["ioi", "icpc"] {
        for format in ["table", "csv", "json", "md", "html", "clics"] {
            let flags = format!("--rule {rule} --format {format} --color");
            let [small, large] = fastest(&stores, &flags);
            let growth = [large.seconds / small.seconds, large.mib / small.mib];
            let is_within = large.seconds < MOST.seconds
                && large.mib < MOST.mib
                && growth.iter().all(|&times| times < MOST_GROWTH);
            let [small, large] =
                [small, large].map(|cost| format!("{:.3} s {:3.0} MiB", cost.seconds, cost.mib));
            let growth = format!("{:.1}x {:5.1}x", growth[0], growth[1]);
            println!(
                "{rule:<5}{format:<7}{small:>18}{large:>18}{growth:>18}{}",
                if is_within { "" } else { "  too much" }
            );
            within_bounds &= is_within;
        }
    }
    within_bounds &= download::measure(folder.path());
    if within_bounds { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
