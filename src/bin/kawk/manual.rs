//! The man page, in roff.

use crate::flag::{Flag, Listing};
use crate::flags::SECTIONS;
use crate::help::{self, DESCRIPTION, ENVIRONMENT, EXAMPLES, STATUSES, TAGLINE, USAGE, VERSION};

pub fn page() -> String {
    let mut page = format!(".TH KAWK 1 \"\" \"kawk {VERSION}\" \"User Commands\"\n");
    page += &format!(".SH NAME\nkawk \\- {}\n.SH SYNOPSIS\n.nf\n", escaped(TAGLINE));
    page.extend(USAGE.iter().map(|line| escaped(line) + "\n"));
    page += ".fi\n.SH DESCRIPTION\n";
    page += &DESCRIPTION.iter().map(|paragraph| escaped(paragraph) + "\n").collect::<Vec<_>>().join(".PP\n");
    page += ".SH OPTIONS\n";
    for section in SECTIONS {
        page += &format!(".SS {}\n", section.title);
        for flag in section.flags.iter().filter(|flag| flag.listing >= Listing::Full) {
            page += &entry(&spelling(flag), &help::description(flag));
        }
    }
    for (title, entries) in [("ENVIRONMENT", ENVIRONMENT), ("EXIT STATUS", STATUSES)] {
        page += &format!(".SH {title}\n");
        page.extend(entries.iter().map(|(term, meaning)| entry(&bold(term), meaning)));
    }
    page += ".SH EXAMPLES\n";
    for (purpose, command) in EXAMPLES {
        page += &format!(".TP 2\n{}:\n.EX\n{}\n.EE\n", escaped(purpose), escaped(command));
    }
    page + ".SH SEE ALSO\n.BR gawk (1)\n"
}

fn spelling(flag: &Flag) -> String {
    let short = flag.short.map(|letter| bold(&format!("-{letter}")) + ", ").unwrap_or_default();
    format!("{short}{}\\fI{}\\fR", bold(&format!("--{}", flag.long)), escaped(&flag.value_suffix()))
}

fn entry(term: &str, meaning: &str) -> String {
    format!(".TP\n{term}\n{}\n", escaped(meaning))
}

fn bold(text: &str) -> String {
    format!("\\fB{}\\fR", escaped(text))
}

/// Keeps dashes and quotes as they are typed, so that a command can be copied from the page.
fn escaped(text: &str) -> String {
    text.replace('\\', r"\e").replace('-', r"\-").replace('\'', r"\(aq")
}
