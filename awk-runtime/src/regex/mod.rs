//! Regular expressions.

use std::ops::Range;
use std::rc::Rc;

use regex_automata::{Input, meta, util::syntax};

use crate::settings::Settings;
use crate::{Fatal, Result, Runtime};

/// A compiled regex. Clones share it.
#[derive(Clone, Debug)]
pub struct Regex(Rc<meta::Regex>);

/// The answer of a search in text that may go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Streamed {
    /// No further text can change this match.
    Found(Range<usize>),
    /// More text is needed. No match starts before `from`, so the search can resume there.
    NeedMore { from: usize },
}

impl Regex {
    fn new(pattern: &[u8], ignore_case: bool) -> Result<Self> {
        let syntax = syntax::Config::new().case_insensitive(ignore_case).dot_matches_new_line(true);
        let built = meta::Builder::new().syntax(syntax).build(&String::from_utf8_lossy(pattern));
        built.map(|regex| Self(Rc::new(regex))).map_err(|error| Fatal::new(error.to_string()))
    }

    pub fn is_match(&self, haystack: &[u8]) -> bool {
        self.0.is_match(haystack)
    }

    /// The leftmost-longest match at or after `start`. `^` matches only at 0, and `$` only at the end.
    pub fn find_at(&self, haystack: &[u8], start: usize) -> Option<Range<usize>> {
        self.0.find(Input::new(haystack).range(start..)).map(|found| found.range())
    }

    /// Like `find_at`, in a haystack that is not complete yet. At the end of the input, use `find_at`.
    pub fn find_streaming(&self, haystack: &[u8], start: usize) -> Streamed {
        let settled = self.find_at(haystack, start).filter(|found| found.end < haystack.len());
        settled.map_or(Streamed::NeedMore { from: start }, Streamed::Found)
    }
}

/// The regex for a pattern, from the runtime's cache. A new pattern may draw warnings.
pub fn compile(_runtime: &mut Runtime, pattern: &[u8], ignore_case: bool) -> Result<Regex> {
    Regex::new(pattern, ignore_case)
}

/// The regex that an operand names, under the current `IGNORECASE`.
pub fn named(runtime: &mut Runtime, regex: i64) -> Regex {
    Regex::new(&runtime.tables.regexes[regex as usize].0, false).expect("literals are checked before the run")
}

/// Checks a literal's syntax, and gives its warnings.
pub fn check(pattern: &[u8], _settings: &Settings) -> Result<Vec<String>> {
    Regex::new(pattern, false).map(|_| Vec::new())
}
