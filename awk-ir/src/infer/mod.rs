//! Type inference over the whole program.
//!
//! Types are found for each value of each *instance*: a function specialised on the types of its arguments.
//! Memory (a global, the elements of a class of arrays, the fields) has one type for the whole run. Once the
//! program's own instances have settled those [`Facts`] are final, since they cover every run; instances that
//! are asked for later only read them.

mod rules;

use std::ops::{Index, IndexMut};
use std::rc::Rc;

use foldhash::{HashMap, HashSet};
use smallvec::SmallVec;

pub use self::rules::Cell;
use crate::function::{Function, Terminator, Value};
use crate::op::Op;
use crate::prepare::{Body, Entry, Preparer};
use crate::program::FunctionId;
use crate::types::{Kinds, Type};

/// How many specialised instances a function may have besides the one that takes anything.
const MOST_INSTANCES: usize = 6;

entity! {
    /// A function, specialised on the types of its arguments.
    InstanceId, "i"
}

/// What memory can hold.
#[derive(Clone, Debug)]
pub struct Facts {
    pub globals: Vec<Type>,
    pub classes: Vec<Type>,
    pub fields: Type,
}

impl Index<Cell> for Facts {
    type Output = Type;

    fn index(&self, cell: Cell) -> &Type {
        match cell {
            Cell::Global(global) => &self.globals[global as usize],
            Cell::Class(class) => &self.classes[class as usize],
            Cell::Fields => &self.fields,
        }
    }
}

impl IndexMut<Cell> for Facts {
    fn index_mut(&mut self, cell: Cell) -> &mut Type {
        match cell {
            Cell::Global(global) => &mut self.globals[global as usize],
            Cell::Class(class) => &mut self.classes[class as usize],
            Cell::Fields => &mut self.fields,
        }
    }
}

#[derive(Debug)]
pub struct Instance {
    pub entry: Entry,
    pub body: Rc<Body>,
    pub parameters: Vec<Type>,
    pub result: Type,
    /// For each value of the body.
    pub types: Vec<Type>,
    /// For each call that can be reached.
    pub callees: HashMap<Value, InstanceId>,
    callers: HashSet<InstanceId>,
    queued: bool,
}

pub struct Inference<'a> {
    pub preparer: Preparer<'a>,
    pub facts: Facts,
    instances: Vec<Instance>,
    by_entry: HashMap<Entry, Vec<InstanceId>>,
    readers: HashMap<Cell, HashSet<InstanceId>>,
    queue: Vec<InstanceId>,
    /// The instances before this one may be compiled already, and no longer change.
    sealed: usize,
}

impl<'a> Inference<'a> {
    /// Infers the whole program, starting from what its memory holds at first.
    pub fn new(preparer: Preparer<'a>, facts: Facts) -> Self {
        let main = Entry::call(preparer.program.main);
        let (by_entry, readers) = Default::default();
        let mut inference =
            Self { preparer, facts, instances: vec![], by_entry, readers, queue: vec![], sealed: 0 };
        inference.specialize(main, &[]);
        inference
    }

    pub fn instance(&self, id: InstanceId) -> &Instance {
        &self.instances[id.index()]
    }

    pub fn instances(&self) -> impl Iterator<Item = (InstanceId, &Instance)> {
        self.instances.iter().enumerate().map(|(index, instance)| (InstanceId::new(index), instance))
    }

    /// A finished instance that accepts these arguments.
    pub fn specialize(&mut self, entry: Entry, arguments: &[Type]) -> InstanceId {
        let id = self.choose(entry, arguments);
        while let Some(next) = self.queue.pop() {
            self.instances[next.index()].queued = false;
            self.infer(next);
        }
        self.sealed = self.instances.len();
        id
    }

    fn choose(&mut self, entry: Entry, arguments: &[Type]) -> InstanceId {
        let existing = self.by_entry.get(&entry).map_or(&[][..], Vec::as_slice);
        let fits = |id: &InstanceId, arguments: &[Type]| {
            let mut pairs = self.instances[id.index()].parameters.iter().zip(arguments);
            pairs.all(|(&has, &wants)| {
                family(has) == family(wants) && (id.index() >= self.sealed || has.join(wants) == has)
            })
        };
        let crowded = existing.len() >= MOST_INSTANCES && !existing.iter().any(|id| fits(id, arguments));
        let arguments = if crowded { &vec![Type::ANY; arguments.len()] } else { arguments };
        let id = existing
            .iter()
            .copied()
            .find(|id| fits(id, arguments))
            .unwrap_or_else(|| self.create(entry, arguments));

        let parameters = &mut self.instances[id.index()].parameters;
        let grown = parameters
            .iter_mut()
            .zip(arguments)
            .fold(false, |grown, (has, &wants)| widen(has, wants) | grown);
        if grown {
            self.enqueue(id);
        }
        id
    }

