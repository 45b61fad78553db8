//! Putting the states of all the parts together, in place of reading the input.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};

use super::Tally;
use super::rule::Rule;
use super::state::{self, Job, LastRecord, State, Variable, shown};
use super::watch::{Sorts, mixture};
use crate::host::Storage;
use crate::variables::Special;
use crate::{Fatal, Result, Runtime, Value, input, record};

/// The state files of one job, each part once. They are read one at a time, so many cost no more memory than one.
pub struct Saved {
    job: Job,
    paths: BTreeMap<u32, PathBuf>,
}

impl Saved {
    /// Checks the files, which may be in any order.
    pub fn open(paths: &[impl AsRef<Path>], fingerprint: u64) -> Result<Self> {
        let mut saved: Option<Self> = None;
        for path in paths.iter().map(AsRef::as_ref) {
            let (job, part) = state::read(path, Job::decode)?;
            if job.fingerprint != fingerprint {
                return Err(Fatal::new(format!("state file {} is from another program", shown(path)))
                    .with_help(
                        "give `--merge` the same program, options, -v values and locale as the parts",
                    ));
            }
            saved
                .get_or_insert_with(|| Self { job: job.clone(), paths: BTreeMap::new() })
                .add(path, &job, part)?;
        }
        let saved = saved.ok_or_else(|| Fatal::new("`--merge` was given no state files"))?;
        match (1..=saved.job.parts).find(|part| !saved.paths.contains_key(part)) {
            Some(part) => Err(Fatal::new(format!("the state of part {part}/{} is missing", saved.job.parts))),
            None => Ok(saved),
        }
    }

    fn add(&mut self, path: &Path, job: &Job, part: u32) -> Result<()> {
        if let Some(other) = self.paths.values().next().filter(|_| *job != self.job) {
            let why = match job {
                _ if job.parts != self.job.parts => "they cut the input into different numbers of parts",
                _ if job.operands != self.job.operands => "their operands differ",
                _ if job.input != self.job.input => "they found input files of different sizes",
                _ => "`BEGIN` gave their rules different values",
            };
            let (one, other) = (shown(other), shown(path));
            return Err(Fatal::new(format!("state files {one} and {other} are not of one job: {why}")));
        }
        self.paths.insert(part, path.into()).map_or(Ok(()), |other| {
            let (one, other) = (shown(&other), shown(path));
            Err(Fatal::new(format!("part {part}/{} is given twice, in {one} and {other}", job.parts)))
        })
    }

    /// The operands that the parts were given, which `BEGIN` and `END` must see too.
    pub fn operands(&self) -> &[Vec<u8>] {
        &self.job.operands
    }

    /// Takes a runtime from the end of `BEGIN` to the start of `END`. `can_nest` tells which globals may hold
    /// subarrays.
    pub fn merge(&self, runtime: &mut Runtime, can_nest: impl Fn(usize) -> bool) -> Result<()> {
        let (mut tally, mut header, mut last_record) = (Tally::default(), None, None);
        let globals = runtime.tables.globals.iter().enumerate();
        let slots = globals.filter(|(_, global)| matches!(global.storage, Storage::Scalar | Storage::Array));
        let mut slots: HashMap<_, _> =
            slots.map(|(slot, global)| (global.name.clone(), (slot, Sorts::default()))).collect();
        for (&part, path) in &self.paths {
            let is_unchanged = |state: &State| state.job == self.job && state.part == part;
            let state = state::read(path, |decoder| State::decode(decoder).filter(is_unchanged))?;
            merge_variables(runtime, &state.variables, &mut slots, &can_nest)?;
            tally = tally.then(state.tally);
            (header, last_record) = (state.header.or(header), state.last_record.or(last_record));
        }
        replay_input(runtime, tally, last_record)?;
        match header {
            Some(names) => record::set_header(runtime, names, "the start of the last file".into()),
            None if runtime.settings.data.header => record::follow_empty_file(runtime),
            None => {}
        }
        Ok(())
    }
}

fn merge_variables(
    runtime: &mut Runtime,
    variables: &[Variable],
    slots: &mut HashMap<String, (usize, Sorts)>,
    can_nest: impl Fn(usize) -> bool,
) -> Result<()> {
    let misfit = |name: &str| Fatal::new(format!("`{name}` in a state file does not fit this program"));
    let later: HashMap<&str, &Value> = variables.iter().map(|found| (&*found.name, &found.value)).collect();
    // A judge is merged after all that it decides for.
    let is_judged =
        |found: &&Variable| matches!(&found.rule, Rule::Choice(choice) if choice.judge != found.name);
    let (judged, others): (Vec<_>, Vec<_>) = variables.iter().partition(is_judged);
    for Variable { name, rule, sorts, value } in judged.into_iter().chain(others) {
        let (slot, seen) = slots.get_mut(name).ok_or_else(|| misfit(name))?;
        *seen = seen.with(*sorts);
        if seen.is_mixed() {
            return Err(mixture(name));
        }
        let slot = *slot;
        if !can_nest(slot) && has_subarrays(value) {
            return Err(misfit(name));
        }
        let judge = if let Rule::Choice(choice) = rule { &choice.judge } else { name };
        let ((judge_slot, _), judge_later) =
            slots.get(judge).zip(later.get(judge.as_str())).ok_or_else(|| misfit(judge))?;
        let [earlier, judge_earlier] =
            [slot, *judge_slot].map(|slot| runtime.variables.globals[slot].clone());
        runtime.variables.globals[slot] =
            rule.merge(runtime, name, [&earlier, value], [&judge_earlier, judge_later])?;
    }
    Ok(())
}

fn has_subarrays(value: &Value) -> bool {
    let entries = value.as_array().map(|array| array.entries_as_inserted()).unwrap_or_default();
    entries.iter().any(|(_, element)| element.as_array().is_some())
}

/// Walks the operands without opening a file, so that their assignments fall before and after the last record
/// just as they did.
fn replay_input(runtime: &mut Runtime, tally: Tally, mut last_record: Option<LastRecord>) -> Result<()> {
    let mut files = 0;
    while let Some(name) = input::reach_next_file(runtime)? {
        files += 1;
        runtime.variables.set(Special::Filename, name);
        if let Some(last) = last_record.take_if(|last| last.file == files) {
            if let Some(separator) = last.csv_separator {
                record::set_csv_separator(runtime, separator);
            }
            last.record.restore(runtime)?;
            input::set_terminator(runtime, last.terminator);
        }
    }
    let counter = |count: u64| count.min(1 << 52) as i64;
    let in_all = input::record_number(runtime) + counter(tally.records);
    input::set_record_number(runtime, in_all);
    input::set_file_record_number(runtime, if tally.file == files { counter(tally.in_file) } else { 0 });
    Ok(())
}
