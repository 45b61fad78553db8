//! Operators, from assignment down to the unary ones.
//!
//! gawk's grammar has two tiers. Above concatenation, any operand may be an assignment (`a && b = 1`). Below
//! it, none may.

use std::mem;

use awk_ir::Redirect;
use smallvec::{SmallVec, smallvec};

use super::{Parse, Parser};
use crate::diagnostic::Diagnostic;
use crate::lexer::Kind;
use crate::options::Dialect;
use crate::syntax::{Arithmetic, ExprKind, Node, Nodes};

/// How tightly an operator binds.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Assignment,
    Conditional,
    Or,
    And,
    In,
    Match,
    Comparison,
    Concatenation,
    Sum,
    Product,
    Unary,
    Power,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expression(&mut self) -> Parse<Node<'a>> {
        self.logic(Binding::Assignment)
    }

    /// Expressions with commas between them.
    pub(super) fn list(&mut self) -> Parse<Nodes<'a>> {
        let mut nodes = SmallVec::<[Node; 8]>::new();
        loop {
            nodes.push(self.expression()?);
            if !self.eat(Kind::Comma) {
                return Ok(self.arena.alloc_slice_copy(&nodes));
            }
            self.skip_newlines();
        }
    }

    /// A list between the current token and `close`.
    pub(super) fn bracketed(&mut self, close: Kind) -> Parse<Nodes<'a>> {
        let open = self.advance();
        let outer = mem::replace(&mut self.scope.in_print, false);
        let nodes = self.list()?;
        self.scope.in_print = outer;
        self.close(close, open)?;
        Ok(nodes)
    }

    /// An expression of the upper tier, with the operators that bind tighter than `floor`.
    fn logic(&mut self, floor: Binding) -> Parse<Node<'a>> {
        let mut left = self.assignment()?;
        loop {
            let kind = match self.kind() {
                Kind::Question if floor < Binding::Conditional => {
                    self.nested(|parser| parser.conditional(left))?
                }
                Kind::Or if floor < Binding::Or => ExprKind::Or(left, self.logical_operand(Binding::Or)?),
                Kind::And if floor < Binding::And => ExprKind::And(left, self.logical_operand(Binding::And)?),
                Kind::In if floor < Binding::In => {
                    self.advance();
                    ExprKind::In { subscripts: self.arena.alloc([left]), array: self.array()? }
                }
                Kind::Match | Kind::NoMatch if floor < Binding::Match => self.match_test(left)?,
                Kind::GREATER if self.scope.in_print => return Ok(left),
                Kind::Compare(relation) if floor < Binding::Comparison => {
                    if matches!(left.kind, ExprKind::Compare(..)) {
                        let error = Diagnostic::error(self.span(), "comparisons cannot be chained");
                        return Err(error
                            .with_help("join two of them with `&&`, as in `a < b && b < c`")
                            .into());
                    }
                    self.advance();
                    ExprKind::Compare(relation, left, self.logic(Binding::Comparison)?)
                }
                _ => return Ok(left),
            };
            left = self.node(kind, left.span);
        }
    }

    fn logical_operand(&mut self, floor: Binding) -> Parse<Node<'a>> {
        self.advance();
        self.skip_newlines();
        self.logic(floor)
    }

    fn conditional(&mut self, condition: Node<'a>) -> Parse<ExprKind<'a>> {
        let branch = |parser: &mut Self, mark: Kind| {
            parser.expect(mark, "the `:` of a `?:`")?;
            if parser.options.dialect != Dialect::Posix {
                parser.skip_newlines();
            }
            parser.expression()
        };
        let (then, otherwise) = (branch(self, Kind::Question)?, branch(self, Kind::Colon)?);
        Ok(ExprKind::Conditional { condition, then, otherwise })
    }

    fn match_test(&mut self, subject: Node<'a>) -> Parse<ExprKind<'a>> {
        let negated = self.kind() == Kind::NoMatch;
        self.advance();
        if matches!(subject.kind, ExprKind::Regex(_)) {
            let warning = Diagnostic::warning(subject.span, "a regex stands on the left of a match");
            self.diagnostics.push(warning.with_label("this tests `$0`, and gives 0 or 1"));
        }
        Ok(ExprKind::Match { negated, subject, pattern: self.logic(Binding::Match)? })
    }

    fn assignment(&mut self) -> Parse<Node<'a>> {
        let first = self.arithmetic(Binding::Concatenation)?;
        match self.kind() {
            Kind::Assign(operator) if first.is_assignable() => {
                self.advance();
                let value = self.nested(Self::expression)?;
                Ok(self.node(ExprKind::Assign { operator, target: first, value }, first.span))
            }
            _ => self.concatenation_from(first),
        }
    }

    pub(super) fn concatenation(&mut self) -> Parse<Node<'a>> {
        let first = self.arithmetic(Binding::Concatenation)?;
        self.concatenation_from(first)
    }

    /// Also takes `| getline`, whose command is all that has been concatenated before it.
    fn concatenation_from(&mut self, mut left: Node<'a>) -> Parse<Node<'a>> {
        loop {
            let redirect = match self.kind() {
                Kind::Pipe if !self.scope.in_print => Redirect::Pipe,
                Kind::Coprocess if !self.scope.in_print => Redirect::Coprocess,
                kind if kind.continues_concatenation() => {
                    let mut pieces: SmallVec<[Node; 8]> = smallvec![left];
                    while self.kind().continues_concatenation() {
                        pieces.push(self.arithmetic(Binding::Concatenation)?);
                    }
                    left = self.node(ExprKind::Concat(self.arena.alloc_slice_copy(&pieces)), left.span);
                    continue;
                }
                _ => return Ok(left),
            };
            let bar = self.take_redirection(redirect);
            if !self.eat(Kind::Getline) {
                let help = "a pipe feeds `getline`, or follows `print`; `||` is the logical or";
                return Err(self
                    .unexpected("`getline`")
                    .with_related(bar, "after this")
                    .with_help(help)
                    .into());
            }
            let kind = ExprKind::Getline { target: self.getline_target()?, source: Some((redirect, left)) };
            left = self.arithmetic_from(self.node(kind, left.span), Binding::Concatenation)?;
        }
    }

    /// An expression of the lower tier, with the operators that bind tighter than `floor`.
    pub(super) fn arithmetic(&mut self, floor: Binding) -> Parse<Node<'a>> {
        let mut first = self.operand()?;
        if let Kind::Step(operator) = self.kind()
            && first.is_assignable()
        {
            self.advance();
            first = self.node(ExprKind::Step { operator, target: first, postfix: true }, first.span);
        }
        self.arithmetic_from(first, floor)
    }

    fn arithmetic_from(&mut self, mut left: Node<'a>, floor: Binding) -> Parse<Node<'a>> {
        while let Kind::Arithmetic(operator) = self.kind() {
            let binding = match operator {
                Arithmetic::Add | Arithmetic::Subtract => Binding::Sum,
                Arithmetic::Multiply | Arithmetic::Divide | Arithmetic::Remainder => Binding::Product,
                Arithmetic::Power => Binding::Power,
            };
            if binding <= floor {
                break;
            }
            let symbol = self.advance();
            let right = match operator {
                Arithmetic::Power => {
                    if self.word(symbol) == "**" {
                        self.note_extension(symbol, "`**`");
                    }
                    self.nested(|parser| parser.arithmetic(Binding::Unary))?
                }
                _ => self.arithmetic(binding)?,
            };
            if matches!(
                (operator, right.kind),
                (Arithmetic::Divide | Arithmetic::Remainder, ExprKind::Number(0.0))
            ) {
                self.diagnostics.push(Diagnostic::error(symbol.to(right.span), "division by zero"));
            }
            left = self.node(ExprKind::Arithmetic(operator, left, right), left.span);
        }
        Ok(left)
    }
}
