//! Fixes for errors whose cause is in how the command was typed, which the library cannot see.

use std::ffi::{OsStr, OsString};
use std::path::Path;

use kawk::Diagnostic;

use crate::flag;

const PROGRAM_COMES_FIRST: &str = "the program goes after the options, and before any file or assignment";

/// For a program that could not be read. `bare` is its text, if that was the first operand.
pub fn on_program(error: &Diagnostic, bare: Option<&OsStr>, words: &[OsString]) -> Option<String> {
    let is_elsewhere = |word: &OsStr| has_action(word) && Some(word) != bare;
    let misplaced = words.array_windows().find(|[_, word]| is_elsewhere(word));
    let Some(text) = bare.filter(|_| error.place.is_some()) else {
        let [flag, _] = misplaced.filter(|[_, word]| is_about_file(error, word))?;
        return Some(match flag.to_str()? {
            "-i" => "to edit files in place, write `-i inplace` before the program".into(),
            flag => format!("`{flag}` takes a file's name; a program's text needs no flag"),
        });
    };
    if !Path::new(text).is_file() {
        let is_cut_up = count(text, b'{') > count(text, b'}')
            && words.iter().any(|word| count(word, b'}') > count(word, b'{'));
        return is_cut_up
            .then(|| "the shell cut the program at a space; put all of it in single quotes".into());
    }
    Some(match misplaced {
        Some([flag, _]) if flag == "-F" => "`-F` needs a separator, and has taken the program for one".into(),
        Some(_) => PROGRAM_COMES_FIRST.into(),
        None => format!("this is a file's name; to run the program in it, write `-f {}`", text.display()),
    })
}

/// For a run that may have failed to open an operand.
pub fn on_operands(error: &Diagnostic, operands: &[OsString]) -> Option<String> {
    let operand = operands.iter().find(|word| *word != "-" && is_about_file(error, word))?;
    if has_action(operand) {
        return Some(PROGRAM_COMES_FIRST.into());
    }
    let word = operand.to_str()?;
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

fn is_about_file(error: &Diagnostic, name: &OsStr) -> bool {
    error.message.contains(&format!("file `{}`", name.display()))
}

/// Whether a word looks like a program. Braces alone are common in the names of files.
fn has_action(word: &OsStr) -> bool {
    word.to_str().is_some_and(|word| word.contains('{') && word.contains("print"))
}

fn count(word: &OsStr, wanted: u8) -> usize {
    word.as_encoded_bytes().iter().filter(|&&byte| byte == wanted).count()
}
