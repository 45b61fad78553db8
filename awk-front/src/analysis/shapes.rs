//! Which variables are arrays, and which arrays can be the same one.
//!
//! An untyped variable becomes whatever its first use makes it, even a use in a function that it was passed to.
//! So uses flow back from each parameter to its arguments, and arrays flow forward.

use awk_ir::{Kinds, Storage, Type};

use super::graph::{components, spread};
use crate::syntax::{Home, Symbols, VariableId};

/// The class of subarrays, and of any other array whose elements can be anything.
pub(crate) const MIXED_CLASS: u32 = 0;

bitflags::bitflags! {
    /// What is done with a variable.
    #[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
    pub(crate) struct Uses: u16 {
        const SCALAR = 1;
        /// Assigned under this very name.
        const ASSIGNED = 1 << 1;
        const ARRAY = 1 << 2;
        /// Given to `length`.
        const MEASURED = 1 << 3;
        /// Given to `isarray`.
        const TESTED = 1 << 4;
        /// Given to `typeof`.
        const TYPED = 1 << 5;
        /// An element is stored.
        const CHANGED = 1 << 6;
        /// A parameter that the runtime may give an array.
        const UNKNOWN = 1 << 7;

        /// An element is inspected or used as an array, so it matters whether that is still untyped.
        const OPEN = 1 << 8;
        /// Filled with pieces of text.
        const PIECES = 1 << 9;
        /// Filled with numbers.
        const PLACES = 1 << 10;
        /// Its elements can be anything.
        const ANYTHING = 1 << 11;
    }
}

impl Uses {
    /// Whether these uses could tell something untyped from an unset scalar.
    pub fn needs_untyped(self) -> bool {
        self.intersects(Self::ARRAY | Self::TYPED)
    }

    /// What these uses of an element are to its array.
    pub fn for_array(self) -> Self {
        if self.needs_untyped() || self.contains(Self::TESTED) {
            Self::ARRAY | Self::OPEN
        } else {
            Self::ARRAY
        }
    }
}

/// A variable, or nothing for all the subarrays together.
type Owner = Option<VariableId>;

/// Every use and every argument of the program.
#[derive(Default)]
pub(super) struct Usage {
    variables: Vec<Uses>,
    subarrays: Uses,
    /// From each parameter to the variables that it is given.
    arguments: Vec<(usize, usize)>,
    /// Each parameter that is given an element, with that element's array.
    elements: Vec<(VariableId, Owner)>,
}

impl Usage {
    pub fn note(&mut self, owner: impl Into<Owner>, uses: Uses) {
        let Some(variable) = owner.into() else { return self.subarrays |= uses };
        if variable.index() >= self.variables.len() {
            self.variables.resize(variable.index() + 1, Uses::empty());
        }
        self.variables[variable.index()] |= uses;
    }

    pub fn is_unused(&self, variable: VariableId) -> bool {
        self.variables.get(variable.index()).is_none_or(Uses::is_empty)
    }

    pub fn pass_variable(&mut self, parameter: VariableId, variable: VariableId) {
        self.arguments.push((parameter.index(), variable.index()));
    }

    pub fn pass_element(&mut self, parameter: VariableId, array: Owner) {
        self.elements.push((parameter, array));
    }

    /// The parameter is given a value from the runtime, which may be an array.
    pub fn pass_anything(&mut self, parameter: VariableId) {
        self.note(parameter, Uses::UNKNOWN);
        self.pass_element(parameter, None);
    }

    pub fn solve(mut self, symbols: &Symbols) -> Shapes {
        self.variables.resize(symbols.variables().len(), Uses::empty());
        spread(&mut self.variables, self.arguments.clone(), |_, uses| uses - Uses::ASSIGNED - Uses::UNKNOWN);
        for (parameter, array) in self.elements.clone() {
            let uses = self.variables[parameter.index()];
            self.note(array, uses.for_array());
            if uses.contains(Uses::ARRAY) {
                self.note(parameter, Uses::ANYTHING);
            }
        }
        let facts =
            self.variables.iter().map(|&uses| Facts { uses, storage: Storage::Scalar, class: MIXED_CLASS });
        let mut shapes = Shapes { facts: facts.collect(), classes: vec![self.subarrays | Uses::ANYTHING] };
        shapes.place_globals(symbols);
        shapes.group_arrays(&self.arguments);
        shapes.place_parameters(symbols, &self);
        shapes
    }
}

#[derive(Clone, Copy)]
struct Facts {
    uses: Uses,
    /// A parameter is `Either` if it can hold an array, decided or not, and else `Scalar`.
    storage: Storage,
    class: u32,
}

