//! Fixed limits that all readers share. Each is far above what real files need.

/// How deep brackets and other constructs may nest in a reader that has to bound them.
pub(crate) const MAX_NESTING: usize = 100_000;

/// How many digits a numeral may have.
pub(crate) const MAX_DIGITS: usize = 100_000;
