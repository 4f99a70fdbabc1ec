//! The downloads of course systems, imitated.

use super::{dry_run, dry_run_of_bytes, is_clean, people, sent, two_problems, zip};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, standings};

#[test]
fn moodle_in_folders_or_flat() {
    let project = zip(&[("max/main.py", "import util"), ("max/util.py", "")]);
    for after in ["/", "_/", "_"] {
        let names = [
            ("Ada Stone_4711", "sum.c"),
            ("Ada Stone_4711", "my_max.c"),
            ("Ada Stone_4711", "report.pdf"),
            ("Ada Stone_4712", "Sum.java"),
            ("李 明_9", "work.zip"),
        ];
        let paths = names.map(|(who, file)| format!("{who}_assignsubmission_file{after}{file}"));
        let files: Vec<_> = paths.iter().map(|path| (&**path, &project[..])).collect();
        let ran = dry_run_of_bytes(&two_problems(), &files, "");
        is_clean(&ran, "moodle");
        ran.complains("in is read as a download from Moodle");
        assert_eq!(people(&ran), ["4711 Ada Stone", "4712 Ada Stone", "9 李 明"]);
        let sent = sent(&ran);
        let whose: Vec<_> =
            sent.iter().map(|line| line.split(' ').take(2).collect::<Vec<_>>().join(" ")).collect();
        assert_eq!(whose, ["4711 sum", "4711 max", "4712 sum", "9 max"]);
        assert_eq!(sent[3], "9 max main.py util.py");
    }
}

#[test]
fn moodle_blind_in_groups_and_with_typed_text() {
    let desk = Desk::with_sum("");
    let files = [
        ("Participant_1_assignsubmission_file/homework.c", ""),
        ("Participant_2_assignsubmission_onlinetext/onlinetext.html", "int main"),
    ];
    let ran = dry_run(&desk, &files, "");
    ran.exits(1).complains("onlinetext.html: not graded");
    assert_eq!(people(&ran), ["1 Participant 1", "2 Participant 2"]);
    assert_eq!(sent(&ran), ["1 sum homework.c"]);

    let files =
        [("Red_12_assignsubmission_file/a.c", ""), ("Default group_assignsubmission_file/a.c", "")];
    assert_eq!(people(&dry_run(&desk, &files, "")), ["Default group Default group", "12 Red"]);
}

#[test]
fn an_assignment_that_is_named_after_a_problem_is_for_that() {
    let files = [
        ("CS1-Max-77/Ada_1_assignsubmission_file/a.c", ""),
        ("CS1-Max-77/Bo R_2_assignsubmission_file/sum.c", ""),
    ];
    assert_eq!(sent(&dry_run(&two_problems(), &files, "")), ["1 max a.c", "2 sum sum.c"]);
    let ran = dry_run(&two_problems(), &[("Ada_1_assignsubmission_file/a.c", "")], "");
    ran.exits(2).complains("a.c: not graded: its name does not say which problem it is for");
}

