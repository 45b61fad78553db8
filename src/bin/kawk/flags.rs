//! The table of flags. Parsing, the help, the man page and the completions all come from it.

use std::num::NonZeroUsize;
use std::os::unix::ffi::OsStrExt;

use kawk::inspect::Stage;
use kawk::{Diagnostic, Engine, InputFormat, Lint, OutputFormat, Source};

use crate::flag::Value::{File, OneOf, Text};
use crate::flag::{Flag, Section};
use crate::parse::{Assignment, View};
use crate::{completions, help, manual};

pub static SECTIONS: &[Section] = &[
    Section { title: "Program", flags: PROGRAM },
    Section { title: "Data files", flags: DATA },
    Section { title: "Language", flags: LANGUAGE },
    Section { title: "Compiler", flags: COMPILER },
    Section { title: "Parts", flags: PARTS },
    Section { title: "Information", flags: INFORMATION },
    Section { title: "Refused", flags: REFUSED },
];

const PROGRAM: &[Flag] = &[
    Flag::gawk('f', "file", "Read the program from a file")
        .details("Several are joined in order. A name without a slash is looked for in AWKPATH, and - is standard input.")
        .takes(File, |typed, path| typed.sources.push(Source::File(path.into())))
        .brief(),
    Flag::gawk('e', "source", "Add program text")
        .details("It can be repeated and mixed with -f. Each text holds whole rules and functions.")
        .takes(Text("TEXT"), |typed, text| match text.is_empty() {
            true => typed.warnings.push(Diagnostic::warning("the empty text after `-e` is ignored")),
            false => typed.add_text(text),
        }),
    Flag::gawk('E', "exec", "Like -f, and take all that follows as operands")
        .details("An operand such as n=1 is then a file's name. This is for #! scripts whose arguments are not trusted.")
        .takes(File, |typed, path| {
            typed.sources.push(Source::File(path.into()));
            typed.options.no_operand_assignments = true;
        }),
    Flag::gawk('i', "include", "Add a library, as @include does")
        .details("With -i inplace, what the program prints for each input file replaces that file. Add -v inplace::suffix=.bak to keep the old one.")
        .takes(File, |typed, path| typed.sources.push(Source::Library(path.into()))),
    Flag::gawk('l', "load", "Add an extension, as @load does")
        .details("The extensions ordchr, readfile and time are built in. No others can be loaded.")
        .takes(Text("NAME"), |typed, name| typed.sources.push(Source::Extension(name.display().to_string()))),
    Flag::gawk('v', "assign", "Set a variable before BEGIN")
        .details("Escapes such as \\t are read as in a string. A value that looks like a number compares as one.")
        .takes(Text("NAME=VALUE"), |typed, text| typed.assignments.push(Assignment::Variable(text.as_bytes().into())))
        .brief(),
    Flag::gawk('F', "field-separator", "Split fields at this character or regex")
        .details("This sets FS. With --csv, one character stands in for the comma.")
        .takes(Text("FS"), |typed, text| typed.assignments.push(Assignment::Separator(text.as_bytes().into())))
        .brief(),
];

