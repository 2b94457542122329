//! Which places a level holds, and how its value is spelt in bits.
//!
//! A value has an Elias gamma code: its number of digits in unary, then the digits after the leading 1. So a level
//! needs no bound in advance, and small values take few tests. A known bound saves the last unary test.

use crate::petri::plain::{PlainNet, UNBOUNDED};
use crate::{Kernel, Node, Result, Track};

/// A level's tracks: the unary part counts up from the first, and the digits count down from the last.
const TRACKS_PER_LEVEL: u32 = 128;
/// The greatest value of a level without a bound. Weighted sums of such values fit in an `i64`.
const MAX_VALUE: i64 = (1 << 40) - 1;

/// A value of a level, and the set that goes with it on the levels below.
pub(super) type Edge = (i64, Node);

/// One place, whose value is its tokens. Or a unit of several places that share at most one token: its value is 0 or
/// the position of the marked place, counted from 1.
#[derive(Debug)]
pub(super) struct Level {
    pub places: Vec<usize>,
    pub max: i64,
    first_track: u32,
}

#[derive(Debug)]
pub(super) struct Layout {
    pub levels: Vec<Level>,
    /// For each place, its level and its value there if that is a unit. Places that stay empty have none.
    pub positions: Vec<Option<(usize, Option<i64>)>>,
}

fn digits(value: i64) -> u32 {
    i64::BITS - value.leading_zeros()
}

impl Layout {
    pub fn new(net: &PlainNet, groups: Vec<Vec<usize>>) -> Self {
        let (mut levels, mut positions) = (Vec::new(), vec![None; net.initial.len()]);
        for (level, places) in groups.into_iter().enumerate() {
            let is_unit = places.len() > 1;
            places
                .iter()
                .zip(1..)
                .for_each(|(&place, value)| positions[place] = Some((level, is_unit.then_some(value))));
            let cap = net.hints.caps[places[0]].map_or(UNBOUNDED, |cap| cap as i64);
            let max = if is_unit { places.len() as i64 } else { cap.min(MAX_VALUE) };
            levels.push(Level { places, max, first_track: level as u32 * TRACKS_PER_LEVEL });
        }
        Self { levels, positions }
    }

    /// The value of each level in a marking that respects the units.
    pub fn values(&self, marking: &[i64]) -> Vec<i64> {
        let value = |level: &Level| match level.places[..] {
            [place] => marking[place],
            _ => level.places.iter().position(|&place| marking[place] > 0).map_or(0, |at| at as i64 + 1),
        };
        self.levels.iter().map(value).collect()
    }

    pub fn marking(&self, values: &[i64]) -> Vec<u64> {
        let mut marking = vec![0; self.positions.len()];
        for (level, &value) in self.levels.iter().zip(values) {
            level.tokens(value).into_iter().for_each(|(place, tokens)| marking[place] = tokens as u64);
        }
        marking
    }

    pub fn singleton(&self, kernel: &mut Kernel, values: &[i64]) -> Result<Node> {
        self.levels
            .iter()
            .zip(values)
            .try_rfold(Node::ONE, |below, (level, &value)| level.node(kernel, &[(value, below)]))
    }

    /// Whether `node`, a set from `first` down, holds these values.
    pub fn contains(&self, kernel: &Kernel, first: usize, node: Node, values: &[i64]) -> bool {
        let step = |node, (level, &value): (&Level, &i64)| {
            Some(level.child(kernel, node, value)).filter(|&it| it != Node::ZERO)
        };
        self.levels.iter().zip(values).skip(first).try_fold(node, step) == Some(Node::ONE)
    }

    /// The values of one member of a set that is not empty.
    pub fn member(&self, kernel: &Kernel, mut node: Node) -> Vec<i64> {
        let least = |level: &Level| {
            let value;
            (value, node) = level.edges(kernel, node)[0];
            value
        };
        self.levels.iter().map(least).collect()
    }
}

impl Level {
    /// The place that is marked at this value, with its tokens.
    pub fn tokens(&self, value: i64) -> Option<(usize, i64)> {
        (value > 0)
            .then(|| if let [place] = self.places[..] { (place, value) } else { (self.places[value as usize - 1], 1) })
    }

    /// Set if the value has more than `length` digits.
    fn longer_than(&self, length: u32) -> Track {
        Track::new(self.first_track + length)
    }

    fn digit(&self, position: u32) -> Track {
        Track::new(self.first_track + TRACKS_PER_LEVEL - 1 - position)
    }

    /// Where `value` leads from `node`.
    pub fn child(&self, kernel: &Kernel, mut node: Node, value: i64) -> Node {
        if value > self.max {
            return Node::ZERO;
        }
        let length = digits(value);
        node = (0..length).fold(node, |node, shorter| kernel.branches(node, self.longer_than(shorter)).1);
        node = kernel.branches(node, self.longer_than(length)).0;
        (0..length.saturating_sub(1)).rfold(node, |node, position| {
            let (low, high) = kernel.branches(node, self.digit(position));
            if value >> position & 1 == 1 { high } else { low }
        })
    }

    pub fn edges(&self, kernel: &Kernel, node: Node) -> Vec<Edge> {
        let mut edges = Vec::new();
        self.read(kernel, node, &mut edges);
        edges
    }

    /// Appends the edges of a finite set that lead to some marking, by increasing value.
    #[inline]
    pub fn read(&self, kernel: &Kernel, mut node: Node, edges: &mut Vec<Edge>) {
        for length in 0..=digits(self.max) {
            let here;
            (here, node) = kernel.branches(node, self.longer_than(length));
            match length {
                _ if here == Node::ZERO => {}
                0 | 1 => edges.push((length.into(), here)),
                _ => self.read_digits(kernel, here, 1, length - 1, edges),
            }
            if node == Node::ZERO {
                break;
            }
        }
    }

    fn read_digits(&self, kernel: &Kernel, node: Node, leading: i64, left: u32, edges: &mut Vec<Edge>) {
        let Some(position) = left.checked_sub(1) else { return edges.push((leading, node)) };
        let (low, high) = kernel.branches(node, self.digit(position));
        for (branch, digit) in [(low, 0), (high, 1)].into_iter().filter(|it| it.0 != Node::ZERO) {
            self.read_digits(kernel, branch, 2 * leading + digit, position, edges);
        }
    }

    /// The set with these edges, whose values increase and are at most `max`.
    #[inline]
    pub fn node(&self, kernel: &mut Kernel, mut edges: &[Edge]) -> Result<Node> {
        let Some(&(greatest, _)) = edges.last() else { return Ok(Node::ZERO) };
        let mut longer = Node::ZERO;
        for length in (0..=digits(greatest)).rev() {
            let alike;
            (edges, alike) = edges.split_at(edges.partition_point(|edge| digits(edge.0) < length));
            let here = self.digits_node(kernel, alike, length.saturating_sub(1))?;
            longer =
                if length == digits(self.max) { here } else { kernel.test(self.longer_than(length), here, longer)? };
        }
        Ok(longer)
    }

    fn digits_node(&self, kernel: &mut Kernel, edges: &[Edge], left: u32) -> Result<Node> {
        let (Some(position), [_, ..]) = (left.checked_sub(1), edges) else {
            return Ok(edges.first().map_or(Node::ZERO, |edge| edge.1));
        };
        let (zeros, ones) = edges.split_at(edges.partition_point(|edge| edge.0 >> position & 1 == 0));
        let (low, high) = (self.digits_node(kernel, zeros, position)?, self.digits_node(kernel, ones, position)?);
        kernel.test(self.digit(position), low, high)
    }
}
