//! The names that a program spells out, as a tree that the scanner follows through each line.

use foldhash::HashMap;

use super::walk::as_index;
use crate::scan::Span;

/// A place in the tree, and in the spans that the scanner fills for a line.
pub(super) type Node = u32;

/// Stands for every value that no name leads to. Once a line is scanned, its span is [`ABSENT`] unless a key
/// that matters came twice.
pub(super) const UNWANTED: Node = 0;
pub(super) const ROOT: Node = 1;

/// No value ends at 0.
pub(super) const ABSENT: Span = [0, 0];

/// A name with more steps is followed only when it is read, since it has too many spellings.
const MAX_STEPS: usize = 8;

pub(super) struct Paths {
    branches: Vec<Branches>,
    /// For each name, where it may lead, best first, and whether that is the whole way.
    candidates: Vec<Box<[(Node, bool)]>>,
}

#[derive(Default)]
struct Branches {
    by_key: HashMap<Box<[u8]>, Node>,
    by_index: Vec<(usize, Node)>,
}

pub(super) enum Found {
    At(Span),
    Nothing,
    /// Only a walk can tell.
    Unsure,
}

impl Paths {
    pub fn new(names: &[Box<[u8]>]) -> Self {
        let mut paths = Self { branches: vec![Branches::default(), Branches::default()], candidates: vec![] };
        paths.candidates = names.iter().map(|name| paths.add(name)).collect();
        paths
    }

    /// At each level, a key may spell several steps at once.
    fn add(&mut self, name: &[u8]) -> Box<[(Node, bool)]> {
        let steps: Vec<_> = name.split(|&byte| byte == b'.').collect();
        if steps.len() > MAX_STEPS {
            return [(ROOT, false)].into();
        }
        let (mut candidates, mut node) = (Vec::new(), ROOT);
        for (level, step) in steps.iter().enumerate() {
            for end in (level + 2..=steps.len()).rev() {
                candidates.push((self.branch(node, &steps[level..end].join(&b'.')), end == steps.len()));
            }
            node = self.branch(node, step);
        }
        candidates.push((node, true));
        candidates.into()
    }

    fn branch(&mut self, parent: Node, key: &[u8]) -> Node {
        let fresh = self.len() as Node;
        let branches = &mut self.branches[parent as usize];
        let node = *branches.by_key.entry(key.into()).or_insert(fresh);
        if node == fresh {
            branches.by_index.extend(as_index(key).map(|index| (index, node)));
            self.branches.push(Branches::default());
        }
        node
    }

    /// How many nodes there are.
    pub fn len(&self) -> usize {
        self.branches.len()
    }

    #[inline]
    pub fn member(&self, object: Node, key: &[u8]) -> Node {
        self.branches[object as usize].by_key.get(key).copied().unwrap_or(UNWANTED)
    }

    #[inline]
    pub fn element(&self, array: Node, index: usize) -> Node {
        let mut wanted = self.branches[array as usize].by_index.iter();
        wanted.find(|(other, _)| *other == index).map_or(UNWANTED, |&(_, node)| node)
    }

    /// Where the value of a name is, given the span of each node.
    #[inline]
    pub fn find(&self, name: usize, spans: &[Span]) -> Found {
        match self.candidates[name].iter().find(|(node, _)| spans[*node as usize] != ABSENT) {
            _ if spans[UNWANTED as usize] != ABSENT => Found::Unsure,
            Some(&(node, true)) => Found::At(spans[node as usize]),
            Some(_) => Found::Unsure,
            None => Found::Nothing,
        }
    }
}
