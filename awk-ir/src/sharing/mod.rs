//! Splits the main rules so that many threads can share them.
//!
//! The *free* stage depends only on the record and on state that the rules do not write. A worker runs it on a
//! block of records, and puts what the rest needs on a tape. The *ordered* stage reads the tape and touches the
//! shared state, one block at a time in input order.
//!
//! The free stage may guess. A wrong guess, like an error or a warning, is a *surprise*: the stage fails, its
//! work is dropped, and the block is run by the whole rules on one thread.

mod cells;
mod control;
mod explain;
mod foresight;
mod lasting;
mod order;
pub mod parts;
mod reduction;
mod rewrite;
mod slice;
mod steady;

use foldhash::HashSet;

use self::cells::Cells;
pub use self::cells::Role;
use self::control::{Control, Region};
pub use self::explain::explain;
pub use self::foresight::FORESEEN_KEYS;
use self::order::Order;
pub use self::reduction::Merge;
pub use self::rewrite::make_cancellable;
use crate::analysis::Globals;
use crate::effects::Effects;
use crate::function::{Function, Value};
use crate::infer::Inference;
use crate::op::Op;
use crate::optimize::Typed;
use crate::prepare::{Entry, Way};
use crate::program::{FunctionId, Span};

/// What a plan may assume, from the state of the run so far.
pub trait Guesses {
    /// Whether work from this source has surprised too often to run ahead.
    fn distrusts(&self, span: Span) -> bool;

    /// The number, just now, of an expression that does not depend on the record.
    fn evaluate(&mut self, function: &Function, expression: Value) -> Option<f64>;

    /// Whether it would change nothing, just now, to assign such an expression to a special variable.
    fn is_idle(&mut self, special: u32, function: &Function, expression: Value) -> bool;

    /// Whether merging a global from private copies looks both exact and worth the trouble.
    fn can_merge(&mut self, global: u32, merge: Merge) -> bool;
}

/// A global that workers hold in their own runtimes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Share {
    pub global: u32,
    pub role: Role,
    /// An access, to blame for a surprise.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct Plan {
    /// Runs on a worker's runtime.
    pub free: Typed,
    /// Runs on the main runtime, and returns what the rules do. Absent when nothing is ordered.
    pub ordered: Option<Typed>,
    pub shares: Vec<Share>,
    /// Whether the free stage must be told `NR` and `FNR`.
    pub reads_counters: bool,
    /// Whether the free stage assigns to the record.
    pub writes_record: bool,
    /// Whether the ordered stage needs the records themselves, to read them or to say where an error is.
    pub walks_records: bool,
    /// Whether the free stage may loop for ever on a record that an error in the ordered stage keeps from being reached.
    pub may_hang: bool,
    /// The arrays whose memory the ordered stage fetches early. If one is large, two stages pay even on one thread.
    pub foreseen: Vec<u32>,
    /// The arrays that the ordered stage counts into, if that is all that it does. It can then run on any runtime.
    pub counted: Vec<u32>,
    pub causes: Vec<Cause>,
}

/// Something that forces an order: a global that records share, or an operation on the world outside.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause {
    pub global: Option<u32>,
    pub span: Span,
}

