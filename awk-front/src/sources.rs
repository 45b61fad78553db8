//! The pieces of text that make up a program, laid end to end so that one [`Span`] can point into any of them.

use std::ffi::{OsStr, OsString};
use std::io::{self, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use awk_ir::Span;

use crate::diagnostic::Diagnostic;
use crate::lexer::is_continuation;
use crate::options::{Dialect, Options};

/// Where libraries are looked for when `AWKPATH` is not set.
pub const DEFAULT_SEARCH_PATH: &str = ".:/usr/local/share/awk:/usr/share/awk";
/// The most program text, all sources together, so that every offset fits a [`Span`].
const MAX_PROGRAM_SIZE: usize = 1 << 30;
const INPLACE_LIBRARY: &[u8] = include_bytes!("inplace.awk");

/// How a source came to be part of the program.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Origin {
    Text,
    /// `-f`.
    File,
    /// `-i` or `@include`, which take a file only once.
    Library,
}

#[derive(Clone, Debug)]
pub(crate) struct Source {
    pub name: String,
    pub text: Box<[u8]>,
    /// The offset of the first byte.
    pub start: u32,
    pub origin: Origin,
    /// What tells one file from another, whatever its name.
    identity: Option<PathBuf>,
    landmarks: OnceLock<Landmarks>,
}

/// The offsets that lines and columns are counted from, so that finding a place does not read the text again.
#[derive(Clone, Debug)]
struct Landmarks {
    newlines: Vec<usize>,
    /// The bytes that start no character.
    continuations: Vec<usize>,
}

impl Landmarks {
    fn of(text: &[u8]) -> Self {
        let offsets = |is_wanted: fn(u8) -> bool| (0..text.len()).filter(|&at| is_wanted(text[at])).collect();
        Self { newlines: offsets(|byte| byte == b'\n'), continuations: offsets(is_continuation) }
    }
}

/// A program's text, in the order that the command line gives it.
#[derive(Clone, Debug, Default)]
pub struct Sources {
    sources: Vec<Source>,
}

/// Where a [`Span`] is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Location<'a> {
    /// The source's name.
    pub name: &'a str,
    /// The whole source.
    pub text: &'a [u8],
    /// The span within `text`. It is empty at the end of the source.
    pub range: Range<usize>,
    /// The line on which the span starts, from 1.
    pub line: usize,
    /// The character of that line at which it starts, from 1.
    pub column: usize,
    /// That line within `text`, without its newline.
    pub line_range: Range<usize>,
}

impl Sources {
    pub fn new() -> Self {
        Self::default()
    }

    /// Adds text that comes from no file, with the name that diagnostics give it.
    pub fn add_text(&mut self, name: impl Into<String>, text: &[u8]) {
        self.push(name.into(), text.into(), Origin::Text, None);
    }

    /// Adds the file that `-f` names. `-` is standard input.
    pub fn add_file(&mut self, name: &OsStr, options: &Options) -> Result<(), Box<Diagnostic>> {
        self.open(name, Origin::File, Span::default(), options).map(drop)
    }

    /// Adds the library that `-i` names, unless it is there already.
    pub fn add_library(&mut self, name: &OsStr, options: &Options) -> Result<(), Box<Diagnostic>> {
        self.open(name, Origin::Library, Span::default(), options).map(drop)
    }

    /// Nothing for the span that points nowhere.
    pub fn locate(&self, span: Span) -> Option<Location<'_>> {
        let Source { name, text, start, landmarks, .. } = self.source_at(span)?;
        let within = |offset: u32| ((offset.max(span.start) - start) as usize).min(text.len());
        let range = within(span.start)..within(span.end);
        let Landmarks { newlines, continuations } = landmarks.get_or_init(|| Landmarks::of(text));

