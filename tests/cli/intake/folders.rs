//! Gavel's own layout: a folder for each contestant, or their name in each file's.

use std::os::unix::fs::symlink;

use super::{dry_run, sent, two_problems, zip};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, totals};

#[test]
fn every_layout_gives_the_same_board_from_a_folder_or_a_zip() {
    let desk = Desk::with_sum("");
    let layouts = [
        ["Zoë Ng/sum.c", "Zoë Ng/sum (1).c", "李_明/sum.c"],
        ["Zoë Ng/SUM/2.c", "Zoë Ng/SUM/10.c", "李_明/李_明_Sum.c"],
        ["Zoë Ng_sum.c", "zoe\u{308} ng_sum(2).c", "李_明_sum.c"],
        [
            "round 1/day/Zoë Ng/sum (9).c",
            "round 1/day/Zoë Ng/sum (10).c",
            "round 1/day/李_明/sum.c",
        ],
        ["all/Zoë Ng_sum.c", "all/Zoë Ng_sum (1).c", "all/李_明_SUM.c"],
    ];
    for (index, [first, second, other]) in layouts.into_iter().enumerate() {
        let files = [
            (first, SUM_RIGHT),
            (second, SUM_32_BIT),
            (other, SUM_RIGHT),
            ("__MACOSX/x/._sum.c", ""),
            ("notes.txt", ""),
        ];
        for (name, content) in files {
            desk.write(&format!("in{index}/{name}"), content);
        }
        desk.write(&format!("in{index}.zip"), zip(&files));
        for inbox in [format!("in{index}"), format!("in{index}.zip")] {
            let ran = desk.gavel(&format!("contest {inbox} --score last --json"));
            ran.exits(0).complains("__MACOSX: ignored").complains("notes.txt: ignored");
            assert_eq!(totals(&ran), "1 李_明 100, 2 Zoë Ng 40", "{inbox}");
        }
    }
}

#[test]
fn a_lone_contestant_is_not_taken_for_wrapping() {
    let desk = Desk::with_sum("");
    desk.write("in/ada/sum/sum.c", SUM_RIGHT);
    assert_eq!(totals(desk.gavel("contest in --json").exits(0)), "1 ada 100");
}

#[test]
fn each_contestant_may_send_a_zip() {
    let desk = Desk::with_sum("");
    desk.write("in/ada.zip", zip(&[("sum.c", SUM_RIGHT)]));
    desk.write("in/bo.ZIP", zip(&[("bo\\sum.c", SUM_32_BIT)]));
    assert_eq!(totals(desk.gavel("contest in --json").exits(0)), "1 ada 100, 2 bo 40");
}

#[test]
fn what_cannot_be_taken_is_named_and_the_rest_is_graded() {
    let desk = Desk::with_sum("");
    let huge = " ".repeat((1 << 20) + 1);
    desk.write("in/ada/sum.c", SUM_32_BIT)
        .write("in/ada/sum.exe", "")
        .write("in/ada/summ.c", SUM_RIGHT);
    desk.write("in/big/sum.c", &huge).write("in/odd/sum.docx", "").write("in/torn.zip", "PK");
    desk.write("model.c", SUM_RIGHT);
    symlink("../model.c", desk.path("in/link_sum.c")).unwrap();
    symlink("..", desk.path("in/up")).unwrap();
    let entries = [
        ("../out_sum.c", SUM_RIGHT),
        ("/abs/sum.c", SUM_RIGHT),
        ("sum.c", "-> ../../model.c"),
        ("sum (1).c", &huge),
    ];
    desk.write("in/eve.zip", zip(&entries));
    std::fs::File::create(desk.path("in/vast.zip")).unwrap().set_len(65 << 20).unwrap();

    let ran = desk.gavel("contest in --json");
    assert_eq!(
        totals(ran.exits(1)),
        "1 ada 40, 2 big 0, 2 eve 0, 2 link 0, 2 odd 0, 2 torn 0, 2 vast 0"
    );
    ran.complains("ada/sum.exe: ignored: it is no source file");
    for (file, reason) in [
        ("ada/summ.c", "it is not named CONTESTANT/PROBLEM.ext"),
        ("big/sum.c", "it is larger than the limit of 1 MiB"),
        ("odd/sum.docx", "its extension is that of no known language"),
        ("torn.zip", "it cannot be read as a zip"),
        ("link_sum.c", "it is a link that leads out of the folder"),
        ("up", "it is a link that leads out of the folder"),
        ("eve.zip/../out_sum.c", "it leads out of the folder"),
        ("eve.zip//abs/sum.c", "it leads out of the folder"),
        ("eve.zip/sum.c", "it is a link"),
        ("eve.zip/sum (1).c", "it is larger than the limit of 1 MiB"),
        ("vast.zip", "the archive or the files in it pass the limit of 64 MiB"),
    ] {
        ran.complains(&format!("warning: {file}: not graded: {reason}"));
    }
    assert_eq!(ran.json()["remarks"].as_array().unwrap().len(), 12);
}

