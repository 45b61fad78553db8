//! Which values are still needed where a block starts.

use super::Flow;
use crate::function::{Block, Function, Value};

#[derive(Debug)]
pub struct Liveness {
    /// In ascending order, and without the block's own parameters.
    live_in: Vec<Vec<Value>>,
}

impl Liveness {
    /// Follows only the values that `tracked` picks, from each use back to the definition.
    pub fn of(function: &Function, flow: &Flow, tracked: impl Fn(Value) -> bool) -> Self {
        let home = function.homes();
        let mut uses: Vec<(Value, Block)> = Vec::new();
        for &block in &flow.order {
            let arguments =
                function[block].body.iter().flat_map(|&value| function[value].arguments.iter().copied());
            let used = arguments.chain(function[block].terminator.uses());
            uses.extend(
                used.filter(|&value| home[value.index()] != block && tracked(value))
                    .map(|value| (value, block)),
            );
        }
        uses.sort_unstable();

        let mut live_in = vec![Vec::new(); function.blocks.len()];
        let mut pending = Vec::new();
        for (value, block) in uses {
            pending.push(block);
            while let Some(block) = pending.pop() {
                if block != home[value.index()] && live_in[block.index()].last() != Some(&value) {
                    live_in[block.index()].push(value);
                    pending.extend(flow.predecessors(block));
                }
            }
        }
        Self { live_in }
    }

    pub fn live_in(&self, block: Block) -> &[Value] {
        &self.live_in[block.index()]
    }

    pub fn is_live_in(&self, block: Block, value: Value) -> bool {
        self.live_in(block).binary_search(&value).is_ok()
    }
}
