//! Operands: literals, variables, fields, groups, `getline`, and what a prefix operator makes of them.

use awk_ir::{Redirect, Span};

use super::expression::Binding;
use super::mistakes::shown_character;
use super::names::Meaning;
use super::{Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::lexer::Kind;
use crate::lexer::literal::{self, Oddity};
use crate::options::Dialect;
use crate::syntax::{Arithmetic, Expr, ExprKind, Node, Nodes, Section};

impl<'a> Parser<'a, '_> {
    pub(super) fn operand(&mut self) -> Parse<Node<'a>> {
        match self.cursor.pending.take() {
            Some(operand) => Ok(operand),
            None => self.nested(Self::fresh_operand),
        }
    }

    fn fresh_operand(&mut self) -> Parse<Node<'a>> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Name | Kind::CalledName => return self.named(),
            Kind::Dollar => return self.field(),
            Kind::OpenParen => {
                return self.bracketed(Kind::CloseParen).and_then(|list| self.group(list, start));
            }
            Kind::Number => self.number(),
            Kind::String => {
                self.advance();
                ExprKind::String(self.string(start)?)
            }
            Kind::Translated => {
                self.advance();
                self.note_extension(start, "a translatable string");
                ExprKind::Translated(self.string(Span { start: start.start + 1, ..start })?)
            }
            Kind::SLASH | Kind::SLASH_EQUALS => ExprKind::Regex(self.regex()?),
            Kind::Not => ExprKind::Not(self.prefixed()?),
            Kind::Arithmetic(Arithmetic::Subtract) => match self.prefixed()? {
                Expr { kind: ExprKind::Number(number), .. } => ExprKind::Number(-number),
                operand => ExprKind::Negate(operand),
            },
            Kind::Arithmetic(Arithmetic::Add) => ExprKind::Plus(self.prefixed()?),
            Kind::Step(operator) => {
                self.advance();
                ExprKind::Step { operator, target: self.target()?, postfix: false }
            }
            Kind::Getline => self.getline()?,
            Kind::At => self.after_at()?,
            _ => return Err(self.unexpected("an expression")),
        };
        Ok(self.node(kind, start))
    }

    fn prefixed(&mut self) -> Parse<Node<'a>> {
        self.advance();
        self.arithmetic(Binding::Unary)
    }

    fn target(&mut self) -> Parse<Node<'a>> {
        let target = self.operand()?;
        if target.is_assignable() { Ok(target) } else { Err(Self::not_assignable(target.span)) }
    }

    /// What a list in parentheses is, now that it is closed.
    pub(super) fn group(&mut self, list: Nodes<'a>, open: Span) -> Parse<Node<'a>> {
        if let [only] = list {
            return Ok(self.node(ExprKind::Group(only), open));
        }
        self.expect(Kind::In, "`in` after a list in parentheses")?;
        let array = self.array()?;
        Ok(self.node(ExprKind::In { subscripts: list, array }, open))
    }

    fn named(&mut self) -> Parse<Node<'a>> {
        let is_called = self.kind() == Kind::CalledName;
        let name = self.advance();
        match self.meaning(name)? {
            Meaning::Builtin(builtin) => self.builtin_call(builtin, name),
            meaning if is_called => self.call(meaning, name),
            meaning => self.subscripted(meaning, name),
        }
    }

    /// A variable or an element, where an array is wanted.
    pub(super) fn array(&mut self) -> Parse<Node<'a>> {
        let name = self.expect(Kind::Name, "the name of an array")?;
        let meaning = self.meaning(name)?;
        self.subscripted(meaning, name)
    }

    fn subscripted(&mut self, meaning: Meaning<'a>, name: Span) -> Parse<Node<'a>> {
        let variable = self.variable(meaning, name)?;
        let mut node = self.node(ExprKind::Variable(variable), name);
        while self.kind() == Kind::OpenBracket {
            if matches!(node.kind, ExprKind::Element { .. }) {
                self.require_gnu(self.span(), "an array of arrays", Diagnostic::fatal)?;
            }
            let subscripts = self.bracketed(Kind::CloseBracket)?;
            node = self.node(ExprKind::Element { array: node, subscripts }, name);
        }
        Ok(node)
    }

    /// A field takes a `++` that follows it before any `$` further out can: `$$i++` is `$($i++)`.
    fn field(&mut self) -> Parse<Node<'a>> {
        let dollar = self.advance();
        let index = self.operand()?;
        let field = self.node(ExprKind::Field(index), dollar);
        if self.options.named_columns
            && let ExprKind::String([first, ..]) = index.kind
            && first.is_ascii_alphabetic()
        {
            let warning = Diagnostic::warning(field.span, "`$` takes a number, so this is the whole record");
            self.diagnostics
                .push(warning.with_label("for the column of this name, write `@` in place of `$`"));
        }
        let Kind::Step(operator) = self.kind() else { return Ok(field) };
        self.advance();
        Ok(self.node(ExprKind::Step { operator, target: field, postfix: true }, dollar))
    }

    fn after_at(&mut self) -> Parse<ExprKind<'a>> {
        let at = self.advance();
        match self.kind() {
            Kind::SLASH | Kind::SLASH_EQUALS => {
                let regex = self.regex()?;
                self.note_extension(self.since(at), "a typed regex");
                Ok(ExprKind::TypedRegex(regex))
            }
            Kind::CalledName => self.indirect_call(at),
            Kind::String | Kind::OpenParen if self.options.named_columns => {
                Ok(ExprKind::Column(self.operand()?))
            }
            Kind::String | Kind::OpenParen => {
                let error = Diagnostic::error(at.to(self.span()), "columns have no names here");
                Err(error
                    .with_help("add `-H` to take their names from the header, or `--jsonl` for JSON")
                    .into())
            }
            _ => Err(self.misplaced_at(at)),
        }
    }

    fn getline(&mut self) -> Parse<ExprKind<'a>> {
        let keyword = self.advance();
        let target = self.getline_target()?;
        if self.eat(Kind::LESS) {
            let file = self.arithmetic(Binding::Concatenation)?;
            return Ok(ExprKind::Getline { target, source: Some((Redirect::Read, file)) });
        }
        if let Some(section @ (Section::BeginFile | Section::EndFile)) = self.scope.section {
            let message = format!("`getline` cannot read the main input in `{}`", section.name());
            self.diagnostics.push(Diagnostic::error(keyword, message));
        }
        Ok(ExprKind::Getline { target, source: None })
    }

    pub(super) fn getline_target(&mut self) -> Parse<Option<Node<'a>>> {
        let is_target = match self.kind() {
            Kind::Dollar => true,
            Kind::Name => !matches!(self.meaning(self.span())?, Meaning::Builtin(_)),
            Kind::At => matches!(self.cursor.lexer.text_after(self.span()), [b'"' | b'(', ..]),
            _ => false,
        };
        is_target.then(|| self.target()).transpose()
    }

    fn number(&mut self) -> ExprKind<'a> {
        let span = self.advance();
        let text = self.text(span);
        let radix = literal::radix(text, self.options.dialect);
        if radix != 10 {
            self.note_extension(span, "an octal or hexadecimal constant");
        }
        ExprKind::Number(literal::number(text, radix))
    }

    /// The value of the string whose quotes are the ends of `span`.
    pub(super) fn string(&mut self, span: Span) -> Parse<&'a [u8]> {
        let inside = Span { start: span.start + 1, end: span.end - 1 };
        let text = self.text(inside);
        if !text.contains(&b'\\') {
            return Ok(text);
        }
        let mut oddities = Vec::new();
        let decoded = literal::string(text, self.options, |oddity, place| oddities.push((oddity, place)));
        for (oddity, place) in oddities {
            let span =
                Span { start: inside.start + place.start as u32, end: inside.start + place.end as u32 };
            self.odd_escape(oddity, span)?;
        }
        Ok(self.arena.alloc_slice_copy(&decoded))
    }

    fn odd_escape(&mut self, oddity: Oddity, span: Span) -> Parse<()> {
        match oddity {
            Oddity::Continuation if self.options.dialect == Dialect::Posix => {
                return Err(Diagnostic::fatal(
                    span,
                    "`--posix` does not let a string go on in the next line",
                )
                .into());
            }
            Oddity::Continuation => self.note_extension(span, "a string that goes on in the next line"),
            Oddity::NoSuchCharacter => {
                let message =
                    format!("`{}` is no character of this locale, and stands for `?`", self.word(span));
                self.diagnostics.push_once(Diagnostic::warning(span, message));
            }
            Oddity::Unknown => {
                let shown = shown_character(&self.text(span)[1..]);
                let warning =
                    Diagnostic::warning(span, format!("the escape `\\{shown}` means a plain `{shown}`"));
                self.diagnostics.push_once(warning.with_label("write `\\\\` for a backslash"));
            }
        }
        Ok(())
    }

    /// The text of the regex that starts at the current slash.
    fn regex(&mut self) -> Parse<&'a [u8]> {
        let slash = self.span();
        let span = self.cursor.lexer.regex(slash).map_err(|span| self.unclosed_regex(span))?;
        self.cursor.token.span = span;
        self.advance();
        let text = self.text(Span { start: span.start + 1, end: span.end - 1 });
        Ok(if text.contains(&b'\n') {
            self.arena.alloc_slice_copy(&literal::joined_regex(text))
        } else {
            text
        })
    }
}
