//! Turns the globals that carry nothing from one record to the next into locals of the rules.

use std::collections::BTreeSet;

use super::{promote_locals, prune};
use crate::analysis::{Globals, Summaries};
use crate::function::{Function, Value};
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
) -> Vec<Value> {
    let (globals, first_local): (Vec<u32>, _) =
        (globals.iter().copied().collect(), function.locals.len() as u32);
    function.locals.extend(globals.iter().map(|global| format!("%global{global}")));
    let mut loads = Vec::new();
    for block in function.block_ids() {
        let body = std::mem::take(&mut function[block].body);
        for (local, &global) in (first_local..).zip(&globals).filter(|_| block == Function::ENTRY) {
            loads.push(function.append(block, Op::LoadGlobal, global, &[], Span::default()));
            function.append(block, Op::StoreLocal, local, &loads[loads.len() - 1..], Span::default());
        }
        for value in body {
            let original = function[value].clone();
            let local = globals.binary_search(&original.imm).map(|index| first_local + index as u32);
            function[block].body.push(value);
            match (original.op, local) {
                (Op::LoadGlobal, Ok(local)) => {
                    (function[value].op, function[value].imm) = (Op::LoadLocal, local)
                }
                (Op::StoreGlobal, Ok(local)) => {
                    (function[value].op, function[value].imm) = (Op::StoreLocal, local);
                    if keeps_store(original.imm) {
                        function.append(
                            block,
                            Op::StoreGlobal,
                            original.imm,
                            &original.arguments,
                            original.span,
                        );
                    }
                }
                _ => {}
            }
        }
    }
    loads
}
