//! `gavel check --strength`, `--sanitize` and `gavel stress --accepted`. A search has ample time, and
//! ends when its inputs do.

use serde_json::Value;

use crate::support::{Desk, Ran, SUM_32_BIT, SUM_RIGHT, have};

const MODEL: &str = "solution = [{ source = 'model.c', model = true }]\n";
const VALIDATOR: &str = "validator = { source = 'valid.c', protocol = 'testlib' }\n";

/// Takes two numbers from 0 to `MOST`, which may depend on whether the subtask `is_small`.
const VALIDATOR_SOURCE: &str = r#"#include <stdio.h>
#include <string.h>
int main(int argc, char **argv) {
    long long a, b;
    int is_small = !strcmp(argv[2], "small");
    if (scanf("%lld %lld", &a, &b) != 2 || getchar() != '\n' || getchar() != EOF) return 1;
    return a < 0 || b < 0 || a > (MOST) || b > (MOST);
}"#;

/// A + B with these `keys`, whose validator takes numbers up to `most`.
fn desk(keys: &str, most: &str) -> Desk {
    let desk = Desk::with_sum(keys);
    desk.write("model.c", SUM_RIGHT).write("valid.c", VALIDATOR_SOURCE.replace("MOST", most));
    desk
}

/// The same, with no test whose sum needs 64 bits.
fn weak_desk(keys: &str) -> Desk {
    let desk = desk(keys, "2000000000");
    desk.write("testdata/sum/large/1.in", "100 200\n").write("testdata/sum/large/1.ans", "300\n");
    desk
}

fn strength(desk: &Desk, args: &str) -> Ran {
    desk.gavel(&format!("check --strength --time 1000 --inputs 64 {args}"))
}

fn findings(report: &Value, kind: &str) -> Vec<Value> {
    let all = report["problems"][0]["findings"].as_array().unwrap();
    all.iter().filter(|finding| finding["kind"] == kind).cloned().collect()
}

fn messages(report: &Value, kind: &str) -> Vec<String> {
    findings(report, kind).iter().map(|it| it["message"].as_str().unwrap().to_owned()).collect()
}

fn numbers(input: &Value) -> Vec<i64> {
    input.as_str().unwrap().split_whitespace().map(|token| token.parse().unwrap()).collect()
}

#[cfg(feature = "mutants")]
mod mutants {
    use super::*;

    #[test]
    fn a_missing_overflow_test_is_proven_and_the_saved_test_closes_the_gap() {
        let desk = weak_desk(&format!("{MODEL}{VALIDATOR}"));
        let report = strength(&desk, "--json -j 1").exits(0).json();
        let [gap] = &findings(&report, "weak_tests")[..] else { panic!("{report}") };
        let [a, b] = numbers(&gap["input"])[..] else { panic!("{gap}") };
        assert!(a.max(b) <= 2_000_000_000 && a + b > i64::from(i32::MAX), "{gap}");
        assert_eq!(numbers(&gap["answer"]), [a + b]);
        let counts = &report["problems"][0]["mutants"];
        assert_eq!([&counts["tried"], &counts["killed"], &counts["proven"]], [2, 1, 1]);

        // The second time, all of it comes from the cache; and afresh, it is the same again.
        let again = strength(&desk, "--json -j 1").json();
        assert_eq!(
            (&again["problems"], &again["runs"]["executed"]),
            (&report["problems"], &0.into())
        );
        let fresh = strength(&desk, "--json --fresh -j 3").json();
        assert_eq!(findings(&fresh, "weak_tests"), findings(&report, "weak_tests"));

        strength(&desk, "--strict --save-tests testdata/sum/large")
            .exits(1)
            .prints("2 mutants: 1 killed, 1 proven wrong, 0 undecided")
            .complains("1 mutant passes every test, but fails on a valid input")
            .complains("model.c:2 gets wrong answer")
            .complains("+ int main(void) { int a, b; scanf(\"%d %d\"");
        strength(&desk, "--strict").exits(0).prints("2 mutants: 2 killed");
    }

    #[test]
    fn nothing_is_proven_by_an_input_that_nothing_vouches_for() {
        let (unvalidated, lax) = (weak_desk(MODEL), weak_desk(&format!("{MODEL}{VALIDATOR}")));
        lax.write("valid.c", "int main(void) { return 0; }");
        for desk in [unvalidated, lax] {
            strength(&desk, "--strict")
                .exits(0)
                .prints("0 proven wrong, 1 undecided")
                .complains("without a validator or a generator");
        }
        let narrow = weak_desk(&format!("{MODEL}{VALIDATOR}"));
        narrow.write("valid.c", VALIDATOR_SOURCE.replace("MOST", "1000"));
        strength(&narrow, "--strict").exits(0).prints("0 proven wrong, 1 undecided");
    }

