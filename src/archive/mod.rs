//! The members of a zip, a tar or a 7z, one after the other. Nothing is written to disk.
//!
//! Packages, downloads and a live contest's uploads are all opened here. So the same names are
//! decoded and refused for each, and none can hold more than it declares.

mod allowance;
mod inflate;
mod names;

use std::fmt::Display;
use std::io::{self, Cursor, Read, Seek};

pub(crate) use allowance::Allowance;
use encoding_rs::Encoding;
use inflate::Inflating;
pub(crate) use names::{Format, decode_name, format_of, is_archive, is_litter, split_name};
use zip::{CompressionMethod, ZipArchive};

use crate::base::paths::split_path;
use crate::base::text::code_page;

/// The most bytes in a member's name, or in the target of a link. A file system has such a bound too.
const LONGEST_PATH: usize = 1024;

pub(crate) struct Member<'a> {
    /// As the archive has it, for messages.
    pub name: String,
    /// The names of its folders and its own. It is absent if the path leads out, and never empty.
    pub parts: Option<Vec<String>>,
    /// This is the size that the archive declares.
    pub size: u64,
    pub is_executable: bool,
    pub body: Body<'a>,
}

pub(crate) enum Body<'a> {
    /// Reading fails if there is more or less than the declared size.
    File(Box<dyn Read + 'a>),
    Folder,
    /// A symbolic link to this path.
    Link(String),
    /// The reason why it cannot be read.
    Unreadable(String),
}

impl<'a> Body<'a> {
    /// The content, for a caller that follows no links.
    pub(crate) fn into_file(self) -> Result<Box<dyn Read + 'a>, String> {
        match self {
            Self::File(content) => Ok(content),
            Self::Folder => Err("it is a folder".into()),
            Self::Link(_) => Err(LINK.into()),
            Self::Unreadable(reason) => Err(reason),
        }
    }

    /// A zip or a 7z keeps the target of a link as its content.
    fn link(content: impl Read) -> Self {
        let mut target = Vec::new();
        match content.take(LONGEST_PATH as u64).read_to_end(&mut target) {
            Ok(_) => Self::Link(String::from_utf8_lossy(&target).into_owned()),
            Err(error) => Self::Unreadable(format!("it cannot be read ({error})")),
        }
    }
}

/// A member's content, held to its declared size.
struct Declared<R> {
    content: R,
    bytes_left: u64,
}

impl<R: Read> Read for Declared<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.content.read(buffer)?;
        let has_ended_early = length == 0 && !buffer.is_empty() && self.bytes_left > 0;
        let bytes_left = self.bytes_left.checked_sub(length as u64).filter(|_| !has_ended_early);
        let wrong_size = || io::Error::other("its size is not the one that the archive states");
        self.bytes_left = bytes_left.ok_or_else(wrong_size)?;
        Ok(length)
    }
}

/// Holds a member to the rules that are the same for every format, and hands it to `visitor`.
fn offer(
    name: String,
    size: u64,
    mode: u32,
    body: Body,
    allowance: &mut Allowance,
    visitor: Visitor,
) -> Result<(), String> {
    if name.len() > LONGEST_PATH {
        return Err(format!("a name in it is longer than {LONGEST_PATH} bytes"));
    }
    let parts = split_path(&name);
    // Some archivers list the top folder itself.
    if parts.as_ref().is_some_and(Vec::is_empty) || name == "/" {
        return Ok(());
    }
    let body = match body {
        Body::File(content) => Body::File(Box::new(Declared { content, bytes_left: size })),
        other => other,
    };
    visitor(Member { name, parts, size, is_executable: mode & 0o100 != 0, body }, allowance)
}

/// How many bytes a zip declares that it unpacks to.
pub(crate) fn declared_size(zip: &[u8]) -> Option<u128> {
    ZipArchive::new(Cursor::new(zip)).ok()?.decompressed_size()
}

pub(crate) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

