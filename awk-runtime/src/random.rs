//! `rand` and `srand`. A seed gives the same sequence on every run and machine, though not gawk's.

use std::time::SystemTime;

use crate::convert;
use crate::runtime::Runtime;
use crate::value::Value;

/// A SplitMix64 generator. It starts as if by `srand(1)`.
pub struct Generator {
    seed: i64,
    state: u64,
}

impl Default for Generator {
    fn default() -> Self {
        Self::new(1)
    }
}

impl Generator {
    fn new(seed: i64) -> Self {
        Self { seed, state: seed as u64 }
    }

    #[inline]
    pub(crate) fn next(&mut self) -> u64 {
        self.state = self.state.wrapping_add(0x9e37_79b9_7f4a_7c15);
        let mixed = (self.state ^ self.state >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        mixed ^ mixed >> 31
    }

    #[cfg(test)]
    pub(crate) fn below(&mut self, bound: usize) -> usize {
        self.next() as usize % bound
    }

    #[cfg(test)]
    pub(crate) fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len())]
    }
}

/// At least 0, and less than 1.
#[inline]
pub fn rand(runtime: &mut Runtime) -> f64 {
    (runtime.random.next() >> 11) as i64 as f64 / (1u64 << 53) as f64
}

/// Gives the previous seed.
pub fn srand(runtime: &mut Runtime, seed: &[Value]) -> f64 {
    let seed = match seed.first() {
        Some(seed) => convert::to_number(runtime, seed) as i64,
        None => SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_secs() as i64,
    };
    std::mem::replace(&mut runtime.random, Generator::new(seed)).seed as f64
}
