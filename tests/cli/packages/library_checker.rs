use super::wrong_on;
use crate::support::{Desk, have};

/// The SHA-256 of "41\n".
const HASH: &str = "040316eca5e77dbb2212c1efe8b81cb23bc67ce0ac8cb5c9d902d98bd45ddfa1";

#[test]
fn tests_are_generated_and_held_to_their_hashes() {
    if !have("g++") {
        return;
    }
    let desk = Desk::new();
    let info = "timelimit = 5.0\ntests = [{ name = 'example.in', number = 1 }, { name = 'next.cpp', number = 2 }]\n\
                solutions = [{ name = 'wa.cpp', expect = 'WA' }]\n[params]\nFIRST = 40\n";
    let generator = "#include \"testlib.h\"\n#include \"./add.h\"\n\
                     int main(int, char **args) { printf(\"%lld\\n\", add(args[1][0] - '0')); }";
    let checker = "#include \"testlib.h\"\nint main(int, char **args) { int a = 0, b = 1;\n\
                   fscanf(fopen(args[2], \"r\"), \"%d\", &a); fscanf(fopen(args[3], \"r\"), \"%d\", &b); return a != b; }";
    desk.write("generate.py", "").write("common/testlib.h", "#include <stdio.h>\n");
    desk.write("p/info.toml", info)
        .write("p/gen/example_00.in", "3\n")
        .write("p/gen/next.cpp", generator);
    desk.write(
        "p/gen/add.h",
        "#include \"../params.h\"\nlong long add(int n) { return FIRST + n; }",
    );
    desk.write("p/checker.cpp", checker).write("p/verifier.cpp", "int main() {}");
    desk.write("p/sol/correct.cpp", wrong_on(&[])).write("p/sol/wa.cpp", wrong_on(&[41]));
    desk.write(
        "p/hash.json",
        format!("{{\"next_01.in\": \"{HASH}\", \"next_01.out\": \"{HASH}\"}}"),
    );
    assert_eq!(desk.scores(&wrong_on(&[40])), "WA 0/100: all 0");
    desk.gavel("-d p check").exits(0).prints("2 solutions");
    desk.write("p/info.toml", info.replace("40", "50"));
    desk.gavel("-d p grade sol.c").exits(2).complains("next_01");
    desk.remove("common").refuses(&["common/"]);
}
