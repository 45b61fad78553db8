//! Proves that a group keeps only first values, extremes, and values that are stored along with those.
//!
//! All that the group can tell about the past is whether it is *fresh*, and how each variable compares with the
//! one candidate that a record offers it. So there are few cases. Its code is walked once for each, and what
//! was stored is held against the forms that merge. How the program spells its tests does not matter.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use super::group::Group;
use super::ledger::{LOADS, Ledger, Usage};
use super::turn::Turn;
use super::{Carried, Doubt, Guard, Merge, Plan, Refusal};
use crate::function::{Block, Terminator, Value};
use crate::op::{Op, Relation};
use crate::program::{Constant, Storage};
use crate::types::Kinds;

/// How a candidate compares with a variable, as a bit of a [`Relation`].
const LESS: u32 = 1;
const EQUAL: u32 = 2;
const GREATER: u32 = 4;
const UNORDERED: u32 = 8;

/// The most variables that one group may read. Each triples the cases.
const MOST_LOADED: usize = 5;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symbol {
    /// What the variable held before this turn.
    Old(u32),
    /// A value that depends only on the record.
    Free(Value),
    Truth(bool),
    Unknown,
}

#[derive(Clone, Default)]
struct Case {
    is_fresh: bool,
    orders: BTreeMap<u32, u32>,
    stored: BTreeSet<u32>,
    /// The arrays that have been made to hold the key.
    touched: BTreeSet<u32>,
}

struct Prover<'a> {
    group: &'a Group,
    turn: &'a Turn<'a>,
    ledger: &'a Ledger,
    /// Whether the group is fresh when the test of its restart holds, rather than when it fails.
    restarts_if: bool,
    key: Option<Value>,
    candidates: BTreeMap<u32, Value>,
    /// The tests of freshness that were met: the kind, and the variable that was asked.
    guards: Vec<(Guard, u32)>,
    /// Where each variable meets its candidate.
    meetings: BTreeSet<(u32, Value, usize)>,
}

pub fn prove(group: &Group, turn: &Turn, ledger: &Ledger, plan: &mut Plan) -> Result<(), Refusal> {
    for restarts_if in [true, false] {
        let (key, candidates, guards, meetings) = Default::default();
        let mut prover = Prover { group, turn, ledger, restarts_if, key, candidates, guards, meetings };
        if let Some(carried) = prover.carried(plan.restarts.len()) {
            plan.restarts.extend(group.restart.map(|block| (block, restarts_if)));
            plan.carried.extend(carried);
            return Ok(());
        }
    }
    Err(group.refusal.clone())
}

