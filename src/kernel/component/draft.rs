//! Step 1: a component as found, with complement bits normalised and its exits bound.

use super::refill;
use crate::Result;
use crate::kernel::Node;
use crate::kernel::canonicalise::{PENDING, Pending};
use crate::kernel::node::{Record, STATE};
use crate::kernel::prefetch::{AHEAD, LARGE, prefetch};
use crate::kernel::store::{Store, check_order};

/// Marks an edge to a node of the draft. Until [`Draft::bind`], other edges are stored edges.
pub(super) const LOCAL: u32 = 1 << 31;

const UNPLACED: u32 = 0;

#[derive(Default)]
pub(super) struct Draft {
    /// States first, then tests, each after the tests that it leads to.
    pub nodes: Vec<Record>,
    pub states: usize,
    /// The greatest index among the exits.
    pub top_exit: Option<u32>,
    /// The bind function: the indices of the exits, in increasing order.
    pub exits: Vec<u32>,
    /// The local edge of each pending node.
    placed: Vec<u32>,
    stack: Vec<u32>,
}

impl Draft {
    pub fn lay_out(&mut self, store: &Store, pending: &[Pending], root: u32) -> Result<()> {
        let offset = PENDING + root;
        self.nodes.clear();
        self.stack.clear();
        self.top_exit = None;
        refill(&mut self.placed, pending.len(), UNPLACED);
        for (position, node) in pending.iter().enumerate().filter(|(_, node)| node.label == STATE) {
            self.placed[position] = LOCAL | (self.nodes.len() as u32) << 1 | node.low;
            self.nodes.push(Record { label: STATE, low: node.low, high: node.high });
        }
        self.states = self.nodes.len();

        // Most edges lead up the stack, so from its top down most tests find their branches placed.
        for position in (0..pending.len()).rev() {
            if let Some(later) = position.checked_sub(2 * AHEAD).filter(|_| pending.len() >= LARGE) {
                let branch = pending[later].high.wrapping_sub(offset) as usize;
                prefetch(pending, branch);
                prefetch(&self.placed, branch);
            }
            if self.placed[position] == UNPLACED {
                self.place_test(store, pending, offset, position)?;
            }
        }
        for state in &mut self.nodes[..self.states] {
            // A state on a cycle has its one successor on that cycle.
            let next = self.placed[(state.high - offset) as usize] ^ state.low;
            (state.low, state.high) = (next, next);
        }
        Ok(())
    }

    /// Places a test after its branches. Tracks increase on the way down, so the walk ends.
    #[inline]
    fn place_test(&mut self, store: &Store, pending: &[Pending], offset: u32, mut position: usize) -> Result<()> {
        'test: loop {
            let Pending { label, low, high, .. } = pending[position];
            let mut edges = [low, high];
            for edge in &mut edges {
                let Some(branch) = edge.checked_sub(offset).map(|branch| branch as usize) else {
                    check_order(label, store.record(Node(*edge)).label)?;
                    self.top_exit = self.top_exit.max(Some(*edge >> 1));
                    continue;
                };
                check_order(label, pending[branch].label)?;
                *edge = self.placed[branch];
                if *edge == UNPLACED {
                    self.stack.push(position as u32);
                    position = branch;
                    continue 'test;
                }
            }
            let flip = edges[0] & 1;
            self.placed[position] = LOCAL | (self.nodes.len() as u32) << 1 | flip;
            self.nodes.push(Record { label, low: edges[0] ^ flip, high: edges[1] ^ flip });
            let Some(parent) = self.stack.pop() else { return Ok(()) };
            position = parent as usize;
        }
    }

    /// Turns the draft into an exit automaton: index `nodes.len() + k` becomes exit `k`.
    pub fn bind(&mut self) {
        self.exits.clear();
        for record in &self.nodes[self.states..] {
            // A test on a cycle has at most one exit, and an exit is less than a local edge.
            let edge = record.low.min(record.high);
            if edge < LOCAL && self.exits.last() != Some(&(edge >> 1)) {
                self.exits.push(edge >> 1);
            }
        }
        self.exits.sort_unstable();
        self.exits.dedup();
        let len = self.nodes.len();
        let bound = |edge: u32| match edge.checked_sub(LOCAL) {
            Some(local) => local,
            None => ((len + self.exits.partition_point(|&exit| exit < edge >> 1)) as u32) << 1 | (edge & 1),
        };
        for record in &mut self.nodes {
            (record.low, record.high) = (bound(record.low), bound(record.high));
        }
    }

    /// The stored edge of each pending node, given that of each node of the draft.
    pub fn edges(&mut self, stored: impl Fn(usize) -> u32) -> &[u32] {
        for edge in &mut self.placed {
            *edge = stored(((*edge - LOCAL) >> 1) as usize) ^ (*edge & 1);
        }
        &self.placed
    }
}
