//! Regexes that are a row of literals, anchors and repeated single characters, such as `q=([^&]+)`.
//!
//! Most regexes in awk programs have this shape, and need no automaton. Given two matches from one start, taking
//! the later boundary after each step gives a match too. So the first match that greedy backtracking finds is the
//! longest, and its groups are those that POSIX asks for.

use regex_automata::util::primitives::NonMaxUsize;

use super::byte_set::{Bits, ByteSet};
use super::class::Class;
use super::search::{Declined, Search};
use super::tree::{Anchor, Node, Tree};
use crate::text::characters;

/// Bounds the depth of backtracking.
const MAX_STEPS: usize = 100;

#[derive(Debug)]
pub(super) struct Chain {
    steps: Vec<Step>,
    utf8: bool,
    /// Whether it ends with `$` and does not start with `^`.
    is_suffix: bool,
    /// Whether, read backwards, no run can take a character that the step before it needs.
    has_one_way_back: bool,
}

#[derive(Debug)]
enum Step {
    Literal(Box<[u8]>),
    Run(Box<Run>),
    Anchor(Anchor),
    /// Notes the place in one of the search's slots.
    Mark(usize),
}

#[derive(Debug)]
struct Run {
    bytes: ByteSet,
    /// The class, if it has members longer than a byte.
    wide: Option<Class>,
    first_bytes: Bits,
    min: usize,
    max: usize,
    /// Whether what follows might match a character that this run took.
    gives_back: bool,
}

impl Chain {
    pub fn new(tree: &Tree) -> Option<Self> {
        let mut chain = Self { steps: Vec::new(), utf8: tree.utf8, is_suffix: false, has_one_way_back: true };
        chain.append(&tree.root)?;
        // The bytes with which the later steps can start, unless they match anywhere.
        let mut next = Bits::NONE;
        for step in chain.steps.iter_mut().rev() {
            match step {
                Step::Literal(bytes) => next = Bits::of(bytes[0]),
                Step::Run(run) => {
                    run.gives_back = run.min < run.max && run.first_bytes & next != Bits::NONE;
                    next = if run.min == 0 { next | run.first_bytes } else { run.first_bytes };
                }
                Step::Anchor(Anchor::End) => next = Bits::NONE,
                Step::Anchor(_) => next = !Bits::NONE,
                Step::Mark(_) => {}
            }
        }
        let mut previous = Bits::NONE;
        for step in &chain.steps {
            match step {
                Step::Literal(bytes) => previous = Bits::of(bytes[bytes.len() - 1]),
                Step::Run(run) => {
                    chain.has_one_way_back &= run.min == run.max || run.first_bytes & previous == Bits::NONE;
                    previous = if run.min == 0 { previous | run.first_bytes } else { run.first_bytes };
                }
                Step::Anchor(_) => previous = !Bits::NONE,
                Step::Mark(_) => {}
            }
        }
        chain.is_suffix = tree.root.ends_text() && !tree.root.is_anchored();
        Some(chain)
    }

    fn append(&mut self, node: &Node) -> Option<()> {
        let step = match node {
            // In UTF-8, a stray byte could match part of a character, where runs do not look.
            Node::Literal(bytes) if self.utf8 && str::from_utf8(bytes).is_err() => return None,
            Node::Literal(bytes) => Step::Literal(bytes.as_slice().into()),
            Node::Class(class) => self.run(class, 1, Some(1)),
            Node::Anchor(anchor) => Step::Anchor(*anchor),
            Node::Group(number, node) => {
                self.steps.push(Step::Mark(2 * number));
                self.append(node)?;
                Step::Mark(2 * number + 1)
            }
            Node::Repeat { node, min, max } => match &**node {
                Node::Class(class) => self.run(class, *min, *max),
                Node::Literal(bytes) => {
                    let code = if self.utf8 { characters::decode(bytes)?.into() } else { bytes[0].into() };
                    self.run(&Class::of(code), *min, *max)
                }
                _ => return None,
            },
            Node::Sequence(nodes) => return nodes.iter().try_for_each(|node| self.append(node)),
            Node::Alternatives(_) => return None,
        };
        self.steps.push(step);
        (self.steps.len() <= MAX_STEPS).then_some(())
    }

    fn run(&self, class: &Class, min: u32, max: Option<u32>) -> Step {
        Step::Run(Box::new(Run {
            bytes: ByteSet::new(class.bytes(self.utf8)),
            wide: (self.utf8 && class.is_wide()).then(|| class.clone()),
            first_bytes: class.first_bytes(self.utf8),
            min: min as usize,
            max: max.map_or(usize::MAX, |max| max as usize),
            gives_back: false,
        }))
    }

    /// The steps that can fail.
    #[inline]
    fn tests(&self) -> impl Iterator<Item = &Step> {
        self.steps.iter().filter(|step| !matches!(step, Step::Mark(_)))
    }

    /// The text that every match starts with, if there is any.
    pub fn prefix(&self) -> Option<&[u8]> {
        match self.tests().find(|step| !matches!(step, Step::Anchor(_)))? {
            Step::Literal(bytes) => Some(bytes),
            _ => None,
        }
    }

    /// After a failure at `start`, a place such that no match starts between the two, or at either.
    #[inline]
    pub fn futile_until(&self, haystack: &[u8], start: usize) -> usize {
        match self.tests().next() {
            // A match from inside the opening run could have begun at `start` as well.
            Some(Step::Run(run)) if run.max == usize::MAX => run.take(haystack, start).0,
            _ => start,
        }
    }

