//! `@include`, `@load` and `@namespace`.

use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;

use awk_ir::Span;

use super::{Parse, Parser};
use crate::builtin::{Builtin, Provider};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, is_identifier};
use crate::sources::Origin;
use crate::syntax::{Definition, Symbol};

impl Parser<'_, '_> {
    /// Whether the current `@` starts a directive, and not an expression.
    pub(super) fn at_directive(&self) -> bool {
        let next = self.cursor.lexer.clone().next_token();
        next.kind == Kind::Name && matches!(self.word(next.span), "include" | "load" | "namespace")
    }

    pub(super) fn directive(&mut self) -> Parse<()> {
        let (at, word) = (self.advance(), self.advance());
        let directive = self.word(word);
        self.require_gnu(at.to(word), &format!("`@{directive}`"), Diagnostic::error)?;
        let span = self.expect(Kind::String, "a name in double quotes")?;
        let name = self.string(span)?;
        if !matches!(self.kind(), Kind::Newline | Kind::Semicolon | Kind::EndOfSource) {
            return Err(self.unexpected("`;` or the end of the line"));
        }
        match directive {
            "namespace" => self.enter_namespace(name, span),
            _ if name.is_empty() => self.diagnostics.lint(|| Diagnostic::warning(span, "the name is empty")),
            "load" => self.load_extension(&String::from_utf8_lossy(name), span)?,
            _ => {
                if let Some(index) =
                    self.sources.open(OsStr::from_bytes(name), Origin::Library, span, self.options)?
                {
                    self.nested(|parser| parser.source(index))?;
                }
            }
        }
        Ok(())
    }

    fn enter_namespace(&mut self, name: &[u8], span: Span) {
        let text = &*self.arena.alloc_str(&String::from_utf8_lossy(name));
        let fault = if !is_identifier(name) {
            "use letters, digits and `_`, with no digit first"
        } else if self.is_reserved(text) {
            "this word is reserved"
        } else {
            self.cursor.namespace = (text != "awk").then_some(text);
            return;
        };
        let message = format!("`{}` cannot be the name of a namespace", text.escape_debug());
        self.diagnostics.push(Diagnostic::error(span, message).with_label(fault));
    }

    pub(super) fn load_extension(&mut self, name: &str, span: Span) -> Parse<()> {
        if self.options.sandbox {
            return Err(Diagnostic::fatal(span, "`--sandbox` does not allow extensions").into());
        }
        let file = name.rsplit('/').next().unwrap_or(name);
        let stem = file.strip_suffix(".so").unwrap_or(file);
        let provides =
            |builtin: &&Builtin| matches!(builtin.provider(), Provider::Extension(by) if by == stem);
        let mut provided = Builtin::ALL.iter().filter(provides).peekable();
        if provided.peek().is_none() {
            let message = format!("cannot load the extension `{}`", name.escape_debug());
            let refusal = if span == Span::default() { Diagnostic::fatal } else { Diagnostic::error };
            let help =
                "kawk loads no shared libraries; `inplace`, `ordchr`, `readfile` and `time` are built in";
            return Err(refusal(span, message).with_help(help).into());
        }
        let symbols = &mut self.tree.symbols;
        for &builtin in provided {
            let definition = Definition::Extension(builtin);
            match symbols.find(builtin.name()) {
                None => _ = symbols.add_function(builtin.name(), span, definition),
                Some(Symbol::Function(function))
                    if !matches!(symbols[function].definition, Definition::Awk(..)) =>
                {
                    symbols[function].definition = definition;
                }
                Some(_) => {
                    let message = format!("`{stem}` defines `{}`, but that name is taken", builtin.name());
                    return Err(Diagnostic::fatal(span, message).into());
                }
            }
        }
        Ok(())
    }
}
