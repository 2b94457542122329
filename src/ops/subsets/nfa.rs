//! The subset construction for an NFA with guards.

use super::moves::{Moves, NOTHING, leaf};
use super::{Elements, Subsets};
use crate::base::{HashMap, HashSet};
use crate::ops::diagrams::Diagram;
use crate::ops::fold::{Part, fold_diagram};
use crate::{Kernel, Node, Result};

struct Nfa {
    accepting: HashSet<u32>,
    /// Sorted by source, and then by guard.
    transitions: Vec<(u32, Node, u32)>,
    copies: HashMap<Node, Diagram>,
}

impl Nfa {
    fn set_of(&self, kernel: &mut Kernel, diagrams: &mut Moves, states: impl Iterator<Item = u32>) -> Result<Diagram> {
        let leaves = states.map(|state| leaf(diagrams.singleton(state), self.accepting.contains(&state))).collect();
        diagrams.unite_all(kernel, leaves)
    }
}

impl Elements for Nfa {
    fn moves(&mut self, kernel: &mut Kernel, diagrams: &mut Moves, state: u32) -> Result<Diagram> {
        let start = self.transitions.partition_point(|transition| transition.0 < state);
        let end = self.transitions.partition_point(|transition| transition.0 <= state);
        let mut parts = Vec::new();
        for same_guard in self.transitions[start..end].chunk_by(|a, b| a.1 == b.1) {
            let targets = self.set_of(kernel, diagrams, same_guard.iter().map(|transition| transition.2))?;
            self.copies.clear();
            parts.push(fold_diagram(kernel, &mut self.copies, same_guard[0].1, |_, part| {
                Ok(match part {
                    Part::Leaf(Node::ZERO) => NOTHING,
                    Part::Leaf(_) => targets,
                    Part::Test(track, &low, &high) => diagrams.test(track.index(), low, high),
                })
            })?);
        }
        diagrams.unite_all(kernel, parts)
    }
}

impl Kernel {
    /// The state for the language of an NFA, whose transitions are `(source, guard, target)`.
    ///
    /// States are any numbers; those that often occur together should be close. Only the
    /// reachable subsets are built, each with one union of two diagrams.
    pub fn determinize(
        &mut self,
        initial: &[u32],
        accepting: &[u32],
        transitions: &[(u32, Node, u32)],
    ) -> Result<Node> {
        let mut transitions = transitions.to_vec();
        transitions.sort_unstable();
        let accepting = accepting.iter().copied().collect();
        let mut subsets = Subsets::new(Nfa { accepting, transitions, copies: HashMap::default() });
        let start = subsets.elements.set_of(self, &mut subsets.diagrams, initial.iter().copied())?;
        subsets.canonical(self, start)
    }
}
