//! A recursive-descent parser for gawk's grammar, which resolves names as it goes.
//!
//! A syntax error ends the parse. Other errors are noted, and the parse goes on.

mod call;
mod directive;
mod expression;
mod item;
mod mistakes;
mod names;
mod operand;
mod statement;

use std::mem;

use awk_ir::Span;
use bumpalo::Bump;
use foldhash::HashMap;

use crate::descend::Descend;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::lexer::{Kind, Lexer, Token};
use crate::options::{Dialect, Options};
use crate::sources::Sources;
use crate::syntax::{Expr, ExprKind, Node, Section, Symbols, Tree, VariableId};

/// How deep statements, expressions and included files may nest. A chain of `else if`, or of operators that
/// group to the left, does not count.
pub const MAX_NESTING: u32 = 10_000;

type Parse<T> = Result<T, Box<Diagnostic>>;

/// The tree is whole only if `diagnostics` gains no error.
pub(crate) fn parse<'a>(
    arena: &'a Bump,
    sources: &mut Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Tree<'a> {
    let mut parser = Parser {
        arena,
        sources,
        options,
        diagnostics,
        tree: Tree { rules: vec![], symbols: Symbols::new(options) },
        cursor: Cursor::new(Lexer::new(&[], 0, options.dialect)),
        scope: Scope::default(),
        depth: 0,
    };
    if let Err(error) = parser.program() {
        parser.diagnostics.push(*error);
    }
    parser.tree
}

struct Parser<'a, 'p> {
    arena: &'a Bump,
    sources: &'p mut Sources,
    options: &'p Options,
    diagnostics: &'p mut Diagnostics,
    tree: Tree<'a>,
    cursor: Cursor<'a>,
    scope: Scope<'a>,
    depth: u32,
}

/// The place in one source.
struct Cursor<'a> {
    lexer: Lexer<'a>,
    token: Token,
    previous: Token,
    /// Nothing for `awk`.
    namespace: Option<&'a str>,
    /// An operand that was parsed before it was known to be one, and comes before `token`.
    pending: Option<Node<'a>>,
}

impl<'a> Cursor<'a> {
    fn new(mut lexer: Lexer<'a>) -> Self {
        let token = lexer.next_token();
        let previous = Token { kind: Kind::Newline, span: token.span };
        Self { lexer, token, previous, namespace: None, pending: None }
    }
}

/// What surrounds the place within one rule or function.
#[derive(Default)]
struct Scope<'a> {
    /// Nothing in a function.
    section: Option<Section>,
    parameters: HashMap<&'a str, VariableId>,
    can_break: bool,
    can_continue: bool,
    /// Whether `>` and `|` end the expression, as they do in the list of a `print`.
    in_print: bool,
}

impl Descend for Parser<'_, '_> {
    fn depth(&mut self) -> &mut u32 {
        &mut self.depth
    }
}

impl<'a> Parser<'a, '_> {
    fn kind(&self) -> Kind {
        self.cursor.token.kind
    }

    fn span(&self) -> Span {
        self.cursor.token.span
    }

    /// From `start` to the last token taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.cursor.previous.span)
    }

    fn text(&self, span: Span) -> &'a [u8] {
        self.cursor.lexer.text_of(span)
    }

    /// The text of a name or a keyword.
    fn word(&self, span: Span) -> &'a str {
        str::from_utf8(self.text(span)).unwrap_or_default()
    }

    /// Takes the current token, and gives its span.
    fn advance(&mut self) -> Span {
        let cursor = &mut self.cursor;
        cursor.previous = mem::replace(&mut cursor.token, cursor.lexer.next_token());
        cursor.previous.span
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.kind() == kind;
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, wanted: &str) -> Parse<Span> {
        if self.kind() == kind { Ok(self.advance()) } else { Err(self.unexpected(wanted)) }
    }

    /// Takes the bracket that closes the one at `open`.
    fn close(&mut self, kind: Kind, open: Span) -> Parse<Span> {
        if self.kind() == kind { Ok(self.advance()) } else { Err(self.unclosed(open)) }
    }

    fn skip_newlines(&mut self) {
        while self.eat(Kind::Newline) {}
    }

    /// A node that runs from `start` to the last token taken.
    fn node(&self, kind: ExprKind<'a>, start: Span) -> Node<'a> {
        self.arena.alloc(Expr { kind, span: self.since(start) })
    }

    #[inline]
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parse<T>) -> Parse<T> {
        if self.depth >= MAX_NESTING { Err(self.too_deep()) } else { self.descend(parse) }
    }

    fn is_gnu(&self) -> bool {
        self.options.dialect == Dialect::Gnu
    }

    /// Notes a GNU extension for `--lint`.
    fn note_extension(&mut self, span: Span, what: impl std::fmt::Display) {
        if !self.options.lint_allows_extensions {
            self.diagnostics.lint(|| Diagnostic::warning(span, format!("{what} is a GNU extension")));
        }
    }

    /// Notes a GNU extension that the other dialects refuse, with this kind of error.
    fn require_gnu(&mut self, span: Span, what: &str, refusal: fn(Span, String) -> Diagnostic) -> Parse<()> {
        let flag = match self.options.dialect {
            Dialect::Gnu => {
                self.note_extension(span, what);
                return Ok(());
            }
            Dialect::Traditional => "--traditional",
            Dialect::Posix => "--posix",
        };
        Err(refusal(span, format!("{what} is a GNU extension, which `{flag}` turns off")).into())
    }
}
