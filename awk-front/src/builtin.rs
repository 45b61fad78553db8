//! The table of built-in functions: their names, who provides them and what they take.

use std::ops::RangeInclusive;

use crate::lexer::Kind;
use crate::options::Dialect;

/// Who provides a function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Provider {
    Posix,
    Gnu,
    /// It exists once `@load` has named this extension.
    Extension(&'static str),
}

/// What a function does with one of its arguments.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Reads it as a scalar.
    Value,
    /// Reads it as a scalar and may assign it.
    Edited,
    /// Takes its length, whatever it is.
    Measured,
    /// Asks whether it is an array.
    Tested,
    /// Asks its type.
    Typed,
    /// Fills it with pieces of text.
    Pieces,
    /// Fills it with pieces of text and their places.
    Groups,
    /// Reads it as an array.
    Array,
    /// Fills it with anything at all.
    Sorted,
    /// Reads it as the name of an order.
    Order,
}

const MANY: usize = usize::MAX;

macro_rules! builtins {
    ($($variant:ident $name:literal $arity:expr, $provider:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Builtin {
            $($variant,)*
        }

        impl Builtin {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub fn name(self) -> &'static str {
                [$($name,)*][self as usize]
            }

            /// How many arguments a call may have.
            pub fn arity(self) -> RangeInclusive<usize> {
                match self {
                    $(Self::$variant => $arity,)*
                }
            }

            pub fn provider(self) -> Provider {
                use Provider::*;
                match self {
                    $(Self::$variant => $provider,)*
                }
            }
        }
    };
}

builtins! {
    And "and" 2..=MANY, Gnu;
    Asort "asort" 1..=3, Gnu;
    Asorti "asorti" 1..=3, Gnu;
    Atan2 "atan2" 2..=2, Posix;
    BindTextDomain "bindtextdomain" 1..=2, Gnu;
    Close "close" 1..=2, Posix;
    Compl "compl" 1..=1, Gnu;
    Cos "cos" 1..=1, Posix;
    Dcgettext "dcgettext" 1..=3, Gnu;
    Dcngettext "dcngettext" 3..=5, Gnu;
    Exp "exp" 1..=1, Posix;
    Fflush "fflush" 0..=1, Posix;
    Gensub "gensub" 3..=4, Gnu;
    Gsub "gsub" 2..=3, Posix;
    Index "index" 2..=2, Posix;
    Int "int" 1..=1, Posix;
    IsArray "isarray" 1..=1, Gnu;
    Length "length" 0..=1, Posix;
    Log "log" 1..=1, Posix;
    Lshift "lshift" 2..=2, Gnu;
    Match "match" 2..=3, Posix;
    Mkbool "mkbool" 1..=1, Gnu;
    Mktime "mktime" 1..=2, Gnu;
    Or "or" 2..=MANY, Gnu;
    Patsplit "patsplit" 2..=4, Gnu;
    Rand "rand" 0..=0, Posix;
    Rshift "rshift" 2..=2, Gnu;
    Sin "sin" 1..=1, Posix;
    Split "split" 2..=4, Posix;
    Sprintf "sprintf" 1..=MANY, Posix;
    Sqrt "sqrt" 1..=1, Posix;
    Srand "srand" 0..=1, Posix;
    Strftime "strftime" 0..=3, Gnu;
    Strtonum "strtonum" 1..=1, Gnu;
    Sub "sub" 2..=3, Posix;
    Substr "substr" 2..=3, Posix;
    System "system" 1..=1, Posix;
    Systime "systime" 0..=0, Gnu;
    ToLower "tolower" 1..=1, Posix;
    ToUpper "toupper" 1..=1, Posix;
    TypeOf "typeof" 1..=2, Gnu;
    Xor "xor" 2..=MANY, Gnu;

    InplaceBegin "inplace::begin" 2..=2, Extension("inplace");
    InplaceEnd "inplace::end" 2..=2, Extension("inplace");
    Chr "chr" 1..=1, Extension("ordchr");
    Ord "ord" 1..=1, Extension("ordchr");
    ReadFile "readfile" 1..=1, Extension("readfile");
    GetTimeOfDay "gettimeofday" 0..=0, Extension("time");
    Sleep "sleep" 1..=1, Extension("time");
    Strptime "strptime" 2..=2, Extension("time");
}

impl Builtin {
    /// The role of the argument at `position` in a call that has `count`.
    pub fn role(self, position: usize, count: usize) -> Role {
        match (self, position) {
            (Self::Sub | Self::Gsub, 2) => Role::Edited,
            (Self::Length, 0) => Role::Measured,
            (Self::IsArray, 0) => Role::Tested,
            (Self::TypeOf, 0) => Role::Typed,
            (Self::Split | Self::Patsplit, 1 | 3) | (Self::TypeOf, 1) => Role::Pieces,
            (Self::Match, 2) => Role::Groups,
            (Self::Asort | Self::Asorti, 0) if count > 1 => Role::Array,
            (Self::Asort | Self::Asorti, 0 | 1) => Role::Sorted,
            (Self::Asort | Self::Asorti, 2) => Role::Order,
            _ => Role::Value,
        }
    }

    /// Those that exist with no `@load`.
    pub fn standard() -> impl Iterator<Item = Self> {
        Self::ALL.iter().copied().filter(|builtin| builtin.is_standard())
    }

    fn is_standard(self) -> bool {
        !matches!(self.provider(), Provider::Extension(_))
    }

    /// Whether gawk finds a wrong number of arguments only when the call runs.
    pub fn counts_arguments_late(self) -> bool {
        *self.arity().end() == MANY || !self.is_standard()
    }

    pub fn wrong_count_message(self, given: usize) -> String {
        let (least, most) = self.arity().into_inner();
        let wanted = match most - least {
            _ if most == MANY => format!("at least {least}"),
            0 => least.to_string(),
            1 => format!("{least} or {most}"),
            _ => format!("{least} to {most}"),
        };
        let plural = if most == 1 || (least, most) == (1, MANY) { "" } else { "s" };
        format!("`{}` takes {wanted} argument{plural}, but is given {given}", self.name())
    }
}

/// The functions that need no `@load`.
pub fn built_in_functions() -> Vec<&'static str> {
    Builtin::standard().map(Builtin::name).collect()
}

/// Whether this word is a keyword or a built-in function, and so cannot name a global variable.
pub fn is_reserved(word: &str, dialect: Dialect) -> bool {
    match Builtin::named(word).map(Builtin::provider) {
        Some(Provider::Posix) => true,
        Some(Provider::Gnu) => dialect == Dialect::Gnu,
        _ => Kind::keyword(word.as_bytes(), dialect).is_some(),
    }
}
