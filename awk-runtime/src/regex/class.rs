//! Sets of characters. Their ASCII part is cheap; the Unicode tables are read only on demand.

use std::cell::OnceCell;

use regex_syntax::hir::{self, ClassBytes, ClassBytesRange, ClassUnicode, ClassUnicodeRange, HirKind};
use smallvec::SmallVec;

use super::byte_set::Bits;

/// A POSIX class such as `[:alpha:]`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Named {
    Alnum,
    Alpha,
    Blank,
    Cntrl,
    Digit,
    Graph,
    Lower,
    Print,
    Punct,
    Space,
    Upper,
    Xdigit,
}

impl Named {
    pub fn from_name(name: &[u8]) -> Option<Self> {
        Some(match name {
            b"alnum" => Self::Alnum,
            b"alpha" => Self::Alpha,
            b"blank" => Self::Blank,
            b"cntrl" => Self::Cntrl,
            b"digit" => Self::Digit,
            b"graph" => Self::Graph,
            b"lower" => Self::Lower,
            b"print" => Self::Print,
            b"punct" => Self::Punct,
            b"space" => Self::Space,
            b"upper" => Self::Upper,
            b"xdigit" => Self::Xdigit,
            _ => return None,
        })
    }

    /// The ASCII members as pairs of bounds, and the others in `regex-syntax`'s notation. They follow glibc,
    /// where digits of other scripts are letters and a space that forbids a break is punctuation.
    fn members(self) -> (&'static [u8], Option<&'static str>) {
        match self {
            Self::Alnum => (b"09AZaz", Some(r"[\p{Alphabetic}\p{Nd}]")),
            Self::Alpha => (b"AZaz", Some(r"[\p{Alphabetic}\p{Nd}]")),
            Self::Blank => (b"\t\t  ", Some(r"[\p{Zs}--[\xa0\u2007\u202f]]")),
            Self::Cntrl => (b"\0\x1f\x7f\x7f", Some(r"[\p{Cc}\p{Zl}\p{Zp}]")),
            Self::Digit => (b"09", None),
            Self::Graph => (b"!~", Some(r"[[^\p{Cc}\p{Cn}\p{Z}]\xa0\u2007\u202f]")),
            Self::Lower => (b"az", Some(r"[\p{Lowercase}\u01c5\u01c8\u01cb\u01f2]")),
            Self::Print => (b" ~", Some(r"[^\p{Cc}\p{Cn}\p{Zl}\p{Zp}]")),
            Self::Punct => (b"!/:@[`{~", Some(r"[[^\p{Cc}\p{Cn}\p{Z}\p{Alphabetic}\p{Nd}]\xa0\u2007\u202f]")),
            Self::Space => (b"\t\r  ", Some(r"[\p{Z}--[\xa0\u2007\u202f]]")),
            Self::Upper => (b"AZ", Some(r"[\p{Uppercase}\p{Lt}]")),
            Self::Xdigit => (b"09AFaf", None),
        }
    }
}

/// Codes are those of Unicode under UTF-8, and otherwise bytes.
#[derive(Clone, Debug, Default)]
pub(super) struct Class {
    ranges: SmallVec<[(u32, u32); 2]>,
    named: SmallVec<[Named; 8]>,
    is_negated: bool,
    ignores_case: bool,
    beyond_ascii: OnceCell<ClassUnicode>,
}

impl Class {
    pub fn of(code: u32) -> Self {
        let mut class = Self::default();
        class.add(code, code);
        class
    }

    pub fn add(&mut self, low: u32, high: u32) {
        self.ranges.push((low, high));
    }

    pub fn with(mut self, named: Named) -> Self {
        if !self.named.contains(&named) {
            self.named.push(named);
        }
        self
    }

    pub fn negated(self) -> Self {
        Self { is_negated: true, ..self }
    }

