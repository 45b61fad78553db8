//! How what a part made of a variable joins what the parts before it did.

use super::watch::{Sorts, mixture};
use crate::array::Key;
use crate::{Array, Fatal, Kind, Result, Runtime, Value, compare, convert};

/// The bit of a relation that a tie satisfies.
const EQUAL: u32 = 2;

/// An array is merged element by element, and gains the keys that it lacks in the order that the part met them.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Rule {
    Add,
    Last,
    /// An element that is there already stays as it is.
    Keys,
    Choice(Choice),
}

/// First values, extremes, and values that are stored along with either: the later value is taken if the judge
/// was vacant, or if the judge's later value stands in the relation to its earlier one.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Choice {
    /// A variable of the same state, often this very one.
    pub judge: String,
    /// A bit each for less, equal and greater. With none, only a vacancy counts.
    pub relation: u32,
    pub vacancy: Vacancy,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vacancy {
    Never,
    /// The element does not exist.
    Absent,
    /// It equals `""`.
    Empty,
}

impl Rule {
    /// The variable after both. An array is changed in place. `judge` is what the judge of a choice held after
    /// the earlier parts and after the later one.
    pub(super) fn merge(
        &self,
        runtime: &mut Runtime,
        name: &str,
        [earlier, later]: [&Value; 2],
        judge: [&Value; 2],
    ) -> Result<Value> {
        match (earlier.as_array(), later.as_array()) {
            (Some(array), Some(later)) => self.merge_arrays(runtime, name, [array, later], judge)?,
            (None, None) => return self.merge_scalars(runtime, [earlier, later], judge.map(Some)),
            _ if later.kind() == Kind::Untyped => {}
            _ => return Err(Fatal::new(format!("`{name}` holds a scalar where another part has an array"))),
        }
        Ok(earlier.clone())
    }

    fn merge_arrays(
        &self,
        runtime: &mut Runtime,
        name: &str,
        [array, later]: [&Array; 2],
        judge: [&Value; 2],
    ) -> Result<()> {
        for (key, later) in later.entries_as_inserted() {
            let key = Key::Text(&key);
            let earlier = array.get(key).filter(|earlier| earlier.kind() != Kind::Untyped);
            let merged = match (self, earlier) {
                (Self::Choice(_), earlier) if later.as_array().is_none() => {
                    let [before, after] = judge.map(|judge| judge.as_array()?.get(key));
                    let earlier = earlier.unwrap_or(Value::UNSET);
                    self.merge_scalars(runtime, [&earlier, &later], [before.as_ref(), after.as_ref()])?
                }
                (_, Some(earlier)) => self.merge(runtime, name, [&earlier, &later], judge)?,
                // Inserting its keys one by one gives them the order of a single run.
                (_, None) if later.as_array().is_some() => {
                    self.merge(runtime, name, [&Array::new().into(), &later], judge)?
                }
                (_, None) => later,
            };
            array.set(key, merged);
        }
        Ok(())
    }

    fn merge_scalars(
        &self,
        runtime: &mut Runtime,
        [earlier, later]: [&Value; 2],
        judge: [Option<&Value>; 2],
    ) -> Result<Value> {
        let takes_later = match self {
            _ if later.kind() == Kind::Untyped => false,
            Self::Add if later.is_number() => {
                let sum = convert::to_number(runtime, earlier) + convert::to_number(runtime, later);
                return Ok(Value::number(sum));
            }
            Self::Add | Self::Keys => false,
            Self::Last => true,
            Self::Choice(choice) => choice.takes_later(runtime, judge)?,
        };
        Ok(if takes_later { later } else { earlier }.clone())
    }
}

impl Choice {
    fn takes_later(&self, runtime: &mut Runtime, [earlier, later]: [Option<&Value>; 2]) -> Result<bool> {
        let is_vacant = match self.vacancy {
            Vacancy::Never => false,
            Vacancy::Absent => earlier.is_none(),
            Vacancy::Empty => {
                earlier.is_none_or(|value| compare::compare(runtime, EQUAL, value, &Value::EMPTY))
            }
        };
        let unset = Value::UNSET;
        let [earlier, later] = [earlier, later].map(|value| value.unwrap_or(&unset));
        // A part that began unset, and still is, has nothing to win a tie with.
        if is_vacant || self.relation == 0 || later.kind() == Kind::Unset && self.relation & EQUAL != 0 {
            return Ok(is_vacant);
        }
        if Sorts::of(runtime, earlier).with(Sorts::of(runtime, later)).is_mixed() {
            return Err(mixture(&self.judge));
        }
        Ok(compare::compare(runtime, self.relation, later, earlier))
    }
}
