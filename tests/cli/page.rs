//! The HTML scoreboard in headless Chromium, driven over WebDriver on loopback.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::process::Stdio;
use std::time::Duration;

use serde_json::{Value, json};

use crate::contest::Running;
use crate::scoreboard::edit;
use crate::scoreboard::hand_back::with_13_problems;
use crate::store::with_format_1;
use crate::support::{Desk, have};

struct Browser {
    port: u16,
    session: String,
    _driver: Running,
}

impl Browser {
    fn start(desk: &Desk, scripts: bool) -> Option<Self> {
        if !have("chromium") || !have("chromedriver") {
            return None;
        }
        let mut driver = desk.program("chromedriver");
        let mut driver = Running(
            driver.arg("--port=0").stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap(),
        );
        let port = BufReader::new(driver.0.stdout.as_mut().unwrap()).lines().find_map(|line| {
            line.unwrap().split_once("successfully on port ")?.1.trim_end_matches('.').parse().ok()
        });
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

    fn request(&self, method: &str, path: &str, body: &str) -> std::io::Result<Value> {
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
    fn post(&self, path: &str, body: Value) -> Value {
        let value = self.request("POST", path, &body.to_string()).unwrap();
        assert!(value.get("error").is_none(), "{path} {body}: {value}");
        value
    }

    fn open(&self, desk: &Desk, flags: &str) {
        desk.gavel(&format!("scoreboard -o board.html {flags}")).exits(0);
        self.post("/url", json!({"url": format!("file://{}", desk.path("board.html").display())}));
    }

    fn devtools(&self, command: &str, params: Value) {
        self.post("/goog/cdp/execute", json!({"cmd": command, "params": params}));
    }

    fn eval(&self, expression: &str) -> Value {
        self.post("/execute/sync", json!({"script": format!("return {expression}"), "args": []}))
    }

    /// Clicks the element, or types into it.
    fn act(&self, selector: &str, action: &str, text: &str) {
        let found = self.post("/element", json!({"using": "css selector", "value": selector}));
        let id = found.as_object().unwrap().values().next().unwrap().as_str().unwrap();
        self.post(&format!("/element/{id}/{action}"), json!({"text": text}));
    }

    fn click(&self, selector: &str) {
        self.act(selector, "click", "");
    }

    /// The text of the matching elements that can be seen.
    fn visible(&self, selector: &str) -> Vec<String> {
        let all = format!("[...document.querySelectorAll({selector:?})]");
        let texts = self.eval(&format!(
            "{all}.filter(one => one.checkVisibility()).map(one => one.textContent)"
        ));
        serde_json::from_value(texts).unwrap()
    }

    fn names(&self) -> Vec<String> {
        self.visible("#board tbody th > :first-child")
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        let _ = self.request("DELETE", "", "");
    }
}

const CROWD: &str = "WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 145)
                     INSERT INTO contestants SELECT 'x' || i, 'Zoë ' || i, 'West' FROM n";

#[test]
fn the_page_sorts_searches_filters_and_fits_any_screen() {
    let desk = with_format_1();
    let Some(browser) = Browser::start(&desk, true) else { return };
    let markup = "</script><img src=x onerror=alert(1)>";
    edit(
        &desk,
        &format!(
            "UPDATE contestants SET name = '{markup}', group_name = '\">{markup}' WHERE id = 'ed'"
        ),
    );
    edit(&desk, &format!("UPDATE test_results SET message = '{markup}' WHERE verdict = 'WA'"));
    browser.open(&desk, "--details");
    assert_eq!(browser.names(), ["Ada", "博文", "Cy", markup, "Di"]);

    let by_sum = "#board thead th:nth-child(4) button";
    browser.click(by_sum);
    browser.click(by_sum);
    assert_eq!(browser.names(), ["Di", markup, "Cy", "博文", "Ada"]);
    browser.click("option[value=North]");
    browser.post("/refresh", json!({}));
    assert_eq!(browser.names(), ["Cy", "Ada"]);
    browser.act("#search", "value", "CY");
    assert_eq!(
        (browser.names(), browser.visible("#shown")),
        (vec!["Cy".into()], vec!["1 of 5".into()])
    );
    browser.click("#points");
    assert_eq!(browser.visible("#board td small"), ["40 0"]);

    browser.click("#board tbody button");
    assert_eq!(browser.visible("#card .meters tr"), ["small40 / 40", "large0 / 60"]);
    browser.click("#card summary");
    assert_eq!(browser.visible("#card .WA ~ td:last-child"), [markup]);
    assert_eq!(browser.eval("document.images.length"), 0);

    edit(&desk, CROWD);
    browser.open(&desk, "--rule icpc");
    assert_eq!(browser.visible("#board .first"), ["302 tries"]);
    assert_eq!(browser.names().len(), 100);
    browser.click("#more");
    assert_eq!(browser.names().len(), 150);
    browser.act("#search", "value", "zoe 145");
    assert_eq!(browser.names(), ["Zoë 145"]);

    let paper = |scheme| {
        browser.devtools(
            "Emulation.setEmulatedMedia",
            json!({"features": [{"name": "prefers-color-scheme", "value": scheme}]}),
        );
        browser.eval("getComputedStyle(document.body).backgroundColor")
    };
    let [light, dark] = ["light", "dark"].map(paper);
    browser.click("#theme");
    assert!(light != dark && paper("dark") == light);
    browser.devtools(
        "Emulation.setDeviceMetricsOverride",
        json!({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": true}),
    );
    assert_eq!(browser.eval("document.documentElement.scrollWidth"), 360);
    assert_eq!(browser.post("/se/log", json!({"type": "browser"})), json!([]));
}

#[test]
fn thirteen_problems_leave_room_for_names_and_marks() {
    let desk = with_13_problems();
    desk.write(
        "s/decisions.csv",
        "contestant,problem,action,value,reason\nb,,unofficial,,private\n",
    );
    desk.gavel("contest s").exits(0);
    let Some(browser) = Browser::start(&desk, true) else { return };
    browser.open(&desk, "--medals 1,0,0");
    assert_eq!(browser.visible("#board em"), ["gold", "first in group", "unofficial"]);
    assert_eq!(browser.visible("#board td:first-child"), ["1", "-"]);
    assert!(!desk.read("board.html").contains("private"));
    for width in [360, 900, 1280] {
        let screen =
            json!({"width": width, "height": 700, "deviceScaleFactor": 1, "mobile": false});
        browser.devtools("Emulation.setDeviceMetricsOverride", screen);
        let right = browser
            .eval("document.querySelector('#board td:last-child').getBoundingClientRect().right");
        let name = "document.querySelector('#board tbody button')";
        let lines =
            format!("{name}.offsetHeight / parseFloat(getComputedStyle({name}).lineHeight)");
        assert!(right.as_f64().unwrap() <= width.into(), "{width}: {right}");
        assert!(browser.eval(&lines).as_f64().unwrap() < 2.5, "{width}");
    }
}

#[test]
fn without_scripts_every_row_and_chart_is_there() {
    let desk = with_format_1();
    let Some(browser) = Browser::start(&desk, false) else { return };
    edit(&desk, CROWD);
    browser.open(&desk, "--details");
    assert_eq!((browser.names().len(), browser.visible("#search").len()), (150, 0));
    assert_eq!(browser.visible("#board td small"), ["40 60", "40 60", "40 0"]);
    assert_eq!(browser.visible("#distribution b").join(","), "147,,,,1,,,,,,2");
    assert_eq!(browser.visible("#rates td:last-child"), ["2% (3)", "1% (2)"]);
    assert_eq!(
        browser.eval("document.querySelector('.line1').getAttribute('d')"),
        "M0 100H13.33V60H40V0H100"
    );
    assert_eq!(browser.visible("summary").len(), 6);
}
