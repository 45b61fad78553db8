//! Errors and warnings as data, and as text for people.
//!
//! After its first line, every line of the text starts with `-->`, `|` or `=`, behind spaces and perhaps a
//! line number. A script can rely on that to tell a diagnostic from other output.

use std::fmt;
use std::ops::Range;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use awk_front::Sources;
use awk_ir::Span;
use awk_runtime::Report;

/// The most bytes of a long line that are shown before a span, of it, and after it.
const CONTEXT: usize = 60;

/// Whether a diagnostic stops the work.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Severity {
    /// The work goes on.
    Warning,
    /// The work stops.
    Error,
}

/// One error or warning. It displays with the line of the program that is to blame.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Diagnostic {
    /// Whether it stops the work.
    pub severity: Severity,
    /// What is wrong.
    pub message: String,
    /// Where in the program, if a part of it is to blame.
    pub place: Option<Place>,
    /// Where in the input, such as `orders.csv:1041`.
    pub input: Option<String>,
    /// The fix, when one is known.
    pub help: Option<String>,
    /// A few words to stand under the place.
    label: Option<String>,
    /// A second place that explains the first.
    note: Option<String>,
}

/// A place in a program's text. It displays as `report.awk:3:11`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Place {
    /// The name of the source.
    pub source: String,
    /// From 1.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
    excerpt: String,
    marked: Range<usize>,
}

impl Diagnostic {
    /// An error that points nowhere.
    pub fn error(message: impl Into<String>) -> Self {
        let message = message.into();
        Self {
            severity: Severity::Error,
            message,
            place: None,
            input: None,
            help: None,
            label: None,
            note: None,
        }
    }

    /// A warning that points nowhere.
    pub fn warning(message: impl Into<String>) -> Self {
        Self { severity: Severity::Warning, ..Self::error(message) }
    }

    pub(crate) fn at(self, place: Option<Place>) -> Self {
        Self { place, ..self }
    }

    pub(crate) fn from_front(found: awk_front::Diagnostic, sources: &Sources) -> Self {
        let is_warning = found.severity == awk_front::Severity::Warning;
        let note = |(span, label)| Some(format!("{}: {label}", Place::of(span, sources)?));
        Self {
            severity: if is_warning { Severity::Warning } else { Severity::Error },
            message: found.message,
            place: Place::of(found.span, sources),
            input: None,
            help: found.help,
            label: found.label,
            note: found.related.and_then(note),
        }
    }

    pub(crate) fn from_runtime(severity: Severity, report: Report, sources: &Sources) -> Self {
        let place = Place::of(Span::from_site(report.site), sources);
        Self { severity, place, input: report.input, help: report.help, ..Self::error(report.message) }
    }

    /// The text that it displays as, coloured for a terminal.
    pub fn to_colored_string(&self) -> String {
        self.render(Renderer::styled())
    }

    fn render(&self, renderer: Renderer) -> String {
        let level = match self.severity {
            Severity::Warning => Level::WARNING,
            Severity::Error => Level::ERROR,
        };
        let mut group = Group::with_title(level.primary_title(one_line(&self.message)));
        if let Some(place) = &self.place {
            let label = self.label.as_deref().map(one_line);
            let snippet =
                Snippet::source(&place.excerpt).path(one_line(&place.source)).line_start(place.line);
            group = group
                .element(snippet.annotation(AnnotationKind::Primary.span(place.marked.clone()).label(label)));
        }
        let footers = [("input", &self.input), ("note", &self.note), ("help", &self.help)];
        let footers = footers
            .into_iter()
            .filter_map(|(name, text)| Some(Level::NOTE.with_name(name).message(one_line(text.as_ref()?))));
        // The excerpt is cut already, so the renderer has no need to cut it again.
        let text = renderer.term_width(16 * CONTEXT).render(&[group.elements(footers)]);
        let Some(place) = &self.place else { return text };
        // The renderer counts the column within the excerpt, which may be cut short and hold escapes.
        let mut lines: Vec<String> = text.lines().map(String::from).collect();
        if let Some((origin, _)) = lines[1].rsplit_once(':') {
            lines[1] = format!("{origin}:{}", place.column);
        }
        lines.join("\n")
    }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.render(Renderer::plain()))
    }
}

impl Place {
    /// The place where a span starts. Only the span's first line is marked.
    pub(crate) fn of(span: Span, sources: &Sources) -> Option<Self> {
        let found = sources.locate(span)?;
        let end = found.range.end.min(found.line_range.end);
        let before = &found.text[found.line_range.start..found.range.start];
        let (within, after) = (&found.text[found.range.start..end], &found.text[end..found.line_range.end]);

        let mut excerpt = tail(before);
        let start = excerpt.len();
        excerpt += &head(within);
        let marked = start..excerpt.len();
        if within.len() <= CONTEXT {
            excerpt += &head(after.trim_ascii_end());
        }
        Some(Self { source: found.name.into(), line: found.line, column: found.column, excerpt, marked })
    }
}

impl fmt::Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}:{}:{}", self.source, self.line, self.column)
    }
}

fn head(text: &[u8]) -> String {
    match (CONTEXT..text.len()).find(|&cut| !is_continuation(text[cut])) {
        Some(cut) => printable(&text[..cut]) + "...",
        None => printable(text),
    }
}

fn tail(text: &[u8]) -> String {
    match (1..text.len().saturating_sub(CONTEXT)).rfind(|&cut| !is_continuation(text[cut])) {
        Some(cut) => format!("...{}", printable(&text[cut..])),
        None => printable(text),
    }
}

fn is_continuation(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

fn one_line(text: &str) -> String {
    printable(text.as_bytes())
}

/// Escapes what could break a line or drive a terminal, and bytes that are not UTF-8.
fn printable(text: &[u8]) -> String {
    let mut shown = String::new();
    for chunk in text.utf8_chunks() {
        for character in chunk.valid().chars() {
            match character.is_control() && character != '\t' {
                true => shown.extend(character.escape_default()),
                false => shown.push(character),
            }
        }
        shown.extend(chunk.invalid().escape_ascii().map(char::from));
    }
    shown
}
