//! The whole path from bytes to fields, whatever the reads return.

use std::io::{self, ErrorKind, Read};

use proptest::prelude::*;

use super::reader::MAX_OPEN_QUOTE;
use super::*;
use crate::host::{Host, Tables};
use crate::record::{self, CsvStyle};
use crate::settings::{DataOptions, OutputFormat};

fn runtime_on(input: impl Read + Send + 'static, data: DataOptions, block_size: Option<usize>) -> Runtime {
    let settings = Settings { utf8: true, data, block_size, ..Settings::default() };
    let host = Host { input: Some(Box::new(input)), ..Host::default() };
    let mut runtime = Runtime::new(settings, Tables::default(), host).unwrap();
    assert!(open_file(&mut runtime).unwrap());
    runtime
}

fn csv() -> DataOptions {
    DataOptions { input: InputFormat::Csv, ..DataOptions::default() }
}

fn next_record(runtime: &mut Runtime) -> bool {
    advance(runtime) || refill(runtime).unwrap() && advance(runtime)
}

fn text_of(value: Value) -> String {
    String::from_utf8_lossy(value.bytes()).into_owned()
}

fn fields(runtime: &mut Runtime) -> Vec<String> {
    let count = record::field_count(runtime).unwrap();
    (1..=count).map(|index| text_of(record::field(runtime, index).unwrap())).collect()
}

/// Each record with its terminator.
fn records(text: &str, rs: &str, block_size: usize) -> Vec<(String, String)> {
    let mut runtime = runtime_on(io::Cursor::new(text.to_owned()), DataOptions::default(), Some(block_size));
    record::set_record_separator(&mut runtime, &Value::string(rs.as_bytes())).unwrap();
    start_file(&mut runtime, false).unwrap();
    let mut records = Vec::new();
    while next_record(&mut runtime) {
        records.push((text_of(record::field(&mut runtime, 0).unwrap()), text_of(terminator(&mut runtime))));
    }
    let last = text_of(record::field(&mut runtime, 0).unwrap());
    assert_eq!(last, records.last().map_or("", |(text, _)| text), "the last record outlives the input");
    records
}

/// Fails in each way that can be retried before every byte that it gives.
struct Stuttering(io::Cursor<&'static str>, usize);

impl Read for Stuttering {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1 += 1;
        match self.1 % 3 {
            0 => self.0.read(&mut buffer[..1]),
            1 => Err(ErrorKind::Interrupted.into()),
            _ => Err(ErrorKind::TimedOut.into()),
        }
    }
}

#[test]
fn a_failed_read_loses_nothing() {
    let mut runtime = Runtime::for_test(Settings::default());
    let mut reader = Reader::new(Stuttering(io::Cursor::new("one\ntwo\n\nfour"), 0));
    let mut lines = Vec::new();
    loop {
        match runtime.input.read_from(&mut reader).unwrap() {
            Ok(true) => lines.push(text_of(line(&mut runtime))),
            Ok(false) => break,
            Err(error) => assert_eq!(error.kind(), ErrorKind::TimedOut),
        }
    }
    assert_eq!(lines, ["one", "two", "", "four"]);
}

#[test]
fn interrupted_and_short_reads_of_a_data_file_lose_nothing() {
    struct Interrupted(&'static [u8], bool);
    impl Read for Interrupted {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 = !self.1;
            if self.1 { Err(ErrorKind::Interrupted.into()) } else { self.0.read(&mut buffer[..1]) }
        }
    }
    for text in [&b"\xef\xbb\xbfa\r\n1\r\n2"[..], b"\xff\xfea\0\n\x001\0\n\x002\0", b"a\r1\r2"] {
        let mut runtime = runtime_on(Interrupted(text, false), DataOptions { header: true, ..csv() }, None);
        start_file(&mut runtime, false).unwrap();
        let rows = std::iter::from_fn(|| next_record(&mut runtime).then(|| fields(&mut runtime)));
        assert_eq!(rows.collect::<Vec<_>>(), [["1"], ["2"]]);
    }

    let mut source: main_input::Source = Box::new(Interrupted(b"on another thread", false));
    ahead::Ahead::start(&mut source).unwrap();
    let mut text = [0; 32];
    let counts = std::iter::from_fn(|| Some(source.read(&mut text).unwrap()).filter(|&count| count > 0));
    assert_eq!(counts.sum::<usize>(), "on another thread".len());
}

