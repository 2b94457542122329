//! Saturation at the nodes: a node is closed under all rules that start on its level or below, before its parents see it.
//!
//! All but the forward search stay within a care set, as in Zhao and Ciardo's constrained saturation.

use super::layout::{Edge, Layout};
use super::memo::memoised;
use super::relation::{IDENTITY, Move, Relation, Relations};
use crate::{Error, Kernel, Limit, Node, Operation, Result};

pub(super) fn no_room() -> Error {
    Error::reached(Limit::Capacity, "a place holds more tokens than its level has room for")
}

/// A step of saturation that enlarged the set below one value.
pub(super) struct Growth {
    pub before: Edge,
    pub source: Edge,
    pub branch: (Move, Relation),
}

/// The rules to close under, and where the results for them are cached.
pub(super) struct Closure {
    /// For each level, the rules that start there. With none at all, firing gives the plain image.
    pub starting: Vec<Relation>,
    /// If not, the care set is ignored, and should be `Node::ONE`.
    has_care_set: bool,
    firing: Operation,
    saturating: Operation,
}

impl Closure {
    pub fn new(kernel: &mut Kernel, starting: Vec<Relation>, has_care_set: bool) -> Self {
        Self { starting, has_care_set, firing: kernel.operation(), saturating: kernel.operation() }
    }
}

pub(super) struct Engine<'a> {
    pub layout: &'a Layout,
    pub relations: &'a Relations,
    closure: &'a Closure,
    /// The edges of the nodes under construction, those of the deepest last.
    pub edges: Vec<Edge>,
    /// For each edge of the nodes that are being closed, whether its rules must fire again.
    is_stale: Vec<bool>,
    /// Past this count of the kernel's steps nothing more fires, and the result is a part of the closure.
    pub pause: u64,
    pub has_paused: bool,
}

impl<'a> Engine<'a> {
    pub fn new(layout: &'a Layout, relations: &'a Relations, closure: &'a Closure) -> Self {
        Self { layout, relations, closure, edges: Vec::new(), is_stale: Vec::new(), pause: u64::MAX, has_paused: false }
    }

    /// The closure of `node`, a set from `level` down that lies within `care`.
    pub fn saturate(&mut self, kernel: &mut Kernel, level: usize, node: Node, care: Node) -> Result<Node> {
        let is_full = level == self.layout.levels.len() || self.closure.has_care_set && node == care;
        if is_full || node == Node::ZERO || self.has_paused {
            return Ok(node);
        }
        self.closed(kernel, self.closure.saturating, level, ([node, care], level as u32), |engine, kernel| {
            engine.saturate_children(kernel, level, node, care)
        })
    }

    /// The closure of the image of `node`. Without a care set, `node` must be closed.
    #[inline]
    pub fn fire(
        &mut self,
        kernel: &mut Kernel,
        level: usize,
        node: Node,
        care: Node,
        relation: Relation,
    ) -> Result<Node> {
        if care == Node::ZERO || self.has_paused {
            return Ok(Node::ZERO);
        } else if relation != IDENTITY {
            let key = ([node, care], self.relations.key(relation, level));
            return self.closed(kernel, self.closure.firing, level, key, |engine, kernel| {
                engine.fire_children(kernel, level, node, care, relation)
            });
        } else if !self.closure.has_care_set {
            return Ok(node);
        }
        let within = kernel.and(node, care)?;
        if self.closure.starting.is_empty() { Ok(within) } else { self.saturate(kernel, level, within, care) }
    }

    /// The node that `gather` puts on the stack of edges, after the rules of its level have fired to the end.
    #[inline]
    fn closed(
        &mut self,
        kernel: &mut Kernel,
        operation: Operation,
        level: usize,
        key: ([Node; 2], u32),
        gather: impl Fn(&mut Self, &mut Kernel) -> Result<()>,
    ) -> Result<Node> {
        let mut part = None;
        let result = memoised(kernel, operation, key, |kernel| {
            let start = self.edges.len();
            gather(self, kernel)?;
            self.close(kernel, level, start, key.0[1], None)?;
            let node = self.layout.levels[level].node(kernel, &self.edges[start..])?;
            self.edges.truncate(start);
            part = self.has_paused.then_some(node);
            // A part must not be cached.
            if self.has_paused { Err(Error::reached(Limit::Steps, "")) } else { Ok(node) }
        });
        part.map_or(result, Ok)
    }

    #[inline]
    fn care_below(&self, kernel: &Kernel, level: usize, care: Node, value: i64) -> Node {
        if self.closure.has_care_set { self.layout.levels[level].child(kernel, care, value) } else { care }
    }

    pub fn saturate_children(&mut self, kernel: &mut Kernel, level: usize, node: Node, care: Node) -> Result<()> {
        let start = self.edges.len();
        self.layout.levels[level].read(kernel, node, &mut self.edges);
        for at in start..self.edges.len() {
            let (value, child) = self.edges[at];
            self.edges[at].1 = self.saturate(kernel, level + 1, child, self.care_below(kernel, level, care, value))?;
        }
        Ok(())
    }

