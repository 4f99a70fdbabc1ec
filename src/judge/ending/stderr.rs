//! The few lines of standard error that say why a program failed.
//!
//! Python ends with the exception, and so do most programs with their own last words. Other runtimes
//! begin with it and go on with a stack trace, of which the program's own frames matter most.

use std::sync::LazyLock;

use regex_lite::Regex;

use crate::base::text::{escape_lines, shorten};
use crate::judge::protocol::testlib::SEE_REPORT;
use crate::sandbox::Excerpt;

const LAST_LINES: usize = 6;
const EXCEPTION_LINES: usize = 3;
const FRAMES: usize = 3;
const COLUMNS: usize = 200;

/// How the line with the exception starts, where that is not the name of its class.
const EXCEPTION_STARTS: &[&str] =
    &["Exception in thread ", "panic: ", "fatal error: ", "Unhandled ", "An unhandled exception "];

/// What marks a frame as the runtime's, and not the program's.
const RUNTIME_FRAMES: &[&str] = &[
    "at java.",
    "at kotlin.",
    "at System.",
    "node:",
    "/src/runtime/",
    "libsanitizer",
    "libc",
    "/include/c++/",
];

/// A program's folder in the cache, which makes the names of its files too long to show.
static BUILD_FOLDER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r#"/[^ ("]*/(builds/[0-9a-f]{32}|gavel-run-\w+/build)/"#)
        .expect("the pattern is tested")
});

/// `cause`, followed by the lines of `stderr` that explain it.
pub(crate) fn with_stderr(cause: String, stderr: &Excerpt) -> String {
    let text = String::from_utf8_lossy(stderr.tail());
    let lines: Vec<_> = text.lines().filter(|line| !line.trim().is_empty()).collect();
    let chosen = match exception(&lines) {
        Some(chosen) => chosen.into_iter().map(str::as_bytes).collect(),
        None => last_lines(stderr.tail()),
    };
    let mut message = cause;
    for line in chosen {
        let line = escape_lines(line.trim_ascii_end());
        message.push('\n');
        message.push_str(&shorten(&BUILD_FOLDER.replace_all(&line, ""), COLUMNS));
    }
    message
}

fn last_lines(text: &[u8]) -> Vec<&[u8]> {
    let text = text.trim_ascii();
    let lines = text.strip_suffix(SEE_REPORT).unwrap_or(text).rsplit(|&byte| byte == b'\n');
    let mut last: Vec<_> = lines.filter(|line| !line.is_empty()).take(LAST_LINES).collect();
    last.reverse();
    last
}

/// The last exception that has a stack trace after it, with its first frames and its root cause.
fn exception<'a>(lines: &[&'a str]) -> Option<Vec<&'a str>> {
    let last_frame = lines.iter().rposition(|line| is_frame(line))?;
    let start = match lines.iter().rposition(|line| names_exception(line)) {
        Some(named) if named < last_frame => named,
        None if last_frame + 1 == lines.len() => lines.iter().rposition(|line| !is_frame(line))?,
        _ => return None,
    };
    let trace = &lines[start..];
    let mut chosen = summary(trace);
    if let Some(root) = trace.iter().rposition(|line| line.starts_with("Caused by: ")) {
        chosen.extend(summary(&trace[root..]));
    }
    Some(chosen)
}

/// The text before the first frames of `trace`, and the program's own among those.
fn summary<'a>(trace: &[&'a str]) -> Vec<&'a str> {
    let text = trace.iter().take_while(|line| !is_frame(line) && !line.starts_with("goroutine "));
    let own_frames = trace[1..]
        .iter()
        .take_while(|line| !line.starts_with("Caused by: "))
        .filter(|line| is_frame(line) && !RUNTIME_FRAMES.iter().any(|mark| line.contains(mark)));
    text.take(EXCEPTION_LINES).chain(own_frames.take(FRAMES)).copied().collect()
}

fn names_exception(line: &str) -> bool {
    let class = line.split([':', ' ']).next().unwrap_or_default();
    EXCEPTION_STARTS.iter().any(|start| line.starts_with(start))
        || class.ends_with("Error")
        || line.starts_with("==") && line.contains("==ERROR: ")
        || line.contains(": runtime error: ")
}

/// A frame of Java, Node, C#, Ruby, a sanitizer, Pascal or Go.
fn is_frame(line: &str) -> bool {
    let rest = line.trim_start();
    let is_indented = rest.len() < line.len();
    let starts_so = ["at ", "from ", "$0"].iter().any(|start| rest.starts_with(start));
    is_indented
        && (starts_so || rest.starts_with('#') && rest.contains(" 0x") || rest.contains(".go:"))
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn shown(text: &str) -> Vec<String> {
        let mut stderr = Excerpt::default();
        stderr.write_all(text.as_bytes()).unwrap();
        let message = with_stderr(String::new(), &stderr);
        message.lines().skip(1).map(|line| line.trim_start_matches("\\t").trim().into()).collect()
    }

    #[test]
    fn an_exception_is_found_between_debug_output_and_a_long_trace() {
        let debug = "checking...\n".repeat(50_000);
        let frames = "\tat Main.down(Main.java:3)\n".repeat(1024);
        let exception = "Exception in thread \"main\" java.lang.StackOverflowError";
        let lines = shown(&format!("{debug}{exception}\n{frames}"));
        assert_eq!(lines[..2], [exception, "at Main.down(Main.java:3)"]);
        assert_eq!(lines.len(), 1 + FRAMES);
    }

    #[test]
    fn the_root_cause_is_shown_and_the_runtimes_frames_are_not() {
        let trace = "Exception in thread \"main\" java.lang.ExceptionInInitializerError\n\
                     \tat Main.main(Main.java:9)\n\
                     Caused by: java.util.NoSuchElementException\n\
                     \tat java.base/java.util.Scanner.next(Scanner.java:1594)\n\
                     \tat Reader.<clinit>(Main.java:2)\n\t... 1 more\n";
        let root =
            ["Caused by: java.util.NoSuchElementException", "at Reader.<clinit>(Main.java:2)"];
        assert_eq!(shown(trace)[2..], root);
    }

    #[test]
    fn a_trace_of_an_unknown_shape_is_shown_from_the_line_above_it() {
        let exception = "a.rb:1:in `/': divided by 0 (ZeroDivisionError)";
        let frames = "\tfrom a.rb:1:in `f'\n".repeat(9);
        assert_eq!(shown(&format!("debug\n{exception}\n{frames}"))[0], exception);
    }

    #[test]
    fn pythons_exception_comes_last() {
        let trace = "Traceback (most recent call last):\n  File \"a.py\", line 1, in <module>\n    \
                     from numpy import array\nModuleNotFoundError: No module named 'numpy'\n";
        assert_eq!(shown(trace).len(), 4);
    }
}
