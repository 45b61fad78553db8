//! The choice between the interpreter and native code.
//!
//! Work is counted in interpreted instructions. Code is compiled once the run has spent about as long on
//! interpreting as compiling it will take, so neither choice can cost much more than twice the better one.

use awk_ir::{Entry, Function, FunctionId, Inference, InstanceId, Program, Start};
use awk_runtime::{Result, Runtime, Value};
use foldhash::HashSet;
use smallvec::SmallVec;

use crate::bridge::type_of;
use crate::native::{Arguments, Compiler, Door, Refusal};
use crate::parallel::{Sharer, Timing};
use crate::{Engine, Options};

/// What things cost, in interpreted instructions: starting the compiler at all, inferring one instruction of
/// the program, and compiling one.
const STARTING: usize = 50_000;
const INFERRING: usize = 40;
const COMPILING: usize = 400;

/// A function of more instructions stays interpreted, since compiling it would take gigabytes. So do its callers,
/// as native code calls only native code.
const LARGEST_COMPILED: usize = 100_000;

#[derive(Clone, Copy)]
struct Heat {
    work: usize,
    /// The work at which to consider compiling.
    threshold: usize,
    /// The calls and loop turns that must still pass before that applies.
    delay: usize,
}

pub struct Tiers<'a> {
    program: &'a Program,
    start: Start,
    heat: Vec<Heat>,
    /// Work done and not yet spent on compiling. `None` when compiling is free.
    credit: Option<usize>,
    native: Option<(Inference<'a>, Compiler)>,
    /// The compiled rules, which are entered for every batch of records.
    rules: Option<Door>,
    sharer: Sharer,
}

impl<'a> Tiers<'a> {
    pub fn new(program: &'a Program, start: Start, &Options { engine, jobs, .. }: &Options) -> Self {
        let size: usize = program.functions.iter().map(|function| function.instructions.len()).sum();
        let threshold = |function: &Function| match engine {
            Engine::Auto if is_too_large(function) => usize::MAX,
            Engine::Auto => (STARTING + INFERRING * size).max(COMPILING * function.instructions.len()),
            Engine::Jit | Engine::SwitchAfter(_) => 0,
            Engine::Interpreter => usize::MAX,
        };
        let delay = if let Engine::SwitchAfter(steps) = engine { steps } else { 0 };
        let mut heat: Vec<_> = program
            .functions
            .iter()
            .map(|function| Heat { work: 0, threshold: threshold(function), delay })
            .collect();
        program.drivers().for_each(|driver| heat[driver.index()].threshold = usize::MAX);
        Self {
            program,
            start,
            heat,
            credit: (engine == Engine::Auto).then_some(0),
            native: None,
            rules: None,
            sharer: Sharer::new(jobs),
        }
    }

    pub fn timing(&self) -> Timing {
        self.sharer.timing
    }

    #[inline]
    pub fn record_work(&mut self, function: FunctionId, work: usize) {
        self.heat[function.index()].work += work;
        self.credit = self.credit.map(|credit| credit + work);
    }

    /// Runs the rest of a call as native code, if it is time to. An inner loop waits longer than an outer one,
    /// in the hope of a turn of the outer, which makes a better place to enter.
    #[inline]
    pub fn enter(
        &mut self,
        entry: Entry,
        depth: u32,
        locals: &[Value],
        runtime: &mut Runtime,
    ) -> Result<Option<Value>> {
        let heat = &mut self.heat[entry.function.index()];
        if heat.work / (depth as usize) < heat.threshold {
            return Ok(None);
        }
        if heat.delay > 0 {
            heat.delay -= 1;
            return Ok(None);
        }
        // Nothing is live where the rules wait for a record, so that is as good as their start.
        if Some(entry.function) == self.program.rules && depth == 1 {
            return self.enter_rules(Entry::call(entry.function), runtime);
        }
        self.door(entry, locals, runtime).map(|(door, arguments)| door.enter(runtime, arguments)).transpose()
    }

    fn enter_rules(&mut self, entry: Entry, runtime: &mut Runtime) -> Result<Option<Value>> {
        self.rules = self.rules.or_else(|| Some(self.door(entry, &[], runtime)?.0));
        let (Some(door), Some((inference, compiler))) = (self.rules, &mut self.native) else {
            return Ok(None);
        };
        let wants_more = door.enter(runtime, Arguments::new())?.as_number() != Some(0.0)
            && self.sharer.share(entry.function, inference, compiler, runtime)?;
        Ok(Some(Value::number(wants_more.into())))
    }

    fn door(&mut self, entry: Entry, locals: &[Value], runtime: &Runtime) -> Option<(Door, Arguments)> {
        self.prepare(entry, locals, runtime).unwrap_or_else(|refusal| {
            debug_assert!(!refusal.to_string().contains("Compilation"), "{refusal:?}");
            self.heat.iter_mut().for_each(|heat| heat.threshold = usize::MAX);
            None
        })
    }

    #[inline(never)]
    fn prepare(
        &mut self,
        entry: Entry,
        locals: &[Value],
        runtime: &Runtime,
    ) -> std::result::Result<Option<(Door, Arguments)>, Refusal> {
        let (inference, compiler) = match &mut self.native {
            Some(native) => native,
            absent => absent.insert((awk_ir::infer(self.program, &self.start), Compiler::new(self.program)?)),
        };
        let body = inference.preparer.body(entry);
        let globals = body.passed_globals.iter().map(|&global| &runtime.variables.globals[global as usize]);
        let arguments: Arguments = locals.iter().chain(globals).cloned().collect();
        let id = inference.specialize(entry, &arguments.iter().map(type_of).collect::<SmallVec<[_; 8]>>());

        if let Some(credit) = &mut self.credit {
            let heat = &mut self.heat[entry.function.index()];
            let Some(size) = uncompiled_size(id, inference, compiler) else {
                heat.threshold = usize::MAX;
                return Ok(None);
            };
            let cost = COMPILING * size / 2;
            if *credit < cost {
                heat.threshold = heat.work + heat.work / 4;
                return Ok(None);
            }
            *credit -= cost;
        }
        Ok(Some((compiler.door(id, inference, runtime)?, arguments)))
    }
}

/// How many instructions an instance and all that it can call would add to the compiled code, unless one of
/// those is too large to compile.
fn uncompiled_size(id: InstanceId, inference: &Inference, compiler: &Compiler) -> Option<usize> {
    let (mut size, mut seen, mut pending) = (0, HashSet::default(), SmallVec::<[_; 8]>::from_slice(&[id]));
    while let Some(next) = pending.pop() {
        if !compiler.has_compiled(next) && seen.insert(next) {
            let instance = inference.instance(next);
            if is_too_large(&inference.preparer.program.functions[instance.entry.function.index()]) {
                return None;
            }
            size += instance.body.function.placed().count();
            pending.extend(instance.callees.values().copied());
        }
    }
    Some(size)
}

fn is_too_large(function: &Function) -> bool {
    function.instructions.len() > LARGEST_COMPILED
}
