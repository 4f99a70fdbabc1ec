//! Logging in and out.

use axum::response::Response;
use minijinja::context;

use super::frame::page;
use crate::serve::http::{Reply, redirect};
use crate::serve::visit::Visit;

pub(in crate::serve) fn login_form(visit: &Visit) -> Reply {
    let next = visit.form.get("next");
    page(visit, "login.html", context! { next, message => "", typed_name => "" })
}

pub(in crate::serve) fn after_login(visit: &Visit, is_jury: bool) -> Response {
    let next = visit.form.get("next");
    // Browsers take `//host` and `/\host` for other sites.
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "/-_.%".contains(c);
    let is_here = next.starts_with('/') && !next.starts_with("//") && next.chars().all(is_plain);
    match is_here && next != "/logout" {
        true => redirect(next),
        false => redirect(if is_jury { "/jury" } else { "/" }),
    }
}

pub(in crate::serve) fn log_out(visit: &Visit) -> Reply {
    visit.auth.end_session(&visit.cookie);
    Ok(redirect("/"))
}
