//! Which of the programs in an upload are submissions, and to which problems.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::problems::Problems;
use super::programs::{Program, Standing, Unit, programs};
use crate::base::paths::shared_start;
use crate::base::text::names::{FileName, words};
use crate::base::text::natural_order;
use crate::intake::collect::found::Content;
use crate::intake::remark::Concern;
use crate::intake::upload::{Holds, Sent, Upload};
use crate::problem::{Blob, MIB, Size, Source, SourceFile};
use crate::source::Syntax;
use crate::toolchain::Language;

/// Of all the programs of one upload. A header counts once for each that includes it.
const MOST_BYTES: u64 = 64 * MIB;
pub(crate) const MAIN_STEMS: [&str; 4] = ["main", "__main__", "solution", "program"];

#[derive(Default)]
pub(crate) struct Choice<'a> {
    /// Those to one problem come in the order in which they were made.
    pub taken: Vec<Taken<'a>>,
    pub comments: Vec<Comment<'a>>,
    /// The files that are in no program.
    pub others: Vec<&'a Sent<'a>>,
}

pub(crate) struct Taken<'a> {
    pub problem: usize,
    pub main: &'a Sent<'a>,
    pub source: Source,
}

/// What is to be said of a program.
pub(crate) struct Comment<'a> {
    pub concern: Concern,
    pub main: &'a Sent<'a>,
    pub problem: Option<usize>,
    pub reason: String,
}

/// How strongly a program's name says that it is the submission, the strongest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Naming {
    EntryPoint,
    AfterProblem,
    Main,
    MentionsProblem,
    Other,
    Tester,
}

struct Candidate<'a> {
    program: Program,
    main: &'a Sent<'a>,
    naming: Naming,
}

struct Chooser<'a> {
    upload: &'a Upload<'a>,
    problems: &'a Problems<'a>,
    /// The sources and headers, sorted by their paths.
    code: Vec<&'a Sent<'a>>,
    choice: Choice<'a>,
    bytes: u64,
}

/// `files` are those of `upload` that are still to be placed. An error refuses them all.
pub(crate) fn choose<'a>(
    upload: &'a Upload<'a>,
    files: Vec<&'a Sent<'a>>,
    problems: &'a Problems<'a>,
) -> Result<Choice<'a>, String> {
    let language = upload.problem.zip(upload.language.as_deref());
    let language = language.and_then(|(problem, name)| problems.language_called(problem, name));
    let (mut code, others) = code_among(files, language, problems);
    code.sort_by(|a, b| a.parts.cmp(&b.parts));
    let choice = Choice { others, ..Choice::default() };
    let mut chooser = Chooser { upload, problems, code, choice, bytes: 0 };

    let units = chooser.code.iter().map(|sent| chooser.unit(sent, language));
    let units = units.collect::<Result<Vec<_>, _>>()?;
    let programs = programs(&units, upload.holds == Holds::OneSubmission)?;
    let mut is_used = vec![false; units.len()];
    let mut by_problem: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for program in programs {
        for &member in &program.members {
            is_used[member] = true;
        }
        let problem = chooser.problem_of(&program);
        let standing = units[program.members[0]].standing;
        by_problem.entry(problem).or_default().push(chooser.candidate(program, standing, problem));
    }
    let unused = chooser.code.iter().zip(is_used).filter(|(_, is_used)| !is_used);
    chooser.choice.others.extend(unused.map(|(sent, _)| *sent));

    let strays = by_problem.remove(&None).unwrap_or_default();
    for (problem, candidates) in by_problem {
        chooser.choose_for(problem.expect("those without one are taken out"), candidates)?;
    }
    for stray in strays {
        chooser.pass_over(&stray, None, unnamed(upload.holds, problems));
    }
    for taken in &mut chooser.choice.taken {
        let own = problems.languages(taken.problem).of_file(&taken.source.files[0].name);
        let other = language.filter(|it| own.is_none_or(|own| own.name != it.name));
        taken.source.language = other.map(|language| language.name.clone());
    }
    Ok(chooser.choice)
}

