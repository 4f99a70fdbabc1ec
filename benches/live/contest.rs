//! A + B with twenty tests, its roster, and gavel on them.

use std::fs;
use std::io::{BufRead, BufReader};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

use serde_json::Value;
use tempfile::TempDir;

pub const CONTESTANTS: usize = 1000;

const MANIFEST: &str = "[[problem]]\nname = 'sum'\ntime_limit = 1\nmemory_limit = 256\n\
    samples = ['small/1']\nsubtask = [{ name = 'small', points = 40 }, { name = 'large', points = 60 }]";

/// Each builds to a program of its own. Three in five are right, one overflows, and one crashes.
pub fn source(number: usize) -> String {
    let (sum, status) =
        [("a + b", 0), ("a + b", 0), ("a + b", 0), ("(long long)(int)(a + b)", 0), ("a + b", 1)]
            [number % 5];
    format!(
        "#include <stdio.h>\nvolatile int number = {number};\n\
         int main(void) {{ long long a, b; scanf(\"%lld %lld\", &a, &b);\n\
         printf(\"%lld\\n\", {sum}); return {status} * (number + 1 > 0); }}\n"
    )
}

pub struct Contest(TempDir);

pub struct Server {
    process: Child,
    pub url: String,
}

impl Contest {
    pub fn new() -> Self {
        // Not in the system's temporary folder, which may be in memory and make every sync free.
        let contest = Self(tempfile::tempdir_in(env!("CARGO_TARGET_TMPDIR")).unwrap());
        contest.write("subtasks.toml", MANIFEST);
        for (subtask, base) in [("small", 0_i64), ("large", 2_000_000_000)] {
            for test in 1..=10 {
                let name = format!("testdata/sum/{subtask}/{test}");
                contest.write(&format!("{name}.in"), &format!("{} {base}\n", base + test));
                contest.write(&format!("{name}.ans"), &format!("{}\n", 2 * base + test));
            }
        }
        let rows: String =
            (0..CONTESTANTS).map(|it| format!("c{it},Contestant {it},secret\n")).collect();
        contest.write("live/contestants.csv", &format!("contestant,name,password\n{rows}"));
        contest
    }

    fn write(&self, name: &str, text: &str) {
        let path = self.0.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, text).unwrap();
    }

    /// The server and `gavel grade` have a cache each, so neither finds the other's builds.
    fn gavel(&self, cache: &str, args: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_gavel"));
        command.current_dir(self.0.path()).env("GAVEL_CACHE_DIR", self.0.path().join(cache));
        command.args(args.split(' '));
        command
    }

    /// How long `gavel grade` takes on a source, and its verdict as the API writes it.
    pub fn grade(&self, number: usize) -> (Duration, String) {
        self.write("sum.c", &source(number));
        let began = Instant::now();
        let output = self.gavel("quiet-cache", "grade sum.c --json").output().unwrap();
        let time = began.elapsed();
        let result = &serde_json::from_slice::<Value>(&output.stdout).unwrap()["results"][0];
        let verdict = result["verdict"].as_str().unwrap().replace("RE", "RTE");
        (time, format!("{verdict} {}", result["score"]))
    }

    pub fn serve(&self) -> Server {
        let mut command = self.gavel("cache", "serve live --listen 127.0.0.1:0");
        let process = command.stderr(Stdio::piped()).spawn().unwrap();
        let mut server = Server { process, url: String::new() };
        let mut lines =
            BufReader::new(server.process.stderr.take().unwrap()).lines().map_while(Result::ok);
        let address =
            |line: String| line.split(' ').find(|it| it.starts_with("http://")).map(str::to_owned);
        server.url = lines.find_map(address).expect("the server starts");
        std::thread::spawn(move || lines.for_each(|line| eprintln!("{line}")));
        server
    }
}

impl Server {
    pub fn peak_mib(&self) -> f64 {
        let status = fs::read_to_string(format!("/proc/{}/status", self.process.id())).unwrap();
        let peak = status.lines().find_map(|line| line.strip_prefix("VmHWM:")).unwrap();
        peak.trim_end_matches("kB").trim().parse::<f64>().unwrap() / 1024.0
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        let _ = self.process.kill();
        let _ = self.process.wait();
    }
}
