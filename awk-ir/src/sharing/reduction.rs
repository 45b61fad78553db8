//! Recognises updates that give the same result when they are done in groups and the groups are merged.

use crate::function::{Block, Terminator, Value};
use crate::op::{Op, Relation};
use crate::optimize::Typed;

/// How a later group's value joins the value so far. For an array that is done element by element.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Merge {
    /// Counts, sums, and elements that are only mentioned.
    Add,
    /// What is only ever assigned: last values and sets.
    Replace,
    /// Minima and maxima: the later value wins if it stands in this relation to the earlier.
    Extreme {
        relation: Relation,
        /// Whether an element's first value is stored without a comparison.
        first_wins: bool,
    },
}

/// What the free stage must expect of a value if a merge is to be exact.
#[derive(Clone, Copy)]
pub struct Check {
    pub op: Op,
    pub operand: Value,
    /// The instruction that it goes before.
    pub before: Value,
}

/// Who uses each value, and where each is.
pub struct Uses {
    /// `None` stands for a terminator.
    pub users: Vec<Vec<Option<Value>>>,
    pub homes: Vec<Block>,
}

impl Uses {
    pub fn of(rules: &Typed) -> Self {
        let function = &rules.function;
        let mut users = vec![Vec::new(); function.instructions.len()];
        for (value, instruction) in function.placed() {
            instruction.arguments.iter().for_each(|argument| users[argument.index()].push(Some(value)));
        }
        function
            .blocks
            .iter()
            .flat_map(|block| block.terminator.uses())
            .for_each(|used| users[used.index()].push(None));
        Self { users, homes: function.homes() }
    }

    pub fn only_user(&self, value: Value) -> Option<Value> {
        if let [user] = self.users[value.index()][..] { user } else { None }
    }
}

/// The accesses of one scalar or array.
struct Accesses<'a> {
    rules: &'a Typed,
    uses: &'a Uses,
    all: &'a [Value],
}

pub fn recognize(rules: &Typed, uses: &Uses, all: &[Value]) -> Option<(Merge, Vec<Check>)> {
    let accesses = Accesses { rules, uses, all };
    let loads: Vec<Value> = accesses.among(&[Op::LoadGlobal, Op::LoadElement]).collect();
    let stores: Vec<Value> = accesses.among(&[Op::StoreGlobal, Op::StoreElement]).collect();
    let tests: Vec<Value> = accesses.among(&[Op::Contains]).collect();
    let positions = accesses.among(&[Op::Element, Op::Mention]).count();
    if loads.len() + stores.len() + tests.len() + positions != all.len() {
        return None;
    }
    if loads.is_empty() && tests.is_empty() {
        let merge = if stores.is_empty() { Merge::Add } else { Merge::Replace };
        return (stores.is_empty() || positions <= stores.len()).then(|| (merge, Vec::new()));
    }
    if loads.len() != stores.len() || positions > 0 && positions < stores.len() {
        return None;
    }
    let pairs = || loads.iter().copied().zip(stores.iter().copied());
    if tests.is_empty()
        && positions <= stores.len()
        && let Some(checks) =
            pairs().map(|(load, store)| accesses.addition(load, store)).collect::<Option<Vec<_>>>()
    {
        return Some((Merge::Add, checks.concat()));
    }
    match (&loads[..], &stores[..], tests.len()) {
        (&[load], &[store], 0 | 1) if positions == 0 || positions == 2 => {
            accesses.extreme(load, store, tests.first().copied())
        }
        _ => None,
    }
}

