//! Fixes for errors whose cause is in how the command was typed, which the library cannot see.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use kawk::Diagnostic;

use crate::flag;

/// For a program that came from the first operand and could not be read.
pub fn on_program(text: &OsStr, operands: &[OsString]) -> Option<String> {
    let count = |word: &OsStr, brace| word.as_encoded_bytes().iter().filter(|byte| **byte == brace).count();
    let is_cut_up =
        count(text, b'{') > count(text, b'}') && operands.iter().any(|word| count(word, b'}') > 0);
    if Path::new(text).is_file() {
        Some(format!("this is a file's name; to run the program in it, write `-f {}`", text.display()))
    } else {
        is_cut_up.then(|| "the shell cut the program at a space; put all of it in single quotes".into())
    }
}

/// For a run that may have failed to open an operand.
pub fn on_operands(error: &Diagnostic, operands: &[OsString]) -> Option<String> {
    let mut words = operands.iter().filter_map(|operand| operand.to_str());
    let word = words.find(|word| *word != "-" && error.message.contains(&format!("file `{word}`")))?;
    if !word.starts_with('-') {
        return on_missing_file(Path::new(word));
    }
    Some(match flag::suggestion(word).filter(|meant| !word.starts_with(meant)) {
        Some(meant) => format!("did you mean the option `{meant}`, before the program?"),
        None => "options go before the program; what follows it is taken for a file".into(),
    })
}

/// Offers the name in the same folder that is a slip of the finger away.
fn on_missing_file(path: &Path) -> Option<String> {
    const SLIPS: usize = 2;
    let name = path.file_name()?.to_str().filter(|name| name.len() > 2 * SLIPS && !path.exists())?;
    let neighbours = Path::new(".").join(path.parent()?).read_dir().ok()?;
    let names = neighbours.filter_map(|entry| entry.ok()?.file_name().into_string().ok());
    let (slips, nearest) = names.map(|other| (strsim::damerau_levenshtein(name, &other), other)).min()?;
    (1..=SLIPS)
        .contains(&slips)
        .then(|| format!("did you mean `{}`?", path.with_file_name(nearest).display()))
}
