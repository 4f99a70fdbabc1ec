//! What the second release stored still opens.
//!
//! That release's binary wrote `fixtures/served-2`: it served the contest, and then printed its board
//! and its feed. The files are never made again.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::serve::rig::{Server, set_keys};
use crate::support::{Desk, SUM_RIGHT, standings};

fn served_by_the_second_release() -> Desk {
    let desk = Desk::new();
    let fixture = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/fixtures/served-2");
    for entry in walkdir::WalkDir::new(&fixture) {
        let path = entry.unwrap().into_path();
        if path.is_file() {
            desk.write(
                path.strip_prefix(&fixture).unwrap().to_str().unwrap(),
                fs::read(&path).unwrap(),
            );
        }
    }
    desk
}

fn old_rows(desk: &Desk) -> Value {
    serde_json::from_str::<Value>(&desk.read("board.json")).unwrap()["rows"].take()
}

#[test]
fn its_store_gives_the_same_board_and_feed_and_is_left_as_it_is() {
    let desk = served_by_the_second_release();
    let bytes = fs::read(desk.path("results.db")).unwrap();
    assert_eq!(desk.gavel("scoreboard --thaw --json").exits(0).json()["rows"], old_rows(&desk));
    assert_eq!(
        desk.gavel("scoreboard --thaw --format event-feed").stdout,
        desk.read("event-feed.ndjson")
    );
    desk.gavel("scoreboard").prints("frozen at 0:50:05");
    desk.gavel("show ada").exits(0).prints("-5 was agreed");
    assert_eq!(fs::read(desk.path("results.db")).unwrap(), bytes);
}

#[test]
fn its_store_is_migrated_after_a_copy_is_kept() {
    let desk = served_by_the_second_release();
    let ran = desk.gavel("contest live --thaw --json");
    ran.exits(0).complains("brings the store to format 3").complains("results.db.1.bak");
    assert_eq!(standings(&ran, &["penalty"]), "1 bo 50, 2 ada 75");
    let copy = desk.gavel("scoreboard --thaw --json --db results.db.1.bak");
    assert_eq!(copy.json()["rows"], old_rows(&desk));
}

#[test]
fn its_folder_is_served_on_with_the_same_times_even_if_a_start_is_added() {
    let desk = served_by_the_second_release();
    for keys in ["", "start = 2026-12-20T00:30:00Z"] {
        set_keys(&desk, &format!("rule = 'icpc'\n{keys}"));
        let server = Server::start(&desk);
        let jury = server.user("jo");
        assert_eq!(["1", "2", "3"].map(|id| jury.verdict(id)), ["WA", "AC", "AC"]);
        assert_eq!(jury.api("submissions/3")["time"], "2026-12-20T05:06:13+00:00");
        assert_eq!(jury.api("state")["frozen"], "2026-12-20T05:06:13+00:00");
        assert_eq!(jury.api("clarifications")[0]["text"], "=1+1, or\nmore?");
    }
    let server = Server::start(&desk);
    let bo = server.user("bo");
    assert_eq!(bo.verdict(&bo.submit(SUM_RIGHT)), "AC");
    assert!(desk.read("live/submissions.csv").contains("\nada,sum,0:50:03,submissions/1.c,1,c"));
}
