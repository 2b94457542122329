//! Exact counts of words.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use super::letter::sorted_tracks;
use crate::{Automaton, BigUint, Error, Kernel, Node, Result, Step, Track};

/// The tracks that letters range over, in increasing order.
#[derive(Clone, Debug)]
pub(super) struct Width(pub Vec<Track>);

impl Width {
    pub fn new(tracks: &[Track]) -> Self {
        Self(sorted_tracks(tracks.iter().copied()))
    }

    /// How many of the tracks come before the one that `node` tests. A state comes after them all.
    pub fn rank(&self, kernel: &Kernel, node: Node) -> Result<usize> {
        let Some(track) = kernel.track(node) else { return Ok(self.0.len()) };
        let outside =
            |_| Error::invalid(format!("the language depends on track {}, which was not listed", track.index()));
        self.0.binary_search(&track).map_err(outside)
    }

    /// The successors of `node` other than Zero, each with the number of tracks skipped on the way.
    pub fn edges(&self, kernel: &Kernel, node: Node) -> Result<impl Iterator<Item = (Node, usize)> + use<>> {
        let first = if kernel.track(node).is_some() { self.rank(kernel, node)? + 1 } else { 0 };
        let mut edges = [None, None];
        for (edge, next) in edges.iter_mut().zip(kernel.view(node).successors().filter(|&next| next != Node::ZERO)) {
            *edge = Some((next, self.rank(kernel, next)? - first));
        }
        Ok(edges.into_iter().flatten())
    }
}

fn is_accepting_state(kernel: &Kernel, node: Node) -> bool {
    matches!(kernel.view(node), Step::State { accepting: true, .. })
}

fn spend_on(kernel: &mut Kernel, paths: &BigUint, held: usize) -> Result<()> {
    let bytes = paths.bits() as usize / 8;
    kernel.spend(1 + bytes / 256, held * (64 + bytes))
}

/// Counts. Letters range over all bits on `tracks`, and it is an error if the count depends on another track.
impl Automaton {
    /// The number of words of `length` letters. Takes up to `length` additions for each node.
    pub fn count_of_length(&self, length: usize, tracks: &[Track]) -> Result<BigUint> {
        let width = Width::new(tracks);
        self.query(|kernel, start| {
            let mut total = BigUint::ZERO;
            // Paths so far, by letters begun and rank: an order in which every edge leads forward.
            let mut frontier = BTreeMap::from([((0, 0, start), BigUint::from(1u8))]);
            while let Some(((letters, _, node), paths)) = frontier.pop_first() {
                spend_on(kernel, &paths, frontier.len())?;
                let letters = letters + usize::from(kernel.track(node).is_none());
                if letters <= length {
                    for (next, skipped) in width.edges(kernel, node)? {
                        *frontier.entry((letters, width.rank(kernel, next)?, next)).or_default() += &paths << skipped;
                    }
                } else if node.is_accepting() {
                    total += paths;
                }
            }
            Ok(total)
        })
    }

    /// The number of all words, or `None` if there are infinitely many. Takes one addition for each edge.
    pub fn count(&self, tracks: &[Track]) -> Result<Option<BigUint>> {
        let width = Width::new(tracks);
        self.query(|kernel, start| {
            let mut total = BigUint::ZERO;
            let mut frontier = BTreeMap::from([(Reverse(start), BigUint::from(1u8))]);
            while let Some((Reverse(node), paths)) = frontier.pop_first() {
                spend_on(kernel, &paths, frontier.len())?;
                if node != Node::ZERO && kernel.component(node).is_some() {
                    return Ok(None);
                }
                for (next, skipped) in width.edges(kernel, node)? {
                    *frontier.entry(Reverse(next)).or_default() += &paths << skipped;
                }
                if is_accepting_state(kernel, node) {
                    total += paths;
                }
            }
            Ok(Some(total))
        })
    }
}
