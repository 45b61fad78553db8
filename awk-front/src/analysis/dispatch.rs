//! Calls by name, written out as awk functions so that the analyses and the optimiser see ordinary calls.
//!
//! A hidden array gives each name its number, and a tree of comparisons picks the call:
//!
//! ```text
//! function %call1(name, argument, number) {
//!     number = %callees[name]
//!     if (number < 2) { if (number >= 1) return first(argument) } else ...
//!     fail
//! }
//! ```
//!
//! Comparing the names themselves would take linear time, and would obey `IGNORECASE`.

use std::iter::{once, repeat_n};

use awk_ir::{Relation, Span};
use bumpalo::Bump;

use crate::builtin::Builtin;
use crate::syntax::{
    Body, Definition, Expr, ExprKind, FunctionId, Node, Nodes, Pattern, Rule, Section, Statement,
    StatementKind, Symbol, Symbols, Tree, VariableId,
};

/// A comparison function is given two subscripts and their elements.
pub(crate) const COMPARISON_ARGUMENTS: usize = 4;

/// The orders that the program can sort by.
#[derive(Default)]
pub(super) struct Orders<'a> {
    literal: Vec<&'a [u8]>,
    computed: bool,
}

impl<'a> Orders<'a> {
    pub fn add(&mut self, literal: Option<&'a [u8]>) {
        self.literal.extend(literal);
        self.computed |= literal.is_none();
    }
}

#[derive(Clone, Copy)]
enum Callee {
    Function(FunctionId),
    Builtin(Builtin),
}

/// Gives a body to each [`Definition::Dispatch`].
pub(super) fn define_indirect_calls<'a>(arena: &'a Bump, tree: &mut Tree<'a>) {
    let undefined = tree.symbols.functions().filter_map(|(id, function)| match function.definition {
        Definition::Dispatch(count) => Some((id, count)),
        _ => None,
    });
    let undefined: Vec<_> = undefined.collect();
    if undefined.is_empty() {
        return;
    }
    let functions = tree.symbols.callable().map(|(function, _)| Callee::Function(function));
    let callees: Vec<_> = functions.chain(Builtin::standard().map(Callee::Builtin)).collect();
    let table = Writer { arena, span: Span::default() }.table(tree, "%callees", &callees);
    for (function, count) in undefined {
        let writer = Writer { arena, span: tree.symbols[function].span };
        tree.symbols[function].definition =
            writer.dispatcher(&mut tree.symbols, Some(table), &callees, count);
    }
}

/// Defines the function that sorting calls, if any of the orders can name one of the program's.
pub(super) fn define_comparator<'a>(
    arena: &'a Bump,
    tree: &mut Tree<'a>,
    orders: &Orders,
) -> Option<FunctionId> {
    let symbols = &tree.symbols;
    let named = |order: &&[u8]| {
        let name = str::from_utf8(order).ok()?;
        let Symbol::Function(function) = symbols.find(name.strip_prefix("awk::").unwrap_or(name))? else {
            return None;
        };
        symbols[function].is_callable().then_some(function)
    };
    let mut functions: Vec<_> = match orders.computed {
        true => symbols.callable().map(|(function, _)| function).collect(),
        false => orders.literal.iter().filter_map(named).collect(),
    };
    functions.sort_unstable();
    functions.dedup();
    let callees: Vec<_> = functions.into_iter().map(Callee::Function).collect();
    let writer = Writer { arena, span: Span::default() };
    let table = match callees.len() {
        0 => return None,
        1 if !orders.computed => None,
        _ => Some(writer.table(tree, "%comparators", &callees)),
    };
    let definition = writer.dispatcher(&mut tree.symbols, table, &callees, COMPARISON_ARGUMENTS);
    Some(tree.symbols.add_function("%compare", Span::default(), definition))
}

/// Makes syntax that all has one span.
struct Writer<'a> {
    arena: &'a Bump,
    span: Span,
}

impl<'a> Writer<'a> {
    fn node(&self, kind: ExprKind<'a>) -> Node<'a> {
        self.arena.alloc(Expr { kind, span: self.span })
    }

    fn text(&self, text: &str) -> Node<'a> {
        self.node(ExprKind::String(self.arena.alloc_slice_copy(text.as_bytes())))
    }

