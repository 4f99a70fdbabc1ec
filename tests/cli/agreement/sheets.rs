//! Every spelling of a sheet through every reader.

use std::fs;

use encoding_rs::{Encoding, KOI8_R, WINDOWS_1251};

use crate::serve::rig::Server;
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, standings, totals, zip};

/// What it is called, how it turns a plain CSV into bytes, and the flag that it needs.
type Spelling = (&'static str, fn(&str) -> Vec<u8>, &'static str);

fn utf16(text: &str, unit: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(unit).collect()
}

fn legacy(encoding: &'static Encoding, text: &str) -> Vec<u8> {
    encoding.encode(text).0.into_owned()
}

const SPELLINGS: [Spelling; 10] = [
    ("plain", |text| text.into(), ""),
    ("a mark and CRLF", |text| format!("\u{feff}{}", text.replace('\n', "\r\n")).into(), ""),
    ("CR alone", |text| text.replace('\n', "\r").into(), ""),
    ("semicolons", |text| text.replace(',', ";").into(), ""),
    ("bars", |text| text.replace(',', "|").into(), ""),
    (
        "a line that names the separator",
        |text| format!("sep=;\n{}", text.replace(',', ";")).into(),
        "",
    ),
    (
        "UTF-16 with tabs",
        |text| utf16(&format!("\u{feff}{}", text.replace(',', "\t")), u16::to_le_bytes),
        "",
    ),
    ("big-endian UTF-16", |text| utf16(&format!("\u{feff}{text}"), u16::to_be_bytes), ""),
    ("a code page that is guessed", |text| legacy(WINDOWS_1251, &text.replace(',', ";")), ""),
    ("a code page that is named", |text| legacy(KOI8_R, text), "--encoding koi8-r"),
];

const NAME: &str = "Иван Петров";

#[test]
fn every_spelling_is_read_and_kept_by_every_command() {
    let desk = Desk::with_sum("");
    for (spelling, spell, flags) in SPELLINGS {
        println!("{spelling}");
        let _ = fs::remove_dir_all(desk.path("live"));
        let roster = format!(
            "contestant,name,password,role\nivan,{NAME},pass-ivan,\njo,Жюри,pass-jo,jury\n"
        );
        let list = "id,contestant,problem,time,file,note\n1,ivan,sum,0:10:00,a.c,первая попытка\n";
        let decisions = format!("contestant,action,value,reason\n{NAME},add,5,за хорошую работу\n");
        desk.write("live/a.c", SUM_32_BIT).write("live/contestants.csv", spell(&roster));
        desk.write("live/submissions.csv", spell(list))
            .write("live/decisions.csv", spell(&decisions));

        let ran = desk.gavel(&format!("contest live --json {flags}"));
        assert_eq!(standings(ran.exits(0), &["name", "total"]), format!("1 ivan {NAME} 45"));

        desk.write("book.csv", spell(&format!("Name,Grade\n{NAME},\n")));
        desk.gavel(&format!("scoreboard --fill book.csv -o out.csv {flags}")).exits(0);
        assert_eq!(
            fs::read(desk.path("out.csv")).unwrap(),
            spell(&format!("Name,Grade\n{NAME},45\n"))
        );

        desk.gavel(&format!("accounts live {flags}")).exits(0);
        assert_eq!(fs::read(desk.path("live/contestants.csv")).unwrap(), spell(&roster));

        let server = Server::with(&desk, flags);
        let ivan = server.user("ivan");
        assert_eq!(ivan.api("teams")[0]["name"], NAME);
        assert_eq!(ivan.verdict(&ivan.submit(SUM_RIGHT)), "AC");
        let fields =
            [("contestant", "ivan"), ("action", "add"), ("value", "1"), ("reason", "again")];
        server.user("jo").post("/jury/decisions", &fields).is(303);
        let added = spell(&format!("{decisions}ivan,add,1,again\n"));
        assert_eq!(fs::read(desk.path("live/decisions.csv")).unwrap(), added);
        drop(server);
        assert_eq!(
            totals(desk.gavel(&format!("contest live --json {flags}")).exits(0)),
            "1 ivan 106"
        );
    }
}

