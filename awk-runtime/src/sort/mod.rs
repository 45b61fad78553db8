//! `asort`, `asorti` and `PROCINFO["sorted_in"]`.
//!
//! A sort works on a snapshot of the array. A built-in order is applied at once; a function of the program
//! drives a `Merge` one comparison at a time, and may start sorts of its own meanwhile.

mod merge;
mod order;

use foldhash::HashSet;

use self::merge::Merge;
use self::order::Order;
use crate::array::{Array, Key, Shape};
use crate::convert;
use crate::error::{Fatal, Result, quoted};
use crate::runtime::Runtime;
use crate::settings::Dialect;
use crate::value::Value;

/// A subscript and its element.
type Entry = (Value, Value);

/// See `awk_ir::SortPurpose`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    Walk,
    Asort,
    Asorti,
}

/// A sort under way.
pub(crate) struct Sort {
    purpose: Purpose,
    entries: Vec<Entry>,
    /// The places of the entries, in the order found so far.
    places: Vec<u32>,
    merge: Merge,
}

pub fn begin(runtime: &mut Runtime, purpose: u32, array: &Array, name: &Value) -> Result<bool> {
    let purpose = [Purpose::Walk, Purpose::Asort, Purpose::Asorti][purpose as usize];
    let name: &[u8] = match (name.bytes(), purpose) {
        ([], Purpose::Asort) => b"@val_type_asc",
        ([], Purpose::Asorti) => b"@ind_str_asc",
        (name, _) => name,
    };
    array.decide(Shape::Array);
    let entries: Vec<Entry> = array.entries().into_iter().map(|(key, value)| (key, settled(value))).collect();
    let mut places: Vec<u32> = (0..entries.len() as u32).collect();
    let mut merge = Merge::default();
    let is_function = match Order::named(name) {
        Some(order) => {
            order.sort(runtime, &entries, &mut places, purpose == Purpose::Asort);
            if name.starts_with(b"@val_type") && is_global(runtime, array, "FUNCTAB") {
                // Built-in functions count as a lower type than the program's own.
                let defined: HashSet<&[u8]> = defined_functions(runtime).collect();
                let is_defined = |place: u32| defined.contains(entries[place as usize].0.bytes());
                places.sort_by_key(|&place| is_defined(place) != order.is_descending);
            }
            false
        }
        None if matches!(name, b"" | b"@unsorted") || entries.is_empty() && purpose == Purpose::Walk => false,
        None => {
            check_function(runtime, name)?;
            merge = Merge::new(places.len());
            true
        }
    };
    runtime.sorts.push(Sort { purpose, entries, places, merge });
    Ok(is_function)
}

/// An element that was lent to a function in case it became a subarray, and did not, is a scalar.
fn settled(element: Value) -> Value {
    match element.as_array().map(Array::shape) {
        Some(Shape::Undecided) => Value::UNTYPED,
        Some(Shape::Scalar) => Value::UNSET,
        _ => element,
    }
}

fn is_global(runtime: &Runtime, array: &Array, name: &str) -> bool {
    let slot = runtime.tables.globals.iter().position(|global| global.name == name);
    slot.and_then(|slot| runtime.variables.globals[slot].as_array())
        .is_some_and(|global| global.is_same(array))
}

fn defined_functions(runtime: &Runtime) -> impl Iterator<Item = &[u8]> {
    runtime.tables.function_names.iter().take(runtime.tables.defined_functions).map(String::as_bytes)
}

fn check_function(runtime: &Runtime, name: &[u8]) -> Result<()> {
    if defined_functions(runtime).any(|function| function == name.strip_prefix(b"awk::").unwrap_or(name)) {
        return Ok(());
    }
    let error = Fatal::new(format!("sort comparison function {} is not defined", quoted(name)));
    Err(match name {
        [b'@', ..] => error.with_help(format!("the built-in orders are {}", Order::NAMES)),
        _ => error,
    })
}

fn innermost(runtime: &mut Runtime) -> &mut Sort {
    runtime.sorts.last_mut().expect("a sort has begun")
}

#[inline]
pub fn step(runtime: &mut Runtime, last_result: f64) -> bool {
    let sort = innermost(runtime);
    sort.merge.step(&mut sort.places, last_result > 0.0)
}

/// The first subscript and element, then the second.
#[inline]
pub fn argument(runtime: &mut Runtime, which: u32) -> Value {
    let sort = innermost(runtime);
    let (key, element) = &sort.entries[sort.places[sort.merge.pair()[which as usize / 2]] as usize];
    if which.is_multiple_of(2) { key.clone() } else { element.clone() }
}

