//! A record that its row cannot answer for, because it was assigned or needed more splitting.
//!
//! What is held here counts only while the cursor is private; moving the cursor on makes it stale without a
//! call. Text that was lent stays where it is until an operation that `RECYCLES`. So the methods that reading
//! calls ([`adopt`](Current::adopt), [`split`](Current::split), [`rebuild`](Current::rebuild)) free and overwrite
//! nothing that was lent, and put their own text in an arena.
#![allow(unsafe_code)]

use super::splitter::{Padded, Pieces, Splitter};
use super::without_returns;
use crate::error::Result;
use crate::input::Cursor;
use crate::scan::{PADDING, Span, range};
use crate::value::{Arena, Kind, Lender, OVERREAD, Value};

/// To read an early field of a record this long, only the opening fields are found.
const HUGE_RECORD: usize = 1 << 16;
const OPENING_FIELDS: usize = 256;

/// Text in a block, the arena or a buffer of [`Current`], followed there by [`PADDING`].
#[derive(Clone, Copy)]
struct Text {
    start: *const u8,
    length: usize,
}

impl Text {
    const EMPTY: Self = Self::of(&[0; PADDING]);

    const fn of(padded: &[u8]) -> Self {
        Self { start: padded.as_ptr(), length: padded.len() - PADDING }
    }
}

/// What `$0` is.
enum Whole {
    /// Nothing has been read or assigned.
    Null,
    /// Its text, as this kind.
    Text(Kind),
    /// An assigned number, or the unset value.
    Scalar(Value),
    /// The fields joined, once they have been.
    Stale,
    Rebuilt,
}

pub(super) struct Current {
    /// As it was read or assigned.
    text: Text,
    whole: Whole,
    is_in_block: bool,
    /// What the pieces are spans of, once it has been split: the text, or a copy without CSV escapes.
    cells: Option<Text>,
    pieces: Pieces,
    /// Whether the pieces are all of them.
    is_split: bool,
    /// How many pieces are still fields.
    kept: usize,
    /// `NF`.
    count: usize,
    /// How many of `assigned` belong to this record. The rest wait until it is safe to drop them.
    edited: usize,
    /// From `$1` on; vacant for a field that was not assigned.
    assigned: Vec<Value>,
    /// Where `text` is copied to, in turn, so that `$0 = $1` does not overwrite its own operand.
    copies: [Padded; 2],
    /// The rebuilt `$0`, and [`OVERREAD`] more bytes.
    rebuilt: Vec<u8>,
    /// Likewise, `$0` as `--ocsv` last printed it.
    printed: Vec<u8>,
    arena: Arena,
    /// Counts the changes after which lent text may be overwritten or freed.
    pub edition: u64,
}

/// The fields of a record that has been split.
pub(super) struct Parts<'a> {
    /// Padded.
    pub cells: &'a [u8],
    pub spans: &'a [Span],
    pub assigned: &'a [Value],
    pub count: usize,
}

impl Current {
    pub fn new() -> Self {
        Self {
            text: Text::EMPTY,
            whole: Whole::Null,
            is_in_block: false,
            cells: None,
            pieces: Pieces::default(),
            is_split: false,
            kept: 0,
            count: 0,
            edited: 0,
            assigned: Vec::new(),
            copies: Default::default(),
            rebuilt: Vec::new(),
            printed: Vec::new(),
            arena: Arena::default(),
            edition: 0,
        }
    }

    #[inline]
    fn padded(&self, text: Text) -> &[u8] {
        // SAFETY: a `Text` is replaced before the arena is reset or its copy is reused, and by `detach` before
        // its block changes. None of those can happen while `self` is borrowed.
        unsafe { std::slice::from_raw_parts(text.start, text.length + PADDING) }
    }

    #[inline]
    fn restart(&mut self, text: Text, whole: Whole, is_in_block: bool) {
        self.edition += 1;
        (self.text, self.whole, self.is_in_block) = (text, whole, is_in_block);
        (self.cells, self.is_split, self.edited) = (None, false, 0);
    }

    /// Takes the record over from the cursor's row, unless that has been done.
    #[inline]
    pub fn adopt(&mut self, cursor: &mut Cursor) {
        if !cursor.is_private() {
            let (start, length, has_returns) = cursor.raw_record();
            cursor.make_private();
            self.restart(Text { start, length }, Whole::Text(Kind::Input), true);
            if has_returns {
                self.drop_returns();
            }
        }
    }

    #[cold]
    fn drop_returns(&mut self) {
        let text = &self.padded(self.text)[..self.text.length];
        let copy = self.arena.join(without_returns(text).chain([&[0; PADDING][..]]), text.len() + PADDING);
        (self.text, self.is_in_block) = (Text::of(copy), false);
    }

