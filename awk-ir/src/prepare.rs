//! Takes functions from the plain form to the one that inference works on.

use std::rc::Rc;

use foldhash::HashMap;

use crate::analysis::{Flow, Globals, Summaries};
use crate::function::{Block, Function, Instruction};
use crate::op::Op;
use crate::passes::{self, Access};
use crate::program::{FunctionId, Program};
use crate::verify::debug_verify;

/// How control comes into a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Entry {
    pub function: FunctionId,
    pub way: Way,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Way {
    Call,
    /// From the interpreter, at the header of a loop.
    Loop(Block),
    /// A call of the rules, in the form that can be split between threads.
    Sharing,
}

impl Entry {
    pub fn call(function: FunctionId) -> Self {
        Self { function, way: Way::Call }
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
    drivers: Vec<FunctionId>,
    bodies: HashMap<Entry, Rc<Body>>,
}

impl<'a> Preparer<'a> {
    pub fn new(program: &'a Program, summaries: Summaries, purpose: Purpose) -> Self {
        Self { program, summaries, purpose, drivers: program.drivers().collect(), bodies: HashMap::default() }
    }

    pub fn body(&mut self, entry: Entry) -> Rc<Body> {
        if !self.bodies.contains_key(&entry) {
            self.bodies.insert(entry, Rc::new(self.prepare(entry)));
        }
        self.bodies[&entry].clone()
    }

    fn prepare(&self, Entry { function: id, way }: Entry) -> Body {
        let mut function = self.program.functions[id.index()].clone();
        let explaining = self.purpose == Purpose::Explain && way != Way::Sharing;
        if let Way::Loop(header) = way {
            passes::enter_at_loop(&mut function, header);
        }
        if !explaining && !self.drivers.contains(&id) {
            passes::inline_calls(&mut function, id, self.program, &self.summaries);
        }
        let localized = match way {
            Way::Sharing => {
                passes::forward_globals(&mut function, &self.summaries, &self.visible_after_rules())
            }
            _ => passes::localize_globals(&mut function, &self.summaries, &self.visible_after(id)),
        };
        let mut accesses = passes::promote_locals(&mut function);
        if !explaining {
            accesses = Vec::new();
            passes::prune(&mut function);
        }
        let passed_globals = match way {
            Way::Loop(_) => passes::pass_globals_as_parameters(&mut function),
            Way::Call | Way::Sharing => Vec::new(),
        };
        debug_verify(&function);
        Body { flow: Flow::of(&function), function, passed_globals, localized, accesses }
    }

    /// The globals that may be read once a function has returned. Only for the sections of the program, which
    /// the drivers alone call, is that known to be less than all.
    fn visible_after(&self, id: FunctionId) -> Globals {
        let main = self.summaries.callees(self.program.main);
        if Some(id) == self.program.rules {
            self.read_by_drivers(id, true)
        } else if main.contains(&id) {
            self.read_by_drivers(id, false)
        } else {
            self.all_globals()
        }
    }

    /// The globals that something other than the rules may read after them.
    pub fn visible_after_rules(&self) -> Globals {
        self.program.rules.map_or_else(|| self.all_globals(), |rules| self.read_by_drivers(rules, false))
    }

    /// What the drivers and their callees read, from the call of `section` on.
    fn read_by_drivers(&self, section: FunctionId, with_section: bool) -> Globals {
        if self.purpose == Purpose::RunAndInspect {
            return self.all_globals();
        }
        let mut read = Globals::with_capacity(self.program.globals.len());
        let is_call_of =
            |found: &Instruction, callee: FunctionId| found.op == Op::Call && found.imm == callee.0;
        // `main` reaches the rules through the driver that feeds them, which runs again after each call.
        let is_fed = Some(section) == self.program.rules;
        let feeders = self.drivers.iter().copied().filter(|&driver| is_fed && driver != self.program.main);
        let reaches = |found: &Instruction| {
            is_call_of(found, section) || feeders.clone().any(|feeder| is_call_of(found, feeder))
        };
        let main = &self.program.functions[self.program.main.index()];
        let order = Flow::of(main).order;
        let in_main = order.iter().flat_map(|&block| &main[block].body).map(|&value| &main[value]);
        let in_feeder = feeders.clone().flat_map(|feeder| self.program.functions[feeder.index()].placed());
        let in_feeder = in_feeder.map(|(_, found)| found);
        let others = in_main.skip_while(|found| !reaches(found)).skip(1).chain(in_feeder);
        for instruction in others.filter(|found| with_section || !is_call_of(found, section)) {
            match self.summaries.hidden_globals(instruction) {
                Some(hidden) => read.union_with(&hidden.reads),
                None if instruction.op == Op::LoadGlobal => read.insert(instruction.imm as usize),
                None => {}
            }
        }
        read
    }

    fn all_globals(&self) -> Globals {
        let mut all = Globals::with_capacity(self.program.globals.len());
        all.insert_range(..);
        all
    }
}
