//! Submissions that are sets of output files: which files make one, and what carries over.

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use super::files::{Content, Found};
use super::names::{FileName, fold};
use super::output_problems::OutputProblem;
use super::remark::Concern;
use super::sorter::{Entry, Sorter, source_of};
use super::time::Elapsed;
use crate::cache::Digest;
use crate::grade::{Kind, Submission};
use crate::problem::Task;
use crate::text::natural_order;

/// Whose set a file would belong to, by its path.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct SetPlace<'a> {
    contestant: &'a str,
    problem: usize,
    /// The set's folder or zip, as [`Found::parts`] has it.
    root: &'a [String],
    is_zip: bool,
}

impl Sorter<'_> {
    /// The set of a file under `CONTESTANT/PROBLEM/` or `CONTESTANT_PROBLEM/`, zips counting as
    /// folders. Each further folder or zip in there is a set of its own, but for the tests' own folders.
    pub(super) fn set_of<'f>(&self, file: &'f Found, top: &[String]) -> Option<SetPlace<'f>> {
        let below = file.folders().strip_prefix(top)?;
        let nested = || {
            let problem = self.problems.find(FileName::without_copy(below.get(1)?).0)?;
            Some((&*below[0], problem, 2))
        };
        let flat = || {
            let (contestant, problem) =
                self.flat(FileName::without_copy(below.first()?).0).ok()??;
            Some((contestant, problem, 1))
        };
        let (contestant, problem, depth) = nested().or_else(flat)?;
        let names = &self.output_problems.get(problem)?.names;
        let depth = top.len() + depth;
        let zip = file.zip_depth.filter(|&zip| zip >= depth);
        let own_parts = || names.fitting_parts(&file.parts[depth..]).unwrap_or(1);
        let root = &file.parts[..zip.unwrap_or_else(|| file.parts.len() - own_parts())];
        Some(SetPlace { contestant, problem, root, is_zip: zip.is_some() })
    }

    /// Enters the sets among `files`, in the order of their names. Gives the files that are in none.
    pub(super) fn take_sets<'f>(&mut self, files: &'f [Found], top: &[String]) -> Vec<&'f Found> {
        let mut sets: HashMap<_, Vec<_>> = HashMap::new();
        let mut others = Vec::new();
        for file in files {
            match self.set_of(file, top) {
                Some(place) => sets.entry(place).or_default().push(file),
                None => others.push(file),
            }
        }
        let mut sets: Vec<_> = sets.into_iter().collect();
        sets.sort_by(|(a, _), (b, _)| {
            let ((a_name, a_copy), (b_name, b_copy)) = (a.turn(), b.turn());
            natural_order(&a_name, &b_name)
                .then((a_copy, a.root, a.is_zip).cmp(&(b_copy, b.root, b.is_zip)))
        });
        for (place, members) in sets {
            let has_outputs =
                members.iter().any(|file| matches!(file.content, Content::Output(..)));
            let is_source = |file: &&Found| matches!(file.content, Content::Bytes(_));
            // Sources alone are attempts, as they are for any problem.
            if !has_outputs && members.iter().any(is_source) {
                others.extend(members);
                continue;
            }
            let name = place.root.join("/") + if place.is_zip { ".zip" } else { "/" };
            let set = Set { name: &name, depth: place.root.len(), members: &members };
            if let Err(reason) = self.accept_set(&set, place.contestant, place.problem, None) {
                self.remarks.add(Concern::Refused, name, reason);
            }
        }
        others
    }

    /// Takes `set` as one submission, and names each file of it that is not used.
    pub(super) fn accept_set(
        &mut self,
        set: &Set,
        contestant: &str,
        problem_index: usize,
        time: Option<Elapsed>,
    ) -> Result<(), String> {
        let OutputProblem { problem, names, .. } =
            self.output_problems.get(problem_index).ok_or("this problem takes no output files")?;
        let mut candidates = Vec::new();
        let mut sources = Vec::new();
        let mut unused = Vec::new();
        for &file in set.members {
            match &file.content {
                Content::Output(digest, output) => candidates.push((file, digest, output)),
                Content::Bytes(_) if !problem.task.is_output_only() => sources.push(file),
                Content::Bytes(_) => {
                    self.remarks.add(Concern::Ignored, &file.path, "only outputs count")
                }
                Content::Other => unused.push((file, names.fits_nothing())),
                Content::Refused(reason) => self.remarks.add(Concern::Refused, &file.path, reason),
            }
        }
        let paths: Vec<_> =
            candidates.iter().map(|one| one.0.parts[set.depth..].join("/")).collect();
        let assigned = names.assign(&paths);
        unused
            .extend(assigned.unused.into_iter().map(|(file, reason)| (candidates[file].0, reason)));

        let mut submission = Submission::outputs(set.name, BTreeMap::new());
        let mut digests = Vec::new();
        for (test, file) in assigned.chosen {
            let (_, digest, output) = candidates[file];
            digests.push(*digest);
            submission.outputs.insert(test, output.clone());
        }
        if let [source] = sources[..] {
            digests.push(Digest::of(source.bytes()?));
            submission.kind = Some(Kind::Source(source_of(source)?));
        } else {
            for source in sources {
                let reason =
                    "several sources lie beside these outputs; send each as an attempt of its own";
                self.remarks.add(Concern::Refused, &source.path, reason);
            }
        }

        // While a test lacks its file, any that is left over may have been meant for it.
        let wanted = problem.tests.iter().filter(|test| problem.takes_output_for(test)).count();
        let concern =
            if submission.outputs.len() < wanted { Concern::Refused } else { Concern::Ignored };
        for (file, reason) in unused {
            self.remarks.add(concern, &file.path, reason);
        }
        if digests.is_empty() {
            return Ok(());
        }
        self.entries.push(Entry {
            contestant: self.roster.enter(contestant, set.name, &mut self.remarks)?,
            problem: problem_index,
            time,
            late: false,
            id: None,
            language: String::new(),
            entry_point: None,
            file: set.name.to_owned(),
            submission: Arc::new(submission),
            content_digest: Digest::of_value(&digests),
        });
        Ok(())
    }

    /// Where the problem's own judge does so, gives each set the outputs that it lacks and the one
    /// before it has.
    pub(super) fn carry_outputs_over(&mut self) {
        let mut latest: HashMap<_, Arc<Submission>> = HashMap::new();
        for entry in &mut self.entries {
            let task = self.output_problems.get(entry.problem).map(|one| &one.problem.task);
            if !matches!(task, Some(Task::OutputOnly { carries_over: true, .. })) {
                continue;
            }
            let owner = (entry.contestant, entry.problem);
            if let Some(before) = latest.get(&owner) {
                let outputs = &mut Arc::make_mut(&mut entry.submission).outputs;
                for (test, output) in &before.outputs {
                    outputs.entry(test.clone()).or_insert_with(|| output.clone());
                }
            }
            latest.insert(owner, entry.submission.clone());
        }
    }
}

/// Files that were sent together.
pub(super) struct Set<'a> {
    /// Its folder or zip, as the organiser knows it.
    pub name: &'a str,
    /// How many parts of each member's path are the set's own.
    pub depth: usize,
    pub members: &'a [&'a Found],
}

impl SetPlace<'_> {
    /// Its path without the number of a second download, and that number.
    fn turn(&self) -> (String, u32) {
        let path = fold(&self.root.join("/"));
        let (name, copy) = FileName::without_copy(&path);
        (name.to_owned(), copy)
    }
}