    #[test]
    fn a_generator_vouches_for_its_inputs() {
        let desk = weak_desk(&format!("{MODEL}generator = [{{ name = 'g', source = 'g.c' }}]"));
        desk.write(
            "g.c",
            "#include <stdio.h>\nint main(void) { puts(\"2000000000 1999999999\"); }",
        );
        let report = strength(&desk, "--json").json();
        assert_eq!(findings(&report, "weak_tests")[0]["input"], "2000000000 1999999999\n");
    }

    #[test]
    fn an_input_on_which_right_solutions_disagree_proves_nothing() {
        let both =
            "solution = [{ source = 'model.c', model = true }, { source = 'b.c', score = 100 }]";
        let desk = weak_desk(&format!("{VALIDATOR}{both}"));
        desk.write("b.c", SUM_32_BIT);
        strength(&desk, "--strict").exits(0).prints("0 proven wrong");
    }

    #[test]
    fn a_subtask_is_blamed_only_if_the_validator_knows_its_bounds() {
        let keys = format!("{MODEL}{VALIDATOR}");
        // The special case is needed, and only `large` has it.
        let model =
            SUM_RIGHT.replace("printf", "if (!a) return !printf(\"%lld\", b); b += !a;\nprintf");
        let report_with = |most| {
            let desk = desk(&keys, most);
            desk.write("model.c", &model);
            desk.write("testdata/sum/large/2.in", "0 500\n")
                .write("testdata/sum/large/2.ans", "500\n");
            findings(&strength(&desk, "--json").exits(0).json(), "weak_tests")
        };
        let gaps = report_with("is_small ? 10 : 2000000000");
        assert!(!gaps.is_empty());
        for gap in gaps {
            assert_eq!((&gap["subtask"], &gap["input"]), (&"small".into(), &"0 0\n".into()));
        }
        assert_eq!(report_with("2000000000"), [] as [Value; 0]);
    }

    #[test]
    fn survivors_in_cpp_and_python_are_grouped_by_their_input() {
        if !have("g++") || !have("python3") {
            return;
        }
        let both =
            "solution = [{ source = 'a.cpp', model = true }, { source = 'a.py', score = 100 }]";
        let desk = weak_desk(&format!("{VALIDATOR}{both}"));
        desk.write("valid.c", VALIDATOR_SOURCE.replace("MOST", "1000"));
        desk.write("a.py", "a, b = map(int, input().split())\nprint(a + b if a else b + 0)\n");
        desk.write(
            "a.cpp",
            "#include <cstdio>\ntemplate <int N> int f() { return N; }\nint main() {\n  int a, b;\n  \
             scanf(\"%d %d\", &a, &b);\n  char *none = 0;\n  printf(\"%d\", a ? a + b : b + f<0>() + 0);\n}\n",
        );
        let report = strength(&desk, "--json").exits(0).json();
        let gaps = findings(&report, "weak_tests");
        let survivors = gaps[0]["survivors"].as_array().unwrap();
        assert_eq!(gaps[0]["input"], "0 0\n");
        for (solution, line) in [("a.cpp", 7), ("a.py", 2)] {
            let is_it = |it: &Value| it["solution"] == solution && it["lines"][0]["line"] == line;
            assert!(survivors.iter().any(is_it), "{report}");
        }
    }

    #[test]
    fn a_checker_is_blamed_for_what_it_accepts_or_dies_of_but_not_for_other_right_answers() {
        let report_with = |body: &str| {
            let desk = desk("checker = { source = 'check.c', protocol = 'testlib' }", "");
            let source = "#include <stdio.h>\n#include <stdlib.h>\nint main(int argc, char **argv) {\n\
                          FILE *out = fopen(argv[2], \"r\"), *ans = fopen(argv[3], \"r\");\n\
                          double got = 0, sum; char more; fscanf(ans, \"%lf\", &sum);\n";
            desk.write("check.c", format!("{source}{body}}}"));
            messages(&strength(&desk, "--json").exits(0).json(), "weak_checker").join("\n")
        };
        let lax = report_with("fscanf(out, \"%lf\", &got); return got < sum || got > sum;");
        assert!(lax.contains("accepts `nan`") && lax.contains("more text after it"), "{lax}");
        assert!(!lax.contains("empty"), "{lax}");
        let fragile =
            report_with("if (fscanf(out, \"%lf\", &got) < 1) abort(); return got != sum;");
        assert!(fragile.contains("no verdict for an empty output"), "{fragile}");
        let any_positive = "return fscanf(out, \"%lf %c\", &got, &more) != 1 || !(got > 0);";
        assert_eq!(report_with(any_positive), "");
        let any_number = report_with(&any_positive.replace("got > 0", "got == got"));
        assert!(
            any_number.contains("another test's answer, and any other numbers"),
            "{any_number}"
        );
    }

    #[test]
    fn bounds_that_no_test_reaches_are_named() {
        let desk = desk("validator = { source = 'valid.ctd' }", "");
        desk.write("valid.ctd", "INT(1, 2*10^9, a) SPACE INT(0, 10^10) NEWLINE");
        let expected = [
            "no test reaches the lower bound of INT(0, 10^10) in line 1, 0",
            "no test reaches the upper bound of INT(0, 10^10) in line 1, 10000000000",
        ];
        assert_eq!(messages(&strength(&desk, "--json").json(), "bound_not_reached"), expected);
    }

