//! Submissions that are sets of output files.

use std::collections::BTreeMap;

use super::output_problems::OutputProblem;
use crate::cache::Digest;
use crate::intake::collect::found::Content;
use crate::intake::remark::Concern;
use crate::intake::upload::Sent;
use crate::problem::OutputFile;

pub(crate) struct OutputSet<'a> {
    /// The outputs go by the names of their tests.
    pub outputs: BTreeMap<String, OutputFile>,
    pub digests: Vec<Digest>,
    /// The sources and headers beside them, where the problem takes a program too.
    pub code: Vec<&'a Sent<'a>>,
    /// Every other file, and what is to be said of it.
    pub unused: Vec<(Concern, &'a Sent<'a>, String)>,
}

impl<'a> OutputSet<'a> {
    pub(crate) fn of(files: &[&'a Sent<'a>], taker: &OutputProblem) -> Self {
        let OutputProblem { problem, names, .. } = taker;
        let mut set = Self {
            outputs: BTreeMap::new(),
            digests: Vec::new(),
            code: Vec::new(),
            unused: Vec::new(),
        };
        let mut candidates = Vec::new();
        let mut left_over = Vec::new();
        for &sent in files {
            match &sent.file.content {
                Content::Output(digest, output) => candidates.push((sent, digest, output)),
                Content::Source(_) | Content::Header(_) if problem.task.is_output_only() => {
                    set.unused.push((Concern::Ignored, sent, "only outputs count".into()));
                }
                Content::Source(_) | Content::Header(_) => set.code.push(sent),
                Content::Refused(reason) => {
                    set.unused.push((Concern::Refused, sent, reason.clone()))
                }
                _ => left_over.push((sent, names.fits_nothing())),
            }
        }
        let paths: Vec<_> = candidates.iter().map(|(sent, ..)| sent.parts.join("/")).collect();
        let assigned = names.assign(&paths);
        for (test, file) in assigned.chosen {
            let (_, digest, output) = candidates[file];
            set.digests.push(*digest);
            set.outputs.insert(test, output.clone());
        }
        left_over.extend(assigned.unused.into_iter().map(|(file, why)| (candidates[file].0, why)));

        // While a test lacks its file, any that is left over may have been meant for it.
        let wanted = problem.tests.iter().filter(|test| problem.takes_output_for(test)).count();
        let concern = if set.outputs.len() < wanted { Concern::Refused } else { Concern::Ignored };
        set.unused.extend(left_over.into_iter().map(|(sent, reason)| (concern, sent, reason)));
        set
    }
}
