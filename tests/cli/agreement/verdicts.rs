//! The same submissions through `grade`, `check`, `contest`, a worker and `serve`.

use std::fs;

use crate::cluster::rig::Nats;
use crate::serve::rig::Server;
use crate::support::{Desk, Ran, SUM_RIGHT, have};

/// A problem, the files of a submission, and whether they solve it.
struct Case {
    problem: &'static str,
    files: Vec<(&'static str, String)>,
    is_right: bool,
}

fn case(problem: &'static str, is_right: bool, files: &[(&'static str, &str)]) -> Case {
    let files = files.iter().map(|&(name, text)| (name, text.to_owned())).collect();
    Case { problem, files, is_right }
}

impl Case {
    fn score(&self) -> f64 {
        if self.is_right { 100.0 } else { 0.0 }
    }

    /// The path that names it, if it lies in `folder`.
    fn path_in(&self, folder: &str) -> String {
        match &self.files[..] {
            [(name, _)] if !name.ends_with(".out") => format!("{folder}/{name}"),
            _ => folder.to_owned(),
        }
    }
}

/// Each problem has the one test `1 2` with the answer `3`. Contestant `cN` sends case number N.
fn desk_for(problems: &[(&str, &str)], cases: &[Case]) -> Desk {
    let desk = Desk::new();
    let mut manifest = String::new();
    let mut list = "contestant,problem,file\n".to_owned();
    let mut roster = "contestant,password,role\njo,pass-jo,jury\n".to_owned();
    for (name, keys) in problems {
        desk.write(&format!("testdata/{name}/all/1.in"), "1 2\n");
        desk.write(&format!("testdata/{name}/all/1.ans"), "3\n");
        manifest += &format!(
            "[[problem]]\nname = '{name}'\ntime_limit = 20\nmemory_limit = 512\n{keys}\n\
             subtask = [{{ name = 'all', points = 100 }}]\n"
        );
        for (number, case) in cases.iter().enumerate().filter(|(_, case)| case.problem == *name) {
            for (file, text) in &case.files {
                desk.write(&format!("sent/{number}/{file}"), text);
            }
            let path = case.path_in(&number.to_string());
            let score = case.score();
            manifest += &format!("[[problem.solution]]\nsource = 'sent/{path}'\nscore = {score}\n");
            list += &format!("c{number},{name},{path}\n");
            roster += &format!("c{number},pass-c{number},\n");
        }
    }
    desk.write("subtasks.toml", manifest).write("sent/submissions.csv", list);
    desk.write("live/contestants.csv", roster);
    desk
}

fn assert_that_all_routes_agree(desk: &Desk, cases: &[Case]) {
    let expected: Vec<_> = cases.iter().map(Case::score).collect();
    // No route may lean on what another has left in the cache.
    let forget = || fs::remove_dir_all(desk.cache()).unwrap();
    let scores_on = |board: &Ran| -> Vec<f64> {
        let rows = board.exits(0).json()["rows"].take();
        let row = |number| {
            rows.as_array().unwrap().iter().find(|row| row["contestant"] == format!("c{number}"))
        };
        (0..cases.len()).map(|number| row(number).unwrap()["total"].as_f64().unwrap()).collect()
    };

    let grade = |(number, case): (usize, &Case)| {
        let path = case.path_in(&format!("sent/{number}"));
        let ran = desk.gavel(&format!("grade -p {} {path} --json", case.problem));
        ran.json()["results"][0]["score"].as_f64().unwrap()
    };
    assert_eq!(cases.iter().enumerate().map(grade).collect::<Vec<_>>(), expected, "grade");
    forget();

    // Each solution claims its score, so any other would be a failure.
    desk.gavel("check").exits(0).prints(&format!("{} solutions", cases.len()));
    forget();

    assert_eq!(scores_on(&desk.gavel("contest sent --json")), expected, "contest");
    forget();

    if let Some(nats) = Nats::new() {
        let _worker = nats.worker("one");
        assert_eq!(scores_on(&nats.contest(desk, "--db remote.db").ends()), expected, "a worker");
        forget();
    }

    let server = Server::with(desk, "--db live.db");
    let send = |(number, case): (usize, &Case)| {
        let files: Vec<_> =
            case.files.iter().map(|(name, text)| (*name, text.as_bytes())).collect();
        let sender = server.user(&format!("c{number}"));
        let verdict = sender.verdict(&sender.send_in(&[("problem", case.problem)], &files));
        if verdict == "AC" { 100.0 } else { 0.0 }
    };
    assert_eq!(cases.iter().enumerate().map(send).collect::<Vec<_>>(), expected, "serve");
    assert_eq!(
        scores_on(&desk.gavel("contest live --db again.db --json")),
        expected,
        "the served folder"
    );
}

