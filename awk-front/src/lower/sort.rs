//! `asort`, `asorti` and the order of `for (k in a)`.
//!
//! The runtime never calls back into the program. It asks for one comparison at a time, and a loop answers.

use awk_ir::{Arguments, Op, SortPurpose, Span, Value};

use super::Lowering;
use crate::analysis::COMPARISON_ARGUMENTS;
use crate::syntax::{Node, Nodes, VariableId};

impl<'a> Lowering<'a, '_> {
    /// The subscripts that `for (k in a)` walks.
    pub(super) fn keys(&mut self, array: Node<'a>) -> Value {
        let (array, class) = self.array(array);
        if !self.analysis.sorts_walks {
            return self.ir.op_with(Op::Keys, class, &[array]);
        }
        let procinfo = self.contents(VariableId::PROCINFO);
        let order = self.ir.op(Op::SortOrder, &[procinfo]);
        self.sort(SortPurpose::Walk, array, order, true);
        self.ir.op(Op::SortedKeys, &[])
    }

    pub(super) fn sort_into(&mut self, purpose: SortPurpose, arguments: Nodes<'a>, span: Span) -> Value {
        let (source, sorted) = match arguments {
            [source, sorted, ..] => (self.array(source).0, self.array_to_empty(sorted).0),
            _ => [self.array_to_empty(arguments[0]).0; 2].into(),
        };
        let (order, can_name_function) = match arguments.get(2) {
            Some(order) => (self.value(order), order.as_string().is_none_or(|name| !name.starts_with(b"@"))),
            None => (self.ir.string(b""), false),
        };
        self.ir.span = span;
        self.sort(purpose, source, order, can_name_function);
        self.ir.op(Op::SortInto, &[source, sorted])
    }

    fn sort(&mut self, purpose: SortPurpose, array: Value, order: Value, can_name_function: bool) {
        let names_function = self.ir.op_with(Op::SortBegin, purpose as u32, &[array, order]);
        let Some(comparator) = self.analysis.comparator.filter(|_| can_name_function) else { return };
        let [step, done] = self.blocks();
        self.guard(names_function, done);
        let nothing_yet = self.ir.number(0.0);
        self.carry(nothing_yet, step);

        let answer = self.joined(step);
        let wants_more = self.ir.op(Op::SortStep, &[answer]);
        self.guard(wants_more, done);
        let mut operands = Arguments::from_iter([order]);
        operands.extend(
            (0..COMPARISON_ARGUMENTS as u32).map(|index| self.ir.op_with(Op::SortArgument, index, &[])),
        );
        let answer = self.call_with(comparator, operands);
        self.carry(answer, step);
        self.ir.switch_to(done);
    }
}
