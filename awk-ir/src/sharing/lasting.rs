//! Which globals must last from one record to the next, or beyond the last.

use foldhash::{HashMap, HashSet};

use super::cells::{Name, array_named};
use crate::analysis::Globals;
use crate::function::{Block, Function};
use crate::infer::Inference;
use crate::op::Op;
use crate::optimize::Typed;

/// The globals that are read after the rules, and the arrays that a record may find as an earlier one left them.
/// Any other array is scratch space.
///
/// `rules` must be whole. A plan leaves out the branches that it does not expect, but those run in the end.
pub fn lasting_globals(rules: &Typed, inference: &Inference) -> Globals {
    let (function, preparer) = (&rules.function, &inference.preparer);
    let global_array = |value| match array_named(rules, value)? {
        Name::Global(global) => Some(global as usize),
        Name::Local(_) => None,
    };
    let mut lasting = preparer.visible_after_rules();
    // For each array, the blocks that use it, and whether they start by emptying it.
    let mut first_uses = HashMap::<usize, HashMap<Block, bool>>::default();
    for &block in &rules.flow.order {
        for instruction in function[block].body.iter().map(|&value| &function[value]) {
            if let Some(hidden) = preparer.summaries.hidden_globals(instruction) {
                lasting.union_with(&hidden.reads);
            }
            let empties =
                matches!(instruction.op, Op::Clear | Op::Split | Op::PatternSplit | Op::MatchGroups);
            for array in instruction.arguments.iter().filter_map(|&argument| global_array(argument)) {
                first_uses.entry(array).or_default().entry(block).or_insert(empties);
            }
        }
        lasting.extend(function[block].terminator.uses().filter_map(global_array));
    }
    for (array, uses) in &first_uses {
        // The runtime may read its own arrays, which are of class 0.
        if preparer.program.globals[*array].class == 0 || !is_emptied_first(function, uses) {
            lasting.insert(*array);
        }
    }
    lasting
}

/// Whether every path from the entry empties an array before it puts it to another use.
fn is_emptied_first(function: &Function, first_uses: &HashMap<Block, bool>) -> bool {
    if !first_uses.values().any(|&empties| empties) {
        return false;
    }
    let (mut pending, mut seen) = (vec![Function::ENTRY], HashSet::default());
    while let Some(block) = pending.pop() {
        match first_uses.get(&block) {
            Some(true) => {}
            Some(false) => return false,
            None => {
                let targets = function[block].terminator.edges().iter().map(|edge| edge.target);
                pending.extend(targets.filter(|&target| seen.insert(target)));
            }
        }
    }
    true
}
