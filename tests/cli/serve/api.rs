//! The Contest API, and the event feed.

use std::collections::BTreeMap;
use std::io::{BufRead, BufReader};

use serde_json::{Value, json};

use super::client::API;
use super::rig::{Server, contest, start_in};
use crate::support::zip;
use crate::support::{SUM_32_BIT, SUM_RIGHT};

#[test]
fn a_team_submits_a_zip_and_speaks_for_itself_alone() {
    let desk = contest("");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let data = data_encoding::BASE64.encode(&zip(&[("sum.c", SUM_RIGHT.as_bytes())]));
    let mut body = json!({"problem_id": "sum", "language_id": "c", "team_id": "ada", "files": [{"data": data}]});
    for (property, value, status) in [
        ("team_id", json!("bo"), 403),
        ("time", json!("2025-01-01T00:00:00Z"), 400),
        ("id", json!("7"), 400),
        ("problem_id", json!("other"), 400),
        ("language_id", json!("cobol"), 400),
        ("language_id", Value::Null, 400),
        ("entry_point", json!("=1+1"), 400),
        ("files", json!([{"data": "AAAA"}]), 400),
    ] {
        let mut wrong = body.clone();
        wrong[property] = value;
        assert_eq!(ada.post_json("submissions", wrong).is(status).json()["code"], status);
    }
    assert_eq!(ada.api("submissions"), json!([]));

    // It names the file as it was sent, and not as it is stored.
    body["entry_point"] = "sum.c".into();
    let reply = ada.post_json("submissions", body);
    let sent = reply.is(201).json();
    assert_eq!(ada.get(reply.header("location")).json(), sent);
    assert!(sent["time"].as_str().unwrap().ends_with("+00:00") && sent["id"] == "1");
    assert_eq!(ada.verdict("1"), "AC");
    assert_eq!(ada.api("judgements?submission_id=1")[0]["score"], 100);
    assert_eq!(ada.api("submissions?team_id=bo"), json!([]));
    let files = ada.get(&format!("/api/{}", sent["files"][0]["href"].as_str().unwrap()));
    let mut files = zip::ZipArchive::new(std::io::Cursor::new(files.bytes)).unwrap();
    assert_eq!(std::io::read_to_string(files.by_index(0).unwrap()).unwrap(), SUM_RIGHT);
    assert!(server.nobody().api("submissions/1").get("files").is_none());
    assert_eq!(ada.verdict(&ada.submit("int main(void) { return 1; }")), "RTE");
    for missing in ["/api/contests/other", &format!("{API}/nothing"), &format!("{API}/teams/zed")] {
        assert_eq!(ada.get(missing).is(404).json()["code"], 404);
    }
}

#[test]
fn access_declares_every_property_and_every_id_resolves() {
    for rule in ["ioi", "icpc"] {
        let desk = contest(&format!("rule = '{rule}'"));
        desk.write(
            "live/contestants.csv",
            desk.read("live/contestants.csv") + "Zoë Stone,,Far East,,\n",
        );
        let server = Server::start(&desk);
        let (ada, jury) = (server.user("ada"), server.user("jo"));
        ada.verdict(&ada.submit(SUM_RIGHT));
        ada.post_json("clarifications", json!({"text": "why?", "problem_id": "sum"})).is(201);
        jury.post_json("clarifications", json!({"text": "so", "reply_to_id": "1"})).is(201);
        ada.post_json("clarifications", json!({"text": "psst", "to_team_ids": ["bo"]})).is(403);
        for client in [server.nobody(), ada, jury] {
            for endpoint in client.api("access")["endpoints"].as_array().unwrap() {
                let objects = match endpoint["type"].as_str().unwrap() {
                    "event-feed" => continue,
                    "contest" => client.get("/api/contests").json(),
                    one @ ("state" | "scoreboard") => json!([client.api(one)]),
                    collection => client.api(collection),
                };
                for object in objects.as_array().unwrap() {
                    let mut declared: Vec<String> =
                        serde_json::from_value(endpoint["properties"].clone()).unwrap();
                    declared.sort();
                    let mut present: Vec<_> = object.as_object().unwrap().keys().cloned().collect();
                    present.sort();
                    assert_eq!(present, declared);
                    for (kind, id) in references(object) {
                        client.api(&format!("{kind}/{id}"));
                    }
                }
            }
        }
    }
}

/// The collection and the id of each object that `object` refers to.
fn references(object: &Value) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for (name, value) in object.as_object().unwrap() {
        let Some(kind) = name.strip_suffix("_id").or(name.strip_suffix("_ids")) else { continue };
        let kind =
            kind.replace("reply_to", "clarification").replace("from_", "").replace("to_", "");
        let ids = value.as_array().cloned().unwrap_or_else(|| vec![value.clone()]);
        let ids = ids.iter().filter_map(Value::as_str);
        found.extend(ids.map(|id| (kind.replace('_', "-") + "s", id.to_owned())));
    }
    found
}

