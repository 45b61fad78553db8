//! Compiles one function: its blocks and edges, and who holds a reference to what along them.

use std::mem::offset_of;

use awk_ir::{Block, Edge, Effects, Function, Op, Terminator, Type, Typed, Value};
use awk_runtime::Runtime;
use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self, FuncRef, InstBuilder, StackSlot, TrapCode};
use cranelift_frontend::Variable;
use foldhash::HashMap;

use super::code::{Code, Word};
use super::detour::Detour;
use super::held::{Form, Held};
use super::ledger::Ledger;
use super::ownership::Ownership;
use super::{Host, Scope, shims};

#[derive(Clone, Copy)]
enum Place {
    Undefined,
    Fixed(Held),
    /// A pinned value, which is redefined wherever it is copied.
    Moving([Variable; 2]),
}

pub struct Emitter<'a> {
    pub code: Code<'a>,
    pub scope: &'a Scope<'a>,
    pub typed: &'a Typed,
    pub callees: HashMap<Value, FuncRef>,
    pub ownership: Ownership,
    /// Where operands are put for the runtime to read.
    pub scratch: StackSlot,
    /// Returns at once, with the error in the runtime.
    failed: ir::Block,
    /// Only on a worker.
    ledger: Option<Ledger>,
    /// The block being compiled.
    pub block: Block,
    /// For each subscript, the positions at which it was found, and in which blocks.
    pub positions: HashMap<Value, Vec<(Block, Word)>>,
    /// Where to go if the instruction being compiled is true and if it is false, when its only use is to branch.
    pub ways: Option<[ir::Block; 2]>,
    uses: Vec<u32>,
    /// For each value, the depth of the deepest loop that uses it.
    deepest_uses: Vec<u32>,
    places: Vec<Place>,
    blocks: Vec<Option<ir::Block>>,
    /// The values that hold a reference here.
    holding: Vec<Value>,
    /// Those of them that the instruction being compiled is the last to use.
    dying: Vec<Value>,
}

impl<'a> Emitter<'a> {
    pub fn new(
        mut code: Code<'a>,
        scope: &'a Scope<'a>,
        typed: &'a Typed,
        callees: HashMap<Value, FuncRef>,
    ) -> Self {
        Self {
            scratch: code.stack_slot(0, size_of::<awk_runtime::Value>()),
            failed: code.cold_block(),
            ledger: (scope.host() == Host::Worker).then(|| Ledger::new(&mut code)),
            ownership: Ownership::of(typed, scope.program(), scope.summaries()),
            places: vec![Place::Undefined; typed.types.len()],
            blocks: vec![None; typed.function.blocks.len()],
            ways: None,
            uses: typed.function.use_counts(),
            deepest_uses: deepest_uses(typed),
            block: Function::ENTRY,
            positions: HashMap::default(),
            holding: Vec::new(),
            dying: Vec::new(),
            code,
            scope,
            typed,
            callees,
        }
    }

