//! A regex that is ready to search. Making one is cheap: automata and filters are built when they are needed.

use std::cell::RefCell;
use std::ops::Range;
use std::rc::Rc;

use memchr::memmem::Finder;

use super::automaton::Automaton;
use super::byte_set::ByteSet;
use super::chain::Chain;
use super::filter::{Filter, Neighbourhood};
use super::search::{Search, Streamed};
use super::tree::{Node, Tree};
use crate::text::characters;

/// A compiled regex. Clones share it.
#[derive(Clone)]
pub struct Regex(pub(super) Rc<Compiled>);

pub(super) struct Compiled {
    pub tree: Tree,
    pub starts: Starts,
    pub extent: Extent,
    /// The alternatives of a regex such as `^ +| +$`, each of which is quick to find at its end of the text.
    pub edges: Vec<Regex>,
    pub chain: Option<Chain>,
    pub filter: Filter,
    pub automaton: RefCell<Option<Box<Automaton>>>,
}

/// What is known of the match at a place that [`Starts`] gives.
pub(super) enum Extent {
    /// There is one, of this length.
    Fixed(usize),
    /// There is one, of all the bytes in a row that could start it.
    Run,
    Unknown,
}

/// Where a match can start.
pub(super) enum Starts {
    Anywhere,
    /// With the bytes that may be there, unless a match can be empty.
    AtZero(Option<Box<ByteSet>>),
    AtByte(Box<ByteSet>),
    AtLiteral(Box<Finder<'static>>),
}

impl Starts {
    fn new(tree: &Tree, chain: Option<&Chain>) -> Self {
        match (chain.and_then(Chain::prefix), tree.root.first_bytes(tree.utf8)) {
            (_, (bytes, may_be_empty)) if tree.root.is_anchored() => {
                Self::AtZero((!may_be_empty).then(|| Box::new(ByteSet::new(bytes))))
            }
            (Some(prefix @ [_, _, ..]), _) => Self::AtLiteral(Box::new(Finder::new(prefix).into_owned())),
            (_, (bytes, false)) => Self::AtByte(Box::new(ByteSet::new(bytes))),
            (_, (_, true)) => Self::Anywhere,
        }
    }

    /// The first such place from `at` on. `at` may be one past the end.
    #[inline(always)]
    pub fn next(&self, haystack: &[u8], at: usize) -> Option<usize> {
        let rest = haystack.get(at..)?;
        match self {
            Self::Anywhere => Some(at),
            Self::AtZero(None) => (at == 0).then_some(0),
            Self::AtZero(Some(bytes)) => (at == 0 && bytes.holds(*rest.first()?)).then_some(0),
            Self::AtByte(bytes) => bytes.find(haystack, at),
            Self::AtLiteral(literal) => literal.find(rest).map(|found| at + found),
        }
    }

    /// How many bytes at the end of a haystack may be the beginning of a place that `next` did not give.
    pub fn lookahead(&self) -> usize {
        match self {
            Self::AtLiteral(literal) => literal.needle().len() - 1,
            _ => 0,
        }
    }
}

impl Regex {
    pub(super) fn new(tree: Tree) -> Self {
        let chain = Chain::new(&tree);
        let starts = Starts::new(&tree, chain.as_ref());
        let is_one_byte = |node: &Node| match node {
            Node::Literal(bytes) => bytes.len() == 1,
            Node::Class(class) => !(tree.utf8 && class.is_wide()),
            _ => false,
        };
        let extent = match &tree.root {
            node if is_one_byte(node) => Extent::Fixed(1),
            Node::Literal(bytes) if bytes.len() == starts.lookahead() + 1 => Extent::Fixed(bytes.len()),
            Node::Repeat { node, min: 1, max: None } if is_one_byte(node) => Extent::Run,
            _ => Extent::Unknown,
        };
        let edges = Self::edges(&tree);
        let filter = Filter::new();
        Self(Rc::new(Compiled { tree, starts, extent, edges, chain, filter, automaton: RefCell::new(None) }))
    }

