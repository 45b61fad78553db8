//! `strftime`'s formats. The common directives are written here. The rest, and any with flags, go one at a
//! time to the C library.

use std::sync::LazyLock;

use jiff::civil::DateTime;

use super::civil;
use super::zone::Zone;
use crate::locale::{self, BrokenTime, LONGEST_DIRECTIVE};
use crate::number::digits::Short;

/// A time as a clock shows it.
struct Moment<'a> {
    reading: DateTime,
    year: i64,
    offset: i32,
    is_daylight: bool,
    abbreviation: &'a str,
}

pub(super) fn write(out: &mut Vec<u8>, format: &[u8], time: i64, local: &Zone, is_utc: bool) {
    let info = (!is_utc).then(|| local.at(time));
    let (offset, is_daylight, abbreviation) = info.as_ref().map_or((0, false, "GMT"), |info| {
        (info.offset().seconds(), info.dst().is_dst(), info.abbreviation())
    });
    let (reading, year) = civil::reading(time + i64::from(offset));
    let moment = Moment { reading, year, offset, is_daylight, abbreviation };

    // As in C, a NUL ends the format.
    let mut rest = format;
    while let [byte @ 1..=255, after @ ..] = rest {
        let length = match (byte, after) {
            (b'%', [letter, ..]) if moment.write_plain(out, *letter) => 2,
            (b'%', _) => {
                let directive = &rest[..directive_length(rest)];
                if directive.ends_with(b"s") {
                    // C's `%s` takes any reading for a local one.
                    let time = if is_utc { local.instant(time, Some(false)) } else { time };
                    write_seconds(out, directive, time);
                } else {
                    locale::write_time(out, directive, &moment.broken(), abbreviation);
                }
                directive.len()
            }
            _ => {
                out.push(*byte);
                1
            }
        };
        rest = &rest[length..];
    }
}

