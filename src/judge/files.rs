//! A test's files, as programs get them.

use std::fs::{self, File};
use std::io::{self, Seek, Write};
use std::os::fd::OwnedFd;
use std::os::unix::fs::FileExt;
use std::path::Path;

use super::compare::Answer;
use crate::base::error::{Context, Error, Result};
use crate::base::text;
use crate::problem::{Blob, SourceFile, Test, TestData};
use crate::toolchain::Worker;

/// From this size on, a copy costs more than the ruleset and filter that it takes to go without.
const LARGE_INPUT: u64 = 512 << 10;

/// An answer of this size or more is compared from its file, and not read into memory first.
const LARGE_ANSWER: u64 = 512 << 10;

/// A test whose files exist.
#[derive(Clone, Copy)]
pub(super) struct Case<'a> {
    pub test: &'a Test,
    pub input: &'a Blob,
    pub answer: Option<&'a Blob>,
    pub verbatim: bool,
    /// The input came of an earlier run, so every byte of it is meant.
    is_passed_on: bool,
}

impl<'a> Case<'a> {
    pub(super) fn of(test: &'a Test, verbatim: bool) -> Result<Self> {
        match &test.data {
            TestData::Files { input, answer } => {
                Ok(Self { test, input, answer: answer.as_ref(), verbatim, is_passed_on: false })
            }
            TestData::Recipe(recipe) => {
                Err(Error::new("this test has not been generated").in_file(&recipe.file))
            }
        }
    }

    /// The same test, with what an earlier run led to as its input.
    pub(super) fn passed_on(self, input: &'a Blob) -> Self {
        Self { input, is_passed_on: true, ..self }
    }

    fn is_input_verbatim(&self) -> bool {
        self.verbatim || self.is_passed_on
    }

    /// The input as a file without a path.
    pub(super) fn stdin(&self, worker: &mut Worker) -> Result<OwnedFd> {
        let verbatim = self.is_input_verbatim();
        worker.input.fill(|file| self.copy(self.input, verbatim, file, &mut worker.buffers[0]))
    }

    /// The input's own file, if it is too large to copy lightly and needs no cleaning.
    pub(super) fn large_input(&self, worker: &mut Worker) -> Result<Option<(OwnedFd, &'a Path)>> {
        let Some(path) = self.input.path() else { return Ok(None) };
        if self.input.size()? < LARGE_INPUT {
            return Ok(None);
        }
        let mut file = File::open(path).cannot_on("read", path)?;
        let as_it_is = self.is_input_verbatim()
            || worker
                .plain_files
                .includes(&mut file, &mut worker.buffers[0])
                .cannot_on("read", path)?;
        Ok(as_it_is.then(|| (file.into(), path)))
    }

    pub(super) fn save_input(&self, path: &Path, worker: &mut Worker) -> Result<()> {
        let verbatim = self.is_input_verbatim();
        overwrite(path, |file| self.copy(self.input, verbatim, file, &mut worker.buffers[0]))
    }

    /// Writes the answer, or an output that was handed in, to `path`. None is an empty one.
    pub(super) fn save(&self, blob: Option<&Blob>, path: &Path, worker: &mut Worker) -> Result<()> {
        overwrite(path, |file| match blob {
            Some(blob) => self.copy(blob, self.verbatim, file, &mut worker.buffers[0]),
            None => Ok(()),
        })
    }

    /// Puts the files that the test brings into `folder`. They are data, and are never cleaned.
    pub(super) fn save_files(&self, folder: &Path) -> Result<()> {
        copy_into(folder, &self.test.files)
    }

    fn copy(
        &self,
        blob: &Blob,
        verbatim: bool,
        to: &mut dyn Write,
        buffer: &mut [u8],
    ) -> Result<()> {
        let mut from = blob.open()?;
        let copied = if verbatim {
            io::copy(&mut from, to).map(drop)
        } else {
            text::copy_clean(from, to, buffer)
        };
        copied.cannot_on("copy", blob.path().unwrap_or(Path::new(&self.test.name)))
    }

    /// The answer, for comparing. It is about `bytes` long.
    pub(super) fn answer(&self, bytes: u64) -> Result<Answer<'a>> {
        let missing = || {
            Error::new(format!("test {} has no answer", self.test.name))
                .remedy("make it with `gavel check --bless`")
        };
        let answer = self.answer.ok_or_else(missing)?;
        if let Some(path) = answer.path().filter(|_| bytes >= LARGE_ANSWER) {
            let (file, mut start) = (File::open(path).cannot_on("read", path)?, [0; 3]);
            file.read_exact_at(&mut start, 0).cannot_on("read", path)?;
            if self.verbatim || !text::has_byte_order_mark(&start) {
                return Ok(Answer::Large(file));
            }
        }
        let answer = answer.open()?;
        Ok(Answer::Stream(if self.verbatim { answer } else { Box::new(text::decoding(answer)) }))
    }
}

/// Makes what `write` writes the content of `path`. The file is not emptied first: ext4 takes that
/// for the replacing of a document, and sends it to the disk when it is closed.
pub(super) fn overwrite(path: &Path, write: impl FnOnce(&mut File) -> Result<()>) -> Result<()> {
    let opened = File::options().write(true).create(true).truncate(false).open(path);
    let mut file = opened.cannot_on("write", path)?;
    write(&mut file)?;
    let mut cut_rest = || {
        let end = file.stream_position()?;
        if file.metadata()?.len() > end { file.set_len(end) } else { Ok(()) }
    };
    cut_rest().cannot_on("write", path)
}

/// Writes `files` into `folder`, each under its name.
pub(super) fn copy_into(folder: &Path, files: &[SourceFile]) -> Result<()> {
    for SourceFile { name, blob } in files {
        let path = folder.join(name);
        let mut from = blob.open()?;
        fs::create_dir_all(path.parent().unwrap_or(folder))
            .and_then(|()| io::copy(&mut from, &mut File::create(&path)?))
            .cannot_on("write", &path)?;
    }
    Ok(())
}
