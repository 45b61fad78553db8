//! The one pass over each line: it checks all of the grammar, and notes where the wanted values are.
//!
//! Lines mostly repeat their keys in order, so the `n`th key of a line is first compared with the `n`th of the
//! last. That one comparison both checks the key and tells whether it is wanted.

use super::fault::{Fault, Lack};
use super::paths::{ABSENT, Node, Paths, ROOT, UNWANTED};
use super::runs::{self, WINDOW, Window};
use super::strings;
use crate::scan::fields::{ROW_HEAD, UNKNOWN, Want};
use crate::scan::{PADDING, Span};

/// How deeply objects and arrays may nest, the record included.
pub(super) const MAX_DEPTH: usize = 1024;

/// Later keys of a line share the memories of earlier ones.
const REMEMBERED_KEYS: usize = 256;

pub(crate) struct Scanner {
    pub(super) paths: Paths,
    keys: Box<[Key; REMEMBERED_KEYS]>,
    /// The containers around the one that is being scanned.
    outer: Box<[Container; MAX_DEPTH]>,
    /// For a record that has no row.
    spare_spans: Vec<Span>,
}

/// A key as it was last spelled, from its opening quote to its value.
#[derive(Clone, Copy)]
struct Key {
    spelling: u128,
    mask: u128,
    length: usize,
    parent: Node,
    node: Node,
}

#[derive(Clone, Copy)]
struct Container {
    node: Node,
    /// How many elements have been met, or `OBJECT`.
    count: u32,
}

const OBJECT: u32 = u32::MAX;

pub(crate) fn is_blank(line: &[u8]) -> bool {
    line.iter().all(|&byte| is_space(byte))
}

#[inline(always)]
pub(super) fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

impl Scanner {
    pub(super) fn new(names: &[Box<[u8]>]) -> Self {
        let unmatched = Key { spelling: 1, mask: 0, length: 0, parent: UNWANTED, node: UNWANTED };
        Self {
            paths: Paths::new(names),
            keys: Box::new([unmatched; REMEMBERED_KEYS]),
            outer: Box::new([Container { node: UNWANTED, count: 0 }; MAX_DEPTH]),
            spare_spans: Vec::new(),
        }
    }

    /// The room that a row needs. Its spans are not those of fields, and count from the start of the record.
    pub fn want(&self) -> Want {
        Want { fields: self.paths.len(), count: false }
    }

    /// Makes a row of each record of the padded text, up to the first that is not an object. Gives their
    /// number, unless there are none.
    pub fn fill(&mut self, text: &[u8], records: &[Span], rows: &mut [Span]) -> Result<usize, Fault> {
        rows.fill(ABSENT);
        for (index, (&record, row)) in records.iter().zip(rows.chunks_mut(self.want().width())).enumerate() {
            let (head, spans) = row.split_at_mut(ROW_HEAD);
            head.copy_from_slice(&[[0, UNKNOWN], record]);
            if let Err(fault) = self.scan(&text[record[0] as usize..record[1] as usize + PADDING], spans) {
                return if index == 0 { Err(fault) } else { Ok(index) };
            }
        }
        Ok(records.len())
    }

    /// Whether padded text is an object.
    pub(super) fn accepts(&mut self, padded: &[u8]) -> bool {
        let mut spans = std::mem::take(&mut self.spare_spans);
        spans.resize(self.paths.len(), ABSENT);
        let is_object = self.scan(padded, &mut spans).is_ok();
        self.spare_spans = spans;
        is_object
    }

    fn scan(&mut self, padded: &[u8], spans: &mut [Span]) -> Result<(), Fault> {
        let mut line = Line { padded, text: &padded[..padded.len() - PADDING], at: 0 };
        if line.next_token() != b'{' {
            return Err(line.lacks(Lack::Object));
        }
        let (mut inner, mut depth) = (Container { node: UNWANTED, count: 0 }, 0);
        let (mut node, mut keys, mut repeats) = (ROOT, 0, 0);
        loop {
            // A value, which is that of `node`.
            let first = line.next_token();
            let span = &mut spans[node as usize];
            repeats |= if node == UNWANTED { 0 } else { span[1] };
            span[0] = line.at as u32;
            let mut is_due = false;
            if first == b'"' {
                line.string()?;
            } else if first <= b'9' {
                line.number(first)?;
            } else if first == b'{' || first == b'[' {
                *self.outer.get_mut(depth).ok_or(line.lacks(Lack::Room))? = inner;
                (inner, depth) =
                    (Container { node, count: if first == b'{' { OBJECT } else { 0 } }, depth + 1);
                line.at += 1;
                is_due = line.next_token() != inner.closer();
            } else {
                line.word(first)?;
            }
            span[1] = line.at as u32;

            // What follows it, until another is due.
            while !is_due {
                let token = line.next_token();
                if token == b',' {
                    line.at += 1;
                    is_due = true;
                } else if token == inner.closer() {
                    line.at += 1;
                    spans[inner.node as usize][1] = line.at as u32;
                    depth -= 1;
                    if depth == 0 {
                        spans[UNWANTED as usize] = [0, repeats];
                        return line.end();
                    }
                    inner = self.outer[depth];
                } else {
                    return Err(line.lacks(inner.lack()));
                }
            }

            if inner.count == OBJECT {
                node = self.key(&mut line, inner.node, keys % REMEMBERED_KEYS)?;
                keys += 1;
            } else {
                node = self.paths.element(inner.node, inner.count as usize);
                inner.count += 1;
            }
        }
    }

