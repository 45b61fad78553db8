//! Warnings about legal programs that probably do not do what was meant.
//!
//! The parser notes GNU extensions, and lowering adds the run-time test for a variable that is not set.

use awk_ir::Span;

use crate::analysis::{Analysis, Uses};
use crate::builtin::Builtin;
use crate::descend::Descend;
use crate::diagnostic::{Diagnostic, Diagnostics};
use crate::options::{Lint, Options};
use crate::sources::Sources;
use crate::suggest;
use crate::syntax::{
    Body, Definition, Expr, ExprKind, Home, Node, Nodes, Part, Pattern, StatementKind, Symbol, Tree,
    VariableId,
};

/// A shorter name, such as `foo`, is near some keyword by chance.
const SHORTEST_SLIP: usize = 4;

pub(crate) fn check(
    tree: &Tree,
    analysis: &Analysis,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) {
    if options.is_from_command_line() {
        unset_names(tree, analysis, sources, options, diagnostics);
    }
    if options.lint == Lint::Off {
        return;
    }
    let is_called = vec![false; tree.symbols.functions().len()];
    let mut linter = Linter { diagnostics, is_called, depth: 0 };
    for rule in &tree.rules {
        match rule.pattern {
            Pattern::Always => {}
            Pattern::When(condition) => linter.expression(condition),
            Pattern::Range(first, last) => [first, last].into_iter().for_each(|end| linter.expression(end)),
        }
        linter.body(rule.action);
    }
    for (_, function) in tree.symbols.functions() {
        if let Definition::Awk(_, body) = function.definition {
            linter.body(body);
        }
    }
    linter.declarations(tree);
}

/// The slips of a one-liner that awk reads as variables which nothing sets. These warnings need no `--lint`.
fn unset_names(
    tree: &Tree,
    analysis: &Analysis,
    sources: &Sources,
    options: &Options,
    diagnostics: &mut Diagnostics,
) {
    let never_set = |id: VariableId, span| {
        let variable = &tree.symbols[id];
        let is_plain_global = matches!(variable.home, Home::Global(_)) && variable.fixed.is_none();
        let can_be_set = analysis.shapes.uses(id).contains(Uses::ASSIGNED) || analysis.writes_arguments();
        (is_plain_global && !can_be_set && sources.is_typed(span)).then_some(variable.name)
    };
    for &(variable, span) in &analysis.fields_by_variable {
        let Some(name) = never_set(variable, span) else { continue };
        let warning =
            Diagnostic::warning(span, format!("`{name}` is never set, so `${name}` is the whole record"));
        diagnostics.push_once(warning.with_help(match options.named_columns {
            true => format!("the column of that name is `@\"{name}\"`; pass a shell variable with `-v`"),
            false => format!(
                "the shell expands nothing inside single quotes: pass `-v {name}=\"${name}\"`, and write \
                 `{name}` for its value"
            ),
        }));
    }
    for &(variable, span) in &analysis.leading_variables {
        if let Some(name) = never_set(variable, span)
            && name.len() >= SHORTEST_SLIP
            && let Some(meant) = suggest::for_statement(name)
        {
            let warning = Diagnostic::warning(span, format!("`{name}` is not a keyword, and is never set"));
            diagnostics.push_once(warning.with_label(format!("did you mean `{meant}`?")));
        }
    }
    for rule in &tree.rules {
        if let Pattern::When(&Expr { kind: ExprKind::Variable(variable), span }) = rule.pattern
            && let Some(name) = never_set(variable, span)
            && let Some(meant) = ["BEGIN", "END"].into_iter().find(|word| word.eq_ignore_ascii_case(name))
        {
            let warning =
                Diagnostic::warning(span, format!("`{name}` is never set, so this rule never runs"));
            diagnostics.push(warning.with_label(format!("did you mean `{meant}`?")));
        }
    }
}

struct Linter<'l> {
    diagnostics: &'l mut Diagnostics,
    is_called: Vec<bool>,
    depth: u32,
}

impl Descend for Linter<'_> {
    fn depth(&mut self) -> &mut u32 {
        &mut self.depth
    }
}

