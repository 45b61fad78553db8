//! All that the command does with `unsafe`: how the process starts, the ways in which it ends other than by
//! returning from `main`, and what the C library says of its locale.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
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

/// Ends the process, after what it has printed, without taking a lock or any memory.
#[cold]
fn fail(line: &[u8]) -> ! {
    // SAFETY: this does not return, and the pointer and the length are those of one slice.
    unsafe {
        awk_runtime::stream::rescue_output();
        libc::write(libc::STDERR_FILENO, line.as_ptr().cast(), line.len());
        libc::_exit(FATAL.into())
    }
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

/// The width of the terminal on standard error, unless the shell has put this process in the background.
pub fn columns_if_in_foreground() -> Option<usize> {
    const USUAL: usize = 80;
    let mut window = libc::winsize { ws_row: 0, ws_col: 0, ws_xpixel: 0, ws_ypixel: 0 };
    // SAFETY: the request fills in a `winsize` or fails, and the other calls take no pointers.
    let is_in_foreground = unsafe {
        libc::ioctl(libc::STDERR_FILENO, libc::TIOCGWINSZ, &raw mut window);
        [-1, libc::getpgrp()].contains(&libc::tcgetpgrp(libc::STDERR_FILENO))
    };
    is_in_foreground.then_some(if window.ws_col == 0 { USUAL } else { window.ws_col.into() })
}
