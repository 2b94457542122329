//! Saturation under several layouts at once, of which those that find the fewest markings drop out.

use std::sync::Arc;

use num_bigint::BigUint;

use super::orders::{Lane, Recipe};
use super::reachable::{LEAST_COLLECTION, Reachable};
use crate::petri::plain::PlainNet;
use crate::{Budget, Limit, Result};

/// The steps of each layout in the first heat: so many, and so many more for each place and arc.
const FIRST_HEAT: [u64; 2] = [10_000, 20];
/// Each heat is so many times longer than the last, and has half as many layouts.
const HEAT_GROWTH: u64 = 3;
/// About the steps that ordering the places takes, for each place and arc.
const ORDERING_STEPS: u64 = 10;
/// About what a step adds to the node table and the cache.
const BYTES_PER_STEP: usize = 24;
/// About what a layout's own tables take for each place and arc.
const LAYOUT_BYTES: usize = 512;

struct Candidate {
    recipe: Recipe,
    /// Made on its first turn.
    reachable: Option<Reachable>,
    spent: u64,
    /// The markings that it had found at the end of this heat.
    found: Option<BigUint>,
}

pub(in crate::petri) struct Exploration {
    net: Arc<PlainNet>,
    candidates: Vec<Candidate>,
    /// The steps that each has had at the end of this heat.
    heat: u64,
    layout_bytes: usize,
    /// The steps of all layouts so far.
    pub steps: u64,
}

impl Exploration {
    pub fn new(net: &Arc<PlainNet>, lane: Lane) -> Self {
        let candidate = |recipe| Candidate { recipe, reachable: None, spent: 0, found: None };
        let candidates = Recipe::all(net, lane).into_iter().map(candidate).collect();
        Self {
            net: net.clone(),
            candidates,
            layout_bytes: LAYOUT_BYTES * (1 + net.size()),
            heat: FIRST_HEAT[0] + FIRST_HEAT[1] * net.size() as u64,
            steps: 0,
        }
    }

    pub fn bytes(&self) -> usize {
        self.candidates.iter().flat_map(|it| &it.reachable).map(|it| it.manager.stats().bytes + self.layout_bytes).sum()
    }

    /// Works for about `steps`, and gives the reachable markings once it has them all.
    ///
    /// Fails on the budget. A layout that runs out of room drops out, and only the last one to do so gives the error.
    pub fn advance(&mut self, steps: u64, budget: &Budget) -> Result<Option<Reachable>> {
        let end = self.steps.saturating_add(steps);
        if let (0, Some(memory)) = (self.steps, budget.memory()) {
            self.candidates.truncate((memory / 4 / self.layout_bytes).max(1));
        }
        while self.steps < end {
            let Some(at) = self.candidates.iter().position(|candidate| candidate.found.is_none()) else {
                self.candidates.sort_by(|a, b| b.found.cmp(&a.found));
                self.candidates.truncate(self.candidates.len().div_ceil(2));
                self.candidates.iter_mut().for_each(|candidate| candidate.found = None);
                self.heat = if self.candidates.len() == 1 { u64::MAX } else { self.heat * HEAT_GROWTH };
                continue;
            };
            match self.turn(at, end - self.steps, budget) {
                Ok(true) => return Ok(self.candidates[at].reachable.take()),
                Ok(false) => {}
                Err(error)
                    if matches!(error.limit(), Some(Limit::Memory | Limit::Capacity)) && self.candidates.len() > 1 =>
                {
                    self.candidates.remove(at);
                }
                Err(error) => return Err(error),
            }
        }
        Ok(None)
    }

    fn turn(&mut self, at: usize, steps: u64, budget: &Budget) -> Result<bool> {
        let (all_bytes, candidate) = (self.bytes(), &mut self.candidates[at]);
        let Some(reachable) = &mut candidate.reachable else {
            let layout = Arc::new(candidate.recipe.layout(&self.net, budget)?);
            let is_same = |other: &Reachable| other.layout.positions == layout.positions;
            self.steps += ORDERING_STEPS * self.net.size() as u64;
            if self.candidates.iter().flat_map(|other| &other.reachable).any(is_same) {
                self.candidates.remove(at);
            } else {
                self.candidates[at].reachable = Some(Reachable::new(&self.net, layout, budget.clone())?);
            }
            return Ok(false);
        };
        let (manager, before) = (reachable.manager.clone(), reachable.manager.stats());
        let memory = budget.memory().unwrap_or(usize::MAX).saturating_sub(all_bytes - before.bytes);
        manager.set_budget(budget.clone().with_memory(memory));
        // The markings found so far are worth their cost to rank the layout, or to go on from after a collection.
        let left = self.heat.saturating_sub(candidate.spent);
        let (ends_heat, growth) = (left <= steps + self.heat / 3, BYTES_PER_STEP.saturating_mul(steps as usize));
        let is_crowded = before.bytes + growth > memory / 8 || before.nodes + steps as usize > LEAST_COLLECTION / 2;
        let steps = if ends_heat { left } else { steps };
        let outcome = match ends_heat || is_crowded {
            true => {
                manager.within_steps(2 * steps.max(candidate.spent) + FIRST_HEAT[0], || reachable.saturated(steps))?
            }
            false => manager.within_steps(steps, || reachable.saturated(u64::MAX))?,
        };
        let is_closed = outcome.as_ref().is_some_and(|it| it.1);
        if ends_heat && !is_closed {
            candidate.found =
                Some(outcome.as_ref().map_or(Ok(BigUint::ZERO), |it| reachable.count(&it.0, |_, _| None))?);
        }
        if let Some((found, _)) = outcome.filter(|_| is_closed || is_crowded) {
            reachable.set = found;
        }
        let spent = manager.stats().steps - before.steps;
        (candidate.spent, self.steps) = (candidate.spent + spent, self.steps + spent + 1);
        Ok(is_closed)
    }
}
