//! Searches over sets of markings, which share their time by steps of work.

mod accelerate;
mod action;
mod fixpoint;
mod goal;
mod model;
mod shift;
mod sweep;

use std::rc::Rc;

use super::net::{Cube, Interval};
use super::structure::Lemma;
use super::trace::Firing;
use super::{Method, Progress, Target};
use crate::{Automaton, Result};
use action::{Direction, Schedule};
use fixpoint::Fixpoint;
use goal::Goal;
pub(super) use model::Model;

/// The least steps of a turn, and the most. Garbage is collected only between turns.
const TURN: std::ops::RangeInclusive<u64> = 10_000..=1_000_000;

/// The rounds after which a search first accelerates. A backward search mostly ends without.
const FORWARD_PATIENCE: u64 = 8;
const BACKWARD_PATIENCE: u64 = 32;
/// The most steps that adding one linear constraint to a set may take.
const CONSTRAINT_STEPS: u64 = 50_000;

pub(super) enum Finding {
    /// An inductive set of markings that holds the initial ones, and none of the target that satisfy these semiflows.
    Invariant(Automaton, Vec<Lemma>),
    /// An initial marking, and firings that lead from it to the target.
    Run(Vec<u64>, Vec<Firing>),
}

/// An exact search, which turns to acceleration if it goes on for long.
struct Exact {
    fixpoint: Fixpoint,
    next_acceleration: u64,
}

impl Exact {
    fn new(direction: Direction, set: Automaton, schedule: &Schedule) -> Self {
        let first = if direction == Direction::Forward { FORWARD_PATIENCE } else { BACKWARD_PATIENCE };
        Self { fixpoint: Fixpoint::new(direction, set, schedule), next_acceleration: first }
    }

    fn advance(&mut self, model: &Model, steps: u64) -> Result<bool> {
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

/// The work on one model that does not depend on a target.
pub(super) struct Searches {
    pub model: Rc<Model>,
    schedule: Schedule,
    initial: Automaton,
    forward: Exact,
    /// A forward search that forgets large numbers, and so always ends. It is absent if all places have caps.
    widened: Option<Fixpoint>,
    /// The markings within the caps and the semiflows that are cheap to state.
    plausible: Option<Automaton>,
    stated_semiflows: Vec<Lemma>,
}

#[derive(Clone, Copy, PartialEq)]
enum Side {
    Forward,
    Backward,
    Widened,
}

/// The work on one target.
struct Question<'a> {
    goal: Goal<'a>,
    backward: Option<Exact>,
    /// The last forward set that is known to miss the target.
    checked: Option<Automaton>,
    /// Steps that the backward search may spend on the state equation.
    lemma_credit: i64,
}

impl Searches {
    pub fn new(model: Model) -> Result<Self> {
        let (schedule, initial) = (model.plain_actions()?, model.initial()?);
        let forward = Exact::new(Direction::Forward, initial.clone(), &schedule);
        let has_uncapped = model.places.iter().any(|&place| model.structure.caps[place].is_none());
        let mut searches = Self {
            model: Rc::new(model),
            schedule,
            initial,
            forward,
            widened: None,
            plausible: None,
            stated_semiflows: Vec::new(),
        };
        searches.widened = has_uncapped.then(|| searches.widened_above(0));
        Ok(searches)
    }

    fn widened_above(&self, threshold: u64) -> Fixpoint {
        let mut fixpoint = Fixpoint::new(Direction::Forward, self.initial.clone(), &self.schedule);
        fixpoint.widening = Some(threshold);
        fixpoint
    }

    /// Runs the forward search to its end, or until `enough` says so of its set between two rounds.
    pub fn reachable(
        &mut self,
        mut enough: impl FnMut(&Automaton) -> Result<bool>,
        report: &mut dyn FnMut(Progress),
    ) -> Result<Automaton> {
        // Full saturation ends if all places have caps. It delays the end of a round, which a target would wait for.
        if self.widened.is_none() {
            self.forward.fixpoint.most_returns = u64::MAX;
        }
        loop {
            let forward = &self.forward.fixpoint;
            report(Progress { forward_rounds: forward.rounds, ..Progress::default() });
            if forward.is_closed()
                || forward.rounds.is_power_of_two() && forward.is_between_rounds() && enough(&forward.set)?
            {
                return Ok(forward.set.clone());
            }
            self.forward.advance(&self.model, *TURN.end())?;
        }
    }