const KATTIS_INTERACTOR: &str = r#"#include <stdio.h>
int main(void) { int sum = 0; puts("1 2"); fflush(stdout); scanf("%d", &sum); return sum == 3 ? 42 : 43; }"#;

const CMS_MANAGER: &str = r#"#include <stdio.h>
int main(int count, char **args) {
    FILE *to = fopen(args[2], "w"), *from = fopen(args[1], "r");
    int sum = 0;
    fputs("1 2\n", to); fflush(to); fscanf(from, "%d", &sum); puts(sum == 3 ? "1" : "0");
}"#;

/// Prints the sum of however many numbers it gets, so a second pass changes nothing.
const ADD_ALL: &str = r#"#include <stdio.h>
int main(void) { int n, sum = 0; while (scanf("%d", &n) == 1) sum += n; printf("%d\n", sum); }"#;

const TWO_STEPS: &str = r#"#include <stdio.h>
int main(int count, char **args) {
    int a, b;
    if (*args[1] == '0') scanf("%d %d", &a, &b), fprintf(fopen(args[2], "w"), "%d", a + b);
    else fscanf(fopen(args[2], "r"), "%d", &a), printf("%d\n", a);
}"#;

#[test]
fn every_kind_of_task_gets_the_same_verdicts_on_every_route() {
    let problems = [
        ("batch", ""),
        ("talk", "interactor = { source = 'ask.c', protocol = 'kattis' }"),
        ("managed", "interactor = { source = 'manage.c', protocol = 'cms' }"),
        ("passes", "passes = 2"),
        ("steps", "kind = 'two-steps'"),
        ("outputs", "kind = 'output-only'"),
    ];
    let mut cases = Vec::new();
    for (problem, right) in [
        ("batch", SUM_RIGHT),
        ("talk", SUM_RIGHT),
        ("managed", SUM_RIGHT),
        ("passes", ADD_ALL),
        ("steps", TWO_STEPS),
    ] {
        cases.push(case(problem, true, &[("a.c", right)]));
        cases.push(case(problem, false, &[("a.c", &right.replace('+', "*"))]));
    }
    cases.push(case("outputs", true, &[("1.out", "3\n")]));
    cases.push(case("outputs", false, &[("1.out", "4\n")]));
    let desk = desk_for(&problems, &cases);
    desk.write("ask.c", KATTIS_INTERACTOR).write("manage.c", CMS_MANAGER);
    assert_that_all_routes_agree(&desk, &cases);
}

#[test]
fn a_submission_keeps_its_names_on_every_route() {
    if !have("python3") || !have("javac") {
        return;
    }
    let adder = "def add(a, b):\n    return a + b\n";
    let two_mains = "class Helper { public static void main(String[] a) { System.out.println(0); } }\n\
                     class Sum { public static void main(String[] a) { System.out.println(3); } }\n";
    let main = format!("#include \"lib/add.h\"\n{}", SUM_RIGHT.replace("a + b", "add(a, b)"));
    let cases = [
        // The driver imports `adder`, so the same text is right only under that name.
        case("driven", true, &[("adder.py", adder)]),
        case("driven", false, &[("other.py", adder)]),
        // Of two classes with a `main`, the one that the file is named after is run.
        case("plain", true, &[("Sum.java", two_mains)]),
        case("plain", false, &[("Helper.java", two_mains)]),
        case("plain", true, &[("main.c", &main), ("lib/add.h", "#define add(a, b) (a + b)\n")]),
        case(
            "plain",
            true,
            &[("main.py", "import adder\nprint(adder.add(1, 2))\n"), ("adder.py", adder)],
        ),
    ];
    let desk =
        desk_for(&[("driven", "grader = 'lib'\ngrader_library = true"), ("plain", "")], &cases);
    // A header of the same stem is for other languages, and does not take the name away.
    desk.write("lib/adder.h", "\n");
    desk.write("lib/main.py", "import adder\nprint(adder.add(*map(int, input().split())))\n");
    assert_that_all_routes_agree(&desk, &cases);
}