impl Prover<'_> {
    fn carried(&mut self, restart: usize) -> Option<Vec<Carried>> {
        let (group, turn) = (self.group, self.turn);
        let is_loaded = |member: &u32| self.ledger.entries[member].among(turn, LOADS).next().is_some();
        let loaded: Vec<u32> = group.members.iter().copied().filter(is_loaded).collect();
        let head = group.head(turn);
        let arrays = group.globals().filter(|&global| self.is_array(global)).count();
        let is_simple = loaded.len() <= MOST_LOADED
            && [0, group.globals().count()].contains(&arrays)
            && head != turn.control.head
            && group.blocks.iter().all(|&block| turn.are_in_one_loop(head, block))
            && group.restart.is_none_or(|block| arrays == 0 && self.is_in_plain_rules(block));
        is_simple.then_some(())?;

        let mut cases = Vec::new();
        // Each number's lowest bit says whether the case is fresh, and each ternary digit above it gives an order.
        for number in 0..2 * 3usize.pow(loaded.len() as u32) {
            let order = |place: usize| 1 << (number / 2 / 3usize.pow(place as u32) % 3);
            let orders = loaded.iter().enumerate().map(|(place, &global)| (global, order(place))).collect();
            cases.push(
                self.walk(head, Case { is_fresh: number.is_multiple_of(2), orders, ..Case::default() })?,
            );
        }
        let orders = loaded.iter().map(|&global| (global, UNORDERED)).collect();
        let ignores_nan = self.walk(head, Case { orders, ..Case::default() })?.stored.is_empty();

        let (guard, asked) = match (group.restart, self.guards.first()) {
            (Some(_), None) => (Guard::Restart(restart), None),
            (None, None) => (Guard::None, None),
            (None, Some(&(guard, asked))) => (guard, Some(asked)),
            (Some(_), Some(_)) => return None,
        };
        let agrees = |&(other, global): &(Guard, u32)| {
            other == guard && (guard == Guard::Absent || Some(global) == asked)
        };
        let (fresh, later): (Vec<Case>, Vec<Case>) = cases.into_iter().partition(|case| case.is_fresh);
        let fills = |case: &Case| case.stored == group.members && group.siblings.is_subset(&case.touched);
        let is_sound = self.guards.iter().all(agrees)
            && (guard == Guard::None || fresh.iter().all(fills))
            && (guard == Guard::Absent || group.siblings.is_empty());
        is_sound.then_some(())?;

        let independent = self.merges(&later, guard, asked).map(|merges| (merges, false));
        let (merges, is_chained) =
            independent.or_else(|| Some((self.chained(&later, &loaded, guard, asked)?, true)))?;
        let judges = merges.iter().filter(|&(&global, &(judge, _))| global == judge).count();
        let is_tied = is_chained
            || guard == Guard::Absent && group.globals().count() > 1
            || guard == Guard::Empty && judges.max(arrays) > 1;

        let members = merges.into_iter().map(|(global, (judge, relation))| {
            let is_proper = ignores_nan && turn.rules.type_of(self.candidates[&global]).is(Kinds::NUMBERS);
            // With no guard, whatever is stored has been compared first.
            let is_doubtful = |&&(met, at, _): &&(u32, Value, usize)| {
                (met, judge, is_proper) == (global, global, false)
                    && relation != 0
                    && (guard != Guard::None || matches!(turn.op(at), Op::Compare | Op::CompareParsed))
            };
            let doubts = self.meetings.iter().filter(is_doubtful).map(|&(_, at, operand)| {
                let op = if turn.op(at) == Op::CompareParsed { Op::Compare } else { turn.op(at) };
                Doubt { op, span: turn.function[at].span, operand }
            });
            Carried {
                global,
                merge: Merge::Choice { judge, relation, guard },
                is_tied,
                doubts: doubts.collect(),
            }
        });
        let siblings = group.siblings.iter().map(|&global| {
            let merge = match self.ledger.entries[&global].usage {
                Usage::Summed => Merge::Add,
                Usage::Stored => {
                    self.ledger.entries[&global].check_only_stored(turn, global).ok().map(|()| Merge::Last)?
                }
                Usage::Read | Usage::Mentioned => Merge::Keys,
            };
            Some(Carried { global, merge, is_tied, doubts: Vec::new() })
        });
        members.map(Some).chain(siblings).collect()
    }

    fn is_array(&self, global: u32) -> bool {
        self.turn.program.globals[global as usize].storage == Storage::Array
    }

    /// Whether a branch is still where the front end put it, so that it can be patched.
    fn is_in_plain_rules(&self, block: Block) -> bool {
        let Turn { program, function, .. } = self.turn;
        let targets =
            |terminator: &Terminator| terminator.edges().iter().map(|edge| edge.target).collect::<Vec<_>>();
        let plain =
            program.rules.and_then(|rules| program.functions[rules.index()].blocks.get(block.index()));
        plain.is_some_and(|plain| targets(&plain.terminator) == targets(&function[block].terminator))
    }

    /// For each member its judge and their relation, if that explains all the cases.
    fn merges(&self, cases: &[Case], guard: Guard, asked: Option<u32>) -> Option<BTreeMap<u32, (u32, u32)>> {
        let relation_between = |global: u32, judge: u32| {
            let order = |case: &Case| case.orders.get(&judge).copied().unwrap_or(0);
            let storing = cases.iter().filter(|case| case.stored.contains(&global));
            let relation = storing.fold(0, |relation, case| relation | order(case));
            let explains =
                cases.iter().all(|case| case.stored.contains(&global) == (relation & order(case) != 0));
            (explains && [LESS, GREATER].contains(&(relation & !EQUAL))).then_some(relation)
        };
        let members = || self.group.members.iter().copied();
        let extremes: BTreeMap<u32, u32> =
            members().filter_map(|global| Some((global, relation_between(global, global)?))).collect();
        let is_first =
            |global| guard != Guard::None && cases.iter().all(|case| !case.stored.contains(&global));
        let asked = asked.filter(|_| guard == Guard::Empty);
        if asked.is_some_and(|asked| !extremes.contains_key(&asked) && !members().all(is_first)) {
            return None;
        }
        let merge = |global: u32| {
            let (judge, relation) = match extremes.get(&global) {
                Some(&relation) => (global, relation),
                None if is_first(global) => (asked.unwrap_or(global), 0),
                None => extremes
                    .iter()
                    .map(|(&judge, &relation)| (judge, relation))
                    .find(|&(judge, relation)| relation_between(global, judge) == Some(relation))?,
            };
            // Which keys an array has must not depend on what earlier parts found.
            let gains_key = |case: &Case| judge == global || case.stored.contains(&global);
            let keeps_keys = !self.is_array(global)
                || guard != Guard::None
                || cases.iter().all(|case| case.touched.contains(&global) == gains_key(case));
            keeps_keys.then_some((global, (judge, relation)))
        };
        members().map(merge).collect()
    }

    /// As `merges`, given that a minimum is never above the maximum of the same values. So a candidate that is
    /// below the one need not be compared with the other.
    fn chained(
        &self,
        cases: &[Case],
        loaded: &[u32],
        guard: Guard,
        asked: Option<u32>,
    ) -> Option<BTreeMap<u32, (u32, u32)>> {
        let mut pairs = loaded.iter().flat_map(|&low| loaded.iter().map(move |&high| (low, high)));
        pairs.find_map(|(low, high)| {
            let possible: Vec<Case> =
                cases.iter().filter(|case| case.orders[&low] >= case.orders[&high]).cloned().collect();
            let merges = self.merges(&possible, guard, asked)?;
            let is = |global, direction| merges[&global].0 == global && merges[&global].1 & direction != 0;
            let holds = is(low, LESS) && is(high, GREATER);
            (holds && self.turn.are_same(self.candidates[&low], self.candidates[&high])).then_some(merges)
        })
    }

    /// Follows one case through the group's code. Nothing if that does what cannot be followed.
    fn walk(&mut self, head: Block, mut case: Case) -> Option<Case> {
        let (group, turn) = (self.group, self.turn);
        let (mut known, mut held) = (HashMap::<Value, Symbol>::default(), BTreeMap::new());
        // A part learns of a restart only by testing for it, so no comparison may cut that test short.
        let (mut block, mut untested) = (head, group.restart);
        loop {
            for &value in &turn.function[block].body {
                let symbol = self.step(value, &mut case, &known, &mut held)?;
                known.extend(symbol.map(|symbol| (value, symbol)));
            }
            let next = match &turn.function[block].terminator {
                Terminator::Jump(edge) => Some(edge),
                Terminator::Branch(_, edges) if untested == Some(block) => {
                    untested = None;
                    Some(&edges[usize::from(case.is_fresh != self.restarts_if)])
                }
                Terminator::Branch(condition, edges) if group.branches.contains(&block) => {
                    let Symbol::Truth(holds) = self.symbol(*condition, &known) else { return None };
                    Some(&edges[usize::from(!holds)])
                }
                _ => None,
            };
            let target = next.map_or_else(|| turn.control.rejoin(block), |edge| edge.target);
            if next.is_none() && self.is_passed_over(head, block, target) {
                return None;
            }
            let passed =
                turn.function[target].parameters.iter().zip(next.iter().flat_map(|edge| &edge.arguments));
            let passed: Vec<_> =
                passed.map(|(&parameter, &value)| (parameter, self.symbol(value, &known))).collect();
            known.extend(passed.into_iter().filter(|(parameter, _)| group.values.contains(parameter)));
            if target == head || !turn.rules.flow.dominates(head, target) {
                break;
            }
            if turn.rules.flow.retreats(block, target) {
                return None;
            }
            block = target;
        }
        for (global, symbol) in held {
            match symbol {
                Symbol::Free(_) => _ = case.stored.insert(global),
                _ if symbol == Symbol::Old(global) => {}
                _ => return None,
            }
        }
        untested.is_none().then_some(case)
    }

    /// Whether going straight from a branch to where its ways meet again would miss a block of the group.
    fn is_passed_over(&self, head: Block, branch: Block, rejoin: Block) -> bool {
        let (mut pending, mut seen) = (vec![branch], BTreeSet::from([rejoin, head, self.turn.control.head]));
        while let Some(block) = pending.pop() {
            for target in self.turn.function[block].terminator.edges().iter().map(|edge| edge.target) {
                if seen.insert(target) {
                    if self.group.blocks.contains(&target) {
                        return true;
                    }
                    pending.push(target);
                }
            }
        }
        false
    }

    fn symbol(&self, value: Value, known: &HashMap<Value, Symbol>) -> Symbol {
        match self.group.values.contains(&value) {
            true => known.get(&value).copied().unwrap_or(Symbol::Unknown),
            false => Symbol::Free(value),
        }
    }

    /// Carries out an instruction, and gives its result if that is the group's.
    fn step(
        &mut self,
        value: Value,
        case: &mut Case,
        known: &HashMap<Value, Symbol>,
        held: &mut BTreeMap<u32, Symbol>,
    ) -> Option<Option<Symbol>> {
        let (group, found) = (self.group, &self.turn.function[value]);
        let operands: Vec<Symbol> =
            found.arguments.iter().map(|&operand| self.symbol(operand, known)).collect();
        let owner = self.ledger.owners.get(&value).copied();
        let Some(global) = owner.filter(|&owner| group.holds(owner)) else {
            return Some(Some(match (found.op, &operands[..]) {
                _ if !group.values.contains(&value) => return Some(None),
                (Op::Compare | Op::CompareParsed, &[left, right, ..]) => {
                    Symbol::Truth(self.compare(value, [left, right], case)?)
                }
                (Op::Not, &[Symbol::Truth(holds)]) => Symbol::Truth(!holds),
                (Op::Truth, &[truth @ Symbol::Truth(_)]) => truth,
                (Op::Settle | Op::AsScalar, &[same]) => same,
                _ => Symbol::Unknown,
            }));
        };
        match (found.op, &operands[..]) {
            (Op::Element | Op::Mention | Op::Contains, &[_, Symbol::Free(key)]) => {
                self.turn.are_same(*self.key.get_or_insert(key), key).then_some(())?;
                if found.op != Op::Contains {
                    case.touched.insert(global);
                } else if case.touched.contains(&global) {
                    return Some(Some(Symbol::Truth(true)));
                } else {
                    self.guards.push((Guard::Absent, global));
                    return Some(Some(Symbol::Truth(!case.is_fresh)));
                }
            }
            (Op::LoadSubarray, _) => return None,
            _ if group.siblings.contains(&global) => {}
            (op, _) if LOADS.contains(&op) => {
                return Some(Some(*held.get(&global).unwrap_or(&Symbol::Old(global))));
            }
            (Op::StoreGlobal | Op::StoreElement, &[.., stored]) => {
                if let Symbol::Free(candidate) = stored {
                    self.offer(global, candidate, value, operands.len() - 1)?;
                }
                held.insert(global, stored);
            }
            _ => return None,
        }
        Some(None)
    }

    fn compare(&mut self, comparison: Value, sides: [Symbol; 2], case: &Case) -> Option<bool> {
        let relation = Relation::from_imm(self.turn.function[comparison].imm);
        let (global, candidate, place, relation) = match sides {
            [Symbol::Free(candidate), Symbol::Old(global)] => (global, candidate, 0, relation),
            [Symbol::Old(global), Symbol::Free(candidate)] => (global, candidate, 1, relation.mirrored()),
            [Symbol::Free(one), Symbol::Free(other)] if self.turn.are_same(one, other) => {
                return Some(relation as u32 & EQUAL != 0);
            }
            _ => return None,
        };
        let is_empty =
            matches!(self.turn.constant(candidate), Some(Constant::String(text)) if text.is_empty());
        if is_empty && matches!(relation, Relation::Equal | Relation::NotEqual) {
            self.guards.push((Guard::Empty, global));
            return Some(case.is_fresh == (relation == Relation::Equal));
        }
        self.offer(global, candidate, comparison, place)?;
        Some(relation as u32 & case.orders.get(&global)? != 0)
    }

    /// A variable must be offered the same value wherever it is compared or stored.
    fn offer(&mut self, global: u32, candidate: Value, at: Value, place: usize) -> Option<()> {
        self.meetings.insert((global, at, place));
        self.turn.are_same(*self.candidates.entry(global).or_insert(candidate), candidate).then_some(())
    }
}
