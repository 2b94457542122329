//! The race of a forward, a backward and a widened search for one target.

use super::action::Direction;
use super::exact::Exact;
use super::fixpoint::Fixpoint;
use super::goal::Goal;
use super::model::Model;
use super::searches::{SWEEP, Searches, constrained};
use crate::base::meter::Meter;
use crate::base::race::Race;
use crate::petri::net::{Cube, Interval, MAX_TOKENS};
use crate::petri::options::{Method, Progress};
use crate::petri::structure::Lemma;
use crate::petri::subject::UNITS_PER_STEP;
use crate::petri::target::Target;
use crate::petri::trace::Firing;
use crate::{Automaton, Result};

/// A side is cut off after so many steps, and as many more as it has had. So one blow-up cannot starve the others.
const FIRST_LIMIT: u64 = 100_000;
/// A try at a lemma is charged these steps beside its own, and so many times its cost if it fails.
/// That keeps the state equation to a small part of a backward search on the coverability nets.
const LEAST_LEMMA_COST: i64 = 500;
const FAILURE_PENALTY: i64 = 4;

pub(in crate::petri) enum Conclusion {
    /// An inductive set of markings that holds the initial ones, and none of the target that satisfy these semiflows.
    Invariant(Automaton, Vec<Lemma>),
    /// An initial marking, and firings that lead from it to the target.
    Run(Vec<u64>, Vec<Firing>),
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Forward,
    Backward,
    Widened,
}

/// The work on one target.
pub(in crate::petri) struct Inquiry {
    goal: Goal,
    race: Race<Side>,
    is_one_sided: bool,
    backward: Option<Exact>,
    /// The last forward set that is known to miss the target.
    checked: Option<Automaton>,
    /// Steps that the backward search may spend on the state equation.
    lemma_credit: i64,
}

enum Turn {
    Closed(Automaton),
    /// A marking of the forward set that is in the target or, in a backward turn, in the backward set.
    Met(Vec<u64>),
}

impl Searches {
    pub fn inquiry(&self, target: Target, method: Method) -> Result<Inquiry> {
        let mut sides = Vec::new();
        if method != Method::Backward {
            sides.push(Side::Forward);
            sides.extend(self.widened.is_some().then_some(Side::Widened));
        }
        sides.extend((method != Method::Forward).then_some(Side::Backward));
        let (is_one_sided, race) =
            (sides.len() == 1, Race::new(FIRST_LIMIT / 2, sides.into_iter().map(|side| (side, 1))));
        Ok(Inquiry {
            goal: Goal::new(&self.model, target)?,
            race,
            is_one_sided,
            backward: None,
            checked: None,
            lemma_credit: 0,
        })
    }

    /// Gives one side of `inquiry` a turn.
    pub fn turn(&mut self, inquiry: &mut Inquiry, progress: &mut Progress) -> Result<Option<Conclusion>> {
        let Some((side, length)) = inquiry.race.next_turn() else { return Ok(None) };
        let manager = self.model.manager.clone();
        let (start, steps) =
            (manager.stats().steps, ((length - FIRST_LIMIT / 2) / 4).clamp(*SWEEP.start(), *SWEEP.end()));
        let meeting =
            manager.within_steps(if inquiry.is_one_sided { u64::MAX } else { 2 * length }, || match side {
                Side::Forward => self.forward_turn(inquiry, steps),
                Side::Backward => self.backward_turn(inquiry, steps),
                Side::Widened => self.widened_turn(inquiry, steps),
            })?;
        inquiry.race.took(side, manager.stats().steps - start + 1);
        let backward = inquiry.backward.as_ref().map(|backward| &backward.fixpoint);
        *progress =
            Progress { forward_rounds: self.forward_rounds(), backward_rounds: backward.map_or(0, |it| it.rounds) };
        Ok(match meeting.flatten() {
            None => None,
            Some(Turn::Closed(invariant)) => {
                let semiflows = if side == Side::Backward { self.stated_semiflows.clone() } else { Vec::new() };
                Some(Conclusion::Invariant(invariant, semiflows))
            }
            Some(Turn::Met(marking)) => {
                let (initial, mut firings) = self.forward.fixpoint.retrace(&self.model, marking.clone())?;
                if let Some(backward) = backward.filter(|_| side == Side::Backward) {
                    firings.extend(backward.retrace(&self.model, marking)?.1);
                }
                Some(Conclusion::Run(initial, firings))
            }
        })
    }

