//! The arrays that tell a program of its surroundings: `ARGV`, `ENVIRON`, `PROCINFO` and `FUNCTAB`.

use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::{OsStrExt, OsStringExt};

use rustix::process;

use super::special::{self, Special};
use super::{Variables, symbols};
use crate::array::Key;
use crate::host::{Storage, Tables};
use crate::settings::{Dialect, InputFormat, OutputFormat};
use crate::{Array, Kind, Result, Runtime, Value, convert, system};

/// The version of GNU awk whose language this is. Programs test it before they use a feature.
const LANGUAGE_VERSION: &str = "5.3.2";
const TIME_FORMAT: &str = "%a %b %e %H:%M:%S %Z %Y";
/// gawk's default for `AWKLIBPATH`. Nothing is loaded from there.
const EXTENSION_PATH: &str = "/usr/local/lib/gawk";

/// Gives the built-in variables what the command line and the process say of them.
pub(crate) fn fill(runtime: &mut Runtime, arguments: &[Vec<u8>], command_line: &[Vec<u8>]) -> Result<()> {
    let (tables, variables, data) = (&runtime.tables, &mut runtime.variables, &runtime.settings.data);
    let is_gnu = runtime.settings.dialect == Dialect::Gnu;
    let find = |name: &str| tables.globals.iter().position(|global| global.name == name);
    // `SYMTAB` reaches every array but `FUNCTAB`.
    let has_symtab = is_gnu && find("SYMTAB").is_some_and(|slot| tables.globals[slot].mentioned);
    let globals = &variables.globals;
    let wanted = |name: &str| {
        let slot = find(name).filter(|&slot| tables.globals[slot].mentioned || has_symtab)?;
        globals[slot].as_array().cloned()
    };

    if let Some(argv) = find("ARGV").and_then(|slot| globals[slot].as_array()) {
        variables.argv = argv.clone();
    }
    fill_list(&variables.argv, arguments, Kind::Input);
    variables.specials[Special::Argc as usize] = Value::number(arguments.len() as f64);
    variables.environ = wanted("ENVIRON").inspect(|environ| fill_environ(environ, variables.search_path));
    variables.fields = wanted("FIELDS").filter(|_| data.header);
    if let Some(procinfo) = wanted("PROCINFO").filter(|_| is_gnu) {
        fill_procinfo(&procinfo, tables, command_line);
        if data.input == InputFormat::Csv {
            procinfo.set_named(b"CSV", Value::number(1.0));
        }
        variables.procinfo = procinfo;
    }
    if let Some(functab) = wanted("FUNCTAB").filter(|_| is_gnu) {
        for name in &tables.function_names {
            functab.set_named(name.as_bytes(), Value::string(name.as_bytes()));
        }
    }
    follow_data_options(runtime)
}

/// The data options only choose the separators that a run starts with.
fn follow_data_options(runtime: &mut Runtime) -> Result<()> {
    let (input, output) = (runtime.settings.data.input, runtime.settings.data.output);
    let separators = [
        (input == InputFormat::Tsv, Special::Fs, "\t"),
        (input == InputFormat::Tsv, Special::Ofs, "\t"),
        (output != OutputFormat::Plain, Special::Ofs, ","),
        (output == OutputFormat::Excel, Special::Ors, "\r\n"),
    ];
    let mut chosen = separators.into_iter().filter(|&(applies, ..)| applies);
    chosen
        .try_for_each(|(_, special, text)| special::store(runtime, special, &Value::string(text.as_bytes())))
}

fn fill_list(array: &Array, words: &[Vec<u8>], kind: Kind) {
    for (index, word) in (0..).zip(words) {
        array.set(Key::Integer(index), Value::text(kind, word));
    }
}

/// What `ENVIRON` shows for the search paths when the environment lacks them.
fn fillers(search_path: &str) -> [(&str, &str); 2] {
    [("AWKPATH", search_path), ("AWKLIBPATH", EXTENSION_PATH)]
}

