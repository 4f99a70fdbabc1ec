//! Filled gradebooks, feedback pages, workbooks, and boards that fit.

use std::collections::BTreeMap;
use std::fs::{self, File};
use std::io::Read;

use crate::support::{Desk, Ran, SUM_32_BIT, SUM_RIGHT};

/// The files are graded: the first gets 100, and the second 40.
fn graded(right: &str, partial: &str) -> Desk {
    let desk = Desk::with_sum("samples = ['small/1']");
    desk.write(&format!("s/{right}"), SUM_RIGHT).write(&format!("s/{partial}"), SUM_32_BIT);
    desk.gavel("contest s").exits(0);
    desk
}

fn from_moodle() -> Desk {
    graded("Ada Stone_11_assignsubmission_file/sum.c", "Bo Lind_12_assignsubmission_file/sum.c")
}

impl Desk {
    /// Fills `sheet`, in which each `«text»` marks an empty cell that must become `text`.
    #[track_caller]
    fn fills(&self, sheet: &str, flags: &str) -> Ran {
        self.fills_encoded(sheet, flags, |text| text.as_bytes().to_vec())
    }

    #[track_caller]
    fn fills_encoded(&self, sheet: &str, flags: &str, encode: fn(&str) -> Vec<u8>) -> Ran {
        let parts = sheet.split(['«', '»']);
        self.write("sheet.csv", encode(&parts.clone().step_by(2).collect::<String>()));
        let ran = self.gavel(&format!("scoreboard --fill sheet.csv -o out.csv {flags}"));
        let filled = fs::read(self.path("out.csv")).expect(&ran.stderr);
        let expected = encode(&parts.collect::<String>());
        assert_eq!(
            filled.escape_ascii().to_string(),
            expected.escape_ascii().to_string(),
            "{ran:?}"
        );
        fs::remove_file(self.path("out.csv")).unwrap();
        ran
    }

    #[track_caller]
    fn does_not_fill(&self, sheet: &str, flags: &str, cause: &str) {
        self.write("sheet.csv", sheet);
        self.gavel(&format!("scoreboard --fill sheet.csv -o out.csv {flags}"))
            .exits(2)
            .complains(cause);
        assert!(!self.path("out.csv").exists());
    }

    fn unzipped(&self, name: &str) -> BTreeMap<String, String> {
        let mut zip = zip::ZipArchive::new(File::open(self.path(name)).unwrap()).unwrap();
        let mut files = BTreeMap::new();
        for index in 0..zip.len() {
            let mut file = zip.by_index(index).unwrap();
            let mut text = String::new();
            file.read_to_string(&mut text).unwrap();
            files.insert(file.name().unwrap().to_string(), text);
        }
        files
    }
}

const WORKSHEET: &str =
    "\u{feff}Identifier,\"Full name\",Status,Grade,\"Maximum Grade\",\"Grade can be changed\"\n";

#[test]
fn a_moodle_worksheet_is_filled_in_any_language() {
    let desk = from_moodle();
    let rows = "\"Participant 12\",\"Bo Lind\",\"a, \"\"b\"\"\nc\",«40»,100.00,No\n\
                \"Participant 13\",\"Ada Stone\",,,100.00,Yes\n";
    let ran = desk.fills(&format!("{WORKSHEET}{rows}"), "");
    ran.exits(0).complains("not on the board, so left as they were:\n  Ada Stone (row 3)");
    ran.complains("nowhere:\n  Ada Stone (11): 100").complains("skip their grades:\n  Bo Lind");

    // These headings are unknown to gavel, and the maximum shows the decimal mark.
    let polish = "Identyfikator,Imię,Numer,Ocena,Maksimum,Zmiana\r\n\
                  Uczestnik11,Ada Stone,501,«\"7,5\"»,\"7,50\",Tak\r\n\
                  Uczestnik12,Bo Lind,502,«3»,\"7,50\",Tak\r\n";
    desk.fills(polish, "--scale").complains("`Ocena`").complains("scaled from 100 to 7.5");

    let other_assignment = format!("{WORKSHEET}Participant 21,Ada Stone,,,100.00,Yes\n");
    desk.does_not_fill(&other_assignment, "", "the same assignment");
    let in_words = "Identifier,Full name,Grade,Scale\nParticipant 11,Ada Stone,,\"Fail\nPass\"\n";
    desk.does_not_fill(in_words, "", "on a scale");
}

