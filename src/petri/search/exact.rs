//! An exact search, which turns to acceleration if it goes on for long.

use super::action::{Direction, Schedule};
use super::fixpoint::Fixpoint;
use super::model::Model;
use crate::{Automaton, Result};

/// The rounds after which a search first accelerates. On the coverability nets, a backward search mostly ends without.
const FORWARD_PATIENCE: u64 = 8;
const BACKWARD_PATIENCE: u64 = 32;

pub(in crate::petri) struct Exact {
    pub(super) fixpoint: Fixpoint,
    pub(super) next_acceleration: u64,
}

impl Exact {
    pub(super) fn new(direction: Direction, set: Automaton, schedule: &Schedule) -> Self {
        let first = if direction == Direction::Forward { FORWARD_PATIENCE } else { BACKWARD_PATIENCE };
        Self { fixpoint: Fixpoint::new(direction, set, schedule), next_acceleration: first }
    }

    pub(super) fn advance(&mut self, model: &Model, steps: u64) -> Result<bool> {
        if self.fixpoint.rounds >= self.next_acceleration {
            // Relations are slow on large sets, and it is the searches with small sets that go on for ever.
            if self.fixpoint.set.node_count()? as u64 <= 2 * self.fixpoint.rounds.pow(3) {
                self.fixpoint.accelerate(model)?;
            }
            self.next_acceleration += self.next_acceleration / 2;
        }
        self.fixpoint.advance(model, steps)
    }
}
