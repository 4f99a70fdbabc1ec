//! One contest out of the stores of several days.

use std::collections::HashMap;

use super::{Attempt, Contest, Contestant, Day, Decision, Outline, Refusal};

/// Joins contests of one day each, which come with their names, by the contestants' ids. Also gives
/// what the organiser should know of how that went.
pub(crate) fn join(mut parts: Vec<(String, Contest)>) -> (Contest, Vec<String>) {
    if parts.len() == 1 {
        return (parts.remove(0).1, Vec::new());
    }
    let mut doubts = tell_problems_apart(&mut parts);
    let mut titles: Vec<_> = parts.iter().map(|(_, part)| &*part.title).collect();
    titles.retain(|title| !title.is_empty());
    titles.dedup();
    let mut whole = Contest { title: titles.join(" + "), ..Contest::default() };
    for (day, (name, part)) in parts.into_iter().enumerate() {
        let who = enrol(&mut whole.contestants, part.contestants, &name, &mut doubts);
        let first = whole.problems.len();
        whole.days.extend(part.days.into_iter().map(|it| Day { name: name.clone(), ..it }));
        whole.problems.extend(part.problems.into_iter().map(|it| Outline { day, ..it }));
        whole.attempts.extend(part.attempts.into_iter().map(|it| Attempt {
            contestant: who[it.contestant],
            problem: first + it.problem,
            ..it
        }));
        whole.decisions.extend(part.decisions.into_iter().map(|it| Decision {
            contestant: who[it.contestant],
            problem: it.problem.map(|problem| first + problem),
            day,
            ..it
        }));
        whole.refusals.extend(part.refusals.into_iter().map(|it| Refusal {
            contestant: it.contestant.map(|contestant| who[contestant]),
            problem: it.problem.map(|problem| first + problem),
            day,
            ..it
        }));
    }
    (whole, doubts)
}

/// A problem whose name several days use is called `DAY/PROBLEM`.
fn tell_problems_apart(parts: &mut [(String, Contest)]) -> Vec<String> {
    let mut uses = HashMap::<String, usize>::new();
    for problem in parts.iter().flat_map(|(_, part)| &part.problems) {
        *uses.entry(problem.name.to_lowercase()).or_default() += 1;
    }
    let mut renamed = Vec::new();
    for (day, part) in parts {
        for problem in part.problems.iter_mut().filter(|it| uses[&it.name.to_lowercase()] > 1) {
            let name = format!("{day}/{}", problem.name);
            for weights in part.days.iter_mut().flat_map(|day| &mut day.settings.weights) {
                let key = weights.keys().find(|key| key.eq_ignore_ascii_case(&problem.name));
                if let Some(weight) = key.cloned().and_then(|key| weights.remove(&key)) {
                    weights.insert(name.clone(), weight);
                }
            }
            renamed.push(name.clone());
            problem.name = name;
        }
    }
    match renamed.is_empty() {
        true => Vec::new(),
        false => vec![format!("problems of one name each count: {}", renamed.join(", "))],
    }
}

/// Adds those of `newcomers` who are not yet `known`, and gives the index of each among those.
fn enrol(
    known: &mut Vec<Contestant>,
    newcomers: Vec<Contestant>,
    day: &str,
    doubts: &mut Vec<String>,
) -> Vec<usize> {
    let mut exact: HashMap<_, _> = known.iter().map(|one| one.id.clone()).zip(0..).collect();
    let mut found: Vec<_> = newcomers.iter().map(|one| exact.remove(&one.id)).collect();

    // Those who are left may have typed their id in another case, or have another id on each day.
    let mut by_folded_id = HashMap::<_, Vec<usize>>::new();
    let mut by_name = HashMap::new();
    for &one in exact.values() {
        by_folded_id.entry(known[one].id.to_lowercase()).or_default().push(one);
        by_name.insert(known[one].name.to_lowercase(), one);
    }
    for (newcomer, found) in newcomers.iter().zip(&mut found).filter(|it| it.1.is_none()) {
        let Contestant { id, name, .. } = newcomer;
        if let Some(&[one]) = by_folded_id.remove(&id.to_lowercase()).as_deref() {
            doubts.push(format!("`{id}` of {day} counts as `{}`", known[one].id));
            *found = Some(one);
        } else if let Some(&one) = by_name.get(&name.to_lowercase()) {
            doubts.push(format!(
                "{name} is `{id}` in {day} and `{}` before, and has two rows; if they are one \
                 person, give them one id in contestants.csv",
                known[one].id
            ));
        }
    }

    let mut indices = Vec::new();
    for (newcomer, found) in newcomers.into_iter().zip(found) {
        indices.push(found.unwrap_or(known.len()));
        match found {
            Some(one) => doubts.extend(merge(&mut known[one], newcomer, day)),
            None => known.push(newcomer),
        }
    }
    indices
}

/// Fills in what only the later day knows, and says so if the two names differ.
fn merge(known: &mut Contestant, later: Contestant, day: &str) -> Option<String> {
    if known.group.is_empty() {
        known.group = later.group;
        known.other_groups = later.other_groups;
    }
    for alias in later.aliases {
        if !known.aliases.contains(&alias) {
            known.aliases.push(alias);
        }
    }
    if !later.download_name.is_empty() {
        known.download_name = later.download_name;
    }
    if later.name == later.id || later.name == known.name {
        return None;
    }
    if known.name == known.id {
        known.name = later.name;
        return None;
    }
    Some(format!(
        "`{}` is {} in {day} and {} before, and has one row",
        known.id, later.name, known.name
    ))
}
