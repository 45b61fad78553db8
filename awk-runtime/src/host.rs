//! What a runtime is told about its program and its surroundings.

use std::io::{Read, Write};

use crate::error::{Report, Site};
use crate::settings::Dialect;

/// How a global is held. See `awk_ir::Storage`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Storage {
    Scalar,
    Array,
    Either,
    Special,
}

#[derive(Clone, Debug)]
pub struct GlobalName {
    pub name: String,
    pub storage: Storage,
    /// Whether the program mentions it. An array such as `ENVIRON` is filled only then.
    pub mentioned: bool,
}

/// The tables that the program's instructions index.
#[derive(Clone, Debug, Default)]
pub struct Tables {
    /// Every built-in variable is among these, mentioned or not.
    pub globals: Vec<GlobalName>,
    pub regexes: Vec<(Box<[u8]>, Site)>,
    pub formats: Vec<Box<[u8]>>,
    pub columns: Vec<Box<[u8]>>,
    pub names: Vec<String>,
    pub function_names: Vec<String>,
    /// How many of `function_names`, from the first, the program defines. The rest are built in.
    pub defined_functions: usize,
    pub language: Language,
}

/// What only the front end knows of the language.
#[derive(Clone, Copy, Debug)]
pub struct Language {
    /// Whether a word is a keyword or a built-in function.
    pub is_reserved: fn(&str, Dialect) -> bool,
    pub built_in_functions: fn() -> Vec<&'static str>,
    /// Where libraries are looked for when `AWKPATH` is not set.
    pub search_path: &'static str,
}

impl Default for Language {
    fn default() -> Self {
        Self { is_reserved: |_, _| false, built_in_functions: Vec::new, search_path: "" }
    }
}

/// The surroundings of one run.
pub struct Host {
    /// `ARGV`, from the program's own name on.
    pub arguments: Vec<Vec<u8>>,
    /// The whole command line, for `PROCINFO["argv"]`.
    pub command_line: Vec<Vec<u8>>,
    /// Stands in for the process's standard input.
    pub input: Option<Box<dyn Read + Send>>,
    /// Stands in for the process's standard output.
    pub output: Option<Box<dyn Write + Send>>,
    pub warn: Box<dyn FnMut(Report) + Send>,
}

/// No arguments, the process's own streams, and no interest in warnings.
impl Default for Host {
    fn default() -> Self {
        Self { arguments: vec![], command_line: vec![], input: None, output: None, warn: Box::new(drop) }
    }
}
