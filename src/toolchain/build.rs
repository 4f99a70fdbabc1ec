//! From sources to a folder in the cache, and from there to a [`Program`].

use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::{Path, PathBuf};

use super::compiler::{Compiler, OUTPUT, Step};
use super::language::{Family, Language};
use super::layout::{self, File, Layout};
use super::program::memory_values;
use super::{Failure, Program, Worker, elf, java};
use crate::cache::Digest;
use crate::error::{Context, Error};
use crate::sandbox;

/// The file in a Java build that names the class to start.
const MAIN_CLASS: &str = ".main-class";

impl Compiler<'_> {
    /// The program that `layout` makes, to run within `memory_bytes`.
    pub(super) fn build(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        memory_bytes: u64,
    ) -> Result<Program, Failure> {
        let language = self.language;
        let stack = sandbox::stack_for(memory_bytes);
        let own_stack =
            (language.family == Family::Gcc && sandbox::stack_ceiling() < stack).then_some(stack);
        let key = Digest::of_value(&(self.identity(), layout, own_stack));
        let built =
            self.toolbox.cached(key, |folder| self.compile(worker, layout, own_stack, folder));
        let folder = match built {
            Err(Failure::Source(message)) => {
                if let Some(language) = &with_large_globals(language, &message) {
                    let compiler = Compiler { language, tools: self.tools.clone(), ..*self };
                    return compiler.build(worker, layout, memory_bytes);
                }
                return Err(self
                    .toolbox
                    .require_working(self, worker)
                    .map_or_else(Failure::Judge, |()| Failure::Source(message)));
            }
            built => built?,
        };
        let class = fs::read_to_string(folder.join(MAIN_CLASS)).unwrap_or_default();
        let mut values = vec![
            ("dir", folder.clone().into()),
            ("main", layout.entry().into()),
            ("output", OUTPUT.into()),
            ("class", class.into()),
        ];
        values.extend(memory_values(memory_bytes).map(|(name, value)| (name, value.into())));
        let (args, env) = (
            self.expand(&language.run, &values, &[]),
            self.expand(&language.run_env, &values, &[]),
        );
        let identity =
            Digest::of_value(&(key, &language.run, &language.run_env, &language.out_of_memory));
        let stands_alone =
            Path::new(&args[0]).starts_with(&folder) && elf::is_static(Path::new(&args[0]));
        let mut read =
            if stands_alone { self.toolbox.readable_by_request() } else { self.readable() };
        read.push(folder);
        Ok(Program {
            env,
            identity: Some(identity),
            time_factor: language.time_factor.unwrap_or(1.0),
            out_of_memory: language.out_of_memory.clone(),
            crashed: language.crashed.clone(),
            makes_own_stack: own_stack.is_some(),
            stands_alone,
            ..Program::new(args, read)
        })
    }

    pub(super) fn compile(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        own_stack: Option<u64>,
        folder: &Path,
    ) -> Result<(), Failure> {
        layout::write(layout.files(), folder)?;
        if self.language.compile.is_empty() {
            return Ok(());
        }
        let mut step = Step {
            sources: layout::sources(layout.files()),
            main: layout.entry(),
            output: OUTPUT,
            ..Step::default()
        };
        if self.language.family != Family::Gcc {
            self.run(worker, folder, step)?;
            return self.finish(layout, folder);
        }
        if layout.has_grader() {
            (step.sources, step.read) = self.objects(worker, layout, folder)?;
        }
        if let Some(bytes) = own_stack {
            let shim = File {
                name: "gavel-stack.c".into(),
                bytes: format!("#define STACK_BYTES {bytes}u\n{}", include_str!("stack.c")).into(),
                is_source: true,
            };
            layout::write([&shim], folder)?;
            step.sources.push(shim.name);
            step.flags.push("-Wl,--wrap=main".into());
        }
        self.run_gcc(worker, folder, step, layout)?;
        self.finish(layout, folder)
    }

    /// Compiles a submission and its grader apart, so that the grader is compiled once, its faults are
    /// not the contestant's, and it can be left out. Gives the objects to link and where they lie.
    fn objects(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        folder: &Path,
    ) -> Result<(Vec<String>, Vec<PathBuf>), Failure> {
        let mut objects = self.compile_each(worker, layout, &layout.own, folder)?;
        if layout.grader_is_optional
            && objects.iter().any(|object| elf::defines_main(&folder.join(object)))
        {
            return Ok((objects, Vec::new()));
        }
        let grader = self.toolbox.cached(
            Digest::of_value(&("grader", self.identity(), &layout.grader)),
            |folder| {
                layout::write(&layout.grader, folder)?;
                self.compile_each(worker, layout, &layout.grader, folder).map(drop)
            },
        );
        let grader = grader.map_err(|failure| failure.of_jury("the problem's grader"))?;
        let count = layout::sources(&layout.grader).len();
        objects.splice(
            ..0,
            (0..count).map(|index| grader.join(object_name(index)).to_string_lossy().into_owned()),
        );
        Ok((objects, vec![grader]))
    }

    fn compile_each(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        files: &[File],
        folder: &Path,
    ) -> Result<Vec<String>, Failure> {
        let compile = |(index, file): (usize, &File)| {
            let object = object_name(index);
            let flags = vec![OsString::from("-c")];
            let step = Step {
                sources: layout::sources([file]),
                main: &file.name,
                output: &object,
                flags,
                read: Vec::new(),
            };
            self.run_gcc(worker, folder, step, layout)?;
            Ok(object)
        };
        files.iter().filter(|file| file.is_source).enumerate().map(compile).collect()
    }

    /// Does what the compiler could not or did not, and checks that there is something to run.
    fn finish(&self, layout: &Layout, folder: &Path) -> Result<(), Failure> {
        if self.language.run.iter().any(|word| word.contains("{class}")) {
            let class = java::main_class(folder, layout::stem(layout.entry()));
            let class = class
                .ok_or_else(|| Failure::Source("no class has a method `main(String[])`".into()))?;
            fs::write(folder.join(MAIN_CLASS), class).cannot_on("write", folder)?;
        }
        if self.language.run.iter().any(|word| word.contains("{output}")) {
            let output = folder.join(OUTPUT);
            // A Pascal unit compiles to nothing, and a Go package other than `main` to an archive.
            if elf::starts_with(&output, b"!<arch>\n").unwrap_or(true) {
                return Err(Failure::Source("the source compiles, but not to a program".into()));
            }
            fs::set_permissions(&output, fs::Permissions::from_mode(0o755))
                .cannot_on("write", &output)?;
        }
        Ok(())
    }
}

/// `language` with room for over 2 GiB of globals, if that is what the linker's `message` is about.
/// Whether they fit is for the memory limit to say; the flag is slower, so it is not the default.
fn with_large_globals(language: &Language, message: &str) -> Option<Language> {
    const FLAG: &str = "-mcmodel=medium";
    let helps =
        language.family == Family::Gcc && message.contains("relocation truncated to fit: R_X86_64");
    // The static C library cannot reach past such globals, so the shared one has to do.
    let compile = language
        .compile
        .iter()
        .filter(|word| *word != "-static")
        .cloned()
        .chain([FLAG.into()])
        .collect();
    (helps && !language.compile.iter().any(|word| word == FLAG))
        .then(|| Language { compile, ..language.clone() })
}

fn object_name(index: usize) -> String {
    format!("{index}.o")
}

impl Failure {
    /// The same failure, for a source that belongs to the problem.
    pub(crate) fn of_jury(self, what: &str) -> Error {
        match self {
            Self::Source(message) => Error::new(format!("{what} does not compile:\n{message}")),
            Self::Judge(error) => error,
        }
    }
}
