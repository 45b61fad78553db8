//! The regexes of one runtime: the program's literals, compiled on first use, and the computed ones of late.

use std::cell::OnceCell;
use std::collections::HashSet;
use std::rc::Rc;

use hashbrown::HashMap;

use super::compiled::Regex;
use super::parse::parse;
use crate::error::Result;
use crate::host::Tables;
use crate::settings::Settings;
use crate::value::Value;

/// When the cache holds this many computed regexes, or they take this much memory, half are dropped.
const MAX_CACHED: usize = 4096;
const MAX_CACHED_BYTES: usize = 128 << 20;
/// Roughly the most memory that a regex takes for each byte of its pattern, before it builds any automaton.
const BYTES_PER_PATTERN_BYTE: usize = 128;

/// A loop over this many patterns finds each without hashing it.
const MAX_NAMED: usize = 8;

/// A regex under either value of `IGNORECASE`.
struct Cased {
    exact: Regex,
    folded: OnceCell<Regex>,
}

impl Cased {
    fn new(pattern: &[u8], settings: &Settings, warnings: &mut Vec<String>) -> Result<Self> {
        Ok(Self { exact: Regex::new(parse(pattern, settings, warnings)?), folded: OnceCell::new() })
    }

    #[inline]
    fn get(&self, ignore_case: bool) -> &Regex {
        if ignore_case { self.folded.get_or_init(|| self.exact.ignoring_case()) } else { &self.exact }
    }

    fn automata_size(&self) -> usize {
        self.exact.automata_size() + self.folded.get().map_or(0, Regex::automata_size)
    }
}

pub struct Regexes {
    literals: Box<[OnceCell<Cased>]>,
    /// The computed regexes that were named of late, with their patterns. Their numbers follow the literals'.
    named: Vec<(Value, Rc<Cased>)>,
    /// Which of them was added last.
    latest: usize,
    cached: HashMap<Box<[u8]>, Rc<Cased>, foldhash::fast::RandomState>,
    cached_bytes: usize,
    /// Searches build its automata, so those are counted only when the next regex is cached.
    newest: Option<Rc<Cased>>,
    /// Each warning is given once, however many patterns draw it.
    warned: HashSet<String, foldhash::fast::FixedState>,
}

impl Regexes {
    pub fn new(tables: &Tables) -> Self {
        Self {
            literals: tables.regexes.iter().map(|_| OnceCell::new()).collect(),
            named: Vec::new(),
            latest: 0,
            cached: HashMap::default(),
            cached_bytes: 0,
            newest: None,
            warned: HashSet::default(),
        }
    }

    #[inline]
    pub(super) fn get(&self, number: i64, ignore_case: bool, tables: &Tables, settings: &Settings) -> &Regex {
        let cased = match self.literals.get(number as usize) {
            Some(literal) => literal.get_or_init(|| {
                let compiled = Cased::new(&tables.regexes[number as usize].0, settings, &mut Vec::new());
                compiled.expect("literals are checked before the run")
            }),
            None => &self.named[number as usize - self.literals.len()].1,
        };
        cased.get(ignore_case)
    }

    pub(super) fn pattern(&self, number: i64, tables: &Tables) -> Value {
        match tables.regexes.get(number as usize) {
            Some((literal, _)) => Value::string(literal),
            None => self.named[number as usize - self.literals.len()].0.clone(),
        }
    }

    /// The number of a pattern that was named of late as this very value.
    #[inline]
    pub(super) fn number_of(&self, pattern: &Value) -> Option<i64> {
        // Holding the pattern keeps its buffer from being reused, so equal words mean equal text.
        let place = self.named.iter().position(|(named, _)| named.raw() == pattern.raw())?;
        Some((self.literals.len() + place) as i64)
    }

    pub(super) fn name(
        &mut self,
        pattern: &Value,
        settings: &Settings,
        warnings: &mut Vec<String>,
    ) -> Result<i64> {
        if self.named.get(self.latest).is_none_or(|(named, _)| named.bytes() != pattern.bytes()) {
            let entry = (pattern.clone(), self.look_up(pattern.bytes(), settings, warnings)?);
            if self.named.len() < MAX_NAMED {
                self.latest = self.named.len();
                self.named.push(entry);
            } else {
                self.latest = (self.latest + 1) % MAX_NAMED;
                self.named[self.latest] = entry;
            }
        }
        Ok((self.literals.len() + self.latest) as i64)
    }

    pub(super) fn compile(
        &mut self,
        pattern: &[u8],
        ignore_case: bool,
        settings: &Settings,
        warnings: &mut Vec<String>,
    ) -> Result<Regex> {
        Ok(self.look_up(pattern, settings, warnings)?.get(ignore_case).clone())
    }

    #[inline]
    fn look_up(
        &mut self,
        pattern: &[u8],
        settings: &Settings,
        warnings: &mut Vec<String>,
    ) -> Result<Rc<Cased>> {
        match self.cached.get(pattern) {
            Some(cased) => Ok(cased.clone()),
            None => self.insert(pattern, settings, warnings),
        }
    }

    #[cold]
    fn insert(
        &mut self,
        pattern: &[u8],
        settings: &Settings,
        warnings: &mut Vec<String>,
    ) -> Result<Rc<Cased>> {
        let cased = Rc::new(Cased::new(pattern, settings, warnings)?);
        warnings.retain(|warning| self.warned.insert(warning.clone()));
        self.cached_bytes += self.newest.replace(cased.clone()).map_or(0, |last| last.automata_size());
        let is_heavy = self.cached_bytes > MAX_CACHED_BYTES && self.cached.len() > MAX_NAMED;
        if is_heavy || self.cached.len() >= MAX_CACHED {
            // An arbitrary half, not the oldest: a loop over a few too many patterns then still finds most.
            let mut keeps = [false, true].into_iter().cycle();
            self.cached.retain(|_, _| keeps.next() == Some(true));
            self.cached_bytes = (self.cached.iter())
                .map(|(pattern, cased)| BYTES_PER_PATTERN_BYTE * pattern.len() + cased.automata_size())
                .sum();
        }
        self.cached_bytes += BYTES_PER_PATTERN_BYTE * pattern.len();
        self.cached.insert(pattern.into(), cased.clone());
        Ok(cased)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn automata_count_towards_the_bound_on_memory() {
        let mut regexes = Regexes::new(&Tables::default());
        let mut most_cached = 0;
        regexes.cached_bytes = MAX_CACHED_BYTES - (1 << 20);
        for number in 0..100 {
            let pattern = format!("(ab|c){{500}}{number}");
            let regex = regexes.compile(pattern.as_bytes(), false, &Settings::default(), &mut Vec::new());
            assert!(!regex.unwrap().is_match(b"abc"));
            most_cached = most_cached.max(regexes.cached.len());
        }
        assert!(most_cached < 100);
    }
}