    #[test]
    fn a_validator_that_knows_the_subtasks_has_bounds_for_each() {
        let desk = desk(VALIDATOR, "");
        let log = r#"if (argc > 4 && !strcmp(argv[3], "--testOverviewLogFileName"))
            fprintf(fopen(argv[4], "w"), "\"a\":%s%s\n", a == 1 ? " min-value-hit" : "", a == (MOST) ? " max-value-hit" : "");
            return a < 0"#;
        let source = VALIDATOR_SOURCE.replace("return a < 0", log);
        desk.write("valid.c", source.replace("MOST", "is_small ? 10 : 2000000000"));
        let report = strength(&desk, "--json").json();
        let expected = ["no test of subtask small reaches the upper bound of a"];
        assert_eq!(messages(&report, "bound_not_reached"), expected);
    }
}

#[cfg(not(feature = "mutants"))]
#[test]
fn a_build_without_mutants_says_how_to_get_them() {
    strength(&Desk::new(), "").exits(2).complains("--features mutants");
}

#[test]
fn the_sanitizers_show_the_line_in_a_solution_and_in_each_tool() {
    let keys = "solution = [{ source = 'model.c', model = true }, { source = 'past.c', score = 100 }, \
                { source = 'narrow.c', score = 40 }]\n\
                checker = { source = 'check.c', protocol = 'testlib' }\n";
    let desk = desk(&format!("{keys}{VALIDATOR}"), "2000000000");
    let checker = "#include <stdio.h>\nint main(int argc, char **argv) { long long a, b;\n\
                   fscanf(fopen(argv[2], \"r\"), \"%lld\", &a); fscanf(fopen(argv[3], \"r\"), \"%lld\", &b);\n\
                   return a != b; }";
    desk.write("check.c", checker).write("past.c", SUM_RIGHT);
    // It overflows only where it is meant to fail.
    desk.write("narrow.c", SUM_RIGHT.replace("long long", "int").replace("%lld", "%d"));
    desk.gavel("check --sanitize --strict").exits(0);

    desk.write_sum("past.c", "", "volatile char *p = malloc(4);\np[4] = 1;\n");
    let overflow = "\nvolatile int large = 2147483647; large += argc;\nreturn a";
    desk.write("check.c", checker.replace("\nreturn a", overflow));
    desk.write("valid.c", desk.read("valid.c").replace("\n    return a", overflow));
    desk.gavel("check").exits(0);
    let report = desk.gavel("check --sanitize --json").exits(1).json();
    let found = messages(&report, "undefined_behaviour").join("\n");
    for part in [
        "past.c:15: p[4] = 1;",
        "the checker has undefined behaviour on small/1: signed integer overflow",
        "check.c:4: volatile int large",
        "valid.c:7: volatile int large",
    ] {
        assert!(found.contains(part), "{part:?} is not in {report}");
    }
}

#[cfg(feature = "contest")]
#[test]
fn submissions_with_full_marks_are_broken_and_no_others_are_tried() {
    let desk = weak_desk(&format!("{MODEL}{VALIDATOR}"));
    desk.write("sent/ada/sum.c", SUM_RIGHT).write("sent/di/sum.c", "int main(void) {}");
    desk.write("sent/bo/sum.c", SUM_32_BIT).write("sent/cy/sum.c", SUM_32_BIT);
    desk.gavel("stress --accepted sent --time 0.1 --generator none")
        .exits(2)
        .complains("no generator");

    // With nobody left standing, the search ends.
    std::fs::remove_dir_all(desk.path("sent/ada")).unwrap();
    let args = "stress --accepted sent --time 1000 --seed 1";
    let report = desk.gavel(&format!("{args} --json")).exits(1).json();
    let [bo, cy] = &report["broken"].as_array().unwrap()[..] else { panic!("{report}") };
    let expected = ["bo", "sum", "bo/sum.c", "WA"];
    assert_eq!([&bo["contestant"], &bo["problem"], &bo["file"], &bo["verdict"]], expected);
    assert_eq!((&cy["contestant"], &cy["input"]), (&"cy".into(), &bo["input"]));
    assert!(numbers(&bo["input"]).iter().sum::<i64>() > i32::MAX.into());

    let saving = desk.gavel(&format!("{args} --save-tests testdata/sum/large"));
    saving.exits(1).prints("2 submissions with full marks, 2 broken").complains("wrote 1 test");
    desk.write("sent/ada/sum.c", SUM_RIGHT);
    let after = desk.gavel("stress --accepted sent --time 0.1");
    after.exits(0).prints("1 submission with full marks, none broken");
}

#[cfg(feature = "contest")]
#[test]
fn accepted_submissions_cannot_be_stressed_without_a_source_of_inputs() {
    let desk = weak_desk(MODEL);
    desk.write("sent/ada/sum.c", SUM_32_BIT);
    desk.gavel("stress --accepted sent").exits(2).complains("no generator, and no validator");
}