pub(crate) struct Shapes {
    facts: Vec<Facts>,
    /// All that is done with the arrays of each class.
    classes: Vec<Uses>,
}

impl Shapes {
    /// Those of the parameters that it is passed to are included.
    pub fn uses(&self, variable: VariableId) -> Uses {
        self.facts[variable.index()].uses
    }

    pub fn storage(&self, variable: VariableId) -> Storage {
        self.facts[variable.index()].storage
    }

    pub fn class(&self, variable: VariableId) -> u32 {
        self.facts[variable.index()].class
    }

    /// Whether the elements of this class must stay untyped until they are used.
    pub fn is_open(&self, class: u32) -> bool {
        self.classes[class as usize].contains(Uses::OPEN)
    }

    /// Whether an element of this class that goes to these uses must be taken as it is, and not as a scalar.
    pub fn passes_whole(&self, class: u32, uses: Uses) -> bool {
        let takes_array = uses.contains(Uses::MEASURED) || !uses.contains(Uses::SCALAR);
        self.is_open(class) || (class == MIXED_CLASS && takes_array)
    }

    /// Whether `SYMTAB` is used with other than literal names.
    pub fn reaches_any_global(&self) -> bool {
        self.uses(VariableId::SYMTAB).contains(Uses::ARRAY)
    }

    /// What the built-ins put in the arrays of each class.
    pub fn element_types(&self) -> Vec<Type> {
        let of_class = |uses: &Uses| match () {
            _ if uses.contains(Uses::ANYTHING) => Type::ANY,
            _ if uses.contains(Uses::PLACES) => Type::of(Kinds::INPUT | Kinds::NUMBER),
            _ if uses.contains(Uses::PIECES) => Type::INPUT,
            _ => Type::NEVER,
        };
        self.classes.iter().map(of_class).collect()
    }

    fn place_globals(&mut self, symbols: &Symbols) {
        let reachable = self.reaches_any_global();
        for (id, variable) in
            symbols.variables().filter(|(_, variable)| matches!(variable.home, Home::Global(_)))
        {
            let Facts { uses, storage, .. } = &mut self.facts[id.index()];
            *storage = match (variable.fixed, uses.contains(Uses::ARRAY)) {
                (Some(fixed), _) => fixed,
                (_, true) if uses.intersects(Uses::SCALAR | Uses::TESTED | Uses::TYPED) => Storage::Either,
                (_, true) => Storage::Array,
                (_, false) if reachable || uses.contains(Uses::TYPED) => Storage::Either,
                (_, false) => Storage::Scalar,
            };
            if matches!(storage, Storage::Array | Storage::Either) && (variable.fixed.is_some() || reachable)
            {
                *uses |= Uses::ANYTHING;
            }
        }
    }

    fn group_arrays(&mut self, arguments: &[(usize, usize)]) {
        let roots = components(self.facts.len(), arguments);
        let mut shared = vec![Uses::empty(); self.facts.len()];
        for (facts, &root) in self.facts.iter().zip(&roots) {
            shared[root] |= facts.uses;
        }
        for (index, &root) in roots.iter().enumerate() {
            self.facts[index].class = if root != index {
                self.facts[root].class
            } else if shared[root].contains(Uses::ARRAY) && !shared[root].contains(Uses::ANYTHING) {
                self.classes.push(shared[root]);
                self.classes.len() as u32 - 1
            } else {
                self.classes[MIXED_CLASS as usize] |= shared[root];
                MIXED_CLASS
            };
        }
    }

    fn place_parameters(&mut self, symbols: &Symbols, usage: &Usage) {
        let at_first = symbols.variables().map(|(id, variable)| match variable.home {
            Home::Global(_) => matches!(self.storage(id), Storage::Array | Storage::Either),
            // A call that leaves out a parameter passes an undecided array, if that could matter.
            Home::Parameter(_) => self.uses(id).needs_untyped() || self.uses(id).contains(Uses::UNKNOWN),
        });
        let mut holds_array: Vec<bool> = at_first.collect();
        for &(parameter, array) in &usage.elements {
            let class = array.map_or(MIXED_CLASS, |array| self.class(array));
            holds_array[parameter.index()] |= self.passes_whole(class, self.uses(parameter));
        }
        let forward = usage.arguments.iter().map(|&(parameter, variable)| (variable, parameter));
        spread(&mut holds_array, forward.collect(), |_, holds| holds);
        for (id, variable) in symbols.variables() {
            if matches!(variable.home, Home::Parameter(_)) && holds_array[id.index()] {
                self.facts[id.index()].storage = Storage::Either;
            }
        }
    }
}
