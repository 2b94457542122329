//! Guards: making them, reading them, and splitting a state's diagram into them.

use std::rc::Rc;

use super::fold::{Part, fold_diagram};
use crate::base::HashMap;
use crate::{Automaton, Guard, Kernel, Letter, Manager, Node, Result, Track};

impl Manager {
    /// The letters whose bit on `track` is 1.
    pub fn bit(&self, track: Track) -> Result<Guard> {
        self.build_guard(|kernel| kernel.test(track, Node::ZERO, Node::ONE))
    }

    /// The language whose only word is the empty one.
    pub fn empty_word(&self) -> Result<Automaton> {
        self.build(|kernel| kernel.state(true, Node::ZERO))
    }

    /// The words with one letter for each guard, which lies in that guard. Takes time linear in the guards.
    pub fn sequence(&self, guards: &[Guard]) -> Result<Automaton> {
        self.build(|kernel| {
            guards.iter().try_rfold(kernel.state(true, Node::ZERO)?, |rest, guard| {
                let next = kernel.and(kernel.node(guard)?, rest)?;
                kernel.state(false, next)
            })
        })
    }
}

impl Guard {
    /// The words of one letter, which is in this set.
    pub fn letters(&self) -> Result<Automaton> {
        self.manager().sequence(std::slice::from_ref(self))
    }

    /// The least letter of the set, where 0 comes before 1 and earlier tracks count more.
    pub fn least_letter(&self) -> Result<Option<Letter>> {
        self.query(|kernel, diagram| {
            let mut ones = Vec::new();
            Ok((kernel.least_path(diagram, &mut ones) != Node::ZERO).then(|| ones.into_iter().collect()))
        })
    }
}

impl Automaton {
    /// The start state's transitions: each non-empty successor, with the letters that lead to it.
    ///
    /// They are ordered by their least letters. Takes time linear in the sizes of the guards.
    pub fn transitions(&self) -> Result<Vec<(Guard, Automaton)>> {
        let manager = self.manager();
        self.query(|kernel, state| {
            let moves = Splitter::default().moves(kernel, state)?;
            Ok(moves
                .iter()
                .map(|&(guard, target)| (Guard::hold(manager, guard), Self::hold(manager, target)))
                .collect())
        })
    }
}

/// Guards and their targets, without Zero, in the order of their least letters.
pub(super) type Moves = Rc<[(Node, Node)]>;

/// Splits diagrams into a guard for each target, and shares the work between them.
#[derive(Default)]
pub(super) struct Splitter {
    done: HashMap<Node, Moves>,
    bytes: usize,
}

impl Splitter {
    pub fn moves(&mut self, kernel: &mut Kernel, state: Node) -> Result<Moves> {
        let diagram = kernel.diagram(state);
        fold_diagram(kernel, &mut self.done, diagram, |kernel, part| {
            let moves = match part {
                Part::Leaf(target) => (target != Node::ZERO).then_some((Node::ONE, target)).into_iter().collect(),
                Part::Test(track, low, high) => merge(kernel, track, low, high)?,
            };
            self.bytes += size_of_val(&*moves);
            kernel.spend(1, self.bytes)?;
            Ok(moves)
        })
    }
}

fn merge(kernel: &mut Kernel, track: Track, low: &Moves, high: &Moves) -> Result<Moves> {
    let mut high_guards: HashMap<Node, Node> = high.iter().map(|&(guard, target)| (target, guard)).collect();
    let mut moves = Vec::with_capacity(low.len() + high.len());
    for &(guard, target) in low.iter() {
        moves.push((kernel.test(track, guard, high_guards.remove(&target).unwrap_or(Node::ZERO))?, target));
    }
    for &(guard, target) in high.iter().filter(|(_, target)| high_guards.contains_key(target)) {
        moves.push((kernel.test(track, Node::ZERO, guard)?, target));
    }
    Ok(moves.into())
}
