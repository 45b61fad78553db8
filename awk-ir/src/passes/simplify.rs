//! Drops the conversions and checks that types make needless, and picks narrower operations.

use crate::analysis::Flow;
use crate::function::{Block, Function, Terminator, Value};
use crate::infer::Facts;
use crate::op::Op;
use crate::types::{Kinds, Type};

const NOT_SCALAR: Kinds = Kinds::ARRAY.union(Kinds::UNTYPED);

/// `types` gains an entry for each new instruction.
pub fn simplify(function: &mut Function, types: &mut Vec<Type>, facts: &Facts) {
    let mut replacement = function.unchanged_values();
    for block in Flow::of(function).order {
        for value in std::mem::take(&mut function[block].body) {
            let instruction = &mut function[value];
            instruction.arguments.iter_mut().for_each(|argument| *argument = replacement[argument.index()]);
            let (op, imm, first) = (instruction.op, instruction.imm, instruction.arguments.first().copied());
            let operand = first.map_or(Type::NEVER, |first| types[first.index()]);
            let same = first.unwrap_or(value);
            if leaves_unchanged(op, operand) || op == Op::AsArray && function[same].op == Op::GlobalArray {
                replacement[value.index()] = same;
                continue;
            }
            match op {
                Op::Assigned => continue,
                Op::AsArray if operand == Type::ARRAY => replacement[value.index()] = same,
                Op::ToNumChecked if !operand.may_be(Kinds::INPUT) => {
                    function[value].op = Op::ToNum;
                    function[value].arguments.truncate(1);
                }
                Op::Size if operand.is(Kinds::TEXTUAL) => function[value].op = Op::Length,
                Op::LoadScalar if !facts.classes[imm as usize].may_be(NOT_SCALAR) => {
                    function[value].op = Op::LoadElement
                }
                Op::Compare => parse_comparands(function, block, value, types),
                _ => {}
            }
            function[block].body.push(value);
        }
        if let Terminator::Branch(condition, [then, otherwise]) = &function[block].terminator
            && let Some((least, most)) = types[condition.index()].range()
            && least == most
        {
            function[block].terminator = Terminator::Jump(if least == 0 { otherwise } else { then }.clone());
        }
    }
    replacement.extend((replacement.len()..types.len()).map(Value::new));
    function.replace_uses(&replacement);
}

fn leaves_unchanged(op: Op, operand: Type) -> bool {
    match op {
        Op::ToNum | Op::ToNumChecked => operand.is(Kinds::NUMBERS),
        Op::Truncate => operand.range().is_some(),
        Op::ToStr => operand.is(Kinds::TEXTUAL),
        Op::Truth => operand.range().is_some_and(|(least, most)| least >= 0 && most <= 1),
        Op::AsScalar => !operand.may_be(NOT_SCALAR),
        Op::Settle => !operand.may_be(Kinds::UNTYPED),
        Op::Subscript => operand.is(Kinds::NUMERIC),
        _ => false,
    }
}

/// Where a comparison may have to parse input, makes the parsing an instruction that other passes can share
/// and move.
fn parse_comparands(function: &mut Function, block: Block, compare: Value, types: &mut Vec<Type>) {
    let (sides, span) = (function[compare].arguments.clone(), function[compare].span);
    let may_be = |kinds| sides.iter().filter(|side| types[side.index()].may_be(kinds)).count();
    if may_be(Kinds::NUMERIC | Kinds::INPUT) < 2 || may_be(Kinds::TEXT) == 0 {
        return;
    }
    for side in sides {
        if types[side.index()].is(Kinds::NUMBERS) {
            function[compare].arguments.push(side);
            continue;
        }
        let op = if types[side.index()].is(Kinds::NUMERIC) { Op::ToNum } else { Op::Comparand };
        let parsed = function.append(block, op, 0, &[side], span);
        types.push(Type::NUMBER);
        function[compare].arguments.push(parsed);
    }
    function[compare].op = Op::CompareParsed;
}
