//! Programs that need no compiler: executables, scripts, command lines and the built-in solvers.

use std::ffi::OsString;
use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use super::layout::OUTPUT;
use super::{elf, layout};
use crate::base::error::{Context, Error, Result};
use crate::cache::Digest;
use crate::problem::{Blob, Problem, SourceFile};
use crate::sandbox::{ROLE, THIS_EXECUTABLE};
use crate::toolchain::languages::locate::{Installed, SYSTEM};
use crate::toolchain::languages::{self, Languages};
use crate::toolchain::run::hidden;
use crate::toolchain::{Failure, Program, Toolbox};

/// The [`ROLE`] of a built-in solver is this and the problem's name.
pub(crate) const SOLVER: &str = "solve:";

/// Whether `bytes` are something that the kernel can execute.
pub(crate) fn is_runnable(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x7fELF") || bytes.starts_with(b"#!")
}

impl Toolbox {
    /// An executable or a script. It runs from a copy, which cannot change and has no neighbours.
    pub(crate) fn executable(
        &self,
        file: &SourceFile,
        languages: &Languages,
    ) -> Result<Program, Failure> {
        let bytes = file.blob.read()?;
        if !is_runnable(&bytes) {
            let error =
                Error::new("this is neither an executable nor a source in a known language");
            let remedy = format!(
                "name its language with --language ({}), or run it with --cmd",
                languages.names()
            );
            return Err(error
                .in_file(file.blob.path().unwrap_or(Path::new(&file.name)))
                .remedy(remedy)
                .into());
        }
        let bytes =
            if bytes.starts_with(b"#!") { layout::plain_lines(&bytes).into() } else { bytes };
        let key = Digest::of_value(&(OUTPUT, Digest::of(&bytes)));
        let folder = self.cached(key, |folder| {
            let copy = folder.join(OUTPUT);
            let written = fs::write(&copy, &bytes)
                .and_then(|()| fs::set_permissions(&copy, fs::Permissions::from_mode(0o755)));
            Ok(written.cannot_on("write", &copy)?)
        })?;
        let copy = folder.join(OUTPUT);
        let (mut program, interpreter) = match self.interpreter(&bytes)? {
            Some((program, identity)) => (program, Some(identity)),
            None if elf::is_static(&copy) => (
                Program {
                    stands_alone: true,
                    ..Program::new(Vec::new(), self.readable_when_static())
                },
                None,
            ),
            None => (Program::new(Vec::new(), self.readable([])), None),
        };
        program.args.push(copy.into());
        program.read.push(folder);
        Ok(Program {
            identity: Some(Digest::of_value(&(key, interpreter))),
            ..of_any_language(program)
        })
    }

    /// The interpreter that a script asks for, and its identity.
    pub(crate) fn interpreter(&self, script: &[u8]) -> Result<Option<(Program, Digest)>> {
        let Some((tool, args)) = self.interpreter_for(script)? else { return Ok(None) };
        let args = [tool.path.into()].into_iter().chain(args.iter().map(OsString::from)).collect();
        Ok(Some((Program::new(args, self.readable(&tool.read)), tool.identity)))
    }

    /// The tool that the `#!` line of `script` names, and its arguments.
    pub(crate) fn interpreter_for(
        &self,
        script: &[u8],
    ) -> Result<Option<(Installed, Vec<String>)>> {
        let words = interpreter_of(script);
        let Some((name, args)) = words.split_first() else { return Ok(None) };
        Ok(Some((self.command_named(name)?, args.to_vec())))
    }

    /// A command line, split as a shell would but run without one. The files that it names can be
    /// read, unless they are tests of `problem`.
    pub(crate) fn command(&self, line: &str, problem: &Problem) -> Result<Program> {
        self.require_sandbox()?;
        let words = shlex::split(line).unwrap_or_default();
        let Some((name, words)) = words.split_first() else {
            return Err(Error::new(format!("the command `{line}` is empty or has an open quote")));
        };
        let tool = self.command_named(name)?;
        let (mut args, mut read) = (vec![OsString::from(&tool.path)], self.readable(&tool.read));
        read.push(tool.path.clone());
        let is_test = |file: &Path| {
            hidden::test_files(problem).any(|test| {
                test.file_name() == file.file_name()
                    && test.canonicalize().is_ok_and(|test| test == file)
            })
        };
        for word in words {
            // The program runs in another folder, so a relative path would lead nowhere.
            match Path::new(word)
                .canonicalize()
                .ok()
                .filter(|path| path.is_file() || self.allows(path))
            {
                Some(path) => {
                    args.push(std::path::absolute(word).cannot_on("find", word)?.into());
                    read.extend((path.is_file() && !is_test(&path)).then_some(path));
                }
                None => args.push(word.into()),
            }
        }
        if elf::starts_with(&tool.path, b"#!") == Some(true) {
            let script = fs::read(&tool.path).cannot_on("read", &tool.path)?;
            if let Some((interpreter, _)) = self.interpreter(&script)? {
                args.splice(..0, interpreter.args);
                read.extend(interpreter.read);
            }
        }
        Ok(of_any_language(Program::new(args, read)))
    }

    /// This executable, in a [`ROLE`]. Hashing it takes a while, so it
    /// has an identity only if `identified`.
    pub(crate) fn own_executable(&self, role: &str, identified: bool) -> Result<Program> {
        let mut read = self.readable([]);
        read.push(THIS_EXECUTABLE.into());
        let executable =
            identified.then(|| Blob::File(THIS_EXECUTABLE.into()).digest()).transpose()?;
        Ok(Program {
            env: vec![format!("{ROLE}={role}").into()],
            identity: executable.map(|executable| Digest::of_value(&(executable, role))),
            trusted: true,
            stands_alone: true,
            ..of_any_language(Program::new(vec![THIS_EXECUTABLE.into()], read))
        })
    }
}

/// `program`, with the signs of failure of every language, since its own is not known.
pub(crate) fn of_any_language(program: Program) -> Program {
    let known = languages::known().iter();
    Program {
        out_of_memory: known.clone().flat_map(|language| language.out_of_memory.clone()).collect(),
        crashed: known.flat_map(|language| language.crashed.clone()).collect(),
        ..program
    }
}

/// The command in a script's `#!` line. A stranger may have written it, so outside the system's
/// folders only its name counts: a path would make whatever it points at readable.
fn interpreter_of(script: &[u8]) -> Vec<String> {
    let line = script
        .strip_prefix(b"#!")
        .and_then(|rest| rest.split(|&byte| byte == b'\n').next())
        .unwrap_or_default();
    let line = String::from_utf8_lossy(line);
    let words = line.split_whitespace().skip_while(|word| word.ends_with("/env") || *word == "-S");
    let mut words: Vec<_> = words.map(str::to_owned).collect();
    if let Some(command) = words.first_mut() {
        let path = Path::new(command);
        if !(path.is_file()
            && path
                .parent()
                .is_some_and(|folder| SYSTEM.iter().any(|system| folder == Path::new(system))))
        {
            *command = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
        }
    }
    words
}
