//! Fixed limits that all readers share. Each is far above what real files need.

use num_bigint::BigInt;

use super::error::{Error, Result};

/// How deep brackets and other constructs may nest in a reader that has to bound them.
pub(crate) const MAX_NESTING: usize = 100_000;

/// How many digits a numeral may have.
pub(crate) const MAX_DIGITS: usize = 100_000;

/// The value of decimal `digits`, of which there may be [`MAX_DIGITS`]. An error has no position yet.
pub(crate) fn numeral(digits: &str) -> Result<BigInt> {
    let malformed = || Error::invalid("expected a numeral");
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err(malformed());
    }
    if digits.len() > MAX_DIGITS {
        return Err(Error::unsupported(format!("this numeral is over the limit of {MAX_DIGITS} digits")));
    }
    digits.parse().map_err(|_| malformed())
}
