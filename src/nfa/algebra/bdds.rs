//! BDDs over bit vectors of any width.

use super::Algebra;
use crate::{Budget, Guard, Letter, Manager, Result, Step};

/// The algebra of a manager's [`Guard`]s. A letter has a bit on every track, so no width is declared.
///
/// Algorithms run under the manager's budget.
#[derive(Clone, Debug)]
pub struct Bdds {
    manager: Manager,
}

impl Bdds {
    /// The algebra of `manager`'s guards.
    pub fn new(manager: &Manager) -> Self {
        Self { manager: manager.clone() }
    }

    /// The manager of the guards.
    pub fn manager(&self) -> &Manager {
        &self.manager
    }
}

impl Algebra for Bdds {
    type Guard = Guard;
    type Letter = Letter;

    fn none(&self) -> Guard {
        self.manager.no_letter()
    }

    fn all(&self) -> Guard {
        self.manager.any_letter()
    }

    fn and(&self, left: &Guard, right: &Guard) -> Result<Guard> {
        left.and(right)
    }

    fn or(&self, left: &Guard, right: &Guard) -> Result<Guard> {
        left.or(right)
    }

    fn minus(&self, left: &Guard, right: &Guard) -> Result<Guard> {
        left.minus(right)
    }

    fn complement(&self, guard: &Guard) -> Result<Guard> {
        Ok(guard.complement())
    }

    fn contains(&self, guard: &Guard, letter: &Letter) -> Result<bool> {
        guard.contains(letter)
    }

    fn witness(&self, guard: &Guard) -> Result<Option<Letter>> {
        guard.least_letter()
    }

    fn check(&self, guard: &Guard) -> Result<()> {
        self.manager.inspect(|kernel| kernel.node(guard).map(drop))
    }

    fn budget(&self) -> Budget {
        self.manager.budget()
    }

    fn branch(&self, guard: &Guard) -> Result<Option<(u32, Guard, Guard)>> {
        let mut tested = None;
        let [low, high] = self.manager.build_guard(|kernel| {
            let node = kernel.node(guard)?;
            let Step::Test { track, low, high } = kernel.view(node) else { return Ok([node; 2]) };
            tested = Some(track.index());
            Ok([low, high])
        })?;
        Ok(tested.map(|track| (track, low, high)))
    }
}
