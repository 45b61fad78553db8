//! The syntax tree. Its nodes live in an arena, and its names are already resolved.

mod dump;
mod symbols;

use awk_ir::{Op, Redirect, Relation, Span};

pub(crate) use self::dump::dump;
pub(crate) use self::symbols::{Definition, FunctionId, Home, Parameters, Symbol, Symbols, VariableId};
use crate::builtin::Builtin;

pub(crate) type Node<'a> = &'a Expr<'a>;
pub(crate) type Nodes<'a> = &'a [Node<'a>];
pub(crate) type Body<'a> = &'a [Statement<'a>];

/// A whole program.
#[derive(Debug)]
pub(crate) struct Tree<'a> {
    pub rules: Vec<Rule<'a>>,
    pub symbols: Symbols<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Rule<'a> {
    pub section: Section,
    pub pattern: Pattern<'a>,
    pub action: Body<'a>,
}

/// When a rule runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Section {
    Begin,
    BeginFile,
    Record,
    EndFile,
    End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Pattern<'a> {
    Always,
    When(Node<'a>),
    Range(Node<'a>, Node<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Statement<'a> {
    pub kind: StatementKind<'a>,
    /// A simple statement's whole text, or the keyword of any other.
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum StatementKind<'a> {
    Expr(Node<'a>),
    Print {
        formatted: bool,
        values: Nodes<'a>,
        output: Option<(Redirect, Node<'a>)>,
    },
    /// An array, or one of its elements.
    Delete(Node<'a>),
    Block(Body<'a>),
    /// A whole `else if` chain, so that its length is not depth.
    If {
        arms: &'a [(Node<'a>, Body<'a>)],
        otherwise: Body<'a>,
    },
    /// `for`, and `while` with an empty start and step.
    Loop(&'a Loop<'a>),
    DoWhile {
        body: Body<'a>,
        condition: Node<'a>,
    },
    ForIn {
        key: Node<'a>,
        array: Node<'a>,
        body: Body<'a>,
    },
    /// `default` has no label.
    Switch {
        subject: Node<'a>,
        cases: &'a [(Option<Node<'a>>, Body<'a>)],
    },
    Break,
    Continue,
    Next,
    NextFile,
    Exit(Option<Node<'a>>),
    Return(Option<Node<'a>>),
    /// Ends the run with this message. Only the compiler's own functions have it.
    Fail(Node<'a>),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Loop<'a> {
    pub start: Body<'a>,
    pub condition: Option<Node<'a>>,
    pub step: Body<'a>,
    pub body: Body<'a>,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Expr<'a> {
    pub kind: ExprKind<'a>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum ExprKind<'a> {
    Number(f64),
    String(&'a [u8]),
    /// `_"text"`.
    Translated(&'a [u8]),
    Regex(&'a [u8]),
    /// `@/text/`.
    TypedRegex(&'a [u8]),

    Variable(VariableId),
    /// The array is a variable or another element.
    Element {
        array: Node<'a>,
        subscripts: Nodes<'a>,
    },
    Field(Node<'a>),
    /// `@"name"` or `@(name)`.
    Column(Node<'a>),

    /// Parentheses, which make a plain value of a variable or a regex.
    Group(Node<'a>),
    Not(Node<'a>),
    Negate(Node<'a>),
    Plus(Node<'a>),
    Arithmetic(Arithmetic, Node<'a>, Node<'a>),
    Concat(Nodes<'a>),
    Compare(Relation, Node<'a>, Node<'a>),
    Match {
        negated: bool,
        subject: Node<'a>,
        pattern: Node<'a>,
    },
    In {
        subscripts: Nodes<'a>,
        array: Node<'a>,
    },
    And(Node<'a>, Node<'a>),
    Or(Node<'a>, Node<'a>),
    Conditional {
        condition: Node<'a>,
        then: Node<'a>,
        otherwise: Node<'a>,
    },
    Assign {
        operator: Option<Arithmetic>,
        target: Node<'a>,
        value: Node<'a>,
    },
    /// `++` or `--`.
    Step {
        operator: Arithmetic,
        target: Node<'a>,
        postfix: bool,
    },

    /// An indirect call is one to a [`Definition::Dispatch`], with the function's name as its first argument.
    Call(FunctionId, Nodes<'a>),
    Builtin(Builtin, Nodes<'a>),
    Getline {
        target: Option<Node<'a>>,
        source: Option<(Redirect, Node<'a>)>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arithmetic {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    Power,
}

impl Arithmetic {
    pub fn op(self) -> Op {
        [Op::Add, Op::Subtract, Op::Multiply, Op::Divide, Op::Remainder, Op::Power][self as usize]
    }

    pub fn symbol(self) -> &'static str {
        ["+", "-", "*", "/", "%", "^"][self as usize]
    }
}

impl Section {
    pub fn name(self) -> &'static str {
        ["BEGIN", "BEGINFILE", "rule", "ENDFILE", "END"][self as usize]
    }
}

impl<'a> Tree<'a> {
    pub fn rules_of(&self, section: Section) -> impl Iterator<Item = &Rule<'a>> {
        self.rules.iter().filter(move |rule| rule.section == section)
    }

    /// The expression's kind, with `SYMTAB["name"]` seen as the variable itself.
    #[inline]
    pub fn kind_of(&self, expr: Node<'a>) -> ExprKind<'a> {
        match expr.kind {
            ExprKind::Element { array, subscripts: [name] } if array.is_variable(VariableId::SYMTAB) => {
                self.variable_named(name).map_or(expr.kind, ExprKind::Variable)
            }
            kind => kind,
        }
    }

    #[cold]
    fn variable_named(&self, name: Node<'a>) -> Option<VariableId> {
        match self.symbols.find(str::from_utf8(name.as_string()?).ok()?)? {
            Symbol::Variable(VariableId::SYMTAB | VariableId::FUNCTAB) | Symbol::Function(_) => None,
            Symbol::Variable(variable) => {
                Some(variable).filter(|&id| !self.symbols[id].name.starts_with('%'))
            }
        }
    }

    pub fn variable_of(&self, expr: Node<'a>) -> Option<VariableId> {
        if let ExprKind::Variable(variable) = self.kind_of(expr) { Some(variable) } else { None }
    }
}

impl<'a> Expr<'a> {
    pub fn is_assignable(&self) -> bool {
        self.can_name_array() || matches!(self.kind, ExprKind::Field(_) | ExprKind::Column(_))
    }

    pub fn can_name_array(&self) -> bool {
        matches!(self.kind, ExprKind::Variable(_) | ExprKind::Element { .. })
    }

    pub fn is_variable(&self, variable: VariableId) -> bool {
        matches!(self.kind, ExprKind::Variable(found) if found == variable)
    }

    /// Whether this is `$0`.
    pub fn is_record(&self) -> bool {
        matches!(self.kind, ExprKind::Field(index) if matches!(index.kind, ExprKind::Number(0.0)))
    }

    pub fn ungrouped(&self) -> &Self {
        let mut expr = self;
        while let ExprKind::Group(inner) = expr.kind {
            expr = inner;
        }
        expr
    }

    /// What a concatenation starts with, or else the expression itself.
    pub fn first_piece(&self) -> &Self {
        if let ExprKind::Concat([first, ..]) = self.kind { first } else { self }
    }

    pub fn as_string(&self) -> Option<&'a [u8]> {
        if let ExprKind::String(text) = self.ungrouped().kind { Some(text) } else { None }
    }

    pub fn for_each_child(&self, mut visit: impl FnMut(Node<'a>)) {
        use ExprKind::*;
        let mut each = |nodes: &[Node<'a>]| nodes.iter().for_each(|node| visit(node));
        match self.kind {
            Number(_) | String(_) | Translated(_) | Regex(_) | TypedRegex(_) | Variable(_) => {}
            Field(only) | Column(only) | Group(only) | Not(only) | Negate(only) | Plus(only) => each(&[only]),
            Step { target, .. } => each(&[target]),
            Arithmetic(_, left, right) | Compare(_, left, right) | And(left, right) | Or(left, right) => {
                each(&[left, right]);
            }
            Match { subject, pattern, .. } => each(&[subject, pattern]),
            Assign { target, value, .. } => each(&[target, value]),
            Conditional { condition, then, otherwise } => each(&[condition, then, otherwise]),
            Concat(nodes) | Call(_, nodes) | Builtin(_, nodes) => each(nodes),
            Element { array, subscripts } | In { subscripts, array } => {
                each(&[array]);
                each(subscripts);
            }
            Getline { target, source } => {
                each(target.as_slice());
                each(source.map(|(_, name)| name).as_slice());
            }
        }
    }
}

/// A direct part of a statement.
#[derive(Clone, Copy)]
pub(crate) enum Part<'a> {
    Expr(Node<'a>),
    Body(Body<'a>),
}

impl<'a> Statement<'a> {
    /// Visits the parts in the order that they are written.
    pub fn for_each_part(&self, mut visit: impl FnMut(Part<'a>)) {
        use StatementKind::*;
        let mut each = |exprs: &[Node<'a>], bodies: &[Body<'a>]| {
            exprs.iter().for_each(|expr| visit(Part::Expr(expr)));
            bodies.iter().for_each(|body| visit(Part::Body(body)));
        };
        match self.kind {
            Break | Continue | Next | NextFile => {}
            Expr(only) | Delete(only) | Fail(only) => each(&[only], &[]),
            Exit(value) | Return(value) => each(value.as_slice(), &[]),
            Print { values, output, .. } => {
                each(values, &[]);
                each(output.map(|(_, name)| name).as_slice(), &[]);
            }
            Block(body) => each(&[], &[body]),
            If { arms, otherwise } => {
                arms.iter().for_each(|&(condition, body)| each(&[condition], &[body]));
                each(&[], &[otherwise]);
            }
            Loop(parts) => {
                each(&[], &[parts.start]);
                each(parts.condition.as_slice(), &[parts.step, parts.body]);
            }
            DoWhile { body, condition } => {
                each(&[], &[body]);
                each(&[condition], &[]);
            }
            ForIn { key, array, body } => each(&[key, array], &[body]),
            Switch { subject, cases } => {
                each(&[subject], &[]);
                cases.iter().for_each(|&(label, body)| each(label.as_slice(), &[body]));
            }
        }
    }
}
