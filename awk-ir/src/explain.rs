//! What `--explain` says about types.

use std::collections::BTreeMap;

use crate::infer::Inference;
use crate::op::Op;
use crate::program::{Span, Storage};
use crate::types::{Kinds, Type};

/// A line of explanation, and the source that it is about.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    pub text: String,
    pub span: Span,
}

/// All that a variable, or the elements of an array, is seen to hold.
#[derive(Default)]
struct Evidence {
    held: Type,
    stores: Vec<(Type, Span)>,
}

impl Evidence {
    fn add(&mut self, seen: Type, stored_at: Option<Span>) {
        self.held = self.held.join(seen);
        self.stores.extend(stored_at.map(|span| (seen, span)));
    }

    /// A value that may be a number or text needs its tag tested, which is what "dynamic" costs.
    fn notes(&self, subject: &str) -> Vec<Note> {
        let (numbers, text) = (Kinds::NUMBERS | Kinds::BOOL, Kinds::TEXT);
        if !(self.held.may_be(numbers) && self.held.may_be(text)) {
            return vec![Note { text: format!("{subject}: {}", self.held), span: Span::default() }];
        }
        let reason = |kinds: Kinds, what: &str| {
            let stores = self.stores.iter().filter(|(stored, _)| stored.may_be(kinds));
            match stores.min_by_key(|(stored, span)| (!stored.is(kinds), span.start)) {
                Some(&(_, span)) => Note { text: format!("  because it is given {what}"), span },
                None => Note {
                    text: format!("  because it can get {what} from outside its own assignments"),
                    span: Span::default(),
                },
            }
        };
        let heading = Note { text: format!("{subject}: dynamic"), span: Span::default() };
        vec![heading, reason(numbers, "a number"), reason(text, "text")]
    }
}

/// The type of every variable that the program names: the globals, then each function's own.
pub fn explain_types(inference: &Inference) -> Vec<Note> {
    let program = inference.preparer.program;
    let mut globals = BTreeMap::<u32, Evidence>::new();
    let mut classes = BTreeMap::<u32, Evidence>::new();
    let mut locals = BTreeMap::<(u32, u32), Evidence>::new();
    for (_, instance) in inference.instances() {
        let (body, type_of) = (&instance.body, |value: crate::Value| instance.types[value.index()]);
        let own_locals = (body.function.locals.len() - body.localized.len()) as u32;
        for access in body.accesses.iter().filter(|access| access.span != Span::default()) {
            let evidence = match access.local.checked_sub(own_locals) {
                Some(index) => globals.entry(body.localized[index as usize]).or_default(),
                None => locals.entry((instance.entry.function.0, access.local)).or_default(),
            };
            evidence.add(type_of(access.value), access.is_store.then_some(access.span));
        }
        for (value, instruction) in body.function.placed().filter(|(_, found)| found.span != Span::default())
        {
            let (place, stored) = match instruction.op {
                Op::LoadGlobal => (&mut globals, None),
                Op::StoreGlobal => (&mut globals, instruction.arguments.last()),
                Op::StoreElement => (&mut classes, instruction.arguments.last()),
                _ => continue,
            };
            let seen = type_of(stored.copied().unwrap_or(value));
            place.entry(instruction.imm).or_default().add(seen, stored.map(|_| instruction.span));
        }
    }

    let mut notes = Vec::new();
    for (index, global) in (0..).zip(&program.globals) {
        if global.span == Span::default() || global.name.starts_with('%') {
            continue;
        }
        if global.storage == Storage::Array {
            let evidence = classes.entry(global.class).or_default();
            evidence.add(inference.facts.classes[global.class as usize], None);
            notes.extend(evidence.notes(&format!("{}[]", global.name)));
        } else if let Some(evidence) = globals.get(&index) {
            notes.extend(evidence.notes(&global.name));
        }
    }
    for ((function, local), evidence) in locals {
        let function = &program.functions[function as usize];
        let name = &function.locals[local as usize];
        if !name.starts_with('%') && !function.name.starts_with('%') {
            notes.extend(evidence.notes(&format!("{name} in {}()", function.name)));
        }
    }
    notes
}
