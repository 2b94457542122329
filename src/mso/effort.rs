//! Rounds of rising effort. Steps are counted, not timed, so every run makes the same choices.

use crate::{Error, Manager, Result};

#[cfg(test)]
thread_local! {
    /// How often the limits are halved, so that small formulas take the paths of hard ones.
    pub(super) static IMPATIENCE: std::cell::Cell<u32> = const { std::cell::Cell::new(0) };
}

const SERIOUS: u64 = 1 << 16;
const LAST_LIMIT: u64 = 1 << 19;

/// How many steps one operation may take before it is put off.
#[derive(Clone, Copy)]
pub(super) struct Effort<'a> {
    pub manager: &'a Manager,
    pub steps: u64,
}

impl<'a> Effort<'a> {
    /// Tries `round` with rising efforts. All cheap work comes first, as it often makes the costly work needless.
    pub(super) fn rounds<T>(manager: &'a Manager, mut round: impl FnMut(Self) -> Result<Option<T>>) -> Result<T> {
        for steps in [SERIOUS / 8, SERIOUS, LAST_LIMIT] {
            if let Some(result) = round(Self { manager, steps })? {
                return Ok(result);
            }
        }
        Self::unlimited(manager, round)
    }

    pub(super) fn unlimited<T>(manager: &'a Manager, work: impl FnOnce(Self) -> Result<Option<T>>) -> Result<T> {
        work(Self { manager, steps: u64::MAX })?.ok_or_else(|| Error::internal("work without a limit was put off"))
    }

    /// Whether what this puts off is hard enough to try other ways.
    pub(super) fn is_serious(self) -> bool {
        self.steps >= SERIOUS
    }

    pub(super) fn at_most(self, steps: u64) -> Self {
        Self { steps: self.steps.min(steps), ..self }
    }

    pub(super) fn is_unlimited(self) -> bool {
        self.steps == u64::MAX
    }

    /// The effort for work that may turn out to be of no use.
    pub(super) fn brief(self) -> Self {
        Self { steps: self.steps.min(LAST_LIMIT) / 4, ..self }
    }

    /// The effort for work that only prepares or guides other work.
    pub(super) fn light(self) -> Self {
        self.at_most(SERIOUS / 16)
    }

    /// The result of `operation`, or `None` if it is put off.
    pub(super) fn attempt<T>(self, operation: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let steps = self.steps;
        #[cfg(test)]
        let steps = if self.is_unlimited() { steps } else { steps >> IMPATIENCE.get() };
        self.manager.within_steps(steps, operation)
    }
}
