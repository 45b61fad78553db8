//! The C-ABI doors through which native code calls the runtime, one for each row of the table of operations.
//!
//! Every shim takes the runtime and then one word or float for each operand. It leaves an error in
//! `Runtime::failure`, because compiled frames cannot be unwound.
#![allow(unsafe_code)]

use std::mem::ManuallyDrop;

use awk_ir::Op;
use awk_runtime::{Array, Result, Runtime, Value};

use crate::stack::too_deep;

/// A value's two words, which the C ABI returns in two registers.
#[repr(C)]
#[derive(Default)]
pub struct Words(u64, u64);

impl From<Value> for Words {
    #[inline]
    fn from(value: Value) -> Self {
        let [low, high] = ManuallyDrop::new(value).raw();
        Self(low, high)
    }
}

/// A count, and then that many values, on the caller's stack.
#[repr(transparent)]
struct List(*const usize);

/// The values of a list stand this far behind its count.
pub const LIST_VALUES_OFFSET: usize = 16;

impl List {
    #[inline]
    fn values(&self) -> &[Value] {
        // SAFETY: only native code makes a `List`, and it lays one out as described and keeps it alive.
        unsafe { std::slice::from_raw_parts(self.0.byte_add(LIST_VALUES_OFFSET).cast(), *self.0) }
    }
}

#[rustfmt::skip]
macro_rules! passed_as {
    (Imm) => { u64 };
    (Num) => { f64 };
    (Int) => { i64 };
    (Bool) => { i64 };
    (Str) => { &Value };
    (Any) => { &Value };
    (Arr) => { ManuallyDrop<Array> };
    (ArrMut) => { ManuallyDrop<Array> };
    (Rest) => { List };
    (Texts) => { List };
}

#[rustfmt::skip]
macro_rules! received {
    (Imm, $operand:ident) => { $operand as u32 };
    (Bool, $operand:ident) => { $operand != 0 };
    (Arr, $operand:ident) => { &$operand };
    (ArrMut, $operand:ident) => { &$operand };
    (Rest, $operand:ident) => { $operand.values() };
    (Texts, $operand:ident) => { $operand.values() };
    ($other:ident, $operand:ident) => { $operand };
}

#[rustfmt::skip]
macro_rules! returned_as {
    (Nothing) => { () };
    (Num) => { f64 };
    (Whole) => { f64 };
    (Int) => { i64 };
    (Count) => { i64 };
    (Bool) => { i64 };
    (Arr) => { u64 };
    ($value:ident) => { Words };
}

/// What a runtime function returns, as its shim returns it.
trait Returned {
    type Raw: Default;

    fn returned(self, runtime: &mut Runtime) -> Self::Raw;
}

macro_rules! returned {
    ($($result:ty => $raw:ty: |$this:pat_param| $conversion:expr;)*) => {$(
        impl Returned for $result {
            type Raw = $raw;

            #[inline]
            fn returned(self, _: &mut Runtime) -> $raw {
                let $this = self;
                $conversion
            }
        }
    )*};
}
returned! {
    () => (): |()| ();
    f64 => f64: |number| number;
    i64 => i64: |integer| integer;
    bool => i64: |truth| truth.into();
    Value => Words: |value| value.into();
    Array => u64: |array| Words::from(Value::from(array)).0;
}

impl<T: Returned> Returned for Result<T> {
    type Raw = T::Raw;

    #[inline]
    fn returned(self, runtime: &mut Runtime) -> T::Raw {
        match self {
            Ok(result) => result.returned(runtime),
            Err(fatal) => {
                runtime.failure = Some(fatal);
                T::Raw::default()
            }
        }
    }
}

/// The address of a shim. Each step of the recursion names one more operand; hygiene keeps the names apart.
macro_rules! shim {
    ($function:path, $outcome:ident, [$($named:tt)*] $next:ident $($rest:ident)*) => {
        shim!($function, $outcome, [$($named)* operand: $next] $($rest)*)
    };
    ($function:path, $outcome:ident, [$($operand:ident: $kind:ident)*]) => {{
        extern "C" fn shim(runtime: &mut Runtime, $($operand: passed_as!($kind)),*) -> returned_as!($outcome) {
            $function(runtime, $(received!($kind, $operand)),*).returned(runtime)
        }
        shim as *const () as usize
    }};
}

macro_rules! define_shims {
    (
        structural { $($(#[$own_doc:meta])* $own:ident $own_operands:tt -> $own_outcome:ident $own_effects:tt;)* }
        runtime {
            $($(#[$doc:meta])* $name:ident ($($kind:ident),*) -> $outcome:ident $effects:tt = $module:ident::$function:ident;)*
        }
    ) => {
        /// The shim of an operation that is not structural.
        pub fn address(op: Op) -> usize {
            match op {
                $(Op::$own)|* => unreachable!("structural operations are compiled inline"),
                $(Op::$name => shim!(awk_runtime::$module::$function, $outcome, [] $($kind)*),)*
            }
        }
    };
}
awk_ir::with_operations!(define_shims);

/// Takes the operands of `Contains`, and gives the element's position or -1.
pub fn position() -> usize {
    shim!(awk_runtime::array::position, Int, [] Arr Any)
}

/// Copies borrowed text.
pub extern "C" fn copy_borrowed(low: u64, high: u64) -> Words {
    // SAFETY: native code passes the words of a live, borrowed value, which holds no reference.
    unsafe { Value::from_raw([low, high]) }.into_owned().into()
}

/// Frees what a value referred to, once native code has counted its references down to none.
pub extern "C" fn destroy(low: u64, high: u64) {
    // SAFETY: that was the last reference.
    unsafe { Value::destroy([low, high]) }
}

/// Gives up the references of those values on a page of a ledger whose bits are set.
pub extern "C" fn release_marked(page: *const Value, mask: u64) {
    for entry in (0..u64::BITS as usize).filter(|entry| mask >> entry & 1 != 0) {
        // SAFETY: native code marks only entries that it has written and still holds, and then returns.
        drop(unsafe { page.add(entry).read() });
    }
}

pub extern "C" fn stack_is_full(runtime: &mut Runtime) {
    runtime.failure = Some(too_deep());
}

/// Copies far text to where it lasts until the block's turn.
pub extern "C" fn keep_on_tape(runtime: &mut Runtime, low: u64, high: u64) -> Words {
    // SAFETY: native code passes the words of a live value, and keeps its reference.
    let text = ManuallyDrop::new(unsafe { Value::from_raw([low, high]) });
    runtime.tape.keep(text.kind(), text.bytes()).into()
}

pub extern "C" fn grow_tape(runtime: &mut Runtime) {
    runtime.tape.grow();
}

pub extern "C" fn confirm_long(array: ManuallyDrop<Array>, low: u64, high: u64, position: i64) -> i64 {
    // SAFETY: as in `keep_on_tape`.
    awk_runtime::array::confirm_long(
        &array,
        &ManuallyDrop::new(unsafe { Value::from_raw([low, high]) }),
        position,
    )
}

/// The number that short text plainly spells, or NaN. It needs no runtime and saves no register.
pub extern "C" fn short_number(low: u64, high: u64) -> f64 {
    // SAFETY: as in `keep_on_tape`.
    let text = ManuallyDrop::new(unsafe { Value::from_raw([low, high]) });
    text.short_text().map_or(f64::NAN, |(bytes, length)| awk_runtime::number::parse_short(bytes, length))
}
