//! Arrays, their subscripts and their elements.

use awk_ir::{Op, Span, Storage, Value};

use super::Lowering;
use super::place::PlaceKind;
use crate::analysis::{MIXED_CLASS, Uses};
use crate::descend::Descend;
use crate::syntax::{ExprKind, Node, Nodes, VariableId};

/// An element that has not been looked up yet, unless it has a position.
#[derive(Clone, Copy)]
pub(super) struct Element {
    pub array: Value,
    pub class: u32,
    key: Value,
    position: Option<Value>,
}

/// What a variable or an element holds.
pub(super) struct Whole {
    pub value: Value,
    pub may_be_array: bool,
}

impl<'a> Lowering<'a, '_> {
    /// A variable or an element as an array, with its class.
    pub(super) fn array(&mut self, expr: Node<'a>) -> (Value, u32) {
        let place = self.descend(|lowering| lowering.place(expr));
        self.ir.span = expr.span;
        let (held, class) = match place.kind {
            PlaceKind::Variable(variable) => {
                let found = (self.contents(variable), self.analysis.shapes.class(variable));
                if self.analysis.shapes.storage(variable) == Storage::Array {
                    return found;
                }
                found
            }
            PlaceKind::Element(element) => {
                return (self.mention(element, Op::LoadSubarray, expr.span), MIXED_CLASS);
            }
            PlaceKind::Symbol(name) => (self.ir.op(Op::LoadSymbol, &[name]), MIXED_CLASS),
            PlaceKind::Field(_) | PlaceKind::Member(..) | PlaceKind::Temporary(_) => {
                self.fail(expr.span, "this argument must be an array");
                return (self.ir.op(Op::NewArray, &[]), MIXED_CLASS);
            }
        };
        let name = self.name_of(expr);
        (self.ir.op_with(Op::AsArray, name, &[held]), class)
    }

    /// An array that is going to lose elements.
    pub(super) fn array_to_empty(&mut self, expr: Node<'a>) -> (Value, u32) {
        if let ExprKind::Variable(table @ (VariableId::SYMTAB | VariableId::FUNCTAB)) = expr.kind {
            self.fail(expr.span, &format!("nothing can be removed from `{}`", self.tree.symbols[table].name));
        }
        self.array(expr)
    }

    /// A variable or an element as it is, array or not, on its way to these uses.
    pub(super) fn whole(&mut self, expr: Node<'a>, uses: Uses, load: Op) -> Whole {
        let mut place = self.place(expr);
        self.ir.span = expr.span;
        let (value, may_be_array) = match place.kind {
            PlaceKind::Variable(variable) => (self.contents(variable), self.may_hold_array(variable)),
            PlaceKind::Symbol(name) => (self.ir.op(Op::LoadSymbol, &[name]), true),
            PlaceKind::Element(element) if self.analysis.shapes.passes_whole(element.class, uses) => {
                (self.mention(element, load, expr.span), true)
            }
            // A missing field is unassigned, but compares as text, so it is unset only where nothing reads it.
            PlaceKind::Field(number) if uses.contains(Uses::TYPED) && !uses.contains(Uses::SCALAR) => {
                (self.ir.op(Op::FieldOrUnset, &[number]), false)
            }
            _ => (self.load(&mut place), false),
        };
        Whole { value, may_be_array }
    }

    pub(super) fn element(&mut self, array: Node<'a>, subscripts: Nodes<'a>, span: Span) -> PlaceKind {
        if array.is_variable(VariableId::SYMTAB) {
            return PlaceKind::Symbol(self.key(subscripts, span));
        }
        let (table, class) = self.array(array);
        let element = Element { array: table, class, key: self.key(subscripts, span), position: None };
        if array.is_variable(VariableId::FUNCTAB) {
            self.require_function(element);
        }
        PlaceKind::Element(element)
    }

    /// `FUNCTAB` gains no elements, so naming one that it lacks is an error.
    fn require_function(&mut self, Element { array, class, key, .. }: Element) {
        let is_present = self.ir.op_with(Op::Contains, class, &[array, key]);
        let is_absent = self.ir.op(Op::Not, &[is_present]);
        self.when(is_absent, |lowering| {
            let (before, after) =
                (lowering.ir.string(b"`FUNCTAB` has no function `"), lowering.ir.string(b"`"));
            let message = lowering.ir.op(Op::Concat, &[before, key, after]);
            lowering.ir.op(Op::Fail, &[message]);
        });
    }

    fn key(&mut self, subscripts: Nodes<'a>, span: Span) -> Value {
        match subscripts {
            [only] if matches!(only.kind, ExprKind::Number(_)) => self.value(only),
            [_] => self.apply(Op::Subscript, subscripts, span),
            _ => self.apply(Op::JoinSubscripts, subscripts, span),
        }
    }

    /// Finds the element, or creates it unset.
    pub(super) fn position(&mut self, element: &mut Element) -> Value {
        let Element { array, class, key, .. } = *element;
        *element.position.get_or_insert_with(|| self.ir.op_with(Op::Element, class, &[array, key]))
    }

    /// Finds the element, or creates it untyped, and applies `load` to it.
    pub(super) fn mention(
        &mut self,
        Element { array, class, key, .. }: Element,
        load: Op,
        span: Span,
    ) -> Value {
        let position = self.at(span).op_with(Op::Mention, class, &[array, key]);
        self.ir.op_with(load, class, &[array, position])
    }

    pub(super) fn contains(&mut self, subscripts: Nodes<'a>, array: Node<'a>, span: Span) -> Value {
        let key = self.key(subscripts, span);
        let (array, class) = self.array(array);
        self.at(span).op_with(Op::Contains, class, &[array, key])
    }

    /// Unlike any other mention, `delete a[i][j]` does not create `a[i]`.
    pub(super) fn delete(&mut self, target: Node<'a>) {
        let ExprKind::Element { array: mut root, subscripts } = target.kind else {
            let (array, class) = self.array_to_empty(target);
            self.ir.op_with(Op::Clear, class, &[array]);
            return;
        };
        let mut path = Vec::new();
        while let ExprKind::Element { array, subscripts } = root.kind
            && !array.is_variable(VariableId::SYMTAB)
        {
            path.push((subscripts, root.span));
            root = array;
        }
        let (mut array, mut class) = self.array_to_empty(root);
        let path: Vec<_> = path.into_iter().rev().map(|(step, span)| (self.key(step, span), span)).collect();
        let last = self.key(subscripts, target.span);

        let mut done = None;
        for (key, span) in path {
            let is_present = self.at(span).op_with(Op::Contains, class, &[array, key]);
            let done = *done.get_or_insert_with(|| self.ir.new_block());
            self.guard(is_present, done);
            array = self.mention(Element { array, class, key, position: None }, Op::LoadSubarray, span);
            class = MIXED_CLASS;
        }
        self.at(target.span).op_with(Op::Delete, class, &[array, last]);
        if let Some(done) = done {
            self.fall_into(done);
        }
    }
}
