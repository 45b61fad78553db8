//! Finding a file's header, and with it the separator of a CSV file.

use std::cmp::Reverse;
use std::ops::Range;

use super::Reader;
use super::main_input::{OpenFile, Source, unreadable};
use super::terminator::Terminator;
use crate::record::{self, Splitter, without_returns};
use crate::scan::fields::Marks;
use crate::scan::lines::{OVERRUN, Progress};
use crate::scan::quotes::{QUOTE, can_separate};
use crate::scan::range;
use crate::settings::OutputFormat;
use crate::{Result, Runtime, Value, stream};

/// The separators that are detected, the likeliest first.
pub(super) const SEPARATORS: [u8; 4] = *b",;\t|";

/// The header is looked for in this many rows that are not blank.
const OPENING_ROWS: usize = 32;

/// Past this much text the search reads no more, and makes do with the rows it has.
const MAX_OPENING_BYTES: usize = 256 << 20;

/// Up to this much text, the search is repeated after each read, since the next may have to wait.
const SHORT_OPENING: usize = 64 << 10;

/// One way in which the file might be cut.
struct Layout {
    terminator: Terminator,
    splitter: Splitter,
}

impl Layout {
    fn csv(separator: u8) -> Self {
        Self { terminator: Terminator::Csv(separator), splitter: Splitter::Marks(Marks::Csv(separator)) }
    }
}

struct Row {
    text: Range<usize>,
    next: usize,
}

/// A row that might be the header.
struct Candidate {
    layout: usize,
    row: Row,
    cells: Vec<Vec<u8>>,
    /// How many of the program's column names it holds.
    held: usize,
}

impl Candidate {
    fn cells_with_quotes(&self) -> usize {
        self.cells.iter().filter(|cell| cell.contains(&QUOTE)).count()
    }
}

/// The separator in a line such as `sep=;`, with which a file tells a spreadsheet how to read it.
pub(super) fn declared_separator(line: &[u8]) -> Option<u8> {
    let line = line.strip_prefix(b"\"").and_then(|line| line.strip_suffix(b"\"")).unwrap_or(line);
    let (&separator, start) = line.split_last()?;
    (start.eq_ignore_ascii_case(b"sep=") && can_separate(separator)).then_some(separator)
}

/// The rows among the bytes that have been read, none of which is used up.
fn rows<'a>(reader: &'a Reader<Source>, terminator: &'a Terminator) -> impl Iterator<Item = Row> + 'a {
    let (mut spans, mut start) = ([[0; 2]; 1 + OVERRUN], reader.block.start);
    std::iter::from_fn(move || {
        let found = terminator.find(&reader.block, start, 1, &mut Progress::default(), &mut spans);
        start = spans[1][0] as usize;
        (found.records > 0).then(|| Row { text: range(spans[0]), next: start })
    })
}

struct Search<'a> {
    reader: &'a mut Reader<Source>,
    read_size: usize,
}