    /// Passes a key and its colon, and gives the node of its value.
    #[inline(always)]
    fn key(&mut self, line: &mut Line, parent: Node, memory: usize) -> Result<Node, Fault> {
        if line.next_token() != b'"' {
            return Err(line.lacks(Lack::Key));
        }
        let (start, bytes, last) = (line.at, u128::from_le_bytes(*line.window()), &mut self.keys[memory]);
        if bytes & last.mask == last.spelling
            && parent == last.parent
            && start + last.length <= line.text.len()
        {
            line.at += last.length;
            return Ok(last.node);
        }
        let has_escapes = line.string()?;
        let node = match &line.text[start + 1..line.at - 1] {
            _ if parent == UNWANTED => UNWANTED,
            name if has_escapes => self.paths.member(parent, &strings::decoded(name)),
            name => self.paths.member(parent, name),
        };
        if line.next_token() != b':' {
            return Err(line.lacks(Lack::Colon));
        }
        line.at += 1;
        if let length @ ..=WINDOW = line.at - start {
            let mask = u128::MAX >> (8 * (WINDOW - length));
            *last = Key { spelling: bytes & mask, mask, length, parent, node };
        }
        Ok(node)
    }
}

impl Container {
    #[inline(always)]
    fn closer(self) -> u8 {
        if self.count == OBJECT { b'}' } else { b']' }
    }

    fn lack(self) -> Lack {
        if self.count == OBJECT { Lack::MoreOfObject } else { Lack::MoreOfArray }
    }
}

/// A place in a line. Each method that passes something starts on its first byte.
struct Line<'a> {
    padded: &'a [u8],
    text: &'a [u8],
    at: usize,
}

impl<'a> Line<'a> {
    #[inline(always)]
    fn lacks(&self, lack: Lack) -> Fault {
        Fault(lack, self.at)
    }

    /// 0 at the end, which is valid nowhere.
    #[inline(always)]
    fn peek(&self) -> u8 {
        self.text.get(self.at).copied().unwrap_or(0)
    }

    #[inline(always)]
    fn window(&self) -> &'a Window {
        self.padded[self.at..self.at + WINDOW].try_into().expect("the range has that length")
    }

    /// Passes any white space, and gives the byte after it.
    #[inline(always)]
    fn next_token(&mut self) -> u8 {
        loop {
            match self.peek() {
                byte if byte > b' ' || !is_space(byte) => return byte,
                _ => self.at += 1,
            }
        }
    }

    #[inline(always)]
    fn end(&mut self) -> Result<(), Fault> {
        self.next_token();
        if self.at == self.text.len() { Ok(()) } else { Err(self.lacks(Lack::EndOfLine)) }
    }

    /// True if it has escapes.
    #[inline(always)]
    fn string(&mut self) -> Result<bool, Fault> {
        let mut has_escapes = false;
        self.at += 1;
        loop {
            let run = runs::plain(self.window());
            self.at += run;
            match self.peek() {
                b'"' => {
                    self.at += 1;
                    return Ok(has_escapes);
                }
                b'\\' => {
                    self.at +=
                        strings::escape_length(&self.text[self.at..]).ok_or(self.lacks(Lack::Escape))?;
                    has_escapes = true;
                }
                ..b' ' => return Err(self.lacks(Lack::ClosingQuote)),
                _ => {}
            }
        }
    }

    #[inline(always)]
    fn number(&mut self, first: u8) -> Result<(), Fault> {
        if first == b'-' {
            self.at += 1;
        } else if !first.is_ascii_digit() {
            return Err(self.lacks(Lack::Value));
        }
        match self.peek() {
            b'0' => self.at += 1,
            _ => self.digits()?,
        }
        if self.peek() == b'.' {
            self.at += 1;
            self.digits()?;
        }
        if self.peek() | 0x20 == b'e' {
            self.at += 1;
            self.at += usize::from(matches!(self.peek(), b'+' | b'-'));
            self.digits()?;
        }
        Ok(())
    }

    #[inline(always)]
    fn digits(&mut self) -> Result<(), Fault> {
        if !self.peek().is_ascii_digit() {
            return Err(self.lacks(Lack::Digit));
        }
        loop {
            self.at += runs::digits(*self.window().first_chunk().expect("a window is longer"));
            if !self.peek().is_ascii_digit() {
                return Ok(());
            }
        }
    }

    /// `true`, `false` or `null`. They are told apart without a branch, which would be mispredicted.
    #[inline(always)]
    fn word(&mut self, first: u8) -> Result<(), Fault> {
        let start = self.at + usize::from(first == b'f');
        let letters = self.text.get(start..).and_then(<[u8]>::first_chunk).copied().unwrap_or_default();
        let is_word = (first == b'f') & (letters == *b"alse")
            | (first != b'f') & ((letters == *b"true") | (letters == *b"null"));
        if !is_word {
            return Err(self.lacks(Lack::Value));
        }
        self.at = start + 4;
        Ok(())
    }
}
