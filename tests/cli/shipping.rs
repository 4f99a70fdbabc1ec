//! What the packages are made of, and what a smaller build says of the parts that it lacks.

use crate::support::Desk;

#[test]
fn every_command_has_a_man_page() {
    let desk = Desk::new();
    desk.gavel("man pages").exits(0);
    assert!(desk.read("pages/gavel.1").contains("scoreboard"));
    assert!(desk.read("pages/gavel-check.1").contains("junit"));
}

#[test]
#[cfg(not(feature = "cluster"))]
fn without_the_cluster_its_command_and_flag_say_how_to_get_it() {
    for line in ["worker --nats nats://127.0.0.1:1", "worker --help", "check --nats x"] {
        Desk::new().gavel(line).exits(2).complains("--features cluster");
    }
}

#[test]
#[cfg(not(feature = "spreadsheets"))]
fn without_spreadsheets_a_workbook_says_how_to_get_them() {
    Desk::new().gavel("scoreboard -o board.xlsx").exits(2).complains("--features spreadsheets");
}
