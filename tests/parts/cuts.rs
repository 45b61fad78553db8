//! For any number of parts, they hold each record exactly once, in order, with its `NR` and `FNR`.

use kawk::{Engine, InputFormat, Options};

use crate::job::{Job, Random};

const SHOW: &str = r#"{ printf "%s %d %d %d <%s> %s\n", FILENAME, NR, FNR, NF, $0, RT }
    END { print FILENAME, NR, FNR, NF, $0, $1 }"#;

fn options(input: InputFormat, header: bool) -> Options {
    let mut options = Options::default();
    (options.input, options.header, options.keep_header, options.no_warnings) = (input, header, header, true);
    options
}

/// Cells whose quotes and newlines look like the ends of records from nearby.
fn csv(random: &mut Random, rows: usize) -> String {
    let cells = [
        "",
        "a",
        "5\"",
        "\"\"",
        "\"\n\"",
        "\",\n,\"",
        "\"x\"\"\n\"\"y\"",
        "\"a,b\r\n1,2\n\"",
        "\"q\"r\"",
        "\"\"\"\"",
    ];
    let mut text = random.pick(&["", "\u{feff}"]).to_owned();
    for _ in 0..rows {
        text += &(0..1 + random.below(3)).map(|_| random.pick(&cells)).collect::<Vec<_>>().join(",");
        text += random.pick(&["\n", "\n", "\r\n"]);
    }
    text + random.pick(&["", "last,row"])
}

fn plain(random: &mut Random, pieces: usize) -> String {
    (0..pieces).map(|_| random.pick(&["\n", "\n", "a", "b c", ";", "\"", "é", "a long stretch"])).collect()
}

#[test]
fn the_parts_hold_each_record_exactly_once() {
    for seed in 0..200u64 {
        let random = &mut Random(seed);
        let input = random.pick(&[InputFormat::Plain, InputFormat::Csv, InputFormat::Csv, InputFormat::Tsv]);
        let separators = ["", "", r#"BEGIN { RS = ";" }"#, r#"BEGIN { RS = "" }"#, r#"BEGIN { RS = "a+" }"#];
        let begin = if input == InputFormat::Plain { random.pick(&separators) } else { "" };
        let header = input != InputFormat::Plain && random.below(2) == 0;
        let mut job = Job::new(&format!("{begin} {SHOW}"), options(input, header));
        for _ in 0..1 + random.below(3) {
            let size = random.pick(&[0, 1, 5, 30]);
            job =
                job.file("", if input == InputFormat::Csv { csv(random, size) } else { plain(random, size) });
        }
        let of = random.pick(&[1, 2, 3, 5, 8, 13, 40]);
        assert_eq!(job.in_parts(of, seed.is_multiple_of(3)).unwrap(), job.whole(), "seed {seed}, {of} parts");
    }
}

#[test]
fn quotes_far_from_the_start_are_read_exactly() {
    let long_field = format!("1,\"{}\"\n", "2,two\n".repeat(6000));
    // Read from inside a field, this is just as good CSV.
    let symmetric = "\"\n\"\n".repeat(9000);
    let varied = csv(&mut Random(1), 3000);
    for text in [long_field.repeat(2), symmetric, "1,\"\"\n".repeat(6000), varied] {
        let program = "{ sum += NR * length($0) } END { print NR, sum }";
        let job = Job::new(program, options(InputFormat::Csv, false)).file("", text);
        assert_eq!(job.in_parts(7, true).unwrap(), job.whole());
    }
}

#[test]
fn a_bounded_count_settles_comparisons_with_constants() {
    let lines: String = (0..9000).map(|line| format!("{line}\n")).collect();
    let program = "NR > 1 { a++ } FNR <= 2500.5 { b++ } NR == 9100 { print } END { print a, b, NR, FNR }";
    let job = Job::new(program, Options::default()).file("", &lines).file("", &lines);
    assert_eq!(job.in_parts(9, false).unwrap(), "99\n17999 5000 18000 9000\n");
}

#[test]
fn compressed_and_transcoded_files_are_one_piece() {
    let gzip = b"\x1f\x8b\x08\0\0\0\0\0\0\x03\x4b\xe4\x4a\xe2\x4a\xe6\x02\0\xd9\x0e\x67\x0a\x06\0\0\0";
    let job = Job::new(SHOW, options(InputFormat::Csv, false));
    let job = job.file(".gz", gzip).file("", b"\xff\xfea\0\n\0b\0\n\0c\0\n\0").file("", "d\re\rf\r");
    assert_eq!(job.whole().matches('<').count(), 9);
    for of in [2, 5, 60] {
        assert_eq!(job.in_parts(of, of == 5).unwrap(), job.whole());
    }
}

#[test]
fn threads_stop_at_the_end_of_their_part() {
    let mut options = options(InputFormat::Csv, true);
    (options.engine, options.jobs, options.block_size) = (Engine::Jit, 3.try_into().ok(), Some(64));
    let program = "{ print NR, $1; n[NF]++; last = $2 } END { for (k in n) print k, n[k]; print last, $0 }";
    let job = Job::new(program, options).file("", csv(&mut Random(2), 400));
    assert_eq!(job.in_parts(3, false).unwrap(), job.whole());
}
