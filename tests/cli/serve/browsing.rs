//! A contest played through in Chromium.

use serde_json::json;

use super::rig::{Server, contest, held};
use crate::browser::Browser;
use crate::process::until;
use crate::support::{Desk, SUM_32_BIT};

/// Each has its own profile, and so its own cookies.
struct Person {
    browser: Browser,
    url: String,
    _profile: Desk,
}

impl Person {
    fn logged_in(server: &Server, name: &str, scripts: bool) -> Option<Self> {
        let profile = Desk::new();
        let browser = Browser::start(&profile, scripts)?;
        let person = Self { browser, url: server.url.clone(), _profile: profile };
        person.visit("/login");
        // By keyboard alone: Tab, and then Enter.
        person.browser.act("[name=name]", "value", &format!("{name}\u{e004}pass-{name}\u{e007}"));
        person.sees("#top", "Log out");
        Some(person)
    }

    fn visit(&self, path: &str) {
        self.browser.post("/url", json!({"url": format!("{}{path}", self.url)}));
    }

    /// Empty while a page is being loaded.
    fn text(&self, selector: &str) -> String {
        let script = format!("return document.querySelector({selector:?}).innerText");
        let body = json!({"script": script, "args": []}).to_string();
        self.browser
            .request("POST", "/execute/sync", &body)
            .unwrap()
            .as_str()
            .unwrap_or_default()
            .into()
    }

    #[track_caller]
    fn sees(&self, selector: &str, text: &str) {
        until(
            || self.text(selector).contains(text),
            || format!("{text:?} in {}", self.text("body")),
        );
    }
}

#[test]
fn a_contest_is_played_from_the_login_to_the_thaw() {
    let desk = contest("");
    let server = Server::start(&desk);
    let Some(ada) = Person::logged_in(&server, "ada", true) else { return };
    // The jury does without scripts.
    let jury = Person::logged_in(&server, "jo", false).unwrap();
    let phone = json!({"width": 360, "height": 700, "deviceScaleFactor": 1, "mobile": true});
    ada.browser.devtools("Emulation.setDeviceMetricsOverride", phone);
    let fits = || assert_eq!(ada.browser.eval("document.documentElement.scrollWidth"), 360);

    ada.browser.click(".rows a");
    ada.sees(".statement", "Print the sum.");
    fits();
    ada.browser.act("[name=source]", "value", SUM_32_BIT);
    ada.browser.click("option[value=c]");
    ada.browser.click("#submit button");
    ada.sees("#verdict", "40 / 100");
    fits();

    ada.browser.click("#news");
    ada.sees("h1", "Questions");
    ada.browser.act("#ask textarea", "value", "Are the numbers <large>?");
    ada.browser.click("#ask button");
    ada.sees("#threads", "no answer yet");
    ada.browser.act("#ask textarea", "value", "half a thought");
    jury.visit("/questions");
    jury.sees("#threads", "Are the numbers <large>?");
    jury.browser.act("#answer-1 textarea", "value", "Very.");
    jury.browser.click("#answer-1 .primary");
    ada.sees("#threads", "Very.");
    assert_eq!(ada.browser.eval("document.querySelector('#ask textarea').value"), "half a thought");

    jury.visit("/jury");
    jury.browser.click("#frozen");
    jury.sees("#thawed", "Thaw");
    desk.write("better.c", held(&desk, "gate"));
    ada.visit("/problems/sum");
    ada.browser.act("[name=files]", "value", desk.path("better.c").to_str().unwrap());
    ada.browser.click("#submit button");
    ada.sees("#verdict", "being judged");
    ada.browser.eval("window.isSamePage = true");
    desk.write("gate", "");
    ada.sees("#verdict", "100 / 100");
    assert_eq!(ada.browser.eval("window.isSamePage"), true);

    ada.visit("/board");
    let total = "#board tbody td:nth-child(3)";
    assert_eq!([ada.text(total).trim(), &ada.text("#board abbr")], ["40", "?"]);
    fits();
    jury.browser.click("#thawed");
    ada.sees(total, "100");
    assert_eq!(ada.browser.post("/se/log", json!({"type": "browser"})), json!([]));
}
