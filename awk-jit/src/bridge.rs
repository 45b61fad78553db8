//! Translates between the IR's view of a program and the runtime's, since neither crate knows the other.

use awk_ir::{Constant, Program, Span};
use awk_runtime::host::{GlobalName, Storage, Tables};
use awk_runtime::{Kind, Value};

/// What a runtime needs to know about a program.
pub fn tables(program: &Program) -> Tables {
    let globals = program.globals.iter().map(|global| GlobalName {
        name: global.name.clone(),
        storage: match global.storage {
            awk_ir::Storage::Scalar => Storage::Scalar,
            awk_ir::Storage::Array => Storage::Array,
            awk_ir::Storage::Either => Storage::Either,
            awk_ir::Storage::Special => Storage::Special,
        },
        mentioned: global.span != Span::default(),
    });
    Tables {
        globals: globals.collect(),
        regexes: program.regexes.iter().map(|(pattern, span)| (pattern.clone(), span.to_site())).collect(),
        formats: program.formats.clone(),
        columns: program.columns.clone(),
        names: program.names.clone(),
        function_names: program.function_names.clone(),
    }
}

pub fn constant_value(constant: &Constant) -> Value {
    match constant {
        Constant::Unset => Value::UNSET,
        Constant::Number(bits) => Value::number(f64::from_bits(*bits)),
        Constant::String(text) => Value::string(text),
        Constant::Regex(pattern) => Value::text(Kind::Regex, pattern),
    }
}
