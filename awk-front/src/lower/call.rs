//! Calls of the program's functions.

use std::iter::once;

use awk_ir::{Arguments, Constant, Op, Span, Value};

use super::Lowering;
use crate::builtin::Builtin;
use crate::suggest;
use crate::syntax::{Definition, FunctionId, Nodes};

/// Only so many calls of undefined functions get a hint, since each looks at every name.
const MOST_HINTS: usize = 20;

impl<'a> Lowering<'a, '_> {
    pub(super) fn call(&mut self, function: FunctionId, arguments: Nodes<'a>, span: Span) -> Value {
        let parameters = match self.tree.symbols[function].definition {
            Definition::Awk(parameters, _) => Some(parameters),
            Definition::Extension(builtin) => return self.extension_call(builtin, arguments, span),
            Definition::Missing | Definition::Dispatch(_) => None,
        };
        let mut remaining = parameters.into_iter().flat_map(|parameters| parameters.iter());
        let mut operands = Arguments::new();
        for argument in arguments {
            let uses = remaining.next().map(|parameter| self.analysis.shapes.uses(parameter));
            let load = if uses.is_some() { Op::LoadEither } else { Op::LoadElement };
            let passed = self.whole(argument, uses.unwrap_or_default(), load).value;
            operands.extend(uses.map(|_| passed));
        }
        self.ir.span = span;
        match parameters {
            Some(_) => self.call_with(function, operands),
            None => self.fail_undefined(function, span),
        }
    }

    /// Calls a function that has a body, making up the parameters that `operands` leaves out.
    pub(super) fn call_with(&mut self, function: FunctionId, mut operands: Arguments) -> Value {
        if let Definition::Awk(parameters, _) = self.tree.symbols[function].definition {
            for local in parameters.iter().skip(operands.len()) {
                operands.push(match self.analysis.shapes.uses(local).needs_untyped() {
                    true => self.ir.op(Op::NewArray, &[]),
                    false => self.ir.constant(Constant::Unset),
                });
            }
        }
        let result = self.ir.op_with(Op::Call, self.tables.function(function), &operands);
        self.after_call(self.analysis.flow.of_function(function));
        result
    }

    /// An extension ignores the arguments that it has no use for.
    fn extension_call(&mut self, builtin: Builtin, arguments: Nodes<'a>, span: Span) -> Value {
        let (taken, dropped) = arguments.split_at(arguments.len().min(*builtin.arity().end()));
        self.values(dropped);
        self.builtin(builtin, taken, span)
    }

    fn fail_undefined(&mut self, function: FunctionId, span: Span) -> Value {
        let name = self.tree.symbols[function].name;
        self.tables.undefined_calls += 1;
        let wants_hint = self.tables.undefined_calls <= MOST_HINTS;
        let hint = wants_hint.then(|| suggest::for_function(name, &self.tree.symbols)).flatten();
        // A name in a namespace may be written shorter than it is, so there the whole call is marked.
        self.ir.span.end = if name.contains(':') { span.end } else { span.start + name.len() as u32 };
        let texts = once(format!("function `{name}` is not defined")).chain(hint);
        let texts: Arguments = texts.map(|text| self.ir.string(text.as_bytes())).collect();
        self.ir.op(Op::Fail, &texts);
        texts[0]
    }
}
