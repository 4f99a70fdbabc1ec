//! Workers, server and coordinator that are late, leave, or are killed.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use rustix::process::Signal;

use super::rig::{ACCEPTED, BEGUN, JETSTREAM, Nats, held_contest, release, stored, until};
use crate::support::{Desk, SUM_32_BIT};

#[test]
fn gavel_says_what_it_is_waiting_for() {
    let Some(mut nats) = Nats::reserve() else { return };
    let desk = held_contest(&["ann"]);
    release(&desk, "ann");
    let (mut contest, early) = (nats.contest(&desk, "-q"), nats.worker("early"));
    let server = format!("waiting for the NATS server at {}", nats.url);
    contest.says(&server);
    early.says(&server);
    nats.start("");
    contest.says("start nats-server with -js");
    early.says("waiting for a contest");
    drop(early);
    nats.kill();
    nats.start(JETSTREAM);
    contest
        .says(&format!("waiting for a worker; start one with `gavel worker --nats {}`", nats.url));
    let _late = nats.worker("late");
    contest.ends().exits(0);
    assert_eq!(stored(&desk), ["ann AC late"]);
}

#[test]
fn the_job_of_a_killed_worker_goes_to_another() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    let mut contest = nats.contest(&desk, "--nats-ack-wait 3");
    nats.worker("killed").says(BEGUN);
    release(&desk, "ann");
    let _heir = nats.worker("heir");
    contest.ends().exits(0);
    assert_eq!(stored(&desk), ["ann AC heir"]);
}

#[test]
fn workers_that_leave_hand_their_job_back_at_once_and_it_does_not_count() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    let mut contest = nats.contest(&desk, "--nats-ack-wait 3600");
    for name in ["one", "two", "three"] {
        let mut worker = nats.worker(name);
        contest.says(&format!("worker {name} has joined"));
        worker.says(BEGUN).signal(Signal::TERM);
        worker.ends().exits(130);
        contest.says(&format!("worker {name} has left"));
    }
    release(&desk, "ann");
    let _heir = nats.worker("heir");
    contest.ends().exits(0);
    assert_eq!(stored(&desk), ["ann AC heir"]);
}

#[test]
fn a_worker_keeps_a_long_job_by_saying_that_it_still_has_it() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    // Only a stall of 24 seconds could make a worker late with its word.
    let (busy, mut contest) = (nats.worker("busy"), nats.contest(&desk, "--nats-ack-wait 32"));
    busy.says(BEGUN);
    let idle = nats.worker("idle");
    idle.says("serving contest");
    // This is JetStream's "work in progress", which starts the acknowledgement time anew.
    let renewals = nats.overhear("$JS.ACK.>").filter(|line| line == "+WPI");
    assert_eq!(renewals.take(2).count(), 2);
    release(&desk, "ann");
    contest.ends().exits(0);
    assert_eq!((busy.said(BEGUN), idle.said(BEGUN)), (1, 0));
}

#[test]
fn a_job_that_is_graded_twice_is_stored_once() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann", "bob"]);
    let (frozen, mut contest) = (nats.worker("frozen"), nats.contest(&desk, "--nats-ack-wait 3"));
    frozen.says(BEGUN).signal(Signal::STOP);
    release(&desk, "ann");
    let _others = [nats.worker("two"), nats.worker("three")];
    until(|| stored(&desk).len() == 1, || "a result".into());
    let first = stored(&desk).remove(0);
    frozen.signal(Signal::CONT);
    frozen.says(ACCEPTED);
    release(&desk, "bob");
    assert_eq!(contest.ends().exits(0).json()["runs"]["executed"], 6);
    assert_eq!((stored(&desk).len(), stored(&desk).remove(0)), (2, first));
}

#[test]
fn a_job_that_three_workers_vanish_with_is_a_judge_error() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    let mut contest = nats.contest(&desk, "--nats-ack-wait 3");
    for name in ["one", "two", "three"] {
        nats.worker(name).says(BEGUN);
    }
    let last = nats.worker("last");
    contest.ends().exits(2).complains("3 workers in turn vanished while they had this job");
    assert_eq!((stored(&desk), last.said(BEGUN)), (vec!["ann JE last".to_owned()], 0));
    assert_eq!(nats.holdings(), [""; 0]);
}

