//! What a name stands for: a parameter, a global in some namespace, a function or a built-in.

use awk_ir::{Span, Storage};

use super::{Parse, Parser};
use crate::builtin::{Builtin, Provider};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, is_identifier};
use crate::options::Dialect;
use crate::syntax::{Definition, FunctionId, Home, Parameters, Symbol, VariableId};

/// The built-in variables that `--traditional` lets a parameter hide.
const GNU_VARIABLES: [&str; 11] = [
    "ARGIND",
    "BINMODE",
    "ERRNO",
    "FIELDWIDTHS",
    "FPAT",
    "IGNORECASE",
    "LINT",
    "PREC",
    "ROUNDMODE",
    "RT",
    "TEXTDOMAIN",
];

#[derive(Clone, Copy)]
pub(super) enum Meaning<'a> {
    Known(Symbol),
    Builtin(Builtin),
    /// A name that has not appeared before, qualified.
    New(&'a str),
}

impl<'a> Parser<'a, '_> {
    pub(super) fn meaning(&mut self, span: Span) -> Parse<Meaning<'a>> {
        let word = self.word(span);
        if let Some(&parameter) = self.scope.parameters.get(word) {
            return Ok(Meaning::Known(Symbol::Variable(parameter)));
        }
        let name = self.qualified(word, span)?;
        Ok(match self.tree.symbols.find(name) {
            Some(symbol) => Meaning::Known(symbol),
            None => self.builtin(name).map_or(Meaning::New(name), Meaning::Builtin),
        })
    }

    fn builtin(&self, name: &str) -> Option<Builtin> {
        Builtin::named(name).filter(|builtin| match builtin.provider() {
            Provider::Posix => true,
            Provider::Gnu => self.is_gnu(),
            Provider::Extension(_) => false,
        })
    }

    /// Whether no namespace can have this word for itself. The names of GNU's functions are not reserved.
    pub(super) fn is_reserved(&self, word: &str) -> bool {
        Kind::keyword(word.as_bytes(), self.options.dialect).is_some()
            || Builtin::named(word).is_some_and(|builtin| builtin.provider() == Provider::Posix)
    }

    /// The name with its namespace, unless that is `awk`.
    fn qualified(&mut self, word: &'a str, span: Span) -> Parse<&'a str> {
        let Some(colon) = word.bytes().position(|byte| byte == b':') else {
            let is_shared = || word.bytes().all(|byte| byte.is_ascii_uppercase()) || self.is_reserved(word);
            return Ok(match self.cursor.namespace {
                Some(namespace) if !is_shared() => self.arena.alloc_str(&[namespace, word].join("::")),
                _ => word,
            });
        };
        let (namespace, name) = (&word[..colon], &word[colon + 2..]);
        self.note_extension(span, "a name with `::`");
        if namespace == "awk" && Kind::keyword(name.as_bytes(), self.options.dialect).is_none() {
            return Ok(name);
        }
        match [namespace, name].into_iter().find(|part| self.is_reserved(part)) {
            Some(part) => {
                Err(Diagnostic::error(span, format!("`{part}` is reserved, so `{word}` is not a name"))
                    .into())
            }
            None => Ok(word),
        }
    }

    pub(super) fn variable(&mut self, meaning: Meaning<'a>, span: Span) -> Parse<VariableId> {
        let symbols = &mut self.tree.symbols;
        let error = match meaning {
            Meaning::New(name) => return Ok(symbols.add_global(name, span)),
            Meaning::Known(Symbol::Variable(variable)) => {
                if symbols[variable].span == Span::default() {
                    symbols[variable].span = span;
                }
                return Ok(variable);
            }
            Meaning::Known(Symbol::Function(function)) => {
                let function = symbols[function];
                let error =
                    Diagnostic::error(span, format!("function `{}` is used as a variable", function.name))
                        .with_related(function.span, "it is a function here");
                match self.cursor.lexer.text_after(span).trim_ascii_start().starts_with(b"(") {
                    true => error.with_label("to call it, leave no space before the `(`"),
                    false => error,
                }
            }
            Meaning::Builtin(builtin) => Diagnostic::error(
                span,
                format!("`{}` is a built-in function, not a variable", builtin.name()),
            ),
        };
        Err(error.into())
    }

    pub(super) fn called_function(&mut self, meaning: Meaning<'a>, span: Span) -> Parse<FunctionId> {
        let error = match meaning {
            Meaning::Known(Symbol::Function(function)) => return Ok(function),
            Meaning::New(name) => return Ok(self.tree.symbols.add_function(name, span, Definition::Missing)),
            Meaning::Known(Symbol::Variable(variable)) => {
                let variable = self.tree.symbols[variable];
                let name = variable.name;
                Diagnostic::error(span, format!("`{name}` is a variable, not a function"))
                    .with_related(variable.span, "it is a variable here")
                    .with_help(format!(
                        "`{name} (...)` concatenates, and `@{name}(...)` calls the function that `{name}` names"
                    ))
            }
            Meaning::Builtin(builtin) => {
                Diagnostic::error(span, format!("`{}` is a built-in function", builtin.name()))
                    .with_label("choose another name")
            }
        };
        Err(error.into())
    }

    pub(super) fn declare_function(&mut self, span: Span) -> Parse<FunctionId> {
        self.scope.parameters.clear();
        let meaning = self.meaning(span)?;
        let symbols = &self.tree.symbols;
        let (name, earlier) = match meaning {
            Meaning::Known(Symbol::Variable(variable)) => (symbols[variable].name, symbols[variable].span),
            Meaning::Known(Symbol::Function(function)) if !symbols[function].is_missing() => {
                (symbols[function].name, symbols[function].span)
            }
            _ => {
                let function = self.called_function(meaning, span)?;
                self.tree.symbols[function].span = span;
                return Ok(function);
            }
        };
        let error = Diagnostic::error(span, format!("cannot define a function `{name}`: the name is taken"));
        Err(error.with_related(earlier, "it is first used here").into())
    }

    pub(super) fn declare_parameters(
        &mut self,
        names: Vec<(&'a str, Span)>,
        function: &str,
    ) -> Parse<Parameters> {
        let parameters = self.tree.symbols.add_parameters(names.iter().copied());
        for ((name, span), parameter) in names.into_iter().zip(parameters.iter()) {
            let fault = if self.scope.parameters.insert(name, parameter).is_some() {
                "an earlier parameter has this name"
            } else if name == function {
                "this is the function's own name"
            } else if !is_identifier(name.as_bytes()) {
                "a parameter belongs to no namespace"
            } else if self.is_reserved(name) {
                "this is a built-in function"
            } else if self.is_special(name) {
                "this is a built-in variable"
            } else {
                continue;
            };
            let error = Diagnostic::error(span, format!("`{name}` cannot be a parameter of `{function}`"));
            self.diagnostics.push(error.with_label(fault));
        }
        Ok(parameters)
    }

    fn is_special(&self, name: &str) -> bool {
        let Some(Symbol::Variable(variable)) = self.tree.symbols.find(name) else { return false };
        match self.tree.symbols[variable].fixed {
            Some(Storage::Array) if matches!(name, "FIELDS" | "FUNCTAB" | "SYMTAB") => false,
            Some(_) => self.is_gnu() || !GNU_VARIABLES.contains(&name),
            None => false,
        }
    }

    /// What can be settled only when every name is known.
    pub(super) fn finish_names(&mut self) {
        let symbols = &mut self.tree.symbols;
        // A variable that only the command line names can still be reached through `SYMTAB`.
        for name in self.options.assigned_variables() {
            if symbols.find(name).is_none() {
                symbols.add_global(self.arena.alloc_str(name), Span::default());
            }
        }
        if self.options.dialect != Dialect::Posix {
            return;
        }
        for (_, parameter) in
            symbols.variables().filter(|(_, variable)| matches!(variable.home, Home::Parameter(_)))
        {
            if let Some(Symbol::Function(function)) = symbols.find(parameter.name) {
                let message = format!(
                    "`--posix` does not let a parameter share the name of function `{}`",
                    parameter.name
                );
                let error = Diagnostic::error(parameter.span, message);
                self.diagnostics.push(error.with_related(symbols[function].span, "the function is here"));
            }
        }
    }
}