/// What a client knows after these events. None may refer to an object that it does not know yet.
fn replay(events: impl IntoIterator<Item = String>) -> BTreeMap<(String, String), Value> {
    let mut known = BTreeMap::new();
    for line in events.into_iter().filter(|line| !line.is_empty()) {
        let event: Value = serde_json::from_str(&line).unwrap();
        let [kind, id] =
            ["type", "id"].map(|key| event[key].as_str().unwrap_or_default().to_owned());
        let is_closed = |state: &Value| !state["end_of_updates"].is_null();
        assert!(!known.get(&("state".into(), String::new())).is_some_and(is_closed), "{line}");
        if event["data"].is_null() {
            known.remove(&(kind, id)).unwrap();
            continue;
        }
        assert!(references(&event["data"]).iter().all(|key| known.contains_key(key)), "{line}");
        known.insert((kind, id), event["data"].clone());
    }
    known
}

#[test]
fn the_feed_follows_a_contest_to_its_end_and_the_store_gives_the_same() {
    let desk = contest("rule = 'icpc'");
    let server = Server::start(&desk);
    let (ada, bo, jury) = (server.user("ada"), server.user("bo"), server.user("jo"));
    let agent = ureq::Agent::from(ureq::Agent::config_builder().proxy(None).build());
    let feed = agent.get(format!("{}{API}/event-feed", server.url)).call().unwrap();
    assert_eq!(feed.headers()["content-type"], "application/x-ndjson");
    let mut lines = BufReader::new(feed.into_body().into_reader()).lines().map(Result::unwrap);
    let mut events = Vec::new();
    let mut read_until = |text: &str| {
        while !events.last().is_some_and(|line: &String| line.contains(text)) {
            events.push(lines.next().unwrap());
        }
        replay(events.clone())
    };
    ada.submit(SUM_32_BIT);
    read_until(r#""type":"judgements","id":"1""#);
    jury.post("/jury/state", &[("event", "frozen")]).is(303);
    assert_eq!(bo.verdict(&bo.submit(SUM_RIGHT)), "AC");
    jury.post("/jury/state", &[("event", "finalised")]).is(303);
    let frozen = read_until(r#""finalized":"2"#);
    let key = |kind: &str, id: &str| (kind.to_owned(), id.to_owned());
    assert!(
        frozen.contains_key(&key("submissions", "2"))
            && !frozen.contains_key(&key("judgements", "2"))
    );
    assert_eq!(frozen[&key("awards", "winner")]["team_ids"], json!([]));

    jury.post("/jury/state", &[("event", "thawed")]).is(303);
    let thawed = read_until(r#""end_of_updates":"2"#);
    assert_eq!(thawed[&key("judgements", "2")]["judgement_type_id"], "AC");
    assert_eq!(thawed[&key("awards", "first-to-solve-sum")]["team_ids"], json!(["bo"]));
    assert_eq!(lines.next(), None);

    let of = |text: &str| {
        let mut known = replay(text.lines().map(str::to_owned));
        known.retain(|(kind, _), _| kind != "languages");
        known
    };
    let served = jury.get(&format!("{API}/event-feed"));
    assert_eq!(of(&desk.gavel("scoreboard --format event-feed").exits(0).stdout), of(&served.text));
    jury.get(&format!("{API}/event-feed?since_token=1")).is(400);
}

#[test]
fn the_feed_of_a_graded_folder_has_what_a_resolver_needs() {
    let desk = contest(&format!("{}rule = 'icpc'\nduration = 300\nfreeze = 240", start_in(-24)));
    desk.write("live/1.c", SUM_32_BIT).write("live/2.c", SUM_RIGHT);
    let rows = "contestant,problem,time,file\nada,sum,10,1.c\nada,sum,250,2.c\nbo,sum,301,2.c\n";
    desk.write("live/submissions.csv", rows).gavel("contest live").exits(0);
    let ran = desk.gavel("scoreboard --format event-feed");
    ran.exits(0).complains("frozen results");
    let known = replay(ran.stdout.lines().map(str::to_owned));
    let all = |wanted: &str, property: &str| {
        let objects = known.iter().filter(|((kind, _), _)| kind == wanted);
        objects.map(|(_, object)| object[property].clone()).collect::<Value>()
    };
    assert_eq!(all("contest", "scoreboard_freeze_duration"), json!(["1:00:00"]));
    assert_eq!(all("submissions", "contest_time"), json!(["0:10:00", "4:10:00"]));
    assert_eq!(all("judgements", "judgement_type_id"), json!(["WA", "AC"]));
    assert_eq!(all("problems", "test_data_count"), json!([3]));
    let times = ["started", "frozen", "ended", "finalized", "end_of_updates"];
    let times = times.map(|name| all("state", name)[0].as_str().unwrap().to_owned());
    assert!(times.is_sorted_by(|a, b| a < b), "{times:?}");
}
