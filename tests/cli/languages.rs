//! Every language in the sandbox: right, broken, out of memory, and deep in recursion.

mod building;
mod corpus;
pub mod included;

use std::os::unix::fs::PermissionsExt;

use crate::support::{Desk, Ran, SUM_RIGHT, have};

/// A right solution with `WORK` where more can go, and the things to put there.
struct Trial {
    tool: &'static str,
    file: &'static str,
    solution: &'static str,
    hoards: &'static [&'static str],
    recurses: &'static str,
}

fn try_language(trial: &Trial, flags: &str) {
    if !have(trial.tool) {
        return;
    }
    let desk = Desk::with_sum("time_limit = 20");
    let file = format!("-моё решение.{}", trial.file);
    let grade = |work: &str, flags: String| {
        desk.write(&file, trial.solution.replace("WORK", work))
            .gavel(&format!("grade --json {flags} -- '{file}'"))
    };
    grade(trial.recurses, flags.into()).gets("AC", "").exits(0);
    grade(") ( ]", flags.into()).gets("CE", "");
    for hoard in trial.hoards {
        grade(hoard, format!("{flags} --memory-limit 128 --test small/1"))
            .gets("MLE", "the limit is 128 MiB");
    }
}

#[test]
fn cpp() {
    let trial = Trial {
        tool: "g++",
        file: "cpp",
        solution: "#include <cstdio>\nlong down(long n) { volatile long k = n; return n ? down(n - 1) + k : 0; }\n\
                   int main() { WORK long a, b; scanf(\"%ld %ld\", &a, &b); printf(\"%ld\\n\", a + b); }",
        hoards: &["puts(new char[1L << 60]);"],
        recurses: "down(2000000);",
    };
    try_language(&trial, "");
}

#[test]
fn rust() {
    let trial = Trial {
        tool: "rustc",
        file: "rs",
        solution: "use std::hint::black_box;\nfn down(n: u64) -> u64 { if n == 0 { 0 } else { black_box(down(n - 1)) + 1 } }\n\
                   fn main() { WORK let text = std::io::read_to_string(std::io::stdin()).unwrap();\n\
                   println!(\"{}\", text.split_whitespace().map(|n| n.parse::<i64>().unwrap()).sum::<i64>()); }",
        hoards: &["black_box(vec![1u8; 1 << 60]);"],
        recurses: "down(2000000);",
    };
    try_language(&trial, "");
}

#[test]
fn go() {
    let trial = Trial {
        tool: "go",
        file: "go",
        solution: "package main\nimport \"fmt\"\nvar kept []byte\nfunc down(n int) int { if n == 0 { return 0 }; return down(n-1) + 1 }\n\
                   func main() {\nWORK\nvar a, b int64; fmt.Scan(&a, &b); fmt.Println(a + b) }",
        hoards: &["kept = make([]byte, 1<<46); for i := range kept { kept[i] = 1 }", "down(-1)"],
        recurses: "down(1000000)",
    };
    try_language(&trial, "");
}

#[test]
fn java() {
    let trial = Trial {
        tool: "javac",
        file: "java",
        solution: "package contest;\nclass Helper {}\npublic class Adder { static Object kept;\n\
                   static int down(int n) { return n == 0 ? 0 : down(n - 1) + 1; }\n\
                   public static void main(String[] args) { WORK java.util.Scanner in = new java.util.Scanner(System.in);\n\
                   System.out.println(in.nextLong() + in.nextLong()); } }",
        hoards: &["kept = new long[100_000_000];"],
        // Garbage of four times the limit is no reason for MLE either.
        recurses: "down(500_000); for (int i = 0; i < 1000; i++) kept = new byte[1 << 20];",
    };
    try_language(&trial, "");
}

const PYTHON: Trial = Trial {
    tool: "python3",
    file: "py",
    solution: "import sys, random, threading\ndef down(n): return n and down(n - 1) + 1\nWORK\nprint(sum(map(int, input().split())))",
    hoards: &["kept = [1] * 10**17", "kept = b'x' * (300 << 20)"],
    recurses: "sys.setrecursionlimit(10**6); down(100000)",
};

#[test]
fn python() {
    try_language(&PYTHON, "");
}

#[test]
fn pypy() {
    try_language(&Trial { tool: "pypy3", ..PYTHON }, "--language pypy");
}

