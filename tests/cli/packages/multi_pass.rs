//! Tasks that run the solution more than once for a test.

use super::echo;
use super::kattis::package;
use crate::support::Desk;

/// Adds 100 to the input and asks for another pass, until the input is over 200. The output must
/// be the input. `ACT` is done first, with the path of `nextpass.in` in `next`.
const VALIDATOR: &str = r#"#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>
int main(int count, char **args) {
    int n, said = -1; char next[4096];
    sprintf(next, "%snextpass.in", args[3]);
    if (access(next, F_OK) == 0) return 1;
    fscanf(fopen(args[1], "r"), "%d", &n);
    ACT;
    if (scanf("%d", &said) != 1 || said != n) return 43;
    if (n < 200) fprintf(fopen(next, "w"), "%d", n + 100);
    return 42;
}"#;

const TELL: &str = r#"printf("%d\n", n); fflush(stdout)"#;

fn kattis(kind: &str, passes: u32, act: &str) -> Desk {
    let desk = package(&format!(
        "problem_format_version: 2025-09\ntype: {kind}\nlimits: {{validation_passes: {passes}}}"
    ));
    desk.write("p/output_validator/v.c", VALIDATOR.replace("ACT", act));
    desk
}

impl Desk {
    #[track_caller]
    fn program_gets(&self, source: &str, verdict: &str, cause: &str) {
        self.write("sol.c", source).gavel("-d p grade sol.c --json").gets(verdict, cause);
    }
}

#[test]
fn a_kattis_validator_leads_the_passes_and_the_failing_one_is_named() {
    for desk in [kattis("multi-pass", 3, ""), kattis("interactive multi-pass", 5, TELL)] {
        assert_eq!(desk.scores(&echo("")), "AC 100/100: sample 0, secret 100");
        desk.program_gets(&echo("if (n == 103) n = 0"), "WA", "pass 2");
        desk.program_gets(&echo("if (n == 201) abort()"), "RE", "pass 3: ");
    }
}

#[test]
fn a_malformed_request_for_a_pass_is_the_problems_fault() {
    let cases = [
        (2, "", "pass 2: the validator wrote nextpass.in after the last pass"),
        (3, "fopen(next, \"w\"); return 43", "wrote nextpass.in and rejected the output"),
        (3, "mkdir(next, 0700); return 42", "nextpass.in that is not a plain file"),
    ];
    for (passes, act, cause) in cases {
        kattis("multi-pass", passes, act).program_gets(&echo(""), "JE", cause);
    }
    kattis("multi-pass", 1, "").refuses(&["problem.yaml", "2 to 1000 passes"]);
}

#[test]
fn nothing_of_the_solution_survives_between_passes() {
    let desk = kattis("multi-pass", 3, "");
    desk.write("p/data/sample/1.files/kept", "0");
    // It leaves a mark in a new file and in the test's own, and fails if it ever finds one.
    let hoarder = echo(
        r#"FILE *own = fopen("note", "r"), *kept = fopen("kept", "r+");
           if (own || (kept && fgetc(kept) != '0')) return 1;
           if (kept) { rewind(kept); fputc('1', kept); }
           fopen("note", "w")"#,
    );
    desk.write("sol.c", hoarder);
    for flags in ["", "--no-sandbox"] {
        desk.gavel(&format!("-d p grade sol.c {flags}")).exits(0);
    }
}

/// One test, whose input is 1 and whose answer is `answer`.
fn native(keys: &str, answer: u32) -> Desk {
    let desk = Desk::new();
    let problem = "[[problem]]\nname = 'p'\ntime_limit = 5\nmemory_limit = 256";
    let subtask = "subtask = [{ name = 'all', points = 100 }]";
    desk.write("p/subtasks.toml", format!("{problem}\n{subtask}\n{keys}"));
    desk.write("p/testdata/p/all/1.in", "1").write("p/testdata/p/all/1.ans", answer.to_string());
    desk
}

#[test]
fn otherwise_each_output_is_the_next_input_and_the_checker_sees_the_first() {
    let desk = native("passes = 2\nchecker = { source = 'check.c' }", 0);
    let checker = r#"#include <stdio.h>
        int main(int count, char **args) { int in, out;
            fscanf(fopen(args[1], "r"), "%d", &in); fscanf(fopen(args[2], "r"), "%d", &out);
            return out != 4 * in; }"#;
    desk.write("p/check.c", checker);
    assert_eq!(desk.scores(&echo("n *= 2")), "AC 100/100: all 100");
    desk.program_gets(&echo("n *= 4"), "WA", "pass 2");
}

#[test]
fn a_testlib_interactors_notes_lead_to_the_next_pass() {
    let interactor = r#"#include <stdio.h>
        int main(int count, char **args) { int n;
            fscanf(fopen(args[1], "r"), "%d", &n); printf("%d\n", n); fflush(stdout);
            if (scanf("%d", &n) != 1) return 1;
            fprintf(fopen(args[2], "w"), "%d", n + 10); }"#;
    for (first_pass_only, answer) in [(false, 34), (true, 24)] {
        let keys = format!("source = 'talk.c', first_pass_only = {first_pass_only}");
        let desk = native(&format!("passes = 2\ninteractor = {{ {keys} }}"), answer);
        desk.write("p/talk.c", interactor);
        assert_eq!(desk.scores(&echo("n *= 2")), "AC 100/100: all 100");
        desk.program_gets(&echo(""), "WA", "pass 2");
    }
}

#[test]
fn two_steps_share_only_their_file() {
    let desk = native("kind = 'two-steps'", 7);
    let steps = |second: &str| {
        format!(
            r#"#include <stdio.h>
            int main(int count, char **args) {{ int n = 0;
                if (args[1][0] == '0') {{
                    scanf("%d", &n); puts("unheard");
                    return fprintf(fopen(args[2], "w"), "%c\r\n", n + 6) < 0;
                }}
                FILE *message = fopen(args[2], "r");
                n = fgetc(message);
                if (fgetc(message) != '\r' || getchar() != EOF) return 1;
                {second}; printf("%d", n); }}"#
        )
    };
    assert_eq!(desk.scores(&steps("")), "AC 100/100: all 100");
    desk.program_gets(&steps("n++"), "WA", "pass 2: ");
    desk.program_gets("int main(void) { return 3; }", "RE", "pass 1: ");
}

#[test]
fn keys_that_contradict_the_kind_are_refused() {
    native("kind = 'output-only'\npasses = 2", 0).refuses(&["subtasks.toml:7", "no `passes`"]);
    native("kind = 'interactive'", 0).refuses(&["of the kind batch"]);
    native("carry_over = true", 0).refuses(&["no `carry_over`"]);
    native("passes = 0", 0).refuses(&["2 to 1000 passes"]);
}
