//! `contestants.csv` and `submissions.csv`, as spreadsheets save them.

use super::{dry_run, people, sent, zip};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, standings, totals};

#[test]
fn the_roster_gives_names_and_groups_and_those_who_sent_nothing() {
    let desk = Desk::with_sum("");
    desk.write("in/ADA/sum.c", SUM_RIGHT).write("in/late/sum.c", SUM_32_BIT);
    desk.write("in/Contestants.csv", "Name\n\nGroup;Name;ID\nNorth;\"Ada; A.\";ada\n;;\n;;idle\n");
    let ran = desk.gavel("contest in --json");
    ran.exits(0).complains("`late` is not in contestants.csv");
    assert_eq!(
        standings(&ran, &["name", "group"]),
        "1 ada Ada; A. North, 2 late late null, 3 idle idle null"
    );

    desk.write("in/Contestants.csv", "contestant\nada\n\nada\n");
    desk.gavel("contest in").exits(2).complains("Contestants.csv:4: `ada` is listed twice");
}

#[test]
fn the_list_may_come_from_any_spreadsheet() {
    let desk = Desk::with_sum("");
    desk.write(
        "subtasks.toml",
        desk.read("subtasks.toml") + "[contest]\nstart = 2025-03-01T09:00:00\n",
    );
    desk.write("in/Иван/a.c", SUM_32_BIT).write("in/Иван/b.c", SUM_RIGHT);
    let plain = "contestant,problem,time,file\nИван,sum,75,Иван/b.c\nИван,sum,0:10:00,Иван/a.c\n";
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>();
    let saved = [
        plain.into(),
        format!("\u{feff}{}", plain.replace('\n', "\r\n")).into(),
        plain.replace('\n', "\r").into(),
        utf16(&format!("\u{feff}{}", plain.replace(',', "\t"))),
        utf16(plain),
        encoding_rs::WINDOWS_1251.encode(&plain.replace(',', ";")).0.into_owned(),
        "Round 1, day 2;;;\n\n File ;TIME;Note;Problem;Contestant\n;;;;\n.\\иван\\B.c;75,5;;Sum;Иван\nИван/a.c;10;;sum; Иван\n".into(),
        plain.replace("75", "10:15:00").replace("0:10:00", "09:10").into(),
        plain.replace("75", "01.03.2025 10:15").replace("0:10:00", "3/1/2025 9:10 AM").into(),
    ];
    for bytes in saved {
        desk.write("in/submissions.csv", &bytes);
        let ran = desk.gavel("contest in --rule icpc --json");
        assert_eq!(
            standings(ran.exits(0), &["penalty"]),
            "1 Иван 95",
            "{}",
            String::from_utf8_lossy(&bytes)
        );
    }
}

#[test]
fn a_code_page_that_no_file_name_gives_away_is_guessed_and_can_be_named() {
    let desk = Desk::with_sum("");
    desk.write("in/ada/sum.c", SUM_RIGHT);
    desk.write(
        "in/contestants.csv",
        encoding_rs::SHIFT_JIS.encode("contestant,name\nada,佐藤\n").0,
    );
    let guessed = desk.gavel("contest in");
    guessed
        .exits(0)
        .prints("佐藤")
        .complains("read as Shift_JIS; if names look wrong, give --encoding");
    assert!(!desk.gavel("contest in --encoding gbk").exits(0).stdout.contains("佐藤"));
}

