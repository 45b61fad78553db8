//! The limit on recursion.

use awk_runtime::Fatal;

pub fn too_deep() -> Fatal {
    Fatal::new("function calls are nested too deeply").with_help("check that the recursion ends")
}