/// Ends the innermost sort, and gives its purpose and its entries in order.
fn finish(runtime: &mut Runtime) -> (Purpose, impl ExactSizeIterator<Item = Entry> + use<>) {
    let Sort { purpose, mut entries, places, .. } = runtime.sorts.pop().expect("a sort has begun");
    (purpose, places.into_iter().map(move |place| std::mem::take(&mut entries[place as usize])))
}

pub fn finish_keys(runtime: &mut Runtime) -> Array {
    let keys = Array::new();
    keys.refill(finish(runtime).1.map(|(key, _)| key));
    keys
}

pub fn finish_into(runtime: &mut Runtime, source: &Array, target: &Array) -> Result<i64> {
    let (purpose, entries) = finish(runtime);
    let in_place = source.is_same(target);
    // `SYMTAB` lists the target, but not as a subarray of its own.
    if !in_place && !is_global(runtime, source, "SYMTAB") {
        let function = if purpose == Purpose::Asorti { "asorti" } else { "asort" };
        for (outer, inner, from, to) in
            [(source, target, "first", "second"), (target, source, "second", "first")]
        {
            if holds(outer, inner) {
                return Err(Fatal::new(format!(
                    "{function}: cannot use a subarray of {from} argument for {to} argument"
                )));
            }
        }
    }
    let results: Vec<Value> = entries
        .map(|(key, element)| match element.as_array() {
            _ if purpose == Purpose::Asorti => key,
            Some(subarray) if !in_place => deep_copy(subarray).into(),
            _ => element,
        })
        .collect();
    target.refill(results.into_iter());
    Ok(target.len() as i64)
}

/// Whether `inner` is a subarray of `outer`, at any depth.
fn holds(outer: &Array, inner: &Array) -> bool {
    let mut pending = vec![outer.clone()];
    while let Some(array) = pending.pop() {
        if array.is_same(inner) {
            return true;
        }
        pending.extend(array.entries().iter().filter_map(|(_, element)| element.as_array().cloned()));
    }
    false
}

fn deep_copy(array: &Array) -> Array {
    let root = Array::new();
    let mut pending = vec![(array.clone(), root.clone())];
    while let Some((original, copy)) = pending.pop() {
        for (key, element) in original.entries() {
            let mut element = settled(element);
            if let Some(subarray) = element.as_array() {
                let subcopy = Array::new();
                pending.push((subarray.clone(), subcopy.clone()));
                element = subcopy.into();
            }
            copy.set(Key::Text(&key), element);
        }
    }
    root
}

#[inline]
pub fn walk_order(runtime: &mut Runtime, procinfo: &Array) -> Value {
    match procinfo.get_named(b"sorted_in") {
        Some(order) if order.as_array().is_none() && runtime.settings.dialect != Dialect::Posix => {
            convert::to_text(runtime, &order)
        }
        _ => Value::EMPTY,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::settings::Settings;

    #[test]
    fn each_order_breaks_ties_as_gawk_does() {
        let (runtime, array) = (&mut Runtime::for_test(Settings::default()), Array::new());
        for (key, element) in [
            ("k1", Value::input(b"10")),
            ("k0", Value::input(b"1e1")),
            ("s", Value::string(b"10")),
            ("S", Value::string(b"9")),
            ("n", Value::number(10.0)),
            ("u", Value::UNTYPED),
            ("v", Value::UNSET),
            ("-1", Value::number(-1.0)),
            ("sub", Array::new().into()),
            ("nan", Value::number(f64::NAN)),
            ("10", Value::string(b"a long text that ends in b")),
            ("9", Value::string(b"a long text that ends in a")),
        ] {
            array.set_named(key.as_bytes(), element);
        }
        for (order, expected) in [
            ("@ind_str_asc", "-1 10 9 S k0 k1 n nan s sub u v"),
            ("@ind_num_desc", "10 9 v u sub s nan n k1 k0 S -1"),
            ("@val_type_asc", "u -1 v k0 k1 n nan s S 9 10 sub"),
            ("@val_num_asc", "u -1 v 9 10 S k1 n s k0 nan sub"),
            ("@val_str_asc", "u v nan -1 k1 n s k0 S 9 10 sub"),
        ] {
            assert_eq!(begin(runtime, 0, &array, &Value::string(order.as_bytes())), Ok(false));
            let keys: Vec<_> =
                finish_keys(runtime).entries().iter().map(|(_, k)| k.bytes().to_vec()).collect();
            assert_eq!(String::from_utf8(keys.join(&b' ')).unwrap(), expected, "{order}");
        }
    }
}
