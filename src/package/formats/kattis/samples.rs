//! What contestants see of `data/sample`.

use crate::package::common::handout;
use crate::package::common::place::Place;
use crate::problem::Problem;

/// Files that are shown in place of a sample's own, which then stay secret.
const STAND_INS: [&str; 4] = [".in.statement", ".ans.statement", ".in.download", ".ans.download"];

pub(super) fn mark(folder: &Place, problem: &mut Problem) {
    let data = folder.join("data");
    let mut replaced = Vec::new();
    for file in data.join("sample").files().unwrap_or_default() {
        let path = file.below(&data);
        let test = STAND_INS.iter().find_map(|end| path.strip_suffix(end));
        replaced.extend(test.map(String::from));
        // Where no test is run on the samples, they are offered as files.
        let is_untested =
            problem.task.is_output_only() && ["in", "ans"].contains(&&*file.extension());
        if test.is_some() || is_untested || file.extension() == "interaction" {
            handout::add_attachment(&file, path, problem);
        }
    }
    for test in &mut problem.tests {
        test.is_sample = test.name.starts_with("sample/") && !replaced.contains(&test.name);
    }
}
