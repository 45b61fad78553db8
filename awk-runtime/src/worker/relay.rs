//! State that threads take turns with, in the order of their blocks' numbers.

use std::mem::ManuallyDrop;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// A turn usually comes within a fraction of a block's time, and sooner than a sleeping thread can be woken.
const PATIENCE: Duration = Duration::from_micros(200);
/// Each wait in a row that outlasts the patience halves it, up to this many times.
const MOST_LETDOWNS: usize = 4;
const CLOSED: usize = usize::MAX;

pub struct Relay<T> {
    /// Whose turn it is. It changes only under the lock.
    turn: AtomicUsize,
    state: Mutex<T>,
    sleepers: AtomicUsize,
    letdowns: AtomicUsize,
    passed: Condvar,
}

impl<T> Relay<T> {
    pub fn new(state: T) -> Self {
        Self {
            turn: AtomicUsize::new(0),
            state: Mutex::new(state),
            sleepers: AtomicUsize::new(0),
            letdowns: AtomicUsize::new(0),
            passed: Condvar::new(),
        }
    }

    /// Waits for turn `number` and runs `leg`. The turn then passes on, unless `leg` gives `None`: that closes
    /// the relay, and every later turn gives `None` at once.
    pub fn run<R>(&self, number: usize, leg: impl FnOnce(&mut T) -> Option<R>) -> Option<R> {
        let mut state = self.wait_for(number);
        let result = (self.turn.load(Ordering::Relaxed) == number).then(|| leg(&mut state)).flatten();
        self.pass(if result.is_some() { number + 1 } else { CLOSED }, state);
        result
    }

    /// Waits until every turn before `number` is over or the relay is closed, and shows `last` the state. No thread
    /// ever has it again, so this is only for a process that is about to end.
    pub fn seize(&self, number: usize, last: impl FnOnce(&T)) {
        last(&ManuallyDrop::new(self.wait_for(number)));
    }

    fn wait_for(&self, number: usize) -> MutexGuard<'_, T> {
        let is_due = || self.turn.load(Ordering::Acquire) >= number;
        if !is_due() {
            let start = Instant::now();
            let patience = PATIENCE / (1 << self.letdowns.load(Ordering::Relaxed));
            while !is_due() && start.elapsed() < patience {
                std::hint::spin_loop();
            }
            let letdowns = self.letdowns.load(Ordering::Relaxed);
            self.letdowns
                .store(if is_due() { 0 } else { MOST_LETDOWNS.min(letdowns + 1) }, Ordering::Relaxed);
        }
        let mut state = self.lock();
        while !is_due() {
            self.sleepers.fetch_add(1, Ordering::Relaxed);
            state = self.passed.wait(state).unwrap_or_else(PoisonError::into_inner);
            self.sleepers.fetch_sub(1, Ordering::Relaxed);
        }
        state
    }

    /// The number of the turn that is due, unless a thread is taking it.
    pub fn awaited(&self) -> Option<usize> {
        self.state.try_lock().ok().map(|_state| self.turn.load(Ordering::Relaxed))
    }

    pub fn close(&self) {
        self.pass(CLOSED, self.lock());
    }

    pub fn into_inner(self) -> T {
        self.state.into_inner().unwrap_or_else(PoisonError::into_inner)
    }

    fn pass(&self, turn: usize, state: MutexGuard<T>) {
        self.turn.store(turn, Ordering::Release);
        let has_sleepers = self.sleepers.load(Ordering::Relaxed) > 0;
        drop(state);
        if has_sleepers {
            self.passed.notify_all();
        }
    }

    fn lock(&self) -> MutexGuard<'_, T> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn turns_come_in_order_until_one_closes_the_relay() {
        let relay = Relay::new(Vec::new());
        std::thread::scope(|scope| {
            for number in (0..8).rev() {
                let relay = &relay;
                scope.spawn(move || relay.run(number, |seen| (number < 5).then(|| seen.push(number))));
            }
        });
        assert_eq!(relay.into_inner(), [0, 1, 2, 3, 4]);
    }
}
