//! Thresholds that tests lower, so that small inputs take the paths of large ones.

/// No value changes an answer.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Tuning {
    /// The bits that a state's fingerprint keeps. With few, collisions are common.
    pub fingerprint_mask: u64,
    /// Divides the steps that a preferred strategy may take before others are tried.
    pub impatience: u64,
}

impl Default for Tuning {
    fn default() -> Self {
        Self { fingerprint_mask: u64::MAX, impatience: 1 }
    }
}
