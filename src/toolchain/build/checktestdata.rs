//! A Checktestdata script as a program: this executable, in the role of its interpreter.

use std::ffi::OsString;
use std::fs;
use std::path::Path;

use super::layout;
use crate::base::error::{Context, Result};
use crate::cache::Digest;
use crate::checktestdata::{self, ROLE_NAME, SCRIPT_VARIABLE};
use crate::problem::SourceFile;
use crate::toolchain::{Program, Toolbox};

const COPY: &str = "script.ctd";

impl Toolbox {
    /// Fails if the script does not parse.
    pub(crate) fn checktestdata(&self, file: &SourceFile) -> Result<Program> {
        self.require_sandbox()?;
        let script = layout::plain_lines(&file.blob.read()?);
        let shown = file.blob.path().unwrap_or(Path::new(&file.name));
        checktestdata::parse(&script)
            .map_err(|error| error.in_file(shown).remedy("mend this Checktestdata script"))?;
        let key = Digest::of_value(&(COPY, Digest::of(&script)));
        let folder = self.cached(key, |folder| {
            Ok(fs::write(folder.join(COPY), &script).cannot_on("write", folder)?)
        });
        let folder = folder.map_err(|failure| failure.of_jury(&file.name))?;
        let mut variable = OsString::from(format!("{SCRIPT_VARIABLE}="));
        variable.push(folder.join(COPY));
        let mut program = self.own_executable(ROLE_NAME, true)?;
        program.env.push(variable);
        program.read.push(folder);
        program.identity = Some(Digest::of_value(&(program.identity, key)));
        Ok(program)
    }
}
