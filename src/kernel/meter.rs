//! Counts steps of work, and looks at the budget now and then.

use crate::{Budget, Error, Limit, Result};

const STEPS_BETWEEN_CHECKS: u64 = 1024;

pub(super) struct Meter {
    pub budget: Budget,
    pub steps: u64,
    /// The value of `steps` beyond which work stops.
    step_limit: u64,
    next_check: u64,
}

impl Meter {
    pub fn new(budget: Budget, steps: u64) -> Self {
        let step_limit = budget.steps().map_or(u64::MAX, |more| steps.saturating_add(more));
        Self { budget, steps, step_limit, next_check: 0 }
    }

    /// Counts `steps`, and says whether it is time to [`check`](Self::check).
    #[inline]
    pub fn count(&mut self, steps: usize) -> bool {
        self.steps += steps as u64;
        self.steps > self.next_check
    }

    #[cold]
    pub fn check(&mut self, bytes: usize) -> Result<()> {
        if self.is_spent() {
            return Err(Error::reached(Limit::Steps, "step limit reached"));
        }
        self.budget.check(bytes)?;
        self.next_check = self.step_limit.min(self.steps + STEPS_BETWEEN_CHECKS);
        Ok(())
    }

    /// For work whose memory is accounted for already.
    #[inline]
    pub fn spend(&mut self, steps: usize) -> Result<()> {
        if self.count(steps) { self.check(0) } else { Ok(()) }
    }

    fn is_spent(&self) -> bool {
        self.steps > self.step_limit
    }

    /// Allows at most `steps` more, and returns the limit to [`restore`](Self::restore).
    pub fn tighten(&mut self, steps: u64) -> u64 {
        let outer = self.step_limit;
        self.step_limit = outer.min(self.steps.saturating_add(steps));
        self.next_check = self.next_check.min(self.step_limit);
        outer
    }

    /// Puts the outer limit back. If only the inner one stopped the work, its result becomes `None`.
    pub fn restore<T>(&mut self, step_limit: u64, result: Result<T>) -> Result<Option<T>> {
        self.step_limit = step_limit;
        match result {
            Err(error) if error.limit() == Some(Limit::Steps) && !self.is_spent() => Ok(None),
            result => result.map(Some),
        }
    }
}
