//! Decides whether the rules can run on parts of the input that know nothing of each other, and how each
//! variable is then merged.
//!
//! This starts from the same [`Rules`] as a plan for threads, but there is no ordered stage to fall back on. So
//! it makes no guesses: `reach` refuses what touches the world, `ledger` sorts the variables by their accesses,
//! `group` finds those that steer each other, and `choice` proves what each such group does.

mod choice;
mod group;
mod ledger;
mod patch;
mod reach;
mod turn;

use self::group::Group;
use self::ledger::{Ledger, Usage};
use self::turn::Turn;
use super::Rules;
use crate::function::Block;
use crate::infer::Inference;
use crate::op::Op;
use crate::program::Span;

/// Why a program cannot be split into parts.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub reason: String,
    pub span: Span,
}

impl Refusal {
    fn new(reason: impl Into<String>, span: Span) -> Self {
        Self { reason: reason.into(), span }
    }
}

/// How a later part's value joins the value so far. For an array that is done element by element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    Add,
    Last,
    /// Elements are only mentioned.
    Keys,
    /// The later value is taken if the global `judge` was vacant, or if the judge's later value stands in the
    /// relation to its earlier one. The relation has the bits of a `Relation`, and none for a first value.
    Choice {
        judge: u32,
        relation: u32,
        guard: Guard,
    },
}

/// The test by which a first value is stored without a comparison.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Guard {
    None,
    /// `!(key in array)`.
    Absent,
    /// `x == ""`.
    Empty,
    /// A test of the record alone, such as `NR == 1`, by its place in [`Plan::restarts`].
    Restart(usize),
}

/// A global that the rules change, in a way that later records or `END` may see.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Carried {
    pub global: u32,
    pub merge: Merge,
    /// Whether the proof needs it to be in step with other variables, so that `BEGIN` must leave it alone.
    pub is_tied: bool,
    pub doubts: Vec<Doubt>,
}

/// A place where an extreme meets candidates that may not be proper numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Doubt {
    op: Op,
    span: Span,
    /// Which operand is the candidate.
    operand: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Plan {
    pub carried: Vec<Carried>,
    /// The globals that the rules only read.
    pub tables: Vec<u32>,
    /// The branches of the rules that start an extreme over, and whether they do so when their test holds.
    pub restarts: Vec<(Block, bool)>,
    /// How far the records before a part must be counted, for `NR` and for `FNR`. The rules cannot tell greater
    /// counts apart. It is `i64::MIN` if they do not look.
    pub counts: [i64; 2],
}

impl Plan {
    pub fn of(inference: &mut Inference) -> Result<Self, Refusal> {
        let mut plan = Self { carried: vec![], tables: vec![], restarts: vec![], counts: [i64::MIN; 2] };
        let Some(records) = inference.preparer.program.rules else { return Ok(plan) };
        reach::check(&inference.preparer, records)?;
        let rules = Rules::of(inference, records);
        let turn = Turn::of(&rules.whole, inference);
        turn.check_ways_out()?;
        plan.counts = turn.counts();

        let ledger = Ledger::of(&turn, &rules.lasting)?;
        for group in Group::all(&turn, &ledger)? {
            choice::prove(&group, &turn, &ledger, &mut plan)?;
        }
        let afterwards = inference.preparer.visible_after_rules();
        for (&global, entry) in &ledger.entries {
            let merge = match entry.usage {
                _ if plan.carried.iter().any(|carried| carried.global == global) => continue,
                Usage::Summed => Merge::Add,
                Usage::Stored => entry.check_only_stored(&turn, global).map(|()| Merge::Last)?,
                Usage::Mentioned if afterwards[global as usize] => Merge::Keys,
                Usage::Mentioned | Usage::Read => continue,
            };
            plan.carried.push(Carried { global, merge, is_tied: false, doubts: Vec::new() });
        }
        plan.tables = ledger.tables;
        Ok(plan)
    }
}
