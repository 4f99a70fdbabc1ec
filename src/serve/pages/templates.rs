//! The templates, the style sheet and the script, all embedded in the binary.

use std::sync::LazyLock;

use axum::http::{HeaderValue, header};
use minijinja::{Environment, Value};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};

use crate::base::error::{Error, Result};
use crate::cache::Digest;
use crate::report::scoreboard::html;
use crate::serve::http::{Refusal, Reply, typed};
use crate::serve::visit::Visit;

/// How many rows a page of the board or of the submissions has.
pub(super) const PAGE: usize = 100;

macro_rules! embedded {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("templates/", $name)))),*] };
}

static TEMPLATES: LazyLock<Environment> = LazyLock::new(|| {
    let mut templates = html::templates();
    for (name, text) in embedded![
        "decisions.html",
        "frame.html",
        "home.html",
        "login.html",
        "overview.html",
        "parts.html",
        "problem.html",
        "questions.html",
        "refusal.html",
        "standings.html",
        "submission.html",
        "submissions.html"
    ] {
        templates.add_template(name, text).expect("the templates are well formed");
    }
    templates.add_filter("segment", |text: &str| segment(text));
    let edition = Digest::of_value(&(&*STYLE, SCRIPT));
    templates.add_global("edition", format!("{edition:.8}"));
    templates
});

static STYLE: LazyLock<String> = LazyLock::new(|| {
    // A board is made once for all, so a row is marked as the viewer's own from outside.
    let own =
        (1..=PAGE).map(|row| format!("[data-own=\"{row}\"] #board tbody tr:nth-child({row})"));
    let own = own.collect::<Vec<_>>().join(",");
    format!("{}{}{own}{{--own:var(--accent)}}", html::style_sheet(), include_str!("serve.css"))
});

const SCRIPT: &str = include_str!("serve.js");
const ICON: &str = include_str!("icon.svg");

pub(super) fn render(template: &str, context: Value) -> Result<String> {
    let rendered = TEMPLATES.get_template(template).and_then(|it| it.render(context));
    rendered.map_err(|cause| Error::new(format!("cannot render {template}: {cause}")))
}

pub(in crate::serve) fn asset(visit: &Visit) -> Reply {
    let mut response = match visit.parameter("name") {
        "style.css" => typed("text/css; charset=utf-8", STYLE.as_str()),
        "script.js" => typed("text/javascript; charset=utf-8", SCRIPT),
        "icon.svg" => typed("image/svg+xml", ICON),
        _ => return Err(Refusal::not_found()),
    };
    // Pages name them with their edition.
    response.headers_mut().insert(header::CACHE_CONTROL, HeaderValue::from_static("max-age=86400"));
    Ok(response)
}

/// `text` as one part of a path, or as a value in a query.
pub(super) fn segment(text: &str) -> String {
    const RESERVED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'-').remove(b'_').remove(b'.');
    utf8_percent_encode(text, RESERVED).to_string()
}

/// Markup that was made by a template, or from escaped parts.
pub(super) fn markup(html: &str) -> Value {
    Value::from_safe_string(html.to_owned())
}

/// The page of `rows` rows that the query asks for, from 1, and how many there are.
pub(super) fn page_of(visit: &Visit, rows: usize) -> (usize, usize) {
    let pages = rows.div_ceil(PAGE).max(1);
    (visit.form.get("page").parse().unwrap_or(1).clamp(1, pages), pages)
}
