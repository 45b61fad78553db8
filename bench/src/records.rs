//! What each kind of input looks like, one record at a time.

use std::fmt::Write as _;

use crate::random::Random;

/// Appends the record with a given number, drawing on a vocabulary.
pub type Record = fn(&mut String, usize, &mut Random, &[String]);

/// Each kind of file: its name, its records, and how many it has if that does not follow from its size.
pub const KINDS: &[(&str, Record, Option<usize>)] = &[
    ("access.log", access_line, None),
    ("orders.csv", order_line, None),
    ("wide.tsv", wide_line, None),
    ("stations.txt", station_line, None),
    ("prose.txt", prose_line, None),
    ("cyrillic.txt", cyrillic_line, None),
    ("events.jsonl", event_line, None),
    ("owners.txt", owner_line, Some(100_000)),
    ("long.awk", program_part, Some(300)),
];

pub fn vocabulary(random: &mut Random) -> Vec<String> {
    let plain = "a e i o th an er re on st ing ka lo mi ne ru sa ti ve wo ch ble";
    let plain: Vec<&str> = plain.split(' ').collect();
    let word = |rank: usize| {
        let syllables = 1 + (rank + 1).ilog10() as usize / 2 + random.below(3);
        let mut word: String = (0..syllables).map(|_| random.pick(&plain)).collect();
        if rank > 50 && random.below(60) == 0 {
            word.push_str(random.pick(&["é", "ü", "ño", "ß", "東京"]));
        }
        word
    };
    (0..60_000).map(word).collect()
}

fn capitalized(word: &str) -> String {
    word[..1].to_uppercase() + &word[1..]
}

fn address(rank: usize) -> String {
    let [a, b, c, d] = (rank as u32 + 1).wrapping_mul(2_654_435_761).to_be_bytes();
    format!("{}.{b}.{c}.{d}", a % 223 + 1)
}

fn access_line(out: &mut String, row: usize, r: &mut Random, words: &[String]) {
    let second = row / 20;
    let page = r.skewed(30_000);
    let section = ["api/v1", "static/img", "blog", "shop/item", "search"][page % 5];
    let query = if page % 5 == 4 {
        format!("?q={}&page={}", words[r.skewed(5_000)], r.skewed(20))
    } else {
        String::new()
    };
    let status = match r.below(100) {
        0 => 500,
        1 => 503,
        2..=6 => 404,
        7..=14 => 304,
        15..=17 => 302,
        _ => 200,
    };
    let agent = match r.below(200) {
        0 => "Mozilla/5.0 (compatible; Examplebot/2.1; +http://bot.example/info)",
        1..=20 => "curl/8.5.0",
        21..=80 => "Mozilla/5.0 (iPhone; CPU iPhone OS 17_4 like Mac OS X) Mobile/15E148 Safari/604.1",
        _ => {
            "Mozilla/5.0 (X11; Linux x86_64) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/124.0 Safari/537.36"
        }
    };
    let _ = writeln!(
        out,
        "{} - - [{:02}/Mar/2026:{:02}:{:02}:{:02} +0000] \"{} /{section}/{}{query} HTTP/1.1\" {status} {} \"{}\" \"{agent}\"",
        address(r.skewed(200_000)),
        second / 86_400 % 28 + 1,
        second / 3_600 % 24,
        second / 60 % 60,
        second % 60,
        r.pick(&["GET", "GET", "GET", "GET", "GET", "POST", "HEAD"]),
        words[page],
        200 + r.skewed(900_000),
        r.pick(&["-", "-", "https://www.example.com/", "https://search.example.org/results"]),
    );
}

fn order_line(out: &mut String, row: usize, r: &mut Random, words: &[String]) {
    if row == 0 {
        out.push_str("id,date,customer,name,country,category,quantity,price,discount,status,note\n");
    }
    let customer = r.skewed(50_000);
    let (first, last) = (capitalized(&words[customer]), capitalized(&words[customer + 7]));
    let name =
        if customer.is_multiple_of(4) { format!("\"{last}, {first}\"") } else { format!("{first} {last}") };
    let (a, b) = (&words[r.skewed(9_000)], &words[r.skewed(9_000)]);
    let note = match r.below(100) {
        0 => format!("\"{a}\n{b}\""),
        1..=3 => format!("\"{a} \"\"{b}\"\"\""),
        4..=20 => format!("\"{a}, {b}\""),
        21..=60 => format!("{a} {b}"),
        _ => String::new(),
    };
    let _ = writeln!(
        out,
        "{},{}-{:02}-{:02},C{customer:06},{name},{},{},{},{}.{:02},0.{:02},{},{note}",
        1_000_000 + row,
        2022 + r.below(4),
        1 + r.below(12),
        1 + r.below(28),
        r.pick(&["US", "US", "DE", "FR", "JP", "BR", "IN", "GB", "CA", "ES"]),
        words[100 + r.below(40)],
        1 + r.skewed(20),
        1 + r.skewed(900),
        r.below(100),
        r.below(30),
        r.pick(&["shipped", "shipped", "shipped", "pending", "returned"]),
    );
}

