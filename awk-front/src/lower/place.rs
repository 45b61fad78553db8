//! What can be read and assigned: variables, fields and elements.

use std::ops::RangeInclusive;

use awk_ir::{Op, Relation, Span, Storage, Value};

use super::Lowering;
use super::array::Element;
use crate::syntax::{ExprKind, Home, Node, VariableId};

/// Any other field number goes through the run-time check.
const LITERAL_FIELDS: RangeInclusive<f64> = 0.0..=i32::MAX as f64;

/// Somewhere to load from or store to, with its subscripts already evaluated.
#[derive(Clone, Copy)]
pub(super) struct Place<'a> {
    pub expr: Node<'a>,
    pub kind: PlaceKind,
}

#[derive(Clone, Copy)]
pub(super) enum PlaceKind {
    Variable(VariableId),
    Field(Value),
    /// Under `--jsonl`, a name, and its number among the columns if it is a literal.
    Member(Value, Option<u32>),
    Element(Element),
    /// An element of `SYMTAB`, by its name.
    Symbol(Value),
    /// A plain value, as in `sub(/a/, "b", "constant")`. What is stored there is lost.
    Temporary(Value),
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn place(&mut self, expr: Node<'a>) -> Place<'a> {
        let kind = match self.tree.kind_of(expr) {
            ExprKind::Variable(variable) => PlaceKind::Variable(variable),
            ExprKind::Field(index) => PlaceKind::Field(self.field_number(index, expr.span)),
            ExprKind::Column(name) if self.options.json => {
                let column = name.as_string().map(|name| self.tables.columns.number(name, || name.into()));
                PlaceKind::Member(self.value(name), column)
            }
            ExprKind::Column(name) => PlaceKind::Field(self.column_number(name, expr.span)),
            ExprKind::Element { array, subscripts } => self.element(array, subscripts, expr.span),
            _ => PlaceKind::Temporary(self.value(expr)),
        };
        Place { expr, kind }
    }

    /// A place that is going to be assigned.
    pub(super) fn target(&mut self, expr: Node<'a>) -> Place<'a> {
        if let ExprKind::Element { array, .. } = expr.kind
            && array.is_variable(VariableId::FUNCTAB)
        {
            self.fail(expr.span, "`FUNCTAB` cannot be changed");
        }
        self.place(expr)
    }

    pub(super) fn field_number(&mut self, index: Node<'a>, span: Span) -> Value {
        match index.ungrouped().kind {
            ExprKind::Number(number) if number.fract() == 0.0 && LITERAL_FIELDS.contains(&number) => {
                self.at(span).number(number)
            }
            ExprKind::Variable(VariableId::NF) => self.at(span).op(Op::FieldCount, &[]),
            _ => self.apply(Op::FieldIndex, &[index], span),
        }
    }

    pub(super) fn column_number(&mut self, name: Node<'a>, span: Span) -> Value {
        let Some(name) = name.as_string() else { return self.apply(Op::ColumnNamed, &[name], span) };
        let column = self.tables.columns.number(name, || name.into());
        self.at(span).op_with(Op::Column, column, &[])
    }

    /// The scalar in a place. As in gawk, reading an element does not settle whether it is to be a subarray.
    pub(super) fn read(&mut self, expr: Node<'a>) -> Value {
        let mut place = self.place(expr);
        match place.kind {
            PlaceKind::Element(element) if self.analysis.shapes.is_open(element.class) => {
                let found = self.mention(element, Op::LoadElement, expr.span);
                self.check_scalar(found, expr)
            }
            _ => self.load(&mut place),
        }
    }

    /// The scalar in a place. An element keeps its position, so that a `store` straight after needs no look-up.
    pub(super) fn load(&mut self, place: &mut Place<'a>) -> Value {
        let expr = place.expr;
        self.ir.span = expr.span;
        match place.kind {
            PlaceKind::Variable(variable) => {
                let mut value = self.contents(variable);
                if self.may_hold_array(variable) {
                    value = self.check_scalar(value, expr);
                }
                if self.warns_of_unset && self.tree.symbols[variable].fixed.is_none() {
                    self.warn_if_unset(variable, value);
                }
                value
            }
            PlaceKind::Field(number) => self.ir.op(Op::Field, &[number]),
            PlaceKind::Member(_, Some(column)) => self.ir.op_with(Op::Member, column, &[]),
            PlaceKind::Member(name, None) => self.ir.op(Op::MemberNamed, &[name]),
            PlaceKind::Element(ref mut element) => {
                let position = self.position(element);
                self.ir.op_with(Op::LoadScalar, element.class, &[element.array, position])
            }
            PlaceKind::Symbol(name) => {
                let found = self.ir.op(Op::LoadSymbol, &[name]);
                self.check_scalar(found, expr)
            }
            PlaceKind::Temporary(value) => value,
        }
    }

    pub(super) fn store(&mut self, place: Place<'a>, value: Value) {
        self.ir.span = place.expr.span;
        match place.kind {
            PlaceKind::Variable(variable) => {
                self.make_scalar(variable, place.expr);
                self.set_variable(variable, value);
            }
            PlaceKind::Field(number) => _ = self.ir.op(Op::SetField, &[number, value]),
            PlaceKind::Member(name, _) => _ = self.ir.op(Op::SetMember, &[name, value]),
            PlaceKind::Element(mut element) => {
                let position = self.position(&mut element);
                self.ir.op_with(Op::StoreElement, element.class, &[element.array, position, value]);
            }
            PlaceKind::Symbol(name) => _ = self.ir.op(Op::StoreSymbol, &[name, value]),
            PlaceKind::Temporary(_) => {}
        }
    }

    pub(super) fn may_hold_array(&self, variable: VariableId) -> bool {
        matches!(self.analysis.shapes.storage(variable), Storage::Array | Storage::Either)
    }

    /// Settles that an untyped variable is a scalar, and refuses an array.
    pub(super) fn make_scalar(&mut self, variable: VariableId, expr: Node<'a>) {
        if self.may_hold_array(variable) {
            let held = self.contents(variable);
            self.check_scalar(held, expr);
        }
    }

    /// Whatever a variable holds.
    pub(super) fn contents(&mut self, variable: VariableId) -> Value {
        let global = match self.tree.symbols[variable].home {
            Home::Parameter(local) => return self.ir.op_with(Op::LoadLocal, local, &[]),
            Home::Global(global) => global,
        };
        let (op, imm) = match (variable, self.analysis.shapes.storage(variable)) {
            (VariableId::NF, _) => (Op::FieldCount, 0),
            (VariableId::NR, _) => (Op::RecordNumber, 0),
            (VariableId::FNR, _) => (Op::FileRecordNumber, 0),
            (VariableId::SYMTAB, _) => (Op::Symbols, 0),
            (_, Storage::Special) => (Op::LoadSpecial, global),
            (_, Storage::Array) => (Op::GlobalArray, global),
            (_, Storage::Scalar | Storage::Either) => (Op::LoadGlobal, global),
        };
        self.tables.mention(global, self.ir.span);
        let contents = self.ir.op_with(op, imm, &[]);
        if self.options.json && self.tree.symbols[variable].name == "FIELDS" {
            self.ir.op(Op::ListKeys, &[contents]);
        }
        contents
    }

    pub(super) fn set_variable(&mut self, variable: VariableId, value: Value) {
        let (op, imm) = match (self.tree.symbols[variable].home, self.analysis.shapes.storage(variable)) {
            (Home::Parameter(local), _) => (Op::StoreLocal, local),
            _ if variable == VariableId::NF => (Op::SetFieldCount, 0),
            (Home::Global(global), Storage::Special) => (Op::StoreSpecial, global),
            (Home::Global(global), Storage::Scalar | Storage::Either) => (Op::StoreGlobal, global),
            // The check that comes before this has ended the run.
            (Home::Global(_), Storage::Array) => return,
        };
        self.ir.op_with(op, imm, &[value]);
    }

    fn check_scalar(&mut self, value: Value, expr: Node<'a>) -> Value {
        let name = self.name_of(expr);
        self.at(expr.span).op_with(Op::AsScalar, name, &[value])
    }

    /// The number of the name that an error gives to a variable or an element.
    pub(super) fn name_of(&mut self, expr: Node<'a>) -> u32 {
        let (variable, is_element) = match self.tree.kind_of(expr) {
            ExprKind::Element { array, .. } => (self.tree.variable_of(array), true),
            _ => (self.tree.variable_of(expr), false),
        };
        let name = variable.map_or("...", |variable| self.tree.symbols[variable].name);
        let key = (variable.map(VariableId::index), is_element);
        self.tables.names.number(key, || if is_element { format!("{name}[...]") } else { name.to_owned() })
    }

    fn warn_if_unset(&mut self, variable: VariableId, value: Value) {
        let (found, unset) = (self.ir.op(Op::TypeOf, &[value]), self.ir.string(b"unassigned"));
        let is_unset = self.compare(Relation::Equal, found, unset);
        self.when(is_unset, |lowering| {
            let message = format!("`{}` is read before it is set", lowering.tree.symbols[variable].name);
            let message = lowering.ir.string(message.as_bytes());
            lowering.ir.op(Op::Lint, &[message]);
        });
    }
}
