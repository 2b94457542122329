//! A formula with its propositions split between two players.

use std::ops::Range;

use crate::base::names::Names;
use crate::ltlf::property::Space;
use crate::ltlf::syntax::Formula;
use crate::{Error, Manager, Result};

/// Who moves first in each step.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Semantics {
    /// The system: its outputs depend on the inputs of earlier steps only.
    #[default]
    Moore,
    /// The environment: outputs may depend on the inputs of the same step too.
    Mealy,
}

/// A formula whose propositions are *inputs*, which the environment sets, and *outputs*, which the system sets.
///
/// It is realizable if the system can always end the trace, after one step or more, so that the formula holds.
/// The system may look at the inputs of a step before it decides to end with that step.
#[derive(Clone, Debug)]
pub struct Specification {
    formula: Formula,
    /// The inputs, and then the outputs.
    signals: Names,
    inputs: usize,
    semantics: Semantics,
}

impl Specification {
    /// A specification under Moore semantics. The lists may have names that the formula lacks.
    ///
    /// Fails if a name is listed twice, or if a proposition of the formula is in neither list.
    pub fn new<S: AsRef<str>>(
        formula: Formula,
        inputs: impl IntoIterator<Item = S>,
        outputs: impl IntoIterator<Item = S>,
    ) -> Result<Self> {
        let mut all = Vec::from_iter(inputs);
        let inputs = all.len();
        all.extend(outputs);
        let signals = Names::distinct("the signal", all)?;
        if let Some(name) = formula.propositions().iter().find(|name| signals.get(name).is_none()) {
            let unknown = signals.unknown("signal", name);
            return Err(Error::invalid(format!("a proposition is neither an input nor an output: {unknown}")));
        }
        Ok(Self { formula, signals, inputs, semantics: Semantics::Moore })
    }

    /// The same specification under `semantics`.
    #[must_use]
    pub fn with_semantics(self, semantics: Semantics) -> Self {
        Self { semantics, ..self }
    }

    /// What the trace must satisfy.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// The propositions that the environment sets.
    pub fn inputs(&self) -> &[String] {
        &self.signals.as_slice()[..self.inputs]
    }

    /// The propositions that the system sets.
    pub fn outputs(&self) -> &[String] {
        &self.signals.as_slice()[self.inputs..]
    }

    /// Who moves first in each step.
    pub fn semantics(&self) -> Semantics {
        self.semantics
    }

    pub(super) fn is_output(&self, name: &str) -> bool {
        self.signals.get(name).is_some_and(|number| number >= self.inputs)
    }

    /// The space whose tracks are in the order of play, and the tracks of the outputs.
    pub(super) fn space(&self, manager: &Manager) -> Result<(Space, Range<u32>)> {
        let mut names = Names::default();
        self.formula.propositions().iter().chain(self.signals.as_slice()).for_each(|name| _ = names.intern(name));
        let mut names = Vec::from_iter(names.as_slice());
        names.sort_by_key(|name| self.is_output(name) == (self.semantics == Semantics::Mealy));
        let first = if self.semantics == Semantics::Moore { 0 } else { self.inputs as u32 };
        Ok((Space::new(manager, names)?, first..first + self.outputs().len() as u32))
    }
}
