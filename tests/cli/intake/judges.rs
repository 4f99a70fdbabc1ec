//! The downloads of other judges, imitated.

use super::{dry_run, dry_run_of_bytes, is_clean, people, sent, two_problems, zip};
use crate::support::{SUM_32_BIT, SUM_RIGHT, standings};

#[test]
fn cms() {
    let info = |task, time| {
        format!(
            "/**\n* user:  a_s\n* fname: Ada\n* lname: Stone\n* task:  {task}\n* score: 0.0\n* date:  2025-03-01 {time}\n*/\n"
        )
    };
    let (first, second) = (info("sum", "10:35:07.123456"), info("max", "11:00:00"));
    let ran = dry_run(&two_problems(), &[("17.sum.cpp", &first), ("18.program.c", &second)], "");
    is_clean(&ran, "cms");
    assert_eq!(people(&ran), ["a_s Ada Stone"]);
    assert_eq!(sent(&ran), ["a_s sum 10:35:07 17.sum.cpp", "a_s max 11:00:00 18.program.c"]);
    dry_run(&two_problems(), &[("17.sum.cpp", "")], "")
        .exits(2)
        .complains("export it with `--utf8 --add-info`");
    is_clean(&dry_run(&two_problems(), &[("ada/sum/1.first.c", "")], ""), "folders");
}

#[test]
fn a_clics_package_brings_its_teams_times_and_rules() {
    let submission = |id, team, time| {
        format!(
            r#"{{"id":"{id}","team_id":{team},"problem_id":"7","language_id":"c","contest_time":"{time}","entry_point":null}}"#
        )
    };
    let submissions = [
        submission(1, "\"t1\"", "0:10:00.500"),
        submission(2, "\"t1\"", "0:20:00.000"),
        submission(3, "null", "0:01:00.000"),
        submission(4, "\"jury\"", "0:01:00.000"),
        submission(5, "\"t2\"", "2:30:00.000"),
        submission(6, "\"t2\"", "0:30:00.000"),
    ];
    let submissions = format!("[{}]", submissions.join(","));
    let teams = r#"[{"id":"t1","name":"x","display_name":"Zoë's","group_ids":["g","h"]},{"id":"t2","name":"Two"},
                    {"id":"t3","name":"Idle"},{"id":"jury","name":"Jury","hidden":true}]"#;
    let contest =
        "name: Spring\nstart_time: 2025-03-01T09:00:00+01\nduration: 2:00:00\npenalty_time: 7\n";
    let (right, wrong) = (zip(&[("a.c", SUM_RIGHT)]), zip(&[("a.c", SUM_32_BIT)]));
    let files: [(&str, &[u8]); 10] = [
        ("spring/submissions.json", submissions.as_bytes()),
        ("spring/teams.json", teams.as_bytes()),
        ("spring/groups.json", br#"[{"id":"g","name":"North"}]"#),
        ("spring/problems.yaml", b"- id: 7\n  label: A\n  name: Sum\n"),
        ("spring/contest.yaml", contest.as_bytes()),
        ("spring/problems/7/submissions/accepted/a.c", b""),
        ("spring/submissions/1/files.zip", &wrong),
        ("spring/submissions/2/files.zip", &right),
        ("spring/submissions/3/files.zip", &right),
        ("spring/submissions/5/files.zip", &right),
    ];
    let desk = two_problems();
    let ran = dry_run_of_bytes(&desk, &files, "");
    ran.exits(1).complains("submissions/6: not graded: its files are not in the package");
    assert_eq!(people(&ran), ["t3 Idle", "t2 Two", "t1 Zoë's North"]);
    assert_eq!(sent(&ran), ["t2 sum 2:30:00 5", "t1 sum 0:10:00 1", "t1 sum 0:20:00 2"]);
    let ran = desk.gavel("contest in --rule icpc --json");
    assert_eq!(standings(&ran, &["penalty"]), "1 t1 27, 2 t3 0, 2 t2 0");
}