    fn meeting(&self, a: &Automaton, b: &Automaton) -> Result<Option<Turn>> {
        let word = if a.overlaps(b)? { a.common_word(b)? } else { None };
        word.map(|word| self.model.decode(&word).map(Turn::Met)).transpose()
    }

    fn forward_turn(&mut self, inquiry: &mut Inquiry, steps: u64) -> Result<Option<Turn>> {
        let forward = &self.forward.fixpoint;
        let is_due = inquiry.goal.is_cheap() || forward.is_between_rounds() || forward.is_closed();
        if is_due && inquiry.checked.as_ref() != Some(&forward.set) {
            let hits = inquiry.goal.within(&self.model, &forward.set)?;
            inquiry.checked = hits.is_empty().then(|| forward.set.clone());
            return self.meeting(&hits, &hits);
        } else if forward.is_closed() {
            return Ok(Some(Turn::Closed(forward.set.clone())));
        }
        self.forward.advance(&self.model, steps).map(|_| None)
    }

    fn widened_turn(&mut self, inquiry: &mut Inquiry, steps: u64) -> Result<Option<Turn>> {
        let Some(widened) = &mut self.widened else { return Ok(None) };
        if !widened.is_closed() {
            return widened.advance(&self.model, steps).map(|_| None);
        } else if inquiry.goal.within(&self.model, &widened.set)?.is_empty() {
            return Ok(Some(Turn::Closed(widened.set.clone())));
        }
        // Fewer markings can take more nodes, and then pruning does harm.
        if let Some(backward) = &mut inquiry.backward
            && backward.fixpoint.set.and(&widened.set)?.node_count()? < backward.fixpoint.set.node_count()?
        {
            backward.fixpoint.prune(&widened.set)?;
        }
        let threshold = widened.widening.map_or(0, |threshold| (2 * threshold + 1).min(MAX_TOKENS));
        self.widened = Some(self.widened_above(threshold));
        Ok(None)
    }

    /// The backward search need only meet the forward one, whose set holds the initial markings.
    fn backward_turn(&mut self, inquiry: &mut Inquiry, steps: u64) -> Result<Option<Turn>> {
        let Some(backward) = &mut inquiry.backward else {
            let plausible = self.plausible()?;
            let start = inquiry.goal.within(&self.model, &plausible)?;
            inquiry.backward = Some(Exact::new(Direction::Backward, start, &self.schedule));
            return Ok(None);
        };
        let meets = |forward: &Automaton| self.meeting(&backward.fixpoint.set, forward);
        // A large forward set must not use up the turn.
        let meeting = self.model.manager.within_steps(steps / 2, || meets(&self.forward.fixpoint.set))?;
        if let Some(met) = meeting.map_or_else(|| meets(&self.initial), Ok)? {
            return Ok(Some(met));
        } else if backward.fixpoint.is_closed() {
            let Fixpoint { set, care, .. } = &backward.fixpoint;
            return Ok(Some(Turn::Closed(care.minus(set)?)));
        }
        let start = self.model.manager.stats().steps;
        if backward.advance(&self.model, steps)? {
            inquiry.lemma_credit += (self.model.manager.stats().steps - start) as i64 / 4;
            while inquiry.lemma_credit > 0 {
                let before = self.model.manager.stats().steps;
                let has_learnt = learn(&self.model, &mut backward.fixpoint)?;
                let cost = LEAST_LEMMA_COST + (self.model.manager.stats().steps - before) as i64;
                inquiry.lemma_credit -= if has_learnt { cost } else { FAILURE_PENALTY * cost };
                if !has_learnt {
                    break;
                }
            }
        }
        Ok(None)
    }
}

/// Tries to refute one of the newest markings by the state equation, and prunes all that the same lemma excludes.
fn learn(model: &Model, backward: &mut Fixpoint) -> Result<bool> {
    let Some(marking) = backward.newest_marking(model)? else { return Ok(false) };
    let above: Cube = model.places.iter().map(|&place| (place, Interval::at_least(marking[place]))).collect();
    let mut meter = Meter::fine(model.manager.budget(), UNITS_PER_STEP);
    let Some(lemma) = model.structure.refute(&model.net, &above, &mut meter)? else { return Ok(false) };
    let Some(care) = constrained(model, &backward.care, &lemma)? else { return Ok(false) };
    backward.prune(&care).map(|()| true)
}
