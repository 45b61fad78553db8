//! One stretch of a file on several threads: starting them, and putting the main input right afterwards.
#![allow(unsafe_code)]

use std::borrow::Borrow;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::thread::Builder;
use std::time::{Duration, Instant};

use awk_ir::Span;
use awk_ir::sharing::Plan;
use awk_runtime::input::{self, Feed};
use awk_runtime::stream::{with_rescue, with_shared_rescue};
use awk_runtime::worker::Relay;
use awk_runtime::{Fatal, Result, Runtime};

use super::counts;
use super::pace::Pace;
use super::worker::Worker;
use crate::native::Door;

/// Enough for a thread that only waits.
const WATCH_STACK: usize = 64 << 10;

#[derive(Clone, Copy)]
pub struct Stages {
    pub free: Door,
    pub ordered: Option<Door>,
    /// If this is given, the ordered stage runs on each worker's own `counts`, for about this many bytes.
    pub own_share: Option<u64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// The file has ended or stalled, or `nextfile` has run.
    Drained,
    /// The threads were not getting the cores, or the input, to gain anything.
    Starved,
    /// It has run the bytes that it was given.
    Served,
    Surprise(Span),
    /// The free stage took so long over a block that it may never have ended.
    Overdue,
    Exit,
}

/// Who runs a section, and for how long if nothing else ends it.
pub enum Crew {
    /// This many threads, to the end of the file.
    Steady(usize),
    /// This many, while they get the cores.
    Paced(usize, Pace),
    /// One thread, for this many bytes.
    Relief(u64),
}

impl Crew {
    pub fn threads(&self) -> usize {
        match *self {
            Self::Steady(threads) | Self::Paced(threads, _) => threads,
            Self::Relief(_) => 1,
        }
    }

    /// Why to stop now that these bytes have been run, if at all.
    pub fn ending(&mut self, finished: u64) -> Option<Ending> {
        match self {
            Self::Steady(_) => None,
            Self::Paced(_, pace) => pace.is_starved().then_some(Ending::Starved),
            Self::Relief(bytes) => (finished >= *bytes).then_some(Ending::Served),
        }
    }
}

/// Time spent on blocks, over all threads and without waiting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Timing {
    pub free: Duration,
    pub ordered: Duration,
}

/// Moves the main runtime or a worker to another thread. Only counts that are not atomic bind either to one.
pub struct Handed<T>(pub T);

// SAFETY: it stands in a `Turn`, so its counts are touched only under the relay's lock.
unsafe impl Send for Handed<&mut Runtime> {}

// SAFETY: a worker shares no counted value with the main runtime or with another worker, apart from the arrays that
// it is lent. It reads those without touching a count, and it is made and dropped while no other thread runs.
unsafe impl Send for Handed<Worker> {}

/// What workers take turns with.
pub struct Turn<'a> {
    pub main: Handed<&'a mut Runtime>,
    /// The bytes whose records have been run.
    pub finished: u64,
    pub outcome: Result<Ending>,
    pub crew: Crew,
}

impl Borrow<Runtime> for Turn<'_> {
    fn borrow(&self) -> &Runtime {
        self.main.0
    }
}

pub struct Section<'a> {
    pub plan: &'a Plan,
    pub stages: Stages,
    pub feed: Feed,
    /// `NR` and `FNR` before the next block.
    pub counters: Relay<[i64; 2]>,
    pub turns: Relay<Turn<'a>>,
    is_cancelled: Arc<AtomicBool>,
}

