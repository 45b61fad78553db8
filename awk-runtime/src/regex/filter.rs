//! Literals of which every match holds one. Text without them is refused at the speed of `memmem`.

use std::cell::{Cell, OnceCell};
use std::ops::Range;

use memchr::memmem::Finder;
use regex_automata::util::prefilter::Prefilter;
use regex_automata::{MatchKind, Span};
use regex_syntax::hir::literal::Extractor;
use regex_syntax::hir::{Hir, HirKind};

use super::tree::{Detail, Tree};

/// The bytes that a regex searches before its literals are worked out, and again after they prove useless.
const PAUSE: isize = 64 << 10;
/// How many more haystacks may hold a literal than lack one, before the filter pauses.
const PATIENCE: isize = 64;
/// Below this, the search itself is as quick.
const SHORTEST_HAYSTACK: usize = 24;
/// A vector search for more literals than this is no quicker than an automaton.
const MAX_LITERALS: usize = 64;
/// How many places in a regex are considered.
const MAX_PLACES: usize = 24;

/// Lets one search for a literal serve many records.
pub(crate) struct Neighbourhood<'a> {
    /// A run of records, with whatever separates them.
    pub text: &'a [u8],
    /// Where `$0` is in that. Within a generation it only moves forward.
    pub record: Range<usize>,
    /// Changes whenever `text` does, and is never 0.
    pub generation: u64,
}

pub(super) struct Filter {
    /// Above zero, the filter is on. Otherwise this counts the bytes until it is.
    credit: Cell<isize>,
    required: OnceCell<Option<Box<Required>>>,
    /// A generation of the input, and where in it the next literal starts.
    ahead: Cell<(u64, usize)>,
}

struct Required {
    searcher: Searcher,
    /// Whether each match starts with its literal.
    is_prefix: bool,
}

enum Searcher {
    One(Box<Finder<'static>>),
    Several(Prefilter),
}

impl Filter {
    pub fn new() -> Self {
        Self { credit: Cell::new(-PAUSE), required: OnceCell::new(), ahead: Cell::default() }
    }

    #[cfg(test)]
    pub fn hasten(&self) {
        self.credit.set(PATIENCE);
    }

    /// A place from `at` on before which no match starts, or nothing if there is no match.
    #[inline]
    pub fn skip(&self, tree: &Tree, haystack: &[u8], at: usize) -> Option<usize> {
        if haystack.len() - at < SHORTEST_HAYSTACK {
            return Some(at);
        }
        let Some(required) = self.required(tree, haystack.len() - at) else { return Some(at) };
        let found = required.find(haystack, at);
        let start = found.map(|found| if required.is_prefix { found } else { at });
        self.judge(start.is_none_or(|start| start > at + SHORTEST_HAYSTACK));
        start
    }

    /// Whether an earlier search of the text around this record showed that it holds none of the literals.
    #[inline]
    pub fn has_passed(&self, around: &Neighbourhood) -> bool {
        let (generation, next) = self.ahead.get();
        generation == around.generation && around.record.end <= next
    }

    /// Like [`skip`](Self::skip) for a record, but searches on past its end for the sake of those that follow.
    #[inline]
    pub fn skip_in_record(&self, tree: &Tree, around: &Neighbourhood) -> Option<usize> {
        let Range { start, end } = around.record;
        let Some(required) = self.required(tree, end - start) else { return Some(0) };
        let (generation, mut next) = self.ahead.get();
        if generation != around.generation || next < start {
            next = required.find(around.text, start).unwrap_or(usize::MAX);
            self.ahead.set((around.generation, next));
            self.judge(next >= end || required.is_prefix);
        }
        (next < end).then_some(if required.is_prefix { next - start } else { 0 })
    }

    /// The literals, if the filter is on. Otherwise the bytes that are searched without it are counted.
    #[inline]
    fn required(&self, tree: &Tree, searched: usize) -> Option<&Required> {
        if self.credit.get() <= 0 {
            let credit = self.credit.get() + searched as isize;
            self.credit.set(if credit > 0 { PATIENCE } else { credit });
            return None;
        }
        let detail = Detail { wide: true, groups: false, word_edges: false };
        self.required.get_or_init(|| tree.with_hir(detail, Required::new).map(Box::new)).as_deref()
    }

    #[inline]
    fn judge(&self, has_helped: bool) {
        self.credit.update(|credit| match credit {
            _ if has_helped => PATIENCE.min(credit + 2),
            2.. => credit - 1,
            _ => -PAUSE,
        });
    }
}

impl Required {
    #[cold]
    fn new(hir: &Hir) -> Option<Self> {
        let pieces =
            if let HirKind::Concat(pieces) = hir.kind() { pieces } else { std::slice::from_ref(hir) };
        let choices = (0..pieces.len().min(MAX_PLACES)).filter_map(|place| {
            let tail = pieces[place..].iter().take(MAX_PLACES).cloned().collect();
            Some((place, prefixes(&Hir::concat(tail))?))
        });
        // Longer literals are rarer, and a single one is found faster than several.
        let (place, literals) = choices.rev().max_by_key(|(_, literals)| {
            let shortest = literals.iter().map(Vec::len).min().unwrap_or(0);
            if literals.len() == 1 { 2 * shortest.min(8) + 1 } else { 2 * shortest.min(4) - 2 }
        })?;
        let searcher = match &literals[..] {
            [only] => Searcher::One(Box::new(Finder::new(only).into_owned())),
            _ => Searcher::Several(
                Prefilter::new(MatchKind::LeftmostFirst, &literals).filter(Prefilter::is_fast)?,
            ),
        };
        Some(Self { searcher, is_prefix: place == 0 })
    }

    /// Where the first of the literals from `at` on starts.
    #[inline]
    fn find(&self, haystack: &[u8], at: usize) -> Option<usize> {
        match &self.searcher {
            Searcher::One(literal) => literal.find(&haystack[at..]).map(|found| at + found),
            Searcher::Several(literals) => {
                literals.find(haystack, Span { start: at, end: haystack.len() }).map(|found| found.start)
            }
        }
    }
}

/// A few literals, none of them empty, with one of which every match starts.
fn prefixes(hir: &Hir) -> Option<Vec<Vec<u8>>> {
    let mut prefixes = Extractor::new().limit_total(MAX_LITERALS).extract(hir);
    let shortest = prefixes.min_literal_len()?;
    if let Some(common) =
        prefixes.longest_common_prefix().filter(|common| common.len() >= shortest.clamp(1, 3))
    {
        return Some(vec![common.to_vec()]);
    }
    prefixes.sort();
    prefixes.dedup();
    let literals = prefixes.literals().filter(|literals| shortest >= 2 && literals.len() <= MAX_LITERALS)?;
    Some(literals.iter().map(|literal| literal.as_bytes().to_vec()).collect())
}
