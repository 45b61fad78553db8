//! `print`, `printf` and `getline`.

use awk_ir::{Arguments, Op, Redirect, Relation, Span, Value};

use super::Lowering;
use super::place::PlaceKind;
use crate::analysis::Escapes;
use crate::options::Dialect;
use crate::syntax::{Node, Nodes};

type Redirection<'a> = Option<(Redirect, Node<'a>)>;

impl<'a> Lowering<'a, '_> {
    /// As in gawk, the stream's name is evaluated before the values, and the stream is opened after them.
    pub(super) fn print(&mut self, formatted: bool, values: Nodes<'a>, output: Redirection<'a>, span: Span) {
        let output = output.map(|(redirect, name)| (redirect, self.value(name)));
        let (format, values) = match values {
            [format, values @ ..] if formatted => (Some(self.format(format)), values),
            [] if formatted => {
                if self.options.dialect == Dialect::Gnu {
                    self.fail(span, "`printf` has no format");
                }
                return;
            }
            [only] if only.is_record() => (None, &[][..]),
            _ => (None, values),
        };
        let mut operands = match format {
            None if self.options.csv_output => self.cells(values, span),
            _ => self.printed(values),
        };
        let stream = match output {
            Some((redirect, name)) => self.at(span).op_with(Op::OpenOutput, redirect as u32, &[name]),
            None => self.at(span).number(0.0),
        };
        operands.insert(0, stream);
        match format {
            Some(format) => self.with_pattern(Op::Printf, 0, (1, format), &operands),
            None => self.ir.op(Op::Print, &operands),
        };
    }

    /// What `print` writes under `--ocsv`, where `$0` stands for its fields.
    fn cells(&mut self, values: Nodes<'a>, span: Span) -> Arguments {
        if values.is_empty() {
            return Arguments::from_iter([self.at(span).op(Op::CsvRecord, &[])]);
        }
        let cell = |&value: &Node<'a>| match value.ungrouped().is_record() {
            true => self.at(span).op(Op::CsvRecord, &[]),
            false => self.apply(Op::CsvCell, &[value], span),
        };
        values.iter().map(cell).collect()
    }

    /// Unlike other reads, printing an untyped element makes it a scalar for good.
    pub(super) fn printed(&mut self, values: Nodes<'a>) -> Arguments {
        let load = |value: &Node<'a>| {
            let mut place = self.place(value);
            self.load(&mut place)
        };
        values.iter().map(load).collect()
    }

    pub(super) fn getline(&mut self, target: Option<Node<'a>>, source: Redirection<'a>, span: Span) -> Value {
        let source = source.map(|(redirect, name)| (redirect, self.value(name)));
        let target = target.map(|target| self.target(target));
        self.ir.span = span;
        let status = match source {
            Some((redirect, name)) => self.ir.op_with(Op::Getline, redirect as u32, &[name]),
            None if target.is_none() => return self.getline_main(false),
            None => self.getline_main(true),
        };

        let [failed, done] = self.blocks();
        let zero = self.ir.number(0.0);
        let has_read = self.compare(Relation::Greater, status, zero);
        self.guard(has_read, failed);
        let line = self.ir.op(Op::Line, &[]);
        match target {
            Some(target) => self.store(target, line),
            None => _ = self.ir.op(Op::SetField, &[zero, line]),
        }
        self.jump_then(done, failed);
        // Naming the target creates it, or makes it a scalar, even when nothing is read.
        match target.map(|target| (target.kind, target.expr)) {
            Some((PlaceKind::Element(mut element), _)) => _ = self.position(&mut element),
            Some((PlaceKind::Variable(variable), expr)) => self.make_scalar(variable, expr),
            _ => {}
        }
        self.fall_into(done);
        status
    }

    /// Reads the main input, going on from file to file.
    fn getline_main(&mut self, to_variable: bool) -> Value {
        if self.section.is_none() && self.analysis.flow.of_file_rules().contains(Escapes::GETLINE) {
            let flag = self.tables.in_file_rule();
            let in_file_rule = self.flag(flag);
            let message = "`getline` cannot read the main input during `BEGINFILE` or `ENDFILE`";
            self.when(in_file_rule, |lowering| _ = lowering.fail(lowering.ir.span, message));
        }
        let [attempt, at_end, done] = self.blocks();
        self.fall_into(attempt);
        let status = self.ir.op_with(Op::GetlineMain, to_variable.into(), &[]);
        self.ir.branch(status, done, at_end);
        self.ir.switch_to(at_end);
        let opened = self.call_next_file();
        self.ir.branch(opened, attempt, done);
        self.ir.switch_to(done);
        status
    }
}
