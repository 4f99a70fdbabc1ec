//! Workers give what one machine gives.

use std::time::Duration;

use futures_util::StreamExt;

use super::rig::{BEGUN, Nats, Running, held_contest, release, stored};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT};

fn one_right_submission() -> Desk {
    let desk = Desk::with_sum("");
    desk.write("sent/ann/sum.c", SUM_RIGHT);
    desk
}

#[test]
fn the_scoreboard_is_that_of_a_local_run_and_nothing_stays_on_the_server() {
    let Some(nats) = Nats::new() else { return };
    let desk = Desk::with_sum("checker = { source = 'check.c', protocol = 'testlib' }");
    let checker = r#"#include <stdio.h>
        int main(int n, char **v) { long long got = 0, want = 1;
            fscanf(fopen(v[2], "r"), "%lld", &got); fscanf(fopen(v[3], "r"), "%lld", &want);
            return got != want; }"#;
    desk.write("check.c", checker).write("sent/ann/sum.c", SUM_RIGHT);
    desk.write("sent/bob/sum.c", SUM_32_BIT).write("sent/twin/sum.c", SUM_32_BIT);
    desk.write("sent/cat/sum.c", "not C").write("sent/dan/sum.c", "int main(void) { return 3; }");
    let workers = [nats.worker("one"), nats.worker("two")];
    let remote = nats.contest(&desk, "").ends();
    remote.exits(0).complains("graded by each worker: ");
    assert_eq!(remote.json(), desk.gavel("contest sent --json -j1 --db local.db").exits(0).json());

    let results: Vec<_> = stored(&desk).iter().map(|row| row.replace("two", "one")).collect();
    assert_eq!(results, ["ann AC one", "bob WA one", "cat CE one", "dan RE one", "twin WA one"]);
    assert_eq!(workers.iter().map(|worker| worker.said(BEGUN)).sum::<usize>(), 4);
    assert_eq!(nats.holdings(), [""; 0]);
}

#[test]
fn the_included_files_travel_to_the_workers() {
    let Some(nats) = Nats::new() else { return };
    let desk = Desk::with_sum("");
    let _worker = nats.worker("one");
    desk.write("sent/ann/sum.c", crate::languages::included::USES_HEADER);
    for (extra, result) in [(0, "ann AC one"), (1, "ann WA one")] {
        desk.write("lib/team/extra.h", format!("#define EXTRA {extra}\n"));
        nats.contest(&desk, "--include lib").ends().exits(0);
        assert_eq!(stored(&desk), [result]);
    }
}

#[test]
fn outputs_travel_as_files_and_count_beside_a_program() {
    let Some(nats) = Nats::with("max_payload: 4096") else { return };
    let desk = Desk::with_sum("");
    desk.write("subtasks.toml", desk.read("subtasks.toml") + "outputs = 'only'");
    let output = format!("4000000000{}", " ".repeat(2 << 20));
    desk.write("sent/ann/sum/1.out", &output).write("sent/ann/sum/a.c", SUM_32_BIT);
    desk.write("sent/bob/sum.c", SUM_RIGHT);
    let _worker = nats.worker("one");
    assert_eq!(
        crate::support::totals(nats.contest(&desk, "").ends().exits(0)),
        "1 ann 100, 2 bob 40"
    );
}

#[test]
fn a_worker_fetches_each_file_once_and_reuses_its_results() {
    let Some(nats) = Nats::new() else { return };
    let (desk, worker) = (one_right_submission(), nats.worker("one"));
    desk.write("sent/bob/sum.c", SUM_32_BIT);
    assert_eq!(nats.contest(&desk, "").ends().exits(0).json()["runs"]["executed"], 6);
    desk.write("testdata/sum/large/1.in", "2000000000  2000000000\n");
    let runs = nats.contest(&desk, "").ends().exits(0).json()["runs"].clone();
    assert_eq!(runs, serde_json::json!({"executed": 2, "reused": 4}));
    // The problem itself is a file too.
    let fetched = ["fetched 7 files", "fetched 2 files", "fetched"].map(|text| worker.said(text));
    assert_eq!(fetched, [1, 1, 2]);
}

#[test]
fn sources_tests_and_results_may_be_larger_than_the_server_takes_at_once() {
    let Some(nats) = Nats::with("max_payload: 4096") else { return };
    let desk = Desk::with_sum("");
    desk.write("sent/ann/sum.c", format!("{SUM_RIGHT}/* {} */", "long ".repeat(4000)));
    desk.write("testdata/sum/small/1.in", format!("1{}2\n", " ".repeat(300_000)));
    for number in 0..30 {
        let name = format!("testdata/sum/small/{number}-{}", "long".repeat(40));
        desk.write(&format!("{name}.in"), "1 1").write(&format!("{name}.ans"), "3");
    }
    let _worker = nats.worker("one");
    let remote = nats.contest(&desk, "--all-tests").ends();
    let local = desk.gavel("contest sent --json --all-tests --db local.db");
    assert_eq!(remote.exits(0).json()["rows"], local.exits(0).json()["rows"]);
    assert_eq!(stored(&desk), ["ann WA one"]);
}