    /// Runs a backward search to its end, within the [`plausible`](Self::plausible) markings.
    pub fn coreachable(&mut self, target: &Target, report: &mut dyn FnMut(Progress)) -> Result<Automaton> {
        let plausible = self.plausible()?;
        let start = goal::evaluate(&self.model, target, &plausible)?;
        let mut backward = Exact::new(Direction::Backward, start, &self.schedule);
        while !backward.fixpoint.is_closed() {
            backward.advance(&self.model, *TURN.end())?;
            report(Progress { backward_rounds: backward.fixpoint.rounds, ..Progress::default() });
        }
        Ok(backward.fixpoint.set)
    }

    /// Gives each turn to the side that has done least. A turn that takes several times what all
    /// have done so far is cut off and charged, so one blow-up cannot starve the other sides.
    pub fn decide(&mut self, target: &Target, method: Method, report: &mut dyn FnMut(Progress)) -> Result<Finding> {
        let manager = self.model.manager.clone();
        let goal = Goal::new(&self.model, target)?;
        let mut question = Question { goal, backward: None, checked: None, lemma_credit: 0 };
        let mut sides: Vec<(u64, Side)> = Vec::new();
        if method != Method::Backward {
            sides.push((0, Side::Forward));
            sides.extend(self.widened.is_some().then_some((0, Side::Widened)));
        }
        sides.extend((method != Method::Forward).then_some((0, Side::Backward)));
        loop {
            sides.sort_by_key(|&(spent, _)| spent);
            let (spent, side) = sides[0];
            let (start, steps) = (manager.stats().steps, (spent / 8).clamp(*TURN.start(), *TURN.end()));
            let limit = if sides.len() == 1 { u64::MAX } else { 10 * TURN.start() + spent };
            let meeting = manager.within_steps(limit, || match side {
                Side::Forward => self.forward_turn(&mut question, steps),
                Side::Backward => self.backward_turn(&mut question, steps),
                Side::Widened => self.widened_turn(&mut question, steps),
            })?;
            sides[0].0 += manager.stats().steps - start + 1;
            let backward = question.backward.as_ref().map(|backward| &backward.fixpoint);
            report(Progress {
                forward_rounds: self.forward.fixpoint.rounds,
                backward_rounds: backward.map_or(0, |it| it.rounds),
            });
            match meeting.flatten() {
                None => {}
                Some(Turn::Closed(invariant)) => {
                    let semiflows = if side == Side::Backward { self.stated_semiflows.clone() } else { Vec::new() };
                    return Ok(Finding::Invariant(invariant, semiflows));
                }
                Some(Turn::Met(marking)) => {
                    let (initial, mut firings) = self.forward.fixpoint.retrace(&self.model, marking.clone())?;
                    if let Some(backward) = backward.filter(|_| side == Side::Backward) {
                        firings.extend(backward.retrace(&self.model, marking)?.1);
                    }
                    return Ok(Finding::Run(initial, firings));
                }
            }
        }
    }

    fn meeting(&self, a: &Automaton, b: &Automaton) -> Result<Option<Turn>> {
        let word = if a.overlaps(b)? { a.common_word(b)? } else { None };
        word.map(|word| self.model.decode(&word).map(Turn::Met)).transpose()
    }

    fn forward_turn(&mut self, question: &mut Question<'_>, steps: u64) -> Result<Option<Turn>> {
        let forward = &self.forward.fixpoint;
        let is_due = question.goal.is_cheap() || forward.is_between_rounds() || forward.is_closed();
        if is_due && question.checked.as_ref() != Some(&forward.set) {
            let hits = question.goal.within(&self.model, &forward.set)?;
            question.checked = hits.is_empty().then(|| forward.set.clone());
            return self.meeting(&hits, &hits);
        } else if forward.is_closed() {
            return Ok(Some(Turn::Closed(forward.set.clone())));
        }
        self.forward.advance(&self.model, steps).map(|_| None)
    }

