//! The program's variables and functions.

use std::ops::{Index, IndexMut};

use awk_ir::{Span, Storage};
use foldhash::HashMap;

use super::Body;
use crate::builtin::Builtin;
use crate::options::{Dialect, Options};

/// A global, or a parameter of one function.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct VariableId(u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct FunctionId(u32);

/// What a global name stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Symbol {
    Variable(VariableId),
    Function(FunctionId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Variable<'a> {
    pub name: &'a str,
    pub home: Home,
    /// Where it first appears, or nowhere.
    pub span: Span,
    /// How the language holds it, if it is built in.
    pub fixed: Option<Storage>,
}

/// A variable's index in the IR.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Home {
    Global(u32),
    Parameter(u32),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Function<'a> {
    pub name: &'a str,
    /// The name in its definition, else in the first call.
    pub span: Span,
    pub definition: Definition<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Definition<'a> {
    /// Only called, which is an error if the call runs.
    Missing,
    Extension(Builtin),
    /// Stands for the indirect calls with this many arguments, until it is given a body.
    Dispatch(usize),
    Awk(Parameters, Body<'a>),
}

/// The parameters of one function, which have consecutive ids.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Parameters {
    first: u32,
    end: u32,
}

impl Parameters {
    pub fn iter(self) -> impl ExactSizeIterator<Item = VariableId> {
        (self.first..self.end).map(VariableId)
    }
}

macro_rules! builtin_variables {
    (used { $($used:ident $used_storage:ident,)* } others { $($other:ident $other_storage:ident,)* }) => {
        const BUILTIN_VARIABLES: &[(&str, Storage)] =
            &[$((stringify!($used), Storage::$used_storage),)* $((stringify!($other), Storage::$other_storage),)*];

        impl VariableId {
            $(pub const $used: Self = Self::of_builtin(stringify!($used));)*
        }
    };
}

builtin_variables! {
    used {
        ARGV Array, FNR Special, FPAT Special, FS Special, FUNCTAB Array, NF Special, NR Special,
        PROCINFO Array, RLENGTH Scalar, RSTART Scalar, SYMTAB Array,
    }
    others {
        ARGC Special, ARGIND Special, BINMODE Special, CONVFMT Special, ENVIRON Array, ERRNO Special,
        FIELDWIDTHS Special, FILENAME Special, IGNORECASE Special, LINT Special, OFMT Special, OFS Special,
        ORS Special, PREC Special, ROUNDMODE Special, RS Special, RT Special, SUBSEP Special,
        TEXTDOMAIN Special,
    }
}

impl VariableId {
    const fn of_builtin(name: &str) -> Self {
        let mut index = 0;
        while !BUILTIN_VARIABLES[index].0.eq_ignore_ascii_case(name) {
            index += 1;
        }
        Self(index as u32)
    }

    pub fn index(self) -> usize {
        self.0 as usize
    }
}

impl FunctionId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[derive(Debug)]
pub(crate) struct Symbols<'a> {
    variables: Vec<Variable<'a>>,
    functions: Vec<Function<'a>>,
    global_count: u32,
    /// By qualified name, with no `awk::`.
    names: HashMap<&'a str, Symbol>,
}

impl<'a> Symbols<'a> {
    /// Just the built-in variables.
    pub fn new(options: &Options) -> Self {
        const ROOM: usize = 56;
        let names = HashMap::with_capacity_and_hasher(ROOM, Default::default());
        let mut symbols =
            Self { variables: Vec::with_capacity(ROOM), functions: vec![], global_count: 0, names };
        let fields = options.named_columns.then_some(&("FIELDS", Storage::Array));
        for &(name, storage) in BUILTIN_VARIABLES.iter().chain(fields) {
            // Without GNU's extensions these names are free, but the variables keep their ids.
            let is_absent =
                options.dialect != Dialect::Gnu && matches!(name, "FUNCTAB" | "PROCINFO" | "SYMTAB");
            let variable = symbols.add_global(if is_absent { "%absent" } else { name }, Span::default());
            symbols[variable].fixed = Some(storage);
        }
        symbols
    }

    pub fn find(&self, name: &str) -> Option<Symbol> {
        self.names.get(name).copied()
    }

    pub fn add_global(&mut self, name: &'a str, span: Span) -> VariableId {
        let variable = VariableId(self.variables.len() as u32);
        self.variables.push(Variable { name, home: Home::Global(self.global_count), span, fixed: None });
        self.global_count += 1;
        self.names.insert(name, Symbol::Variable(variable));
        variable
    }

    pub fn add_parameters(&mut self, names: impl IntoIterator<Item = (&'a str, Span)>) -> Parameters {
        let first = self.variables.len() as u32;
        let parameter =
            |((name, span), index)| Variable { name, home: Home::Parameter(index), span, fixed: None };
        self.variables.extend(names.into_iter().zip(0..).map(parameter));
        Parameters { first, end: self.variables.len() as u32 }
    }

    pub fn add_function(&mut self, name: &'a str, span: Span, definition: Definition<'a>) -> FunctionId {
        let function = FunctionId(self.functions.len() as u32);
        self.functions.push(Function { name, span, definition });
        self.names.insert(name, Symbol::Function(function));
        function
    }

    pub fn variables(&self) -> impl ExactSizeIterator<Item = (VariableId, &Variable<'a>)> {
        self.variables.iter().enumerate().map(|(index, variable)| (VariableId(index as u32), variable))
    }

    pub fn functions(&self) -> impl ExactSizeIterator<Item = (FunctionId, &Function<'a>)> {
        self.functions.iter().enumerate().map(|(index, function)| (FunctionId(index as u32), function))
    }

    /// The functions that the program defines or loads.
    pub fn callable(&self) -> impl Iterator<Item = (FunctionId, &Function<'a>)> {
        self.functions().filter(|(_, function)| function.is_callable())
    }
}

impl Function<'_> {
    /// Whether it is the compiler's own.
    pub fn is_hidden(&self) -> bool {
        self.name.starts_with('%')
    }

    pub fn is_callable(&self) -> bool {
        !self.is_hidden() && !self.is_missing()
    }

    pub fn is_missing(&self) -> bool {
        matches!(self.definition, Definition::Missing)
    }
}

impl<'a> Index<VariableId> for Symbols<'a> {
    type Output = Variable<'a>;

    fn index(&self, variable: VariableId) -> &Variable<'a> {
        &self.variables[variable.index()]
    }
}

impl IndexMut<VariableId> for Symbols<'_> {
    fn index_mut(&mut self, variable: VariableId) -> &mut Self::Output {
        &mut self.variables[variable.index()]
    }
}

impl<'a> Index<FunctionId> for Symbols<'a> {
    type Output = Function<'a>;

    fn index(&self, function: FunctionId) -> &Function<'a> {
        &self.functions[function.index()]
    }
}

impl IndexMut<FunctionId> for Symbols<'_> {
    fn index_mut(&mut self, function: FunctionId) -> &mut Self::Output {
        &mut self.functions[function.index()]
    }
}