#[test]
fn ejudge_with_any_fields_and_folders() {
    let downloads = [
        ("max/7-000042-Ada_Stone-20250301103507.c", "Ada_Stone Ada Stone", "max 10:35:07"),
        ("7-000042-17-Ada_Stone-Ng-max-gcc-32-20250301103507.c", "17 Ada Stone-Ng", "max 10:35:07"),
        ("000042-a-stone-sum-python3.py", "a-stone a-stone", "sum"),
        ("17/max/000042-Ада_Стоун.c", "17 Ада Стоун", "max"),
        ("sum/astone/000042-g++-20250301103507.cpp", "astone astone", "sum 10:35:07"),
        ("astone/7-000042-max.c", "astone astone", "max"),
    ];
    for (path, person, what) in downloads {
        let ran =
            dry_run(&two_problems(), &[(&format!("contest_7_20250302000000/{path}"), "")], "");
        is_clean(&ran, "ejudge");
        assert_eq!(people(&ran), [person], "{path}");
        let id = person.split(' ').next().unwrap();
        assert_eq!(sent(&ran), [format!("{id} {what} {}", path.rsplit('/').next().unwrap())]);
    }
}

#[test]
fn yandex_contest_calls_the_problems_by_letters() {
    let files = [
        ("Ada_Stone-4711/A-100001-python3-OK.py", ""),
        ("Ada_Stone-4711/A-98765-python3-WA.py", ""),
        ("Ada_Stone-4712/B-98766-gcc7_3-OK.cpp", ""),
        ("Ada_Stone-4712/C-98767-gcc7_3-OK.cpp", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    ran.exits(1).complains("so A is sum, B is max").complains("`C` is not one of the problems");
    assert_eq!(people(&ran), ["4711 Ada Stone", "4712 Ada Stone"]);
    assert_eq!(
        sent(&ran),
        [
            "4711 sum A-98765-python3-WA.py",
            "4711 sum A-100001-python3-OK.py",
            "4712 max B-98766-gcc7_3-OK.cpp"
        ]
    );
}

#[test]
fn dmoj_has_a_zip_for_each_user() {
    let info = r#"{"17": {"problem": "max", "date": "2025-03-01T10:35:07.123456+00:00", "language": "PYPY3", "result": "AC"}}"#;
    let data =
        zip(&[("submissions/17.py", ""), ("submissions/info.json", info), ("comments/1.txt", "")]);
    let desk = two_problems();
    let ran = dry_run_of_bytes(&desk, &[("ada-data.zip", &data), ("bo.zip", &data)], "");
    is_clean(&ran, "dmoj");
    assert_eq!(sent(&ran), ["ada max 10:35:07 17.py", "bo max 10:35:07 17.py"]);
    assert_eq!(ran.json()["submissions"][0]["language"], "pypy");
    assert_eq!(sent(&desk.gavel("contest in/ada-data.zip --dry-run --json")), sent(&ran)[..1]);
}

#[test]
fn lemon_takes_the_file_that_is_named_after_the_problem() {
    let files = [
        ("source/XX-01/sum/sum.py", "print(0)"),
        ("source/XX-01/sum/brute.py", "print(1)"),
        ("source/张 三/max.cpp", "freopen(\"max.out\", \"w\", stdout);"),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    assert_eq!(ran.exits(0).json()["layout"], "lemon");
    ran.complains("brute.py: it is not graded, since sum.py is named after the problem");
    ran.complains("it names max.out, but max is judged by its standard output");
    assert_eq!(sent(&ran), ["XX-01 sum sum.py", "张 三 max max.cpp"]);
    let ran = dry_run(&two_problems(), &files[..2], "--layout {contestant}/{problem}/*");
    assert_eq!(sent(&ran), ["XX-01 sum brute.py", "XX-01 sum sum.py"]);
}

#[test]
fn themis() {
    let files = [
        ("10[a_s][SUM].cpp", ""),
        ("9[a_s][sum].pas", ""),
        ("Logs/9[a_s][sum].pas.log", ""),
        ("0[Lê B][max].c", ""),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    is_clean(&ran, "themis");
    assert_eq!(
        sent(&ran),
        ["Lê B max 0[Lê B][max].c", "a_s sum 9[a_s][sum].pas", "a_s sum 10[a_s][SUM].cpp"]
    );
}
