//! The subset construction of a projection, read from right to left.
//!
//! Each set that it reaches holds the states from which some suffix is accepted. A state's *signature*
//! says which of these sets hold it. Two sets of states have the same projected language exactly if
//! the unions of their signatures are equal, so a forward construction on signatures reaches no more
//! states than the minimal automaton has. This is Brzozowski's double reversal.

use super::moves::{Moves, NOTHING, leaf};
use super::{Elements, Exploration, Subsets};
use crate::base::HashMap;
use crate::ops::dfa::Listing;
use crate::ops::diagrams::Diagram;
use crate::ops::sets::{Block, push_state};
use crate::ops::tracks::Tracks;
use crate::{Kernel, Node, Result, Step, Track};

pub(super) type Signatures = HashMap<Node, Vec<Block>>;

/// An element is the position of a state in the listing.
struct Turned {
    tracks: Tracks,
    listing: Listing,
    /// For each node, the states whose diagrams lead to it, by letter. These diagrams test the last track first.
    sources: Vec<Diagram>,
    /// The nodes that have not passed their sources on yet. Each lies behind the tests that it leads to.
    waiting: Vec<u32>,
}

impl Turned {
    /// Adds the sources of `node` to those of its successors. To do it twice does no harm.
    fn pass_on(&mut self, kernel: &mut Kernel, diagrams: &mut Moves, node: u32) -> Result<()> {
        let (step, own) = (self.listing.steps[node as usize], self.sources[node as usize]);
        kernel.spend(1, diagrams.bytes())?;
        for (side, successor) in step.successors().enumerate() {
            // No word is accepted from Zero, so no set holds it.
            if self.listing.nodes[successor as usize] == Node::ZERO {
                continue;
            }
            let passed = match step {
                Step::State { .. } => leaf(diagrams.singleton(node), false),
                Step::Test { track, .. } if self.tracks.contains(track) => own,
                Step::Test { track, .. } => {
                    let (low, high) = if side == 0 { (own, NOTHING) } else { (NOTHING, own) };
                    diagrams.test(Track::LIMIT - 1 - track.index(), low, high)
                }
            };
            self.sources[successor as usize] = diagrams.union(kernel, self.sources[successor as usize], passed)?;
        }
        Ok(())
    }
}

impl Elements for Turned {
    fn moves(&mut self, _: &mut Kernel, _: &mut Moves, state: u32) -> Result<Diagram> {
        Ok(self.sources[state as usize])
    }
}

/// A search for signatures that can be paused.
pub(super) struct Backward {
    exploration: Exploration<Turned>,
    /// How many of the sets that were reached have been entered in `signatures`.
    entered: usize,
    /// By position in the listing.
    signatures: Vec<Vec<Block>>,
    members: usize,
}

impl Backward {
    pub fn new(kernel: &mut Kernel, node: Node, tracks: Tracks) -> Result<Self> {
        let mut listing = kernel.list(node)?;
        states_first(&mut listing);
        let len = listing.nodes.len();
        let states = listing.steps.partition_point(|step| matches!(step, Step::State { .. }));
        let mut waiting: Vec<u32> = (0..len as u32).rev().collect();
        waiting[..len - states].sort_by_key(|&test| std::cmp::Reverse(kernel.track(listing.nodes[test as usize])));
        let accepting: Vec<u32> = (0..states as u32).filter(|&at| listing.nodes[at as usize].is_accepting()).collect();
        let mut subsets = Subsets::new(Turned { tracks, listing, sources: vec![NOTHING; len], waiting });
        let singletons = accepting.into_iter().map(|state| leaf(subsets.diagrams.singleton(state), false)).collect();
        let start = subsets.diagrams.unite_all(kernel, singletons)?;
        Ok(Self {
            exploration: Exploration::new(subsets, start),
            entered: 0,
            signatures: vec![Vec::new(); states],
            members: 0,
        })
    }

    /// Finds the signatures. If a limit stops it, the next call goes on.
    pub fn complete(&mut self, kernel: &mut Kernel) -> Result<Signatures> {
        let Subsets { elements, diagrams, .. } = &mut self.exploration.subsets;
        while let Some(&node) = elements.waiting.last() {
            elements.pass_on(kernel, diagrams, node)?;
            elements.waiting.pop();
        }
        self.exploration.complete(kernel)?;
        let Exploration { subsets, seen: [_, reached], .. } = &self.exploration;
        let sets = (0..).zip(reached).filter(|(_, reached)| **reached).map(|(set, _)| set);
        for (number, set) in (0..).zip(sets).skip(self.entered) {
            let before = self.members;
            for state in subsets.diagrams.sets.members(set) {
                push_state(&mut self.signatures[state as usize], number);
                self.members += 1;
            }
            self.entered += 1;
            kernel.spend(1 + (self.members - before) / 32, self.bytes())?;
        }
        Ok(subsets.elements.listing.nodes.iter().copied().zip(self.signatures.drain(..)).collect())
    }

    pub fn bytes(&self) -> usize {
        let Subsets { elements, diagrams, .. } = &self.exploration.subsets;
        diagrams.bytes() + 28 * elements.sources.len() + self.members
    }
}

/// Renumbers the nodes, so that sets of states are dense.
fn states_first(listing: &mut Listing) {
    let mut order: Vec<usize> = (0..listing.nodes.len()).collect();
    order.sort_by_key(|&node| matches!(listing.steps[node], Step::Test { .. }));
    let mut moved = vec![0; order.len()];
    (0..).zip(&order).for_each(|(new, &old)| moved[old] = new);
    listing.nodes = order.iter().map(|&old| listing.nodes[old]).collect();
    listing.steps = order.iter().map(|&old| listing.steps[old].map(|next| moved[next as usize])).collect();
}
