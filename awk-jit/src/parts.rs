//! Runs a program on one part of its input, or on the saved states of all the parts.
//!
//! Either is an ordinary run of `main`, with some work between its sections and some sections left out.

use std::path::Path;

use awk_ir::sharing::parts::{self, Guard, Merge, Plan};
use awk_ir::{Function, FunctionId, Kinds, Op, Program, Purpose, Relation, Start, Type};
use awk_runtime::parts::{
    Carried, Choice, Counting, Opening, Part, Rule, Saved, Saver, Scruples, Tally, Vacancy,
};
use awk_runtime::stream::with_rescue;
use awk_runtime::{Fatal, Result, Runtime, input};

use crate::bridge::start_of;
use crate::{Options, run_sections};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Section {
    Input,
    End,
}

/// Whether the rules need to know how many records come before their part.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Counts {
    None,
    /// Only whether they are fewer than some constant, as in `NR > 1`.
    Bounded,
    Exact,
}

/// A program that can be split into parts.
pub struct Divisible {
    program: Program,
    start: Start,
    plan: Plan,
    carried: Vec<Carried>,
}

impl Divisible {
    /// The runtime has not begun.
    pub fn new(program: &Program, runtime: &Runtime) -> Result<Self> {
        let mut start = start_of(program, runtime, Purpose::Run);
        let plan = Plan::of(&mut awk_ir::infer(program, &start)).map_err(|refusal| {
            let mut fatal =
                Fatal::new(format!("this program cannot be split into parts: {}", refusal.reason));
            fatal.report_mut().site = refusal.span.to_site();
            fatal.with_help("parts can keep sums, counts, extremes, sets, and first and last values")
        })?;
        let carried: Vec<Carried> = plan.carried.iter().map(|found| carried_of(program, found)).collect();
        // Inference must allow for the values that a part starts from.
        for afresh in carried.iter().filter(|carried| carried.starts_afresh) {
            let held = &mut start.globals[afresh.global];
            if !held.may_be(Kinds::ARRAY) {
                *held =
                    held.join(Type::of(if afresh.rule == Rule::Add { Kinds::UNSET } else { Kinds::UNTYPED }));
            }
        }
        let mut program = program.clone();
        plan.patch(&mut program);
        Ok(Self { program, start, plan, carried })
    }

    pub fn counts(&self) -> Counts {
        match self.plan.counts[0].max(self.plan.counts[1]) {
            i64::MIN => Counts::None,
            i64::MAX => Counts::Exact,
            _ => Counts::Bounded,
        }
    }

    fn counting(&self, part: Part) -> Result<Counting> {
        if part.is_streamed && part.number > 1 && part.before.is_none() && self.plan.counts[0] > 0 {
            return Err(Fatal::new(
                "the rules need `NR`, and a streamed part cannot count the files before it",
            )
            .with_help("give `--records-before`"));
        }
        Ok(Counting::Earlier(self.plan.counts))
    }

    /// Runs the rules on a part, and then `END` as if that were all the input.
    pub fn run(self, runtime: &mut Runtime, options: &Options, part: Part) -> Result<()> {
        let (counting, mut opening) = (self.counting(part)?, None);
        run(&self.program, self.start, runtime, options, part.number == 1, |section, runtime| {
            if section == Section::Input {
                opening = Some(input::record_number(runtime));
                awk_runtime::parts::enter(runtime, part, counting, &self.carried)?;
            } else if let Some(opening) = opening {
                let tally = awk_runtime::parts::leave(runtime);
                input::set_record_number(runtime, opening + tally.records as i64);
                input::set_file_record_number(runtime, tally.in_file as i64);
            }
            Ok(true)
        })
    }

    /// Runs the rules on a part, and saves their state once all that they printed is written.
    pub fn save(
        self,
        runtime: &mut Runtime,
        options: &Options,
        part: Part,
        fingerprint: u64,
        path: &Path,
    ) -> Result<()> {
        let (counting, mut saver) = (self.counting(part)?, Saver::new(runtime, fingerprint, part));
        run(&self.program, self.start, runtime, options, part.number == 1, |section, runtime| {
            if section == Section::Input {
                let input = awk_runtime::parts::enter(runtime, part, counting, &self.carried)?;
                saver.begin(runtime, input, &self.carried, &self.plan.tables)?;
            }
            Ok(section == Section::Input)
        })?;
        saver.save(runtime, path)
    }

