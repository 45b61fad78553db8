//! How the rules use each global and array, and so what a worker may do with it.

use std::collections::BTreeMap;

use super::control::{Control, Region};
use super::order::Order;
use super::reduction::{self, Check, Merge, Uses};
use super::{Cause, Guesses, Share};
use crate::function::Value;
use crate::infer::Inference;
use crate::op::{Op, Operand};
use crate::optimize::Typed;
use crate::program::{Span, Storage};
use crate::types::Kinds;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Role {
    /// Only read, from a copy of the worker's own.
    Copied,
    /// An array that is only looked into, so all workers read the one.
    Lent,
    /// An array that is emptied before each use and not needed afterwards.
    Scratch,
    /// Updated in a way that commutes: a worker updates its own, and merges that in its turn.
    Merged(Merge),
    /// Only the ordered stage may touch it.
    Ordered,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Name {
    Global(u32),
    /// An array that this instruction makes afresh.
    Local(Value),
}

pub struct Cell {
    pub role: Role,
    /// The instructions that read or write it, in the order of the function.
    pub accesses: Vec<Value>,
    /// For a merged cell, each value that must be a whole or a proper number if the merge is to be exact.
    pub checks: Vec<Check>,
    /// Whether it is an array whose elements only go up or down by one, so that no sum of them can be inexact.
    pub only_counts: bool,
}

pub struct Cells {
    pub by_name: BTreeMap<Name, Cell>,
    /// Whether the rules can get at the arrays in which the runtime keeps settings.
    pub reaches_environment: bool,
}

/// The array that a value is, if that is certain.
pub fn array_named(rules: &Typed, value: Value) -> Option<Name> {
    match rules.function[value].op {
        Op::GlobalArray => Some(Name::Global(rules.function[value].imm)),
        Op::NewArray | Op::Keys => Some(Name::Local(value)),
        _ => None,
    }
}

impl Cells {
    pub fn of(rules: &Typed, control: &Control, inference: &Inference, guesses: &mut dyn Guesses) -> Self {
        let (function, summaries) = (&rules.function, &inference.preparer.summaries);
        let mut accesses = BTreeMap::<Name, Vec<Value>>::new();
        let (mut escaped, mut hidden) = (Vec::new(), Vec::new());
        // What a block does on its way out of the loop happens once, after all free work that counts.
        for &block in rules.flow.order.iter().filter(|&&block| control.region(block) != Region::Leaving) {
            for &value in &function[block].body {
                let instruction = &function[value];
                let arrays =
                    instruction.arguments.iter().filter_map(|&argument| array_named(rules, argument));
                let scalar = matches!(instruction.op, Op::LoadGlobal | Op::StoreGlobal)
                    .then_some(Name::Global(instruction.imm));
                let made = array_named(rules, value).filter(|name| matches!(name, Name::Local(_)));
                arrays
                    .clone()
                    .chain(scalar)
                    .chain(made)
                    .for_each(|name| accesses.entry(name).or_default().push(value));
                hidden.extend(summaries.hidden_globals(instruction));
                if matches!(instruction.op, Op::Call | Op::StoreGlobal) {
                    escaped.extend(arrays);
                }
            }
            escaped.extend(function[block].terminator.uses().filter_map(|passed| array_named(rules, passed)));
        }

        let (uses, afterwards) = (Uses::of(rules), inference.preparer.visible_after_rules());
        let cells = accesses.into_iter().map(|(name, accesses)| {
            let mut cell = Cell { role: Role::Ordered, accesses, checks: Vec::new(), only_counts: false };
            match name {
                _ if escaped.contains(&name) => {}
                Name::Local(_) => cell.role = Role::Scratch,
                Name::Global(global) => {
                    let index = global as usize;
                    let is_array = inference.preparer.program.globals[index].storage == Storage::Array;
                    let (read, written) = (
                        hidden.iter().any(|call| call.reads[index]),
                        hidden.iter().any(|call| call.writes[index]),
                    );
                    // The runtime may change its own arrays, which are of class 0.
                    let is_opaque = match is_array {
                        true => read || inference.preparer.program.globals[index].class == 0,
                        false => written || inference.facts.globals[index].may_be(Kinds::ARRAY),
                    };
                    if !is_opaque {
                        cell.role = cell.plain_role(rules, is_array, afterwards[index]);
                    }
                    if !is_opaque
                        && !read
                        && cell.role == Role::Ordered
                        && let Some((merge, checks)) = reduction::recognize(rules, &uses, &cell.accesses)
                    {
                        cell.only_counts = is_array && merge == Merge::Add && checks.is_empty();
                        if guesses.can_merge(global, merge) {
                            (cell.role, cell.checks) = (Role::Merged(merge), checks);
                        }
                    }
                }
            }
            (name, cell)
        });
        let by_name: BTreeMap<Name, Cell> = cells.collect();
        let mut globals = (0..).zip(&inference.preparer.program.globals);
        let reaches_environment = globals.any(|(index, global)| {
            ["ENVIRON", "PROCINFO"].contains(&&*global.name)
                && (by_name.contains_key(&Name::Global(index))
                    || hidden.iter().any(|call| call.reads[index as usize]))
        });
        Self { by_name, reaches_environment }
    }

    pub fn accesses_where(&self, wanted: impl Fn(&Cell) -> bool) -> impl Iterator<Item = Value> {
        self.by_name.values().filter(move |cell| wanted(cell)).flat_map(|cell| &cell.accesses).copied()
    }

    /// The arrays that the ordered stage counts into, if that is all that it does.
    pub fn counted(&self, order: &Order) -> Vec<u32> {
        let counted = self.by_name.iter().filter(|(_, cell)| cell.role == Role::Ordered && cell.only_counts);
        let is_count = |cause: &Value| counted.clone().any(|(_, cell)| cell.accesses.contains(cause));
        let globals = counted
            .clone()
            .filter_map(|(name, _)| if let Name::Global(global) = *name { Some(global) } else { None });
        if order.causes.iter().all(is_count) { globals.collect() } else { Vec::new() }
    }

    /// Each global that forces an order, at its first use, and then each other instruction that does.
    pub fn causes(&self, rules: &Typed, order: &Order) -> Vec<Cause> {
        let span_of =
            |value: &Value| Some(rules.function[*value].span).filter(|&span| span != Span::default());
        let ordered = self.by_name.iter().filter(|(_, cell)| cell.role == Role::Ordered);
        let mut causes: Vec<Cause> = (ordered.clone())
            .filter_map(|(name, cell)| match *name {
                Name::Global(global) => {
                    Some(Cause { global: Some(global), span: cell.accesses.iter().find_map(span_of)? })
                }
                Name::Local(_) => None,
            })
            .collect();
        let others = order
            .causes
            .iter()
            .filter(|cause| !ordered.clone().any(|(_, cell)| cell.accesses.contains(cause)));
        causes.extend(others.filter_map(span_of).map(|span| Cause { global: None, span }));
        causes.sort_by_key(|cause| (cause.span.start, std::cmp::Reverse(cause.span.end)));
        causes.dedup_by(|inner, outer| inner.global.is_none() && inner.span.end <= outer.span.end);
        causes
    }

    /// The globals that the free stage uses.
    pub fn shares(&self, rules: &Typed, order: &Order) -> Vec<Share> {
        let shared = self.by_name.iter().filter_map(|(name, cell)| {
            let (&Name::Global(global), &first) =
                (name, cell.accesses.iter().find(|&&access| !order.is_ordered(access))?)
            else {
                return None;
            };
            Some(Share { global, role: cell.role, span: rules.function[first].span })
        });
        shared.collect()
    }
}

impl Cell {
    /// The role of a global that needs no merging.
    fn plain_role(&self, rules: &Typed, is_array: bool, is_needed_afterwards: bool) -> Role {
        let all_are =
            |ops: &[Op]| self.accesses.iter().all(|&access| ops.contains(&rules.function[access].op));
        // `Element` may create, which the free stage guesses that it will not.
        let looks = [Op::Contains, Op::Element, Op::LoadElement, Op::Size, Op::Keys];
        if !is_array {
            if all_are(&[Op::LoadGlobal]) { Role::Copied } else { Role::Ordered }
        } else if all_are(&looks[..4]) && self.uses_every_position(rules) {
            Role::Lent
        } else if all_are(&looks) && self.uses_every_position(rules) {
            Role::Copied
        } else if !is_needed_afterwards && self.is_emptied_first(rules) {
            Role::Scratch
        } else {
            Role::Ordered
        }
    }

    /// False if some element is only mentioned, which is done to create it.
    fn uses_every_position(&self, rules: &Typed) -> bool {
        let is_loaded = |position| {
            self.accesses.iter().any(|&load| rules.function[load].arguments.get(1) == Some(&position))
        };
        self.accesses.iter().all(|&access| rules.function[access].op != Op::Element || is_loaded(access))
    }

    fn is_emptied_first(&self, rules: &Typed) -> bool {
        let homes = rules.function.homes();
        let mut emptied = Vec::new();
        self.accesses.iter().all(|&access| {
            let (op, block) = (rules.function[access].op, homes[access.index()]);
            let fills = op.operands().contains(&Operand::Str) && op.operands().contains(&Operand::ArrMut);
            emptied.extend((fills || op == Op::Clear).then_some(block));
            emptied.iter().any(|&earlier| rules.flow.dominates(earlier, block))
        })
    }
}