        let lines_before = newlines.partition_point(|&at| at < range.start);
        let line_start = newlines[..lines_before].last().map_or(0, |newline| newline + 1);
        let line_end = newlines.get(lines_before).copied().unwrap_or(text.len());
        let characters_before = |end: usize| end - continuations.partition_point(|&at| at < end);
        let column = 1 + characters_before(range.start) - characters_before(line_start);
        Some(Location { name, text, range, line: 1 + lines_before, column, line_range: line_start..line_end })
    }

    /// Whether this place was typed on the command line.
    pub(crate) fn is_typed(&self, span: Span) -> bool {
        self.source_at(span).is_some_and(|source| source.origin == Origin::Text)
    }

    fn source_at(&self, span: Span) -> Option<&Source> {
        self.sources[..self.sources.partition_point(|source| source.start <= span.start)].last()
    }

    /// The text of each source, those that were included too.
    pub fn texts(&self) -> impl Iterator<Item = &[u8]> {
        self.sources.iter().map(|source| &*source.text)
    }

    pub(crate) fn as_slice(&self) -> &[Source] {
        &self.sources
    }

    /// Finds and adds a file, and gives its index. Nothing if it is a library that is there already.
    pub(crate) fn open(
        &mut self,
        name: &OsStr,
        origin: Origin,
        span: Span,
        options: &Options,
    ) -> Result<Option<usize>, Box<Diagnostic>> {
        let shown = name.to_string_lossy();
        let (identity, text) = read(name, origin, options).map_err(|error| {
            let error = error.to_string();
            let cause = error.split(" (os error").next().unwrap_or_default();
            let message = format!("cannot read the program file `{shown}`: {cause}");
            match span == Span::default() && !Path::new(name).is_dir() {
                true => Diagnostic::fatal(span, message),
                false => Diagnostic::error(span, message),
            }
        })?;
        match self.sources.iter().find(|source| source.identity.as_ref() == Some(&identity)) {
            Some(earlier) if earlier.origin != origin => {
                let message = format!("`{shown}` cannot be both a program file and an included library");
                return Err(Diagnostic::fatal(span, message).into());
            }
            Some(_) if origin == Origin::Library => return Ok(None),
            _ => self.push(shown.into_owned(), text, origin, Some(identity)),
        }
        Ok(Some(self.sources.len() - 1))
    }

    /// Refuses a source that ends beyond the limit on a program's size.
    pub(crate) fn check_size(&self, index: usize) -> Result<(), Box<Diagnostic>> {
        if self.sources[index].start as usize + self.sources[index].text.len() <= MAX_PROGRAM_SIZE {
            return Ok(());
        }
        Err(Diagnostic::fatal(Span::default(), "the program is larger than the limit of 1 GiB").into())
    }

    fn push(&mut self, name: String, text: Box<[u8]>, origin: Origin, identity: Option<PathBuf>) {
        // Offset 0 means nowhere, and a gap after each source gives its end a place of its own.
        let after = |last: &Source| last.start.saturating_add(last.text.len() as u32).saturating_add(1);
        let start = self.sources.last().map_or(1, after);
        self.sources.push(Source { name, text, start, origin, identity, landmarks: OnceLock::new() });
    }
}

fn read(name: &OsStr, origin: Origin, options: &Options) -> io::Result<(PathBuf, Box<[u8]>)> {
    // The copy that GNU awk installs is written for its own extension, so ours comes first.
    if origin == Origin::Library && (name == "inplace" || name == "inplace.awk") {
        return Ok(("inplace".into(), INPLACE_LIBRARY.into()));
    }
    let mut text = Vec::new();
    let limit = MAX_PROGRAM_SIZE as u64;
    if name == "-" {
        io::stdin().take(limit).read_to_end(&mut text)?;
        return Ok((name.into(), text.into()));
    }
    let path = search(name, options).unwrap_or_else(|| name.into());
    std::fs::File::open(&path)?.take(limit).read_to_end(&mut text)?;
    Ok((path.canonicalize().unwrap_or(path), text.into()))
}

/// Tries the name in each folder of `AWKPATH`, and then the name with `.awk` added.
fn search(name: &OsStr, options: &Options) -> Option<PathBuf> {
    let folders = options.search_path.as_deref().filter(|path| !path.is_empty());
    let find = |name: &OsStr| match name.as_encoded_bytes().contains(&b'/') {
        true => Some(PathBuf::from(name)).filter(|path| path.exists()),
        false => std::env::split_paths(folders.unwrap_or(DEFAULT_SEARCH_PATH.as_ref()))
            .map(|folder| folder.join(name))
            .find(|path| path.exists()),
    };
    let with_suffix = || find(&OsString::from_iter([name, ".awk".as_ref()]));
    find(name).or_else(|| if options.dialect == Dialect::Gnu { with_suffix() } else { None })
}
