//! A browser without scripts, and a client of the API.

use std::cell::RefCell;

use serde_json::Value;
use ureq::http::{HeaderMap, Request};

pub const API: &str = "/api/contests/contest";

pub struct Client {
    url: String,
    agent: ureq::Agent,
    pub cookie: RefCell<String>,
    /// The value of `Authorization`.
    pub basic: Option<String>,
}

#[derive(Debug)]
pub struct Reply {
    pub status: u16,
    pub headers: HeaderMap,
    pub bytes: Vec<u8>,
    pub text: String,
}

impl Client {
    pub fn new(url: &str) -> Self {
        let config = ureq::Agent::config_builder().http_status_as_error(false).max_redirects(0);
        let config = config.proxy(None).timeout_global(Some(std::time::Duration::from_secs(180)));
        Self {
            url: url.into(),
            agent: config.build().into(),
            cookie: RefCell::default(),
            basic: None,
        }
    }

    pub fn with_basic(self, name: &str, password: &str) -> Self {
        let encoded = data_encoding::BASE64.encode(format!("{name}:{password}").as_bytes());
        Self { basic: Some(format!("Basic {encoded}")), ..self }
    }

    pub fn try_send(
        &self,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> Result<Reply, ureq::Error> {
        let mut request = Request::builder().method(method).uri(format!("{}{path}", self.url));
        request = request.header("cookie", &*self.cookie.borrow());
        for (name, value) in
            self.basic.iter().map(|it| ("authorization", &**it)).chain(headers.iter().copied())
        {
            request = request.header(name, value);
        }
        let (head, mut body) = match method {
            "GET" => self.agent.run(request.body(())?)?.into_parts(),
            _ => self.agent.run(request.body(body)?)?.into_parts(),
        };
        if let Some(cookie) = head.headers.get("set-cookie") {
            self.cookie.replace(cookie.to_str().unwrap().split(';').next().unwrap().into());
        }
        let bytes = body.read_to_vec()?;
        // The templates write a slash as an entity.
        let text = String::from_utf8_lossy(&bytes).replace("&#x2f;", "/");
        Ok(Reply { status: head.status.as_u16(), headers: head.headers, bytes, text })
    }

    pub fn send(&self, method: &str, path: &str, headers: &[(&str, &str)], body: &[u8]) -> Reply {
        self.try_send(method, path, headers, body).unwrap()
    }

    pub fn get(&self, path: &str) -> Reply {
        self.send("GET", path, &[], b"")
    }

    /// An endpoint of the contest.
    #[track_caller]
    pub fn api(&self, endpoint: &str) -> Value {
        self.get(&format!("{API}/{endpoint}")).is(200).json()
    }

    pub fn post_json(&self, endpoint: &str, body: Value) -> Reply {
        let kind = [("content-type", "application/json")];
        self.send("POST", &format!("{API}/{endpoint}"), &kind, body.to_string().as_bytes())
    }

    pub fn token(&self) -> String {
        let page = self.get("/login").text;
        page.split("name=\"token\" value=\"").nth(1).unwrap().split('"').next().unwrap().into()
    }

    /// A form, with the token that its page would have.
    pub fn post(&self, path: &str, fields: &[(&str, &str)]) -> Reply {
        self.upload(path, fields, &[])
    }

    pub fn upload(&self, path: &str, fields: &[(&str, &str)], files: &[(&str, &[u8])]) -> Reply {
        let token = self.token();
        self.try_upload(path, &[fields, &[("token", &token)]].concat(), files).unwrap()
    }

    /// The files go as DOMjudge's client sends them.
    pub fn try_upload(
        &self,
        path: &str,
        fields: &[(&str, &str)],
        files: &[(&str, &[u8])],
    ) -> Result<Reply, ureq::Error> {
        let fields =
            fields.iter().map(|(name, value)| (format!("name=\"{name}\""), value.as_bytes()));
        let files = files
            .iter()
            .map(|(name, bytes)| (format!("name=\"code[]\"; filename=\"{name}\""), *bytes));
        let mut body = Vec::new();
        for (about, bytes) in fields.chain(files) {
            body.extend(
                format!("--BOUNDARY\r\nContent-Disposition: form-data; {about}\r\n\r\n").bytes(),
            );
            body.extend(bytes.iter().chain(b"\r\n"));
        }
        body.extend(b"--BOUNDARY--\r\n");
        self.try_send(
            "POST",
            path,
            &[("content-type", "multipart/form-data; boundary=BOUNDARY")],
            &body,
        )
    }

    pub fn log_in(&self, name: &str, password: &str) -> Reply {
        self.post("/login", &[("name", name), ("password", password)])
    }

    /// Sends a source in C for `sum` through the API.
    pub fn try_submit(&self, source: &str) -> Result<Reply, ureq::Error> {
        let fields = [("problem", "sum"), ("language", "c")];
        self.try_upload(&format!("{API}/submissions"), &fields, &[("sum.c", source.as_bytes())])
    }

    /// The same, for one that is taken. Gives its id.
    #[track_caller]
    pub fn submit(&self, source: &str) -> String {
        self.try_submit(source).unwrap().is(201).json()["id"].as_str().unwrap().into()
    }
}

impl Reply {
    #[track_caller]
    pub fn is(&self, status: u16) -> &Self {
        assert_eq!(self.status, status, "{}", self.text);
        self
    }

    #[track_caller]
    pub fn has(&self, text: &str) -> &Self {
        assert!(self.text.contains(text), "no {text:?} in:\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn lacks(&self, text: &str) -> &Self {
        assert!(!self.text.contains(text), "{text:?} in:\n{}", self.text);
        self
    }

    #[track_caller]
    pub fn json(&self) -> Value {
        serde_json::from_str(&self.text).unwrap_or_else(|error| panic!("{error}: {}", self.text))
    }

    pub fn header(&self, name: &str) -> &str {
        self.headers.get(name).map_or("", |value| value.to_str().unwrap())
    }
}
