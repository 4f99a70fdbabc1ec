//! Which packages a folder holds, and of which format.

use super::wrong_on;
use crate::support::Desk;

impl Desk {
    /// A small Kattis package.
    fn write_package(&self, folder: &str) -> &Self {
        let test = |extension| format!("{folder}/data/secret/#.{extension}");
        self.write(&format!("{folder}/problem.yaml"), "limits: {time_limit: 5}");
        self.write_tests(&test("in"), &test("ans"), [1])
    }
}

#[test]
fn a_format_without_a_reader_is_refused_by_name_until_a_manifest_describes_it() {
    let markers = [
        ("Hydro", "problem.yaml", "title: A", "testdata"),
        ("QDUOJ", "problem.json", "{\"test_case_score\": []}", "testcase"),
        ("CATS", "problem.xml", "<?xml version=\"1.0\"?>\n<CATS version=\"1.10\"/>", "t"),
        ("HUSTOJ FPS", "all.xml", "<!DOCTYPE fps><fps version=\"1.2\"/>", "t"),
        ("ejudge", "conf/serve.cfg", "", "t"),
        ("omegaUp", "testplan", "", "cases"),
        ("pisek", "config", "[task]\nversion=v3", "t"),
        ("rbx", "problem.rbx.yml", "", "t"),
        ("Rime", "PROBLEM", "", "t"),
        ("SYZOJ", "data.yml", "", "."),
        ("task-maker TOML", "gen/gen.toml", "", "t"),
        ("tcframe", "spec.cpp", "", "tc"),
        ("UOJ", "problem.conf", "n_tests 1", "."),
    ];
    for (format, marker, text, tests) in markers {
        let desk = Desk::new();
        desk.write_tests(&format!("p/{tests}/#.in"), &format!("p/{tests}/#.out"), [1]);
        desk.write(&format!("p/{marker}"), text)
            .refuses(&[marker, &format!("the {format} format")]);
        desk.gavel("-d p init").exits(0).complains(format);
        assert_eq!(desk.gavel("-d p list --json").subtasks(), ["all 100: all/1"]);
    }
}

#[test]
fn a_file_that_only_has_a_markers_name_is_named_as_unused() {
    let desk = Desk::new();
    desk.write_tests("p/#.in", "p/#.out", [1]).write("p/config", "x").write("p/a.xml", "<a/>");
    desk.gavel("-d p list").exits(0).complains("a.xml, config are not used");
}

#[test]
fn packages_are_found_at_any_depth_and_the_rest_is_named() {
    let desk = Desk::new();
    desk.write_package("p/a").write_package("p/1/2/3/4/5/b").write("p/c/problem.conf", "");
    desk.write_tests("p/loose/#.in", "p/loose/#.out", [1]).write("p/1/d.zip", "");
    let listed = desk.gavel("-d p list --json");
    listed.complains("problem c is left out").complains("loose/, 1/d.zip");
    assert_eq!(listed.problems(), ["b", "a"]);
    desk.remove("p/a").remove("p/1").write("p/e/spec.cpp", "").refuses(&["UOJ", "tcframe"]);
}

#[test]
fn problems_of_one_name_are_called_by_their_paths() {
    let desk = Desk::new();
    desk.write_package("p/2024/a").write_package("p/2025/a");
    assert_eq!(desk.gavel("-d p list --json").problems(), ["2024-a", "2025-a"]);
}

#[test]
fn a_link_to_a_shared_file_is_followed_from_the_folder_above() {
    let desk = Desk::new();
    desk.write_package("p").write("common/1.in", "1\n").write("sol.c", wrong_on(&[]));
    desk.remove("p/data/secret/1.in").link("p/data/secret/1.in", "../../../common/1.in");
    let advice = format!("-d {} -p p", desk.path("").canonicalize().unwrap().display());
    desk.refuses(&["leads out of the package", &advice]);
    desk.gavel(&format!("grade sol.c {advice}")).exits(0);
}

#[test]
fn a_shared_header_is_followed_even_if_its_link_became_text() {
    let desk = Desk::new();
    desk.write_package("p").write("common/codes.h", "#define VALID 42\n");
    desk.write("p/input_validators/v.c", "#include \"codes.h\"\nint main(void) { return VALID; }");
    desk.write("p/input_validators/codes.h", "../../common/codes.h");
    desk.gavel("-d p list").exits(0).complains("leads out of the package").complains("-p p");
    assert!(!desk.gavel("-d . check -p p").exits(0).stdout.contains("no validator"));
}
