//! From a program and its starting state to typed, optimised functions.

use foldhash::HashMap;

use crate::analysis::{Flow, Globals, Summaries};
use crate::function::{Function, Value};
use crate::infer::{Facts, Inference, InstanceId};
use crate::passes;
use crate::prepare::{Preparer, Purpose};
use crate::program::{Program, Storage};
use crate::types::{Kinds, Type};
use crate::verify::debug_verify;

/// What is known about a run before it starts.
#[derive(Clone, Debug)]
pub struct Start {
    /// What each global holds.
    pub globals: Vec<Type>,
    /// The globals that the command line's operands assign.
    pub assigned: Vec<usize>,
    /// Whether `--lint` is on.
    pub lints: bool,
    pub purpose: Purpose,
}

/// An instance, ready for a back end.
#[derive(Clone, Debug)]
pub struct Typed {
    pub function: Function,
    pub flow: Flow,
    /// For each value.
    pub types: Vec<Type>,
    pub result: Type,
    /// For each call that can be reached.
    pub callees: HashMap<Value, InstanceId>,
}

impl Typed {
    pub fn type_of(&self, value: Value) -> Type {
        self.types[value.index()]
    }
}

/// Infers the types of a whole program.
pub fn infer<'a>(program: &'a Program, start: &Start) -> Inference<'a> {
    let mut assignable = Globals::with_capacity(program.globals.len());
    assignable.extend(start.assigned.iter().copied());
    if program.writes_arguments {
        let named = |index: &usize| !program.globals[*index].name.starts_with('%');
        assignable.extend((0..program.globals.len()).filter(named));
    }
    let mut facts = Facts {
        globals: start.globals.iter().map(|held| held.widened()).collect(),
        classes: program.classes.clone(),
        fields: Type::of(Kinds::INPUT | Kinds::STRING | Kinds::UNSET),
    };
    if program.reads_json {
        facts.fields = facts.fields.join(Type::of(Kinds::BOOL));
    }
    for index in assignable.ones().filter(|&index| program.globals[index].storage != Storage::Array) {
        facts.globals[index] = facts.globals[index].join(Type::of(Kinds::TEXT));
    }
    let summaries = Summaries::of(program, assignable, start.lints);
    Inference::new(Preparer::new(program, summaries, start.purpose), facts)
}

impl Inference<'_> {
    pub fn optimize(&self, id: InstanceId) -> Typed {
        let (instance, summaries) = (self.instance(id), &self.preparer.summaries);
        let (mut function, mut types) = (instance.body.function.clone(), instance.types.clone());
        passes::simplify(&mut function, &mut types, &self.facts);
        passes::fuse(&mut function, &types);
        passes::prune(&mut function);
        debug_verify(&function);
        let flow = Flow::of(&function);
        passes::remove_redundancy(&mut function, &flow, summaries);
        passes::hoist_invariants(&mut function, &flow, summaries);
        passes::prune(&mut function);
        debug_verify(&function);
        Typed { function, flow, types, result: instance.result, callees: instance.callees.clone() }
    }
}
