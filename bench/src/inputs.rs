//! Makes the input files, the same bytes on every run.
//!
//! A name is one of [`KINDS`], perhaps with `.gz` after it, and perhaps in a folder that varies it: `crlf/` ends
//! records with CRLF, `ten/` holds ten records, `tenth/` is a tenth of the size and `x16/` sixteen times it.

use std::fs::{self, File};
use std::io::{BufWriter, Write};
use std::path::Path;
use std::process::Command;

use crate::Result;
use crate::random::Random;
use crate::records::{KINDS, vocabulary};

/// Makes a file unless it is there already. A file has its name only once it is whole.
pub fn make(folder: &Path, name: &str, megabytes: usize) -> Result<()> {
    let path = folder.join(name);
    if path.exists() {
        return Ok(());
    }
    fs::create_dir_all(path.parent().unwrap_or(folder))?;
    let partial = path.with_added_extension(format!("{}.partial", std::process::id()));
    let file = File::create(&partial)?;
    match name.strip_suffix(".gz") {
        Some(plain) => {
            make(folder, plain, megabytes)?;
            if !Command::new("gzip").stdin(File::open(folder.join(plain))?).stdout(file).status()?.success() {
                return Err(format!("gzip could not write {name}").into());
            }
        }
        None => write(BufWriter::new(file), name, megabytes << 20)?,
    }
    Ok(fs::rename(partial, path)?)
}

fn write(mut file: impl Write, name: &str, size: usize) -> Result<()> {
    let unknown = || format!("there is no input `{name}`");
    let (variant, kind) = name.split_once('/').unwrap_or(("", name));
    let &(_, record, count) = KINDS.iter().find(|(known, ..)| *known == kind).ok_or_else(unknown)?;
    let (size, count) = match (variant, count) {
        ("ten", _) => (usize::MAX, 10),
        ("" | "crlf", Some(count)) => (usize::MAX, count),
        ("" | "crlf", None) => (size, usize::MAX),
        ("tenth", None) => (size / 10, usize::MAX),
        ("x16", None) => (size * 16, usize::MAX),
        _ => return Err(unknown().into()),
    };
    let words = vocabulary(&mut Random(1));
    let (mut random, mut text, mut written) = (Random(2), String::new(), 0);
    for row in 0..count {
        text.clear();
        record(&mut text, row, &mut random, &words);
        // Counted before any CR is added, so that both variants hold the same records.
        written += text.len();
        if variant == "crlf" {
            text = text.replace('\n', "\r\n");
        }
        file.write_all(text.as_bytes())?;
        if written >= size {
            break;
        }
    }
    Ok(file.flush()?)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn text(name: &str) -> String {
        let mut bytes = Vec::new();
        write(&mut bytes, name, 20_000).unwrap();
        String::from_utf8(bytes).unwrap()
    }

    #[test]
    fn crlf_holds_the_same_records() {
        assert_eq!(text("crlf/orders.csv").replace("\r\n", "\n"), text("orders.csv"));
    }

    #[test]
    fn every_event_is_json() {
        for line in text("events.jsonl").lines() {
            assert!(serde_json::from_str::<serde_json::Value>(line).unwrap()["ms"].is_u64(), "{line}");
        }
    }

    #[test]
    fn the_long_program_has_3000_lines() {
        assert_eq!(text("long.awk").lines().count(), 3000);
    }
}
