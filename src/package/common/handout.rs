//! Finds a package's statements, attachments and samples.
//!
//! Only names that are known to be public are taken, since editorials lie in the same folders. A
//! file that cannot be read is passed over: no score depends on it.

use std::collections::HashSet;
use std::path::Path;

use percent_encoding::percent_decode_str;

use super::language_tags;
use super::place::Place;
use crate::base::error::Result;
use crate::problem::{Blob, Problem, SourceFile, Statement, StatementFormat, Subtask, TestData};

const STATEMENT_FOLDERS: [&str; 7] =
    ["statement", "statements", "problem_statement", "testo", "translations", "doc", "attachments"];
const STATEMENT_STEMS: [&str; 5] = ["problem", "prob", "statement", "testo", "task"];
const ATTACHMENT_FOLDERS: [&str; 6] =
    ["attachments", "attachment", "att", "handout", "down", "dlazaw"];
const ASSETS: [&str; 7] = ["png", "jpg", "jpeg", "gif", "svg", "webp", "css"];

/// Adds what lies in the places that the formats have in common, and takes out what is secret.
pub(crate) fn complete(folder: &Place, problem: &mut Problem) {
    let names = folder.names();
    let is_among = |name: &str, known: &[&str]| known.contains(&&*name.to_ascii_lowercase());
    if problem.handout.statements.is_empty() {
        add_statements(folder, problem);
        for name in names.iter().filter(|name| is_among(name, &STATEMENT_FOLDERS)) {
            add_statements_in(&folder.join(name), false, problem);
        }
    }
    for name in names.iter().filter(|name| is_among(name, &ATTACHMENT_FOLDERS)) {
        add_attachments(&folder.join(name), problem);
    }
    let secrets = secrets_among_attachments(problem);
    let handout = &mut problem.handout;
    let mut taken = HashSet::new();
    handout.attachments.retain(|file| {
        let is_statement = handout.statements.iter().any(|it| it.file.blob == file.blob);
        !is_statement && !secrets.contains(&file.name) && taken.insert(file.name.clone())
    });
    // The original tends to name no language, and English is the likeliest to be understood.
    handout.statements.sort_by_key(|statement| {
        let language = statement.language.as_deref();
        (language.is_some(), !language.is_some_and(|tag| tag.starts_with("en")), statement.format)
    });
    // The IOI has `en.pdf` both at the top and among the translations.
    handout
        .statements
        .dedup_by_key(|statement| (statement.file.name.clone(), statement.language.clone()));
}

/// Adds the statements that lie directly in a package's folder.
pub(crate) fn add_statements(folder: &Place, problem: &mut Problem) {
    add_statements_in(folder, true, problem);
}

fn add_statements_in(folder: &Place, is_top: bool, problem: &mut Problem) {
    let own_name = problem.name.to_lowercase();
    let in_sio2 = format!("{own_name}zad");
    for name in folder.names() {
        let Some((stem, extension)) = name.rsplit_once('.') else { continue };
        let Some(format) = StatementFormat::of_extension(&extension.to_ascii_lowercase()) else {
            continue;
        };
        let (base, language) = language_tags::split(stem);
        let base = base.to_lowercase();
        let is_statement = match format {
            _ if STATEMENT_STEMS.contains(&&*base) || base == in_sio2 => true,
            // Beside the TeX of a statement, a PDF with the problem's name is one of its figures.
            StatementFormat::Pdf => {
                base.is_empty() || is_top && (base == own_name || stem.to_lowercase() == own_name)
            }
            // TPS keeps the text in index.md. Its index.html is only a viewer.
            StatementFormat::Markdown => base == "index" && folder.name() == "statement",
            StatementFormat::Html => false,
        };
        if is_statement && let Ok(found) = statement(&folder.join(&name), language) {
            let statements = &mut problem.handout.statements;
            // `statement.pdf` is often a link to one of the translations.
            match statements.iter_mut().find(|other| other.file.blob == found.file.blob) {
                Some(same) => same.language = same.language.take().or(found.language),
                None => statements.push(found),
            }
        }
    }
}

/// The statement in `file`, with the pictures that it refers to.
pub(crate) fn statement(file: &Place, language: Option<String>) -> Result<Statement> {
    let Some(format) = StatementFormat::of_extension(&file.extension()) else {
        let error = file.error("a statement must be a PDF, HTML or Markdown file");
        return Err(error.remedy("convert it, or list it in `attachments`"));
    };
    let blob = file.blob()?;
    let assets = match format {
        StatementFormat::Pdf => Vec::new(),
        _ => assets(&file.parent(), &file.text()?),
    };
    Ok(Statement { file: SourceFile { name: file.name(), blob }, format, language, assets })
}

