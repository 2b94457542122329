//! The breadth-first subset construction, over minterms or over guards.

use std::mem::take;

use super::automaton::Edges;
use crate::base::meter::Meter;
use crate::{Error, Limit, Result};

/// An automaton whose states are the numbered sets that have been met so far. Set 0 is initial.
pub(super) trait SubsetAutomaton {
    fn len(&self) -> usize;

    fn is_accepting(&self, set: u32) -> bool;

    /// Appends `(label, successor)` for each move of `set` to a set that is not empty, and counts the work.
    fn expand(&mut self, set: u32, row: &mut Vec<(u32, u32)>, meter: &mut Meter) -> Result<()>;

    fn bytes(&self) -> usize;
}

/// A subset construction that can be paused.
pub(super) struct Determinizer<S> {
    pub subsets: S,
    pub most_states: usize,
    moves: Edges,
    accepting: Vec<bool>,
}

impl<S: SubsetAutomaton> Determinizer<S> {
    pub fn new(subsets: S, most_states: usize) -> Self {
        Self { subsets, most_states, moves: Edges::default(), accepting: Vec::new() }
    }

    pub fn is_stuck(&self) -> bool {
        self.subsets.len() > self.most_states
    }

    /// The moves and the accepting states of the DFA. `None` if the meter reaches `until` first, or if it is stuck.
    pub fn explore(&mut self, meter: &mut Meter, until: u64) -> Result<Option<(Edges, Vec<bool>)>> {
        let mut row = Vec::new();
        while self.moves.len() < self.subsets.len() {
            if meter.work() >= until || self.is_stuck() {
                return Ok(None);
            }
            let set = self.moves.len() as u32;
            self.subsets.expand(set, &mut row, meter)?;
            self.moves.push_row(row.drain(..));
            self.accepting.push(self.subsets.is_accepting(set));
            meter.spend_holding(0, || self.table_bytes())?;
        }
        Ok(Some((take(&mut self.moves), take(&mut self.accepting))))
    }

    pub fn table_bytes(&self) -> usize {
        self.subsets.bytes() + self.moves.bytes()
    }
}

pub(super) fn too_many_states(most_states: usize) -> Error {
    Error::reached(Limit::Capacity, format!("state limit reached: determinising needs more than {most_states} states"))
}

/// Runs `job` with its work bounded in proportion to `most_states`, since a few subsets can be very large.
pub(super) fn within_states<T>(
    meter: &mut Meter,
    most_states: usize,
    job: impl FnOnce(&mut Meter) -> Result<T>,
) -> Result<T> {
    let most_work = (most_states as u64).saturating_mul(1 << 11).max(1 << 26);
    meter.within(most_work, job)?.ok_or_else(|| {
        Error::reached(Limit::Capacity, format!("state limit reached: determinising needs more than {most_work} steps"))
    })
}
