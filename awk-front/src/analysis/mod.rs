//! What lowering needs to know about the program as a whole.

mod dispatch;
mod escapes;
mod graph;
mod shapes;
mod survey;

use awk_ir::Span;
use bumpalo::Bump;

pub(crate) use self::dispatch::COMPARISON_ARGUMENTS;
pub(crate) use self::escapes::{Escapes, Flow};
pub(crate) use self::shapes::{MIXED_CLASS, Shapes, Uses};
use self::survey::Survey;
use crate::diagnostic::Diagnostics;
use crate::options::Options;
use crate::syntax::{FunctionId, Section, Symbol, Tree, VariableId};

pub(crate) struct Analysis {
    pub shapes: Shapes,
    pub flow: Flow,
    /// Whether the main input is read after `BEGIN`.
    pub reads_records: bool,
    /// Whether `PROCINFO["sorted_in"]` can be set, and so give `for (k in a)` an order.
    pub sorts_walks: bool,
    pub has_typed_regex: bool,
    /// Calls the comparison function that its first argument names, if the program can name one.
    pub comparator: Option<FunctionId>,
    /// Each `$name`, with its place.
    pub fields_by_variable: Vec<(VariableId, Span)>,
    /// Each variable that stands where a statement's keyword could, with its place.
    pub leading_variables: Vec<(VariableId, Span)>,
}

impl Analysis {
    /// Whether the program can put an assignment among the operands.
    pub fn writes_arguments(&self) -> bool {
        self.shapes.reaches_any_global() || self.shapes.uses(VariableId::ARGV).contains(Uses::CHANGED)
    }
}

/// Adds the compiler's own functions to the tree, and analyses the whole.
pub(crate) fn analyse<'a>(
    arena: &'a Bump,
    tree: &mut Tree<'a>,
    options: &Options,
    diagnostics: &mut Diagnostics,
) -> Analysis {
    dispatch::define_indirect_calls(arena, tree);
    let mut survey = Survey::default();
    survey.read_program(tree, diagnostics);
    for name in options.assigned_variables() {
        if let Some(Symbol::Variable(variable)) = tree.symbols.find(name) {
            survey.uses.note(variable, Uses::SCALAR | Uses::ASSIGNED);
        }
    }

    let comparator = dispatch::define_comparator(arena, tree, &survey.orders);
    if let Some(comparator) = comparator {
        survey.read_comparator(tree, comparator, diagnostics);
    }
    Analysis {
        shapes: survey.uses.solve(&tree.symbols),
        flow: survey.calls.solve(&tree.symbols),
        reads_records: tree.rules.iter().any(|rule| rule.section != Section::Begin),
        sorts_walks: survey.sets_walk_order,
        has_typed_regex: survey.has_typed_regex,
        comparator,
        fields_by_variable: survey.fields_by_variable,
        leading_variables: survey.leading_variables,
    }
}
