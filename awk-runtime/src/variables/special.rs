//! The built-in scalars that the runtime owns.

use crate::number::NumberFormat;
use crate::settings::{Dialect, Lint};
use crate::{Array, Kind, Result, Runtime, Value, convert, input, record};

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

#[inline]
pub fn load_special(runtime: &mut Runtime, global: u32) -> Result<Value> {
    runtime.variables.special_at[global as usize].map_or(Ok(Value::UNSET), |special| load(runtime, special))
}

pub fn store_special(runtime: &mut Runtime, global: u32, value: &Value) -> Result<()> {
    runtime.variables.special_at[global as usize].map_or(Ok(()), |special| store(runtime, special, value))
}

#[inline]
pub(super) fn load(runtime: &mut Runtime, special: Special) -> Result<Value> {
    Ok(match special {
        Special::Nr => Value::number(input::nr(runtime) as f64),
        Special::Fnr => Value::number(input::fnr(runtime) as f64),
        Special::Nf => Value::number(record::field_count(runtime)? as f64),
        Special::Rt if runtime.settings.dialect == Dialect::Gnu => input::terminator(runtime),
        _ => runtime.variables.get(special).clone(),
    })
}

pub(super) fn store(runtime: &mut Runtime, special: Special, value: &Value) -> Result<()> {
    // The value may borrow from the record, which the assignment can change.
    let value = if value.kind() == Kind::Untyped { Value::UNSET } else { value.clone() };
    if special == Special::Ofs {
        record::rebuild(runtime)?;
    }
    runtime.variables.set(special, value.clone());
    match special {
        Special::Nr => {
            let number = counter(runtime, &value);
            input::set_record_number(runtime, number);
        }
        Special::Fnr => {
            let number = counter(runtime, &value);
            input::set_file_record_number(runtime, number);
        }
        Special::Nf => {
            let count = convert::to_number(runtime, &value);
            record::set_field_count(runtime, count)?;
        }
        Special::Rt => input::set_terminator(runtime, value),
        Special::Rs => record::set_record_separator(runtime, &value)?,
        Special::Fs => split_by(runtime, b"FS", record::set_field_separator, &value)?,
        Special::Fpat => split_by(runtime, b"FPAT", record::set_field_pattern, &value)?,
        Special::Fieldwidths => split_by(runtime, b"FIELDWIDTHS", record::set_field_widths, &value)?,
        Special::Ofs => runtime.variables.ofs = string(runtime, &value),
        Special::Ors => runtime.variables.ors = string(runtime, &value),
        Special::Subsep => runtime.variables.subsep = string(runtime, &value),
        Special::TextDomain => runtime.variables.text_domain = string(runtime, &value),
        Special::Convfmt => runtime.variables.convfmt = number_format(runtime, &value),
        Special::Ofmt => runtime.variables.ofmt = number_format(runtime, &value),
        Special::IgnoreCase => set_ignore_case(runtime, &value)?,
        Special::Lint => set_lint(runtime, &value),
        Special::Argc | Special::Argind | Special::Errno | Special::Filename => {}
        Special::Binmode | Special::Prec | Special::RoundMode => {}
    }
    if matches!(special, Special::Ofs | Special::Ors) {
        let variables = &mut runtime.variables;
        variables.output_separators = match (variables.ofs.bytes(), variables.ors.bytes()) {
            (&[ofs], &[ors]) => Some([ofs, ors]),
            _ => None,
        };
    }
    Ok(())
}

/// A value for `NR` or `FNR`.
fn counter(runtime: &mut Runtime, value: &Value) -> i64 {
    (convert::to_number(runtime, value) as i64).clamp(-input::COUNTER_BOUND, input::COUNTER_BOUND)
}

fn string(runtime: &mut Runtime, value: &Value) -> Value {
    convert::to_text(runtime, value).with_kind(Kind::String)
}

fn number_format(runtime: &mut Runtime, value: &Value) -> NumberFormat {
    NumberFormat::new(string(runtime, value).bytes()).localised(&runtime.settings)
}

/// Assigns one of the three ways to split a record, and names it in `PROCINFO["FS"]`.
fn split_by(
    runtime: &mut Runtime,
    name: &[u8],
    set: fn(&mut Runtime, &Value) -> Result<()>,
    value: &Value,
) -> Result<()> {
    set(runtime, value)?;
    if !runtime.variables.procinfo.is_empty() {
        runtime.variables.procinfo.set_named(b"FS", Value::string(name));
    }
    Ok(())
}

fn set_ignore_case(runtime: &mut Runtime, value: &Value) -> Result<()> {
    let ignore_case = convert::truth(runtime, value) && runtime.settings.dialect == Dialect::Gnu;
    if std::mem::replace(&mut runtime.variables.ignore_case, ignore_case) == ignore_case {
        return Ok(());
    }
    record::follow_ignore_case(runtime)
}

fn set_lint(runtime: &mut Runtime, value: &Value) {
    let lint = match value.bytes() {
        b"fatal" => Lint::Fatal,
        _ if convert::truth(runtime, value) => Lint::Warn,
        _ => Lint::Off,
    };
    if std::mem::replace(&mut runtime.settings.lint, lint) != Lint::Off && lint == Lint::Off {
        runtime.warn("the assignment to `LINT` turns `--lint` off");
    }
}

/// Gives a worker the main runtime's specials, `ENVIRON` and `PROCINFO`. The record follows its own four.
pub(crate) fn copy_settings(worker: &mut Runtime, main: &Runtime) -> Result<()> {
    use Special::*;
    for special in [Convfmt, Ofmt, Ofs, Ors, Subsep, TextDomain, IgnoreCase] {
        store(worker, special, &main.variables.get(special).unshared())?;
    }
    let (own, main) = (&mut worker.variables, &main.variables);
    own.specials = main.specials.each_ref().map(Value::unshared);
    // These were made text by the `CONVFMT` of their time.
    [own.ofs, own.ors, own.subsep] = [&main.ofs, &main.ors, &main.subsep].map(Value::unshared);
    own.output_separators = main.output_separators;
    let copy = |array: &Array| Value::from(array.clone()).unshared().as_array().cloned();
    own.environ = main.environ.as_ref().and_then(copy);
    own.procinfo = copy(&main.procinfo).unwrap_or_default();
    Ok(())
}