/// Takes each member, and what is left of the allowance. An error refuses the archive whole.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(Member, &mut Allowance) -> Result<(), String>;

const LINK: &str = "it is a link, and those in an archive are not followed";

pub(crate) struct Archive<'a> {
    source: &'a mut dyn Seekable,
    allowance: &'a mut Allowance,
    /// The code page of names that are not UTF-8.
    encoding: Option<&'static Encoding>,
    /// The code page that such names were read in, for want of an `encoding`.
    pub guess: Option<&'static str>,
}

impl<'a> Archive<'a> {
    pub(crate) fn new(
        source: &'a mut dyn Seekable,
        allowance: &'a mut Allowance,
        encoding: Option<&'static Encoding>,
    ) -> Self {
        Self { source, allowance, encoding, guess: None }
    }

    pub(crate) fn visit(&mut self, format: Format, visitor: Visitor) -> Result<(), String> {
        match format {
            Format::Zip => self.zip(visitor),
            Format::Foreign => {
                Err("gavel opens .zip, .tar.gz and .7z, and not this archive; unpack it".into())
            }
            #[cfg(feature = "archives")]
            Format::Tar | Format::TarGz => self.tar(format == Format::TarGz, visitor),
            #[cfg(feature = "archives")]
            Format::SevenZip => self.seven_zip(visitor),
            #[cfg(not(feature = "archives"))]
            _ => Err(crate::Error::left_out("reading .tar.gz and .7z", "archives").to_string()),
        }
    }

