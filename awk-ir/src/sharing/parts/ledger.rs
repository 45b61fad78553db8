//! How the rules use each global, with its subarrays.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::Refusal;
use super::turn::{Turn, UNWINDS};
use crate::analysis::Globals;
use crate::effects::Effects;
use crate::function::{Instruction, Terminator, Value};
use crate::op::{Op, Operand};
use crate::program::Storage;
use crate::sharing::cells::{Name, array_named};
use crate::types::Kinds;

pub const LOADS: &[Op] = &[Op::LoadGlobal, Op::LoadElement, Op::LoadScalar];
pub const STORES: &[Op] = &[Op::StoreGlobal, Op::StoreElement];
/// These create an element that is absent.
pub const POSITIONS: &[Op] = &[Op::Element, Op::Mention];
/// These see all the keys.
const SURVEYS: &[Op] = &[Op::Size, Op::Keys, Op::SortBegin];
const OTHER_ACCESSES: &[Op] =
    &[Op::Contains, Op::LoadSubarray, Op::ListKeys, Op::SortOrder, Op::IsArray, Op::TypeOf];

/// The runtime fills these, in every run alike.
const BUILT_IN: [&str; 5] = ["ARGV", "ENVIRON", "FIELDS", "FUNCTAB", "PROCINFO"];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Usage {
    Read,
    /// Nothing is stored, but it may gain elements.
    Mentioned,
    /// Its values are read only to be added to.
    Summed,
    Stored,
}

pub struct Entry {
    pub usage: Usage,
    pub accesses: Vec<Value>,
}

pub struct Ledger {
    /// Arrays that are emptied before each use are left out.
    pub entries: BTreeMap<u32, Entry>,
    /// The global that each access reaches.
    pub owners: HashMap<Value, u32>,
    pub tables: Vec<u32>,
}

/// Whether an array is a global or within one, or is made in this turn.
fn root(turn: &Turn, mut array: Value) -> Option<Name> {
    while matches!(turn.op(array), Op::LoadSubarray | Op::AsArray) {
        array = turn.operand(array, 0);
    }
    array_named(turn.rules, array)
}

impl Ledger {
    pub fn of(turn: &Turn, lasting: &Globals) -> Result<Self, Refusal> {
        let lasting = |array| match root(turn, array) {
            Some(Name::Global(global)) if lasting[global as usize] => Some(global),
            _ => None,
        };
        let (mut entries, mut owners) = (BTreeMap::<u32, Entry>::new(), HashMap::default());
        for (value, found) in turn.instructions().filter(|(_, found)| found.op != Op::AsArray) {
            check_arrays(turn, value, found)?;
            let scalar = matches!(found.op, Op::LoadGlobal | Op::StoreGlobal).then_some(found.imm);
            for global in found.arguments.iter().filter_map(|&argument| lasting(argument)).chain(scalar) {
                let entry = entries.entry(global).or_insert(Entry { usage: Usage::Read, accesses: vec![] });
                entry.accesses.push(value);
                owners.insert(value, global);
            }
        }
        let mut passed = turn.blocks.iter().flat_map(|&block| turn.function[block].terminator.uses());
        if let Some(array) = passed.find(|&passed| lasting(passed).is_some()) {
            return Err(turn.refuse(UNKNOWN_ARRAY, array));
        }
        for (&global, entry) in &mut entries {
            entry.usage = entry.classify(turn, global)?;
        }

        let is_fixed = |entry: &Entry| matches!(entry.usage, Usage::Read | Usage::Mentioned);
        let mut tables: BTreeSet<u32> =
            entries.iter().filter(|(_, entry)| is_fixed(entry)).map(|(&global, _)| global).collect();
        for (value, found) in turn.instructions() {
            let Some(hidden) = turn.inference.preparer.summaries.hidden_globals(found) else { continue };
            let may_change = |&global: &usize| {
                hidden.writes[global]
                    || entries.get(&(global as u32)).is_some_and(|entry| entry.usage != Usage::Read)
                    || hidden.effects.contains(Effects::WRITES_ARRAYS)
                        && turn.program.globals[global].storage != Storage::Scalar
            };
            if let Some(global) = hidden.reads.union(&hidden.writes).find(may_change) {
                let name = turn.name(global as u32);
                let reason =
                    format!("this function is recursive or too large to follow, and it uses `{name}`");
                return Err(turn.refuse(reason, value));
            }
            tables.extend(hidden.reads.ones().map(|global| global as u32));
        }
        tables.retain(|&global| !BUILT_IN.contains(&turn.name(global)));
        Ok(Self { entries, owners, tables: tables.into_iter().collect() })
    }
}

const UNKNOWN_ARRAY: &str = "it cannot be told which array this is";

/// Refuses a change to an array that no one name stands for.
fn check_arrays(turn: &Turn, value: Value, found: &Instruction) -> Result<(), Refusal> {
    let effects = turn.inference.preparer.summaries.effects(found);
    let is_unknown = |(&argument, kind): (&Value, Operand)| {
        let is_passed = found.op == Op::Call && turn.rules.type_of(argument).may_be(Kinds::ARRAY);
        match root(turn, argument) {
            Some(Name::Local(_)) => false,
            Some(Name::Global(_)) => is_passed,
            None => is_passed || kind == Operand::ArrMut,
        }
    };
    let mut operands = found.arguments.iter().zip(found.op.argument_kinds());
    if found.op == Op::StoreGlobal && turn.program.globals[found.imm as usize].storage == Storage::Either {
        Err(turn.refuse("this variable may be either a scalar or an array", value))
    } else if effects.contains(Effects::WRITES_ARRAYS) && operands.any(is_unknown) {
        Err(turn.refuse(UNKNOWN_ARRAY, value))
    } else {
        Ok(())
    }
}

