//! The modules import each other in one direction only.

use std::fs;
use std::path::Path;

use regex_lite::Regex;

const ROOT: &str = env!("CARGO_MANIFEST_DIR");

/// The modules of each layer, as the table in the manual has them, from the bottom up.
fn layers() -> Vec<Vec<String>> {
    let page = include_str!("../../docs/architecture.md");
    let section = page.split("\n## ").find(|section| section.starts_with("Modules")).unwrap();
    let name = Regex::new(r"`([a-z_]+)`").unwrap();
    let first_cells =
        section.lines().filter_map(|line| line.strip_prefix("| `")?.split('|').next());
    let modules =
        |cell: &str| name.captures_iter(&format!("`{cell}")).map(|it| it[1].to_owned()).collect();
    first_cells.map(modules).collect()
}

#[test]
fn a_module_imports_only_from_the_rows_above_its_own_in_the_manual() {
    let layers = layers();
    let layer_of =
        |module: &str| layers.iter().position(|layer| layer.iter().any(|it| it == module));
    let import = Regex::new(r"\bcrate::([a-z_]+)\b").unwrap();
    let source = Path::new(ROOT).join("src");
    let mut faults = Vec::new();
    let mut imports = 0;
    for entry in walkdir::WalkDir::new(&source) {
        let path = entry.unwrap().into_path();
        let inside = path.strip_prefix(&source).unwrap();
        if path.extension().is_none_or(|it| it != "rs") || path.ends_with("tests.rs") {
            continue;
        }
        let module = inside.iter().next().unwrap().to_str().unwrap().trim_end_matches(".rs");
        if ["lib", "main", "testing"].contains(&module) {
            continue;
        }
        let own = layer_of(module).unwrap_or_else(|| panic!("`{module}` is not in the table"));
        let text = fs::read_to_string(&path).unwrap();
        let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
        for line in code.lines().filter(|line| !line.trim_start().starts_with("//")) {
            assert!(
                !line.contains("crate::{"),
                "{}: write one `use` for each module",
                inside.display()
            );
            for other in import.captures_iter(line).map(|it| it[1].to_owned()) {
                imports += 1;
                if other != module && layer_of(&other).is_none_or(|layer| layer >= own) {
                    faults.push(format!("{} uses {other}", inside.display()));
                }
            }
        }
    }
    assert!(imports > 100 && faults.is_empty(), "{faults:#?}");
}
