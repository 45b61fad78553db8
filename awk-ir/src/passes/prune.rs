//! Removes what cannot run, parameters that can hold only one value, and results that nothing needs.

use crate::analysis::Flow;
use crate::function::{Block, Function, Value};

/// The entry's parameters are the function's signature, and stay.
pub fn prune(function: &mut Function) {
    let flow = Flow::of(function);
    function.clear_unreachable(&flow);
    let incoming = function.incoming();
    let replacement = single_valued_parameters(function, &flow, &incoming);
    function.replace_uses(&replacement);

    let mut needed = vec![false; function.instructions.len()];
    let mut pending = function[Function::ENTRY].parameters.clone();
    pending
        .extend(function.placed().filter(|(_, kept)| !kept.op.effects().is_silent()).map(|(value, _)| value));
    pending.extend(function.blocks.iter().filter_map(|block| block.terminator.operand()));
    while let Some(value) = pending.pop() {
        if !std::mem::replace(&mut needed[value.index()], true) {
            pending.extend(&function[value].arguments);
            pending.extend(incoming[value.index()].iter().map(|source| replacement[source.index()]));
        }
    }

    for &block in &flow.order {
        let mut terminator = std::mem::take(&mut function[block].terminator);
        for edge in terminator.edges_mut() {
            let mut parameters = function[edge.target].parameters.iter();
            edge.arguments.retain(|_| parameters.next().is_some_and(|parameter| needed[parameter.index()]));
        }
        function[block].terminator = terminator;
    }
    for block in &mut function.blocks {
        block.parameters.retain(|value| needed[value.index()]);
        block.body.retain(|value| needed[value.index()]);
    }
}

fn single_valued_parameters(function: &Function, flow: &Flow, incoming: &[Vec<Value>]) -> Vec<Value> {
    fn resolve(replacement: &[Value], mut value: Value) -> Value {
        while replacement[value.index()] != value {
            value = replacement[value.index()];
        }
        value
    }
    let mut replacement = function.unchanged_values();
    let mut parameters: Vec<Value> =
        flow.order.iter().flat_map(|&block: &Block| &function[block].parameters).copied().collect();
    loop {
        let before = parameters.len();
        parameters.retain(|&parameter| {
            let sources = incoming[parameter.index()].iter().map(|&source| resolve(&replacement, source));
            let mut others = sources.filter(|&source| source != parameter);
            let only = others.next().filter(|&first| others.all(|source| source == first));
            only.inspect(|&only| replacement[parameter.index()] = only).is_none()
        });
        if parameters.len() == before {
            return replacement.iter().map(|&value| resolve(&replacement, value)).collect();
        }
    }
}
