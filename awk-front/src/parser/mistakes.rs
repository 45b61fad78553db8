//! Syntax errors, worded for the mistake that most likely caused them.

use awk_ir::Span;

use super::{MAX_NESTING, Parser};
use crate::diagnostic::Diagnostic;
use crate::lexer::{Kind, Token};
use crate::suggest;
use crate::syntax::{ExprKind, Statement, StatementKind};

const SHELL_VARIABLE_HELP: &str = "the shell expands nothing inside single quotes: pass the value with \
                                   `-v name=\"$name\"`, or read `ENVIRON[\"name\"]`";
const LOST_FIELD_HELP: &str =
    "if the program is in double quotes, the shell has taken out `$1` and its like: use single quotes";

impl Parser<'_, '_> {
    /// The current token is not what the grammar wants.
    #[cold]
    pub(super) fn unexpected(&self, wanted: &str) -> Box<Diagnostic> {
        let (Token { kind, span }, previous) = (self.cursor.token, self.cursor.previous);
        let error =
            || Diagnostic::error(self.place(), format!("expected {wanted}, but found {}", self.found()));
        if let Some(label) = foreign_operator(self.text(previous.span.to(span))) {
            return error().with_label(label).into();
        }
        Box::new(match kind {
            Kind::UnclosedString => Diagnostic::error(span, "this string never ends")
                .with_label("a closing `\"` is missing from this line"),
            Kind::Stray => self.stray(),
            Kind::OpenBrace if previous.kind == Kind::Dollar => {
                Diagnostic::error(previous.span.to(span), "`${` belongs to the shell, not to awk")
                    .with_help(SHELL_VARIABLE_HELP)
            }
            Kind::Assign(None) if self.cursor.lexer.text_after(span).starts_with(b"~") => {
                error().with_label("the match operator is `~`")
            }
            Kind::Assign(_) if matches!(previous.kind, Kind::Name | Kind::CloseBracket) => error()
                .with_label("what comes before this cannot be assigned as a whole")
                .with_help("is a `;` missing between two statements?"),
            Kind::OpenBracket if matches!(previous.kind, Kind::Assign(_)) => {
                error().with_help("awk has no array literals: assign each element, or use `split`")
            }
            Kind::Assign(_) if !previous.kind.ends_statement() => {
                error().with_label("only a variable, an element or a field can be assigned")
            }
            Kind::Else if matches!(previous.kind, Kind::Semicolon | Kind::Newline | Kind::CloseBrace) => {
                Diagnostic::error(span, "this `else` has no `if`").with_help(
                    "put braces around the statements of the `if`, and no `;` between its `}` and the `else`",
                )
            }
            Kind::Else => error().with_label("end the statement before it with `;`"),
            Kind::CloseParen if previous.kind == Kind::OpenParen => {
                error().with_label("parentheses cannot be empty")
            }
            Kind::Newline if !previous.kind.ends_statement() => {
                error().with_help("to go on in the next line, end this one with `\\`")
            }
            _ if self.may_have_lost_a_field() => error().with_help(LOST_FIELD_HELP),
            _ => error(),
        })
    }

    /// Whether an operand is missing from a typed program that has no `$` at all.
    fn may_have_lost_a_field(&self) -> bool {
        use Kind::*;
        let joins = |kind| {
            matches!(kind, Arithmetic(_) | Assign(_) | Compare(_) | And | Or | Match | NoMatch | Comma)
        };
        let (before, after) = (self.cursor.previous.kind, self.kind());
        (joins(before) || matches!(before, Newline | OpenBracket | OpenParen | Print))
            && (joins(after) || matches!(after, Semicolon | CloseBracket | CloseParen | CloseBrace))
            && self.options.is_from_command_line()
            && self.sources.is_typed(self.span())
            && !self.sources.texts().any(|text| text.contains(&b'$'))
    }

    /// The current token, or the end of the line before it where there is nothing to underline.
    fn place(&self) -> Span {
        let Span { start, end } = self.cursor.previous.span;
        match (self.kind(), self.cursor.previous.kind) {
            (Kind::EndOfSource, Kind::Newline) => Span { start, end: start },
            (Kind::EndOfSource | Kind::Newline, _) => Span { start: end, end },
            _ => self.span(),
        }
    }

    fn found(&self) -> String {
        match self.kind() {
            Kind::Newline => "the end of the line".into(),
            Kind::EndOfSource => "the end of the program".into(),
            Kind::String | Kind::Translated => "a string".into(),
            _ => format!("`{}`", self.word(self.span())),
        }
    }

    fn stray(&self) -> Diagnostic {
        let span = self.span();
        let text = self.text(span);
        let message = format!("`{}` has no meaning here", shown_character(text));
        let help = match self.word(span) {
            "'" => {
                "strings are written in double quotes; single quotes are for the shell, around the whole program"
            }
            "\u{2018}" | "\u{2019}" | "\u{201c}" | "\u{201d}" => {
                "this is a typographic quote; use a plain one"
            }
            "\u{2013}" | "\u{2014}" | "\u{2212}" => "this is a typographic dash; use a plain `-`",
            "`" => "to read a command's output, write `\"command\" | getline line`",
            "&" => "`&&` is the logical and, and `and(a, b)` combines bits",
            "." => "to join strings, write them side by side: `a b`",
            "\\" if self.cursor.lexer.text_after(span).starts_with(b"$") => {
                "inside single quotes, `$` needs no backslash"
            }
            "\\" => "outside a string or a regex, a backslash must be the last character of its line",
            "\u{a0}" => "this is a no-break space; use a plain one",
            "\u{feff}" => "this is a byte-order mark; save the program without one",
            _ if text[0].is_ascii_control() => {
                return Diagnostic::fatal(span, message)
                    .with_help("is this a binary file, and not a program?");
            }
            _ => return Diagnostic::error(span, message),
        };
        Diagnostic::error(span, message).with_help(help)
    }

