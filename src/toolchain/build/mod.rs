//! From sources to a folder in the cache, and from there to a [`Program`].

pub(super) mod checktestdata;
pub(super) mod compiler;
pub(super) mod confined;
pub(super) mod elf;
pub(super) mod failure;
pub(super) mod fallback;
pub(super) mod go;
pub(super) mod identity;
pub(super) mod included;
pub(super) mod layout;
pub(super) mod outside;
pub(super) mod ready;
pub(super) mod scripted;
pub(super) mod sources;

use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::languages::{Language, java};
use super::run::program::memory_values;
use super::{Failure, Program, Worker};
use crate::base::error::{Context, Error};
use crate::cache::Digest;
use crate::problem::Family;
use crate::sandbox;
use compiler::{Compiler, Step};
use layout::{File, Layout, OUTPUT};
use outside::Build;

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
        let stack = sandbox::stack_for(memory_bytes);
        let needs_stack = self.language.family == Family::Gcc && sandbox::stack_ceiling() < stack;
        let own_stack = needs_stack.then_some(stack);
        // These say what `finish` has to do.
        let runs = ["{class}", "{output}"].map(|placeholder| self.language.runs(placeholder));
        let key = Digest::of_value(&(self.identity(), layout, own_stack, runs));
        let sources: Vec<_> = layout.files().collect();
        let build = self.cached(key, &sources, |folder| {
            self.compile_with_fallbacks(worker, layout, own_stack, folder)
        })?;
        Ok(self.program(&build, layout, memory_bytes, needs_stack))
    }

    fn program(
        &self,
        Build { folder, digest }: &Build,
        layout: &Layout,
        memory_bytes: u64,
        makes_own_stack: bool,
    ) -> Program {
        let language = self.language;
        let mut values = vec![
            ("dir", folder.clone().into()),
            ("main", layout.entry().into()),
            ("output", OUTPUT.into()),
        ];
        if language.runs("{class}") {
            let class = fs::read_to_string(folder.join(MAIN_CLASS)).unwrap_or_default();
            values.push(("class", class.into()));
        }
        values.extend(memory_values(memory_bytes).map(|(name, value)| (name, value.into())));
        let args = self.expand(&language.run, &values, &[]);
        let executable = Path::new(&args[0]);
        let stands_alone = executable.starts_with(folder) && elf::is_static(executable);
        let mut read =
            if stands_alone { self.toolbox.readable_when_static() } else { self.readable() };
        read.push(folder.clone());
        let Language { run, run_with_larger_heap, run_env, out_of_memory, .. } = language;
        let way_to_run = (run, run_with_larger_heap, run_env, out_of_memory);
        let mut program = Program {
            env: self.expand(run_env, &values, &[]),
            identity: Some(Digest::of_value(&(digest, way_to_run))),
            language: Some(language.name.clone()),
            time_factor: language.time_factor.unwrap_or(1.0),
            out_of_memory: out_of_memory.clone(),
            crashed: language.crashed.clone(),
            folder_with_colon: folder
                .as_os_str()
                .as_encoded_bytes()
                .contains(&b':')
                .then(|| folder.clone()),
            makes_own_stack,
            stands_alone,
            ..Program::new(args, read)
        };
        if !run_with_larger_heap.is_empty() {
            let args = self.expand(run_with_larger_heap, &values, &[]);
            program.with_larger_heap = Some(Box::new(Program { args, ..program.clone() }));
        }
        program
    }

    pub(super) fn compile(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        own_stack: Option<u64>,
        folder: &Path,
    ) -> Result<(), Failure> {
        let included = layout.included_files(self.language);
        // Of two files with one name, the later stays.
        layout::write(layout.settings.iter().chain(&included).chain(layout.files()), folder)?;
        if self.language.compile.is_empty() {
            return Ok(());
        }
        let mut step = Step {
            sources: layout::sources(layout.files()),
            included: layout::sources(&included),
            main: layout.entry(),
            output: OUTPUT,
            ..Step::default()
        };
        match self.language.family {
            Family::Gcc => {
                if layout.has_grader() {
                    step.sources = self.objects(worker, layout, folder)?;
                }
                if let Some(bytes) = own_stack {
                    add_own_stack(&mut step, bytes, folder)?;
                }
                self.run_gcc(worker, folder, step, layout)?;
            }
            Family::Go => {
                step.read.extend(self.link_go_library(worker, folder)?);
                self.run(worker, folder, step)?;
            }
            Family::Plain | Family::Java | Family::Jvm => self.run(worker, folder, step)?,
        }
        self.finish(layout, &included, folder)
    }

    /// Compiles a submission and its grader apart, so that the grader is compiled once, its faults are
    /// not the contestant's, and it can be left out. Gives the objects to link.
    fn objects(
        &self,
        worker: &mut Worker,
        layout: &Layout,
        folder: &Path,
    ) -> Result<Vec<String>, Failure> {
        let own = self.compile_each(worker, layout, &layout.own, folder)?;
        if layout.grader_is_optional
            && own.iter().any(|object| elf::defines_main(&folder.join(object)))
        {
            return Ok(own);
        }
        let key = Digest::of_value(&("grader", self.identity(), &layout.grader));
        let sources: Vec<_> = layout.grader.iter().collect();
        let grader = self.cached(key, &sources, |folder| {
            layout::write(&layout.grader, folder)?;
            self.compile_each(worker, layout, &layout.grader, folder).map(drop)
        });
        let grader = grader.map_err(|failure| failure.of_jury("the problem's grader"))?.folder;
        outside::inherit(&grader, folder)?;
        let mut objects = Vec::new();
        for index in 0..layout::sources(&layout.grader).len() {
            let copy = format!("grader-{}", object_name(index));
            fs::copy(grader.join(object_name(index)), folder.join(&copy))
                .cannot_on("write", folder)?;
            objects.push(copy);
        }
        objects.extend(own);
        Ok(objects)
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
                ..Step::default()
            };
            self.run_gcc(worker, folder, step, layout)?;
            Ok(object)
        };
        files.iter().filter(|file| file.is_source).enumerate().map(compile).collect()
    }

    /// Does what the compiler could not or did not, and checks that there is something to run.
    fn finish(&self, layout: &Layout, included: &[File], folder: &Path) -> Result<(), Failure> {
        if self.language.runs("{class}") {
            let is_included = |class: &str| {
                included
                    .iter()
                    .any(|file| Path::new(&file.name).with_extension("") == Path::new(class))
            };
            // With a grader, the program starts there, whatever the sender has named.
            let entry_point = layout.entry_point.as_deref().filter(|_| !layout.has_grader());
            let class =
                java::main_class(folder, entry_point, layout::stem(layout.entry()), is_included);
            let class = class.ok_or_else(|| {
                Failure::Source("no class has a method `public static void main(String[])`".into())
            })?;
            fs::write(folder.join(MAIN_CLASS), class).cannot_on("write", folder)?;
        }
        if self.language.runs("{output}") {
            let output = folder.join(OUTPUT);
            // A Pascal unit compiles to nothing, and a Go package other than `main` to an archive.
            if elf::starts_with(&output, b"!<arch>\n").unwrap_or(true) {
                return Err(Failure::Source("the source compiles, but not to a program".into()));
            }
            fs::set_permissions(&output, fs::Permissions::from_mode(0o755))
                .cannot_on("write", &output)?;
            // They would be kept, and verified, once for each submission.
            for file in included.iter().filter(|_| elf::is_elf(&output)) {
                let _ = fs::remove_file(folder.join(&file.name));
            }
        }
        Ok(())
    }
}

/// Has `step` link a `main` that moves to a stack of `bytes`.
fn add_own_stack(step: &mut Step, bytes: u64, folder: &Path) -> Result<(), Error> {
    let source = File {
        name: "gavel-stack.c".into(),
        bytes: format!("#define STACK_BYTES {bytes}u\n{}", include_str!("stack.c")).into(),
        is_source: true,
    };
    layout::write([&source], folder)?;
    step.sources.push(source.name);
    step.flags.push("-Wl,--wrap=main".into());
    Ok(())
}

fn object_name(index: usize) -> String {
    format!("{index}.o")
}
