//! Comparing bytes with a file where it lies in the page cache, without copying it out.
//!
//! Touching a mapped page raises SIGBUS if the file has since been cut short, or cannot be read. A
//! handler turns that into "not the same", and the caller finds out more by reading the file.

use std::ffi::{c_int, c_void};
use std::fs::File;
use std::os::fd::AsRawFd;
use std::ptr;
use std::sync::OnceLock;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::atomic::{AtomicUsize, compiler_fence};

/// How much is mapped at a time: one huge page. Mapped pages count as resident memory.
const WINDOW: usize = 2 << 20;

thread_local! {
    /// The address of the window that this thread is reading. The handler clears it on a fault.
    static READING: AtomicUsize = const { AtomicUsize::new(0) };
}

/// What was to be done on SIGBUS before.
static EARLIER: OnceLock<libc::sigaction> = OnceLock::new();

pub(crate) struct Mapping<'a> {
    file: &'a File,
    length: u64,
    window: Option<Window>,
}

impl<'a> Mapping<'a> {
    /// There is none if the program that links this library has taken over SIGBUS.
    pub(crate) fn new(file: &'a File) -> Option<Self> {
        let length = file.metadata().ok()?.len();
        is_guarded().then_some(Self { file, length, window: None })
    }

    /// Whether the file is known to have `bytes` at `offset`.
    pub(crate) fn has(&mut self, mut offset: u64, mut bytes: &[u8]) -> bool {
        if offset + bytes.len() as u64 > self.length {
            return false;
        }
        while !bytes.is_empty() {
            let within = (offset % WINDOW as u64) as usize;
            let start = offset - within as u64;
            let (piece, rest) = bytes.split_at(bytes.len().min(WINDOW - within));
            let kept = self.window.take().filter(|window| window.start == start);
            // One that has faulted no longer shows the file, so it goes.
            self.window = kept
                .or_else(|| Window::new(self.file, start))
                .filter(|window| window.has(within, piece));
            if self.window.is_none() {
                return false;
            }
            (offset, bytes) = (offset + piece.len() as u64, rest);
        }
        true
    }
}

struct Window {
    start: u64,
    address: *mut c_void,
}

impl Window {
    fn new(file: &File, start: u64) -> Option<Self> {
        let (flags, offset) = (libc::MAP_SHARED, start.try_into().ok()?);
        // SAFETY: a new mapping, at an address of the kernel's choice.
        let address = unsafe {
            libc::mmap(ptr::null_mut(), WINDOW, libc::PROT_READ, flags, file.as_raw_fd(), offset)
        };
        (address != libc::MAP_FAILED).then(|| Self { start, address })
    }

    fn has(&self, within: usize, bytes: &[u8]) -> bool {
        assert!(within + bytes.len() <= WINDOW);
        READING.with(|reading| {
            reading.store(self.address.addr(), SeqCst);
            compiler_fence(SeqCst);
            // SAFETY: both ranges are mapped, and stay so through a fault. Another process may change
            // the file, so Rust never gets a reference to it.
            let order = unsafe {
                libc::memcmp(self.address.add(within), bytes.as_ptr().cast(), bytes.len())
            };
            compiler_fence(SeqCst);
            reading.swap(0, SeqCst) != 0 && order == 0
        })
    }
}

impl Drop for Window {
    fn drop(&mut self) {
        // SAFETY: this is the whole of a mapping that nothing else knows of.
        unsafe { libc::munmap(self.address, WINDOW) };
    }
}

/// Installs the handler the first time, and says whether it is still in place.
fn is_guarded() -> bool {
    let handler = on_bus_error as *const () as libc::sighandler_t;
    // SAFETY: zeros are a valid `sigaction`, with an empty mask. The handler has the signature that
    // SA_SIGINFO calls for.
    let exchange = |new: *const libc::sigaction| unsafe {
        let mut old = std::mem::zeroed();
        libc::sigaction(libc::SIGBUS, new, &raw mut old);
        old
    };
    EARLIER.get_or_init(|| {
        let mut action = exchange(ptr::null());
        (action.sa_sigaction, action.sa_flags) = (handler, libc::SA_SIGINFO | libc::SA_ONSTACK);
        exchange(&raw const action)
    });
    exchange(ptr::null()).sa_sigaction == handler
}

/// Puts zeros in place of the window that faulted, so that `memcmp` can end. Any other SIGBUS goes
/// to whoever had it before.
extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `info`. Only plain system calls are made, and the range that is
    // replaced belongs to the window that this very thread is reading.
    unsafe {
        let is_fault = (*info).si_code > 0;
        let window = READING.with(|reading| reading.swap(0, SeqCst));
        if is_fault && window != 0 && (*info).si_addr().addr().wrapping_sub(window) < WINDOW {
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            if libc::mmap(window as *mut c_void, WINDOW, libc::PROT_READ, flags, -1, 0)
                != libc::MAP_FAILED
            {
                return;
            }
        }
        // A fault comes again by itself.
        libc::sigaction(signal, EARLIER.get().map_or(ptr::null(), ptr::from_ref), ptr::null_mut());
        if !is_fault {
            libc::raise(signal);
        }
    }
}

#[cfg(test)]
mod tests {
    use std::io::Write;

    use super::*;

    fn file_of(bytes: &[u8]) -> File {
        let mut file = tempfile::tempfile().unwrap();
        file.write_all(bytes).unwrap();
        file
    }

    #[test]
    fn every_byte_counts_on_both_sides_of_a_windows_edge() {
        let text: Vec<_> = (0..WINDOW + 100).map(|at| (at % 251) as u8).collect();
        let file = file_of(&text);
        let mut mapping = Mapping::new(&file).unwrap();
        let (offset, end) = (WINDOW as u64 - 3, &text[WINDOW - 3..]);
        assert!(mapping.has(0, &text) && mapping.has(offset, end));
        for at in 0..end.len() {
            let mut wrong = end.to_vec();
            wrong[at] ^= 1;
            assert!(!mapping.has(offset, &wrong), "{at}");
        }
        // The rest of the last page reads as zeros.
        assert!(!mapping.has(offset, &[end, &[0]].concat()));
    }

    #[test]
    fn a_file_that_is_cut_short_matches_nothing_and_kills_nobody() {
        let zeros = vec![0; 1 << 20];
        let file = file_of(&zeros);
        let mut mapping = Mapping::new(&file).unwrap();
        assert!(mapping.has(0, &zeros));
        file.set_len(0).unwrap();
        assert!(!mapping.has(0, &zeros));
        assert!(!mapping.has(0, &zeros));
    }
}