#[test]
fn vpl() {
    let files = [
        ("Stone Ada 57 a_stone/2025-03-02-09-00-00/sum.c", ""),
        ("Stone Ada 57 a_stone/2025-03-01-10-35-07/sum.c", ""),
        ("Stone Ada 57 a_stone/2025-03-01-10-35-07.ceg/grade.txt", ""),
        ("Stone Ada 58 20231234/2025-03-01-11-00-00/max.c", ""),
        ("Team 3 Group 12 /2025-03-01-12-00-00/max.c", ""),
        ("Report.txt", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "vpl");
    ran.complains("times count from 2025-03-01T00:00:00");
    assert_eq!(
        sent(&ran),
        [
            "57 sum 10:35:07 sum.c",
            "57 sum 33:00:00 sum.c",
            "58 max 11:00:00 max.c",
            "12 max 12:00:00 max.c"
        ]
    );
}

#[test]
fn canvas() {
    let desk = two_problems();
    let files = [
        ("stoneada_101_9001_sum-1.c", SUM_RIGHT),
        ("stoneada_101_9002_max.py", "import util"),
        ("stoneada_101_9003_util-2.py", ""),
        ("stoneada_LATE_102_9004_sum.c", SUM_32_BIT),
        ("müller_bo_103_9005_max.c", ""),
        ("LATE_anon_a1B2c_9006_sum.c", ""),
    ];
    let ran = dry_run(&desk, &files, "");
    is_clean(&ran, "canvas");
    assert_eq!(
        sent(&ran),
        [
            "a1B2c sum late LATE_anon_a1B2c_9006_sum.c",
            "103 max müller_bo_103_9005_max.c",
            "101 sum stoneada_101_9001_sum-1.c",
            "101 max stoneada_101_9002_max.py util.py",
            "102 sum late stoneada_LATE_102_9004_sum.c",
        ]
    );
    dry_run(&desk, &[files[0], files[3], ("ngcy_104_text.html", "code")], "").exits(1);
    let ran = desk.gavel("contest in.zip --json");
    assert_eq!(
        standings(ran.exits(1), &["name", "total"]),
        "1 101 stoneada 100, 2 102 stoneada 40, 3 104 ngcy 0"
    );
}

#[test]
fn numbers_in_plain_names_make_no_canvas() {
    let files = [("ada_2025_1_sum.c", ""), ("bo_2025_1_sum.c", "")];
    is_clean(&dry_run(&two_problems(), &files, ""), "folders");
    let files = [("team_1_2_sum.c", ""), ("contestants.csv", "contestant\nteam_1_2\n")];
    is_clean(&dry_run(&two_problems(), &files, ""), "folders");
    is_clean(&dry_run(&two_problems(), &files[..1], "--layout folders"), "folders");
}

#[test]
fn blackboard() {
    let receipt = "Name: Ada Stone (a_stone)\r\nDate Submitted: Saturday, March 1, 2025 10:35:07 AM CET\r\n\
                   Files:\r\n\tOriginal filename: my sum.c\r\n\tFilename: Lab_1_a_stone_attempt_2025-03-01-10-35-07_my20sum.c\r\n";
    let files = [
        ("Lab_1_a_stone_attempt_2025-03-01-10-35-07.txt", receipt),
        ("Lab_1_a_stone_attempt_2025-03-01-10-35-07_my20sum.c", ""),
        ("Lab_1_a_stone_attempt_2025-03-01-09-00-00_sum.c", ""),
        ("Lab_1_b_reed_attempt_2025-03-01-11-00-00_max.c", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "blackboard");
    assert_eq!(people(&ran), ["a_stone Ada Stone", "b_reed b_reed"]);
    let sent: Vec<_> =
        sent(&ran).iter().map(|line| line.split(" Lab").next().unwrap().to_owned()).collect();
    assert_eq!(sent, ["a_stone sum 9:00:00", "a_stone sum 10:35:07", "b_reed max 11:00:00"]);
    dry_run(&two_problems(), &[files[0], files[3]], "").exits(1).complains("no file was attached");
}

#[test]
fn brightspace() {
    let files = [
        ("4711-9820 - Ada Stone - Mar 1, 2025 135 PM/sum.c", ""),
        ("4711-9820 - Ada Stone - Mar 1, 2025 935 AM/sum.c", ""),
        ("4712-9820 - breed - Bo Reed-Ng - Mar 2, 2025 1205 AM - max.c", ""),
        ("index.html", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "brightspace");
    assert_eq!(people(&ran), ["4711 Ada Stone", "4712 Bo Reed-Ng"]);
    assert_eq!(sent(&ran)[..2], ["4711 sum 9:35:00 sum.c", "4711 sum 13:35:00 sum.c"]);
    assert!(sent(&ran)[2].starts_with("4712 max 24:05:00"));

    let ran = dry_run(&two_problems(), &[("4711-9820 - Ada - 1 févr. 2025 0935/sum.c", "")], "");
    assert_eq!(sent(ran.exits(0).complains("cannot read dates such as")), ["4711 sum sum.c"]);
}

#[test]
fn google_forms() {
    let files = [
        ("Code (File responses)/sum - Ada Stone (1).c", ""),
        ("Code (File responses)/sum - Ada Stone.c", ""),
        ("Code (File responses)/hw 1 - max - Max J. Reed.py", ""),
    ];
    let desk = two_problems();
    let ran = dry_run(&desk, &files, "");
    is_clean(&ran, "forms");
    assert_eq!(
        sent(&ran),
        [
            "Ada Stone sum sum - Ada Stone.c",
            "Ada Stone sum sum - Ada Stone (1).c",
            "Max J. Reed max hw 1 - max - Max J. Reed.py"
        ]
    );
    assert_eq!(
        sent(&desk.gavel("contest 'in/Code (File responses)' --dry-run --json")),
        sent(&ran)
    );
}

#[test]
fn teams() {
    let files = [
        ("Submitted files/Ada Stone/Lab 1/Version 10/last.c", ""),
        ("Submitted files/Ada Stone/Lab 1/Version 2/first.c", ""),
        ("Submitted files/Bo Reed/Lab 1/only.c", ""),
        ("Working files/Bo Reed/Lab 1/draft.c", ""),
    ];
    let ran = dry_run(&Desk::with_sum(""), &files, "");
    is_clean(&ran, "teams");
    assert_eq!(sent(&ran), ["Ada Stone sum first.c", "Ada Stone sum last.c", "Bo Reed sum only.c"]);
}

#[test]
fn sakai() {
    let grades = "\"Lab 1\",\"SCORE_GRADE_TYPE\"\n\"\"\nDisplay ID,ID,Last Name,First Name,grade,Submission date,Late submission\n\
                  astone,astone,Stone,Ada,,2025-03-01T09:35:07Z,On time\nbreed,breed,Reed,Bo,,2025-03-02T09:00:00Z,Late\n";
    let files = [
        ("Lab 1 (2)/grades.csv", grades),
        ("Lab 1 (2)/Stone, Ada(astone)/Submission attachment(s)/sum.c", ""),
        ("Lab 1 (2)/Stone, Ada(astone)/Feedback Attachment(s)/sum.c", ""),
        ("Lab 1 (2)/Stone, Ada(astone)/timestamp.txt", "2025-03-01T09:35:07.123Z"),
        ("Lab 1 (2)/Stone, Ada(astone)/comments.txt", ""),
        ("Lab 1 (2)/Reed, Bo (Bobby)(breed)/Adjuntos/max.c", ""),
        ("Lab 1 (2)/Ng, Cy(cng)/Ng, Cy(cng)_submissionText.html", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "sakai");
    assert_eq!(people(&ran), ["astone Ada Stone", "breed Bo (Bobby) Reed"]);
    assert_eq!(sent(&ran), ["astone sum 9:35:07 sum.c", "breed max 33:00:00 late max.c"]);

    let flat = [
        ("Lab 1/Stone, Ada(a_stone)_Submission attachment(s)_sum.c", ""),
        ("Lab 1/Stone, Ada(a_stone)_Submission attachment(s)_max.c", ""),
        ("Lab 1/Stone, Ada(a_stone)_comments.txt", ""),
    ];
    let ran = dry_run(&two_problems(), &flat, "");
    is_clean(&ran, "sakai");
    assert_eq!((people(&ran), sent(&ran).len()), (vec!["a_stone Ada Stone".to_owned()], 2));
}

#[test]
fn gradescope() {
    let metadata = "---\nsubmission_111:\n  :submitters:\n  - :name: Ada Stone\n    :sid: '007'\n    :email: ada@example.org\n  \
                    - :name: Bo Reed\n    :sid:\n    :email: bo@example.org\n  :created_at: 2025-03-01 10:35:07.123456000 -08:00\n  \
                    :score: 0.0\n  :history:\n  - :id: 110\n\
                    submission_112:\n  :submitters:\n  - :name: Ada Stone\n    :sid: 8\n  :created_at: 2025-03-01 11:00:00.000000000 -08:00\n";
    let files = [
        ("assignment_9_export/submission_metadata.yml", metadata),
        ("assignment_9_export/submission_111/sum.c", ""),
        ("assignment_9_export/submission_112/max.c", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "gradescope");
    assert_eq!(
        sent(&ran),
        ["007 sum 10:35:07 sum.c", "8 max 11:00:00 max.c", "bo@example.org sum 10:35:07 sum.c"]
    );
    let ran = dry_run(
        &two_problems(),
        &[files[0], files[1], ("assignment_9_export/submission_5/sum.c", "")],
        "",
    );
    ran.exits(1).complains("submission_metadata.yml does not say whose it is");
}

#[test]
fn github_classroom() {
    let grades = "github_username,roster_identifier,student_repository_name,submission_timestamp\n\
                  a-stone,Ada Stone,lab-1-a-stone,2025-03-01 10:35:07 UTC\n";
    let files = [
        ("grades.csv", grades),
        ("lab-1-submissions/lab-1-a-stone/src/sum.c", ""),
        ("lab-1-submissions/lab-1-a-stone/.git/hooks/hook.py", ""),
        ("lab-1-submissions/lab-1-a-stone/README.md", ""),
        ("lab-1-submissions/lab-1-red-team/max.py", ""),
        ("lab-1-submissions/lab-1-red-team/test_max.py", "import max"),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "github");
    assert_eq!(people(&ran), ["a-stone Ada Stone", "red-team red-team"]);
    assert_eq!(sent(&ran), ["a-stone sum 10:35:07 sum.c", "red-team max max.py"]);
}

#[test]
fn work_that_is_added_to_a_download_by_hand_counts_and_is_named() {
    let files = [
        ("Bo Reed_102_assignsubmission_file_my_max.c", ""),
        ("di_sum.c", ""),
        ("di_max.c", ""),
        ("model.c", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    assert_eq!(
        (people(ran.exits(1)), sent(&ran).len()),
        (vec!["102 Bo Reed".into(), "di di".into()], 3)
    );
    ran.complains(
        "di_sum.c: it is not named as Moodle names a submission, and is taken as the work of `di`",
    );
    ran.complains("model.c: not graded");
}
