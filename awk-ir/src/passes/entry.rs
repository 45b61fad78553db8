//! Gives a function an entry in the middle, for a run that leaves the interpreter inside a loop.

use super::copy::copy_blocks;
use crate::analysis::Flow;
use crate::function::{Block, Function, Terminator, Value};
use crate::op::Op;

/// Makes the function start at the loop whose header is `header`, with all its locals as parameters.
///
/// From an inner loop, the rest of the outermost loop's present turn runs in a copy. Jumping into the nest
/// itself would turn it inside out for every later pass.
pub fn enter_at_loop(function: &mut Function, header: Block) {
    let flow = Flow::of(function);
    let mut start = header;
    if let Some(outermost) = flow.loops_around(header).last()
        && flow.loops[outermost].header != header
    {
        let stop = flow.loops[outermost].header;
        let mut rest = function.clone();
        rest[stop].terminator = Terminator::Unreachable;
        rest[Function::ENTRY].terminator = Terminator::Jump(header.into());
        let turn = Flow::of(&rest).order;
        let turn: Vec<Block> = turn[1..].iter().copied().filter(|&block| block != stop).collect();
        start = copy_blocks(&rest, &turn, 0, function)[&header];
    }
    function.parameters = function.locals.len() as u32;
    function[Function::ENTRY].body.clear();
    function[Function::ENTRY].terminator = Terminator::Jump(start.into());
}

/// Turns the loads of globals that open a function into further parameters, so that it can be specialised on
/// what they hold. Returns those globals in order.
pub fn pass_globals_as_parameters(function: &mut Function) -> Vec<u32> {
    let body = std::mem::take(&mut function[Function::ENTRY].body);
    let (loads, others): (Vec<_>, _) =
        body.into_iter().partition(|&value| function[value].op == Op::LoadGlobal);
    function[Function::ENTRY].body = others;
    function[Function::ENTRY].parameters.extend(&loads);
    let into_parameter = |load: Value| {
        function[load].op = Op::Param;
        std::mem::take(&mut function[load].imm)
    };
    loads.into_iter().map(into_parameter).collect()
}
