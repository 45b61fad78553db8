//! Shows what the compiler makes of a program, without running it.

use awk_ir::{Entry, Listing, Note, Program, Purpose};
use awk_runtime::{Fatal, Result, Runtime};

use crate::bridge::start_of;
use crate::native::Compiler;
use crate::parallel;

/// A form that a program takes on its way to machine code.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stage {
    /// Typed and optimised.
    Ir,
    /// Cranelift's IR.
    Clif,
    Asm,
}

/// Every function that a run can reach, at one stage.
pub fn dump(program: &Program, runtime: &mut Runtime, stage: Stage) -> Result<String> {
    let mut inference = awk_ir::infer(program, &start_of(program, runtime, Purpose::Run));
    let main = inference.specialize(Entry::call(program.main), &[]);
    if stage == Stage::Ir {
        let (mut listing, mut reached, mut listed) = (Vec::new(), vec![main], 0);
        while let Some(&id) = reached.get(listed) {
            let typed = inference.optimize(id);
            for callee in typed.function.placed().filter_map(|(value, _)| typed.callees.get(&value)) {
                reached.extend((!reached.contains(callee)).then_some(*callee));
            }
            listing
                .push(Listing { program, function: &typed.function, types: Some(&typed.types) }.to_string());
            listed += 1;
        }
        return Ok(listing.join("\n"));
    }
    let listing = Compiler::new(program).and_then(|mut compiler| {
        compiler.listing = Some((stage, String::new()));
        compiler.door(main, &inference, runtime)?;
        Ok(compiler.listing.take().map(|(_, listing)| listing).unwrap_or_default())
    });
    listing.map_err(|refusal| Fatal::new(format!("cannot compile for this machine: {refusal}")))
}

/// Each variable's inferred type, why it is dynamic if it is, and what threads can share.
pub fn explain(program: &Program, runtime: &mut Runtime) -> Vec<Note> {
    let mut inference = awk_ir::infer(program, &start_of(program, runtime, Purpose::Explain));
    let mut notes = awk_ir::explain_types(&inference);
    if let Some(rules) = program.rules {
        notes.extend(awk_ir::sharing::explain(program, &parallel::foresee(rules, &mut inference, runtime)));
    }
    notes
}
