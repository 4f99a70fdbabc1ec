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

/// What testlib adds to standard error when it has written a report.
const SEE_REPORT: &[u8] = b"See file to check exit message";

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

/// The report in `folder`, which is removed so that the next tool there cannot be taken to have
/// written it.
pub(super) fn take_report(folder: &Path) -> Option<String> {
    let path = folder.join(REPORT);
    let report = fs::read(&path).ok()?;
    fs::remove_file(path).ok()?;
    // It claims to be in Windows-1251, but holds the message's bytes as they came.
    Some(String::from_utf8_lossy(&report).into_owned())
}

/// The ruling in a `report`, or else how the tool failed.
pub(super) fn from_report(report: &str) -> Result<Decision, String> {
    // Old versions do not escape the message, so the whole is not always XML.
    let tag = report.split_once("<result").and_then(|(_, rest)| rest.split('>').next());
    let attribute = |name: &str| {
        let (_, rest) = tag?.split_once(&format!(" {name}"))?;
        rest.split('"').nth(1).map(str::to_owned)
    };
    match (attribute("outcome").as_deref(), attribute("pctype"), attribute("points")) {
        (Some("accepted"), ..) => Ok(Decision::Right),
        (Some("wrong-answer" | "presentation-error" | "unexpected-eof"), ..) => Ok(Decision::Wrong),
        (Some("fail"), ..) if report.contains("Expected points, but infinity found") => {
            Err("gave no number of points, as `quitpi` does; use `quitp`".into())
        }
        (Some("fail"), ..) => Err(OWN_FAILURE.into()),
        (Some(_), Some(percent), _) => Ok(Decision::Percent(percent)),
        (Some(_), _, Some(points)) => Ok(Decision::Points(points)),
        _ => Err("wrote a report that holds no ruling".into()),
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

/// The message, for a tool that has written `report` and `stderr`. Only the second keeps line breaks
/// and debug output, but after more than `lines` of that the ruling would not be seen.
pub(super) fn message(report: &str, stderr: &[u8], lines: usize) -> Vec<u8> {
    let stderr = stderr.trim_ascii();
    if let Some(whole) = stderr.strip_suffix(SEE_REPORT)
        && bytecount::count(whole, b'\n') <= lines
    {
        return whole.to_vec();
    }
    let text = report.split_once("\">").map_or("", |(_, rest)| rest.trim_end());
    let mut text = text.strip_suffix("</result>").unwrap_or(text).to_owned();
    for (entity, character) in [("&lt;", "<"), ("&gt;", ">"), ("&quot;", "\""), ("&amp;", "&")] {
        text = text.replace(entity, character);
    }
    text.into_bytes()
}
