//! All that the command does with `unsafe`: how the process starts, the ways in which it ends other than by
//! returning from `main`, and what the C library says of its locale.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::ffi::CStr;
use std::io::Write;

use crate::report::FATAL;

/// Runs before Rust's own start-up, which would make a closed stream one that swallows all that is written.
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = fill_closed_streams;

/// Opens each closed standard stream the wrong way round. No file can then take its number, and using it fails.
extern "C" fn fill_closed_streams() {
    for (descriptor, mode) in [(0, libc::O_WRONLY), (1, libc::O_RDONLY), (2, libc::O_RDONLY)] {
        // SAFETY: the path is a C string. The lower numbers are taken, so `open` gives the one that is closed.
        unsafe {
            if libc::fcntl(descriptor, libc::F_GETFD) == -1 {
                libc::open(c"/dev/null".as_ptr(), mode);
            }
        }
    }
}

/// The system's allocator, but with a message and gawk's status where Rust would abort.
struct Allocator;

#[global_allocator]
static ALLOCATOR: Allocator = Allocator;

// SAFETY: each method hands its arguments to `System` unchanged, and returns its answer or does not return.
unsafe impl GlobalAlloc for Allocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller keeps the same contract.
        granted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, memory: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        granted(unsafe { System.realloc(memory, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        unsafe { System.dealloc(memory, layout) }
    }
}

#[inline]
fn granted(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        fail(b"kawk: error: out of memory\n");
    }
    memory
}

/// Makes a panic on any thread end the process with one line.
pub fn report_panics() {
    std::panic::set_hook(Box::new(|panic| {
        let cause = panic.payload_as_str().unwrap_or("no cause given").replace('\n', " ");
        let place = panic.location().map(|place| format!(" ({}:{})", place.file(), place.line()));
        let mut line = Vec::new();
        let _ = writeln!(
            line,
            "kawk: error: a bug in kawk stopped the run: {cause}{}",
            place.unwrap_or_default()
        );
        fail(&line);
    }));
}

/// Ends the process, after what it has printed, without taking any memory.
#[cold]
fn fail(line: &[u8]) -> ! {
    // SAFETY: this never returns to the call that it interrupted.
    unsafe { kawk::command::rescue_output() };
    let _ = rustix::io::write(rustix::stdio::stderr(), line);
    // SAFETY: no pointers are involved.
    unsafe { libc::_exit(FATAL.into()) }
}

/// Dies of `SIGPIPE`, which shells expect of a filter whose reader has gone and do not remark on.
pub fn end_as_by_broken_pipe() -> ! {
    // SAFETY: no pointers are involved, and the default action needs no handler.
    unsafe {
        libc::signal(libc::SIGPIPE, libc::SIG_DFL);
        libc::raise(libc::SIGPIPE);
        // Reached only if the signal is blocked.
        libc::_exit(128 + libc::SIGPIPE)
    }
}

/// Whether the locale that the environment names is installed, and has UTF-8 characters.
pub fn has_utf8_codeset() -> bool {
    // SAFETY: the locale is used only if it was made, on this thread alone, and is freed after the thread has
    // left it and the codeset's name has been read.
    unsafe {
        let locale = libc::newlocale(libc::LC_CTYPE_MASK, c"".as_ptr(), std::ptr::null_mut());
        if locale.is_null() {
            return false;
        }
        let previous = libc::uselocale(locale);
        let is_utf8 = CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
        libc::uselocale(previous);
        libc::freelocale(locale);
        is_utf8
    }
}
