//! Writes outcomes back into the files of cases, as what is expected from now on.

use std::collections::BTreeMap;
use std::ops::Range;
use std::path::PathBuf;
use std::sync::Mutex;
use std::{fs, io};

use bstr::ByteSlice;

use crate::case::{self, Case, Outcome};

#[derive(Default)]
pub struct Recorder(Mutex<BTreeMap<PathBuf, Vec<Change>>>);

struct Change {
    lines: Range<usize>,
    expected: String,
    replaces_errors: bool,
}

impl Recorder {
    pub fn keep(&self, case: &Case, outcome: &Outcome, with_errors: bool) {
        let replaces_errors = with_errors && case.mentions.is_empty();
        let mut expected: String =
            outcome.output.lines_with_terminator().map(|line| data_line(">", line)).collect();
        if replaces_errors {
            expected.extend(outcome.errors.lines_with_terminator().map(|line| data_line("2>", line)));
        }
        if outcome.status != 0 {
            expected += &format!("? {}\n", outcome.status);
        }
        let change = Change { lines: case.lines.clone(), expected, replaces_errors };
        self.0.lock().unwrap().entry(case.file.clone()).or_default().push(change);
    }

    pub fn write(&self) -> io::Result<()> {
        for (file, changes) in self.0.lock().unwrap().iter() {
            let mut text = String::new();
            for (index, line) in fs::read_to_string(file)?.lines().enumerate() {
                let change = changes.iter().find(|change| change.lines.contains(&index));
                let is_replaced = change.is_some_and(|change| match case::split(line).0 {
                    ">" | ">~" | "?" => true,
                    "2>" | "2>~" => change.replaces_errors,
                    _ => false,
                });
                if !is_replaced {
                    text.extend([line, "\n"]);
                }
                text.extend(
                    change.filter(|change| change.lines.end == index + 1).map(|change| &*change.expected),
                );
            }
            fs::write(file, text)?;
        }
        Ok(())
    }
}

/// One line of data as a case spells it: plainly, unless that would hide something.
pub fn data_line(marker: &str, line: &[u8]) -> String {
    let is_visible =
        |text: &&str| !text.ends_with([' ', '\t']) && !text.contains(|c: char| c.is_control() && c != '\t');
    match line.to_str().ok().and_then(|text| text.strip_suffix('\n')).filter(is_visible) {
        Some("") => format!("{marker}\n"),
        Some(text) => format!("{marker} {text}\n"),
        None => format!("{marker}~ {}\n", line.escape_bytes().to_string().replace(r"\x20", " ")),
    }
}
