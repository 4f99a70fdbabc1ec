//! Problems in each format. In all of them, a test's input is a number and so is its answer.

mod cms;
mod dmoj;
mod exporting;
mod finding;
mod generated;
mod graders;
mod handouts;
mod kattis;
mod lemon;
mod library_checker;
mod manifest;
mod multi_pass;
mod noi;
mod output_only;
mod plain;
mod polygon;
mod scripts;
mod sio2;
mod themis;
mod untrusted;

use std::fs::{self};
use std::io::Write;

use crate::support::{Desk, Ran};

/// A solution that prints its input, after `work` has had its way with `n`.
fn echo(work: &str) -> String {
    format!(
        "#include <stdio.h>\n#include <stdlib.h>\n\
         int main(void) {{ int n; scanf(\"%d\", &n); {work}; printf(\"%d\\n\", n); }}\n"
    )
}

/// A solution that is wrong on these inputs.
fn wrong_on(inputs: &[u32]) -> String {
    echo(&inputs.iter().map(|n| format!("if (n == {n}) n = -1;")).collect::<String>())
}

/// `bytes` as a zlib stream.
fn deflate(bytes: &[u8]) -> Vec<u8> {
    let mut stream = flate2::write::ZlibEncoder::new(Vec::new(), flate2::Compression::fast());
    stream.write_all(bytes).unwrap();
    stream.finish().unwrap()
}

impl Desk {
    /// Writes a test for each number, at paths with the number in place of `#`.
    fn write_tests(
        &self,
        input: &str,
        answer: &str,
        numbers: impl IntoIterator<Item = u32>,
    ) -> &Self {
        for number in numbers {
            for pattern in [input, answer] {
                self.write(&pattern.replace('#', &number.to_string()), format!("{number}\n"));
            }
        }
        self
    }

    fn link(&self, name: &str, target: &str) -> &Self {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(target, self.path(name)).unwrap();
        self
    }

    fn remove(&self, name: &str) -> &Self {
        fs::remove_file(self.path(name)).or_else(|_| fs::remove_dir_all(self.path(name))).unwrap();
        self
    }

    /// Zips `folder`, with `prefix` before each name.
    fn zip(&self, name: &str, folder: &str, prefix: &str) -> &Self {
        let mut files = Vec::new();
        for entry in walkdir::WalkDir::new(self.path(folder)).into_iter().map(Result::unwrap) {
            let name = format!("{prefix}{}", entry.relative_path().display());
            if entry.path_is_symlink() {
                let target = fs::read_link(entry.path()).unwrap();
                files.push((name, format!("-> {}", target.display()).into_bytes()));
            } else if entry.file_type().is_file() {
                files.push((name, fs::read(entry.path()).unwrap()));
            }
        }
        let files: Vec<_> = files.iter().map(|(name, content)| (&**name, content)).collect();
        self.write(name, crate::support::zip(&files))
    }

    /// What the C program `source` gets on the package `p`, which must be what it gets on its export.
    #[track_caller]
    fn scores(&self, source: &str) -> String {
        self.write("sol.c", source);
        let _ = fs::remove_dir_all(self.path("exported"));
        self.gavel("-d p export exported").exits(0);
        let [own, exported] =
            ["p", "exported"].map(|dir| self.gavel(&format!("-d {dir} grade sol.c --json")));
        assert_eq!((own.scores(), own.tests()), (exported.scores(), exported.tests()));
        own.scores()
    }

    /// Loading `p` fails with one message that has all of `words`.
    #[track_caller]
    fn refuses(&self, words: &[&str]) {
        let ran = self.gavel("-d p list");
        assert_eq!(ran.exits(2).stderr.matches("error:").count(), 1, "{}", ran.stderr);
        words.iter().fold(&ran, |ran, word| ran.complains(word));
    }
}

impl Ran {
    /// Such as "WA 40/100: small 40, large 0".
    #[track_caller]
    fn scores(&self) -> String {
        let result = self.json()["results"][0].take();
        let part =
            |subtask: &serde_json::Value| format!("{} {}", subtask["name"], subtask["score"]);
        let parts: Vec<_> = result["subtasks"].as_array().unwrap().iter().map(part).collect();
        let (verdict, score, most) = (&result["verdict"], &result["score"], &result["max_score"]);
        format!("{verdict} {score}/{most}: {}", parts.join(", ")).replace('"', "")
    }

    /// Each test with its verdict, such as "small/1 AC".
    fn tests(&self) -> Vec<String> {
        let result = self.json()["results"][0].take();
        let subtasks = result["subtasks"].as_array().unwrap().iter();
        let tests = subtasks.flat_map(|subtask| subtask["tests"].as_array().unwrap());
        tests.map(|test| format!("{} {}", test["name"], test["verdict"]).replace('"', "")).collect()
    }

    /// From `list --json`: the first problem's subtasks, such as "small 40: small/1 small/2".
    #[track_caller]
    fn subtasks(&self) -> Vec<String> {
        let describe = |subtask: &serde_json::Value| {
            let tests: Vec<_> =
                subtask["tests"].as_array().unwrap().iter().map(|test| test.to_string()).collect();
            format!("{} {}: {}", subtask["name"], subtask["max_score"], tests.join(" "))
                .replace('"', "")
        };
        self.exits(0).json()["problems"][0]["subtasks"]
            .as_array()
            .unwrap()
            .iter()
            .map(describe)
            .collect()
    }

    /// From `list --json`: the problems' names.
    #[track_caller]
    fn problems(&self) -> Vec<String> {
        let problems = self.exits(0).json()["problems"].take();
        problems
            .as_array()
            .unwrap()
            .iter()
            .map(|problem| problem["name"].as_str().unwrap().to_owned())
            .collect()
    }
}
