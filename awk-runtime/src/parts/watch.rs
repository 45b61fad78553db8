//! The two operations that are added to the rules of a part.

use crate::error::quoted;
use crate::{Fatal, Kind, Result, Runtime, Value, convert};

/// The sorts of value that an extreme has been chosen from. Each has an order of its own, so a mixture has no
/// one extreme: the answer depends on which value met which.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Sorts(pub u8);

impl Sorts {
    pub const NUMBERS: Self = Self(1);
    pub const TEXT: Self = Self(2);
    const MIXED: Self = Self(3);

    /// What is unset fits in with either sort, and NaN with none.
    pub fn of(runtime: &Runtime, value: &Value) -> Self {
        match convert::numeric_value(value, &runtime.settings) {
            _ if matches!(value.kind(), Kind::Unset | Kind::Untyped) => Self::default(),
            Some(number) if number.is_nan() => Self::MIXED,
            Some(_) => Self::NUMBERS,
            None => Self::TEXT,
        }
    }

    pub fn with(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub fn is_mixed(self) -> bool {
        self == Self::MIXED
    }
}

#[cold]
pub(super) fn mixture(name: &str) -> Fatal {
    Fatal::new(format!(
        "`{name}` cannot be merged from parts: it is an extreme of numbers mixed with text or NaN"
    ))
    .with_help("skip headers and empty fields, or compare and store a number, such as `$2 + 0`")
}

/// Which candidates an extreme cannot take, because they would look like no candidate at all.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Scruples {
    #[default]
    None,
    Unset,
    Empty,
}

pub(super) struct Watch {
    pub name: String,
    pub scruples: Scruples,
    pub seen: Sorts,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Progress {
    #[default]
    Unreached,
    Started,
    /// The program's own test held, so what earlier parts found no longer counts.
    Restarted,
}

/// Empty until `BEGIN` is over, and unless the run is a part.
#[derive(Default)]
pub struct Watches {
    pub(super) variables: Vec<Watch>,
    pub(super) restarts: Vec<Progress>,
}

pub fn witness(runtime: &mut Runtime, variable: u32, candidate: &Value) -> Result<()> {
    let sort = Sorts::of(runtime, candidate);
    let Some(watch) = runtime.watches.variables.get_mut(variable as usize) else { return Ok(()) };
    let is_refused = match watch.scruples {
        Scruples::None => false,
        Scruples::Unset => sort == Sorts::default(),
        Scruples::Empty => !candidate.is_number() && candidate.bytes().is_empty(),
    };
    if is_refused {
        let message = format!("`{}` cannot be merged from parts: it is offered an empty value", watch.name);
        return Err(Fatal::new(message).with_help("skip the records that have none"));
    }
    watch.seen = watch.seen.with(sort);
    if !watch.seen.is_mixed() {
        return Ok(());
    }
    let mut fatal = mixture(&watch.name);
    fatal.report_mut().message += &format!(", at {}", quoted(convert::to_text(runtime, candidate).bytes()));
    Err(fatal)
}

pub fn restart(runtime: &mut Runtime, test: u32, holds: bool) -> bool {
    let Some(progress) = runtime.watches.restarts.get_mut(test as usize) else { return holds };
    let is_first = *progress == Progress::Unreached;
    *progress = (*progress).max(if holds { Progress::Restarted } else { Progress::Started });
    holds || is_first
}