#[test]
fn only_the_roster_decides_between_two_readings_of_a_name() {
    let desk = Desk::with_sum("");
    let second = "[[problem]]\nname = 'big_sum'\ntime_limit = 5\nmemory_limit = 256\n[[problem.subtask]]\nname = 'all'\npoints = 7\n";
    desk.write("subtasks.toml", desk.read("subtasks.toml") + second);
    desk.write("testdata/big_sum/all/1.in", "1 1\n").write("testdata/big_sum/all/1.ans", "2\n");
    desk.write("in/al_big_sum.c", SUM_RIGHT).write("in/BO_sum.c", SUM_RIGHT);
    let ran = desk.gavel("contest in --json");
    ran.exits(1)
        .complains("al_big_sum.c: not graded: it could be `al` on big_sum or `al_big` on sum");
    assert_eq!(totals(&ran), "1 BO 100");

    desk.write("in/contestants.csv", "contestant\nal\nBo\nbo\n");
    let ran = desk.gavel("contest in --json");
    ran.exits(1).complains("BO_sum.c: not graded: `BO` could be `Bo` or `bo`");
    assert_eq!(totals(&ran), "1 al 7, 2 Bo 0, 2 bo 0");
}

#[test]
fn an_archive_for_each_problem_is_one_contestants() {
    let desk = two_problems();
    desk.write("in/di_sum.zip", zip(&[("sum.c", "")]))
        .write("in/di_max.zip", zip(&[("main.c", "")]));
    desk.write("in/bo.zip", zip(&[("project/sum.c", ""), ("project/my_max.c", "")]));
    assert_eq!(
        sent(desk.gavel("contest in --dry-run --json").exits(0)),
        ["bo sum sum.c", "bo max my_max.c", "di sum sum.c", "di max main.c"]
    );
}

#[test]
fn a_team_whose_name_ends_in_a_problems_stays_whole() {
    let files = [("team_sum/sum.c", ""), ("team_sum/max.c", ""), ("team_max/max.c", "")];
    assert_eq!(
        sent(dry_run(&two_problems(), &files, "").exits(0)),
        ["team_max max max.c", "team_sum sum sum.c", "team_sum max max.c"]
    );
}

#[test]
fn with_one_problem_no_name_need_mention_it() {
    let one = || Desk::with_sum("");
    let files = [("ada/homework.c", ""), ("bo/main.py", ""), ("cy/sum.c", "")];
    assert_eq!(
        sent(dry_run(&one(), &files, "").exits(0)),
        ["ada sum homework.c", "bo sum main.py", "cy sum sum.c"]
    );
    let ran = dry_run(&one(), &[("class/ada.c", ""), ("class/Bo Reed.c", "")], "");
    assert_eq!(sent(ran.exits(0)), ["Bo Reed sum Bo Reed.c", "ada sum ada.c"]);
    ran.complains("its name is taken as its contestant's");
}