impl Search<'_> {
    /// Reads more, unless there is no more. Each read is followed by a search from the start, so a long
    /// opening is read in steps that double.
    fn read_on(&mut self) -> Result<bool> {
        let held = self.reader.block.unused().len();
        let goal = if held < SHORT_OPENING { held } else { 2 * held };
        let can_read = !self.reader.block.is_last && held < MAX_OPENING_BYTES;
        while can_read && !self.reader.block.is_last && self.reader.block.unused().len() <= goal {
            self.reader.read(self.read_size).map_err(|error| unreadable(self.reader.name(), &error))?;
        }
        Ok(can_read)
    }

    fn take_declared_separator(&mut self) -> Result<Option<u8>> {
        loop {
            let first = rows(self.reader, &Terminator::Line).next();
            if let Some(line) = first {
                let declared = declared_separator(&self.reader.block.bytes()[line.text]);
                return Ok(declared.inspect(|_| self.reader.skip_to(line.next)));
            }
            if !self.read_on()? {
                return Ok(None);
            }
        }
    }

    /// The first row that holds all the names or, failing that, the most. Among separators that serve equally,
    /// the one that leaves fewest quotes in the cells wins, and then the one that gives most cells.
    fn find(&mut self, layouts: &[Layout], names: &[Box<[u8]>]) -> Result<Option<Candidate>> {
        loop {
            self.skip_blank_rows(layouts);
            let mut candidates = Vec::new();
            let reached =
                (0..layouts.len()).map(|index| self.collect(layouts, index, names, &mut candidates));
            let reached = reached.min().unwrap_or(usize::MAX);
            let rank = |found: &Candidate| {
                (
                    Reverse(found.held),
                    found.row.text.start,
                    found.cells_with_quotes(),
                    Reverse(found.cells.len()),
                )
            };
            let best = candidates.into_iter().min_by_key(rank);
            // A row may end later in one layout than in another, and the answer must not depend on the reads.
            let is_unbeatable = |best: &Candidate| best.held == names.len() && best.row.text.start < reached;
            let is_settled = reached == usize::MAX || best.as_ref().is_some_and(is_unbeatable);
            if is_settled || !self.read_on()? {
                return Ok(best);
            }
        }
    }

    fn is_blank(&self, layouts: &[Layout], row: &Row) -> bool {
        layouts.iter().any(|layout| layout.splitter.finds_blank(&self.reader.block.bytes()[row.text.clone()]))
    }

    fn skip_blank_rows(&mut self, layouts: &[Layout]) {
        let blank =
            rows(self.reader, &layouts[0].terminator).take_while(|row| self.is_blank(layouts, row)).last();
        if let Some(row) = blank {
            self.reader.skip_to(row.next);
        }
    }

    /// Adds the opening rows as one layout cuts them, and gives the offset after the last that it looked at,
    /// or the greatest there is if no more text could add one.
    fn collect(
        &self,
        layouts: &[Layout],
        layout: usize,
        names: &[Box<[u8]>],
        candidates: &mut Vec<Candidate>,
    ) -> usize {
        let opening =
            rows(self.reader, &layouts[layout].terminator).filter(|row| !self.is_blank(layouts, row));
        let (mut seen, mut reached, mut most_held) = (0, 0, None);
        for row in opening.take(OPENING_ROWS) {
            (seen, reached) = (seen + 1, row.next);
            let text =
                without_returns(&self.reader.block.bytes()[row.text.clone()]).collect::<Vec<_>>().concat();
            let cells = layouts[layout].splitter.cells(&text);
            let held = record::count_held(&cells, names);
            if Some(held) > most_held && (layout == 0 || cells.len() > 1) {
                most_held = Some(held);
                candidates.push(Candidate { layout, row, cells, held });
            }
            if most_held == Some(names.len()) {
                break;
            }
        }
        if seen == OPENING_ROWS { usize::MAX } else { reached }
    }
}

/// Reads up to the end of the header, and makes its names the columns. An empty file changes nothing.
pub(super) fn read(runtime: &mut Runtime, file: &mut OpenFile) -> Result<()> {
    let mut search = Search { reader: &mut file.reader, read_size: runtime.input.read_size };
    let options = &runtime.settings.data;
    let layouts = match runtime.input.terminator {
        Terminator::Csv(_) => match options.separator.or(search.take_declared_separator()?) {
            Some(separator) => vec![Layout::csv(separator)],
            None if options.decimal_comma => b";,\t|".map(Layout::csv).into(),
            None => SEPARATORS.map(Layout::csv).into(),
        },
        ref terminator => {
            vec![Layout { terminator: terminator.clone(), splitter: runtime.record.splitter().clone() }]
        }
    };
    let Some(Candidate { layout, row, cells, .. }) = search.find(&layouts, &runtime.tables.columns)? else {
        record::follow_empty_file(runtime);
        return Ok(());
    };
    if let Terminator::Csv(separator) = layouts[layout].terminator {
        record::set_csv_separator(runtime, separator);
    }
    if let Some(warning) = file.suspicion.inspect_text(&file.reader, row.text.clone()) {
        runtime.report(warning);
    }
    if let Some(warning) = file.suspicion.inspect_names(&file.reader, &cells, row.text.start) {
        runtime.report(warning);
    }
    keep(runtime, &file.reader.block.bytes()[row.text.clone()], &cells)?;
    record::set_header(runtime, cells, file.reader.place(file.reader.line_at(row.text.start)));
    file.reader.skip_to(row.next);
    Ok(())
}

/// Writes a header if `--keep-header` asks for it: the first of the run, and that of each file edited in place.
fn keep(runtime: &mut Runtime, text: &[u8], cells: &[Vec<u8>]) -> Result<()> {
    let starts_output = !runtime.record.has_header() || runtime.streams.is_editing();
    if !(runtime.settings.data.keep_header && starts_output && super::part::keeps_header(runtime)) {
        return Ok(());
    }
    let values = match runtime.settings.data.output {
        OutputFormat::Plain => vec![Value::string(text)],
        OutputFormat::Csv | OutputFormat::Excel => {
            cells.iter().map(|cell| stream::csv_cell(runtime, &Value::string(cell))).collect()
        }
    };
    stream::print(runtime, stream::STANDARD_OUTPUT, &values)
}
