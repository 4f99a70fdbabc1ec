use super::*;

/// The changed lines of each mutation.
fn mutants(syntax: Syntax, source: &str) -> Vec<String> {
    let lines = |mutation: &Mutation| {
        let lines = mutation.changed_lines(source).into_iter().map(|line| line.after);
        lines.collect::<Vec<_>>().join(" / ")
    };
    syntax.mutations(source).iter().map(lines).collect()
}

#[track_caller]
fn assert_among(mutants: &[String], expected: &[&str]) {
    for line in expected {
        assert!(mutants.iter().any(|mutant| mutant == line), "no {line:?} in {mutants:#?}");
    }
}

const CPP: &str = r#"#include <bits/stdc++.h>
#define N 200005
typedef long long ll;
const ll INF = 1e18;
int unused(int x) { return x < 3; }
int main() {
    long long sum = 0, n;
    scanf("%lld", &n);
    assert(n <= 9);
    static int a[1000];
    for (int i = 0; i < n; i++)
        sum = (sum + a[i]) % 7;
    if (n == 1) return 0;
    std::sort(a, a + n);
    printf("%d %lld\n", std::max(a[0], a[1] - 1), sum); // x < y
}
"#;

#[test]
fn cpp_gets_every_kind_of_mistake() {
    let mutants = mutants(Syntax::Cpp, CPP);
    let expected = [
        "#define N 20000",
        "const ll INF = 1000000000.0;",
        "static int a[500];",
        "for (int i = 0; i <= n; i++)",
        "for (int i = 0; i < n - 1; i++)",
        "for (int i = 1; i < n; i++)",
        "sum = (sum + a[i]);",
        "if (false) return 0;",
        ";",
        r#"printf("%d %lld\n", (a[1] - 1), sum); // x < y"#,
        r#"int sum = 0, n; / scanf("%d", &n); / printf("%d %d\n", std::max(a[0], a[1] - 1), sum); // x < y"#,
    ];
    assert_among(&mutants, &expected);
    assert!(mutants.iter().any(|mutant| mutant.starts_with("typedef int ll; / int sum")));
    for untouched in ["unused", "assert", "x <= y"] {
        assert!(!mutants.iter().any(|mutant| mutant.contains(untouched)), "{untouched}");
    }
}

#[test]
fn only_what_is_worked_out_at_run_time_gets_a_switch_and_no_line_moves() {
    let mutations = Syntax::Cpp.mutations(CPP);
    for mutation in &mutations {
        let line = mutation.changed_lines(CPP)[0].line;
        assert_eq!(
            mutation.switch.is_some(),
            line > 10 || line == 7 && mutation.changes.len() == 1
        );
    }
    let switched = with_switches(CPP, &mutations, &Vec::from_iter(0..mutations.len()));
    assert_eq!(switched.lines().nth(5), Some("extern unsigned gavel_mutant; int main() {"));
    assert_eq!(switched.lines().nth(15), Some("}"));
}

#[test]
fn python_gets_them_too() {
    let source = "best = float('inf')\nM = 10**9 + 7\nfor i in range(n):\n    if a[i] >= k and i:\n        \
                  s %= M\n    elif i:\n        a.sort()\nif __name__ == '__main__':\n    print('%d' % (s // 2))\n";
    let mutants = mutants(Syntax::Python, source);
    let expected = [
        "best = 10**9",
        "M = 10**4 + 7",
        "for i in range(n - 1):",
        "if a[i] > k and i:",
        "if a[i] >= k:",
        "if False:",
        "elif False:",
        "pass",
        "print('%d' % (int(s / 2)))",
    ];
    assert_among(&mutants, &expected);
    assert!(!mutants.iter().any(|mutant| mutant.contains("__name__") || mutant == "print('%d')"));
}

#[test]
fn a_source_that_does_not_parse_does_no_harm() {
    for source in
        ["", "int main() { if (a < ) } é", "#define A\n#define B /* */\nlong", "def (:\n 1 <"]
    {
        for syntax in [Syntax::C, Syntax::Cpp, Syntax::Python] {
            assert!(
                syntax.mutations(source).iter().all(|mutation| mutation.apply(source) != source)
            );
        }
    }
}
