//! How a value of each type is held in registers, and the conversions between those forms.

use awk_ir::{Kinds, Type};
use awk_runtime::Kind;
use awk_runtime::value::layout::COUNTED;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self, InstBuilder};
use smallvec::{SmallVec, smallvec};

use super::code::{Code, Word};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Form {
    Int,
    Num,
    Numeric,
    Array,
    Boxed,
}

#[derive(Clone, Copy, Debug)]
pub enum Held {
    Int(Word),
    Num(Word),
    /// A number that may also be unset or a boolean: the float, and a value's second word.
    Numeric(Word, Word),
    Array(Word),
    /// A value's two words.
    Boxed(Word, Word),
}

impl Form {
    pub fn of(held: Type) -> Self {
        let forms = [
            (Kinds::INTEGER, Self::Int),
            (Kinds::NUMBERS, Self::Num),
            (Kinds::NUMERIC, Self::Numeric),
            (Kinds::ARRAY, Self::Array),
        ];
        forms.into_iter().find(|(kinds, _)| held.is(*kinds)).map_or(Self::Boxed, |(_, form)| form)
    }

    pub fn registers(self) -> &'static [ir::Type] {
        match self {
            Self::Int | Self::Array => &[I64],
            Self::Num => &[F64],
            Self::Numeric => &[F64, I64],
            Self::Boxed => &[I64, I64],
        }
    }

    /// The value that the first of these registers hold.
    pub fn gather(self, words: &[Word]) -> Held {
        match self {
            Self::Int => Held::Int(words[0]),
            Self::Num => Held::Num(words[0]),
            Self::Numeric => Held::Numeric(words[0], words[1]),
            Self::Array => Held::Array(words[0]),
            Self::Boxed => Held::Boxed(words[0], words[1]),
        }
    }
}

impl Held {
    pub fn words(self) -> SmallVec<[Word; 2]> {
        match self {
            Self::Int(word) | Self::Num(word) | Self::Array(word) => smallvec![word],
            Self::Numeric(first, second) | Self::Boxed(first, second) => smallvec![first, second],
        }
    }
}

/// A conversion to a narrower form trusts inference that the value fits it.
impl Code<'_> {
    pub fn convert(&mut self, held: Held, form: Form) -> Held {
        match form {
            Form::Int => Held::Int(self.integer(held)),
            Form::Num => Held::Num(self.float(held)),
            Form::Numeric => Held::Numeric(self.float(held), self.high(held)),
            Form::Array => Held::Array(self.low(held)),
            Form::Boxed => Held::Boxed(self.low(held), self.high(held)),
        }
    }

    pub fn integer(&mut self, held: Held) -> Word {
        if let Held::Int(integer) = held {
            return integer;
        }
        let float = self.float(held);
        self.ins().fcvt_to_sint_sat(I64, float)
    }

    pub fn float(&mut self, held: Held) -> Word {
        match held {
            Held::Int(integer) => self.ins().fcvt_from_sint(F64, integer),
            Held::Num(float) | Held::Numeric(float, _) => float,
            Held::Array(low) | Held::Boxed(low, _) => self.reinterpret(F64, low),
        }
    }

    /// The first word of the value.
    pub fn low(&mut self, held: Held) -> Word {
        if let Held::Array(low) | Held::Boxed(low, _) = held {
            return low;
        }
        let float = self.float(held);
        self.reinterpret(I64, float)
    }

    /// The second word of the value.
    pub fn high(&mut self, held: Held) -> Word {
        match held {
            Held::Int(_) | Held::Num(_) => self.word(Kind::Number.tag()),
            Held::Array(_) => self.word(Kind::Array.tag() | COUNTED),
            Held::Numeric(_, high) | Held::Boxed(_, high) => high,
        }
    }

    /// Reads a value from memory. It gains no reference.
    pub fn load_value(&mut self, form: Form, address: Word, offset: usize) -> Held {
        let held = match form {
            Form::Array | Form::Boxed => {
                Held::Boxed(self.load(address, offset), self.load(address, offset + 8))
            }
            _ => Held::Numeric(self.load_as(F64, address, offset), self.load(address, offset + 8)),
        };
        self.convert(held, form)
    }

    pub fn store_value(&mut self, held: Held, address: Word, offset: usize) {
        let first = match held {
            Held::Array(low) | Held::Boxed(low, _) => low,
            _ => self.float(held),
        };
        let second = self.high(held);
        self.store(first, address, offset);
        self.store(second, address, offset + 8);
    }

    /// Something to return when the function has failed.
    pub fn placeholder(&mut self, form: Form) -> Held {
        let zero = Held::Int(self.word(0));
        self.convert(zero, form)
    }
}
