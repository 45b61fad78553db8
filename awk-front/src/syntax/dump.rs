//! The syntax tree as text: a statement on each line, and expressions in prefix form.

use std::borrow::Cow;

use awk_ir::{Redirect, Relation};

use super::{Body, Definition, ExprKind, Node, Part, Pattern, Statement, StatementKind, Tree};
use crate::descend::Descend;

/// Deeper statements are indented no further, so that the text's size is linear in the program's.
const DEEPEST_INDENT: u32 = 40;

pub(crate) fn dump(tree: &Tree) -> String {
    let mut dump = Dump { tree, text: String::new(), depth: 0 };
    for (_, function) in tree.symbols.functions() {
        if let Definition::Awk(parameters, body) = function.definition {
            let names: Vec<_> = parameters.iter().map(|parameter| tree.symbols[parameter].name).collect();
            dump.line(&format!("function {}({})", function.name, names.join(", ")), &[], body);
        }
    }
    for rule in &tree.rules {
        match rule.pattern {
            Pattern::Always => dump.line(rule.section.name(), &[], rule.action),
            Pattern::When(condition) => dump.line("rule", &[condition], rule.action),
            Pattern::Range(first, last) => dump.line("range", &[first, last], rule.action),
        }
    }
    dump.text
}

struct Dump<'a, 't> {
    tree: &'t Tree<'a>,
    text: String,
    depth: u32,
}

impl Descend for Dump<'_, '_> {
    fn depth(&mut self) -> &mut u32 {
        &mut self.depth
    }
}

impl<'a> Dump<'a, '_> {
    fn line(&mut self, head: &str, exprs: &[Node<'a>], body: Body<'a>) {
        self.text.extend((0..self.depth.min(DEEPEST_INDENT)).map(|_| "  "));
        self.text += head;
        exprs.iter().for_each(|expr| self.operand(expr));
        self.text.push('\n');
        self.descend(|dump| body.iter().for_each(|statement| dump.statement(statement)));
    }

    fn statement(&mut self, statement: &Statement<'a>) {
        use StatementKind::*;
        let head = match statement.kind {
            If { arms, otherwise } => {
                for (index, &(condition, body)) in arms.iter().enumerate() {
                    self.line(if index == 0 { "if" } else { "else if" }, &[condition], body);
                }
                return self.optional("else", otherwise);
            }
            Loop(parts) => {
                self.optional("for", parts.start);
                self.line("while", parts.condition.as_slice(), parts.body);
                return self.optional("step", parts.step);
            }
            Switch { subject, cases } => {
                self.line("switch", &[subject], &[]);
                for &(label, body) in cases {
                    self.line(if label.is_some() { "case" } else { "default" }, label.as_slice(), body);
                }
                return;
            }
            Print { formatted, values, output } => {
                self.line(if formatted { "printf" } else { "print" }, values, &[]);
                if let Some((redirect, name)) = output {
                    self.line(&format!("  {}", redirection(redirect)), &[name], &[]);
                }
                return;
            }
            Expr(_) => "eval",
            Delete(_) => "delete",
            Block(_) => "block",
            DoWhile { .. } => "do-while",
            ForIn { .. } => "for-in",
            Break => "break",
            Continue => "continue",
            Next => "next",
            NextFile => "nextfile",
            Exit(_) => "exit",
            Return(_) => "return",
            Fail(_) => "fail",
        };
        let (mut exprs, mut body) = (vec![], &[][..]);
        statement.for_each_part(|part| match part {
            Part::Expr(expr) => exprs.push(expr),
            Part::Body(only) => body = only,
        });
        self.line(head, &exprs, body);
    }

    fn optional(&mut self, head: &str, body: Body<'a>) {
        if !body.is_empty() {
            self.line(head, &[], body);
        }
    }

    fn operand(&mut self, expr: Node<'a>) {
        self.text.push(' ');
        match self.head(expr) {
            Head::Leaf(text) => self.text += &text,
            Head::Operator(operator) => {
                self.text.push('(');
                self.text += &operator;
                self.descend(|dump| expr.ungrouped().for_each_child(|child| dump.operand(child)));
                self.text.push(')');
            }
        }
    }

    fn head(&self, expr: Node<'a>) -> Head<'a> {
        use ExprKind::*;
        let symbols = &self.tree.symbols;
        Head::Operator(match expr.kind {
            Group(_) => return self.head(expr.ungrouped()),
            Number(number) => return Head::Leaf(number.to_string()),
            String(text) => return Head::Leaf(format!("\"{}\"", text.escape_ascii())),
            Translated(text) => return Head::Leaf(format!("_\"{}\"", text.escape_ascii())),
            Regex(text) => return Head::Leaf(format!("/{}/", std::string::String::from_utf8_lossy(text))),
            TypedRegex(text) => {
                return Head::Leaf(format!("@/{}/", std::string::String::from_utf8_lossy(text)));
            }
            Variable(variable) => return Head::Leaf(symbols[variable].name.to_owned()),
            Element { .. } => "[]".into(),
            Field(_) => "$".into(),
            Column(_) => "@".into(),
            Not(_) => "!".into(),
            Negate(_) => "-".into(),
            Plus(_) => "+".into(),
            Arithmetic(operator, ..) => operator.symbol().into(),
            Concat(_) => "concat".into(),
            Compare(relation, ..) => comparison(relation).into(),
            Match { negated, .. } => if negated { "!~" } else { "~" }.into(),
            In { .. } => "contains".into(),
            And(..) => "&&".into(),
            Or(..) => "||".into(),
            Conditional { .. } => "?:".into(),
            Assign { operator, .. } => {
                format!("{}=", operator.map_or("", |operator| operator.symbol())).into()
            }
            Step { operator, postfix, .. } => {
                format!("{}{}", if postfix { "post" } else { "pre" }, operator.symbol().repeat(2)).into()
            }
            Call(function, _) if symbols[function].is_hidden() => "call-named".into(),
            Call(function, _) => format!("call {}", symbols[function].name).into(),
            Builtin(builtin, _) => builtin.name().into(),
            Getline { source, .. } => {
                format!("getline{}", source.map_or("", |(how, _)| redirection(how))).into()
            }
        })
    }
}

enum Head<'a> {
    Leaf(String),
    Operator(Cow<'a, str>),
}

fn comparison(relation: Relation) -> &'static str {
    match relation {
        Relation::Less => "<",
        Relation::LessOrEqual => "<=",
        Relation::Equal => "==",
        Relation::NotEqual => "!=",
        Relation::GreaterOrEqual => ">=",
        Relation::Greater => ">",
    }
}

fn redirection(redirect: Redirect) -> &'static str {
    match redirect {
        Redirect::Read => "<",
        Redirect::Write => ">",
        Redirect::Append => ">>",
        Redirect::Pipe => "|",
        Redirect::Coprocess => "|&",
    }
}
