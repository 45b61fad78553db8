//! Takes functions from the plain form to the one that inference works on.

use std::rc::Rc;

use foldhash::HashMap;

use crate::analysis::{Flow, Globals, Summaries};
use crate::function::{Block, Function};
use crate::op::Op;
use crate::passes::{self, Access};
use crate::program::{FunctionId, Program};
use crate::verify::debug_verify;

/// Where control comes into a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub function: FunctionId,
    /// The entry block, or the header of a loop.
    pub block: Block,
}

impl Entry {
    pub fn call(function: FunctionId) -> Self {
        Self { function, block: Function::ENTRY }
    }
}

/// A function with its variables promoted.
#[derive(Debug)]
pub struct Body {
    pub function: Function,
    pub flow: Flow,
    /// An entry at a loop takes all the function's locals, and then the values of these globals.
    pub passed_globals: Vec<u32>,
    /// The globals that the last of the locals stood for.
    pub localized: Vec<u32>,
    /// Empty unless the purpose is to explain.
    pub accesses: Vec<Access>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Purpose {
    Run,
    /// As `Run`, but the caller reads the globals afterwards.
    RunAndInspect,
    /// Keeps every function apart and every variable's accesses.
    Explain,
}

pub struct Preparer<'a> {
    pub program: &'a Program,
    pub summaries: Summaries,
    purpose: Purpose,
    bodies: HashMap<Entry, Rc<Body>>,
}

impl<'a> Preparer<'a> {
    pub fn new(program: &'a Program, summaries: Summaries, purpose: Purpose) -> Self {
        Self { program, summaries, purpose, bodies: HashMap::default() }
    }

    pub fn body(&mut self, entry: Entry) -> Rc<Body> {
        if !self.bodies.contains_key(&entry) {
            self.bodies.insert(entry, Rc::new(self.prepare(entry)));
        }
        self.bodies[&entry].clone()
    }

    fn prepare(&self, entry: Entry) -> Body {
        let mut function = self.program.functions[entry.function.index()].clone();
        let (explaining, at_loop) = (self.purpose == Purpose::Explain, entry.block != Function::ENTRY);
        if at_loop {
            passes::enter_at_loop(&mut function, entry.block);
        }
        if !explaining && entry.function != self.program.main {
            passes::inline_calls(&mut function, entry.function, self.program, &self.summaries);
        }
        let localized =
            passes::localize_globals(&mut function, &self.summaries, &self.visible_after(entry.function));
        let mut accesses = passes::promote_locals(&mut function);
        if !explaining {
            accesses = Vec::new();
            passes::prune(&mut function);
        }
        let passed_globals =
            if at_loop { passes::pass_globals_as_parameters(&mut function) } else { Vec::new() };
        debug_verify(&function);
        Body { flow: Flow::of(&function), function, passed_globals, localized, accesses }
    }

    /// The globals that may be read once a function has returned. Only for the phases of the program, which
    /// `main` alone calls and calls once, is that known to be less than all.
    pub fn visible_after(&self, id: FunctionId) -> Globals {
        let mut visible = Globals::with_capacity(self.program.globals.len());
        let main = &self.program.functions[self.program.main.index()];
        let calls_it = |op, imm| op == Op::Call && imm == id.0;
        let is_phase = main.placed().filter(|(_, call)| calls_it(call.op, call.imm)).count() == 1;
        if self.purpose != Purpose::Run || !is_phase || !main_is_only_caller(self, id) {
            visible.insert_range(..);
            return visible;
        }
        for (_, instruction) in main.placed().filter(|(_, other)| !calls_it(other.op, other.imm)) {
            match self.summaries.hidden_globals(instruction) {
                Some(hidden) => visible.union_with(&hidden.reads),
                None if instruction.op == Op::LoadGlobal => visible.insert(instruction.imm as usize),
                None => {}
            }
        }
        visible
    }
}

fn main_is_only_caller(preparer: &Preparer, id: FunctionId) -> bool {
    let mut others =
        (0..preparer.program.functions.len()).map(FunctionId::new).filter(|&f| f != preparer.program.main);
    others.all(|other| !preparer.summaries.callees(other).contains(&id))
}
