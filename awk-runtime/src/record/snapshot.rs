//! A record on its way from one runtime to another.

use super::{editable, existing_field, field, field_count, reach_field, set_field};
use crate::{Kind, Result, Runtime, Value};

pub(crate) enum Snapshot {
    /// The text, and the least that `NF` is.
    Whole(Value, u32),
    /// Of a record that has had a field assigned, since its text may not split the same way again.
    Fields(Vec<Value>),
}

impl Snapshot {
    pub fn take(runtime: &mut Runtime) -> Result<Self> {
        runtime.record.current.adopt(&mut runtime.input.cursor);
        if !runtime.record.current.is_joined() {
            return Ok(Self::Whole(field(runtime, 0)?.into_owned(), runtime.record.current.reached() as u32));
        }
        let indices = 1..=field_count(runtime)? as usize;
        let fields =
            indices.map(|index| existing_field(runtime, index).map_or(Value::UNTYPED, Value::into_owned));
        Ok(Self::Fields(fields.collect()))
    }

    pub fn restore(&self, runtime: &mut Runtime) -> Result<()> {
        let fields = match self {
            Self::Whole(text, reached) => {
                set_field(runtime, 0, text)?;
                return reach_field(runtime, (*reached).into());
            }
            Self::Fields(fields) => fields,
        };
        set_field(runtime, 0, &Value::EMPTY)?;
        for (index, value) in (1..).zip(fields).filter(|(_, value)| value.kind() != Kind::Untyped) {
            set_field(runtime, index, value)?;
        }
        editable(runtime, fields.len())?.resize(fields.len());
        Ok(())
    }
}
