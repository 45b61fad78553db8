//! Assignments from the command line: `-v name=text`, and operands of that form.

use bstr::ByteSlice;

use super::escapes::unescape;
use super::store_named;
use crate::settings::Dialect;
use crate::{Fatal, Kind, Result, Runtime, Value};

/// The name and the text, if an operand is an assignment rather than a file.
pub fn as_assignment(operand: &[u8]) -> Option<(&str, &[u8])> {
    let (name, text) = operand.split_once_str("=")?;
    Some((str::from_utf8(name).ok().filter(|name| is_well_formed(name))?, text))
}

pub(crate) fn assign(runtime: &mut Runtime, name: &str, text: &[u8]) -> Result<()> {
    let dialect = runtime.settings.dialect;
    if dialect == Dialect::Posix && text.contains(&b'\n') {
        return Err(Fatal::new(format!("--posix allows no newline in the value of `{name}`"))
            .with_help("write it as `\\n`"));
    }
    let value = match text {
        [b'@', b'/', pattern @ .., b'/'] if dialect == Dialect::Gnu => {
            crate::regex::compile(runtime, pattern, false)?;
            Value::text(Kind::Regex, pattern)
        }
        _ => {
            // A long value may repeat one mistake many times.
            let mut warnings = std::collections::BTreeSet::new();
            let text = unescape(text, dialect == Dialect::Posix, |warning| _ = warnings.insert(warning));
            warnings
                .into_iter()
                .for_each(|warning| runtime.warn(format!("in the value of `{name}`, {warning}")));
            Value::input(&text)
        }
    };
    store_named(runtime, name, &value)
}

/// Whether this has the form `name` or `namespace::name`.
pub(super) fn is_well_formed(name: &str) -> bool {
    name.splitn(2, "::").all(|word| {
        word.starts_with(|first: char| !first.is_ascii_digit())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    })
}
