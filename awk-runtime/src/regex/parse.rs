//! The grammar of extended regular expressions, with gawk's readings of what POSIX leaves undefined.

use super::class::{Class, Named};
use super::escapes;
use super::tree::{Anchor, Node, Tree};
use crate::error::{Fatal, Result, quoted};
use crate::settings::{Dialect, Settings};
use crate::text::characters;

/// How deep groups and repetitions may nest.
pub(super) const MAX_NESTING: usize = 250;
/// The largest count in an interval, which is POSIX's `RE_DUP_MAX`.
const MAX_REPETITIONS: u32 = 32_767;
/// The most automaton states that a regex may need, once its intervals are written out.
const MAX_SIZE: usize = 4_000_000;

const UNCLOSED_BRACKET: &str = "`[` is never closed";
const BAD_RANGE: &str = "a range has an invalid end";
const BAD_ELEMENT: &str = "invalid collation character";

type Parsed<T> = std::result::Result<T, String>;

pub(super) fn parse(pattern: &[u8], settings: &Settings, warnings: &mut Vec<String>) -> Result<Tree> {
    let Settings { dialect, utf8, .. } = *settings;
    let expanded = escapes::expand(pattern, dialect, utf8, warnings);
    let mut parser = Parser { rest: &expanded, dialect, utf8, groups: 0, depth: 0, deepest: 0, warnings };
    let root = parser.alternatives().and_then(|root| match root.size(utf8) {
        ..=MAX_SIZE => Ok(root),
        _ => Err(format!("it needs more than the limit of {MAX_SIZE} states")),
    });
    match root {
        Ok(root) => Ok(Tree { root, groups: parser.groups, depth: parser.deepest, utf8 }),
        Err(cause) => Err(Fatal::new(format!("invalid regexp {}: {cause}", quoted(pattern)))),
    }
}

struct Parser<'a> {
    rest: &'a [u8],
    dialect: Dialect,
    utf8: bool,
    groups: usize,
    /// The groups that are open.
    depth: usize,
    /// The deepest nesting within the piece being read, counting the open groups.
    deepest: usize,
    warnings: &'a mut Vec<String>,
}

/// One item between brackets.
enum Element {
    Character(u32),
    /// A byte that is no character in UTF-8. It matches nothing.
    Stray,
    Named(Named),
}

impl<'a> Parser<'a> {
    fn eat(&mut self, byte: u8) -> bool {
        self.rest.strip_prefix(&[byte]).map(|rest| self.rest = rest).is_some()
    }