impl<'a> Section<'a> {
    /// Gives how the section ended, and how many bytes were dealt out and not run. If the plan may hang, a turn is
    /// awaited for at least `patience` and at most twice that.
    pub fn run(
        main: &'a mut Runtime,
        feed: Feed,
        plan: &'a Plan,
        stages: Stages,
        crew: Crew,
        patience: Duration,
        timing: &mut Timing,
    ) -> Result<(Ending, u64)> {
        let is_cancelled = Arc::<AtomicBool>::default();
        let workers = (0..crew.threads())
            .map(|_| Worker::new(main, plan, stages.own_share.is_some(), is_cancelled.clone()).map(Handed));
        let mut workers = workers.collect::<Result<Vec<_>>>()?;
        let (counters, stack_limit) =
            ([input::record_number(main), input::file_record_number(main)], main.stack_limit);
        let turns = Relay::new(Turn { main: Handed(main), finished: 0, outcome: Ok(Ending::Drained), crew });
        let section = Self { plan, stages, feed, counters: Relay::new(counters), turns, is_cancelled };

        let is_overdue = section.ahead_of_turn(0, || section.employ(&mut workers, stack_limit, patience));

        let Turn { main: Handed(main), finished, outcome, .. } = section.turns.into_inner();
        main.stack_limit = stack_limit;
        let mut unfinished: Vec<_> =
            workers.iter().filter_map(|Handed(worker)| worker.unfinished()).collect();
        unfinished.sort_unstable_by_key(|&(number, _)| number);
        let unfinished = unfinished.into_iter().map(|(_, text)| text).collect::<Vec<_>>().concat();
        for Handed(worker) in &workers {
            timing.free += worker.timing.free;
            timing.ordered += worker.timing.ordered;
        }
        counts::add_up(main, workers.iter().flat_map(|Handed(worker)| &worker.counts));
        let ending = match outcome? {
            Ending::Surprise(_) if is_overdue => Ending::Overdue,
            ending => ending,
        };
        let count = unfinished.len() as u64;
        section
            .feed
            .close(main, finished, unfinished)
            .map_err(|error| Fatal::new(format!("cannot go on with the input: {error}")))?;
        Ok((ending, count))
    }

    /// Runs each worker on a thread until all are done. True if they had to be cancelled for taking too long.
    fn employ(&self, workers: &mut [Handed<Worker>], stack_limit: usize, patience: Duration) -> bool {
        let Some((first, others)) = workers.split_first_mut() else { return false };
        std::thread::scope(|scope| {
            let (at_work, all_done) = mpsc::sync_channel(0);
            let watch = self.plan.may_hang.then(|| {
                let builder = Builder::new().stack_size(WATCH_STACK);
                builder.spawn_scoped(scope, move || self.watch(&all_done, patience))
            });
            for worker in others {
                let at_work = at_work.clone();
                // With fewer threads than were wanted, or none, the result is the same.
                _ = Builder::new().spawn_scoped(scope, move || {
                    self.serve(worker, None);
                    drop(at_work);
                });
            }
            self.serve(first, Some(stack_limit));
            drop(at_work);
            watch.and_then(|watch| watch.ok()?.join().ok()).unwrap_or(false)
        })
    }

    /// Waits until every sender is gone. If a turn is too long in coming, it cancels the workers and gives true.
    fn watch(&self, all_done: &Receiver<()>, patience: Duration) -> bool {
        let mut awaited = Some(0);
        while all_done.recv_timeout(patience) == Err(RecvTimeoutError::Timeout) {
            let before = std::mem::replace(&mut awaited, self.turns.awaited());
            if awaited.is_some() && awaited == before {
                self.cancel();
                return true;
            }
        }
        false
    }

    /// The thread that began the section has its stack already.
    fn serve(&self, Handed(worker): &mut Handed<Worker>, stack_limit: Option<usize>) {
        /// Frees the other workers if this one panics.
        struct Guard<'a, 'b>(&'a Section<'b>);
        impl Drop for Guard<'_, '_> {
            fn drop(&mut self) {
                if std::thread::panicking() {
                    self.0.cancel();
                    self.0.feed.abandon();
                    self.0.turns.close();
                }
            }
        }
        let _guard = Guard(self);
        self.ahead_of_turn(0, || match stack_limit {
            None if self.plan.makes_calls() => crate::stack::with_room(|limit| worker.work(self, limit)),
            limit => worker.work(self, limit.unwrap_or(0)),
        })
    }

    /// Runs work that is outside any turn. If the process must end in it, the blocks before `number` first have
    /// their turns, and their output is written.
    pub fn ahead_of_turn<T>(&self, number: usize, work: impl FnOnce() -> T) -> T {
        with_shared_rescue(&|save| self.turns.seize(number, |turn| save(turn.main.0)), work)
    }

    /// Runs the turn of block `number`, as [`Relay::run`] does.
    pub fn in_turn(&self, number: usize, leg: impl FnOnce(&mut Turn) -> Option<()>) {
        self.turns.run(number, |turn| with_rescue(turn, leg));
    }

    /// Tells every worker that no more blocks will have a turn.
    pub fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
        self.feed.stop();
        self.counters.close();
    }
}

/// Adds the time that `work` takes to `total`.
pub fn timed<T>(total: &mut Duration, work: impl FnOnce() -> T) -> T {
    let start = Instant::now();
    let result = work();
    *total += start.elapsed();
    result
}
