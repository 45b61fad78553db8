//! Snapshots of the two further ways into a function: at a loop, and for threads. `cases/passes.cases` has the rest.

use awk_front::{Options, Sources};
use awk_ir::{Entry, Function, Listing, Op, Program, Purpose, Start, Type, Way};

/// The function of this name, as it is prepared for inference.
fn prepared(text: &str, name: &str, way: fn(&Function) -> Way) -> String {
    let mut sources = Sources::new();
    sources.add_text("program", text.as_bytes());
    let program: Program = awk_front::compile(&mut sources, &Options::default()).unwrap().program;
    let globals = vec![Type::UNSET; program.globals.len()];
    let mut inference =
        awk_ir::infer(&program, &Start { globals, assigned: vec![], lints: false, purpose: Purpose::Run });
    let function = program.function_named(name).unwrap();
    let body = inference.preparer.body(Entry { function, way: way(&program.functions[function.index()]) });
    Listing { program: &program, function: &body.function, types: None }.to_string()
}

fn innermost_loop(function: &Function) -> Way {
    let heads = function.placed().filter(|(_, found)| found.op == Op::LoopHead);
    let (head, _) = heads.max_by_key(|(_, head)| head.imm).unwrap();
    Way::Loop(function.homes()[head.index()])
}

#[test]
fn an_entry_at_an_inner_loop_finishes_the_outer_turn_in_a_copy() {
    let listing = prepared("BEGIN { do { do i = NR; while (i) } while (NF) }", "%begin", innermost_loop);
    let expected = "\
function %begin
block0:
    jump block7
block7:
    v10 = RecordNumber
    Assigned i, v10
    jump block8
block8:
    v13 = Truth v10
    if v13 block7 else block9
block9:
    jump block10
block10:
    v14 = FieldCount
    v15 = Truth v14
    if v15 block1 else block11
block1:
    jump block4
block4:
    v2 = RecordNumber
    Assigned i, v2
    jump block5
block5:
    v5 = Truth v2
    if v5 block4 else block6
block6:
    jump block2
block2:
    v6 = FieldCount
    v7 = Truth v6
    if v7 block1 else block3
block3:
    v8 = Const unset
    return v8
block11:
    v16 = Const unset
    return v16
";
    assert_eq!(listing, expected);
}

#[test]
fn the_rules_for_threads_keep_in_memory_only_what_is_carried_or_seen_later() {
    let text = "{ own = NR; last = own + fixed; carried += last } END { print last }";
    let expected = "\
function %rules
block0:
    v23 = LoadGlobal fixed
    jump block1
block1:
    v1 = Advance
    if v1 block3 else block2
block3:
    v2 = RecordNumber
    v6 = ToNum v2
    v7 = ToNum v23
    v8 = Add v6, v7
    StoreGlobal last, v8
    v11 = LoadGlobal carried
    v12 = ToNum v11
    v13 = ToNum v8
    v14 = Add v12, v13
    StoreGlobal carried, v14
    jump block1
block2:
    v16 = Const 1
    return v16
";
    assert_eq!(prepared(text, "%rules", |_| Way::Sharing), expected);
}