#[test]
fn sheets_beside_an_archive_count_as_they_do_inside_a_folder() {
    let desk = Desk::with_sum("");
    desk.write("folder/ada/sum.c", SUM_32_BIT);
    desk.write("packed/sent.zip", zip(&[("ada/sum.c", SUM_32_BIT)]));
    for place in ["folder", "packed"] {
        desk.write(
            &format!("{place}/contestants.csv"),
            "contestant,name\nada,Ada Stone\nbo,Bo Lind\n",
        );
        desk.write(
            &format!("{place}/decisions.csv"),
            "contestant,action,value\nAda Stone,add,30\n",
        );
    }
    for inbox in ["folder", "packed/sent.zip"] {
        assert_eq!(
            totals(desk.gavel(&format!("contest {inbox} --json")).exits(0)),
            "1 ada 70, 2 bo 0"
        );
    }
}

#[test]
fn no_part_of_a_question_becomes_a_formula_under_either_separator() {
    let desk = crate::serve::rig::contest("");
    let text = "is n;=1+1\n=2+2";
    let server = Server::start(&desk);
    server.user("ada").post_json("clarifications", serde_json::json!({ "text": text })).is(201);
    let sheet = desk.read("live/clarifications.csv");
    assert!(!sheet.split([';', '\n']).any(|cell| cell.starts_with('=')), "{sheet}");
    drop(server);
    assert_eq!(Server::start(&desk).user("ada").api("clarifications")[0]["text"], text);
}

#[test]
fn equals_are_listed_by_name_whatever_its_case() {
    let desk = Desk::with_sum("");
    for name in ["Zebra", "apple", "Mango"] {
        desk.write(&format!("sent/{name}/sum.c"), SUM_RIGHT);
    }
    assert_eq!(standings(&desk.gavel("contest sent --json"), &[]), "1 apple, 1 Mango, 1 Zebra");
}

#[test]
fn a_zip_from_windows_keeps_its_names_when_the_code_page_of_the_sheets_is_given() {
    let russian = legacy(encoding_rs::IBM866, NAME);
    for (name, raw, flags) in [
        ("João Simões", &b"Jo\xc6o Sim\xe4es"[..], ""),
        ("João Simões", b"Jo\xc6o Sim\xe4es", "--encoding windows-1252"),
        (NAME, &russian, "--encoding windows-1251"),
    ] {
        // The writer takes only Unicode, so the name's bytes are put in afterwards.
        let stand_in = "#".repeat(raw.len());
        let mut packed = zip(&[(&format!("{stand_in}/sum.c"), SUM_RIGHT)]);
        while let Some(at) = packed.windows(raw.len()).position(|it| it == stand_in.as_bytes()) {
            packed[at..at + raw.len()].copy_from_slice(raw);
        }
        let desk = Desk::with_sum("");
        let ran = desk
            .write("sent.zip", packed)
            .gavel(&format!("contest sent.zip --dry-run --json {flags}"));
        assert_eq!(ran.exits(0).json()["contestants"][0]["name"], name, "{flags}");
    }
}

#[test]
fn a_sheet_that_is_not_read_or_would_stop_the_grading_is_named() {
    let desk = Desk::with_sum("");
    desk.write("sent/ada/sum.c", SUM_RIGHT).write("decisions.csv", "contestant,action\n");
    desk.gavel("contest sent --dry-run")
        .complains("decisions.csv lies beside sent, and is not read");

    desk.write(
        "sent/decisions.csv",
        legacy(WINDOWS_1251, &format!("contestant,action\n{NAME},unofficial\n")),
    );
    desk.gavel("contest sent --dry-run").exits(0).complains("grading would stop at this");
    desk.gavel("contest sent").exits(2).complains("no contestant").complains("give --encoding");
}