fn wide_line(out: &mut String, row: usize, r: &mut Random, _: &[String]) {
    let _ = write!(out, "{row}\t{}", r.below(2));
    for column in 2..28 {
        let digits = [6, 3, 0, 9][column % 4];
        let scale = if digits == 0 { 20_000.0 } else { 8.0 };
        let _ = write!(out, "\t{:.digits$}", (r.unit() - 0.25) * scale);
    }
    out.push('\n');
}

fn station_line(out: &mut String, _: usize, r: &mut Random, words: &[String]) {
    let station = r.below(413);
    let tenths = (station % 300) as f64 + (r.unit() + r.unit() - 1.0) * 400.0;
    let _ = writeln!(out, "{};{:.1}", capitalized(&words[20_000 + station]), tenths.round() / 10.0 + 0.0);
}

fn prose_line(out: &mut String, _: usize, r: &mut Random, words: &[String]) {
    out.push_str(&capitalized(&words[r.skewed(words.len())]));
    for _ in 0..3 + r.below(16) {
        out.push_str(if r.below(12) == 0 { ", " } else { " " });
        out.push_str(&words[r.skewed(words.len())]);
    }
    out.push_str(".\n");
}

/// Prose in which every letter takes two bytes.
fn cyrillic_line(out: &mut String, row: usize, r: &mut Random, words: &[String]) {
    let mut latin = String::new();
    prose_line(&mut latin, row, r, words);
    let shifted =
        |letter: char, from: char, to: char| char::from_u32(letter as u32 - from as u32 + to as u32);
    out.extend(latin.chars().filter_map(|letter| match letter {
        'a'..='z' => shifted(letter, 'a', '\u{430}'),
        'A'..='Z' => shifted(letter, 'A', '\u{410}'),
        _ => Some(letter),
    }));
}

fn event_line(out: &mut String, row: usize, r: &mut Random, words: &[String]) {
    let user = r.skewed(50_000);
    let _ = write!(out, r#"{{"id":{row},"time":{},"#, 1_772_323_200 + row / 20);
    let _ = write!(out, r#""level":"{}","#, r.pick(&["info", "info", "info", "debug", "warn", "error"]));
    let _ = write!(out, r#""user":{{"id":{user},"name":"{}"}},"#, capitalized(&words[user]));
    let _ = write!(out, r#""service":"{}","#, words[100 + r.below(40)]);
    let _ = write!(out, r#""tags":["{}","{}"],"#, words[r.skewed(300)], words[r.skewed(300)]);
    let _ = write!(out, r#""message":"{} \"{}\" failed\n","#, words[r.skewed(9_000)], words[r.skewed(9_000)]);
    let _ = writeln!(out, r#""ms":{},"cached":{}}}"#, 1 + r.skewed(3_000), r.below(3) == 0);
}

fn owner_line(out: &mut String, row: usize, _: &mut Random, words: &[String]) {
    let _ = writeln!(out, "{} {}", address(2 * row), words[2 * row % 5_000]);
}

/// Ten lines of a long program for `access.log`, with a function, a rule and a report of their own.
fn program_part(out: &mut String, part: usize, r: &mut Random, _: &[String]) {
    let (field, modulus, letter) =
        (1 + r.below(10), 2 + r.below(20), r.pick(&["a", "e", "GET", "[0-9]+", "o.*n"]));
    let _ = writeln!(
        out,
        r#"function score{part}(text,    i, n, pieces, sum) {{
    n = split(text, pieces, "/")
    for (i = 1; i <= n; i++) sum += length(pieces[i]) * (i % {modulus})
    return sum + (text ~ /{letter}|x{part}/)
}}
$10 % {modulus} != 1 {{
    if (${field} in seen{part}) again{part}++
    else seen{part}[${field}] = score{part}($7)
}}
END {{ t = 0; for (k in seen{part}) t += seen{part}[k]; printf "%d %d %d\n", {part}, t, again{part} }}"#
    );
}
