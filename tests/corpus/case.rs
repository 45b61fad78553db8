//! A case: how it is read from its file, and how an outcome is judged against it.

use std::fs;
use std::ops::Range;
use std::path::{Path, PathBuf};

use bstr::ByteSlice;

#[derive(Default)]
pub struct Case {
    pub file: PathBuf,
    /// Its lines in that file, counted from zero.
    pub lines: Range<usize>,
    pub title: String,
    pub command: String,
    pub input: Vec<u8>,
    pub files: Vec<(String, Vec<u8>)>,
    pub needs: Needs,
    pub expected: Outcome,
    /// Texts that standard error must contain.
    pub mentions: Vec<String>,
}

/// What a case asks of the machine and of the awk that runs it.
#[derive(Default)]
pub struct Needs {
    pub kawk: bool,
    pub once: bool,
    pub gawk_version: Vec<u32>,
    pub programs: Vec<String>,
    pub locale: Option<String>,
}

#[derive(Default)]
pub struct Outcome {
    pub output: Vec<u8>,
    pub errors: Vec<u8>,
    pub status: i32,
}

pub fn parse(file: &Path) -> Result<Vec<Case>, String> {
    let text = fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?;
    let mut cases: Vec<Case> = Vec::new();
    for (index, line) in text.lines().enumerate() {
        let place = |problem: &str| format!("{}:{}: {problem}", file.display(), index + 1);
        match split(line) {
            ("", "") | ("#", _) => {}
            ("##", title) => {
                cases.push(Case {
                    file: file.into(),
                    lines: index..index,
                    title: title.into(),
                    ..Case::default()
                });
            }
            (marker, rest) => {
                let case = cases.last_mut().ok_or_else(|| place("a case starts with `## title`"))?;
                case.add(marker, rest).map_err(place)?;
                case.lines.end = index + 1;
            }
        }
    }
    match cases.iter().find(|case| case.command.is_empty()) {
        Some(case) => Err(format!("{}: `{}` has no command", file.display(), case.title)),
        None => Ok(cases),
    }
}

/// A line's marker, and the text after it.
pub fn split(line: &str) -> (&str, &str) {
    match line.strip_prefix("  ") {
        Some(command) => ("$", command),
        None => line.split_once(' ').unwrap_or((line, "")),
    }
}

/// The numbers of a version such as `5.3.2`.
pub fn version(text: &str) -> Vec<u32> {
    text.split('.').map_while(|part| part.parse().ok()).collect()
}

impl Case {
    fn add(&mut self, marker: &str, text: &str) -> Result<(), &'static str> {
        let data = || match marker.ends_with('~') {
            true => <Vec<u8> as bstr::ByteVec>::unescape_bytes(text),
            false => [text.as_bytes(), b"\n"].concat(),
        };
        match marker {
            "$" => self.command.extend([text, "\n"]),
            "<" | "<~" => self.input.extend(data()),
            "@" => self.files.push((text.into(), Vec::new())),
            "|" | "|~" => self.files.last_mut().ok_or("`|` comes after `@ name`")?.1.extend(data()),
            ">" | ">~" => self.expected.output.extend(data()),
            "2>" | "2>~" => self.expected.errors.extend(data()),
            "!" => self.mentions.push(text.into()),
            "?" => self.expected.status = text.parse().map_err(|_| "a status is a number")?,
            "%" => match split(text) {
                ("kawk", "") => self.needs.kawk = true,
                ("once", "") => self.needs.once = true,
                ("gawk", number) => self.needs.gawk_version = version(number),
                ("needs", programs) => self.needs.programs.extend(programs.split(' ').map(String::from)),
                ("locale", name) => self.needs.locale = Some(name.into()),
                _ => return Err("unknown mark"),
            },
            _ => return Err("unknown kind of line"),
        }
        Ok(())
    }

    /// How an outcome differs from the expected one; empty if it does not.
    pub fn faults(&self, got: &Outcome, judge_errors: bool) -> String {
        let mut faults = difference("standard output", &self.expected.output, &got.output);
        if got.status != self.expected.status {
            faults += &format!("-- status {}, expected {}\n", got.status, self.expected.status);
        }
        if judge_errors && (self.mentions.is_empty() || !self.expected.errors.is_empty()) {
            return faults + &difference("standard error", &self.expected.errors, &got.errors);
        }
        for missing in self.mentions.iter().filter(|text| judge_errors && !got.errors.contains_str(text)) {
            faults += &format!("-- standard error lacks: {missing}\n");
        }
        if !faults.is_empty() {
            faults += &format!("-- standard error\n{}", shown(&got.errors));
        }
        faults
    }
}

fn difference(stream: &str, expected: &[u8], got: &[u8]) -> String {
    match expected == got {
        true => String::new(),
        false => format!("-- expected on {stream}\n{}-- got\n{}", shown(expected), shown(got)),
    }
}

fn shown(data: &[u8]) -> String {
    let start = &data[..data.len().min(4000)];
    start.lines_with_terminator().map(|line| crate::record::data_line(">", line)).collect()
}