    #[inline]
    pub fn is_suffix(&self) -> bool {
        self.is_suffix
    }

    /// For a suffix, where its leftmost match starts, found backwards and with no backtracking.
    #[inline]
    pub fn suffix_start(&self, haystack: &[u8], floor: usize) -> Result<Option<usize>, Declined> {
        let mut at = haystack.len();
        for step in self.steps.iter().rev() {
            let start = match step {
                Step::Mark(_) => continue,
                Step::Anchor(anchor) => anchor.holds(haystack, at, self.utf8).then_some(at),
                Step::Literal(bytes) => at
                    .checked_sub(bytes.len())
                    .filter(|&start| start >= floor && starts_with(&haystack[start..], bytes)),
                Step::Run(run) => {
                    let members = haystack[floor..at].iter().rev().take(run.max);
                    let count = members.take_while(|&&byte| run.bytes.holds(byte)).count();
                    if run.wide.is_some()
                        && haystack[floor..at - count].last().is_some_and(|byte| !byte.is_ascii())
                    {
                        return Err(Declined);
                    }
                    (count >= run.min).then_some(at - count)
                }
            };
            let Some(start) = start else {
                return if self.has_one_way_back { Ok(None) } else { Err(Declined) };
            };
            at = start;
        }
        Ok(Some(at))
    }

    /// The end of the longest match from `start`. With no match, the search may be over its budget.
    #[inline]
    pub fn match_at(&self, search: &mut Search, start: usize) -> Option<usize> {
        self.walk(&self.steps, search, start)
    }

    fn walk(&self, mut steps: &[Step], search: &mut Search, mut at: usize) -> Option<usize> {
        let haystack = search.haystack;
        while let [step, later @ ..] = steps {
            match step {
                Step::Literal(bytes) => {
                    let rest = &haystack[at..];
                    if !starts_with(rest, bytes) {
                        if starts_with(bytes, rest) {
                            search.look_at(haystack.len());
                        }
                        return None;
                    }
                    at += bytes.len();
                }
                Step::Run(run)
                    if run.max == 1 && !run.gives_back && haystack.get(at).is_some_and(u8::is_ascii) =>
                {
                    match run.bytes.holds(haystack[at]) {
                        true => at += 1,
                        false if run.min == 0 => {}
                        false => return None,
                    }
                }
                Step::Run(run) => {
                    let (end, count) = run.take(haystack, at);
                    search.work += count;
                    if count < run.max {
                        search.look_at(end);
                    }
                    let spare = count.checked_sub(run.min)?;
                    if run.gives_back && spare > 0 {
                        let needed = if count == end - at {
                            run.min
                        } else {
                            characters::offset(&haystack[at..], run.min)
                        };
                        return self.backtrack(later, search, at + needed, end);
                    }
                    at = end;
                }
                Step::Anchor(anchor) => {
                    search.look_at(at);
                    anchor.holds(haystack, at, self.utf8).then_some(())?;
                }
                Step::Mark(slot) => {
                    if let Some(slot) = search.slots.get_mut(*slot) {
                        *slot = NonMaxUsize::new(at);
                    }
                }
            }
            steps = later;
        }
        Some(at)
    }

    /// Tries the later steps at each character from `at` back to `floor`.
    fn backtrack(&self, later: &[Step], search: &mut Search, floor: usize, mut at: usize) -> Option<usize> {
        let haystack = search.haystack;
        let next = later.iter().find(|step| !matches!(step, Step::Mark(_)));
        loop {
            if let Some(end) = self.walk(later, search, at) {
                return Some(end);
            }
            search.charge_attempt(at).ok()?;
            let spare = &haystack[floor..at];
            at = floor
                + match next {
                    Some(Step::Literal(bytes)) => memchr::memrchr(bytes[0], spare)?,
                    Some(Step::Run(run)) if run.min > 0 && run.wide.is_none() => {
                        spare.iter().rposition(|&byte| run.bytes.holds(byte))?
                    }
                    _ => {
                        spare.len().checked_sub(if self.utf8 { characters::last_width(spare) } else { 1 })?
                    }
                };
        }
    }
}

impl Run {
    /// Takes as many members as it may from `at` on, and gives their end and their number.
    #[inline(always)]
    fn take(&self, haystack: &[u8], at: usize) -> (usize, usize) {
        let end = self.bytes.skip(&haystack[..haystack.len().min(at.saturating_add(self.max))], at);
        match &self.wide {
            Some(class) if haystack.get(end).is_some_and(|byte| !byte.is_ascii()) => {
                self.take_wide(class, haystack, end, end - at)
            }
            _ => (end, end - at),
        }
    }

    #[inline(never)]
    fn take_wide(&self, class: &Class, haystack: &[u8], mut end: usize, mut count: usize) -> (usize, usize) {
        while count < self.max
            && let Some(next) = characters::decode(&haystack[end..])
            && if next.is_ascii() { self.bytes.holds(next as u8) } else { class.holds_wide(next) }
        {
            (end, count) = (end + next.len_utf8(), count + 1);
        }
        (end, count)
    }
}

/// Literals are short and mostly differ at once, so a loop beats a call to `memcmp`.
#[inline]
fn starts_with(text: &[u8], prefix: &[u8]) -> bool {
    text.len() >= prefix.len() && text.iter().zip(prefix).all(|(a, b)| a == b)
}
