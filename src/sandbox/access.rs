//! Which files a confined process may touch, as a Landlock ruleset.

use std::ffi::c_int;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use landlock::{
    ABI, Access as _, AccessFs, BitFlags, PathBeneath, RulesetAttr, RulesetCreatedAttr, Scope,
    make_bitflags,
};
use rustix::fs::{Mode, OFlags};
use rustix::io::Errno;

use crate::base::error::{Context, Error, Result};

/// The newest version whose rights gavel knows.
const NEWEST_ABI: i32 = 6;

/// The version of Landlock in use, or 0 if there is none. `GAVEL_LANDLOCK_ABI` lowers it, to show
/// how gavel behaves on an older kernel.
pub(crate) fn landlock_abi() -> i32 {
    static IN_USE: LazyLock<i32> = LazyLock::new(|| {
        const ASK_VERSION: libc::c_ulong = 1;
        // SAFETY: with this flag and no attributes, the call only returns a number.
        let kernel = unsafe {
            libc::syscall(libc::SYS_landlock_create_ruleset, 0usize, 0usize, ASK_VERSION)
        };
        let cap = std::env::var("GAVEL_LANDLOCK_ABI").ok().and_then(|cap| cap.parse().ok());
        (kernel as i32).min(cap.unwrap_or(i32::MAX)).max(0)
    });
    *IN_USE
}

pub(crate) fn require_landlock() -> Result<()> {
    if landlock_abi() > 0 {
        return Ok(());
    }
    Err(Error::new("this kernel offers no Landlock, so programs cannot be confined").remedy(
        "use Linux 5.13 or later with `landlock` in its lsm= list (a container must allow the \
         landlock system calls), or pass --no-sandbox to run code that you trust",
    ))
}

/// In [`Access::read`], it stands for the process's own files in `/proc`.
pub(crate) const OWN_MAPS: &str = "/proc/self/maps";

/// Everything that a process may touch. Paths that do not exist are passed over.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Access {
    /// May be read and executed.
    pub read: Vec<PathBuf>,
    /// The files that are in these folders may be rewritten, but none made or removed.
    pub edit: Vec<PathBuf>,
    /// Plain files and folders may be made and removed here, but not executed.
    pub write: Vec<PathBuf>,
}

/// An [`Access`] in the kernel's hands. Any number of runs can use it; each gets a domain of its own.
pub(crate) struct Ruleset {
    fd: OwnedFd,
    /// A rule is about an inode. 9p, as WSL mounts Windows's drives, makes a new one each time that
    /// it looks up a file which nobody holds, and the rule would no longer apply. So these stay open.
    _held: Vec<OwnedFd>,
}

impl Ruleset {
    pub(crate) fn new(access: &Access) -> Result<Self> {
        const READ: BitFlags<AccessFs> = make_bitflags!(AccessFs::{ReadFile | ReadDir | Execute});
        const EDIT: BitFlags<AccessFs> =
            make_bitflags!(AccessFs::{ReadFile | ReadDir | WriteFile | Truncate});
        let write =
            EDIT | make_bitflags!(AccessFs::{MakeReg | MakeDir | RemoveFile | RemoveDir | Refer});
        require_landlock()?;
        let refused = |error| Error::new(format!("cannot make a Landlock ruleset: {error}"));
        let abi = ABI::from(landlock_abi().min(NEWEST_ABI));
        let handled = AccessFs::from_all(abi);
        let mut ruleset = landlock::Ruleset::default().handle_access(handled).map_err(refused)?;
        if abi >= ABI::V6 {
            ruleset = ruleset.scope(Scope::from_all(abi)).map_err(refused)?;
        }
        let mut ruleset = ruleset.create().map_err(refused)?;
        let mut held = Vec::new();
        let devices = [
            ("/dev/null", EDIT),
            ("/dev/zero", READ),
            ("/dev/random", READ),
            ("/dev/urandom", READ),
        ];
        let lists = [(&access.read, READ), (&access.edit, EDIT), (&access.write, write)];
        let listed = lists
            .into_iter()
            .flat_map(|(paths, rights)| paths.iter().map(move |path| (&**path, rights)));
        for (path, rights) in
            devices.into_iter().map(|(path, rights)| (Path::new(path), rights)).chain(listed)
        {
            // Here it would be gavel's. See `allow_own_proc_files`.
            if path == Path::new(OWN_MAPS) {
                continue;
            }
            let fd = match rustix::fs::open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty()) {
                Err(Errno::NOENT | Errno::NOTDIR | Errno::ACCESS) => continue,
                opened => opened.cannot_on("open", path)?,
            };
            // For a file, the crate drops the rights that only a folder can have.
            ruleset = ruleset.add_rule(PathBeneath::new(&fd, rights & handled)).map_err(refused)?;
            if is_on_9p(&fd) {
                held.push(fd);
            }
        }
        Option::from(ruleset)
            .map(|fd| Self { fd, _held: held })
            .ok_or_else(|| Error::new("the kernel refused a Landlock ruleset"))
    }

    pub(super) fn fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }
}

fn is_on_9p(file: &OwnedFd) -> bool {
    const V9FS_MAGIC: rustix::fs::FsWord = 0x0102_1997;
    rustix::fs::fstatfs(file).is_ok_and(|system| system.f_type == V9FS_MAGIC)
}

/// Adds the files that a sanitizer or Mono reads about its own process. Only the child can name
/// them, so this runs between `clone` and `exec`.
pub(super) fn allow_own_proc_files(ruleset: &OwnedFd) {
    /// `landlock_path_beneath_attr`, in landlock_add_rule(2).
    #[repr(C, packed)]
    struct PathBeneath {
        allowed_access: u64,
        parent_fd: c_int,
    }
    const READ_FILE: u64 = 1 << 2;
    const RULE_PATH_BENEATH: usize = 1;
    for path in [c"/proc/self/environ", c"/proc/self/cmdline", c"/proc/self/maps"] {
        // SAFETY: plain system calls on a string and a rule that outlive them. `exec` closes the file.
        // If one fails, the program says what it misses.
        unsafe {
            let parent_fd = libc::open(path.as_ptr(), libc::O_PATH | libc::O_CLOEXEC);
            let rule = PathBeneath { allowed_access: READ_FILE, parent_fd };
            let ruleset = ruleset.as_raw_fd() as usize;
            libc::syscall(
                libc::SYS_landlock_add_rule,
                ruleset,
                RULE_PATH_BENEATH,
                &raw const rule,
                0usize,
            );
        }
    }
}
