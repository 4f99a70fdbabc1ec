//! The files of a problem that contestants may have. A path is looked up among these, and never
//! on the disk.

use axum::body::Bytes;
use axum::http::{HeaderValue, header};

use crate::base::error::Result;
use crate::problem::{Blob, Problem, Test, TestData};
use crate::serve::http::{Refusal, Reply, download, typed};
use crate::serve::record::{Bundle, NamedBytes};
use crate::serve::visit::Visit;

/// The inputs of the tests that take outputs.
pub(super) const INPUTS: &str = "inputs.zip";

/// A statement's own page may style itself, but it runs no script and sends nothing.
const STATEMENT_POLICY: &str = "default-src 'none'; style-src 'self' 'unsafe-inline'; \
    img-src 'self' data:; font-src 'self' data:; form-action 'none'; base-uri 'none'; \
    frame-ancestors 'self'; sandbox allow-same-origin";

pub(super) struct Sample<'a> {
    pub number: usize,
    pub input: &'a Blob,
    pub answer: Option<&'a Blob>,
}

/// Where the input is the jury's program's and not the solution's, it is no example of anything.
pub(super) fn samples(problem: &Problem) -> impl Iterator<Item = Sample<'_>> {
    let is_shown = problem.task.interactor().is_none();
    let tests = problem.tests.iter().filter(move |test| test.is_sample && is_shown);
    tests.filter_map(files).zip(1..).map(|((input, answer), number)| Sample {
        number,
        input,
        answer,
    })
}

fn files(test: &Test) -> Option<(&Blob, Option<&Blob>)> {
    match &test.data {
        TestData::Files { input, answer } => Some((input, answer.as_ref())),
        TestData::Recipe(_) => None,
    }
}

pub(in crate::serve) fn problem_file(visit: &Visit) -> Reply {
    let problems = &visit.state.problems;
    let index = visit.state.problem(visit.parameter("problem")).ok_or_else(Refusal::not_found)?;
    let problem = problems.get(index);
    let path = visit.parameter("file");
    let blob = find(problem, path);
    if blob.is_none() && !(path == INPUTS && problem.takes_outputs()) {
        return Err(Refusal::not_found());
    }
    let read = || match blob {
        Some(blob) => Ok(Bytes::from(blob.read()?.into_owned())),
        None => inputs(problem),
    };
    let bytes = problems.each[index].downloads.entry(path.to_owned()).get_or_init(read).clone()?;
    let name = path.rsplit('/').next().unwrap_or(path);
    let Some(kind) = media_type(name, &bytes).filter(|_| path.starts_with("statement/")) else {
        return Ok(download(name, bytes));
    };
    // A browser's viewer of PDF does not start under a policy with a sandbox.
    let policy =
        if kind == "application/pdf" { "frame-ancestors 'self'" } else { STATEMENT_POLICY };
    let mut response = typed(kind, bytes);
    response
        .headers_mut()
        .insert(header::CONTENT_SECURITY_POLICY, HeaderValue::from_static(policy));
    Ok(response)
}

/// `statement/NUMBER/NAME`, `attachment/NAME`, `sample/NUMBER.in` or `sample/NUMBER.ans`.
fn find<'a>(problem: &'a Problem, path: &str) -> Option<&'a Blob> {
    match path.split_once('/')? {
        ("statement", rest) => {
            let (number, name) = rest.split_once('/')?;
            let mut statements = problem.handout.statements.iter().zip(1..);
            let (statement, _) = statements.find(|(_, own)| number == format!("{own}"))?;
            let mut files = [&statement.file].into_iter().chain(&statement.assets);
            files.find(|file| file.name == name).map(|file| &file.blob)
        }
        ("attachment", name) => {
            let file = problem.handout.attachments.iter().find(|file| file.name == name)?;
            Some(&file.blob)
        }
        ("sample", name) => {
            let (number, extension) = name.split_once('.')?;
            let sample = samples(problem).find(|sample| number == sample.number.to_string())?;
            match extension {
                "in" => Some(sample.input),
                "ans" => sample.answer,
                _ => None,
            }
        }
        _ => None,
    }
}

fn inputs(problem: &Problem) -> Result<Bytes> {
    let mut bundle = Bundle::default();
    for test in problem.tests.iter().filter(|test| problem.takes_output_for(test)) {
        if let Some((input, _)) = files(test) {
            let bytes = input.read()?.into_owned().into();
            bundle.0.push(NamedBytes { name: format!("{}.in", test.name), bytes });
        }
    }
    Ok(bundle.zip()?.into())
}

/// Gives the media type of a file that a browser is to show.
fn media_type(name: &str, bytes: &[u8]) -> Option<&'static str> {
    Some(match &*name.rsplit_once('.')?.1.to_ascii_lowercase() {
        "pdf" => "application/pdf",
        "html" | "htm" if str::from_utf8(bytes).is_ok() => "text/html; charset=utf-8",
        "html" | "htm" => "text/html",
        "css" => "text/css",
        "png" => "image/png",
        "jpg" | "jpeg" => "image/jpeg",
        "gif" => "image/gif",
        "webp" => "image/webp",
        "svg" => "image/svg+xml",
        _ => return None,
    })
}