#[test]
fn javascript() {
    let trial = Trial {
        tool: "node",
        file: "js",
        solution: "const down = n => n && down(n - 1) + 1, kept = [];\nWORK\n\
                   const [a, b] = require('fs').readFileSync('/dev/stdin', 'utf8').split(' ').map(Number); console.log(a + b);",
        hoards: &["for (;;) kept.push(new Array(1e5).fill(1.5));"],
        recurses: "down(500000);",
    };
    try_language(&trial, "");
}

#[test]
fn pascal() {
    let trial = Trial {
        tool: "fpc",
        file: "pas",
        solution: "var a, b: int64; kept: pointer;\n\
                   function down(n: longint): longint; begin if n = 0 then down := 0 else down := down(n - 1) + 1 end;\n\
                   begin WORK read(a, b); writeln(a + b) end.",
        hoards: &["getmem(kept, 1000000000000000000);"],
        recurses: "a := down(2000000);",
    };
    try_language(&trial, "");
}

#[test]
fn kotlin() {
    let trial = Trial {
        tool: "kotlinc",
        file: "kt",
        solution: "package contest\nvar kept: Any = 0\nfun down(n: Int): Int = if (n == 0) 0 else down(n - 1) + 1\n\
                   fun main() {\nWORK\nprintln(readLine()!!.split(' ').map { it.toLong() }.sum()) }",
        hoards: &["kept = LongArray(100_000_000)"],
        recurses: "down(500_000)",
    };
    try_language(&trial, "");
}

#[test]
fn csharp() {
    let trial = Trial {
        tool: "mcs",
        file: "cs",
        solution: "using System; using System.Linq;\nclass Adder { static object kept;\n\
                   static int Down(int n) { return n == 0 ? 0 : Down(n - 1) + 1; }\n\
                   static void Main() { WORK Console.WriteLine(Console.ReadLine().Split().Sum(long.Parse)); } }",
        hoards: &["for (;;) kept = new object[] { kept, new string('x', 1000) };"],
        recurses: "Down(2000000); for (int i = 0; i < 1000; i++) kept = new string('x', 1 << 19);",
    };
    try_language(&trial, "");
}

#[test]
fn haskell() {
    let trial = Trial {
        tool: "ghc",
        file: "hs",
        solution: "down :: Int -> Int\ndown n = if n == 0 then 0 else down (n - 1) + 1\n\
                   main = (WORK) `seq` interact (show . sum . map read . words)",
        hoards: &["down (-1)"],
        recurses: "down 2000000",
    };
    try_language(&trial, "");
}

#[test]
fn ocaml() {
    let trial = Trial {
        tool: "ocamlopt",
        file: "ml",
        solution: "let rec down n = if n = 0 then 0 else down (n - 1) + 1\n\
                   let () = ignore (WORK); Scanf.scanf \"%d %d\" (fun a b -> print_int (a + b)) ;;",
        hoards: &["Array.make (1 lsl 50) 0"],
        recurses: "down 2000000",
    };
    try_language(&trial, "");
}

#[test]
fn ruby() {
    let trial = Trial {
        tool: "ruby",
        file: "rb",
        solution: "def down(n) n == 0 ? 0 : down(n - 1) + 1 end\nWORK\nputs gets.split.sum(&:to_i)",
        hoards: &["kept = 'x' * (1 << 50)", "kept = 'x' * (300 << 20)"],
        recurses: "down(500000)",
    };
    try_language(&trial, "");
}

#[test]
fn php() {
    let trial = Trial {
        tool: "php",
        file: "php",
        solution: "<?php function down($n) { return $n ? down($n - 1) + 1 : 0; }\n\
                   WORK echo array_sum(explode(' ', trim(fgets(STDIN))));",
        hoards: &["$kept = str_repeat('x', 1 << 50);", "$kept = str_repeat('x', 300 << 20);"],
        // More than PHP's own default limit.
        recurses: "down(500000); $kept = str_repeat('x', 150 << 20);",
    };
    try_language(&trial, "");
}

