//! What a row of the table of flags holds, and the ways to find one.

use std::ffi::OsStr;

use crate::flags::SECTIONS;
use crate::parse::Typed;
use crate::report::Failure;

/// Flags that the documents list under one heading.
pub struct Section {
    pub title: &'static str,
    pub flags: &'static [Flag],
}

pub struct Flag {
    pub short: Option<char>,
    pub long: &'static str,
    pub takes: Takes,
    /// gawk's flags can be abbreviated. kawk's own cannot, so that no new one takes an abbreviation away.
    pub is_gawks: bool,
    pub listing: Listing,
    /// What it does, in a few words with no full stop.
    pub summary: &'static str,
    /// The rest, in sentences.
    pub details: &'static str,
    pub effect: Effect,
}

#[derive(Clone, Copy)]
pub enum Takes {
    Nothing,
    /// A value in the same word or the next.
    Required(Value),
    /// A value in the same word only.
    Optional(Value),
}

#[derive(Clone, Copy)]
pub enum Value {
    /// Any text, and what the documents call it.
    Text(&'static str),
    File,
    OneOf(&'static [&'static str]),
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Listing {
    Hidden,
    /// In `--help`, the man page and the completions.
    Full,
    /// In `-h` as well.
    Brief,
}

#[derive(Clone, Copy)]
pub enum Effect {
    Set(fn(&mut Typed)),
    /// Takes the value, which is empty if an optional one was left out.
    Take(fn(&mut Typed, &OsStr)),
    /// Takes a whole number above zero.
    Count(fn(&mut Typed, usize)),
    /// Names a part of gawk that kawk does not have.
    Refuse(&'static str),
}

impl Flag {
    /// One of gawk's flags.
    pub const fn gawk(short: char, long: &'static str, summary: &'static str) -> Self {
        Self { is_gawks: true, ..Self::kawk(long, summary).short(short) }
    }

    /// One of kawk's own. It has no effect until it is given one.
    pub const fn kawk(long: &'static str, summary: &'static str) -> Self {
        let (takes, listing, effect) = (Takes::Nothing, Listing::Full, Effect::Set(|_| {}));
        Self { short: None, long, takes, is_gawks: false, listing, summary, details: "", effect }
    }

    pub const fn short(self, short: char) -> Self {
        Self { short: Some(short), ..self }
    }

    pub const fn details(self, details: &'static str) -> Self {
        Self { details, ..self }
    }

    pub const fn brief(self) -> Self {
        Self { listing: Listing::Brief, ..self }
    }

    pub const fn hidden(self) -> Self {
        Self { listing: Listing::Hidden, ..self }
    }

    pub const fn sets(self, effect: fn(&mut Typed)) -> Self {
        Self { effect: Effect::Set(effect), ..self }
    }

    pub const fn takes(self, value: Value, effect: fn(&mut Typed, &OsStr)) -> Self {
        Self { takes: Takes::Required(value), effect: Effect::Take(effect), ..self }
    }

    pub const fn may_take(self, value: Value, effect: fn(&mut Typed, &OsStr)) -> Self {
        Self { takes: Takes::Optional(value), effect: Effect::Take(effect), ..self }
    }

    pub const fn counts(self, effect: fn(&mut Typed, usize)) -> Self {
        Self { takes: Takes::Required(Value::Text("N")), effect: Effect::Count(effect), ..self }
    }

    /// One of gawk's flags that is refused, with the feature that it asks for.
    pub const fn refused(short: char, long: &'static str, feature: &'static str) -> Self {
        Self {
            takes: Takes::Optional(Value::File),
            effect: Effect::Refuse(feature),
            ..Self::gawk(short, long, feature)
        }
    }

    /// Whether it can be used, and is to be offered in completions and suggestions.
    pub fn is_offered(&self) -> bool {
        self.listing != Listing::Hidden && !matches!(self.effect, Effect::Refuse(_))
    }

    pub fn value(&self) -> Option<Value> {
        match self.takes {
            Takes::Nothing => None,
            Takes::Required(value) | Takes::Optional(value) => Some(value),
        }
    }

    /// What follows the long name in the documents, such as `=FILE`.
    pub fn value_suffix(&self) -> String {
        match self.takes {
            _ if !self.is_offered() => String::new(),
            Takes::Nothing => String::new(),
            Takes::Required(value) => format!("={}", value.name()),
            Takes::Optional(value) => format!("[={}]", value.name()),
        }
    }

    pub fn apply(&self, typed: &mut Typed, value: Option<&OsStr>) -> Result<(), Failure> {
        let bad_value = |wanted: String| {
            let given = value.unwrap_or_default().display();
            Failure::usage(format!("`--{}` takes {wanted}, not `{given}`", self.long))
        };
        if let (Some(Value::OneOf(choices)), Some(value)) = (self.value(), value)
            && !choices.iter().any(|choice| value == *choice)
        {
            return Err(bad_value(format!("`{}`", choices.join("|"))));
        }
        match self.effect {
            Effect::Set(effect) => effect(typed),
            Effect::Take(effect) => effect(typed, value.unwrap_or_default()),
            Effect::Count(effect) => {
                let count = value.and_then(|text| text.to_str()?.parse().ok()).filter(|count| *count > 0);
                effect(typed, count.ok_or_else(|| bad_value("a whole number above zero".into()))?);
            }
            Effect::Refuse(feature) => {
                return Err(Failure::fatal(format!(
                    "`--{}` asks for {feature}, which kawk does not have",
                    self.long
                )));
            }
        }
        Ok(())
    }
}

impl Value {
    pub fn name(self) -> String {
        match self {
            Self::Text(name) => name.into(),
            Self::File => "FILE".into(),
            Self::OneOf(choices) => choices.join("|"),
        }
    }
}

pub fn all() -> impl Iterator<Item = &'static Flag> {
    SECTIONS.iter().flat_map(|section| section.flags)
}

pub fn by_letter(letter: u8) -> Option<&'static Flag> {
    all().find(|flag| flag.short == Some(letter.into()))
}

/// The flag with this long name, or the only one that it abbreviates.
pub fn by_name(name: &[u8]) -> Option<&'static Flag> {
    all().find(|flag| flag.long.as_bytes() == name).or_else(|| {
        let mut abbreviated = all().filter(|flag| flag.is_gawks && flag.long.as_bytes().starts_with(name));
        abbreviated.next().filter(|_| abbreviated.next().is_none())
    })
}

/// The long flag that a mistyped word most likely stands for.
pub fn suggestion(word: &str) -> Option<String> {
    let name = word.trim_start_matches('-').split('=').next().filter(|name| name.len() > 1)?.to_lowercase();
    let distance = |flag: &Flag| match flag.long.starts_with(&name) {
        true => usize::from(flag.long != name),
        false => strsim::damerau_levenshtein(&name, flag.long),
    };
    let nearest = all().filter(|flag| flag.is_offered()).min_by_key(|flag| distance(flag))?;
    (distance(nearest) <= (name.len() / 3).max(1)).then(|| format!("--{}", nearest.long))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_name_finds_its_own_row() {
        for flag in all() {
            assert!(std::ptr::eq(by_name(flag.long.as_bytes()).unwrap(), flag), "--{}", flag.long);
            assert!(flag.short.is_none_or(|short| std::ptr::eq(by_letter(short as u8).unwrap(), flag)));
        }
    }
}
