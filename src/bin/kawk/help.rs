//! `-h`, `--help` and `--version`, and the prose that the man page shares with them.

use crate::flag::{self, Flag, Listing};
use crate::flags::SECTIONS;

pub const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const TAGLINE: &str = "run awk programs with GNU awk's answers, compiled to native code";

pub const USAGE: &[&str] = &[
    "kawk [OPTION]... 'PROGRAM' [FILE | NAME=VALUE]...",
    "kawk [OPTION]... -f PROGRAM-FILE [FILE | NAME=VALUE]...",
];

pub const DESCRIPTION: &[&str] = &[
    "A program is a list of rules, PATTERN { ACTION }. Each record of the input, by default a line, is split into \
     the fields $1, $2 and so on, and the action of each rule whose pattern holds is run. The language is that of \
     GNU awk 5.3.2.",
    "The files are read in order; standard input is read for - or when there are none. An operand NAME=VALUE \
     assigns a variable when it is reached.",
    "Options end at -- or at the first operand. After -f or -e, an unknown option and all that follows it are left \
     in ARGV for the program. The long options that GNU awk also has can be abbreviated, and -W NAME means --NAME.",
];

pub const EXAMPLES: &[(&str, &str)] = &[
    ("Print the client and path of each failed request", "kawk '$9 >= 500 { print $1, $7 }' access.log"),
    (
        "Count by key, in a compressed file",
        "kawk '{ n[$1]++ } END { for (k in n) print n[k], k }' access.log.gz",
    ),
    ("Total a CSV column by its name", r#"kawk --csv -H '{ s += @"price" } END { print s }' orders.csv"#),
    ("Pass a shell variable in", r#"kawk -F: -v user="$USER" '$1 == user { print $7 }' /etc/passwd"#),
];

pub const ENVIRONMENT: &[(&str, &str)] = &[
    ("AWKPATH", "The folders, between colons, in which -f, -i and @include look."),
    ("LC_ALL, LC_CTYPE, LANG", "The first that is set says whether characters are UTF-8 or bytes."),
    ("NO_COLOR", "Turns off the colour that diagnostics have on a terminal."),
    ("POSIXLY_CORRECT", "Turns --posix on."),
    ("TZ", "The time zone of strftime and mktime."),
];

pub const STATUSES: &[(&str, &str)] = &[
    ("0", "The program ran to its end. Its exit statement can give any other status."),
    (
        "1",
        "The command line or the program could not be read, or the last of the output could not be written.",
    ),
    ("2", "Any other error."),
];

const WIDTH: usize = 80;

pub fn brief() -> String {
    let mut text = opening() + &examples() + "\nCommon options:\n";
    let flags = || flag::all().filter(|flag| flag.listing == Listing::Brief);
    let width = flags().map(|flag| spelling(flag).len()).max().unwrap_or(0);
    text.extend(flags().map(|flag| format!("  {:width$}  {}\n", spelling(flag), flag.summary)));
    text
}

pub fn full() -> String {
    let mut text = opening();
    text.extend(DESCRIPTION.iter().map(|paragraph| format!("\n{}", wrapped(paragraph, 0))));
    for section in SECTIONS {
        text += &format!("\n{}:\n", section.title);
        for flag in section.flags.iter().filter(|flag| flag.listing >= Listing::Full) {
            text += &entry(&spelling(flag), &description(flag));
        }
    }
    for (title, entries) in [("Environment", ENVIRONMENT), ("Exit status", STATUSES)] {
        text += &format!("\n{title}:\n");
        text.extend(entries.iter().map(|(term, meaning)| entry(term, meaning)));
    }
    text + &examples()
}

pub fn version() -> String {
    format!("kawk {VERSION}, with the language of GNU Awk 5.3.2\n")
}

pub fn licence() -> String {
    version() + "You may use it under the MIT licence or the Apache licence, version 2.0, as you choose.\n"
}

/// All that there is to say about a flag.
pub fn description(flag: &Flag) -> String {
    format!("{}. {}", flag.summary, flag.details).trim_end().into()
}

fn opening() -> String {
    format!("kawk - {TAGLINE}\n\nUsage: {}\n", USAGE.join("\n       "))
}

fn examples() -> String {
    let example = |(purpose, command): &(&str, &str)| format!("  # {purpose}\n  {command}\n");
    format!("\nExamples:\n{}", EXAMPLES.iter().map(example).collect::<String>())
}

fn spelling(flag: &Flag) -> String {
    let short = flag.short.map_or("   ".into(), |letter| format!("-{letter},"));
    format!("{short} --{}{}", flag.long, flag.value_suffix())
}

fn entry(term: &str, meaning: &str) -> String {
    format!("  {term}\n{}", wrapped(meaning, 10))
}

fn wrapped(paragraph: &str, indent: usize) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in paragraph.split(' ') {
        match lines.last_mut() {
            Some(line) if line.len() + 1 + word.len() <= WIDTH => line.extend([" ", word]),
            _ => lines.push(" ".repeat(indent) + word),
        }
    }
    lines.join("\n") + "\n"
}
