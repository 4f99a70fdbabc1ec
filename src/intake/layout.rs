//! Submissions as the names of their folders and files give them.

use std::cmp::Reverse;
use std::collections::{HashMap, HashSet};

use super::files::{Content, Found};
use super::names::{FileName, fold};
use super::remark::Concern;
use super::sorter::Sorter;
use crate::text::natural_order;

/// Whose a file is, and what for.
struct Claim<'a> {
    contestant: &'a str,
    problem: usize,
    /// It lies in `<contestant>/<problem>/`, where its name gives its turn.
    in_series: bool,
}

impl Sorter<'_> {
    /// Of the `wrappers`, as many are taken for mere wrapping as lets the most files be understood.
    pub(super) fn follow_names(&mut self, files: &[Found], wrappers: &[String]) {
        let understood = |depth| {
            let top = &wrappers[..depth];
            let is_understood = |file: &&Found| match file.content {
                Content::Bytes(_) => self.claim(file, top).is_ok(),
                Content::Output(..) => self.set_of(file, top).is_some(),
                Content::Other | Content::Refused(_) => false,
            };
            files.iter().filter(is_understood).count()
        };
        let depth = (0..=wrappers.len()).min_by_key(|&depth| Reverse(understood(depth)));
        let top = &wrappers[..depth.unwrap_or(0)];

        let files = self.take_sets(files, top);
        let mut claims: Vec<_> =
            files.into_iter().map(|file| (file, self.claim(file, top))).collect();
        let turn = |file: &Found, claim: &Result<Claim, String>| {
            let FileName { stem, copy, extension } = FileName::of(file.name());
            let in_series = claim.as_ref().is_ok_and(|claim| claim.in_series);
            (if in_series { format!("{stem}.{extension}") } else { String::new() }, copy)
        };
        claims.sort_by(|(a, a_claim), (b, b_claim)| {
            let ((a_name, a_copy), (b_name, b_copy)) = (turn(a, a_claim), turn(b, b_claim));
            natural_order(&a_name, &b_name)
                .then(a_copy.cmp(&b_copy))
                .then_with(|| natural_order(&a.path, &b.path))
        });
        let owner = |claim: &Claim| (fold(claim.contestant), claim.problem);
        let is_read = |file: &Found| !matches!(file.content, Content::Other | Content::Output(..));
        let sources = claims.iter().filter(|(file, _)| is_read(file));
        let served: HashSet<_> =
            sources.filter_map(|(_, claim)| claim.as_ref().ok().map(owner)).collect();

        let mut places = HashMap::new();
        for (file, claim) in claims {
            if matches!(file.content, Content::Output(..)) && claim.is_err() {
                let reason = "it is named like an output, and is not in CONTESTANT/PROBLEM/ or CONTESTANT/PROBLEM.zip";
                self.remarks.add(Concern::Refused, &file.path, reason);
                continue;
            }
            // What only might be a program is no loss beside a real one: `sum.exe` beside `sum.cpp`.
            if !is_read(file)
                && claim.as_ref().ok().is_none_or(|claim| served.contains(&owner(claim)))
            {
                self.remarks.add(Concern::Ignored, &file.path, "it is no source file");
                continue;
            }
            let taken = claim.and_then(|claim| match places.insert(&file.parts, &file.path) {
                Some(other) => Err(format!("{other} is the same file once unpacked")),
                None => self.accept(file, claim.contestant, claim.problem, None),
            });
            if let Err(reason) = taken {
                let reason =
                    if let Content::Refused(cause) = &file.content { cause } else { &reason };
                self.remarks.add(Concern::Refused, &file.path, reason);
            }
        }
    }

    fn claim<'a>(&self, file: &'a Found, top: &[String]) -> Result<Claim<'a>, String> {
        let stem = FileName::of(file.name()).stem;
        let single = |contestant, problem| Claim { contestant, problem, in_series: false };
        let claim = match file.folders().strip_prefix(top) {
            Some([]) => self.flat(stem)?.map(|(contestant, problem)| single(contestant, problem)),
            Some([contestant]) => {
                let own = || {
                    self.splits(stem)
                        .find(|split| fold(split.0) == fold(contestant))
                        .map(|split| split.1)
                };
                self.problems.find(stem).or_else(own).map(|problem| single(contestant, problem))
            }
            Some([contestant, problem]) => self.problems.find(problem).map(|problem| Claim {
                contestant,
                problem,
                in_series: true,
            }),
            _ => None,
        };
        claim.ok_or_else(|| {
            format!(
                "it is not named CONTESTANT/PROBLEM.ext, CONTESTANT/PROBLEM/*.ext or CONTESTANT_PROBLEM.ext (problems: {})",
                self.problems.list()
            )
        })
    }

    /// Reads `<contestant>_<problem>`. Only the roster can choose between two readings.
    pub(super) fn flat<'a>(&self, stem: &'a str) -> Result<Option<(&'a str, usize)>, String> {
        let readings: Vec<_> = self.splits(stem).collect();
        let listed: Vec<_> =
            readings.iter().copied().filter(|(id, _)| self.roster.lists(id)).collect();
        match (&readings[..], &listed[..]) {
            ([], _) => Ok(None),
            ([only], _) | (_, [only]) => Ok(Some(*only)),
            _ => {
                let words = |&(id, problem): &(&str, _)| {
                    format!("`{id}` on {}", self.problems.name(problem))
                };
                Err(format!(
                    "it could be {}",
                    readings.iter().map(words).collect::<Vec<_>>().join(" or ")
                ))
            }
        }
    }

    fn splits<'a>(&self, stem: &'a str) -> impl Iterator<Item = (&'a str, usize)> {
        stem.match_indices('_')
            .filter_map(|(at, _)| Some((&stem[..at], self.problems.find(&stem[at + 1..])?)))
    }
}