#[test]
fn another_maximum_is_never_passed_over_in_silence() {
    let desk = from_moodle();
    let sheet = |grade: &str, maximum: u32| {
        format!("{WORKSHEET}Participant 11,Ada Stone,,{grade},{maximum},Yes\n")
    };
    desk.does_not_fill(&sheet("", 20), "", "--scale");
    desk.fills(&sheet("«20»", 20), "--scale").exits(0);
    desk.fills(&sheet("«10»", 20), "--scale=10").exits(0);
    desk.fills(&sheet("«100»", 20), "--no-scale").complains("above the maximum");
    desk.fills(&sheet("«100»", 200), "").complains("maximum is 200, and the contest's is 100");
}

#[test]
fn the_members_of_a_moodle_group_share_its_grade() {
    let desk = graded("Red_11_assignsubmission_file/sum.c", "Blue_12_assignsubmission_file/sum.c");
    let sheet = "Identifier,Full name,Group,Grade,Maximum Grade\nParticipant 11,Ada,Blue,«40»,100\n\
                 Participant 12,Bo,Green,,100\nParticipant 13,Cy,Red,«100»,100\nParticipant 14,Di,Red,«100»,100\n";
    desk.fills(sheet, "").complains("matched by group");
}

#[test]
fn canvas_keeps_its_other_rows_and_columns() {
    let desk = graded("stoneada_11_901_sum.c", "lindbo_LATE_12_902_sum.c");
    let sheet = "Student,ID,SIS User ID,Section,Quiz (7),Lab 1 (8),Current Score\n\
                 ,,,,Manual Posting,,\n    Points Possible,,,,5.00,100.00,(read only)\n\
                 \"Stone, Ada\",11,12,A,4.00,«100»,80\n\"Lind, Bo\",12,11,A,,EX,\n";
    desk.fills(sheet, "--column 'lab 1'").complains("excused, so left as they were:\n  Lind, Bo");
    desk.does_not_fill(sheet, "", "`Quiz (7)`, `Lab 1 (8)`");
    desk.does_not_fill(sheet, "--column 'Current Score'", "takes no grades");
    desk.does_not_fill(sheet, "--column 'Lab 2'", "no column `Lab 2`");

    desk.gavel("scoreboard --feedback back.zip").exits(0).complains("Re-Upload");
    let pages = desk.unzipped("back.zip");
    let names: Vec<_> = pages.keys().collect();
    assert_eq!(names, ["lindbo_LATE_12_902_feedback.txt", "stoneada_11_901_feedback.txt"]);
    assert!(pages[names[0]].contains("Test large/1: wrong answer"), "{pages:?}");
}

#[test]
fn blackboard_brightspace_and_plain_tables_match_by_login_or_name() {
    let desk = graded("astone/sum.c", "Zoë Lind/sum.c");
    let blackboard = "\u{feff}\"Last Name\"\t\"First Name\"\t\"Username\"\t\
        \"Total [Total Pts: up to 100 Score] |1\"\t\"Lab [Total Pts: 100 Score] |2\"\r\n\
        \"Stone\"\t\"Ada\"\t\"AStone\"\t\"\"\t\"«100»\"\r\n\"Lind\"\t\"Zoë\"\t\"zl\"\t\"\"\t\"«40»\"\r\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    desk.fills_encoded(blackboard, "", utf16).complains("name alone:\n  Lind Zoë (row 3)");

    let brightspace = "OrgDefinedId,Username,Last Name,First Name,Lab Points Grade <Numeric MaxPoints:100>,End-of-Line Indicator\r\n\
        #1,#astone,Stone,Ada,«100»,#\r\n#2,#z1,Lind,Zoë,,#\r\n#3,#z2,Lind,Zoë,,#\r\n";
    desk.fills(brightspace, "").complains("nowhere:\n  Zoë Lind: 40");

    let legacy = |text: &str| encoding_rs::WINDOWS_1252.encode(text).0.into_owned();
    let table = "Name;Übung\nZoë Lind;«0,4»\n";
    desk.fills_encoded(table, "--column Übung --scale 1", legacy).complains("decimal mark");
    desk.does_not_fill(table, "--column Name", "who the students are");
    desk.does_not_fill("Name,Grade\n\"Zoë Lind,\nastone,\n", "", "sheet.csv");
    desk.does_not_fill("PK\x03\x04", "", "as CSV");
    desk.write("sheet.csv", "login,grade\nastone,55\n");
    let ran = desk.gavel("scoreboard --fill sheet.csv");
    ran.prints("login,grade\nastone,100\n").complains("astone (row 2): 55, now 100");
}

