//! The same times through every command and feed.

use std::fs;

use jiff::{SignedDuration, Timestamp};
use serde_json::Value;

use crate::serve::rig::{Server, contest, set_keys, start_in};
use crate::support::{Desk, Ran, SUM_RIGHT, can, totals};

fn run_in(zone: &str, desk: &Desk, args: &str) -> Ran {
    let mut command = desk.command(args);
    command.env("TZ", zone);
    Ran::of(command, "")
}

/// The objects of one type in an event feed.
fn events(feed: &Ran, kind: &str) -> Vec<Value> {
    let events = feed.stdout.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    events.filter(|event| event["type"] == kind).map(|mut event| event["data"].take()).collect()
}

/// The contest's start and length, and the times of its first submission.
fn times(contest: &Value, submissions: &[Value]) -> Vec<String> {
    let sent = [&submissions[0]["time"], &submissions[0]["contest_time"]];
    let all = [&contest["start_time"], &contest["duration"]].into_iter().chain(sent);
    all.map(|time| time.as_str().unwrap().to_owned()).collect()
}

/// Berlin's clocks went back on 26 October 2025. Ada is half an hour early, and Bo as much too late.
#[test]
fn a_contest_across_a_change_of_the_clocks_has_the_same_times_everywhere() {
    const NAMED: &str = "timezone = 'Europe/Berlin'";
    let expected =
        ["2025-10-20T07:00:00+00:00", "279:59:59", "2025-10-31T22:30:00+00:00", "279:30:00"];
    let desk = contest("");
    desk.write("live/a.c", SUM_RIGHT).write("live/b.c", SUM_RIGHT);
    desk.write(
        "live/submissions.csv",
        "contestant,problem,time,file\nada,sum,2025-10-31 23:30,a.c\nbo,sum,2025-10-31T23:30:00Z,b.c\n",
    );
    for (machine, start, key, flags) in [
        ("Asia/Tokyo", "2025-10-20T09:00:00", NAMED, ""),
        ("UTC", "2025-10-20T07:00:00Z", NAMED, ""),
        ("UTC", "2025-10-20T09:00:00", "timezone = 'Asia/Tokyo'", "--timezone Europe/Berlin"),
        ("Europe/Berlin", "2025-10-20T09:00:00", "", ""),
        ("Europe/Berlin", "2025-10-20T09:00:00+02:00", "", ""),
        ("CET-1CEST,M3.5.0,M10.5.0/3", "2025-10-20T09:00:00", "", ""),
    ] {
        println!("{machine} {start} {key} {flags}");
        set_keys(&desk, &format!("start = {start}\nend = 2025-10-31\n{key}"));
        let ran = run_in(machine, &desk, &format!("contest live --json {flags}"));
        assert_eq!(totals(ran.exits(0)), "1 ada 100, 2 bo 0");
        let listed =
            run_in(machine, &desk, &format!("contest live --dry-run --json {flags}")).json();
        assert_eq!(listed["submissions"][0]["time"], expected[3]);

        // The store has the zone, so another machine reads it alike.
        assert_eq!(
            totals(&run_in("America/Lima", &desk, "scoreboard --json")),
            "1 ada 100, 2 bo 0"
        );
        let feed = run_in("America/Lima", &desk, "scoreboard --format event-feed");
        assert_eq!(times(&events(&feed, "contest")[0], &events(&feed, "submissions")), expected);

        let server = Server::with_environment(&desk, flags, &[("TZ", machine)]);
        let jury = server.user("jo");
        let contest = jury.get("/api/contests/contest").json();
        assert_eq!(times(&contest, jury.api("submissions").as_array().unwrap()), expected);
    }
}

