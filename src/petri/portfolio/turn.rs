//! One turn of one task.

use super::goal::Found;
use crate::base::meter::Meter;
use crate::petri::subject::UNITS_PER_STEP;
use crate::{Budget, Result};

pub(super) struct Turn<'a> {
    /// For each goal, whether it was open when the round began.
    pub open: &'a [bool],
    /// It charges no manager. The portfolio does that after the round.
    pub meter: Meter,
    /// The meter's work at which the turn is over.
    pub end: u64,
    pub found: Vec<Found>,
}

impl<'a> Turn<'a> {
    pub fn new(open: &'a [bool], budget: Budget, steps: u64) -> Self {
        Self {
            open,
            meter: Meter::fine(budget, UNITS_PER_STEP),
            end: steps.saturating_mul(UNITS_PER_STEP),
            found: Vec::new(),
        }
    }

    pub fn steps(&self) -> u64 {
        self.meter.work() / UNITS_PER_STEP
    }

    pub fn steps_left(&self) -> u64 {
        self.end.saturating_sub(self.meter.work()).div_ceil(UNITS_PER_STEP)
    }

    /// Counts steps that were taken in a manager of the task's own.
    pub fn charge(&mut self, steps: u64) -> Result<()> {
        self.meter.spend((steps * UNITS_PER_STEP) as usize)
    }

    pub fn is_open(&self, goal: usize) -> bool {
        self.open[goal] && self.found.iter().all(|found| found.0 != goal)
    }
}
