//! Lets the ordered stage fetch the memory of large arrays early, since the free stage has seen its keys.

use super::cells::{Name, array_named};
use crate::function::{Function, Value};
use crate::op::{Op, Operand};
use crate::optimize::Typed;
use crate::types::{Kinds, Type};

/// How many keys of one record can be foreseen. The runtime's tape has room for as many.
pub const FORESEEN_KEYS: usize = 4;

/// Returns the global arrays that are looked into with foreseen keys.
pub fn add_foresight(free: &mut Typed, ordered: &mut Typed) -> Vec<u32> {
    let mut globals = Vec::new();
    for (place, (key, arrays)) in (0..).zip(taped_keys(ordered)).take(FORESEEN_KEYS) {
        globals.push(ordered.function[arrays[0]].imm);
        let pushes_key = |function: &Function, value: Value| {
            function[value].op == Op::Push && function[value].arguments[0] == key
        };
        insert_after(free, pushes_key, Op::Foresee, place, &[key]);
        insert_after(ordered, |_, value| value == key, Op::Prefetch, place, &arrays);
    }
    globals
}

/// Each text key that comes off the tape, with the global arrays that it indexes.
fn taped_keys(ordered: &Typed) -> Vec<(Value, Vec<Value>)> {
    let function = &ordered.function;
    let mut keys: Vec<(Value, Vec<Value>)> = Vec::new();
    for &value in ordered.flow.order.iter().flat_map(|&block| &function[block].body) {
        if let (&[Operand::Arr | Operand::ArrMut, Operand::Any], &[array, key]) =
            (function[value].op.operands(), &function[value].arguments[..])
            && matches!(array_named(ordered, array), Some(Name::Global(_)))
            && function[key].op == Op::Pop
            && ordered.type_of(key).is(Kinds::TEXTUAL)
        {
            match keys.iter_mut().find(|(known, _)| *known == key) {
                Some((_, arrays))
                    if arrays.iter().any(|&known| function[known].imm == function[array].imm) => {}
                Some((_, arrays)) => arrays.push(array),
                None => keys.push((key, vec![array])),
            }
        }
    }
    keys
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
