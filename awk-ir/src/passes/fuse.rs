//! Replaces pairs of neighbouring operations by one that does less work.

use crate::effects::Effects;
use crate::function::{Function, Value};
use crate::op::Op;
use crate::types::Type;

/// How many instructions back the first of a pair is looked for.
const FURTHEST: usize = 8;

pub fn fuse(function: &mut Function, types: &[Type]) {
    let uses = function.use_counts();
    for block in function.block_ids() {
        let mut body: Vec<Value> = Vec::new();
        for value in std::mem::take(&mut function[block].body) {
            // The place of an instruction of this block that nothing has had the chance to outdate.
            let recent = |source: Value| {
                let is_harmless = |other: Value| {
                    let effects = function[other].op.effects();
                    effects.only_reads()
                        || effects.contains(Effects::SCRATCH)
                        || function[other].op == Op::OpenOutput
                };
                let distance = body
                    .iter()
                    .rev()
                    .take(FURTHEST)
                    .position(|&other| other == source || !is_harmless(other))?;
                Some(body.len() - 1 - distance).filter(|&place| body[place] == source)
            };
            match (function[value].op, &function[value].arguments[..]) {
                (Op::Print, &[stream, text])
                    if function[text].op == Op::Concat && uses[text.index()] == 1 =>
                {
                    if let Some(place) = recent(text) {
                        body.remove(place);
                        let parts = function[text].arguments.clone();
                        (function[value].op, function[value].arguments) =
                            (Op::PrintJoined, [stream].into_iter().chain(parts).collect());
                    }
                }
                (Op::Matches, &[_, text])
                    if function[text].op == Op::Field
                        && types[function[text].arguments[0].index()].range() == Some((0, 0))
                        && recent(text).is_some() =>
                {
                    function[value].op = Op::RecordMatches;
                    function[value].arguments.truncate(1);
                }
                _ => {}
            }
            body.push(value);
        }
        function[block].body = body;
    }
}
