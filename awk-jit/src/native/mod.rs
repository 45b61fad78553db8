//! The native back end: typed functions in, machine code out.
//!
//! [`Compiler`] owns the code. An `Emitter` compiles one function; its files each hold the inline forms of one
//! family of operations, and `calls` reaches the runtime through `shims` for the rest.

mod arithmetic;
mod arrays;
mod calls;
mod code;
mod comparison;
mod counts;
mod detour;
mod emitter;
mod executable;
mod held;
mod ledger;
mod operations;
mod ownership;
mod records;
mod shims;
mod tape;
mod text;

use std::fmt::Write;
use std::rc::Rc;

use awk_ir::analysis::Summaries;
use awk_ir::sharing::make_cancellable;
use awk_ir::{Inference, InstanceId, Op, Program, Type, Typed};
use awk_runtime::settings::Settings;
use awk_runtime::{Runtime, Value};
use cranelift_codegen::Context;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{AbiParam, InstBuilder, Signature};
use cranelift_frontend::{FunctionBuilder, FunctionBuilderContext};
use cranelift_module::{FuncId, Module};
use foldhash::HashMap;

use self::code::{Code, Word};
use self::emitter::Emitter;
use self::executable::Executable;
pub use self::executable::{Arguments, Door};
use self::held::Form;
use crate::Stage;

/// Why there is no native code. The interpreter goes on instead.
pub type Refusal = Box<dyn std::error::Error>;

/// Whose runtime code is compiled for.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Host {
    Main,
    /// Any worker's.
    Worker,
}

/// What the code of every function may depend on.
struct Scope<'a> {
    inference: &'a Inference<'a>,
    /// The words of each constant.
    constants: Rc<[[u64; 2]]>,
    /// The code holds the addresses of these, so it serves one runtime. Without them it uses a worker's own.
    globals: Option<&'a [Value]>,
    settings: &'a Settings,
}

impl Scope<'_> {
    fn host(&self) -> Host {
        if self.globals.is_some() { Host::Main } else { Host::Worker }
    }

    fn program(&self) -> &Program {
        self.inference.preparer.program
    }

    fn summaries(&self) -> &Summaries {
        &self.inference.preparer.summaries
    }
}

pub struct Compiler {
    executable: Executable,
    context: Context,
    builder_context: FunctionBuilderContext,
    functions: HashMap<(InstanceId, Host), FuncId>,
    /// Declared, and not yet defined.
    pending: Vec<(InstanceId, FuncId)>,
    doors: HashMap<InstanceId, Door>,
    detour: Option<FuncId>,
    /// How many stages there are, to name the next.
    stages: usize,
    /// The stage to list, and the listing so far.
    pub listing: Option<(Stage, String)>,
}

impl Compiler {
    pub fn new(program: &Program) -> Result<Self, Refusal> {
        Ok(Self {
            executable: Executable::new(program)?,
            context: Context::new(),
            builder_context: FunctionBuilderContext::new(),
            functions: HashMap::default(),
            pending: Vec::new(),
            doors: HashMap::default(),
            detour: None,
            stages: 0,
            listing: None,
        })
    }

    pub fn has_compiled(&self, id: InstanceId) -> bool {
        self.functions.contains_key(&(id, Host::Main))
    }

    /// The way into an instance from outside, after compiling it and all that it can call.
    pub fn door(
        &mut self,
        id: InstanceId,
        inference: &Inference,
        runtime: &Runtime,
    ) -> Result<Door, Refusal> {
        if let Some(&door) = self.doors.get(&id) {
            return Ok(door);
        }
        let (instance, scope) = (inference.instance(id), self.scope(Host::Main, inference, runtime));
        let function = self.declare(id, &scope)?;
        let door = self.open(function, &instance.parameters, instance.result, &scope)?;
        self.doors.insert(id, door);
        Ok(door)
    }

    /// Compiles one of the two stages that threads run.
    pub fn stage(
        &mut self,
        stage: &Typed,
        host: Host,
        inference: &Inference,
        runtime: &Runtime,
    ) -> Result<Door, Refusal> {
        self.stages += 1;
        let name = format!("%stage.{}", self.stages);
        let function =
            self.executable.declare(&name, &self.signature([].into_iter(), Some(Form::of(stage.result))))?;
        let scope = self.scope(host, inference, runtime);
        self.define(function, stage, false, &scope)?;
        self.open(function, &[], stage.result, &scope)
    }

