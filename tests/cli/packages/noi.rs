use super::{echo, wrong_on};
use crate::support::Desk;

const SUBTASKS: &str = r#"[[0, ".*s.*"], [10, ".*a.*"], [90, "[1-3].*"]]"#;

fn write_tests(desk: &Desk, folder: &str) {
    for (number, letters) in (1..).zip(["sa", "a", "", ""]) {
        let path = |extension| format!("{folder}/#{letters}.{extension}");
        desk.write_tests(&path("in"), &path("out"), [number]);
    }
}

#[test]
fn patterns_put_tests_in_subtasks() {
    let desk = Desk::new();
    write_tests(&desk, "p/tests");
    desk.write("p/cms/subtasks.txt", SUBTASKS).write("p/solutions/model/a.c", wrong_on(&[3]));
    assert_eq!(desk.scores(&wrong_on(&[3])), "WA 10/100: 0 0, 1 10, 2 0");
    desk.gavel("-d p check").exits(1).complains("default limits").complains("in no subtask: 4");
    desk.remove("p/tests/3.in").refuses(&["3.in", "input is missing"]);
}

#[test]
fn a_managers_source_says_how_many_processes_it_has() {
    let desk = Desk::new();
    desk.write("p/cms/subtasks.txt", "[[100, 1]]").write("p/tests/1.in", "5\n");
    let manager = "#include <stdio.h>\n// registerManager(\"p\", 2, argc, argv)\n\
                   int main(int count, char **args) { int n = 0; for (int i = 1; i < count; i += 2) {\n\
                   FILE *to = fopen(args[i + 1], \"w\"); fprintf(to, \"%d\\n\", n + 1); fclose(to);\n\
                   fscanf(fopen(args[i], \"r\"), \"%d\", &n); } puts(n == 2 ? \"1\" : \"0\"); }";
    desk.write("p/cms/manager.c", manager)
        .write("p/cms/stub.c", format!("int same(int);\n{}", echo("n = same(n)")));
    assert_eq!(desk.scores("int same(int n) { return n; }"), "AC 100/100: 1 100");
}

#[test]
fn one_file_may_describe_a_whole_contest() {
    let desk = Desk::new();
    write_tests(&desk, "p/testcases/q1 - echo");
    desk.write("p/cms.txt", format!("q1: {SUBTASKS}\nq2: [[100, \".*\"]]\n"));
    desk.write("p/model_solution/q1_echo.c", echo("")).write("p/checker/checker.cpp", "");
    let listed = desk.gavel("-d p list --json");
    listed.complains("problem q2 is left out").complains("no problem: checker/checker.cpp");
    assert_eq!(listed.problems(), ["echo"]);
    assert_eq!(desk.scores(&wrong_on(&[3])), "WA 10/100: 0 0, 1 10, 2 0");
}
