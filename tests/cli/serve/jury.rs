//! Rejudging, decisions, and the state of the contest.

use super::rig::{Server, contest, held, start_in};
use crate::support::{SUM_32_BIT, SUM_RIGHT};

#[test]
fn a_changed_problem_waits_for_the_rejudge_which_shows_whose_score_moves() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, bo, jury) = (server.user("ada"), server.user("bo"), server.user("jo"));
    ada.verdict(&ada.submit(SUM_RIGHT));
    bo.verdict(&bo.submit(SUM_32_BIT));
    // As a checkout does: the same bytes, in a new file.
    desk.write("copy", desk.read("testdata/sum/small/1.in"));
    std::fs::rename(desk.path("copy"), desk.path("testdata/sum/small/1.in")).unwrap();
    assert_eq!(ada.verdict(&ada.submit("none either")), "CE");
    desk.write("testdata/sum/large/1.in", "20 20\n").write("testdata/sum/large/1.ans", "40\n");
    jury.sees("/jury", "The files of sum have changed");
    let waiting = ada.submit("no program");
    ada.get(&format!("/submissions/{waiting}")).has("waiting");

    jury.post("/jury/rejudge", &[]).is(303);
    assert_eq!(ada.verdict(&waiting), "CE");
    jury.sees("/jury", "bo, sum: 40 -&gt; 100");
    ada.verdict("1");
    jury.get("/jury").lacks("have changed").lacks("ada, sum");
    assert_eq!(bo.scores(), ["ada 100", "bo 100"]);
    bo.has_the_board_of_the_folder(&desk);

    desk.write("subtasks.toml", "[[problem");
    jury.post("/jury/rejudge", &[]).is(303);
    jury.sees("/jury", "The problems cannot be loaded");
    assert_eq!(ada.verdict(&ada.submit(SUM_32_BIT)), "AC");
}

#[test]
fn a_judge_error_is_the_jurys_first_news_and_no_score() {
    let desk = contest("");
    let checker = "checker = { source = 'check.c', protocol = 'kattis' }\nsamples";
    desk.write("subtasks.toml", desk.read("subtasks.toml").replace("samples", checker));
    desk.write(
        "check.c",
        "#include <stdio.h>\nint main(void) { fputs(\"inner secret\", stderr); return 7; }",
    );
    let server = Server::start(&desk);
    let (ada, jury) = (server.user("ada"), server.user("jo"));
    assert_eq!(ada.verdict(&ada.submit(SUM_RIGHT)), "JE");
    ada.get("/submissions/1").has("not yours").lacks("inner secret");
    jury.get("/jury").has("Judge error").has("inner secret");
    jury.get("/questions").has("badge alarm");
    assert_eq!(ada.api("scoreboard")["rows"][0]["problems"][0]["num_pending"], 1);
    jury.post("/jury/state", &[("event", "finalised")]).is(409).has("without a verdict");

    desk.write("check.c", "no program");
    jury.post("/jury/rejudge", &[]).is(303);
    jury.sees("/jury", "Scores that the last rejudge moved");
    jury.get("/jury").has("sum cannot be judged");
    desk.write("check.c", "int main(void) { return 42; }");
    jury.post("/jury/rejudge", &[]).is(303);
    ada.sees("/submissions/1", "100 / 100");
    jury.get("/jury").lacks("Judge error");
}

#[test]
fn decisions_are_written_down_and_extra_time_lets_one_contestant_go_on() {
    let desk = contest(&format!("{}duration = 60", start_in(-2)));
    desk.write("live/decisions.csv", "Action;Contestant;Note\r\nunofficial;bo;kept\r\n");
    let server = Server::start(&desk);
    let (ada, jury) = (server.user("ada"), server.user("jo"));
    let decide = |contestant, action, value| {
        let fields =
            [("contestant", contestant), ("action", action), ("value", value), ("reason", "=why")];
        jury.post("/jury/decisions", &fields)
    };
    ada.try_submit(SUM_RIGHT).unwrap().is(403);
    decide("zed", "extend", "5").is(400).has("no contestant `zed`");
    decide("ada", "extend", "soon").is(400);
    decide("Ada", "extend", "600").is(303);
    ada.get("/").has("Ends in");
    server.user("bo").try_submit(SUM_RIGHT).unwrap().is(403);
    ada.verdict(&ada.submit(SUM_RIGHT));
    jury.post("/jury/state", &[("event", "finalised")]).is(409).has("goes on until 11:00:00");
    decide("ada", "add", "-5").is(303);
    assert_eq!(ada.scores(), ["ada 95"]);
    ada.has_the_board_of_the_folder(&desk);
    assert_eq!(
        desk.read("live/decisions.csv"),
        "Action;Contestant;Note;value;reason\r\nunofficial;bo;kept;;\r\n\
         extend;ada;;10:00:00; =why\r\nadd;ada;;-5; =why\r\n"
    );

    desk.write("live/decisions.csv", "contestant,action\nzed,disqualify\n");
    jury.sees("/jury", "decisions.csv:2: there is no contestant");
    assert_eq!(ada.scores(), ["ada 95"]);
}

