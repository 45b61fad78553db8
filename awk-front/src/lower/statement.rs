//! Statements, and the loops among them.

use awk_ir::{Block, Constant, Op, Relation};

use super::{Exits, Lowering};
use crate::analysis::Escapes;
use crate::descend::Descend;
use crate::syntax::{Body, ExprKind, Loop, Node, Statement, StatementKind};

impl<'a> Lowering<'a, '_> {
    pub(super) fn body(&mut self, body: Body<'a>) {
        self.descend(|lowering| body.iter().for_each(|statement| lowering.statement(statement)));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        use StatementKind::*;
        let span = statement.span;
        self.ir.span = span;
        match statement.kind {
            Expr(expr) => _ = self.value(expr),
            Print { formatted, values, output } => self.print(formatted, values, output, span),
            Delete(target) => self.delete(target),
            Block(body) => self.body(body),
            If { arms, otherwise } => self.if_chain(arms, otherwise),
            Loop(parts) => self.counted_loop(parts),
            DoWhile { body, condition } => self.do_while(body, condition),
            ForIn { key, array, body } => self.for_in(key, array, body),
            Switch { subject, cases } => self.switch(subject, cases),
            Fail(message) => _ = self.apply(Op::Fail, &[message], span),
            Break => self.transfer(|lowering| lowering.ir.jump(lowering.exits.on_break)),
            Continue => self.transfer(|lowering| lowering.ir.jump(lowering.exits.on_continue)),
            Next => self.transfer(|lowering| lowering.escape(Escapes::NEXT)),
            NextFile => self.transfer(|lowering| lowering.escape(Escapes::NEXT_FILE)),
            Exit(status) => {
                if let Some(status) = status {
                    self.apply(Op::SetExitStatus, &[status], span);
                }
                self.transfer(|lowering| lowering.escape(Escapes::EXIT));
            }
            Return(None) => self.transfer(Self::leave),
            Return(Some(result)) => {
                let result = self.value(result);
                self.transfer(|lowering| lowering.ir.return_value(result));
            }
        }
    }

    /// Ends the current block by `leave`. What follows goes in a block that nothing reaches.
    fn transfer(&mut self, leave: impl FnOnce(&mut Self)) {
        leave(self);
        let unreached = self.ir.new_block();
        self.ir.switch_to(unreached);
    }

    fn if_chain(&mut self, arms: &[(Node<'a>, Body<'a>)], otherwise: Body<'a>) {
        let done = self.ir.new_block();
        for (index, &(condition, body)) in arms.iter().enumerate() {
            let then = self.ir.new_block();
            let is_last = index + 1 == arms.len() && otherwise.is_empty();
            let next = if is_last { done } else { self.ir.new_block() };
            self.branch(condition, then, next);
            self.ir.switch_to(then);
            self.body(body);
            self.jump_then(done, next);
        }
        if !otherwise.is_empty() {
            self.body(otherwise);
            self.fall_into(done);
        }
    }

    /// Starts a loop at `head`, and gives the exits to put back after it.
    pub(super) fn open_loop(&mut self, head: Block) -> Exits {
        let outer = self.exits;
        self.exits.loop_depth += 1;
        self.fall_into(head);
        self.ir.op_with(Op::LoopHead, self.exits.loop_depth, &[]);
        outer
    }

    fn loop_body(&mut self, body: Body<'a>, on_continue: Block, on_break: Block) {
        (self.exits.on_continue, self.exits.on_break) = (on_continue, on_break);
        self.body(body);
        self.fall_into(on_continue);
    }

    fn restore(&mut self, outer: Exits) {
        self.exits = Exits { on_unwind: self.exits.on_unwind, ..outer };
    }

    fn counted_loop(&mut self, parts: &Loop<'a>) {
        let span = self.ir.span;
        self.body(parts.start);
        let [head, step, done] = self.blocks();
        self.ir.span = span;
        let outer = self.open_loop(head);
        if let Some(condition) = parts.condition {
            let turn = self.ir.new_block();
            self.branch(condition, turn, done);
            self.ir.switch_to(turn);
        }
        self.loop_body(parts.body, step, done);
        self.body(parts.step);
        self.jump_then(head, done);
        self.restore(outer);
    }

    fn do_while(&mut self, body: Body<'a>, condition: Node<'a>) {
        let [head, test, done] = self.blocks();
        let outer = self.open_loop(head);
        self.loop_body(body, test, done);
        self.branch(condition, head, done);
        self.ir.switch_to(done);
        self.restore(outer);
    }

    fn for_in(&mut self, key: Node<'a>, array: Node<'a>, body: Body<'a>) {
        let span = self.ir.span;
        let [keys, count, taken] = ["%keys", "%count", "%taken"].map(|name| self.ir.new_local(name));
        let list = self.keys(array);
        let (size, zero) = (self.at(span).op(Op::Size, &[list]), self.ir.number(0.0));
        for (local, value) in [(keys, list), (count, size), (taken, zero)] {
            self.ir.op_with(Op::StoreLocal, local, &[value]);
        }

        let [head, again, done] = self.blocks();
        let outer = self.open_loop(head);
        let [so_far, size] = [taken, count].map(|local| self.ir.op_with(Op::LoadLocal, local, &[]));
        let has_more = self.compare(Relation::Less, so_far, size);
        self.guard(has_more, done);
        let one = self.ir.number(1.0);
        let place = self.ir.op(Op::Add, &[so_far, one]);
        self.ir.op_with(Op::StoreLocal, taken, &[place]);
        let list = self.ir.op_with(Op::LoadLocal, keys, &[]);
        let subscript = self.ir.op(Op::KeyAt, &[list, place]);
        let target = self.target(key);
        self.store(target, subscript);
        self.loop_body(body, again, done);
        self.jump_then(head, done);
        self.restore(outer);

        let released = self.at(span).constant(Constant::Unset);
        self.ir.op_with(Op::StoreLocal, keys, &[released]);
    }

    /// All the tests come first, so the subject never crosses a loop in a case.
    fn switch(&mut self, subject: Node<'a>, cases: &[(Option<Node<'a>>, Body<'a>)]) {
        let subject = self.value(subject);
        let starts: Vec<Block> = cases.iter().map(|_| self.ir.new_block()).collect();
        let done = self.ir.new_block();
        let mut unmatched = done;
        for (&(label, _), &start) in cases.iter().zip(&starts) {
            let Some(label) = label else {
                unmatched = start;
                continue;
            };
            let is_match = match label.kind {
                ExprKind::Regex(_) | ExprKind::TypedRegex(_) => self.matches(subject, label, label.span),
                _ => {
                    let wanted = self.value(label);
                    self.compare(Relation::Equal, subject, wanted)
                }
            };
            let next = self.ir.new_block();
            self.ir.branch(is_match, start, next);
            self.ir.switch_to(next);
        }
        self.ir.jump(unmatched);

        let outer = self.exits;
        self.exits.on_break = done;
        for (index, &(_, body)) in cases.iter().enumerate() {
            self.ir.switch_to(starts[index]);
            self.body(body);
            self.ir.jump(starts.get(index + 1).copied().unwrap_or(done));
        }
        self.ir.switch_to(done);
        self.restore(outer);
    }
}
