//! A live contest under load: 1,000 contestants who are logged in and refresh every 10 s, and 300
//! submissions a minute, each a source in C that was not seen before.
//!
//! `cargo bench --bench live`, or with `-- MINUTES`. It fails if a figure passes its bound.

#[allow(dead_code, reason = "the tests use the rest")]
#[path = "../../tests/cli/serve/client.rs"]
mod client;
mod contest;

use std::process::ExitCode;
use std::time::{Duration, Instant};

use client::{API, Client};
use contest::{CONTESTANTS, Contest, source};

const REFRESH: Duration = Duration::from_secs(10);
const BETWEEN_SUBMISSIONS: Duration = Duration::from_millis(200);
const PAGES: [&str; 5] = ["/board", "/", "/submissions", "/problems/sum", "/questions"];
/// How many sources `gavel grade` is timed on, before the load and again after it.
const TIMED: usize = 20;

fn sleep_until(moment: Instant) {
    std::thread::sleep(moment.saturating_duration_since(Instant::now()));
}

/// Each page counts from when it was due, so a stall cannot hide behind fewer requests.
fn refresh(url: &str, contestant: usize, start: Instant, end: Instant) -> Vec<Duration> {
    let client = Client::new(url);
    let mut due = start + REFRESH.mul_f64(contestant as f64 / CONTESTANTS as f64);
    sleep_until(due - REFRESH);
    client.log_in(&format!("c{contestant}"), "secret").is(303);
    let mut times = Vec::new();
    while due < end {
        sleep_until(due);
        client.get(PAGES[(contestant + times.len()) % PAGES.len()]).is(200).has("Log out");
        times.push(due.elapsed());
        due += REFRESH;
    }
    times
}

/// The time from before the upload until the verdict can be read, and the verdict.
fn submit(url: &str, number: usize) -> (Duration, String) {
    let client = Client::new(url).with_basic(&format!("c{}", number * 7 % CONTESTANTS), "secret");
    let began = Instant::now();
    let judgement = format!("{API}/judgements/{}", client.submit(&source(number)));
    while began.elapsed() < Duration::from_secs(300) {
        let reply = client.get(&judgement);
        if reply.status == 200 {
            let judgement = reply.json();
            let verdict = judgement["judgement_type_id"].as_str().unwrap();
            return (began.elapsed(), format!("{verdict} {}", judgement["score"]));
        }
        std::thread::sleep(Duration::from_millis(5));
    }
    panic!("submission {number} got no verdict");
}

fn percentile(mut times: Vec<Duration>, percent: usize) -> f64 {
    times.sort();
    times[(times.len() - 1) * percent / 100].as_secs_f64() * 1e3
}

fn main() -> ExitCode {
    let minutes = std::env::args().find_map(|argument| argument.parse().ok()).unwrap_or(2);
    let length = Duration::from_secs(60) * minutes;
    let submissions = length.div_duration_f64(BETWEEN_SUBMISSIONS) as usize;
    let contest = Contest::new();
    let mut quiet: Vec<_> = (0..TIMED).map(|number| contest.grade(number)).collect();

    let server = contest.serve();
    let url = &*server.url;
    let start = Instant::now() + REFRESH;
    let (pages, verdicts) = std::thread::scope(|scope| {
        let refreshing =
            |contestant| scope.spawn(move || refresh(url, contestant, start, start + length));
        let refreshing: Vec<_> = (0..CONTESTANTS).map(refreshing).collect();
        let mut submitting = Vec::new();
        for number in 0..submissions {
            sleep_until(start + BETWEEN_SUBMISSIONS * number as u32);
            submitting.push(scope.spawn(move || submit(url, number)));
        }
        let pages: Vec<_> = refreshing.into_iter().flat_map(|it| it.join().unwrap()).collect();
        (pages, submitting.into_iter().map(|it| it.join().unwrap()).collect::<Vec<_>>())
    });
    let mib = server.peak_mib();
    drop(server);

    quiet.extend((TIMED..submissions).map(|number| contest.grade(number)));
    let differing =
        verdicts.iter().zip(&quiet).filter(|(loaded, quiet)| loaded.1 != quiet.1).count();
    let by_hand = percentile(quiet[..2 * TIMED].iter().map(|(time, _)| *time).collect(), 50);
    let times: Vec<_> = verdicts.iter().map(|(time, _)| *time).collect();
    let verdict = percentile(times.clone(), 50);
    println!("{} pages, {submissions} submissions", pages.len());
    println!("median page {:.1} ms", percentile(pages.clone(), 50));
    println!(
        "median verdict {verdict:.1} ms, 99% {:.1} ms; gavel grade {by_hand:.1} ms",
        percentile(times, 99)
    );
    let figures = [
        ("99% of pages, ms", percentile(pages, 99), 100.0),
        ("median verdict / gavel grade", verdict / by_hand, 1.5),
        ("peak memory, MiB", mib, 200.0),
        ("verdicts unlike a quiet run's", differing as f64, 0.0),
    ];
    for (name, figure, bound) in figures {
        println!("{name:<32}{figure:>8.2}   at most {bound}");
    }
    let is_met = figures.iter().all(|(_, figure, bound)| figure <= bound);
    if is_met { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
