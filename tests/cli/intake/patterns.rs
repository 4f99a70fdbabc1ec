//! `--layout PATTERN`.

use super::{dry_run, dry_run_of_bytes, is_clean, sent, two_problems, zip};
use crate::support::Desk;

#[test]
fn a_pattern_gives_times_contestants_and_problems() {
    let project = zip(&[("main.py", "import util"), ("util.py", "")]);
    let files: [(&str, &[u8]); 3] = [
        ("day 1/2025-03-01_10-35-07_ada_stone_sum.c", b""),
        ("day 1/20250301T090000_ada_stone_Sum.c", b""),
        ("day 1/2025-03-01 11.00.00_bo_max.zip", &project),
    ];
    let ran = dry_run_of_bytes(&two_problems(), &files, "--layout {time}_{contestant}_{problem}.*");
    is_clean(&ran, "pattern");
    assert_eq!(
        sent(&ran),
        [
            "ada_stone sum 9:00:00 20250301T090000_ada_stone_Sum.c",
            "ada_stone sum 10:35:07 2025-03-01_10-35-07_ada_stone_sum.c",
            "bo max 11:00:00 main.py util.py",
        ]
    );
}

#[test]
fn stars_stand_for_names_and_folders() {
    let cases = [
        ("'* - {contestant}.*'", "Lab 1/sum - Ada J. Stone.c", "Ada J. Stone sum"),
        ("{problem}/{contestant}.*", "sum/ada.stone.c", "ada.stone sum"),
        ("*/{contestant}/**", "north/ada/src/a.c", "ada sum"),
        ("**/{contestant}/code/*.c", "a/b/ada/code/x.c", "ada sum"),
        ("{contestant}/{time}", "ada/01-02-03/a.c", "ada sum 1:02:03"),
        ("{contestant}/{contestant}-{time}.*", "a-1/a-1-95.c", "a-1 sum 1:35:00"),
    ];
    let desk = Desk::with_sum("");
    for (pattern, path, expected) in cases {
        let ran = dry_run(&desk, &[(path, "")], &format!("--layout {pattern}"));
        assert_eq!(
            sent(ran.exits(0)),
            [format!("{expected} {}", path.rsplit('/').next().unwrap())]
        );
    }
}

#[test]
fn what_does_not_fit_a_pattern_or_fits_twice_is_said() {
    let files = [("ada_stone_1.c", ""), ("model.c", "")];
    let ran = dry_run(&Desk::with_sum(""), &files, "--layout {contestant}_*");
    ran.exits(1).complains("model.c: not graded: it does not fit the pattern");
    ran.complains("taken as the work of `ada`, and not of `ada_stone`");
    let listed = [files[0], ("contestants.csv", "id\nada_stone")];
    assert_eq!(
        sent(&dry_run(&Desk::with_sum(""), &listed, "--layout {contestant}_*")),
        ["ada_stone sum ada_stone_1.c"]
    );
}

#[test]
fn a_wrong_layout_is_an_error_that_lists_the_right_ones() {
    let desk = Desk::with_sum("");
    desk.write("in/ada/sum.c", "");
    for (layout, cause) in [
        ("moodel", "it is no layout's name, and has no {contestant}"),
        ("{student}/*", "there is no field `{student}`"),
        ("{contestant", "a `{` is never closed"),
    ] {
        desk.gavel(&format!("contest in --layout {layout}"))
            .exits(2)
            .complains(cause)
            .complains("moodle, vpl");
    }
    desk.gavel("contest in --layout moodle").exits(2).complains("it is not named as Moodle names");
}

#[test]
fn outputs_may_come_through_a_course_system() {
    let desk = Desk::new();
    desk.write(
        "subtasks.toml",
        "[[problem]]\nname = 'p'\nkind = 'output-only'\nsubtask = [{ name = 'all', points = 100 }]",
    );
    for name in ["1.in", "1.ans", "2.in", "2.ans"] {
        desk.write(&format!("testdata/p/all/{name}"), "1");
    }
    let ran = dry_run(&desk, &[("ada_7_1_1.out", "1"), ("ada_7_2_2.out", "1")], "");
    is_clean(&ran, "canvas");
    assert_eq!(sent(&ran), ["7 p ada_7_1_1.out 2 outputs"]);
}
