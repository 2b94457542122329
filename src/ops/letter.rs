//! Letters and words, and running them through an automaton.

use std::fmt;

use crate::{Automaton, Guard, Kernel, Node, Result, Step, Track};

/// A bit for every track, stored as the tracks that are 1. Collect it from those tracks.
#[derive(Clone, Default, PartialEq, Eq, Hash)]
pub struct Letter(Vec<Track>);

impl Letter {
    /// The letter whose track `i` is bit `i` of `bits`.
    pub fn from_bits(bits: u64) -> Self {
        (0..64).filter(|bit| bits >> bit & 1 == 1).map(Track::new).collect()
    }

    /// The bit on `track`.
    pub fn get(&self, track: Track) -> bool {
        self.0.binary_search(&track).is_ok()
    }

    /// The tracks that are 1, in increasing order.
    pub fn ones(&self) -> &[Track] {
        &self.0
    }
}

impl FromIterator<Track> for Letter {
    fn from_iter<I: IntoIterator<Item = Track>>(ones: I) -> Self {
        Self(sorted_tracks(ones))
    }
}

impl fmt::Debug for Letter {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self.0.iter().map(|track| track.index())).finish()
    }
}

pub(super) fn sorted_tracks(tracks: impl IntoIterator<Item = Track>) -> Vec<Track> {
    let mut tracks: Vec<Track> = tracks.into_iter().collect();
    tracks.sort_unstable();
    tracks.dedup();
    tracks
}

impl Kernel {
    /// The transition diagram of a state. A test is its own.
    #[inline]
    pub fn diagram(&self, node: Node) -> Node {
        match self.view(node) {
            Step::State { next, .. } => next,
            Step::Test { .. } => node,
        }
    }

    /// The state that `letter` leads to in a diagram.
    pub fn follow(&self, mut diagram: Node, letter: &Letter) -> Node {
        while let Step::Test { track, low, high } = self.view(diagram) {
            diagram = if letter.get(track) { high } else { low };
        }
        diagram
    }

    /// Follows the least letter that does not lead to Zero, and adds its ones to `ones`.
    pub(super) fn least_path(&self, mut diagram: Node, ones: &mut Vec<Track>) -> Node {
        while let Step::Test { track, low, high } = self.view(diagram) {
            ones.extend((low == Node::ZERO).then_some(track));
            diagram = if low == Node::ZERO { high } else { low };
        }
        diagram
    }

    fn read(&self, state: Node, word: &[Letter]) -> Node {
        word.iter().fold(state, |state, letter| self.follow(self.diagram(state), letter))
    }
}

impl Automaton {
    /// Whether `word` is in the language. Follows one path.
    pub fn accepts(&self, word: &[Letter]) -> Result<bool> {
        self.query(|kernel, state| Ok(kernel.read(state, word).is_accepting()))
    }

    /// The words that may follow `word`. Follows one path, and builds nothing.
    #[doc(alias = "derivative")]
    pub fn after(&self, word: &[Letter]) -> Result<Self> {
        self.derive(|kernel, state| Ok(kernel.read(state, word)))
    }
}

impl Guard {
    /// Whether `letter` is in the set. Follows one path.
    pub fn contains(&self, letter: &Letter) -> Result<bool> {
        self.query(|kernel, diagram| Ok(kernel.follow(diagram, letter).is_accepting()))
    }
}