#[test]
fn a_doubtful_row_is_refused_by_its_line() {
    let desk = Desk::with_sum("");
    desk.write("in/a.c", SUM_RIGHT).write("in/spare.c", SUM_RIGHT).write("model.c", SUM_RIGHT);
    let rows = [
        ("bo,sum,1:30,a.c", "a.c: `1:30` could be H:MM or M:SS"),
        ("bo,sum,9:30 AM,a.c", "a.c: `9:30 AM` is a clock time, which needs `start`"),
        ("bo,sum,,a.c", "a.c: it has no time"),
        ("bo,sum,1,5,a.c", "this row has more cells than the header"),
        ("bo,max,1,a.c", "a.c: `max` is not one of the problems (sum)"),
        ("bo,sum,1,b.c", "b.c: there is no such file"),
        ("bo,sum,1,../model.c", "../model.c: it leads out of the folder"),
        (",sum,1,a.c", "a.c: it names no contestant"),
    ];
    let list = rows.map(|(row, _)| row).join("\n");
    desk.write(
        "in/submissions.csv",
        format!("contestant,problem,time,file\nada,sum,5,a.c\n\n{list}"),
    );
    let ran = desk.gavel("contest in --json");
    ran.exits(1).complains("spare.c: ignored: submissions.csv does not list it");
    assert_eq!(totals(&ran), "1 ada 100, 2 bo 0");
    for ((_, reason), line) in rows.into_iter().zip(4..) {
        ran.complains(&format!("submissions.csv:{line}: not graded: {reason}"));
    }

    desk.write(
        "in/submissions.csv",
        "contestant,problem,file,note\nada,sum,a.c,\"late\nbo,sum,a.c,\n",
    );
    desk.gavel("contest in").exits(2).complains("submissions.csv:2: a quote is never closed");
    desk.write("in/submissions.csv", "ada,sum,5,a.c\n");
    desk.gavel("contest in").exits(2).complains("no row is a header");
}

#[test]
fn a_roster_may_have_names_in_two_columns_and_others_are_named() {
    let desk = Desk::with_sum("");
    for header in ["login,Name,Surname,paid", "ID,First name,Last_Name,paid"] {
        let roster = format!("{header}\nada,Ada,Stone,yes\nbo,Ada,Reed,\n");
        let ran = dry_run(&desk, &[("contestants.csv", &roster), ("ada/sum.c", "")], "");
        ran.exits(0).complains("contestants.csv: ignored: the column `paid`");
        assert_eq!(people(&ran), ["bo Ada Reed", "ada Ada Stone"]);
    }
}

#[test]
fn a_roster_finds_a_downloads_people_by_login_or_by_a_name_that_is_theirs_alone() {
    let roster = "contestant,name,group\nastone,A. S.,North\nb7,Bo Reed,South\nc1,Cy Ng,\n";
    let files = [
        ("contestants.csv", roster),
        ("Stone Ada 57 astone/2025-03-01-10-35-07/sum.c", ""),
        ("Reed Bo 58 breed/2025-03-01-10-35-07/sum.c", ""),
        ("Ng Cy 59 cng/2025-03-01-10-35-07/sum.c", ""),
        ("Ng Cy 60 cng2/2025-03-01-10-35-07/sum.c", ""),
    ];
    let ran = dry_run(&Desk::with_sum(""), &files, "");
    assert_eq!(
        people(ran.exits(0)),
        ["57 A. S. North", "58 Bo Reed South", "c1 Cy Ng", "59 Ng Cy", "60 Ng Cy"]
    );
    ran.complains("`59` is not in contestants.csv");
}

#[test]
fn of_two_columns_that_could_be_the_contestant_the_one_taken_is_named() {
    let list = "user,team,problem,time,file\nada,North,sum,5,a.c\n";
    dry_run(&Desk::with_sum(""), &[("submissions.csv", list), ("a.c", "")], "")
        .exits(0)
        .complains("the column `team` was taken as the contestant, and not `user`");
}

#[test]
fn a_row_names_one_submission_be_it_a_folder_or_a_zip() {
    let desk = Desk::with_sum("");
    let list = "id,contestant,problem,time,file,language,entry_point\n\
                1,ada,sum,1,s/1/files.zip,,\n\
                2,bo,sum,2,s/2,,b.py\n\
                3,cy,sum,3,s/3.txt,C++17,\n\
                4,di,sum,4,s/2,,\n";
    desk.write("in/s/1/files.zip", zip(&[("a.py", "import b"), ("b.py", "")]));
    let files = [("submissions.csv", list), ("s/2/a.py", ""), ("s/2/b.py", ""), ("s/3.txt", "")];
    for (name, content) in files {
        desk.write(&format!("in/{name}"), content);
    }
    let ran = desk.gavel("contest in --dry-run --json");
    assert_eq!(
        sent(ran.exits(1)),
        ["ada sum 0:01:00 files.zip b.py", "bo sum 0:02:00 2", "cy sum 0:03:00 3.txt"]
    );
    assert_eq!(ran.json()["submissions"][2]["language"], "cpp");
    ran.complains("submissions.csv:5: not graded: s/2: the program could start in a.py and b.py");
}