/// A `%`, then flags, a width, a modifier and a letter.
fn directive_length(format: &[u8]) -> usize {
    let mut end = 1 + flag_count(format);
    end += format[end..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    end += usize::from(matches!(format.get(end), Some(b'E' | b'O')));
    end + usize::from(matches!(format.get(end), Some(1..)))
}

/// `%s`, padded as in glibc: with zeros, even before a sign, if the last flag for padding asks, else with spaces.
fn write_seconds(out: &mut Vec<u8>, directive: &[u8], time: i64) {
    let (flags, rest) = directive[1..].split_at(flag_count(directive));
    let digits = rest.iter().map_while(|&byte| char::from(byte).to_digit(10));
    let width = digits.fold(0, |width, digit| (10 * width + digit as usize).min(LONGEST_DIRECTIVE));
    let pad = if flags.iter().rfind(|flag| b"_-0".contains(flag)) == Some(&b'0') { b'0' } else { b' ' };
    let mut buffer = itoa::Buffer::new();
    let text = buffer.format(time).as_bytes();
    out.resize(out.len() + width.saturating_sub(text.len()), pad);
    out.extend_from_slice(text);
}

fn flag_count(directive: &[u8]) -> usize {
    directive[1..].iter().take_while(|byte| b"_-0^#".contains(byte)).count()
}

/// The digits of a number below 100.
#[inline]
fn two(number: impl Into<i64>) -> [u8; 2] {
    let number = number.into() as u8;
    [b'0' + number / 10, b'0' + number % 10]
}

/// The locale's text for a directive such as `%b`, for each value of the one field that it shows.
fn names<const COUNT: usize>(letter: u8, field: fn(&mut BrokenTime) -> &mut i32) -> [Vec<u8>; COUNT] {
    std::array::from_fn(|index| {
        let (mut time, mut name) = (locale::blank_time(), Vec::new());
        *field(&mut time) = index as i32;
        locale::write_time(&mut name, &[b'%', letter], &time, "");
        name
    })
}

static SHORT_DAYS: LazyLock<[Vec<u8>; 7]> = LazyLock::new(|| names(b'a', |time| &mut time.tm_wday));
static DAYS: LazyLock<[Vec<u8>; 7]> = LazyLock::new(|| names(b'A', |time| &mut time.tm_wday));
static SHORT_MONTHS: LazyLock<[Vec<u8>; 12]> = LazyLock::new(|| names(b'b', |time| &mut time.tm_mon));
static MONTHS: LazyLock<[Vec<u8>; 12]> = LazyLock::new(|| names(b'B', |time| &mut time.tm_mon));
static HALVES_OF_DAY: LazyLock<[Vec<u8>; 24]> = LazyLock::new(|| names(b'p', |time| &mut time.tm_hour));

impl Moment<'_> {
    /// False if this directive is not one of the plain ones.
    #[inline(always)]
    fn write_plain(&self, out: &mut Vec<u8>, letter: u8) -> bool {
        let digits = self.digits(letter).map(|digits| digits.append_to(out));
        digits.or_else(|| self.name(letter).map(|name| out.extend_from_slice(name))).is_some()
    }

    #[inline(always)]
    fn digits(&self, letter: u8) -> Option<Short> {
        let reading = self.reading;
        let pair = |number: i8| Short::of(two(number));
        let joined = |first: i8, separator: u8, second: i8, third: i8| {
            let ([a, b], [c, d], [e, f]) = (two(first), two(second), two(third));
            Short::of([a, b, separator, c, d, separator, e, f])
        };
        let year = || u16::try_from(self.year).ok().filter(|year| (1000..10_000).contains(year));
        let in_century = |rest: Short| {
            let century = Short::of(two(year()? / 100));
            Some(Short { bytes: century.bytes | rest.bytes << 16, length: 2 + rest.length })
        };
        let short_year = || Some((year()? % 100) as i8);
        Some(match letter {
            b'Y' => in_century(pair(short_year()?))?,
            b'F' => in_century(joined(short_year()?, b'-', reading.month(), reading.day()))?,
            b'D' => joined(reading.month(), b'/', reading.day(), short_year()?),
            b'y' => pair(short_year()?),
            b'm' => pair(reading.month()),
            b'e' if reading.day() < 10 => Short::of([b' ', b'0' + reading.day() as u8]),
            b'd' | b'e' => pair(reading.day()),
            b'j' => {
                let [tens, units] = two(reading.day_of_year() % 100);
                Short::of([b'0' + (reading.day_of_year() / 100) as u8, tens, units])
            }
            b'u' => Short::of([b'0' + reading.weekday().to_monday_one_offset() as u8]),
            b'w' => Short::of([b'0' + reading.weekday().to_sunday_zero_offset() as u8]),
            b'H' => pair(reading.hour()),
            b'I' => pair((reading.hour() + 11) % 12 + 1),
            b'M' => pair(reading.minute()),
            b'S' => pair(reading.second()),
            b'T' => joined(reading.hour(), b':', reading.minute(), reading.second()),
            b'R' => Short { length: 5, ..joined(reading.hour(), b':', reading.minute(), 0) },
            b'z' => {
                let ([a, b], [c, d]) = (two(self.offset.abs() / 3600), two(self.offset.abs() / 60 % 60));
                Short::of([if self.offset < 0 { b'-' } else { b'+' }, a, b, c, d])
            }
            _ => return None,
        })
    }

    fn name(&self, letter: u8) -> Option<&[u8]> {
        let weekday = || self.reading.weekday().to_sunday_zero_offset() as usize;
        let month = self.reading.month() as usize - 1;
        Some(match letter {
            b'a' => &SHORT_DAYS[weekday()],
            b'A' => &DAYS[weekday()],
            b'b' | b'h' => &SHORT_MONTHS[month],
            b'B' => &MONTHS[month],
            b'p' => &HALVES_OF_DAY[self.reading.hour() as usize],
            b'Z' => self.abbreviation.as_bytes(),
            _ => return None,
        })
    }

    fn broken(&self) -> BrokenTime {
        let reading = self.reading;
        let mut broken = locale::blank_time();
        broken.tm_year = (self.year - 1900) as i32;
        broken.tm_mon = i32::from(reading.month()) - 1;
        broken.tm_mday = reading.day().into();
        broken.tm_hour = reading.hour().into();
        broken.tm_min = reading.minute().into();
        broken.tm_sec = reading.second().into();
        broken.tm_wday = reading.weekday().to_sunday_zero_offset().into();
        broken.tm_yday = i32::from(reading.day_of_year()) - 1;
        broken.tm_isdst = self.is_daylight.into();
        broken.tm_gmtoff = self.offset.into();
        broken
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::random::Generator;

    #[test]
    fn plain_directives_agree_with_the_c_library() {
        let mut random = Generator::default();
        for _ in 0..20_000 {
            let (reading, year) = civil::reading(random.next() as i64 >> (20 + random.below(20)));
            let offset = random.below(100_000) as i32 - 50_000;
            let moment = Moment { reading, year, offset, is_daylight: false, abbreviation: "CET" };
            let (letter, mut ours, mut theirs) =
                (random.pick(b"YFDymedjuwHIMSTRzaAbhBpZ"), Vec::new(), Vec::new());
            if moment.write_plain(&mut ours, letter) {
                locale::write_time(&mut theirs, &[b'%', letter], &moment.broken(), moment.abbreviation);
                assert_eq!(ours, theirs, "%{} of {reading}", char::from(letter));
            }
        }
    }
}
