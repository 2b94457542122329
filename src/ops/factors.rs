//! The factors of a conjunction, and their clustering by shared tracks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::base::{HashMap, HashSet};
use crate::{Automaton, Result, Track};

/// An operand of a conjunction, with what the order of products goes by.
#[derive(Clone)]
pub(crate) struct Factor {
    pub automaton: Automaton,
    /// The tracks that it tests, ascending.
    pub tracks: Vec<Track>,
    pub nodes: usize,
}

impl Factor {
    pub fn of(automaton: Automaton) -> Result<Self> {
        let (tracks, nodes) = automaton.query(|kernel, root| {
            let nodes = kernel.stored_nodes(root)?;
            Ok((nodes.iter().filter_map(|&node| kernel.track(node)).collect::<HashSet<_>>(), nodes.len()))
        })?;
        let mut tracks = Vec::from_iter(tracks);
        tracks.sort_unstable();
        Ok(Self { automaton, tracks, nodes })
    }

    pub fn tests(&self, track: Track) -> bool {
        self.tracks.binary_search(&track).is_ok()
    }
}

/// A track with more factors says little about which belong together, and would make the clustering quadratic.
/// Pairwise at-most-one constraints on up to this many tracks are still found.
const MOST_USERS: usize = 64;

/// The shared fraction of two factors' tracks in 16 bits, their nodes, and the two.
type Proposal = (usize, Reverse<usize>, usize, usize);

struct Clusters {
    /// `None` once it is part of a later one.
    factors: Vec<Option<Factor>>,
    users: HashMap<Track, Vec<usize>>,
}

impl Clusters {
    fn add(&mut self, factor: Factor) -> usize {
        factor.tracks.iter().for_each(|&track| self.users.entry(track).or_default().push(self.factors.len()));
        self.factors.push(Some(factor));
        self.factors.len() - 1
    }

    fn remove(&mut self, at: usize) {
        for track in self.factors[at].take().into_iter().flat_map(|factor| factor.tracks) {
            self.users.entry(track).or_default().retain(|&user| user != at);
        }
    }

    /// The partner with the most similar tracks, of those that share at least half of the smaller set.
    fn propose(&self, at: usize) -> Option<Proposal> {
        let own = self.factors[at].as_ref()?;
        let users = own.tracks.iter().map(|track| &self.users[track]).filter(|users| users.len() <= MOST_USERS);
        let mut neighbours: Vec<usize> = users.flatten().copied().filter(|&other| other != at).collect();
        neighbours.sort_unstable();
        let proposals = neighbours.chunk_by(|a, b| a == b).filter_map(|same| {
            let other = self.factors[same[0]].as_ref()?;
            let shared = own.tracks.iter().filter(|&&track| other.tests(track)).count();
            let similarity = (shared << 16) / (own.tracks.len() + other.tracks.len() - shared);
            let proposal = (similarity, Reverse(own.nodes + other.nodes), at, same[0]);
            (2 * shared >= own.tracks.len().min(other.tracks.len())).then_some(proposal)
        });
        proposals.max()
    }
}

/// Multiplies the factors with the most similar sets of tracks first, which keeps products small where an order
/// by size would mix unrelated constraints. `multiply` declines a product that is too expensive with `None`.
///
/// The intersection of the result is that of `factors`. If it is found to be empty, the result is that one factor.
pub(crate) fn cluster(
    factors: Vec<Factor>,
    mut multiply: impl FnMut(&Factor, &Factor) -> Result<Option<Automaton>>,
) -> Result<Vec<Factor>> {
    let (mut clusters, count) = (Clusters { factors: Vec::new(), users: HashMap::default() }, factors.len());
    factors.into_iter().for_each(|factor| _ = clusters.add(factor));
    let mut queue: BinaryHeap<Proposal> = (0..count).filter_map(|at| clusters.propose(at)).collect();
    // Declined products are wasted, so the clustering ends once they are not rare.
    let mut patience = 2;
    while let Some((.., at, other)) = queue.pop().filter(|_| patience > 0) {
        let (Some(left), Some(right)) = (&clusters.factors[at], &clusters.factors[other]) else {
            queue.extend(clusters.propose(at));
            continue;
        };
        match multiply(left, right)? {
            Some(product) if product.is_empty() => return Ok(vec![Factor::of(product)?]),
            Some(product) => {
                clusters.remove(at);
                clusters.remove(other);
                let merged = clusters.add(Factor::of(product)?);
                queue.extend(clusters.propose(merged));
                patience += 1;
            }
            None => patience -= 2,
        }
    }
    Ok(clusters.factors.into_iter().flatten().collect())
}
