//! What the solver finds.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::Index;

use num_bigint::BigInt;

use crate::presburger::Symbol;

/// Values for the free variables of a formula. `Display` writes them as `x = 1, y = -2`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Model(pub(super) BTreeMap<Symbol, BigInt>);

impl Model {
    /// The value of a variable, or `None` if it is not free in the formula. Indexing panics in that case.
    pub fn get(&self, variable: impl Into<Symbol>) -> Option<&BigInt> {
        self.0.get(&variable.into())
    }

    /// The variables with their values, sorted by name and then by number.
    pub fn iter(&self) -> impl ExactSizeIterator<Item = (&Symbol, &BigInt)> {
        self.0.iter()
    }
}

impl<S: Into<Symbol>> Index<S> for Model {
    type Output = BigInt;

    fn index(&self, variable: S) -> &BigInt {
        &self.0[&variable.into()]
    }
}

impl fmt::Display for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&Vec::from_iter(self.iter().map(|(variable, value)| format!("{variable} = {value}"))).join(", "))
    }
}
