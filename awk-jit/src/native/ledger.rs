//! What a worker's function holds, so that it can let go when it fails.
//!
//! A failure on the main runtime ends the run. On a worker it may be only a wrong guess, after which the run goes
//! on. Each counted value is written to the frame as it is defined, and a way out marks the held ones in masks.
//! Releasing them one by one on each way out would take code that grows with the square of the function's size.

use std::collections::BTreeMap;

use awk_ir::Value;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{Block, InstBuilder, StackSlot};
use foldhash::HashMap;

use super::code::Code;
use super::held::Held;
use super::shims;

const ENTRY_SIZE: usize = size_of::<awk_runtime::Value>();
/// The entries that one mask covers.
const PAGE: usize = u64::BITS as usize;

/// A mask for each page that has a held entry.
type Marks = BTreeMap<usize, u64>;

pub struct Ledger {
    slot: StackSlot,
    entries: HashMap<Value, usize>,
    ways_out: BTreeMap<Marks, Block>,
}

impl Ledger {
    pub fn new(code: &mut Code) -> Self {
        Self { slot: code.stack_slot(0, ENTRY_SIZE), entries: HashMap::default(), ways_out: BTreeMap::new() }
    }

    pub fn write(&mut self, code: &mut Code, value: Value, held: Held) {
        let next = self.entries.len();
        let entry = *self.entries.entry(value).or_insert(next);
        code.builder.func.sized_stack_slots[self.slot].size = (self.entries.len() * ENTRY_SIZE) as u32;
        let address = code.ins().stack_addr(I64, self.slot, (entry * ENTRY_SIZE) as i32);
        code.store_value(held, address, 0);
    }

    /// A block that releases these values and then fails, or `None` if there are none.
    pub fn way_out(&mut self, code: &mut Code, held: impl Iterator<Item = Value>) -> Option<Block> {
        let mut marks = Marks::new();
        // A value has no entry if its definition follows something that never returns.
        for entry in held.filter_map(|value| self.entries.get(&value)) {
            *marks.entry(entry / PAGE).or_default() |= 1 << (entry % PAGE);
        }
        (!marks.is_empty()).then(|| *self.ways_out.entry(marks).or_insert_with(|| code.cold_block()))
    }

    /// Fills in the ways out.
    pub fn close(self, code: &mut Code, failed: Block) {
        for (marks, block) in self.ways_out {
            code.switch_to(block);
            for (page, mask) in marks {
                let start = code.ins().stack_addr(I64, self.slot, (page * PAGE * ENTRY_SIZE) as i32);
                let mask = code.word(mask);
                code.call(shims::release_marked as *const () as usize, &[start, mask], &[]);
            }
            code.jump(failed, &[]);
        }
    }
}
