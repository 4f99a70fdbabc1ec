//! What a testlib checker or interactor says: in its report file if it writes one, since standard error
//! may also hold debug output and the contestant's own words.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use crate::problem::{Blob, Source};
use crate::toolchain::Program;

/// The file in a tool's folder that it is asked to report in.
const REPORT: &str = "report.xml";

/// The flag that asks for XML.
const AS_XML: &str = "-appes";

/// What testlib prints in place of its message when it has written a report.
pub(crate) const SEE_REPORT: &[u8] = b"See file to check exit message";

/// Whether the `program` built from `source` can write a report. One that only imitates testlib's
/// exit codes may refuse further arguments, or give them a meaning of its own.
pub(crate) fn can_report(program: &Program, source: &Source) -> crate::Result<bool> {
    // An executable tells best: a testlib.h beside the source may go unused, or lie elsewhere.
    let executable = Blob::File(program.executable().to_owned());
    let code = if program.stands_alone {
        vec![&executable]
    } else {
        source.files.iter().map(|file| &file.blob).collect()
    };
    for blob in code {
        let bytes = blob.read()?;
        if ["<result outcome", AS_XML]
            .iter()
            .any(|sign| memchr::memmem::find(&bytes, sign.as_bytes()).is_some())
        {
            return Ok(true);
        }
    }
    Ok(false)
}

/// The arguments that ask for a report, if they can follow the tool's `own`. Testlib knows the file
/// by its position, and passes over only these two options.
pub(crate) fn report_arguments(own: &[String], folder: &Path) -> Vec<OsString> {
    let is_option =
        |pair: &[String]| matches!(pair, [name, _] if name == "--testset" || name == "--group");
    if own.chunks(2).all(is_option) {
        vec![folder.join(REPORT).into(), AS_XML.into()]
    } else {
        Vec::new()
    }
}

/// A ruling, with its number as it was written.
#[derive(Debug, PartialEq)]
pub(super) enum Decision {
    Right,
    Wrong,
    Percent(String),
    Points(String),
}

/// A report file. Old versions do not escape the message, so the whole is not always XML.
pub(super) struct Report(String);

impl Report {
    /// The one in `folder`, which is removed so that the next tool there cannot be taken to have
    /// written it.
    pub(super) fn take(folder: &Path) -> Option<Self> {
        let path = folder.join(REPORT);
        let report = fs::read(&path).ok()?;
        fs::remove_file(path).ok()?;
        // It claims to be in Windows-1251, but holds the message's bytes as they came.
        Some(Self(String::from_utf8_lossy(&report).into_owned()))
    }

    /// The ruling, or else how the tool failed.
    pub(super) fn decision(&self) -> Result<Decision, String> {
        match (self.attribute("outcome"), self.attribute("pctype"), self.attribute("points")) {
            (Some("accepted"), ..) => Ok(Decision::Right),
            (Some("wrong-answer" | "presentation-error" | "unexpected-eof"), ..) => {
                Ok(Decision::Wrong)
            }
            (Some("fail"), ..) if self.text().starts_with("Expected points") => {
                Err("gave no number of points, as `quitpi` does; use `quitp`".into())
            }
            (Some("fail"), ..) => {
                Err(format!("{OWN_FAILURE}\n{}", super::message(self.line().as_bytes())))
            }
            (Some(_), Some(percent), _) => Ok(Decision::Percent(percent.into())),
            (Some(_), _, Some(points)) => Ok(Decision::Points(points.into())),
            _ => Err("wrote a report that holds no ruling".into()),
        }
    }

    /// The line that testlib prints when it writes no report, and then the debug output in `stderr`.
    pub(super) fn message(&self, stderr: &[u8]) -> Vec<u8> {
        let stderr = stderr.trim_ascii();
        let debug = stderr.strip_suffix(SEE_REPORT).unwrap_or(stderr);
        [self.line().as_bytes(), b"\n", debug].concat()
    }

    fn line(&self) -> String {
        let words = match (self.attribute("outcome").unwrap_or_default(), self.attribute("pctype"))
        {
            (_, Some(percent)) => format!("partially correct ({percent})"),
            ("accepted", _) => "ok".into(),
            ("presentation-error", _) => "wrong output format".into(),
            ("fail", _) => "FAIL".into(),
            (other, _) => other.replace('-', " "),
        };
        format!("{words} {}", self.text())
    }

    /// The attributes of the one element, and all that follows them.
    fn parts(&self) -> Option<(&str, &str)> {
        self.0.split_once("<result")?.1.split_once('>')
    }

    fn attribute(&self, name: &str) -> Option<&str> {
        let (attributes, _) = self.parts()?;
        attributes.split_once(&format!(" {name}"))?.1.split('"').nth(1)
    }

    fn text(&self) -> String {
        let text = self.parts().map_or("", |(_, rest)| rest.trim_end());
        let mut text = text.strip_suffix("</result>").unwrap_or(text).to_owned();
        for (entity, character) in [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")]
        {
            text = text.replace(entity, character);
        }
        text
    }
}

const OWN_FAILURE: &str = "reports a failure of its own";

/// The ruling of a tool that wrote no report, from its exit `code` and the `lines` of standard error.
pub(super) fn from_exit(code: i32, lines: &[&str]) -> Result<Decision, String> {
    // `_pc(n)` exits with n or 50 + n, which could be any other code, so its words tell it apart.
    // Words alone will not do: a checker may be quoting the contestant. Only with exit code 0 is
    // there nothing to gain from that, and they count after debug output on the same line too.
    let percents = lines.iter().filter_map(|line| line.split_once("partially correct ("));
    for (before, rest) in percents {
        let percent = rest.split(')').next().unwrap_or_default();
        let is_the_code =
            percent.parse().is_ok_and(|n: u8| [0, 50].contains(&(code - i32::from(n))));
        if is_the_code && (before.is_empty() || code == 0) {
            return Ok(Decision::Percent(percent.into()));
        }
    }
    match code {
        0 => Ok(Decision::Right),
        // Wrong answer, wrong format, extra output, unexpected end of file.
        1 | 2 | 4 | 8 => Ok(Decision::Wrong),
        3 => Err(OWN_FAILURE.into()),
        7 => points(lines).map(|points| Decision::Points(points.into())),
        _ => Err(format!("exited with code {code}, which means nothing in the testlib protocol")),
    }
}

fn points<'a>(lines: &[&'a str]) -> Result<&'a str, String> {
    let given =
        lines.iter().filter_map(|line| line.strip_prefix("points ")?.split_whitespace().next());
    let (numbers, words): (Vec<_>, Vec<_>) = given.partition(|word| word.parse::<f64>().is_ok());
    match numbers.first() {
        Some(first) if numbers.iter().all(|other| other == first) => Ok(first),
        Some(_) => Err("printed several lines that start with `points` and a number".into()),
        None => Ok(words.first().copied().unwrap_or_default()),
    }
}