    fn zip(&mut self, visitor: Visitor) -> Result<(), String> {
        let damaged = |error| damaged("zip", error);
        let mut zip = ZipArchive::new(&mut *self.source).map_err(damaged)?;
        if zip.has_duplicate_names() {
            return Err("the zip holds two files of one name".into());
        }
        self.allowance.spend(0, zip.len() as u64)?;
        let mut legacy_names = Vec::new();
        let mut as_cp437 = String::new();
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            if str::from_utf8(entry.name_raw()).is_err() {
                legacy_names.extend([entry.name_raw(), b"/"].concat());
                as_cp437.extend([&*entry.name().map_err(damaged)?, "/"]);
            }
        }
        // The format says CP437, which the crate reads; archivers write the page of their system.
        if !legacy_names.is_empty()
            && let Some(guess) = names::guess_page(&legacy_names, &as_cp437, self.encoding)
        {
            self.encoding = guess.page;
            self.guess = Some(guess.name);
        }
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            let name = match self.encoding {
                Some(page) => decode_name(entry.name_raw(), page),
                None if str::from_utf8(entry.name_raw()).is_ok() => {
                    entry.name().map_err(damaged)?.into_owned()
                }
                None => code_page::as_cp850(&entry.name().map_err(damaged)?),
            };
            let size = entry.size();
            let is_link = entry.is_symlink();
            let mode = entry.unix_mode().unwrap_or_default();
            let is_deflated =
                entry.compression() == CompressionMethod::Deflated && !entry.encrypted();
            let checksum = entry.crc32();
            if name.ends_with(['/', '\\']) {
                offer(name, 0, mode, Body::Folder, self.allowance, visitor)?;
                continue;
            }
            let opened = if is_deflated {
                zip.by_index_raw(index)
                    .map(|raw| Box::new(Inflating::new(raw, checksum)) as Box<dyn Read>)
            } else {
                zip.by_index(index).map(|file| Box::new(file) as Box<dyn Read>)
            };
            let body = match opened {
                Ok(content) if is_link => Body::link(content),
                Ok(content) => Body::File(content),
                Err(error) => Body::Unreadable(format!("it cannot be read ({error})")),
            };
            offer(name, size, mode, body, self.allowance, visitor)?;
        }
        Ok(())
    }

    /// A tar is one stream, so what is passed over counts against the allowance too.
    #[cfg(feature = "archives")]
    fn tar(&mut self, is_gzipped: bool, visitor: Visitor) -> Result<(), String> {
        let damaged = |error| damaged("tar", error);
        let stream: Box<dyn Read> = if is_gzipped {
            Box::new(flate2::read::MultiGzDecoder::new(&mut *self.source))
        } else {
            Box::new(&mut *self.source)
        };
        let most = self.allowance.most_bytes() + 1;
        let mut tar = tar::Archive::new(stream.take(most));
        let mut visit_all = || {
            for entry in tar.entries().map_err(damaged)? {
                let mut entry = entry.map_err(damaged)?;
                self.allowance.spend(0, 1)?;
                let kind = entry.header().entry_type();
                if kind.is_pax_global_extensions() {
                    continue;
                }
                let raw_name = entry.path_bytes();
                if self.encoding.is_none() && str::from_utf8(&raw_name).is_err() {
                    self.encoding = Some(code_page::guess(&raw_name, &[]));
                    self.guess = self.encoding.map(Encoding::name);
                }
                let name = decode_name(&raw_name, self.encoding.unwrap_or(encoding_rs::UTF_8));
                let size = entry.size();
                if size >= most {
                    return Err(self.allowance.too_large());
                }
                let mode = entry.header().mode().unwrap_or_default();
                let target = entry.link_name_bytes().unwrap_or_default();
                let target = String::from_utf8_lossy(&target).into_owned();
                let body = match kind {
                    _ if kind.is_file() => Body::File(Box::new(&mut entry)),
                    _ if kind.is_dir() => Body::Folder,
                    _ if kind.is_symlink() => Body::Link(target),
                    _ if kind.is_hard_link() => Body::Unreadable(LINK.into()),
                    _ => Body::Unreadable("it is no ordinary file".into()),
                };
                offer(name, size, mode, body, self.allowance, visitor)?;
            }
            Ok(())
        };
        let visited: Result<(), String> = visit_all();
        // The checksum of gzip comes after the tar's end.
        let mut stream = tar.into_inner();
        let ended = visited.and_then(|()| {
            std::io::copy(&mut stream, &mut std::io::sink()).map(drop).map_err(damaged)
        });
        self.allowance.bytes = self.allowance.bytes.max(most - stream.limit());
        self.allowance.spend(0, 0).and(ended)
    }

    #[cfg(feature = "archives")]
    fn seven_zip(&mut self, visitor: Visitor) -> Result<(), String> {
        /// The dictionary of 7-Zip's strongest setting fits.
        const MEMORY_KIB: usize = 320 * 1024;

        // The crate's own errors are written for programmers.
        let damaged = |_| damaged("7z", "damaged, encrypted, or packed in an unusual way");
        let no_password = sevenz_rust2::Password::empty();
        let mut reader = sevenz_rust2::ArchiveReader::new_with_memory_limit(
            &mut *self.source,
            no_password,
            MEMORY_KIB,
        )
        .map_err(damaged)?;
        reader.set_thread_count(1);
        // Members that are passed over are unpacked all the same.
        let mut whole = *self.allowance;
        let fits = reader.archive().files.iter().try_for_each(|file| whole.spend(file.size, 1));
        fits?;
        let mut visited = Ok(());
        let unpacked = reader.for_each_entries(|entry, content| {
            if visited.is_ok() && !entry.is_anti_item {
                // On Unix, the upper half of the attributes is the file's mode.
                let mode = entry.windows_attributes >> 16;
                let body = if entry.is_directory {
                    Body::Folder
                } else if mode & libc::S_IFMT == libc::S_IFLNK {
                    Body::link(content)
                } else {
                    Body::File(Box::new(content))
                };
                visited =
                    offer(entry.name.clone(), entry.size, mode, body, self.allowance, visitor);
            }
            Ok(visited.is_ok())
        });
        self.allowance.bytes = self.allowance.bytes.max(whole.bytes);
        self.allowance.files += whole.files;
        visited.and(unpacked.map_err(damaged))
    }
}

fn damaged(format: &str, error: impl Display) -> String {
    format!("it cannot be read as a {format} ({error})")
}
