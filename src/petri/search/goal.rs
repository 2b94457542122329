//! A target's markings within a given set.
//!
//! On its own a target can be huge: k places that each need a token take 2^k states. So it is
//! built outright only where that is cheap, and is otherwise worked out inside each set that asks.

use super::model::Model;
use crate::petri::Target;
use crate::petri::net::{Cube, Rule};
use crate::petri::target::Part;
use crate::{Automaton, Result};

/// So many rules on places with at most one token are checked in one pass over a set.
const BATCH: usize = 16;

pub(super) struct Goal {
    target: Target,
    /// The target within the caps.
    whole: Option<Automaton>,
}

impl Goal {
    pub fn new(model: &Model, target: Target) -> Result<Self> {
        /// The steps that building the target outright may take. A larger one is cheaper to work out inside each set.
        const CHEAP: u64 = 100_000;
        let whole = model.manager.within_steps(CHEAP, || evaluate(model, &target, &model.within_caps()?))?;
        Ok(Self { target, whole })
    }

    pub fn is_cheap(&self) -> bool {
        self.whole.is_some()
    }

    /// `set` must lie within the caps.
    pub fn within(&self, model: &Model, set: &Automaton) -> Result<Automaton> {
        self.whole.as_ref().map_or_else(|| evaluate(model, &self.target, set), |whole| set.and(whole))
    }
}

/// The markings of `set` in the target.
pub(super) fn evaluate(model: &Model, target: &Target, set: &Automaton) -> Result<Automaton> {
    // In a long disjunction, each alternative is looked for only in what the earlier ones left over.
    target.evaluate(|part, operands: Vec<Automaton>| match part {
        Part::AnyCube(cubes) if cubes.len() == 1 => model.restrict(set, &cubes[0]),
        Part::AnyCube(cubes) => {
            set.minus(&cubes.iter().try_fold(set.clone(), |rest, cube| rest.minus(&model.restrict(&rest, cube)?))?)
        }
        Part::AnyEnabled(names) => {
            let transitions = model.net.transitions_of(names.as_deref())?;
            let mut rules = Vec::from_iter(transitions.into_iter().filter_map(|at| model.rules[at].as_ref()));
            rules.sort_by_cached_key(|rule| rule.guard.iter().filter_map(|(place, _)| model.levels[place]).max());
            set.minus(&rules.chunks(BATCH).try_fold(set.clone(), |rest, batch| {
                let caps = |rule: &&Rule| rule.places().into_iter().map(|place| (place, model.capped(place)));
                let caps: Vec<_> = batch.iter().flat_map(caps).collect();
                match caps.iter().all(|(_, tokens)| !tokens.contains(2)) {
                    true => rest.and(&without_enabled(model, model.cube(&Cube::from_iter(caps))?, batch)?),
                    false => without_enabled(model, rest, batch),
                }
            })?)
        }
        Part::Formula(formula) => set.and(&model.compile_over_places(formula)?),
        Part::Not => set.minus(&operands[0]),
        Part::And => operands[0].and(&operands[1]),
        Part::Or => operands[0].or(&operands[1]),
    })
}

fn without_enabled(model: &Model, set: Automaton, rules: &[&Rule]) -> Result<Automaton> {
    rules.iter().try_fold(set, |rest, rule| {
        let mut enabled = model.restrict(&rest, &rule.guard)?;
        if !rule.is_translation() {
            enabled = enabled.and(&model.compile(&model.net.enabling(rule, |place| model.tokens(place)))?)?;
        }
        rest.minus(&enabled)
    })
}
