//! Shares the main rules between threads, with the same result as one would give.
//!
//! Between batches of records, [`Sharer`] decides whether the rest of the file is worth it. If so it asks
//! `awk_ir::sharing` for a plan that fits the `present` state, compiles its two stages, and runs a `section`: a
//! stretch of the file in which each `worker` takes blocks. A section ends with the file or at a surprise, and
//! leaves the main input just where one thread would have been.
//!
//! Even one thread runs a section if that lets it fetch the memory of a large array ahead of need.

mod counts;
mod pace;
mod present;
mod section;
mod worker;

use std::num::NonZeroUsize;
use std::time::{Duration, Instant};

use awk_ir::sharing::{Obstacle, Plan, Rules};
use awk_ir::{FunctionId, Inference, Span};
use awk_runtime::input::{self, Feed, Prospect};
use awk_runtime::{Result, Runtime, Value};
use foldhash::HashMap;

use self::pace::Pace;
use self::present::Present;
pub use self::section::Timing;
use self::section::{Crew, Ending, Section, Stages};
use crate::native::{Compiler, Host, Refusal};

/// A file of this size repays planning and threads whatever the program. A smaller one may, once the run has
/// shown that it is not a short one.
const LARGE: u64 = 16 << 20;
const MODEST: u64 = 1 << 20;
const NOT_SHORT: Duration = Duration::from_millis(10);
/// How much input passes between one look at that and the next.
const INTERVAL: u64 = 256 << 10;

/// How long a block may take before it is suspected of never ending. Each suspicion multiplies that, so a program
/// that is only slow loses a few blocks' work in all.
const FIRST_PATIENCE: Duration = Duration::from_millis(500);
const PATIENCE_GROWTH: u32 = 8;

/// An array of this many elements has outgrown the nearest caches.
pub const LARGE_ARRAY: usize = 1 << 12;

pub struct Sharer {
    jobs: Option<NonZeroUsize>,
    /// Settled when it is first needed, since asking the system takes time.
    threads: Option<usize>,
    started: Instant,
    rules: Option<Rules>,
    compiled: HashMap<(Vec<u32>, bool), Stages>,
    /// How often work from each source has surprised.
    strikes: HashMap<Span, u32>,
    starvations: u32,
    /// The bytes to run as `-j1` would, before threads that were starved are tried again.
    rest: u64,
    patience: Duration,
    pub timing: Timing,
}

impl Sharer {
    pub fn new(jobs: Option<NonZeroUsize>) -> Self {
        let (compiled, strikes, timing) = Default::default();
        Self {
            jobs,
            threads: None,
            started: Instant::now(),
            rules: None,
            compiled,
            strikes,
            starvations: 0,
            rest: 0,
            patience: FIRST_PATIENCE,
            timing,
        }
    }

    /// Runs `rules` on as much more of the open file as threads can take. False if the program exits.
    #[inline]
    pub fn share(
        &mut self,
        rules: FunctionId,
        inference: &mut Inference,
        compiler: &mut Compiler,
        main: &mut Runtime,
    ) -> Result<bool> {
        if !input::may_share(main) {
            return Ok(true);
        }
        // A test that sets the size of blocks wants threads on any input, and as many as it asks for.
        let test_block = main.settings.block_size.map(|size| size as u64).filter(|_| self.jobs.is_some());
        let (is_worthwhile, wait) = match input::prospect(main) {
            Some(_) if test_block.is_some() => (true, 0),
            Some(Prospect::Bytes(..MODEST)) | None => (false, u64::MAX),
            Some(Prospect::Bytes(LARGE..)) => (true, 0),
            Some(Prospect::Bytes(size) | Prospect::Stream(size)) => {
                (size >= MODEST && self.started.elapsed() >= NOT_SHORT, INTERVAL)
            }
        };
        if !is_worthwhile {
            input::keep_unshared(main, wait);
            return Ok(true);
        }
        let threads = *self.threads.get_or_insert_with(|| {
            let cores = || std::thread::available_parallelism().map_or(1, usize::from);
            self.jobs.map_or_else(cores, |jobs| {
                if test_block.is_some() { jobs.get() } else { jobs.get().min(cores()) }
            })
        });
        let rest = std::mem::take(&mut self.rest);
        let at_work = if rest > 0 { 1 } else { threads };
        let Some((stages, plan, feed)) = self.prepare(rules, at_work, inference, compiler, main) else {
            self.rest = rest.saturating_sub(LARGE);
            let has_large_array = main.variables.globals.iter().any(is_large);
            input::keep_unshared(
                main,
                test_block.unwrap_or(if threads > 1 || has_large_array { LARGE } else { INTERVAL }),
            );
            return Ok(true);
        };

        let crew = match rest {
            0 if threads > 1 && main.settings.block_size.is_none() => Crew::Paced(threads, Pace::new()),
            0 => Crew::Steady(threads),
            bytes => Crew::Relief(bytes),
        };
        let (ending, unfinished) =
            Section::run(main, feed, &plan, stages, crew, self.patience, &mut self.timing)?;
        let pause = match ending {
            Ending::Exit => return Ok(false),
            Ending::Drained => unfinished + test_block.unwrap_or(MODEST),
            // Each time, the wait before another try is four times as long.
            Ending::Starved => {
                self.starvations += 1;
                self.rest = LARGE << (2 * self.starvations).min(10);
                unfinished
            }
            Ending::Served => unfinished,
            Ending::Surprise(span) => {
                let strikes = self.strikes.entry(span).or_default();
                *strikes += 1;
                // What no plan can avoid must not make the run start and stop all the time.
                unfinished + (test_block.unwrap_or(INTERVAL / 4) << (*strikes).min(12))
            }
            // Only the first block is in doubt, and the others may be just as slow.
            Ending::Overdue => {
                self.patience = self.patience.saturating_mul(PATIENCE_GROWTH);
                unfinished.min(INTERVAL)
            }
        };
        input::keep_unshared(main, pause);
        Ok(true)
    }

