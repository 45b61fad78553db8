//! One walk over the tree, which notes the facts that the other analyses solve.

use awk_ir::Span;

use super::dispatch::Orders;
use super::escapes::{CallGraph, Caller, Escapes};
use super::shapes::{Usage, Uses};
use crate::builtin::{Builtin, Role};
use crate::descend::Descend;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::syntax::{
    Body, Definition, ExprKind, FunctionId, Node, Nodes, Part, Pattern, Section, Statement, StatementKind,
    Tree, VariableId,
};

#[derive(Default)]
pub(super) struct Survey<'a> {
    pub uses: Usage,
    pub calls: CallGraph,
    pub orders: Orders<'a>,
    pub sets_walk_order: bool,
    pub has_typed_regex: bool,
    pub fields_by_variable: Vec<(VariableId, Span)>,
    pub leading_variables: Vec<(VariableId, Span)>,
    /// The code that has a `for (k in a)`.
    walkers: Vec<Caller>,
    /// The code that gives `asort` or `asorti` an order.
    sorters: Vec<Caller>,
}

impl<'a> Survey<'a> {
    pub fn read_program(&mut self, tree: &Tree<'a>, diagnostics: &mut Diagnostics) {
        let mut walk =
            Walk { survey: self, tree, diagnostics, caller: Caller::RULES, is_opening: true, depth: 0 };
        for rule in &tree.rules {
            let is_for_files = matches!(rule.section, Section::BeginFile | Section::EndFile);
            walk.caller = if is_for_files { Caller::FILE_RULES } else { Caller::RULES };
            walk.is_opening &= rule.section != Section::End;
            match rule.pattern {
                Pattern::Always => {}
                Pattern::When(condition) => walk.value(condition),
                Pattern::Range(first, last) => walk.values(&[first, last]),
            }
            walk.body(rule.action);
        }
        tree.symbols.functions().for_each(|(function, _)| walk.function(function));
    }

    /// Takes in the function that sorting calls.
    pub fn read_comparator(
        &mut self,
        tree: &Tree<'a>,
        comparator: FunctionId,
        diagnostics: &mut Diagnostics,
    ) {
        let walkers = self.walkers.iter().filter(|_| self.sets_walk_order);
        for &caller in self.sorters.iter().chain(walkers) {
            self.calls.add_call(caller, comparator.into());
        }
        if let Definition::Awk(parameters, _) = tree.symbols[comparator].definition {
            // After the name come two pairs of a subscript and an element.
            for element in parameters.iter().skip(2).step_by(2).take(2) {
                self.uses.pass_anything(element);
            }
        }
        Walk { survey: self, tree, diagnostics, caller: Caller::RULES, is_opening: false, depth: 0 }
            .function(comparator);
    }
}

struct Walk<'a, 'w> {
    survey: &'w mut Survey<'a>,
    tree: &'w Tree<'a>,
    diagnostics: &'w mut Diagnostics,
    caller: Caller,
    /// Whether the walk has yet to meet a call, a function or an `END` rule.
    is_opening: bool,
    depth: u32,
}

impl Descend for Walk<'_, '_> {
    fn depth(&mut self) -> &mut u32 {
        &mut self.depth
    }
}

