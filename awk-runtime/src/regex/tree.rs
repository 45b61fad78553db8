//! A parsed regex, what can be told about it before any search, and its translation to `regex-syntax`'s form.

use regex_automata::util::look::{Look, LookMatcher};
use regex_syntax::hir::{self, Hir};
use smallvec::SmallVec;

use super::byte_set::Bits;
use super::class::Class;
use crate::text::characters;

#[derive(Clone, Debug)]
pub(super) struct Tree {
    pub root: Node,
    /// The number of parenthesised groups.
    pub groups: usize,
    /// How deep its groups and repetitions nest.
    pub depth: usize,
    pub utf8: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Node {
    /// Never empty.
    Literal(SmallVec<[u8; 16]>),
    Class(Class),
    Anchor(Anchor),
    /// Groups are numbered from 1.
    Group(usize, Box<Node>),
    Repeat {
        node: Box<Node>,
        min: u32,
        max: Option<u32>,
    },
    Sequence(Vec<Node>),
    Alternatives(Vec<Node>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Anchor {
    Start,
    End,
    WordStart,
    WordEnd,
    WordEdge,
    NoWordEdge,
}

impl Anchor {
    #[inline]
    pub fn holds(self, haystack: &[u8], at: usize, utf8: bool) -> bool {
        match self {
            Self::Start => at == 0,
            Self::End => at == haystack.len(),
            _ => self.holds_at_word(haystack, at, utf8),
        }
    }

    fn holds_at_word(self, haystack: &[u8], at: usize, utf8: bool) -> bool {
        let wide = utf8 && !characters::is_ascii(&haystack[at.saturating_sub(1)..haystack.len().min(at + 1)]);
        let look =
            Look::from_repr(self.look(wide).as_repr()).expect("both crates number their assertions alike");
        LookMatcher::new().matches(look, haystack, at)
    }

    fn look(self, utf8: bool) -> hir::Look {
        use hir::Look::*;
        let (ascii, unicode) = match self {
            Self::Start => (Start, Start),
            Self::End => (End, End),
            Self::WordStart => (WordStartAscii, WordStartUnicode),
            Self::WordEnd => (WordEndAscii, WordEndUnicode),
            Self::WordEdge => (WordAscii, WordUnicode),
            Self::NoWordEdge => (WordAsciiNegate, WordUnicodeNegate),
        };
        if utf8 { unicode } else { ascii }
    }
}

impl Node {
    fn children(&self) -> &[Node] {
        match self {
            Self::Literal(_) | Self::Class(_) | Self::Anchor(_) => &[],
            Self::Group(_, node) | Self::Repeat { node, .. } => std::slice::from_ref(node),
            Self::Sequence(nodes) | Self::Alternatives(nodes) => nodes,
        }
    }

    /// Roughly how many states an automaton needs for this.
    pub fn size(&self, utf8: bool) -> usize {
        let inside = self.children().iter().map(|node| node.size(utf8)).fold(1, usize::saturating_add);
        match self {
            Self::Literal(bytes) => bytes.len(),
            Self::Class(class) => class.size(utf8),
            Self::Repeat { min, max, .. } => inside.saturating_mul(max.unwrap_or(*min).max(1) as usize),
            _ => inside,
        }
    }

    pub fn has_wide_class(&self) -> bool {
        matches!(self, Self::Class(class) if class.is_wide())
            || self.children().iter().any(Self::has_wide_class)
    }

    pub fn looks_behind(&self) -> bool {
        matches!(self, Self::Anchor(anchor) if *anchor != Anchor::End)
            || self.children().iter().any(Self::looks_behind)
    }

    /// Whether every match starts where the text does.
    pub fn is_anchored(&self) -> bool {
        match self {
            Self::Anchor(anchor) => *anchor == Anchor::Start,
            Self::Alternatives(nodes) => nodes.iter().all(Self::is_anchored),
            Self::Repeat { min: 0, .. } => false,
            _ => self.children().first().is_some_and(Self::is_anchored),
        }
    }

    /// Whether the last thing in it is `$`, outside any alternative or repetition.
    pub fn ends_text(&self) -> bool {
        match self {
            Self::Anchor(anchor) => *anchor == Anchor::End,
            Self::Group(..) | Self::Sequence(_) => self.children().last().is_some_and(Self::ends_text),
            _ => false,
        }
    }

    /// The bytes that a match can start with, and whether it can be empty.
    pub fn first_bytes(&self, utf8: bool) -> (Bits, bool) {
        match self {
            Self::Literal(bytes) => (Bits::of(bytes[0]), false),
            Self::Class(class) => (class.first_bytes(utf8), false),
            Self::Anchor(_) => (Bits::NONE, true),
            Self::Group(_, node) => node.first_bytes(utf8),
            Self::Repeat { node, min, .. } => {
                let (bits, may_be_empty) = node.first_bytes(utf8);
                (bits, may_be_empty || *min == 0)
            }
            Self::Sequence(nodes) => {
                let mut all = Bits::NONE;
                for (bits, may_be_empty) in nodes.iter().map(|node| node.first_bytes(utf8)) {
                    all = all | bits;
                    if !may_be_empty {
                        return (all, false);
                    }
                }
                (all, true)
            }
            Self::Alternatives(nodes) => (nodes.iter().map(|node| node.first_bytes(utf8)))
                .fold((Bits::NONE, false), |all, one| (all.0 | one.0, all.1 || one.1)),
        }
    }

    pub fn ignoring_case(&self, utf8: bool) -> Self {
        let fold = |node: &Self| node.ignoring_case(utf8);
        match self {
            Self::Literal(bytes) => literal_ignoring_case(bytes, utf8),
            Self::Class(class) => Self::Class(class.ignoring_case()),
            Self::Anchor(anchor) => Self::Anchor(*anchor),
            Self::Group(number, node) => Self::Group(*number, Box::new(fold(node))),
            Self::Repeat { node, min, max } => {
                Self::Repeat { node: Box::new(fold(node)), min: *min, max: *max }
            }
            Self::Sequence(nodes) => Self::Sequence(nodes.iter().map(fold).collect()),
            Self::Alternatives(nodes) => Self::Alternatives(nodes.iter().map(fold).collect()),
        }
    }
}

fn literal_ignoring_case(mut bytes: &[u8], utf8: bool) -> Node {
    let mut nodes = Vec::new();
    while !bytes.is_empty() {
        let character = characters::decode(bytes).filter(|character| utf8 || character.is_ascii());
        let (encoded, rest) = bytes.split_at(character.map_or(1, char::len_utf8));
        bytes = rest;
        let has_case = |&letter: &char| letter.to_lowercase().ne(letter.to_uppercase());
        match (character.filter(has_case), nodes.last_mut()) {
            (Some(letter), _) => nodes.push(Node::Class(Class::of(letter.into()).ignoring_case())),
            (None, Some(Node::Literal(caseless))) => caseless.extend_from_slice(encoded),
            (None, _) => nodes.push(Node::Literal(encoded.into())),
        }
    }
    if nodes.len() == 1 { nodes.remove(0) } else { Node::Sequence(nodes) }
}

/// How much of a tree its translation keeps.
#[derive(Clone, Copy)]
pub(super) struct Detail {
    /// Without this, classes lose their members beyond ASCII, and so are right only on ASCII text.
    pub wide: bool,
    pub groups: bool,
    pub word_edges: bool,
}

impl Tree {
    /// Builds something from the translation, on a stack that has room for the libraries' recursion.
    pub fn with_hir<T>(&self, detail: Detail, build: impl FnOnce(&Hir) -> T) -> T {
        const SHALLOW: usize = 20;
        const STACK_PER_LEVEL: usize = 32 << 10;
        let build = || build(&self.translate(&self.root, detail));
        if self.depth <= SHALLOW { build() } else { stacker::grow(self.depth * STACK_PER_LEVEL, build) }
    }

    fn translate(&self, node: &Node, detail: Detail) -> Hir {
        let inner = |node| self.translate(node, detail);
        match node {
            Node::Literal(bytes) => Hir::literal(bytes.as_slice()),
            Node::Class(class) => Hir::class(class.to_hir(self.utf8, detail.wide)),
            Node::Anchor(anchor) if detail.word_edges || matches!(anchor, Anchor::Start | Anchor::End) => {
                Hir::look(anchor.look(self.utf8))
            }
            Node::Anchor(_) => Hir::empty(),
            Node::Group(_, node) if !detail.groups => inner(node),
            Node::Group(number, node) => {
                Hir::capture(hir::Capture { index: *number as u32, name: None, sub: Box::new(inner(node)) })
            }
            &Node::Repeat { ref node, min, max } => {
                Hir::repetition(hir::Repetition { min, max, greedy: true, sub: Box::new(inner(node)) })
            }
            Node::Sequence(nodes) => Hir::concat(nodes.iter().map(inner).collect()),
            Node::Alternatives(nodes) => Hir::alternation(nodes.iter().map(inner).collect()),
        }
    }
}