const DATA: &[Flag] = &[
    Flag::gawk('k', "csv", "Read CSV, with quoted fields")
        .details("A quoted field may hold separators, newlines and doubled quotes. Lines may end in LF, CRLF or CR, and a byte-order mark is understood.")
        .sets(|typed| typed.formats.push(InputFormat::Csv))
        .brief(),
    Flag::kawk("tsv", "Read and write tab-separated fields")
        .details("Nothing is quoted.")
        .sets(|typed| typed.formats.push(InputFormat::Tsv))
        .brief(),
    Flag::kawk("jsonl", "Read JSON Lines")
        .details("Each line is one object. @\"a.b.0\" follows a path; $1 to $NF are the top-level values, and FIELDS holds their keys.")
        .sets(|typed| typed.formats.push(InputFormat::JsonLines))
        .brief(),
    Flag::kawk("header", "Name columns by each file's header, as in @\"price\"")
        .details("@(expression) computes a name, and FIELDS holds the names. The header is not counted in NR or FNR. With --csv and no -F, the header also tells the separator.")
        .short('H')
        .sets(|typed| typed.options.header = true)
        .brief(),
    Flag::kawk("keep-header", "Write the first header once")
        .details("This implies -H.")
        .sets(|typed| (typed.options.header, typed.options.keep_header) = (true, true)),
    Flag::kawk("ocsv", "Write CSV, quoting what needs it")
        .details("With excel, a byte-order mark and CRLF are added, and ' is put before text that a spreadsheet would take for a formula.")
        .may_take(OneOf(&["excel"]), |typed, style| {
            typed.options.output = if style == "excel" { OutputFormat::Excel } else { OutputFormat::Csv };
        })
        .brief(),
    Flag::kawk("encoding", "Decode the input from this encoding")
        .details("The names are those that web browsers know, such as windows-1252, shift_jis and utf-16le.")
        .takes(Text("NAME"), |typed, name| typed.options.encoding = Some(name.display().to_string())),
    Flag::kawk("decimal-comma", "Read numbers written as 1.200,25").sets(|typed| typed.options.decimal_comma = true),
    Flag::kawk("no-warnings", "Say nothing about doubtful data")
        .details("The warnings are about fields that are not wholly numbers, unlikely separators and unlikely encodings.")
        .sets(|typed| typed.options.no_warnings = true),
    Flag::kawk("no-decompress", "Read compressed files as they are")
        .details("Otherwise an operand that ends in .gz, .zst, .bz2 or .xz, and starts as that format does, is decompressed.")
        .sets(|typed| typed.options.no_decompress = true),
    Flag::kawk("progress", "Show how much of the input has been read")
        .details("Without this, a bar appears after two seconds if standard error is a terminal and the output is not.")
        .sets(|typed| typed.progress = Some(true)),
    Flag::kawk("no-progress", "Never show the progress bar").sets(|typed| typed.progress = Some(false)),
];

const LANGUAGE: &[Flag] = &[
    Flag::gawk('b', "characters-as-bytes", "Treat each byte as a character, whatever the locale")
        .sets(|typed| typed.options.characters_as_bytes = true),
    Flag::gawk('c', "traditional", "Turn the GNU extensions off")
        .details("-Ft then means a tab.")
        .sets(|typed| typed.traditional = true),
    Flag::gawk('P', "posix", "Accept only what POSIX describes")
        .details("This overrides -b, -c and -n, and uses the locale's decimal point.")
        .sets(|typed| typed.posix = true),
    Flag::gawk('n', "non-decimal-data", "Read octal and hexadecimal numbers in the input")
        .sets(|typed| typed.options.non_decimal_data = true),
    Flag::gawk('N', "use-lc-numeric", "Read and write numbers with the locale's decimal point")
        .sets(|typed| typed.options.locale_numeric = true),
    Flag::gawk('S', "sandbox", "Forbid commands, redirections and extensions")
        .details("The program can read only the files that the command line names.")
        .sets(|typed| typed.options.sandbox = true),
    Flag::gawk('L', "lint", "Warn about doubtful or unportable code")
        .details("With fatal, such a warning is an error. With no-ext, GNU extensions draw none. invalid is taken as plain --lint.")
        .may_take(OneOf(&["fatal", "invalid", "no-ext"]), |typed, level| {
            typed.options.lint = if level == "fatal" { Lint::Fatal } else { Lint::Warn };
            typed.options.lint_allows_extensions = level == "no-ext";
        }),
    Flag::gawk('t', "lint-old", "Accepted, and has no effect"),
    Flag::gawk('r', "re-interval", "Accepted; intervals such as a{2,3} always work"),
];

