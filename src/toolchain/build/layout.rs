//! The files that a compiler is given, and under which names.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::sync::Arc;

use serde::{Serialize, Serializer};

use super::included::Included;
use crate::base::error::{Context, Error, Result};
use crate::base::text::{decode, has_byte_order_mark};
use crate::problem::{Encoding, Family, Problem, Source, SourceFile, require_inside};
use crate::source::{includes, is_header, without_comments};
use crate::toolchain::languages::{Language, Languages, java};

/// The executable that a compiler is asked for.
pub(crate) const OUTPUT: &str = "program";

/// Stems that mark the file of a grader that holds its entry point.
const ENTRY_STEMS: [&str; 3] = ["grader", "stub", "main"];

#[derive(Clone, Debug, Serialize)]
pub(crate) struct File {
    pub name: String,
    pub bytes: Vec<u8>,
    /// It is handed to the compiler, and does not merely lie beside the sources.
    pub is_source: bool,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Layout {
    /// The program's own files, the main one first.
    pub own: Vec<File>,
    /// The grader's files, the one with the entry point first.
    pub grader: Vec<File>,
    pub grader_is_optional: bool,
    /// The class that the sender wants started, in a language that starts one.
    pub entry_point: Option<String>,
    /// The language's own `files`.
    pub settings: Vec<File>,
    #[serde(serialize_with = "by_digest")]
    pub included: Arc<Included>,
}

fn by_digest<S: Serializer>(included: &Arc<Included>, to: S) -> Result<S::Ok, S::Error> {
    included.digest().serialize(to)
}

impl Layout {
    /// Lays out a checker or another program that stands alone.
    pub(crate) fn alone(
        source: &Source,
        language: &Language,
        languages: &Languages,
    ) -> Result<Self> {
        let main = &source.files[0];
        let bytes = code(&main.blob.read()?, language);
        let mut own = vec![File { name: main.name.clone(), bytes, is_source: true }];
        for file in &source.files[1..] {
            own.push(read(file, language, languages)?);
        }
        leave_out_copies(&mut own);
        if language.family == Family::Gcc {
            leave_out_included(&mut own);
        }
        let is_named_by_others =
            own.iter().skip(1).any(|file| file.is_source) && language.owns(&own[0].name);
        // From `src/main.c`, a header may be `../include/add.h`.
        let needs_its_folder =
            own.len() > 1 && main.name.contains('/') && language.owns(&main.name);
        if !is_named_by_others && !needs_its_folder {
            rename(&mut own[0], "solution", language);
        }
        let settings = language.files.iter().map(|(name, text)| File {
            name: name.clone(),
            bytes: text.clone().into_bytes(),
            is_source: false,
        });
        Ok(Self {
            own,
            grader: Vec::new(),
            grader_is_optional: false,
            entry_point: source.entry_point.clone().filter(|_| language.runs("{class}")),
            settings: settings.collect(),
            included: Arc::default(),
        })
    }

    /// Lays out a submission to `problem`. The inner error says why the problem cannot take it.
    pub(crate) fn with_grader(
        source: &Source,
        language: &Language,
        languages: &Languages,
        problem: &Problem,
    ) -> Result<Result<Self, String>> {
        let mut layout = Self::alone(source, language, languages)?;
        if language.family == Family::Gcc && !problem.grader.prelude.is_empty() {
            let prelude = format!("{}\n#line 1\n", problem.grader.prelude);
            layout.own[0].bytes.splice(..0, prelude.bytes());
        }
        let is_foreign = |file: &&SourceFile| {
            !language.owns(&file.name) && languages.of_file(&file.name).is_some()
        };
        let files = problem.grader.files_for(&language.name);
        let (foreign, files): (Vec<_>, Vec<_>) = files.iter().partition(is_foreign);
        layout.grader =
            files.into_iter().map(|file| read(file, language, languages)).collect::<Result<_>>()?;
        layout.grader.sort_by_key(|file| {
            (!file.is_source, !ENTRY_STEMS.contains(&&*stem(&file.name).to_lowercase()))
        });
        layout.grader_is_optional = problem.grader.optional;
        if problem.grader.library {
            layout.place_library(source, language);
        } else if layout.has_grader() {
            rename(
                &mut layout.own[0],
                problem.grader.module.as_ref().unwrap_or(&problem.name),
                language,
            );
            if layout.grader.iter().any(|file| file.name == layout.own[0].name) {
                layout.own[0].name.insert_str(0, "submitted_");
            }
        } else if !foreign.is_empty() && !problem.grader.optional {
            return Ok(Err(format!("{} has no grader for {}", problem.name, language.title)));
        }
        // A contestant's copy of a header must not replace the jury's.
        let main = layout.own.remove(0);
        layout.own.retain(|own| layout.grader.iter().all(|file| file.name != own.name));
        layout.own.insert(0, main);
        Ok(Ok(layout))
    }

    /// A library's file named `main` is a driver, which knows the submission by the name that it was
    /// sent under. Without one, the library's files count as the submission's own.
    fn place_library(&mut self, source: &Source, language: &Language) {
        let is_driver = |file: &File| {
            file.is_source && stem(&file.name).trim_matches('_').eq_ignore_ascii_case("main")
        };
        if let Some(driver) = self.grader.iter().position(is_driver) {
            self.grader.swap(0, driver);
            let sent = stem(&source.files[0].name);
            let is_taken =
                self.grader.iter().any(|file| file.is_source && stem(&file.name) == sent);
            rename(&mut self.own[0], if is_taken { "submitted" } else { sent }, language);
            return;
        }
        for file in std::mem::take(&mut self.grader) {
            match self.own.iter().position(|own| own.name == file.name) {
                Some(same) => self.own[same] = file,
                None => self.own.push(file),
            }
        }
    }