impl Plan {
    fn new(rules: &Typed, control: &Control, cells: &Cells, order: &Order, inference: &Inference) -> Self {
        let (mut free, mut ordered) = slice::stages(rules, control, order);
        let can_stop = order.can_stop(&rules.function, control);
        let foreseen =
            ordered.as_mut().map(|ordered| foresight::add_foresight(&mut free, ordered)).unwrap_or_default();
        let effects = |stage: &Typed| -> Effects {
            let body = stage.function.placed().filter(|(_, found)| found.op != Op::Advance);
            body.map(|(_, found)| order::effects_of(found, inference)).collect()
        };
        let (in_free, in_ordered) = (effects(&free), ordered.as_ref().map(effects).unwrap_or_default());
        let needs_records = Effects::READS_RECORD | Effects::WRITES_RECORD | Effects::FAILS | Effects::WARNS;
        let walks_records = can_stop || in_ordered.intersects(needs_records);
        if let Some(stage) = ordered.as_mut().filter(|_| !walks_records) {
            let advances = stage.function.instructions.iter_mut().filter(|found| found.op == Op::Advance);
            advances.for_each(|found| found.op = Op::Tick);
        }
        let may_loop = free.function.placed().any(|(_, found)| matches!(found.op, Op::Poll | Op::Call));
        let needs_main = walks_records || in_ordered.contains(Effects::READS_GLOBALS);
        Self {
            counted: if needs_main { Vec::new() } else { cells.counted(order) },
            shares: cells.shares(rules, order),
            causes: cells.causes(rules, order),
            reads_counters: in_free.contains(Effects::READS_COUNTERS),
            writes_record: in_free.contains(Effects::WRITES_RECORD),
            walks_records,
            may_hang: may_loop && in_ordered.contains(Effects::FAILS),
            foreseen,
            free,
            ordered,
        }
    }

    /// Whether either stage calls a function, which may recurse.
    pub fn makes_calls(&self) -> bool {
        let mut stages = self.ordered.iter().chain([&self.free]);
        stages.any(|stage| stage.function.placed().any(|(_, found)| found.op == Op::Call))
    }

    /// Equal for two plans of one program only if they run the same code.
    pub fn signature(&self) -> Vec<u32> {
        let mut words = Vec::new();
        for function in self.ordered.iter().chain([&self.free]).map(|stage| &stage.function) {
            for block in &function.blocks {
                for &value in &block.body {
                    words.extend([value.0, function[value].op as u32, function[value].imm]);
                    words.extend(function[value].arguments.iter().map(|argument| argument.0));
                }
                words.extend(block.terminator.uses().map(|used| used.0));
                words.extend(block.terminator.edges().iter().map(|edge| edge.target.0).chain([u32::MAX]));
            }
        }
        words
    }
}

/// Why the rules cannot be split at all.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Obstacle {
    pub reason: &'static str,
    pub span: Span,
}

/// The rules as one typed function in which nothing but memory carries over from one record to the next.
#[derive(Clone, Debug)]
pub struct Rules {
    whole: Typed,
    lasting: Globals,
}

impl Rules {
    pub fn of(inference: &mut Inference, records: FunctionId) -> Self {
        let id = inference.specialize(Entry { function: records, way: Way::Sharing }, &[]);
        let whole = inference.optimize(id);
        Self { lasting: lasting::lasting_globals(&whole, inference), whole }
    }

    pub fn plan(&self, inference: &Inference, guesses: &mut dyn Guesses) -> Result<Plan, Obstacle> {
        let mut unguessable = HashSet::default();
        loop {
            let mut rules = self.whole.clone();
            steady::drop_idle_settings(&mut rules, inference, guesses);
            let guessed = steady::cut_steady_branches(&mut rules, inference, guesses, &unguessable);
            let control = Control::of(&rules);
            let cells = Cells::of(&rules, &control, &self.lasting, inference, guesses);
            let mut order = Order::of(&rules, &control, &cells, inference, guesses)?;
            // Only the free stage can take back its work, so a guess that the ordered stage would meet is withdrawn.
            let misplaced = guessed.iter().filter(|&&(block, _)| {
                control.region(block) != Region::Turn || order.is_ordered_branch(&rules.function, block)
            });
            let before = unguessable.len();
            unguessable.extend(misplaced.map(|&(_, condition)| condition));
            if unguessable.len() > before {
                continue;
            }
            if rewrite::match_early(&mut rules, &control, &order, guesses) {
                order = Order::of(&rules, &control, &cells, inference, guesses)?;
            }
            rewrite::adapt_to_workers(&mut rules, &control, &cells, &mut order, inference);
            return Ok(Plan::new(&rules, &control, &cells, &order, inference));
        }
    }
}
