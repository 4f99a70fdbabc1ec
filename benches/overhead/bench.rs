//! A folder to measure in, and the stopwatch.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;

pub struct Bench {
    folder: tempfile::TempDir,
}

impl Bench {
    /// Makes the folder, with the C programs built in it.
    pub fn new() -> Self {
        let bench = Self { folder: tempfile::tempdir().unwrap() };
        let sources = [
            ("floor", include_str!("floor.c")),
            ("echo", include_str!("echo.c")),
            ("check", include_str!("check.c")),
            ("joined", include_str!("joined.c")),
            ("ask", include_str!("ask.c")),
            ("answer", include_str!("answer.c")),
            ("spin", include_str!("spin.c")),
        ];
        for (name, source) in sources {
            bench.write(&format!("{name}.c"), source);
            seconds(&mut bench.command("cc", &format!("-O2 -static -s -o {name} {name}.c")));
        }
        bench
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), content).unwrap();
    }

    /// Makes the problem `name`, whose tests are given by their numbers from 1.
    pub fn problem(
        &self,
        name: &str,
        keys: &str,
        count: usize,
        test: impl Fn(usize) -> (String, String),
    ) {
        let manifest = format!(
            "[[problem]]\nname = 'p'\nmemory_limit = 256\n{keys}\nsubtask = [{{ name = 'all', points = 100 }}]\n"
        );
        self.write(&format!("{name}/subtasks.toml"), manifest);
        for number in 1..=count {
            let (input, answer) = test(number);
            self.write(&format!("{name}/{TESTS}/{number}.in"), input);
            self.write(&format!("{name}/{TESTS}/{number}.ans"), answer);
        }
    }

    /// Makes a problem of `count` equal tests. They are links to one pair of files, to spare the disk.
    pub fn repeated(&self, name: &str, keys: &str, count: usize, input: &str, answer: &str) {
        self.problem(name, keys, 1, |_| (input.into(), answer.into()));
        for (number, kind) in (2..=count).flat_map(|number| [(number, "in"), (number, "ans")]) {
            let file = |number| self.path(&format!("{name}/{TESTS}/{number}.{kind}"));
            fs::hard_link(file(1), file(number)).unwrap();
        }
    }

    pub fn command(&self, program: impl AsRef<Path>, args: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command.args(args.split_whitespace()).current_dir(self.folder.path()).stdin(Stdio::null());
        command.env("GAVEL_CACHE_DIR", self.path("cache"));
        command
    }

    pub fn gavel(&self, args: &str) -> Command {
        self.command(env!("CARGO_BIN_EXE_gavel"), args)
    }

    /// The floor on the first `count` tests of the problem `name`.
    pub fn floor(&self, name: &str, count: usize) -> Command {
        self.command(self.path("floor"), &format!("./echo {name}/{TESTS} {count}"))
    }

    pub fn empty_cache(&self) {
        let _ = fs::remove_dir_all(self.path("cache"));
    }
}

/// Where [`Bench::problem`] puts the tests.
pub const TESTS: &str = "testdata/p/all";

/// The wall time of a command, which must succeed.
pub fn seconds(command: &mut Command) -> f64 {
    let started = Instant::now();
    let status = command.stdout(Stdio::null()).status().unwrap();
    assert!(status.success(), "{command:?}: {status}");
    started.elapsed().as_secs_f64()
}

/// The median wall time of each command. They take turns, after one round that is not counted.
pub fn medians<const N: usize>(rounds: usize, mut commands: [Command; N]) -> [f64; N] {
    // Files that were just made would otherwise be written out in the middle of it.
    rustix::fs::sync();
    // And gavel reads a large input through on each run until it has been left alone for a moment.
    std::thread::sleep(Duration::from_millis(200));
    let times: Vec<_> = (0..=rounds).map(|_| commands.each_mut().map(seconds)).skip(1).collect();
    std::array::from_fn(|index| median(times.iter().map(|round| round[index]).collect()))
}

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// The peak resident memory of a command's own process, in MiB, from a run that is not timed.
pub fn own_memory(mut command: Command) -> f64 {
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let mut peak = 0.0;
    while child.try_wait().unwrap().is_none() {
        let status = fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let kib = status.lines().find_map(|line| {
            line.strip_prefix("VmHWM:")?.trim_end_matches("kB").trim().parse::<f64>().ok()
        });
        peak = kib.map_or(peak, |kib| kib / 1024.0);
        std::thread::sleep(Duration::from_millis(1));
    }
    peak
}

/// The `results` that a `gavel grade --json` prints, whatever they are.
pub fn results(mut command: Command) -> Vec<Value> {
    let json: Value =
        serde_json::from_slice(&command.arg("--json").output().unwrap().stdout).unwrap();
    json["results"].as_array().unwrap().clone()
}

/// The tests in one of those.
pub fn tests(result: &Value) -> impl Iterator<Item = &Value> {
    result["subtasks"]
        .as_array()
        .unwrap()
        .iter()
        .flat_map(|subtask| subtask["tests"].as_array().unwrap())
}

/// Prints a line of the report.
pub fn row(what: &str, figure: impl std::fmt::Display) {
    println!("{what:<46} {figure}");
}

/// "1.20× (0.360 s / 0.300 s)"
pub fn ratio(time: f64, base: f64) -> String {
    format!("{:.2}× ({time:.3} s / {base:.3} s)", time / base)
}