#[test]
fn an_entry_point_chooses_the_class_on_every_route() {
    if !have("javac") {
        return;
    }
    let source = "class A { public static void main(String[] a) { System.out.println(0); } }\n\
                  class B { public static void main(String[] a) { System.out.println(3); } }\n";
    let desk = desk_for(&[("sum", "")], &[case("sum", false, &[("A.java", source)])]);
    desk.gavel("grade sent/0/A.java").exits(1).prints("wrong answer");
    for path in ["sent/0/A.java", "sent/0"] {
        assert_eq!(desk.gavel(&format!("grade {path} --entry-point B")).exits(0).stderr, "");
        desk.gavel(&format!("grade {path} --entry-point C"))
            .exits(1)
            .complains("`C` is none of its files");
    }
    let server = Server::start(&desk);
    let sender = server.user("c0");
    for (entry_point, verdict) in [("", "WA"), ("B", "AC")] {
        let fields = [("problem", "sum"), ("entry_point", entry_point)];
        let id = sender.send_in(&fields, &[("A.java", source.as_bytes())]);
        assert_eq!(sender.verdict(&id), verdict);
        sender.get(&format!("/submissions/{id}")).has("A.java");
    }
    server.user("jo").has_the_board_of_the_folder(&desk);
}

#[test]
fn a_client_that_goes_by_the_extension_gets_the_language_that_the_page_would() {
    if !have("python3") || !have("pypy3") {
        return;
    }
    let desk = Desk::new();
    desk.write(
        "subtasks.toml",
        "[[problem]]\nname = 'own'\ntime_limit = 20\nmemory_limit = 512\nsubtask = [{ name = 'all', points = 1 }]\n\
         [[problem]]\nname = 'kattis'\npackage = 'k'\ntime_limit = 20\n",
    );
    desk.write("testdata/own/all/1.in", "\n").write("testdata/own/all/1.ans", "cpython\n");
    desk.write("k/problem.yaml", "name: K\n")
        .write("k/data/secret/1.in", "\n")
        .write("k/data/secret/1.ans", "pypy\n");
    desk.write("live/contestants.csv", "contestant,password\nada,pass-ada\n");
    let server = Server::start(&desk);
    let ada = server.user("ada");
    let files = [("a.py", &b"import sys\nprint(sys.implementation.name)\n"[..])];
    for problem in ["own", "kattis"] {
        assert_eq!(ada.verdict(&ada.send_in(&[("problem", problem)], &files)), "AC");
        let fields = [("problem", problem), ("language", "python")];
        let sent = ada.upload("/api/contests/contest/submissions", &fields, &files);
        assert_eq!(ada.verdict(sent.is(201).json()["id"].as_str().unwrap()), "AC", "{problem}");
    }
}

#[test]
fn the_store_is_hidden_from_its_first_moment_in_both_commands() {
    for is_served in [false, true] {
        let desk = Desk::with_sum("");
        let peek = format!("if (open({:?}, O_RDONLY) >= 0) return 1;", desk.path("results.db"));
        let control = format!("if (open({:?}, O_RDONLY) < 0) return 2;", desk.path("open.txt"));
        desk.write_sum("sent/ada/sum.c", "", &(peek + &control)).write("open.txt", "");
        if is_served {
            desk.write("live/contestants.csv", "contestant,password\nada,pass-ada\n");
            let server = Server::with(&desk, "--allow-read .");
            let ada = server.user("ada");
            assert_eq!(ada.verdict(&ada.submit(&desk.read("sent/ada/sum.c"))), "AC");
        } else {
            assert_eq!(
                desk.gavel("contest sent --allow-read . --json").json()["rows"][0]["total"],
                100
            );
        }
    }
}

#[test]
fn a_rejudge_reads_the_included_folders_again_and_a_later_run_says_what_it_changes() {
    let desk = Desk::with_sum("");
    desk.write("inc/k.h", "#define K 1\n");
    desk.write(
        "live/contestants.csv",
        "contestant,password,role\nada,pass-ada,\njo,pass-jo,jury\n",
    );
    let mut server = Server::with(&desk, "--include inc");
    let ada = server.user("ada");
    let source = format!("#include \"k.h\"\n{}", SUM_RIGHT.replace("a + b", "a + b + K"));
    assert_eq!(ada.verdict(&ada.submit(&source)), "WA");
    desk.write("inc/k.h", "#define K 0\n");
    server.user("jo").post("/jury/rejudge", &[]).is(303);
    ada.sees("/submissions/1", "100 / 100");

    server.process.signal(rustix::process::Signal::INT);
    server.process.ends();
    desk.write("inc/k.h", "#define K 2\n");
    desk.gavel("contest live --include inc").complains("score changed: ada, sum: 100 -> 0");
}
