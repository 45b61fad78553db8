//! One or more searches of one haystack, from left to right.
//!
//! The quick way to the leftmost-longest match is to try each place where one can start. That is quadratic at
//! worst, so a search keeps an account of its work, and turns to an automaton that reads the haystack once
//! when the work is out of proportion to the text that it has covered.

use std::cmp::Reverse;
use std::ops::Range;

use regex_automata::util::primitives::NonMaxUsize;

use super::automaton::DeadEnds;
use super::chain::Chain;
use super::compiled::{Compiled, Extent, Starts};
use crate::text::characters;

/// One end of a group. Group `n` has slots `2n` and `2n + 1`.
pub type Slot = Option<NonMaxUsize>;

/// A method gave up, and a more general one must answer.
pub(super) struct Declined;

/// What a failed attempt costs, in bytes read.
const ATTEMPT_COST: usize = 8;
/// The work allowed for each byte covered, and in any case.
const WORK_PER_BYTE: usize = 6;
const FREE_WORK: usize = 200;

pub struct Search<'a> {
    regex: &'a Compiled,
    pub(super) haystack: &'a [u8],
    /// Empty unless groups are wanted.
    pub(super) slots: &'a mut [Slot],
    origin: usize,
    /// The furthest place that was examined. The haystack's length means that more text would matter.
    reach: usize,
    pub(super) work: usize,
    /// Whether the haystack may go on.
    pub(super) is_open: bool,
    /// The last start that was tried before more text began to matter.
    last_start: usize,
    /// Whether only the existence of a match is asked.
    pub(super) any_match: bool,
    /// Whether the filter has yet to look at the haystack, and would see more than the search for a start does.
    pub(super) wants_filter: bool,
    pub(super) dead_ends: DeadEnds,
}

impl<'a> Search<'a> {
    #[inline]
    pub(super) fn new(regex: &'a Compiled, haystack: &'a [u8], origin: usize) -> Self {
        Self {
            regex,
            haystack,
            slots: &mut [],
            origin,
            reach: origin,
            work: 0,
            is_open: false,
            last_start: origin,
            any_match: false,
            wants_filter: matches!(regex.starts, Starts::Anywhere | Starts::AtByte(_)),
            dead_ends: DeadEnds::default(),
        }
    }

    /// Makes [`group`](Self::group) work for as many groups as there are pairs of slots, counting group 0.
    #[inline]
    pub fn with_groups(mut self, slots: &'a mut [Slot]) -> Self {
        self.slots = slots;
        self
    }

    /// Where a group, numbered from 1, was in the last match.
    #[inline]
    pub fn group(&self, number: usize) -> Option<Range<usize>> {
        Some(self.slots.get(2 * number).copied()??.get()..self.slots.get(2 * number + 1).copied()??.get())
    }

    /// The leftmost-longest match at or after `at`, which is not before the end of the last match.
    #[inline]
    pub fn find_at(&mut self, at: usize) -> Option<Range<usize>> {
        let (Compiled { extent, starts, .. }, haystack) = (self.regex, self.haystack);
        match (extent, starts) {
            (Extent::Fixed(length), _) => starts.next(haystack, at).map(|start| start..start + length),
            (Extent::Run, Starts::AtByte(bytes)) if !self.is_open && at <= haystack.len() => {
                bytes.find(haystack, at).map(|start| start..bytes.skip(haystack, start + 1))
            }
            _ => self.find_varying(at),
        }
    }

    /// The place one character after `at`, which may be past the end.
    #[inline]
    pub fn after(&self, at: usize) -> usize {
        match self.haystack.get(at) {
            Some(0x80..) if self.regex.tree.utf8 => at + characters::width(&self.haystack[at..]),
            _ => at + 1,
        }
    }

    fn find_varying(&mut self, mut at: usize) -> Option<Range<usize>> {
        let regex = self.regex;
        if at > self.haystack.len() {
            return None;
        }
        if let [opening, closing] = &regex.edges[..]
            && self.slots.is_empty()
            && !self.is_open
        {
            let found = [opening, closing].map(|edge| edge.find_at(self.haystack, at));
            return found.into_iter().flatten().min_by_key(|found| (found.start, Reverse(found.end)));
        }
        if let Some(chain) = &regex.chain
            && chain.is_suffix()
            && !self.is_open
            && let Ok(start) = chain.suffix_start(self.haystack, at)
        {
            at = start?;
            if self.slots.is_empty() {
                return Some(at..self.haystack.len());
            }
        } else if std::mem::take(&mut self.wants_filter) {
            at = regex.filter.skip(&regex.tree, self.haystack, at)?;
        }
        if let Some(chain) = &regex.chain
            && let Ok(found) = self.follow(chain, &mut at)
        {
            return found;
        }
        let start = regex.starts.next(self.haystack, at)?;
        regex.automaton.borrow_mut().get_or_insert_default().find(&regex.tree, self, start)
    }

    /// When this declines, no match starts before `at`.
    #[inline]
    fn follow(&mut self, chain: &Chain, at: &mut usize) -> Result<Option<Range<usize>>, Declined> {
        while let Some(start) = self.next_start(*at) {
            *at = start;
            if let Some(end) = chain.match_at(self, start) {
                return Ok(Some(start..end));
            }
            self.charge_attempt(start)?;
            *at = self.after(chain.futile_until(self.haystack, start));
        }
        Ok(None)
    }

    /// The first place from `at` on where a match can start.
    #[inline]
    pub(super) fn next_start(&mut self, at: usize) -> Option<usize> {
        let start = self.regex.starts.next(self.haystack, at)?;
        if self.reach < self.haystack.len() {
            self.last_start = start;
        }
        Some(start)
    }

    /// Notes that the answer depends on what is at this place.
    #[inline]
    pub(super) fn look_at(&mut self, at: usize) {
        self.reach = self.reach.max(at);
    }

    /// Notes a failed attempt at this place, and declines once trying further places costs too much.
    #[inline]
    pub(super) fn charge_attempt(&mut self, at: usize) -> Result<(), Declined> {
        self.look_at(at);
        self.work += ATTEMPT_COST;
        if self.work > WORK_PER_BYTE * (self.reach - self.origin) + FREE_WORK {
            Err(Declined)
        } else {
            Ok(())
        }
    }

    /// Searches a haystack that may go on.
    pub(super) fn find_streaming(mut self) -> Streamed {
        let (start, end) = (self.origin, self.haystack.len());
        (self.is_open, self.wants_filter) = (true, false);
        match self.find_at(start) {
            _ if self.reach == end => Streamed::NeedMore { from: self.last_start },
            Some(found) => Streamed::Found(found),
            None => Streamed::NeedMore { from: end.saturating_sub(self.regex.starts.lookahead()).max(start) },
        }
    }
}

/// The answer of a search in text that may go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Streamed {
    /// No further text can change this match.
    Found(Range<usize>),
    /// More text is needed. No match starts before `from`, so the search can resume there.
    NeedMore { from: usize },
}