#[test]
fn a_zone_that_may_be_the_wrong_one_is_warned_of_and_a_wrong_name_is_refused() {
    let desk = contest("start = 2025-10-20T09:00:00+02:00\nend = 2025-10-31");
    desk.write("live/a.c", SUM_RIGHT);
    desk.write(
        "live/submissions.csv",
        "contestant,problem,time,file\nada,sum,2025-10-31T23:30:00+01:00,a.c\n",
    );
    desk.gavel("contest live")
        .complains("has another offset than the start")
        .complains("--timezone");
    assert!(
        !desk.gavel("contest live --timezone Europe/Berlin").exits(0).stderr.contains("warning")
    );
    desk.gavel("contest live --timezone Berlin").exits(2).complains("`Berlin` is not a time zone");
    desk.gavel("scoreboard --end 2025-10-30 --late 2025-11-02=0.5").prints(" 50");
    set_keys(&desk, "start = 2025-10-20T09:00:00");
    run_in("Europe/Berln", &desk, "contest live").complains("TZ=Europe/Berln is no time zone");
    set_keys(&desk, "timezone = 'CEST'");
    desk.gavel("contest live").exits(2).complains("correct `timezone` under [contest]");

    set_keys(&desk, "start = 2025-10-31T09:00:00\nend = 2025-10-31T23:00:00Z");
    let feed = run_in("America/Los_Angeles", &desk, "contest live --format event-feed");
    assert_eq!(
        events(feed.complains("`start` has no offset"), "contest")[0]["duration"],
        "7:00:00"
    );
}

#[test]
fn editing_the_start_moves_no_submission_and_no_freeze() {
    let desk = contest("");
    let opened = Timestamp::now() - SignedDuration::from_hours(30);
    desk.write("live/state.csv", format!("event,time\nopened,{opened:.0}\n"));
    let instants = |server: &Server| {
        let jury = server.user("jo");
        [jury.api("submissions")[0]["time"].take(), jury.api("state")["frozen"].take()]
    };
    let server = Server::start(&desk);
    server.user("ada").submit(SUM_RIGHT);
    server.user("jo").post("/jury/state", &[("event", "frozen")]).is(303);
    let before = instants(&server);
    assert!(before.iter().all(Value::is_string));
    drop(server);
    for hours in [-31, -2] {
        set_keys(&desk, &start_in(hours));
        assert_eq!(instants(&Server::start(&desk)), before);
    }
}

#[test]
fn a_contest_that_starts_when_it_is_served_may_have_a_dated_end() {
    let end = Timestamp::now() + SignedDuration::from_hours(5);
    let desk = contest(&format!("end = {end:.0}"));
    let server = Server::start(&desk);
    let ada = server.user("ada");
    assert_eq!(ada.verdict(&ada.submit(SUM_RIGHT)), "AC");
    assert_ne!(ada.get("/api/contests/contest").json()["duration"], "8760:00:00");
}

#[test]
fn a_restarted_server_does_not_go_back_behind_its_latest_submission() {
    let desk = contest(&start_in(-1));
    let later = Timestamp::now() + SignedDuration::from_hours(1);
    desk.write("live/submissions/1.c", SUM_RIGHT);
    desk.write(
        "live/submissions.csv",
        format!("id,contestant,problem,time,file\n1,ada,sum,{later:.0},submissions/1.c\n"),
    );
    let server = Server::start(&desk);
    server.user("bo").submit(SUM_RIGHT);
    assert_times_in_order_and_jury_told(&server);
}

#[test]
fn a_clock_that_is_set_back_does_not_take_the_contest_with_it() {
    let found = fs::read_dir("/usr/lib")
        .unwrap()
        .flatten()
        .map(|it| it.path().join("faketime/libfaketimeMT.so.1"))
        .find(|it| it.exists());
    if !can(found.is_some(), "libfaketime is not installed") {
        return;
    }
    let desk = contest(&start_in(-1));
    desk.write("clock", "+0\n");
    let (library, clock) = (found.unwrap(), desk.path("clock"));
    let variables = [
        ("LD_PRELOAD", library.to_str().unwrap()),
        ("FAKETIME_TIMESTAMP_FILE", clock.to_str().unwrap()),
        ("FAKETIME_NO_CACHE", "1"),
        ("FAKETIME_DONT_FAKE_MONOTONIC", "1"),
        ("NO_FAKE_STAT", "1"),
    ];
    let server = Server::with_environment(&desk, "", &variables);
    server.user("ada").submit(SUM_RIGHT);
    desk.write("next", "-1200\n");
    fs::rename(desk.path("next"), &clock).unwrap();
    server.user("bo").submit(SUM_RIGHT);
    assert_times_in_order_and_jury_told(&server);
}

/// Ada sent before Bo did.
#[track_caller]
fn assert_times_in_order_and_jury_told(server: &Server) {
    let jury = server.user("jo");
    let [ada, bo] = ["1", "2"]
        .map(|id| jury.api(&format!("submissions/{id}"))["time"].as_str().unwrap().to_owned());
    assert!(ada <= bo, "{ada} {bo}");
    jury.get("/jury").has("clock was set back");
    server.process.says("behind the times that the server has recorded");
}
