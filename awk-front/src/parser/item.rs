//! Sources, and the rules and functions in them.

use std::mem;

use awk_ir::Span;

use super::{Cursor, Parse, Parser, Scope};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, Lexer};
use crate::syntax::{Definition, Pattern, Rule, Section, Statement, StatementKind};

impl<'a> Parser<'a, '_> {
    pub(super) fn program(&mut self) -> Parse<()> {
        for extension in &self.options.extensions {
            self.load_extension(extension, Span::default())?;
        }
        // The sources that `@include` adds come after these, and are parsed where they are named.
        for index in 0..self.sources.as_slice().len() {
            self.source(index)?;
        }
        self.finish_names();
        Ok(())
    }

    pub(super) fn source(&mut self, index: usize) -> Parse<()> {
        self.sources.check_size(index)?;
        let source = &self.sources.as_slice()[index];
        if source.text.contains(&0) {
            let start = source.start + source.text.iter().take_while(|&&byte| byte != 0).count() as u32;
            let error = Diagnostic::fatal(Span { start, end: start + 1 }, "the program has a NUL byte");
            return Err(error.with_help("write `\\0` for one; a program cannot be binary or UTF-16").into());
        }
        let lexer = Lexer::new(self.arena.alloc_slice_copy(&source.text), source.start, self.options.dialect);
        let outer = mem::replace(&mut self.cursor, Cursor::new(lexer));
        self.skip_newlines();
        while self.kind() != Kind::EndOfSource {
            self.item()?;
            self.skip_newlines();
            self.eat(Kind::Semicolon);
            self.skip_newlines();
        }
        self.cursor = outer;
        Ok(())
    }

    fn item(&mut self) -> Parse<()> {
        let section = match self.kind() {
            Kind::Function => return self.function(),
            Kind::At if self.at_directive() => return self.directive(),
            Kind::Begin => Section::Begin,
            Kind::BeginFile => Section::BeginFile,
            Kind::EndFile => Section::EndFile,
            Kind::End => Section::End,
            _ => return self.record_rule(),
        };
        let keyword = self.advance();
        if matches!(section, Section::BeginFile | Section::EndFile) {
            self.note_extension(keyword, format_args!("`{}`", section.name()));
        }
        if self.kind() != Kind::OpenBrace {
            let error = Diagnostic::error(keyword, format!("`{}` has no action", section.name()));
            return Err(error.with_label("a `{` must follow this, on the same line").into());
        }
        self.scope = Scope { section: Some(section), ..Scope::default() };
        let action = self.block()?;
        self.tree.rules.push(Rule { section, pattern: Pattern::Always, action });
        Ok(())
    }

    fn record_rule(&mut self) -> Parse<()> {
        self.scope = Scope { section: Some(Section::Record), ..Scope::default() };
        let start = self.span();
        let pattern = self.pattern()?;
        let action = match self.kind() {
            Kind::OpenBrace => self.block()?,
            Kind::Newline | Kind::Semicolon | Kind::EndOfSource => {
                let kind = StatementKind::Print { formatted: false, values: &[], output: None };
                self.arena.alloc([Statement { kind, span: self.since(start) }])
            }
            _ => return Err(self.unexpected_between_rules("`{` or the end of the rule")),
        };
        self.tree.rules.push(Rule { section: Section::Record, pattern, action });
        Ok(())
    }

    fn pattern(&mut self) -> Parse<Pattern<'a>> {
        match self.kind() {
            Kind::OpenBrace => return Ok(Pattern::Always),
            kind if kind.starts_expression() => {}
            _ => return Err(self.unexpected_between_rules("a pattern or an action")),
        }
        let first = self.expression()?;
        if !self.eat(Kind::Comma) {
            return Ok(Pattern::When(first));
        }
        self.skip_newlines();
        Ok(Pattern::Range(first, self.expression()?))
    }

    fn function(&mut self) -> Parse<()> {
        let keyword = self.advance();
        if self.word(keyword) == "func" {
            self.note_extension(keyword, "`func`");
        }
        let name = self.name("the function's name")?;
        let function = self.declare_function(name)?;
        let open = self.expect(Kind::OpenParen, "`(`")?;
        let mut names = Vec::new();
        let mut more = self.kind() != Kind::CloseParen;
        while more {
            let parameter = self.name("a parameter's name")?;
            names.push((self.word(parameter), parameter));
            more = self.eat(Kind::Comma);
            if more {
                self.skip_newlines();
            }
        }
        self.close(Kind::CloseParen, open)?;
        self.skip_newlines();

        self.scope = Scope::default();
        let parameters = self.declare_parameters(names, self.word(name))?;
        let body = self.block()?;
        self.tree.symbols[function].definition = Definition::Awk(parameters, body);
        Ok(())
    }

    pub(super) fn name(&mut self, wanted: &str) -> Parse<Span> {
        match self.kind() {
            Kind::Name | Kind::CalledName => Ok(self.advance()),
            _ => Err(self.unexpected(wanted)),
        }
    }
}