#[test]
fn a_record_is_given_before_the_next_read() {
    struct Stalled;
    impl Read for Stalled {
        fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
            panic!("this read would wait for ever")
        }
    }
    for (data, text) in
        [(DataOptions::default(), "1\n"), (csv(), "1\n"), (DataOptions { header: true, ..csv() }, "a\n1\n")]
    {
        let mut runtime = runtime_on(text.as_bytes().chain(Stalled), data, None);
        start_file(&mut runtime, false).unwrap();
        assert!(next_record(&mut runtime));
        assert_eq!(fields(&mut runtime), ["1"]);
    }
}

#[test]
fn a_terminator_that_stays_unsettled_takes_few_reads() {
    struct Rationed(io::Take<io::Repeat>, usize);
    impl Read for Rationed {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            self.1 = self.1.checked_sub(1).expect("each read is followed by a search of all that is held");
            self.0.read(buffer)
        }
    }
    let size = 32 * block::READ_SIZE;
    let mut runtime =
        runtime_on(Rationed(io::repeat(b'<').take(size as u64), 16), DataOptions::default(), None);
    record::set_record_separator(&mut runtime, &Value::string(b"<[^>]*>")).unwrap();
    start_file(&mut runtime, false).unwrap();
    assert!(next_record(&mut runtime));
    assert_eq!(record::text(&mut runtime).unwrap().len(), size);
}

#[test]
fn a_stray_quote_cannot_swallow_all_memory() {
    let mut runtime =
        runtime_on("a\nb,\"".as_bytes().chain(io::repeat(b'x').take(2 * MAX_OPEN_QUOTE as u64)), csv(), None);
    start_file(&mut runtime, false).unwrap();
    assert!(next_record(&mut runtime));
    let fatal = refill(&mut runtime).unwrap_err();
    assert!(fatal.to_string().contains("still open after"));
    assert_eq!(fatal.report().input.as_deref(), Some("-:2"));
}

#[test]
fn lent_text_outlives_the_move_to_the_next_record() {
    let mut runtime = runtime_on("a b\nc d\n".as_bytes(), DataOptions::default(), None);
    start_file(&mut runtime, false).unwrap();
    assert!(next_record(&mut runtime));
    record::set_field(&mut runtime, 1, &Value::string(b"too long to be held inline")).unwrap();
    let lent = [0, 1].map(|index| record::field(&mut runtime, index).unwrap());
    assert!(advance(&mut runtime));
    assert_eq!(fields(&mut runtime), ["c", "d"]);
    assert_eq!(lent.map(text_of), ["too long to be held inline b", "too long to be held inline"]);
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn records_do_not_depend_on_the_reads(text in "([ab\n\r é]|\n\n|a{70}){0,60}") {
        for rs in ["\n", "a", "", "\r?\n", "\n\n+", "ab|a+", "^a", "b$", "é", "b*"] {
            let whole = records(&text, rs, 1 << 20);
            let joined: String = whole.iter().flat_map(|(record, terminator)| [&**record, terminator]).collect();
            prop_assert_eq!(joined, if rs.is_empty() { text.trim_start_matches('\n') } else { &text });
            for block_size in [1, 2, 3, 7, 64, 100] {
                prop_assert_eq!(&records(&text, rs, block_size), &whole, "RS = {:?}", rs);
            }
        }
        prop_assert_eq!(records(&text, "\r?\n", 5), records(&text, "(\r)?\n", 5));
    }

    /// A carriage return before a newline is left out, because reading drops it.
    #[test]
    fn a_table_written_as_csv_reads_back(
        table in prop::collection::vec(prop::collection::vec("([a,;\"\n é\u{feff}]|\r[ab]|b{40}){0,6}", 2..8), 0..60),
        block_size in 1..4000usize,
    ) {
        let (style, mut text) = (CsvStyle { format: OutputFormat::Csv, separator: b"," }, Vec::new());
        for row in &table {
            for (place, cell) in (1..).zip(row) {
                style.write_cell(&mut text, cell.as_bytes());
                text.push(if place == row.len() { b'\n' } else { b',' });
            }
        }
        let mut runtime = runtime_on(io::Cursor::new(text), csv(), Some(block_size));
        start_file(&mut runtime, false).unwrap();
        let mut line = 1;
        for row in &table {
            prop_assert!(next_record(&mut runtime));
            prop_assert_eq!(&fields(&mut runtime), row);
            prop_assert_eq!(place(&mut runtime), Some(format!("-:{line}")));
            line += 1 + row.concat().matches('\n').count();
        }
        prop_assert!(!next_record(&mut runtime));
    }
}
