//! A right solution, and the programs of its mutants.

use std::sync::{Arc, LazyLock};
use std::time::Duration;

use regex_lite::Regex;

use super::mutation::{Mutation, Syntax, VARIABLE, with_switches};
use crate::base::error::Result;
use crate::base::text;
use crate::cache::Digest;
use crate::check::Trial;
use crate::grade::ProgramKind;
use crate::problem::{Problem, Source, SourceFile, Test};
use crate::search::{Examiner, LazyProgram};
use crate::toolchain::{Failure, Languages, Program};

/// A mutant that takes this many times as long as its solution, and this much more, is given up.
const TIME_FACTOR: u32 = 4;
const TIME_ADDED: Duration = Duration::from_millis(60);

/// How often the source with switches is compiled, each time without those that drew an error.
const MOST_COMPILES: usize = 4;

/// How many places a mutant that needs a build of its own moves back.
const BUILT_LATER_BY: usize = 64;

/// A larger source is mostly a table or a library.
const LARGEST_SOURCE: usize = 128 << 10;

pub(super) struct Original<'a> {
    pub name: &'a str,
    source: &'a Source,
    syntax: Syntax,
    /// This is the text of its main file.
    pub text: String,
    pub mutations: Vec<Mutation>,
    /// The time that a mutant has on each test.
    pub times: Vec<Duration>,
    /// The executable that holds many mutants, and the indices of their mutations.
    switched: Option<(Program, Vec<usize>)>,
}

fn syntax(problem: &Problem, trial: &Trial) -> Option<Syntax> {
    let languages = Languages::with(&problem.languages).ok()?;
    Syntax::of(&languages.of_source(trial.submission.as_source()?).ok()??.name)
}

pub(super) fn is_compiled(problem: &Problem, trial: &Trial) -> bool {
    matches!(syntax(problem, trial), Some(Syntax::C | Syntax::Cpp))
}

impl<'a> Original<'a> {
    /// There is none for a solution in another language.
    pub(super) fn of(problem: &Problem, trial: &'a Trial) -> Option<Self> {
        let source = trial.submission.as_source()?;
        let syntax = syntax(problem, trial)?;
        let text = text::decode(&source.files[0].blob.read().ok()?);
        let results = trial.by_test(problem).into_iter().flatten();
        (text.len() <= LARGEST_SOURCE).then(|| Self {
            name: trial.name(),
            source,
            syntax,
            mutations: cheap_first(syntax.mutations(&text)),
            text,
            times: results.map(|result| result.cpu * TIME_FACTOR + TIME_ADDED).collect(),
            switched: None,
        })
    }

    /// The time that a mutant has on a new input.
    pub(super) fn longest_time(&self) -> Option<Duration> {
        self.times.iter().copied().max()
    }

    /// Whether this mutant has to be compiled by itself.
    pub(super) fn needs_build(&self, mutation: usize) -> bool {
        self.syntax != Syntax::Python && self.mutations[mutation].switch.is_none()
    }

    /// The source with just this mutation.
    pub(super) fn plain(&self, mutation: usize) -> LazyProgram {
        let text = self.mutations[mutation].apply(&self.text);
        LazyProgram::new(Digest::of_value(&(self.name, &text)), self.with_text(text))
    }

    /// The same mutant within the executable that holds many, if it is there.
    pub(super) fn switched(&self, mutation: usize) -> Option<LazyProgram> {
        let (program, chosen) = self.switched.as_ref()?;
        let digest = Digest::of_value(&(self.plain(mutation).digest, "switched"));
        chosen
            .contains(&mutation)
            .then(|| LazyProgram::new(digest, turned_to(program, mutation + 1)))
    }

    /// Builds the executable that holds many mutants. With none turned on, it must pass `test`.
    pub(super) fn build_switched(&mut self, examiner: &Examiner, test: &Test) -> Result<()> {
        let mut chosen: Vec<_> = (0..self.mutations.len()).collect();
        chosen.retain(|&index| self.mutations[index].switch.is_some());
        let key =
            ("switches", Digest::of_value(&with_switches(&self.text, &self.mutations, &chosen)));
        let chosen =
            examiner.remembered.value(&key, || self.those_that_compile(examiner, chosen))?;
        if chosen.is_empty() {
            return Ok(());
        }
        let Ok(program) = self.compile(examiner, &chosen)? else { return Ok(()) };
        let unchanged = LazyProgram::new(Digest::of_value(&key), turned_to(&program, 0));
        let failures =
            examiner.first_failures(&unchanged, vec![test.clone()], vec![vec![0]], "")?;
        if failures.is_some_and(|failures| failures[0].is_none()) {
            self.switched = Some((program, chosen));
        }
        Ok(())
    }

    fn those_that_compile(
        &self,
        examiner: &Examiner,
        mut chosen: Vec<usize>,
    ) -> Result<Vec<usize>> {
        static PLACE: LazyLock<Regex> = LazyLock::new(|| {
            Regex::new(r"(?m)^[^/\s:][^:\n]*:(\d+):\d+:").expect("the pattern is tested")
        });
        for _ in 0..MOST_COMPILES {
            if chosen.is_empty() {
                break;
            }
            let Err(message) = self.compile(examiner, &chosen)? else { return Ok(chosen) };
            let lines: Vec<usize> =
                PLACE.captures_iter(&message).filter_map(|place| place[1].parse().ok()).collect();
            let is_named = |&mut index: &mut usize| {
                lines.contains(&self.mutations[index].changed_lines(&self.text)[0].line)
            };
            if chosen.extract_if(.., is_named).count() == 0 {
                break;
            }
        }
        Ok(Vec::new())
    }

    /// The program with these switches, or else the compiler's message.
    fn compile(&self, examiner: &Examiner, chosen: &[usize]) -> Result<Result<Program, String>> {
        let kind = self.with_text(with_switches(&self.text, &self.mutations, chosen));
        let harness = examiner.harness();
        match harness.with_worker(|worker| harness.build_program(worker, examiner.problem, &kind)) {
            Ok(program) => Ok(Ok(program)),
            Err(Failure::Source(message)) => Ok(Err(message)),
            Err(Failure::Judge(error)) => Err(error),
        }
    }

    fn with_text(&self, text: String) -> ProgramKind {
        let mut source = self.source.clone();
        source.files[0] = SourceFile::of_text(&source.files[0].name, text);
        ProgramKind::Source(source)
    }
}

/// Those that need a build of their own go later, but for the first, which narrows every integer.
fn cheap_first(mutations: Vec<Mutation>) -> Vec<Mutation> {
    let first_built = mutations.iter().position(|mutation| mutation.switch.is_none());
    let mut ranked: Vec<_> = mutations.into_iter().enumerate().collect();
    ranked.sort_by_key(|(index, mutation)| {
        let is_cheap = mutation.switch.is_some() || Some(*index) == first_built;
        index + if is_cheap { 0 } else { BUILT_LATER_BY }
    });
    ranked.into_iter().map(|(_, mutation)| mutation).collect()
}

fn turned_to(program: &Program, number: usize) -> ProgramKind {
    ProgramKind::Built(Arc::new(program.with_variable(VARIABLE, &number.to_string())))
}
