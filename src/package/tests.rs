//! Damaged packages: a reader gives an error or a sound problem, and never panics.

use std::collections::HashSet;
use std::fs;
use std::path::Path;

use proptest::prelude::*;
use proptest::sample::{Index, select};

use super::{export, load};
use crate::cache::Cache;
use crate::problem::{Problem, Scope};
use crate::testing::seeded;

/// A package's descriptions, and the names of its other files.
type Package = (&'static [(&'static str, &'static str)], &'static str);

const KATTIS_FILES: &str = "data/sample/1.in data/sample/1.ans data/secret/a/1.in data/secret/a/1.ans \
    data/secret/b/1.in data/secret/b/1.ans output_validators/v.c input_validators/v.c submissions/accepted/a.c";

const PACKAGES: [Package; 13] = [
    (
        &[(
            "subtasks.toml",
            "[[problem]]\nname = 'p'\ntime_limit = 1\nmemory_limit = '1 GiB'\ntolerance = 0.1\n\
             checker = { source = [ 'c.c' ], protocol = 'cms' }\n\
             [[problem.subtask]]\nname = 'a'\npoints = 1\ngroup = { accept_score = 1, members = [ { test = 'a/1' } ] }\n\
             [[problem.subtask]]\nname = 'b'\npoints = 2\nincludes = [ 'a' ]\nrequires = [ 'a' ]\n\
             [[problem.test]]\nname = 'b/*'\ninput = '*.i'\nanswer = '*.o'\nweight = 2\n\
             [[problem.solution]]\nsource = [ 'c.c' ]\nscore = [ 1, 2 ]\non = [ { tests = [ 'b' ], required = 'WA' } ]",
        )],
        "testdata/p/a/1.in testdata/p/a/1.ans 1.i 1.o c.c",
    ),
    (
        &[
            (
                "problem.yaml",
                "type: scoring\nvalidation: custom score\nlimits: { time_multiplier: 2, memory: 1 }",
            ),
            (
                "data/testdata.yaml",
                "on_reject: continue\nrange: 0 100\ngrader_flags: ignore_sample",
            ),
            (
                "data/secret/testdata.yaml",
                "grader_flags: max always_accept\naccept_score: 5\nreject_score: 1",
            ),
            ("submissions/partially_accepted/b.c", "// @EXPECTED_GRADES@ AC"),
        ],
        KATTIS_FILES,
    ),
    (
        &[
            (
                "problem.yaml",
                "problem_format_version: 2025-09\ntype: [ scoring ]\nconstants: { k: 40 }",
            ),
            (
                "data/secret/test_group.yaml",
                "score_aggregation: min\ninput_validator_args: { v: [ a ] }",
            ),
            ("data/secret/a/test_group.yaml", "max_score: {{k}}"),
            (
                "data/secret/b/test_group.yaml",
                "max_score: 60\nscore_aggregation: sum\nrequire_pass: secret/a",
            ),
            (
                "submissions/submissions.yaml",
                "accepted/*:\n  score: [ 1, 40 ]\n  secret/a: { permitted: [ AC ] }",
            ),
        ],
        KATTIS_FILES,
    ),
    (
        &[
            (
                "task.yaml",
                "name: p\ntime_limit: 1\nmemory_limit: 1\nn_input: 2\nscore_type: GroupThreshold\nscore_type_parameters: [ [ 40, 1, 1 ], [ 60, '0.*', 2 ] ]",
            ),
            ("gen/GEN", "#ST: 40\n1\n#ST: 60\n#COPY: a"),
        ],
        "input/input0.txt input/input1.txt output/output0.txt output/output1.txt check/checker.c",
    ),
    (
        &[
            (
                "problem.json",
                r#"{ "name": "p", "type": "Batch", "time_limit": 1, "memory_limit": 1 }"#,
            ),
            (
                "subtasks.json",
                r#"{ "global_validators": [ "v.c" ], "subtasks": { "a": { "index": 0, "score": 1 } } }"#,
            ),
            (
                "solutions.json",
                r#"{ "a.c": { "verdict": "incorrect", "except": { "a": "correct" } } }"#,
            ),
            ("tests/mapping", "a 1\na 2"),
        ],
        "tests/1.in tests/1.out tests/2.in tests/2.out validator/v.c solution/a.c",
    ),
    (
        &[
            (
                "problem.json",
                r#"{ "code": "p", "task_type": "Communication", "task_type_params": [ 2, "stub" ], "time_limit": 1, "memory_limit": 2000000 }"#,
            ),
            ("subtasks/0-a.json", r#"{ "score": 1, "testcases": [ "1", "2" ] }"#),
        ],
        "tests/1.in tests/2.in graders/manager.cpp",
    ),
    (
        &[(
            "problem.xml",
            r#"<problem short-name="p"><judging><testset name="tests"><time-limit> 1000 </time-limit>
            <memory-limit> 1000 </memory-limit><test-count> 2 </test-count>
            <input-path-pattern> %02d </input-path-pattern><answer-path-pattern> %d.a </answer-path-pattern>
            <tests><test group="a" points="1"/><test group="b" points="0"/></tests><groups>
            <group name="b" points="2" points-policy="complete-group"><dependencies><dependency group="a"/>
            </dependencies></group></groups></testset></judging></problem>"#,
        )],
        "01 02 1.a 2.a",
    ),
    (
        &[(
            "init.yml",
            "checker: { name: floats, args: { precision: 2 } }\ntest_cases:\n- { in: a , out: b , points: 0 }\n\
             - { points: 2 , batched: [ { in: a , checker: sorted } ] }\n\
             - { points: 3 , dependencies: [ 1 ] , batched: [ { out: b } ] }\n- { in: b }",
        )],
        "a b",
    ),
    (
        &[(
            "config.yml",
            "time_limit: 1000\nscores: { 1: 40 , 2: 60 }\nsubtask_dependencies: { 2: [ 1 ] }\n\
             memory_limits: { 2a: 1024 }\noverride_limits: { py: { time_limit: 5 } }\n\
             sinol_expected_scores: { p2.c: { points: 40 , expected: { 2: { status: WA , points: 0 } } } }",
        )],
        "in/p0.in out/p0.out in/p1.in out/p1.out in/p2a.in out/p2a.out prog/p2.c prog/pchk.c",
    ),
    (
        &[(
            "c.cdf",
            r#"{"contestTitle": "c", "tasks": [{"sourceFileName": "p", "taskType": 0, "comparisonMode": 3,
            "testCases": [{"fullScore": 1, "timeLimit": 5, "memoryLimit": 1, "inputFiles": ["a"], "outputFiles": ["b"]},
            {"fullScore": 2, "timeLimit": 9, "memoryLimit": 2, "outputFiles": ["b"],
            "inputFiles": ["1_lemon_SUbtaskDEPENDENCE_fLAg", "a"]}]}]}"#,
        )],
        "data/a data/b",
    ),
    (
        &[(
            "Settings.cfg",
            r#"<ExamInformation Name="p" Mark="1" TimeLimit="1"><TestCase Name="Test2" Mark="2" Timelimit="3"/>
            </ExamInformation>"#,
        )],
        "Test1/p.inp Test1/p.out Test2/P.INP Test2/P.OUT",
    ),
    (
        &[("cms/subtasks.txt", r#"[[0, ".*s"], [40, 1], [60, ".*"]]"#)],
        "tests/1s.in tests/1s.out tests/2.in tests/2.out",
    ),
    (&[("README", "none")], "t/x.in.1a t/x.out.1a t/x.in.1b t/x.out.1b t/x.in.2 t/x.out.2 sol/a.c"),
];

const WORDS: [&str; 24] = [
    "",
    "0",
    "-1",
    "2",
    "1e308",
    "nan",
    ".inf",
    "18446744073709551615",
    "null",
    "[]",
    "{}",
    "a",
    "b",
    "..",
    "/",
    "*",
    "é",
    "%999d",
    "unbounded",
    "sum",
    "min",
    "break",
    "sample",
    "true",
];

/// Writes `package` with each of `edits` putting a word in place of one of its own, or of a part of
/// a file's name.
fn write(folder: &Path, (descriptions, others): Package, edits: &[(Index, &str)]) {
    let is_word = |c: char| c.is_alphanumeric() || "._%-".contains(c);
    let mut texts: Vec<_> =
        descriptions.iter().map(|file| file.1).chain([others]).map(String::from).collect();
    for (index, word) in edits {
        let words = texts.iter().enumerate().flat_map(|(file, text)| {
            let words = text.split(|c| !is_word(c)).filter(|word| !word.is_empty());
            words.map(move |word| (file, word.as_ptr().addr() - text.as_ptr().addr(), word.len()))
        });
        let (file, start, length) = *index.get(&words.collect::<Vec<_>>());
        texts[file].replace_range(start..start + length, word);
    }
    let others = texts.pop().unwrap();
    let named = descriptions.iter().map(|file| file.0).zip(texts);
    for (name, text) in named.chain(others.split(' ').map(|name| (name, String::new()))) {
        let path = folder.join(name.replace("..", "up").trim_start_matches('/'));
        // An edit can make two names clash.
        let _ = fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, text));
    }
}

