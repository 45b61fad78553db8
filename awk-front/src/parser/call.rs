//! Calls: of built-ins, of the program's functions, and through a variable.

use std::iter::once;

use awk_ir::Span;

use super::names::Meaning;
use super::{Parse, Parser};
use crate::builtin::{Builtin, Provider};
use crate::diagnostic::Diagnostic;
use crate::lexer::Kind;
use crate::syntax::{Definition, ExprKind, Node, Nodes, Symbol};

impl<'a> Parser<'a, '_> {
    fn arguments(&mut self) -> Parse<Nodes<'a>> {
        if self.cursor.lexer.clone().next_token().kind != Kind::CloseParen {
            return self.bracketed(Kind::CloseParen);
        }
        self.advance();
        self.advance();
        Ok(&[])
    }

    pub(super) fn call(&mut self, meaning: Meaning<'a>, name: Span) -> Parse<Node<'a>> {
        let function = self.called_function(meaning, name)?;
        let arguments = self.arguments()?;
        for regex in arguments.iter().filter(|argument| matches!(argument.kind, ExprKind::Regex(_))) {
            let warning = Diagnostic::warning(regex.span, "a regex is passed to a function as 0 or 1")
                .with_label("this tests `$0`")
                .with_help("to pass the regex itself, write `@` before it, or use a string");
            self.diagnostics.push(warning);
        }
        Ok(self.node(ExprKind::Call(function, arguments), name))
    }

    pub(super) fn indirect_call(&mut self, at: Span) -> Parse<ExprKind<'a>> {
        let name = self.advance();
        self.require_gnu(at.to(name), "an indirect call", Diagnostic::error)?;
        let meaning = self.meaning(name)?;
        let variable = self.variable(meaning, name)?;
        let callee = self.node(ExprKind::Variable(variable), name);
        let arguments: Vec<_> = once(callee).chain(self.arguments()?.iter().copied()).collect();

        let count = arguments.len() - 1;
        let (name, span) = (format!("%call{count}"), self.since(at));
        let symbols = &mut self.tree.symbols;
        let dispatch = match symbols.find(&name) {
            Some(Symbol::Function(shared)) => {
                // An error in it can no longer be laid on one call.
                symbols[shared].span = Span::default();
                shared
            }
            _ => symbols.add_function(self.arena.alloc_str(&name), span, Definition::Dispatch(count)),
        };
        Ok(ExprKind::Call(dispatch, self.arena.alloc_slice_copy(&arguments)))
    }

    pub(super) fn builtin_call(&mut self, builtin: Builtin, name: Span) -> Parse<Node<'a>> {
        let arguments = match self.kind() {
            Kind::OpenParen => self.arguments()?,
            _ if builtin == Builtin::Length => &[],
            _ => {
                let error = Diagnostic::error(name, format!("`{}` is a built-in function", builtin.name()));
                let label = match builtin {
                    Builtin::And => "it combines bits; the logical and is `&&`",
                    Builtin::Or => "it combines bits; the logical or is `||`",
                    _ => "call it with `(...)`, or choose another name for a variable",
                };
                return Err(error.with_label(label).into());
            }
        };
        if builtin.provider() == Provider::Gnu {
            self.note_extension(name, format_args!("`{}`", builtin.name()));
        }
        if !builtin.arity().contains(&arguments.len()) && !builtin.counts_arguments_late() {
            return Err(
                Diagnostic::error(self.since(name), builtin.wrong_count_message(arguments.len())).into()
            );
        }
        self.check_arguments(builtin, arguments)?;
        Ok(self.node(ExprKind::Builtin(builtin, arguments), name))
    }

    fn check_arguments(&mut self, builtin: Builtin, arguments: Nodes<'a>) -> Parse<()> {
        match (builtin, arguments) {
            (Builtin::Sub | Builtin::Gsub, [_, _, target]) => match target.kind {
                ExprKind::Number(_) | ExprKind::String(_) | ExprKind::TypedRegex(_) => Ok(()),
                _ if target.is_assignable() => Ok(()),
                _ => {
                    let message = format!("`{}` cannot change its third argument", builtin.name());
                    let error = Diagnostic::error(target.span, message)
                        .with_label("this is not a variable, an element or a field")
                        .with_help("`gensub` gives the changed text as its result");
                    Err(error.into())
                }
            },
            (Builtin::Index, [_, wanted])
                if matches!(wanted.kind, ExprKind::Regex(_) | ExprKind::TypedRegex(_)) =>
            {
                let error = Diagnostic::fatal(wanted.span, "`index` looks for a string, not a regex");
                Err(error.with_help("`match` gives the place of a regex").into())
            }
            (Builtin::Match, [_, _, last]) => {
                self.require_gnu(last.span, "an array in `match`", Diagnostic::error)
            }
            (Builtin::Close, [_, last]) => self.require_gnu(last.span, "closing one end", Diagnostic::error),
            (Builtin::Split, [_, _, _, last]) => {
                self.require_gnu(last.span, "a second array in `split`", Diagnostic::fatal)
            }
            _ => Ok(()),
        }
    }
}
