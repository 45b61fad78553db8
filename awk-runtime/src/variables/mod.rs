//! The program's globals, and the built-in variables among them.

mod assignment;
mod environment;
mod escapes;
mod special;
mod symbols;

use std::io;

pub use self::assignment::as_assignment;
pub(crate) use self::special::copy_settings;
pub use self::special::{Special, load_special, store_special};
pub(crate) use self::symbols::{load_named, store_named};
pub use self::symbols::{load_symbol, store_symbol, symbols};
pub(crate) use self::{assignment::assign, environment::fill};
use crate::array::{Array, Shape};
use crate::error::describe;
use crate::host::{GlobalName, Storage, Tables};
use crate::number::NumberFormat;
use crate::settings::{Dialect, Settings};
use crate::value::Value;

pub struct Variables {
    /// A slot for each of `Tables::globals`. Native code holds their address, so they never move.
    pub globals: Box<[Value]>,
    /// This and the next three are strings, whatever was assigned.
    pub ofs: Value,
    pub ors: Value,
    pub subsep: Value,
    pub text_domain: Value,
    /// `OFS` and `ORS`, when each is one byte.
    pub output_separators: Option<[u8; 2]>,
    pub convfmt: NumberFormat,
    pub ofmt: NumberFormat,
    pub ignore_case: bool,
    pub argv: Array,
    /// It is empty unless the program mentions it.
    pub procinfo: Array,
    /// `FIELDS` under `-H`, if the program mentions it.
    pub fields: Option<Array>,
    /// `ENVIRON`, if the program mentions it.
    environ: Option<Array>,
    /// The default of `AWKPATH`.
    search_path: &'static str,
    /// Each special as it was assigned.
    specials: [Value; Special::ALL.len()],
    /// The special that each global is, if any.
    special_at: Box<[Option<Special>]>,
    symbols: symbols::Symbols,
    /// `ERRNO` is a GNU extension, and otherwise holds only what the program assigns.
    keeps_errno: bool,
}

impl Variables {
    /// Everything at its default. [`fill`] adds what comes from outside.
    pub(crate) fn new(tables: &Tables, settings: &Settings) -> Self {
        let special =
            |global: &GlobalName| Special::named(&global.name).filter(|_| global.storage == Storage::Special);
        Self {
            globals: tables.globals.iter().map(initial_value).collect(),
            ofs: Special::Ofs.initial(),
            ors: Special::Ors.initial(),
            subsep: Special::Subsep.initial(),
            text_domain: Special::TextDomain.initial(),
            output_separators: Some(*b" \n"),
            convfmt: NumberFormat::default().localised(settings),
            ofmt: NumberFormat::default().localised(settings),
            ignore_case: false,
            argv: Array::new(),
            procinfo: Array::new(),
            fields: None,
            environ: None,
            search_path: tables.language.search_path,
            specials: Special::ALL.map(Special::initial),
            special_at: tables.globals.iter().map(special).collect(),
            symbols: symbols::Symbols::default(),
            keeps_errno: settings.dialect == Dialect::Gnu,
        }
    }

    /// What a special was last given. The input keeps `NR`, `FNR`, `NF` and `RT` itself.
    #[inline]
    pub fn get(&self, special: Special) -> &Value {
        &self.specials[special as usize]
    }

    /// Sets a special that only reports, such as `FILENAME` or `ARGIND`.
    #[inline]
    pub fn set(&mut self, special: Special, value: Value) {
        self.specials[special as usize] = value.into_owned();
    }

    /// Sets `ERRNO` and `PROCINFO["errno"]`.
    pub fn set_errno(&mut self, error: &io::Error) {
        self.report_error(&describe(error), error.raw_os_error().unwrap_or(0));
    }

    pub fn clear_errno(&mut self) {
        self.report_error("", 0);
    }

    fn report_error(&mut self, words: &str, number: i32) {
        if self.keeps_errno {
            self.set(Special::Errno, Value::string(words.as_bytes()));
            self.procinfo.set_named(b"errno", Value::number(number.into()));
        }
    }

    /// `ENVIRON`, if the program mentions it, and so may change it.
    pub fn environ(&self) -> Option<&Array> {
        self.environ.as_ref()
    }

    /// `PROCINFO[name, option]`.
    pub fn stream_option(&self, name: &[u8], option: &str) -> Option<Value> {
        if self.procinfo.is_empty() {
            return None;
        }
        self.procinfo.get_named(&[name, self.subsep.bytes(), option.as_bytes()].concat())
    }

    /// Whether `PROCINFO` has an option for this stream or for all of them.
    pub fn has_stream_option(&self, name: &[u8], option: &str) -> bool {
        self.procinfo.get_named(option.as_bytes()).or_else(|| self.stream_option(name, option)).is_some()
    }
}

fn initial_value(global: &GlobalName) -> Value {
    match global.storage {
        Storage::Scalar if matches!(global.name.as_str(), "RSTART" | "RLENGTH") => Value::number(0.0),
        Storage::Scalar | Storage::Special => Value::UNSET,
        Storage::Array => Array::new().into(),
        Storage::Either => Array::with_shape(Shape::Undecided).into(),
    }
}
