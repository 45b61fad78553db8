//! The general matcher, on `regex-automata`'s lazy DFAs.
//!
//! Unicode classes are slow to build, so the first DFAs know only ASCII, and quit at any other byte; they are
//! then replaced. A DFA cannot see the edges of words in such text at all, and leaves those to a simulation.

use std::collections::HashSet;
use std::ops::Range;

use foldhash::fast::FixedState;
use regex_automata::hybrid::LazyStateID;
use regex_automata::hybrid::dfa::{Cache, DFA};
use regex_automata::nfa::thompson::{self, NFA, WhichCaptures};
use regex_automata::util::start;
use regex_automata::{Anchored, Input, MatchKind};

use super::search::{Declined, Search};
use super::simulation::Simulation;
use super::tree::{Detail, Tree};

/// The least memory that a DFA may fill with states before it starts afresh.
const CACHE_SIZE: usize = 2 << 20;
/// The distance between the places where a scan looks for a dead end.
const STRIDE: usize = 256;

#[derive(Default)]
pub(super) struct Automaton {
    /// Whether text beyond ASCII has turned up.
    is_wide: bool,
    /// Finds where the longest match from a given start ends.
    longest: Option<Dfa>,
    /// Finds an end of the leftmost match.
    leftmost: Option<Dfa>,
    /// Finds the leftmost start of a match with a given end.
    backward: Option<Dfa>,
    /// Like `longest`, but takes every place for the edge of a word.
    generous: Option<Dfa>,
    simulation: Option<Simulation>,
}

/// The states that earlier scans of a haystack were in, at every [`STRIDE`] bytes. Each scan starts after the
/// last match, so one that comes to the same state at the same place has nothing more to find. Without this,
/// replacing every `a|a*b` in a line of `a`s would read to its end for each.
#[derive(Default)]
pub(super) struct DeadEnds(Option<HashSet<Visit, FixedState>>);

#[derive(PartialEq, Eq, Hash)]
struct Visit {
    at: usize,
    state: LazyStateID,
    /// A state's number means something only in one DFA, until that starts afresh.
    numbering: (Role, bool, usize),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Role {
    Longest,
    Leftmost,
    Backward,
    Generous,
}

impl Automaton {
    /// The leftmost-longest match, given the first place where one can start.
    #[inline(never)]
    pub fn find(&mut self, tree: &Tree, search: &mut Search, start: usize) -> Option<Range<usize>> {
        let found = match self.find_by_dfa(tree, search, start) {
            Ok(found) => found,
            Err(Declined) if self.widen(tree) => return self.find(tree, search, start),
            Err(Declined) => {
                let found = self.simulation(tree).find(search.haystack, start);
                if search.is_open {
                    self.survey(tree, search, start, found.as_ref().map_or(usize::MAX, |found| found.start));
                }
                found
            }
        }?;
        if !search.slots.is_empty() {
            self.simulation(tree).fill_groups(search.haystack, found.clone(), search.slots);
        }
        Some(found)
    }

    /// The memory that it takes.
    pub fn size(&self) -> usize {
        let dfas = [&self.longest, &self.leftmost, &self.backward, &self.generous].into_iter().flatten();
        let dfas = dfas.map(|Dfa { dfa, cache, .. }| dfa.get_nfa().memory_usage() + cache.memory_usage());
        dfas.chain(self.simulation.as_ref().map(Simulation::size)).sum()
    }

    /// Tells the search how far a match that starts in `first..=last` could reach, which a simulation does not.
    #[cold]
    fn survey(&mut self, tree: &Tree, search: &mut Search, first: usize, last: usize) {
        let mut at = first;
        while let Some(start) = search.next_start(at).filter(|&start| start <= last) {
            if self.dfa(tree, Role::Generous).scan(search, start).is_err() {
                search.look_at(search.haystack.len());
            }
            at = search.after(start);
        }
    }

    /// Makes way for automata that know all of Unicode, unless these would be the same.
    #[cold]
    fn widen(&mut self, tree: &Tree) -> bool {
        let changes = !self.is_wide && tree.root.has_wide_class();
        if changes {
            *self = Self { is_wide: true, ..Self::default() };
        }
        changes
    }

    fn simulation(&mut self, tree: &Tree) -> &mut Simulation {
        let detail = Detail { wide: self.is_wide, groups: true, word_edges: true };
        self.simulation.get_or_insert_with(|| Simulation::new(nfa(tree, detail, false)))
    }

    #[inline]
    fn dfa(&mut self, tree: &Tree, role: Role) -> &mut Dfa {
        let dfa = match role {
            Role::Longest => &mut self.longest,
            Role::Leftmost => &mut self.leftmost,
            Role::Backward => &mut self.backward,
            Role::Generous => &mut self.generous,
        };
        dfa.get_or_insert_with(|| Dfa::new(tree, role, self.is_wide))
    }

