//! One growing set of markings, which can be paused and can say how it came by each of them.

use std::ops::Range;

use super::action::{Direction, Schedule};
use super::model::Model;
use super::sweep::Sweep;
use crate::petri::trace::Firing;
use crate::{Automaton, Result};

/// Backward saturation need not terminate at one level, so the number of returns to a lower level is bounded.
/// `pncsacover` is the benchmark for this value, and `ME_250_bigtarget` for the next.
const BACKWARD_RETURNS: u64 = 2;
/// After so many returns in a row that add nothing, a round goes on without returning.
const IDLE_RETURNS: u64 = 8;

/// A sweep that enlarged the set, with all that it takes to run it again.
struct Ring {
    before: Automaton,
    care: Automaton,
    schedule: Schedule,
    actions: Range<usize>,
}

pub(in crate::petri) struct Fixpoint {
    pub set: Automaton,
    pub(super) direction: Direction,
    /// Holds every reachable marking. Others are not worth adding.
    pub(super) care: Automaton,
    pub(super) widening: Option<u64>,
    pub(super) schedule: Schedule,
    /// After a level has enlarged the set, the search goes back to the deepest rules, as saturation does.
    /// It does that at most so often before the round moves on.
    pub(super) most_returns: u64,
    /// Passes over the whole schedule so far.
    pub rounds: u64,
    next_action: usize,
    /// How far this round has got in the schedule, and how often it has gone back from there.
    furthest: usize,
    returns: u64,
    idle_returns: u64,
    /// How many actions in a row have added nothing.
    quiet: usize,
    rings: Vec<Ring>,
}

impl Fixpoint {
    pub fn new(direction: Direction, set: Automaton, schedule: &Schedule) -> Self {
        let (care, schedule) = (set.manager().universal(), schedule.clone());
        Self {
            set,
            direction,
            care,
            widening: None,
            schedule,
            most_returns: if direction == Direction::Backward { BACKWARD_RETURNS } else { 0 },
            rounds: 0,
            next_action: 0,
            furthest: 0,
            returns: 0,
            idle_returns: 0,
            quiet: 0,
            rings: Vec::new(),
        }
    }

    pub fn is_closed(&self) -> bool {
        self.quiet >= self.schedule.len() || self.set.is_empty()
    }

    pub fn is_between_rounds(&self) -> bool {
        self.furthest == 0
    }

    pub(super) fn reschedule(&mut self, schedule: Schedule) {
        (self.schedule, self.next_action, self.furthest, self.quiet) = (schedule, 0, 0, 0);
    }

    /// Drops the markings outside `reachable`, now and from now on.
    pub(super) fn prune(&mut self, reachable: &Automaton) -> Result<()> {
        (self.set, self.care) = (self.set.and(reachable)?, self.care.and(reachable)?);
        Ok(())
    }

    /// Goes on for about `steps`, at most to the end of a round. Says whether the set grew. An error changes nothing.
    pub fn advance(&mut self, model: &Model, steps: u64) -> Result<bool> {
        let (first, len) = (self.next_action, self.schedule.len());
        let actions = &self.schedule[first..len.min(first + len - self.quiet)];
        let most = if self.idle_returns < IDLE_RETURNS { self.most_returns } else { 0 };
        let pauses = self.returns < most || first >= self.furthest && most > 0;
        let sweep =
            Sweep { model, direction: self.direction, care: &self.care, widening: self.widening, pauses, actions };
        let (after, fired) = sweep.run(&self.set, steps)?;
        let before = std::mem::replace(&mut self.set, after);
        let grew = before != self.set;
        self.next_action = first + fired;
        if self.next_action == len {
            (self.rounds, self.next_action, self.furthest, self.returns) = (self.rounds + 1, 0, 0, 0);
            self.idle_returns = 0;
        } else if self.next_action > self.furthest {
            // A second return follows only a first one that added something.
            match self.returns {
                0 => {}
                1 => self.idle_returns += 1,
                _ => self.idle_returns = 0,
            }
            (self.furthest, self.returns) = (self.next_action, 0);
        }
        if grew && self.returns < most && self.next_action > 0 {
            (self.next_action, self.returns) = (0, self.returns + 1);
        }
        self.quiet = if grew { 0 } else { self.quiet + fired };
        if grew && self.widening.is_none() {
            self.rings.push(Ring {
                before,
                care: self.care.clone(),
                schedule: self.schedule.clone(),
                actions: first..first + fired,
            });
        }
        Ok(grew)
    }

    /// One of the markings that the last enlargement added.
    pub(super) fn newest_marking(&self, model: &Model) -> Result<Option<Vec<u64>>> {
        let Some(ring) = self.rings.last() else { return Ok(None) };
        self.set.word_outside(&ring.before)?.map(|word| model.decode(&word)).transpose()
    }

    /// The marking of the first set that `marking` comes from, and the firings between them, in firing order.
    pub fn retrace(&self, model: &Model, mut marking: Vec<u64>) -> Result<(Vec<u64>, Vec<Firing>)> {
        let mut firings = Vec::new();
        for Ring { before, care, schedule, actions } in self.rings.iter().rev() {
            if !before.accepts(&model.encode(&marking))? {
                let sweep = Sweep {
                    model,
                    direction: self.direction,
                    care,
                    widening: None,
                    pauses: false,
                    actions: &schedule[actions.clone()],
                };
                sweep.retrace(before, &mut marking, &mut firings)?;
            }
        }
        if self.direction == Direction::Forward {
            firings.reverse();
        }
        Ok((marking, firings))
    }
}
