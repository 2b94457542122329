//! A target's markings within a given set.
//!
//! On its own a target can be huge: k places that each need a token take 2^k states. So it is
//! built outright only where that is cheap, and is otherwise worked out inside each set that asks.

use super::model::Model;
use crate::petri::Target;
use crate::petri::target::Part;
use crate::{Automaton, Result};

pub(super) struct Goal<'a> {
    pub target: &'a Target,
    /// The target within the caps.
    whole: Option<Automaton>,
}

impl<'a> Goal<'a> {
    pub fn new(model: &Model, target: &'a Target) -> Result<Self> {
        const CHEAP: u64 = 100_000;
        let whole = model.manager.within_steps(CHEAP, || evaluate(model, target, &model.within_caps()?))?;
        Ok(Self { target, whole })
    }

    pub fn is_cheap(&self) -> bool {
        self.whole.is_some()
    }

    /// `set` must lie within the caps.
    pub fn within(&self, model: &Model, set: &Automaton) -> Result<Automaton> {
        self.whole.as_ref().map_or_else(|| evaluate(model, self.target, set), |whole| set.and(whole))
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
            let mut rules = transitions.into_iter().filter_map(|transition| model.rules[transition].as_ref());
            set.minus(&rules.try_fold(set.clone(), |rest, rule| {
                let mut enabled = model.restrict(&rest, &rule.guard)?;
                if !rule.is_translation() {
                    enabled = enabled.and(&model.compile(&model.net.enabling(rule, |place| model.tokens(place)))?)?;
                }
                rest.minus(&enabled)
            })?)
        }
        Part::Formula(formula) => set.and(&model.compile_over_places(formula)?),
        Part::Not => set.minus(&operands[0]),
        Part::And => operands[0].and(&operands[1]),
        Part::Or => operands[0].or(&operands[1]),
    })
}