    fn prepare(
        &mut self,
        rules: FunctionId,
        threads: usize,
        inference: &mut Inference,
        compiler: &mut Compiler,
        main: &mut Runtime,
    ) -> Option<(Stages, Plan, Feed)> {
        if threads > 1 {
            input::read_ahead(main);
        } else if !main.variables.globals.iter().any(is_large) {
            return None;
        }
        let mut present = Present {
            program: inference.preparer.program,
            runtime: main,
            strikes: &self.strikes,
            has_begun: true,
        };
        let plan = self
            .rules
            .get_or_insert_with(|| Rules::of(inference, rules))
            .plan(inference, &mut present)
            .ok()?;
        let pays = threads > 1
            || plan.foreseen.iter().any(|&global| is_large(&main.variables.globals[global as usize]));
        if !pays {
            return None;
        }
        let (Prospect::Bytes(bytes) | Prospect::Stream(bytes)) = input::prospect(main)?;
        let counts_apart = threads > 1
            && !plan.counted.is_empty()
            && plan.counted.iter().all(|&global| counts::can_count_apart(main, global));
        let stages = self.compile(&plan, counts_apart, inference, compiler, main).ok()?;
        Some((
            Stages { own_share: counts_apart.then_some(bytes / threads as u64), ..stages },
            plan,
            Feed::open(main)?,
        ))
    }

    fn compile(
        &mut self,
        plan: &Plan,
        counts_apart: bool,
        inference: &Inference,
        compiler: &mut Compiler,
        main: &Runtime,
    ) -> std::result::Result<Stages, Refusal> {
        let signature = (plan.signature(), counts_apart);
        if let Some(&stages) = self.compiled.get(&signature) {
            return Ok(stages);
        }
        let mut compile = |stage, host| compiler.stage(stage, host, inference, main);
        let host = if counts_apart { Host::Worker } else { Host::Main };
        let ordered = plan.ordered.as_ref().map(|stage| compile(stage, host)).transpose()?;
        let stages = Stages { free: compile(&plan.free, Host::Worker)?, ordered, own_share: None };
        self.compiled.insert(signature, stages);
        Ok(stages)
    }
}

fn is_large(global: &Value) -> bool {
    global.as_array().is_some_and(|array| array.len() >= LARGE_ARRAY)
}

/// The plan that is likely deep in the last file of a run that has not begun.
pub fn foresee(
    rules: FunctionId,
    inference: &mut Inference,
    runtime: &mut Runtime,
) -> std::result::Result<Plan, Obstacle> {
    const DEEP: i64 = 1 << 40;
    let files = runtime.variables.argv.len().saturating_sub(1).max(1);
    input::set_record_number(runtime, DEEP * files as i64 + 1);
    input::set_file_record_number(runtime, DEEP + 1);
    let mut present = Present {
        program: inference.preparer.program,
        runtime,
        strikes: &HashMap::default(),
        has_begun: false,
    };
    Rules::of(inference, rules).plan(inference, &mut present)
}