impl Linter<'_> {
    fn warn(&mut self, span: Span, message: impl Into<String>) {
        self.diagnostics.lint(|| Diagnostic::warning(span, message));
    }

    fn declarations(&mut self, tree: &Tree) {
        for (id, function) in tree.symbols.functions().filter(|(_, function)| !function.is_hidden()) {
            let name = function.name;
            let parameters = match function.definition {
                Definition::Awk(parameters, _) => parameters,
                Definition::Missing => {
                    self.warn(function.span, format!("function `{name}` is called, but never defined"));
                    continue;
                }
                Definition::Extension(_) | Definition::Dispatch(_) => continue,
            };
            if !self.is_called[id.index()] {
                self.warn(function.span, format!("function `{name}` is never called"));
            }
            for parameter in parameters.iter().map(|parameter| &tree.symbols[parameter]) {
                if let Some(Symbol::Variable(_)) = tree.symbols.find(parameter.name) {
                    self.warn(
                        parameter.span,
                        format!("parameter `{}` of `{name}` hides a global", parameter.name),
                    );
                }
            }
        }
    }

    fn body(&mut self, body: Body) {
        use StatementKind::*;
        for pair in body.windows(2).filter(|pair| pair[1].span != pair[0].span) {
            if matches!(pair[0].kind, Break | Continue | Next | NextFile | Exit(_) | Return(_)) {
                self.warn(pair[1].span, "this statement is never reached");
            }
        }
        for statement in body {
            match statement.kind {
                Expr(expr) if !has_effect(expr) => self.warn(expr.span, "this statement has no effect"),
                Print { formatted: true, values, .. } => self.format(values),
                If { arms, .. } => arms.iter().for_each(|(condition, _)| self.condition(condition)),
                _ => {}
            }
            statement.for_each_part(|part| match part {
                Part::Expr(expr) => self.expression(expr),
                Part::Body(body) => self.descend(|linter| linter.body(body)),
            });
        }
    }

    fn condition(&mut self, condition: Node) {
        if let ExprKind::Assign { operator: None, .. } = condition.kind {
            self.warn(condition.span, "this condition assigns; `==` compares");
        }
    }

    fn expression(&mut self, expr: Node) {
        match expr.kind {
            ExprKind::Call(function, _) => self.is_called[function.index()] = true,
            ExprKind::Builtin(Builtin::Sprintf, arguments) => self.format(arguments),
            ExprKind::Assign { value, .. } | ExprKind::Compare(_, _, value)
                if matches!(value.kind, ExprKind::Regex(_)) =>
            {
                self.warn(value.span, "this regex tests `$0`, and gives 0 or 1");
            }
            _ => {}
        }
        self.descend(|linter| expr.for_each_child(|child| linter.expression(child)));
    }

    fn format(&mut self, arguments: Nodes) {
        let Some((format, values)) = arguments.split_first() else { return };
        let Some(wanted) = format.as_string().and_then(values_wanted) else { return };
        if wanted != values.len() {
            let plural = if wanted == 1 { "" } else { "s" };
            self.warn(
                format.span,
                format!("this format takes {wanted} value{plural}, but is given {}", values.len()),
            );
        }
    }
}

/// Whether evaluating this can change anything. Naming an element creates it.
fn has_effect(expr: Node) -> bool {
    use ExprKind::*;
    let mut pending = vec![expr];
    while let Some(expr) = pending.pop() {
        if matches!(
            expr.kind,
            Assign { .. } | Step { .. } | Call(..) | Builtin(..) | Getline { .. } | Element { .. }
        ) {
            return true;
        }
        expr.for_each_child(|child| pending.push(child));
    }
    false
}

/// How many values a `printf` format takes, unless it picks them by position.
fn values_wanted(format: &[u8]) -> Option<usize> {
    let (mut bytes, mut wanted) = (format.iter(), 0);
    while bytes.any(|&byte| byte == b'%') {
        for byte in bytes.by_ref() {
            match byte {
                b'$' => return None,
                b'*' => wanted += 1,
                _ if b"-+ #'.0123456789hlLjzt".contains(byte) => {}
                _ => {
                    wanted += usize::from(b"cdiouxXeEfFgGaAs".contains(byte));
                    break;
                }
            }
        }
    }
    Some(wanted)
}
