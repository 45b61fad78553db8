//! Translates between the IR's view of a program and the runtime's, since neither crate knows the other.

use awk_ir::{Constant, Kinds, Program, Purpose, Span, Start, Type};
use awk_runtime::host::{GlobalName, Language, Storage, Tables};
use awk_runtime::settings::Lint;
use awk_runtime::{Kind, Runtime, Value};

/// What a runtime needs to know about a program. It has its own `Storage`, so that it need not depend on the IR.
pub fn tables(program: &Program, language: Language) -> Tables {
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
        defined_functions: program.defined_functions,
        language,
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

pub fn type_of(value: &Value) -> Type {
    Type::of(match value.kind() {
        Kind::Number => return value.as_number().map_or(Type::NUMBER, Type::of_number),
        Kind::Untyped => Kinds::UNTYPED,
        Kind::Unset => Kinds::UNSET,
        Kind::Bool => Kinds::BOOL,
        Kind::String => Kinds::STRING,
        Kind::Input => Kinds::INPUT,
        Kind::Regex => Kinds::REGEX,
        Kind::Array => Kinds::ARRAY,
    })
}

/// What inference may assume of a runtime whose program has not begun.
pub fn start_of(program: &Program, runtime: &Runtime, purpose: Purpose) -> Start {
    let operands = runtime.variables.argv.entries();
    let assigned = operands.iter().filter_map(|(_, operand)| {
        let name = operand.bytes().split_inclusive(|&byte| byte == b'=').next()?.strip_suffix(b"=")?;
        let name = name.strip_prefix(b"awk::").unwrap_or(name);
        program.globals.iter().position(|global| global.name.as_bytes() == name)
    });
    Start {
        globals: runtime.variables.globals.iter().map(type_of).collect(),
        assigned: assigned.collect(),
        lints: runtime.settings.lint != Lint::Off,
        purpose,
    }
}
