//! Where a compiler or interpreter really is, and what it needs to read.

use std::ffi::OsStr;
use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::base::error::{Context, Error, Result};
use crate::base::text::{escape_lines, natural_order};
use crate::cache::Digest;
use crate::sandbox;
use crate::toolchain::languages::{self, Language};
use crate::toolchain::run::program::fill;

/// What any dynamically linked program or compiler needs. Nothing of a user's is expected here.
#[rustfmt::skip]
pub(crate) const SYSTEM: &[&str] = &[
    "/bin", "/lib", "/lib64", "/usr/bin", "/usr/lib", "/usr/lib64", "/usr/libexec", "/usr/include",
    "/usr/local/lib", "/usr/local/include", "/usr/share/zoneinfo", "/etc/ld.so.cache", "/nix/store",
    "/sys/devices/system/cpu/online", "/sys/devices/system/cpu/possible",
];

/// What the C library reads for `setlocale`, even in a static program.
pub(crate) const LOCALES: &str = "/usr/lib/locale";

/// The parts of an installation that its tool runs on.
const PARTS: &[&str] = &["bin", "lib", "lib64", "libexec", "include", "pyvenv.cfg"];

/// A program on this machine.
#[derive(Clone, Debug)]
pub(crate) struct Installed {
    pub path: PathBuf,
    /// The folder above its `bin`.
    pub home: PathBuf,
    pub read: Vec<PathBuf>,
    /// Changes when the program is replaced.
    pub identity: Digest,
}

impl Installed {
    /// The command `name`, as a path or on `PATH`.
    ///
    /// Only a tool of a known language, found on `PATH`, is ever run to ask where it is. The name can
    /// come from a package or a submission, and this runs unconfined.
    pub(crate) fn find(name: &str) -> Result<Option<Self>> {
        let file_name = Path::new(name).file_name().unwrap_or_default().to_string_lossy();
        let unversioned = |name: &str| {
            name.trim_end_matches(|c: char| c.is_ascii_digit() || ".-".contains(c)).to_owned()
        };
        let is_its_tool = |language: &&Language| {
            language.commands.iter().any(|own| unversioned(own) == unversioned(&file_name))
        };
        let is_exactly =
            |language: &&Language| language.commands.iter().any(|own| *own == file_name);
        let known = languages::known();
        let language = known.iter().find(is_exactly).or_else(|| known.iter().find(is_its_tool));
        // A runtime, such as `java` or `mono`, reads what its compiler does.
        let is_its_runtime =
            |language: &&Language| language.run[0] == format!("{{home}}/bin/{file_name}");
        let language = language.or_else(|| known.iter().find(is_its_runtime));
        if name.contains('/') {
            let path = std::path::absolute(name).cannot_on("find", name)?;
            return is_executable(&path).then(|| Self::at(path, language, "")).transpose();
        }
        let folders = std::env::var_os("PATH").unwrap_or_else(|| "/usr/bin:/bin".into());
        let mut paths = std::env::split_paths(&folders)
            .filter(|folder| folder.is_absolute())
            .map(|folder| folder.join(name));
        let Some(mut path) = paths.find(|path| is_executable(path)) else { return Ok(None) };
        let mut version = String::new();
        if let Some(language) = language {
            if !language.locate.is_empty() {
                let place = ask(&path, &language.locate)
                    .or_else(|error| ask(&behind_shim(&path).ok_or(error)?, &language.locate))?;
                path = tool_at(&place, language);
            }
            if !language.version.is_empty() {
                version = ask(&path, &language.version)?;
            }
        }
        Self::at(path, language, &version).map(Some)
    }

    fn at(path: PathBuf, language: Option<&Language>, version: &str) -> Result<Self> {
        let real = path.canonicalize().cannot_on("find", &path)?;
        let file = fs::metadata(&real).cannot_on("read", &real)?;
        // A wrapper script can be edited within the second, and has no version to tell.
        let content =
            (file.len() < 1 << 18).then(|| Digest::of(&fs::read(&real).unwrap_or_default()));
        let identity = Digest::of_value(&(
            content,
            // Whether PATH names /bin or /usr/bin first makes no difference.
            path.parent()
                .and_then(|folder| folder.canonicalize().ok())
                .map(PathBuf::into_os_string),
            path.file_name(),
            real.as_os_str(),
            version,
            file.len(),
            file.mtime(),
        ));
        let mut read = vec![real.clone()];
        // Of a virtual environment, the installation that it was made from is needed too.
        let base = base_interpreter(&path);
        for home in [&path, &real].into_iter().chain(&base).filter_map(|path| installation(path)) {
            read.extend(PARTS.iter().map(|part| home.join(part)));
            let name = path.file_name().unwrap_or_default().to_string_lossy();
            read.extend(matching(&format!("{{home}}/share/{name}*"), home));
            for pattern in language.iter().flat_map(|language| &language.read) {
                read.extend(matching(pattern, home));
            }
        }
        let home = real.ancestors().nth(2).unwrap_or(&real).to_owned();
        Ok(Self { path, home, read, identity })
    }
}