fn assert_sound(problem: &Problem) {
    let tests: HashSet<_> = problem.tests.iter().map(|test| &test.name).collect();
    let subtasks: HashSet<_> = problem.subtasks.iter().map(|subtask| &subtask.name).collect();
    assert_eq!((tests.len(), subtasks.len()), (problem.tests.len(), problem.subtasks.len()));
    assert!(problem.max_score().is_finite());
    for (position, subtask) in problem.subtasks.iter().enumerate() {
        assert!(subtask.points >= 0.0 && !subtask.tests.is_empty());
        assert!(subtask.tests.iter().all(|&test| test < tests.len()));
        assert!(subtask.requires.iter().all(|&required| required < position));
    }
    for expectation in problem.solutions.iter().flat_map(|solution| &solution.expectations) {
        assert!(match &expectation.scope {
            Scope::Problem => true,
            Scope::Subtask(subtask) => *subtask < subtasks.len(),
            Scope::Tests(some) => some.iter().all(|&test| test < tests.len()),
        });
    }
}

/// Whether the package loads. If so, it must be sound, and its export must export as itself.
fn loads(package: Package, edits: &[(Index, &str)]) -> bool {
    let root = tempfile::tempdir().unwrap();
    let cache = Cache::open(&root.path().join("cache")).unwrap();
    write(&root.path().join("p"), package, edits);
    let Ok(set) = load(Some(&root.path().join("p")), &cache) else { return false };
    set.problems.iter().for_each(assert_sound);
    let files = export(&set.problems, &set.contest).unwrap();
    for (name, blob) in &files {
        let path = root.path().join("out").join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, blob.read().unwrap()).unwrap();
    }
    let again = load(Some(&root.path().join("out")), &cache).unwrap();
    let manifests = [files, export(&again.problems, &again.contest).unwrap()].map(|files| {
        String::from_utf8(files[super::MANIFEST].read().unwrap().into_owned()).unwrap()
    });
    assert_eq!(manifests[0], manifests[1]);
    true
}

#[test]
fn the_undamaged_packages_load() {
    assert_eq!(PACKAGES.map(|package| loads(package, &[])), [true; 13]);
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn no_damage_makes_a_reader_panic(
        package in select(&PACKAGES[..]),
        edits in prop::collection::vec((any::<Index>(), select(&WORDS[..])), 1..4),
    ) {
        loads(package, &edits);
    }
}
