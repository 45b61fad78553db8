//! The flags that split a job into parts.

use std::ffi::{OsStr, OsString};

use kawk::Run;
use kawk::parts::{self, Counts, Part, Tally};

use crate::print;
use crate::report::Failure;

/// What the flags said.
#[derive(Default)]
pub struct Typed {
    pub part: Option<OsString>,
    pub state: Option<OsString>,
    pub records_before: Option<OsString>,
    pub is_streamed: bool,
    pub merges: bool,
    pub checks: bool,
    pub counts: bool,
}

/// What to do in place of an ordinary run.
pub enum Task {
    Check,
    Count(Part),
    Run(Part, Option<OsString>),
    Merge,
}

/// `N` whole numbers with a separator between them.
fn numbers<const N: usize>(text: &OsStr, separator: char) -> Option<[u64; N]> {
    /// Counts become awk's numbers, which must still be exact when more records are added.
    const TOO_MANY: u64 = 1 << 52;
    let numbers = text.to_str()?.split(separator).map(|digits| digits.parse().ok().filter(|&n| n < TOO_MANY));
    numbers.collect::<Option<Vec<_>>>()?.try_into().ok()
}

impl Typed {
    pub fn resolve(self) -> Result<Option<Task>, Failure> {
        let part = self.part()?;
        let tasks = [self.merges, self.checks, self.counts, self.state.is_some()];
        if tasks.into_iter().filter(|&is_given| is_given).count() > 1 {
            let message =
                "only one of `--save-state`, `--merge`, `--check-split` and `--count-records` can be used";
            return Err(Failure::usage(message));
        }
        Ok(match part {
            Some(_) if self.merges => {
                return Err(Failure::usage(
                    "`--merge` takes all the parts, so it cannot be used with `--part`",
                ));
            }
            _ if self.merges => Some(Task::Merge),
            _ if self.checks => Some(Task::Check),
            _ if self.counts => Some(Task::Count(part.unwrap_or(Part::WHOLE))),
            None if self.state.is_none() => None,
            _ => Some(Task::Run(part.unwrap_or(Part::WHOLE), self.state)),
        })
    }

    fn part(&self) -> Result<Option<Part>, Failure> {
        let Some(text) = &self.part else {
            return match self.is_streamed || self.records_before.is_some() {
                true => Err(Failure::usage("`--streamed` and `--records-before` need `--part`")),
                false => Ok(None),
            };
        };
        let is_valid = |&[number, of]: &[u64; 2]| (1..=of).contains(&number) && of <= u32::MAX.into();
        let [number, of] = numbers(text, '/').filter(is_valid).ok_or_else(|| {
            Failure::usage(format!("`--part` takes I/N, with I from 1 to N, not `{}`", text.display()))
        })?;
        let before = self.records_before.as_ref().map(|text| {
            let wrong =
                || Failure::usage(format!("`--records-before` takes R,F,L, not `{}`", text.display()));
            numbers(text, ',')
                .map(|[records, file, in_file]| Tally { records, file, in_file })
                .ok_or_else(wrong)
        });
        let (number, of) = (number as u32, of as u32);
        Ok(Some(Part { number, of, is_streamed: self.is_streamed, before: before.transpose()? }))
    }
}

impl Task {
    /// Gives the exit status.
    pub fn perform(self, run: Run<'_>, operands: &[OsString]) -> Result<u8, Failure> {
        match self {
            Self::Merge => Ok(parts::merge(run, operands)?),
            Self::Run(part, state) => {
                Ok(parts::execute(run.operands(operands), part, state.as_ref().map(AsRef::as_ref))?)
            }
            Self::Count(part) => {
                let Tally { records, file, in_file } = parts::count(run.operands(operands), part)?;
                print(&format!("{records},{file},{in_file}\n"))
            }
            Self::Check => print(match parts::check(run.operands(operands))? {
                Counts::None => "counts: none\n",
                Counts::Bounded => "counts: bounded\n",
                Counts::Exact => "counts: exact\n",
            }),
        }
    }
}
