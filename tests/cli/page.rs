//! The HTML scoreboard in headless Chromium, driven over WebDriver on loopback.

use serde_json::json;

use crate::browser::Browser;
use crate::scoreboard::edit;
use crate::scoreboard::hand_back::with_13_problems;
use crate::store::with_format_1;
use crate::support::Desk;

impl Browser {
    fn open(&self, desk: &Desk, flags: &str) {
        desk.gavel(&format!("scoreboard -o board.html {flags}")).exits(0);
        self.post("/url", json!({"url": format!("file://{}", desk.path("board.html").display())}));
    }

    fn names(&self) -> Vec<String> {
        self.visible("#board tbody th > :first-child")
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
