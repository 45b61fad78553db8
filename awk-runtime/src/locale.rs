//! The environment's locale, read from the C library on first use. The process's own locale is never changed.
#![allow(unsafe_code)]

use std::cmp::Ordering;
use std::ffi::{CStr, CString};
use std::sync::LazyLock;

use smallvec::SmallVec;

/// How the locale writes numbers.
pub(crate) struct Punctuation {
    pub point: u8,
    pub thousands: Box<[u8]>,
    /// The sizes of the groups of digits, from the right. The last repeats.
    pub groups: Box<[u8]>,
}

pub(crate) static PUNCTUATION: LazyLock<Punctuation> = LazyLock::new(|| {
    Locale::new(libc::LC_NUMERIC_MASK).apply(|| {
        // SAFETY: `localeconv` gives a valid structure of C strings, which are copied at once.
        let [point, thousands, groups] = unsafe {
            let conventions = &*libc::localeconv();
            [conventions.decimal_point, conventions.thousands_sep, conventions.grouping]
                .map(|text| CStr::from_ptr(text).to_bytes())
        };
        let point = if let [point] = *point { point } else { b'.' };
        Punctuation { point, thousands: thousands.into(), groups: groups.into() }
    })
});

static COLLATION: LazyLock<Locale> = LazyLock::new(|| Locale::new(libc::LC_COLLATE_MASK));
static CALENDAR: LazyLock<Locale> = LazyLock::new(|| Locale::new(libc::LC_TIME_MASK | libc::LC_CTYPE_MASK));
static MESSAGES: LazyLock<Locale> = LazyLock::new(|| Locale::new(libc::LC_MESSAGES_MASK));

/// Some categories of the environment's locale. It is null, which changes nothing, if that is not installed.
struct Locale(libc::locale_t);

// SAFETY: a locale object is never changed or freed once it is made, and any thread may use it.
unsafe impl Send for Locale {}
// SAFETY: as above.
unsafe impl Sync for Locale {}

impl Locale {
    fn new(categories: libc::c_int) -> Self {
        // SAFETY: the name is a C string, and a null base asks for a new object.
        Self(unsafe { libc::newlocale(categories, c"".as_ptr(), std::ptr::null_mut()) })
    }

    /// Runs `work` with this as the thread's locale.
    fn apply<T>(&self, work: impl FnOnce() -> T) -> T {
        // SAFETY: the object is valid or null, and null only asks for the current one.
        let previous = unsafe { libc::uselocale(self.0) };
        let result = work();
        // SAFETY: `previous` came from `uselocale`.
        unsafe { libc::uselocale(previous) };
        result
    }
}

/// The locale's order of two texts. The stretches between NUL bytes are compared in turn.
pub(crate) fn collate(left: &[u8], right: &[u8]) -> Ordering {
    fn stretches(text: &[u8]) -> impl Iterator<Item = CString> {
        text.split(|&byte| byte == 0).flat_map(CString::new)
    }
    COLLATION.apply(|| {
        // SAFETY: both are C strings.
        let order = |(a, b): (CString, CString)| unsafe { libc::strcoll(a.as_ptr(), b.as_ptr()) }.cmp(&0);
        let difference = stretches(left).zip(stretches(right)).map(order).find(|order| order.is_ne());
        difference.unwrap_or_else(|| stretches(left).count().cmp(&stretches(right).count()))
    })
}

/// Whether the locale that the environment names for messages is installed.
pub(crate) fn has_messages() -> bool {
    !MESSAGES.0.is_null()
}

pub(crate) type BrokenTime = libc::tm;

pub(crate) fn blank_time() -> BrokenTime {
    // SAFETY: all its fields are integers, but for a pointer that may be null.
    unsafe { std::mem::zeroed() }
}

/// The most text that one directive of `strftime` may give. A wider one gives none.
pub(crate) const LONGEST_DIRECTIVE: usize = 4096;

/// Appends what C's `strftime` makes of one directive.
pub(crate) fn write_time(out: &mut Vec<u8>, directive: &[u8], time: &BrokenTime, zone: &str) {
    let (directive, zone) = (terminated(directive), terminated(zone.as_bytes()));
    let time = BrokenTime { tm_zone: zone.as_ptr() as _, ..*time };
    out.reserve(LONGEST_DIRECTIVE);
    // SAFETY: both texts end in NUL, the room is reserved, and the result counts the bytes that were written.
    CALENDAR.apply(|| unsafe {
        let end = out.as_mut_ptr().add(out.len()).cast();
        let written = libc::strftime(end, LONGEST_DIRECTIVE, directive.as_ptr().cast(), &time);
        out.set_len(out.len() + written);
    });
}

/// C's `strptime`.
pub(crate) fn parse_time(text: &[u8], format: &[u8]) -> Option<BrokenTime> {
    let (text, format) = (terminated(text), terminated(format));
    let mut time = BrokenTime { tm_isdst: -1, ..blank_time() };
    // SAFETY: both texts end in NUL.
    let end =
        CALENDAR.apply(|| unsafe { libc::strptime(text.as_ptr().cast(), format.as_ptr().cast(), &mut time) });
    (!end.is_null()).then_some(time)
}

fn terminated(text: &[u8]) -> SmallVec<[u8; 32]> {
    let mut copy = SmallVec::from_slice(text);
    copy.push(0);
    copy
}
