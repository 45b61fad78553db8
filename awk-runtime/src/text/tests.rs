use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::settings::Settings;

fn runtime() -> Runtime {
    Runtime::for_test(Settings { utf8: true, ..Settings::default() })
}

/// The characters, by the standard library's reading of UTF-8.
fn split(bytes: &[u8]) -> Vec<&[u8]> {
    let chunks = bytes.utf8_chunks();
    chunks
        .flat_map(|chunk| {
            chunk.valid().split_inclusive(|_| true).map(str::as_bytes).chain(chunk.invalid().chunks(1))
        })
        .collect()
}

/// Text with stray bytes, and with sequences that only a further piece completes.
fn texts(most: usize) -> impl Strategy<Value = Vec<u8>> {
    const PIECES: [&[u8]; 11] = [
        b"a",
        b"Z",
        b"\0",
        b"0123456789abcdef",
        b"\xc3\xa9",
        b"\xf0\x9f\x99\x88",
        b"\xe2",
        b"\x82",
        b"\xac",
        b"\xed\xa0\x80",
        b"\xff",
    ];
    let of = |pieces| {
        prop::collection::vec(select(pieces), 0..most).prop_map(|pieces: Vec<&[u8]>| pieces.concat())
    };
    prop_oneof![of(&PIECES[..4]), of(&PIECES[..6]), of(&PIECES[..])]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn cursors_follow_text_that_grows_and_shrinks(
        steps in prop::collection::vec((texts(12), 0..4_usize, 0..120_usize, 0..90_usize), 1..12),
    ) {
        let runtime = &mut runtime();
        let mut versions = vec![Value::EMPTY];
        for (more, dropped, skipped, taken) in steps {
            let grown = Value::concat(&[versions[versions.len() - 1].clone(), Value::string(&more)]).unwrap();
            let shrunk = substr(runtime, &grown, dropped as f64, f64::INFINITY);
            versions.extend([grown, shrunk]);
            for text in versions.iter().rev().take(5) {
                let characters = split(text.bytes());
                let expected: Vec<&[u8]> = characters.iter().copied().skip(skipped).take(taken).collect();
                let part = substr(runtime, text, skipped as f64 + 1.0, taken as f64);
                prop_assert_eq!(part.bytes(), expected.concat());
                prop_assert_eq!(length(runtime, text), characters.len() as i64);
            }
        }
    }

    #[test]
    fn cursors_jump_to_and_fro(pieces in texts(600), jumps in prop::collection::vec(any::<Index>(), 40)) {
        let (runtime, text) = (&mut runtime(), Value::string(&pieces));
        let characters = split(text.bytes());
        for skipped in jumps.iter().map(|jump| jump.index(characters.len() + 1)) {
            let part = substr(runtime, &text, skipped as f64 + 1.0, 1.0);
            prop_assert_eq!(part.bytes(), characters.get(skipped).copied().unwrap_or_default());
        }
    }

    #[test]
    fn index_finds_whole_characters(text in texts(200), part in texts(4)) {
        let (characters, wanted) = (split(&text), split(&part));
        let expected = (0..=characters.len()).find(|&at| characters[at..].starts_with(&wanted));
        let found = index(&mut runtime(), &Value::string(&text), &Value::string(&part));
        prop_assert_eq!(found, expected.map_or(0, |at| at as i64 + 1));
    }
}

#[test]
fn only_letters_change_case() {
    let runtime = &mut runtime();
    let ascii: Vec<u8> = (0..0x80).collect();
    for text in ascii.windows(15).chain(ascii.windows(40)) {
        assert_eq!(to_lower(runtime, &Value::string(text)).bytes(), text.to_ascii_lowercase());
        assert_eq!(to_upper(runtime, &Value::string(text)).bytes(), text.to_ascii_uppercase());
    }
}

#[test]
fn one_wide_byte_anywhere_is_not_ascii() {
    for length in 0..200 {
        let mut text = vec![0x7f; length];
        assert!(characters::is_ascii(&text));
        for at in 0..length {
            text[at] = 0x80;
            assert!(!characters::is_ascii(&text), "byte {at} of {length}");
            text[at] = 0x7f;
        }
    }
}
