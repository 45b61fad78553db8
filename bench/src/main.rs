//! Times kawk beside other tools. A [`contest::Suite`] lists contests, [`inputs`] makes their files, a
//! [`race::Track`] runs them, and [`report`] writes the standings. `bench/README.md` describes the files.

mod chart;
mod contest;
mod inputs;
mod process;
mod race;
mod random;
mod records;
mod report;

use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, fs};

use lexopt::prelude::*;

use crate::contest::SUITES;
use crate::race::{Standing, Track};
use crate::report::{Conditions, Results};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const USAGE: &str = "\
Usage: kawk-bench [OPTION]... [SUITE | all]...

  --kawk COMMAND   The command under test, with any flags [the kawk beside this program]
  --peers A,B      The other awks; the first that runs gives the right answer [gawk,mawk,frawk]
  --only A,B       Hold only these contests
  --size N         Megabytes in each input [256]
  --runs N         Timed runs of each entrant [3]
  --one-core       Pin everything to one processor
  --data FOLDER    Where inputs are kept [kawk-bench-SIZE in the temporary folder]
  --json FILE      Write the figures
  --markdown FILE  Write them as tables
  --chart FILE     Only print an SVG chart of the first suite in these JSON figures
  --make INPUT     Only make an input, such as access.log

Suites [core]:";

#[derive(Default)]
struct Arguments {
    suites: Vec<String>,
    kawk: Option<String>,
    peers: String,
    only: Option<String>,
    megabytes: usize,
    runs: usize,
    one_core: bool,
    data: Option<PathBuf>,
    json: Option<PathBuf>,
    markdown: Option<PathBuf>,
    chart: Option<PathBuf>,
    make: Vec<String>,
    help: bool,
}

fn main() -> ExitCode {
    parse().and_then(obey).unwrap_or_else(|error| {
        eprintln!("kawk-bench: {error}");
        ExitCode::from(2)
    })
}

fn parse() -> Result<Arguments> {
    let mut arguments =
        Arguments { peers: "gawk,mawk,frawk".into(), megabytes: 256, runs: 3, ..Arguments::default() };
    let mut parser = lexopt::Parser::from_env();
    while let Some(argument) = parser.next()? {
        match argument {
            Long("kawk") => arguments.kawk = Some(parser.value()?.string()?),
            Long("peers") => arguments.peers = parser.value()?.string()?,
            Long("only") => arguments.only = Some(parser.value()?.string()?),
            Long("size") => arguments.megabytes = parser.value()?.parse()?,
            Long("runs") => arguments.runs = parser.value()?.parse()?,
            Long("one-core") => arguments.one_core = true,
            Long("data") => arguments.data = Some(parser.value()?.into()),
            Long("json") => arguments.json = Some(parser.value()?.into()),
            Long("markdown") => arguments.markdown = Some(parser.value()?.into()),
            Long("chart") => arguments.chart = Some(parser.value()?.into()),
            Long("make") => arguments.make.push(parser.value()?.string()?),
            Short('h') | Long("help") => arguments.help = true,
            Value(name) if name == "all" || SUITES.iter().any(|suite| name == suite.name) => {
                arguments.suites.push(name.string()?);
            }
            _ => return Err(argument.unexpected().into()),
        }
    }
    if arguments.suites.is_empty() {
        arguments.suites.push("core".into());
    }
    Ok(arguments)
}

fn obey(arguments: Arguments) -> Result<ExitCode> {
    let Arguments { megabytes, runs, .. } = arguments;
    let folder =
        arguments.data.clone().unwrap_or_else(|| env::temp_dir().join(format!("kawk-bench-{megabytes}")));
    if arguments.help {
        println!("{USAGE}");
        SUITES.iter().for_each(|suite| println!("  {:16} {}", suite.name, suite.about));
        return Ok(ExitCode::SUCCESS);
    }
    if let Some(file) = &arguments.chart {
        let figures = fs::read(file).map_err(|error| format!("{}: {error}", file.display()))?;
        print!("{}", chart::draw(&serde_json::from_slice(&figures)?)?);
        return Ok(ExitCode::SUCCESS);
    }
    if !arguments.make.is_empty() {
        arguments.make.iter().try_for_each(|name| inputs::make(&folder, name, megabytes))?;
        return Ok(ExitCode::SUCCESS);
    }
    if arguments.one_core {
        process::pin_to_one_core()?;
    }
    let track = Track { kawk: command_under_test(arguments.kawk.as_deref())?, folder, megabytes, runs };
    let all = hold(&track, &arguments)?;

    let conditions = Conditions::here(megabytes);
    if let Some(file) = &arguments.json {
        fs::write(file, format!("{:#}\n", report::figures(&conditions, &all)))?;
    }
    if let Some(file) = &arguments.markdown {
        fs::write(file, report::markdown(&conditions, &all))?;
    }
    let is_right = all.iter().flat_map(|results| &results.standings).all(Standing::is_right);
    Ok(if is_right { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn hold(track: &Track, arguments: &Arguments) -> Result<Vec<Results>> {
    let peers: Vec<&str> = arguments.peers.split(',').collect();
    let is_chosen =
        |name: &str| arguments.only.as_ref().is_none_or(|only| only.split(',').any(|one| one == name));
    let mut all = Vec::new();
    for suite in
        SUITES.iter().filter(|suite| arguments.suites.iter().any(|name| name == suite.name || name == "all"))
    {
        println!(
            "{}: {}. Seconds (peak MB), and lead; * marks an answer that differs.",
            suite.name, suite.about
        );
        let mut results = Results { suite: suite.name, standings: Vec::new() };
        for contest in suite.contests(&peers)?.into_iter().filter(|contest| is_chosen(&contest.name)) {
            let standing = track.race(contest)?;
            println!("{}", report::line(&standing));
            results.standings.push(standing);
        }
        println!("{}", results.summary());
        all.push(results);
    }
    match all.iter().all(|results| results.standings.is_empty()) {
        true => Err("no contest of that name is in these suites".into()),
        false => Ok(all),
    }
}

/// Commands run in the inputs' folder, so a path is made absolute.
fn command_under_test(typed: Option<&str>) -> Result<Vec<String>> {
    let mut words = match typed {
        Some(command) => {
            shlex::split(command).filter(|words| !words.is_empty()).ok_or("`--kawk` takes a command")?
        }
        None => vec![env::current_exe()?.with_file_name("kawk").display().to_string()],
    };
    if words[0].contains('/') {
        let missing = |error| format!("{}: {error}; build it with `cargo build --release`", words[0]);
        words[0] = Path::new(&words[0]).canonicalize().map_err(missing)?.display().to_string();
    }
    Ok(words)
}
