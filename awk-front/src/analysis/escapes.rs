//! Which calls can end in `exit`, `next` or `nextfile`. Only those are followed by a test.

use super::graph::spread;
use crate::syntax::{FunctionId, Symbols};

bitflags::bitflags! {
    /// What some code can do besides running to its end, by itself or through its calls.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Escapes: u8 {
        const EXIT = 1;
        const NEXT = 1 << 1;
        const NEXT_FILE = 1 << 2;
        /// Plain `getline`, which can run `ENDFILE` and `BEGINFILE`.
        const GETLINE = 1 << 3;
    }
}

impl Escapes {
    pub fn unwinds(self) -> bool {
        self.intersects(Self::EXIT | Self::NEXT | Self::NEXT_FILE)
    }
}

/// A node of the call graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Caller(usize);

impl Caller {
    /// `BEGIN`, `END` and the rules for records.
    pub const RULES: Self = Self(0);
    /// `BEGINFILE` and `ENDFILE`.
    pub const FILE_RULES: Self = Self(1);
    const FIRST_FUNCTION: usize = 2;
}

impl From<FunctionId> for Caller {
    fn from(function: FunctionId) -> Self {
        Self(Self::FIRST_FUNCTION + function.index())
    }
}

#[derive(Default)]
pub(super) struct CallGraph {
    own: Vec<(Caller, Escapes)>,
    /// From each callee to its caller.
    edges: Vec<(usize, usize)>,
}

impl CallGraph {
    pub fn note(&mut self, caller: Caller, escapes: Escapes) {
        self.own.push((caller, escapes));
    }

    pub fn add_call(&mut self, caller: Caller, callee: Caller) {
        self.edges.push((callee.0, caller.0));
    }

    pub fn solve(self, symbols: &Symbols) -> Flow {
        let mut escapes = vec![Escapes::empty(); Caller::FIRST_FUNCTION + symbols.functions().len()];
        for (caller, own) in self.own {
            escapes[caller.0] |= own;
        }
        let anywhere = escapes.iter().copied().collect();
        // The file rules deal with `next` and `nextfile` themselves.
        let passed = |node, all| if node == Caller::FILE_RULES.0 { all & Escapes::EXIT } else { all };
        spread(&mut escapes, self.edges, passed);
        Flow { escapes, anywhere }
    }
}

pub(crate) struct Flow {
    escapes: Vec<Escapes>,
    /// All that the program does, counting `next` and `nextfile` only in functions.
    pub anywhere: Escapes,
}

impl Flow {
    pub fn of_function(&self, function: FunctionId) -> Escapes {
        self.escapes[Caller::from(function).0]
    }

    pub fn of_file_rules(&self) -> Escapes {
        self.escapes[Caller::FILE_RULES.0]
    }
}