#[test]
fn a_manifest_adds_a_language_and_changes_another() {
    let desk = Desk::with_sum("time_limit = 0.1");
    let languages = "[[language]]\nname = 'shell'\nextensions = ['sh']\ncompile = ['sh', '-n', '{main}']\nrun = ['sh', '{dir}/{main}']\ntime_factor = 50\n\
                     [[language]]\nname = 'c'\ntime_factor = 30\n";
    desk.write("subtasks.toml", desk.read("subtasks.toml") + languages);
    desk.write("a.sh", "read a b; echo $((a + b))").gavel("grade a.sh").exits(0);
    desk.write("b.sh", "if then").gavel("grade b.sh --json").gets("CE", "");
    desk.write_sum("slow.c", "", "while (clock() < 0.2 * CLOCKS_PER_SEC);")
        .gavel("grade slow.c --test small/1")
        .exits(0);
}

#[test]
fn language_overrides_the_extension() {
    let desk = Desk::with_sum("");
    desk.write("a.txt", SUM_RIGHT).gavel("grade a.txt --language c").exits(0);
    desk.gavel("grade a.txt --language cobol")
        .exits(2)
        .complains("no language `cobol`")
        .complains("pascal");
}

#[test]
fn executables_and_scripts_run_as_they_are() {
    let desk = Desk::with_sum("");
    desk.write("a.c", SUM_RIGHT)
        .write("script", "#!/usr/bin/env sh\r\nread a b; echo $((a + b))\r\n");
    std::fs::set_permissions(desk.path("script"), std::fs::Permissions::from_mode(0o755)).unwrap();
    for flags in [["-o", "dynamic", "-w"], ["-o", "static", "-static"]] {
        let mut cc = desk.program("cc");
        cc.arg("a.c").args(flags);
        Ran::of(cc, "").exits(0);
    }
    desk.gavel("grade dynamic static script --cmd ./dynamic").exits(0);
    desk.write("script", "#!/bin/sh\nread a b; echo $((a + b))\n")
        .gavel("grade --cmd ./script")
        .exits(0);
}

#[test]
fn a_source_is_the_same_however_it_was_saved() {
    let desk = Desk::with_sum("");
    let windows = format!("// é\n{SUM_RIGHT}").replace('\n', "\r\n");
    desk.write(
        "utf16.c",
        format!("\u{feff}{windows}").encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<_>>(),
    );
    desk.write("BOM.C", format!("\u{feff}{windows}")).write("plain.c", windows.replace('\r', ""));
    desk.gavel("grade utf16.c BOM.C plain.c --language c -j 1").exits(0);
    assert_eq!(std::fs::read_dir(desk.cache().join("builds")).unwrap().count(), 1);
}

#[test]
fn a_precompiled_header_changes_no_verdict() {
    if !have("g++") {
        return;
    }
    let desk = Desk::with_sum("");
    let (header, main) = (
        "#include <bits/stdc++.h>\n",
        "int main() { long a, b; std::cin >> a >> b; assert(CHECK); std::cout << a + b; }",
    );
    let sources = [
        (format!("{header}#define CHECK 1\n"), "AC"),
        (format!("{header}{header}#define CHECK 0\n"), "RE"),
        (format!("// CHECK is missing\n{header}"), "CE"),
        (format!("#define NDEBUG\n{header}#define CHECK 0\n"), "AC"),
        (
            format!(
                "#include <cassert>\n#define NDEBUG\n#include <vector>\n{header}#define CHECK 0\n"
            ),
            "AC",
        ),
        (format!("#include <iostream>\n{header}#define CHECK 0\n"), "RE"),
        (format!("#define CHECK 1\n{header}"), "AC"),
        (format!("#if 0\n{header}#endif\n#define CHECK 1\n"), "CE"),
        (
            format!(
                "#define _GLIBCXX_DEBUG\n{header}#define CHECK strstr(typeid(std::vector<int>).name(), \"debug\")\n"
            ),
            "AC",
        ),
        (format!("#pragma pack(1)\n{header}#define CHECK alignof(std::div_t) == 1\n"), "AC"),
    ];
    for (index, (start, _)) in sources.iter().enumerate() {
        desk.write(&format!("{index}.cpp"), format!("{start}{main}"));
    }
    let names: String = (0..sources.len()).map(|index| format!("{index}.cpp ")).collect();
    let results = desk.gavel(&format!("grade {names} -j 1 --json")).json();
    for (index, (_, verdict)) in sources.iter().enumerate() {
        assert_eq!(results["results"][index]["verdict"], *verdict, "{index}.cpp");
    }
    let mut files = walkdir::WalkDir::new(desk.cache()).into_iter().flatten();
    assert!(files.any(|file| file.file_name() == "stdc++.h.gch"));
}