#[test]
fn names_that_say_nobody_for_sure_are_not_guessed_at() {
    let downloads: [&[&str]; 5] = [
        &["Lab 1/sum - Ada Stone.c", "Lab 1/sum - Bo Reed.c"],
        &["312345678.c", "312345679.c"],
        &["17.sum.c", "18.sum.c"],
        &["north/ada/sum.c", "north/bo/sum.c", "south/cy/sum.c", "south/di/sum.c"],
        &["1_ada.c", "2_ada.c"],
    ];
    for names in downloads {
        let files: Vec<_> = names.iter().map(|name| (*name, "")).collect();
        let ran = dry_run(&Desk::with_sum(""), &files, "");
        assert_eq!(sent(ran.exits(2)), [""; 0], "{names:?}");
        ran.complains("not graded");
    }
}

#[test]
fn a_file_that_may_be_a_submission_is_refused_in_its_senders_name() {
    let files = [
        ("ada/sum.c", ""),
        ("ada/notes.pdf", ""),
        ("ada/max.py.txt", ""),
        ("cy.rar", "Rar!"),
        ("fay/answer.scala", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    let remarks = ran.exits(1).json()["remarks"].take();
    let about = |remark: &serde_json::Value| {
        ["kind", "file", "contestant", "problem"]
            .map(|key| remark[key].as_str().unwrap_or("-"))
            .join(" ")
    };
    assert_eq!(
        remarks.as_array().unwrap().iter().map(about).collect::<Vec<_>>(),
        [
            "refused ada/max.py.txt ada max",
            "ignored ada/notes.pdf - -",
            "refused cy.rar cy -",
            "refused fay/answer.scala fay -",
        ]
    );
}

#[test]
fn a_dry_run_shows_who_sent_what_and_touches_no_store() {
    let desk = two_problems();
    desk.write("in/contestants.csv", "contestant,name\nada,Ada Stone\nbo,Bo Reed\n");
    desk.write("in/ada/sum.c", "#include \"add.h\"").write("in/ada/add.h", "");
    let table = "contestant  name       problem  file                  by the rules\n\
                 ada         Ada Stone  sum      ada/sum.c with add.h  contestant/, only-program\n\
                 bo          Bo Reed             nothing to grade\n\n\
                 contestant/   The folder or archive names the contestant, and the files in it their problems.\n\
                 only-program  It is the only program for its problem there.\n\n\
                 1 submission of 2 contestants\n";
    assert_eq!(desk.gavel("contest in --dry-run").exits(0).stdout, table);
    assert!(!desk.path("results.db").exists() && !desk.path("results.db-lock").exists());
}

#[test]
fn a_time_in_a_flat_name_is_pointed_out() {
    dry_run(&two_problems(), &[("20250301T103507_ada_sum.c", "")], "")
        .complains("give --layout '{time}_{contestant}_{problem}.*'");
}

#[test]
fn the_problems_tests_are_no_contestants_work() {
    let desk = two_problems();
    desk.write("ada/sum.c", "");
    assert_eq!(sent(desk.gavel("contest . --dry-run --json").exits(0)), ["ada sum sum.c"]);
}

#[test]
fn a_dry_run_names_the_rules_that_applied() {
    let desk = two_problems();
    for (files, expected) in [
        (
            &["ada/sum.c", "bo_max.c"][..],
            &["ada contestant/ only-program", "bo contestant_problem only-program"][..],
        ),
        (
            &["day/ada/sum/1.c", "day/ada/sum/2.c", "day/bo/max/max.c", "day/bo/max/slow.c"],
            &[
                "ada wrapped contestant/problem/ series",
                "ada wrapped contestant/problem/ series",
                "bo wrapped contestant/problem/ named-after-problem",
            ],
        ),
        (&["day/ada_sum/main.c"], &["ada one-contestant contestant_problem/ only-program"]),
    ] {
        let files: Vec<_> = files.iter().map(|&name| (name, SUM_RIGHT)).collect();
        let ran = dry_run(&desk, &files, "");
        assert_eq!(super::lines(&ran.json()["submissions"], &["contestant", "rules"]), expected);
    }
    let table = desk.gavel("contest in --dry-run");
    table
        .prints("one-contestant, contestant_problem/, only-program")
        .prints("It is the only program");
}