    /// Copies the record out of the block, which is about to change.
    pub fn detach(&mut self, cursor: &mut Cursor) {
        self.edition += 1;
        self.adopt(cursor);
        if std::mem::take(&mut self.is_in_block) {
            // SAFETY: the block has not changed yet.
            let text = unsafe { std::slice::from_raw_parts(self.text.start, self.text.length) };
            self.text = Text::of(self.copies[0].set(text));
            self.cells = self.cells.map(|cells| if cells.start == text.as_ptr() { self.text } else { cells });
        }
    }

    /// Forgets the record, and frees the text that was made for it and for those before it.
    #[inline]
    pub fn release(&mut self, cursor: &mut Cursor) {
        self.forget(cursor);
        self.arena.reset();
    }

    #[inline]
    pub fn forget(&mut self, cursor: &mut Cursor) {
        cursor.make_private();
        self.restart(Text::EMPTY, Whole::Null, false);
    }

    /// Assigns `$0` a value whose text is given.
    #[inline]
    pub fn assign_whole(&mut self, cursor: &mut Cursor, value: &Value, text: &[u8]) {
        let whole = match value.kind() {
            kind @ (Kind::String | Kind::Input | Kind::Regex) => Whole::Text(kind),
            Kind::Number | Kind::Bool => Whole::Scalar(value.clone()),
            Kind::Untyped | Kind::Unset | Kind::Array => Whole::Scalar(Value::UNSET),
        };
        self.copies.swap(0, 1);
        let text = Text::of(self.copies[0].set(text));
        self.release(cursor);
        self.restart(text, whole, false);
    }

    /// Finds all the fields, unless that has been done. True if it had not.
    #[inline]
    pub fn split(&mut self, cursor: &mut Cursor, splitter: &Splitter) -> bool {
        self.adopt(cursor);
        let is_due = !self.is_split;
        if is_due {
            self.find_fields(splitter, None);
        }
        is_due
    }

    /// Like `split`, for reading one field. If that is near the start of a huge record, it spares the memory
    /// that the bounds of all the others would take.
    #[inline]
    pub fn split_up_to(&mut self, cursor: &mut Cursor, splitter: &Splitter, index: usize) -> bool {
        self.adopt(cursor);
        if self.text.length < HUGE_RECORD || index >= OPENING_FIELDS {
            return self.split(cursor, splitter);
        }
        let is_due = self.cells.is_none();
        if is_due {
            self.find_fields(splitter, Some(OPENING_FIELDS));
        }
        is_due
    }

    fn find_fields(&mut self, splitter: &Splitter, limit: Option<usize>) {
        // SAFETY: as in `padded`; the pieces and the arena's new copy are apart from the text.
        let text = unsafe { std::slice::from_raw_parts(self.text.start, self.text.length + PADDING) };
        self.is_split = match limit {
            Some(fields) => self.pieces.split_start(splitter, text, self.text.length, fields),
            None => {
                self.pieces.split(splitter, text, self.text.length);
                true
            }
        };
        self.cells = Some(self.text);
        if self.pieces.is_escaped() {
            let copy = self.arena.copy(text);
            self.pieces.unescape(copy);
            self.cells = Some(Text::of(copy));
        }
        self.count = self.pieces.spans().len();
        self.kept = self.count;
    }

    /// Whether a row with more fields could have served instead.
    #[inline]
    pub fn is_as_scanned(&self) -> bool {
        self.is_in_block && matches!(self.whole, Whole::Text(_))
    }

    #[inline]
    pub fn is_null(&self) -> bool {
        matches!(self.whole, Whole::Null)
    }

    #[inline]
    pub fn is_stale(&self) -> bool {
        matches!(self.whole, Whole::Stale)
    }

    /// Whether `$0` is, or will be, made from the fields.
    pub fn is_joined(&self) -> bool {
        matches!(self.whole, Whole::Stale | Whole::Rebuilt)
    }

    /// `$0` and its padding, unless it is a number or is made from the fields.
    pub fn as_given(&self) -> Option<&[u8]> {
        matches!(self.whole, Whole::Text(_)).then(|| self.padded(self.text))
    }