    /// Counts the records of a part, running only `BEGIN` and printing nothing.
    pub fn count(self, runtime: &mut Runtime, options: &Options, part: Part) -> Result<Tally> {
        runtime.settings.data.keep_header = false;
        run(&self.program, self.start, runtime, options, false, |section, runtime| {
            if section == Section::Input {
                awk_runtime::parts::enter(runtime, part, Counting::Own, &self.carried)?;
            }
            Ok(section == Section::Input)
        })?;
        Ok(awk_runtime::parts::leave(runtime))
    }
}

/// Runs `BEGIN`, merges the states, and runs `END`. The states say how they merge, so nothing is planned.
pub fn merge(program: &Program, runtime: &mut Runtime, options: &Options, saved: &Saved) -> Result<()> {
    // A file can hold any scalar anywhere, whatever this release would infer.
    let any_scalar = Type::SCALAR.join(Type::of(Kinds::UNTYPED));
    let mut program = program.clone();
    program.classes.iter_mut().for_each(|class| *class = class.join(any_scalar));
    for (_, found) in program.functions.iter().flat_map(Function::placed) {
        if matches!(found.op, Op::LoadSubarray | Op::LoadEither) {
            let class = &mut program.classes[found.imm as usize];
            *class = class.join(Type::ARRAY);
        }
    }
    let mut start = start_of(&program, runtime, Purpose::Run);
    start
        .globals
        .iter_mut()
        .filter(|held| !held.may_be(Kinds::ARRAY))
        .for_each(|held| *held = held.join(any_scalar));

    let can_nest =
        |global: usize| program.classes[program.globals[global].class as usize].may_be(Kinds::ARRAY);
    run(&program, start, runtime, options, false, |section, runtime| {
        if section == Section::Input {
            saved.merge(runtime, can_nest)?;
        }
        Ok(section == Section::End)
    })
}

/// Runs `BEGIN`, which is heard only if the run `is_first` of its job, and then each section that `admit` lets
/// run. However that ends, the streams are closed.
fn run(
    program: &Program,
    start: Start,
    runtime: &mut Runtime,
    options: &Options,
    is_first: bool,
    mut admit: impl FnMut(Section, &mut Runtime) -> Result<bool>,
) -> Result<()> {
    let (begin, end) = (program.function_named("%begin"), program.function_named("%end"));
    let mut muted = if is_first { None } else { Some(runtime.streams.mute()) };
    if is_first {
        runtime.streams.write_mark()?;
    }
    let mut before_call = |function: FunctionId, runtime: &mut Runtime| {
        if Some(function) == begin {
            return Ok(true);
        }
        if let Some(muted) = muted.take() {
            runtime.streams.unmute(muted);
        }
        runtime.site = 0;
        admit(if Some(function) == end { Section::End } else { Section::Input }, runtime)
    };
    let ran =
        with_rescue(runtime, |runtime| run_sections(program, start, runtime, options, &mut before_call));
    let finished = runtime.finish();
    ran.and(finished)
}

fn carried_of(
    program: &Program,
    &parts::Carried { global, merge, is_tied, ref doubts }: &parts::Carried,
) -> Carried {
    let plain = |rule, starts_afresh| Carried {
        global: global as usize,
        rule,
        starts_afresh,
        opening: if is_tied { Opening::Nothing } else { Opening::Anything },
        scruples: Scruples::None,
        is_numeric: false,
        restart: None,
    };
    let (judge, relation, guard) = match merge {
        Merge::Add => return plain(Rule::Add, true),
        Merge::Last => return plain(Rule::Last, true),
        Merge::Keys => return plain(Rule::Keys, false),
        Merge::Choice { judge, relation, guard } => (judge, relation, guard),
    };
    let vacancy = match guard {
        Guard::None | Guard::Restart(_) => Vacancy::Never,
        Guard::Absent => Vacancy::Absent,
        Guard::Empty => Vacancy::Empty,
    };
    let choice = Choice { judge: program.globals[judge as usize].name.clone(), relation, vacancy };
    let mut carried = plain(Rule::Choice(choice), judge != global || guard != Guard::None);
    carried.is_numeric = judge == global && relation != 0 && doubts.is_empty();
    if let Guard::Restart(test) = guard {
        carried.restart = Some(test);
    }
    // Where the later of two equal values wins, one that a part only started from must not pass for one it met.
    let takes_ties = relation & Relation::Equal as u32 != 0;
    if takes_ties && !carried.starts_afresh && !is_tied {
        carried.opening = if carried.is_numeric { Opening::Numbers } else { Opening::Nothing };
    }
    carried.scruples = match guard {
        Guard::Empty => Scruples::Empty,
        _ if takes_ties => Scruples::Unset,
        _ => Scruples::None,
    };
    carried
}
