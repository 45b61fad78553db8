//! A whole program: its functions, and the tables that their instructions index.

use crate::function::Function;
use crate::op::Op;
use crate::types::Type;

entity! {
    /// A function of a [`Program`].
    FunctionId, "f"
}

/// A range of bytes in the program's sources, laid end to end. The default span points nowhere.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Span {
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// The span from the start of this one to the end of `last`.
    pub fn to(self, last: Self) -> Self {
        Self { start: self.start, end: last.end.max(self.end) }
    }

    /// The span as the one word that the runtime carries.
    pub fn to_site(self) -> u64 {
        u64::from(self.start) | u64::from(self.end) << 32
    }

    pub fn from_site(site: u64) -> Self {
        Self { start: site as u32, end: (site >> 32) as u32 }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Constant {
    Unset,
    /// The bits of an `f64`.
    Number(u64),
    String(Box<[u8]>),
    /// A typed regex.
    Regex(Box<[u8]>),
}

impl Constant {
    /// Where every program has `Unset` and 0, so that passes can use them.
    pub const UNSET_INDEX: u32 = 0;
    pub const ZERO_INDEX: u32 = 1;
}

/// How a global is held.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    /// Starts unset and is never an array.
    Scalar,
    /// One array for the whole run.
    Array,
    /// Starts as an undecided array, as from `NewArray`, and may be assigned a scalar.
    Either,
    /// A scalar that the runtime owns, reached by `LoadSpecial` and `StoreSpecial`.
    Special,
}

#[derive(Clone, Debug)]
pub struct Global {
    /// Qualified by its namespace, unless that is `awk`. The compiler's own variables start with `%`.
    pub name: String,
    pub storage: Storage,
    /// The class of its elements, if it can be an array.
    pub class: u32,
    /// Where it first appears, or nowhere if the program does not mention it.
    pub span: Span,
}

#[derive(Clone, Debug, Default)]
pub struct Program {
    pub functions: Vec<Function>,
    /// Runs the whole program. It has no parameters.
    pub main: FunctionId,
    /// The loop over a batch of records, if the program reads input. It gives true unless the program exits.
    pub rules: Option<FunctionId>,
    pub globals: Vec<Global>,
    pub constants: Vec<Constant>,
    /// The regex literals, as written between the slashes.
    pub regexes: Vec<(Box<[u8]>, Span)>,
    /// The literal `printf` formats.
    pub formats: Vec<Box<[u8]>>,
    /// The literal column names.
    pub columns: Vec<Box<[u8]>>,
    /// Names for error messages.
    pub names: Vec<String>,
    /// The functions that `FUNCTAB` lists.
    pub function_names: Vec<String>,
    /// How many of those, from the first, the program defines. The rest are built in.
    pub defined_functions: usize,
    /// Arrays that can alias share a class. For each class, what its elements can be before any
    /// `StoreElement` or `Element` is counted. Class 0 allows anything, and holds every subarray.
    pub classes: Vec<Type>,
    /// Whether records are JSON objects, so that a field can be a boolean.
    pub reads_json: bool,
    /// Whether the program can change `ARGV`, and so assign any global through an operand.
    pub writes_arguments: bool,
}

impl Program {
    pub fn function_named(&self, name: &str) -> Option<FunctionId> {
        self.functions.iter().position(|function| function.name == name).map(FunctionId::new)
    }

    /// The functions that only steer between the rules and the other sections: `main`, and the one that feeds
    /// `rules`. They stay in the interpreter.
    pub fn drivers(&self) -> impl Iterator<Item = FunctionId> {
        let calls = |caller: FunctionId| {
            let placed = self.functions[caller.index()].placed();
            placed.filter(|(_, found)| found.op == Op::Call).map(|(_, call)| FunctionId(call.imm))
        };
        let feeder =
            calls(self.main).filter(move |&phase| calls(phase).any(|callee| Some(callee) == self.rules));
        feeder.chain([self.main])
    }
}
