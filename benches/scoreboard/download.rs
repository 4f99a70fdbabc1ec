//! `gavel contest --dry-run` on downloads in which everybody has sent three programs, one of them
//! in two files.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Instant;

use zip::write::SimpleFileOptions;

use crate::{MOST, MOST_GROWTH, SIZES};

const PROBLEMS: [&str; 3] = ["sum", "max", "sort"];

/// The path of a contestant's file, in one layout.
type Naming = fn(u32, &str) -> String;

const DOWNLOADS: [(&str, Naming); 4] = [
    ("folders", |id, file| format!("c{id}/{file}")),
    ("moodle.zip", |id, file| format!("Ada Stone_{id}_assignsubmission_file/{file}")),
    ("canvas.zip", |id, file| format!("stoneada_{id}_9{id}_{file}")),
    ("vpl.zip", |id, file| format!("Stone Ada {id} u{id}/2025-03-01-10-{:02}-07/{file}", id % 60)),
];

fn write(path: &Path, text: &str) {
    fs::create_dir_all(path.parent().unwrap()).unwrap();
    fs::write(path, text).unwrap();
}

fn write_problems(folder: &Path) {
    let mut manifest = String::new();
    for name in PROBLEMS {
        manifest += &format!("[[problem]]\nname = '{name}'\ntime_limit = 1\nmemory_limit = 256\n");
        manifest += "subtask = [{ name = 'all', points = 100 }]\n";
        for file in ["1.in", "1.ans"] {
            write(&folder.join(format!("testdata/{name}/all/{file}")), "1\n");
        }
    }
    write(&folder.join("subtasks.toml"), &manifest);
}

/// Each source is about 1 KB.
fn files(id: u32) -> [(&'static str, String); 4] {
    let in_c = "    for (int i = 0; i < n; i++) total += values[i];\n".repeat(20);
    let in_python = "total = sum(values[i] for i in range(len(values)))\n".repeat(20);
    [
        ("sum.cpp", format!("#include \"add.h\"\nint main() {{ // {id}\n{in_c}}}\n")),
        ("add.h", format!("inline void add() {{\n{in_c}}}\n")),
        ("max.c", format!("int main() {{ // {id}\n{in_c}}}\n")),
        ("sort.py", format!("{in_python}print({id})\n")),
    ]
}

fn write_download(path: &Path, contestants: u32, naming: Naming) {
    let files =
        (0..contestants).flat_map(|id| files(id).map(|(name, text)| (naming(id, name), text)));
    if path.extension().is_none() {
        for (name, text) in files {
            write(&path.join(name), &text);
        }
        return;
    }
    let mut zip = zip::ZipWriter::new(BufWriter::new(File::create(path).unwrap()));
    for (name, text) in files {
        zip.start_file(name, SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap().flush().unwrap();
}

fn seconds(folder: &Path, download: &Path, contestants: u32) -> f64 {
    let mut gavel = Command::new(env!("CARGO_BIN_EXE_gavel"));
    gavel.current_dir(folder).env("GAVEL_CACHE_DIR", folder.join("cache"));
    let began = Instant::now();
    let output = gavel.args(["contest", "--dry-run"]).arg(download).output().unwrap();
    let seconds = began.elapsed().as_secs_f64();
    let all = format!("{} submissions of {contestants} contestants\n", 3 * contestants);
    assert!(output.status.success() && output.stdout.ends_with(all.as_bytes()));
    seconds
}

/// Prints the fastest of five runs on each download, and tells whether all are within their bounds.
pub fn measure(folder: &Path) -> bool {
    write_problems(folder);
    let mut within_bounds = true;
    for (name, naming) in DOWNLOADS {
        let paths: [PathBuf; 2] = SIZES.map(|size| folder.join(format!("{size}-{name}")));
        for (path, size) in paths.iter().zip(SIZES) {
            write_download(path, size, naming);
        }
        let mut fastest = [f64::INFINITY; 2];
        for size in [0, 1].repeat(5) {
            fastest[size] = fastest[size].min(seconds(folder, &paths[size], SIZES[size]));
        }
        let [small, large] = fastest;
        let is_within = large < MOST.seconds && large / small < MOST_GROWTH;
        let verdict = if is_within { "" } else { "  too much" };
        println!("{name:<12}{small:>16.3} s{large:>16.3} s{:>17.1}x{verdict}", large / small);
        within_bounds &= is_within;
    }
    within_bounds
}
