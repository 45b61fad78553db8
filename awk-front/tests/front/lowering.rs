//! What the engines count on: the form of the IR, and that a program pays only for what it uses.

use awk_ir::{Function, Global, Kinds, Op, Program, Storage, Type};

use crate::compile;

/// Checks the rules of the plain form.
pub fn check_rules(program: &Program) {
    for function in &program.functions {
        awk_ir::verify(function).unwrap_or_else(|fault| panic!("{}: {fault}", function.name));
        for block in &function.blocks {
            assert!(block.parameters.is_empty());
            assert!(block.body.iter().skip(1).all(|&value| function[value].op != Op::LoopHead));
        }
        for (_, call) in function.placed().filter(|(_, instruction)| instruction.op == Op::Call) {
            assert_eq!(call.arguments.len() as u32, program.functions[call.imm as usize].parameters);
        }
    }
}

fn lower(source: &str) -> Program {
    let program = compile(source).unwrap().program;
    check_rules(&program);
    program
}

fn global<'p>(program: &'p Program, name: &str) -> &'p Global {
    program.globals.iter().find(|global| global.name == name).unwrap()
}

fn function<'p>(program: &'p Program, name: &str) -> &'p Function {
    program.functions.iter().find(|function| function.name == name).unwrap()
}

fn count(function: &Function, op: Op) -> usize {
    function.placed().filter(|(_, instruction)| instruction.op == op).count()
}

fn callees<'p>(program: &'p Program, caller: &str) -> Vec<&'p str> {
    let calls = function(program, caller).placed().filter(|(_, instruction)| instruction.op == Op::Call);
    calls.map(|(_, call)| program.functions[call.imm as usize].name.as_str()).collect()
}

#[test]
fn storage_follows_use_through_calls() {
    let program = lower(
        "function fill(a) { a[1] } function relay(a) { fill(a) } function show(s) { print s }
         { relay(filled); show(shown); length(measured); both[1]; show(both); typeof(asked); isarray(tested)
           SYMTAB[\"named\"] = named }",
    );
    let storage = ["filled", "shown", "measured", "both", "asked", "tested", "named"]
        .map(|name| global(&program, name).storage);
    use Storage::*;
    assert_eq!(storage, [Array, Scalar, Scalar, Either, Either, Scalar, Scalar]);
    assert!(!program.writes_arguments);
}

#[test]
fn arrays_share_a_class_only_if_they_can_alias() {
    let program = lower(
        "function f(p) { p[1] } function g(q) { q[1] }
         { f(a); f(b); split($0, c); match($0, /x/, d); g(e); g(nested[1]); asort(a, sorted) }",
    );
    let [a, b, c, d, e, nested, sorted] =
        ["a", "b", "c", "d", "e", "nested", "sorted"].map(|name| global(&program, name).class);
    assert!(a == b && a != c && c != d && nested != 0);
    assert_eq!([e, sorted], [0, 0]);
    let seeds = [0, a, c, d].map(|class| program.classes[class as usize]);
    assert_eq!(seeds, [Type::ANY, Type::NEVER, Type::INPUT, Type::of(Kinds::INPUT | Kinds::NUMBER)]);
}

#[test]
fn plain_scalars_and_elements_need_no_checks() {
    let program = lower("function f(s) { return length(s) s } { total[$1] += f(name[$2]) }");
    assert_eq!(count(function(&program, "f"), Op::AsScalar), 0);
    let rules = function(&program, "%rules");
    assert_eq!([Op::Element, Op::Mention, Op::AsArray].map(|op| count(rules, op)), [2, 0, 0]);
}

#[test]
fn only_calls_that_can_unwind_are_tested() {
    let program =
        lower("function stop() { exit } function calm() { } function both() { calm(); stop(); calm() }");
    assert_eq!(count(function(&program, "both"), Op::LoadGlobal), 1);
}

#[test]
fn only_named_functions_can_be_comparators() {
    let functions = "function up(i, v, j, w) { } function down(i, v, j, w) { }";
    let unsorted = lower(&format!("{functions} END {{ PROCINFO[\"other\"] = 1; for (k in a); }}"));
    assert_eq!([Op::Keys, Op::SortBegin].map(|op| count(function(&unsorted, "%end"), op)), [1, 0]);
    let literal = lower(&format!("{functions} END {{ asort(a, b, \"down\") }}"));
    assert_eq!(callees(&literal, "%compare"), ["down"]);
    let computed = lower(&format!("{functions} END {{ PROCINFO[\"sorted_in\"] = order; for (k in a); }}"));
    assert_eq!(callees(&computed, "%compare"), ["up", "down"]);
}

#[test]
fn only_what_could_be_an_assignment_counts_as_writing_arguments() {
    let writes =
        |body: &str| lower(&format!("function set(a) {{ a[1] = x }} BEGIN {{ {body} }}")).writes_arguments;
    assert!(
        ["ARGV[1] = x", "ARGV[1] = \"n=1\"", "set(ARGV)", "split(x, ARGV)", "SYMTAB[x][1] = 1"]
            .into_iter()
            .all(writes)
    );
    assert!(!["print ARGV[1]", "ARGV[1] = \"-\"", "delete ARGV[1]"].into_iter().any(writes));
}

#[test]
fn loops_know_their_depth() {
    let program = lower("{ while (a) for (k in b) c; do getline; while (d) }");
    let heads =
        function(&program, "%rules").instructions.iter().filter(|instruction| instruction.op == Op::LoopHead);
    assert_eq!(heads.map(|head| head.imm).collect::<Vec<_>>(), [1, 2, 3, 2]);
}