pub(crate) fn is_executable(path: &Path) -> bool {
    fs::metadata(path).is_ok_and(|file| file.is_file() && file.mode() & 0o111 != 0)
}

/// The newest version of the tool that `shim` stands for. pyenv has a shim for the commands of all
/// its versions, and it fails for those that the selected one lacks, as for `python2` under Python 3.
fn behind_shim(shim: &Path) -> Option<PathBuf> {
    let root = shim.parent().filter(|folder| folder.ends_with("shims"))?.parent()?;
    let name = shim.file_name()?;
    let versions = fs::read_dir(root.join("versions")).ok()?.flatten();
    let tools = versions.map(|version| version.path().join("bin").join(name));
    let by_version = |a: &PathBuf, b: &PathBuf| {
        natural_order(a.as_os_str().as_encoded_bytes(), b.as_os_str().as_encoded_bytes())
    };
    tools.filter(|tool| is_executable(tool)).max_by(by_version)
}

/// The folder above the `bin` that holds `tool`. A home folder is no installation.
fn installation(tool: &Path) -> Option<&Path> {
    let home =
        tool.parent().filter(|folder| folder.file_name() == Some(OsStr::new("bin")))?.parent()?;
    (std::env::home_dir().as_deref() != Some(home)).then_some(home)
}

/// The tool of `language`, given what its `locate` printed: that file, or its installation.
pub(crate) fn tool_at(place: &str, language: &Language) -> PathBuf {
    let place = Path::new(place);
    if place.is_dir() { place.join("bin").join(&language.commands[0]) } else { place.to_owned() }
}

/// The interpreter that a Python virtual environment was made from. One that was made with
/// `--copies` has no link to it.
fn base_interpreter(tool: &Path) -> Option<PathBuf> {
    let settings = fs::read_to_string(installation(tool)?.join("pyvenv.cfg")).ok()?;
    let mut settings = settings.lines().filter_map(|line| line.split_once('='));
    let (_, folder) = settings.find(|(key, _)| key.trim() == "home")?;
    let base = Path::new(folder.trim()).join("python3");
    Some(base.canonicalize().unwrap_or(base))
}

/// The paths that fit `pattern`, whose last component may end in `*`.
pub(crate) fn matching(pattern: &str, home: &Path) -> Vec<PathBuf> {
    let pattern = PathBuf::from(fill(pattern, &[("home", home.into())]));
    let start = pattern.file_name().and_then(|name| name.to_str()?.strip_suffix('*'));
    let Some((folder, start)) = pattern.parent().zip(start) else {
        return vec![pattern];
    };
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter(|entry| entry.file_name().as_encoded_bytes().starts_with(start.as_bytes()))
        .map(|entry| entry.path())
        .collect()
}

/// The first line that `tool` prints. It runs in `/`, where no package's files can steer a shim.
fn ask(tool: &Path, args: &[String]) -> Result<String> {
    let mut child = Command::new(tool)
        .args(args)
        .current_dir("/")
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .cannot_on("run", tool)?;
    // Node, for one, waits for ever for a thread that a `ulimit` did not let it start.
    if !sandbox::exits_within(&child, Duration::from_secs(60)) {
        let _ = child.kill().and_then(|()| child.wait());
        let error = Error::new("it does not work: it gave no answer in a minute").in_file(tool);
        return Err(error.remedy("if `ulimit -u` or `ulimit -v` is set, raise it"));
    }
    let output = child.wait_with_output().cannot_on("run", tool)?;
    let answer = String::from_utf8_lossy(&output.stdout);
    match answer.lines().next().filter(|_| output.status.success()) {
        Some(line) => Ok(line.trim().to_owned()),
        None => Err(Error::new(format!(
            "it does not work: {}",
            escape_lines(output.stderr.trim_ascii())
        ))
        .in_file(tool)),
    }
}
