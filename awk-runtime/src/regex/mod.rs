//! Regular expressions: POSIX's extended syntax with gawk's operators, and leftmost-longest matches.
//!
//! `escapes` and `parse` turn a pattern into a `tree`, of which a [`Regex`] is made. A [`Search`] skips to the
//! places where a match can start, and tries each: with a `chain` if the regex is a plain row of literals and
//! runs, else with an `automaton` from `regex-automata`, which also takes over when trying gets costly. Once a
//! regex is hot, a `filter` refuses text that lacks a literal that every match needs.

mod automaton;
mod byte_set;
mod cache;
mod chain;
mod class;
mod compiled;
mod escapes;
mod filter;
mod parse;
mod search;
mod simulation;
#[cfg(test)]
mod tests;
mod tree;

pub use self::cache::Regexes;
pub use self::compiled::Regex;
pub(crate) use self::filter::Neighbourhood;
pub use self::search::{Search, Slot, Streamed};
use crate::settings::Settings;
use crate::{Result, Runtime, Value};

/// Checks a literal's syntax, and gives its warnings.
pub fn check(pattern: &[u8], settings: &Settings) -> Result<Vec<String>> {
    let mut warnings = Vec::new();
    parse::parse(pattern, settings, &mut warnings)?;
    Ok(warnings)
}

/// The regex for a pattern, from the runtime's cache. A new pattern may draw warnings.
pub fn compile(runtime: &mut Runtime, pattern: &[u8], ignore_case: bool) -> Result<Regex> {
    let mut warnings = Vec::new();
    let regex = runtime.regexes.compile(pattern, ignore_case, &runtime.settings, &mut warnings);
    warnings.into_iter().for_each(|warning| runtime.warn(warning));
    regex
}

/// The regex that an operand names, under the current `IGNORECASE`.
#[inline]
pub fn named(runtime: &Runtime, regex: i64) -> Regex {
    lent(runtime, regex).clone()
}

/// The text of the regex that an operand names.
pub(crate) fn pattern(runtime: &Runtime, regex: i64) -> Value {
    runtime.regexes.pattern(regex, &runtime.tables)
}

#[inline]
pub(crate) fn lent(runtime: &Runtime, regex: i64) -> &Regex {
    runtime.regexes.get(regex, runtime.variables.ignore_case, &runtime.tables, &runtime.settings)
}

#[inline]
pub fn regex_of(runtime: &mut Runtime, pattern: &Value) -> Result<i64> {
    runtime.regexes.number_of(pattern).map_or_else(|| name(runtime, pattern), Ok)
}

fn name(runtime: &mut Runtime, pattern: &Value) -> Result<i64> {
    let mut warnings = Vec::new();
    let named = runtime.regexes.name(pattern, &runtime.settings, &mut warnings);
    warnings.into_iter().for_each(|warning| runtime.warn(warning));
    named
}

#[inline]
pub fn matches(runtime: &mut Runtime, regex: i64, text: &Value) -> bool {
    lent(runtime, regex).is_match(text.bytes())
}

#[inline]
pub fn record_matches(runtime: &mut Runtime, regex: i64) -> Result<bool> {
    match runtime.input.cursor.neighbourhood() {
        Some(around) => Ok(lent(runtime, regex).matches_record(&around)),
        None => lone_record_matches(runtime, regex),
    }
}

#[inline(never)]
fn lone_record_matches(runtime: &mut Runtime, regex: i64) -> Result<bool> {
    let regex = named(runtime, regex);
    Ok(regex.is_match(crate::record::text(runtime)?))
}
