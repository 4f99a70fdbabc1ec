//! A problem's page, and the form on it.

use std::io::Read;

use minijinja::{Value, context};

use super::frame::{page, sentence};
use super::handout::{self, INPUTS, Sample};
use super::home::{limits, title};
use super::markdown;
use super::submissions::line;
use super::templates::{markup, segment};
use crate::base::error::{Context, Result};
use crate::base::text::{decode, escape};
use crate::contest::{Admission, Score};
use crate::problem::{Blob, Problem, Statement, StatementFormat, Task};
use crate::serve::http::{Refusal, Reply, redirect};
use crate::serve::live::Sending;
use crate::serve::record::{Bundle, NamedBytes};
use crate::serve::visit::Visit;

/// How much of a sample stands on the page.
const SAMPLE_BYTES: u64 = 2048;

/// In the list of languages, it precedes the name of the output file that pasted text is.
const OUTPUT: &str = "output:";

pub(in crate::serve) fn problem(visit: &Visit) -> Reply {
    let state = &visit.state;
    let index = state.problem(visit.parameter("problem")).ok_or_else(Refusal::not_found)?;
    let (outline, problem) = (&state.contest.problems[index], state.problems.get(index));
    let address = format!("/problems/{}", segment(&problem.name));
    let statements = &problem.handout.statements;
    let asked = visit.form.get("statement").parse().ok();
    let number = asked.filter(|it| (1..=statements.len()).contains(it)).unwrap_or(1);
    let statement =
        statements.get(number - 1).map(|it| statement(visit, index, it, number, &address));
    let subtask = |(name, points): &(String, f64)| {
        (*points > 0.0)
            .then(|| context! { name => escape(name), points => Score::of([*points]).to_string() })
    };
    let attachment = |name: &String| context! { name => escape(name), path => path(name) };
    let contestant = visit.contestant();
    let sent = state.contest.attempts.iter().rev();
    let sent = sent.filter(|it| Some(it.contestant) == contestant && it.problem == index);
    let content = context! {
        problem => problem.name.clone(),
        title => title(outline),
        facts => [limits(problem)].into_iter().chain(streams(problem)).collect::<Vec<_>>(),
        address,
        statement => statement.transpose()?,
        editions => statements.iter().map(edition).collect::<Vec<_>>(),
        number,
        subtasks => outline.subtasks.iter().filter_map(subtask).collect::<Vec<_>>(),
        samples => handout::samples(problem).map(sample).collect::<Result<Vec<_>>>()?,
        attachments => problem.handout.attachments.iter().map(|it| attachment(&it.name)).collect::<Vec<_>>(),
        inputs => problem.takes_outputs().then_some(INPUTS),
        form => contestant.map(|contestant| form(visit, contestant, index)),
        submissions => sent.take(10).map(|attempt| line(visit, attempt)).collect::<Vec<_>>(),
    };
    page(visit, "problem.html", content)
}

fn path(name: &str) -> String {
    name.split('/').map(segment).collect::<Vec<_>>().join("/")
}

fn streams(problem: &Problem) -> Vec<String> {
    match &problem.task {
        Task::Batch(files) => {
            let input = files.input.iter().map(|name| format!("read {}", escape(name)));
            input.chain(files.output.iter().map(|name| format!("write {}", escape(name)))).collect()
        }
        Task::OutputOnly { .. } => Vec::new(),
        other => vec![other.kind().into()],
    }
}

fn edition(statement: &Statement) -> String {
    let format = match statement.format {
        StatementFormat::Pdf => "PDF",
        StatementFormat::Html => "HTML",
        StatementFormat::Markdown => "text",
    };
    statement.language.as_ref().map_or(format.into(), |tag| format!("{}, {format}", escape(tag)))
}

fn statement(
    visit: &Visit,
    problem: usize,
    statement: &Statement,
    number: usize,
    address: &str,
) -> Result<Value> {
    let folder = format!("{address}/statement/{number}/");
    let file = format!("{folder}{}", segment(&statement.file.name));
    Ok(match statement.format {
        StatementFormat::Pdf => context! { pdf => file },
        StatementFormat::Html => context! { frame => file },
        StatementFormat::Markdown => {
            let render = || Ok(markdown::to_html(&decode(&statement.file.blob.read()?), &folder));
            let rendered = visit.state.problems.each[problem].statements.entry(number);
            let html = rendered.get_or_init(render).as_ref().map_err(Clone::clone)?;
            context! { html => markup(html), language => statement.language.clone() }
        }
    })
}

fn sample(sample: Sample) -> Result<Value> {
    let beginning = |blob: &Blob| -> Result<Value> {
        let mut bytes = Vec::new();
        blob.open()?.take(SAMPLE_BYTES + 1).read_to_end(&mut bytes).cannot("read a sample")?;
        let is_cut = bytes.len() as u64 > SAMPLE_BYTES;
        Ok(context! { text => String::from_utf8_lossy(&bytes).trim_end().to_owned(), is_cut })
    };
    let answer = sample.answer.map(beginning).transpose()?;
    Ok(context! { number => sample.number, input => beginning(sample.input)?, answer })
}

fn form(visit: &Visit, contestant: usize, index: usize) -> Value {
    let state = &visit.state;
    let problem = state.problems.get(index);
    let factor = match state.admit(contestant, index, state.clock.elapsed_at(visit.now)) {
        Err(refusal) => return context! { closed => sentence(&refusal.message) },
        Ok(Admission::Late(factor)) => Some(factor),
        Ok(_) => None,
    };
    let languages = state.problems.each[index].languages();
    let languages = languages.filter(|_| !problem.task.is_output_only());
    let languages =
        languages.map(|it| context! { value => it.name.clone(), title => escape(&it.title) });
    let tests = problem.tests.iter().filter(|test| problem.takes_output_for(test));
    let outputs = tests.map(|test| test.usual_output_name());
    let outputs =
        outputs.map(|name| context! { value => format!("{OUTPUT}{name}"), title => escape(name) });
    context! { factor, languages => languages.collect::<Vec<_>>(), outputs => outputs.collect::<Vec<_>>() }
}

pub(in crate::serve) fn submit(visit: &Visit) -> Reply {
    let form = &visit.form;
    let mut language = form.get("language");
    let mut files = Bundle::of_uploads(&form.files);
    // A browser sends every line end of a text as CRLF.
    let pasted = form.get("source").replace("\r\n", "\n");
    let output = language.strip_prefix(OUTPUT);
    if !pasted.trim().is_empty() {
        if !files.0.is_empty() {
            return Err(Refusal::bad("there are both files and pasted text; send one of them"));
        } else if language.is_empty() {
            return Err(Refusal::bad("choose the language of the pasted text"));
        }
        let name = output.unwrap_or("pasted").to_owned();
        files.0.push(NamedBytes { name, bytes: pasted.into() });
    }
    if output.is_some() {
        language = "";
    }
    let row = visit.live.submit(Sending {
        contestant: visit.viewer.contestant().unwrap_or_default(),
        problem: form.get("problem"),
        language,
        entry_point: form.get("entry_point"),
        files,
        received: visit.now,
    })?;
    match visit.live.state().submission(&row.id, &visit.viewer) {
        Some(_) => Ok(redirect(&format!("/submissions/{}", row.id))),
        // A page that is not found would make them send it again.
        None => Ok(redirect("/submissions?saved=yes")),
    }
}
