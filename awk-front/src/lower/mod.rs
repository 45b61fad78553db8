//! Builds the plain form of the IR from the tree.
//!
//! No block has parameters: a value that comes by two ways goes through a local. A temporary may be used in any
//! block that its own dominates, but never across a `LoopHead`.

mod array;
mod builtin;
mod call;
mod driver;
mod expression;
mod pattern;
mod place;
mod sort;
mod statement;
mod stream;
mod tables;
mod unwind;

use awk_ir::{Block, Builder, Constant, ConstantPool, Function, Op, Program, Span, Value};

use self::tables::Tables;
use crate::analysis::Analysis;
use crate::descend::Descend;
use crate::options::{Lint, Options};
use crate::syntax::{Definition, Section, Tree};

pub(crate) fn lower(tree: &Tree, analysis: &Analysis, options: &Options) -> Program {
    let mut output = Output {
        tree,
        analysis,
        options,
        tables: Tables::new(tree, analysis),
        constants: ConstantPool::default(),
        functions: Vec::new(),
    };
    for (_, function) in tree.symbols.functions() {
        let Definition::Awk(parameters, body) = function.definition else { continue };
        let parameters = parameters.iter().map(|parameter| tree.symbols[parameter].name.to_owned()).collect();
        output.define(function.name, parameters, None, |lowering| {
            lowering.warns_of_unset &= !function.is_hidden();
            lowering.body(body);
        });
    }
    let (main, rules) = output.define_driver();
    Program {
        functions: output.functions,
        main,
        rules,
        constants: output.constants.into_vec(),
        classes: analysis.shapes.element_types(),
        reads_json: options.json,
        writes_arguments: analysis.writes_arguments(),
        ..output.tables.finish(tree)
    }
}

/// The program as it is being built.
struct Output<'a, 'l> {
    tree: &'l Tree<'a>,
    analysis: &'l Analysis,
    options: &'l Options,
    tables: Tables<'a>,
    constants: ConstantPool,
    functions: Vec<Function>,
}

impl<'a> Output<'a, '_> {
    /// Adds a function, which returns nothing if `build` leaves it running.
    fn define(
        &mut self,
        name: &str,
        parameters: Vec<String>,
        section: Option<Section>,
        build: impl FnOnce(&mut Lowering<'a, '_>),
    ) -> awk_ir::FunctionId {
        let mut ir = Builder::new(name.to_owned(), parameters, &mut self.constants);
        if self.options.checked_numbers {
            ir.to_number = Op::ToNumChecked;
        }
        let mut lowering = Lowering {
            tree: self.tree,
            analysis: self.analysis,
            options: self.options,
            tables: &mut self.tables,
            ir,
            section,
            exits: Exits::default(),
            temporary: None,
            warns_of_unset: self.options.lint != Lint::Off,
            depth: 0,
        };
        build(&mut lowering);
        lowering.leave();
        let mut function = lowering.ir.finish();
        // Fresh pages cost more than anything else here, so the next function gets the room that is left.
        function.instructions.shrink_to_fit();
        function.blocks.shrink_to_fit();
        self.functions.push(function);
        awk_ir::FunctionId::new(self.functions.len() - 1)
    }
}

/// One function as it is being built.
struct Lowering<'a, 'l> {
    tree: &'l Tree<'a>,
    analysis: &'l Analysis,
    options: &'l Options,
    tables: &'l mut Tables<'a>,
    ir: Builder<'l>,
    /// Nothing in a function.
    section: Option<Section>,
    exits: Exits,
    temporary: Option<u32>,
    /// Whether reading a variable that was never set draws a warning.
    warns_of_unset: bool,
    depth: u32,
}

/// Where the statements that jump go.
#[derive(Clone, Copy, Default)]
struct Exits {
    loop_depth: u32,
    on_break: Block,
    on_continue: Block,
    /// The head of the record loop, or in `BEGINFILE` the code that drops the file.
    on_next: Block,
    /// Deals with a call that has unwound. It is built when it is first needed.
    on_unwind: Option<Block>,
}

impl Descend for Lowering<'_, '_> {
    fn depth(&mut self) -> &mut u32 {
        &mut self.depth
    }
}

impl<'l> Lowering<'_, 'l> {
    /// The builder, for instructions that come from this place.
    fn at(&mut self, span: Span) -> &mut Builder<'l> {
        self.ir.span = span;
        &mut self.ir
    }

    fn blocks<const N: usize>(&mut self) -> [Block; N] {
        std::array::from_fn(|_| self.ir.new_block())
    }

    /// Ends the current block with a jump to `next`, and goes on there.
    fn fall_into(&mut self, next: Block) {
        self.jump_then(next, next);
    }

    /// Ends the current block with a jump to `target`, and goes on in `next`.
    fn jump_then(&mut self, target: Block, next: Block) {
        self.ir.jump(target);
        self.ir.switch_to(next);
    }

    /// Goes on in a new block if the condition holds, and to `otherwise` if not.
    fn guard(&mut self, condition: Value, otherwise: Block) {
        let then = self.ir.new_block();
        self.ir.branch(condition, then, otherwise);
        self.ir.switch_to(then);
    }

    /// Builds code that runs only if the condition holds.
    fn when(&mut self, condition: Value, build: impl FnOnce(&mut Self)) {
        let done = self.ir.new_block();
        self.guard(condition, done);
        build(self);
        self.fall_into(done);
    }

    /// Returns nothing.
    fn leave(&mut self) {
        let unset = self.ir.constant(Constant::Unset);
        self.ir.return_value(unset);
    }

    /// Jumps to `join`, where `joined` gives the value. Nothing comes between the two, so one local serves all.
    fn carry(&mut self, value: Value, join: Block) {
        let temporary = *self.temporary.get_or_insert_with(|| self.ir.new_local("%t"));
        self.ir.op_with(Op::StoreLocal, temporary, &[value]);
        self.ir.jump(join);
    }

    fn joined(&mut self, join: Block) -> Value {
        self.ir.switch_to(join);
        self.ir.op_with(Op::LoadLocal, self.temporary.unwrap_or_default(), &[])
    }

    /// Ends the run. The result only stands in for the value that was wanted.
    fn fail(&mut self, span: Span, message: &str) -> Value {
        let message = self.at(span).string(message.as_bytes());
        self.ir.op(Op::Fail, &[message]);
        message
    }

    fn set_flag(&mut self, global: u32, number: impl Into<f64>) {
        let value = self.ir.number(number.into());
        self.ir.op_with(Op::StoreGlobal, global, &[value]);
    }

    fn flag(&mut self, global: u32) -> Value {
        self.ir.op_with(Op::LoadGlobal, global, &[])
    }
}
