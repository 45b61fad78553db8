//! One thread's part in a section: the free stage on each block that it takes, and then that block's turn.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, OnceLock};

use awk_ir::Span;
use awk_ir::sharing::{Plan, Role, Share};
use awk_runtime::merge::Rule;
use awk_runtime::{Array, Result, Runtime, Value, input, worker};

use super::counts::{Counts, key_budget};
use super::present::rule_of;
use super::section::{Ending, Section, Timing, Turn, timed};
use crate::native::Door;

/// A block that gives a merged array more keys than this, and than one for every few records, gains nothing.
const FEW_KEYS: usize = 512;
const RECORDS_FOR_A_KEY: usize = 4;

pub struct Worker {
    runtime: Box<Runtime>,
    /// Where the free stage first wanted to warn.
    warning: Arc<OnceLock<Span>>,
    /// The number of a block that it holds and has not finished.
    holding: Option<usize>,
    pub counts: Vec<Counts>,
    pub timing: Timing,
}

fn merged(plan: &Plan) -> impl Iterator<Item = (&Share, Rule)> {
    plan.shares.iter().filter_map(|share| {
        if let Role::Merged(merge) = share.role { Some((share, rule_of(merge))) } else { None }
    })
}

impl Worker {
    pub fn new(
        main: &Runtime,
        plan: &Plan,
        counts_apart: bool,
        is_cancelled: Arc<AtomicBool>,
    ) -> Result<Self> {
        let warning = Arc::<OnceLock<Span>>::default();
        let noted = warning.clone();
        let mut runtime = worker::runtime_like(main, is_cancelled, move |report| {
            _ = noted.set(Span::from_site(report.site))
        })?;
        for share in &plan.shares {
            let held = &main.variables.globals[share.global as usize];
            runtime.variables.globals[share.global as usize] = match share.role {
                Role::Copied => held.unshared(),
                Role::Lent => held.clone(),
                Role::Merged(merge) => rule_of(merge).start(held),
                Role::Scratch | Role::Ordered => Array::new().into(),
            };
        }
        let counts: Vec<_> =
            plan.counted.iter().filter(|_| counts_apart).map(|&global| Counts::new(global)).collect();
        for own in &counts {
            runtime.variables.globals[own.global] = own.array.clone().into();
        }
        Ok(Self { runtime, warning, holding: None, counts, timing: Timing::default() })
    }

    /// The number and the remaining text of a block that was dealt to it and not finished.
    pub fn unfinished(&self) -> Option<(usize, &[u8])> {
        self.holding.map(|number| (number, input::block_text(&self.runtime)))
    }

    pub fn work(&mut self, section: &Section, stack_limit: usize) {
        self.runtime.stack_limit = stack_limit;
        let mut timing = Timing::default();
        while let Some(number) = timed(&mut timing.free, || section.feed.deal(&mut self.runtime)) {
            self.holding = Some(number);
            let size = input::block_text(&self.runtime).len();
            let ran = section.ahead_of_turn(number, || {
                self.number_records(section, number)?;
                timed(&mut timing.free, || self.run_free(section))
            });
            let mut has_had_turn = false;
            section.in_turn(number, |turn| {
                turn.main.0.stack_limit = stack_limit;
                let ending = match ran.and_then(|records| self.check_merges(section.plan, turn, records)) {
                    Ok(records) => {
                        has_had_turn = true;
                        timed(&mut timing.ordered, || self.take_turn(section, turn, records, size))
                    }
                    Err(span) => Ok(Some(Ending::Surprise(span))),
                };
                let Some(outcome) = ending.transpose() else { return Some(()) };
                turn.outcome = outcome;
                section.cancel();
                None
            });
            if !has_had_turn {
                input::rewind(&mut self.runtime);
            }
            if self.holding.is_some() {
                break;
            }
            if let (Some(ordered), Some(share), Ok(records)) =
                (section.stages.ordered, section.stages.own_share, ran)
            {
                let budget = key_budget(share, size, self.runtime.tape.written());
                timed(&mut timing.free, || self.count(ordered, number, records));
                if self.counts.iter().any(|counts| counts.array.len() > budget) {
                    section.feed.stop();
                }
            }
        }
        self.timing = timing;
    }

    /// Runs an ordered stage that only counts, and so cannot fail.
    fn count(&mut self, ordered: Door, number: usize, records: usize) {
        self.runtime.tape.replay(records);
        _ = ordered.enter(&mut self.runtime, Default::default());
        self.counts.iter_mut().for_each(|counts| counts.note_block(number));
    }

