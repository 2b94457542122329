//! Linear constraints with the literals that imply them, and what solving them gives.

use crate::presburger::normal::{Linear, Valuation};
use crate::{Error, Limit};

/// A set of positions in the list of literals. As an iterator it gives them up.
#[derive(Clone, Default)]
pub(super) struct Reasons(Vec<u64>);

impl Reasons {
    pub(super) fn of(position: usize) -> Self {
        let mut words = vec![0; position / 64 + 1];
        words[position / 64] = 1 << (position % 64);
        Self(words)
    }

    pub(super) fn add(&mut self, other: &Self) {
        self.0.resize(self.0.len().max(other.0.len()), 0);
        self.0.iter_mut().zip(&other.0).for_each(|(word, other)| *word |= other);
    }

    pub(super) fn with(&self, other: &Self) -> Self {
        let mut union = self.clone();
        union.add(other);
        union
    }
}

impl Iterator for Reasons {
    type Item = usize;

    fn next(&mut self) -> Option<usize> {
        let (at, word) = self.0.iter_mut().enumerate().find(|(_, word)| **word != 0)?;
        let bit = word.trailing_zeros() as usize;
        *word &= *word - 1;
        Some(64 * at + bit)
    }
}

pub(super) enum Outcome {
    /// Meets every literal, except perhaps some disequations.
    Model(Valuation),
    Conflict(Reasons),
}

/// A sum that is zero, at most zero or not zero, according to the list that holds it.
pub(super) struct Row {
    pub(super) sum: Linear,
    pub(super) reasons: Reasons,
}

pub(super) fn give_up() -> Error {
    Error::reached(Limit::Steps, "the search gave up")
}
