//! Counts and weighted sums over a finite set, in one pass over its nodes.

use num_bigint::BigUint;
use num_traits::One;

use super::layout::{Edge, Layout, Level};
use crate::base::HashMap;
use crate::base::stack::deeper;
use crate::{Kernel, Node, Result};

/// Steps for one edge of a pass, which looks it up in a table outside the kernel.
const EDGE_STEPS: usize = 2;

/// A value for each node that depends on those of its children. Levels from `end` on count as `leaf`.
struct Fold<'a, T, F> {
    layout: &'a Layout,
    end: usize,
    leaf: T,
    /// Adds an edge's value and its child's result to the result for the earlier edges.
    combine: F,
    results: HashMap<(Node, u32), T>,
}

impl<'a, T: Clone, F: FnMut(&Level, Option<T>, i64, T) -> T> Fold<'a, T, F> {
    fn new(layout: &'a Layout, end: usize, leaf: T, combine: F) -> Self {
        Self { layout, end, leaf, combine, results: HashMap::default() }
    }

    /// `node` must not be empty.
    fn of(&mut self, kernel: &mut Kernel, level: usize, node: Node) -> Result<T> {
        if let Some(known) = if level == self.end { Some(&self.leaf) } else { self.results.get(&(node, level as u32)) }
        {
            return Ok(known.clone());
        }
        let (layout, mut result) = (&self.layout.levels[level], None);
        for (value, child) in layout.edges(kernel, node) {
            kernel.spend(EDGE_STEPS, 2 * self.results.allocation_size())?;
            let below = deeper(|| self.of(kernel, level + 1, child))?;
            result = Some((self.combine)(layout, result, value, below));
        }
        let result = result.unwrap_or_else(|| self.leaf.clone());
        self.results.insert((node, level as u32), result.clone());
        Ok(result)
    }
}

/// The least and the greatest value of a sum.
type Range = (i64, i64);

fn term(weights: &[i64], level: &Level, value: i64) -> i64 {
    level.tokens(value).map_or(0, |(place, tokens)| weights[place] * tokens)
}

impl Layout {
    /// The sum over the markings of the product of `weight` for each marked place, where `None` stands for 1.
    pub fn count(
        &self,
        kernel: &mut Kernel,
        set: Node,
        weight: impl Fn(usize, i64) -> Option<BigUint>,
    ) -> Result<BigUint> {
        let add = |level: &Level, sum: Option<BigUint>, value: i64, below: BigUint| {
            let marked = level.tokens(value);
            let weights = level
                .places
                .iter()
                .filter_map(|&place| weight(place, marked.filter(|it| it.0 == place).map_or(0, |it| it.1)));
            weights.fold(below, |product, weight| product * weight) + sum.unwrap_or_default()
        };
        Fold::new(self, self.levels.len(), BigUint::one(), add).of(kernel, 0, set)
    }

    /// The most tokens in each place.
    pub fn bounds(&self, kernel: &mut Kernel, set: Node) -> Result<Vec<i64>> {
        let mut bounds = vec![0; self.positions.len()];
        let raise = |level: &Level, _, value, ()| {
            level.tokens(value).into_iter().for_each(|(place, tokens)| bounds[place] = tokens.max(bounds[place]));
        };
        Fold::new(self, self.levels.len(), (), raise).of(kernel, 0, set)?;
        Ok(bounds)
    }

    fn ranges<'a>(
        &'a self,
        weights: &'a [i64],
    ) -> Fold<'a, Range, impl FnMut(&Level, Option<Range>, i64, Range) -> Range> {
        let is_weighted = |level: &Level| level.places.iter().any(|&place| weights[place] != 0);
        let widen = move |level: &Level, range: Option<Range>, value: i64, (least, most): Range| {
            let (least, most) = (least + term(weights, level, value), most + term(weights, level, value));
            range.map_or((least, most), |range| (range.0.min(least), range.1.max(most)))
        };
        Fold::new(self, self.levels.iter().rposition(is_weighted).map_or(0, |last| last + 1), (0, 0), widen)
    }

    fn dense(&self, sum: &[(usize, i64)]) -> Vec<i64> {
        let mut weights = vec![0; self.positions.len()];
        sum.iter().for_each(|&(place, weight)| weights[place] = weight);
        weights
    }

    /// The greatest value of `sum` in a set that is not empty.
    pub fn greatest(&self, kernel: &mut Kernel, set: Node, sum: &[(usize, i64)]) -> Result<i64> {
        Ok(self.ranges(&self.dense(sum)).of(kernel, 0, set)?.1)
    }

    /// The markings of `set`, which is not empty, in which `sum` is at most `bound`.
    ///
    /// The atom is never built alone: a node is kept or dropped whole once its range of sums lies on one side.
    pub fn at_most(&self, kernel: &mut Kernel, set: Node, sum: &[(usize, i64)], bound: i64) -> Result<Node> {
        let weights = self.dense(sum);
        Threshold { ranges: self.ranges(&weights), weights: &weights, results: HashMap::default() }
            .cut(kernel, 0, set, bound)
    }
}

struct Threshold<'a, F> {
    ranges: Fold<'a, Range, F>,
    weights: &'a [i64],
    results: HashMap<(Node, u32, i64), Node>,
}

impl<F: FnMut(&Level, Option<Range>, i64, Range) -> Range> Threshold<'_, F> {
    fn cut(&mut self, kernel: &mut Kernel, level: usize, node: Node, bound: i64) -> Result<Node> {
        let (least, most) = self.ranges.of(kernel, level, node)?;
        if most <= bound || least > bound {
            return Ok(if most <= bound { node } else { Node::ZERO });
        } else if let Some(&known) = self.results.get(&(node, level as u32, bound)) {
            return Ok(known);
        }
        let (layout, mut kept) = (&self.ranges.layout.levels[level], Vec::<Edge>::new());
        for (value, child) in layout.edges(kernel, node) {
            kernel.spend(EDGE_STEPS, self.results.allocation_size() + self.ranges.results.allocation_size())?;
            let below = deeper(|| self.cut(kernel, level + 1, child, bound - term(self.weights, layout, value)))?;
            kept.extend((below != Node::ZERO).then_some((value, below)));
        }
        let result = layout.node(kernel, &kept)?;
        self.results.insert((node, level as u32, bound), result);
        Ok(result)
    }
}
