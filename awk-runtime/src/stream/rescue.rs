//! Saves buffered output when the process must end in mid-operation, as it must when memory runs out.
#![allow(unsafe_code)]

use std::borrow::Borrow;
use std::cell::Cell;
use std::ffi::OsStr;
use std::fs::File;
use std::io::Write;
use std::os::unix::ffi::OsStrExt;
use std::ptr;

use super::output::Outputs;
use super::sink::Sink;
use crate::Runtime;

/// Waits until no other thread can use a runtime again, and then shows it to its argument.
type Seize<'a> = &'a dyn Fn(&dyn Fn(&Runtime));

/// How a thread reaches the outputs.
#[derive(Clone, Copy)]
enum Watch {
    /// It alone is writing them.
    Own(*const Outputs),
    /// Other threads may be.
    Shared(*const Seize<'static>),
}

thread_local! {
    static WATCH: Cell<Option<Watch>> = const { Cell::new(None) };
}

/// Runs `body`, during which [`rescue_output`] on this thread reaches the buffers of the runtime in `holder`.
pub fn with_rescue<R: Borrow<Runtime>, T>(holder: &mut R, body: impl FnOnce(&mut R) -> T) -> T {
    watching(Watch::Own(&raw const R::borrow(holder).streams.outputs), || body(holder))
}

/// Like [`with_rescue`], while other threads may be using the runtime. `seize` waits until none can use it again,
/// and shows it to its argument. It takes no memory, and what it waits for never waits for `body`.
pub fn with_shared_rescue<T>(seize: Seize, body: impl FnOnce() -> T) -> T {
    watching(Watch::Shared(ptr::from_ref(&seize).cast()), body)
}

fn watching<T>(watch: Watch, body: impl FnOnce() -> T) -> T {
    struct Restore(Option<Watch>);
    impl Drop for Restore {
        fn drop(&mut self) {
            WATCH.set(self.0);
        }
    }
    let _restore = Restore(WATCH.replace(Some(watch)));
    body()
}

/// Writes what has been printed and is still in a buffer.
///
/// # Safety
/// The caller interrupts this thread in a call, such as one to the allocator, and never returns to it.
pub unsafe fn rescue_output() {
    match WATCH.take() {
        // SAFETY: the runtime outlives the watch, and its user never runs again. A vector that failed to grow still
        // has its old contents.
        Some(Watch::Own(outputs)) => write_buffers(unsafe { &*outputs }),
        // SAFETY: it points into the frame of `with_shared_rescue`, which has not returned.
        Some(Watch::Shared(seize)) => unsafe { (*seize)(&|runtime| write_buffers(&runtime.streams.outputs)) },
        None => {}
    }
}

fn write_buffers(outputs: &Outputs) {
    for output in outputs.numbers().map(|number| &outputs[number]) {
        let mut rest = &output.buffer[..];
        if rest.is_empty() {
            continue;
        }
        if let Some(descriptor) = output.sink.descriptor() {
            while let Ok(count @ 1..) = rustix::io::write(descriptor, rest) {
                rest = &rest[count..];
            }
        } else if let Sink::Parked = output.sink {
            let file = File::options().append(true).open(OsStr::from_bytes(output.name.bytes()));
            _ = file.and_then(|mut file| file.write_all(rest));
        }
    }
}
