//! How the rules use each global and array, and so what a worker may do with it.

use std::collections::BTreeMap;

use foldhash::HashSet;

use super::control::{Control, Region};
use super::order::Order;
use super::reduction::{self, Check, Merge, Uses};
use super::{Cause, Guesses, Share};
use crate::analysis::Globals;
use crate::function::Value;
use crate::infer::Inference;
use crate::op::Op;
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

/// What one turn of the rules names, and what it reaches in other ways.
struct Survey {
    accesses: BTreeMap<Name, Vec<Value>>,
    /// The arrays that are passed on, and so may be used under another name.
    escaped: Vec<Name>,
    read_by_calls: Globals,
    written_by_calls: Globals,
}

impl Survey {
    fn of(rules: &Typed, control: &Control, inference: &Inference) -> Self {
        let (function, preparer) = (&rules.function, &inference.preparer);
        let none = Globals::with_capacity(preparer.program.globals.len());
        let mut survey = Self {
            accesses: BTreeMap::new(),
            escaped: Vec::new(),
            read_by_calls: none.clone(),
            written_by_calls: none,
        };
        // What a block does on its way out of the loop happens once, after all free work that counts.
        for &block in rules.flow.order.iter().filter(|&&block| control.region(block) != Region::Leaving) {
            for &value in &function[block].body {
                let instruction = &function[value];
                let arrays =
                    instruction.arguments.iter().filter_map(|&argument| array_named(rules, argument));
                let scalar = matches!(instruction.op, Op::LoadGlobal | Op::StoreGlobal)
                    .then_some(Name::Global(instruction.imm));
                let made = array_named(rules, value).filter(|name| matches!(name, Name::Local(_)));
                for name in arrays.clone().chain(scalar).chain(made) {
                    survey.accesses.entry(name).or_default().push(value);
                }
                if let Some(hidden) = preparer.summaries.hidden_globals(instruction) {
                    survey.read_by_calls.union_with(&hidden.reads);
                    survey.written_by_calls.union_with(&hidden.writes);
                }
                if matches!(instruction.op, Op::Call | Op::StoreGlobal) {
                    survey.escaped.extend(arrays);
                }
            }
            let passed = function[block].terminator.uses();
            survey.escaped.extend(passed.filter_map(|passed| array_named(rules, passed)));
        }
        survey
    }
}

impl Cells {
    pub fn of(
        rules: &Typed,
        control: &Control,
        lasting: &Globals,
        inference: &Inference,
        guesses: &mut dyn Guesses,
    ) -> Self {
        let Survey { accesses, escaped, read_by_calls, written_by_calls } =
            Survey::of(rules, control, inference);
        let (program, uses) = (inference.preparer.program, Uses::of(rules));
        let mut by_name = BTreeMap::new();
        for (name, accesses) in accesses {
            let cell = Cell { role: Role::Ordered, accesses, checks: Vec::new(), only_counts: false };
            let cell = by_name.entry(name).or_insert(cell);
            let global = match name {
                _ if escaped.contains(&name) => continue,
                Name::Global(global) => global,
                Name::Local(_) => {
                    cell.role = Role::Scratch;
                    continue;
                }
            };
            let index = global as usize;
            let is_array = program.globals[index].storage == Storage::Array;
            // The runtime may change its own arrays, which are of class 0.
            let is_opaque = match is_array {
                true => read_by_calls[index] || program.globals[index].class == 0,
                false => written_by_calls[index] || inference.facts.globals[index].may_be(Kinds::ARRAY),
            };
            if is_opaque {
                continue;
            }
            cell.role = cell.plain_role(rules, is_array, lasting[index]);
            if cell.role == Role::Ordered
                && !read_by_calls[index]
                && let Some((merge, checks)) = reduction::recognize(rules, &uses, &cell.accesses)
            {
                cell.only_counts = is_array && merge == Merge::Add && checks.is_empty();
                if guesses.can_merge(global, merge) {
                    (cell.role, cell.checks) = (Role::Merged(merge), checks);
                }
            }
        }
        let mut globals = (0..).zip(&program.globals);
        let reaches_environment = globals.any(|(index, global)| {
            ["ENVIRON", "PROCINFO"].contains(&&*global.name)
                && (by_name.contains_key(&Name::Global(index)) || read_by_calls[index as usize])
        });
        Self { by_name, reaches_environment }
    }

    fn globals(&self) -> impl Iterator<Item = (u32, &Cell)> {
        self.by_name.iter().filter_map(|(name, cell)| match *name {
            Name::Global(global) => Some((global, cell)),
            Name::Local(_) => None,
        })
    }

    pub fn accesses_where(&self, wanted: impl Fn(&Cell) -> bool) -> impl Iterator<Item = Value> {
        self.by_name.values().filter(move |cell| wanted(cell)).flat_map(|cell| &cell.accesses).copied()
    }

    /// The arrays that the ordered stage counts into, if that is all that it does.
    pub fn counted(&self, order: &Order) -> Vec<u32> {
        let is_counted = |cell: &Cell| cell.role == Role::Ordered && cell.only_counts;
        let counts: HashSet<Value> = self.accesses_where(is_counted).collect();
        if !order.causes.iter().all(|cause| counts.contains(cause)) {
            return Vec::new();
        }
        self.globals().filter(|(_, cell)| is_counted(cell)).map(|(global, _)| global).collect()
    }

    /// Each global that forces an order, at its first use, and then each other instruction that does.
    pub fn causes(&self, rules: &Typed, order: &Order) -> Vec<Cause> {
        let span_of =
            |value: &Value| Some(rules.function[*value].span).filter(|&span| span != Span::default());
        let is_ordered = |cell: &Cell| cell.role == Role::Ordered;
        let ordered = self.globals().filter(|(_, cell)| is_ordered(cell));
        let mut causes: Vec<Cause> = ordered
            .filter_map(|(global, cell)| {
                Some(Cause { global: Some(global), span: cell.accesses.iter().find_map(span_of)? })
            })
            .collect();
        let accesses: HashSet<Value> = self.accesses_where(is_ordered).collect();
        let others = order.causes.iter().filter(|cause| !accesses.contains(cause));
        causes.extend(others.filter_map(span_of).map(|span| Cause { global: None, span }));
        causes.sort_by_key(|cause| (cause.span.start, std::cmp::Reverse(cause.span.end)));
        causes.dedup_by(|inner, outer| inner.global.is_none() && inner.span.end <= outer.span.end);
        causes
    }

    /// The globals that the free stage uses.
    pub fn shares(&self, rules: &Typed, order: &Order) -> Vec<Share> {
        let shared = self.globals().filter_map(|(global, cell)| {
            let &first = cell.accesses.iter().find(|&&access| !order.is_ordered(access))?;
            Some(Share { global, role: cell.role, span: rules.function[first].span })
        });
        shared.collect()
    }
}

impl Cell {
    /// The role of a global that needs no merging.
    fn plain_role(&self, rules: &Typed, is_array: bool, must_last: bool) -> Role {
        let all_are =
            |ops: &[Op]| self.accesses.iter().all(|&access| ops.contains(&rules.function[access].op));
        // `Element` may create, which the free stage guesses that it will not.
        let look_ups = [Op::Contains, Op::Element, Op::LoadElement, Op::Size];
        if !is_array {
            if all_are(&[Op::LoadGlobal]) { Role::Copied } else { Role::Ordered }
        } else if all_are(&look_ups) && self.uses_every_position(rules) {
            Role::Lent
        } else if all_are(&[&look_ups[..], &[Op::Keys]].concat()) && self.uses_every_position(rules) {
            Role::Copied
        } else if !must_last {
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
}
