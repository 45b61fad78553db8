//! Cuts one source into tokens, on demand. Only the parser knows whether a slash starts a regex, so it asks.

pub(crate) mod literal;
mod token;

use awk_ir::{Relation, Span};

pub(crate) use self::token::{Kind, Token};
use crate::options::Dialect;
use crate::syntax::Arithmetic;

#[derive(Clone)]
pub(crate) struct Lexer<'a> {
    text: &'a [u8],
    /// The offset of `text` among all the sources.
    base: u32,
    position: usize,
    dialect: Dialect,
}

fn starts_name(byte: u8) -> bool {
    byte.is_ascii_alphabetic() || byte == b'_'
}

fn continues_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}

/// Whether this byte of UTF-8 comes after the first of its character.
pub(crate) fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

/// Whether this is one name, with no namespace.
pub(crate) fn is_identifier(text: &[u8]) -> bool {
    text.first().is_some_and(|&first| starts_name(first)) && text.iter().all(|&byte| continues_name(byte))
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a [u8], base: u32, dialect: Dialect) -> Self {
        Self { text, base, position: 0, dialect }
    }

    pub fn text_of(&self, span: Span) -> &'a [u8] {
        &self.text[(span.start - self.base) as usize..(span.end - self.base) as usize]
    }

    /// The text from the end of `span` on.
    pub fn text_after(&self, span: Span) -> &'a [u8] {
        &self.text[(span.end - self.base) as usize..]
    }

    pub fn next_token(&mut self) -> Token {
        self.skip_blanks();
        let start = self.position;
        let kind = match self.text.get(start) {
            None => Kind::EndOfSource,
            Some(&first) => {
                self.position += 1;
                self.token_from(first, start)
            }
        };
        Token { kind, span: self.span_from(start) }
    }

    /// Reads again from a slash, as a regex. Its span has both slashes, or on failure runs to the line's end.
    pub fn regex(&mut self, slash: Span) -> Result<Span, Span> {
        let start = (slash.start - self.base) as usize;
        self.position = start + 1;
        let mut brackets = 0u32;
        while let Some(&byte) = self.text.get(self.position).filter(|&&byte| byte != b'\n') {
            self.position += 1;
            match byte {
                b'/' if brackets == 0 => return Ok(self.span_from(start)),
                b'\\' => self.skip_escaped(),
                b'[' if brackets == 0 => {
                    brackets = 1;
                    // A `]` that comes first is a member of the set.
                    self.eat(b'^');
                    self.eat(b']');
                }
                b'[' if self.peek(0) == b':' => brackets += 1,
                b']' => brackets = brackets.saturating_sub(1),
                _ => {}
            }
        }
        Err(self.span_from(start))
    }

    fn span_from(&self, start: usize) -> Span {
        Span { start: self.base + start as u32, end: self.base + self.position as u32 }
    }

    /// Zero past the end.
    fn peek(&self, ahead: usize) -> u8 {
        self.text.get(self.position + ahead).copied().unwrap_or(0)
    }

    fn eat(&mut self, byte: u8) -> bool {
        let found = self.peek(0) == byte;
        self.position += usize::from(found);
        found
    }

    fn skip_while(&mut self, wanted: impl Fn(u8) -> bool) {
        self.position += self.text[self.position..].iter().take_while(|&&byte| wanted(byte)).count();
    }

    fn skip_blanks(&mut self) {
        loop {
            match self.peek(0) {
                b' ' | b'\t' | b'\r' => self.position += 1,
                b'#' => self.skip_while(|byte| byte != b'\n'),
                b'\\' if self.peek(1) == b'\n' => self.position += 2,
                b'\\' if self.peek(1) == b'\r' && self.peek(2) == b'\n' => self.position += 3,
                _ => return,
            }
        }
    }

    /// Steps over what follows a backslash.
    fn skip_escaped(&mut self) {
        let length = if self.peek(0) == b'\r' && self.peek(1) == b'\n' { 2 } else { 1 };
        self.position = self.text.len().min(self.position + length);
    }

    fn token_from(&mut self, first: u8, start: usize) -> Kind {
        let gnu = self.dialect == Dialect::Gnu;
        match first {
            b'_' if gnu && !self.follows_dollar(start) && self.eat(b'"') => self.string(Kind::Translated),
            b'a'..=b'z' | b'A'..=b'Z' | b'_' => self.word(start),
            b'0' if gnu && matches!(self.peek(0), b'x' | b'X') && self.peek(1).is_ascii_hexdigit() => {
                self.position += 1;
                self.skip_while(|byte| byte.is_ascii_hexdigit());
                Kind::Number
            }
            b'0'..=b'9' => self.decimal(start),
            b'.' if self.peek(0).is_ascii_digit() => self.decimal(start),
            b'"' => self.string(Kind::String),
            b'\n' => Kind::Newline,
            b'{' => Kind::OpenBrace,
            b'}' => Kind::CloseBrace,
            b'[' => Kind::OpenBracket,
            b']' => Kind::CloseBracket,
            b'(' => Kind::OpenParen,
            b')' => Kind::CloseParen,
            b'?' => Kind::Question,
            b':' => Kind::Colon,
            b',' => Kind::Comma,
            b';' => Kind::Semicolon,
            b'$' => Kind::Dollar,
            b'@' => Kind::At,
            b'~' => Kind::Match,
            b'+' if self.eat(b'+') => Kind::Step(Arithmetic::Add),
            b'+' => self.arithmetic(Arithmetic::Add),
            b'-' if self.eat(b'-') => Kind::Step(Arithmetic::Subtract),
            b'-' => self.arithmetic(Arithmetic::Subtract),
            b'*' if self.dialect != Dialect::Posix && self.eat(b'*') => self.arithmetic(Arithmetic::Power),
            b'*' => self.arithmetic(Arithmetic::Multiply),
            b'/' => self.arithmetic(Arithmetic::Divide),
            b'%' => self.arithmetic(Arithmetic::Remainder),
            b'^' => self.arithmetic(Arithmetic::Power),
            b'=' if self.eat(b'=') => Kind::Compare(Relation::Equal),
            b'=' => Kind::Assign(None),
            b'!' if self.eat(b'=') => Kind::Compare(Relation::NotEqual),
            b'!' if self.eat(b'~') => Kind::NoMatch,
            b'!' => Kind::Not,
            b'<' if self.eat(b'=') => Kind::Compare(Relation::LessOrEqual),
            b'<' => Kind::LESS,
            b'>' if self.eat(b'=') => Kind::Compare(Relation::GreaterOrEqual),
            b'>' if self.eat(b'>') => Kind::Append,
            b'>' => Kind::GREATER,
            b'&' if self.eat(b'&') => Kind::And,
            b'|' if self.eat(b'|') => Kind::Or,
            b'|' if gnu && self.eat(b'&') => Kind::Coprocess,
            b'|' => Kind::Pipe,
            _ => {
                self.skip_while(|byte| !first.is_ascii() && is_continuation(byte));
                Kind::Stray
            }
        }
    }

    /// `$_"text"` is the field that the variable `_` numbers, and then a string.
    fn follows_dollar(&self, start: usize) -> bool {
        self.text[..start].iter().rfind(|byte| !matches!(byte, b' ' | b'\t')) == Some(&b'$')
    }

    fn arithmetic(&mut self, operator: Arithmetic) -> Kind {
        if self.eat(b'=') { Kind::Assign(Some(operator)) } else { Kind::Arithmetic(operator) }
    }

    fn word(&mut self, start: usize) -> Kind {
        self.skip_while(continues_name);
        let separator = self.peek(0) == b':' && self.peek(1) == b':';
        if separator && starts_name(self.peek(2)) && self.dialect == Dialect::Gnu {
            self.position += 2;
            self.skip_while(continues_name);
        }
        match Kind::keyword(&self.text[start..self.position], self.dialect) {
            Some(keyword) => keyword,
            None if self.peek(0) == b'(' => Kind::CalledName,
            None => Kind::Name,
        }
    }

    fn decimal(&mut self, start: usize) -> Kind {
        self.position = start;
        self.skip_while(|byte| byte.is_ascii_digit());
        if self.eat(b'.') {
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let sign = usize::from(matches!(self.peek(1), b'+' | b'-'));
        if matches!(self.peek(0), b'e' | b'E') && self.peek(1 + sign).is_ascii_digit() {
            self.position += 1 + sign;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        Kind::Number
    }

    fn string(&mut self, kind: Kind) -> Kind {
        loop {
            self.skip_while(|byte| !matches!(byte, b'"' | b'\\' | b'\n'));
            if !self.eat(b'\\') {
                return if self.eat(b'"') { kind } else { Kind::UnclosedString };
            }
            self.skip_escaped();
        }
    }
}