    #[inline]
    pub fn fire_children(
        &mut self,
        kernel: &mut Kernel,
        level: usize,
        node: Node,
        care: Node,
        relation: Relation,
    ) -> Result<()> {
        let (start, relations) = (self.edges.len(), self.relations);
        self.layout.levels[level].read(kernel, node, &mut self.edges);
        let end = self.edges.len();
        kernel.spend((end - start) / 4, 16 * end)?;
        if relations.branches(relation)[0].0.level > level {
            let mut kept = start;
            for at in start..end {
                let (value, child) = self.edges[at];
                let image =
                    self.fire(kernel, level + 1, child, self.care_below(kernel, level, care, value), relation)?;
                self.edges[kept] = (value, image);
                kept += usize::from(image != Node::ZERO);
            }
            self.edges.truncate(kept);
            return Ok(());
        }
        for at in start..end {
            for branch in relations.branches_at(relation, self.edges[at].0) {
                if let Some(image) = self.take_branch(kernel, self.edges[at], care, branch)? {
                    self.unite(kernel, end, image)?;
                }
            }
        }
        self.edges.drain(start..end);
        Ok(())
    }

    /// The edge that a branch makes of `source`, unless its set is empty.
    #[inline]
    pub fn take_branch(
        &mut self,
        kernel: &mut Kernel,
        source: Edge,
        care: Node,
        branch: (Move, Relation),
    ) -> Result<Option<Edge>> {
        let ((value, child), (step, rest)) = (source, branch);
        let is_admitted = step.low <= value && value <= step.high;
        if !is_admitted && !step.needs_empty_unit {
            return Ok(None);
        }
        let (value, below) = (value + step.change, step.level + 1);
        let image = self.fire(kernel, below, child, self.care_below(kernel, step.level, care, value), rest)?;
        if image != Node::ZERO && (!is_admitted || value > self.layout.levels[step.level].max) {
            return Err(no_room());
        }
        Ok((image != Node::ZERO).then_some((value, image)))
    }

    /// Adds an edge to the node whose edges lie from `start` on. If that grows, gives its position and its former set.
    #[inline]
    fn unite(&mut self, kernel: &mut Kernel, start: usize, (value, set): Edge) -> Result<Option<(usize, Node)>> {
        match self.edges[start..].binary_search_by_key(&value, |edge| edge.0) {
            Ok(at) => {
                let before = self.edges[start + at].1;
                self.edges[start + at].1 = kernel.or(before, set)?;
                Ok((self.edges[start + at].1 != before).then_some((at, before)))
            }
            Err(at) => {
                kernel.spend((self.edges.len() - start - at) / 128, 0)?;
                self.edges.insert(start + at, (value, set));
                Ok(Some((at, Node::ZERO)))
            }
        }
    }

    /// Fires the rules that start on `level` until the edges from `start` on no longer grow.
    ///
    /// It sweeps over the values up and down in turn, so that a counter runs through its range in one sweep either way.
    #[inline]
    pub fn close(
        &mut self,
        kernel: &mut Kernel,
        level: usize,
        start: usize,
        care: Node,
        mut history: Option<&mut Vec<Growth>>,
    ) -> Result<()> {
        let (relations, rules) = (self.relations, self.closure.starting.get(level).copied().unwrap_or(IDENTITY));
        if rules == IDENTITY {
            return Ok(());
        }
        let (flags, mut stale) = (self.is_stale.len(), self.edges.len() - start);
        self.is_stale.resize(flags + stale, true);
        let (mut at, mut is_rising) = (0, true);
        while stale > 0 && !self.has_paused {
            if !std::mem::take(&mut self.is_stale[flags + at]) {
                is_rising = at == 0 || is_rising && start + at + 1 < self.edges.len();
                at = if is_rising { at + 1 } else { at - 1 };
                continue;
            }
            stale -= 1;
            let mut tried = 0;
            for branch in relations.branches_at(rules, self.edges[start + at].0) {
                tried += 1;
                let source = self.edges[start + at];
                let Some(image) = self.take_branch(kernel, source, care, branch)? else { continue };
                let Some((grown, before)) = self.unite(kernel, start, image)? else { continue };
                if before == Node::ZERO {
                    self.is_stale.insert(flags + grown, false);
                    at += usize::from(grown <= at);
                }
                stale += usize::from(!std::mem::replace(&mut self.is_stale[flags + grown], true));
                history
                    .iter_mut()
                    .for_each(|history| history.push(Growth { before: (image.0, before), source, branch }));
            }
            kernel.spend(1 + tried / 4, 17 * self.edges.len())?;
            self.has_paused |= kernel.steps() > self.pause;
        }
        self.is_stale.truncate(flags);
        Ok(())
    }
}
