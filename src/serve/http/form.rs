//! What a request says: its query, or a body of fields, files or JSON.

use axum::body::{Body, Bytes};
use axum::extract::{FromRequest, Multipart, Query, Request};
use axum::http::request::Parts;
use axum::http::{StatusCode, Uri, header};
use futures_util::StreamExt;
use serde_json::{Map, Value};

use super::reply::{Refusal, Reply};
use crate::problem::Size;
use crate::serve::limits;

#[derive(Clone, Default)]
pub(in crate::serve) struct Form {
    pub fields: Vec<(String, String)>,
    pub files: Vec<Upload>,
    /// The body, if it is a JSON object.
    pub json: Option<Map<String, Value>>,
}

#[derive(Clone)]
pub(in crate::serve) struct Upload {
    /// The name is kept as the client gave it.
    pub name: String,
    pub bytes: Bytes,
}

impl Form {
    /// The field of this name, or nothing.
    pub(in crate::serve) fn get(&self, name: &str) -> &str {
        self.fields.iter().find(|(own, _)| own == name).map_or("", |(_, value)| value)
    }

    pub(in crate::serve) fn of_query(uri: &Uri) -> Reply<Self> {
        let Query(fields) = Query::try_from_uri(uri).map_err(unreadable)?;
        Ok(Self { fields, ..Self::default() })
    }

    /// Fails for a body that says it is too large, which then need not be read.
    pub(in crate::serve) fn check_length(request: &Parts, limit: usize) -> Reply<()> {
        let length = request.headers.get(header::CONTENT_LENGTH);
        match length.and_then(|length| length.to_str().ok()?.parse::<u64>().ok()) {
            Some(length) if length > limit as u64 => Err(over(limit)),
            _ => Ok(()),
        }
    }

    pub(in crate::serve) async fn of_body(request: Parts, body: Body, limit: usize) -> Reply<Self> {
        let late = |_| Refusal::new(StatusCode::REQUEST_TIMEOUT, "the request took too long");
        let bytes = tokio::time::timeout(limits::BODY_TIME, read(body, limit)).await;
        let bytes = bytes.map_err(late)??;
        let kind = request.headers.get(header::CONTENT_TYPE).and_then(|kind| kind.to_str().ok());
        let kind = kind.unwrap_or_default().to_ascii_lowercase();
        if kind.starts_with("multipart/form-data") {
            return Self::of_parts(Request::from_parts(request, bytes.into())).await;
        }
        // `curl -d` calls JSON a form, and no form begins with a brace.
        if kind.starts_with("application/json") || bytes.starts_with(b"{") {
            let json = serde_json::from_slice(&bytes).map_err(unreadable)?;
            return Ok(Self { json: Some(json), ..Self::default() });
        }
        if bytes.is_empty() {
            return Ok(Self::default());
        }
        if bytecount::count(&bytes, b'&') > limits::FIELDS {
            return Err(too_many_fields());
        }
        let request = Request::from_parts(request, bytes.into());
        let axum::Form(fields) =
            axum::Form::from_request(request, &()).await.map_err(unreadable)?;
        Ok(Self { fields, ..Self::default() })
    }

    async fn of_parts(request: Request) -> Reply<Self> {
        let mut parts = Multipart::from_request(request, &()).await.map_err(unreadable)?;
        let mut form = Self::default();
        while let Some(part) = parts.next_field().await.map_err(unreadable)? {
            if form.fields.len() + form.files.len() >= limits::FIELDS {
                return Err(too_many_fields());
            }
            let field = part.name().unwrap_or_default().to_owned();
            let file = part.file_name().map(str::to_owned);
            let bytes = part.bytes().await.map_err(unreadable)?;
            match file {
                // A browser sends this for a chooser that was left empty.
                Some(name) if name.is_empty() && bytes.is_empty() => {}
                Some(name) => form.files.push(Upload { name, bytes }),
                None => form.fields.push((field, String::from_utf8_lossy(&bytes).into_owned())),
            }
        }
        Ok(form)
    }
}

async fn read(body: Body, limit: usize) -> Reply<Bytes> {
    let mut chunks = body.into_data_stream();
    let mut bytes = Vec::new();
    while let Some(chunk) = chunks.next().await {
        let chunk = chunk.map_err(unreadable)?;
        if bytes.len() + chunk.len() > limit {
            return Err(over(limit));
        }
        bytes.extend_from_slice(&chunk);
    }
    Ok(bytes.into())
}

fn over(limit: usize) -> Refusal {
    Refusal::too_large(format!("a request here may have at most {}", Size(limit as u64)))
}

fn too_many_fields() -> Refusal {
    Refusal::too_large(format!("a request may have at most {} files", limits::FILES))
}

fn unreadable(cause: impl std::fmt::Display) -> Refusal {
    Refusal::bad(format!("the request cannot be read: {cause}"))
}
