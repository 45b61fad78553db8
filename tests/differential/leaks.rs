//! Runs a case in this process, and counts the allocations that it never frees.
#![allow(unsafe_code)]

use std::alloc::{GlobalAlloc, Layout, System};
use std::num::NonZeroUsize;
use std::sync::atomic::{AtomicIsize, Ordering};
use std::{fs, io};

use kawk::{Engine, InputFormat, Options, Program, Source};

use crate::case::Case;

struct Counting(AtomicIsize);

#[global_allocator]
static LIVE: Counting = Counting(AtomicIsize::new(0));

// SAFETY: each method hands its arguments to `System` unchanged, and returns its answer.
unsafe impl GlobalAlloc for Counting {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        self.0.fetch_add(1, Ordering::Relaxed);
        // SAFETY: the caller keeps the same contract.
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, memory: *mut u8, layout: Layout) {
        self.0.fetch_sub(1, Ordering::Relaxed);
        // SAFETY: the caller keeps the same contract, and `memory` came from `System`.
        unsafe { System.dealloc(memory, layout) }
    }
}

/// A run that ends in an error does not count. What is made once for the process shows in only one run of three.
pub fn leaks(case: &Case, engine: Engine) -> bool {
    (0..3).all(|_| {
        let before = LIVE.0.load(Ordering::Relaxed);
        run(case, engine).is_some() && LIVE.0.load(Ordering::Relaxed) > before
    })
}

/// Runs in the current folder.
fn run(case: &Case, engine: Engine) -> Option<()> {
    let mut options = Options::default();
    (options.engine, options.jobs, options.block_size) = (engine, NonZeroUsize::new(2), Some(100));
    options.input = match case.flags.first() {
        Some(&"--csv") => InputFormat::Csv,
        Some(&"--jsonl") => InputFormat::JsonLines,
        _ => InputFormat::Plain,
    };
    options.header = case.flags.contains(&"-H");
    let text = case.program.to_string().replace("/dev/stderr", "errors");
    let program = Program::compile([Source::text("program", text)], options).ok()?;

    let mut run =
        program.run().discard_variables().operands(&case.operands).output(io::sink()).on_warning(drop);
    for flag in case.flags.iter().map(|flag| flag.replace("-F", "-vFS=")) {
        if let Some((name, text)) = flag.strip_prefix("-v").and_then(|rest| rest.split_once('=')) {
            run = run.assign(name, text);
        }
    }
    for (name, records) in &case.files {
        match *name {
            "-" => run = run.input(io::Cursor::new(records.concat())),
            _ => fs::write(name, records.concat()).expect("the folder is the test's own"),
        }
    }
    run.execute().ok().map(drop)
}
