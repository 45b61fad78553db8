//! The shared, counted reference to a table.
//!
//! Soundness rests on one rule: no method lets a reference into the table escape, or runs a caller's code while
//! it holds one. A `RefCell` would check that, but threads that share a frozen array would race on its flag.
#![allow(unsafe_code)]

use std::cell::{Cell, UnsafeCell};
use std::mem::{ManuallyDrop, offset_of};
use std::ptr::NonNull;

use super::key::Key;
use super::table::Table;
use crate::value::Value;

/// What the name that holds an array has turned out to be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Shape {
    /// Not used yet.
    Undecided,
    /// Read as a scalar, so it is unset, and using it as an array is an error.
    Scalar,
    Array,
}

/// The count comes first, as it does in heap text.
#[repr(C)]
pub(crate) struct Shared {
    references: Cell<usize>,
    table: UnsafeCell<Table>,
    shape: Cell<Shape>,
}

/// A reference to an awk array. Clones refer to the same elements.
#[repr(transparent)]
pub struct Array(NonNull<Shared>);

impl Array {
    /// Where an array's [`Outline`](super::Outline) is, from the address that its value holds.
    pub const OUTLINE_OFFSET: usize = offset_of!(Shared, table);
    pub const SHAPE_OFFSET: usize = offset_of!(Shared, shape);

    pub fn new() -> Self {
        Self::with_shape(Shape::Array)
    }

    pub fn with_shape(shape: Shape) -> Self {
        let shared =
            Shared { references: Cell::new(1), table: UnsafeCell::default(), shape: Cell::new(shape) };
        Self(NonNull::from(Box::leak(Box::new(shared))))
    }

    #[inline]
    fn shared(&self) -> &Shared {
        // SAFETY: this handle holds a reference, so the allocation is alive.
        unsafe { self.0.as_ref() }
    }

    #[inline]
    pub(super) fn read<T>(&self, look: impl FnOnce(&Table) -> T) -> T {
        // SAFETY: `look` is this folder's own, and does not reach the table by another handle.
        look(unsafe { &*self.shared().table.get() })
    }

    #[inline]
    pub(super) fn write<T>(&self, change: impl FnOnce(&mut Table) -> T) -> T {
        // SAFETY: as in `read`. Dropping an element can free only subarrays, and no array contains itself.
        change(unsafe { &mut *self.shared().table.get() })
    }

    #[inline]
    pub fn shape(&self) -> Shape {
        self.shared().shape.get()
    }

