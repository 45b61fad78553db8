//! Saves buffered output when the process must end in mid-operation, as it must when memory runs out.
#![allow(unsafe_code)]

use std::cell::Cell;
use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::ptr;

use super::output::Outputs;
use super::sink::Sink;
use crate::Runtime;

thread_local! {
    /// The outputs that this thread alone is writing, if any.
    static WATCHED: Cell<*const Outputs> = const { Cell::new(ptr::null()) };
}

/// Runs `body`, during which [`rescue_output`] on this thread reaches the runtime's buffers.
pub fn with_rescue<T>(runtime: &mut Runtime, body: impl FnOnce(&mut Runtime) -> T) -> T {
    watching(&raw const runtime.streams.outputs, || body(runtime))
}

/// Runs `body`, which may hand the runtime to other threads.
pub fn without_rescue<T>(body: impl FnOnce() -> T) -> T {
    watching(ptr::null(), body)
}

fn watching<T>(outputs: *const Outputs, body: impl FnOnce() -> T) -> T {
    struct Restore(*const Outputs);
    impl Drop for Restore {
        fn drop(&mut self) {
            WATCHED.set(self.0);
        }
    }
    let _restore = Restore(WATCHED.replace(outputs));
    body()
}

/// Writes what has been printed and is still in a buffer, taking no lock.
///
/// # Safety
/// The caller interrupts this thread in a call, such as one to the allocator, and never returns to it.
pub unsafe fn rescue_output() {
    // SAFETY: the runtime outlives the watch, and its user never runs again. A vector that failed to grow still
    // has its old contents.
    let Some(outputs) = (unsafe { WATCHED.replace(ptr::null()).as_ref() }) else { return };
    for output in outputs.numbers().map(|number| &outputs[number]).filter(|output| !output.buffer.is_empty())
    {
        let mut rest = &output.buffer[..];
        if let Some(descriptor) = output.sink.descriptor() {
            while let Ok(count @ 1..) = rustix::io::write(descriptor, rest) {
                rest = &rest[count..];
            }
        } else if let Sink::Parked = output.sink {
            let file = File::options().append(true).open(std::ffi::OsStr::from_bytes(output.name.bytes()));
            _ = file.and_then(|mut file| file.write_all(rest));
        }
    }
}
