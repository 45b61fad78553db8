//! What a DFA cannot tell: where the groups of a match are, and where words start in text beyond ASCII.
//!
//! Of the ways to match the whole of the longest match, gawk reports the one that prefers earlier alternatives
//! and longer repetitions. Three engines can find it; each is slower than the one before, and declines less.

use std::ops::Range;

use regex_automata::dfa::onepass;
use regex_automata::nfa::thompson::backtrack::{self, BoundedBacktracker};
use regex_automata::nfa::thompson::{NFA, pikevm};
use regex_automata::{Anchored, Input, MatchKind};

use super::search::Slot;

/// The most memory that the quickest engine may take.
const ONE_PASS_SIZE: usize = 1 << 20;

pub(super) struct Simulation {
    nfa: NFA,
    one_pass: Option<(onepass::DFA, onepass::Cache)>,
    backtracker: Option<(BoundedBacktracker, backtrack::Cache)>,
    leftmost: Option<Threads>,
    longest: Option<Threads>,
}

/// Follows every path through the NFA at once.
struct Threads(pikevm::PikeVM, pikevm::Cache);

impl Threads {
    #[cold]
    fn new(nfa: &NFA, kind: MatchKind) -> Self {
        let built = pikevm::Builder::new()
            .configure(pikevm::Config::new().match_kind(kind))
            .build_from_nfa(nfa.clone());
        let machine = built.expect("Unicode's word characters are compiled in");
        let cache = machine.create_cache();
        Self(machine, cache)
    }

    fn search(&mut self, input: &Input, slots: &mut [Slot]) {
        slots.fill(None);
        self.0.search_slots(&mut self.1, input, slots);
    }
}

impl Simulation {
    #[cold]
    pub fn new(nfa: NFA) -> Self {
        let config = onepass::Config::new().match_kind(MatchKind::All).size_limit(Some(ONE_PASS_SIZE));
        let one_pass =
            onepass::Builder::new().configure(config).build_from_nfa(nfa.clone()).ok().map(|dfa| {
                let cache = dfa.create_cache();
                (dfa, cache)
            });
        let backtracker = backtrack::Builder::new().build_from_nfa(nfa.clone()).ok().map(|backtracker| {
            let cache = backtracker.create_cache();
            (backtracker, cache)
        });
        Self { nfa, one_pass, backtracker, leftmost: None, longest: None }
    }

    /// The memory that it takes.
    pub fn size(&self) -> usize {
        let one_pass = self.one_pass.iter().map(|(dfa, _)| dfa.memory_usage());
        let backtracker = self.backtracker.iter().map(|(_, cache)| cache.memory_usage());
        let threads = self.leftmost.iter().chain(&self.longest).map(|threads| threads.1.memory_usage());
        self.nfa.memory_usage() + one_pass.chain(backtracker).chain(threads).sum::<usize>()
    }

    pub fn find(&mut self, haystack: &[u8], at: usize) -> Option<Range<usize>> {
        let mut whole = [None; 2];
        let leftmost = self.leftmost.get_or_insert_with(|| Threads::new(&self.nfa, MatchKind::LeftmostFirst));
        leftmost.search(&Input::new(haystack).range(at..), &mut whole);
        let start = whole[0]?.get();
        self.longest().search(&Input::new(haystack).range(start..).anchored(Anchored::Yes), &mut whole);
        Some(start..whole[1]?.get())
    }

    pub fn fill_groups(&mut self, haystack: &[u8], found: Range<usize>, slots: &mut [Slot]) {
        let input = Input::new(haystack).range(found.clone()).anchored(Anchored::Yes);
        slots.fill(None);
        let has_answer = match (&mut self.one_pass, &mut self.backtracker) {
            (Some((dfa, cache)), _) => dfa.try_search_slots(cache, &input, slots).is_ok(),
            (_, Some((backtracker, cache))) => backtracker.try_search_slots(cache, &input, slots).is_ok(),
            _ => false,
        };
        if !has_answer || slots[1].is_none_or(|end| end.get() != found.end) {
            self.longest().search(&input, slots);
        }
    }

    fn longest(&mut self) -> &mut Threads {
        self.longest.get_or_insert_with(|| Threads::new(&self.nfa, MatchKind::All))
    }
}
