//! Statements.

use std::mem;

use awk_ir::{Redirect, Span};
use foldhash::HashMap;
use smallvec::SmallVec;

use super::{Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::lexer::Kind;
use crate::syntax::{Arithmetic, Body, ExprKind, Loop, Node, Nodes, Section, Statement, StatementKind};

impl<'a> Parser<'a, '_> {
    /// Statements in braces.
    pub(super) fn block(&mut self) -> Parse<Body<'a>> {
        let open = self.expect(Kind::OpenBrace, "`{`")?;
        let body = self.statements()?;
        self.close(Kind::CloseBrace, open)?;
        Ok(body)
    }

    /// Statements up to a token that can only end a block, or show that its `}` is lost.
    fn statements(&mut self) -> Parse<Body<'a>> {
        use Kind::*;
        let mut body = SmallVec::<[Statement; 8]>::new();
        loop {
            match self.kind() {
                Newline | Semicolon => _ = self.advance(),
                CloseBrace | Case | Default | EndOfSource | Function | Begin | BeginFile | End | EndFile => {
                    break;
                }
                _ => body.push(self.nested(Self::statement)?),
            }
        }
        Ok(self.arena.alloc_slice_copy(&body))
    }

    /// The one statement that `if`, `else` or a loop governs, with the newlines around it.
    fn governed(&mut self) -> Parse<Body<'a>> {
        self.skip_newlines();
        let body = match self.kind() {
            Kind::Semicolon => {
                self.advance();
                &[]
            }
            Kind::OpenBrace => self.block()?,
            _ => {
                let statement = self.nested(Self::statement)?;
                &self.arena.alloc([statement])[..]
            }
        };
        self.skip_newlines();
        Ok(body)
    }

    fn loop_body(&mut self) -> Parse<Body<'a>> {
        let outer =
            (mem::replace(&mut self.scope.can_break, true), mem::replace(&mut self.scope.can_continue, true));
        let body = self.governed();
        (self.scope.can_break, self.scope.can_continue) = outer;
        body
    }

    fn statement(&mut self) -> Parse<Statement<'a>> {
        let span = self.span();
        let kind = match self.kind() {
            Kind::OpenBrace => StatementKind::Block(self.block()?),
            Kind::If => self.if_chain()?,
            Kind::While => {
                self.advance();
                let condition = Some(self.condition()?);
                let body = self.loop_body()?;
                StatementKind::Loop(self.arena.alloc(Loop { start: &[], condition, step: &[], body }))
            }
            Kind::Do => {
                self.advance();
                let body = self.loop_body()?;
                self.expect(Kind::While, "the `while` that ends a `do` loop")?;
                StatementKind::DoWhile { body, condition: self.condition()? }
            }
            Kind::For => self.for_loop()?,
            Kind::Switch => self.switch()?,
            Kind::Break | Kind::Continue | Kind::Next | Kind::NextFile | Kind::Exit | Kind::Return => {
                let kind = self.jump()?;
                return self.terminated(Statement { kind, span: self.since(span) });
            }
            _ => return self.simple_statement().and_then(|statement| self.terminated(statement)),
        };
        Ok(Statement { kind, span })
    }

    fn terminated(&mut self, statement: Statement<'a>) -> Parse<Statement<'a>> {
        match self.kind() {
            Kind::Newline | Kind::Semicolon => _ = self.advance(),
            Kind::CloseBrace | Kind::EndOfSource => {}
            _ => return Err(self.unterminated(&statement)),
        }
        Ok(statement)
    }

    fn condition(&mut self) -> Parse<Node<'a>> {
        let open = self.expect(Kind::OpenParen, "a condition in parentheses")?;
        let condition = self.expression()?;
        self.close(Kind::CloseParen, open)?;
        Ok(condition)
    }

    fn if_chain(&mut self) -> Parse<StatementKind<'a>> {
        let mut arms = SmallVec::<[_; 4]>::new();
        let otherwise = loop {
            self.advance();
            arms.push((self.condition()?, self.governed()?));
            if !self.eat(Kind::Else) {
                break &[][..];
            }
            self.skip_newlines();
            if self.kind() != Kind::If {
                break self.governed()?;
            }
        };
        Ok(StatementKind::If { arms: self.arena.alloc_slice_copy(&arms), otherwise })
    }

    fn for_loop(&mut self) -> Parse<StatementKind<'a>> {
        self.advance();
        let open = self.expect(Kind::OpenParen, "`(`")?;
        let start = self.clause(Kind::Semicolon)?;
        if let [Statement { kind: StatementKind::Expr(test), .. }] = start
            && let ExprKind::In { subscripts: &[key], array } = test.kind
            && matches!(key.kind, ExprKind::Variable(_))
            && self.eat(Kind::CloseParen)
        {
            return Ok(StatementKind::ForIn { key, array, body: self.loop_body()? });
        }
        self.expect(Kind::Semicolon, "`;`")?;
        self.skip_newlines();
        let condition = if self.kind() == Kind::Semicolon { None } else { Some(self.expression()?) };
        self.expect(Kind::Semicolon, "`;`")?;
        self.skip_newlines();
        let step = self.clause(Kind::CloseParen)?;
        self.close(Kind::CloseParen, open)?;
        let body = self.loop_body()?;
        Ok(StatementKind::Loop(self.arena.alloc(Loop { start, condition, step, body })))
    }

    /// The first or last part of a `for`, which may be empty.
    fn clause(&mut self, end: Kind) -> Parse<Body<'a>> {
        if self.kind() == end {
            return Ok(&[]);
        }
        let statement = self.simple_statement()?;
        Ok(self.arena.alloc([statement]))
    }

    fn switch(&mut self) -> Parse<StatementKind<'a>> {
        let keyword = self.advance();
        self.note_extension(keyword, "`switch`");
        let subject = self.condition()?;
        self.skip_newlines();
        let open = self.expect(Kind::OpenBrace, "`{`")?;
        self.skip_newlines();
        let outer = mem::replace(&mut self.scope.can_break, true);
        let (mut cases, mut seen) = (Vec::new(), HashMap::default());
        while matches!(self.kind(), Kind::Case | Kind::Default) {
            let start = self.span();
            let label = if self.eat(Kind::Default) { None } else { Some(self.case_label()?) };
            let span = self.since(start);
            self.expect(Kind::Colon, "`:`")?;
            if let Some(earlier) = identity(label).and_then(|identity| seen.insert(identity, span)) {
                let error = Diagnostic::error(span, "this `switch` has the same case twice");
                self.diagnostics.push(error.with_related(earlier, "it is first here"));
            }
            cases.push((label, self.statements()?));
        }
        if cases.is_empty() && self.kind() != Kind::CloseBrace {
            return Err(self.unexpected("`case` or `default`"));
        }
        self.close(Kind::CloseBrace, open)?;
        self.scope.can_break = outer;
        Ok(StatementKind::Switch { subject, cases: self.arena.alloc_slice_copy(&cases) })
    }

    fn case_label(&mut self) -> Parse<Node<'a>> {
        use ExprKind::{Number, Regex, String, Translated, TypedRegex};
        self.advance();
        let start = self.span();
        let negative = self.eat(Kind::Arithmetic(Arithmetic::Subtract));
        let signed = negative || self.eat(Kind::Arithmetic(Arithmetic::Add));
        let label = self.operand()?;
        match label.kind {
            Number(number) => Ok(self.node(Number(if negative { 0.0 - number } else { number }), start)),
            String(_) | Translated(_) | Regex(_) | TypedRegex(_) if !signed => Ok(label),
            _ => Err(Diagnostic::error(label.span, "a case must be a number, a string or a regex").into()),
        }
    }

    fn jump(&mut self) -> Parse<StatementKind<'a>> {
        let (keyword, section) = (self.kind(), self.scope.section);
        let span = self.advance();
        let mut value = || if self.kind().ends_statement() { Ok(None) } else { self.expression().map(Some) };
        let (kind, allowed, places) = match keyword {
            Kind::Exit => return Ok(StatementKind::Exit(value()?)),
            Kind::Return => (StatementKind::Return(value()?), section.is_none(), "in a function"),
            Kind::Break => (StatementKind::Break, self.scope.can_break, "in a loop or a `switch`"),
            Kind::Continue => (StatementKind::Continue, self.scope.can_continue, "in a loop"),
            Kind::Next => (
                StatementKind::Next,
                matches!(section, None | Some(Section::Record)),
                "in a rule for records",
            ),
            _ => {
                let allowed = matches!(section, None | Some(Section::Record | Section::BeginFile));
                (StatementKind::NextFile, allowed, "in a rule for records, or in `BEGINFILE`")
            }
        };
        if !allowed {
            let error = Diagnostic::error(span, format!("`{}` cannot be used here", self.word(span)));
            self.diagnostics.push(error.with_label(format!("it belongs {places}")));
        }
        Ok(kind)
    }

    fn simple_statement(&mut self) -> Parse<Statement<'a>> {
        let start = self.span();
        let kind = match self.kind() {
            Kind::Print | Kind::Printf => self.print()?,
            Kind::Delete => self.delete()?,
            kind if kind.starts_expression() => StatementKind::Expr(self.expression()?),
            _ => return Err(self.unexpected("a statement")),
        };
        Ok(Statement { kind, span: self.since(start) })
    }

    fn delete(&mut self) -> Parse<StatementKind<'a>> {
        self.advance();
        let open = self.span();
        if !self.eat(Kind::OpenParen) {
            return Ok(StatementKind::Delete(self.array()?));
        }
        let array = self.array()?;
        self.close(Kind::CloseParen, open)?;
        self.require_gnu(self.since(open), "`delete(array)`", Diagnostic::error)?;
        Ok(StatementKind::Delete(array))
    }

    fn print(&mut self) -> Parse<StatementKind<'a>> {
        let formatted = self.kind() == Kind::Printf;
        self.advance();
        self.scope.in_print = true;
        let values = self.print_list()?;
        let output = match redirection(self.kind()) {
            Some(redirect) => {
                self.take_redirection(redirect);
                Some((redirect, self.concatenation()?))
            }
            None => None,
        };
        self.scope.in_print = false;
        Ok(StatementKind::Print { formatted, values, output })
    }

    pub(super) fn take_redirection(&mut self, redirect: Redirect) -> Span {
        let span = self.advance();
        if redirect == Redirect::Coprocess {
            self.note_extension(span, "`|&`");
        }
        span
    }

    fn print_list(&mut self) -> Parse<Nodes<'a>> {
        let ends_list =
            |kind: Kind| kind.ends_statement() || kind == Kind::CloseParen || redirection(kind).is_some();
        if ends_list(self.kind()) {
            return Ok(&[]);
        }
        if self.kind() == Kind::OpenParen {
            // What follows the `)` tells whether these parentheses hold the list, or only start it.
            let open = self.span();
            let values = self.bracketed(Kind::CloseParen)?;
            if ends_list(self.kind()) {
                return Ok(values);
            }
            self.cursor.pending = Some(self.group(values, open)?);
        }
        self.list()
    }
}

fn redirection(kind: Kind) -> Option<Redirect> {
    match kind {
        Kind::GREATER => Some(Redirect::Write),
        Kind::Append => Some(Redirect::Append),
        Kind::Pipe => Some(Redirect::Pipe),
        Kind::Coprocess => Some(Redirect::Coprocess),
        _ => None,
    }
}

/// What two labels share if they are the same case.
#[derive(PartialEq, Eq, Hash)]
enum Identity {
    Default,
    Text(Vec<u8>),
}

/// Nothing for a regex, which may repeat.
fn identity(label: Option<Node>) -> Option<Identity> {
    match label.map(|label| label.kind) {
        None => Some(Identity::Default),
        Some(ExprKind::Number(number)) => Some(Identity::Text(number.to_string().into_bytes())),
        Some(ExprKind::String(text)) => Some(Identity::Text(text.to_vec())),
        Some(_) => None,
    }
}
