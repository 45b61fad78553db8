//! Whether the locale's characters are UTF-8.
#![allow(unsafe_code)]

use std::ffi::CStr;

/// As in gawk, a locale that is not installed counts as `C`.
pub fn is_utf8() -> bool {
    let variables = ["LC_ALL", "LC_CTYPE", "LANG"];
    let name = variables.into_iter().filter_map(std::env::var_os).find(|name| !name.is_empty());
    // The usual names are answered without loading the locale's files.
    match name.as_ref().map_or(&b"C"[..], |name| name.as_encoded_bytes()) {
        b"C" | b"POSIX" => false,
        b"C.UTF-8" | b"C.utf8" => true,
        _ => has_utf8_codeset(),
    }
}

fn has_utf8_codeset() -> bool {
    // SAFETY: the locale is used only if it was made, on this thread alone, and is freed after the thread has
    // left it and the codeset's name has been read.
    unsafe {
        let locale = libc::newlocale(libc::LC_CTYPE_MASK, c"".as_ptr(), std::ptr::null_mut());
        if locale.is_null() {
            return false;
        }
        let previous = libc::uselocale(locale);
        let is_utf8 = CStr::from_ptr(libc::nl_langinfo(libc::CODESET)) == c"UTF-8";
        libc::uselocale(previous);
        libc::freelocale(locale);
        is_utf8
    }
}
