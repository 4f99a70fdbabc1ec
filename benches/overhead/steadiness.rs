//! Whether a busy machine changes verdicts.

use std::sync::atomic::{AtomicBool, Ordering};

use crate::bench::{Bench, median, results, row, tests};

const LIMIT_MS: f64 = 300.0;
const RUNS: usize = 100;

pub fn steadiness(bench: &Bench) {
    // The solutions do a fixed amount of work, so whatever slows the processor shows in their times.
    let problem = |name: &str, steps: f64, count, limit_ms: f64| {
        bench.repeated(
            name,
            &format!("time_limit = {}", limit_ms / 1e3),
            count,
            &format!("{steps:.0}\n"),
            "done\n",
        );
    };
    let grade = |name: &str, jobs: usize| {
        results(bench.gavel(&format!("grade --all-tests -j {jobs} -d {name} ./spin"))).remove(0)
    };
    problem("trial", 1e8, 15, 10_000.0);
    let steps_per_ms = 1e8
        / median(tests(&grade("trial", 1)).map(|test| test["cpu_ms"].as_f64().unwrap()).collect());
    problem("under", 0.7 * LIMIT_MS * steps_per_ms, RUNS, LIMIT_MS);
    problem("over", 1.3 * LIMIT_MS * steps_per_ms, RUNS, LIMIT_MS);
    for (what, jobs, hogs) in [("-j 1", 1, 0), ("-j 8", 8, 0), ("-j 2 beside two CPU hogs", 2, 2)] {
        let count = |name, verdict: &str| {
            tests(&grade(name, jobs)).filter(|test| test["verdict"] == verdict).count()
        };
        let (accepted, too_slow) =
            beside_hogs(hogs, || (count("under", "AC"), count("over", "TLE")));
        row(
            &format!("70% and 130% of the limit, {what}"),
            format!("{accepted} AC and {too_slow} TLE"),
        );
    }
}

fn beside_hogs<T>(hogs: usize, work: impl FnOnce() -> T) -> T {
    struct Done<'a>(&'a AtomicBool);
    impl Drop for Done<'_> {
        fn drop(&mut self) {
            self.0.store(true, Ordering::Relaxed);
        }
    }
    let done = AtomicBool::new(false);
    std::thread::scope(|scope| {
        let _even_after_a_panic = Done(&done);
        for _ in 0..hogs {
            scope.spawn(|| while !std::hint::black_box(&done).load(Ordering::Relaxed) {});
        }
        work()
    })
}
