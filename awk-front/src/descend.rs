//! Recursion that cannot overflow the stack, however deep the syntax tree is.

/// Any thread has room for this many levels, so most programs never pay for finding the end of the stack.
const SHALLOW: u32 = 64;
const HEADROOM: usize = 256 << 10;
const GROWTH: usize = 4 << 20;

pub(crate) trait Descend: Sized {
    fn depth(&mut self) -> &mut u32;

    /// Runs `step` one level down.
    #[inline]
    fn descend<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        *self.depth() += 1;
        let result = match *self.depth() < SHALLOW {
            true => step(self),
            false => stacker::maybe_grow(HEADROOM, GROWTH, || step(self)),
        };
        *self.depth() -= 1;
        result
    }
}
