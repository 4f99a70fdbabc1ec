//! Which of the programs in an upload are submissions, and to which problems.

use std::cmp::Ordering;
use std::collections::BTreeMap;

use super::naming::{NameRule, NamedFile, Naming, problem_named};
use super::problems::Problems;
use super::programs::{Program, Unit, programs};
use crate::base::paths::shared_start;
use crate::base::text::names::FileName;
use crate::base::text::natural_order;
use crate::intake::collect::found::Content;
use crate::intake::remark::Concern;
use crate::intake::rule::Rule;
use crate::intake::upload::{Sent, Upload, UploadKind};
use crate::problem::{Blob, MIB, Size, Source, SourceFile};
use crate::source::{Syntax, doubt_about_entry_point};
use crate::toolchain::Language;

/// The programs of one upload may have this size together. A header counts once for each that includes it.
const MOST_BYTES: u64 = 64 * MIB;

/// Gets a problem and its candidates, and gives those that are submissions.
type Take =
    for<'a> fn(&mut Chooser<'a>, usize, Vec<Candidate<'a>>) -> Result<Vec<Candidate<'a>>, String>;

/// One way to tell which of several programs for one problem are submissions.
struct ChoiceRule {
    fits: fn(UploadKind, &[Candidate]) -> bool,
    take: Take,
    /// Without one, the rule that is reported is that of the program's name.
    rule: Option<Rule>,
}

static RULES: [ChoiceRule; 5] = [
    ChoiceRule {
        rule: Some(Rule {
            name: "only-program",
            meaning: "It is the only program for its problem there.",
        }),
        fits: |_, candidates| candidates.len() == 1,
        take: |_, _, only| Ok(only),
    },
    ChoiceRule {
        rule: Some(Rule {
            name: "each-an-attempt",
            meaning: "In this layout, each program is an attempt.",
        }),
        fits: |kind, _| kind == UploadKind::Attempts,
        take: |_, _, all| Ok(all),
    },
    ChoiceRule {
        rule: None,
        fits: |kind, candidates| {
            kind == UploadKind::ProblemFolder && candidates.iter().any(Candidate::is_the_one)
        },
        take: |chooser, problem, candidates| Ok(chooser.named_after_problem(problem, candidates)),
    },
    ChoiceRule {
        rule: Some(Rule {
            name: "series",
            meaning: "No program in the problem's folder is named after it, so they are attempts, in the order of their names.",
        }),
        fits: |kind, _| kind == UploadKind::ProblemFolder,
        take: |chooser, problem, candidates| chooser.series(problem, candidates),
    },
    ChoiceRule {
        rule: None,
        fits: |_, _| true,
        take: |chooser, problem, candidates| chooser.best_named(problem, candidates),
    },
];

#[derive(Default)]
pub(crate) struct Choice<'a> {
    /// The submissions to one problem come in the order in which they were made.
    pub taken: Vec<Taken<'a>>,
    pub comments: Vec<Comment<'a>>,
    /// The files that are in no program.
    pub others: Vec<&'a Sent<'a>>,
}

pub(crate) struct Taken<'a> {
    pub problem: usize,
    pub main: &'a Sent<'a>,
    pub source: Source,
    /// The rule by which it was taken.
    pub rule: &'static Rule,
}

/// What is to be said of a program.
pub(crate) struct Comment<'a> {
    pub concern: Concern,
    pub main: &'a Sent<'a>,
    pub problem: Option<usize>,
    pub reason: String,
}

/// A program that may be a submission.
struct Candidate<'a> {
    program: Program,
    main: &'a Sent<'a>,
    naming: Naming,
    /// The rule that gave it that naming.
    name_rule: &'static Rule,
}