impl Accesses<'_> {
    fn among(&self, ops: &'static [Op]) -> impl Iterator<Item = Value> {
        self.all.iter().copied().filter(|&access| ops.contains(&self.op(access)))
    }

    fn op(&self, value: Value) -> Op {
        self.rules.function[value].op
    }

    fn operands(&self, value: Value) -> &[Value] {
        &self.rules.function[value].arguments
    }

    fn home(&self, value: Value) -> Block {
        self.uses.homes[value.index()]
    }

    /// The position of the element that a load or store reaches, or nothing for a scalar.
    fn position(&self, access: Value) -> Option<Value> {
        matches!(self.op(access), Op::LoadElement | Op::StoreElement).then(|| self.operands(access)[1])
    }

    fn key(&self, access: Value) -> Option<Value> {
        self.position(access).map(|position| self.operands(position)[1])
    }

    /// `cell += x` or `cell -= x`, with neither the old nor the new value put to any other use.
    fn addition(&self, load: Value, store: Value) -> Option<Vec<Check>> {
        let converted =
            self.uses.only_user(load).filter(|&user| matches!(self.op(user), Op::ToNum | Op::ToNumChecked));
        let old = converted.unwrap_or(load);
        let sum = self.uses.only_user(old)?;
        let addend = match (self.op(sum), self.operands(sum)) {
            (Op::Add | Op::Subtract, &[left, right]) if left == old => right,
            (Op::Add, &[left, _]) => left,
            _ => return None,
        };
        let follows =
            self.all.windows(2).any(|pair| pair == [load, store]) && self.home(load) == self.home(store);
        let is_step =
            self.rules.type_of(addend).range().is_some_and(|(least, most)| -1 <= least && most <= 1);
        let exact = |operand| Check { op: Op::ExpectExact, operand, before: store };
        let checks = if is_step { vec![] } else { vec![exact(addend), exact(sum)] };
        (follows && self.uses.only_user(sum) == Some(store) && self.position(load) == self.position(store))
            .then_some(checks)
    }

    /// `if (x > cell) cell = x`, perhaps after `!(key in array) ||`.
    fn extreme(&self, load: Value, store: Value, test: Option<Value>) -> Option<(Merge, Vec<Check>)> {
        let (function, flow) = (&self.rules.function, &self.rules.flow);
        let (comparing, storing, candidate) =
            (self.home(load), self.home(store), *self.operands(store).last()?);
        let Terminator::Branch(compare, [then, otherwise]) = &function[comparing].terminator else {
            return None;
        };
        let sides = self.operands(*compare);
        let (relation, compared) = match (Relation::from_imm(function[*compare].imm), sides.get(..2)?) {
            (relation, &[left, right]) if right == load => (relation, left),
            (relation, &[left, right]) if left == load => (relation.mirrored(), right),
            _ => return None,
        };
        let only_compared =
            |value: Value| self.uses.users[value.index()].iter().all(|&user| user == Some(*compare));
        let feeds_compare = |user: &Option<Value>| {
            user.is_some_and(|user| user == *compare || sides.contains(&user) && only_compared(user))
        };
        let Terminator::Jump(after) = &function[storing].terminator else { return None };
        let is_plain = matches!(self.op(*compare), Op::Compare | Op::CompareParsed)
            && matches!(relation, Relation::Less | Relation::Greater)
            && (compared == candidate
                || test.is_some() && self.is_repeated(compared, candidate, [comparing, storing]))
            && self.uses.users[load.index()].iter().all(feeds_compare)
            && self.uses.users[compare.index()].len() == 1
            && (then.target, otherwise.target) == (storing, after.target)
            && self.does_nothing_else(storing)
            && after.arguments == otherwise.arguments
            && self.key(load) == self.key(store)
            && flow.predecessors(storing).len() == 1 + usize::from(test.is_some())
            && test.is_none_or(|test| {
                self.guards(test, comparing, storing) && Some(self.operands(test)[1]) == self.key(store)
            });
        let numeric = |operand, before| Check { op: Op::ExpectNumeric, operand, before };
        let checks = vec![numeric(compared, *compare), numeric(candidate, store)];
        is_plain.then_some((Merge::Extreme { relation, first_wins: test.is_some() }, checks))
    }

    /// Whether two values are the same expression, worked out once in each of two blocks that write nothing.
    fn is_repeated(&self, first: Value, second: Value, blocks: [Block; 2]) -> bool {
        let [one, other] = [first, second].map(|value| &self.rules.function[value]);
        first == second
            || (one.op, one.imm, one.arguments.len()) == (other.op, other.imm, other.arguments.len())
                && one.op != Op::Param
                && (one.op == Op::Const || [self.home(first), self.home(second)] == blocks)
                && one.arguments.iter().zip(&other.arguments).all(|(&a, &b)| self.is_repeated(a, b, blocks))
    }

    /// Whether a test of presence leads to the comparison if it holds and straight to the store if not.
    fn guards(&self, test: Value, comparing: Block, storing: Block) -> bool {
        matches!(&self.rules.function[self.home(test)].terminator,
            Terminator::Branch(condition, [present, absent])
                if *condition == test && (present.target, absent.target) == (comparing, storing))
            && self.uses.users[test.index()].len() == 1
            && self.rules.flow.predecessors(comparing).len() == 1
            && self.does_nothing_else(comparing)
    }

    /// Whether a block has only accesses and what they need. A worker goes through it for other records than one
    /// thread would, so it must have nothing that is there only for its warning or error.
    fn does_nothing_else(&self, block: Block) -> bool {
        self.rules.function[block].body.iter().all(|&value| {
            self.all.contains(&value)
                || self.op(value).effects().only_reads() && !self.uses.users[value.index()].is_empty()
        })
    }
}
