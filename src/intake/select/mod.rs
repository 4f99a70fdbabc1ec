//! From uploads to entries, with a remark for every file that is in none.

pub(super) mod choice;
pub(super) mod naming;
pub(super) mod output_problems;
pub(super) mod output_sets;
pub(super) mod problems;
pub(super) mod programs;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use super::collect::found::{Content, UNKNOWN_LANGUAGE};
use super::entry::Entry;
use super::remark::{Concern, Remark, Remarks};
use super::roster::Roster;
use super::rule::Rule;
use super::upload::{Sent, Upload, UploadKind};
use crate::base::paths::split_path;
use crate::base::text::names::fold;
use crate::cache::Digest;
use crate::grade::{ProgramKind, Submission};
use crate::problem::Source;
use choice::{Choice, Taken, choose};
use naming::problem_named;
use output_sets::OutputSet;
use problems::Problems;

pub(super) const NO_SOURCE: &str = "it is no source file";
pub(super) const MISPLACED_OUTPUT: &str =
    "it is named like an output, and is not in CONTESTANT/PROBLEM/ or CONTESTANT/PROBLEM.zip";

static OUTPUTS: Rule = Rule {
    name: "outputs",
    meaning: "The files that are named like the tests' outputs are one set.",
};

/// Extensions of programs in languages that gavel lacks, unless a manifest adds them.
const FOREIGN_CODE: [&str; 14] = [
    "ipynb", "scala", "swift", "ts", "d", "nim", "zig", "jl", "lua", "pl", "r", "vb", "bas", "jar",
];

pub(super) struct Sorter<'a> {
    problems: &'a Problems<'a>,
    roster: &'a mut Roster,
    remarks: &'a mut Remarks,
    entries: Vec<Entry>,
    /// For each contestant, the problems on which something of theirs is graded or refused.
    tried: HashMap<usize, HashSet<Option<usize>>>,
    leftovers: Vec<Leftover>,
}

/// A file that is no source. Whether it may be a submission depends on what else its sender has.
struct Leftover {
    remark: Remark,
    contestant: usize,
    problem: Option<usize>,
    is_like_code: bool,
    /// It was sent at a time of its own, with nothing that is graded.
    is_alone: bool,
}

/// An upload, and the index of its sender.
#[derive(Clone, Copy)]
struct Owned<'a> {
    upload: &'a Upload<'a>,
    contestant: usize,
}

impl<'a> Sorter<'a> {
    pub(super) fn new(
        problems: &'a Problems<'a>,
        roster: &'a mut Roster,
        remarks: &'a mut Remarks,
    ) -> Self {
        Self {
            problems,
            roster,
            remarks,
            entries: Vec::new(),
            tried: HashMap::new(),
            leftovers: Vec::new(),
        }
    }

    /// The entries of `uploads`, which come in order, as far as their times do not say otherwise.
    pub(super) fn sort(mut self, uploads: &[Upload]) -> Vec<Entry> {
        for upload in uploads {
            self.take(upload);
        }
        for leftover in std::mem::take(&mut self.leftovers) {
            self.settle(leftover);
        }
        self.entries.sort_by_key(|entry| entry.time);
        let mut latest: HashMap<_, Arc<Submission>> = HashMap::new();
        let carries_over =
            |entry: &&mut Entry| self.problems.taking_outputs.carries_over(entry.problem);
        for entry in self.entries.iter_mut().filter(carries_over) {
            let owner = (entry.contestant, entry.problem);
            if let Some(before) = latest.get(&owner) {
                entry.carry_over(before);
            }
            latest.insert(owner, entry.submission.clone());
        }
        self.entries
    }

    fn take(&mut self, upload: &Upload) {
        let place = upload.row.as_ref().unwrap_or(&upload.name);
        if self.roster.is_jury(&upload.sender.id) {
            return self.remarks.add(Concern::Ignored, place, "it is the jury's");
        }
        let file = if let [only] = &upload.files[..] { &only.file.path } else { place };
        let contestant = match self.roster.enter(&upload.sender, file, self.remarks) {
            Ok(contestant) => contestant,
            Err(reason) => {
                let remark = on_whole(upload, upload.fault.clone().unwrap_or(reason));
                return self.remarks.0.push(remark);
            }
        };
        let from = Owned { upload, contestant };
        if let Err(reason) = upload.fault.clone().map_or_else(|| self.take_files(from), Err) {
            let problem = upload.problem.or(upload.likely_problem);
            self.record(from, problem, on_whole(upload, reason));
        }
    }