#[test]
fn a_job_that_fails_on_a_broken_worker_waits_for_a_sound_one() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    desk.write("sent/bob/sum.c", SUM_32_BIT);
    let (sound, mut contest) = (nats.worker("sound"), nats.contest(&desk, ""));
    sound.says(BEGUN);
    contest.says("worker sound has joined");
    let broken = nats.worker_with("broken", |desk, worker| {
        desk.write("bin/gcc", "#!/bin/sh\necho gcc 1\ntest \"$1\" = --version\n");
        fs::set_permissions(desk.path("bin/gcc"), fs::Permissions::from_mode(0o755)).unwrap();
        worker.env("PATH", desk.path("bin"));
    });
    broken.says("graded a submission to sum: JE");
    release(&desk, "ann");
    contest.ends().exits(0);
    assert_eq!(stored(&desk), ["ann AC sound", "bob WA sound"]);
    assert_eq!(broken.said(BEGUN), 1);
}

#[test]
fn a_job_that_fails_everywhere_is_tried_on_three_workers() {
    let Some(nats) = Nats::new() else { return };
    let desk = Desk::with_sum("checker = { source = 'c.c', protocol = 'testlib' }");
    desk.write("c.c", "int main(void) { return 3; }").write("sent/ann/sum.c", SUM_32_BIT);
    let workers = ["one", "two", "three", "four"].map(|name| nats.worker(name));
    workers.iter().for_each(|worker| _ = worker.says("waiting for a contest"));
    nats.contest(&desk, "").ends().exits(2).complains("judge error");
    let mut tries = workers.each_ref().map(|worker| worker.said(BEGUN));
    tries.sort_unstable();
    assert_eq!(tries, [0, 1, 1, 1]);
}

#[test]
fn the_server_may_be_killed_and_may_even_lose_its_store() {
    for loses_its_store in [false, true] {
        let Some(mut nats) = Nats::new() else { return };
        let desk = held_contest(&["ann", "bob"]);
        let (worker, mut contest) = (nats.worker("one"), nats.contest(&desk, "--nats-ack-wait 5"));
        worker.says(BEGUN);
        nats.kill();
        contest.says("to come back");
        ["ann", "bob"].iter().for_each(|name| release(&desk, name));
        if loses_its_store {
            fs::remove_dir_all(nats.desk.path("store")).unwrap();
        }
        nats.start(JETSTREAM);
        contest.ends().exits(0);
        assert_eq!(stored(&desk), ["ann AC one", "bob AC one"]);
        assert_eq!(nats.holdings(), [""; 0]);
    }
}

#[test]
fn a_killed_coordinator_resumes_without_grading_anything_again() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann", "bob", "cat"]);
    release(&desk, "ann");
    let (worker, contest) = (nats.worker("one"), nats.contest(&desk, ""));
    until(|| worker.said(BEGUN) == 2 && stored(&desk).len() == 1, || "the first result".into());
    drop(contest);
    release(&desk, "bob");
    until(|| worker.said(ACCEPTED) == 2, || "the second result".into());
    let mut contest = nats.contest(&desk, "");
    until(|| stored(&desk).len() == 2, || "the result that lay on the server".into());
    release(&desk, "cat");
    contest.ends().exits(0);
    assert_eq!(stored(&desk), ["ann AC one", "bob AC one", "cat AC one"]);
    assert_eq!((worker.said(BEGUN), nats.holdings()), (3, Vec::new()));
}

#[test]
fn jobs_left_from_before_a_change_are_not_graded() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    nats.contest(&desk, "").says("waiting for a worker");
    desk.write("sent/ann/sum.c", SUM_32_BIT);
    let (worker, mut contest) = (nats.worker("one"), nats.contest(&desk, ""));
    contest.ends().exits(0);
    assert_eq!((stored(&desk), worker.said(BEGUN)), (vec!["ann WA one".to_owned()], 1));
}

#[test]
fn an_interrupt_clears_the_server_and_frees_the_workers() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    let (worker, mut contest) = (nats.worker("one"), nats.contest(&desk, ""));
    worker.says(BEGUN);
    assert_ne!(nats.holdings(), [""; 0]);
    contest.signal(Signal::INT);
    contest.ends().exits(130);
    assert_eq!(nats.holdings(), [""; 0]);
    desk.write("sent/ann/sum.c", SUM_32_BIT);
    nats.contest(&desk, "").ends().exits(0);
    assert_eq!(stored(&desk), ["ann WA one"]);
}