#[test]
fn a_total_that_is_not_final_is_no_grade() {
    let desk = graded("ada/sum.c", "bo/sum.c");
    desk.write("s/cy/sum.docx", "PK").write("s/di/sum.c", SUM_RIGHT);
    let header = "contestant,problem,action,value,reason\n";
    desk.write("s/decisions.csv", format!("{header}di,,disqualify,,copied\n"))
        .gavel("contest s")
        .exits(1);
    let ran = desk.fills("id,grade\nada,«100»\nbo,«40»\ncy,\ndi,\n", "");
    ran.exits(1).complains("settles it:\n  cy").complains("disqualified");

    desk.write("s/decisions.csv", format!("{header}cy,sum,score,15,read by eye\n"))
        .gavel("contest s");
    desk.fills("id,grade\ncy,«15»\n", "").exits(0);
    crate::scoreboard::edit(&desk, "UPDATE results SET verdict = 'JE' WHERE verdict = 'WA'");
    desk.fills("id,grade\nada,«100»\nbo,\n", "").exits(1).complains("pending");
    desk.does_not_fill("id,grade\nada,\n", "--rule icpc", "--rule ioi");
}

#[test]
fn feedback_shows_nobody_else_and_no_secret_test() {
    let desk = Desk::with_sum("samples = ['small/1']");
    let leak = r#"long long a, b; scanf("%lld %lld", &a, &b); fprintf(stderr, "<i>%lld", a * 11111); return 3;"#;
    desk.write_sum("s/ada/sum.c", "", leak).write("s/bo/sum.c", SUM_32_BIT);
    // Equal files share one result.
    desk.write("s/cy/sum.c", "broken").write("s/<dinah>/sum.c", "broken");
    desk.gavel("contest s --all-tests").exits(0);
    desk.gavel("show ada").prints("55555");
    desk.gavel("show bo").prints("4000000000");
    desk.gavel("scoreboard --feedback back").exits(0).complains("4 pages in back");
    let [ada, bo, cy, dinah] =
        ["ada", "bo", "cy", "_dinah_"].map(|id| desk.read(&format!("back/{id}.html")));
    assert!(
        ada.contains("&lt;i&gt;11111") && !ada.contains("55555") && !ada.contains("2222"),
        "{ada}"
    );
    assert!(
        bo.contains("40 of 100 points")
            && bo.contains("large&#x2f;1")
            && !bo.contains("4000000000"),
        "{bo}"
    );
    assert!(cy.contains("broken") && !cy.contains("dinah"), "{cy}");
    assert!(dinah.contains("&lt;dinah&gt;") && !dinah.contains("cy&#x2f;"), "{dinah}");
}

#[test]
fn formats_that_gavel_does_not_write_are_refused_before_any_grading() {
    let desk = Desk::with_sum("");
    desk.write("s/ada/sum.c", SUM_RIGHT);
    for name in ["board.pdf", "board.ODS", "board.xls", "board.tsv"] {
        desk.gavel(&format!("contest s -o {name}")).exits(2).complains("cannot write a board as");
        assert!(!desk.path(name).exists() && !desk.path("results.db").exists());
    }
    desk.gavel("contest s -o board.day1").exits(0);
    assert!(desk.read("board.day1").starts_with("rank  contestant"));
}

#[test]
#[cfg(feature = "spreadsheets")]
fn a_workbook_keeps_names_as_text_and_scores_as_numbers() {
    use calamine::{Data, Reader, Xlsx};

    let desk = graded("007/sum.c", "=1+1/sum.c");
    desk.gavel("scoreboard -o board.xlsx").exits(0);
    let mut workbook: Xlsx<_> = calamine::open_workbook(desk.path("board.xlsx")).unwrap();
    let sheet = workbook.worksheet_range("Scoreboard").unwrap();
    let column =
        |column: usize| sheet.rows().skip(1).map(|row| row[column].clone()).collect::<Vec<_>>();
    assert_eq!(column(2), [Data::String("007".into()), Data::String("=1+1".into())]);
    assert_eq!(column(4), [Data::Float(100.0), Data::Float(40.0)]);
    desk.gavel("scoreboard --format xlsx").exits(2).complains("-o board.xlsx");
}