    /// The same without its padding, to borrow from.
    #[inline]
    pub fn lender(&self) -> Option<Lender<'_>> {
        // SAFETY: it is padded, and is overwritten only after an assignment, which recycles.
        self.as_given().map(|padded| unsafe { Lender::new(&padded[..self.text.length]) })
    }

    /// A string that stays until an operation recycles.
    pub fn keep(&self, text: &[u8]) -> Value {
        self.arena.keep(Kind::String, text)
    }

    /// `NF`, after `split`.
    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    /// After `split`.
    #[inline]
    pub fn parts(&self) -> Parts<'_> {
        let (cells, spans) = match self.cells {
            Some(cells) => (self.padded(cells), &self.pieces.spans()[..self.kept]),
            None => (self.padded(Text::EMPTY), &[][..]),
        };
        Parts { cells, spans, assigned: &self.assigned[..self.edited], count: self.count }
    }

    /// A field from `$1` on, after `split`; none if it was neither found nor assigned.
    #[inline]
    pub fn field(&self, index: usize) -> Option<Value> {
        let Parts { cells, spans, assigned, .. } = self.parts();
        match assigned.get(index - 1) {
            // SAFETY: it is a scalar, and only operations that recycle drop what was assigned.
            Some(value) if !value.is_vacant() => Some(unsafe { value.lend() }),
            _ => {
                let text = &cells[range(*spans.get(index - 1)?)];
                // SAFETY: the cells are padded, and stay until an operation recycles.
                Some(unsafe { Value::borrowed(Kind::Input, text.as_ptr(), text.len()) })
            }
        }
    }

    /// The text of `$0`, which is not stale.
    #[inline]
    pub fn text(&self) -> &[u8] {
        match self.whole {
            Whole::Rebuilt => &self.rebuilt[..self.rebuilt.len() - OVERREAD],
            _ => &self.padded(self.text)[..self.text.length],
        }
    }

    /// `$0`, which is not stale.
    #[inline]
    pub fn whole(&self) -> Value {
        let kind = match &self.whole {
            Whole::Scalar(value) => return value.clone(),
            Whole::Text(kind) => *kind,
            Whole::Null | Whole::Stale | Whole::Rebuilt => Kind::String,
        };
        // SAFETY: either text is padded, and is overwritten only after an assignment, which recycles.
        unsafe { Value::borrowed(kind, self.text().as_ptr(), self.text().len()) }
    }

    /// Assigns a field from `$1` on, after `split`. The value is not borrowed.
    #[inline]
    pub fn assign(&mut self, index: usize, value: Value) {
        self.edition += 1;
        self.assigned.truncate(self.edited);
        self.edited = self.edited.max(index);
        self.assigned.resize_with(self.edited, || Value::VACANT);
        self.assigned[index - 1] = value;
        (self.count, self.whole) = (self.count.max(index), Whole::Stale);
    }

    /// Raises `NF` and leaves `$0` alone, after `split`.
    pub fn reach(&mut self, count: usize) {
        self.count = self.count.max(count);
    }

    /// `NF` if it is more than splitting found, else 0.
    pub fn reached(&self) -> usize {
        if self.is_split && self.count > self.kept { self.count } else { 0 }
    }

    /// Assigns `NF`, after `split`.
    pub fn resize(&mut self, count: usize) {
        self.edition += 1;
        (self.kept, self.edited) = (self.kept.min(count), self.edited.min(count));
        (self.count, self.whole) = (count, Whole::Stale);
    }

    /// Gives a stale `$0` the text that `join` appends to an empty buffer.
    #[inline]
    pub fn rebuild(&mut self, join: impl FnOnce(Parts, &mut Vec<u8>) -> Result<()>) -> Result<()> {
        assert!(self.is_stale());
        let buffer = std::mem::take(&mut self.rebuilt);
        (self.rebuilt, self.whole) = (self.joined(buffer, join)?, Whole::Rebuilt);
        Ok(())
    }

    /// Lends the text that `join` makes of the fields, after `split`, for one `print`.
    pub fn as_csv(&mut self, join: impl FnOnce(Parts, &mut Vec<u8>) -> Result<()>) -> Result<Value> {
        let buffer = std::mem::take(&mut self.printed);
        self.printed = self.joined(buffer, join)?;
        // SAFETY: it is padded. Within one `print` another call either follows an assignment, which
        // recycles, or writes the same bytes to the same place.
        Ok(unsafe { Value::borrowed(Kind::String, self.printed.as_ptr(), self.printed.len() - OVERREAD) })
    }

    #[inline]
    fn joined(
        &self,
        mut buffer: Vec<u8>,
        join: impl FnOnce(Parts, &mut Vec<u8>) -> Result<()>,
    ) -> Result<Vec<u8>> {
        buffer.clear();
        join(self.parts(), &mut buffer)?;
        buffer.extend_from_slice(&[0; OVERREAD]);
        Ok(buffer)
    }
}
