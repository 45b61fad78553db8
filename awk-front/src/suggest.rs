//! Finds what a misspelt name was meant to be.

use crate::builtin::{Builtin, Provider};
use crate::syntax::Symbols;

/// Longer names get no suggestion, since comparing them takes quadratic time.
const LONGEST: usize = 64;

/// The candidate that is fewest slips away from `name`, if any is near.
pub(crate) fn nearest<'a>(name: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    if name.len() > LONGEST {
        return None;
    }
    let (name, allowed) = (name.to_ascii_lowercase(), name.len().div_ceil(4).min(3));
    let plausible =
        candidates.into_iter().filter(|candidate| candidate.len().abs_diff(name.len()) <= allowed);
    let scored =
        plausible.map(|candidate| (strsim::osa_distance(&name, &candidate.to_ascii_lowercase()), candidate));
    let near = scored.filter(|&(distance, _)| distance <= allowed && distance < name.len());
    near.min_by_key(|&(distance, _)| distance).map(|(_, candidate)| candidate)
}

/// The keyword that a statement's first word was meant to be.
pub(crate) fn for_statement(word: &str) -> Option<&'static str> {
    match word {
        "echo" | "puts" => Some("print"),
        "elif" | "elsif" | "elseif" => Some("else if"),
        "foreach" => Some("for"),
        _ => nearest(word, ["print", "printf", "if", "else", "while", "for", "switch", "delete", "return"]),
    }
}

/// How to mend a call of a function that is not defined.
pub(crate) fn for_function(name: &str, symbols: &Symbols) -> Option<String> {
    let local = name.rsplit("::").next().unwrap_or(name);
    let builtin = Builtin::named(local);
    if local != name && (builtin.is_some() || symbols.find(local).is_some()) {
        return Some(format!("did you mean `awk::{local}`?"));
    }
    match builtin.map(Builtin::provider) {
        Some(Provider::Extension(library)) => return Some(format!("add `@load \"{library}\"`")),
        Some(_) => return Some("it is a GNU extension, and those are turned off".into()),
        None => {}
    }
    let builtins = Builtin::standard().map(|builtin| builtin.name());
    let functions = symbols.callable().map(|(_, function)| function.name);
    let meant = match name {
        "len" | "strlen" | "size" => "length",
        "substring" => "substr",
        "lower" | "lowercase" => "tolower",
        "upper" | "uppercase" => "toupper",
        "replace" => "gsub",
        "round" => return Some("`sprintf(\"%.0f\", x)` rounds, and `int(x)` cuts toward zero".into()),
        _ => nearest(name, functions.chain(builtins).chain(["print", "printf"]))?,
    };
    Some(format!("did you mean `{meant}`?"))
}
