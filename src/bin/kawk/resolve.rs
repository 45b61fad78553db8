//! The command line as it is meant. Conflicts between flags and the environment are settled here.

use std::ffi::OsString;

use kawk::command::as_assignment;
use kawk::{Diagnostic, Dialect, InputFormat, Lint, Options, Source};

use crate::parse::{Assignment, Typed, View, split_at_equals};
use crate::parts::Task;
use crate::process;
use crate::report::Failure;

/// What the environment adds to the command line.
pub struct Environment {
    pub posixly_correct: bool,
    pub search_path: Option<OsString>,
    pub utf8: bool,
}

impl Environment {
    pub fn of_process() -> Self {
        Self {
            posixly_correct: std::env::var_os("POSIXLY_CORRECT").is_some(),
            search_path: std::env::var_os("AWKPATH"),
            utf8: locale_is_utf8(),
        }
    }
}

/// As in gawk, a locale that is not installed counts as `C`.
fn locale_is_utf8() -> bool {
    let variables = ["LC_ALL", "LC_CTYPE", "LANG"];
    let name = variables.into_iter().filter_map(std::env::var_os).find(|name| !name.is_empty());
    // The usual names are answered without loading the locale's files.
    match name.as_ref().map_or(&b"C"[..], |name| name.as_encoded_bytes()) {
        b"C" | b"POSIX" => false,
        b"C.UTF-8" | b"C.utf8" => true,
        _ => process::has_utf8_codeset(),
    }
}

pub struct Job {
    pub sources: Vec<Source>,
    /// The program, if it was the first operand.
    pub bare_program: Option<OsString>,
    pub options: Options,
    /// What is assigned before `BEGIN`, in order.
    pub assignments: Vec<(String, Vec<u8>)>,
    pub operands: Vec<OsString>,
    pub view: Option<View>,
    pub task: Option<Task>,
    pub reports_share: bool,
    pub progress: Option<bool>,
    pub warnings: Vec<Diagnostic>,
}

pub fn resolve(mut typed: Typed, environment: Environment) -> Result<Job, Failure> {
    settle_dialect(&mut typed, environment.posixly_correct);
    typed.options.input = input_format(&typed)?;
    typed.options.characters_as_bytes |= !environment.utf8;
    typed.options.search_path = environment.search_path;
    typed.options.owns_signals = true;
    let assignments = assignments(&typed.assignments, &mut typed.options)?;

    let task = std::mem::take(&mut typed.parts).resolve()?;

    let mut bare_program = None;
    if !typed.has_program() {
        if typed.operands.is_empty() {
            let help = "try `kawk '{ print $1 }' FILE`, or `kawk -h` for more examples";
            return Err(Failure::usage("no program was given").with_help(help));
        }
        let text = typed.operands.remove(0);
        typed.add_text(bare_program.insert(text));
    }
    let operands = typed.operands.iter().filter_map(|operand| variable(operand.as_encoded_bytes()).ok());
    let assigned = operands.chain(assignments.clone()).map(|(name, _)| name).collect();
    // The operands that a merge will carry out are still in its state files.
    typed.options.assigned = (!matches!(task, Some(Task::Merge))).then_some(assigned);
    let Typed { sources, options, operands, view, reports_share, progress, warnings, .. } = typed;
    Ok(Job {
        sources,
        bare_program,
        options,
        assignments,
        operands,
        view,
        task,
        reports_share,
        progress,
        warnings,
    })
}

fn settle_dialect(typed: &mut Typed, posixly_correct: bool) {
    let Typed { options, warnings, .. } = typed;
    let mut warn = |message: &str| warnings.push(Diagnostic::warning(message));
    if posixly_correct && !typed.posix && options.lint != Lint::Off {
        warn("POSIXLY_CORRECT is set, which turns `--posix` on");
    }
    if typed.posix || posixly_correct {
        options.dialect = Dialect::Posix;
        options.locale_numeric = true;
        if typed.traditional {
            warn("`--posix` overrides `--traditional`");
        }
        if std::mem::take(&mut options.characters_as_bytes) {
            warn("`--posix` overrides `--characters-as-bytes`");
        }
    } else if typed.traditional {
        options.dialect = Dialect::Traditional;
    }
    if options.dialect != Dialect::Gnu && std::mem::take(&mut options.non_decimal_data) {
        warn("`--posix` and `--traditional` override `--non-decimal-data`");
    }
}

