//! Builds a function instruction by instruction, converting operands as the table of operations asks.

use foldhash::HashMap;

use crate::function::{Arguments, Block, Function, Terminator, Value};
use crate::op::{Op, Operand, Outcome};
use crate::program::{Constant, Span};

/// A program's constants, each held once.
#[derive(Debug)]
pub struct ConstantPool {
    constants: Vec<Constant>,
    indices: HashMap<Constant, u32>,
}

impl Default for ConstantPool {
    fn default() -> Self {
        let mut pool = Self { constants: Vec::new(), indices: HashMap::default() };
        let indices = [Constant::Unset, Constant::Number(0)].map(|constant| pool.intern(constant));
        debug_assert_eq!(indices, [Constant::UNSET_INDEX, Constant::ZERO_INDEX]);
        pool
    }
}

impl ConstantPool {
    pub fn intern(&mut self, constant: Constant) -> u32 {
        *self.indices.entry(constant).or_insert_with_key(|constant| {
            self.constants.push(constant.clone());
            self.constants.len() as u32 - 1
        })
    }

    pub fn as_slice(&self) -> &[Constant] {
        &self.constants
    }

    pub fn into_vec(self) -> Vec<Constant> {
        self.constants
    }
}

/// Appends to one block of a function at a time.
pub struct Builder<'a> {
    function: Function,
    constants: &'a mut ConstantPool,
    block: Block,
    /// `ToNum`, or `ToNumChecked` under `-H`.
    pub to_number: Op,
    /// The source of the instructions that come next.
    pub span: Span,
}

impl<'a> Builder<'a> {
    pub fn new(name: String, parameters: Vec<String>, constants: &'a mut ConstantPool) -> Self {
        let mut function =
            Function { name, parameters: parameters.len() as u32, locals: parameters, ..Function::default() };
        let block = function.add_block();
        Self { function, constants, block, to_number: Op::ToNum, span: Span::default() }
    }

    pub fn finish(self) -> Function {
        self.function
    }

    pub fn new_local(&mut self, name: impl Into<String>) -> u32 {
        self.function.locals.push(name.into());
        self.function.locals.len() as u32 - 1
    }

    pub fn new_block(&mut self) -> Block {
        self.function.add_block()
    }

    /// Goes on in `block`. Every terminator is followed by a call of this, or by `finish`.
    pub fn switch_to(&mut self, block: Block) {
        self.block = block;
    }

    pub fn jump(&mut self, target: Block) {
        self.function[self.block].terminator = Terminator::Jump(target.into());
    }

    pub fn branch(&mut self, condition: Value, then: Block, otherwise: Block) {
        let condition = self.convert(condition, Operand::Bool);
        self.function[self.block].terminator = Terminator::Branch(condition, [then.into(), otherwise.into()]);
    }

    pub fn return_value(&mut self, result: Value) {
        self.function[self.block].terminator = Terminator::Return(result);
    }

    pub fn constant(&mut self, constant: Constant) -> Value {
        let index = self.constants.intern(constant);
        self.op_with(Op::Const, index, &[])
    }

    pub fn number(&mut self, number: f64) -> Value {
        self.constant(Constant::Number(number.to_bits()))
    }

    pub fn string(&mut self, text: &[u8]) -> Value {
        self.constant(Constant::String(text.into()))
    }

    pub fn op(&mut self, op: Op, arguments: &[Value]) -> Value {
        self.op_with(op, 0, arguments)
    }

    pub fn op_with(&mut self, op: Op, imm: u32, arguments: &[Value]) -> Value {
        let converted: Arguments = arguments
            .iter()
            .zip(op.argument_kinds())
            .map(|(&value, kind)| self.convert(value, kind))
            .collect();
        debug_assert_eq!(converted.len(), arguments.len(), "too many arguments for {op:?}");
        self.function.append(self.block, op, imm, &converted, self.span)
    }

    /// `value` as an operand of this kind.
    pub fn convert(&mut self, value: Value, kind: Operand) -> Value {
        use Outcome::*;
        let source = &self.function[value];
        let given = match (source.op, self.constants.as_slice().get(source.imm as usize)) {
            (Op::Const, Some(Constant::Number(_))) => Num,
            (Op::Const, Some(Constant::String(_))) => Str,
            (op, _) => op.outcome(),
        };
        let conversion = match (kind, given) {
            (Operand::Num, Num | Whole | Int | Count | Bool) => return value,
            (Operand::Str, Str | View | Text | Input) | (Operand::Bool, Bool) => return value,
            (Operand::Num, _) => self.to_number,
            (Operand::Str, _) => Op::ToStr,
            (Operand::Bool, _) => Op::Truth,
            _ => return value,
        };
        if conversion != Op::ToNumChecked {
            return self.function.append(self.block, conversion, 0, &[value], self.span);
        }
        let field = match source.op {
            Op::Field => source.arguments[0],
            _ => self.number(0.0),
        };
        self.function.append(self.block, conversion, 0, &[value, field], self.span)
    }
}
