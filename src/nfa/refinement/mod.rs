//! Partition refinement algorithms, over guards and over explicit letters.

pub(super) mod bags;
pub(super) mod counters;
pub(super) mod counting;
pub(super) mod guarded;
pub(super) mod lettered;
mod worklists;

use super::automaton::Edges;
use crate::base::rows::Rows;

/// The work after which a simple algorithm, on an automaton of this size, counts as quadratic.
pub(super) fn patience(size: usize) -> u64 {
    4 * size as u64 * u64::from((size + 2).ilog2())
}

/// The `(label, source)` pairs that lead to each state.
pub(super) fn incoming(edges: &Edges) -> Rows<(u32, u32)> {
    Rows::group(edges.len(), edges.pairs().map(|(source, (label, target))| (target, (label, source))))
}
