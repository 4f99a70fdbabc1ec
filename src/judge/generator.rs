//! One run of a generator, and what it leaves behind.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};

use rustix::event::PollFlags;
use walkdir::WalkDir;

use super::files::copy_into;
use super::jury::JuryProgram;
use crate::base::error::{Context, Result};
use crate::problem::{Call, Output};
use crate::sandbox::{self, CANCEL_INTERVAL, Excerpt, Finished, Launcher, Report, Stop, Usage};
use crate::toolchain::{Rights, Worker};

/// The streams are files in the working folder, where the generator may open them again as
/// `/dev/stdout`.
const STDOUT: &str = ".gavel-stdout";
const STDERR: &str = ".gavel-stderr";

impl JuryProgram {
    /// Runs a generator, and says where its outputs lie until `worker` is used again.
    pub(crate) fn generate(
        &self,
        worker: &mut Worker,
        call: &Call,
        wanted: &dyn Fn() -> bool,
    ) -> Result<Vec<(Output, PathBuf)>> {
        let folder = worker.folder("jury")?;
        copy_into(&folder, &self.data)?;
        let args = call.args.iter().cloned().chain(call.seed.map(|seed| seed.to_string()));
        let process = self.process(args.map(OsString::from), &folder);
        let stdin = match &call.stdin {
            Some(blob) => worker.input.fill(|file| {
                io::copy(&mut blob.open()?, file).map(drop).cannot("copy a generator's input")
            })?,
            None => sandbox::null()?,
        };
        let stdout = File::create(folder.join(STDOUT)).cannot_on("write", &folder)?;
        let stderr = File::create(folder.join(STDERR)).cannot_on("write", &folder)?;
        let ruleset = worker.ruleset(&self.program, &folder, Rights::Write)?;
        let launcher = worker.launchers.get(self.program.confinement(ruleset.is_some()))?;
        let streams = [stdin.as_fd(), stdout.as_fd(), stderr.as_fd()];
        launcher.start(0, &process, streams, ruleset.as_deref())?;
        let usage = wait(launcher, wanted)?;

        // Few generators look at whether their writes succeed.
        if rustix::fs::statvfs(&folder).is_ok_and(|disk| disk.f_blocks > 0 && disk.f_bavail == 0) {
            return Err(rustix::io::Errno::NOSPC).cannot_on("write", &folder);
        }
        let mut finished = Finished::new(usage, Excerpt::default());
        File::open(folder.join(STDERR))
            .and_then(|mut file| io::copy(&mut file, &mut finished.stderr))
            .cannot("read standard error")?;
        match self.exit_code(&finished)? {
            0 => self.outputs(&folder),
            code => Err(self.broke(&format!("exited with code {code}"), &finished)),
        }
    }

    fn outputs(&self, folder: &Path) -> Result<Vec<(Output, PathBuf)>> {
        let mut outputs = Vec::new();
        for entry in WalkDir::new(folder).sort_by_file_name() {
            let entry = entry.cannot_on("read", folder)?;
            let name = entry.path().strip_prefix(folder).unwrap_or(entry.path()).to_string_lossy();
            let output = match &*name {
                STDOUT => Output::Stdout,
                STDERR => Output::Stderr,
                name => Output::File(name.to_owned()),
            };
            if entry.file_type().is_file() && self.data.iter().all(|file| file.name != name) {
                outputs.push((output, entry.into_path()));
            }
        }
        Ok(outputs)
    }
}

/// Waits for the launcher's one process, which is killed once `wanted` turns false.
fn wait(launcher: &mut Launcher, wanted: &dyn Fn() -> bool) -> Result<Usage> {
    loop {
        let ready = sandbox::wait_for(&[(launcher.fd(), PollFlags::IN)], CANCEL_INTERVAL);
        if ready.cannot("wait for a generator")?[0] {
            if let Report::Ended { usage, .. } = launcher.report()? {
                return Ok(usage);
            }
        } else if !wanted() {
            launcher.kill(0, Stop::Cancelled)?;
        }
    }
}
