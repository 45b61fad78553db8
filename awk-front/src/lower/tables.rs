//! The tables that instructions index.

use std::hash::Hash;

use awk_ir::{Global, Program, Span, Storage};
use foldhash::HashMap;

use crate::analysis::{Analysis, MIXED_CLASS};
use crate::builtin::built_in_functions;
use crate::syntax::{Definition, FunctionId, Home, Tree, VariableId};

/// Numbers each distinct key, in order of arrival.
pub(super) struct Numbered<K, V> {
    numbers: HashMap<K, u32>,
    entries: Vec<V>,
}

impl<K, V> Default for Numbered<K, V> {
    fn default() -> Self {
        Self { numbers: HashMap::default(), entries: Vec::new() }
    }
}

impl<K: Hash + Eq, V> Numbered<K, V> {
    pub fn number(&mut self, key: K, entry: impl FnOnce() -> V) -> u32 {
        *self.numbers.entry(key).or_insert_with(|| {
            self.entries.push(entry());
            self.entries.len() as u32 - 1
        })
    }
}

#[derive(Default)]
pub(super) struct Tables<'a> {
    pub regexes: Numbered<&'a [u8], (Box<[u8]>, Span)>,
    pub formats: Numbered<&'a [u8], Box<[u8]>>,
    pub columns: Numbered<&'a [u8], Box<[u8]>>,
    /// By variable, and whether the name is for one of its elements.
    pub names: Numbered<(Option<usize>, bool), String>,
    pub undefined_calls: usize,
    /// The globals that only the lowered code has. They start at 0.
    pub flags: Vec<u32>,
    unwinding: Option<u32>,
    in_file_rule: Option<u32>,
    globals: Vec<Global>,
    /// For each function of the tree, how many before it have a body. The last entry counts them all.
    bodies_before: Vec<u32>,
}

impl Tables<'_> {
    pub fn new(tree: &Tree, analysis: &Analysis) -> Self {
        let shapes = &analysis.shapes;
        let globals =
            tree.symbols.variables().filter(|(_, variable)| matches!(variable.home, Home::Global(_)));
        let globals = globals.map(|(id, variable)| Global {
            name: variable.name.to_owned(),
            storage: shapes.storage(id),
            class: shapes.class(id),
            span: variable.span,
        });
        let mut bodies_before = vec![0];
        bodies_before.extend(tree.symbols.functions().scan(0, |count, (_, function)| {
            *count += u32::from(matches!(function.definition, Definition::Awk(..)));
            Some(*count)
        }));
        Self { globals: globals.collect(), bodies_before, ..Self::default() }
    }

    /// The index in the IR of a function that has a body.
    pub fn function(&self, function: FunctionId) -> u32 {
        self.bodies_before[function.index()]
    }

    /// `%next_file`, which comes straight after the program's own functions.
    pub fn next_file(&self) -> u32 {
        self.bodies_before.last().copied().unwrap_or_default()
    }

    /// Tells the runtime that a built-in variable is used, though perhaps not by its name.
    pub fn mention(&mut self, global: u32, span: Span) {
        let first = &mut self.globals[global as usize].span;
        if *first == Span::default() {
            *first = span;
        }
    }

    pub fn new_flag(&mut self, name: String) -> u32 {
        let flag = self.globals.len() as u32;
        self.globals.push(Global {
            name,
            storage: Storage::Scalar,
            class: MIXED_CLASS,
            span: Span::default(),
        });
        self.flags.push(flag);
        flag
    }

    /// The global that says why calls are returning early.
    pub fn unwinding(&mut self) -> u32 {
        let flag = self.unwinding.unwrap_or_else(|| self.new_flag("%unwind".into()));
        *self.unwinding.insert(flag)
    }

    pub fn unwinding_if_used(&self) -> Option<u32> {
        self.unwinding
    }

    /// The global that is true during `BEGINFILE` and `ENDFILE`.
    pub fn in_file_rule(&mut self) -> u32 {
        let flag = self.in_file_rule.unwrap_or_else(|| self.new_flag("%in_file_rule".into()));
        *self.in_file_rule.insert(flag)
    }

    /// A program that has only its tables.
    pub fn finish(self, tree: &Tree) -> Program {
        let mut function_names: Vec<String> =
            tree.symbols.callable().map(|(_, function)| function.name.into()).collect();
        if tree.symbols[VariableId::FUNCTAB].span != Span::default() {
            function_names.extend(built_in_functions().into_iter().map(String::from));
        }
        Program {
            globals: self.globals,
            regexes: self.regexes.entries,
            formats: self.formats.entries,
            columns: self.columns.entries,
            names: self.names.entries,
            function_names,
            defined_functions: tree.symbols.callable().count(),
            ..Program::default()
        }
    }
}
