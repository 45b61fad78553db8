//! Records whose columns mostly hold one kind of thing, so that guesses about them hold for a while and then fail.

use crate::random::Random;

const KEYS: &str =
    "a b c ab é 1 2 3 fifteen-bytes-x sixteen-bytes-xy a-key-that-is-far-too-long-to-be-inline";
const WHOLE: &str = "0 1 2 3 4 5 7 10 12 -1 -3 100 250";
const FRACTIONS: &str = "0.1 0.5 1.5 -2.25 3.0 1e2 .7 2 10 0.30000000000000004";
pub const ODD: &str = "-0 +1 01 1.0 0x1A 1e 3x x - . 0000000000000000012 a:b:c naïve-café-crème-brûlée";
pub const HUGE: &str =
    "1e30 9007199254740991 9007199254740993 -9007199254740992 4503599627370496 1234567890.12345678";
pub const NOT_FINITE: &str = "+nan -nan +inf -inf 1e999 9007199254740993";
const QUOTED: &[&str] =
    &["\"a,b\"", "\"one\ntwo\"", "\"say \"\"hi\"\"\"", "\"\"", "\"7\"", "\"\n1,2,3\n\"", ""];

const JSON: &str = r#"null true false "" "7" "a\"b" "\u00e9-and-escapes-at-some-length" [1,2] {"key":3} -0"#;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Format {
    Blanks,
    Commas,
    Csv,
    /// CSV whose first record names the columns.
    Headed,
    JsonLines,
}

impl Format {
    pub fn flags(self) -> &'static [&'static str] {
        match self {
            Self::Blanks => &[],
            Self::Commas => &["-F,"],
            Self::Csv => &["--csv"],
            Self::Headed => &["--csv", "-H"],
            Self::JsonLines => &["--jsonl"],
        }
    }
}

/// A few fields are among the words of `extremes`.
pub fn records(random: &mut Random, format: Format, extremes: &'static str) -> Vec<String> {
    let (count, rarity) = (random.choose(&[0, 3, 12, 25, 25, 40, 60]), random.choose(&[4, 30, 100, 10_000]));
    let mut records: Vec<String> = (0..count).map(|_| record(random, format, rarity, extremes)).collect();
    if format == Format::Headed {
        records.insert(0, random.choose(&["key,count,size,tag\n", "tag,count,size,key\n"]).into());
    }
    if let Some(last) = records.last_mut().filter(|_| random.one_in(6)) {
        last.pop();
    }
    records
}

fn record(random: &mut Random, format: Format, rarity: usize, extremes: &'static str) -> String {
    let width = if random.one_in(rarity) { random.below(7) } else { 4 };
    if format == Format::JsonLines {
        let members: Vec<String> = (0..width).map(|column| member(random, column, rarity)).collect();
        return format!("{{{}}}\n", members.join(","));
    }
    let mut text = String::new();
    for column in 0..width {
        text += match format {
            Format::Blanks if random.one_in(12) => " \t",
            _ if column == 0 => "",
            Format::Blanks => " ",
            _ => ",",
        };
        text += match format {
            Format::Csv | Format::Headed if column % 3 == 0 && random.one_in(4) => random.choose(QUOTED),
            _ if random.one_in(2 * rarity) => random.word(extremes),
            _ if random.one_in(rarity) => random.word(ODD),
            _ => random.word([KEYS, WHOLE, FRACTIONS][column % 3]),
        };
    }
    text + if random.one_in(4 * rarity) { "\r\n" } else { "\n" }
}

fn member(random: &mut Random, column: usize, rarity: usize) -> String {
    let value = match column % 3 {
        _ if random.one_in(rarity) => random.word(JSON).into(),
        0 => format!("\"{}\"", random.word(KEYS)),
        1 => random.word(WHOLE).into(),
        _ => random.word(FRACTIONS).replace(".7", "0.7"),
    };
    format!("\"{}\":{value}", ["key", "count", "size", "tag"][column % 4])
}
