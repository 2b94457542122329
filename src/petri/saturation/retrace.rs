//! A run to a marking of a saturated set.
//!
//! Saturation keeps no layers to walk back through. But it is deterministic, so the work on one node can be done
//! again, mostly from the cache, to see which firing first brought the marking in.

use super::engine::Engine;
use super::relation::{IDENTITY, Move, Relation};
use crate::base::stack::deeper;
use crate::{Error, Kernel, Node, Result};

pub(super) struct Retracer<'a> {
    pub engine: Engine<'a>,
    /// The marking, as it is taken back.
    pub values: Vec<i64>,
    /// The moves of each rule that has been undone, the last firing first.
    pub undone: Vec<Vec<Move>>,
}

impl Retracer<'_> {
    fn holds(&self, kernel: &mut Kernel, level: usize, (value, set): (i64, Node)) -> Result<bool> {
        let is_here = self.values[level] == value && set != Node::ZERO;
        kernel.spend(if is_here { (self.values.len() - level) / 16 } else { 0 }, 64 * self.undone.len())?;
        Ok(is_here && self.engine.layout.contains(kernel, level + 1, set, &self.values))
    }

    /// Takes the marking from the closure of `node` back into `node`.
    pub fn saturation(&mut self, kernel: &mut Kernel, mut node: Node) -> Result<()> {
        for (level, layout) in self.engine.layout.levels.iter().enumerate() {
            let start = self.engine.edges.len();
            self.engine.saturate_children(kernel, level, node, Node::ONE)?;
            self.closing(kernel, level, start)?;
            node = layout.child(kernel, node, self.values[level]);
        }
        Ok(())
    }

    /// Takes the marking back to before the rules of `level` fired on the edges from `start` on.
    fn closing(&mut self, kernel: &mut Kernel, level: usize, start: usize) -> Result<()> {
        let (mut history, edges) = (Vec::new(), &self.engine.edges[start..]);
        let own = edges.iter().find(|edge| edge.0 == self.values[level]).copied();
        if !own.map_or(Ok(false), |own| self.holds(kernel, level, own))? {
            self.engine.close(kernel, level, start, Node::ONE, Some(&mut history))?;
        }
        self.engine.edges.truncate(start);
        for growth in history.into_iter().rev() {
            if self.values[level] == growth.before.0 && !self.holds(kernel, level, growth.before)? {
                self.values[level] = growth.source.0;
                deeper(|| self.firing(kernel, level + 1, growth.source.1, growth.branch.1, vec![growth.branch.0]))?;
            }
        }
        Ok(())
    }

    /// Takes the marking from the closed image of `node` back into `node`. The rule has made `moves` further up.
    fn firing(
        &mut self,
        kernel: &mut Kernel,
        mut level: usize,
        mut node: Node,
        mut rest: Relation,
        mut moves: Vec<Move>,
    ) -> Result<()> {
        'levels: while rest != IDENTITY {
            let (start, layout) = (self.engine.edges.len(), &self.engine.layout.levels[level]);
            self.engine.fire_children(kernel, level, node, Node::ONE, rest)?;
            self.closing(kernel, level, start)?;
            let branches = self.engine.relations.branches(rest);
            if branches[0].0.level > level {
                (node, level) = (layout.child(kernel, node, self.values[level]), level + 1);
                continue;
            }
            for &branch in branches {
                let value = self.values[level] - branch.0.change;
                let child = if value < 0 { Node::ZERO } else { layout.child(kernel, node, value) };
                if child != Node::ZERO
                    && let Some(image) = self.engine.take_branch(kernel, (value, child), Node::ONE, branch)?
                    && self.holds(kernel, level, image)?
                {
                    moves.extend(Some(branch.0).filter(|step| !step.is_identity()));
                    self.values[level] = value;
                    (node, level, rest) = (child, level + 1, branch.1);
                    continue 'levels;
                }
            }
            return Err(Error::internal("a marking has no way back"));
        }
        self.undone.push(moves);
        Ok(())
    }
}
