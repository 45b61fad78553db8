//! Expressions as values and as conditions.
//!
//! Operands are evaluated from left to right, except that the right side of an assignment comes first.

use awk_ir::{Arguments, Block, Constant, Op, Operand, Relation, Span, Value};

use super::Lowering;
use crate::descend::Descend;
use crate::syntax::{Arithmetic, ExprKind, Node};

impl<'a> Lowering<'a, '_> {
    /// A scalar.
    pub(super) fn value(&mut self, expr: Node<'a>) -> Value {
        self.descend(|lowering| lowering.evaluate(expr))
    }

    pub(super) fn values(&mut self, exprs: &[Node<'a>]) -> Arguments {
        exprs.iter().map(|expr| self.value(expr)).collect()
    }

    /// The operation applied to these expressions.
    pub(super) fn apply(&mut self, op: Op, operands: &[Node<'a>], span: Span) -> Value {
        let operands = self.values(operands);
        self.at(span).op(op, &operands)
    }

    fn evaluate(&mut self, expr: Node<'a>) -> Value {
        use ExprKind::*;
        let span = expr.span;
        match expr.kind {
            Number(number) => self.at(span).number(number),
            String(text) => self.at(span).string(text),
            Translated(text) => {
                let text = self.at(span).string(text);
                self.ir.op(Op::Translate, &[text])
            }
            Regex(_) => self.record_matches(expr, span),
            TypedRegex(text) => self.typed_regex(text, span),
            Variable(_) | Element { .. } | Field(_) | Column(_) => self.read(expr),
            Group(inner) => self.value(inner),
            Not(operand) => self.apply(Op::Not, &[operand], span),
            Negate(operand) => self.apply(Op::Negate, &[operand], span),
            Plus(operand) => {
                let operand = self.value(operand);
                self.at(span).convert(operand, Operand::Num)
            }
            Arithmetic(operator, left, right) => self.apply(operator.op(), &[left, right], span),
            Concat(pieces) => self.apply(Op::Concat, pieces, span),
            Compare(relation, left, right) => {
                let (left, right) = (self.value(left), self.value(right));
                self.ir.span = span;
                self.compare(relation, left, right)
            }
            Match { negated, subject, pattern } => {
                let found = self.match_test(subject, pattern, span);
                if negated { self.ir.op(Op::Not, &[found]) } else { found }
            }
            In { subscripts, array } => self.contains(subscripts, array, span),
            And(..) | Or(..) => self.choose(expr, |lowering, holds| lowering.at(span).number(holds.into())),
            Conditional { condition, then, otherwise } => {
                self.choose(condition, |lowering, holds| lowering.value(if holds { then } else { otherwise }))
            }
            Assign { operator, target, value } => {
                let value = self.value(value);
                match operator {
                    Some(operator) => self.update(target, operator, value, span).1,
                    None => {
                        let place = self.target(target);
                        self.store(place, value);
                        value
                    }
                }
            }
            Step { operator, target, postfix } => {
                let one = self.at(span).number(1.0);
                let (before, after) = self.update(target, operator, one, span);
                if postfix { before } else { after }
            }
            Call(function, arguments) => self.call(function, arguments, span),
            Builtin(builtin, arguments) => self.builtin(builtin, arguments, span),
            Getline { target, source } => self.getline(target, source, span),
        }
    }

    pub(super) fn compare(&mut self, relation: Relation, left: Value, right: Value) -> Value {
        self.ir.op_with(Op::Compare, relation as u32, &[left, right])
    }

    pub(super) fn typed_regex(&mut self, text: &'a [u8], span: Span) -> Value {
        // Among the literals, it is checked before the run starts.
        self.literal_regex(text, span);
        self.at(span).constant(Constant::Regex(text.into()))
    }

    /// Gives the target's number before and after.
    fn update(
        &mut self,
        target: Node<'a>,
        operator: Arithmetic,
        operand: Value,
        span: Span,
    ) -> (Value, Value) {
        let mut place = self.target(target);
        let before = self.load(&mut place);
        let before = self.at(span).convert(before, Operand::Num);
        let after = self.ir.op(operator.op(), &[before, operand]);
        self.store(place, after);
        (before, after)
    }

    /// One of two values, each of which `build` makes when told whether the condition holds.
    fn choose(&mut self, condition: Node<'a>, mut build: impl FnMut(&mut Self, bool) -> Value) -> Value {
        let [then, otherwise, join] = self.blocks();
        self.branch(condition, then, otherwise);
        for (block, holds) in [(then, true), (otherwise, false)] {
            self.ir.switch_to(block);
            let value = build(self, holds);
            self.carry(value, join);
        }
        self.joined(join)
    }

    /// Ends the current block by testing a condition.
    pub(super) fn branch(&mut self, condition: Node<'a>, then: Block, otherwise: Block) {
        self.descend(|lowering| match condition.kind {
            ExprKind::Group(inner) => lowering.branch(inner, then, otherwise),
            ExprKind::Not(inner) => lowering.branch(inner, otherwise, then),
            ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                let undecided = lowering.ir.new_block();
                match condition.kind {
                    ExprKind::And(..) => lowering.branch(left, undecided, otherwise),
                    _ => lowering.branch(left, then, undecided),
                }
                lowering.ir.switch_to(undecided);
                lowering.branch(right, then, otherwise);
            }
            ExprKind::Match { negated: true, subject, pattern } => {
                let found = lowering.match_test(subject, pattern, condition.span);
                lowering.ir.branch(found, otherwise, then);
            }
            _ => {
                let value = lowering.value(condition);
                lowering.ir.branch(value, then, otherwise);
            }
        });
    }
}
