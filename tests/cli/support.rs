//! A folder to work in, and gavel run inside it.

use std::fs;
use std::io::{Cursor, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use serde_json::Value;
use tempfile::TempDir;

pub const GAVEL: &str = env!("CARGO_BIN_EXE_gavel");

/// An empty working folder with a cache of its own, both removed on drop.
pub struct Desk {
    root: TempDir,
}

impl Desk {
    pub fn new() -> Self {
        let root = tempfile::tempdir().unwrap();
        fs::create_dir(root.path().join("work")).unwrap();
        Self { root }
    }

    /// A + B, with `small` (40 points) and `large` (60, which includes it and overflows 32 bits).
    /// `keys` are further lines of its `[[problem]]`, and may replace the limits.
    pub fn with_sum(keys: &str) -> Self {
        let desk = Self::new();
        let limits = [("time_limit", 5), ("memory_limit", 256)]
            .into_iter()
            .filter(|(key, _)| !keys.contains(key));
        let limits: String = limits.map(|(key, value)| format!("{key} = {value}\n")).collect();
        let subtasks = "[[problem.subtask]]\nname = 'small'\npoints = 40\n\
                        [[problem.subtask]]\nname = 'large'\npoints = 60\nincludes = ['small']\n";
        desk.write(
            "subtasks.toml",
            format!("[[problem]]\nname = 'sum'\n{limits}{keys}\n{subtasks}"),
        );
        for (name, a, b) in
            [("small/1", 1, 2), ("small/2", 5, 7), ("large/1", 2_000_000_000_i64, 2_000_000_000)]
        {
            desk.write(&format!("testdata/sum/{name}.in"), format!("{a} {b}\n"));
            desk.write(&format!("testdata/sum/{name}.ans"), format!("{}\n", a + b));
        }
        desk
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root.path().join("work").join(name)
    }

    pub fn cache(&self) -> PathBuf {
        self.root.path().join("cache")
    }

    /// Writes a file, and the folders above it.
    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap()
    }

    /// `program` in this folder, with this cache and no say from the caller's terminal or time zone.
    pub fn program(&self, program: impl AsRef<Path>) -> Command {
        let mut command = Command::new(program.as_ref());
        command.current_dir(self.path("")).env("GAVEL_CACHE_DIR", self.cache()).env("TZ", "UTC");
        for variable in ["NO_COLOR", "CLICOLOR_FORCE", "COLUMNS"] {
            command.env_remove(variable);
        }
        command
    }

    /// Gavel with these arguments, split as a shell would, not yet started.
    pub fn command(&self, args: &str) -> Command {
        let mut command = self.program(GAVEL);
        command.args(shlex::split(args).unwrap());
        command
    }

    pub fn gavel(&self, args: &str) -> Ran {
        Ran::of(self.command(args), "")
    }
}

/// A finished process.
#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// Runs `command` on `input`, for five minutes at most.
    pub fn of(command: Command, input: impl Into<Vec<u8>>) -> Self {
        let mut command = assert_cmd::Command::from_std(command);
        let output = command.write_stdin(input).timeout(Duration::from_secs(300)).output().unwrap();
        let text = |bytes| String::from_utf8(bytes).expect("gavel prints UTF-8");
        Self {
            status: output.status.code(),
            stdout: text(output.stdout),
            stderr: text(output.stderr),
        }
    }

    #[track_caller]
    pub fn exits(&self, status: i32) -> &Self {
        assert_eq!(self.status, Some(status), "\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Standard output contains `text`.
    #[track_caller]
    pub fn prints(&self, text: &str) -> &Self {
        assert!(self.stdout.contains(text), "no {text:?} in:\n{}\n{}", self.stdout, self.stderr);
        self
    }

    /// Standard error contains `text`.
    #[track_caller]
    pub fn complains(&self, text: &str) -> &Self {
        assert!(self.stderr.contains(text), "no {text:?} in:\n{}\n{}", self.stderr, self.stdout);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.stdout).unwrap_or_else(|error| panic!("{error}: {self:#?}"))
    }
}

