//! The cases that `init.yml` does not list, as the names in its archive give them.

use std::collections::BTreeMap;

use regex_lite::Regex;

use super::package::Package;
use super::schema::{Node, Patterns};
use crate::base::error::Result;
use crate::package::common::reading::lacks;

/// The last number in a name is the case, and one that stands apart before it is the batch.
const NUMBERS: &str = r".*?(?:(?:^|\W)(?P<batch>\d+)[^\d\s]+)?(?P<case>\d+)[^\d\s]*$";

/// In DMOJ's order: words go before numbers.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum Id {
    Word(String),
    Number(u64),
}

impl Id {
    fn of(text: &str) -> Self {
        text.parse().map_or_else(|_| Self::Word(text.to_owned()), Self::Number)
    }
}

/// A batch, or a case that is in none.
#[derive(Default)]
struct BatchOrCase {
    is_batch: bool,
    cases: BTreeMap<Id, Node>,
}

pub(super) fn cases(package: &Package, patterns: &Patterns) -> Result<Vec<Node>> {
    let init = &package.init;
    let Some(archive) = &package.archive else {
        return Err(init.error("there are no test cases").remedy("add `test_cases` or `archive`"));
    };
    let names: Vec<_> = archive.files()?.iter().map(|file| file.below(archive)).collect();
    let mut entries: BTreeMap<Id, BatchOrCase> = BTreeMap::new();
    for (role, pattern) in [("in", &patterns.input_format), ("out", &patterns.output_format)] {
        let text = pattern.as_deref().unwrap_or(NUMBERS);
        let regex = Regex::new(&format!("(?i)^(?:{text})"))
            .map_err(|error| lacks(init, &format!("the pattern `{text}` ({error})")))?;
        for name in &names {
            let lower = name.to_ascii_lowercase();
            let has_role = lower.starts_with(role) || lower.contains(&format!(".{role}"));
            let Some(found) = regex.captures(name).filter(|_| has_role || pattern.is_some()) else {
                continue;
            };
            let [batch, case] =
                ["batch", "case"].map(|group| Some(Id::of(found.name(group)?.as_str())));
            let case =
                case.ok_or_else(|| init.error(format!("`{text}` finds no `case` in {name}")))?;
            let entry = entries.entry(batch.clone().unwrap_or_else(|| case.clone())).or_default();
            entry.is_batch |= batch.is_some();
            let node = entry.cases.entry(case).or_default();
            *(if role == "in" { &mut node.input } else { &mut node.answer }) = Some(name.clone());
        }
    }
    let mut nodes = Vec::new();
    for (position, BatchOrCase { is_batch, cases }) in entries.into_values().enumerate() {
        let mut cases: Vec<_> = cases.into_values().collect();
        let mut node = match is_batch {
            true => Node { batched: Some(cases), ..Node::default() },
            false => cases.swap_remove(0),
        };
        if let Some(points) = &patterns.case_points {
            let too_few =
                || init.error("`case_points` is shorter than the archive's list of cases");
            node.points = Some(*points.get(position).ok_or_else(too_few)?);
        }
        nodes.push(node);
    }
    Ok(nodes)
}