impl Candidate<'_> {
    /// Whether it is `CONTESTANT/PROBLEM/PROBLEM.ext`.
    fn is_the_one(&self) -> bool {
        self.naming == Naming::AfterProblem && self.main.parts.len() == 1
    }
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
    let programs = programs(&units, upload.kind == UploadKind::OneSubmission)?;
    let mut is_used = vec![false; units.len()];
    let mut by_problem: BTreeMap<_, Vec<_>> = BTreeMap::new();
    for program in programs {
        for &member in &program.members {
            is_used[member] = true;
        }
        let problem = chooser.problem_of(&program);
        by_problem.entry(problem).or_default().push(chooser.candidate(program));
    }
    let unused = chooser.code.iter().zip(is_used).filter(|(_, is_used)| !is_used);
    chooser.choice.others.extend(unused.map(|(sent, _)| *sent));

    let strays = by_problem.remove(&None).unwrap_or_default();
    for (problem, candidates) in by_problem {
        chooser.choose_for(problem.expect("those without one are taken out"), candidates)?;
    }
    for stray in strays {
        chooser.pass_over(&stray, None, unnamed(upload.kind, problems));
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
pub(crate) fn unnamed(kind: UploadKind, problems: &Problems) -> String {
    let list = problems.list();
    if kind == UploadKind::ContestantFolder {
        format!(
            "it is not named CONTESTANT/PROBLEM.ext, CONTESTANT/PROBLEM/*.ext or CONTESTANT_PROBLEM.ext (problems: {list})"
        )
    } else {
        format!("its name does not say which problem it is for ({list}); rename it")
    }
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
            naming: self.named(sent).rule().naming,
            is_called_by_grader: self.named(sent).is_called_by_grader(),
        })
    }

    fn named(&self, sent: &'a Sent<'a>) -> NamedFile<'a> {
        NamedFile { sent, upload: self.upload, problems: self.problems }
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

    fn candidate(&self, program: Program) -> Candidate<'a> {
        let main = self.code[program.members[0]];
        let NameRule { rule, naming, .. } = self.named(main).rule();
        Candidate { program, main, naming: *naming, name_rule: rule }
    }

    fn choose_for(
        &mut self,
        problem: usize,
        mut candidates: Vec<Candidate<'a>>,
    ) -> Result<(), String> {
        let kind = self.upload.kind;
        let order =
            if kind == UploadKind::ProblemFolder { in_series_order } else { in_download_order };
        candidates.sort_by(|a, b| order(a.main, b.main));
        let choice = RULES
            .iter()
            .find(|it| (it.fits)(kind, &candidates))
            .expect("the last rule always fits");
        for candidate in (choice.take)(self, problem, candidates)? {
            let source = self.source(&candidate.program)?;
            if let Some(doubt) = doubt_about_entry_point(&source) {
                self.comment(Concern::Noteworthy, candidate.main, Some(problem), doubt);
            }
            let rule = choice.rule.as_ref().unwrap_or(candidate.name_rule);
            self.choice.taken.push(Taken { problem, main: candidate.main, source, rule });
        }
        Ok(())
    }

    /// Takes the programs with the most telling name.
    fn best_named(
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
            _ if self.upload.kind == UploadKind::OneSubmission => true,
            Naming::AfterProblem => other.main.folders() != first.folders(),
            _ => {
                other.main.name().stem != first.name().stem
                    || other.main.folders() != first.folders()
            }
        };
        if let Some(other) = taken[1..].iter().find(is_another) {
            let both = format!("{} and {}", first.parts.join("/"), other.main.parts.join("/"));
            if self.upload.kind == UploadKind::OneSubmission {
                return Err(match &self.upload.entry_point {
                    Some(name) => {
                        format!("the program could start in {both}, and `{name}` names neither")
                    }
                    None => format!("the program could start in {both}; give an entry point"),
                });
            }
            let reason = format!(
                "{both} are programs of their own, and count as attempts; if one is the submission, name it {}.{}",
                self.problems.name(problem),
                first.name().extension
            );
            self.comment(Concern::Noteworthy, first, Some(problem), reason);
        }
        for other in rest {
            let reason = match self.upload.kind {
                UploadKind::ContestantFolder
                    if other.naming == Naming::Other && taken[0].naming == Naming::AfterProblem =>
                {
                    unnamed(UploadKind::ContestantFolder, self.problems)
                }
                _ => format!(
                    "{} is taken as the submission, and does not use this file; to grade this one, remove the other or name an entry point",
                    first.parts.join("/")
                ),
            };
            self.pass_over(&other, Some(problem), reason);
        }
        Ok(taken)
    }

    /// Takes `CONTESTANT/PROBLEM/PROBLEM.ext`, and names the programs beside it.
    fn named_after_problem(
        &mut self,
        problem: usize,
        candidates: Vec<Candidate<'a>>,
    ) -> Vec<Candidate<'a>> {
        let (taken, rest): (Vec<_>, Vec<_>) =
            candidates.into_iter().partition(Candidate::is_the_one);
        let reason = format!(
            "it is not graded, since {} is named after the problem; to take each file as an \
             attempt, give --layout '{{contestant}}/{{problem}}/*'",
            taken[0].main.parts[0]
        );
        for other in rest {
            self.comment(Concern::Noteworthy, other.main, Some(problem), reason.clone());
        }
        taken
    }

    /// Takes the attempts in `CONTESTANT/PROBLEM/`. Each folder or archive in there is one.
    fn series(
        &mut self,
        problem: usize,
        candidates: Vec<Candidate<'a>>,
    ) -> Result<Vec<Candidate<'a>>, String> {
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
                taken.extend(self.best_named(problem, together)?);
                continue;
            }
            let uses_a_source =
                first.program.members[1..].iter().any(|&it| self.code[it].file.is_source());
            if first.naming == Naming::Tester && uses_a_source {
                self.pass_over(&first, Some(problem), String::new());
                continue;
            }
            if first.naming == Naming::Main || first.program.lacks_main && some_have_main {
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
            _ if self.upload.kind == UploadKind::OneSubmission => (Concern::Noteworthy, reason),
            _ if other.program.lacks_main
                && !has_grader
                && self.upload.kind == UploadKind::HandedIn =>
            {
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
        let name = |sent: &Sent| match program.members.len() {
            1 => sent.name().with_extension_of(sent.file.name()),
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

/// Orders by path, with all second downloads after the first ones.
fn in_download_order(a: &Sent, b: &Sent) -> Ordering {
    a.copy().cmp(&b.copy()).then_with(|| natural_order(&a.file.path, &b.file.path))
}

/// Orders by name, with a second download just after its first.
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