    #[inline]
    fn find_by_dfa(
        &mut self,
        tree: &Tree,
        search: &mut Search,
        mut start: usize,
    ) -> Result<Option<Range<usize>>, Declined> {
        let longest = self.dfa(tree, Role::Longest);
        loop {
            if let Some(end) = longest.scan(search, start)? {
                return Ok(Some(start..end));
            }
            let is_affordable = search.charge_attempt(start).is_ok();
            let Some(next) = search.next_start(search.after(start)) else { return Ok(None) };
            start = next;
            if !is_affordable {
                break;
            }
        }
        let Some(end) = self.dfa(tree, Role::Leftmost).scan(search, start)? else { return Ok(None) };
        if search.any_match {
            return Ok(Some(end..end));
        }
        let Dfa { dfa, cache, .. } = self.dfa(tree, Role::Backward);
        let input = Input::new(search.haystack).range(start..end).anchored(Anchored::Yes);
        let start = dfa.try_search_rev(cache, &input).ok().flatten().ok_or(Declined)?.offset();
        Ok(self.dfa(tree, Role::Longest).scan(search, start)?.map(|end| start..end))
    }
}

struct Dfa {
    dfa: DFA,
    cache: Cache,
    role: Role,
    is_wide: bool,
}

impl Dfa {
    #[cold]
    fn new(tree: &Tree, role: Role, is_wide: bool) -> Self {
        let detail = Detail { wide: is_wide, groups: false, word_edges: role != Role::Generous };
        let nfa = nfa(tree, detail, role == Role::Backward);
        let mut config = DFA::config()
            .match_kind(if role == Role::Leftmost { MatchKind::LeftmostFirst } else { MatchKind::All })
            .unicode_word_boundary(true)
            .cache_capacity(CACHE_SIZE.max(16 * nfa.memory_usage()))
            .skip_cache_capacity_check(true);
        if tree.utf8 && !is_wide && tree.root.has_wide_class() {
            config = (0x80..=u8::MAX).fold(config, |config, byte| config.quit(byte, true));
        }
        let dfa =
            DFA::builder().configure(config).build_from_nfa(nfa).expect("a lazy DFA builds no states yet");
        Self { cache: dfa.create_cache(), dfa, role, is_wide }
    }

    /// Reads from `start` until no match can follow, and gives the end of the last one.
    #[inline(always)]
    fn scan(&mut self, search: &mut Search, start: usize) -> Result<Option<usize>, Declined> {
        let (Self { dfa, cache, role, is_wide }, haystack) = (self, search.haystack);
        let config = start::Config::new()
            .anchored(if *role == Role::Leftmost { Anchored::No } else { Anchored::Yes })
            .look_behind(haystack[..start].last().copied());
        let mut state = dfa.start_state(cache, &config).map_err(|_| Declined)?;
        let (mut at, mut found) = (start, None);
        // A state tells of a match one byte late, when it has seen what follows.
        'scan: loop {
            let stretch = &haystack[..haystack.len().min((at / STRIDE + 1) * STRIDE)];
            while let Some(&byte) = stretch.get(at) {
                state = dfa.next_state(cache, state, byte).map_err(|_| Declined)?;
                if state.is_tagged() {
                    if state.is_match() {
                        found = Some(at);
                    }
                    if state.is_dead() || state.is_match() && search.any_match {
                        break 'scan;
                    } else if state.is_quit() {
                        search.dead_ends = DeadEnds::default();
                        return Err(Declined);
                    }
                }
                at += 1;
            }
            if at == haystack.len() {
                if dfa.next_eoi_state(cache, state).map_err(|_| Declined)?.is_match() {
                    found = Some(at);
                }
                break;
            }
            let visit = Visit { at, state, numbering: (*role, *is_wide, cache.clear_count()) };
            if at - start > STRIDE && !search.dead_ends.0.get_or_insert_default().insert(visit) {
                break;
            }
        }
        search.work += at - start;
        search.look_at(at);
        Ok(found)
    }
}

fn nfa(tree: &Tree, detail: Detail, is_reversed: bool) -> NFA {
    let captures = if detail.groups { WhichCaptures::All } else { WhichCaptures::None };
    let config = NFA::config().utf8(false).reverse(is_reversed).which_captures(captures).nfa_size_limit(None);
    let build = |hir: &_| thompson::Compiler::new().configure(config).build_from_hir(hir).ok();
    tree.with_hir(detail, build).expect("the parser bounds a regex's size")
}
