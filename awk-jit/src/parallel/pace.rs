//! Notices when threads are getting no more done than one would: on a busy machine, or behind a slow pipe.

use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

/// Long enough to span many of the scheduler's slices.
const WINDOW: Duration = Duration::from_millis(40);
/// Taking turns has its cost, so the process must get this many cores' worth for threads to pay.
const LEAST_CORES: f64 = 1.2;

pub struct Pace {
    since: Instant,
    used: Duration,
}

impl Pace {
    pub fn new() -> Self {
        Self { since: Instant::now(), used: processor_time() }
    }

    pub fn is_starved(&mut self) -> bool {
        let elapsed = self.since.elapsed();
        if elapsed < WINDOW {
            return false;
        }
        let before = std::mem::replace(self, Self::new()).used;
        self.used.saturating_sub(before) < elapsed.mul_f64(LEAST_CORES)
    }
}

fn processor_time() -> Duration {
    clock_gettime(ClockId::ProcessCPUTime).try_into().unwrap_or_default()
}