    /// An error refuses the upload whole.
    fn take_files(&mut self, from: Owned) -> Result<(), String> {
        let entries_before = self.entries.len();
        let mut others = Vec::new();
        let mut sets: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for sent in &from.upload.files {
            match self.set_of(sent, from.upload) {
                Some(problem) => sets.entry(problem).or_default().push(sent),
                None => others.push(sent),
            }
        }
        for (problem, files) in sets {
            // Sources alone are attempts, as they are for any problem.
            if files.iter().any(|it| it.file.is_output())
                || !files.iter().any(|it| it.file.is_source())
            {
                self.take_set(from, problem, &files);
            } else {
                others.extend(files);
            }
        }
        let choice = choose(from.upload, others, self.problems)?;
        self.pass_on_comments(from, &choice);
        let is_listed = from.upload.kind == UploadKind::OneSubmission;
        if is_listed && choice.taken.is_empty() && !choice.others.is_empty() {
            return Err(match &choice.others[..] {
                [one] => one.file.bytes().err().unwrap_or_else(|| UNKNOWN_LANGUAGE.into()),
                _ => "it holds no source in a known language".into(),
            });
        }
        for Taken { problem, main, source, rule } in choice.taken {
            if self.problems.taking_outputs.takes_only_outputs(problem) {
                let name = self.problems.name(problem);
                let reason = format!(
                    "{name} takes output files, in CONTESTANT/{name}/ or CONTESTANT/{name}.zip"
                );
                self.remark(from, Concern::Refused, main, Some(problem), reason);
                continue;
            }
            let is_in_folder = split_path(&from.upload.name).is_some_and(|named| {
                named.last().is_some_and(|last| fold(last) != fold(main.file.name()))
            });
            let file = if is_listed && is_in_folder { &from.upload.name } else { &main.file.path };
            let digest = digest_of(&source);
            self.enter(from, problem, Submission::source(file, source), digest, rule);
        }
        let is_alone = self.entries.len() == entries_before && from.upload.time.is_some();
        for sent in choice.others {
            self.leave(from, sent, is_alone);
        }
        Ok(())
    }

    /// The problem that takes outputs, and whose set `sent` would be in.
    fn set_of(&self, sent: &Sent, upload: &Upload) -> Option<usize> {
        let taking = &self.problems.taking_outputs;
        if matches!(upload.kind, UploadKind::ContestantFolder | UploadKind::ProblemFolder)
            || taking.is_empty()
        {
            return None;
        }
        let by_test = || taking.only_one_for(&sent.name().original());
        let problem = problem_named(sent, upload, self.problems).or_else(by_test);
        problem.or(upload.likely_problem).filter(|&problem| taking.get(problem).is_some())
    }

    fn take_set(&mut self, from: Owned, problem: usize, files: &[&Sent]) {
        let taker =
            self.problems.taking_outputs.get(problem).expect("the set's problem takes outputs");
        let OutputSet { outputs, mut digests, code, unused } = OutputSet::of(files, taker);
        for (concern, sent, reason) in unused {
            self.remark(from, concern, sent, Some(problem), reason);
        }
        let mut submission = Submission::outputs(&from.upload.name, outputs);
        match choose(from.upload, code.clone(), self.problems) {
            Ok(mut choice) if choice.taken.len() <= 1 => {
                self.pass_on_comments(from, &choice);
                if let Some(Taken { source, .. }) = choice.taken.pop() {
                    digests.push(digest_of(&source));
                    submission.kind = Some(ProgramKind::Source(source));
                }
                for sent in choice.others {
                    self.leave(from, sent, false);
                }
            }
            _ => {
                let reason =
                    "several sources lie beside these outputs; send each as an attempt of its own";
                for sent in code {
                    self.remark(from, Concern::Refused, sent, Some(problem), reason.into());
                }
            }
        }
        if !digests.is_empty() {
            self.enter(from, problem, submission, Digest::of_value(&digests), &OUTPUTS);
        }
    }

    fn enter(
        &mut self,
        from: Owned,
        problem: usize,
        submission: Submission,
        content_digest: Digest,
        rule: &'static Rule,
    ) {
        let Owned { upload, contestant } = from;
        let table = self.problems.languages(problem);
        let language = submission.as_source().and_then(|source| table.of_source(source).ok()?);
        self.tried.entry(contestant).or_default().insert(Some(problem));
        self.entries.push(Entry {
            contestant,
            problem,
            time: upload.time,
            late: upload.late,
            id: upload.id.clone(),
            language: language.map(|language| language.name.clone()).unwrap_or_default(),
            entry_point: upload.entry_point.clone(),
            sent_as: upload.sent_as.clone(),
            file: submission.name.clone(),
            submission: Arc::new(submission),
            content_digest,
            rules: [&upload.rules[..], &[rule]].concat(),
        });
    }