/// A graded ICPC contest with 13 problems, and teams with long names. One file is graded once.
pub fn with_13_problems() -> Desk {
    let desk = Desk::new();
    let mut manifest = "[contest]\nrule = 'icpc'\n".to_owned();
    let mut listing = "contestant,problem,time,file\n".to_owned();
    for problem in (1..=13).map(|number| format!("problem{number}")) {
        manifest += &format!(
            "[[problem]]\nname = '{problem}'\ntime_limit = 5\nmemory_limit = 256\n\
             subtask = [{{ name = 'all', points = 100 }}]\n"
        );
        desk.write(&format!("testdata/{problem}/all/1.in"), "1 2\n");
        desk.write(&format!("testdata/{problem}/all/1.ans"), "3\n");
        listing += &format!("a,{problem},2:03:00,sum.c\nb,{problem},4:59:00,sum.c\n");
    }
    let roster =
        "id,name,group\na,The Long Named Team of the North,Northern University\nb,B,South\n";
    desk.write("subtasks.toml", manifest).write("s/submissions.csv", listing);
    desk.write("s/contestants.csv", roster).write("s/sum.c", SUM_RIGHT).gavel("contest s").exits(0);
    desk
}

#[test]
fn thirteen_problems_fit_any_terminal() {
    let desk = with_13_problems();
    for columns in [None, Some(60), Some(80), Some(100), Some(140), Some(300)] {
        let mut command = desk.command("scoreboard");
        command.envs(columns.map(|columns: usize| ("COLUMNS", columns.to_string())));
        let table = Ran::of(command, "").stdout;
        let widest = table.lines().map(|line| line.chars().count()).max().unwrap();
        assert!(widest <= columns.unwrap_or(120), "{columns:?}\n{table}");
        assert_eq!(
            [" *1/123", " 1/299"].map(|cell| table.matches(cell).count()),
            [13, 13],
            "{table}"
        );
        assert!(table.contains("The Long Named") && table.contains("problem13"), "{table}");
    }
}

#[test]
fn the_teachers_guide_can_be_followed() {
    let desk = Desk::new();
    for (name, a, b) in [("sample", 1, 2), ("1", 5, 7), ("2", 2_000_000_000_i64, 2_000_000_000)] {
        desk.write(&format!("sum/{name}.in"), format!("{a} {b}\n"));
        desk.write(&format!("sum/{name}.ans"), format!("{}\n", a + b));
    }
    let download = [
        ("Ada Stone_4711_assignsubmission_file/sum.c", SUM_RIGHT),
        ("Bo Lind_4712_assignsubmission_file/sum.c", SUM_32_BIT),
    ];
    desk.write("download.zip", crate::support::zip(&download));
    let worksheet = |ada, bo| {
        format!(
            "{WORKSHEET}\"Participant 4711\",\"Ada Stone\",,{ada},100.00,Yes\n\
             \"Participant 4712\",\"Bo Lind\",,{bo},100.00,Yes\n\"Participant 4713\",\"Cy Moss\",,,100.00,Yes\n"
        )
    };
    desk.write("worksheet.csv", worksheet("", ""));

    let blocks = include_str!("../../../docs/teaching.md").split("```console\n$ gavel ").skip(1);
    let blocks: Vec<_> = blocks.map(|block| block.split("```").next().unwrap()).collect();
    assert_eq!(blocks.len(), 2);
    for block in blocks {
        let (command, shown) = block.split_once('\n').unwrap();
        let ran = desk.gavel(command);
        let printed = format!("{}{}", ran.exits(0).stdout, ran.stderr);
        for line in shown.lines().filter(|line| *line != "…") {
            assert!(printed.lines().any(|printed| printed == line), "no {line:?} in\n{printed}");
        }
    }
    assert_eq!(desk.read("filled.csv"), worksheet("100", "50"));
    let pages = desk.unzipped("feedback.zip");
    assert!(pages["Bo Lind_4712_assignsubmission_file/feedback.html"].contains("50 of 100 points"));
    desk.gavel("scoreboard --feedback download.zip")
        .exits(2)
        .complains("overwrite the submissions");
}
