//! Runs the IR just as the front end built it, and hands over to native code when that is offered.

use awk_ir::{Block, Effects, Entry, Function, FunctionId, Op, Program, Terminator, Way};
use awk_runtime::{Result, Runtime, Value, record};
use foldhash::HashMap;

use crate::bridge::constant_value;
use crate::dispatch::apply;
use crate::stack::too_deep;
use crate::tiers::Tiers;

/// The most values that all calls under way may hold between them: a gigabyte's worth.
const STACK_LIMIT: usize = 1 << 26;

/// A field this long is copied out of the record once, however often it is read.
const LONG_FIELD: usize = 1 << 10;

/// A call under way. Its locals, and then a register for each instruction, are on the value stack.
#[derive(Clone, Copy)]
struct Frame {
    function: FunctionId,
    base: usize,
    block: Block,
    /// The place in the block of the next instruction.
    next: usize,
}

/// Why a frame stopped running.
enum Pause {
    /// With the arguments on top of the stack, from this index on.
    Call(FunctionId, usize),
    Return(Value),
}

/// Is asked before each call that the outermost function makes, and says whether to make it.
pub type Admit<'a> = &'a mut dyn FnMut(FunctionId, &mut Runtime) -> Result<bool>;

pub struct Interpreter<'a, 'program> {
    program: &'a Program,
    runtime: &'a mut Runtime,
    tiers: &'a mut Tiers<'program>,
    constants: Vec<Value>,
    stack: Vec<Value>,
    /// By field number. It is emptied by whatever may change the record, native code included.
    long_fields: HashMap<i64, Value>,
}

impl<'a, 'program> Interpreter<'a, 'program> {
    pub fn new(program: &'a Program, runtime: &'a mut Runtime, tiers: &'a mut Tiers<'program>) -> Self {
        let constants = program.constants.iter().map(constant_value).collect();
        Self { program, runtime, tiers, constants, stack: Vec::new(), long_fields: HashMap::default() }
    }

    /// Runs a function that has no parameters. Calls nest on the heap, so their depth costs no native stack.
    pub fn run(&mut self, function: FunctionId, admit: Admit) -> Result<()> {
        let mut frames: Vec<Frame> = Vec::new();
        let mut pause = Pause::Call(function, 0);
        loop {
            match pause {
                Pause::Call(function, _) if frames.len() == 1 && !self.admits(function, admit)? => {}
                Pause::Call(function, base) => {
                    if let Some(result) =
                        self.tiers.enter(Entry::call(function), 1, &self.stack[base..], self.runtime)?
                    {
                        self.stack.truncate(base);
                        self.long_fields.clear();
                        match frames.last() {
                            Some(caller) => self.deliver(caller, result),
                            None => return Ok(()),
                        }
                    } else {
                        frames.push(self.open_frame(function, base)?);
                    }
                }
                Pause::Return(result) => {
                    self.stack.truncate(frames.pop().map_or(0, |frame| frame.base));
                    match frames.last() {
                        Some(caller) => self.deliver(caller, result),
                        None => return Ok(()),
                    }
                }
            }
            let Some(frame) = frames.last_mut() else { return Ok(()) };
            pause = self.resume(frame)?;
        }
    }

    fn admits(&mut self, section: FunctionId, admit: Admit) -> Result<bool> {
        self.long_fields.clear();
        admit(section, self.runtime)
    }

    fn open_frame(&mut self, function: FunctionId, base: usize) -> Result<Frame> {
        let code = &self.program.functions[function.index()];
        let end = base + code.locals.len() + code.instructions.len();
        if end > STACK_LIMIT {
            return Err(too_deep());
        }
        self.stack.resize_with(end, || Value::UNSET);
        Ok(Frame { function, base, block: Function::ENTRY, next: 0 })
    }

    /// Gives a result to the call at which `caller` paused.
    fn deliver(&mut self, caller: &Frame, result: Value) {
        let code = &self.program.functions[caller.function.index()];
        let call = code[caller.block].body[caller.next - 1];
        self.stack[caller.base + code.locals.len() + call.index()] = result;
    }

    fn resume(&mut self, frame: &mut Frame) -> Result<Pause> {
        let code = &self.program.functions[frame.function.index()];
        let top = self.stack.len();
        let (locals, registers) = self.stack[frame.base..].split_at_mut(code.locals.len());
        loop {
            let block = &code[frame.block];
            self.tiers.record_work(frame.function, block.body.len() + 1 - frame.next);
            for (place, &value) in block.body.iter().enumerate().skip(frame.next) {
                let instruction = &code[value];
                let imm = instruction.imm as usize;
                let operand = || registers[instruction.arguments[0].index()].clone();
                self.runtime.site = instruction.span.to_site();
                registers[value.index()] = match instruction.op {
                    Op::Const => self.constants[imm].clone(),
                    Op::LoadLocal => locals[imm].clone(),
                    Op::LoadGlobal | Op::GlobalArray => self.runtime.variables.globals[imm].clone(),
                    Op::StoreLocal => {
                        locals[imm] = operand();
                        continue;
                    }
                    Op::StoreGlobal => {
                        self.runtime.variables.globals[imm] = operand();
                        continue;
                    }
                    Op::LoopHead => {
                        let entry = Entry { function: frame.function, way: Way::Loop(frame.block) };
                        match self.tiers.enter(entry, instruction.imm, locals, self.runtime)? {
                            Some(result) => {
                                self.long_fields.clear();
                                return Ok(Pause::Return(result));
                            }
                            None => continue,
                        }
                    }
                    Op::Call => {
                        let first_register = frame.base + code.locals.len();
                        for argument in &instruction.arguments {
                            self.stack.push(self.stack[first_register + argument.index()].clone());
                        }
                        frame.next = place + 1;
                        return Ok(Pause::Call(FunctionId(instruction.imm), top));
                    }
                    Op::Field => {
                        let number = operand().as_number().unwrap_or_default() as i64;
                        match record::field(self.runtime, number)? {
                            field if field.is_number() || field.bytes().len() < LONG_FIELD => {
                                field.into_owned()
                            }
                            field => {
                                self.long_fields.entry(number).or_insert_with(|| field.into_owned()).clone()
                            }
                        }
                    }
                    op => {
                        if !self.long_fields.is_empty() && op.effects().contains(Effects::WRITES_RECORD) {
                            self.long_fields.clear();
                        }
                        apply(self.runtime, instruction, registers)?
                    }
                };
            }
            frame.next = 0;
            frame.block = match &block.terminator {
                Terminator::Jump(edge) => edge.target,
                Terminator::Branch(condition, [then, otherwise]) => {
                    if registers[condition.index()].as_number() == Some(0.0) {
                        otherwise.target
                    } else {
                        then.target
                    }
                }
                Terminator::Return(result) => return Ok(Pause::Return(registers[result.index()].clone())),
                Terminator::Unreachable => unreachable!("control reached a dead block of {}", code.name),
            };
        }
    }
}