/// The sources and headers, and the rest. A `language` that is given makes a lone file a source,
/// and leaves out those in another.
fn code_among<'a>(
    files: Vec<&'a Sent<'a>>,
    language: Option<&Language>,
    problems: &Problems,
) -> (Vec<&'a Sent<'a>>, Vec<&'a Sent<'a>>) {
    let syntax =
        |sent: &Sent| problems.language_of(sent.file.name()).map(|it| Syntax::of(&it.name));
    let wanted = language.map(|language| Syntax::of(&language.name));
    let wanted = wanted.filter(|_| files.iter().any(|sent| syntax(sent) == wanted));
    let is_lone = files.len() == 1 && language.is_some();
    files.into_iter().partition(|sent| match sent.file.content {
        Content::Source(_) => wanted.is_none() || syntax(sent) == wanted,
        Content::Header(_) => true,
        Content::Unknown(_) => is_lone,
        _ => false,
    })
}

/// Why a file is not graded whose name says nothing of its problem.
pub(crate) fn unnamed(holds: Holds, problems: &Problems) -> String {
    let list = problems.list();
    if holds == Holds::OwnFolder {
        format!(
            "it is not named CONTESTANT/PROBLEM.ext, CONTESTANT/PROBLEM/*.ext or CONTESTANT_PROBLEM.ext (problems: {list})"
        )
    } else {
        format!("its name does not say which problem it is for ({list}); rename it")
    }
}

/// The problem that the path of `sent` names, if `upload` has none.
pub(crate) fn problem_named(sent: &Sent, upload: &Upload, problems: &Problems) -> Option<usize> {
    upload
        .problem
        .or_else(|| problems.names.of_file(sent.folders(), sent.name().stem, &upload.sender.id))
}

/// Whether `entry_point` names the file: by its path, as a module, or as a class of the JVM.
fn is_entry_point(sent: &Sent, entry_point: &str) -> bool {
    let name = sent.name();
    let last = entry_point.rsplit(['.', '/']).next().unwrap_or_default();
    format!("/{}", sent.parts.join("/")).ends_with(&format!("/{entry_point}"))
        || name.stem == last
        || last.strip_suffix("Kt").is_some_and(|stem| stem.eq_ignore_ascii_case(name.stem))
}

fn is_tester(sent: &Sent) -> bool {
    let stem = sent.name().stem;
    let is_test = |word: &String| ["test", "tests"].contains(&&*word.to_lowercase());
    ["grader", "stub", "module-info"].contains(&stem)
        || stem.ends_with("Test")
        || words(stem).iter().any(is_test)
        || sent.folders().iter().any(is_test)
}

