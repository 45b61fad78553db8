//! Turns the globals that carry nothing from one record to the next into locals of the rules.

use std::collections::BTreeSet;

use super::{promote_locals, prune};
use crate::analysis::{Globals, Summaries};
use crate::function::{Function, Instruction, Value};
use crate::op::Op;
use crate::program::Span;

/// A global that is only read is loaded once. One that each record assigns before it reads it is stored only if
/// it is `visible` afterwards. Any other stays in memory. Returns the global that each new local stands for.
pub fn forward_globals(function: &mut Function, summaries: &Summaries, visible: &Globals) -> Vec<u32> {
    let accessed =
        |op| function.placed().filter(move |(_, found)| found.op == op).map(|(_, found)| found.imm);
    let stored: BTreeSet<u32> = accessed(Op::StoreGlobal).collect();
    let mut chosen: BTreeSet<u32> = accessed(Op::LoadGlobal).chain(stored.iter().copied()).collect();
    for hidden in function.placed().filter_map(|(_, found)| summaries.hidden_globals(found)) {
        chosen.retain(|global| {
            !(hidden.writes[*global as usize] || hidden.reads[*global as usize] && stored.contains(global))
        });
    }

    // A trial shows which of the stored ones can still be read with the value that they had on entry.
    let mut trial = function.clone();
    let loads = forward(&mut trial, &chosen, |_| true);
    promote_locals(&mut trial);
    prune(&mut trial);
    let carried =
        trial[Function::ENTRY].body.iter().filter(|load| loads.contains(load)).map(|&load| trial[load].imm);
    for global in carried.filter(|global| stored.contains(global)) {
        chosen.remove(&global);
    }
    forward(function, &chosen, |global| visible[global as usize]);
    chosen.into_iter().collect()
}

/// Returns the loads that it adds to the entry.
fn forward(
    function: &mut Function,
    globals: &BTreeSet<u32>,
    keeps_store: impl Fn(u32) -> bool,
) -> BTreeSet<Value> {
    let globals: Vec<u32> = globals.iter().copied().collect();
    let first_local = function.locals.len() as u32;
    function.locals.extend(globals.iter().map(|global| format!("%global{global}")));
    for block in function.block_ids() {
        for value in std::mem::take(&mut function[block].body) {
            function[block].body.push(value);
            let Instruction { op, imm: global, span, .. } = function[value];
            let local_op = match op {
                Op::LoadGlobal => Op::LoadLocal,
                Op::StoreGlobal => Op::StoreLocal,
                _ => continue,
            };
            let Ok(index) = globals.binary_search(&global) else { continue };
            (function[value].op, function[value].imm) = (local_op, first_local + index as u32);
            if op == Op::StoreGlobal && keeps_store(global) {
                function.append(block, op, global, &[function[value].arguments[0]], span);
            }
        }
    }

    let rest = std::mem::take(&mut function[Function::ENTRY].body);
    let load = |(local, global)| {
        let load = function.append(Function::ENTRY, Op::LoadGlobal, global, &[], Span::default());
        function.append(Function::ENTRY, Op::StoreLocal, local, &[load], Span::default());
        load
    };
    let loads = (first_local..).zip(globals).map(load).collect();
    function[Function::ENTRY].body.extend(rest);
    loads
}
