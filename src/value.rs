//! Values as they pass between a Rust program and an awk program.

use std::collections::BTreeMap;

use awk_runtime::array::Shape;
use awk_runtime::{Fatal, Kind};

/// How deep the arrays of a copy may nest. Making, comparing and dropping one all recurse.
const MAX_DEPTH: usize = 128;

/// A copy of an awk variable.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    /// Never assigned, and so both `""` and `0`.
    Unset,
    /// A number, or a boolean as 1 or 0.
    Number(f64),
    /// A string, a piece of input or the text of a typed regex. It need not be UTF-8.
    Text(Vec<u8>),
    /// An array's elements by their subscripts.
    Array(BTreeMap<Vec<u8>, Value>),
}

impl Value {
    pub(crate) fn to_scalar(&self, name: &str) -> Result<awk_runtime::Value, Fatal> {
        match self {
            Self::Unset => Ok(awk_runtime::Value::UNSET),
            Self::Number(number) => Ok(awk_runtime::Value::number(*number)),
            Self::Text(text) => {
                awk_runtime::value::check_length(text.len()).map(|()| awk_runtime::Value::string(text))
            }
            Self::Array(_) => Err(Fatal::new(format!("cannot set `{name}` to an array before a run"))),
        }
    }

    /// Nothing if the value lies, or has parts that lie, deeper than [`MAX_DEPTH`].
    pub(crate) fn copy_of(value: &awk_runtime::Value, depth: usize) -> Option<Self> {
        let copy = |(key, element): (awk_runtime::Value, _)| {
            Some((key.bytes().into(), Self::copy_of(&element, depth + 1)?))
        };
        Some(match value.as_array() {
            Some(_) if depth == MAX_DEPTH => return None,
            Some(array) if array.shape() == Shape::Array => {
                Self::Array(array.entries().into_iter().map(copy).collect::<Option<_>>()?)
            }
            _ if matches!(value.kind(), Kind::Untyped | Kind::Unset | Kind::Array) => Self::Unset,
            _ => value.as_number().map_or_else(|| Self::Text(value.bytes().into()), Self::Number),
        })
    }
}

impl From<f64> for Value {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text.into())
    }
}
