//! A program of the problem's own that a `build` script makes, or that a `run` script starts.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::confined::Command;
use super::layout::{self, File};
use super::ready::{is_runnable, of_any_language};
use crate::base::error::{Context, Result};
use crate::cache::Digest;
use crate::problem::Source;
use crate::toolchain::languages::tools::Tools;
use crate::toolchain::{Failure, Program, Toolbox, Worker};

const BUILD: &str = "build";
const RUN: &str = "run";

/// What such a script may call wherever it is installed. The system's own folders come after.
const TOOLS: [&str; 4] = ["python3", "cc", "c++", "javac"];

/// Whether `source` is a folder with these scripts.
pub(crate) fn is_scripted(source: &Source) -> bool {
    source.language.is_none() && [BUILD, RUN].contains(&&*source.files[0].name)
}

impl Toolbox {
    /// Runs `build`, if there is one, in a copy of the folder. The program is the `run` that it leaves.
    pub(crate) fn scripted(
        &self,
        worker: &mut Worker,
        source: &Source,
    ) -> Result<Program, Failure> {
        let mut files = Vec::new();
        for file in &source.files {
            let mut bytes = file.blob.read()?.into_owned();
            if bytes.starts_with(b"#!") || [BUILD, RUN].contains(&&*file.name) && is_text(&bytes) {
                bytes = layout::plain_lines(&bytes);
            }
            files.push(File { name: file.name.clone(), bytes, is_source: false });
        }
        let tools = self.tools_for_scripts();
        let key = Digest::of_value(&(BUILD, &files, tools.identities(), self.access_digest()));
        let folder = self.cached(key, |folder| {
            layout::write(&files, folder)?;
            mark_executable(folder)?;
            // An executable that is merely named `build` is the program itself.
            if files[0].name == BUILD && is_text(&files[0].bytes) {
                self.run_build_script(worker, folder, &tools)?;
            } else {
                fs::rename(folder.join(&files[0].name), folder.join(RUN))
                    .cannot_on("write", folder)?;
            }
            if !folder.join(RUN).is_file() {
                return Err(Failure::Source("the script left no file named `run`".into()));
            }
            // A confined `chmod` does nothing.
            Ok(mark_executable(folder)?)
        })?;
        let (mut program, interpreter) = self.script(&folder.join(RUN))?;
        program.read.extend(self.readable(&tools.read));
        program.read.push(folder);
        Ok(Program {
            env: vec![tools.path_variable()],
            identity: Some(Digest::of_value(&(key, interpreter))),
            starts_processes: true,
            ..of_any_language(program)
        })
    }

    fn run_build_script(
        &self,
        worker: &mut Worker,
        folder: &Path,
        tools: &Tools,
    ) -> Result<(), Failure> {
        let (script, _) = self.script(&folder.join(BUILD))?;
        let command = Command {
            title: "the script",
            args: script.args,
            env: vec![tools.path_variable()],
            folder,
            // To be read is to be executed, which a folder that is only written to cannot be.
            read: [script.read, self.readable(&tools.read), vec![folder.to_owned()]].concat(),
            budget: self.compile_budget.clone(),
        };
        self.run(worker, command).map(drop)
    }

    /// The way to start `file`, and its interpreter's identity. Without a `#!` line it is a shell's.
    fn script(&self, file: &Path) -> Result<(Program, Option<Digest>)> {
        let bytes = fs::read(file).cannot_on("read", file)?;
        let start: &[u8] = if is_runnable(&bytes) { &bytes } else { b"#!bash" };
        let (mut program, identity) = match self.interpreter(start)? {
            Some((program, identity)) => (program, Some(identity)),
            None => (Program::new(Vec::new(), self.readable([])), None),
        };
        program.args.push(file.into());
        Ok((program, identity))
    }

    fn tools_for_scripts(&self) -> Tools {
        let mut tools = Tools::default();
        for name in TOOLS {
            // If a script needs one that is absent or broken, its shell says so.
            if let Ok(Some(tool)) = self.find(name) {
                tools.add(name, tool);
            }
        }
        tools
    }
}

fn is_text(bytes: &[u8]) -> bool {
    !bytes.starts_with(b"\x7fELF")
}

fn mark_executable(folder: &Path) -> Result<()> {
    for entry in walkdir::WalkDir::new(folder) {
        let entry = entry.cannot_on("read", folder)?;
        if entry.file_type().is_file() {
            fs::set_permissions(entry.path(), fs::Permissions::from_mode(0o755))
                .cannot_on("write", entry.path())?;
        }
    }
    Ok(())
}
