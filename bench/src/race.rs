//! Holds a contest: checks each entrant's answer, then times them in turns.

use std::fs::{self, File};
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Command, Stdio};

use crate::Result;
use crate::contest::{Contest, Entrant};
use crate::process::{Usage, measure};

/// A rival that is this many times slower than another is run only once.
const FAR_BEHIND: f64 = 2.0;

/// What all contests share.
pub struct Track {
    /// The command under test.
    pub kawk: Vec<String>,
    /// Holds the inputs.
    pub folder: PathBuf,
    pub megabytes: usize,
    pub runs: usize,
}

pub struct Standing {
    pub contest: Contest,
    /// For each entrant, unless it failed.
    pub scores: Vec<Option<Score>>,
}

#[derive(Clone, Copy)]
pub struct Score {
    /// The median time and the highest peak.
    pub usage: Usage,
    pub agrees: bool,
}

impl Track {
    pub fn race(&self, contest: Contest) -> Result<Standing> {
        self.prepare(&contest.inputs)?;
        let checks =
            contest.entrants.iter().map(|entrant| self.check(entrant)).collect::<Result<Vec<_>>>()?;
        let rivals = || checks[1..].iter().flatten();
        let right = rivals().next().map(|(_, digest)| *digest).filter(|_| !contest.answers_differ);
        let best = rivals().map(|(usage, _)| usage.seconds).fold(f64::INFINITY, f64::min);

        let mut samples = vec![Vec::new(); checks.len()];
        for _ in 0..self.runs * contest.repeat.unwrap_or(1) {
            for (index, entrant) in contest.entrants.iter().enumerate() {
                let Some((first, _)) = checks[index] else { continue };
                if index == 0 || contest.repeat.is_some() || first.seconds < FAR_BEHIND * best {
                    samples[index].push(measure(self.command(entrant)?.stdout(Stdio::null())));
                }
            }
        }
        let score = |(check, samples): (&Option<(Usage, u64)>, Vec<Option<Usage>>)| {
            let (first, digest) = (*check)?;
            let usage = summary(first, samples.into_iter().collect::<Option<_>>()?);
            Some(Score { usage, agrees: right.is_none_or(|right| right == digest) })
        };
        Ok(Standing { scores: checks.iter().zip(samples).map(score).collect(), contest })
    }

    /// Another process makes the inputs, since a child's peak memory starts from its parent's.
    fn prepare(&self, inputs: &[String]) -> Result<()> {
        fs::create_dir_all(&self.folder)?;
        let mut maker = Command::new(std::env::current_exe()?);
        maker.args(["--size", &self.megabytes.to_string(), "--data"]).arg(&self.folder);
        maker.args(inputs.iter().flat_map(|input| ["--make", input]));
        match inputs.is_empty() || maker.status()?.success() {
            true => Ok(()),
            false => Err("the inputs could not be made".into()),
        }
    }

    /// Runs an entrant once, and digests its lines in a way that ignores their order.
    fn check(&self, entrant: &Entrant) -> Result<Option<(Usage, u64)>> {
        let path = self.folder.join(format!("answer.{}", std::process::id()));
        let usage = measure(self.command(entrant)?.stdout(File::create(&path)?));
        let mut digest = 0u64;
        for line in BufReader::new(File::open(&path)?).split(b'\n') {
            digest = digest.wrapping_add(BuildHasherDefault::<DefaultHasher>::new().hash_one(line?));
        }
        fs::remove_file(path)?;
        Ok(usage.map(|usage| (usage, digest)))
    }

    fn command(&self, entrant: &Entrant) -> Result<Command> {
        let expanded = |word| if word == "kawk" { self.kawk.clone() } else { vec![word] };
        let mut words: Vec<String> = entrant.words.iter().cloned().flat_map(expanded).collect();
        if words.iter().any(|word| word == "|") {
            let stages = words
                .split(|word| word == "|")
                .map(|stage| shlex::try_join(stage.iter().map(String::as_str)));
            let pipeline = stages.collect::<std::result::Result<Vec<_>, _>>()?.join(" | ");
            words = vec!["sh".into(), "-c".into(), pipeline];
        }
        let (program, arguments) = words.split_first().ok_or("a command is empty")?;
        let mut command = Command::new(program);
        command.args(arguments).current_dir(&self.folder).env("LC_ALL", "C.UTF-8").env("TZ", "UTC");
        command.stdin(Stdio::null()).stderr(Stdio::null());
        Ok(command)
    }
}

/// The first run wrote its answer to a file, so its time counts only if there is no other.
fn summary(first: Usage, mut samples: Vec<Usage>) -> Usage {
    samples.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
    let seconds = match samples.len() {
        0 => first.seconds,
        count => samples[(count - 1) / 2].seconds.midpoint(samples[count / 2].seconds),
    };
    Usage { seconds, megabytes: samples.iter().map(|usage| usage.megabytes).fold(first.megabytes, f64::max) }
}

impl Standing {
    /// The score of the entrant under test, if it gave the right answer.
    fn own(&self) -> Option<Usage> {
        self.scores[0].filter(|score| score.agrees).map(|score| score.usage)
    }

    pub fn is_right(&self) -> bool {
        self.own().is_some()
    }

    /// How many times faster it is than the fastest rival that ran, right or not.
    pub fn lead(&self) -> Option<f64> {
        let best = self.scores[1..].iter().flatten().map(|score| score.usage.seconds).reduce(f64::min)?;
        Some(best / self.own()?.seconds)
    }

    /// What is amiss, if anything.
    pub fn remark(&self) -> String {
        let Some(own) = self.own() else { return "wrong or failed".into() };
        match (self.lead(), self.contest.least_lead, self.contest.most_megabytes) {
            (.., Some(most)) if own.megabytes > most => format!("over {most} MB"),
            (Some(lead), Some(least), _) if lead < least => format!("under {least}x"),
            (None, ..) if self.scores.len() > 1 => "no rival ran".into(),
            _ => String::new(),
        }
    }
}
