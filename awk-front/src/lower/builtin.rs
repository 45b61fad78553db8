//! Calls of built-in functions.

use awk_ir::{Arguments, Op, SortPurpose, Span, Value};

use super::Lowering;
use super::pattern::Pattern;
use super::place::{Place, PlaceKind};
use crate::analysis::Uses;
use crate::builtin::Builtin;
use crate::syntax::{ExprKind, Node, Nodes, VariableId};

impl<'a> Lowering<'a, '_> {
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: Nodes<'a>, span: Span) -> Value {
        use Builtin::*;
        if !builtin.arity().contains(&arguments.len()) {
            self.values(arguments);
            return self.fail(span, &builtin.wrong_count_message(arguments.len()));
        }
        let op = match builtin {
            And => return self.fold(Op::BitAnd, arguments, span),
            Or => return self.fold(Op::BitOr, arguments, span),
            Xor => return self.fold(Op::BitXor, arguments, span),
            Asort => return self.sort_into(SortPurpose::Asort, arguments, span),
            Asorti => return self.sort_into(SortPurpose::Asorti, arguments, span),
            Gensub => return self.gensub(arguments, span),
            Sub | Gsub => return self.substitute(builtin == Gsub, arguments, span),
            IsArray => return self.test_array(arguments[0], span),
            Length => return self.length(arguments.first().copied(), span),
            Match => return self.find(arguments, span),
            Patsplit => return self.patsplit(arguments, span),
            Split => return self.split(arguments, span),
            Sprintf => return self.sprintf(arguments, span),
            TypeOf => return self.type_of(arguments, span),

            Atan2 => Op::Atan2,
            BindTextDomain => Op::BindTextDomain,
            Chr => Op::Chr,
            Close => Op::Close,
            Compl => Op::BitNot,
            Cos => Op::Cos,
            Dcgettext => Op::Translate,
            Dcngettext => Op::TranslatePlural,
            Exp => Op::Exp,
            Fflush => Op::Flush,
            GetTimeOfDay => Op::TimeOfDay,
            Index => Op::Index,
            InplaceBegin => Op::InplaceBegin,
            InplaceEnd => Op::InplaceEnd,
            Int => Op::Truncate,
            Log => Op::Log,
            Lshift => Op::ShiftLeft,
            Mkbool => Op::MakeBool,
            Mktime => Op::Mktime,
            Ord => Op::Ord,
            Rand => Op::Rand,
            ReadFile => Op::ReadFile,
            Rshift => Op::ShiftRight,
            Sin => Op::Sin,
            Sleep => Op::Sleep,
            Sqrt => Op::Sqrt,
            Srand => Op::Srand,
            Strftime => Op::Strftime,
            Strptime => Op::Strptime,
            Strtonum => Op::StrToNum,
            Substr => Op::Substr,
            System => Op::System,
            Systime => Op::Systime,
            ToLower => Op::ToLower,
            ToUpper => Op::ToUpper,
        };
        let mut operands = self.values(arguments);
        self.ir.span = span;
        while let Some(default) = self.default_argument(builtin, operands.len()) {
            operands.push(default);
        }
        self.ir.op(op, &operands)
    }

    fn default_argument(&mut self, builtin: Builtin, position: usize) -> Option<Value> {
        Some(match (builtin, position) {
            (Builtin::Substr, 2) => self.ir.number(f64::INFINITY),
            (Builtin::Strftime, 0) => self.ir.op(Op::TimeFormat, &[]),
            (Builtin::Strftime, 1) => self.ir.op(Op::Systime, &[]),
            (Builtin::Strftime, 2) | (Builtin::Mktime, 1) => self.ir.number(0.0),
            _ => return None,
        })
    }

    fn fold(&mut self, op: Op, arguments: Nodes<'a>, span: Span) -> Value {
        let values = self.values(arguments);
        values[1..].iter().fold(values[0], |so_far, &next| self.at(span).op(op, &[so_far, next]))
    }

    fn record(&mut self, span: Span) -> Value {
        let zero = self.at(span).number(0.0);
        self.ir.op(Op::Field, &[zero])
    }

    fn length(&mut self, argument: Option<Node<'a>>, span: Span) -> Value {
        let (op, operand) =
            match argument.map(|argument| self.whole(argument, Uses::MEASURED, Op::LoadElement)) {
                Some(whole) if whole.may_be_array => (Op::Size, whole.value),
                Some(whole) => (Op::Length, whole.value),
                None => (Op::Length, self.record(span)),
            };
        self.at(span).op(op, &[operand])
    }

    fn test_array(&mut self, argument: Node<'a>, span: Span) -> Value {
        let operand = self.whole(argument, Uses::TESTED, Op::LoadElement).value;
        self.at(span).op(Op::IsArray, &[operand])
    }

    fn type_of(&mut self, arguments: Nodes<'a>, span: Span) -> Value {
        let operand = self.whole(arguments[0], Uses::TYPED, Op::LoadElement).value;
        // gawk describes its own data structures there, and kawk has none of them to tell of.
        if let Some((details, class)) = arguments.get(1).map(|details| self.array_to_empty(details)) {
            self.ir.op_with(Op::Clear, class, &[details]);
        }
        self.at(span).op(Op::TypeOf, &[operand])
    }

    fn sprintf(&mut self, arguments: Nodes<'a>, span: Span) -> Value {
        let (format, values) = (self.format(arguments[0]), self.printed(&arguments[1..]));
        self.ir.span = span;
        self.with_pattern(Op::Sprintf, 0, (0, format), &values)
    }

    fn find(&mut self, arguments: Nodes<'a>, span: Span) -> Value {
        let (subject, regex) = (self.value(arguments[0]), self.regex(arguments[1]));
        let groups = arguments.get(2).map(|groups| self.array_to_empty(groups).0);
        self.ir.span = span;
        let start = match groups {
            Some(groups) => self.with_pattern(Op::MatchGroups, 0, (0, regex), &[subject, groups]),
            None => self.with_pattern(Op::Match, 0, (0, regex), &[subject]),
        };
        let length = self.ir.op(Op::Tally, &[]);
        self.set_variable(VariableId::RSTART, start);
        self.set_variable(VariableId::RLENGTH, length);
        start
    }

    /// The target is assigned only if something matched, so that it keeps its kind otherwise.
    fn substitute(&mut self, everywhere: bool, arguments: Nodes<'a>, span: Span) -> Value {
        let (regex, replacement) = (self.regex(arguments[0]), self.value(arguments[1]));
        let mut target = match arguments.get(2) {
            Some(target) => self.target(target),
            None => Place { expr: arguments[0], kind: PlaceKind::Field(self.at(span).number(0.0)) },
        };
        let text = self.load(&mut target);
        self.ir.span = span;
        let changed = self.with_pattern(Op::Substitute, everywhere.into(), (0, regex), &[replacement, text]);
        let count = self.ir.op(Op::Tally, &[]);
        if let (PlaceKind::Field(number), Some(_)) = (target.kind, arguments.get(2)) {
            self.ir.op(Op::ReachField, &[number]);
        }
        let can_be_regex = self.analysis.has_typed_regex && !matches!(target.kind, PlaceKind::Field(_));
        self.when(count, |lowering| {
            let changed =
                if can_be_regex { lowering.ir.op(Op::KeepRegex, &[text, changed]) } else { changed };
            lowering.store(target, changed);
        });
        count
    }

    fn gensub(&mut self, arguments: Nodes<'a>, span: Span) -> Value {
        let (regex, mut operands) = (self.regex(arguments[0]), self.values(&arguments[1..]));
        if arguments.len() == 3 {
            operands.push(self.record(span));
        }
        self.ir.span = span;
        self.with_pattern(Op::Gensub, 0, (0, regex), &operands)
    }

    fn split(&mut self, arguments: Nodes<'a>, span: Span) -> Value {
        let mut operands =
            Arguments::from_iter([self.value(arguments[0]), self.array_to_empty(arguments[1]).0]);
        operands.push(match arguments.get(2).map(|separator| (separator, separator.kind)) {
            Some((separator, ExprKind::Regex(text))) => self.typed_regex(text, separator.span),
            Some((separator, _)) => self.value(separator),
            None => self.contents(VariableId::FS),
        });
        operands.extend(arguments.get(3).map(|separators| self.array_to_empty(separators).0));
        self.at(span).op_with(Op::Split, (arguments.len() == 2).into(), &operands)
    }

    fn patsplit(&mut self, arguments: Nodes<'a>, span: Span) -> Value {
        let mut operands =
            Arguments::from_iter([self.value(arguments[0]), self.array_to_empty(arguments[1]).0]);
        let regex = match arguments.get(2) {
            Some(regex) => self.regex(regex),
            None => Pattern::Computed(Op::RegexOf, self.contents(VariableId::FPAT)),
        };
        operands.extend(arguments.get(3).map(|separators| self.array_to_empty(separators).0));
        self.ir.span = span;
        self.with_pattern(Op::PatternSplit, 0, (2, regex), &operands)
    }
}
