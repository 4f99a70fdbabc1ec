//! Many mutants of a C or C++ source in one executable, which saves a build for each.
//!
//! `a < b` becomes `(gavel_mutant == 7 ? !!(a <= b) : !!(a < b))`, and an environment variable gives
//! the number. No line moves, so a compiler's complaint tells which mutations to leave out.

use std::cmp::Reverse;
use std::collections::BTreeSet;

use super::{Mutation, Switch};

/// It holds the number of the mutation to turn on, from 1.
pub(crate) const VARIABLE: &str = "GAVEL_MUTANT";

/// This goes after the source, whose macros may have taken `int` and any other usual name. It includes
/// no header, and runs before the source's own constructors.
const CHOOSER: &str = r#"
unsigned gavel_mutant;
extern char *gavel_getenv(const char *) __asm__("getenv");
extern unsigned gavel_atoi(const char *) __asm__("atoi");
__attribute__((constructor(101))) static void gavel_choose(void) {
    gavel_mutant = gavel_atoi(gavel_getenv("GAVEL_MUTANT"));
}
"#;

/// `source` with a switch for each of `mutations` whose index is `chosen`.
pub(crate) fn with_switches(source: &str, mutations: &[Mutation], chosen: &[usize]) -> String {
    // At one place, expressions end before others begin, and the longer begins first.
    let mut insertions = Vec::new();
    let mut declarations = BTreeSet::new();
    for &index in chosen {
        let mutation = &mutations[index];
        let Some(Switch { expression, cast, declaration }) = &mutation.switch else { continue };
        let changed = mutation.apply_within(source, expression.clone());
        let changed = if changed.is_empty() { "0" } else { &changed };
        let number = index + 1;
        let opening = format!("(gavel_mutant == {number} ? {cast}({changed}) : {cast}(");
        insertions.push((expression.start, 2, Reverse(expression.end), opening));
        insertions.push((expression.end, 0, Reverse(0), "))".into()));
        if declarations.insert(declaration) {
            insertions.push((*declaration, 1, Reverse(0), "extern unsigned gavel_mutant; ".into()));
        }
    }
    insertions.sort();
    let mut switched = String::new();
    let mut copied = 0;
    for (at, _, _, text) in insertions {
        switched += &source[copied..at];
        switched += &text;
        copied = at;
    }
    switched + &source[copied..] + "\n" + CHOOSER
}