    pub fn ignoring_case(&self) -> Self {
        let widen = |&named| if let Named::Lower | Named::Upper = named { Named::Alpha } else { named };
        let named = self.named.iter().map(widen).collect();
        Self { named, ignores_case: true, beyond_ascii: OnceCell::new(), ..self.clone() }
    }

    /// The members that are one byte long.
    pub fn bytes(&self, utf8: bool) -> Bits {
        let last = if utf8 { 0x7f } else { 0xff };
        let listed = self.ranges.iter().filter(|(low, _)| *low <= last);
        let listed = listed.map(|&(low, high)| Bits::range(low as u8, high.min(last) as u8));
        let named = self.named.iter().flat_map(|named| named.members().0.as_chunks().0);
        let named = named.map(|&[low, high]| Bits::range(low, high));
        let mut bits = listed.chain(named).fold(Bits::NONE, |all, more| all | more);
        if self.ignores_case {
            bits = bits.with_both_cases();
        }
        if self.is_negated { !bits & Bits::range(0, last as u8) } else { bits }
    }

    /// The bytes that a member may start with.
    pub fn first_bytes(&self, utf8: bool) -> Bits {
        const FIRST_LEAD: u8 = 0xc2;
        self.bytes(utf8) | if utf8 && self.is_wide() { Bits::range(FIRST_LEAD, u8::MAX) } else { Bits::NONE }
    }

    pub fn to_hir(&self, utf8: bool, wide: bool) -> hir::Class {
        let bytes = self.bytes(utf8).ranges();
        if !(utf8 && wide && self.is_wide()) {
            return hir::Class::Bytes(ClassBytes::new(
                bytes.map(|(low, high)| ClassBytesRange::new(low, high)),
            ));
        }
        let ascii = bytes.map(|(low, high)| ClassUnicodeRange::new(low.into(), high.into()));
        hir::Class::Unicode(ClassUnicode::new(ascii.chain(self.beyond_ascii().iter().copied())))
    }

    /// Whether, under UTF-8, some member may be longer than a byte.
    pub fn is_wide(&self) -> bool {
        self.is_negated || self.uses_tables() || self.ranges.iter().any(|&(_, high)| high > 0x7f)
    }

    fn uses_tables(&self) -> bool {
        self.named.iter().any(|named| named.members().1.is_some())
    }

    /// Roughly how many states an automaton needs for this class.
    pub fn size(&self, utf8: bool) -> usize {
        match (utf8 && self.is_wide(), self.uses_tables()) {
            (false, _) => 1,
            (true, false) => 8 + self.ranges.len(),
            (true, true) => 300 + self.ranges.len(),
        }
    }

    /// Whether a character that is not ASCII is a member.
    #[inline]
    pub fn holds_wide(&self, character: char) -> bool {
        let ranges = self.beyond_ascii().ranges();
        let place = ranges.partition_point(|range| range.end() < character);
        ranges.get(place).is_some_and(|range| range.start() <= character)
    }

    /// The members that are longer than a byte under UTF-8.
    #[inline]
    fn beyond_ascii(&self) -> &ClassUnicode {
        self.beyond_ascii.get_or_init(|| {
            let range = |&(low, high): &(u32, u32)| {
                let (low, high) = (char::from_u32(low.max(0x80))?, char::from_u32(high)?);
                (low <= high).then(|| ClassUnicodeRange::new(low, high))
            };
            let mut class = ClassUnicode::new(self.ranges.iter().filter_map(range));
            if self.ignores_case {
                class.case_fold_simple();
            }
            for notation in self.named.iter().filter_map(|named| named.members().1) {
                match regex_syntax::parse(notation).map(hir::Hir::into_kind) {
                    Ok(HirKind::Class(hir::Class::Unicode(members))) => class.union(&members),
                    _ => unreachable!("`{notation}` is a class"),
                }
            }
            if self.is_negated {
                class.negate();
            }
            class.intersect(&ClassUnicode::new([ClassUnicodeRange::new('\u{80}', char::MAX)]));
            class
        })
    }
}
