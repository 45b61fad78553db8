//! Every form of every scanner, against a twin that looks at one byte at a time.

use proptest::prelude::*;

use super::fields::{Marks, ROW_HEAD, Table, UNKNOWN, Want};
use super::lines::{Ending, OVERRUN, Progress, Search};
use super::quotes::{QUOTE, last_opening, unquote};
use super::{ByteSet, Level, PADDING, range, span};

#[derive(Clone, Copy, PartialEq)]
enum Within {
    Start,
    Plain,
    Quotes,
    AfterQuote,
}

impl Within {
    /// The next state, and whether the byte is part of the field's contents.
    fn after(self, byte: u8, is_separator: bool) -> (Self, bool) {
        match (self, byte) {
            (Self::Start, QUOTE) => (Self::Quotes, false),
            (Self::Quotes, QUOTE) => (Self::AfterQuote, false),
            (Self::Quotes, _) | (Self::AfterQuote, QUOTE) => (Self::Quotes, true),
            _ if is_separator => (Self::Start, false),
            _ => (Self::Plain, true),
        }
    }
}

/// The whole records, and where the quote opened if the text ends within one.
fn plain_records(text: &[u8], ending: Ending) -> (Vec<&[u8]>, Option<usize>) {
    let (mut records, mut start, mut opening, mut within) = (vec![], 0, 0, Within::Start);
    for (at, &byte) in text.iter().enumerate() {
        let is_end = match ending {
            Ending::Byte(terminator) => byte == terminator,
            Ending::Csv(separator) => {
                opening = if within == Within::Start { at } else { opening };
                within = within.after(byte, byte == separator || byte == b'\n').0;
                byte == b'\n' && within == Within::Start
            }
        };
        if is_end {
            records.push(&text[start..at]);
            start = at + 1;
        }
    }
    (records, (within == Within::Quotes).then_some(opening))
}

fn plain_fields(record: &[u8], marks: &Marks) -> Vec<Vec<u8>> {
    let (mut fields, mut rest, mut within) = (vec![vec![]], record, Within::Start);
    while let Some(&byte) = rest.first() {
        let mut is_contents = true;
        let run_of = |set: &ByteSet| rest.iter().take_while(|&&byte| set.contains(byte)).count();
        let separator_length = match marks {
            Marks::Byte(separator) => usize::from(byte == *separator),
            Marks::AnyOf(set) => run_of(set).min(1),
            Marks::RunOf(set) | Marks::Spacing(set) => run_of(set),
            Marks::Literal(literal) => literal.len() * usize::from(rest.starts_with(literal)),
            Marks::Csv(separator) => {
                (within, is_contents) = within.after(byte, byte == *separator);
                usize::from(within == Within::Start)
            }
        };
        match separator_length {
            0 => fields.last_mut().unwrap().extend(is_contents.then_some(byte)),
            _ => fields.push(vec![]),
        }
        rest = &rest[separator_length.max(1)..];
    }
    fields.retain(|field| !record.is_empty() && (!matches!(marks, Marks::Spacing(_)) || !field.is_empty()));
    fields
}

/// Text that is dense in whatever matters to a scanner, with stretches that are not.
fn text() -> impl Strategy<Value = Vec<u8>> {
    let piece = prop_oneof![
        20 => prop::sample::select(&b",,;\"\" \t\r\nab\xac\x00"[..]).prop_map(|byte| vec![byte]),
        3 => Just(b",\"a,b\",".to_vec()),
        1 => (prop::sample::select(&b"a, \"\n"[..]), 0..150usize).prop_map(|(byte, count)| vec![byte; count]),
    ];
    prop::collection::vec(piece, 0..80).prop_map(|pieces| pieces.concat())
}

/// The padding is made of bytes that would change the answer if they were looked at.
fn padded(text: &[u8]) -> Vec<u8> {
    text.iter().chain(b"\",\n a".iter().cycle().take(PADDING)).copied().collect()
}

