//! Which way a source is built: by its language, by its own scripts, or not at all.

use super::compiler::Compiler;
use super::layout::Layout;
use crate::base::error::Result;
use crate::problem::{Problem, Source};
use crate::source::python;
use crate::toolchain::run::advice::Advice;
use crate::toolchain::run::program;
use crate::toolchain::{Failure, Language, Languages, Program, Toolbox, Worker, is_scripted};

impl Toolbox {
    /// Builds a submission to `problem`, with the problem's grader.
    pub(crate) fn submission(
        &self,
        worker: &mut Worker,
        source: &Source,
        problem: &Problem,
    ) -> Result<Program, Failure> {
        let layout = |language: &Language, languages: &Languages| {
            let layout = Layout::with_grader(source, language, languages, problem)?;
            Ok(Layout { included: self.included()?, ..layout.map_err(Failure::Source)? })
        };
        let languages = self.languages(problem)?;
        let language = languages.of_source(source)?;
        // A runtime's heap is set once, so it must do for the test that allows the most.
        let name = language.map(|language| &*language.name);
        let limits = problem.tests.iter().map(|test| problem.limits_on(test, name));
        let memory_bytes = limits.map(|limits| limits.memory_bytes).max();
        let memory_bytes = memory_bytes.unwrap_or(problem.limits.memory_bytes);
        let main = &source.files[0];
        let looks_like_python2 = name != Some(python::PYTHON_2)
            && main.name.ends_with(".py")
            && python::is_python2(&main.name, &main.blob.read()?);
        let missing_file = language.map_or("", |language| &language.missing_file).to_owned();
        let advice = Advice { missing_file, looks_like_python2 };
        match self.build(worker, source, problem, memory_bytes, layout) {
            Err(Failure::Source(message)) => Err(Failure::Source(advice.added_to(message))),
            built => Ok(Program { opens_files: program::opens_files(source), advice, ..built? }),
        }
    }

    /// Builds a program of the problem's own, such as its checker. `role` names it in errors.
    pub(crate) fn jury_program(
        &self,
        worker: &mut Worker,
        source: &Source,
        problem: &Problem,
        role: &str,
        memory_bytes: u64,
    ) -> Result<Program> {
        let built = if is_scripted(source) {
            self.require_sandbox()?;
            self.scripted(worker, source)
        } else {
            self.build(worker, source, problem, memory_bytes, |language, languages| {
                Ok(Layout::alone(source, language, languages)?)
            })
        };
        built.map_err(|failure| failure.of_jury(&format!("the {role} {}", source.files[0].name)))
    }

    fn build(
        &self,
        worker: &mut Worker,
        source: &Source,
        problem: &Problem,
        memory_bytes: u64,
        layout: impl FnOnce(&Language, &Languages) -> Result<Layout, Failure>,
    ) -> Result<Program, Failure> {
        self.require_sandbox()?;
        let languages = self.languages(problem)?;
        match languages.of_source(source)? {
            Some(language) => {
                let layout = layout(language, &languages)?;
                Compiler::new(self, language)?.build(worker, &layout, memory_bytes)
            }
            None => self.executable(&source.files[0], &languages),
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;
    use std::time::Duration;

    use super::*;
    use crate::cache::Cache;
    use crate::problem::{Blob, Limits, MIB, SourceFile};
    use crate::sandbox::Budget;
    use crate::toolchain::toolbox::BUDGET;

    fn message_within(budget: Budget, source: &'static str) -> String {
        let root = tempfile::tempdir().unwrap();
        let mut toolbox =
            Toolbox::new(Cache::open(root.path()).unwrap(), true, &[], Arc::default()).unwrap();
        toolbox.compile_budget = budget;
        let source = Source::single(SourceFile {
            name: "a.c".into(),
            blob: Blob::Bytes(source.as_bytes().into()),
        });
        let problem = Problem::new("p", Limits::new(Duration::from_secs(1), 64 * MIB));
        match toolbox.submission(&mut toolbox.worker().unwrap(), &source, &problem) {
            Err(Failure::Source(message)) => message,
            other => panic!("{other:?}"),
        }
    }

    #[test]
    fn a_source_that_exhausts_the_compiler_is_its_own_fault() {
        let endless = "#if __INCLUDE_LEVEL__ < 50\n#include __FILE__\n#include __FILE__\n#endif\n";
        let message = message_within(Budget { cpu: Duration::from_secs(1), ..BUDGET }, endless);
        assert_eq!(message, "the compiler exceeded its time limit of 1 s");
        let message = message_within(
            Budget { memory_bytes: 128 * MIB, ..BUDGET },
            "#include \"/dev/zero\"\n",
        );
        assert_eq!(message, "the compiler exceeded its memory limit of 128 MiB");
        let large = "char a[50000000] = {1}; int main(int n, char **v) { return a[n]; }";
        let message = message_within(Budget { output_bytes: 8 * MIB, ..BUDGET }, large);
        assert_eq!(message, "the compiler exceeded its file size limit of 8 MiB");
    }
}
