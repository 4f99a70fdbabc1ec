//! `--include DIR`

use crate::support::{Desk, have};

/// Prints the sum and `EXTRA`, which `team/extra.h` defines.
pub const USES_HEADER: &str = r#"#include <stdio.h>
#include <team/extra.h>
int main(void) { long long a, b; scanf("%lld %lld", &a, &b); printf("%lld\n", a + b + EXTRA); }
"#;

fn with_header() -> Desk {
    let desk = Desk::with_sum("");
    desk.write("a.c", USES_HEADER).write("lib/team/extra.h", "#define EXTRA 0\n");
    desk
}

#[test]
fn a_build_follows_the_included_files() {
    let desk = with_header();
    desk.gavel("grade a.c --json").gets("CE", "--include DIR");
    desk.gavel("grade a.c --json --include lib").gets("AC", "");
    desk.write("lib/team/extra.h", "#define EXTRA 1\n");
    desk.gavel("grade a.c --include lib").exits(1).prints("--include lib");
    desk.write("first/team/extra.h", "#define EXTRA 0\n");
    desk.gavel("grade a.c --json --include first --include lib").gets("AC", "");
}

#[cfg(feature = "contest")]
#[test]
fn a_contest_is_graded_again_when_they_change() {
    let desk = with_header();
    desk.write("sent/ada/sum.c", USES_HEADER);
    let total = || {
        desk.gavel("contest sent --db results.db --include lib --json").json()["rows"][0]["total"]
            .as_f64()
    };
    assert_eq!(total(), Some(100.0));
    desk.write("lib/team/extra.h", "#define EXTRA 1\n");
    assert_eq!(total(), Some(0.0));
}

#[test]
fn tests_and_other_submissions_are_left_out() {
    let desk = with_header();
    let peeks = "#if __has_include(\"testdata/sum/small/1.ans\") || __has_include(\"answers/1.ans\") \
                 || __has_include(\"b.c\")\n#error\n#endif\n";
    let source = USES_HEADER.replace("team/", "lib/team/");
    desk.write("a.c", format!("{peeks}{source}")).write("b.c", source);
    std::os::unix::fs::symlink("testdata/sum/small", desk.path("answers")).unwrap();
    // An editor's lock, or a library that has moved.
    std::os::unix::fs::symlink("nowhere", desk.path("broken.h")).unwrap();
    desk.gavel("grade a.c b.c --include .").exits(0);
    desk.gavel("grade a.c --include testdata/sum/small").exits(2).complains("stay hidden");
}

#[test]
fn what_is_no_folder_is_refused() {
    let desk = with_header();
    for path in ["absent", "a.c"] {
        desk.gavel(&format!("grade a.c --include {path}")).exits(2).complains("give --include");
    }
}

/// With `library` in an included folder, `source` prints 3. Without, it is told of the flag.
fn finds(tool: &str, library: [&str; 2], source: [&str; 2]) {
    if !have(tool) {
        return;
    }
    let desk = Desk::with_sum("time_limit = 20");
    desk.write(&format!("lib/{}", library[0]), library[1]).write(source[0], source[1]);
    let grade = format!("grade --json --test small/1 {}", source[0]);
    let (verdict, message) = desk.gavel(&grade).outcome();
    assert!(message.contains("--include DIR"), "{verdict}: {message}");
    desk.gavel(&format!("{grade} --include lib")).gets("AC", "");
}

#[test]
fn interpreters_find_their_modules() {
    finds("python3", ["team/three.py", "N = 3"], ["a.py", "from team.three import N; print(N)"]);
    finds("node", ["three.js", "exports.n = 3"], ["a.js", "console.log(require('./three').n)"]);
    finds("ruby", ["three.rb", "N = 3"], ["a.rb", "require 'three'; p N"]);
    finds("php", ["three.php", "<?php $n = 3;"], ["a.php", "<?php require 'three.php'; echo $n;"]);
}

#[test]
fn compilers_find_their_modules() {
    let rust = "mod three; fn main() { print!(\"{}\", three::N) }";
    finds("rustc", ["three.rs", "pub const N: u8 = 3;"], ["a.rs", rust]);
    let go = "package main\nimport (\"fmt\"; \"./three\")\nfunc main() { fmt.Print(three.N) }";
    finds("go", ["three/n.go", "package three\nconst N = 3"], ["a.go", go]);
    let unit = "unit three; interface const n = 3; implementation end.";
    finds("fpc", ["three.pas", unit], ["a.pas", "uses three; begin write(n) end."]);
    finds(
        "ghc",
        ["Three.hs", "module Three where n = 3"],
        ["a.hs", "import Three\nmain = print n"],
    );
    finds("ocamlopt", ["three.ml", "let n = 3"], ["a.ml", "let () = print_int Three.n"]);
    let csharp = "class A { static void Main() { System.Console.Write(Three.N); } }";
    finds("mcs", ["Three.cs", "class Three { public const int N = 3; }"], ["a.cs", csharp]);
}

#[test]
fn the_main_of_an_included_class_does_not_start_the_program() {
    let main = "public static void main(String[] args)";
    let library = format!("class Main {{ static int n = 3; {main} {{ }} }}");
    let source = format!("class Sum {{ {main} {{ System.out.print(Main.n); }} }}");
    finds("javac", ["Main.java", &library], ["a.java", &source]);
}
