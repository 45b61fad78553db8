//! Learning how much of each record the program uses.
//!
//! A batch is split only as far as earlier records were needed. A request for more is served by splitting that
//! one record, and is noted here; if such records are common, the next batch is split further.

use crate::scan::fields::Want;

/// Rows stop growing at this many fields. Beyond it, splitting each record when it is asked for costs no more.
const MAX_FIELDS: usize = 1024;

/// The spans in a batch's rows, so that they share the L1 cache with its text.
const TABLE_SPANS: usize = 2048;

/// Requests that rows satisfy go unseen, so after this many records the demand is learnt afresh.
const MEMORY: usize = 1 << 17;

/// The rows in the first batch. Each later one may have twice as many.
const FIRST_BATCH: usize = 8;

#[derive(Clone)]
pub(crate) struct Demand {
    want: Want,
    /// What was asked of the last batch and was not there.
    asked: Want,
    /// How many of its records were split for that.
    misses: usize,
    batch_limit: usize,
    age: usize,
}

impl Default for Demand {
    fn default() -> Self {
        Self { want: Want::default(), asked: Want::default(), misses: 0, batch_limit: FIRST_BATCH, age: 0 }
    }
}

impl Demand {
    /// Notes a request that a row could not answer. `is_first` is set for the first on each record.
    #[inline]
    pub fn note(&mut self, asked: Want, is_first: bool) {
        self.asked =
            Want { fields: self.asked.fields.max(asked.fields), count: self.asked.count | asked.count };
        self.misses += usize::from(is_first);
    }

    /// Learns from a batch of which `used` rows were reached, and `wasted` were not. Splitting ahead pays sooner
    /// when it `is_cheap`.
    pub(super) fn review(&mut self, used: usize, wasted: usize, is_cheap: bool) {
        let (asked, misses) = (std::mem::take(&mut self.asked), std::mem::take(&mut self.misses));
        if misses * if is_cheap { 16 } else { 2 } > used && asked.fields <= MAX_FIELDS {
            self.want =
                Want { fields: self.want.fields.max(asked.fields), count: self.want.count | asked.count };
        }
        self.batch_limit = if wasted > 0 { used.max(1) } else { TABLE_SPANS.min(2 * self.batch_limit) };
        self.age += used;
        if self.age > MEMORY {
            *self = Self::default();
        }
    }

    /// What to split in the next batch, and the most rows that it should have.
    pub(super) fn plan(&self) -> (Want, usize) {
        (self.want, self.batch_limit.min(FIRST_BATCH.max(TABLE_SPANS / self.want.width())))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn want_after(misses: usize, is_cheap: bool) -> usize {
        let mut demand = Demand::default();
        (0..misses).for_each(|_| demand.note(Want { fields: 7, count: false }, true));
        demand.review(100, 0, is_cheap);
        demand.plan().0.fields
    }

    #[test]
    fn only_frequent_requests_are_split_ahead() {
        assert_eq!(
            [want_after(2, true), want_after(20, true), want_after(20, false), want_after(90, false)],
            [0, 7, 0, 7]
        );
    }

    #[test]
    fn a_demand_is_forgotten() {
        let mut demand = Demand::default();
        demand.note(Want { fields: 7, count: true }, true);
        demand.review(1, 0, true);
        demand.review(MEMORY, 0, true);
        assert_eq!(demand.plan().0, Want::default());
    }
}
