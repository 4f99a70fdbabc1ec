//! An interaction of many quick rounds, against the two programs joined by pipes.

use crate::bench::{Bench, TESTS, medians, ratio, row};

const KEYS: &str = "time_limit = 60\ninteractor = { source = 'answer.c' }";

pub fn interaction(bench: &Bench) {
    for (name, tests) in [("talk", 1), ("talks", 4)] {
        bench.problem(name, KEYS, tests, |_| ("100000\n".into(), String::new()));
        bench.write(&format!("{name}/answer.c"), include_str!("answer.c"));
    }
    let joined = |cores| {
        bench.command(bench.path("joined"), &format!("{cores} ./ask ./answer talk/{TESTS}/1.in"))
    };
    let grade = |args| bench.gavel(&format!("grade -j 2 ./ask -d {args}"));
    bench.write("sent/ada/ask.c", include_str!("ask.c"));
    let contest = bench.gavel("contest sent -j 2 -d talk --regrade --db talk.db");
    let [one_core, two_cores, gavel, contest, four] =
        medians(5, [joined(1), joined(2), grade("talk"), contest, grade("talks")]);
    let by_hand = one_core.min(two_cores);
    row("100,000 rounds, over the same by hand", ratio(gavel, by_hand));
    row("  in `gavel contest`", ratio(contest, by_hand));
    row("  four tests on two cores, over two by hand", ratio(four, 2.0 * by_hand));
    row("  by hand on two cores, over one", ratio(two_cores, one_core));
}
