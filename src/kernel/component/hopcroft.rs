//! The adapted Hopcroft algorithm, over states and tests together, in O(n log² n) time.
//!
//! A test whose branches lie in one class is *transparent*: it lies in that class too, and does
//! not count towards its size. All other nodes are *solid*. When a class splits, its largest part
//! keeps the number, and only the parents of renumbered nodes are looked at again, deepest track
//! first. So a node is renumbered O(log n) times.
//!
//! Every choice goes by class numbers and sizes, never by a node's position. On a minimal input
//! the numbers are therefore a canonical order, for which each batch is sorted, as in the paper.

use std::collections::BinaryHeap;
use std::ops::Range;

use crate::Result;
use crate::base::meter::Meter;
use crate::kernel::node::{Record, renumber};

const TRANSPARENT: u32 = u32::MAX;

/// The class of each node of an exit automaton, which may be in any order. Class 0 holds states.
pub(in crate::kernel) fn classes(meter: &mut Meter, nodes: &[Record], exits: usize) -> Result<Vec<u32>> {
    let mut refinement = Refinement::new(nodes, exits);
    let (mut batch, mut keyed) = (Vec::new(), Vec::new());
    while let Some(level) = refinement.busy_levels.pop() {
        std::mem::swap(&mut batch, &mut refinement.dirty[level as usize]);
        meter.spend(batch.len())?;
        refinement.refine(&batch, &mut keyed);
        batch.clear();
    }
    refinement.class.truncate(nodes.len());
    Ok(refinement.class)
}

/// A solid node's former class (or `TRANSPARENT`), the classes of its branches, and the node.
type Keyed = (u32, u32, u32, u32);

struct Refinement<'a> {
    nodes: &'a [Record],
    /// Of nodes and exits. Each exit is a class of its own, numbered by its index.
    class: Vec<u32>,
    /// The solid nodes, class by class.
    members: Vec<u32>,
    ranges: Vec<Range<u32>>,
    /// Where each node is in `members`, or `TRANSPARENT`.
    position: Vec<u32>,
    parent_starts: Vec<u32>,
    parents: Vec<u32>,
    /// 0 for states, which come last, and else the rank of the track.
    level: Vec<u32>,
    dirty: Vec<Vec<u32>>,
    is_dirty: Vec<bool>,
    busy_levels: BinaryHeap<u32>,
}

impl<'a> Refinement<'a> {
    fn new(nodes: &'a [Record], exits: usize) -> Self {
        let len = nodes.len();
        let mut tracks: Vec<u32> = nodes.iter().filter(|node| !node.is_state()).map(|node| node.label).collect();
        tracks.sort_unstable();
        tracks.dedup();
        let level = |node: &Record| tracks.binary_search(&node.label).map_or(0, |rank| rank as u32 + 1);

        let children = |node: &Record| {
            let edges = [node.low, node.high].into_iter().take(if node.is_state() { 1 } else { 2 });
            edges.map(|edge| (edge >> 1) as usize).filter(|&child| child < len)
        };
        let mut parent_starts = vec![0; len + 1];
        nodes.iter().flat_map(children).for_each(|child| parent_starts[child] += 1);
        (1..=len).for_each(|node| parent_starts[node] += parent_starts[node - 1]);
        let mut parents = vec![0; parent_starts[len] as usize];
        for (parent, node) in nodes.iter().enumerate() {
            for child in children(node) {
                parent_starts[child] -= 1;
                parents[parent_starts[child] as usize] = parent as u32;
            }
        }

        let mut refinement = Self {
            nodes,
            class: std::iter::repeat_n(0, len).chain(len as u32..(len + exits) as u32).collect(),
            members: Vec::new(),
            ranges: Vec::new(),
            position: vec![TRANSPARENT; len],
            parent_starts,
            parents,
            level: nodes.iter().map(level).collect(),
            dirty: vec![Vec::new(); tracks.len() + 1],
            is_dirty: vec![false; len],
            busy_levels: BinaryHeap::new(),
        };
        let states = refinement.append((0..len as u32).filter(|&node| nodes[node as usize].is_state()));
        refinement.ranges.push(states);
        (0..len as u32).for_each(|node| refinement.mark(node));
        refinement
    }

    /// Looks again at dirty nodes of one level.
    fn refine(&mut self, batch: &[u32], keyed: &mut Vec<Keyed>) {
        keyed.clear();
        for &node in batch {
            self.is_dirty[node as usize] = false;
            let record = self.nodes[node as usize];
            let (low, high) = (renumber(record.low, &self.class), renumber(record.high, &self.class));
            if self.position[node as usize] != TRANSPARENT {
                keyed.push((self.class[node as usize], low, high, node));
            } else if low != high {
                keyed.push((TRANSPARENT, low, high, node));
            } else if self.class[node as usize] != low >> 1 {
                self.renumber(node, low >> 1);
            }
        }
        keyed.sort_unstable_by_key(|&(class, low, high, _)| (class, low, high));
        for of_class in keyed.chunk_by(|a, b| a.0 == b.0) {
            let groups = of_class.chunk_by(|a, b| (a.1, a.2) == (b.1, b.2));
            if of_class[0].0 != TRANSPARENT {
                self.split(of_class[0].0 as usize, groups);
                continue;
            }
            for group in groups {
                let range = self.append(group.iter().map(|keyed| keyed.3));
                self.open_class(range);
            }
        }
    }

    /// Parts each group from the others, and from the members that were not dirty.
    fn split<'k>(&mut self, class: usize, groups: impl Iterator<Item = &'k [Keyed]>) {
        let Range { start, mut end } = self.ranges[class];
        let mut largest = end..end;
        for group in groups {
            let group_end = end;
            for &(.., node) in group {
                end -= 1;
                let (from, displaced) = (self.position[node as usize], self.members[end as usize]);
                self.members.swap(from as usize, end as usize);
                self.position[displaced as usize] = from;
                self.position[node as usize] = end;
            }
            self.keep_larger(&mut largest, end..group_end);
        }
        self.keep_larger(&mut largest, start..end);
        self.ranges[class] = largest;
    }

    fn keep_larger(&mut self, largest: &mut Range<u32>, mut part: Range<u32>) {
        if part.len() > largest.len() {
            std::mem::swap(largest, &mut part);
        }
        if !part.is_empty() {
            self.open_class(part);
        }
    }

    fn append(&mut self, nodes: impl Iterator<Item = u32>) -> Range<u32> {
        let start = self.members.len() as u32;
        for node in nodes {
            self.position[node as usize] = self.members.len() as u32;
            self.members.push(node);
        }
        start..self.members.len() as u32
    }

    fn open_class(&mut self, range: Range<u32>) {
        let class = self.ranges.len() as u32;
        range.clone().for_each(|at| self.renumber(self.members[at as usize], class));
        self.ranges.push(range);
    }

    fn renumber(&mut self, node: u32, class: u32) {
        self.class[node as usize] = class;
        for at in self.parent_starts[node as usize]..self.parent_starts[node as usize + 1] {
            self.mark(self.parents[at as usize]);
        }
    }

    fn mark(&mut self, node: u32) {
        if !std::mem::replace(&mut self.is_dirty[node as usize], true) {
            let level = self.level[node as usize];
            if self.dirty[level as usize].is_empty() {
                self.busy_levels.push(level);
            }
            self.dirty[level as usize].push(node);
        }
    }
}
