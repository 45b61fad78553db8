//! Reaching a global by its name: `SYMTAB`, the command line and the host.

use std::collections::BTreeMap;

use foldhash::HashMap;

use super::assignment::is_well_formed;
use super::special;
use crate::array::Shape;
use crate::error::quoted;
use crate::host::GlobalName;
use crate::{Array, Fatal, Kind, Result, Runtime, Value};

#[derive(Default)]
pub(super) struct Symbols {
    /// Each name's slot. It is filled on first use.
    slots: HashMap<Box<str>, usize>,
    /// Variables that were assigned from outside, and that the program does not have.
    strays: BTreeMap<Box<str>, Value>,
}

/// Whether a global is the program's own or built in, rather than the compiler's.
pub(super) fn is_visible(global: &GlobalName) -> bool {
    !global.name.starts_with('%')
}

/// `SYMTAB` lists neither itself nor `FUNCTAB`.
fn is_listed(name: &str) -> bool {
    !matches!(name, "SYMTAB" | "FUNCTAB")
}

fn slot(runtime: &mut Runtime, name: &str) -> Option<usize> {
    let slots = &mut runtime.variables.symbols.slots;
    if slots.is_empty() {
        let visible = runtime.tables.globals.iter().enumerate().filter(|(_, global)| is_visible(global));
        slots.extend(visible.map(|(slot, global)| (global.name.as_str().into(), slot)));
    }
    slots.get(name).copied()
}

fn load_slot(runtime: &mut Runtime, slot: usize) -> Result<Value> {
    match runtime.variables.special_at[slot] {
        Some(special) => special::load(runtime, special),
        None => Ok(runtime.variables.globals[slot].clone()),
    }
}

fn store_slot(runtime: &mut Runtime, slot: usize, value: &Value) -> Result<()> {
    if let Some(special) = runtime.variables.special_at[slot] {
        return special::store(runtime, special, value);
    }
    if runtime.variables.globals[slot].as_array().is_some_and(|array| array.shape() == Shape::Array) {
        let name = &runtime.tables.globals[slot].name;
        return Err(Fatal::new(format!("`{name}` is an array, so it cannot be assigned a value")));
    }
    runtime.variables.globals[slot] =
        if value.kind() == Kind::Untyped { Value::UNSET } else { value.clone() };
    Ok(())
}

/// A variable that has not turned out to be an array is a scalar with no value.
fn as_element(value: Value) -> Value {
    match value.as_array().map(Array::shape) {
        Some(Shape::Undecided) => Value::UNTYPED,
        Some(Shape::Scalar) => Value::UNSET,
        Some(Shape::Array) | None => value,
    }
}

fn unqualified(name: &str) -> &str {
    name.strip_prefix("awk::").unwrap_or(name)
}

pub(crate) fn load_named(runtime: &mut Runtime, name: &str) -> Result<Option<Value>> {
    let name = unqualified(name);
    match slot(runtime, name) {
        Some(slot) => load_slot(runtime, slot).map(|value| Some(as_element(value))),
        None => Ok(runtime.variables.symbols.strays.get(name).cloned()),
    }
}

pub(crate) fn store_named(runtime: &mut Runtime, name: &str, value: &Value) -> Result<()> {
    let refusal =
        |reason: &str| Err(Fatal::new(format!("cannot assign to {}: {reason}", quoted(name.as_bytes()))));
    let (dialect, name) = (runtime.settings.dialect, unqualified(name));
    if !is_well_formed(name) {
        return refusal("it is not a variable's name");
    }
    if (runtime.tables.language.is_reserved)(name.split("::").next().unwrap_or(name), dialect) {
        return refusal("the name is reserved");
    }
    if runtime.tables.function_names[..runtime.tables.defined_functions].iter().any(|known| known == name) {
        return refusal("it is a function");
    }
    if let Some(slot) = slot(runtime, name) {
        return store_slot(runtime, slot, value);
    }
    runtime.variables.symbols.strays.insert(name.into(), value.clone());
    Ok(())
}

fn listed_name(name: &Value) -> Option<&str> {
    str::from_utf8(name.bytes()).ok().filter(|name| is_listed(name))
}

fn no_such_symbol(name: &Value) -> Fatal {
    Fatal::new(format!("SYMTAB has no element {}", quoted(name.bytes())))
        .with_help("it holds only the program's global variables; test with `in` first")
}

pub fn load_symbol(runtime: &mut Runtime, name: &Value) -> Result<Value> {
    let listed = listed_name(name).ok_or_else(|| no_such_symbol(name))?;
    match slot(runtime, listed) {
        Some(slot) => load_slot(runtime, slot),
        None => runtime.variables.symbols.strays.get(listed).cloned().ok_or_else(|| no_such_symbol(name)),
    }
}

pub fn store_symbol(runtime: &mut Runtime, name: &Value, value: &Value) -> Result<()> {
    let listed = listed_name(name).ok_or_else(|| no_such_symbol(name))?;
    if let Some(slot) = slot(runtime, listed) {
        return store_slot(runtime, slot, value);
    }
    *runtime.variables.symbols.strays.get_mut(listed).ok_or_else(|| no_such_symbol(name))? = value.clone();
    Ok(())
}

pub fn symbols(runtime: &mut Runtime) -> Result<Array> {
    let table = slot(runtime, "SYMTAB").and_then(|slot| runtime.variables.globals[slot].as_array().cloned());
    let table = table.unwrap_or_default();
    for slot in 0..runtime.tables.globals.len() {
        let global = &runtime.tables.globals[slot];
        if is_visible(global) && is_listed(&global.name) {
            let value = as_element(load_slot(runtime, slot)?);
            table.set_named(runtime.tables.globals[slot].name.as_bytes(), value);
        }
    }
    for (name, value) in &runtime.variables.symbols.strays {
        table.set_named(name.as_bytes(), value.clone());
    }
    Ok(table)
}
