//! Checks the rules that every pass must keep.

use crate::analysis::Flow;
use crate::function::{Block, Function, Value};
use crate::op::Op;

/// Says what is wrong with a function, if anything is.
pub fn verify(function: &Function) -> Result<(), String> {
    let flow = Flow::of(function);
    if !flow.predecessors(Function::ENTRY).is_empty() {
        return Err("the entry block has a predecessor".to_owned());
    }
    let mut defined_in: Vec<Option<Block>> = vec![None; function.instructions.len()];
    for &block in &flow.order {
        let check_use = |defined_in: &[Option<Block>], value: Value| match defined_in[value.index()] {
            Some(home) if flow.dominates(home, block) => Ok(()),
            _ => Err(format!("{block} uses {value}, which is not defined on every path to it")),
        };
        for &value in function[block].parameters.iter().chain(&function[block].body) {
            let instruction = &function[value];
            instruction.arguments.iter().try_for_each(|&argument| check_use(&defined_in, argument))?;
            if !takes(instruction.op, instruction.arguments.len()) {
                return Err(format!("{value} has the wrong number of arguments for {:?}", instruction.op));
            }
            if (instruction.op == Op::Param) != function[block].parameters.contains(&value) {
                return Err(format!("{value} is out of place in {block}"));
            }
            if defined_in[value.index()].replace(block).is_some() {
                return Err(format!("{value} is defined twice"));
            }
        }
        function[block].terminator.uses().try_for_each(|value| check_use(&defined_in, value))?;
        for edge in function[block].terminator.edges() {
            if edge.arguments.len() != function[edge.target].parameters.len() {
                return Err(format!("{block} passes the wrong number of arguments to {}", edge.target));
            }
        }
    }
    Ok(())
}

fn takes(op: Op, count: usize) -> bool {
    count >= op.fixed_arguments().count() && op.argument_kinds().take(count).count() == count
}

/// Verifies in debug builds.
#[track_caller]
pub(crate) fn debug_verify(function: &Function) {
    debug_assert_eq!(verify(function), Ok(()), "in {}", function.name);
}
