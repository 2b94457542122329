//! Recursion over formulas of any depth.

/// The stack that the frames between two calls of [`deeper`] may use, with room for unoptimised builds.
const RESERVE: usize = 256 << 10;
/// Trades address space against the cost of mapping a segment, which only formulas thousands of levels deep pay.
const SEGMENT: usize = 8 << 20;

/// Runs a recursive call, on a new segment of stack if the current one is nearly used up.
#[inline]
pub(crate) fn deeper<T>(call: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RESERVE, SEGMENT, call)
}