#[test]
fn a_freeze_a_thaw_and_the_end_outlast_a_restart_and_hold_for_the_folder() {
    let desk = contest("");
    let server = Server::start(&desk);
    let (ada, jury) = (server.user("ada"), server.user("jo"));
    jury.post("/jury/state", &[("event", "thawed")]).is(409);
    ada.verdict(&ada.submit(SUM_32_BIT));
    jury.post("/jury/state", &[("event", "frozen")]).is(303);
    ada.verdict(&ada.submit(SUM_RIGHT));

    drop(server);
    let server = Server::start(&desk);
    let (ada, jury) = (server.user("ada"), server.user("jo"));
    assert_eq!([ada.scores(), jury.scores()], [["ada 40", "bo 0"], ["ada 100", "bo 0"]]);
    ada.has_the_board_of_the_folder(&desk);
    desk.gavel("scoreboard").exits(0).prints("frozen at");
    jury.post("/jury/state", &[("event", "thawed")]).is(303);
    assert_eq!(ada.scores(), ["ada 100", "bo 0"]);
    ada.has_the_board_of_the_folder(&desk);

    jury.post("/jury/state", &[("event", "finalised")]).is(303);
    ada.try_submit(SUM_RIGHT).unwrap().is(403);
    jury.post("/jury/rejudge", &[]).is(409);
    ada.get("/").has("Final results");
}

#[test]
fn the_first_submission_cannot_bring_the_jurys_sheets_with_it() {
    let desk = contest("");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let files: [(&str, &[u8]); 4] = [
        ("sum.c", SUM_32_BIT.as_bytes()),
        ("decisions.csv", b"contestant,action,value\nada,score,100\n"),
        ("contestants.csv", b"contestant\nada\n"),
        ("submissions.csv", b"contestant,problem,file\n"),
    ];
    ada.verdict(&ada.send_in(&[("problem", "sum")], &files));
    drop(server);
    assert_eq!(Server::start(&desk).nobody().scores(), ["ada 40", "bo 0"]);

    desk.write("sent/contestants.csv", "contestant\nada\n");
    for (name, bytes) in &files[..2] {
        desk.write(&format!("sent/ada/{name}"), bytes);
    }
    assert_eq!(desk.gavel("contest sent --db sent.db --json").json()["rows"][0]["total"], 40);
}

#[test]
fn late_work_is_taken_for_less_and_must_be_over_before_the_end_is_final() {
    let late = "late = [{ within = '5:00:00', factor = 0.5 }]";
    let desk = contest(&format!("{}duration = 60\n{late}", start_in(-2)));
    let server = Server::start(&desk);
    let ada = server.user("ada");
    ada.get("/problems/sum").has("counts times 0.5");
    ada.verdict(&ada.submit(SUM_RIGHT));
    assert_eq!(ada.scores(), ["ada 50", "bo 0"]);
    server.user("jo").post("/jury/state", &[("event", "finalised")]).is(409).has("until 6:00:00");
}

#[test]
fn a_flood_is_ahead_of_nobody_by_more_than_one_submission() {
    let desk = contest("");
    let server = Server::with(&desk, "-j1");
    let (ada, bo, jury) = (server.user("ada"), server.user("bo"), server.user("jo"));
    ada.submit(&held(&desk, "first"));
    for copy in 0..5 {
        ada.submit(&format!("{}// {copy}", held(&desk, "never")));
    }
    let id = bo.submit(SUM_RIGHT);
    jury.get("/jury").has("7 without a verdict");
    desk.write("first", "");
    assert_eq!([ada.verdict("1"), bo.verdict(&id)], ["AC", "AC"]);
}

#[test]
fn a_folder_that_is_no_live_contest_is_refused_and_left_alone() {
    let desk = contest("start = '09:00'");
    let serve =
        |folder: &str| desk.gavel(&format!("serve {folder} --listen 127.0.0.1:0 --db refused.db"));
    serve("live").exits(2).complains("needs the date of its start");
    super::rig::set_keys(&desk, "");
    serve("nowhere").exits(2).complains("this is not a folder");
    desk.write("sent/ada/sum.c", SUM_RIGHT);
    serve("sent").exits(2).complains("no submissions.csv lists them");
    let untimed = "contestant,problem,file\nada,sum,ada/sum.c\n";
    desk.write("sent/submissions.csv", untimed);
    serve("sent").exits(2).complains("no times");
    assert_eq!(desk.read("sent/submissions.csv"), untimed);

    let server = Server::start(&desk);
    serve("live").exits(2).complains("another `gavel serve` has this folder");
    let address = server.url.strip_prefix("http://").unwrap();
    desk.gavel(&format!("serve sent --db b.db --listen {address}"))
        .exits(2)
        .complains("cannot listen on");
}
