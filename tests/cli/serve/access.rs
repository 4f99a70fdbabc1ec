//! Every route of the manual's table, as everybody, at every stage of a contest.

use super::client::{API, Client, Reply};
use super::rig::{Server, contest, start_in};
use crate::process::until;
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT};

const TABLE: &str = include_str!("../../../docs/serve-access.md");

const KINDS: [&str; 8] = [
    "judgement-types",
    "languages",
    "problems",
    "groups",
    "organizations",
    "teams",
    "judgements",
    "awards",
];

struct Route {
    method: String,
    path: String,
    who: String,
    when: String,
}

/// With each `{kind}`, and with `{id}` as that of Ada's submission in the freeze.
fn routes() -> Vec<Route> {
    let mut routes = Vec::new();
    for line in
        TABLE.lines().filter(|line| line.starts_with("| `GET ") || line.starts_with("| `POST "))
    {
        let cells: Vec<_> = line.split('|').map(|cell| cell.trim().trim_matches('`')).collect();
        let (method, pattern) = cells[1].split_once(' ').unwrap();
        let mut path = pattern.replace("event-feed", "event-feed?stream=false");
        for (name, value) in [
            ("{contest}", "contest"),
            ("{problem}", "sum"),
            ("{*file}", "sample/1.in"),
            ("{name}", "style.css"),
        ] {
            path = path.replace(name, value);
        }
        let paths = match path.contains("{kind}") {
            true if path.ends_with("{id}") => {
                let one = |element| path.replace("{kind}/{id}", element);
                [
                    "submissions/2",
                    "judgements/2",
                    "problems/sum",
                    "clarifications/1",
                    "awards/winner",
                ]
                .map(one)
                .to_vec()
            }
            true => KINDS.map(|kind| path.replace("{kind}", kind)).to_vec(),
            false => vec![path.replace("{id}", "2")],
        };
        for path in paths {
            routes.push(Route {
                method: method.into(),
                path,
                who: cells[2].into(),
                when: cells[3].into(),
            });
        }
    }
    assert!(routes.len() > 40);
    routes
}

/// Five hours, frozen for the last. Ada has 40 from before the freeze, and 100 from within it.
fn contest_at(hours_in: i64) -> Desk {
    let desk = contest(&format!(
        "{}duration = '5:00:00'\nfreeze = '3:00:00'\nmedals = 'ioi'",
        start_in(-hours_in)
    ));
    desk.write("live/1.c", SUM_32_BIT).write("live/2.c", format!("{SUM_RIGHT}// ada wrote this"));
    let rows =
        "id,contestant,problem,time,file\n1,ada,sum,10,1.c\n2,ada,sum,190,2.c\n3,bo,sum,20,1.c\n";
    desk.write("live/submissions.csv", rows);
    let asked = "id,time,from,to,reply_to,problem,text\n1,2025-01-01T00:00:00Z,ada,,,,ada asked this\n\
                 2,2025-01-01T00:00:01Z,,ada,1,,ada was told this\n3,2025-01-01T00:00:02Z,,,,sum,about sum\n";
    desk.write("live/clarifications.csv", asked);
    desk.write(
        "live/decisions.csv",
        "contestant,problem,action,value,reason\nada,,add,1,a reason for ada\n",
    );
    desk
}

fn ask(client: &Client, route: &Route) -> Reply {
    match &*route.method {
        "GET" => client.get(&route.path),
        // Nothing is filled in, so whoever is let in is refused for that.
        _ => client.post(&route.path, &[]),
    }
}

fn walk(server: &Server, has_started: bool) {
    for route in routes() {
        for name in ["", "ada", "bo", "jo"] {
            let client = if name.is_empty() { server.nobody() } else { server.user(name) };
            let reply = ask(&client, &route);
            let is_api = route.path.starts_with("/api");
            let is_early = route.when == "started" && !has_started && name != "jo";
            let refusal = match (&*route.who, name) {
                ("anybody", _) => is_early.then_some(403),
                (_, "") => Some(if is_api { 401 } else { 303 }),
                ("jury", "ada" | "bo") | ("contestants", "jo") => Some(403),
                _ if is_early => Some(403),
                ("owner", "bo") => Some(404),
                _ => None,
            };
            let about = format!("{} {} as {name:?}: {}", route.method, route.path, reply.text);
            let is_element = route.who == "anybody" && route.path.matches('/').count() == 5;
            let fitting: &[u16] = match refusal {
                Some(status) => &[status],
                None if route.path == "/login" && route.method == "POST" => &[401],
                None if route.method == "POST" => &[303, 400],
                None if route.path.starts_with("/team/") => &[303],
                None if is_element && name != "jo" => &[200, 404],
                None => &[200],
            };
            assert!(fitting.contains(&reply.status), "{} for {about}", reply.status);
            assert_eq!(
                reply.header("location").starts_with("/login"),
                refusal == Some(303),
                "{about}"
            );
            assert_eq!(reply.header("x-content-type-options"), "nosniff", "{about}");
            assert!(
                reply.header("content-security-policy").starts_with("default-src 'none'"),
                "{about}"
            );

            let mut secrets = vec!["pass-", "2000000000"];
            if name != "jo" {
                secrets.extend(["4000000000", "a reason for"]);
                secrets.extend((!has_started).then_some("sum"));
            }
            if name != "jo" && name != "ada" {
                secrets.extend(["ada wrote", "ada asked", "ada was told", "submissions/2/"]);
            }
            // The page of a refusal may repeat the address, and the styles have `summary`.
            let text = reply.text.replace("summary", "");
            for secret in secrets {
                assert!(!text.contains(secret), "{secret:?} in {about}");
            }
        }
    }
}