fn input_format(typed: &Typed) -> Result<InputFormat, Failure> {
    let format = typed.formats.first().copied().unwrap_or_default();
    let conflict = match format {
        _ if typed.formats.iter().any(|other| *other != format) => {
            "only one of `--csv`, `--tsv` and `--jsonl` can be used"
        }
        InputFormat::Csv if typed.options.dialect == Dialect::Posix => {
            "`--csv` cannot be used with `--posix`"
        }
        InputFormat::JsonLines if typed.options.header => {
            "`--jsonl` has no header: its keys name the columns"
        }
        InputFormat::JsonLines if typed.options.decimal_comma => {
            "`--decimal-comma` would misread the numbers of `--jsonl`"
        }
        _ => return Ok(format),
    };
    Err(Failure::fatal(conflict))
}

/// Turns `-v` and `-F` into names and values, but for a CSV separator, which is an option.
fn assignments(typed: &[Assignment], options: &mut Options) -> Result<Vec<(String, Vec<u8>)>, Failure> {
    let mut assignments = Vec::new();
    for assignment in typed {
        match assignment {
            Assignment::Variable(text) => assignments.push(variable(text)?),
            Assignment::Separator(text) if options.input == InputFormat::Csv && is_one_character(text) => {
                options.separator = Some(csv_separator(text)?);
            }
            Assignment::Separator(text) => {
                assignments.push(("FS".into(), field_separator(text, options.dialect)))
            }
        }
    }
    Ok(assignments)
}

fn variable(text: &[u8]) -> Result<(String, Vec<u8>), Failure> {
    if let Some((name, value)) = as_assignment(text) {
        return Ok((name.into(), value.into()));
    }
    let Some((name, _)) = split_at_equals(text) else {
        let message = format!("`-v` takes NAME=VALUE, not `{}`", String::from_utf8_lossy(text));
        return Err(
            Failure::usage(message).with_help("write it with no spaces around `=`, as in `-v limit=10`")
        );
    };
    let name = String::from_utf8_lossy(name);
    let message = format!("`{name}` cannot be a variable's name");
    let starts_well = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    // gawk counts a badly qualified name as a syntax error.
    if starts_well && name.contains(':') {
        return Err(Failure::usage(message).with_help("a name in a namespace is written `space::name`"));
    }
    Err(Failure::fatal(message))
}

/// The value of `-F`, in the form that `-v` takes.
fn field_separator(text: &[u8], dialect: Dialect) -> Vec<u8> {
    match text {
        b"t" if dialect == Dialect::Traditional => b"\t".into(),
        // Unlike the value of `-v`, this is never a typed regex.
        [b'@', rest @ ..] => [br"\100", rest].concat(),
        _ => text.into(),
    }
}

fn is_one_character(text: &[u8]) -> bool {
    matches!(text, [_] | br"\t" | br"\\" | br"\|")
        || str::from_utf8(text).is_ok_and(|text| text.chars().count() == 1)
}

fn csv_separator(text: &[u8]) -> Result<u8, Failure> {
    match text {
        br"\t" => Ok(b'\t'),
        [byte] | [b'\\', byte] if !matches!(byte, b'"' | b'\n' | b'\r') => Ok(*byte),
        _ => {
            let message = format!("`{}` cannot separate CSV fields", String::from_utf8_lossy(text));
            Err(Failure::fatal(message)
                .with_help("the separator is one byte, and neither a quote nor a line end"))
        }
    }
}
