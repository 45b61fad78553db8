//! Lets the ordered stage fetch the memory of large arrays early, since the free stage has seen its keys.

use super::cells::{Name, array_named};
use crate::function::{Function, Value};
use crate::op::{Op, Operand};
use crate::optimize::Typed;
use crate::types::{Kinds, Type};

/// As many as the runtime's tape has room for.
const MOST_KEYS: u32 = 4;

/// Returns the global arrays that are looked into with foreseen keys.
pub fn add_foresight(free: &mut Typed, ordered: &mut Typed) -> Vec<u32> {
    let mut keys: Vec<(Value, Vec<Value>)> = Vec::new();
    for instruction in ordered
        .flow
        .order
        .iter()
        .flat_map(|&block| &ordered.function[block].body)
        .map(|&value| &ordered.function[value])
    {
        if let (&[Operand::Arr | Operand::ArrMut, Operand::Any], &[array, key]) =
            (instruction.op.operands(), &instruction.arguments[..])
            && matches!(array_named(ordered, array), Some(Name::Global(_)))
            && ordered.function[key].op == Op::Pop
            && ordered.type_of(key).is(Kinds::TEXTUAL)
        {
            match keys.iter_mut().find(|(known, _)| *known == key) {
                Some((_, arrays))
                    if arrays
                        .iter()
                        .any(|&known| ordered.function[known].imm == ordered.function[array].imm) => {}
                Some((_, arrays)) => arrays.push(array),
                None => keys.push((key, vec![array])),
            }
        }
    }
    let mut globals = Vec::new();
    for (place, (key, arrays)) in (0..MOST_KEYS).zip(keys) {
        globals.push(ordered.function[arrays[0]].imm);
        insert_after(
            free,
            |function, value| function[value].op == Op::Push && function[value].arguments[0] == key,
            Op::Foresee,
            place,
            &[key],
        );
        insert_after(ordered, |_, value| value == key, Op::Prefetch, place, &arrays);
    }
    globals
}

fn insert_after(
    stage: &mut Typed,
    is_place: impl Fn(&Function, Value) -> bool,
    op: Op,
    imm: u32,
    arguments: &[Value],
) {
    let function = &mut stage.function;
    for block in function.block_ids() {
        if let Some(index) = function[block].body.iter().position(|&value| is_place(function, value)) {
            let added = function.add(op, imm, arguments, Default::default());
            function[block].body.insert(index + 1, added);
            stage.types.push(Type::UNSET);
        }
    }
}
