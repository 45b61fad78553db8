//! The two ends of a part's run: from `BEGIN` into the rules, and from the rules into a state file.

use std::path::Path;

use super::rule::Rule;
use super::state::{Job, LastRecord, State, Variable};
use super::watch::{Progress, Scruples, Sorts, Watch, Watches};
use super::wire::{Digest, Encoder, MAX_DEPTH};
use super::{Counting, Part, Tally};
use crate::array::Key;
use crate::error::quoted;
use crate::input::part::{Portion, size_of};
use crate::{Array, Fatal, Kind, Result, Runtime, Value, input, record};

/// A variable that the rules carry from one record to the next. See `awk_ir::sharing::parts::Carried`.
#[derive(Clone, Debug)]
pub struct Carried {
    pub global: usize,
    pub rule: Rule,
    /// Whether a part starts without what `BEGIN` gave it.
    pub starts_afresh: bool,
    pub opening: Opening,
    pub scruples: Scruples,
    /// Whether it is an extreme whose candidates are all numbers, and so need no witness.
    pub is_numeric: bool,
    /// The test that starts it over.
    pub restart: Option<usize>,
}

/// What `BEGIN` may leave in a variable if its merge is to be exact.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Opening {
    Anything,
    Numbers,
    Nothing,
}

impl Opening {
    fn allows(self, value: &Value) -> bool {
        match (self, value.as_array()) {
            (Self::Anything, _) => true,
            (Self::Nothing, Some(array)) => array.is_empty(),
            (Self::Numbers, Some(array)) => array.entries().iter().all(|(_, element)| element.is_number()),
            (_, None) => value.kind() == Kind::Unset || self == Self::Numbers && value.is_number(),
        }
    }
}

fn name_of<'a>(runtime: &'a Runtime, carried: &Carried) -> &'a str {
    &runtime.tables.globals[carried.global].name
}

/// Narrows the main input to one part, once `BEGIN` is over. Gives a digest of the files.
pub fn enter(runtime: &mut Runtime, part: Part, counting: Counting, carried: &[Carried]) -> Result<u64> {
    let (files, assigned) = input::survey_operands(runtime);
    let is_carried = |name: &str| carried.iter().any(|carried| name_of(runtime, carried) == name);
    let mut assigned = assigned.iter().map(|name| name.strip_prefix("awk::").unwrap_or(name));
    if let Some(name) = assigned.find(|name| ["ARGC", "FNR", "NF", "NR"].contains(name) || is_carried(name)) {
        let message = format!("this job cannot be split into parts: an operand assigns to `{name}`");
        return Err(Fatal::new(message).with_help("give it its first value with -v"));
    }
    if part.is_streamed && part.of as usize != files.len() {
        return Err(Fatal::new(format!("`--streamed` needs one part for each of the {} files", files.len())));
    }

    let sizes: Vec<u64> = files.iter().map(|name| if part.is_streamed { 0 } else { size_of(name) }).collect();
    let mut digest = Digest::default();
    for (name, size) in files.iter().zip(&sizes) {
        digest.add(name);
        digest.add(&size.to_le_bytes());
    }
    runtime.input.portion = Some(Box::new(Portion::new(part, counting, &sizes)));
    let before = input::record_number(runtime) + part.before.map_or(0, |before| before.records as i64);
    input::set_record_number(runtime, before);
    let restarts = carried.iter().filter_map(|carried| carried.restart).max().map_or(0, |last| last + 1);
    runtime.watches = Watches { variables: Vec::new(), restarts: vec![Progress::Unreached; restarts] };
    Ok(digest.finish())
}

/// What a part has read.
pub fn leave(runtime: &Runtime) -> Tally {
    runtime.input.portion.as_ref().map(|portion| portion.tally).unwrap_or_default()
}

/// Gathers the state of a part.
pub struct Saver {
    job: Job,
    part: u32,
    carried: Vec<Carried>,
}

impl Saver {
    /// It is made before `BEGIN`, which may change `ARGV`.
    pub fn new(runtime: &Runtime, fingerprint: u64, part: Part) -> Self {
        let arguments = runtime.variables.argv.entries();
        let operands = arguments.iter().skip(1).map(|(_, operand)| operand.bytes().into()).collect();
        let job = Job { fingerprint, parts: part.of, operands, input: 0, tables: 0 };
        Self { job, part: part.number, carried: Vec::new() }
    }

    /// Readies the variables for the rules. `input` is what [`enter`] gave, and `tables` are the globals that
    /// the rules only read.
    pub fn begin(
        &mut self,
        runtime: &mut Runtime,
        input: u64,
        carried: &[Carried],
        tables: &[u32],
    ) -> Result<()> {
        let mut digest = Digest::default();
        for &global in tables {
            let mut encoder = Encoder::default();
            encoder.value(&runtime.variables.globals[global as usize]);
            digest.add(&encoder.bytes);
        }
        (self.job.input, self.job.tables, self.carried) = (input, digest.finish(), carried.into());

        for carried in carried {
            let name = name_of(runtime, carried).to_owned();
            let held = &mut runtime.variables.globals[carried.global];
            if !carried.opening.allows(held) {
                let name = quoted(name.as_bytes());
                return Err(Fatal::new(format!(
                    "this job cannot be split into parts: {name} starts with a value"
                ))
                .with_help("leave it unset, or give each extreme a test of its own, with `<` or `>`"));
            }
            match held.as_array() {
                Some(array) if carried.starts_afresh => array.clear_to_keep_order(),
                Some(array) => keep_order(array, 0),
                None if !carried.starts_afresh => {}
                None if carried.rule == Rule::Add => *held = Value::UNSET,
                // No assignment gives this, so it shows that there was none.
                None => *held = Value::UNTYPED,
            }
            runtime.watches.variables.push(Watch {
                name,
                scruples: carried.scruples,
                seen: Sorts::default(),
            });
        }
        Ok(())
    }

    pub fn save(self, runtime: &mut Runtime, path: &Path) -> Result<()> {
        let (tally, watches) = (leave(runtime), &runtime.watches);
        let variables = self.carried.into_iter().zip(&watches.variables).map(|(carried, watch)| {
            let has_restarted =
                carried.restart.is_some_and(|test| watches.restarts[test] == Progress::Restarted);
            Variable {
                name: watch.name.clone(),
                rule: if has_restarted { Rule::Last } else { carried.rule },
                sorts: if carried.is_numeric { Sorts::NUMBERS } else { watch.seen },
                value: runtime.variables.globals[carried.global].clone(),
            }
        });
        let variables = variables.collect();
        let header = record::header_names(runtime).filter(|_| tally.file > 0);
        let last_record = match runtime.input.portion.as_ref().and_then(|portion| portion.last_record) {
            Some((file, csv_separator)) => {
                let (terminator, record) = (input::terminator(runtime), record::Snapshot::take(runtime)?);
                Some(LastRecord { file, csv_separator, terminator, record })
            }
            None => None,
        };
        State { job: self.job, part: self.part, tally, header, last_record, variables }.write(path)
    }
}

/// Has an array and its subarrays remember the order in which they gain keys.
fn keep_order(array: &Array, depth: usize) {
    let entries = array.entries_as_inserted();
    array.clear_to_keep_order();
    for (key, element) in entries {
        if let Some(subarray) = element.as_array().filter(|_| depth < MAX_DEPTH) {
            keep_order(subarray, depth + 1);
        }
        array.set(Key::Text(&key), element);
    }
}