    fn number(&self, number: usize) -> Node<'a> {
        self.node(ExprKind::Number(number as f64))
    }

    fn element(&self, array: VariableId, subscript: Node<'a>) -> Node<'a> {
        let array = self.node(ExprKind::Variable(array));
        self.node(ExprKind::Element { array, subscripts: self.arena.alloc([subscript]) })
    }

    fn assign(&self, target: Node<'a>, value: Node<'a>) -> StatementKind<'a> {
        StatementKind::Expr(self.node(ExprKind::Assign { operator: None, target, value }))
    }

    fn body(&self, kinds: &[StatementKind<'a>]) -> Body<'a> {
        self.arena.alloc_slice_fill_iter(kinds.iter().map(|&kind| Statement { kind, span: self.span }))
    }

    /// Declares an array that numbers the callees from 1, and fills it before any other rule runs.
    fn table(&self, tree: &mut Tree<'a>, name: &'a str, callees: &[Callee]) -> VariableId {
        let table = tree.symbols.add_global(name, Span::default());
        let mut entries = Vec::new();
        for (&callee, number) in callees.iter().zip(1..) {
            let name = match callee {
                Callee::Function(function) => tree.symbols[function].name,
                Callee::Builtin(builtin) => builtin.name(),
            };
            let qualified = (!name.contains(':')).then(|| format!("awk::{name}"));
            for name in once(name).chain(qualified.as_deref()) {
                entries.push(self.assign(self.element(table, self.text(name)), self.number(number)));
            }
        }
        tree.rules.insert(
            0,
            Rule { section: Section::Begin, pattern: Pattern::Always, action: self.body(&entries) },
        );
        table
    }

    /// A function of a name and `count` arguments. With no table, the name can only be that of the one callee.
    fn dispatcher(
        &self,
        symbols: &mut Symbols<'a>,
        table: Option<VariableId>,
        callees: &[Callee],
        count: usize,
    ) -> Definition<'a> {
        let names = once("%name").chain(repeat_n("%argument", count)).chain(once("%number"));
        let parameters = symbols.add_parameters(names.map(|name| (name, Span::default())));
        let nodes: Nodes =
            self.arena.alloc_slice_fill_iter(parameters.iter().map(|id| self.node(ExprKind::Variable(id))));
        let (name, arguments, number) = (nodes[0], &nodes[1..count + 1], nodes[count + 1]);
        let calls = callees.iter().map(|&callee| self.call(symbols, callee, arguments));
        let cases: Vec<_> = once(&[][..]).chain(calls).collect();
        let Some(table) = table else { return Definition::Awk(parameters, cases[1]) };

        let plural = if count == 1 { "" } else { "s" };
        let complaint =
            self.text(&format!("` is not a function that can be called with {count} argument{plural}"));
        let message = self.node(ExprKind::Concat(self.arena.alloc([self.text("`"), name, complaint])));
        let look_up = self.assign(number, self.element(table, name));
        let choice = StatementKind::Block(self.choose(number, &cases, 0));
        Definition::Awk(parameters, self.body(&[look_up, choice, StatementKind::Fail(message)]))
    }

    /// Returns the callee's result, or does nothing if it cannot take these arguments.
    fn call(&self, symbols: &Symbols<'a>, callee: Callee, arguments: Nodes<'a>) -> Body<'a> {
        let call = match (callee, arguments.len()) {
            (Callee::Function(function), count) => {
                let declared = match symbols[function].definition {
                    Definition::Awk(parameters, _) => parameters.iter().len(),
                    _ => count,
                };
                ExprKind::Call(function, &arguments[..count.min(declared)])
            }
            (Callee::Builtin(Builtin::Sub | Builtin::Gsub), 3) | (Callee::Builtin(Builtin::Length), 0) => {
                return &[];
            }
            (Callee::Builtin(builtin), count) if builtin.arity().contains(&count) => {
                ExprKind::Builtin(builtin, arguments)
            }
            (Callee::Builtin(_), _) => return &[],
        };
        self.body(&[StatementKind::Return(Some(self.node(call)))])
    }

    /// A binary search among cases that are numbered from `first`.
    fn choose(&self, number: Node<'a>, cases: &[Body<'a>], first: usize) -> Body<'a> {
        if cases.len() == 1 || cases.iter().all(|case| case.is_empty()) {
            return cases[0];
        }
        let (low, high) = cases.split_at(cases.len() / 2);
        let middle = first + low.len();
        let is_low = self.node(ExprKind::Compare(Relation::Less, number, self.number(middle)));
        let arms = self.arena.alloc([(is_low, self.choose(number, low, first))]);
        self.body(&[StatementKind::If { arms, otherwise: self.choose(number, high, middle) }])
    }
}
