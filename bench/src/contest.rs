//! A contest is one job, done by kawk and by its rivals. They come from the suites' files.

use std::fs;
use std::path::{Path, PathBuf};

use crate::Result;

pub struct Suite {
    pub name: &'static str,
    pub about: &'static str,
    origin: Origin,
}

enum Origin {
    /// Each program in a folder of `programs/`, beside these awks or else the peers.
    Programs { folder: &'static str, rivals: Option<&'static [&'static str]> },
    /// The file of the suite's name in `contests/`.
    Commands,
}

const fn programs(folder: &'static str, rivals: Option<&'static [&'static str]>) -> Origin {
    Origin::Programs { folder, rivals }
}

pub const SUITES: &[Suite] = &[
    Suite { name: "core", about: "everyday programs, beside the peers", origin: programs("core", None) },
    Suite {
        name: "shapes",
        about: "programs of other shapes, beside the peers",
        origin: programs("shapes", None),
    },
    Suite { name: "gnu", about: "GNU extensions, beside gawk", origin: programs("gnu", Some(&["gawk"])) },
    Suite {
        name: "cliffs",
        about: "small changes, beside the unchanged",
        origin: programs("cliffs", Some(&[])),
    },
    Suite {
        name: "threads",
        about: "the core programs, beside -j1",
        origin: programs("core", Some(&["kawk -j1"])),
    },
    Suite { name: "parallel", about: "all cores, beside frawk and DuckDB", origin: Origin::Commands },
    Suite { name: "data", about: "headers, CRLF, gzip and JSON Lines", origin: Origin::Commands },
    Suite { name: "startup", about: "small inputs, beside gawk", origin: Origin::Commands },
    Suite { name: "scaling", about: "an input, beside a tenth of it", origin: Origin::Commands },
    Suite {
        name: "extremes",
        about: "huge lines, arrays and programs, beside a tenth",
        origin: Origin::Commands,
    },
    Suite {
        name: "memory",
        about: "sixteen times the input (4 GB), in flat memory",
        origin: Origin::Commands,
    },
];

#[derive(Default)]
pub struct Contest {
    pub name: String,
    pub inputs: Vec<String>,
    /// The first is under test. The first of the others that runs gives the right answer.
    pub entrants: Vec<Entrant>,
    /// Whether the entrants do different work, so that their answers cannot be compared.
    pub answers_differ: bool,
    /// Multiplies the number of runs, for a job too short to time in a few.
    pub repeat: Option<usize>,
    pub least_lead: Option<f64>,
    pub most_megabytes: Option<f64>,
}

pub struct Entrant {
    pub name: String,
    /// The word `kawk` stands for the command under test, and `|` joins a pipeline.
    pub words: Vec<String>,
}

impl Suite {
    pub fn contests(&self, peers: &[&str]) -> Result<Vec<Contest>> {
        match self.origin {
            Origin::Programs { folder, rivals } => {
                let entries = fs::read_dir(home().join("programs").join(folder))?;
                let mut files = entries.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?;
                files.sort();
                let mut contests = files
                    .iter()
                    .map(|file| from_program(file, rivals.unwrap_or(peers)))
                    .collect::<Result<Vec<_>>>()?;
                // Threads share out the input, so a program without any says nothing about them.
                contests.retain(|contest| self.name != "threads" || !contest.inputs.is_empty());
                Ok(contests)
            }
            Origin::Commands => from_commands(&read(&home().join(format!("contests/{}.txt", self.name)))?),
        }
    }
}

fn home() -> PathBuf {
    env!("CARGO_MANIFEST_DIR").into()
}

fn read(file: &Path) -> Result<String> {
    Ok(fs::read_to_string(file).map_err(|error| format!("{}: {error}", file.display()))?)
}

fn words(text: &str) -> Result<Vec<String>> {
    Ok(shlex::split(text).ok_or_else(|| format!("a quote is not closed in: {text}"))?)
}

/// The value of a line such as `# input: a b`.
fn setting<'a>(text: &'a str, key: &str) -> Option<&'a str> {
    text.lines().find_map(|line| Some(line.strip_prefix("# ")?.strip_prefix(key)?.strip_prefix(':')?.trim()))
}

impl Contest {
    fn with_settings(name: &str, text: &str) -> Result<Self> {
        Ok(Self {
            name: name.into(),
            inputs: words(setting(text, "input").unwrap_or_default())?,
            entrants: Vec::new(),
            answers_differ: setting(text, "answers") == Some("differ"),
            repeat: setting(text, "repeat").map(str::parse).transpose()?,
            least_lead: setting(text, "lead").map(str::parse).transpose()?,
            most_megabytes: setting(text, "megabytes").map(str::parse).transpose()?,
        })
    }
}

fn from_program(file: &Path, rivals: &[&str]) -> Result<Contest> {
    let text = read(file)?;
    let mut contest = Contest::with_settings(&file.file_stem().unwrap_or_default().to_string_lossy(), &text)?;
    for awk in ["kawk"].iter().chain(rivals) {
        contest.entrants.push(Entrant { name: awk.to_string(), words: command(awk, &text)? });
    }
    if let Some(original) = setting(&text, "like") {
        let words = command("kawk", &read(&home().join(format!("programs/{original}.awk")))?)?;
        contest.entrants.push(Entrant { name: "unchanged".into(), words });
    }
    Ok(contest)
}

fn command(awk: &str, program: &str) -> Result<Vec<String>> {
    let inputs = words(setting(program, "input").unwrap_or_default())?;
    let mut command = words(awk)?;
    if inputs.iter().any(|input| input.ends_with(".csv")) {
        command.push(if awk.contains("frawk") { "-icsv" } else { "--csv" }.into());
    }
    command.extend(words(setting(program, "flags").unwrap_or_default())?);
    command.push(program.lines().filter(|line| !line.starts_with("# ")).collect::<Vec<_>>().join("\n"));
    Ok([command, inputs].concat())
}

fn from_commands(text: &str) -> Result<Vec<Contest>> {
    let contest = |section: &str| {
        let (name, body) = section.split_once('\n').unwrap_or((section, ""));
        let mut contest = Contest::with_settings(name, body)?;
        for line in
            body.replace("\n    ", " ").lines().filter(|line| !line.is_empty() && !line.starts_with('#'))
        {
            let (name, command) =
                line.split_once(": ").ok_or_else(|| format!("expected `name: command`: {line}"))?;
            contest.entrants.push(Entrant { name: name.into(), words: words(command)? });
        }
        Ok(contest)
    };
    text.split("\n## ").skip(1).map(contest).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::records::KINDS;

    #[test]
    fn every_suite_loads_and_names_known_inputs() {
        for suite in SUITES {
            let contests = suite.contests(&["gawk"]).unwrap();
            assert!(!contests.is_empty(), "{}", suite.name);
            for contest in contests {
                assert!(contest.entrants[0].words.contains(&"kawk".into()), "{}", contest.name);
                assert!(
                    contest.inputs.iter().all(|input| KINDS.iter().any(|(kind, ..)| input.contains(kind)))
                );
            }
        }
    }
}
