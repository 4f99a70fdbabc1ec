//! The members of a zip, a tar or a 7z, one after the other. Nothing is written to disk.

mod inflate;

use std::fmt::Display;
use std::io::{Read, Seek};

use encoding_rs::Encoding;
use zip::{CompressionMethod, ZipArchive};

use crate::archive::inflate::Inflating;
use crate::base::text::code_page;
use crate::problem::Size;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Format {
    Zip,
    Tar,
    TarGz,
    SevenZip,
    /// An archive of a kind that gavel cannot open.
    Foreign,
}

const ENDINGS: [(&str, Format); 14] = [
    (".zip", Format::Zip),
    (".tar", Format::Tar),
    (".tar.gz", Format::TarGz),
    (".tgz", Format::TarGz),
    (".7z", Format::SevenZip),
    (".rar", Format::Foreign),
    (".tar.bz2", Format::Foreign),
    (".tar.xz", Format::Foreign),
    (".tar.zst", Format::Foreign),
    (".gz", Format::Foreign),
    (".bz2", Format::Foreign),
    (".xz", Format::Foreign),
    (".zst", Format::Foreign),
    (".zipx", Format::Foreign),
];

/// If `name` is an archive's: what stands before its ending, and its format.
pub(crate) fn split_name(name: &str) -> Option<(&str, Format)> {
    ENDINGS.into_iter().find_map(|(ending, format)| {
        let (stem, own) = name.split_at_checked(name.len().checked_sub(ending.len())?)?;
        own.eq_ignore_ascii_case(ending).then_some((stem, format))
    })
}

pub(crate) fn is_archive(name: &str) -> bool {
    split_name(name).is_some()
}

/// What an archive may still unpack to, with those inside it.
#[derive(Clone, Copy)]
pub(crate) struct Allowance {
    most_bytes: u64,
    most_files: u64,
    bytes: u64,
    files: u64,
}

impl Allowance {
    pub(crate) const fn new(most_bytes: u64, most_files: u64) -> Self {
        Self { most_bytes, most_files, bytes: 0, files: 0 }
    }

    pub(crate) fn most_bytes(&self) -> u64 {
        self.most_bytes
    }

    pub(crate) fn spend(&mut self, bytes: u64, files: u64) -> Result<(), String> {
        self.bytes = self.bytes.saturating_add(bytes);
        self.files += files;
        if self.bytes > self.most_bytes {
            Err(self.too_large())
        } else if self.files > self.most_files {
            Err(format!("the archive holds more than {} files; unpack it", self.most_files))
        } else {
            Ok(())
        }
    }

    /// Counts what an archive inside this one has used, be it in vain.
    pub(crate) fn spend_on(&mut self, inner: &Self) -> Result<(), String> {
        self.spend(inner.bytes.min(inner.most_bytes), inner.files.min(inner.most_files))
    }

    pub(crate) fn too_large(&self) -> String {
        let limit = Size(self.most_bytes);
        format!("the archive or the files in it pass the limit of {limit}; unpack it")
    }
}

/// A file in an archive.
pub(crate) struct Member<'a> {
    pub name: String,
    /// As the archive declares it.
    pub size: u64,
    /// Or why it cannot be read.
    pub content: Result<&'a mut dyn Read, String>,
}

pub(crate) trait Seekable: Read + Seek {}

impl<T: Read + Seek> Seekable for T {}

/// Takes each member, and what is left of the allowance. An error refuses the archive whole.
pub(crate) type Visitor<'a> = &'a mut dyn FnMut(Member, &mut Allowance) -> Result<(), String>;

const LINK: &str = "it is a link, and those in an archive are not followed";

pub(crate) struct Archive<'a> {
    pub source: &'a mut dyn Seekable,
    pub allowance: &'a mut Allowance,
    /// Of names that are not UTF-8.
    pub encoding: Option<&'static Encoding>,
    /// The code page that such names were read in, for want of an `encoding`.
    pub guess: Option<&'static str>,
}

