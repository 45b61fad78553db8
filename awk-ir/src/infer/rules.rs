//! The type of each operation's result, given the types of its operands.

use super::Facts;
use crate::function::Instruction;
use crate::op::{Op, Outcome};
use crate::program::{Constant, Program};
use crate::types::{Kinds, MAX_EXACT, Type};

/// A cell whose type is the join of all that is ever put in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Cell {
    Global(u32),
    Class(u32),
    Fields,
}

/// The cell that an instruction reads, if its result depends on one.
pub fn cell_read(instruction: &Instruction) -> Option<Cell> {
    match instruction.op {
        Op::LoadGlobal => Some(Cell::Global(instruction.imm)),
        Op::LoadElement | Op::LoadScalar | Op::LoadEither => Some(Cell::Class(instruction.imm)),
        Op::Field | Op::Member | Op::MemberNamed => Some(Cell::Fields),
        _ => None,
    }
}

/// The cell that an instruction adds to, and what it adds.
pub fn cell_written(instruction: &Instruction, operands: &[Type]) -> Option<(Cell, Type)> {
    let class = Cell::Class(instruction.imm);
    Some(match instruction.op {
        Op::StoreGlobal | Op::Assigned => (Cell::Global(instruction.imm), operands[0]),
        Op::StoreElement => (class, operands[2]),
        Op::Element | Op::LoadScalar => (class, Type::UNSET),
        Op::Mention => (class, Type::of(Kinds::UNTYPED)),
        Op::LoadSubarray | Op::LoadEither => (class, Type::ARRAY),
        Op::SetField => (Cell::Fields, operands[1]),
        _ => return None,
    })
}

pub fn result(instruction: &Instruction, operands: &[Type], program: &Program, facts: &Facts) -> Type {
    if operands.contains(&Type::NEVER) {
        return Type::NEVER;
    }
    let first =
        cell_read(instruction).map(|cell| facts[cell]).or(operands.first().copied()).unwrap_or_default();
    match instruction.op {
        Op::Const => match &program.constants[instruction.imm as usize] {
            Constant::Unset => Type::UNSET,
            Constant::Number(bits) => Type::of_number(f64::from_bits(*bits)),
            Constant::String(_) => Type::STRING,
            Constant::Regex(_) => Type::of(Kinds::REGEX),
        },
        Op::LoadGlobal | Op::LoadElement | Op::LoadEither | Op::Field | Op::Subscript => first,
        Op::Member | Op::MemberNamed => first,
        Op::AsScalar | Op::LoadScalar => unset_in_place_of(first, Kinds::ARRAY | Kinds::UNTYPED),
        Op::Settle => unset_in_place_of(first, Kinds::UNTYPED),
        Op::ToStr if first.is(Kinds::TEXTUAL) => first,
        Op::ToStr => Type::of(first.kinds() & Kinds::TEXTUAL | Kinds::STRING),
        Op::ToNum | Op::ToNumChecked | Op::Truncate if first.range().is_some() => first,
        Op::Truth | Op::Not => match first.range() {
            Some((0, 0)) => Type::of_number(f64::from(instruction.op == Op::Not)),
            Some((1.., _)) => Type::of_number(f64::from(instruction.op == Op::Truth)),
            _ => Type::TRUTH,
        },
        Op::MakeBool => Type::of(Kinds::BOOL),
        Op::LoadSpecial => Type::SCALAR,
        op => exact_arithmetic(op, operands).unwrap_or(match op.outcome() {
            Outcome::Nothing => Type::UNSET,
            Outcome::Num | Outcome::Whole => Type::NUMBER,
            Outcome::Int => Type::INTEGER,
            Outcome::Count => Type::COUNT,
            Outcome::Bool => Type::TRUTH,
            Outcome::Str | Outcome::View => Type::STRING,
            Outcome::Input => Type::INPUT,
            Outcome::Arr => Type::ARRAY,
            Outcome::Text | Outcome::Field | Outcome::Same | Outcome::Any => Type::ANY,
        }),
    }
}

fn unset_in_place_of(given: Type, kinds: Kinds) -> Type {
    if given.may_be(kinds) { given.without(kinds).join(Type::UNSET) } else { given }
}

/// The range of a result that integer arithmetic gives just as doubles would, negative zero included.
fn exact_arithmetic(op: Op, operands: &[Type]) -> Option<Type> {
    let left = operands.first()?.range()?;
    let has_zero = |(least, most): (i64, i64)| least <= 0 && 0 <= most;
    if op == Op::Negate {
        return (!has_zero(left)).then(|| Type::integer(-left.1, -left.0));
    }
    let right = operands.get(1)?.range()?;
    let is_step = |(least, most): (i64, i64)| -1 <= least && most <= 1;
    let sum = |least: i64, most: i64| match is_step(left) || is_step(right) {
        // 2^53 + 1 rounds back to 2^53, so a counter stays an integer if it stops there.
        true => Type::integer(least.clamp(-MAX_EXACT, MAX_EXACT), most.clamp(-MAX_EXACT, MAX_EXACT)),
        false => Type::integer(least, most),
    };
    match op {
        Op::Add => Some(sum(left.0 + right.0, left.1 + right.1)),
        Op::Subtract => Some(sum(left.0 - right.1, left.1 - right.0)),
        Op::Multiply if !(has_zero(left) && right.0 < 0 || has_zero(right) && left.0 < 0) => {
            let corners = [left.0, left.1].map(|a| [right.0, right.1].map(|b| a.saturating_mul(b)));
            let corners = corners.as_flattened().iter();
            Some(Type::integer(*corners.clone().min()?, *corners.max()?))
        }
        Op::Remainder if left.0 >= 0 => Some(Type::integer(0, left.1.min(right.0.abs().max(right.1.abs())))),
        _ => None,
    }
}
