//! Replaces calls by the bodies of their functions, so that a helper costs nothing.

use std::collections::VecDeque;

use super::copy::copy_blocks;
use crate::analysis::{Flow, Summaries};
use crate::effects::Effects;
use crate::function::{Block, Function, Terminator, Value};
use crate::op::Op;
use crate::program::{Constant, FunctionId, Program};

/// Sizes in instructions: of a callee that is always worth inlining, of one that is worth it inside a loop,
/// and of all that one caller takes in.
const SMALL: usize = 48;
const SMALL_FOR_A_LOOP: usize = 400;
const BUDGET: usize = 1500;
/// How deep a recursive function is inlined into itself.
const RECURSIVE_LEVELS: u32 = 1;

/// A block that is still to be searched for calls.
#[derive(Clone, Copy)]
struct Place {
    block: Block,
    in_loop: bool,
    recursive_levels: u32,
}

pub fn inline_calls(function: &mut Function, id: FunctionId, program: &Program, summaries: &Summaries) {
    let flow = Flow::of(function);
    let mut blocks = flow.order.clone();
    blocks.sort_by_key(|&block| std::cmp::Reverse(flow.depth(block)));
    let place = |block| Place { block, in_loop: flow.depth(block) > 0, recursive_levels: 0 };
    let mut pending: VecDeque<Place> = blocks.into_iter().map(place).collect();
    let mut budget = BUDGET;
    while let Some(place) = pending.pop_front() {
        let wanted = |&value: &Value| {
            let callee = FunctionId(function[value].imm);
            function[value].op == Op::Call && {
                let size = program.functions[callee.index()].instructions.len();
                let limit = match summaries.is_recursive(callee) {
                    true if callee == id && place.recursive_levels < RECURSIVE_LEVELS => SMALL,
                    true => 0,
                    false if place.in_loop => SMALL_FOR_A_LOOP,
                    false => SMALL,
                };
                // Moving to the next file is rare, however deep the loop that does it.
                size <= limit.min(budget)
                    && !summaries.function(callee).effects.contains(Effects::ASSIGNS_OPERANDS)
            }
        };
        let Some(index) = function[place.block].body.iter().position(wanted) else { continue };
        let callee_id = FunctionId(function[function[place.block].body[index]].imm);
        let callee = &program.functions[callee_id.index()];
        let callee_flow = Flow::of(callee);
        budget -= callee.instructions.len();

        let (copies, rest) = splice(function, place.block, index, callee, &callee_flow.order);
        pending.push_front(Place { block: rest, ..place });
        pending.extend(callee_flow.order.iter().zip(copies).map(|(&original, block)| Place {
            block,
            in_loop: place.in_loop || callee_flow.depth(original) > 0,
            recursive_levels: place.recursive_levels + u32::from(callee_id == id),
        }));
    }
}

/// Inlines the call at `index` in `block`. Returns the copies of the callee's `blocks`, and the block that
/// holds what followed the call.
fn splice(
    function: &mut Function,
    block: Block,
    index: usize,
    callee: &Function,
    blocks: &[Block],
) -> (Vec<Block>, Block) {
    let rest = function.add_block();
    function[rest].body = function[block].body.split_off(index);
    function[rest].terminator = std::mem::take(&mut function[block].terminator);
    let call = function[rest].body[0];
    let (arguments, span) = (std::mem::take(&mut function[call].arguments), function[call].span);

    let first_local = function.locals.len() as u32;
    function.locals.extend(callee.locals.iter().cloned().chain(["%result".to_owned()]));
    let result = function.locals.len() as u32 - 1;
    (function[call].op, function[call].imm) = (Op::LoadLocal, result);

    let unset = function.append(block, Op::Const, Constant::UNSET_INDEX, &[], span);
    for (local, &value) in (first_local..result).zip(arguments.iter().chain(std::iter::repeat(&unset))) {
        function.append(block, Op::StoreLocal, local, &[value], span);
    }
    let copies = copy_blocks(callee, blocks, first_local, function);
    function[block].terminator = Terminator::Jump(copies[&Function::ENTRY].into());
    let copies: Vec<Block> = blocks.iter().map(|original| copies[original]).collect();
    for &copy in &copies {
        if let Terminator::Return(value) = function[copy].terminator {
            function.append(copy, Op::StoreLocal, result, &[value], span);
            function[copy].terminator = Terminator::Jump(rest.into());
        }
    }
    (copies, rest)
}