#[test]
fn a_live_contests_folder_is_read_without_a_word_and_its_passwords_go_nowhere() {
    let desk = Desk::with_sum("");
    desk.write("in/contestants.csv", "contestant,password,role\nada,hush-1,\njudge,hush-2,jury\n");
    desk.write(
        "in/submissions.csv",
        "id,contestant,problem,time,file,language\n1,ada,sum,5,submissions/1.c,c\n",
    );
    desk.write("in/submissions/1.c", SUM_RIGHT).write("in/.key", "");
    desk.write("in/state.csv", "event,time\n").write("in/clarifications.csv", "id,text\n");
    let ran = desk.gavel("contest in --json -q");
    assert_eq!((&*totals(ran.exits(0)), &*ran.stderr), ("1 ada 100", ""));
    assert!(ran.json()["remarks"].as_array().is_none_or(Vec::is_empty));
    let store = std::fs::read(desk.path("results.db")).unwrap();
    assert!(!ran.stdout.contains("hush") && !String::from_utf8_lossy(&store).contains("hush"));
}

#[cfg(feature = "spreadsheets")]
#[test]
fn a_workbooks_numbers_and_dates_are_read_as_they_show() {
    use rust_xlsxwriter::{ExcelDateTime, Format, Workbook};

    let desk = Desk::with_sum("");
    desk.write(
        "subtasks.toml",
        desk.read("subtasks.toml") + "[contest]\nstart = 2025-03-01T09:00:00\n",
    );
    let mut list = Workbook::new();
    list.add_worksheet().write(0, 0, "The list is on the next sheet").unwrap();
    let page = list.add_worksheet();
    page.write_row(2, 1, ["Contestant", "Problem", "File", "Time"]).unwrap();
    for (row, time, format) in
        [(3, "2025-03-01 10:35:07", "yyyy-mm-dd hh:mm"), (4, "11:00:01", "hh:mm")]
    {
        page.write(row, 1, 4711).unwrap().write_row(row, 2, ["sum", "a.c"]).unwrap();
        let time = ExcelDateTime::parse_from_str(time).unwrap();
        page.write_with_format(row, 4, &time, &Format::new().set_num_format(format)).unwrap();
    }
    desk.write("in/submissions.xlsx", list.save_to_buffer().unwrap()).write("in/a.c", "");
    let cell = |text| {
        format!(
            "<table:table-cell office:value-type='string'><text:p>{text}</text:p></table:table-cell>"
        )
    };
    let rows = [["id", "name"], ["4711", "Zoë Ng"]]
        .map(|row| format!("<table:table-row>{}</table:table-row>", row.map(cell).concat()));
    let content = format!(
        "<office:document-content><table:table table:name='a'>{}</table:table></office:document-content>",
        rows.concat()
    );
    let kind = "application/vnd.oasis.opendocument.spreadsheet";
    desk.write(
        "in/contestants.ods",
        zip(&[("mimetype", kind), ("META-INF/manifest.xml", "<a/>"), ("content.xml", &content)]),
    );
    let ran = desk.gavel("contest in --dry-run --json");
    assert_eq!(sent(ran.exits(0)), ["4711 sum 1:35:07 a.c", "4711 sum 2:00:01 a.c"]);
    assert_eq!(people(&ran), ["4711 Zoë Ng"]);

    desk.write("in/contestants.ods", "id,name");
    desk.gavel("contest in")
        .exits(2)
        .complains("contestants.ods: it cannot be read as a spreadsheet");
}

#[test]
fn a_role_that_may_be_misspelt_is_pointed_out() {
    dry_run(
        &Desk::with_sum(""),
        &[("contestants.csv", "id,role\nada,\nj,Jurry"), ("ada/sum.c", "")],
        "",
    )
    .complains("contestants.csv:3: every role but `jury` makes a contestant");
}
