//! Workers grade packages whose tests are generated.

use super::rig::{BEGUN, Nats};
use crate::support::{Desk, SUM_32_BIT, SUM_RIGHT};

#[test]
fn workers_get_the_tests_that_a_packages_generator_made() {
    let Some(nats) = Nats::new() else { return };
    let desk = Desk::new();
    let generator =
        "#include <stdio.h>\nint main(int n, char **v) { printf(\"%s %s\", v[1], v[1]); }";
    desk.write("p/task.yaml", "name: sum\ntime_limit: 5\nmemory_limit: 256\ninfile:\noutfile:")
        .write("p/gen/GEN", "#ST: 40\n1\n#ST: 60\n2000000000")
        .write("p/gen/generator.c", generator)
        .write("p/sol/solution.c", SUM_RIGHT)
        .write("sent/bob/sum.c", SUM_32_BIT);
    let worker = nats.worker("one");
    assert_eq!(nats.contest(&desk, "-d p").ends().exits(0).json()["rows"][0]["total"], 40);
    assert_eq!(worker.said(BEGUN), 1);
}