const COMPILER: &[Flag] = &[
    Flag::kawk("engine", "Choose what runs the program")
        .details("The answers are the same. The default, auto, starts in the interpreter and compiles what gets hot.")
        .takes(OneOf(&["auto", "jit", "interp"]), |typed, name| {
            typed.options.engine = match name.as_bytes() {
                b"jit" => Engine::Jit,
                b"interp" => Engine::Interpreter,
                _ => Engine::Auto,
            };
        }),
    Flag::kawk("jobs", "Use at most this many threads")
        .details("The default is one for each core that the process may use, and more are never started. The output is the same for any number.")
        .short('j')
        .counts(|typed, count| typed.options.jobs = NonZeroUsize::new(count))
        .brief(),
    Flag::kawk("explain", "Print what the compiler finds out, and run nothing")
        .details("This gives each variable's type, why one had to stay dynamic, and what runs in parallel.")
        .sets(|typed| typed.view = Some(View::Explanation)),
    Flag::kawk("dump", "Print a stage of the compiler, and run nothing")
        .details("The stages are the syntax tree, kawk's typed form, Cranelift's form and machine code.")
        .takes(OneOf(&["ast", "ir", "clif", "asm"]), |typed, name| {
            typed.view = Some(match name.as_bytes() {
                b"ast" => View::Syntax,
                b"ir" => View::Stage(Stage::Ir),
                b"clif" => View::Stage(Stage::Clif),
                _ => View::Stage(Stage::Asm),
            });
        }),
    Flag::gawk('O', "optimize", "Accepted; hot code is always optimised"),
    Flag::gawk('s', "no-optimize", "Accepted, and has no effect"),
    Flag::kawk("block-size", "Read this many bytes at a time, to test what crosses blocks")
        .counts(|typed, size| typed.options.block_size = Some(size))
        .hidden(),
    Flag::kawk("ordered-share", "Report the share of the threads' work that was done in order")
        .sets(|typed| typed.reports_share = true)
        .hidden(),
    Flag::kawk("switch-after", "Compile a function after this many calls and turns, to test the switch")
        .counts(|typed, steps| typed.options.engine = Engine::SwitchAfter(steps))
        .hidden(),
];

const PARTS: &[Flag] = &[
    Flag::kawk("part", "Read only the I-th of N parts of the input")
        .details("The files are cut by size, between records. Only part 1 prints what BEGIN does. A program whose state cannot be merged is refused.")
        .takes(Text("I/N"), |typed, text| typed.parts.part = Some(text.into())),
    Flag::kawk("save-state", "Write the rules' variables to a file, in place of running END")
        .takes(File, |typed, path| typed.parts.state = Some(path.into())),
    Flag::kawk("merge", "Take state files as the operands, combine them, and run END")
        .details("Give the same program and options as to the parts, and the state of each part once, in any order.")
        .sets(|typed| typed.parts.merges = true),
    Flag::kawk("check-split", "Say whether the program can be split, and run nothing")
        .details("If it can, this prints whether its rules need counts of the earlier records: none, bounded or exact.")
        .sets(|typed| typed.parts.checks = true),
    Flag::kawk("count-records", "Count the records of a part, in place of running the rules")
        .details("This prints R,F,L: the records, the number of the last file reached, and the records in that file.")
        .sets(|typed| typed.parts.counts = true),
    Flag::kawk("records-before", "Give the counts of all the earlier parts together")
        .details("A part whose rules need NR or FNR then does not count for itself.")
        .takes(Text("R,F,L"), |typed, text| typed.parts.records_before = Some(text.into())),
    Flag::kawk("streamed", "Take part I to be the I-th file, arriving on standard input")
        .details("No file is opened, so rules that need NR also need --records-before.")
        .sets(|typed| typed.parts.is_streamed = true),
];

const INFORMATION: &[Flag] = &[
    Flag::kawk("usage", "Print the short help, with examples")
        .short('h')
        .sets(|typed| typed.document = Some(help::brief)),
    Flag { short: None, ..Flag::gawk('h', "help", "Print every option") }
        .sets(|typed| typed.document = Some(help::full))
        .brief(),
    Flag::gawk('V', "version", "Print the version")
        .sets(|typed| typed.document = Some(help::version))
        .brief(),
    Flag::gawk('C', "copyright", "Print the terms of use").sets(|typed| typed.document = Some(help::licence)),
    Flag::kawk("generate", "Print the man page, or a shell's completions").takes(
        OneOf(&["man", "bash", "zsh", "fish"]),
        |typed, name| {
            typed.document = Some(match name.as_bytes() {
                b"man" => manual::page,
                b"bash" => completions::bash,
                b"zsh" => completions::zsh,
                _ => completions::fish,
            });
        },
    ),
];

const REFUSED: &[Flag] = &[
    Flag::refused('M', "bignum", "gawk's arbitrary-precision arithmetic"),
    Flag::refused('D', "debug", "gawk's debugger"),
    Flag::refused('p', "profile", "gawk's profiler"),
    Flag::refused('o', "pretty-print", "gawk's pretty printer"),
    Flag::refused('d', "dump-variables", "gawk's dump of the variables"),
    Flag::refused('g', "gen-pot", "gawk's extraction of messages"),
    Flag::refused('I', "trace", "gawk's trace of its byte code"),
];
