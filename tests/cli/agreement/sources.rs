//! What a source is, and which problem it is for, whichever part of gavel asks.

use crate::support::{Desk, Ran, SUM_RIGHT, have};

#[test]
fn a_name_means_the_same_problem_to_grade_and_to_contest() {
    let desk = Desk::with_sum("");
    let other = "[[problem]]\nname = 'max'\ntime_limit = 5\nmemory_limit = 64\nsubtask = [{ name = 'all', points = 1 }]\n";
    desk.write("subtasks.toml", desk.read("subtasks.toml") + other);
    desk.write("testdata/max/all/1.in", "1 2\n").write("testdata/max/all/1.ans", "2\n");
    for (index, (name, is_sum)) in [
        ("sum.c", true),
        ("my_sum2.c", true),
        ("SumFast.c", true),
        ("consumer.c", false),
        ("sum_max.c", false),
    ]
    .into_iter()
    .enumerate()
    {
        desk.write(&format!("in{index}/ada/{name}"), SUM_RIGHT);
        let by_grade = desk.gavel(&format!("grade in{index}/ada/{name}")).status == Some(0);
        let listed = desk.gavel(&format!("contest in{index} --dry-run --json")).json();
        assert_eq!([by_grade, listed["submissions"][0]["problem"] == "sum"], [is_sum; 2], "{name}");
    }
}

#[test]
fn a_header_is_one_for_the_jury_and_for_contestants() {
    for extension in ["h", "hpp", "inl", "ipp", "tcc"] {
        let desk = Desk::with_sum("checker = { source = 'jury/check.c', protocol = 'kattis' }");
        let include = format!("#include \"util.{extension}\"\n");
        desk.write("jury/check.c", format!("{include}int main(void) {{ return RIGHT; }}"));
        desk.write(&format!("jury/util.{extension}"), "#define RIGHT 42\n");
        desk.write("in/ada/sum.c", include + SUM_RIGHT)
            .write(&format!("in/ada/util.{extension}"), "\n");
        assert_eq!(
            desk.gavel("contest in --json").exits(0).json()["rows"][0]["total"],
            100,
            "{extension}"
        );
    }
}

#[test]
fn a_jury_program_keeps_its_folders_even_through_an_export() {
    let desk = Desk::with_sum(
        "checker = { source = ['jury/check.c', 'common/codes.h'], protocol = 'kattis' }",
    );
    desk.write("jury/check.c", "#include \"../common/codes.h\"\nint main(void) { return RIGHT; }");
    desk.write("common/codes.h", "#define RIGHT 42\n").write("a.c", SUM_RIGHT);
    desk.gavel("grade a.c").exits(0);
    desk.gavel("export out").exits(0);
    desk.gavel("-d out grade a.c").exits(0);
}

#[test]
fn a_jury_solution_is_python_2_in_every_format_or_in_none() {
    let italy = [
        ("task.yaml", "name: p\ntime_limit: 5\nmemlimit: 256\ninfile: ''\noutfile: ''\n"),
        ("input/input0.txt", "1\n"),
        ("output/output0.txt", "1\n"),
    ];
    let tps = [
        (
            "problem.json",
            r#"{"name": "p", "type": "Batch", "time_limit": 5, "memory_limit": 256, "has_grader": false, "has_checker": false}"#,
        ),
        ("subtasks.json", r#"{"subtasks": {"all": {"index": 0, "score": 100}}}"#),
        ("solutions.json", r#"{"a.py": {"verdict": "correct"}}"#),
        ("tests/mapping", "all 1\n"),
        ("tests/1.in", "1\n"),
        ("tests/1.out", "1\n"),
    ];
    let kattis = [
        ("problem.yaml", "name: P\n"),
        (".timelimit", "5"),
        ("data/secret/1.in", "1\n"),
        ("data/secret/1.ans", "1\n"),
    ];
    let formats: [(&[(&str, &str)], &str); 3] =
        [(&italy, "sol/a.py"), (&tps, "solution/a.py"), (&kattis, "submissions/accepted/a.py")];
    for (source, is_python_2) in [
        ("print 1\n", true),
        ("#!/usr/bin/env python2\nprint(1)\n", true),
        ("print(1)  # print 1\n", false),
    ] {
        for (files, solution) in formats {
            let desk = Desk::new();
            for (name, text) in files.iter().chain(&[(solution, source)]) {
                desk.write(&format!("p/{name}"), text);
            }
            desk.gavel("-d p export out").exits(0);
            let manifest = desk.read("out/subtasks.toml");
            let has_python_2 = ["language = \"python2\"", "language = \"pypy2\""]
                .iter()
                .any(|it| manifest.contains(it));
            assert_eq!(has_python_2, is_python_2, "{solution}: {source}{manifest}");
        }
    }
}

#[test]
fn the_precompiled_header_lends_nothing_to_a_header_before_it() {
    if !have("g++") {
        return;
    }
    let desk = Desk::with_sum("grader = 'grader'");
    desk.write("grader/sum.h", "long long sum(std::vector<long long> numbers);\n").write(
        "grader/grader.cpp",
        "#include <cstdio>\n#include <vector>\n#include \"sum.h\"\n\
         int main() { long long a, b; scanf(\"%lld %lld\", &a, &b); printf(\"%lld\\n\", sum({a, b})); }",
    );
    let body = "long long sum(std::vector<long long> n) { return n[0] + n[1]; }\n";
    desk.write("wrong.cpp", format!("#include \"sum.h\"\n#include <bits/stdc++.h>\n{body}"));
    for name in ["a", "b", "c"] {
        desk.write(
            &format!("{name}.cpp"),
            format!("#include <bits/stdc++.h>\n#include \"sum.h\"\n{body}int {name};"),
        );
    }
    desk.gavel("grade a.cpp b.cpp c.cpp").exits(0);
    let mut cached = walkdir::WalkDir::new(desk.cache()).into_iter().flatten();
    assert!(cached.any(|it| it.path().extension().is_some_and(|it| it == "gch")));
    desk.gavel("grade wrong.cpp --json").gets("CE", "vector");
    let mut without = desk.command("grade wrong.cpp --json");
    without.env("GAVEL_NO_PCH", "1");
    Ran::of(without, "").gets("CE", "vector");
}

#[test]
fn an_export_has_the_bytes_that_were_validated() {
    let desk = Desk::with_sum("");
    desk.write("testdata/sum/small/1.in", "1 2\r\n").gavel("export out").exits(0);
    assert_eq!(desk.read("out/testdata/sum/small/1.in"), "1 2\n");
}

#[test]
fn a_space_that_was_pasted_from_a_page_is_named() {
    let desk = Desk::with_sum("title =\u{a0}'Sum'");
    desk.gavel("list").exits(2).complains("no-break space");
}

#[test]
fn only_the_chosen_problems_notes_are_shown() {
    let desk = Desk::new();
    for name in ["first", "second"] {
        desk.write(&format!("set/{name}/problem.yaml"), "name: P\nunheard_of: 1\n");
        desk.write(&format!("set/{name}/.timelimit"), "5");
        desk.write(&format!("set/{name}/data/secret/1.in"), "1 2\n")
            .write(&format!("set/{name}/data/secret/1.ans"), "3\n");
    }
    desk.write("a.c", SUM_RIGHT).gavel("-d set list").complains("first").complains("second");
    for command in ["list", "grade a.c", "check", "export out"] {
        let ran = desk.gavel(&format!("-d set {command} -p first"));
        ran.complains("unheard_of");
        assert!(!ran.stderr.contains("second") && !ran.stdout.contains("second"), "{ran:?}");
    }
}