/// A right solution of the problem in [`Desk::with_sum`], in C.
pub const SUM_RIGHT: &str = r#"#include <stdio.h>
int main(void) { long long a, b; scanf("%lld %lld", &a, &b); printf("%lld\n", a + b); }
"#;

/// One that overflows on `large`, and so gets 40.
pub const SUM_32_BIT: &str = r#"#include <stdio.h>
int main(void) { unsigned a, b; scanf("%u %u", &a, &b); printf("%d\n", (int)(a + b)); }
"#;

/// Whether `tool` is installed. If not, says that the test is skipped; under CI that is a failure.
pub fn have(tool: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    let found = std::env::split_paths(&path).any(|folder| folder.join(tool).is_file());
    can(found, &format!("{tool} is not installed"))
}

/// The same for any other need of a test.
pub fn can(is_met: bool, reason_if_not: &str) -> bool {
    if !is_met {
        assert!(std::env::var_os("GAVEL_TEST_REQUIRE_ALL").is_none(), "{reason_if_not}");
        // Written to the stream itself, because the test runner hides `eprintln!` of passing tests.
        let test = std::thread::current().name().unwrap_or_default().to_owned();
        let line = format!("skipped in {test}: {reason_if_not}\n");
        std::io::stderr().write_all(line.as_bytes()).unwrap();
    }
    is_met
}

/// A zip of `files`. A content that begins with `-> ` makes a link.
pub fn zip(files: &[(&str, impl AsRef<[u8]>)]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    let options = zip::write::SimpleFileOptions::default();
    for (name, content) in files {
        if let Some(target) = content.as_ref().strip_prefix(b"-> ") {
            zip.add_symlink(*name, str::from_utf8(target).unwrap(), options).unwrap();
        } else {
            zip.start_file(*name, options).unwrap();
            zip.write_all(content.as_ref()).unwrap();
        }
    }
    zip.finish().unwrap().into_inner()
}

impl Desk {
    /// Writes a right solution of A + B in C that first does `work`, with `globals` and the usual
    /// headers before `main`.
    pub fn write_sum(&self, name: &str, globals: &str, work: &str) -> &Self {
        let headers =
            "fcntl pthread signal stdio stdlib string sys/mman sys/stat sys/syscall time unistd";
        let includes: String =
            headers.split(' ').map(|name| format!("#include <{name}.h>\n")).collect();
        let main = SUM_RIGHT.replace("main(void) {", &format!("main(void) {{ {{ {work} }}\n"));
        self.write(name, format!("{includes}{globals}\n{main}"))
    }
}

impl Ran {
    /// The verdict of the one result in `grade --json`, and the message that goes with it.
    #[track_caller]
    pub fn outcome(&self) -> (String, String) {
        let result = self.json()["results"][0].take();
        let subtasks = result["subtasks"].as_array().unwrap();
        let mut tests = subtasks.iter().flat_map(|subtask| subtask["tests"].as_array().unwrap());
        let cause = tests.find(|test| test["verdict"] == result["verdict"]).unwrap_or(&result);
        let text = |value: &Value| value.as_str().unwrap().to_owned();
        (text(&result["verdict"]), text(&cause["message"]))
    }

    /// That result has `verdict`, and its message contains `cause`.
    #[track_caller]
    pub fn gets(&self, verdict: &str, cause: &str) -> &Self {
        let outcome = self.outcome();
        assert!(
            outcome.0 == verdict && outcome.1.contains(cause),
            "wanted {verdict} {cause:?}, got {outcome:?}"
        );
        self
    }
}

/// The rank, the contestant and `fields` of each row of a JSON scoreboard.
pub fn standings(ran: &Ran, fields: &[&str]) -> String {
    let board = ran.json();
    let rows = board["rows"].as_array().unwrap().iter().map(|row| {
        let fields = ["rank", "contestant"].iter().chain(fields).map(|field| &row[field]);
        let words = fields.map(|value| value.as_str().map_or(value.to_string(), str::to_owned));
        words.collect::<Vec<_>>().join(" ")
    });
    rows.collect::<Vec<_>>().join(", ")
}

pub fn totals(ran: &Ran) -> String {
    standings(ran, &["total"])
}