impl<'a> Walk<'a, '_> {
    fn function(&mut self, function: FunctionId) {
        if let Definition::Awk(_, body) = self.tree.symbols[function].definition {
            (self.caller, self.is_opening) = (function.into(), false);
            self.body(body);
        }
    }

    fn body(&mut self, body: Body<'a>) {
        self.descend(|walk| body.iter().for_each(|statement| walk.statement(statement)));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        let in_function = !matches!(self.caller, Caller::RULES | Caller::FILE_RULES);
        match statement.kind {
            StatementKind::Delete(target) => {
                let (array, subscripts) = match target.kind {
                    ExprKind::Element { array, subscripts } => (array, subscripts),
                    _ => (target, &[][..]),
                };
                self.values(subscripts);
                return self.array(array, Uses::empty());
            }
            StatementKind::ForIn { key, array, body } => {
                self.survey.walkers.push(self.caller);
                self.assigned(key, None);
                self.array(array, Uses::empty());
                return self.body(body);
            }
            StatementKind::Expr(expr) => {
                let first = expr.first_piece();
                if let ExprKind::Variable(variable) = first.kind {
                    self.survey.leading_variables.push((variable, first.span));
                }
            }
            StatementKind::Exit(_) => self.survey.calls.note(self.caller, Escapes::EXIT),
            StatementKind::Next if in_function => self.survey.calls.note(self.caller, Escapes::NEXT),
            StatementKind::NextFile if in_function => self.survey.calls.note(self.caller, Escapes::NEXT_FILE),
            _ => {}
        }
        statement.for_each_part(|part| match part {
            Part::Expr(expr) => self.value(expr),
            Part::Body(body) => self.body(body),
        });
    }

    fn values(&mut self, exprs: &[Node<'a>]) {
        exprs.iter().for_each(|expr| self.value(expr));
    }

    fn value(&mut self, expr: Node<'a>) {
        self.descend(|walk| match expr.kind {
            ExprKind::Number(_) | ExprKind::String(_) => {}
            ExprKind::Variable(_) | ExprKind::Element { .. } => walk.used(expr, Uses::SCALAR),
            ExprKind::TypedRegex(_) => walk.survey.has_typed_regex = true,
            ExprKind::Field(index) => {
                if let ExprKind::Variable(variable) = index.kind {
                    walk.survey.fields_by_variable.push((variable, expr.span));
                }
                walk.value(index);
            }
            ExprKind::In { subscripts, array } => {
                walk.values(subscripts);
                walk.array(array, Uses::empty());
            }
            ExprKind::Assign { operator, target, value } => {
                walk.value(value);
                walk.assigned(target, value.as_string().filter(|_| operator.is_none()));
            }
            ExprKind::Step { target, .. } => walk.assigned(target, None),
            ExprKind::Getline { target, source } => {
                target.into_iter().for_each(|target| walk.assigned(target, None));
                match source {
                    Some((_, name)) => walk.value(name),
                    None => {
                        walk.survey.calls.note(walk.caller, Escapes::GETLINE);
                        walk.survey.calls.add_call(walk.caller, Caller::FILE_RULES);
                    }
                }
            }
            ExprKind::Call(function, arguments) => walk.call(function, arguments),
            ExprKind::Builtin(builtin, arguments) => walk.builtin(builtin, arguments),
            _ => expr.for_each_child(|child| walk.value(child)),
        });
    }

    /// Notes the uses of a variable or an element. Any other expression is a plain value.
    fn used(&mut self, expr: Node<'a>, uses: Uses) {
        match self.tree.kind_of(expr) {
            ExprKind::Variable(VariableId::SYMTAB) => {
                self.survey.uses.note(VariableId::SYMTAB, uses | Uses::ARRAY);
                self.set_walk_order(None);
            }
            ExprKind::Variable(variable) => self.survey.uses.note(variable, uses),
            ExprKind::Element { array, subscripts } => {
                if uses.contains(Uses::ARRAY) {
                    self.survey.uses.note(None, uses);
                }
                self.values(subscripts);
                self.descend(|walk| walk.used(array, uses.for_array()));
            }
            _ => self.value(expr),
        }
    }

    /// `length` makes a scalar of an untyped name. Only one that it plainly meets first is given the means to
    /// become that, since the test at each later use would slow the many arrays that are measured once full.
    fn measured(&mut self, expr: Node<'a>) {
        let is_first = |variable| self.is_opening && self.survey.uses.is_unused(variable);
        let decides = self.tree.variable_of(expr).is_some_and(is_first);
        self.used(expr, if decides { Uses::MEASURED | Uses::SCALAR } else { Uses::MEASURED });
    }

    fn array(&mut self, expr: Node<'a>, uses: Uses) {
        self.used(expr, uses | Uses::ARRAY);
    }

    /// `literal` is the value, when that is known to be this string.
    fn assigned(&mut self, target: Node<'a>, literal: Option<&'a [u8]>) {
        let ExprKind::Element { array, subscripts } = self.tree.kind_of(target) else {
            return self.used(target, Uses::SCALAR | Uses::ASSIGNED);
        };
        let owner = self.tree.variable_of(array);
        if let (Some(VariableId::PROCINFO), [name]) = (owner, subscripts)
            && name.as_string().is_none_or(|name| name == b"sorted_in")
        {
            self.set_walk_order(literal);
        }
        let is_file_name =
            owner == Some(VariableId::ARGV) && literal.is_some_and(|text| !text.contains(&b'='));
        self.values(subscripts);
        self.array(array, if is_file_name { Uses::empty() } else { Uses::CHANGED });
    }

    fn set_walk_order(&mut self, literal: Option<&'a [u8]>) {
        self.survey.sets_walk_order = true;
        self.survey.orders.add(literal);
    }

    fn call(&mut self, function: FunctionId, arguments: Nodes<'a>) {
        let callee = self.tree.symbols[function];
        let parameters = match callee.definition {
            Definition::Awk(parameters, _) => Some(parameters),
            Definition::Extension(_) => return self.values(arguments),
            Definition::Missing | Definition::Dispatch(_) => None,
        };
        self.is_opening = false;
        self.survey.calls.add_call(self.caller, function.into());
        if let Some(extra) = parameters.and_then(|parameters| arguments.get(parameters.iter().len())) {
            let message =
                format!("function `{}` is called with more arguments than it declares", callee.name);
            self.diagnostics.push(Diagnostic::warning(extra.span, message).with_label("this one is dropped"));
        }
        let mut parameters = parameters.into_iter().flat_map(|parameters| parameters.iter());
        for &argument in arguments {
            self.used(argument, Uses::empty());
            let Some(parameter) = parameters.next() else { continue };
            match self.tree.kind_of(argument) {
                ExprKind::Variable(variable) => {
                    if variable == VariableId::PROCINFO {
                        self.set_walk_order(None);
                    }
                    self.survey.uses.pass_variable(parameter, variable);
                }
                ExprKind::Element { array, .. } => match self.tree.variable_of(array) {
                    Some(VariableId::SYMTAB) => self.survey.uses.pass_anything(parameter),
                    owner => self.survey.uses.pass_element(parameter, owner),
                },
                _ => {}
            }
        }
    }

    fn builtin(&mut self, builtin: Builtin, arguments: Nodes<'a>) {
        for (position, &argument) in arguments.iter().enumerate() {
            match builtin.role(position, arguments.len()) {
                Role::Value => self.value(argument),
                Role::Edited => self.assigned(argument, None),
                Role::Measured => self.measured(argument),
                Role::Tested => self.used(argument, Uses::TESTED),
                Role::Typed => self.used(argument, Uses::TYPED),
                Role::Pieces => self.array(argument, Uses::CHANGED | Uses::PIECES),
                Role::Groups => self.array(argument, Uses::CHANGED | Uses::PIECES | Uses::PLACES),
                Role::Array => self.array(argument, Uses::empty()),
                Role::Sorted => self.array(argument, Uses::CHANGED | Uses::ANYTHING),
                Role::Order => {
                    self.survey.sorters.push(self.caller);
                    self.survey.orders.add(argument.as_string());
                    self.value(argument);
                }
            }
        }
    }
}