fn fill_environ(environ: &Array, search_path: &str) {
    for (name, path) in fillers(search_path) {
        environ.set_named(name.as_bytes(), Value::input(path.as_bytes()));
    }
    for (name, value) in std::env::vars_os() {
        environ.set_named(name.as_bytes(), Value::input(value.as_bytes()));
    }
}

fn fill_procinfo(procinfo: &Array, tables: &Tables, command_line: &[Vec<u8>]) {
    let texts =
        [("FS", "FS"), ("platform", "posix"), ("strftime", TIME_FORMAT), ("version", LANGUAGE_VERSION)];
    for (name, text) in texts {
        procinfo.set_named(name.as_bytes(), Value::string(text.as_bytes()));
    }
    let set_number = |name: &str, number: f64| procinfo.set_named(name.as_bytes(), Value::number(number));
    set_number("pid", process::getpid().as_raw_nonzero().get().into());
    set_number("ppid", process::Pid::as_raw(process::getppid()).into());
    set_number("pgrpid", system::process_group().into());
    set_number("uid", process::getuid().as_raw().into());
    set_number("euid", process::geteuid().as_raw().into());
    set_number("gid", process::getgid().as_raw().into());
    set_number("egid", process::getegid().as_raw().into());
    for (place, group) in (1..).zip(process::getgroups().unwrap_or_default()) {
        set_number(&format!("group{place}"), group.as_raw().into());
    }
    let argv = Array::new();
    fill_list(&argv, command_line, Kind::String);
    procinfo.set_named(b"argv", argv.into());
    procinfo.set_named(b"identifiers", identifiers(tables).into());
}

/// What each name was before the program started.
fn identifiers(tables: &Tables) -> Array {
    let identifiers = Array::new();
    let describe =
        |name: &str, what: &str| identifiers.set_named(name.as_bytes(), Value::string(what.as_bytes()));
    for global in tables.globals.iter().filter(|global| symbols::is_visible(global)) {
        let what = match (global.name.as_str(), global.storage) {
            ("ARGV" | "ENVIRON" | "FUNCTAB" | "PROCINFO" | "SYMTAB", _) => "array",
            ("RSTART" | "RLENGTH", _) | (_, Storage::Special) => "scalar",
            _ => "untyped",
        };
        describe(&global.name, what);
    }
    (tables.language.built_in_functions)().into_iter().for_each(|name| describe(name, "builtin"));
    tables.function_names[..tables.defined_functions].iter().for_each(|name| describe(name, "user"));
    identifiers
}

impl Variables {
    /// A variable of the environment, as the program has left it.
    pub fn environment(&self, name: &[u8]) -> Option<Vec<u8>> {
        match &self.environ {
            Some(environ) => self.exported(&environ.get_named(name)?),
            None => std::env::var_os(OsStr::from_bytes(name)).map(OsString::into_vec),
        }
    }

    /// The whole environment for a command, unless that is simply the process's.
    pub fn child_environment(&self) -> Option<Vec<(OsString, OsString)>> {
        let entries = self.environ.as_ref()?.entries().into_iter().filter_map(|(name, value)| {
            let (name, value) = (OsStr::from_bytes(name.bytes()), OsString::from_vec(self.exported(&value)?));
            let is_filler =
                fillers(self.search_path).iter().any(|&(filled, path)| name == filled && value == path)
                    && std::env::var_os(name).is_none();
            let is_legal = !name.is_empty() && !name.as_bytes().iter().any(|byte| b"=\0".contains(byte));
            (is_legal && !is_filler).then(|| (name.to_owned(), value))
        });
        Some(entries.collect())
    }

    /// An element of `ENVIRON` as a C string. One that was only mentioned is not in the environment.
    fn exported(&self, value: &Value) -> Option<Vec<u8>> {
        if matches!(value.kind(), Kind::Untyped | Kind::Unset | Kind::Array) {
            return None;
        }
        convert::text_of(value, &self.convfmt).bytes().split(|&byte| byte == 0).next().map(<[u8]>::to_vec)
    }
}