impl Archive<'_> {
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
        if self.encoding.is_none() && !legacy_names.is_empty() {
            let page = code_page::of_names(&legacy_names);
            let likeness = code_page::likeness(&page.decode_without_bom_handling(&legacy_names).0);
            self.encoding = (likeness > code_page::likeness(&as_cp437)).then_some(page);
            self.guess = Some(self.encoding.map_or("CP437", Encoding::name));
        }
        for index in 0..zip.len() {
            let entry = zip.by_index_data(index).map_err(damaged)?;
            let name = match self.encoding {
                Some(page) => decode_name(entry.name_raw(), page),
                None => entry.name().map_err(damaged)?.into_owned(),
            };
            let size = entry.size();
            let is_link = entry.is_symlink();
            let is_deflated =
                entry.compression() == CompressionMethod::Deflated && !entry.encrypted();
            let checksum = entry.crc32();
            if name.ends_with(['/', '\\']) {
                continue;
            }
            let mut opened = if is_deflated {
                zip.by_index_raw(index)
                    .map(|raw| Box::new(Inflating::new(raw, checksum)) as Box<dyn Read>)
            } else {
                zip.by_index(index).map(|file| Box::new(file) as Box<dyn Read>)
            };
            let content = match &mut opened {
                _ if is_link => Err(LINK.into()),
                Ok(file) => Ok(file as &mut dyn Read),
                Err(error) => Err(format!("it cannot be read ({error})")),
            };
            visitor(Member { name, size, content }, self.allowance)?;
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
        let most = self.allowance.most_bytes + 1;
        let mut tar = tar::Archive::new(stream.take(most));
        let mut visit_all = || {
            for entry in tar.entries().map_err(damaged)? {
                let mut entry = entry.map_err(damaged)?;
                self.allowance.spend(0, 1)?;
                let kind = entry.header().entry_type();
                if kind.is_dir() || kind.is_pax_global_extensions() {
                    continue;
                }
                let raw_name = entry.path_bytes();
                if self.encoding.is_none() && str::from_utf8(&raw_name).is_err() {
                    self.encoding = Some(code_page::of_names(&raw_name));
                    self.guess = self.encoding.map(Encoding::name);
                }
                let name = decode_name(&raw_name, self.encoding.unwrap_or(encoding_rs::UTF_8));
                let size = entry.size();
                if size >= most {
                    return Err(self.allowance.too_large());
                }
                let content = match kind {
                    _ if kind.is_file() => Ok(&mut entry as &mut dyn Read),
                    _ if kind.is_symlink() || kind.is_hard_link() => Err(LINK.into()),
                    _ => Err("it is no ordinary file".into()),
                };
                visitor(Member { name, size, content }, self.allowance)?;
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
            if visited.is_ok() && !entry.is_directory && !entry.is_anti_item {
                // On Unix, the upper half of the attributes is the file's mode.
                let is_link = (entry.windows_attributes >> 16) & libc::S_IFMT == libc::S_IFLNK;
                let content = if is_link { Err(LINK.into()) } else { Ok(content) };
                let member = Member { name: entry.name.clone(), size: entry.size, content };
                visited = visitor(member, self.allowance);
            }
            Ok(visited.is_ok())
        });
        self.allowance.bytes = self.allowance.bytes.max(whole.bytes);
        self.allowance.files += whole.files;
        visited.and(unpacked.map_err(damaged))
    }
}

/// A name in UTF-8, or else in `page`.
pub(crate) fn decode_name(name: &[u8], page: &'static Encoding) -> String {
    match str::from_utf8(name) {
        Ok(name) => name.to_owned(),
        Err(_) => page.decode_without_bom_handling(name).0.into_owned(),
    }
}

fn damaged(format: &str, error: impl Display) -> String {
    format!("it cannot be read as a {format} ({error})")
}
