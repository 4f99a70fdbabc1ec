//! Headless Chromium, driven over WebDriver on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::time::Duration;

use serde_json::{Value, json};

use crate::process::{Running, wait_until};
use crate::support::{Desk, have};

pub struct Browser {
    port: u16,
    session: String,
    _driver: Running,
}

impl Browser {
    pub fn start(desk: &Desk, scripts: bool) -> Option<Self> {
        if !have("chromium") || !have("chromedriver") {
            return None;
        }
        let mut driver = desk.program("chromedriver");
        driver.arg("--port=0");
        let driver = Running::start(driver);
        let port = || {
            let said = driver.desk.read("stdout");
            said.split_once("successfully on port ")?.1.split_once('.')?.0.parse().ok()
        };
        wait_until(|| port().is_some());
        let port = port();
        let mut browser = Self { port: port.unwrap(), session: String::new(), _driver: driver };
        let quiet = "--headless --disable-gpu --disable-quic --no-first-run --disable-sync \
                     --disable-background-networking --disable-component-update";
        let mut args: Vec<_> = quiet.split(' ').map(str::to_owned).collect();
        args.push(format!("--user-data-dir={}", desk.path("profile").display()));
        args.extend(rustix::process::geteuid().is_root().then(|| "--no-sandbox".into()));
        let prefs = json!({"profile.managed_default_content_settings.javascript": if scripts { 1 } else { 2 }});
        let options = json!({"goog:chromeOptions": {"args": args, "prefs": prefs}, "goog:loggingPrefs": {"browser": "ALL"}});
        let session = browser.post("", json!({"capabilities": {"alwaysMatch": options}}));
        browser.session = format!("/{}", session["sessionId"].as_str().unwrap());
        Some(browser)
    }

    pub fn request(&self, method: &str, path: &str, body: &str) -> std::io::Result<Value> {
        let mut stream = TcpStream::connect(("127.0.0.1", self.port))?;
        stream.set_read_timeout(Some(Duration::from_secs(120)))?;
        let (session, length) = (&self.session, body.len());
        let head = format!(
            "{method} /session{session}{path} HTTP/1.1\r\nHost: localhost\r\nContent-Length: {length}\r\n\r\n"
        );
        stream.write_all((head + body).as_bytes())?;
        let mut reply = BufReader::new(stream);
        reply.by_ref().lines().map_while(Result::ok).find(String::is_empty);
        let mut values = serde_json::Deserializer::from_reader(reply).into_iter::<Value>();
        Ok(values.next().ok_or(std::io::ErrorKind::UnexpectedEof)??["value"].take())
    }

    #[track_caller]
    pub fn post(&self, path: &str, body: Value) -> Value {
        let value = self.request("POST", path, &body.to_string()).unwrap();
        assert!(value.get("error").is_none(), "{path} {body}: {value}");
        value
    }

    pub fn devtools(&self, command: &str, params: Value) {
        self.post("/goog/cdp/execute", json!({"cmd": command, "params": params}));
    }

    pub fn eval(&self, expression: &str) -> Value {
        self.post("/execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// Clicks the element, or types into it.
    pub fn act(&self, selector: &str, action: &str, text: &str) {
        let found = self.post("/element", json!({"using": "css selector", "value": selector}));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{id}/{action}"), json!({"text": text}));
    }

    pub fn click(&self, selector: &str) {
        self.act(selector, "click", "");
    }

    /// The text of the matching elements that can be seen.
    pub fn visible(&self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({selector:?})]");
        let texts = self.eval(&format!(
            "{all}.filter(one => one.checkVisibility()).map(one => one.textContent)"
        ));
        serde_json::from_value(texts).unwrap()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.request("DELETE", "", "");
    }
}