    pub(crate) fn has_grader(&self) -> bool {
        self.grader.iter().any(|file| file.is_source)
    }

    /// The file that the program starts in.
    pub(crate) fn entry(&self) -> &str {
        if self.has_grader() { &self.grader[0].name } else { &self.own[0].name }
    }

    pub(crate) fn files(&self) -> impl Iterator<Item = &File> {
        self.grader.iter().chain(&self.own)
    }

    /// The included files, but for any that is in the way of the program's own.
    pub(crate) fn included_files(&self, language: &Language) -> Vec<File> {
        let mut files = Vec::new();
        for (name, bytes) in &self.included.files {
            let mut taken = self.files().map(|file| &*file.name).chain([OUTPUT]);
            if taken.any(|taken| Path::new(name).starts_with(taken)) {
                continue;
            }
            let is_source = language.owns(name);
            let is_code = is_source || is_header(name);
            let bytes = if is_code { code(bytes, language) } else { bytes.clone() };
            files.push(File { name: name.clone(), bytes, is_source });
        }
        files
    }
}

/// The names of the sources among `files`, as arguments that cannot be taken for options.
pub(crate) fn sources<'a>(files: impl IntoIterator<Item = &'a File>) -> Vec<String> {
    files.into_iter().filter(|file| file.is_source).map(|file| argument(&file.name)).collect()
}

pub(crate) fn argument(name: &str) -> String {
    if name.starts_with(['-', '@']) { format!("./{name}") } else { name.to_owned() }
}

pub(crate) fn write<'a>(files: impl IntoIterator<Item = &'a File>, folder: &Path) -> Result<()> {
    for file in files {
        require_inside(&file.name).map_err(Error::new)?;
        let path = folder.join(&file.name);
        let made = path.parent().map_or(Ok(()), fs::create_dir_all);
        made.and_then(|()| fs::write(&path, &file.bytes)).cannot_on("write", &path)?;
    }
    Ok(())
}

/// A file may lie in several folders, so that it is found by each way of naming it. Only the first
/// is compiled.
fn leave_out_copies(files: &mut [File]) {
    let mut seen = HashSet::new();
    for File { name, bytes, is_source } in files {
        *is_source = *is_source && seen.insert((Path::new(name).file_name(), &*bytes));
    }
}

/// A source that another has `#include`d would define everything twice, if it were compiled too.
fn leave_out_included(files: &mut [File]) {
    let mut included = HashSet::new();
    for file in files.iter().filter(|file| file.is_source || is_header(&file.name)) {
        let text = without_comments(&String::from_utf8_lossy(&file.bytes));
        let paths = includes(&text).into_iter();
        included.extend(paths.filter_map(|path| Some(Path::new(path).file_name()?.to_owned())));
    }
    for file in &mut files[1..] {
        file.is_source &= Path::new(&file.name).file_name().is_none_or(|it| !included.contains(it));
    }
}

/// Anything but code may be data, and stays as it is.
fn read(file: &SourceFile, language: &Language, languages: &Languages) -> Result<File> {
    let bytes = file.blob.read()?;
    let is_code = is_header(&file.name) || languages.of_file(&file.name).is_some();
    let bytes = if is_code { code(&bytes, language) } else { bytes.into_owned() };
    Ok(File { name: file.name.clone(), bytes, is_source: language.owns(&file.name) })
}

/// A source as the compiler of `language` is given it. A literal must keep the bytes that its author
/// typed, so they are read as Windows-1252 only where the compiler would refuse them.
fn code(bytes: &[u8], language: &Language) -> Vec<u8> {
    let needs_utf8 = match language.encoding {
        Encoding::Any => false,
        Encoding::Utf8 => true,
        Encoding::Declared => !declares_legacy_encoding(bytes),
    };
    if needs_utf8 { decode(bytes).into_bytes() } else { plain_lines(bytes) }
}

/// Whether a comment in the first two lines names an encoding other than UTF-8, as in PEP 263.
fn declares_legacy_encoding(code: &[u8]) -> bool {
    let declares = |line: &[u8]| {
        let line = String::from_utf8_lossy(line).to_lowercase();
        let name = ["coding:", "coding="].iter().find_map(|key| line.split_once(key));
        line.trim_start().starts_with('#')
            && name.is_some_and(|(_, name)| !name.trim_start().starts_with("utf"))
    };
    code.split(|&byte| byte == b'\n').take(2).any(declares)
}

/// Code without its byte-order mark and with LF line ends. Unless the mark says UTF-16, every other
/// byte stays as it is.
pub(crate) fn plain_lines(code: &[u8]) -> Vec<u8> {
    let code = code.strip_prefix(b"\xef\xbb\xbf").unwrap_or(code);
    if has_byte_order_mark(code) {
        return decode(code).into_bytes();
    }
    let mut plain = Vec::with_capacity(code.len());
    let mut from = 0;
    for line_end in memchr::memmem::find_iter(code, b"\r\n") {
        plain.extend_from_slice(&code[from..line_end]);
        from = line_end + 1;
    }
    plain.extend_from_slice(&code[from..]);
    plain
}

/// Gives the main file a name that its compiler accepts, whatever it was sent as. Builds are then
/// shared by content, and no `random.py` hides a library.
fn rename(main: &mut File, stem: &str, language: &Language) {
    let class = match language.family {
        Family::Java => java::file_stem(&main.bytes, self::stem(&main.name)),
        _ => None,
    };
    main.name =
        format!("{}.{}", class.as_deref().unwrap_or(stem), language.extension_for(&main.name));
}

pub(crate) fn stem(name: &str) -> &str {
    Path::new(name).file_stem().and_then(|stem| stem.to_str()).unwrap_or(name)
}
