//! Fifty C++ submissions, with the precompiled header and without.

use std::time::Instant;

use crate::bench::{Bench, median, ratio, results, row};

const SUBMISSIONS: usize = 50;

/// A solution that uses the usual containers. One in ten has a macro or a pragma before the include;
/// some are wrong, and one does not compile.
fn submission(index: usize) -> String {
    let before = match index % 20 {
        9 => "#pragma GCC optimize(\"O3\")\n",
        19 => "#define NDEBUG\n",
        _ => "",
    };
    let last = match index {
        13 => "undeclared;",
        _ if index % 7 == 3 => "cout << 0;",
        _ => "",
    };
    format!(
        "// Submission {index}\n{before}#include <bits/stdc++.h>\nusing namespace std;\n\
         int main() {{ int n; cin >> n; vector<long long> v(n); for (auto &x : v) cin >> x;\n\
         sort(v.begin(), v.end()); map<long long, int> seen; for (auto x : v) seen[x]++;\n\
         cout << seen.size() << endl; {last} }}\n"
    )
}

pub fn precompiled_header(bench: &Bench) {
    bench.problem("distinct", "time_limit = 10", 10, |_| ("3\n1 2 1\n".into(), "2\n".into()));
    let names: Vec<_> = (0..SUBMISSIONS).map(|index| format!("{index}.cpp")).collect();
    names.iter().enumerate().for_each(|(index, name)| bench.write(name, submission(index)));
    let mut first_verdicts = None;
    let mut grade = |setting: Option<(&str, &str)>| {
        bench.empty_cache();
        let mut gavel = bench.gavel(&format!("grade -j 2 -d distinct {}", names.join(" ")));
        gavel.envs(setting);
        let started = Instant::now();
        let verdicts: Vec<_> =
            results(gavel).iter().map(|result| result["verdict"].clone()).collect();
        assert_eq!(
            (verdicts.len(), &verdicts),
            (SUBMISSIONS, &*first_verdicts.get_or_insert(verdicts.clone()))
        );
        started.elapsed().as_secs_f64()
    };
    let (with, without) = (0..3).map(|_| (grade(None), grade(Some(("GAVEL_NO_PCH", "1"))))).unzip();
    row(
        "50 C++ files: no header, over precompiled",
        ratio(median(without), median(with)),
        "at least 2.5×",
    );
}