impl<'a> Chooser<'a> {
    fn unit(&self, sent: &'a Sent<'a>, given: Option<&Language>) -> Result<Unit<'a>, String> {
        let is_header = matches!(sent.file.content, Content::Header(_));
        let language = self.problems.language_of(sent.file.name()).or(given).filter(|_| !is_header);
        Ok(Unit {
            parts: &sent.parts,
            bytes: sent.file.bytes()?,
            syntax: language.map_or(Syntax::C, |language| Syntax::of(&language.name)),
            is_header,
            standing: self.standing(sent),
        })
    }

    fn standing(&self, sent: &Sent) -> Standing {
        let Self { upload, problems, .. } = *self;
        let stem = sent.name().stem;
        let named = problems.names.named_by(stem, &upload.sender.id);
        let has_grader = |problem| problems.has_grader(problem);
        match named.filter(|&named| upload.problem.is_none_or(|problem| problem == named)) {
            _ if self.is_entry_point(sent) => Standing::Entry,
            Some(problem) if has_grader(problem) => Standing::Entry,
            Some(_) => Standing::NamedAfterProblem,
            None if is_tester(sent) => Standing::Tester,
            // The jury's grader has the real `main`.
            None if stem == "main"
                && upload.problem.or(upload.likely_problem).is_some_and(has_grader) =>
            {
                Standing::Tester
            }
            None if MAIN_STEMS.contains(&&*stem.to_lowercase()) => Standing::NamedMain,
            None => Standing::Plain,
        }
    }

    fn is_entry_point(&self, sent: &Sent) -> bool {
        self.upload.entry_point.as_ref().is_some_and(|name| is_entry_point(sent, name))
    }

    /// `Main.java` is for `sum` if it uses `Sum.java`.
    fn problem_of(&self, program: &Program) -> Option<usize> {
        let by_member = || {
            let stems = program.members.iter().map(|&member| self.code[member].name().stem);
            let mut named = stems.filter_map(|stem| self.problems.names.find(stem));
            named.next().filter(|&first| named.all(|other| other == first))
        };
        let main = self.code[program.members[0]];
        problem_named(main, self.upload, self.problems)
            .or_else(by_member)
            .or(self.upload.likely_problem)
    }

    fn candidate(
        &self,
        program: Program,
        standing: Standing,
        problem: Option<usize>,
    ) -> Candidate<'a> {
        let main = self.code[program.members[0]];
        let naming = match standing {
            Standing::Entry if self.is_entry_point(main) => Naming::EntryPoint,
            Standing::Entry | Standing::NamedAfterProblem => Naming::AfterProblem,
            Standing::NamedMain => Naming::Main,
            Standing::Tester => Naming::Tester,
            Standing::Plain if self.problems.names.mentioned_in(main.name().stem) == problem => {
                Naming::MentionsProblem
            }
            Standing::Plain => Naming::Other,
        };
        Candidate { program, main, naming }
    }

    fn choose_for(
        &mut self,
        problem: usize,
        mut candidates: Vec<Candidate<'a>>,
    ) -> Result<(), String> {
        let taken = match self.upload.holds {
            Holds::Series => {
                candidates.sort_by(|a, b| in_series_order(a.main, b.main));
                self.series(problem, candidates)?
            }
            holds => {
                candidates.sort_by(|a, b| {
                    let by_path = || natural_order(&a.main.file.path, &b.main.file.path);
                    a.main.copy().cmp(&b.main.copy()).then_with(by_path)
                });
                if holds == Holds::Attempts { candidates } else { self.best(problem, candidates)? }
            }
        };
        for candidate in taken {
            let source = self.source(&candidate.program)?;
            self.choice.taken.push(Taken { problem, main: candidate.main, source });
        }
        Ok(())
    }

    /// Those with the most telling name.
    fn best(
        &mut self,
        problem: usize,
        candidates: Vec<Candidate<'a>>,
    ) -> Result<Vec<Candidate<'a>>, String> {
        let rank = |one: &Candidate| (one.naming, one.program.lacks_main, one.main.parts.len());
        let best = candidates.iter().map(rank).min();
        let (taken, rest): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(|it| Some(rank(it)) == best);
        let first = taken[0].main;
        let is_another = |other: &&Candidate| match other.naming {
            _ if self.upload.holds == Holds::OneSubmission => true,
            Naming::AfterProblem => other.main.folders() != first.folders(),
            _ => {
                other.main.name().stem != first.name().stem
                    || other.main.folders() != first.folders()
            }
        };
        if let Some(other) = taken[1..].iter().find(is_another) {
            let both = format!("{} and {}", first.parts.join("/"), other.main.parts.join("/"));
            if self.upload.holds == Holds::OneSubmission {
                return Err(format!("the program could start in {both}; give an entry point"));
            }
            let reason = format!(
                "{both} are programs of their own, and count as attempts; if one is the submission, name it {}.{}",
                self.problems.name(problem),
                first.name().extension
            );
            self.comment(Concern::Noteworthy, first, Some(problem), reason);
        }
        for other in rest {
            let reason = match self.upload.holds {
                Holds::OwnFolder
                    if other.naming == Naming::Other && taken[0].naming == Naming::AfterProblem =>
                {
                    unnamed(Holds::OwnFolder, self.problems)
                }
                _ => format!(
                    "{} is taken as the submission, and does not use it; to grade it instead, remove that",
                    first.parts.join("/")
                ),
            };
            self.pass_over(&other, Some(problem), reason);
        }
        Ok(taken)
    }

    /// The attempts in `CONTESTANT/PROBLEM/`. Each folder or archive in there is one.
    fn series(
        &mut self,
        problem: usize,
        candidates: Vec<Candidate<'a>>,
    ) -> Result<Vec<Candidate<'a>>, String> {
        let is_the_one =
            |one: &Candidate| one.naming == Naming::AfterProblem && one.main.parts.len() == 1;
        if let Some(the_one) = candidates.iter().find(|one| is_the_one(one)) {
            let reason = format!(
                "it is not graded, since {} is named after the problem; to take each file as an \
                 attempt, give --layout '{{contestant}}/{{problem}}/*'",
                the_one.main.parts[0]
            );
            let (taken, rest): (Vec<_>, Vec<_>) = candidates.into_iter().partition(is_the_one);
            for other in rest {
                self.comment(Concern::Noteworthy, other.main, Some(problem), reason.clone());
            }
            return Ok(taken);
        }
        let several = candidates.len() > 1;
        let some_have_main = candidates.iter().any(|one| !one.program.lacks_main);
        let mut taken = Vec::new();
        let mut candidates = candidates.into_iter().peekable();
        while let Some(first) = candidates.next() {
            let main = first.main;
            if main.parts.len() > 1 {
                let mut together = vec![first];
                while let Some(next) = candidates.next_if(|it| it.main.parts[0] == main.parts[0]) {
                    together.push(next);
                }
                taken.extend(self.best(problem, together)?);
                continue;
            }
            let uses_a_source =
                first.program.members[1..].iter().any(|&it| self.code[it].file.is_source());
            if first.naming == Naming::Tester && uses_a_source {
                self.pass_over(&first, Some(problem), String::new());
                continue;
            }
            if several
                && (first.naming == Naming::Main || first.program.lacks_main && some_have_main)
            {
                let reason = "it counts as an attempt of its own, as do the sources beside it, since \
                              none uses it; if they are one submission, list their folder in submissions.csv";
                self.comment(Concern::Noteworthy, main, Some(problem), reason.into());
            }
            taken.push(first);
        }
        Ok(taken)
    }

    /// What cannot be a submission by itself is no loss beside one.
    fn pass_over(&mut self, other: &Candidate<'a>, problem: Option<usize>, reason: String) {
        let has_submission = problem.is_some() || !self.choice.taken.is_empty();
        let has_grader = problem.is_none_or(|it| self.problems.has_grader(it));
        let (concern, reason) = match other.naming {
            Naming::Tester if has_submission => {
                (Concern::Ignored, "it is named like a test".into())
            }
            _ if self.upload.entry_point.is_some() => {
                (Concern::Ignored, "the program does not use it".into())
            }
            _ if self.upload.holds == Holds::OneSubmission => (Concern::Noteworthy, reason),
            _ if other.program.lacks_main && !has_grader && self.upload.holds == Holds::Work => {
                (Concern::Noteworthy, reason)
            }
            _ => (Concern::Refused, reason),
        };
        self.comment(concern, other.main, problem, reason);
    }

    fn comment(
        &mut self,
        concern: Concern,
        main: &'a Sent<'a>,
        problem: Option<usize>,
        reason: String,
    ) {
        self.choice.comments.push(Comment { concern, main, problem, reason });
    }

    /// The files of `program`, under the names that their sender gave them.
    fn source(&mut self, program: &Program) -> Result<Source, String> {
        let members = || program.members.iter().map(|&member| self.code[member]);
        let top = shared_start(members().map(Sent::folders)).len();
        // A lone file may have been stored under the extension of the language that its sender chose.
        let name = |sent: &Sent| match program.members.len() {
            1 => format!("{}.{}", sent.name().stem, FileName::of(sent.file.name()).extension),
            _ => [&sent.folders()[top..], &[sent.name().original()]].concat().join("/"),
        };
        let aliases =
            program.aliases.iter().map(|(name, header)| (name.clone(), self.code[*header]));
        let mut files = Vec::new();
        for (name, sent) in members().map(|sent| (name(sent), sent)).chain(aliases) {
            let bytes = sent.file.bytes()?;
            self.bytes += bytes.len() as u64;
            if self.bytes > MOST_BYTES {
                return Err(format!(
                    "its programs pass the limit of {} together",
                    Size(MOST_BYTES)
                ));
            }
            files.push(SourceFile { name, blob: Blob::Bytes(bytes.to_vec().into()) });
        }
        Ok(Source { entry_point: self.upload.entry_point.clone(), ..Source::of(files) })
    }
}

/// By name, and a second download after the first.
fn in_series_order(a: &Sent, b: &Sent) -> Ordering {
    let turn = |sent: &Sent| match sent.folders().first() {
        Some(folder) => {
            let (name, copy) = FileName::without_copy(folder);
            (name.to_owned(), copy)
        }
        None => (sent.name().original(), sent.name().copy),
    };
    let (a_name, a_copy) = turn(a);
    let (b_name, b_copy) = turn(b);
    natural_order(a_name, b_name)
        .then(a_copy.cmp(&b_copy))
        .then_with(|| natural_order(&a.file.path, &b.file.path))
}
