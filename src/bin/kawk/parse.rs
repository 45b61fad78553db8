//! The command line as it was typed.
//!
//! gawk's rules are not those of the usual parsers: options end at the first operand, `-W name` spells
//! `--name`, and once there is a program an unknown option starts the operands, whole, for the program to read.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

use kawk::inspect::Stage;
use kawk::{Diagnostic, InputFormat, Options, Source};

use crate::flag::{self, Flag, Takes};
use crate::report::Failure;

/// What the flags said, before conflicts are settled.
#[derive(Default)]
pub struct Typed {
    /// The options that one flag settles alone.
    pub options: Options,
    pub sources: Vec<Source>,
    pub assignments: Vec<Assignment>,
    pub formats: Vec<InputFormat>,
    pub traditional: bool,
    pub posix: bool,
    pub view: Option<View>,
    pub parts: crate::parts::Typed,
    pub reports_share: bool,
    /// `--progress` or `--no-progress`.
    pub progress: Option<bool>,
    /// Writes what is to be printed in place of any other work.
    pub document: Option<fn() -> String>,
    pub operands: Vec<OsString>,
    pub warnings: Vec<Diagnostic>,
}

pub enum Assignment {
    /// `-v name=value`.
    Variable(Vec<u8>),
    /// `-F value`.
    Separator(Vec<u8>),
}

/// What to print of a program, in place of running it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum View {
    Syntax,
    Stage(Stage),
    Explanation,
}

impl Typed {
    pub fn add_text(&mut self, text: &OsStr) {
        self.sources.push(Source::text("command line", text.as_bytes()));
    }

    /// Whether a flag has given the main program, as libraries do not.
    pub fn has_program(&self) -> bool {
        self.sources.iter().any(|source| matches!(source, Source::Text { .. } | Source::File(_)))
    }
}

pub fn parse(words: &[OsString], posixly_correct: bool) -> Result<Typed, Failure> {
    let mut parser = Parser { rest: words, typed: Typed::default() };
    while let [word, after @ ..] = parser.rest {
        // `-E` ends the options, and so does a request for a document.
        if parser.typed.options.no_operand_assignments || parser.typed.document.is_some() {
            break;
        }
        let from_word = std::mem::replace(&mut parser.rest, after);
        let is_known = match word.as_bytes() {
            b"--" => break,
            [b'-', b'-', spelling @ ..] => parser.long(spelling)?,
            [b'-', letters @ ..] if !letters.is_empty() => parser.letters(letters)?,
            _ => {
                parser.rest = from_word;
                break;
            }
        };
        if !is_known {
            if !parser.typed.has_program() || parser.typed.posix || posixly_correct {
                return Err(unknown(&word.to_string_lossy()));
            }
            parser.rest = from_word;
            break;
        }
    }
    Ok(Typed { operands: parser.rest.to_vec(), ..parser.typed })
}

struct Parser<'a> {
    rest: &'a [OsString],
    typed: Typed,
}

impl<'a> Parser<'a> {
    /// Reads `name` or `name=value`, and says whether there is such a flag.
    fn long(&mut self, spelling: &'a [u8]) -> Result<bool, Failure> {
        let (name, value) =
            split_at_equals(spelling).map_or((spelling, None), |(name, value)| (name, Some(value)));
        let Some(flag) = flag::by_name(name) else { return Ok(false) };
        if matches!(flag.takes, Takes::Nothing) && value.is_some() {
            return Err(Failure::usage(format!("`--{}` takes no value", flag.long)));
        }
        self.apply(flag, value, || format!("--{}", flag.long)).map(|()| true)
    }

    /// Reads a run of short flags, and says whether they are all known.
    fn letters(&mut self, mut letters: &'a [u8]) -> Result<bool, Failure> {
        while let [letter, after @ ..] = letters {
            let value = Some(after).filter(|value| !value.is_empty());
            if *letter == b'W' {
                return self.by_posix_convention(value).map(|()| true);
            }
            let Some(flag) = flag::by_letter(*letter) else { return Ok(false) };
            let spelling = || format!("-{}", char::from(*letter));
            if flag.value().is_some() {
                return self.apply(flag, value, spelling).map(|()| true);
            }
            self.apply(flag, None, spelling)?;
            letters = after;
        }
        Ok(true)
    }

    /// Reads the long flag after `-W`. Other awks have their own, so an unknown one is passed over.
    fn by_posix_convention(&mut self, attached: Option<&'a [u8]>) -> Result<(), Failure> {
        let spelling = attached.or_else(|| self.next_word());
        let spelling = spelling.ok_or_else(|| Failure::usage("`-W` needs the name of a long option"))?;
        if !self.long(spelling)? {
            let message = format!("the unknown option `-W {}` is ignored", String::from_utf8_lossy(spelling));
            self.typed.warnings.push(Diagnostic::warning(message));
        }
        Ok(())
    }

    fn apply(
        &mut self,
        flag: &Flag,
        mut value: Option<&'a [u8]>,
        spelling: impl Fn() -> String,
    ) -> Result<(), Failure> {
        if let (Takes::Required(wanted), None) = (flag.takes, value) {
            let missing = || Failure::usage(format!("`{}` needs a value: {}", spelling(), wanted.name()));
            value = Some(self.next_word().ok_or_else(missing)?);
        }
        flag.apply(&mut self.typed, value.map(OsStr::from_bytes))
    }

    fn next_word(&mut self) -> Option<&'a [u8]> {
        self.rest.split_off_first().map(|word| word.as_bytes())
    }
}

pub fn split_at_equals(text: &[u8]) -> Option<(&[u8], &[u8])> {
    let equals = text.iter().position(|byte| *byte == b'=')?;
    Some((&text[..equals], &text[equals + 1..]))
}

fn unknown(word: &str) -> Failure {
    let help = match flag::suggestion(word) {
        Some(meant) => format!("did you mean `{meant}`?"),
        None => "`kawk --help` lists the options; put `--` before a program that starts with `-`".into(),
    };
    Failure::usage(format!("unknown option `{word}`")).with_help(help)
}
