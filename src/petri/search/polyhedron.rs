//! Showing that all markings within the semiflows are reachable, without a fixpoint.
//!
//! With many tokens, the reachable set is often that polyhedron, whose automaton is small while those on the way to it
//! are not. Take rules of which no combination returns to a marking. In a finite set, going back along them ends, at a
//! *seed*: a marking that none of them leads to. So if the few seeds are reachable, all markings are.

use super::model::Model;
use crate::base::meter::Meter;
use crate::petri::net::{Cube, Interval, Rule};
use crate::petri::structure::{Solution, StateEquation, Vector};
use crate::petri::subject::UNITS_PER_STEP;
use crate::{Automaton, Result};

/// With fewer tokens in every place, saturation is quicker. With more rules, the polyhedron's automaton is too large.
/// The contest's state spaces are the benchmark for both.
const LEAST_TOKENS: u64 = 16;
const MOST_RULES: usize = 100;

pub(super) struct Polyhedron {
    /// The markings within the first `semiflows` semiflows, and in the end within the capacities.
    all: Automaton,
    semiflows: usize,
    /// The rules that are still to be tried, the next one last.
    untried: Vec<Rule>,
    /// The effects of the rules that were taken.
    taken: Vec<Vector>,
    /// The markings that none of those leads to, once `all` is complete.
    seeds: Option<Automaton>,
}

impl Polyhedron {
    /// `None` if the net is not of the kind. The model must hide no place.
    pub fn new(model: &Model) -> Option<Self> {
        let caps: Option<Vec<u64>> = model.places.iter().map(|&place| model.structure.caps[place]).collect();
        let mut waiting = Vec::from_iter(model.rules.iter().flatten().filter(|rule| rule.is_translation()));
        if waiting.len() > MOST_RULES || caps.is_none_or(|caps| caps.iter().all(|&cap| cap < LEAST_TOKENS)) {
            return None;
        }
        // In the order in which tokens can first arrive, so that the rules that are left out lead back to the start.
        let mut is_marked = Vec::from_iter(model.net.initial.iter().map(|tokens| tokens.high != Some(0)));
        let mut untried = Vec::<Rule>::new();
        loop {
            let is_ready =
                |rule: &mut &Rule| rule.guard.iter().all(|(place, needs)| needs.low == 0 || is_marked[place]);
            let ready = Vec::from_iter(waiting.extract_if(.., is_ready));
            if ready.is_empty() {
                untried.reverse();
                return Some(Self {
                    all: model.manager.universal(),
                    semiflows: 0,
                    untried,
                    taken: Vec::new(),
                    seeds: None,
                });
            }
            ready.iter().flat_map(|rule| rule.updates.keys()).for_each(|&place| is_marked[place] = true);
            untried.extend(ready.into_iter().cloned());
        }
    }

    /// The polyhedron and its seeds. After an error, a further call goes on with the work.
    pub fn with_seeds(&mut self, model: &Model) -> Result<(Automaton, Automaton)> {
        while let Some(semiflow) = model.structure.semiflows.get(self.semiflows) {
            self.all = self.all.and(&model.compile(&semiflow.formula(|place| model.tokens(place)))?)?;
            self.semiflows += 1;
        }
        // The semiflows imply the other caps, each of which could double the states if it were stated first.
        if self.seeds.is_none() {
            let room = model.places.iter().map(|&place| (place, model.net.room(place)));
            self.all = self.all.and(&model.cube(&room.collect())?)?;
        }
        let seeds = self.seeds.get_or_insert_with(|| self.all.clone());
        while let Some(rule) = self.untried.last() {
            let effect = Vector::from_iter(rule.updates.iter().map(|(&place, update)| (place, update.constant)));
            if cannot_be_undone(model, &self.taken, &effect)? {
                let after = |place: usize| (place, model.domain(rule, place).moved(rule.change(place)));
                let after: Cube = rule.places().into_iter().map(after).collect();
                *seeds = seeds.minus(&model.restrict(seeds, &after)?)?;
                self.taken.push(effect);
            }
            self.untried.pop();
        }
        Ok((self.all.clone(), seeds.clone()))
    }
}

/// Whether the state equation shows that no combination of `others` cancels `effect`.
fn cannot_be_undone(model: &Model, others: &[Vector], effect: &Vector) -> Result<bool> {
    let mut change = vec![0; model.levels.len()];
    effect.iter().for_each(|&(place, tokens)| change[place] = tokens);
    let start = change.iter().map(|&tokens| Interval::exactly(tokens.max(0) as u64)).collect();
    let mut equation = StateEquation::new(others.to_vec(), start);
    for (place, &tokens) in change.iter().enumerate() {
        (0..2).for_each(|side| _ = equation.tighten(place, side, (-tokens).max(0)));
    }
    Ok(matches!(equation.solve(&mut Meter::fine(model.manager.budget(), UNITS_PER_STEP))?, Solution::Refuted(..)))
}
