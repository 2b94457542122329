//! From a set with adjacent bits to the automaton that interleaves the digits of all places.

use std::sync::Arc;

use super::layout::{Edge, Layout};
use super::memo::memoised;
use crate::ops::dfa::Listed;
use crate::{Adaptor, Automaton, Guard, Kernel, Manager, Node, Operation, Result, Step, Track};

/// A finite set of markings, alone in a manager of its own.
#[derive(Clone, Debug)]
pub(in crate::petri) struct Snapshot {
    pub(super) layout: Arc<Layout>,
    pub(super) set: Guard,
}

/// `set` in another manager.
pub(super) fn copied(set: &Guard, manager: &Manager) -> Result<Guard> {
    let steps = set.query(|kernel, node| Ok(kernel.list(node)?.steps))?;
    manager.build_guard(|kernel| {
        let operation = kernel.operation();
        kernel.run(operation, &mut Listed(&steps), 0)
    })
}

impl Snapshot {
    /// The set's automaton in `manager`, for places with their tracks in increasing order. The others must stay empty.
    pub fn automaton(&self, manager: &Manager, tracks: &[(usize, Track)]) -> Result<Automaton> {
        let with_level = |&(place, track): &(usize, Track)| Some((self.layout.positions[place]?.0, place, track));
        let (order, set) = (Vec::from_iter(tracks.iter().filter_map(with_level)), copied(&self.set, manager)?);
        manager.build(|kernel| {
            let (operation, halving, root) = (kernel.operation(), kernel.operation(), kernel.node(&set)?);
            kernel.run(
                operation,
                &mut Digits { layout: &self.layout, order: &order, halving },
                (root, order.len() as u32),
            )
        })
    }
}

/// A key is the set of what the unread digits may spell, and the next track. Past the last track, it is a state.
struct Digits<'a> {
    layout: &'a Layout,
    /// The level, the place and the track of each digit in a letter.
    order: &'a [(usize, usize, Track)],
    halving: Operation,
}

impl Digits<'_> {
    /// The markings of `node` whose last digit on `track` is `digit`, without that digit.
    fn halved(&self, kernel: &mut Kernel, level: usize, node: Node, track: u32, digit: i64) -> Result<Node> {
        memoised(kernel, self.halving, (node, level as u32, 2 * track + digit as u32), |kernel| {
            let (layout, (own_level, place, _)) = (&self.layout.levels[level], self.order[track as usize]);
            let mut edges = Vec::<Edge>::new();
            for (value, child) in layout.edges(kernel, node) {
                let tokens = layout.tokens(value).filter(|it| it.0 == place).map_or(0, |it| it.1);
                if level < own_level {
                    edges.push((value, self.halved(kernel, level + 1, child, track, digit)?));
                } else if tokens & 1 == digit {
                    edges.push((if tokens == 0 { value } else { tokens / 2 }, child));
                }
            }
            edges.retain(|edge| edge.1 != Node::ZERO);
            layout.node(kernel, &edges)
        })
    }
}

impl Adaptor for Digits<'_> {
    type Key = (Node, u32);

    fn step(&mut self, kernel: &mut Kernel, (node, track): (Node, u32)) -> Result<Step<(Node, u32)>> {
        if track as usize == self.order.len() {
            let zeros = vec![0; self.layout.levels.len()];
            return Ok(Step::State { accepting: self.layout.contains(kernel, 0, node, &zeros), next: (node, 0) });
        }
        let (low, high) = (self.halved(kernel, 0, node, track, 0)?, self.halved(kernel, 0, node, track, 1)?);
        Ok(Step::Test { track: self.order[track as usize].2, low: (low, track + 1), high: (high, track + 1) })
    }

    fn known(&mut self, _: &mut Kernel, (node, _): (Node, u32)) -> Result<Option<Node>> {
        Ok((node == Node::ZERO).then_some(node))
    }
}
