//! The memory that holds machine code, and the one place that jumps into it.
#![allow(unsafe_code)]

use std::mem::{ManuallyDrop, MaybeUninit};
use std::rc::Rc;

use awk_ir::Program;
use awk_runtime::{Result, Runtime, Value};
use cranelift_codegen::ir::Signature;
use cranelift_codegen::settings::{self, Configurable};
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Linkage, Module, default_libcall_names};
use smallvec::SmallVec;

use super::Refusal;
use crate::bridge::constant_value;

const FLAGS: [(&str, &str); 7] = [
    ("opt_level", "speed"),
    ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
    ("enable_probestack", "true"),
    ("probestack_strategy", "inline"),
    ("unwind_info", "false"),
    ("use_colocated_libcalls", "false"),
    ("is_pic", "false"),
];

pub struct Executable {
    module: ManuallyDrop<JITModule>,
    /// The words of each constant, with long text borrowed from `_lent`.
    pub constants: Rc<[[u64; 2]]>,
    _lent: Vec<Value>,
}

impl Executable {
    pub fn new(program: &Program) -> std::result::Result<Self, Refusal> {
        let mut flags = settings::builder();
        FLAGS.iter().try_for_each(|(name, value)| flags.set(name, value))?;
        let isa = cranelift_native::builder()?.finish(settings::Flags::new(flags))?;
        let module = ManuallyDrop::new(JITModule::new(JITBuilder::with_isa(isa, default_libcall_names())));
        let lent: Vec<Value> = program.constants.iter().map(constant_value).collect();
        // SAFETY: a constant is no array, and `_lent` keeps its text for as long as the code exists.
        let constants = lent.iter().map(|constant| unsafe { constant.lend() }.raw()).collect();
        Ok(Self { module, constants, _lent: lent })
    }

    pub fn module(&self) -> &JITModule {
        &self.module
    }

    pub fn module_mut(&mut self) -> &mut JITModule {
        &mut self.module
    }

    pub fn declare(&mut self, name: &str, signature: &Signature) -> std::result::Result<FuncId, Refusal> {
        Ok(self.module.declare_function(name, Linkage::Local, signature)?)
    }

    /// Makes all that is defined executable and no longer writable.
    pub fn finish(&mut self, door: FuncId) -> std::result::Result<Door, Refusal> {
        self.module.finalize_definitions()?;
        // SAFETY: the compiler gives every door this signature, in the host's calling convention.
        Ok(Door(unsafe {
            std::mem::transmute::<*const u8, DoorFunction>(self.module.get_finalized_function(door))
        }))
    }
}

impl Drop for Executable {
    fn drop(&mut self) {
        // SAFETY: the module is not used again, and no door is entered once its compiler is gone.
        unsafe { ManuallyDrop::take(&mut self.module).free_memory() }
    }
}

pub type Arguments = SmallVec<[Value; 8]>;

type DoorFunction = unsafe extern "C" fn(*mut Runtime, *const Value, *mut Value);

/// The way into a compiled instance.
#[derive(Clone, Copy)]
pub struct Door(DoorFunction);

impl Door {
    /// The arguments have the types that the instance was specialised on, the runtime is the one that it was
    /// compiled for, and the compiler still exists. `Tiers`, which owns it, sees to all three.
    pub(crate) fn enter(self, runtime: &mut Runtime, mut arguments: Arguments) -> Result<Value> {
        let mut result = MaybeUninit::uninit();
        // SAFETY: as stated above. The code takes over the arguments' references, so they are not dropped here.
        unsafe {
            arguments.set_len(0);
            (self.0)(runtime, arguments.as_ptr(), result.as_mut_ptr());
        }
        match runtime.failure.take() {
            Some(fatal) => Err(fatal),
            // SAFETY: unless it failed, the code wrote a value and left its reference to us.
            None => Ok(unsafe { result.assume_init() }.into_owned()),
        }
    }
}
