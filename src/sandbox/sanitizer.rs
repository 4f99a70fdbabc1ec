//! What a program that was built with `-fsanitize` needs in order to run confined.

use std::ffi::c_int;
use std::fs::File;
use std::os::fd::{AsRawFd, OwnedFd};
use std::path::Path;

use elf::ElfStream;
use elf::endian::AnyEndian;

/// The variable for such a program. The check for leaks at its exit would have to trace it.
pub(crate) const SANITIZER_OPTIONS: &str = "LSAN_OPTIONS=detect_leaks=0";

pub(crate) fn is_sanitized(executable: &Path) -> bool {
    let Ok(file) = File::open(executable) else { return false };
    let Ok(mut file) = ElfStream::<AnyEndian, _>::open_stream(file) else { return false };
    let Ok(Some(&names)) = file.section_header_by_name(".dynstr") else { return false };
    let signs = ["__asan_", "__lsan_", "__tsan_", "__msan_", "liblsan."];
    file.section_data(&names).is_ok_and(|(names, _)| {
        signs.iter().any(|sign| memchr::memmem::find(names, sign.as_bytes()).is_some())
    })
}

/// Adds the files that a sanitizer reads about its process, its options among them. Only the child
/// can name them, so this runs between `clone` and `exec`.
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
        // If one fails, the sanitizer says what it misses.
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
