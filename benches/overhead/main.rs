//! What grading costs: `cargo bench --bench overhead [-- PART…]`. docs/performance.md explains it.

mod bench;
mod builtin;
mod compiles;
mod peers;
mod runs;
mod steadiness;

use bench::Bench;

type Part = (&'static str, fn(&Bench));

const PARTS: [Part; 7] = [
    ("tiny", runs::tiny),
    ("large", runs::large),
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
    for (_, part) in
        PARTS.iter().filter(|part| chosen.is_empty() || chosen.iter().any(|name| name == part.0))
    {
        part(&Bench::new());
    }
}