    /// `detour` is given with the loops that use it.
    pub fn emit(
        mut self,
        arguments: &[Word],
        is_recursive: bool,
        detour: Option<(FuncRef, Vec<bool>)>,
    ) -> Code<'a> {
        if is_recursive {
            self.check_stack();
        }
        let (typed, entry) = (self.typed, self.target(Function::ENTRY));
        self.code.jump(entry, arguments);
        let detour = detour.map(|(function, loops)| (Detour::new(&mut self.code, function), loops));
        for &block in &typed.flow.order {
            let target = self.target(block);
            self.code.switch_to(target);
            let innermost = typed.flow.loops_around(block).next();
            self.code.detour = detour
                .as_ref()
                .zip(innermost)
                .and_then(|((detour, loops), index)| loops[index].then_some(*detour));
            self.emit_block(block, target);
        }
        self.code.detour = None;
        if let Some(ledger) = self.ledger {
            ledger.close(&mut self.code, self.failed);
        }
        self.code.switch_to(self.failed);
        let nothing = self.code.placeholder(Form::of(typed.result)).words();
        self.code.ins().return_(&nothing);
        self.code
    }

    /// Where to go if the present instruction fails.
    pub fn on_failure(&mut self) -> ir::Block {
        let held = self.holding.iter().chain(&self.dying).copied();
        self.ledger.as_mut().and_then(|ledger| ledger.way_out(&mut self.code, held)).unwrap_or(self.failed)
    }

    fn check_stack(&mut self) {
        let code = &mut self.code;
        let (top, limit) =
            (code.ins().get_stack_pointer(I64), code.load(code.runtime, offset_of!(Runtime, stack_limit)));
        let (is_full, full) = (code.ins().icmp(IntCC::UnsignedLessThan, top, limit), code.cold_block());
        let next = code.block(&[]);
        code.ins().brif(is_full, full, &[], next, &[]);
        code.switch_to(full);
        code.call(shims::stack_is_full as *const () as usize, &[code.runtime], &[]);
        code.jump(self.failed, &[]);
        code.switch_to(next);
    }

    fn target(&mut self, block: Block) -> ir::Block {
        *self.blocks[block.index()].get_or_insert_with(|| {
            let target = self.code.builder.create_block();
            for &parameter in &self.typed.function[block].parameters {
                for &register in Form::of(self.typed.type_of(parameter)).registers() {
                    self.code.builder.append_block_param(target, register);
                }
            }
            target
        })
    }

    fn emit_block(&mut self, block: Block, target: ir::Block) {
        let function = &self.typed.function;
        let last_uses = self.ownership.last_uses(function, block);
        self.block = block;
        self.holding = self.ownership.liveness.live_in(block).to_vec();
        self.holding.retain(|&value| self.ownership.is_counted(value));
        let mut words = &self.code.builder.block_params(target).to_vec()[..];
        for &parameter in &function[block].parameters {
            let form = self.form(parameter);
            self.define(parameter, form.gather(words), last_uses.contains_key(&parameter));
            words = &words[form.registers().len()..];
        }

        for (place, &value) in function[block].body.iter().enumerate() {
            let instruction = &function[value];
            if instruction.arguments.iter().any(|&argument| self.type_of(argument) == Type::NEVER) {
                return self.unreachable();
            }
            if self.scope.summaries().effects(instruction).contains(Effects::RECYCLES) {
                self.copy_borrowed_text();
            }
            if let Terminator::Branch(condition, edges) = &function[block].terminator
                && (*condition, place + 1, self.uses[value.index()]) == (value, function[block].body.len(), 1)
                && matches!(
                    instruction.op,
                    Op::Advance | Op::Tick | Op::Truth | Op::Compare | Op::CompareParsed
                )
            {
                return self.branch_on(edges, |emitter| emitter.instruction(value));
            }
            self.dying = self.holding.extract_if(.., |held| last_uses[held] == place).collect();
            let result = self.instruction(value);
            for dead in std::mem::take(&mut self.dying) {
                self.release(dead);
            }
            if let Some(result) = result {
                self.define(value, result, last_uses.contains_key(&value));
                self.anchor(value);
            }
        }
        self.terminate(&function[block].terminator);
    }

    /// Cranelift computes a value where it is first used, and does not always lift it back out of a deeper loop.
    /// A store is a use that it cannot move.
    fn anchor(&mut self, value: Value) {
        if self.typed.function[value].op != Op::Const
            && self.deepest_uses[value.index()] > self.typed.flow.depth(self.block)
            && let Held::Num(word) | Held::Int(word) = self.get(value)
        {
            let slot = self.code.stack_slot(8, 8);
            self.code.ins().stack_store(I64, word, slot, 0);
        }
    }

    fn unreachable(&mut self) {
        self.code.ins().trap(TrapCode::unwrap_user(1));
    }

    fn define(&mut self, value: Value, held: Held, is_used: bool) {
        let held = self.code.convert(held, self.form(value));
        self.places[value.index()] = match self.ownership.is_pinned(value) {
            true => Place::Moving([(); 2].map(|()| self.code.builder.declare_var(I64))),
            false => Place::Fixed(held),
        };
        self.redefine(value, held);
        match (self.ownership.is_counted(value), is_used) {
            (true, true) => self.holding.push(value),
            (true, false) => self.code.release(held),
            (false, _) => {}
        }
    }

    fn redefine(&mut self, value: Value, held: Held) {
        if let Place::Moving(variables) = self.places[value.index()] {
            variables
                .into_iter()
                .zip(held.words())
                .for_each(|(variable, word)| self.code.builder.def_var(variable, word));
        }
        if let Some(ledger) = &mut self.ledger
            && self.ownership.is_counted(value)
        {
            ledger.write(&mut self.code, value, held);
        }
    }

    fn copy_borrowed_text(&mut self) {
        for value in self.holding.clone() {
            if self.ownership.is_pinned(value) {
                let held = self.get(value);
                let owned = self.code.owned(held);
                self.redefine(value, owned);
            }
        }
    }

    pub fn type_of(&self, value: Value) -> Type {
        self.typed.type_of(value)
    }

    pub fn form(&self, value: Value) -> Form {
        Form::of(self.type_of(value))
    }

    /// The value, for as long as the present instruction runs.
    pub fn get(&mut self, value: Value) -> Held {
        match self.places[value.index()] {
            Place::Fixed(held) => held,
            Place::Moving(variables) => {
                Form::Boxed.gather(&variables.map(|variable| self.code.builder.use_var(variable)))
            }
            // Its definition follows something that never returns.
            Place::Undefined => self.code.placeholder(self.form(value)),
        }
    }

    /// The value, with a reference that the caller now holds.
    pub fn take(&mut self, value: Value) -> Held {
        let held = self.get(value);
        match self.dying.iter().position(|&dying| dying == value) {
            Some(index) => _ = self.dying.swap_remove(index),
            None if self.ownership.is_counted(value) || self.typed.function[value].op == Op::GlobalArray => {
                self.code.retain(held)
            }
            None => {}
        }
        held
    }

    /// As `take`, for a value that is going into memory.
    pub fn take_owned(&mut self, value: Value) -> Held {
        let held = self.take(value);
        if self.ownership.may_borrow(value) { self.code.owned(held) } else { held }
    }

    fn release(&mut self, value: Value) {
        let held = self.get(value);
        self.code.release(held);
    }

    fn terminate(&mut self, terminator: &Terminator) {
        match terminator {
            Terminator::Jump(edge) => self.follow(edge),
            Terminator::Branch(condition, edges) => {
                self.branch_on(edges, |emitter| Some(emitter.get(*condition)))
            }
            Terminator::Return(result) => {
                self.dying = self.holding.clone();
                let words = self.hand_over(&[*result], [Form::of(self.typed.result)].into_iter());
                self.code.ins().return_(&words);
            }
            Terminator::Unreachable => self.unreachable(),
        }
    }

    /// A condition that has several paths of its own may take the [`ways`](Self::ways) from each, which spares
    /// joining them only to branch again. Its operands are then released along the edges.
    fn branch_on(&mut self, edges: &[Edge; 2], condition: impl FnOnce(&mut Self) -> Option<Held>) {
        // Cranelift removes those of these blocks that stay empty.
        let ways = edges.each_ref().map(|_| self.code.block(&[]));
        self.ways = Some(ways);
        if let (Some(truth), Some(ways)) = (condition(self), self.ways.take()) {
            self.code.branch(truth, ways);
        }
        for (way, edge) in ways.into_iter().zip(edges) {
            self.code.switch_to(way);
            self.follow(edge);
        }
    }

    fn follow(&mut self, edge: &Edge) {
        let typed = self.typed;
        self.dying = self.holding.clone();
        self.dying.retain(|&value| !self.ownership.liveness.is_live_in(edge.target, value));
        let forms = typed.function[edge.target]
            .parameters
            .iter()
            .map(|&parameter| Form::of(typed.type_of(parameter)));
        let (words, target) = (self.hand_over(&edge.arguments, forms), self.target(edge.target));
        self.code.jump(target, &words);
    }

    /// Takes each value in the form that its receiver wants, and releases whatever else is dying.
    pub fn hand_over(&mut self, values: &[Value], forms: impl Iterator<Item = Form>) -> Vec<Word> {
        let mut words = Vec::new();
        for (&value, form) in values.iter().zip(forms) {
            let held = self.take(value);
            words.extend(self.code.convert(held, form).words());
        }
        for dead in std::mem::take(&mut self.dying) {
            self.release(dead);
        }
        words
    }
}

fn deepest_uses(typed: &Typed) -> Vec<u32> {
    let mut depths = vec![0; typed.types.len()];
    for &block in &typed.flow.order {
        for used in typed.function[block].body.iter().flat_map(|&user| &typed.function[user].arguments) {
            depths[used.index()] = typed.flow.depth(block).max(depths[used.index()]);
        }
    }
    depths
}