    fn character(&mut self) -> &'a [u8] {
        let (character, rest) = self.rest.split_at(if self.utf8 { characters::width(self.rest) } else { 1 });
        self.rest = rest;
        character
    }

    fn alternatives(&mut self) -> Parsed<Node> {
        let first = self.sequence()?;
        if !self.rest.starts_with(b"|") {
            return Ok(first);
        }
        let mut alternatives = vec![first];
        while self.eat(b'|') {
            alternatives.push(self.sequence()?);
        }
        Ok(Node::Alternatives(alternatives))
    }

    fn sequence(&mut self) -> Parsed<Node> {
        let mut pieces = Vec::new();
        while self.rest.first().is_some_and(|&byte| byte != b'|' && (byte != b')' || self.depth == 0)) {
            let beside = std::mem::replace(&mut self.deepest, self.depth);
            match (self.piece()?, pieces.last_mut()) {
                (Node::Literal(more), Some(Node::Literal(bytes))) => bytes.extend_from_slice(&more),
                (piece, _) => pieces.push(piece),
            }
            self.deepest = self.deepest.max(beside);
        }
        Ok(if pieces.len() == 1 { pieces.remove(0) } else { Node::Sequence(pieces) })
    }

    fn piece(&mut self) -> Parsed<Node> {
        let mut piece = self.atom()?;
        // After an anchor, `*` is an ordinary character.
        while !matches!(piece, Node::Anchor(_))
            && let Some((min, max)) = self.repetition()?
        {
            self.nest()?;
            piece = Node::Repeat { node: Box::new(piece), min, max };
        }
        Ok(piece)
    }

    fn nest(&mut self) -> Parsed<()> {
        self.deepest += 1;
        if self.deepest > MAX_NESTING {
            return Err(format!("it is nested more than the limit of {MAX_NESTING} deep"));
        }
        Ok(())
    }

    fn atom(&mut self) -> Parsed<Node> {
        Ok(match self.character() {
            b"^" => Node::Anchor(Anchor::Start),
            b"$" => Node::Anchor(Anchor::End),
            b"." if self.dialect == Dialect::Posix => Node::Class(Class::of(0).negated()),
            b"." => Node::Class(Class::default().negated()),
            b"[" => Node::Class(self.brackets()?),
            b"(" => self.group()?,
            b"\\" => self.escaped()?,
            operator @ (b"*" | b"+" | b"?" | b"{") if self.dialect == Dialect::Posix => {
                return Err(format!("{} has nothing to repeat", quoted(operator)));
            }
            character => Node::Literal(character.into()),
        })
    }

    fn group(&mut self) -> Parsed<Node> {
        self.nest()?;
        self.groups += 1;
        self.depth += 1;
        let (number, node) = (self.groups, self.alternatives()?);
        self.depth -= 1;
        if self.eat(b')') {
            Ok(Node::Group(number, Box::new(node)))
        } else {
            Err("`(` is never closed".into())
        }
    }

    fn escaped(&mut self) -> Parsed<Node> {
        if self.rest.is_empty() {
            return Err("it ends with a backslash".into());
        }
        Ok(match self.character() {
            character if self.dialect != Dialect::Gnu => Node::Literal(character.into()),
            b"`" => Node::Anchor(Anchor::Start),
            b"'" => Node::Anchor(Anchor::End),
            b"<" => Node::Anchor(Anchor::WordStart),
            b">" => Node::Anchor(Anchor::WordEnd),
            b"y" => Node::Anchor(Anchor::WordEdge),
            b"B" => Node::Anchor(Anchor::NoWordEdge),
            b"w" => Node::Class(Class::of(b'_'.into()).with(Named::Alnum)),
            b"W" => Node::Class(Class::of(b'_'.into()).with(Named::Alnum).negated()),
            b"s" => Node::Class(Class::default().with(Named::Space)),
            b"S" => Node::Class(Class::default().with(Named::Space).negated()),
            character => Node::Literal(character.into()),
        })
    }

    fn repetition(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        let bounds = match self.rest.first() {
            Some(b'*') => (0, None),
            Some(b'+') => (1, None),
            Some(b'?') => (0, Some(1)),
            Some(b'{') => return self.interval(),
            _ => return Ok(None),
        };
        self.rest = &self.rest[1..];
        Ok(Some(bounds))
    }

    /// A brace that opens anything but digits and commas is an ordinary character.
    fn interval(&mut self) -> Parsed<Option<(u32, Option<u32>)>> {
        let inside = &self.rest[1..];
        let (counts, rest) =
            inside.split_at(inside.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',')).count());
        let Some(rest) = rest.strip_prefix(b"}") else { return Ok(None) };
        self.rest = rest;
        let count = |digits: &[u8]| {
            let append =
                |count: u32, digit: &u8| count.saturating_mul(10).saturating_add((digit - b'0').into());
            (!digits.is_empty()).then(|| digits.iter().fold(0, append))
        };
        let (min, max) = match counts.split(|&byte| byte == b',').map(count).collect::<Vec<_>>()[..] {
            [Some(count)] => (count, Some(count)),
            [min, max] if max.is_none() || min <= max => (min.unwrap_or(0), max),
            _ => return Err(format!("`{{{}}}` is not a valid interval", counts.escape_ascii())),
        };
        if max.unwrap_or(min) > MAX_REPETITIONS {
            return Err(format!("an interval's count is over the limit of {MAX_REPETITIONS}"));
        }
        Ok(Some((min, max)))
    }

    fn brackets(&mut self) -> Parsed<Class> {
        let opened = self.rest;
        let mut class = if self.eat(b'^') { Class::default().negated() } else { Class::default() };
        loop {
            let element = self.element()?;
            if self.at_range_dash() {
                self.eat(b'-');
                match (element, self.element()?) {
                    (Element::Character(low), Element::Character(high))
                        if low <= high && !self.at_range_dash() =>
                    {
                        class.add(low, high);
                    }
                    (Element::Stray, _) | (_, Element::Stray) => return Err(BAD_ELEMENT.into()),
                    _ => return Err(BAD_RANGE.into()),
                }
            } else {
                match element {
                    Element::Character(code) => class.add(code, code),
                    Element::Named(named) => class = class.with(named),
                    Element::Stray => {}
                }
            }
            if self.eat(b']') {
                self.warn_of_bare_name(&opened[..opened.len() - self.rest.len()]);
                return Ok(class);
            }
        }
    }

    fn at_range_dash(&self) -> bool {
        matches!(self.rest, [b'-', next, ..] if *next != b']') && !self.rest.starts_with(b"---")
    }

    fn element(&mut self) -> Parsed<Element> {
        let character = match *self.rest {
            [] | [b'\\'] => return Err(UNCLOSED_BRACKET.into()),
            // As in the first awks, three dashes are one.
            [b'-', b'-', b'-', ..] => {
                self.rest = &self.rest[3..];
                b"-"
            }
            [b'[', mark @ (b':' | b'.' | b'='), ..] => {
                let inside = &self.rest[2..];
                let length =
                    inside.windows(2).position(|pair| pair == [mark, b']']).ok_or(UNCLOSED_BRACKET)?;
                let name = &inside[..length];
                self.rest = &inside[length + 2..];
                if mark == b':' {
                    let unknown = || format!("{} is not a character class", quoted(name));
                    return Named::from_name(name).map(Element::Named).ok_or_else(unknown);
                }
                if length != if self.utf8 { characters::width(name) } else { 1 } {
                    return Err(BAD_ELEMENT.into());
                }
                name
            }
            _ => {
                self.eat(b'\\');
                self.character()
            }
        };
        Ok(match self.utf8 {
            true => {
                characters::decode(character).map_or(Element::Stray, |code| Element::Character(code.into()))
            }
            false => Element::Character(character[0].into()),
        })
    }

    fn warn_of_bare_name(&mut self, inside: &[u8]) {
        let name = inside.strip_prefix(b":").and_then(|rest| rest.strip_suffix(b":]"));
        if let Some(name) = name.filter(|name| Named::from_name(name).is_some()) {
            let name = name.escape_ascii();
            self.warnings.push(format!("regexp component `[:{name}:]` should probably be `[[:{name}:]]`"));
        }
    }
}