    fn widened_turn(&mut self, question: &mut Question<'_>, steps: u64) -> Result<Option<Turn>> {
        let Some(widened) = &mut self.widened else { return Ok(None) };
        if !widened.is_closed() {
            return widened.advance(&self.model, steps).map(|_| None);
        } else if question.goal.within(&self.model, &widened.set)?.is_empty() {
            return Ok(Some(Turn::Closed(widened.set.clone())));
        }
        // Fewer markings can take more nodes, and then pruning does harm.
        if let Some(backward) = &mut question.backward
            && backward.fixpoint.set.and(&widened.set)?.node_count()? < backward.fixpoint.set.node_count()?
        {
            backward.fixpoint.prune(&widened.set)?;
        }
        let threshold = widened.widening.map_or(0, |threshold| (2 * threshold + 1).min(super::net::MAX_TOKENS));
        self.widened = Some(self.widened_above(threshold));
        Ok(None)
    }

    /// The backward search need only meet the forward one, whose set holds the initial markings.
    fn backward_turn(&mut self, question: &mut Question<'_>, steps: u64) -> Result<Option<Turn>> {
        let Some(backward) = &mut question.backward else {
            let plausible = self.plausible()?;
            let start = question.goal.within(&self.model, &plausible)?;
            question.backward = Some(Exact::new(Direction::Backward, start, &self.schedule));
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
            question.lemma_credit += (self.model.manager.stats().steps - start) as i64 / 4;
            while question.lemma_credit > 0 {
                let cost = self.model.structure.refutation_cost() as i64;
                question.lemma_credit -= cost;
                if !learn(&self.model, &mut backward.fixpoint)? {
                    question.lemma_credit -= 2 * cost;
                    break;
                }
            }
        }
        Ok(None)
    }

    /// Predecessors keep a semiflow's value, so the backward search need not look at these again.
    pub fn plausible(&mut self) -> Result<Automaton> {
        if let Some(known) = &self.plausible {
            return Ok(known.clone());
        }
        self.stated_semiflows.clear();
        let (mut plausible, mut failures) = (self.model.within_caps()?, 0);
        for semiflow in &self.model.structure.semiflows {
            match constrained(&self.model, &plausible, semiflow)? {
                Some(smaller) => {
                    plausible = smaller;
                    self.stated_semiflows.push(semiflow.clone());
                }
                None if failures == 8 => break,
                None => failures += 1,
            }
        }
        Ok(self.plausible.insert(plausible).clone())
    }
}

enum Turn {
    Closed(Automaton),
    /// A marking of the forward set that is in the target or, in a backward turn, in the backward set.
    Met(Vec<u64>),
}

/// The markings of `set` that satisfy `lemma`, unless that takes many nodes.
fn constrained(model: &Model, set: &Automaton, lemma: &Lemma) -> Result<Option<Automaton>> {
    if lemma.weights.iter().any(|&(place, _)| model.levels[place].is_none()) {
        return Ok(None);
    }
    let formula = lemma.formula(|place| model.tokens(place));
    model.manager.within_steps(CONSTRAINT_STEPS, || set.and(&model.compile(&formula)?))
}

/// Tries to refute one of the newest markings by the state equation, and prunes all that the same lemma excludes.
fn learn(model: &Model, backward: &mut Fixpoint) -> Result<bool> {
    let Some(marking) = backward.newest_marking(model)? else { return Ok(false) };
    let above: Cube = model.places.iter().map(|&place| (place, Interval::at_least(marking[place]))).collect();
    let Some(lemma) = model.structure.refute(&model.net, &above) else { return Ok(false) };
    let Some(care) = constrained(model, &backward.care, &lemma)? else { return Ok(false) };
    backward.prune(&care).map(|()| true)
}
