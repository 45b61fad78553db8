//! Branches whose conditions do not depend on the record, and so go the same way for a long time.

use foldhash::HashSet;

use super::Guesses;
use super::order::effects_of;
use crate::analysis::Flow;
use crate::effects::Effects;
use crate::function::{Block, Function, Instruction, Terminator, Value};
use crate::infer::Inference;
use crate::op::Op;
use crate::optimize::Typed;
use crate::passes;

/// Cuts off the side of each steady branch that is not being taken just now: the first file's half of
/// `NR == FNR`, or a header read at `NR == 1`. State that only that side writes is then free to read.
///
/// A branch that cannot turn again within the file becomes a jump. Any other is a guess, which is made only if
/// it gains something; its other side then leads nowhere. Returns each guess, with its condition.
pub fn cut_steady_branches(
    rules: &mut Typed,
    inference: &Inference,
    guesses: &mut dyn Guesses,
    unguessable: &HashSet<Value>,
) -> Vec<(Block, Value)> {
    let (function, flow, homes) = (&rules.function, &rules.flow, rules.function.homes());
    let writes = Effects::WRITES_GLOBALS | Effects::WRITES_ARRAYS | Effects::WRITES_SETTINGS | Effects::WORLD;
    let writers: Vec<_> =
        function.placed().filter(|(_, found)| effects_of(found, inference).intersects(writes)).collect();
    let (mut settled, mut guessed) = (Vec::new(), Vec::new());
    for &block in &flow.order {
        let Terminator::Branch(condition, edges) = &function[block].terminator else { continue };
        let Some((globals, _)) = sources(function, *condition, inference) else { continue };
        let Some(truth) = guesses.evaluate(function, *condition) else { continue };
        let side = usize::from(truth != 0.0);
        let untaken = edges[side].target;
        let is_cut = |writer: Value| {
            flow.predecessors(untaken).len() == 1 && flow.dominates(untaken, homes[writer.index()])
        };
        let changes_condition =
            |writer: &Instruction| match inference.preparer.summaries.hidden_globals(writer) {
                Some(hidden) => globals.iter().any(|&global| hidden.writes[global as usize]),
                None => writer.op == Op::StoreGlobal && globals.contains(&writer.imm),
            };
        if writers.iter().any(|&(writer, found)| !is_cut(writer) && changes_condition(found)) {
            continue;
        }
        if is_settled(function, *condition, inference, guesses) {
            settled.push((block, edges[1 - side].clone()));
        } else if writers.iter().any(|&(writer, _)| is_cut(writer))
            && !unguessable.contains(condition)
            && !guesses.distrusts(function[*condition].span)
        {
            guessed.push((block, *condition, side));
        }
    }
    for (block, taken) in settled {
        rules.function[block].terminator = Terminator::Jump(taken);
    }
    for &(block, _, side) in &guessed {
        let dead_end = rules.function.add_block();
        rules.function[block].terminator.edges_mut()[side] = dead_end.into();
    }
    passes::prune(&mut rules.function);
    rules.flow = Flow::of(&rules.function);
    let standing = guessed.into_iter().filter(|&(block, ..)| rules.flow.is_reachable(block));
    standing.map(|(block, condition, _)| (block, condition)).collect()
}

/// The globals that a value comes from, and whether it comes from the counters too, if it is a short expression
/// in nothing but those and the settings.
fn sources(function: &Function, value: Value, inference: &Inference) -> Option<(Vec<u32>, bool)> {
    const LONGEST: usize = 32;
    let allowed = Effects::READS_COUNTERS | Effects::READS_SETTINGS | Effects::READS_GLOBALS;
    let (mut globals, mut counts, mut pending) = (Vec::new(), false, vec![value]);
    for _ in 0..LONGEST {
        let Some(next) = pending.pop() else { return Some((globals, counts)) };
        let (instruction, effects) = (&function[next], effects_of(&function[next], inference));
        if matches!(instruction.op, Op::Param | Op::GlobalArray) || !allowed.contains(effects) {
            break;
        }
        globals.extend((instruction.op == Op::LoadGlobal).then_some(instruction.imm));
        counts |= effects.contains(Effects::READS_COUNTERS);
        pending.extend(&instruction.arguments);
    }
    None
}

/// Within a file the counters rise together, so neither can catch up with the other or fall back to a number
/// that it has passed.
fn is_settled(
    function: &Function,
    condition: Value,
    inference: &Inference,
    guesses: &mut dyn Guesses,
) -> bool {
    let is_fixed = |value| sources(function, value, inference).is_some_and(|(_, counts)| !counts);
    let is_counter = |value: Value| matches!(function[value].op, Op::RecordNumber | Op::FileRecordNumber);
    let mut has_passed = |counter, bound| {
        is_counter(counter)
            && is_fixed(bound)
            && guesses
                .evaluate(function, counter)
                .zip(guesses.evaluate(function, bound))
                .is_some_and(|(count, bound)| count > bound)
    };
    match (function[condition].op, &function[condition].arguments[..]) {
        _ if is_fixed(condition) => true,
        (Op::Compare, &[left, right]) => {
            is_counter(left) && is_counter(right) || has_passed(left, right) || has_passed(right, left)
        }
        (Op::CompareParsed, &[left, right, parsed_left, parsed_right]) => {
            has_passed(left, parsed_right) || has_passed(right, parsed_left)
        }
        _ => false,
    }
}

/// Removes assignments such as `OFS = "\t"` in a rule, once they no longer change anything.
pub fn drop_idle_settings(rules: &mut Typed, inference: &Inference, guesses: &mut dyn Guesses) {
    /// Assigning one of the others, such as `NF` or `NR`, acts on the record at hand.
    const SETTINGS: [&str; 7] = ["CONVFMT", "FS", "IGNORECASE", "OFMT", "OFS", "ORS", "SUBSEP"];
    let (function, globals) = (&rules.function, &inference.preparer.program.globals);
    let is_idle = |&(_, store): &(Value, &Instruction)| {
        store.op == Op::StoreSpecial
            && SETTINGS.contains(&&*globals[store.imm as usize].name)
            && function[store.arguments[0]].op == Op::Const
            && guesses.is_idle(store.imm, function, store.arguments[0])
    };
    let idle: Vec<Value> = function.placed().filter(is_idle).map(|(store, _)| store).collect();
    rules.function.blocks.iter_mut().for_each(|block| block.body.retain(|value| !idle.contains(value)));
}
