//! Calls an operation's runtime function on operands that are held as values.

use awk_ir::{Instruction, Op};
use awk_runtime::{Array, Result, Runtime, Value};
use smallvec::SmallVec;

/// An instruction's arguments, handed out in order as the types that the runtime takes.
struct Operands<'a> {
    imm: u32,
    arguments: std::slice::Iter<'a, awk_ir::Value>,
    registers: &'a [Value],
}

impl<'a> Operands<'a> {
    #[inline]
    fn value(&mut self) -> &'a Value {
        &self.registers[self.arguments.next().expect("the verifier counts arguments").index()]
    }

    #[inline]
    fn number(&mut self) -> f64 {
        self.value().as_number().expect("the builder converts numeric operands")
    }

    #[inline]
    fn array(&mut self) -> &'a Array {
        self.value().as_array().expect("the front end checks array operands")
    }

    fn rest(&mut self) -> SmallVec<[Value; 8]> {
        self.arguments.by_ref().map(|argument| self.registers[argument.index()].clone()).collect()
    }
}

#[rustfmt::skip]
macro_rules! operand {
    (Imm, $from:ident) => { $from.imm };
    (Num, $from:ident) => { $from.number() };
    (Int, $from:ident) => { $from.number() as i64 };
    (Bool, $from:ident) => { $from.number() != 0.0 };
    (Str, $from:ident) => { $from.value() };
    (Any, $from:ident) => { $from.value() };
    (Arr, $from:ident) => { $from.array() };
    (ArrMut, $from:ident) => { $from.array() };
    (Rest, $from:ident) => { &$from.rest() };
    (Texts, $from:ident) => { &$from.rest() };
}

/// What a runtime function returns, as the value for a register. A register never borrows.
trait IntoRegister {
    fn into_register(self) -> Result<Value>;
}

macro_rules! into_register {
    ($($result:ty: |$this:pat_param| $value:expr;)*) => {$(
        impl IntoRegister for $result {
            #[inline]
            fn into_register(self) -> Result<Value> {
                let $this = self;
                Ok($value)
            }
        }
    )*};
}
into_register! {
    (): |()| Value::UNSET;
    f64: |number| Value::number(number);
    i64: |integer| Value::number(integer as f64);
    bool: |truth| Value::number(f64::from(truth));
    Value: |value| value.into_owned();
    Array: |array| array.into();
}

impl<T: IntoRegister> IntoRegister for Result<T> {
    #[inline]
    fn into_register(self) -> Result<Value> {
        self?.into_register()
    }
}

macro_rules! define_dispatch {
    (
        structural { $($(#[$own_doc:meta])* $own:ident $own_operands:tt -> $own_outcome:ident $own_effects:tt;)* }
        runtime {
            $($(#[$doc:meta])* $name:ident ($($kind:ident),*) -> $outcome:ident $effects:tt = $module:ident::$function:ident;)*
        }
    ) => {
        /// Runs an instruction that is not structural.
        #[inline]
        pub fn apply(runtime: &mut Runtime, instruction: &Instruction, registers: &[Value]) -> Result<Value> {
            let mut operands = Operands { imm: instruction.imm, arguments: instruction.arguments.iter(), registers };
            match instruction.op {
                $(Op::$own)|* => unreachable!("the interpreter carries out structural operations"),
                $(Op::$name => awk_runtime::$module::$function(runtime, $(operand!($kind, operands)),*).into_register(),)*
            }
        }
    };
}
awk_ir::with_operations!(define_dispatch);
