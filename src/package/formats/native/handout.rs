//! `statement`, `attachments` and `samples`.

use super::document::Document;
use super::programs;
use super::schema::{ProblemEntry, StatementEntry};
use super::subtasks::Catalogue;
use crate::base::error::Result;
use crate::base::shapes::Either;
use crate::package::common::{handout, language_tags, sources};
use crate::problem::Problem;

/// The tests and solutions of `problem` must have been read.
pub(super) fn read(document: &Document, entry: &ProblemEntry, problem: &mut Problem) -> Result<()> {
    match &entry.samples {
        Some(names) => {
            let samples = Catalogue::new(&problem.tests).select(document, names)?;
            for test in &mut problem.tests {
                test.is_sample = false;
            }
            for test in samples {
                problem.tests[test].is_sample = true;
            }
        }
        None if entry.package.is_none() => handout::mark_samples_by_name(problem),
        None => {}
    }
    if let Some(statements) = &entry.statement {
        problem.handout.statements.clear();
        for statement in &statements.get_ref().0 {
            let (path, language) = match statement {
                Either::Plain(path) => (path, None),
                Either::Table(StatementEntry { file, language }) => (file, language.clone()),
            };
            let file = document.place.parent().join(path);
            if !file.is_file() {
                let error = document.error(statements, format!("there is no file `{path}`"));
                return Err(error.remedy("give the statement's path from the manifest's folder"));
            }
            let language = language.or_else(|| language_tags::split(&file.stem()).1);
            problem.handout.statements.push(handout::statement(&file, language)?);
        }
    }
    if let Some(paths) = &entry.attachments {
        problem.handout.attachments.clear();
        for place in programs::places(document, paths)? {
            problem.handout.attachments.extend(sources::files(&place)?);
        }
        let mut names: Vec<_> = problem.handout.attachments.iter().map(|it| &it.name).collect();
        names.sort();
        if let Some(twins) = names.windows(2).find(|pair| pair[0] == pair[1]) {
            let error = document.error(paths, format!("two attachments are named {}", twins[0]));
            return Err(error.remedy("rename one, or name the folder above them"));
        }
        if let Some(name) = handout::secrets_among_attachments(problem).first() {
            let cause =
                format!("the attachment {name} is a jury solution or part of a secret test");
            let remedy = "leave it out, list the test in `samples`, or attach a copy";
            return Err(document.error(paths, cause).remedy(remedy));
        }
    }
    Ok(())
}
