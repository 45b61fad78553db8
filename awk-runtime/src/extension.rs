//! The functions of gawk's `ordchr`, `readfile` and `time` extensions.

use std::ffi::OsStr;
use std::fs::File;
use std::io::{self, Read};
use std::os::unix::ffi::OsStrExt;
use std::time::Duration;

use crate::error::{Fatal, Result};
use crate::runtime::Runtime;
use crate::value::{MAX_TEXT_LENGTH, Value, check_length};
use crate::{locale, time};

/// The first byte, or zero.
#[inline]
pub fn ord(_: &mut Runtime, text: &Value) -> f64 {
    text.bytes().first().map_or(0.0, |&byte| byte.into())
}

#[inline]
pub fn chr(_: &mut Runtime, code: f64) -> Value {
    Value::string(&[code as i64 as u8])
}

/// A file that cannot be read gives empty text, and sets `ERRNO`.
pub fn readfile(runtime: &mut Runtime, name: &Value) -> Result<Value> {
    if runtime.settings.sandbox {
        return Err(Fatal::new("extensions are not allowed in sandbox mode"));
    }
    runtime.variables.clear_errno();
    let mut contents = Vec::new();
    let file = File::open(OsStr::from_bytes(name.bytes()));
    if let Err(error) = file.and_then(|file| file.take(MAX_TEXT_LENGTH as u64 + 1).read_to_end(&mut contents))
    {
        runtime.variables.set_errno(&error);
        contents.clear();
    }
    check_length(contents.len())?;
    Ok(Value::string(&contents))
}

/// Whether a file that is opened now is to be read as one record.
pub(crate) fn reads_whole_files(runtime: &Runtime) -> bool {
    runtime.variables.procinfo.get_named(b"readfile").is_some()
}

pub fn gettimeofday(_: &mut Runtime) -> f64 {
    time::now()
}

pub fn sleep(runtime: &mut Runtime, seconds: f64) -> Result<f64> {
    if seconds < 0.0 || seconds.is_nan() {
        runtime.variables.set_errno(&io::Error::other("sleep: argument is negative"));
        return Ok(-1.0);
    }
    runtime.streams.before_waiting();
    std::thread::sleep(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
    Ok(0.0)
}

/// The time that the text spells, in the local zone whatever zone it names. Failure gives -1.
pub fn strptime(runtime: &mut Runtime, text: &Value, format: &Value) -> f64 {
    let Some(parsed) = locale::parse_time(text.bytes(), format.bytes()) else { return -1.0 };
    let [year, month, day, hour, minute, second] =
        [parsed.tm_year, parsed.tm_mon, parsed.tm_mday, parsed.tm_hour, parsed.tm_min, parsed.tm_sec]
            .map(i64::from);
    let wall = time::wall_seconds([year + 1900, month + 1, day, hour, minute, second]);
    time::local_zone(runtime).instant(wall, None) as f64
}