#[test]
fn a_file_that_is_not_what_its_digest_says_is_never_judged_by() {
    let Some(nats) = Nats::new() else { return };
    let desk = one_right_submission();
    let mut contest = nats.contest(&desk, "");
    contest.says("waiting for a worker");
    let spoil = async {
        let jetstream = async_nats::jetstream::new(async_nats::connect(&nats.url).await.unwrap());
        let streams: Vec<_> = jetstream.stream_names().map(Result::unwrap).collect().await;
        let bucket = streams.iter().find_map(|name| name.strip_prefix("OBJ_")).unwrap();
        let files = jetstream.get_object_store(bucket).await.unwrap();
        files.put(&*blake3::hash(b"12\n").to_hex(), &mut &b"13\n"[..]).await.unwrap();
    };
    tokio::runtime::Builder::new_current_thread().enable_all().build().unwrap().block_on(spoil);
    let _worker = nats.worker("one");
    contest.ends().exits(2).complains("on the server is not what its digest says");
    assert_eq!(stored(&desk), ["ann JE one"]);
}

#[test]
fn a_job_waits_for_a_worker_that_has_its_language() {
    let Some(nats) = Nats::new() else { return };
    let desk = one_right_submission();
    let bare = nats.worker_with("bare", |desk, worker| _ = worker.env("PATH", desk.path("")));
    let mut contest = nats.contest(&desk, "");
    contest.says("waiting for a worker that has c\n");
    bare.says("C needs `gcc`, which is not on PATH");
    let _full = nats.worker("full");
    contest.ends().exits(0);
    assert_eq!((stored(&desk), bare.said(BEGUN)), (vec!["ann AC full".to_owned()], 0));
}

#[test]
fn two_contests_share_a_server_and_its_workers() {
    let Some(nats) = Nats::new() else { return };
    let (slow, quick) = (held_contest(&["ann"]), Desk::with_sum(""));
    quick.write("sent/ann/sum.c", SUM_32_BIT);
    let (first, mut slow_contest) = (nats.worker("one"), nats.contest(&slow, ""));
    first.says(BEGUN);
    let _second = nats.worker("two");
    nats.contest(&quick, "").ends().exits(0);
    nats.contest(&slow, "").ends().exits(2).complains("another gavel");
    release(&slow, "ann");
    slow_contest.ends().exits(0);
    assert_eq!([stored(&slow), stored(&quick)], [["ann AC one"], ["ann WA two"]]);
    assert_eq!(nats.holdings(), [""; 0]);
}

#[test]
fn another_version_is_refused_at_both_ends() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    let (worker, contest) = (nats.worker("one"), nats.contest(&desk, ""));
    worker.says(BEGUN);
    nats.publish("gavel.workers", b"gavel-0.0.1/0 old-worker\n");
    nats.publish("gavel.contests", b"gavel-0.0.1/0 old-judge\n");
    contest.says("refusing old-worker: it runs gavel-0.0.1/0").says("install the same version");
    worker.says("refusing old-judge: it runs gavel-0.0.1/0");
}

#[test]
fn a_slow_worker_and_an_unconfined_one_are_warned_of() {
    let Some(nats) = Nats::new() else { return };
    let desk = held_contest(&["ann"]);
    let _worker = nats.worker_with("loose", |_, worker| _ = worker.arg("--no-sandbox"));
    let contest = nats.contest(&desk, "");
    contest.says("worker loose runs without the sandbox");
    // Slots, busy slots, calibration, confined, leaving, and no queue that it lacks.
    let presence = (1usize, 0usize, Duration::from_secs(9), true, false, 0usize);
    let sender = format!("gavel-{}/3 snail\n", env!("CARGO_PKG_VERSION")).into_bytes();
    nats.publish("gavel.workers", &postcard::to_extend(&presence, sender).unwrap());
    contest.says("warning: worker snail takes ").says("% longer than loose");
}

#[test]
fn check_has_the_solutions_graded_by_workers() {
    let Some(nats) = Nats::new() else { return };
    let desk = Desk::with_sum(
        "solution = [{ source = 'right.c', score = 100 }, { source = 'narrow.c', score = 100 }]",
    );
    desk.write("right.c", SUM_RIGHT).write("narrow.c", SUM_32_BIT);
    let worker = nats.worker("one");
    let remote = Running::start(desk.command(&format!("check --nats {}", nats.url))).ends();
    remote.exits(1).prints("narrow.c");
    assert_eq!(worker.said(BEGUN), 2);
    assert_eq!(nats.holdings(), [""; 0]);
}
