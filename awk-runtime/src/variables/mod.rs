//! The program's globals, and the built-in variables among them.

mod special;

use std::io;
use std::os::unix::ffi::{OsStrExt, OsStringExt};

pub use self::special::Special;
use crate::array::{Array, Shape};
use crate::error::describe;
use crate::host::{Storage, Tables};
use crate::number::NumberFormat;
use crate::value::Value;

pub struct Variables {
    /// A slot for each of `Tables::globals`. Native code holds their address, so they never move.
    pub globals: Box<[Value]>,
    /// This and the next three are strings, whatever was assigned.
    pub ofs: Value,
    pub ors: Value,
    pub subsep: Value,
    pub text_domain: Value,
    pub convfmt: NumberFormat,
    pub ofmt: NumberFormat,
    pub ignore_case: bool,
    pub argv: Array,
    pub procinfo: Array,
    /// `FIELDS`, if the program mentions it.
    pub fields: Option<Array>,
    /// `ENVIRON`, if the program mentions it.
    environ: Option<Array>,
    /// Each special as it was assigned.
    specials: [Value; Special::ALL.len()],
}

impl Variables {
    pub(crate) fn new(tables: &Tables) -> Self {
        let fresh = |storage| match storage {
            Storage::Scalar | Storage::Special => Value::UNSET,
            Storage::Array => Array::new().into(),
            Storage::Either => Array::with_shape(Shape::Undecided).into(),
        };
        Self {
            globals: tables.globals.iter().map(|global| fresh(global.storage)).collect(),
            ofs: Special::Ofs.initial(),
            ors: Special::Ors.initial(),
            subsep: Special::Subsep.initial(),
            text_domain: Special::TextDomain.initial(),
            convfmt: NumberFormat::default(),
            ofmt: NumberFormat::default(),
            ignore_case: false,
            argv: Array::new(),
            procinfo: Array::new(),
            fields: None,
            environ: None,
            specials: Special::ALL.map(Special::initial),
        }
    }

    /// What a special was last given. The input keeps `NR`, `FNR` and `NF` itself.
    #[inline]
    pub fn get(&self, special: Special) -> &Value {
        &self.specials[special as usize]
    }

    /// Sets a special that only reports, such as `FILENAME`, `ARGIND` or `RT`.
    #[inline]
    pub fn set(&mut self, special: Special, value: Value) {
        self.specials[special as usize] = value.into_owned();
    }

    /// Sets `ERRNO` and `PROCINFO["errno"]`.
    pub fn set_errno(&mut self, error: &io::Error) {
        self.set(Special::Errno, Value::string(describe(error).as_bytes()));
        self.procinfo.set_named(b"errno", Value::number(error.raw_os_error().unwrap_or(0).into()));
    }

    pub fn clear_errno(&mut self) {
        self.set(Special::Errno, Value::EMPTY);
        self.procinfo.set_named(b"errno", Value::number(0.0));
    }

    /// `ENVIRON`, if the program mentions it, and so may change it.
    pub fn environ(&self) -> Option<&Array> {
        self.environ.as_ref()
    }

    /// A variable of the environment, as the program has left it.
    pub fn environment(&self, name: &[u8]) -> Option<Vec<u8>> {
        match &self.environ {
            Some(environ) => environ.get_named(name).map(|value| value.bytes().to_vec()),
            None => std::env::var_os(std::ffi::OsStr::from_bytes(name)).map(OsStringExt::into_vec),
        }
    }
}