fn all_marks() -> [Marks; 7] {
    let set = ByteSet::EMPTY.with(b',').with(b';').with(0);
    let literal = |bytes: &[u8]| Marks::Literal(bytes.into());
    [
        Marks::Spacing(ByteSet::BLANKS),
        Marks::Byte(b','),
        Marks::AnyOf(set),
        Marks::RunOf(set),
        literal(b",,"),
        literal(b"a,b\""),
        Marks::Csv(b','),
    ]
}

/// Searches as a reader does when the text arrives `block` bytes at a time.
fn check_records(text: &[u8], ending: Ending, level: Level, block: usize, limit: usize) {
    let (bytes, mut spans) = (padded(text), vec![[0; 2]; limit + OVERRUN]);
    let (mut records, mut start, mut end, mut progress) = (vec![], 0, 0, Progress::default());
    let open_quote = loop {
        let search =
            Search { text: &bytes, window: start..end, limit, progress: &mut progress, spans: &mut spans };
        let found = search.find(ending, level);
        if found.records > 0 {
            let batch: Vec<_> = spans[..found.records].iter().map(|&record| &text[range(record)]).collect();
            if ending != Ending::Byte(b',') {
                assert_eq!(found.quoted.count, batch.concat().iter().filter(|&&byte| byte == b'\n').count());
                let has_pair = |record: &&[u8]| record.windows(2).any(|pair| pair == b"\r\n");
                assert!(found.quoted.may_follow_return || !batch.iter().any(has_pair));
            }
            records.extend(batch);
            start = spans[found.records][0] as usize;
        } else if end == text.len() {
            break found.open_quote;
        } else {
            end = text.len().min(end + block);
        }
    };
    let opening = open_quote.then(|| start + last_opening(&text[start..], b','));
    assert_eq!((records, opening), plain_records(text, ending), "{level:?} {ending:?} in blocks of {block}");
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 64, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn records_are_the_same_at_every_block_size(text in text(), limit in 1..40usize) {
        for level in Level::all() {
            for block in (1..=130).chain([usize::MAX / 2]) {
                check_records(&text, Ending::Csv(b','), level, block, limit);
                check_records(&text, Ending::Byte(b','), level, block, limit);
            }
        }
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 512, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn rows_hold_the_fields_that_were_wanted(
        records in prop::collection::vec(text(), 1..4),
        fields in prop_oneof![0..20usize, 0..400usize],
        count: bool,
    ) {
        let (want, text) = (Want { fields, count }, padded(&records.concat()));
        let ends = records.iter().scan(0, |end, record| Some(span(std::mem::replace(end, *end + record.len())..*end)));
        let spans: Vec<_> = ends.collect();
        for (level, marks) in Level::all().flat_map(|level| all_marks().map(|marks| (level, marks))) {
            let (mut rows, mut escaped) = (vec![[0; 2]; want.room_for(spans.len())], vec![]);
            Table { text: &text, records: &spans, want, rows: &mut rows, escaped: &mut escaped }.split_at(&marks, level);
            for (index, (record, row)) in records.iter().zip(rows.chunks(want.width())).enumerate() {
                let (expected, [known, total]) = (plain_fields(record, &marks), row[0]);
                let contents = |&field| {
                    let mut bytes = text[range(field)].to_vec();
                    if escaped.contains(&(index * want.width())) && bytes.first() == Some(&QUOTE) {
                        let length = unquote(&mut bytes);
                        bytes.truncate(length);
                    }
                    bytes
                };
                let found: Vec<_> = row[ROW_HEAD..][..known as usize].iter().map(contents).collect();
                prop_assert_eq!(&found, &expected[..fields.min(expected.len())], "{:?} {:?}", level, marks);
                prop_assert_eq!(row[1], spans[index]);
                prop_assert!(total as usize == expected.len() || total == UNKNOWN && !count);
            }
        }
    }
}
