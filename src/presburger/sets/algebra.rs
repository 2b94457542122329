//! Presburger predicates as the guards of symbolic NFAs.

use super::{Set, Space};
use crate::nfa::Algebra;
use crate::{BigInt, Budget, Result};

/// An infinite alphabet: a letter has one number for each variable of the space, and a guard is a [`Set`].
///
/// Guards with the same letters are equal in constant time, however their formulas were written.
impl Algebra for Space {
    type Guard = Set;
    type Letter = Vec<BigInt>;

    fn none(&self) -> Set {
        self.empty()
    }

    fn all(&self) -> Set {
        self.universal()
    }

    fn and(&self, left: &Set, right: &Set) -> Result<Set> {
        left.and(right)
    }

    fn or(&self, left: &Set, right: &Set) -> Result<Set> {
        left.or(right)
    }

    fn minus(&self, left: &Set, right: &Set) -> Result<Set> {
        left.minus(right)
    }

    fn contains(&self, guard: &Set, letter: &Vec<BigInt>) -> Result<bool> {
        guard.contains(letter)
    }

    fn witness(&self, guard: &Set) -> Result<Option<Vec<BigInt>>> {
        guard.model()
    }

    fn budget(&self) -> Budget {
        self.manager().budget()
    }
}
