//! Compiling C++: one file that is edited again and again, and fifty submissions at once.

use std::time::Instant;

use crate::bench::{Bench, median, ratio, results, row, seconds};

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

fn make_problem(bench: &Bench) {
    bench.problem("distinct", "time_limit = 10", 10, |_| ("3\n1 2 1\n".into(), "2\n".into()));
}

pub fn edited_file(bench: &Bench) {
    // What one would type. Gavel also links statically, which takes a little longer.
    let compile = |args| seconds(&mut bench.command("g++", &format!("-std=gnu++20 -O2 {args}")));
    make_problem(bench);
    bench.write("all.hpp", "#include <bits/stdc++.h>\n");
    bench.write("precompiled/bits/stdc++.h", "#error the precompiled header was not used\n");
    compile("all.hpp -o precompiled/bits/stdc++.h.gch");
    let edit_and_grade = |edit: usize| {
        bench.write("edited.cpp", format!("{}int edit = {edit};\n", submission(0)));
        seconds(&mut bench.gavel("grade -j 2 -d distinct edited.cpp"))
    };
    let first = edit_and_grade(1);
    let second = edit_and_grade(2);
    let plain = median((0..3).map(|_| compile("edited.cpp -o edited")).collect());
    let round = |edit| (edit_and_grade(edit), compile("-Iprecompiled edited.cpp -o edited"));
    let (later, by_hand) = (3..14).map(round).unzip();
    row("an edited file, over g++ with the header", ratio(median(later), median(by_hand)));
    row("  its first grading, over g++ without", ratio(first, plain));
    row("  its second, and then building the header", ratio(second, plain));
}

pub fn precompiled_header(bench: &Bench) {
    make_problem(bench);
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
    row("50 C++ files: no header, over precompiled", ratio(median(without), median(with)));
}
