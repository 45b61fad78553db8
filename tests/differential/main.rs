//! Generates programs and inputs, and checks that every way to run them gives one answer.
//!
//! The interpreter on one thread is the standard. Native code, a switch to it in mid-run, and several threads must
//! match its output, files, messages and status. GNU awk, where it is installed, must match all but the messages.
//! A run in parts, unless it is refused, must match the output.
//! A second test runs the same cases in this process, and checks that they free all that they allocate.
//! A case that fails is shrunk, and printed in the form of `tests/cases`.
//!
//! | variable | chooses | default |
//! |---|---|---|
//! | `DIFFERENTIAL_SEED` | the first case; each later one has the next number | 1 |
//! | `DIFFERENTIAL_COUNT` | how many cases | 20 |
//! | `DIFFERENTIAL_KAWK` | the binary under test | the one that Cargo built |
//! | `DIFFERENTIAL_GAWK` | the reference, or nothing for none | `gawk` |

mod case;
mod expression;
mod generator;
mod idiom;
mod input;
mod knot;
mod leaks;
mod random;
mod run;
mod shrink;
mod statement;
mod syntax;

use std::ops::Range;
use std::sync::Mutex;
use std::{env, io, iter, thread};

use generator::Generator;
use kawk::Engine;
use random::Random;
use run::{Bench, Way};

/// Further failures are likely to be the same fault again.
const MOST_FAILURES: usize = 8;

/// Allocations are counted for the whole process, so the tests take turns.
static TURN: Mutex<()> = Mutex::new(());

fn seeds() -> Range<u64> {
    let number = |variable, default| env::var(variable).map_or(default, |text| text.parse().expect(variable));
    let first = number("DIFFERENTIAL_SEED", 1);
    first..first + number("DIFFERENTIAL_COUNT", 20)
}

/// Compiling is most of a case's cost, so each tries one way without threads and one with.
fn ways(random: &mut Random) -> [Way; 4] {
    // Threads can start only after the switch, so theirs comes early.
    let mut engine = |steps: &[usize]| match random.choose(steps) {
        0 => "--engine=jit".into(),
        steps => format!("--switch-after={steps}"),
    };
    let (alone, shared) = (engine(&[0, 0, 0, 0, 1, 2, 3, 5, 8, 21]), engine(&[0, 1, 2, 4, 7]));
    let (block, jobs) = (random.choose(&[1, 9, 30, 64, 100, 170, 400]), random.choose(&[2, 3, 7]));
    [
        Way::Kawk(format!("{alone} -j1")),
        Way::Kawk(format!("{shared} -j{jobs} --block-size={block}")),
        Way::Parts(2 + random.below(3)),
        Way::Gawk,
    ]
}

#[derive(Default)]
struct Tally {
    run: usize,
    without_fatal_error: usize,
    /// How many each of the [`ways`] gave an answer for.
    compared: [usize; 4],
    failures: Vec<u64>,
}

/// Takes seeds until none is left.
fn compare(seeds: &Mutex<Range<u64>>, tally: &Mutex<Tally>) -> io::Result<()> {
    let bench = Bench::new(
        &env::var("DIFFERENTIAL_KAWK").unwrap_or_else(|_| env!("CARGO_BIN_EXE_kawk").into()),
        &env::var("DIFFERENTIAL_GAWK").unwrap_or_else(|_| "gawk".into()),
    )?;
    for seed in iter::from_fn(|| seeds.lock().unwrap().next()) {
        let mut random = Random::new(seed);
        let ways = ways(&mut random);
        let case = Generator::case(random);
        let standard = bench.run(&case, &Way::standard())?;
        let verdicts =
            ways.iter().map(|way| bench.agrees(&case, way, &standard)).collect::<io::Result<Vec<_>>>()?;
        let failed = verdicts.iter().position(|&verdict| verdict == Some(false)).map(|index| &ways[index]);
        if let Some(way) = failed {
            let small = shrink::shrink(case, |case| bench.fails(case, way).unwrap_or(false));
            println!("## seed {seed}, {way}\n{small}{}", bench.report(&small, way)?);
        }

        let mut tally = tally.lock().unwrap();
        tally.run += 1;
        tally.without_fatal_error += usize::from(standard.status != Some(2));
        iter::zip(&mut tally.compared, verdicts)
            .for_each(|(count, verdict)| *count += usize::from(verdict.is_some()));
        tally.failures.extend(failed.map(|_| seed));
        if tally.run.is_multiple_of(1000) {
            let Tally { run, without_fatal_error: finished, compared: [.., parts, gawk], .. } = *tally;
            println!(
                "# {run} cases run: {finished} without a fatal error, {parts} in parts, {gawk} beside gawk"
            );
        }
        if tally.failures.len() >= MOST_FAILURES {
            break;
        }
    }
    Ok(())
}

#[test]
fn every_way_to_run_a_program_agrees() -> io::Result<()> {
    let _turn = TURN.lock();
    let (seeds, tally, cores) = (Mutex::new(seeds()), Mutex::default(), thread::available_parallelism()?);
    thread::scope(|scope| {
        let threads: Vec<_> = (0..cores.get()).map(|_| scope.spawn(|| compare(&seeds, &tally))).collect();
        threads.into_iter().try_for_each(|thread| thread.join().unwrap())
    })?;
    let Tally { run, without_fatal_error: finished, failures, .. } = tally.into_inner().unwrap();
    assert!(failures.is_empty(), "these seeds differ: {failures:?}");
    assert!(run < 20 || finished > run / 2, "only {finished} of {run} programs ran to their end");
    Ok(())
}

#[test]
fn no_program_leaks() -> io::Result<()> {
    let _turn = TURN.lock();
    let (home, folder) = (env::current_dir()?, tempfile::tempdir()?);
    env::set_current_dir(&folder)?;
    let leaking = seeds().find_map(|seed| {
        let engine = if seed % 2 == 0 { Engine::Jit } else { Engine::SwitchAfter(seed as usize % 30) };
        let (case, leaks) = (Generator::case(Random::new(seed)), |case: &_| leaks::leaks(case, engine));
        leaks(&case).then(|| format!("## seed {seed}, {engine:?}\n{}", shrink::shrink(case, leaks)))
    });
    env::set_current_dir(home)?;
    assert!(leaking.is_none(), "{}", leaking.unwrap_or_default());
    Ok(())
}
