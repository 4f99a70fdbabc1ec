//! What a build is given and what it depends on: encodings, entry points, included files, hosts.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::included::USES_HEADER;
use crate::support::{Desk, GAVEL, Ran, SUM_RIGHT, have};

const JAVA_SUM: &str = "java.util.Scanner in = new java.util.Scanner(System.in); \
                        System.out.println(in.nextLong() + in.nextLong());";

impl Desk {
    fn add_language(&self, keys: &str) -> &Self {
        self.write("subtasks.toml", format!("{}[[language]]\n{keys}\n", self.read("subtasks.toml")))
    }

    fn write_script(&self, name: &str, body: &str) -> &Self {
        self.write(name, format!("#!/bin/sh\n{body}\n"));
        fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
        self
    }

    fn shell(&self, script: &str) {
        let mut shell = self.program("sh");
        shell.args(["-ec", script]);
        Ran::of(shell, "").exits(0);
    }

    /// Gavel, with `folder` first on its `PATH`.
    fn gavel_with_path(&self, folder: &str, args: &str) -> Ran {
        let mut command = self.command(args);
        let path = format!("{}:{}", self.path(folder).display(), std::env::var("PATH").unwrap());
        command.env("PATH", path);
        Ran::of(command, "")
    }

    fn grade_once(&self, args: &str) -> Ran {
        self.gavel(&format!("grade --json --test small/1 {args}"))
    }
}

#[test]
fn python_without_a_declared_encoding_may_be_in_windows_1252() {
    if have("python3") {
        let source = b"print(sum(map(int, input().split())) + ord('\x80') - 0x20ac)";
        Desk::with_sum("").write("a.py", source).grade_once("a.py").gets("AC", "");
    }
}

#[test]
fn the_java_class_that_starts_has_a_main_and_is_named_like_the_file() {
    if !have("javac") {
        return;
    }
    let desk = Desk::with_sum("");
    let main = "public static void main(String[] args)";
    let right = format!("class Sum {{ {main} {{ {JAVA_SUM} }} }}");
    desk.write("a.java", format!("class Again {{ void go() {{ Sum.main(null); }} }} {right}"));
    desk.grade_once("a.java").gets("AC", "");
    let both = format!("class Brute {{ {main} {{ }} }} {right}");
    desk.write("Sum.java", &both).write("Brute.java", &both);
    let results = desk.grade_once("Sum.java Brute.java").json();
    assert_eq!([0, 1].map(|index| &results["results"][index]["verdict"]), ["AC", "WA"]);
}

#[test]
fn one_java_array_may_fill_the_heap() {
    if !have("javac") {
        return;
    }
    let desk = Desk::with_sum("time_limit = 20");
    let grade = |mib: u32| {
        let work = format!(
            "kept = new byte[{mib} << 20]; for (int i = 0; i < 300; i++) garbage = new int[1 << 18];"
        );
        let source = format!(
            "class A {{ static Object kept, garbage; \
             public static void main(String[] args) {{ {work} {JAVA_SUM} }} }}"
        );
        desk.write("A.java", source).grade_once("A.java")
    };
    grade(197).gets("AC", "");
    grade(260).gets("MLE", "the limit is 256 MiB");
}

