//! What grading costs: `cargo bench --bench overhead [-- PART…]`. docs/performance.md explains it.

mod bench;
mod builtin;
mod compiles;
mod dialogues;
mod peers;
mod runs;
mod steadiness;

use std::time::Instant;

use bench::Bench;

type Part = (&'static str, fn(&Bench));

const PARTS: [Part; 11] = [
    ("edit", compiles::edited_file),
    ("interaction", dialogues::interaction),
    ("checker", runs::checker),
    ("tiny", runs::tiny),
    ("large", runs::large),
    ("comparing", runs::comparing),
    ("order", runs::order),
    ("scale", runs::scale),
    ("header", compiles::precompiled_header),
    ("builtin", builtin::built_in),
    ("steadiness", steadiness::steadiness),
];

fn main() {
    let chosen: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = PARTS.map(|part| part.0);
    assert!(chosen.iter().all(|name| names.contains(&&**name)), "the parts are {names:?}");
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|wanted| wanted == name) {
            let started = Instant::now();
            part(&Bench::new());
            eprintln!("({name} took {:.0} s)", started.elapsed().as_secs_f64());
        }
    }
}