    fn create(&mut self, entry: Entry, arguments: &[Type]) -> InstanceId {
        let (id, body) = (InstanceId::new(self.instances.len()), self.preparer.body(entry));
        for cell in body.function.placed().filter_map(|(_, instruction)| rules::cell_read(instruction)) {
            self.readers.entry(cell).or_default().insert(id);
        }
        self.by_entry.entry(entry).or_default().push(id);
        self.instances.push(Instance {
            entry,
            parameters: vec![Type::NEVER; arguments.len()],
            result: Type::NEVER,
            types: vec![Type::NEVER; body.function.instructions.len()],
            body,
            callees: HashMap::default(),
            callers: HashSet::default(),
            queued: false,
        });
        self.enqueue(id);
        id
    }

    fn enqueue(&mut self, id: InstanceId) {
        if !std::mem::replace(&mut self.instances[id.index()].queued, true) {
            self.queue.push(id);
        }
    }

    /// Queues in a fixed order, so that the same program always gets the same instances.
    fn enqueue_all(&mut self, ids: &HashSet<InstanceId>) {
        let mut ids: Vec<_> = ids.iter().copied().collect();
        ids.sort_unstable();
        ids.into_iter().for_each(|id| self.enqueue(id));
    }

    /// Brings one instance up to date with its arguments, its callees and the facts.
    fn infer(&mut self, id: InstanceId) {
        let instance = &mut self.instances[id.index()];
        let (body, mut types, mut result) =
            (instance.body.clone(), std::mem::take(&mut instance.types), instance.result);
        let (function, flow) = (&body.function, &body.flow);
        for (parameter, &given) in function[Function::ENTRY].parameters.iter().zip(&instance.parameters) {
            types[parameter.index()] = given;
        }
        let mut again = true;
        while std::mem::take(&mut again) {
            for &block in &flow.order {
                for &value in &function[block].body {
                    let found = self.visit(id, function, value, &types);
                    types[value.index()] = types[value.index()].join(found);
                }
                if let Terminator::Return(value) = function[block].terminator {
                    widen(&mut result, types[value.index()]);
                }
                for edge in function[block].terminator.edges() {
                    for (parameter, argument) in function[edge.target].parameters.iter().zip(&edge.arguments)
                    {
                        let (given, held) = (types[argument.index()], &mut types[parameter.index()]);
                        match flow.retreats(block, edge.target) {
                            true => again |= widen(held, given),
                            false => *held = held.join(given),
                        }
                    }
                }
            }
        }
        let instance = &mut self.instances[id.index()];
        instance.types = types;
        if std::mem::replace(&mut instance.result, result) != result {
            let callers = instance.callers.clone();
            self.enqueue_all(&callers);
        }
    }

    fn visit(&mut self, id: InstanceId, function: &Function, value: Value, types: &[Type]) -> Type {
        let instruction = &function[value];
        let operands: SmallVec<[Type; 6]> =
            instruction.arguments.iter().map(|argument| types[argument.index()]).collect();
        if instruction.op == Op::Call && !operands.contains(&Type::NEVER) {
            let callee = self.choose(Entry::call(FunctionId(instruction.imm)), &operands);
            self.instances[id.index()].callees.insert(value, callee);
            self.instances[callee.index()].callers.insert(id);
            return self.instances[callee.index()].result;
        }
        if self.sealed == 0 {
            if let Some((cell, stored)) = rules::cell_written(instruction, &operands) {
                self.store(cell, stored);
            } else if instruction.op == Op::StoreSymbol {
                (0..self.facts.globals.len() as u32)
                    .for_each(|global| self.store(Cell::Global(global), operands[1]));
            }
        }
        rules::result(instruction, &operands, self.preparer.program, &self.facts)
    }

    fn store(&mut self, cell: Cell, stored: Type) {
        if widen(&mut self.facts[cell], stored) {
            let readers = self.readers.get(&cell).cloned().unwrap_or_default();
            self.enqueue_all(&readers);
        }
    }
}

/// Makes `held` cover `given` as well, in few enough steps that every cycle settles. True if it grew.
fn widen(held: &mut Type, given: Type) -> bool {
    let joined = held.join(given);
    let grew = joined != *held;
    if grew {
        *held = joined.widened();
    }
    grew
}

/// Arguments of one family share an instance.
fn family(given: Type) -> Option<usize> {
    let families =
        [Kinds::INTEGER, Kinds::NUMBERS, Kinds::UNSET, Kinds::NUMERIC, Kinds::TEXTUAL, Kinds::ARRAY];
    families.iter().position(|&kinds| given.is(kinds))
}
