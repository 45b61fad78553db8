//! `bindtextdomain`, `dcgettext` and `dcngettext`, with catalogues found as GNU gettext finds them.

mod catalogue;
mod plural;

use std::collections::HashMap;
use std::ffi::OsStr;
use std::os::unix::ffi::{OsStrExt, OsStringExt};
use std::path::Path;

use bstr::ByteSlice;

pub use self::catalogue::Catalogue;
use crate::error::{Fatal, Result, quoted};
use crate::locale;
use crate::runtime::Runtime;
use crate::value::Value;

const DEFAULT_DIRECTORY: &[u8] = b"/usr/share/locale";
/// The first is the default.
const CATEGORIES: [&str; 7] =
    ["LC_MESSAGES", "LC_ALL", "LC_COLLATE", "LC_CTYPE", "LC_MONETARY", "LC_NUMERIC", "LC_TIME"];

/// The text domains that the program has named.
#[derive(Default)]
pub(crate) struct Domains(HashMap<Vec<u8>, Domain, foldhash::fast::FixedState>);

#[derive(Default)]
struct Domain {
    directory: Option<Vec<u8>>,
    /// For each category that has been used, the catalogues in order of preference.
    catalogues: [Option<Vec<Catalogue>>; CATEGORIES.len()],
}

impl Domains {
    fn named(&mut self, name: &[u8]) -> &mut Domain {
        self.0.entry(name.to_vec()).or_default()
    }
}

/// Takes a directory, which is empty just to ask, and perhaps a domain.
pub fn bindtextdomain(runtime: &mut Runtime, arguments: &[Value]) -> Value {
    let name = arguments.get(1).unwrap_or(&runtime.variables.text_domain).bytes();
    if name.is_empty() {
        return Value::EMPTY;
    }
    let domain = runtime.domains.named(name);
    if let Some(directory @ [_, ..]) = arguments.first().map(Value::bytes) {
        *domain = Domain { directory: Some(directory.to_vec()), ..Domain::default() };
    }
    Value::string(domain.directory.as_deref().unwrap_or(DEFAULT_DIRECTORY))
}

/// Takes a message, and perhaps a domain and a category.
pub fn dcgettext(runtime: &mut Runtime, arguments: &[Value]) -> Result<Value> {
    let Some((message, place)) = arguments.split_first() else { return Ok(Value::EMPTY) };
    let found = catalogues(runtime, place)?.iter().find_map(|catalogue| catalogue.singular(message.bytes()));
    Ok(Value::string(found.as_deref().unwrap_or(message.bytes())))
}

pub fn dcngettext(
    runtime: &mut Runtime,
    singular: &Value,
    plural: &Value,
    count: f64,
    place: &[Value],
) -> Result<Value> {
    let count = count as i64 as u64;
    let found =
        catalogues(runtime, place)?.iter().find_map(|catalogue| catalogue.plural(singular.bytes(), count));
    Ok(Value::string(found.as_deref().unwrap_or(if count == 1 { singular } else { plural }.bytes())))
}

/// `place` is the domain and the category, as far as they are given.
fn catalogues<'a>(runtime: &'a mut Runtime, place: &[Value]) -> Result<&'a [Catalogue]> {
    let name = place.first().unwrap_or(&runtime.variables.text_domain).bytes();
    let wanted = place.get(1).map_or(CATEGORIES[0].as_bytes(), Value::bytes);
    let Some(category) = CATEGORIES.iter().position(|category| category.as_bytes() == wanted) else {
        return Err(Fatal::new(format!("dcgettext: {} is not a valid locale category", quoted(wanted))));
    };
    let Domain { directory, catalogues } = runtime.domains.named(name);
    Ok(catalogues[category].get_or_insert_with(|| {
        let directory = directory.as_deref().unwrap_or(DEFAULT_DIRECTORY);
        let load = |language: &Vec<u8>| {
            let path = [directory, b"/", language, b"/", wanted, b"/", name, b".mo"].concat();
            Catalogue::load(Path::new(OsStr::from_bytes(&path)), runtime.settings.utf8)
        };
        languages(CATEGORIES[category]).iter().filter_map(load).collect()
    }))
}

/// The folders to look in, best first. `LANGUAGE` lists preferences, but not in the C locale.
fn languages(category: &str) -> Vec<Vec<u8>> {
    let variable = |name| std::env::var_os(name).filter(|value| !value.is_empty()).map(OsStringExt::into_vec);
    let is_translated = |name: &[u8]| !matches!(name, b"C" | b"POSIX");
    match ["LC_ALL", category, "LANG"].into_iter().find_map(variable) {
        Some(name) if is_translated(&name) && locale::has_messages() => {
            let list = variable("LANGUAGE").unwrap_or(name);
            let names = list.split_str(":").filter(|name| !name.is_empty() && !name.contains(&b'/'));
            names.take_while(|name| is_translated(name)).flat_map(generalisations).collect()
        }
        _ => Vec::new(),
    }
}

/// `language_TERRITORY.codeset@modifier` with each choice of its optional parts, the most exact first.
fn generalisations(name: &[u8]) -> Vec<Vec<u8>> {
    let mut language = name;
    let [modifier, codeset, territory] = [b'@', b'.', b'_'].map(|mark| {
        let part;
        (language, part) = language.split_at(language.find_byte(mark).unwrap_or(language.len()));
        part
    });
    let normal_codeset = codeset.to_ascii_lowercase().replace("-", "");
    let mut names = Vec::new();
    for modifier in [modifier, b""] {
        for territory in [territory, b""] {
            for codeset in [codeset, &normal_codeset, b""] {
                let name = [language, territory, codeset, modifier].concat();
                if !names.contains(&name) {
                    names.push(name);
                }
            }
        }
    }
    names
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_locale_falls_back_on_its_language() {
        let names = generalisations(b"fr_CA.UTF-8").join(&b' ');
        assert_eq!(names.as_bstr(), "fr_CA.UTF-8 fr_CA.utf8 fr_CA fr.UTF-8 fr.utf8 fr");
    }
}