/// The pictures and style sheets in and below `folder` whose paths stand in `text`.
fn assets(folder: &Place, text: &str) -> Vec<SourceFile> {
    let mut found: Vec<SourceFile> = Vec::new();
    for quoted in text.split(['"', '\'', '(', ')', '<', '>', '\n']) {
        // A path in quotes may have spaces, and one in Markdown may be followed by a title.
        for path in quoted.split([' ', '=']).chain([quoted]) {
            let path = path.split(['?', '#']).next().unwrap_or(path);
            let Some((_, extension)) = path.rsplit_once('.') else { continue };
            if !ASSETS.iter().any(|known| known.eq_ignore_ascii_case(extension)) {
                continue;
            }
            let file = folder.join(&*percent_decode_str(path).decode_utf8_lossy());
            if !file.lies_in(folder) {
                continue;
            }
            let name = file.below(folder);
            if found.iter().all(|other| other.name != name)
                && let Ok(blob) = file.blob()
            {
                found.push(SourceFile { name, blob });
            }
        }
    }
    found
}

/// Adds every file in and below `folder`, but for editorials.
pub(crate) fn add_attachments(folder: &Place, problem: &mut Problem) {
    for file in folder.files().unwrap_or_default() {
        if !is_editorial(&file.below(folder)) {
            add_attachment(&file, file.below(folder), problem);
        }
    }
}

pub(crate) fn add_attachment(file: &Place, name: String, problem: &mut Problem) {
    if let Ok(blob) = file.blob() {
        problem.handout.attachments.push(SourceFile { name, blob });
    }
}

/// A source called `solution.cpp` is a template as a rule, so only documents are judged by name.
fn is_editorial(path: &str) -> bool {
    const WORDS: [&str; 7] =
        ["editorial", "tutorial", "analysis", "solution", "solutions", "sol", "soluzione"];
    let path = path.to_ascii_lowercase();
    let extension = path.rsplit('.').next().unwrap_or_default();
    let is_document = StatementFormat::of_extension(extension).is_some()
        || ["tex", "pptx", "docx"].contains(&extension);
    is_document && path.split(|c: char| !c.is_alphabetic()).any(|word| WORDS.contains(&word))
}

/// The names of the attachments that are, or link to, a jury's solution or a secret test's file.
pub(crate) fn secrets_among_attachments(problem: &Problem) -> Vec<String> {
    let attachments = &problem.handout.attachments;
    if attachments.is_empty() {
        return Vec::new();
    }
    let mut secrets: HashSet<&Path> = HashSet::new();
    for solution in &problem.solutions {
        let main = &solution.source.files[0];
        // task-maker keeps the contestants' template among the solutions.
        if !main.name.contains("template") {
            secrets.extend(main.blob.path());
        }
    }
    for test in problem.tests.iter().filter(|test| !test.is_sample) {
        let TestData::Files { input, answer } = &test.data else { continue };
        secrets.extend(answer.as_ref().and_then(Blob::path));
        // Whoever hands in outputs needs the inputs.
        if !problem.takes_output_for(test) {
            secrets.extend(input.path());
        }
    }
    let is_secret = |file: &&SourceFile| file.blob.path().is_some_and(|it| secrets.contains(it));
    attachments.iter().filter(is_secret).map(|file| file.name.clone()).collect()
}

/// The own tests of each subtask that earns nothing and is named as the samples are.
pub(crate) fn samples_by_name(problem: &Problem) -> Vec<usize> {
    let mut samples = Vec::new();
    for subtask in problem.subtasks.iter().filter(|subtask| holds_samples(subtask)) {
        let included = subtask.includes.iter().flat_map(|&other| &problem.subtasks[other].tests);
        let included: HashSet<_> = included.collect();
        samples.extend(subtask.tests.iter().filter(|test| !included.contains(test)));
    }
    samples
}

/// `samples`, `00-examples` or `sample_tests`; but not `counter-examples`.
fn holds_samples(subtask: &Subtask) -> bool {
    let name = subtask.name.to_ascii_lowercase().replace(|c: char| !c.is_alphabetic(), "");
    let name = name.trim_end_matches('s');
    let name = name.strip_suffix("test").unwrap_or(name);
    subtask.points == 0.0 && ["sample", "example", "dummy"].contains(&name)
}

pub(crate) fn mark_samples_by_name(problem: &mut Problem) {
    for test in samples_by_name(problem) {
        problem.tests[test].is_sample = true;
    }
}

/// Marks the tests of subtask 0 as samples, for the formats that keep them there.
pub(crate) fn mark_subtask_zero(problem: &mut Problem) {
    let is_zero = |subtask: &&Subtask| subtask.name == "0" && subtask.points == 0.0;
    for &test in problem.subtasks.iter().filter(is_zero).flat_map(|subtask| &subtask.tests) {
        problem.tests[test].is_sample = true;
    }
}
