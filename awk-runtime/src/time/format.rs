//! `strftime`'s formats. The plain numeric directives are written here. The rest, which have flags or depend
//! on the locale, go one at a time to the C library.

use jiff::civil::DateTime;

use super::civil;
use super::zone::Zone;
use crate::locale::{self, BrokenTime};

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
                    out.extend_from_slice(itoa::Buffer::new().format(time).as_bytes());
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
    let mut end = 1 + format[1..].iter().take_while(|byte| b"_-0^#".contains(byte)).count();
    end += format[end..].iter().take_while(|byte| byte.is_ascii_digit()).count();
    end += usize::from(matches!(format.get(end), Some(b'E' | b'O')));
    end + usize::from(matches!(format.get(end), Some(1..)))
}

/// The digits of a number below 100.
#[inline]
fn two(number: impl Into<i64>) -> [u8; 2] {
    let number = number.into() as u8;
    [b'0' + number / 10, b'0' + number % 10]
}

impl Moment<'_> {
    /// False if this directive is not one of the plain ones.
    #[inline]
    fn write_plain(&self, out: &mut Vec<u8>, letter: u8) -> bool {
        let Self { reading, year, .. } = *self;
        let has_four_digits = (1000..10_000).contains(&year);
        match letter {
            b'Y' if has_four_digits => {
                out.extend_from_slice([two(year / 100), two(year % 100)].as_flattened())
            }
            b'y' => out.extend_from_slice(&two(year.rem_euclid(100))),
            b'm' => out.extend_from_slice(&two(reading.month())),
            b'd' => out.extend_from_slice(&two(reading.day())),
            b'H' => out.extend_from_slice(&two(reading.hour())),
            b'M' => out.extend_from_slice(&two(reading.minute())),
            b'S' => out.extend_from_slice(&two(reading.second())),
            b'F' if has_four_digits => self.write_joined(out, *b"Ymd", b'-'),
            b'T' => self.write_joined(out, *b"HMS", b':'),
            b'Z' => out.extend_from_slice(self.abbreviation.as_bytes()),
            _ => return false,
        }
        true
    }

    fn write_joined(&self, out: &mut Vec<u8>, letters: [u8; 3], separator: u8) {
        for letter in letters {
            self.write_plain(out, letter);
            out.push(separator);
        }
        out.pop();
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
        for _ in 0..5_000 {
            let (reading, year) = civil::reading(random.next() as i64 >> (20 + random.below(20)));
            let moment = Moment { reading, year, offset: 3600, is_daylight: false, abbreviation: "CET" };
            let (letter, mut ours, mut theirs) = (random.pick(b"YymdHMSFTZ"), Vec::new(), Vec::new());
            if moment.write_plain(&mut ours, letter) {
                locale::write_time(&mut theirs, &[b'%', letter], &moment.broken(), moment.abbreviation);
                assert_eq!(ours, theirs, "%{} of {reading}", char::from(letter));
            }
        }
    }
}
