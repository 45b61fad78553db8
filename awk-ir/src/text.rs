//! The readable form of the IR, for `--dump=ir` and for tests.

use std::fmt;

use crate::analysis::Flow;
use crate::function::{Edge, Function, Instruction, Terminator, Value};
use crate::op::{Op, Operand, Outcome, Relation};
use crate::program::{Constant, Program};
use crate::types::Type;

/// Shows the reachable blocks of a function, with the types of its values if they are given.
pub struct Listing<'a> {
    pub program: &'a Program,
    pub function: &'a Function,
    pub types: Option<&'a [Type]>,
}

impl Listing<'_> {
    fn definition(&self, value: Value) -> String {
        self.types.map_or_else(|| value.to_string(), |types| format!("{value}: {}", types[value.index()]))
    }

    fn immediate(&self, instruction: &Instruction) -> Option<String> {
        let imm = instruction.imm as usize;
        Some(match instruction.op {
            Op::Const => match &self.program.constants[imm] {
                Constant::Unset => "unset".to_owned(),
                Constant::Number(bits) => f64::from_bits(*bits).to_string(),
                Constant::String(text) => format!("\"{}\"", text.escape_ascii()),
                Constant::Regex(pattern) => format!("@/{}/", pattern.escape_ascii()),
            },
            Op::LoadLocal | Op::StoreLocal => self.function.locals[imm].clone(),
            Op::LoadGlobal
            | Op::StoreGlobal
            | Op::Assigned
            | Op::GlobalArray
            | Op::LoadSpecial
            | Op::StoreSpecial => self.program.globals[imm].name.clone(),
            Op::AsScalar | Op::AsArray => self.program.names[imm].clone(),
            Op::Call => self.program.functions[imm].name.clone(),
            Op::Compare | Op::CompareParsed => format!("{:?}", Relation::from_imm(instruction.imm)),
            op if imm != 0 || op.operands().contains(&Operand::Imm) => format!("#{imm}"),
            _ => return None,
        })
    }
}

fn list(items: impl Iterator<Item = String>) -> String {
    items.collect::<Vec<_>>().join(", ")
}

fn bracketed(items: impl Iterator<Item = String>) -> String {
    Some(list(items)).filter(|list| !list.is_empty()).map(|list| format!("({list})")).unwrap_or_default()
}

impl fmt::Display for Edge {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}{}", self.target, bracketed(self.arguments.iter().map(Value::to_string)))
    }
}

impl fmt::Display for Listing<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let function = self.function;
        writeln!(f, "function {}", function.name)?;
        for block in Flow::of(function).order {
            writeln!(
                f,
                "{block}{}:",
                bracketed(function[block].parameters.iter().map(|&value| self.definition(value)))
            )?;
            for &value in &function[block].body {
                let instruction = &function[value];
                let operands = self
                    .immediate(instruction)
                    .into_iter()
                    .chain(instruction.arguments.iter().map(Value::to_string));
                let operation = format!("{:?} {}", instruction.op, list(operands));
                match instruction.op.outcome() {
                    Outcome::Nothing => writeln!(f, "    {}", operation.trim_end())?,
                    _ => writeln!(f, "    {} = {}", self.definition(value), operation.trim_end())?,
                }
            }
            match &function[block].terminator {
                Terminator::Jump(edge) => writeln!(f, "    jump {edge}")?,
                Terminator::Branch(condition, [then, otherwise]) => {
                    writeln!(f, "    if {condition} {then} else {otherwise}")?
                }
                Terminator::Return(value) => writeln!(f, "    return {value}")?,
                Terminator::Unreachable => writeln!(f, "    unreachable")?,
            }
        }
        Ok(())
    }
}
