//! The functions that run the rules: `%main` calls `%begin`, `%input` and `%end`. `%input` calls `%rules` on each
//! batch of records, and whatever reads the main input calls `%next_file`.

use awk_ir::{Block, FunctionId, Op, Span, Value};

use super::{Lowering, Output};
use crate::analysis::Escapes;
use crate::syntax::{Node, Pattern, Section};

impl Output<'_, '_> {
    /// Gives the main function, and the loop over records if there is one.
    pub(super) fn define_driver(&mut self) -> (FunctionId, Option<FunctionId>) {
        let reads_records = self.analysis.reads_records;
        if reads_records || self.analysis.flow.anywhere.contains(Escapes::GETLINE) {
            self.define("%next_file", vec![], Some(Section::EndFile), |lowering| lowering.next_file());
        }
        let begin = self.define_section("%begin", Section::Begin);
        let rules = reads_records
            .then(|| self.define("%rules", vec![], Some(Section::Record), |lowering| lowering.record_loop()));
        let input =
            rules.map(|rules| self.define("%input", vec![], None, |lowering| lowering.input_loop(rules)));
        let end = self.define_section("%end", Section::End);
        (self.define("%main", vec![], None, |lowering| lowering.main(begin, input, end)), rules)
    }

    fn define_section(&mut self, name: &str, section: Section) -> Option<FunctionId> {
        self.tree.rules_of(section).next()?;
        Some(self.define(name, vec![], Some(section), |lowering| lowering.rules(section)))
    }
}

impl<'a> Lowering<'a, '_> {
    fn main(&mut self, begin: Option<FunctionId>, input: Option<FunctionId>, end: Option<FunctionId>) {
        for flag in self.tables.flags.clone() {
            self.set_flag(flag, 0);
        }
        self.run(begin);
        if self.options.sandbox {
            self.at(Span::default()).op(Op::CheckOperands, &[]);
        }
        match self.tables.unwinding_if_used() {
            None => self.run(input),
            Some(unwinding) => {
                let has_exited = self.flag(unwinding);
                let is_running = self.ir.op(Op::Not, &[has_exited]);
                self.when(is_running, |lowering| lowering.run(input));
                self.set_flag(unwinding, 0);
            }
        }
        self.run(end);
    }

    fn run(&mut self, section: Option<FunctionId>) {
        if let Some(function) = section {
            self.ir.op_with(Op::Call, function.0, &[]);
        }
    }

    /// Gives true when the batch is used up, and nothing after an `exit`. The plan for many cores knows this shape.
    fn record_loop(&mut self) {
        let [head, used_up] = self.blocks();
        self.exits.on_next = head;
        self.open_loop(head);
        let advanced = self.ir.op(Op::Advance, &[]);
        self.guard(advanced, used_up);
        if let Some(unwinding) = self.tables.unwinding_if_used() {
            // It is clear already. Saying so shows the optimiser that no record passes it on to the next.
            self.set_flag(unwinding, 0);
        }
        self.rules(Section::Record);
        self.jump_then(head, used_up);
        let wants_more = self.ir.number(1.0);
        self.ir.return_value(wants_more);
        let unreached = self.ir.new_block();
        self.ir.switch_to(unreached);
    }

    fn input_loop(&mut self, rules: FunctionId) {
        let [refill, batch, next_file, done] = self.blocks();
        self.fall_into(refill);
        let refilled = self.at(Span::default()).op(Op::Refill, &[]);
        self.ir.branch(refilled, batch, next_file);
        self.ir.switch_to(batch);
        let wants_more = self.ir.op_with(Op::Call, rules.0, &[]);
        self.ir.branch(wants_more, refill, done);
        self.ir.switch_to(next_file);
        // After an `exit` in a file rule this gives nothing, which ends the loop too.
        let opened = self.ir.op_with(Op::Call, self.tables.next_file(), &[]);
        self.ir.branch(opened, refill, done);
        self.ir.switch_to(done);
    }

    /// Gives true if there is another file, whether or not it has records.
    fn next_file(&mut self) {
        let [skipped, none_left] = self.blocks();
        let has_end_rule = self.tree.rules_of(Section::EndFile).next().is_some();
        let closed = self.ir.op_with(Op::CloseFile, has_end_rule.into(), &[]);
        if has_end_rule {
            self.when(closed, |lowering| lowering.file_rules(Section::EndFile));
        }
        let opened = self.at(Span::default()).op(Op::OpenFile, &[]);
        self.guard(opened, none_left);
        self.exits.on_next = skipped;
        if self.tree.rules_of(Section::BeginFile).next().is_some() {
            let (record, empty) = (self.ir.number(0.0), self.ir.string(b""));
            self.ir.op(Op::SetField, &[record, empty]);
        }
        self.file_rules(Section::BeginFile);
        self.start_file(false);
        self.ir.switch_to(skipped);
        self.note_file_rule(false);
        self.start_file(true);
        self.ir.switch_to(none_left);
    }

    fn start_file(&mut self, is_skipped: bool) {
        let is_skipped = self.at(Span::default()).number(is_skipped.into());
        self.ir.op(Op::StartFile, &[is_skipped]);
        let opened = self.ir.number(1.0);
        self.ir.return_value(opened);
    }

    fn file_rules(&mut self, section: Section) {
        (self.section, self.exits.on_unwind) = (Some(section), None);
        self.note_file_rule(true);
        self.rules(section);
        self.note_file_rule(false);
    }

    /// Keeps track of being in a file rule, if one calls a function that must then refuse a plain `getline`.
    pub(super) fn note_file_rule(&mut self, is_inside: bool) {
        if self.analysis.flow.of_file_rules().contains(Escapes::GETLINE) {
            let flag = self.tables.in_file_rule();
            self.set_flag(flag, is_inside);
        }
    }

    fn rules(&mut self, section: Section) {
        for rule in self.tree.rules_of(section) {
            let [action, done] = match rule.pattern {
                Pattern::Always => {
                    self.body(rule.action);
                    continue;
                }
                Pattern::When(condition) => {
                    let [action, done] = self.blocks();
                    self.branch(condition, action, done);
                    [action, done]
                }
                Pattern::Range(first, last) => self.range(first, last),
            };
            self.ir.switch_to(action);
            self.body(rule.action);
            self.fall_into(done);
        }
    }

    /// Tests a range pattern, and gives the blocks for a record inside it and for one outside.
    fn range(&mut self, first: Node<'a>, last: Node<'a>) -> [Block; 2] {
        let [waiting, starting, inside, ending, action, done] = self.blocks();
        let flag = self.tables.new_flag(format!("%range{}", self.tables.flags.len()));
        let is_inside = self.flag(flag);
        self.ir.branch(is_inside, inside, waiting);
        self.ir.switch_to(waiting);
        self.branch(first, starting, done);
        self.ir.switch_to(starting);
        self.set_flag(flag, true);
        self.fall_into(inside);
        self.branch(last, ending, action);
        self.ir.switch_to(ending);
        self.set_flag(flag, false);
        self.ir.jump(action);
        [action, done]
    }

    /// Moves on to the next file from a plain `getline`. True if there is one.
    pub(super) fn call_next_file(&mut self) -> Value {
        let opened = self.ir.op_with(Op::Call, self.tables.next_file(), &[]);
        self.after_call(self.analysis.flow.of_file_rules() & Escapes::EXIT);
        opened
    }
}
