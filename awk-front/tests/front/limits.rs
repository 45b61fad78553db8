//! Programs that are deep, long or garbled. None may overflow the stack or panic.

use awk_front::{Lint, MAX_NESTING, Options, Severity, dump_syntax};
use proptest::prelude::*;

use crate::lowering::check_rules;
use crate::{compile, sources};

/// What opens and closes one level, and what stands in the middle.
const NESTINGS: [(&str, &str, &str); 11] = [
    ("(", "1", ")"),
    ("!", "1", ""),
    ("$", "1", ""),
    ("a[", "1", "]"),
    ("f(", "1", ")"),
    ("x=", "1", ""),
    ("x^", "1", ""),
    ("x?1:", "1", ""),
    ("{", "", "}"),
    ("if(x){", "", "}"),
    ("while(x)", "1", ""),
];

fn nested((open, middle, close): (&str, &str, &str), depth: u32) -> String {
    format!("{{{}{middle}{}}}", open.repeat(depth as usize), close.repeat(depth as usize))
}

/// Runs every pass that walks the tree.
fn accepts(source: &str) -> bool {
    let options = Options { lint: Lint::Warn, ..Options::default() };
    awk_front::compile(&mut sources(source), &options).is_ok()
        && dump_syntax(&mut sources(source), &options).is_ok()
}

#[test]
fn nesting_is_allowed_up_to_the_limit_and_refused_beyond_it() {
    for nesting in NESTINGS {
        assert!(accepts(&nested(nesting, MAX_NESTING - 5)), "{nesting:?}");
        let faults = compile(nested(nesting, MAX_NESTING + 1)).unwrap_err();
        assert_eq!(faults[0].severity, Severity::Fatal, "{nesting:?}");
        assert!(faults[0].message.contains("nested"), "{nesting:?}");
    }
}

#[test]
fn chains_are_not_nesting() {
    let links = ["+x", "&&x", "||x", " x", "~x", "[1]", " in a", "|getline", ";else if(x)x"];
    for link in links {
        assert!(accepts(&format!("{{if(x)y{}}}", link.repeat(2 * MAX_NESTING as usize))), "{link}");
    }
}

const WORDS: &[&str] = &[
    "a", "b", "p", "NF", "SYMTAB", "1", "\"s\"", "/r/", "$", "(", ")", "[", "]", "{", "}", ";", "\n", ",",
    "=", "+=", "++", "-", "/", "<", ">", "|", "!", "?", ":", "&&", "~", "in", "@", "f(", "getline", "print",
    "printf", "if", "else", "for", "while", "delete", "exit", "next", "return", "length", "split(", "sub(",
    "asort(", "\\", "\"", "é",
];

proptest! {
    #![proptest_config(ProptestConfig { cases: 4000, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn any_run_of_words_is_refused_or_well_formed(words in prop::collection::vec(prop::sample::select(WORDS), 0..7)) {
        if let Ok(compiled) = compile(format!("function f(p) {{ {} }} {{ f(a) }}", words.join(" "))) {
            check_rules(&compiled.program);
        }
    }

    #[test]
    fn any_bytes_are_refused_or_well_formed(bytes in prop::collection::vec(1..=u8::MAX, 0..12)) {
        if let Ok(compiled) = compile(bytes) {
            check_rules(&compiled.program);
        }
    }
}
