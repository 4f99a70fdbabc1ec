//! Other graders on the same tests, where they are installed.

use std::fs;
use std::process::{Command, Stdio};
use std::time::{SystemTime, UNIX_EPOCH};

use crate::bench::{Bench, TESTS, medians, own_memory, ratio, row};

type Setup = fn(&Bench, &str, usize) -> Command;

pub fn compare(bench: &Bench, problem: &str, count: usize, floor: f64) {
    let peers: [(&str, &str, Setup); 2] =
        [("online-judge-tools", "oj", online_judge_tools), ("BAPCtools", "bt", bapctools)];
    for (name, program, setup) in peers {
        if !std::env::split_paths(&std::env::var_os("PATH").unwrap())
            .any(|folder| folder.join(program).is_file())
        {
            row(&format!("  {name}"), "not installed");
            continue;
        }
        let command = || {
            let mut command = setup(bench, problem, count);
            command
                .stderr(Stdio::null())
                .env("XDG_CACHE_HOME", bench.path("peers"))
                .env("TMPDIR", bench.path("peers"));
            command
        };
        let [time] = medians(3, [command()]);
        row(
            &format!("  {name}"),
            format!("{}, {:.0} MiB", ratio(time, floor), own_memory(command())),
        );
    }
}

fn online_judge_tools(bench: &Bench, problem: &str, count: usize) -> Command {
    // It looks for updates over the network unless it believes that it just has.
    let checked = serde_json::json!({ "time": SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs(), "version": "0.0.0" });
    let record =
        serde_json::json!({ "online-judge-tools": checked, "online-judge-api-client": checked });
    bench.write("peers/online-judge-tools/pypi.json", record.to_string());
    link_tests(bench, problem, count, &format!("oj-{problem}"), "out");
    bench.command("oj", &format!("test --silent -j 2 -c ./echo -d oj-{problem}"))
}

fn bapctools(bench: &Bench, problem: &str, count: usize) -> Command {
    let package = format!("bapc{problem}");
    let manifest = "problem_format_version: 2025-09\nname: {en: Echo}\nuuid: 00000000-0000-4000-8000-ID\n\
                    limits: {time_limit: 10, output: 64}\n";
    bench.write("peers/placeholder", "");
    // It fails on an id that it has seen at another path.
    let id = blake3::hash(bench.path(&package).as_os_str().as_encoded_bytes()).to_hex();
    let manifest = manifest.replace("ID", &id[..12]);
    bench.write(&format!("{package}/problem.yaml"), manifest);
    bench.write(&format!("{package}/statement/problem.en.tex"), "\\problemname{}\n");
    let solution = format!("{package}/submissions/accepted/echo.c");
    if !bench.path(&solution).exists() {
        bench.write(&solution, include_str!("echo.c"));
    }
    link_tests(bench, problem, count, &format!("{package}/data/secret"), "ans");
    let mut command =
        bench.command("bt", "run --no-generate --no-bar --no-test-case-sanity-checks -j 2");
    command.current_dir(bench.path(&package));
    command
}

fn link_tests(bench: &Bench, problem: &str, count: usize, folder: &str, answers: &str) {
    if bench.path(folder).exists() {
        return;
    }
    fs::create_dir_all(bench.path(folder)).unwrap();
    for (number, (own, theirs)) in
        (1..=count).flat_map(|number| [(number, ("in", "in")), (number, ("ans", answers))])
    {
        let file = bench.path(&format!("{problem}/{TESTS}/{number}.{own}"));
        fs::hard_link(file, bench.path(&format!("{folder}/{number}.{theirs}"))).unwrap();
    }
}
