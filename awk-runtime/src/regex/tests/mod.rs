mod reference;

use std::ops::Range;

use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use self::reference::{ALPHABET, Pattern, patterns};
use super::parse::MAX_NESTING;
use super::*;

fn settings() -> Settings {
    Settings { utf8: true, ..Settings::default() }
}

fn regex(pattern: &str) -> Regex {
    Regex::new(parse::parse(pattern.as_bytes(), &settings(), &mut Vec::new()).unwrap())
}

fn refusal(pattern: &str) -> String {
    check(pattern.as_bytes(), &settings()).unwrap_err().to_string()
}

/// Each match in turn, where `find` searches from a place.
fn all(text: &str, mut find: impl FnMut(usize) -> Option<Range<usize>>) -> Vec<Range<usize>> {
    let (mut at, mut matches) = (0, Vec::new());
    while let Some(found) = (at <= text.len()).then(|| find(at)).flatten() {
        let width = text[found.end..].chars().next().map_or(1, char::len_utf8);
        at = found.end + if found.is_empty() { width } else { 0 };
        matches.push(found);
    }
    matches
}

fn short_texts() -> impl Strategy<Value = String> {
    let of =
        |letters: &'static [char]| prop::collection::vec(select(letters), 0..9).prop_map(String::from_iter);
    prop_oneof![of(&ALPHABET[..2]), of(&ALPHABET[..4]), of(&ALPHABET)]
}

/// Repetitive enough to exhaust a search's budget.
fn long_texts() -> impl Strategy<Value = String> {
    let stretch = (short_texts(), 1..12_usize).prop_map(|(text, times)| text.repeat(times));
    prop::collection::vec(stretch, 1..4).prop_map(|stretches| stretches.concat())
}

fn agrees_on_positions(
    pattern: &Pattern,
    regex: &Regex,
    text: &str,
) -> std::result::Result<(), TestCaseError> {
    let expected = all(text, |at| pattern.find_at(text, at));
    let (spelling, mut search) = (pattern.spell(), regex.search(text.as_bytes()));
    prop_assert_eq!(&all(text, |at| search.find_at(at)), &expected, "/{}/", spelling);
    prop_assert_eq!(&all(text, |at| regex.find_at(text.as_bytes(), at)), &expected, "/{}/", spelling);
    prop_assert_eq!(regex.is_match(text.as_bytes()), !expected.is_empty(), "/{}/", spelling);
    Ok(())
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn matches_are_leftmost_longest(pattern in patterns(), texts in prop::collection::vec(short_texts(), 8)) {
        let regex = regex(&pattern.spell());
        for text in texts {
            agrees_on_positions(&pattern, &regex, &text)?;
        }
    }

    #[test]
    fn hot_regexes_agree_on_long_text(pattern in patterns(), text in long_texts()) {
        let regex = regex(&pattern.spell());
        regex.0.filter.hasten();
        agrees_on_positions(&pattern, &regex, &text)?;
    }

    #[test]
    fn groups_are_the_preferred_ones(pattern in patterns(), texts in prop::collection::vec(short_texts(), 8)) {
        let regex = regex(&pattern.spell());
        for text in texts.iter().filter(|_| pattern.has_definite_groups()) {
            let mut slots = vec![None; 2 * pattern.groups() + 2];
            let mut search = regex.search(text.as_bytes()).with_groups(&mut slots);
            let found = search.find_at(0);
            prop_assert_eq!(&found, &pattern.find_at(text, 0));
            if let Some(found) = found {
                let groups: Vec<_> = (1..=pattern.groups()).map(|number| search.group(number)).collect();
                prop_assert_eq!(groups, pattern.groups_of(text, found), "/{}/ in {:?}", pattern.spell(), text);
            }
        }
    }

    #[test]
    fn a_stream_gives_the_same_match_wherever_it_pauses(pattern in patterns(), text in long_texts()) {
        let (regex, expected) = (regex(&pattern.spell()), pattern.find_at(&text, 0));
        let mut start = 0;
        for known in 0..=text.len() {
            match regex.find_streaming(&text.as_bytes()[..known], start) {
                Streamed::Found(found) => prop_assert_eq!(Some(found), expected.clone(), "/{}/", pattern.spell()),
                Streamed::NeedMore { from } => start = from,
            }
        }
        prop_assert_eq!(regex.find_at(text.as_bytes(), start), expected, "/{}/", pattern.spell());
    }

    #[test]
    fn any_pattern_is_compiled_or_refused(pattern in prop::collection::vec(select(&b"ab\\[]^$(){},1-:.=*+?|xu\xc3\xa9"[..]), 0..12)) {
        if let Ok(tree) = parse::parse(&pattern, &settings(), &mut Vec::new()) {
            let regex = Regex::new(tree);
            for regex in [regex.ignoring_case(), regex] {
                prop_assert_eq!(regex.is_match(&pattern), regex.find_at(&pattern, 0).is_some());
            }
        }
    }
}

#[test]
fn a_stream_needs_no_more_after_a_match_that_cannot_grow() {
    assert_eq!(regex("\r?\n").find_streaming(b"ab\r\n", 0), Streamed::Found(2..4));
    assert_eq!(regex("\n+").find_streaming(b"ab\n", 0), Streamed::NeedMore { from: 2 });
    assert_eq!(regex("<end>").find_streaming(b"0123456<en", 0), Streamed::NeedMore { from: 6 });
}

#[test]
fn work_is_linear_where_trying_each_start_is_not() {
    let text = "a".repeat(20_000);
    for (pattern, count) in
        [("(a*)*b", 0), ("aa*b", 0), ("a|a*b", 20_000), ("a|(aaa)*b", 20_000), ("a.*a.*[bc]", 0)]
    {
        let regex = regex(pattern);
        let mut search = regex.search(text.as_bytes());
        assert_eq!(all(&text, |at| search.find_at(at)).len(), count, "{pattern}");
        assert!(search.work < 600 * text.len(), "{pattern} took {}", search.work);
    }
}

#[test]
fn a_regex_may_reach_each_limit_but_not_pass_it() {
    let nested = |depth| format!("{}a{}", "(b|c".repeat(depth), ")".repeat(depth));
    assert_eq!(regex(&nested(MAX_NESTING)).find_at(b"-ccb", 0), Some(1..4));
    assert!(refusal(&nested(MAX_NESTING + 1)).contains("nested more than"));
    assert!(refusal(&format!("a{}", "*".repeat(MAX_NESTING + 1))).contains("nested more than"));
    assert_eq!(regex("a{0,32767}").find_at(b"aab", 0), Some(0..2));
    assert!(refusal("a{32768}").contains("over the limit of 32767"));
    assert!(refusal("((a{1000}){1000}){1000}").contains("more than the limit of 4000000"));
}

#[test]
fn every_named_class_reads_its_unicode_table() {
    let members = [
        ("alnum", "é", "€"),
        ("alpha", "東", "€"),
        ("blank", "\u{2003}", "\u{a0}"),
        ("cntrl", "\u{85}", "é"),
        ("digit", "7", "٣"),
        ("graph", "€", "\u{2003}"),
        ("lower", "é", "É"),
        ("print", "\u{2003}", "\u{85}"),
        ("punct", "€", "é"),
        ("space", "\u{2028}", "\u{a0}"),
        ("upper", "É", "é"),
        ("xdigit", "F", "Ｆ"),
    ];
    for (name, member, other) in members {
        let class = regex(&format!("[[:{name}:]]"));
        assert_eq!([member, other].map(|text| class.is_match(text.as_bytes())), [true, false], "{name}");
    }
}
