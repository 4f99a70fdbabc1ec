//! Statements, attachments and samples: what is public is found, and nothing else.

use serde_json::Value;

use super::echo;
use crate::support::Desk;

impl Desk {
    /// Writes each of these files of `p`, with its name in it.
    fn touch(&self, names: &str) -> &Self {
        names.split_whitespace().fold(self, |desk, name| desk.write(&format!("p/{name}"), name))
    }

    /// The statements, attachments and samples of `p`, which must be those of its export.
    #[track_caller]
    fn handout(&self) -> String {
        self.gavel("-d p export exported").exits(0);
        let [own, exported] = ["p", "exported"].map(|dir| {
            describe(&self.gavel(&format!("-d {dir} list --json")).exits(0).json()["problems"][0])
        });
        assert_eq!(own, exported);
        own
    }
}

fn describe(problem: &Value) -> String {
    let words = |list: &Value| {
        let mut words: Vec<_> = list.as_array().unwrap().iter().map(Value::to_string).collect();
        words.sort();
        words.join(" ")
    };
    let statement =
        |it: &Value| format!("{} {} [{}]", it["file"], it["language"], words(&it["assets"]));
    let statements: Vec<_> =
        problem["statements"].as_array().unwrap().iter().map(statement).collect();
    let (attachments, samples) = (words(&problem["attachments"]), words(&problem["samples"]));
    format!("{} | {attachments} | {samples}", statements.join(", ")).replace('"', "")
}

#[test]
fn a_kattis_package_gives_its_statements_but_no_figure_editorial_or_linked_secret() {
    let desk = Desk::new();
    desk.write("p/problem.yaml", "limits: { time_limit: 1 }")
        .write_tests("p/data/sample/#.in", "p/data/sample/#.ans", [1, 2])
        .write_tests("p/data/secret/#.in", "p/data/secret/#.ans", [3])
        .write("p/submissions/accepted/a.c", echo(""))
        .write("p/statement/problem.sv.md", "![](a%20b.png) <img src=\"../solution/x.png\">")
        .touch(
            "statement/problem.en.pdf statement/p.pdf statement/solution.en.pdf statement/sol.png",
        )
        .touch("solution/x.png attachments/tool.py attachments/editorial.pdf README.md")
        .touch("data/sample/2.in.statement")
        .write("p/statement/a b.png", "")
        .link("p/attachments/3.txt", "../data/secret/3.ans")
        .link("p/attachments/start.c", "../submissions/accepted/a.c");
    assert_eq!(
        desk.handout(),
        "problem.en.pdf en [], problem.sv.md sv [a b.png] | sample/2.in.statement tool.py | sample/1"
    );
}

#[test]
fn polygon_names_its_statements_and_samples() {
    let desk = Desk::new();
    let xml = r#"<problem><statements>
        <statement language="russian" path="statements/russian/problem.tex"/>
        <statement language="russian" path="statements/.html/russian/problem.html"/></statements>
        <tutorials><tutorial language="russian" path="statements/tutorial.pdf"/></tutorials>
        <judging><testset name="tests"><time-limit>1000</time-limit><memory-limit>268435456</memory-limit>
        <input-path-pattern>tests/%d</input-path-pattern><answer-path-pattern>tests/%d.a</answer-path-pattern>
        <tests><test/><test sample="true"/></tests></testset></judging></problem>"#;
    desk.write("p/problem.xml", xml)
        .write_tests("p/tests/#", "p/tests/#.a", [1, 2])
        .write("p/statements/.html/russian/problem.html", "<link href=\"s.css\">")
        .touch(
            "statements/russian/problem.tex statements/.html/russian/s.css statements/tutorial.pdf",
        );
    assert_eq!(desk.handout(), "problem.html ru [s.css] |  | 2");
}

#[test]
fn an_italian_test_is_a_sample_only_if_the_statement_has_its_input() {
    let desk = Desk::new();
    desk.write("p/task.yaml", "time_limit: 1\nmemory_limit: 64\npublic_testcases: all\nn_input: 3")
        .write_tests("p/input/input#.txt", "p/output/output#.txt", 0..3)
        .write_tests("p/testo/p.input#.txt", "p/testo/p.output#.txt", [0, 7])
        .touch("testo/italian.pdf testo/soluzione.pdf att/grader.c")
        .link("p/testo/testo.pdf", "italian.pdf");
    assert_eq!(desk.handout(), "italian.pdf it [] | grader.c | 000");
}

#[test]
fn sio2_shows_group_zero() {
    let desk = Desk::new();
    desk.write("p/config.yml", "sinol_task_id: abc\ntime_limit: 1000\nmemory_limit: 65536")
        .write_tests("p/in/abc#a.in", "p/out/abc#a.out", [0, 1])
        .touch("doc/abczad.pdf doc/abczad-en.pdf doc/abcopr.pdf public/abclib.h");
    assert_eq!(desk.handout(), "abczad.pdf null [], abczad-en.pdf en [] | abclib.h | 0/0a");
}

#[test]
fn in_a_plain_folder_only_tests_that_are_called_samples_are_public() {
    let desk = Desk::new();
    desk.write_tests("p/samples/#.in", "p/samples/#.ans", [1])
        .write_tests("p/0/#.in", "p/0/#.ans", [2])
        .write_tests("p/1/#.in", "p/1/#.ans", [3])
        .touch("p.pdf sol.pdf p-solution.pdf p.md");
    assert_eq!(desk.handout(), "p.pdf null [] |  | samples/1");
}

#[test]
fn a_manifest_says_what_is_public_and_refuses_secrets() {
    let desk = Desk::new();
    let manifest = |keys: &str| {
        let subtasks = "subtask = [{ name = 'samples', points = 0 }, { name = 'all', points = 1 }]";
        let limits = "time_limit = 1\nmemory_limit = 64";
        desk.write(
            "p/subtasks.toml",
            format!("[[problem]]\nname = 'p'\n{limits}\n{subtasks}\n{keys}"),
        )
    };
    desk.write_tests("p/testdata/p/samples/#.in", "p/testdata/p/samples/#.ans", [1])
        .write_tests("p/testdata/p/all/#.in", "p/testdata/p/all/#.ans", [2, 3])
        .touch("a.de.md b.pdf c.tex given/cpp/x.h");
    assert_eq!(manifest("").handout(), " |  | samples/1");
    desk.remove("exported");
    manifest(
        "statement = ['a.de.md', { file = 'b.pdf', language = 'pl' }]\n\
         attachments = 'given'\nsamples = ['all/2']",
    );
    assert_eq!(desk.handout(), "a.de.md de [], b.pdf pl [] | cpp/x.h | all/2");
    manifest("attachments = 'testdata'").refuses(&["p/all/2.", "secret test"]);
    manifest("statement = 'c.tex'").refuses(&["PDF, HTML or Markdown"]);
    manifest("statement = 'd.md'").refuses(&["no file `d.md`"]);
}

#[test]
fn the_built_in_problems_bring_their_statements() {
    let problems = Desk::new().gavel("list --json").exits(0).json()["problems"].take();
    assert_eq!(
        describe(&problems[0]),
        "statement.en.md en [] | grader.cpp overtaking.h | samples/1"
    );
    assert_eq!(describe(&problems[1]), "statement.en.md en [] |  | samples/1 samples/2 samples/3");
}