/// All that can be read, but for the clock.
fn everything(client: &Client) -> Vec<String> {
    let reads = routes().into_iter().filter(|route| route.method == "GET");
    let without_clock = |route: Route| {
        let reply = client.get(&route.path);
        let mut text =
            reply.text.lines().filter(|line| !line.contains("id=\"clock\"")).collect::<String>();
        if route.path.ends_with("/scoreboard") {
            text = reply.json()["rows"].to_string();
        }
        format!("{} {} {text}", route.path, reply.status)
    };
    reads.map(without_clock).collect()
}

/// No reply to an outsider may differ by a byte when the frozen result is another.
fn frozen_result_makes_no_difference(desk: &Desk, server: &Server) {
    let (jury, outsiders) = (server.user("jo"), [server.nobody(), server.user("bo")]);
    assert_eq!([jury.verdict("1"), jury.verdict("2"), jury.verdict("3")], ["WA", "AC", "WA"]);
    assert_eq!(jury.scores(), ["ada 101", "bo 40"]);
    assert_eq!(outsiders[1].scores(), ["ada 41", "bo 40"]);
    server.user("ada").get("/submissions/2").has("100 / 100");
    let before = outsiders.each_ref().map(everything);

    desk.write("live/2.c", "no program")
        .write("live/submissions.csv", desk.read("live/submissions.csv") + "\n");
    let is_changed = || jury.get(&format!("{API}/judgements/2")).text.contains("\"CE\"");
    until(is_changed, || "the other verdict".into());
    for (before, after) in before.concat().iter().zip(outsiders.each_ref().map(everything).concat())
    {
        assert_eq!(*before, after);
    }
}

#[test]
fn before_the_start() {
    let desk = contest_at(-1);
    let server = Server::start(&desk);
    server.user("jo").verdict("2");
    walk(&server, false);
    server.user("ada").get("/").has("Starts in");
}

#[test]
fn during_the_freeze() {
    let desk = contest_at(4);
    let server = Server::start(&desk);
    server.user("jo").verdict("2");
    walk(&server, true);
    frozen_result_makes_no_difference(&desk, &server);
}

#[test]
fn after_the_end() {
    let desk = contest_at(6);
    let server = Server::start(&desk);
    server.user("jo").verdict("2");
    walk(&server, true);
    frozen_result_makes_no_difference(&desk, &server);
    server.user("ada").try_submit(SUM_RIGHT).unwrap().is(403).has("the contest is over");
}

#[test]
fn a_form_counts_only_with_its_token_and_from_this_site() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, bo) = (server.user("ada"), server.user("bo"));
    let form = ("content-type", "application/x-www-form-urlencoded");
    let ask = |token: &str, header: (&str, &str)| {
        ada.send(
            "POST",
            "/questions",
            &[form, header],
            format!("text=why&token={token}").as_bytes(),
        )
        .status
    };
    let own_site = ("origin", &*server.url);
    assert_eq!([ask("", own_site), ask(&bo.token(), own_site)], [403, 403]);
    assert_eq!(ask(&ada.token(), ("origin", "http://127.0.0.1:1")), 403);
    assert_eq!(ask(&ada.token(), ("sec-fetch-site", "same-site")), 403);
    assert_eq!(ada.api("clarifications"), serde_json::json!([]));
    assert_eq!(ask(&ada.token(), own_site), 303);

    // A browser would send a cookie or remembered credentials along to the API by itself.
    let clarifications = format!("{API}/clarifications");
    ada.send("POST", &clarifications, &[form, ("sec-fetch-site", "cross-site")], b"text=why")
        .is(403);
    let browser = server.nobody();
    browser.log_in("ada", "pass-ada").is(303);
    browser.post(&clarifications, &[("text", "why")]).is(401);
    server.nobody().send("POST", "/login", &[form], b"name=ada&password=pass-ada").is(403);
}
