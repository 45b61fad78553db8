//! Room for recursion, and the error when it runs out.

use awk_runtime::Fatal;

/// Address space for compiled calls. Only the pages that they reach are ever backed by memory.
const WANTED: usize = 1 << 30;
const LEAST: usize = 1 << 22;
/// Kept free below the deepest call, for that call's own frame and the runtime's.
const RESERVE: usize = 1 << 21;

pub fn too_deep() -> Fatal {
    Fatal::new("function calls are nested too deeply").with_help("check that the recursion ends")
}

/// Runs `body` on a stack as large as the process may have, and tells it the address that calls must stay above.
pub fn with_room<T>(body: impl FnOnce(usize) -> T) -> T {
    let run = || {
        let remaining = stacker::remaining_stack().unwrap_or(RESERVE);
        let here = std::ptr::from_ref(&remaining).addr();
        body(here - remaining + RESERVE.min(remaining / 2))
    };
    // Under a limit on address space, most of it is left to the data.
    let mut sizes =
        std::iter::successors(Some(WANTED), |size| Some(size / 2)).take_while(|&size| size >= LEAST);
    match sizes.find(|&size| can_map(4 * size)) {
        Some(size) => stacker::grow(size, run),
        None => run(),
    }
}

/// `stacker` panics if its mapping fails, so this asks first.
fn can_map(size: usize) -> bool {
    region::alloc(size, region::Protection::READ_WRITE).is_ok()
}
