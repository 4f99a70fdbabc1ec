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
#[cfg(not(feature = "contest"))]
fn what_is_left_out_says_how_to_get_it() {
    for (line, feature) in [
        ("worker --name a", "cluster"),
        ("worker --help", "cluster"),
        ("check --nats x", "cluster"),
        ("serve in --listen 127.0.0.1:0", "serve"),
        ("contest in -o board.html", "contest"),
        ("show ada", "contest"),
        ("stress --accepted in", "contest"),
    ] {
        Desk::new().gavel(line).exits(2).complains(&format!("--features {feature}"));
    }
}

#[test]
#[cfg(all(feature = "contest", not(feature = "spreadsheets")))]
fn without_spreadsheets_a_workbook_says_how_to_get_them() {
    Desk::new().gavel("scoreboard -o board.xlsx").exits(2).complains("--features spreadsheets");
}
