//! The built-in scalars that the runtime owns.

use crate::value::Value;

macro_rules! specials {
    ($($variant:ident $name:literal = $initial:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Special {
            $($variant,)*
        }

        impl Special {
            pub const ALL: [Self; [$($name),*].len()] = [$(Self::$variant),*];

            pub fn named(name: &str) -> Option<Self> {
                match name {
                    $($name => Some(Self::$variant),)*
                    _ => None,
                }
            }

            pub(super) fn initial(self) -> Value {
                match self {
                    $(Self::$variant => $initial,)*
                }
            }
        }
    };
}

specials! {
    Argc "ARGC" = Value::number(0.0);
    Argind "ARGIND" = Value::number(0.0);
    Binmode "BINMODE" = Value::number(0.0);
    Convfmt "CONVFMT" = Value::string(b"%.6g");
    Errno "ERRNO" = Value::EMPTY;
    Fieldwidths "FIELDWIDTHS" = Value::EMPTY;
    Filename "FILENAME" = Value::EMPTY;
    Fnr "FNR" = Value::number(0.0);
    Fpat "FPAT" = Value::string(b"[^[:space:]]+");
    Fs "FS" = Value::string(b" ");
    IgnoreCase "IGNORECASE" = Value::number(0.0);
    Lint "LINT" = Value::number(0.0);
    Nf "NF" = Value::number(0.0);
    Nr "NR" = Value::number(0.0);
    Ofmt "OFMT" = Value::string(b"%.6g");
    Ofs "OFS" = Value::string(b" ");
    Ors "ORS" = Value::string(b"\n");
    Prec "PREC" = Value::number(53.0);
    RoundMode "ROUNDMODE" = Value::string(b"N");
    Rs "RS" = Value::string(b"\n");
    Rt "RT" = Value::EMPTY;
    Subsep "SUBSEP" = Value::string(b"\x1c");
    TextDomain "TEXTDOMAIN" = Value::string(b"messages");
}
