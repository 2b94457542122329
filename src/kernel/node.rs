//! Tracks, nodes, and the two shapes that a node can have.

use std::fmt;

use super::index::{Near, hash_words};

/// One bit position of a letter. Transition diagrams test tracks in increasing order.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Track(u32);

impl Track {
    /// The number of tracks. Building a test on a track at or above it is an error.
    pub const LIMIT: u32 = 1 << 30;

    /// The track with this index.
    #[inline]
    pub const fn new(index: u32) -> Self {
        Self(index)
    }

    /// The index of this track.
    #[inline]
    pub const fn index(self) -> u32 {
        self.0
    }
}

impl fmt::Display for Track {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "t{}", self.0)
    }
}

/// A canonical node: a state, or a test inside a transition diagram.
///
/// A node denotes a function from a letter to a language; a state is the constant function.
/// Equal functions are equal nodes, and `!node` complements every language in constant time.
///
/// A node is valid only inside the [`Manager::build`](crate::Manager::build) or
/// [`Manager::inspect`](crate::Manager::inspect) call that gave it. Only the two constants last longer.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Node(pub(super) u32);

impl Node {
    /// The state that accepts no word.
    pub const ZERO: Self = Self(0);
    /// The state that accepts every word.
    pub const ONE: Self = Self(1);

    /// Whether this is [`ZERO`](Self::ZERO) or [`ONE`](Self::ONE).
    #[inline]
    pub fn is_constant(self) -> bool {
        self.0 < 2
    }

    /// Whether the state reached along low edges accepts. For a state: whether it accepts the empty word.
    #[inline]
    pub fn is_accepting(self) -> bool {
        self.0 & 1 == 1
    }

    /// The complement if `flip` is set, and else the node itself.
    #[inline]
    #[must_use]
    pub fn complement_if(self, flip: bool) -> Self {
        Self(self.0 ^ u32::from(flip))
    }

    /// The position in the store, which a node shares with its complement.
    #[inline]
    pub(crate) fn index(self) -> usize {
        (self.0 >> 1) as usize
    }
}

impl From<bool> for Node {
    /// [`ONE`](Self::ONE) for `true` and [`ZERO`](Self::ZERO) for `false`.
    fn from(value: bool) -> Self {
        Self(value.into())
    }
}

impl std::ops::Not for Node {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// One node of an automaton, with successors of type `T`. There will be no other variants.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Step<T> {
    /// A state. It ends one letter and starts the next.
    State {
        /// Whether a word may end here.
        accepting: bool,
        /// The transition diagram, which is itself a state if the letter does not matter.
        next: T,
    },
    /// A test of one bit of the current letter. Both branches are states or tests of later tracks.
    Test {
        /// The track that is tested.
        track: Track,
        /// Where a 0 leads.
        low: T,
        /// Where a 1 leads.
        high: T,
    },
}

impl<T> Step<T> {
    /// The same step with `change` applied to each successor, low before high.
    #[inline]
    pub fn map<U>(self, mut change: impl FnMut(T) -> U) -> Step<U> {
        match self {
            Self::State { accepting, next } => Step::State { accepting, next: change(next) },
            Self::Test { track, low, high } => Step::Test { track, low: change(low), high: change(high) },
        }
    }

    /// The one or two successors, low before high.
    #[inline]
    pub fn successors(self) -> impl DoubleEndedIterator<Item = T> {
        let (first, second) = match self {
            Self::State { next, .. } => (next, None),
            Self::Test { low, high, .. } => (low, Some(high)),
        };
        std::iter::once(first).chain(second)
    }
}

/// The label of a state. It is above every track, so a state is a leaf of any diagram.
pub(super) const STATE: u32 = u32::MAX;

/// A stored node. An edge is `index << 1 | complemented`.
///
/// A state never accepts, and has its diagram in both `low` and `high`. A test's `low` is never
/// complemented. So the bit on an edge is the acceptance of the state reached along low edges.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) struct Record {
    pub label: u32,
    pub low: u32,
    pub high: u32,
}

impl Record {
    #[inline]
    pub fn is_state(self) -> bool {
        self.label == STATE
    }

    /// The record with each edge's index replaced by its entry in `indices`.
    #[inline]
    pub fn renumbered(self, indices: &[u32]) -> Self {
        Self { label: self.label, low: renumber(self.low, indices), high: renumber(self.high, indices) }
    }

    #[inline]
    pub fn hash64(self) -> u64 {
        hash_words([self.low, self.high, self.label, 0])
    }

    /// Anchored at the newer branch, which has few parents and was often made just before.
    #[inline]
    pub fn probe(self) -> Near {
        Near { anchor: self.low.max(self.high) >> 1, hash: self.hash64() }
    }
}

#[inline]
pub(super) fn renumber(edge: u32, indices: &[u32]) -> u32 {
    indices[(edge >> 1) as usize] << 1 | (edge & 1)
}
