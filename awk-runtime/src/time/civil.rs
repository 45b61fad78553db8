//! Dates in any year. The calendar library stops at year 9999, but the calendar repeats every 400 years.

use std::ops::Range;

use jiff::Timestamp;
use jiff::civil::{Date, DateTime};
use jiff::tz::Offset;

/// The times whose year fits in the 32 bits that C gives it.
pub(super) const TIMES: Range<f64> = -67_768_040_609_740_800.0..67_768_036_191_676_800.0;

const DAY: i64 = 86_400;
const CYCLE_YEARS: i64 = 400;
const CYCLE_SECONDS: i64 = 146_097 * DAY;

/// A time within the library's range that has the same date and offset, and how many years earlier that is.
#[inline]
pub(super) fn fold(time: i64) -> (Timestamp, i64) {
    let whole_cycles = time / CYCLE_SECONDS;
    let cycles = whole_cycles - whole_cycles.clamp(-10, 10);
    (Timestamp::from_second(time - cycles * CYCLE_SECONDS).unwrap_or_default(), cycles * CYCLE_YEARS)
}

/// What a clock shows this long after it showed 1970, and the true year.
#[inline]
pub(super) fn reading(wall: i64) -> (DateTime, i64) {
    let (time, years) = fold(wall);
    let reading = Offset::UTC.to_datetime(time);
    (reading, i64::from(reading.year()) + years)
}

/// The seconds from 1970 to a year, month, day, hour, minute and second, none of which need be in range.
#[inline]
pub(crate) fn wall_seconds([year, month, day, hour, minute, second]: [i64; 6]) -> i64 {
    let (year, month) = (year + (month - 1).div_euclid(12), (month - 1).rem_euclid(12) + 1);
    let first = Date::new(year.rem_euclid(CYCLE_YEARS) as i16, month as i8, 1).unwrap_or_default();
    let start = first.duration_since(Date::constant(1970, 1, 1)).as_secs();
    year.div_euclid(CYCLE_YEARS) * CYCLE_SECONDS
        + start
        + (day - 1) * DAY
        + hour * 3600
        + minute * 60
        + second
}
