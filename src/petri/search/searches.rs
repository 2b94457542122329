//! The searches on one model that do not depend on a target.

use super::action::{Direction, Schedule};
use super::exact::Exact;
use super::fixpoint::Fixpoint;
use super::goal;
use super::model::Model;
use super::polyhedron::Polyhedron;
use super::temporal::{Interleaved, Pending};
use crate::petri::options::Progress;
use crate::petri::structure::Lemma;
use crate::petri::target::Target;
use crate::presburger::Set;
use crate::{Automaton, Result};

/// The least steps of a sweep, and the most. Garbage is collected only between sweeps.
pub(super) const SWEEP: std::ops::RangeInclusive<u64> = 10_000..=1_000_000;
/// The most steps that adding one linear constraint to a set may take. Larger sets slow the search more than they prune it.
const CONSTRAINT_STEPS: u64 = 50_000;

pub(in crate::petri) struct Searches {
    pub model: Model,
    pub(super) schedule: Schedule,
    pub initial: Automaton,
    pub(super) forward: Exact,
    /// A forward search that forgets large numbers, and so always ends. It is absent if all places have caps.
    pub(super) widened: Option<Fixpoint>,
    /// The markings within the caps and the semiflows that are cheap to state.
    plausible: Option<Automaton>,
    pub(super) stated_semiflows: Vec<Lemma>,
    /// Absent until the reachable markings are asked for, and then `None` if it does not apply.
    polyhedron: Option<Option<Polyhedron>>,
    /// The reachable markings, if the polyhedron has given them.
    shortcut: Option<Automaton>,
}

impl Searches {
    pub fn new(model: Model) -> Result<Self> {
        let (schedule, initial) = (model.plain_actions()?, model.initial()?);
        let forward = Exact::new(Direction::Forward, initial.clone(), &schedule);
        let has_uncapped = model.places.iter().any(|&place| model.structure.caps[place].is_none());
        let mut searches = Self {
            model,
            schedule,
            initial,
            forward,
            widened: None,
            plausible: None,
            stated_semiflows: Vec::new(),
            polyhedron: None,
            shortcut: None,
        };
        searches.widened = has_uncapped.then(|| searches.widened_above(0));
        Ok(searches)
    }

    pub(super) fn widened_above(&self, threshold: u64) -> Fixpoint {
        let mut fixpoint = Fixpoint::new(Direction::Forward, self.initial.clone(), &self.schedule);
        fixpoint.widening = Some(threshold);
        fixpoint
    }

    pub fn forward_rounds(&self) -> u64 {
        self.forward.fixpoint.rounds
    }

    /// The markings that the forward search has found, and whether they are all.
    pub fn reached(&self) -> (Automaton, bool) {
        (self.shortcut.as_ref().unwrap_or(&self.forward.fixpoint.set).clone(), self.has_all())
    }

    fn has_all(&self) -> bool {
        self.shortcut.is_some() || self.forward.fixpoint.is_closed()
    }

    /// Gives the polyhedron about `steps`, and takes it if the forward search has found its seeds.
    fn try_polyhedron(&mut self, steps: u64) -> Result<()> {
        if let Some(polyhedron) = self.polyhedron.get_or_insert_with(|| Polyhedron::new(&self.model))
            && let Some((all, seeds)) = self.model.manager.within_steps(steps, || polyhedron.with_seeds(&self.model))?
            && seeds.is_subset(&self.forward.fixpoint.set)?
        {
            self.shortcut = Some(all);
        }
        Ok(())
    }

    fn sweep_forward(&mut self, steps: u64) -> Result<()> {
        self.try_polyhedron(steps)?;
        if self.has_all() {
            return Ok(());
        }
        // Full saturation ends if all places have caps. It delays the end of a round, which a target would wait for.
        if self.widened.is_none() {
            self.forward.fixpoint.most_returns = u64::MAX;
        }
        self.forward.advance(&self.model, steps.clamp(*SWEEP.start(), *SWEEP.end())).map(drop)
    }

    /// Runs the forward search for about `steps`.
    pub fn explore_for(&mut self, steps: u64) -> Result<()> {
        let end = self.model.manager.stats().steps.saturating_add(steps);
        while !self.has_all() && self.model.manager.stats().steps < end {
            self.sweep_forward(steps)?;
        }
        Ok(())
    }

    /// Runs the forward search for about `steps`, or until `judge` has an answer. No place may be hidden.
    ///
    /// `judge` gets the markings, and whether they are all, at the end and after 1, 2, 4, ... rounds.
    pub fn explore<T>(&mut self, steps: u64, judge: impl Fn(&Set, bool) -> Result<Option<T>>) -> Result<Option<T>> {
        let end = self.model.manager.stats().steps.saturating_add(steps);
        loop {
            if !self.has_all() {
                self.sweep_forward(steps)?;
            }
            let (forward, (found, is_all)) = (&self.forward.fixpoint, self.reached());
            if (is_all || forward.rounds.is_power_of_two() && forward.is_between_rounds())
                && let Some(answer) = judge(&self.model.markings(&found)?, is_all)?
            {
                return Ok(Some(answer));
            } else if self.model.manager.stats().steps >= end {
                return Ok(None);
            }
        }
    }

    /// Runs the forward search to its end.
    pub fn reachable(&mut self, report: &mut dyn FnMut(Progress)) -> Result<Automaton> {
        let start = self.model.manager.stats().steps;
        loop {
            report(Progress { forward_rounds: self.forward_rounds(), ..Progress::default() });
            if let (all, true) = self.reached() {
                return Ok(all);
            }
            self.sweep_forward(self.model.manager.stats().steps - start + *SWEEP.start())?;
        }
    }

    /// The subsets of `universe`, which must lie within the caps and hold the successors of its markings.
    pub fn sets<'a>(&'a self, universe: &'a Automaton, pending: &'a mut Pending) -> Interleaved<'a> {
        Interleaved { model: &self.model, schedule: &self.schedule, universe, pending }
    }

    /// Runs a backward search to its end, within the [`plausible`](Self::plausible) markings.
    pub fn coreachable(&mut self, target: &Target, report: &mut dyn FnMut(Progress)) -> Result<Automaton> {
        let plausible = self.plausible()?;
        let start = goal::evaluate(&self.model, target, &plausible)?;
        let mut backward = Exact::new(Direction::Backward, start, &self.schedule);
        while !backward.fixpoint.is_closed() {
            backward.advance(&self.model, *SWEEP.end())?;
            report(Progress { backward_rounds: backward.fixpoint.rounds, ..Progress::default() });
        }
        Ok(backward.fixpoint.set)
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

/// The markings of `set` that satisfy `lemma`, unless that takes many nodes.
pub(super) fn constrained(model: &Model, set: &Automaton, lemma: &Lemma) -> Result<Option<Automaton>> {
    if lemma.weights.iter().any(|&(place, _)| model.levels[place].is_none()) {
        return Ok(None);
    }
    let formula = lemma.formula(|place| model.tokens(place));
    model.manager.within_steps(CONSTRAINT_STEPS, || set.and(&model.compile(&formula)?))
}