    fn edges(tree: &Tree) -> Vec<Self> {
        let mut root = &tree.root;
        while let Node::Group(_, inner) = root {
            root = inner;
        }
        match root {
            Node::Alternatives(nodes)
                if nodes.len() == 2 && nodes[0].is_anchored() && nodes[1].ends_text() =>
            {
                nodes.iter().map(|node| Self::new(Tree { root: node.clone(), ..*tree })).collect()
            }
            _ => Vec::new(),
        }
    }

    pub(super) fn ignoring_case(&self) -> Self {
        let tree = &self.0.tree;
        Self::new(Tree { root: tree.root.ignoring_case(tree.utf8), ..*tree })
    }

    /// The memory that searches have made it take so far.
    pub(super) fn automata_size(&self) -> usize {
        let own = self.0.automaton.borrow().as_ref().map_or(0, |automaton| automaton.size());
        own + self.0.edges.iter().map(Self::automata_size).sum::<usize>()
    }

    /// The number of parenthesised groups.
    #[inline]
    pub fn groups(&self) -> usize {
        self.0.tree.groups
    }

    /// Whether a match can depend on what comes before it.
    pub fn looks_behind(&self) -> bool {
        self.0.tree.root.looks_behind()
    }

    #[inline]
    pub fn is_match(&self, haystack: &[u8]) -> bool {
        if matches!(self.0.starts, Starts::AtZero(_)) && self.0.starts.next(haystack, 0).is_none() {
            return false;
        }
        let mut search = self.search(haystack);
        search.any_match = true;
        search.find_at(0).is_some()
    }

    /// Replaces every match by at most one byte, and gives their number. It declines unless each match is one byte.
    #[inline]
    pub fn replace_bytes(&self, text: &[u8], replacement: Option<u8>, out: &mut Vec<u8>) -> Option<usize> {
        let (Starts::AtByte(bytes), Extent::Fixed(1)) = (&self.0.starts, &self.0.extent) else { return None };
        out.extend_from_slice(text);
        Some(bytes.replace_each(out, replacement))
    }

    /// As `is_match`, for the record among these.
    #[inline]
    pub(super) fn matches_record(&self, around: &Neighbourhood) -> bool {
        !self.0.filter.has_passed(around) && self.search_record(around)
    }

    #[inline(never)]
    fn search_record(&self, around: &Neighbourhood) -> bool {
        let Compiled { tree, starts, filter, .. } = &*self.0;
        let record = &around.text[around.record.clone()];
        let start = match starts {
            Starts::AtZero(_) => starts.next(record, 0),
            _ => filter.skip_in_record(tree, around),
        };
        start.is_some_and(|start| {
            let mut search = Search::new(&self.0, record, start);
            (search.any_match, search.wants_filter) = (true, false);
            search.find_at(start).is_some()
        })
    }

    /// The leftmost-longest match at or after `start`. `^` matches only at 0, and `$` only at the end.
    #[inline]
    pub fn find_at(&self, haystack: &[u8], start: usize) -> Option<Range<usize>> {
        Search::new(&self.0, haystack, start).find_at(start)
    }

    /// Prepares to find one match after another, in linear time over them all.
    #[inline]
    pub fn search<'a>(&'a self, haystack: &'a [u8]) -> Search<'a> {
        Search::new(&self.0, haystack, 0)
    }

    /// Like `find_at`, in a haystack that is not complete yet. At the end of the input, use `find_at`.
    pub fn find_streaming(&self, haystack: &[u8], start: usize) -> Streamed {
        let whole = if self.0.tree.utf8 { characters::without_unfinished(haystack) } else { haystack };
        if start > whole.len() {
            return Streamed::NeedMore { from: start };
        }
        Search::new(&self.0, whole, start).find_streaming()
    }
}

impl std::fmt::Debug for Regex {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.0.tree.root.fmt(f)
    }
}
