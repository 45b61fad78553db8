//! Refuses the operations whose effect depends on there being one run.

use super::Refusal;
use crate::effects::Effects;
use crate::function::{Function, Instruction};
use crate::op::{Op, Redirect};
use crate::prepare::Preparer;
use crate::program::{Constant, FunctionId, Program, Span};

pub fn check(preparer: &Preparer, rules: FunctionId) -> Result<(), Refusal> {
    let program = preparer.program;
    if let Some(next_file) = program.function_named("%next_file") {
        let placed = || program.functions[next_file.index()].placed().map(|(_, found)| found);
        let steers = |op| matches!(op, Op::CloseFile | Op::OpenFile | Op::StartFile | Op::Const | Op::Truth);
        if placed().any(|found| !steers(found.op)) {
            let span = placed().map(|found| found.span).find(|&span| span != Span::default());
            let reason = "`BEGINFILE` and `ENDFILE` would run in every part that shares a file";
            return Err(Refusal::new(reason, span.unwrap_or_default()));
        }
    }
    if let Some(begin) = program.function_named("%begin") {
        search(preparer, begin, fault_in_begin)?;
    }
    search(preparer, rules, fault_in_rules)
}

/// Looks at a function and at all that it can call.
fn search(
    preparer: &Preparer,
    root: FunctionId,
    fault: fn(&Instruction) -> Option<&'static str>,
) -> Result<(), Refusal> {
    let program = preparer.program;
    let (mut pending, mut seen) = (vec![root], vec![false; program.functions.len()]);
    while let Some(id) = pending.pop() {
        if std::mem::replace(&mut seen[id.index()], true) {
            continue;
        }
        let function = &program.functions[id.index()];
        for (_, found) in function.placed().filter(|(_, found)| !opens_standard(program, function, found)) {
            fault(found).map_or(Ok(()), |reason| Err(Refusal::new(reason, found.span)))?;
        }
        pending.extend(preparer.summaries.callees(id));
    }
    Ok(())
}

fn opens_standard(program: &Program, function: &Function, instruction: &Instruction) -> bool {
    let is_file = [Redirect::Write as u32, Redirect::Append as u32].contains(&instruction.imm);
    instruction.op == Op::OpenOutput && is_file && {
        let mut name = &function[instruction.arguments[0]];
        if name.op == Op::ToStr {
            name = &function[name.arguments[0]];
        }
        name.op == Op::Const
            && matches!(&program.constants[name.imm as usize],
                Constant::String(name) if matches!(&**name, b"/dev/stdout" | b"/dev/stderr"))
    }
}

fn fault_in_begin(instruction: &Instruction) -> Option<&'static str> {
    match instruction.op {
        Op::GetlineMain => Some("`BEGIN` runs in every part, and each would take a record of the main input"),
        Op::OpenOutput | Op::System => Some("`BEGIN` runs in every part, so this would happen many times"),
        _ => None,
    }
}

fn fault_in_rules(instruction: &Instruction) -> Option<&'static str> {
    Some(match instruction.op {
        Op::GetlineMain => "`getline` could need a record of the next part",
        Op::Getline => "what `getline` reads depends on what earlier records have read",
        Op::SkipFile => "`nextfile` cannot stop the other parts of a file",
        Op::SetExitStatus => super::turn::EXITS,
        Op::OpenOutput => "every part would write to this file or command, in no order",
        Op::Rand | Op::Srand => "random numbers depend on how many were drawn before",
        Op::StoreSpecial => "this changes how later records are read or written",
        Op::LoadSymbol | Op::StoreSymbol | Op::Symbols => "`SYMTAB` can reach any variable",
        Op::Fail | Op::Lint | Op::Flush | Op::Sleep | Op::Systime | Op::TimeOfDay | Op::ReadFile => {
            return None;
        }
        Op::SortBegin | Op::SortStep | Op::SortArgument | Op::SortedKeys | Op::SortInto => return None,
        Op::Translate | Op::TranslatePlural => return None,
        op if op.effects().contains(Effects::WORLD) => {
            "this acts outside the program, and parts run in no order"
        }
        _ => return None,
    })
}
