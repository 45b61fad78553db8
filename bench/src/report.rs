//! Standings as lines for the terminal, as Markdown and as JSON.

use serde_json::{Value, json};

use crate::race::{Score, Standing};

/// The standings of one suite.
pub struct Results {
    pub suite: &'static str,
    pub standings: Vec<Standing>,
}

/// How the figures were taken.
pub struct Conditions {
    pub command: String,
    pub processor: String,
    pub cores: usize,
    pub megabytes: usize,
}

impl Conditions {
    pub fn here(megabytes: usize) -> Self {
        let details = std::fs::read_to_string("/proc/cpuinfo").unwrap_or_default();
        let model = details.lines().find_map(|line| line.strip_prefix("model name")?.split_once(": "));
        let arguments: Vec<String> = std::env::args().skip(1).collect();
        let arguments = shlex::try_join(arguments.iter().map(String::as_str)).unwrap_or_default();
        Self {
            command: format!("cargo run --release -p kawk-bench -- {arguments}"),
            processor: model.map_or(std::env::consts::ARCH, |(_, name)| name).into(),
            cores: std::thread::available_parallelism().map_or(1, usize::from),
            megabytes,
        }
    }
}

fn cell(score: &Option<Score>) -> String {
    let Some(Score { usage, agrees }) = score else { return "fails".into() };
    let digits = if usage.seconds < 0.01 { 5 } else { 3 };
    format!("{:.digits$} ({:.0}){}", usage.seconds, usage.megabytes, if *agrees { "" } else { "*" })
}

fn verdict(standing: &Standing) -> String {
    let lead = standing.lead().map(|lead| format!("{lead:.2}x")).unwrap_or_default();
    format!("{lead} {}", standing.remark()).trim().into()
}

fn names(standing: &Standing) -> Vec<&str> {
    standing.contest.entrants.iter().map(|entrant| &*entrant.name).collect()
}

pub fn line(standing: &Standing) -> String {
    let column = |(name, score)| format!("{:25}", format!("{name} {} ", cell(score)));
    let columns: String = names(standing).into_iter().zip(&standing.scores).map(column).collect();
    format!("{:19} {columns}{}", standing.contest.name, verdict(standing))
}

impl Results {
    pub fn mean_lead(&self) -> Option<f64> {
        let logarithms: Vec<f64> = self.standings.iter().filter_map(Standing::lead).map(f64::ln).collect();
        (!logarithms.is_empty()).then(|| (logarithms.iter().sum::<f64>() / logarithms.len() as f64).exp())
    }

    pub fn summary(&self) -> String {
        self.mean_lead()
            .map(|mean| format!("The geometric mean of the leads is {mean:.2}x.\n"))
            .unwrap_or_default()
    }
}

pub fn markdown(conditions: &Conditions, all: &[Results]) -> String {
    let Conditions { command, processor, cores, megabytes } = conditions;
    let mut text = format!(
        "Median seconds (peak MB) on {cores} core(s) of {processor}, with inputs of {megabytes} MB. \
         A star marks an answer that differs.\n\n```sh\n{command}\n```\n"
    );
    for results in all {
        text += &format!("\n### {}\n", results.suite);
        for table in results.standings.chunk_by(|a, b| names(a) == names(b)) {
            let names = names(&table[0]);
            text +=
                &format!("\n| | {} | lead |\n|---|{}\n", names.join(" | "), "--:|".repeat(names.len() + 1));
            for standing in table {
                let cells: Vec<String> = standing.scores.iter().map(cell).collect();
                text += &format!(
                    "| {} | {} | {} |\n",
                    standing.contest.name,
                    cells.join(" | "),
                    verdict(standing)
                );
            }
        }
        text += &format!("\n{}", results.summary());
    }
    text
}

pub fn figures(conditions: &Conditions, all: &[Results]) -> Value {
    let entrant = |(name, score): (&str, &Option<Score>)| match score {
        Some(Score { usage, agrees }) => {
            json!({ "name": name, "seconds": usage.seconds, "megabytes": usage.megabytes, "agrees": agrees })
        }
        None => json!({ "name": name, "failed": true }),
    };
    let contest = |standing: &Standing| {
        let entrants: Value = names(standing).into_iter().zip(&standing.scores).map(entrant).collect();
        json!({ "name": standing.contest.name, "lead": standing.lead(), "entrants": entrants })
    };
    let suite = |results: &Results| {
        let contests: Value = results.standings.iter().map(contest).collect();
        json!({ "name": results.suite, "mean_lead": results.mean_lead(), "contests": contests })
    };
    json!({
        "command": conditions.command,
        "processor": conditions.processor,
        "cores": conditions.cores,
        "megabytes": conditions.megabytes,
        "suites": all.iter().map(suite).collect::<Value>(),
    })
}