    fn scope<'a>(&self, host: Host, inference: &'a Inference<'a>, runtime: &'a Runtime) -> Scope<'a> {
        let globals = (host == Host::Main).then_some(&runtime.variables.globals[..]);
        Scope {
            inference,
            constants: self.executable.constants.clone(),
            globals,
            settings: &runtime.settings,
        }
    }

    /// Compiles all that is pending, and a door to `function`.
    fn open(
        &mut self,
        function: FuncId,
        parameters: &[Type],
        result: Type,
        scope: &Scope,
    ) -> Result<Door, Refusal> {
        while let Some((id, function)) = self.pending.pop() {
            let is_recursive = scope.summaries().is_recursive(scope.inference.instance(id).entry.function);
            let mut typed = scope.inference.optimize(id);
            if scope.host() == Host::Worker {
                make_cancellable(&mut typed, is_recursive);
            }
            self.define(function, &typed, is_recursive, scope)?;
        }
        let door = self.define_door(function, parameters, result)?;
        self.executable.finish(door)
    }

    fn signature(&self, parameters: impl Iterator<Item = Form>, result: Option<Form>) -> Signature {
        let mut signature = self.executable.module().make_signature();
        let registers = |form: Form| form.registers().iter().copied().map(AbiParam::new);
        signature.params.extend([AbiParam::new(I64)].into_iter().chain(parameters.flat_map(registers)));
        signature.returns.extend(result.into_iter().flat_map(registers));
        signature
    }

    fn declare(&mut self, id: InstanceId, scope: &Scope) -> Result<FuncId, Refusal> {
        let host = scope.host();
        if let Some(&declared) = self.functions.get(&(id, host)) {
            return Ok(declared);
        }
        let instance = scope.inference.instance(id);
        let signature = self
            .signature(instance.parameters.iter().copied().map(Form::of), Some(Form::of(instance.result)));
        let declared =
            self.executable.declare(&format!("{}.{id}.{host:?}", instance.body.function.name), &signature)?;
        self.functions.insert((id, host), declared);
        self.pending.push((id, declared));
        Ok(declared)
    }

    fn define(
        &mut self,
        function: FuncId,
        typed: &Typed,
        is_recursive: bool,
        scope: &Scope,
    ) -> Result<(), Refusal> {
        let loops = detour::loops_that_want_one(typed);
        let detour = loops.contains(&true).then(|| self.detour()).transpose()?;
        let detour = detour.map(|detour| {
            (self.executable.module_mut().declare_func_in_func(detour, &mut self.context.func), loops)
        });
        let mut callees = HashMap::default();
        for (call, _) in typed.function.placed().filter(|(_, instruction)| instruction.op == Op::Call) {
            if let Some(&callee) = typed.callees.get(&call) {
                let callee = self.declare(callee, scope)?;
                callees.insert(
                    call,
                    self.executable.module_mut().declare_func_in_func(callee, &mut self.context.func),
                );
            }
        }
        let config = self.executable.module().target_config();
        let (code, arguments) = self.begin(function);
        Emitter::new(code, scope, typed, callees).emit(&arguments, is_recursive, detour).finish(config);
        self.end(function, Some(&typed.function.name))
    }

    fn detour(&mut self) -> Result<FuncId, Refusal> {
        if let Some(defined) = self.detour {
            return Ok(defined);
        }
        let function = self.executable.declare("detour", &detour::signature())?;
        let config = self.executable.module().target_config();
        let (mut code, _) = self.begin(function);
        detour::emit(&mut code, config.default_call_conv);
        code.finish(config);
        self.end(function, None)?;
        Ok(*self.detour.insert(function))
    }

    /// Defines a function that takes another's arguments from memory and leaves its result there.
    fn define_door(&mut self, callee: FuncId, parameters: &[Type], result: Type) -> Result<FuncId, Refusal> {
        let door = self
            .executable
            .declare(&format!("door.{callee}"), &self.signature([Form::Int; 2].into_iter(), None))?;
        let callee = self.executable.module_mut().declare_func_in_func(callee, &mut self.context.func);
        let config = self.executable.module().target_config();
        let (mut code, addresses) = self.begin(door);
        let mut words = vec![code.runtime];
        for (index, &parameter) in parameters.iter().enumerate() {
            words.extend(
                code.load_value(Form::of(parameter), addresses[0], index * size_of::<Value>()).words(),
            );
        }
        let call = code.ins().call(callee, &words);
        let result = Form::of(result).gather(code.builder.inst_results(call));
        code.store_value(result, addresses[1], 0);
        code.ins().return_(&[]);
        code.finish(config);
        self.end(door, None)?;
        Ok(door)
    }

    fn begin(&mut self, function: FuncId) -> (Code<'_>, Vec<Word>) {
        self.context.func.signature =
            self.executable.module().declarations().get_function_decl(function).signature.clone();
        Code::new(FunctionBuilder::new(&mut self.context.func, &mut self.builder_context))
    }

    /// Compiles the function that was just built. One with a name goes in the listing.
    fn end(&mut self, function: FuncId, name: Option<&str>) -> Result<(), Refusal> {
        self.context.set_disasm(matches!(self.listing, Some((Stage::Asm, _))));
        self.executable.module_mut().define_function(function, &mut self.context)?;
        if let (Some((_, listing)), Some(name)) = (&mut self.listing, name) {
            let assembly = self.context.compiled_code().and_then(|compiled| compiled.vcode.clone());
            writeln!(listing, "; {name}\n{}", assembly.unwrap_or_else(|| self.context.func.to_string()))?;
        }
        self.context.clear();
        Ok(())
    }
}