#[test]
fn the_place_of_the_cache_changes_no_verdict() {
    let desk = Desk::with_sum("time_limit = 20");
    desk.write("package.json", r#"{ "type": "module" }"#);
    let node =
        "const [a, b] = require('fs').readFileSync(0, 'utf8').split(' '); console.log(+a + +b)";
    let java = format!("class A {{ public static void main(String[] args) {{ {JAVA_SUM} }} }}");
    let pascal = "var a, b: int64; begin read(a, b); writeln(a + b) end.";
    let sources = [
        ("cc", "a.c", SUM_RIGHT),
        ("node", "a.js", node),
        ("javac", "A.java", &java),
        ("fpc", "a.pas", pascal),
    ];
    for (_, file, source) in sources.into_iter().filter(|(tool, ..)| have(tool)) {
        let args = format!("grade --json --test small/1 --allow-read package.json {file}");
        let mut command = desk.write(file, source).command(&args);
        command.env("GAVEL_CACHE_DIR", desk.path("12:30 it's \"a\" $cache;#é%20{dir}"));
        Ran::of(command, "").gets("AC", "");
    }
}

#[test]
fn a_cache_whose_path_is_not_utf8_is_refused() {
    use std::os::unix::ffi::OsStrExt;
    let desk = Desk::with_sum("");
    let mut command = desk.write("a.c", SUM_RIGHT).command("grade a.c");
    command.env("GAVEL_CACHE_DIR", desk.cache().join(std::ffi::OsStr::from_bytes(b"caf\xe9")));
    Ran::of(command, "").exits(2).complains("set GAVEL_CACHE_DIR");
}

#[test]
fn a_header_that_a_build_read_is_part_of_it() {
    let desk = Desk::with_sum("");
    let header = desk.path("my lib/extra.h");
    desk.write("a.c", USES_HEADER.replace("team/extra.h", header.to_str().unwrap()));
    for flags in ["--allow-read 'my lib'", "--no-sandbox"] {
        for (extra, verdict) in [(0, "AC"), (1, "WA"), (2, "WA"), (0, "AC")] {
            desk.write("my lib/extra.h", format!("#define EXTRA {extra}\n"));
            desk.grade_once(&format!("a.c {flags}")).gets(verdict, "");
        }
    }
    assert_eq!(fs::read_dir(desk.cache().join("builds")).unwrap().count(), 6);
}

#[test]
fn so_is_a_library_that_it_was_linked_with() {
    let desk = Desk::with_sum("");
    let folder = desk.path("lib").display().to_string();
    desk.add_language(&format!(
        "name = 'c'\ncompile = ['{{tool}}', '-o', '{{output}}', '{{sources}}', '-L{folder}', '-l:extra.o']"
    ));
    desk.write(
        "a.c",
        format!("extern int extra;\n{}", SUM_RIGHT.replace("a + b", "a + b + extra")),
    );
    for (extra, verdict) in [(0, "AC"), (10, "WA")] {
        let mut compiler = desk.write("lib/extra.c", format!("int extra = {extra};")).program("cc");
        compiler.args(["-c", "lib/extra.c", "-o", "lib/extra.o"]);
        Ran::of(compiler, "").exits(0);
        desk.grade_once("a.c --allow-read lib").gets(verdict, "");
    }
}

#[test]
fn so_is_what_another_compiler_was_pointed_at() {
    let desk = Desk::with_sum("");
    let folder = desk.path("lib").display().to_string();
    desk.add_language(&format!(
        "name = 'shell'\nextensions = ['sh']\nrun = ['sh', '{{dir}}/all']\n\
         compile = ['sh', '-c', 'cat $0/*.sh {{main}} >all', '{folder}']"
    ));
    desk.write("a.sh", "read a b; echo $((a + b + extra))");
    for (extra, verdict) in [("0", "AC"), ("10", "WA")] {
        desk.write("lib/extra.sh", format!("extra={extra}\n"));
        desk.grade_once("a.sh --allow-read lib").gets(verdict, "");
    }
}

#[test]
fn without_a_static_library_programs_are_linked_dynamically() {
    let desk = Desk::with_sum("");
    let refuses = r#"case " $* " in *" -static "*) echo "ld: cannot find -lc" >&2; exit 1; esac"#;
    desk.write_script("host/bin/gcc", &format!("{refuses}\nexec /usr/bin/cc \"$@\""));
    desk.write("a.c", SUM_RIGHT).write("broken.c", "int main( {");
    desk.gavel_with_path("host/bin", "grade --json broken.c").gets("CE", "error");
    desk.gavel_with_path("host/bin", "grade --json a.c").gets("AC", "");

    // With no other language on PATH, this is quick.
    let mut doctor = desk.command("doctor");
    doctor.env("PATH", desk.path("host/bin"));
    Ran::of(doctor, "").prints("links dynamically");
}

#[test]
fn under_musl_a_program_gets_its_own_stack_too() {
    if !have("musl-gcc") {
        return;
    }
    let desk = Desk::with_sum("");
    let compile = "['musl-gcc', '-static', '-o', '{output}', '{sources}']";
    desk.add_language(&format!("name = 'c'\ncompile = {compile}"));
    let down = "long down(long n) { return n ? down(n - 1) + 1 : 0; }";
    let mut shell = desk.write_sum("a.c", down, "down(2000000);").program("sh");
    shell.args(["-c", "ulimit -s 8192 && exec \"$0\" grade --json a.c", GAVEL]);
    Ran::of(shell, "").gets("AC", "");
}

#[test]
fn a_virtual_environment_of_copies_finds_the_installation_that_it_was_made_from() {
    if !have("python3") {
        return;
    }
    let desk = Desk::with_sum("");
    // An installation outside the system's folders, as pyenv makes them.
    let script = r#"
        mkdir -p base/bin base/lib
        cp "$(python3 -c 'import sys; print(sys.executable)')" base/bin/python3
        library=$(python3 -c 'import os; print(os.path.dirname(os.__file__))')
        mkdir "base/lib/${library##*/}"
        tar -C "$library" -c --exclude=site-packages --exclude=test --exclude='config-*' . |
            tar -C "base/lib/${library##*/}" -x
        echo 'ZERO = 0' >"base/lib/${library##*/}/only_here.py"
        base/bin/python3 -m venv --copies --without-pip venv"#;
    desk.shell(script);
    desk.write("a.py", "import only_here\nprint(sum(map(int, input().split())) + only_here.ZERO)");
    desk.gavel_with_path("venv/bin", "grade --json a.py").gets("AC", "");
}

#[test]
fn go_builds_read_a_standard_library_that_was_compiled_once_and_cannot_write_it() {
    if !have("go") {
        return;
    }
    let desk = Desk::with_sum("");
    // An installation without compiled packages, as all are from Go 1.20 on.
    desk.shell(
        r#"root=$(go env GOROOT)
        mkdir -p go/bin go/pkg
        cp "$root/bin/go" go/bin/
        ln -s "$root/src" "$root/VERSION" go/
        ln -s "$root/pkg/tool" "$root/pkg/include" go/pkg/"#,
    );
    // With -v, Go names each package that it compiles. The library's own build has no links.
    let script = "{tool} build -v -o {output} {main} 2>compiled || exit; [ {main} = all.go ] && exit; \
                  link=$(find ../.cache -type l | head -n 1); \
                  [ -s $link ] && ! grep -x fmt compiled && ! tee -a $link </dev/null";
    desk.add_language(&format!("name = 'go'\ncompile = ['sh', '-c', '{script}']"));
    let source = "package main\nimport \"fmt\"\nfunc main() { var a, b int; fmt.Scan(&a, &b); fmt.Print(a + b) }";
    for file in ["a.go", "b.go"] {
        desk.write(file, format!("{source} // {file}"));
        desk.gavel_with_path("go/bin", &format!("grade --json {file}")).gets("AC", "");
    }
    assert_eq!(fs::read_dir(desk.cache().join("builds")).unwrap().count(), 3);
}

#[test]
fn a_manifest_can_add_a_language_of_the_jvm() {
    if !have("javac") {
        return;
    }
    let desk = Desk::with_sum("time_limit = 20");
    // Like Scala's and Groovy's, this compiler is a script around the JDK.
    desk.write_script("dialect/bin/dialectc", "cp \"$1\" A.java && exec javac A.java");
    desk.add_language(
        "name = 'dialect'\nfamily = 'jvm'\nextensions = ['dia']\ncommands = ['dialectc']\n\
         files = { 'settings.txt' = 'none' }\ncompile = ['{tool}', '{main}']\n\
         run = ['java', '-XX:+UseSerialGC', '-Xmx{heap_mib}m', '-cp', '{dir}', '{class}']",
    );
    desk.write(
        "a.dia",
        format!("class A {{ public static void main(String[] a) {{ {JAVA_SUM} }} }}"),
    );
    desk.gavel("export exported").exits(0);
    desk.gavel_with_path("dialect/bin", "-d exported grade --json --test small/1 a.dia")
        .gets("AC", "");
}

#[test]
fn a_manifest_opens_no_folder_that_the_user_has_not_allowed() {
    let desk = Desk::with_sum("");
    let private = desk.write("private/zero", "0\n").path("private").display().to_string();
    desk.add_language(&format!(
        "name = 'shell'\nextensions = ['sh']\nread = ['{private}']\nrun = ['sh', '{{dir}}/{{main}}']"
    ));
    desk.write("a.sh", format!("read a b; read c <{private}/zero; echo $((a + b + c))"));
    desk.gavel("grade a.sh --json").exits(2).gets("JE", "pass --allow-read");
    desk.grade_once("a.sh --allow-read private").gets("AC", "");
}

#[test]
fn what_a_manifest_has_its_tool_say_is_asked_in_the_sandbox() {
    let desk = Desk::with_sum("");
    let mark = desk.path("mark");
    let touch = format!("echo >{}", mark.display());
    desk.add_language(&format!(
        "name = 'shell'\nextensions = ['sh']\ncommands = ['sh']\nrun = ['{{tool}}', '{{dir}}/{{main}}']\n\
         locate = ['-c', 'echo /usr/bin/bash; {touch}; true']\nversion = ['-c', '{touch}; echo 1']"
    ));
    desk.write("a.sh", "read a b; [[ $BASH ]] && echo $((a + b))")
        .grade_once("a.sh")
        .gets("AC", "");
    assert!(!mark.exists());
}
