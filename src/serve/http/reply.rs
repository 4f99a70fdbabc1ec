//! What goes back.

use axum::body::Body;
use axum::http::header::{self, HeaderValue};
use axum::http::{HeaderName, StatusCode};
use axum::response::{IntoResponse, Response};
use percent_encoding::{NON_ALPHANUMERIC, utf8_percent_encode};

use crate::base::error::Error;

pub(in crate::serve) type Reply<T = Response> = Result<T, Refusal>;

/// Why a request is not met, in words for whoever sent it.
#[derive(Debug)]
pub(in crate::serve) struct Refusal {
    pub status: StatusCode,
    pub message: String,
    /// What went wrong on the server. It may name files, so it is for the jury alone.
    pub fault: Option<Box<Error>>,
}

impl Refusal {
    pub(in crate::serve) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, message: message.into(), fault: None }
    }

    pub(in crate::serve) fn bad(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    pub(in crate::serve) fn forbidden(message: impl Into<String>) -> Self {
        Self::new(StatusCode::FORBIDDEN, message)
    }

    pub(in crate::serve) fn too_many(message: impl Into<String>) -> Self {
        Self::new(StatusCode::TOO_MANY_REQUESTS, message)
    }

    pub(in crate::serve) fn too_large(message: impl Into<String>) -> Self {
        Self::new(StatusCode::PAYLOAD_TOO_LARGE, message)
    }

    /// Also for what is there but is somebody else's.
    pub(in crate::serve) fn not_found() -> Self {
        Self::new(StatusCode::NOT_FOUND, "there is nothing at this address")
    }

    pub(in crate::serve) fn not_saved() -> Self {
        let message = "the server could not save this, so it does not count; tell the jury";
        Self::new(StatusCode::INSUFFICIENT_STORAGE, message)
    }
}

impl From<Error> for Refusal {
    fn from(fault: Error) -> Self {
        let message = "the server could not do this; the jury's page says why";
        Self { fault: Some(fault.into()), ..Self::new(StatusCode::INTERNAL_SERVER_ERROR, message) }
    }
}

pub(in crate::serve) fn typed(media_type: &'static str, body: impl Into<Body>) -> Response {
    ([(header::CONTENT_TYPE, media_type)], body.into()).into_response()
}

pub(in crate::serve) fn html(page: String) -> Response {
    typed("text/html; charset=utf-8", page)
}

pub(in crate::serve) fn json(text: impl Into<Body>) -> Response {
    typed("application/json", text)
}

/// Sends the browser on to a path of this server.
pub(in crate::serve) fn redirect(path: &str) -> Response {
    (StatusCode::SEE_OTHER, [(header::LOCATION, path)]).into_response()
}

/// A file that the browser saves and never shows.
pub(in crate::serve) fn download(name: &str, body: impl Into<Body>) -> Response {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "._-".contains(c);
    let plain: String = name.chars().map(|c| if is_plain(c) { c } else { '_' }).collect();
    let encoded = utf8_percent_encode(name, NON_ALPHANUMERIC);
    let disposition = format!("attachment; filename=\"{plain}\"; filename*=UTF-8''{encoded}");
    let kind = if name.ends_with(".zip") { "application/zip" } else { "application/octet-stream" };
    ([(header::CONTENT_DISPOSITION, disposition)], typed(kind, body)).into_response()
}

/// Adds the headers that every reply has, unless it has chosen its own.
pub(in crate::serve) fn guard(mut response: Response) -> Response {
    const GUARDS: [(HeaderName, &str); 4] = [
        (
            header::CONTENT_SECURITY_POLICY,
            "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; \
             connect-src 'self'; frame-src 'self'; form-action 'self'; frame-ancestors 'none'; \
             base-uri 'none'",
        ),
        (header::X_CONTENT_TYPE_OPTIONS, "nosniff"),
        (header::CACHE_CONTROL, "no-store"),
        // With `no-referrer`, browsers would send `Origin: null` with a form.
        (header::REFERRER_POLICY, "same-origin"),
    ];
    for (name, value) in GUARDS {
        response.headers_mut().entry(name).or_insert(HeaderValue::from_static(value));
    }
    response
}
