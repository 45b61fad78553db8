//! `exit`, `next` and `nextfile`. In a function each sets the global `%unwind` and returns, and so does every
//! caller that sees it set, until a rule deals with it.

use awk_ir::{Op, Relation};

use super::Lowering;
use crate::analysis::Escapes;
use crate::syntax::Section;

impl Lowering<'_, '_> {
    /// Carries out one of the three, and ends the current block.
    pub(super) fn escape(&mut self, escape: Escapes) {
        match (self.section, escape) {
            (Some(Section::Record | Section::End), Escapes::EXIT) => self.leave(),
            (Some(Section::Begin), Escapes::EXIT) if !self.analysis.reads_records => self.leave(),
            (None, _) | (_, Escapes::EXIT) => {
                let unwinding = self.tables.unwinding();
                self.set_flag(unwinding, escape.bits());
                self.return_unwinding();
            }
            (Some(Section::Record), Escapes::NEXT) | (Some(Section::BeginFile), Escapes::NEXT_FILE) => {
                self.ir.jump(self.exits.on_next);
            }
            (Some(Section::Record), _) => {
                self.ir.op(Op::SkipFile, &[]);
                self.ir.jump(self.exits.on_next);
            }
            (Some(section), _) => {
                let keyword = if escape == Escapes::NEXT { "next" } else { "nextfile" };
                let message = format!("a function that `{}` calls cannot use `{keyword}`", section.name());
                self.fail(self.ir.span, &message);
            }
        }
    }

    fn return_unwinding(&mut self) {
        if matches!(self.section, Some(Section::BeginFile | Section::EndFile)) {
            self.note_file_rule(false);
        }
        self.leave();
    }

    /// Follows a call whose callee has these escapes.
    pub(super) fn after_call(&mut self, escapes: Escapes) {
        if !escapes.unwinds() {
            return;
        }
        let unwinding = self.tables.unwinding();
        let (is_unwinding, returned) = (self.flag(unwinding), self.ir.new_block());
        let handler = self.exits.on_unwind.unwrap_or_else(|| self.ir.new_block());
        self.ir.branch(is_unwinding, handler, returned);
        if self.exits.on_unwind.replace(handler).is_none() {
            self.ir.switch_to(handler);
            self.handle_unwinding(unwinding);
        }
        self.ir.switch_to(returned);
    }

    fn handle_unwinding(&mut self, unwinding: u32) {
        let caught = if self.section.is_some() { self.analysis.flow.anywhere } else { Escapes::empty() };
        for escape in caught & (Escapes::NEXT | Escapes::NEXT_FILE) {
            let (reason, wanted) = (self.flag(unwinding), self.ir.number(escape.bits().into()));
            let (is_this, other) = (self.compare(Relation::Equal, reason, wanted), self.ir.new_block());
            self.guard(is_this, other);
            self.set_flag(unwinding, 0);
            self.escape(escape);
            self.ir.switch_to(other);
        }
        self.return_unwinding();
    }
}
