//! The manual names what the program has, and its links lead somewhere.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use regex_lite::Regex;

use crate::support::Desk;

struct Page {
    path: PathBuf,
    text: String,
}

fn pages() -> Vec<Page> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let top = walkdir::WalkDir::new(root).max_depth(1);
    let files = top.into_iter().chain(walkdir::WalkDir::new(root.join("docs")));
    let paths = files.map(|entry| entry.unwrap().into_path());
    let pages = paths.filter(|path| path.extension().is_some_and(|extension| extension == "md"));
    pages.map(|path| Page { text: fs::read_to_string(&path).unwrap(), path }).collect()
}

/// The first group of each match.
fn found(pattern: &str, text: &str) -> BTreeSet<String> {
    let pattern = Regex::new(pattern).unwrap();
    pattern.captures_iter(text).map(|groups| groups[1].to_owned()).collect()
}

fn whole_manual() -> String {
    pages().into_iter().map(|page| page.text).collect()
}

fn commands() -> BTreeSet<String> {
    let help = Desk::new().gavel("--help").stdout;
    let mut commands = found(r"(?m)^  ([a-z]+)  ", &help);
    assert!(commands.remove("help") && commands.contains("grade"), "{help}");
    commands
}

/// Each flag, as its long name and the short one if it has one.
fn flags() -> BTreeSet<String> {
    let desk = Desk::new();
    let help = |command: &String| desk.gavel(&format!("{command} --help")).stdout;
    let helps: String = commands().iter().map(help).collect();
    found(r"(?m)^ {2,6}((?:-\w, )?--[a-z-]+)", &helps)
}

#[test]
fn every_command_and_flag_is_in_the_manual() {
    let page = include_str!("../../docs/commands.md");
    let mut missing = commands();
    missing.retain(|command| !page.contains(&format!("`gavel {command}")));
    let named = found(r"[ `\[](--?[a-z][a-z-]*)", &whole_manual());
    let is_named = |flag: &String| flag.split(", ").any(|name| named.contains(name));
    missing.extend(flags().into_iter().filter(|flag| !is_named(flag) && flag != "-h, --help"));
    assert_eq!(missing, BTreeSet::new());
}

#[test]
#[cfg(all(feature = "cluster", feature = "serve", feature = "mutants"))]
fn every_flag_in_the_manual_exists() {
    let known = flags();
    let of_other_programs = [
        "--constraints",
        "--group",
        "--testset",
        "--features",
        "--no-default-features",
        "--userns",
        "--utf8",
    ];
    let exists = |flag: &str| known.iter().any(|names| names.split(", ").any(|name| name == flag));
    let mut unknown = found(r"`(?:gavel [^`\n]*?)?(--[a-z][a-z0-9-]*)", &whole_manual());
    unknown.retain(|flag| !exists(flag) && !of_other_programs.contains(&&**flag));
    assert_eq!(unknown, BTreeSet::new());
}

#[test]
fn every_key_of_the_manifest_is_in_the_manual() {
    let documented = found(r"`(?:\[\[problem\.)?([a-z_]+)(?:\]\])?[` ]", &whole_manual());
    let desk = Desk::new();
    for table in [
        "[[problem]]",
        "[[problem]]\n[[problem.subtask]]",
        "[[problem]]\n[[problem.subtask]]\n[problem.subtask.group]",
        "[[problem]]\n[[problem.test]]",
        "[[problem]]\n[[problem.solution]]",
        "[[problem]]\n[problem.interactor]",
        "[[language]]",
        "[contest]",
    ] {
        // The complaint about an unknown key lists the known ones.
        let ran = desk.write("subtasks.toml", format!("{table}\nZ = 1")).gavel("list");
        let keys = found(r"`([a-z_]+)`", &ran.complains("unknown key `Z`").stderr);
        assert!(keys.len() > 3, "{}", ran.stderr);
        assert_eq!(&keys - &documented, BTreeSet::new(), "{table}");
    }
}

/// The anchors that GitHub gives to a page's headings.
fn anchors(text: &str) -> BTreeSet<String> {
    let anchor = |heading: String| {
        let kept = heading.to_lowercase().replace(' ', "-");
        kept.replace(|c: char| !c.is_alphanumeric() && !"-_".contains(c), "")
    };
    found(r"(?m)^#+ (.*)", text).into_iter().map(anchor).collect()
}

#[test]
fn every_link_leads_somewhere() {
    let mut broken = Vec::new();
    for page in pages() {
        for link in found(r"\]\(([^):\s]+)\)", &page.text) {
            let (file, anchor) = link.split_once('#').unwrap_or((&link, ""));
            let target =
                if file.is_empty() { page.path.clone() } else { page.path.with_file_name(file) };
            let has_anchor = || anchors(&fs::read_to_string(&target).unwrap()).contains(anchor);
            if !target.exists() || !anchor.is_empty() && !has_anchor() {
                broken.push(format!("{}: {link}", page.path.display()));
            }
        }
    }
    assert_eq!(broken, [""; 0]);
}
