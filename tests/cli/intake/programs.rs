//! Submissions of several files.

use super::{dry_run, sent, two_problems};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT, have, totals};

const MAIN: &str =
    r#"int main(void) { long long a, b; scanf("%lld %lld", &a, &b); printf("%lld", add(a, b)); }"#;
const ADD: &str = "long long add(long long a, long long b) { return a + b; }";
const PROTOTYPE: &str = "long long add(long long, long long);";

fn grade(files: &[(&str, &str)]) -> String {
    let desk = Desk::with_sum("");
    for (name, content) in files {
        desk.write(&format!("in/{name}"), content);
    }
    let ran = desk.gavel("contest in --json");
    assert!(!ran.exits(0).stderr.contains("warning"), "{}", ran.stderr);
    totals(&ran)
}

#[test]
fn a_program_in_c_may_have_headers_and_further_sources() {
    let main = |line: &str| format!("#include <stdio.h>\n{line}\n{MAIN}");
    let files = [
        ("ada/sum.c", &*main("#include \"add.h\"")),
        ("ada/add.h", ADD),
        ("bo/sum/main.c", &main(PROTOTYPE)),
        ("bo/sum/maths.c", ADD),
        ("cy/sum.c", &main("#include \"add.c\"")),
        ("cy/add.c", ADD),
        ("di/sum/src/main.c", &main("#include \"../include/add.h\"")),
        ("di/sum/include/add.h", ADD),
        ("ed/sum/src/main.c", &main("#include \"add.h\"")),
        ("ed/sum/src/add.c", ADD),
        ("ed/sum/include/add.h", PROTOTYPE),
    ];
    assert_eq!(grade(&files), "1 ada 100, 1 bo 100, 1 cy 100, 1 di 100, 1 ed 100");
}

#[test]
fn a_program_in_python_may_have_modules_and_packages() {
    if have("python3") {
        let main = |from| format!("from {from} import add\nprint(add(*map(int, input().split())))");
        let add = "def add(a: int, b: int) -> int:\n    return a + b";
        let files = [
            ("ada/sum/main.py", &*main("helper")),
            ("ada/sum/helper.py", add),
            ("bo/sum.py", &main("maths.whole")),
            ("bo/maths/__init__.py", ""),
            ("bo/maths/whole.py", add),
        ];
        assert_eq!(grade(&files), "1 ada 100, 1 bo 100");
    }
}

#[test]
fn a_program_in_java_may_be_a_tree_of_packages() {
    if have("javac") {
        let main = "package app; import maths.Adder; public class App { public static void main(String[] x) { \
                    var in = new java.util.Scanner(System.in); System.out.println(Adder.add(in.nextLong(), in.nextLong())); } }";
        let adder = "package maths; public class Adder { public static long add(long a, long b) { return a + b; } \
                     public static void main(String[] x) { System.out.println(add(1, 1)); } }";
        let files = [
            ("ada/sum/src/app/App.java", main),
            ("ada/sum/src/maths/Adder.java", adder),
            (
                "ada/sum/src/maths/AdderTest.java",
                "import org.junit.Test; class AdderTest { Adder adder; }",
            ),
        ];
        assert_eq!(grade(&files), "1 ada 100");
    }
}

#[test]
fn sources_that_do_not_ask_for_each_other_stay_attempts() {
    let with_typo = format!("{ADD} int mian() {{}}");
    let complete = format!("#include \"sum.h\"\n{ADD} {MAIN}");
    let files = [
        ("ada/sum/1.c", SUM_32_BIT),
        ("ada/sum/2.c", SUM_RIGHT),
        ("bo/sum/1.c", &with_typo),
        ("bo/sum/2.c", &complete),
        ("bo/sum/sum.h", PROTOTYPE),
        ("cy/sum/1/Main.java", "class Main { Util u; static void main() {} }"),
        ("cy/sum/1/Util.java", "class Util {}"),
        ("cy/sum/2/Main.java", "class Main { Util u; static void main() {} }"),
        ("cy/sum/2/Util.java", "class Util {}"),
        ("di/sum.py", "import max\nprint(1)"),
        ("di/max.py", "print(2)"),
    ];
    let ran = dry_run(&two_problems(), &files, "");
    assert_eq!(
        sent(ran.exits(0)),
        [
            "ada sum 1.c",
            "ada sum 2.c",
            "bo sum 1.c",
            "bo sum 2.c sum.h",
            "cy sum Main.java Util.java",
            "cy sum Main.java Util.java",
            "di sum sum.py",
            "di max max.py",
        ]
    );
    ran.complains("bo/sum/1.c: it counts as an attempt of its own");
}

#[test]
fn each_language_names_its_parts_in_its_own_way() {
    let programs = [
        [("a.rs", "mod b;\nfn main() {}"), ("b.rs", "")],
        [("a.go", "func main() { add(1) }"), ("b.go", "func add(x int) {}")],
        [("a.kt", "class P(val x: Int)\nfun main() { Q(1) }"), ("b.kt", "class Q(val x: Int)")],
        [
            ("a.cs", "namespace N { class A { static void Main() { B.F(); } } }"),
            ("b.cs", "namespace N { class B {} }"),
        ],
        [
            ("a.cpp", "struct B { void f(); };\nint main() { B().f(); }"),
            ("b.cpp", "void B::f() {}"),
        ],
        [("a.js", "const b = require('./b');"), ("b.js", "")],
        [("a.rb", "require_relative 'b'"), ("b.rb", "")],
        [("a.pas", "Uses Math, B;\nbegin end."), ("b.pas", "unit b;")],
        [("a.hs", "import qualified B\nmain = B.f"), ("B.hs", "module B where")],
    ];
    let mut files = Vec::new();
    let mut expected = Vec::new();
    for (who, [main, part]) in programs.into_iter().enumerate() {
        files.extend([main, part].map(|(name, text)| (format!("{who}/sum/{name}"), text)));
        expected.push(format!("{who} sum {} {}", main.0, part.0));
    }
    let files: Vec<_> = files.iter().map(|(path, text)| (&**path, *text)).collect();
    assert_eq!(sent(dry_run(&two_problems(), &files, "").exits(0)), expected);
}

#[test]
fn of_several_programs_in_one_upload_the_reading_taken_is_said() {
    let files = [
        ("Ada S_1_assignsubmission_file/main.py", "print(1)"),
        ("Ada S_1_assignsubmission_file/gen.py", "print(2)"),
        ("Bo R_2_assignsubmission_file/a.py", "print(1)"),
        ("Bo R_2_assignsubmission_file/b.py", "print(2)"),
    ];
    let ran = dry_run(&Desk::with_sum(""), &files, "");
    assert_eq!(sent(ran.exits(1)), ["1 sum main.py", "2 sum a.py", "2 sum b.py"]);
    ran.complains("gen.py: not graded: main.py is taken as the submission");
    ran.complains("a.py and b.py are programs of their own, and count as attempts");
}

#[test]
fn a_contestants_own_driver_does_not_replace_the_function_that_is_graded() {
    let desk = Desk::with_sum("grader = ['grader.c']");
    desk.write("grader.c", format!("#include <stdio.h>\n{PROTOTYPE}\n{MAIN}"));
    let files = [
        ("Ada S_1_assignsubmission_file/sum.c", ADD),
        ("Ada S_1_assignsubmission_file/main.c", MAIN),
        ("Bo R_2_assignsubmission_file/mine.c", ADD),
        ("Bo R_2_assignsubmission_file/grader.c", MAIN),
    ];
    assert_eq!(sent(dry_run(&desk, &files, "").exits(0)), ["1 sum sum.c", "2 sum mine.c"]);
}
