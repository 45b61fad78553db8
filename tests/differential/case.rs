//! A program with its input.

use std::fmt;

use crate::syntax::Piece;

#[derive(Clone)]
pub struct Case {
    pub flags: Vec<&'static str>,
    pub program: Piece,
    pub operands: Vec<&'static str>,
    /// Names, with the text of each record. The file called `-` comes through a pipe.
    pub files: Vec<(&'static str, Vec<String>)>,
    /// Whether GNU awk, from 5.2 on, is bound to give the same answer.
    pub is_portable: bool,
    /// Whether to try it in parts. If so, the order of a sum matters only to its last digits.
    pub is_mergeable: bool,
}

/// The form of `tests/cases`.
impl fmt::Display for Case {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let program = self.program.to_string();
        let program = format!("'{}'", program.trim().replace('\n', "\n  "));
        writeln!(out, "$ awk {}", [&self.flags[..], &[&program], &self.operands].concat().join(" "))?;
        for (name, records) in self.files.iter().filter(|(_, records)| !records.is_empty()) {
            let marker = if *name == "-" { '<' } else { '|' };
            if marker == '|' {
                writeln!(out, "@ {name}")?;
            }
            for record in records {
                match record.strip_suffix('\n').filter(|line| !line.contains(['\r', '\n'])) {
                    Some(line) => writeln!(out, "{marker} {line}")?,
                    None => writeln!(
                        out,
                        "{marker}~ {}",
                        record.replace('\\', r"\\").replace('\r', r"\r").replace('\n', r"\n")
                    )?,
                }
            }
        }
        Ok(())
    }
}
