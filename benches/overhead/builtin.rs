//! The built-in problems: the first grading, the second, and the solvers beside plain C++.

use crate::bench::{Bench, median, medians, own_memory, ratio, results, row, seconds, tests};

pub fn built_in(bench: &Bench) {
    bench.empty_cache();
    let grade = || bench.gavel("grade -j 2");
    row("first grade, generating the tests", format!("{:.1} s", seconds(&mut grade())));
    row("second grade", format!("{:.1} s", medians(3, [grade()])[0]));
    row("  gavel's own peak memory", format!("{:.1} MiB", own_memory(grade())));
    for problem in ["overtaking", "busride"] {
        let plain = format!("{}/testdata/{problem}/solutions/full.cpp", env!("CARGO_MANIFEST_DIR"));
        let [own, plain] = [None, Some(plain)].map(|file| {
            let slowest = |_| {
                let mut gavel = bench.gavel(&format!("grade -j 1 -p {problem}"));
                gavel.args(&file);
                let result = &results(gavel)[0];
                assert_eq!(result["verdict"], "AC");
                tests(result).map(|test| test["cpu_ms"].as_f64().unwrap() / 1e3).fold(0.0, f64::max)
            };
            median((0..3).map(slowest).collect())
        });
        row(&format!("{problem}: CPU time on its slowest test"), format!("{own:.3} s"));
        row("  plain C++, over the built-in solver", ratio(plain, own));
    }
}
