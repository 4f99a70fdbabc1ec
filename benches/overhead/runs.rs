//! What gavel adds to running a program, against the floor.

use crate::bench::{Bench, TESTS, median, medians, own_memory, ratio, row, seconds};
use crate::peers;

const ROUNDS: usize = 11;
const LIMIT: &str = "time_limit = 10";

fn grade(bench: &Bench, problem: &str) -> std::process::Command {
    bench.gavel(&format!("grade -j 2 -d {problem} ./echo"))
}

/// Measures `problem`, and gives the floor's time.
fn against_floor(bench: &Bench, what: &str, problem: &str, count: usize) -> f64 {
    let [floor, gavel] = medians(ROUNDS, [bench.floor(problem, count), grade(bench, problem)]);
    row(what, ratio(gavel, floor));
    floor
}

fn tiny_tests(bench: &Bench, name: &str, count: usize) {
    let keys = format!("{LIMIT}\nsolution = [{{ source = 'echo', score = 100 }}]");
    bench.problem(name, &keys, count, |number| (format!("{number}\n"), format!("{number}\n")));
    std::fs::copy(bench.path("echo"), bench.path(&format!("{name}/echo"))).unwrap();
}

/// Lines of 19 digits, `megabytes` of them.
fn numbers(megabytes: u64) -> String {
    let number =
        |line: u64| 10u64.pow(18) + line.wrapping_mul(0x9e37_79b9_7f4a_7c15) % 10u64.pow(18);
    (0..megabytes * 50_000).map(|line| format!("{}\n", number(line))).collect()
}

pub fn tiny(bench: &Bench) {
    tiny_tests(bench, "tiny", 1000);
    let floor = against_floor(bench, "1,000 tiny tests, over the floor", "tiny", 1000);
    peers::compare(bench, "tiny", 1000, floor);
    let mut check = bench.gavel("check -j 2 -d tiny");
    check.stderr(std::process::Stdio::null());
    let [floor, check] = medians(ROUNDS, [bench.floor("tiny", 1000), check]);
    row("check with nothing changed, over the floor", ratio(check, floor));
    tiny_tests(bench, "one", 1);
    let [one] = medians(51, [grade(bench, "one")]);
    row("one tiny test, start to finish", format!("{:.1} ms", one * 1e3));
}

pub fn checker(bench: &Bench) {
    let keys = format!("{LIMIT}\nchecker = {{ source = 'check.c' }}");
    bench.problem("checked", &keys, 1000, |number| (format!("{number}\n"), format!("{number}\n")));
    bench.write("checked/check.c", include_str!("check.c"));
    let mut floor = bench.floor("checked", 1000);
    floor.arg("./check");
    let [floor, gavel] = medians(ROUNDS, [floor, grade(bench, "checked")]);
    row("1,000 tiny tests and a checker, over the floor", ratio(gavel, floor));
}

pub fn large(bench: &Bench) {
    let text = numbers(20);
    bench.repeated("large", LIMIT, 20, &text, &text);
    let floor = against_floor(bench, "20 tests of 20 MB, over the floor", "large", 20);
    row("  gavel's own peak memory", format!("{:.1} MiB", own_memory(grade(bench, "large"))));
    peers::compare(bench, "large", 20, floor);
}

/// Large tests that take more work than the plain ones.
pub fn comparing(bench: &Bench) {
    let text = numbers(20);
    first_sight(bench, &text);
    // Verbatim, or gavel would take the carriage returns out of the input before they are echoed.
    bench.repeated(
        "spaces",
        &format!("{LIMIT}\nverbatim = true"),
        20,
        &text.replace('\n', " \r\n"),
        &text,
    );
    against_floor(bench, "20 MB with a space and CRLF after each line", "spaces", 20);
    let decimals = |last: char| {
        text.lines()
            .map(|line| format!("{}.{}{last}\n", &line[..7], &line[7..17]))
            .collect::<String>()
    };
    bench.repeated(
        "decimals",
        &format!("{LIMIT}\ntolerance = 1e-6"),
        20,
        &decimals('1'),
        &decimals('2'),
    );
    against_floor(bench, "10^6 decimals that differ in the last digit", "decimals", 20);
}

/// Large inputs that gavel has not seen before, and so reads through. Each is a file of its own.
fn first_sight(bench: &Bench, text: &str) {
    bench.problem("new", LIMIT, 20, |_| (text.into(), text.into()));
    rustix::fs::sync();
    let round = |_| {
        for number in 1..=20 {
            let input = std::fs::File::open(bench.path(&format!("new/{TESTS}/{number}.in")));
            input.unwrap().set_modified(std::time::SystemTime::now()).unwrap();
        }
        (seconds(&mut bench.floor("new", 20)), seconds(&mut grade(bench, "new")))
    };
    let (floor, gavel) = (0..ROUNDS).map(round).unzip();
    row("20 MB inputs that have just changed", ratio(median(gavel), median(floor)));
}

/// One test as long as the ten others together, which in order would leave a core idle for half the time.
pub fn order(bench: &Bench) {
    let (short, long) = (numbers(10), numbers(100));
    for (name, position) in [("first", 1), ("last", 11)] {
        let text = |number| if number == position { long.clone() } else { short.clone() };
        bench.problem(name, LIMIT, 11, |number| (text(number), text(number)));
    }
    let [first, last] = medians(ROUNDS, [grade(bench, "first"), grade(bench, "last")]);
    row("the longest test last, over the same first", ratio(last, first));
}

pub fn scale(bench: &Bench) {
    tiny_tests(bench, "few", 1000);
    tiny_tests(bench, "many", 10_000);
    let [few, many] = medians(ROUNDS, [grade(bench, "few"), grade(bench, "many")]);
    row("10,000 tests, over 1,000", ratio(many, few));
    for (name, megabytes) in [("short", 20), ("long", 200)] {
        let text = numbers(megabytes);
        bench.repeated(name, LIMIT, 20, &text, &text);
    }
    let [short, long] = medians(5, [grade(bench, "short"), grade(bench, "long")]);
    row("tests of 200 MB, over 20 MB", ratio(long, short));
    let [short, long] = ["short", "long"].map(|name| own_memory(grade(bench, name)));
    row("  gavel's own peak memory", format!("{long:.1} MiB and {short:.1} MiB"));
}
