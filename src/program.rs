//! From source text to a program that can be run.

use std::path::PathBuf;
use std::sync::Arc;

use awk_front::Sources;

use crate::{Diagnostic, Error, ErrorKind, Options, Place, Run, Severity};

/// One piece of a program.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Source {
    /// Program text, as with `-e`.
    Text {
        /// What diagnostics call it.
        name: String,
        /// Whole rules and functions.
        text: Vec<u8>,
    },
    /// A program file, as with `-f`.
    File(PathBuf),
    /// A file that is taken only once, as with `-i`.
    Library(PathBuf),
    /// A built-in extension, as with `-l`.
    Extension(String),
}

impl Source {
    /// Program text, with the name that diagnostics give it.
    pub fn text(name: impl Into<String>, text: impl Into<Vec<u8>>) -> Self {
        Self::Text { name: name.into(), text: text.into() }
    }
}

/// A checked program. It holds no state, and can be shared between threads.
#[derive(Clone, Debug)]
pub struct Program {
    pub(crate) code: awk_ir::Program,
    pub(crate) sources: Arc<Sources>,
    pub(crate) options: Options,
    warnings: Vec<Diagnostic>,
}

impl Program {
    /// Compiles one text with the default options.
    ///
    /// ```
    /// let error = kawk::Program::new("{ print substr($0) }").unwrap_err();
    /// assert!(error.to_string().contains("takes 2 or 3 arguments"));
    /// ```
    pub fn new(text: impl Into<Vec<u8>>) -> Result<Self, Error> {
        Self::compile([Source::text("program", text)], Options::default())
    }

    /// Compiles the sources, in order, as one program.
    pub fn compile(sources: impl IntoIterator<Item = Source>, options: Options) -> Result<Self, Error> {
        let (mut sources, front) = load(sources, &options)?;
        let compiled =
            awk_front::compile(&mut sources, &front).map_err(|faults| Error::in_program(faults, &sources))?;
        let mut diagnostics: Vec<Diagnostic> =
            compiled.warnings.into_iter().map(|warning| Diagnostic::from_front(warning, &sources)).collect();
        diagnostics.extend(check_regexes(&compiled.program, &sources, &options));
        if diagnostics.iter().any(|diagnostic| diagnostic.severity == Severity::Error) {
            return Err(Error::new(ErrorKind::Syntax, diagnostics));
        }
        Ok(Self { code: compiled.program, sources: Arc::new(sources), options, warnings: diagnostics })
    }

    /// What was doubtful in the program, but not wrong.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Prepares a run, which [`Run::execute`] starts.
    pub fn run(&self) -> Run<'_> {
        Run::new(self)
    }
}

/// Reads the files among the sources.
pub(crate) fn load(
    sources: impl IntoIterator<Item = Source>,
    options: &Options,
) -> Result<(Sources, awk_front::Options), Error> {
    let (mut loaded, mut front) = (Sources::new(), options.for_front());
    for source in sources {
        let mut added = Ok(());
        match source {
            Source::Text { name, text } => loaded.add_text(name, &text),
            Source::File(path) => added = loaded.add_file(path.as_os_str(), &front),
            Source::Library(path) => added = loaded.add_library(path.as_os_str(), &front),
            Source::Extension(name) => front.extensions.push(name),
        }
        added.map_err(|fault| Error::in_program(vec![*fault], &loaded))?;
    }
    Ok((loaded, front))
}

/// A regex is built when it is first used, but a bad one must stop the program before it starts.
fn check_regexes(code: &awk_ir::Program, sources: &Sources, options: &Options) -> Vec<Diagnostic> {
    let settings = options.for_runtime();
    let mut diagnostics = Vec::new();
    for (pattern, span) in &code.regexes {
        let found = match awk_runtime::regex::check(pattern, &settings) {
            Ok(warnings) => warnings.into_iter().map(Diagnostic::warning).collect(),
            Err(fault) => vec![Diagnostic::from_runtime(Severity::Error, fault.report().clone(), sources)],
        };
        diagnostics.extend(found.into_iter().map(|found| found.at(Place::of(*span, sources))));
    }
    diagnostics
}
