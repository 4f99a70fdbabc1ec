use std::fs::{self, File};
use std::io::Write;

use zip::write::SimpleFileOptions;

use super::manifest::native;
use super::{kattis, polygon};
use crate::support::Desk;

const OUTSIDE: &str = "leads out of the package";

#[test]
fn no_path_or_link_leads_out_of_a_package() {
    let desk = kattis::package("");
    desk.write("other/1.in", "").write("other/1.ans", "");
    desk.remove("p/data/sample/1.ans")
        .link("p/data/sample/1.ans", "../../../other/1.ans")
        .refuses(&["1.ans", OUTSIDE]);
    desk.remove("p/data/sample")
        .link("p/data/sample", "../../other")
        .refuses(&["data/sample", OUTSIDE]);
    desk.remove("p/data/sample")
        .link("p/data/secret/c", "../../../other")
        .refuses(&["secret/c", OUTSIDE]);

    let desk = polygon::package("", "");
    let xml = desk.write("other/01", "").read("p/problem.xml");
    for folder in ["../other", desk.path("other").to_str().unwrap()] {
        desk.write("p/problem.xml", xml.replace("tests/%", &format!("{folder}/%")))
            .refuses(&[OUTSIDE]);
    }
    native(|text| text.replace("= 5", "= 5\ngrader = '../g.c'"))
        .write("g.c", "")
        .refuses(&[OUTSIDE]);
}

#[test]
fn a_link_that_nobody_reads_does_no_harm() {
    let desk = kattis::package("");
    desk.link("p/data/secret/gen.sh", "../../../tools/gen.sh")
        .link("p/data/secret/.#1.in", "editor@host");
    desk.gavel("-d p list").exits(0);
}

#[test]
fn loops_and_broken_links_are_reported() {
    let small = |name: &str| format!("p/testdata/echo/small/{name}");
    native(str::to_owned).link(&small("up"), "..").refuses(&["small/up", "loop"]);
    native(str::to_owned)
        .link(&small("7.in"), "7.ans")
        .link(&small("7.ans"), "7.in")
        .refuses(&["small/7.", "loop"]);
    native(str::to_owned)
        .link(&small("7.in"), "gone")
        .write(&small("7.ans"), "")
        .refuses(&["7.in", "leads to nothing"]);
}

/// A desk whose `p` is a zip.
fn zipped(fill: impl FnOnce(&mut zip::ZipWriter<File>, &Desk)) -> Desk {
    let desk = Desk::new();
    let mut zip = zip::ZipWriter::new(File::create(desk.path("p")).unwrap());
    fill(&mut zip, &desk);
    zip.finish().unwrap();
    desk
}

#[test]
fn a_zip_writes_nothing_outside_the_cache() {
    let options = SimpleFileOptions::default();
    zipped(|zip, _| zip.start_file("a/../../x.in", options).unwrap())
        .refuses(&["leads out of the archive"]);
    let desk = zipped(|zip, desk| {
        zip.add_symlink("door", desk.path("").to_str().unwrap(), options).unwrap();
        zip.start_file("door/x.in", options).unwrap();
    });
    desk.refuses(&["cannot unpack door"]);
    assert!(!desk.path("x.in").exists());
    Desk::new().write("p", "PK but no more").refuses(&["cannot be read as a zip"]);
}

#[test]
fn a_zip_is_held_to_the_sizes_that_it_states() {
    for (stated, message) in [(u32::MAX - 1, "the limit of 512 MiB"), (1, "cannot unpack 1.in")] {
        let desk = zipped(|zip, _| {
            zip.start_file("1.in", SimpleFileOptions::default()).unwrap();
            zip.write_all(&[0; 1000]).unwrap();
        });
        let mut bytes = fs::read(desk.path("p")).unwrap();
        let entry = bytes.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
        bytes[entry + 24..entry + 28].copy_from_slice(&stated.to_le_bytes());
        desk.write("p", bytes).refuses(&[message]);
    }
    zipped(|zip, _| {
        zip.start_file("a/".repeat(40) + "1.in", SimpleFileOptions::default()).unwrap()
    })
    .refuses(&["32 deep"]);
}

#[test]
fn descriptions_past_their_limits_are_refused() {
    let doubling: String = (0..40).map(|n| format!("a{}: &a{0} [*a{n}, *a{n}]\n", n + 1)).collect();
    for yaml in [format!("a0: &a0 x\n{doubling}"), format!("a: {}", "[".repeat(100_000))] {
        kattis::package(&yaml).refuses(&["problem.yaml", "cannot read this YAML"]);
    }
    kattis::package(&" ".repeat(17 << 20)).refuses(&["larger than the limit of 16 MiB"]);
    polygon::package(&"<a>".repeat(100_000), "").refuses(&["64 deep"]);
    Desk::new()
        .write("p/problem.xml", "<!DOCTYPE p [<!ENTITY a 'b'>]><p>&a;</p>")
        .refuses(&["DTD"]);
    Desk::new()
        .write("p/problem.json", format!("{{\"task_type_params\": {}", "[".repeat(100_000)))
        .refuses(&["recursion limit"]);
    let unknown = format!(r#"{{"quoted": "\"]]", "a": {}{}}}"#, "[".repeat(128), "]".repeat(128));
    Desk::new().write("p/problem.json", unknown).refuses(&["recursion limit of 128"]);
    native(|text| format!("a = [{}]\n{text}", "1,".repeat(1_500_000))).refuses(&["3000000 words"]);
    native(|text| format!("a = {}\n{text}", "[".repeat(100_000))).refuses(&["subtasks.toml:1"]);
}

#[test]
fn subtasks_cannot_multiply_their_tests_without_bound() {
    let desk = Desk::new();
    for test in 0..1000 {
        desk.write(&format!("p/testdata/p/a/{test}.in"), "")
            .write(&format!("p/testdata/p/a/{test}.ans"), "");
    }
    let subtasks: String =
        (0..5001).map(|n| format!("{{ name = 's{n}', points = 1, tests = ['a'] }},")).collect();
    let problem = "[[problem]]\nname = 'p'\ntime_limit = 1\nmemory_limit = 9";
    desk.write("p/subtasks.toml", format!("{problem}\nsubtask = [{subtasks}]"));
    desk.refuses(&["more than 5000000 tests in all"]);
}