    /// Notes a file that is in no submission.
    fn leave(&mut self, from: Owned, sent: &Sent, is_alone: bool) {
        let Owned { upload, contestant } = from;
        let name = &sent.parts[sent.parts.len() - 1];
        let mut pieces = name.split('.');
        let stem = pieces.next().unwrap_or_default();
        let is_like_code = pieces.any(|extension| {
            self.problems.language_of(&format!("a.{extension}")).is_some()
                || FOREIGN_CODE.contains(&&*extension.to_lowercase())
        });
        let in_folder =
            sent.folders().iter().find_map(|folder| self.problems.names.of_folder(folder));
        let named = upload.problem.or(in_folder).or_else(|| self.problems.names.find(stem));
        let reason = match &sent.file.content {
            Content::Refused(reason) => {
                let problem = problem_named(sent, upload, self.problems).or(upload.likely_problem);
                return self.remark(from, Concern::Refused, sent, problem, reason.clone());
            }
            Content::Output(..)
                if named.is_none() && upload.kind == UploadKind::ContestantFolder =>
            {
                return self.remark(from, Concern::Refused, sent, None, MISPLACED_OUTPUT.into());
            }
            Content::Source(_) => {
                let reason = "it is in another language than the submission".into();
                return self.remark(from, Concern::Ignored, sent, named, reason);
            }
            Content::Header(_) => "no source includes it",
            _ => NO_SOURCE,
        };
        let remark = Remark::new(Concern::Ignored, &sent.file.path, reason);
        self.leftovers.push(Leftover {
            remark,
            contestant,
            problem: named,
            is_like_code,
            is_alone,
        });
    }

    /// What only might be a program is no loss beside a real one: `sum.exe` beside `sum.cpp`.
    fn settle(&mut self, leftover: Leftover) {
        let Leftover { mut remark, contestant, problem, is_like_code, is_alone } = leftover;
        let tried = self.tried.get(&contestant);
        let lacks = |problem: usize| tried.is_none_or(|tried| !tried.contains(&Some(problem)));
        let may_be_submission = match problem {
            Some(problem) => lacks(problem),
            None => tried.is_none() || is_like_code && (0..self.problems.count()).any(lacks),
        };
        if may_be_submission || is_like_code && is_alone {
            remark.concern = Concern::Refused;
            if remark.reason == NO_SOURCE {
                remark.reason = UNKNOWN_LANGUAGE.into();
            }
            self.attribute(&mut remark, contestant, problem.or(self.problems.only()));
        }
        self.remarks.0.push(remark);
    }

    fn pass_on_comments(&mut self, from: Owned, choice: &Choice) {
        for comment in &choice.comments {
            self.remark(
                from,
                comment.concern,
                comment.main,
                comment.problem,
                comment.reason.clone(),
            );
        }
    }

    fn remark(
        &mut self,
        from: Owned,
        concern: Concern,
        sent: &Sent,
        problem: Option<usize>,
        reason: String,
    ) {
        let is_whole_row = from.upload.row.is_some() && from.upload.files.len() == 1;
        let remark = match concern {
            Concern::Refused if is_whole_row => on_whole(from.upload, reason),
            _ => Remark::new(concern, &sent.file.path, reason),
        };
        self.record(from, problem, remark);
    }

    fn record(&mut self, from: Owned, problem: Option<usize>, mut remark: Remark) {
        if remark.concern == Concern::Refused {
            self.tried.entry(from.contestant).or_default().insert(problem);
            self.attribute(&mut remark, from.contestant, problem);
        }
        self.remarks.0.push(remark);
    }

    fn attribute(&self, remark: &mut Remark, contestant: usize, problem: Option<usize>) {
        remark.contestant = Some(self.roster.id(contestant).to_owned());
        remark.problem = problem.map(|problem| self.problems.name(problem).to_owned());
    }
}

/// The refusal of all of `upload`.
fn on_whole(upload: &Upload, reason: String) -> Remark {
    match (&upload.row, &upload.files[..]) {
        (Some(row), _) if upload.name.is_empty() => Remark::new(Concern::Refused, row, reason),
        (Some(row), _) => Remark::new(Concern::Refused, row, format!("{}: {reason}", upload.name)),
        (None, [only]) => Remark::new(Concern::Refused, &only.file.path, reason),
        (None, _) => Remark::new(Concern::Refused, &upload.name, reason),
    }
}

fn digest_of(source: &Source) -> Digest {
    match &source.files[..] {
        [only] => Digest::of(&only.blob.read().unwrap_or_default()),
        files => Digest::of_value(&files),
    }
}