    /// Fixes the shape if it is still open.
    #[inline]
    pub fn decide(&self, shape: Shape) {
        if self.shape() == Shape::Undecided {
            self.shared().shape.set(shape);
        }
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.0 == other.0
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.read(Table::len)
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn get(&self, key: Key) -> Option<Value> {
        self.read(|table| table.find(key).map(|position| table.cell(position).clone()))
    }

    #[inline]
    pub fn set(&self, key: Key, value: Value) {
        self.decide(Shape::Array);
        self.write(|table| {
            let position = table.find_or_insert(key, Value::UNSET);
            *table.cell_mut(position) = value.into_owned();
        });
    }

    pub fn get_named(&self, name: &[u8]) -> Option<Value> {
        self.get(Key::Text(&Value::string(name)))
    }

    pub fn set_named(&self, name: &[u8], value: Value) {
        self.set(Key::Text(&Value::string(name)), value);
    }

    /// Spares an empty array the change of form that integer keys followed by text would cause.
    pub fn expect_text_keys(&self) {
        self.write(Table::hold_keys_as_text);
    }

    /// Replaces all elements by these, with keys from 1.
    #[inline]
    pub(crate) fn refill(&self, values: impl ExactSizeIterator<Item = Value>) {
        self.decide(Shape::Array);
        let mut table = self.write(std::mem::take);
        table.refill(values.map(Value::into_owned));
        self.write(|empty| *empty = table);
    }

    pub fn remove(&self, key: Key) {
        self.decide(Shape::Array);
        self.write(|table| table.remove(key));
    }

    #[inline]
    pub fn clear(&self) {
        self.decide(Shape::Array);
        self.write(Table::clear);
    }

    /// Each subscript, as a string, with its element, in the order of `for (k in a)`.
    pub fn entries(&self) -> Vec<(Value, Value)> {
        self.read(|table| {
            table.walk().into_iter().map(|at| (table.key_at(at).to_text(), table.cell(at).clone())).collect()
        })
    }

    /// As [`entries`](Self::entries), in the order that would make an equal table if they were inserted so.
    pub fn entries_as_inserted(&self) -> Vec<(Value, Value)> {
        self.read(|table| table.entries().map(|(key, at)| (key.to_text(), table.cell(at).clone())).collect())
    }

    /// An empty array that remembers as much about the order of its keys as `target` will need.
    pub fn for_merging_into(target: &Self) -> Self {
        let array = Self::new();
        if target.read(Table::has_text_keys) {
            array.expect_text_keys();
        }
        array
    }

    /// Empties it. From now on it, and each new subarray, remembers the order in which it gained even integer keys.
    pub fn clear_to_keep_order(&self) {
        self.clear();
        self.write(|table| {
            table.hold_keys_as_text();
            table.hands_down_order = true;
        });
    }

    /// Whether this still remembers all that `target` needs. It may not if that has had its first text key since.
    pub fn keeps_order_for(&self, target: &Self) -> bool {
        self.len() < 2 || self.read(Table::keeps_all_order) || !target.read(Table::has_text_keys)
    }

    /// The element at a position, holding no reference.
    ///
    /// # Safety
    /// It is a scalar, and stays in the array for as long as the result is used.
    #[inline]
    unsafe fn lend(&self, position: usize) -> Value {
        // SAFETY: by this function's contract.
        self.read(|table| unsafe { table.cell(position).lend_lasting() })
    }

    #[inline]
    pub(crate) fn into_raw(self) -> *mut Shared {
        ManuallyDrop::new(self).0.as_ptr()
    }

    /// # Safety
    /// `shared` is an array's allocation, and the last reference to it is gone.
    pub(crate) unsafe fn destroy(shared: *mut Shared) {
        // SAFETY: it came from a `Box`, and by this function's contract nothing else refers to it.
        let mut cells = unsafe { Box::from_raw(shared) }.table.get_mut().take_cells();
        // Subarrays are emptied before they are dropped, so that deep nesting takes no stack.
        let mut pending = Vec::new();
        loop {
            for cell in cells {
                if let Some(subarray) = cell.as_array().filter(|array| array.shared().references.get() == 1) {
                    pending.push(subarray.write(Table::take_cells));
                }
            }
            let Some(next) = pending.pop() else { return };
            cells = next;
        }
    }
}

impl Default for Array {
    fn default() -> Self {
        Self::new()
    }
}

impl Clone for Array {
    #[inline]
    fn clone(&self) -> Self {
        self.shared().references.update(|count| count + 1);
        Self(self.0)
    }
}

impl Drop for Array {
    #[inline]
    fn drop(&mut self) {
        self.shared().references.update(|count| count - 1);
        if self.shared().references.get() == 0 {
            // SAFETY: this was the last reference.
            unsafe { Self::destroy(self.0.as_ptr()) };
        }
    }
}

impl std::fmt::Debug for Array {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_map().entries(self.entries()).finish()
    }
}

/// The operation `LendElement`.
#[inline]
pub fn lend(_: &mut crate::Runtime, array: &Array, position: i64) -> Value {
    // SAFETY: a plan uses this only on an array of scalars that nothing changes while its workers run.
    unsafe { array.lend(position as usize) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn deep_nesting_is_copied_and_freed_on_a_small_stack() {
        let depth_of = |array: Value| {
            std::iter::successors(Some(array), |outer| outer.as_array()?.get(Key::Integer(1))).count()
        };
        let nest = |inner: Value, _| {
            let outer = Array::new();
            outer.set(Key::Integer(1), inner);
            outer.into()
        };
        let nested = (1..50_000).fold(Value::EMPTY, nest);
        assert_eq!(depth_of(nested.unshared()), 50_000);
    }
}
