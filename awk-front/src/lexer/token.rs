//! The kinds of token.

use awk_ir::{Relation, Span};

use crate::options::Dialect;
use crate::syntax::Arithmetic;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Token {
    pub kind: Kind,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Number,
    String,
    /// `_"text"`.
    Translated,
    Name,
    /// A name with a `(` straight after it.
    CalledName,

    Begin,
    BeginFile,
    Break,
    Case,
    Continue,
    Default,
    Delete,
    Do,
    Else,
    End,
    EndFile,
    Exit,
    For,
    Function,
    Getline,
    If,
    In,
    Next,
    NextFile,
    Print,
    Printf,
    Return,
    Switch,
    While,

    OpenBrace,
    CloseBrace,
    OpenBracket,
    CloseBracket,
    OpenParen,
    CloseParen,
    Arithmetic(Arithmetic),
    Assign(Option<Arithmetic>),
    Compare(Relation),
    /// `++` or `--`.
    Step(Arithmetic),
    And,
    Or,
    Not,
    Match,
    NoMatch,
    Question,
    Colon,
    Comma,
    Semicolon,
    Dollar,
    At,
    /// `>>`.
    Append,
    Pipe,
    /// `|&`.
    Coprocess,

    Newline,
    EndOfSource,
    /// No rule accepts these two, so the parser reports them when it meets them.
    UnclosedString,
    Stray,
}

impl Kind {
    pub const SLASH: Self = Self::Arithmetic(Arithmetic::Divide);
    pub const SLASH_EQUALS: Self = Self::Assign(Some(Arithmetic::Divide));
    pub const LESS: Self = Self::Compare(Relation::Less);
    pub const GREATER: Self = Self::Compare(Relation::Greater);

    pub fn keyword(word: &[u8], dialect: Dialect) -> Option<Self> {
        let gnu = dialect == Dialect::Gnu;
        Some(match word {
            b"BEGIN" => Self::Begin,
            b"BEGINFILE" if gnu => Self::BeginFile,
            b"END" => Self::End,
            b"ENDFILE" if gnu => Self::EndFile,
            b"break" => Self::Break,
            b"case" if gnu => Self::Case,
            b"continue" => Self::Continue,
            b"default" if gnu => Self::Default,
            b"delete" => Self::Delete,
            b"do" => Self::Do,
            b"else" => Self::Else,
            b"exit" => Self::Exit,
            b"for" => Self::For,
            b"func" if dialect != Dialect::Posix => Self::Function,
            b"function" => Self::Function,
            b"getline" => Self::Getline,
            b"if" => Self::If,
            b"in" => Self::In,
            b"next" => Self::Next,
            b"nextfile" => Self::NextFile,
            b"print" => Self::Print,
            b"printf" => Self::Printf,
            b"return" => Self::Return,
            b"switch" if gnu => Self::Switch,
            b"while" => Self::While,
            _ => return None,
        })
    }

    pub fn ends_statement(self) -> bool {
        matches!(self, Self::Newline | Self::Semicolon | Self::CloseBrace | Self::EndOfSource)
    }

    pub fn starts_expression(self) -> bool {
        use Arithmetic::{Add, Divide, Subtract};
        self.continues_concatenation() || matches!(self, Self::Arithmetic(Add | Subtract | Divide))
    }

    /// Whether this token, straight after an operand, starts another that is concatenated to it.
    pub fn continues_concatenation(self) -> bool {
        use Kind::*;
        matches!(
            self,
            Number
                | String
                | Translated
                | Name
                | CalledName
                | Dollar
                | At
                | Not
                | OpenParen
                | Step(_)
                | Getline
        ) || self == Self::SLASH_EQUALS
    }
}
