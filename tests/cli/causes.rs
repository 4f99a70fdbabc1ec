//! A failing verdict shows what the contestant needs to mend it.

use crate::support::{Desk, Ran, SUM_RIGHT, have};

fn grade(keys: &str, name: &str, source: &str) -> Ran {
    Desk::with_sum(keys).write(name, source).gavel(&format!("grade {name} --test small/1 --json"))
}

#[test]
fn a_crash_shows_the_exception_and_the_programs_own_line() {
    let java = "class A { public static void main(String[] a) { new java.util.Scanner(\"\").nextInt(); } }";
    let go = "package main\nfunc down(n int) int { if n == 0 { return []int{}[n] }; return down(n-1) }\n\
              func main() { down(9) }";
    let cases = [
        ("javac", "A.java", java, "java.util.NoSuchElementException", "at A.main("),
        ("node", "a.js", "[][0].x", "TypeError: ", "(solution.js:1"),
        ("go", "a.go", go, "index out of range", ".go:2"),
        ("python3", "a.py", "1 // 0", "ZeroDivisionError", "line 1"),
    ];
    for (_, name, source, exception, place) in cases.into_iter().filter(|case| have(case.0)) {
        grade("", name, source).gets("RE", exception).gets("RE", place);
    }
}

#[test]
fn an_exception_in_a_thread_is_shown_though_the_program_exits_with_zero() {
    if have("python3") {
        let source = "import threading\nthreading.Thread(target=lambda: 1 // 0).start()";
        grade("", "a.py", source).gets("WA", "ZeroDivisionError");
        grade("", "a.py", &format!("{source}\nprint(3)")).gets("AC", "");
    }
}

#[test]
fn writing_to_the_wrong_place_is_pointed_out() {
    grade("output_file = 'sum.out'", "a.c", SUM_RIGHT).gets("WA", "wrote to standard output");
    grade("", "a.c", &SUM_RIGHT.replace("printf(", "fprintf(stderr, "))
        .gets("WA", "wrote only to standard error:\n3");
    let first = |work: &str| SUM_RIGHT.replace("scanf", &format!("{work} scanf"));
    let redirected = first(r#"freopen("out.txt", "w", stdout);"#);
    grade("", "a.c", &redirected).gets("WA", "reads standard input and writes standard output");
    grade("output_file = 'sum.out'", "a.c", &redirected).gets("WA", "and writes sum.out");
    grade("", "a.c", &first(r#"fprintf(fopen("log", "w"), "%d", 1);"#))
        .gets("RE", "cannot make files");
}
