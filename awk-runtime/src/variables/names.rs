//! The names that a variable given from outside the program cannot have.

use crate::settings::Dialect;

const KEYWORDS: &str = "BEGIN END break continue delete do else exit for function getline if in next nextfile \
                        print printf return while";
const FUNCTIONS: &str = "atan2 close cos exp fflush gsub index int length log match rand sin split sprintf sqrt \
                         srand sub substr system tolower toupper";
const GNU_KEYWORDS: &str = "BEGINFILE ENDFILE case default func switch";
const GNU_FUNCTIONS: &str = "and asort asorti bindtextdomain compl dcgettext dcngettext gensub isarray lshift \
                             mkbool mktime or patsplit rshift strftime strtonum systime typeof xor";

fn lists(words: &str, name: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

pub(super) fn built_in_functions() -> impl Iterator<Item = &'static str> {
    FUNCTIONS.split(' ').chain(GNU_FUNCTIONS.split(' '))
}

pub(super) fn is_reserved(name: &str, dialect: Dialect) -> bool {
    let is_gnu_word = || lists(GNU_KEYWORDS, name) || lists(GNU_FUNCTIONS, name);
    lists(KEYWORDS, name) || lists(FUNCTIONS, name) || dialect == Dialect::Gnu && is_gnu_word()
}

/// Whether this has the form `name` or `namespace::name`.
pub(super) fn is_well_formed(name: &str) -> bool {
    name.splitn(2, "::").all(|word| {
        word.starts_with(|first: char| !first.is_ascii_digit())
            && word.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    })
}