/// The reason that serves when no other is known.
pub fn unmergeable(turn: &Turn, global: u32) -> String {
    match turn.name(global) {
        name if name.starts_with("%range") => "a range pattern depends on the records before".into(),
        name if name.starts_with('%') => UNWINDS.into(),
        name => format!("`{name}` carries state from one record to the next, in a way that cannot be merged"),
    }
}

impl Entry {
    pub fn among<'a>(&'a self, turn: &'a Turn, ops: &'a [Op]) -> impl Iterator<Item = Value> + 'a {
        self.accesses.iter().copied().filter(move |&access| ops.contains(&turn.op(access)))
    }

    fn classify(&self, turn: &Turn, global: u32) -> Result<Usage, Refusal> {
        let first = |ops| self.among(turn, ops).next();
        let refuse = |access| Err(turn.refuse(unmergeable(turn, global), access));
        let is_known = |access: Value| {
            let op = turn.op(access);
            [LOADS, STORES, POSITIONS, SURVEYS, OTHER_ACCESSES, &[Op::Call]]
                .iter()
                .any(|ops| ops.contains(&op))
        };
        if let Some(&access) = self.accesses.iter().find(|&&access| !is_known(access)) {
            return refuse(access);
        }
        let is_built_in = BUILT_IN.contains(&turn.name(global));
        let usage = match first(STORES) {
            Some(store) if is_built_in => return refuse(store),
            Some(_) if self.is_summed(turn) => Usage::Summed,
            Some(_) => Usage::Stored,
            None if is_built_in || self.among(turn, POSITIONS).all(|at| self.finds_present(turn, at)) => {
                return Ok(Usage::Read);
            }
            None => Usage::Mentioned,
        };
        let is_whole = |&load: &Value| {
            let mut users = turn.uses.users[load.index()].iter();
            turn.rules.type_of(load).may_be(Kinds::ARRAY)
                && users.any(|user| user.is_none_or(|user| turn.op(user) != Op::AsScalar))
        };
        let seen_whole = self.among(turn, &[Op::LoadElement]).find(is_whole);
        first(SURVEYS).or(first(&[Op::Call])).or(seen_whole).map_or(Ok(usage), refuse)
    }

    /// Whether an access gives the rules something that earlier records have had a hand in.
    pub fn reveals(&self, turn: &Turn, access: Value) -> bool {
        match turn.op(access) {
            Op::Contains => self.usage != Usage::Read,
            op => self.usage == Usage::Stored && LOADS.contains(&op),
        }
    }

    pub fn steers(&self, turn: &Turn) -> bool {
        self.accesses.iter().any(|&access| self.reveals(turn, access))
    }

    /// An element that is only mentioned could not be told from one that was last given an unset value.
    pub fn check_only_stored(&self, turn: &Turn, global: u32) -> Result<(), Refusal> {
        let mentioned = self.among(turn, POSITIONS).find(|at| turn.uses.users[at.index()].is_empty());
        mentioned.map_or(Ok(()), |position| Err(turn.refuse(unmergeable(turn, global), position)))
    }

    /// Whether an element is reached only after `key in array`, or by `for (key in array)`.
    fn finds_present(&self, turn: &Turn, position: Value) -> bool {
        let (array, key, flow) = (turn.operand(position, 0), turn.operand(position, 1), &turn.rules.flow);
        let is_tested = |test: Value| {
            turn.are_same(turn.operand(test, 0), array)
                && turn.are_same(turn.operand(test, 1), key)
                && matches!(&turn.function[turn.home(test)].terminator, Terminator::Branch(condition, [present, _])
                    if *condition == test
                        && flow.predecessors(present.target).len() == 1
                        && flow.dominates(present.target, turn.home(position)))
        };
        let key = if turn.op(key) == Op::Subscript { turn.operand(key, 0) } else { key };
        let is_walked = turn.op(key) == Op::KeyAt && {
            let keys = turn.operand(key, 0);
            turn.op(keys) == Op::Keys && turn.are_same(turn.operand(keys, 0), array)
        };
        is_walked || self.among(turn, &[Op::Contains]).any(is_tested)
    }

    /// Whether each load goes into nothing but a sum that is stored in the same place.
    fn is_summed(&self, turn: &Turn) -> bool {
        let transfers = [LOADS, STORES].concat();
        let transfers: Vec<Value> = self.among(turn, &transfers).collect();
        transfers.chunks(2).all(|pair| {
            let &[load, store] = pair else { return false };
            let (from, to) = (turn.home(load), turn.home(store));
            LOADS.contains(&turn.op(load))
                && (from == to || transfers.len() == 2 && turn.are_in_one_loop(from, to))
                && adds_into(turn, load, store)
                && (turn.op(load) == Op::LoadGlobal || is_one_element(turn, [load, store]))
        })
    }
}

fn is_one_element(turn: &Turn, accesses: [Value; 2]) -> bool {
    let [one, other] = accesses.map(|access| turn.operand(access, 1));
    [0, 1].into_iter().all(|place| turn.are_same(turn.operand(one, place), turn.operand(other, place)))
}

/// Whether a value reaches a store only by having things added to it and subtracted from it.
fn adds_into(turn: &Turn, mut value: Value, store: Value) -> bool {
    let mut has_added = false;
    while let Some(user) = turn.uses.only_user(value) {
        match turn.op(user) {
            Op::StoreGlobal | Op::StoreElement => {
                return has_added && user == store && turn.function[store].arguments.last() == Some(&value);
            }
            Op::Add => has_added = true,
            Op::Subtract if turn.operand(user, 0) == value => has_added = true,
            Op::ToNum | Op::ToNumChecked | Op::AsScalar | Op::Settle => {}
            _ => return false,
        }
        value = user;
    }
    false
}