    /// Learns `NR` and `FNR` from the blocks before, if the free stage reads them.
    fn number_records(&mut self, section: &Section, number: usize) -> std::result::Result<(), Span> {
        if !section.plan.reads_counters {
            return Ok(());
        }
        let count = input::count_records(&mut self.runtime).ok();
        let before = section.counters.run(number, |counters| {
            let count = count?;
            Some(std::mem::replace(counters, counters.map(|counter| counter + count)))
        });
        let [in_all, in_file] = before.ok_or_else(Span::default)?;
        input::set_record_number(&mut self.runtime, in_all);
        input::set_file_record_number(&mut self.runtime, in_file);
        Ok(())
    }

    /// Gives the number of records, or the source of a surprise.
    fn run_free(&mut self, section: &Section) -> std::result::Result<usize, Span> {
        let runtime = &mut *self.runtime;
        worker::start_block(runtime);
        let before = input::record_number(runtime);
        let ran = input::walk_own_block(runtime, |runtime| {
            section.stages.free.enter(runtime, Default::default())?;
            runtime.site = 0;
            Ok(())
        });
        match (self.warning.get(), ran) {
            (Some(&span), _) => Err(span),
            (None, Err(_)) => Err(Span::from_site(runtime.site)),
            (None, Ok(())) => Ok((input::record_number(runtime) - before) as usize),
        }
    }

    fn check_merges(&self, plan: &Plan, turn: &mut Turn, records: usize) -> std::result::Result<usize, Span> {
        let main = &mut *turn.main.0;
        for (share, rule) in merged(plan) {
            let (earlier, later) = (
                main.variables.globals[share.global as usize].clone(),
                &self.runtime.variables.globals[share.global as usize],
            );
            let is_sparse =
                later.as_array().is_some_and(|array| array.len() > FEW_KEYS.max(records / RECORDS_FOR_A_KEY));
            if is_sparse || !rule.can_merge(main, &earlier, later) {
                return Err(share.span);
            }
        }
        Ok(records)
    }

    /// Does all that the block does to the main runtime. Gives an ending if no block may follow.
    fn take_turn(
        &mut self,
        section: &Section,
        turn: &mut Turn,
        records: usize,
        size: usize,
    ) -> Result<Option<Ending>> {
        let (main, own, plan) = (&mut *turn.main.0, &mut *self.runtime, section.plan);
        for (share, rule) in merged(plan) {
            let global = share.global as usize;
            let earlier = main.variables.globals[global].clone();
            main.variables.globals[global] = rule.merge(main, &earlier, &own.variables.globals[global]);
            own.variables.globals[global] = rule.start(&main.variables.globals[global]);
        }
        let ordered = section.stages.ordered.filter(|_| section.stages.own_share.is_none());
        if ordered.is_some() {
            main.tape.play(&mut own.tape, records);
        }
        let mut has_exited = false;
        match ordered {
            Some(ordered) if plan.walks_records => {
                let run = |main: &mut Runtime| {
                    let ran = ordered.enter(main, Default::default());
                    // The block goes back to its worker, so the error's place must be found now.
                    let result: Value = ran.map_err(|fatal| main.located(fatal))?;
                    has_exited = result.as_number() == Some(0.0);
                    Ok(!has_exited)
                };
                if !input::walk_block(main, own, run)? {
                    turn.finished += (size - input::block_text(own).len()) as u64;
                    return Ok(Some(if has_exited { Ending::Exit } else { Ending::Drained }));
                }
                if plan.writes_record && records > 0 {
                    awk_runtime::record::copy_record(main, own)?;
                }
            }
            Some(ordered) => {
                ordered.enter(main, Default::default())?;
                input::pass_block(main, own, records > 0)?;
            }
            None => {
                let counters = [input::record_number(main), input::file_record_number(main)]
                    .map(|counter| counter + records as i64);
                input::set_record_number(main, counters[0]);
                input::set_file_record_number(main, counters[1]);
                input::pass_block(main, own, records > 0)?;
            }
        }
        worker::pass_output(own, main)?;
        turn.finished += size as u64;
        self.holding = None;
        if let Some(ending) = turn.crew.ending(turn.finished) {
            turn.outcome = Ok(ending);
            section.feed.stop();
        }
        Ok(None)
    }
}
