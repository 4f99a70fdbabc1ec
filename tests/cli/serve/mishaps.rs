//! Kills, full disks, and workers that vanish.

use std::sync::Mutex;

use rustix::process::{Resource, Rlimit, Signal, getrlimit, prlimit};

use super::rig::{Server, contest, held};
use crate::process::until;
use crate::support::{SUM_32_BIT, SUM_RIGHT};

#[test]
fn what_was_acknowledged_survives_a_kill_at_any_moment_and_counts_once() {
    let desk = contest("");
    let acknowledged = Mutex::new(Vec::new());
    for round in 1..=4 {
        let server = Server::start(&desk);
        let earlier = acknowledged.lock().unwrap().len();
        std::thread::scope(|scope| {
            for (name, source) in [("ada", SUM_RIGHT), ("bo", SUM_32_BIT)] {
                let (client, acknowledged) = (server.user(name), &acknowledged);
                scope.spawn(move || {
                    let replies = (0..20).map_while(|_| client.try_submit(source).ok());
                    for reply in replies {
                        let id = reply.is(201).json()["id"].as_str().unwrap().to_owned();
                        acknowledged.lock().unwrap().push((id, source));
                    }
                });
            }
            until(
                || acknowledged.lock().unwrap().len() >= earlier + round,
                || "submissions".into(),
            );
            server.process.signal(Signal::KILL);
        });
    }
    // As if the kill had come between a file and its row.
    desk.write("live/submissions/900.c", "never acknowledged");
    let server = Server::start(&desk);
    server.process.says("never acknowledged is kept as submissions/.unlisted-1-900.c");
    let jury = server.user("jo");
    for (id, source) in acknowledged.into_inner().unwrap() {
        assert_eq!(jury.get(&format!("/submissions/{id}/source")).text, source);
    }
    let sent = jury.api("submissions");
    let ids: Vec<_> =
        sent.as_array().unwrap().iter().map(|it| it["id"].as_str().unwrap()).collect();
    for id in &ids {
        jury.verdict(id);
    }
    let rows = jury.api("scoreboard")["rows"].take();
    let judged = rows
        .as_array()
        .unwrap()
        .iter()
        .map(|row| row["problems"][0]["num_judged"].as_u64().unwrap());
    assert_eq!(judged.sum::<u64>(), ids.len() as u64);
    assert_eq!(desk.read("live/submissions.csv").lines().count(), ids.len() + 1);
    jury.has_the_board_of_the_folder(&desk);
}

#[test]
fn a_full_disk_refuses_submissions_and_loses_no_verdict() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, bo, jury) = (server.user("ada"), server.user("bo"), server.user("jo"));
    let limit_files = |current| {
        let limit = Rlimit { current, ..getrlimit(Resource::Fsize) };
        prlimit(Some(server.process.pid()), Resource::Fsize, limit).unwrap();
    };
    ada.submit(&held(&desk, "gate"));
    let listed = desk.read("live/submissions.csv");
    // First the source does not fit, and then the list.
    for (room, source) in [(0, SUM_RIGHT), (listed.len() as u64, "x")] {
        limit_files(Some(room));
        bo.try_submit(source).unwrap().is(507).has("does not count");
    }
    bo.post("/questions", &[("text", &"why? ".repeat(50))]).is(507).has("why? why?");
    desk.write("gate", "");
    jury.sees("/jury", "Results cannot be stored");
    jury.get("/jury").has("cannot be saved");
    assert_eq!(desk.read("live/submissions.csv"), listed);
    assert_eq!(std::fs::read_dir(desk.path("live/submissions")).unwrap().count(), 1);

    limit_files(getrlimit(Resource::Fsize).current);
    // The limit may have hit the build, and made a judge error of it.
    ada.verdict("1");
    jury.post("/jury/rejudge", &[]).is(303);
    ada.sees("/submissions/1", "100 / 100");
    bo.verdict(&bo.submit(SUM_32_BIT));
    jury.get("/jury").lacks("notice alarm");
    bo.has_the_board_of_the_folder(&desk);
}

#[test]
fn an_interrupt_leaves_what_was_under_way_for_the_next_start() {
    let desk = contest("");
    let mut server = Server::start(&desk);
    let ada = server.user("ada");
    ada.submit(&held(&desk, "gate"));
    ada.sees("/submissions/1", "being judged");
    server.process.signal(Signal::INT);
    server.process.ends().exits(130);
    desk.write("gate", "");
    assert_eq!(Server::start(&desk).user("ada").verdict("1"), "AC");
}

#[cfg(feature = "cluster")]
#[test]
fn losing_a_worker_or_the_nats_server_loses_nothing() {
    use crate::cluster::rig::{BEGUN, JETSTREAM, Nats};

    let Some(mut nats) = Nats::new() else { return };
    let desk = contest("");
    let server = Server::with(&desk, &format!("--nats {} --nats-ack-wait 3", nats.url));
    let (ada, bo, jury) = (server.user("ada"), server.user("bo"), server.user("jo"));
    jury.get("/jury").has("No worker is there");
    ada.submit(&held(&desk, "gate"));
    nats.worker("killed").says(BEGUN);
    nats.kill();
    bo.submit(SUM_32_BIT);
    desk.write("gate", "");
    nats.start(JETSTREAM);
    let _heir = nats.worker("heir");
    assert_eq!([ada.verdict("1"), bo.verdict("2")], ["AC", "WA"]);
    jury.sees("/jury", "heir");
    jury.get("/submissions/1").has("on heir");
    assert_eq!(ada.verdict(&ada.submit("no program")), "CE");
    ada.has_the_board_of_the_folder(&desk);
}