    /// The bracket at `open` should have closed here.
    #[cold]
    pub(super) fn unclosed(&self, open: Span) -> Box<Diagnostic> {
        use Kind::*;
        let opener = self.word(open);
        let closer = match opener {
            "(" => ")",
            "[" => "]",
            _ => "}",
        };
        let never_closed = || Diagnostic::error(open, format!("this `{opener}` is never closed"));
        Box::new(match self.kind() {
            EndOfSource | Newline | CloseBrace | Semicolon | Function | Begin | BeginFile | End | EndFile => {
                never_closed()
                    .with_related(self.place(), format!("expected `{closer}` before {}", self.found()))
            }
            Stray | UnclosedString => self.unexpected("").as_ref().clone(),
            _ => self.unexpected(&format!("`{closer}`")).with_related(open, "to close this"),
        })
    }

    #[cold]
    pub(super) fn unclosed_regex(&self, span: Span) -> Box<Diagnostic> {
        let text = self.text(span);
        let error = Diagnostic::error(span, "this regex never ends");
        Box::new(match text.iter().rposition(|&byte| byte == b'[') {
            Some(bracket) if text[bracket..].contains(&b'/') && !text[bracket..].contains(&b']') => {
                error.with_label("its `[` is never closed").with_help("write `\\[` to match a bracket")
            }
            _ => error.with_label("a closing `/` is missing from this line"),
        })
    }

    /// Something follows a whole statement on its line.
    #[cold]
    pub(super) fn unterminated(&self, statement: &Statement) -> Box<Diagnostic> {
        let error = self.unexpected("`;` or the end of the line");
        if error.label.is_some() || error.help.is_some() {
            return error;
        }
        Box::new(match (statement.kind, self.kind()) {
            (_, Kind::CloseParen | Kind::CloseBracket) => error.with_label("this closes nothing"),
            (StatementKind::Expr(expr), _) => {
                let first = expr.first_piece();
                let symbols = &self.tree.symbols;
                let word = match first.kind {
                    ExprKind::Variable(variable) => symbols[variable].name,
                    ExprKind::Call(function, _) => symbols[function].name,
                    _ => return error,
                };
                let span = Span { start: first.span.start, end: first.span.start + word.len() as u32 };
                let Some(meant) = suggest::for_statement(word) else { return error };
                error.with_related(span, format!("did you mean `{meant}`?"))
            }
            (StatementKind::Print { output: Some(_), .. }, Kind::Question | Kind::Compare(_)) => {
                error.with_help("after `print`, `>` names a file; put a comparison in parentheses")
            }
            _ => *error,
        })
    }

    #[cold]
    pub(super) fn unexpected_between_rules(&self, wanted: &str) -> Box<Diagnostic> {
        use Kind::*;
        let span = self.span();
        Box::new(match self.kind() {
            CloseBrace | CloseParen | CloseBracket => {
                Diagnostic::error(span, format!("this {} closes nothing", self.found()))
            }
            Print | Printf | If | Else | For | While | Do | Switch | Delete | Next | NextFile | Exit => {
                Diagnostic::error(span, format!("{} stands outside any action", self.found())).with_help(
                    "statements go in braces: `{ print $1 }` for each record, `BEGIN { ... }` for once",
                )
            }
            _ => return self.unexpected(wanted),
        })
    }

    #[cold]
    pub(super) fn misplaced_at(&self, at: Span) -> Box<Diagnostic> {
        let word = self.word(self.span());
        let error = Diagnostic::error(at.to(self.span()), format!("`@` cannot come before {}", self.found()));
        Box::new(match suggest::nearest(word, ["include", "load", "namespace"]) {
            Some(directive) if directive == word => {
                error.with_label("this belongs outside any rule or function")
            }
            Some(directive) => error.with_label(format!("did you mean `@{directive}`?")),
            None if self.kind() == Kind::Name && self.options.named_columns => {
                error.with_label(format!("a column is written `@\"{word}\"`"))
            }
            None => error,
        })
    }

    #[cold]
    pub(super) fn not_assignable(span: Span) -> Box<Diagnostic> {
        let error = Diagnostic::error(span, "this cannot be assigned");
        error.with_label("it is not a variable, an element or a field").into()
    }

    #[cold]
    pub(super) fn too_deep(&self) -> Box<Diagnostic> {
        Diagnostic::fatal(self.span(), format!("the program is nested more than {MAX_NESTING} levels deep"))
            .into()
    }
}

/// What to write for two tokens that would be one operator in another language.
fn foreign_operator(text: &[u8]) -> Option<&'static str> {
    Some(match text {
        b"===" => "`==` compares; awk has no `===`",
        b"= =" => "`==` has no space in it",
        b"<>" | b"!==" => "the operator for unequal is `!=`",
        b"=>" => "the operator is `>=`",
        b"=<" => "the operator is `<=`",
        b"=~" => "the match operator is a plain `~`",
        b"<<" => "`lshift(a, n)` shifts bits",
        _ => return None,
    })
}

/// One character, or some bytes that make none, as a message quotes it.
pub(super) fn shown_character(text: &[u8]) -> String {
    match str::from_utf8(text) {
        Ok(character @ ("'" | "\\")) => character.to_owned(),
        Ok(character) => character.escape_debug().to_string(),
        Err(_) => text.escape_ascii().to_string(),
    }
}
