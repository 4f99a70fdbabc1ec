//! The files that grading reads, for whoever must hash them or send them.
//!
//! The patterns here name every field, so that a new one does not compile until somebody has decided
//! whether it holds a file.

use super::{Blob, Grader, Problem, SourceFile, Test, TestData, Tool};

/// Takes a file, and the name that it has in a working folder if the problem chooses that.
type Visitor<'a, E> = &'a mut dyn FnMut(Option<&str>, &mut Blob) -> Result<(), E>;

impl Problem {
    /// A copy with no tests, and without what only a setter needs.
    pub(crate) fn rules(&self) -> Self {
        Self {
            title: String::new(),
            tests: Vec::new(),
            subtasks: Vec::new(),
            validators: Vec::new(),
            generators: Vec::new(),
            solutions: Vec::new(),
            ..self.clone()
        }
    }

    /// The files of each program that judges a submission.
    pub(crate) fn judging_programs_mut(&mut self) -> Vec<&mut Vec<SourceFile>> {
        let Self {
            checking,
            task,
            group_grader,
            // Those that go with a submission, and the tests', are listed apart.
            grader: Grader { files: _, optional: _, library: _, module: _, prelude: _ },
            tests: _,
            validators: _,
            generators: _,
            solutions: _,
            name: _,
            title: _,
            limits: _,
            time_factor: _,
            time_rule: _,
            subtasks: _,
            verbatim: _,
            score_rules: _,
            builtin: _,
            languages: _,
            handout: _,
        } = self;
        let tools = checking.checkers_mut().iter_mut().chain(task.interactor_mut());
        let sources = tools.map(|Tool { source, protocol: _, args: _, subtasks: _ }| source);
        sources.chain(group_grader).map(|source| &mut source.files).collect()
    }

    /// Calls `visit` with each file that grading reads.
    pub(crate) fn visit_files<E>(&mut self, visit: Visitor<E>) -> Result<(), E> {
        for file in &mut self.grader.files {
            visit(Some(&file.name), &mut file.blob)?;
        }
        for file in self.judging_programs_mut().into_iter().flatten() {
            visit(Some(&file.name), &mut file.blob)?;
        }
        self.tests.iter_mut().try_for_each(|test| test.visit_files(visit))
    }
}

impl Test {
    /// The same for one test. A recipe has no files yet.
    pub(crate) fn visit_files<E>(&mut self, visit: Visitor<E>) -> Result<(), E> {
        let Self {
            data,
            files,
            name: _,
            weight: _,
            worth: _,
            threshold: _,
            comparison: _,
            limits: _,
            checker_args: _,
            validator_args: _,
            args: _,
            outputs: _,
            output_name: _,
            is_sample: _,
        } = self;
        if let TestData::Files { input, answer } = data {
            for blob in [input].into_iter().chain(answer) {
                visit(None, blob)?;
            }
        }
        files.iter_mut().try_for_each(|file| visit(Some(&file.name), &mut file.blob))
    }
}
