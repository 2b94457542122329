//! Rounds of rising step limits, as in iterative deepening. Steps are counted, so every run makes the same choices.
//!
//! An operation that exceeds the round's limit is postponed to the next round. The limits trade work that is
//! thrown away against the chance that a cheap part of the formula makes an expensive one needless.
//! The `mona` section of `benches/compare.py` shows their effect.

use crate::{Error, Manager, Result};

/// The limit of the second round. From here on, a postponed operation is retried with care sets and other orders.
const SERIOUS: u64 = 1 << 16;
/// The limit of the third round. The fourth has none.
const LAST_LIMIT: u64 = 1 << 19;

/// How many steps one operation may take before it is postponed.
#[derive(Clone, Copy)]
pub(in crate::mso) struct Effort<'a> {
    pub manager: &'a Manager,
    pub steps: u64,
}

impl<'a> Effort<'a> {
    /// Tries `round` with rising efforts. All cheap work comes first, as it often makes the costly work needless.
    pub(in crate::mso) fn rounds<T>(
        manager: &'a Manager,
        mut round: impl FnMut(Self) -> Result<Option<T>>,
    ) -> Result<T> {
        for steps in [SERIOUS / 8, SERIOUS, LAST_LIMIT] {
            if let Some(result) = round(Self { manager, steps })? {
                return Ok(result);
            }
        }
        Self::unlimited(manager, round)
    }

    pub(in crate::mso) fn unlimited<T>(
        manager: &'a Manager,
        work: impl FnOnce(Self) -> Result<Option<T>>,
    ) -> Result<T> {
        work(Self { manager, steps: u64::MAX })?.ok_or_else(|| Error::internal("work without a limit was postponed"))
    }

    /// Whether the step limit is high enough that exceeding it justifies trying another strategy.
    pub(in crate::mso) fn is_serious(self) -> bool {
        self.steps >= SERIOUS
    }

    pub(in crate::mso) fn at_most(self, steps: u64) -> Self {
        Self { steps: self.steps.min(steps), ..self }
    }

    pub(in crate::mso) fn is_unlimited(self) -> bool {
        self.steps == u64::MAX
    }

    /// A lower limit, for speculative work.
    pub(in crate::mso) fn brief(self) -> Self {
        Self { steps: self.steps.min(LAST_LIMIT) / 4, ..self }
    }

    /// A much lower limit, for work that only prepares or guides other work.
    pub(in crate::mso) fn light(self) -> Self {
        self.at_most(SERIOUS / 16)
    }

    /// The result of `operation`, or `None` if it is postponed.
    pub(in crate::mso) fn attempt<T>(self, operation: impl FnOnce() -> Result<T>) -> Result<Option<T>> {
        let steps = if self.is_unlimited() { self.steps } else { self.steps / self.manager.tuning().impatience };
        self.manager.within_steps(steps, operation)
    }
}
