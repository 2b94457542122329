//! Work accounting for the loops that run outside the kernel.

use crate::{Budget, Error, Limit, Result};

/// Counts the work of one operation and polls its budget now and then.
pub(crate) struct Meter {
    budget: Budget,
    work: u64,
    next_poll: u64,
    most_work: u64,
    /// Bytes held by parts of the operation that are not running now.
    pub(crate) parked: usize,
}

impl Meter {
    const PERIOD: u64 = 1 << 13;

    pub(crate) fn new(budget: Budget) -> Self {
        Self { budget, work: 0, next_poll: 0, most_work: u64::MAX, parked: 0 }
    }

    /// Bounds the work of a subset construction in step with its states, since subsets can be large.
    pub(crate) fn limit_to_states(&mut self, most_states: usize) {
        self.most_work = (most_states as u64).saturating_mul(1 << 11).max(1 << 26);
    }

    pub(crate) fn work(&self) -> u64 {
        self.work
    }

    #[inline]
    pub(crate) fn spend(&mut self, work: usize) -> Result<()> {
        self.spend_holding(work, || 0)
    }

    /// Counts `work` by a loop whose tables take `bytes()`.
    #[inline]
    pub(crate) fn spend_holding(&mut self, work: usize, bytes: impl FnOnce() -> usize) -> Result<()> {
        self.work += work as u64;
        if self.work < self.next_poll { Ok(()) } else { self.check(bytes()) }
    }

    /// Polls the budget now, as if `bytes` were allocated.
    pub(crate) fn check(&mut self, bytes: usize) -> Result<()> {
        self.next_poll = self.work + Self::PERIOD;
        if let Some(steps) = self.budget.steps().filter(|&steps| self.work > steps) {
            return Err(Error::reached(Limit::Steps, format!("limit of {steps} steps reached")));
        }
        if self.work > self.most_work {
            let message = format!("state limit reached: determinising needs more than {} steps", self.most_work);
            return Err(Error::reached(Limit::Capacity, message));
        }
        self.budget.check(self.parked.saturating_add(bytes))
    }

    /// Whether an optional table of `bytes` would leave most of the memory limit free.
    pub(crate) fn has_room_for(&self, bytes: usize) -> bool {
        self.budget.memory().is_none_or(|limit| bytes <= limit.saturating_sub(self.parked) / 4)
    }
}
