//! Generated lines, read both here and by `serde_json`.

use std::collections::BTreeMap;
use std::io::Cursor;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::value::RawValue;

use super::scanner::MAX_DEPTH;
use super::*;
use crate::host::{Host, Tables};
use crate::input::{advance, open_file, refill, start_file};
use crate::record;
use crate::scan::PADDING;
use crate::settings::{DataOptions, InputFormat, Settings};

const NAMES: [&str; 14] = [
    "a",
    "b",
    "0",
    "",
    "é",
    "a key that fills a window",
    "a.b",
    "a.0",
    "a.01",
    "b.1.a",
    "a.b.0",
    "a.a.b",
    "a.",
    "a.a.a.a.a.a.a.a.a",
];

fn runtime_on(text: &str, block_size: usize) -> Runtime {
    let data = DataOptions { input: InputFormat::JsonLines, ..DataOptions::default() };
    let settings = Settings { utf8: true, data, block_size: Some(block_size), ..Settings::default() };
    let tables = Tables { columns: NAMES.map(|name| name.as_bytes().into()).into(), ..Tables::default() };
    let host = Host { input: Some(Box::new(Cursor::new(text.to_owned()))), ..Host::default() };
    let mut runtime = Runtime::new(settings, tables, host).unwrap();
    assert!(open_file(&mut runtime).unwrap());
    start_file(&mut runtime, false).unwrap();
    runtime
}

fn next_record(runtime: &mut Runtime) -> Result<bool> {
    Ok(advance(runtime) || refill(runtime)? && advance(runtime))
}

fn shown(value: &Value) -> (Kind, String) {
    let text = || String::from_utf8(value.bytes().into()).unwrap();
    (value.kind(), value.as_number().map_or_else(text, |number| number.to_string()))
}

fn expected(json: Option<&str>) -> (Kind, String) {
    match json.unwrap_or("null") {
        "null" => (Kind::Unset, "0".into()),
        truth @ ("true" | "false") => (Kind::Bool, u8::from(truth == "true").to_string()),
        string if string.starts_with('"') => (Kind::String, serde_json::from_str(string).unwrap()),
        other => (Kind::Input, other.into()),
    }
}

fn look_up<'a>(json: &'a str, name: &str) -> Option<&'a str> {
    let children: BTreeMap<String, &RawValue> = match serde_json::from_str::<Vec<&RawValue>>(json) {
        Ok(elements) => (0..).map(|index: usize| index.to_string()).zip(elements).collect(),
        Err(_) => serde_json::from_str(json).ok()?,
    };
    children.get(name).map(|child| child.get()).or_else(|| {
        let (dot, child) =
            name.rmatch_indices('.').find_map(|(dot, _)| Some((dot, children.get(&name[..dot])?)))?;
        look_up(child.get(), &name[dot + 1..])
    })
}

fn spaced(inner: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    ("(|||| |\t )", inner, "(||||| )").prop_map(|(before, inner, after)| before + &inner + &after)
}

fn object_of(value: impl Strategy<Value = String>) -> impl Strategy<Value = String> {
    let key = r#""(a|a|a|b|b|0||a\.b|b\.0|a\.a|\\u0061|é|a key that fills a window)""#;
    let member = (spaced(key), spaced(value)).prop_map(|(key, value)| format!("{key}:{value}"));
    prop::collection::vec(member, 0..5).prop_map(|members| format!("{{{}}}", members.join(",")))
}

fn line() -> impl Strategy<Value = String> {
    let scalar = prop_oneof![
        "true|false|null|\\[ \\]|\\{ \\}",
        r"-?(0|[1-9][0-9]{0,20})(\.[0-9]{1,10})?([eE][-+]?[0-9]{1,3})?",
        r#""([a-c{}\[\],: é]{1,12}|\\["\\/bfnrt]|\\u00[0-9a-fA-F]{2}|\\ud83d\\uDE0[0-9]){0,6}""#,
    ];
    spaced(object_of(scalar.prop_recursive(4, 40, 4, |value| {
        let elements = prop::collection::vec(spaced(value.clone()), 0..4);
        prop_oneof![object_of(value), elements.prop_map(|elements| format!("[{}]", elements.join(",")))]
    })))
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(4), ..ProptestConfig::default() })]

    #[test]
    fn every_name_has_the_value_that_the_reference_finds(
        lines in prop::collection::vec(line(), 1..8),
        ending in "\n|\r\n|\n \n",
        block_size in 1..600usize,
    ) {
        let runtime = &mut runtime_on(&lines.join(&ending), block_size);
        for line in &lines {
            prop_assert!(next_record(runtime).unwrap());
            for (column, name) in (0..).zip(NAMES) {
                let wanted = expected(look_up(line, name));
                prop_assert_eq!(&shown(&member(runtime, column)), &wanted, "{} in {}", name, line);
                prop_assert_eq!(shown(&member_named(runtime, &Value::string(name.as_bytes()))), wanted);
            }
        }
        prop_assert!(!next_record(runtime).unwrap());
    }

    #[test]
    fn a_damaged_line_is_refused_just_when_the_reference_refuses_it(
        line in line(),
        damage in prop::collection::vec((any::<prop::sample::Index>(), 0..3usize, r#"[-+.0-9eEtfnu\\"{}\[\],: \t\x00]?"#), 40),
    ) {
        let mut scanner = Scanner::new(&NAMES.map(|name| name.as_bytes().into()));
        for (place, dropped, added) in damage {
            let mut characters: Vec<char> = line.chars().collect();
            let start = place.index(characters.len());
            characters.splice(start..characters.len().min(start + dropped), added.chars());
            let damaged = String::from_iter(characters);
            // What follows a line must not be taken for its missing end.
            for (text, padding) in [(&*damaged, "\"}"), (&line[..line.floor_char_boundary(start)], &line[line.floor_char_boundary(start)..])] {
                let is_object = serde_json::from_str::<&RawValue>(text).is_ok_and(|raw| raw.get().starts_with('{'));
                let padded: Vec<u8> = text.bytes().chain(padding.bytes().cycle().take(PADDING)).collect();
                prop_assert_eq!(scanner.accepts(&padded), is_object, "{}", text);
            }
        }
    }

    #[test]
    fn what_is_assigned_reads_back(line in line(), name in prop::sample::select(&NAMES[..]), text in "(?s).{0,30}") {
        let runtime = &mut runtime_on(&line, 1000);
        prop_assert!(next_record(runtime).unwrap());
        let is_set = set_member(runtime, &Value::string(name.as_bytes()), &Value::string(text.as_bytes())).is_ok();
        let edited = String::from_utf8(record::text(runtime).unwrap().into()).unwrap();
        match is_set {
            true => prop_assert_eq!(expected(look_up(&edited, name)), (Kind::String, text)),
            false => prop_assert!(edited == line && name.contains('.')),
        }
    }
}

#[test]
fn nesting_stops_at_its_limit() {
    let nested = |depth: usize| format!("{{\"a\":{}{}}}", "[".repeat(depth - 1), "]".repeat(depth - 1));
    assert!(next_record(&mut runtime_on(&nested(MAX_DEPTH), 1000)).unwrap());
    for depth in [MAX_DEPTH + 1, 1_000_000] {
        let fatal = next_record(&mut runtime_on(&nested(depth), 1 << 16)).unwrap_err();
        assert!(fatal.report().message.contains("limit of 1024"));
    }
}
