//! Any table that a program writes with `--ocsv` reads back the same with `--csv`.

use kawk::{InputFormat, Options, OutputFormat, Program, Source};

/// None ends in a carriage return, since reading drops one that comes before a newline.
const PIECES: [&str; 12] =
    ["", "a", ",", ";", "\"", "\n", "\rb", " ", "\t", "é", "\u{feff}", "a piece that helps to cross a chunk"];

/// Each is given cells that end in `|`, in rows that end in `#`.
const WRITERS: [&str; 3] = ["{ NF--; print }", "{ NF--; printf \"%s\\n\", $0 }", "{ print $1, $2, $3 }"];

const READER: &str = r##"{ for (i = 1; i <= NF; i++) printf "%s|", $i; printf "#" }"##;

fn compiled(text: &str, choose: impl FnOnce(&mut Options)) -> Program {
    let mut options = Options::default();
    choose(&mut options);
    Program::compile(vec![Source::text("test", text.as_bytes())], options).unwrap()
}

fn output_of(program: &Program, input: &[u8]) -> Vec<u8> {
    let mut output = Vec::new();
    program.run().input(input).output(&mut output).execute().unwrap();
    output
}

#[test]
fn a_quote_or_a_line_end_is_refused_as_the_separator() {
    for byte in *b"\"\n\r" {
        let program =
            compiled(READER, |options| (options.input, options.separator) = (InputFormat::Csv, Some(byte)));
        let error = program.run().input(&b"\"\"\n"[..]).execute().err().unwrap();
        assert!(error.to_string().contains("cannot separate CSV fields"), "{error}");
    }
}

#[test]
fn a_table_reads_back_however_it_is_printed() {
    let mut seed = 4u64;
    let mut below = |limit: usize| {
        seed = seed.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1);
        (seed >> 33) as usize % limit
    };
    let reader = compiled(READER, |options| options.input = InputFormat::Csv);
    for (rule, widths) in WRITERS.into_iter().zip([0..6, 1..3, 3..4]) {
        let text = format!("BEGIN {{ FS = \"|\"; RS = \"#\" }} NF == 0 {{ print; next }} {rule}");
        let writer = compiled(&text, |options| options.output = OutputFormat::Csv);
        for _ in 0..100 {
            let mut table = String::new();
            for _ in 0..below(12) {
                for _ in 0..widths.start + below(widths.len()) {
                    table.extend((0..below(5)).map(|_| PIECES[below(PIECES.len())]).chain(["|"]));
                }
                table.push('#');
            }
            let read_back = output_of(&reader, &output_of(&writer, table.as_bytes()));
            assert_eq!(String::from_utf8_lossy(&read_back), table, "{rule}");
        }
    }
}
