//! Sets of rules as tries over the levels. Rules that start alike fire together, and those that end alike share results.

use std::sync::Arc;

use super::layout::Layout;
use crate::base::HashMap;
use crate::base::stack::deeper;
use crate::petri::plain::{Link, UNBOUNDED};
use crate::{Error, Limit, Result};

/// What a rule does on one level: a value from `low` to `high` gets `change` added.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Move {
    pub level: usize,
    pub low: i64,
    pub high: i64,
    pub change: i64,
    /// The rule puts a token into a unit and takes none. If it is enabled at another value, the unit was a false claim.
    pub needs_empty_unit: bool,
}

impl Move {
    pub fn is_identity(&self) -> bool {
        (self.low, self.high, self.change) == (0, UNBOUNDED, 0)
    }

    /// The only value that the move has anything to do with, if there is one.
    fn point(&self) -> Option<i64> {
        (self.low == self.high && !self.needs_empty_unit).then_some(self.low)
    }

    pub fn reversed(self) -> Self {
        let high = if self.high == UNBOUNDED { UNBOUNDED } else { self.high + self.change };
        Self { low: self.low + self.change, high, change: -self.change, needs_empty_unit: false, ..self }
    }
}

impl Layout {
    /// A rule's moves from the top down, or `None` if it cannot fire.
    ///
    /// The rule must not be inhibited by a place of a unit, nor leave two tokens in one.
    pub fn moves(&self, rule: &[Link]) -> Option<Vec<Move>> {
        let (mut moves, mut in_units) = (Vec::new(), Vec::new());
        for &Link { place, low, high, change } in rule {
            match self.positions[place] {
                None if low > 0 || high < 0 => return None,
                None => {}
                Some((level, None)) => moves.push(Move { level, low, high, change, needs_empty_unit: false }),
                Some((level, Some(value))) => in_units.push((level, value, low, low + change)),
            }
        }
        in_units.sort_unstable();
        for links in in_units.chunk_by(|a, b| a.0 == b.0) {
            if links.iter().map(|link| link.2.min(2)).sum::<i64>() > 1 {
                return None;
            }
            let before = links.iter().find(|link| link.2 > 0).map_or(0, |link| link.1);
            let after = links.iter().find(|link| link.3 > 0).map_or(0, |link| link.1);
            moves.push(Move {
                level: links[0].0,
                low: before,
                high: before,
                change: after - before,
                needs_empty_unit: before == 0,
            });
        }
        moves.sort_unstable();
        Some(moves)
    }
}

/// A position in [`Relations`].
pub(super) type Relation = u32;

/// The relation that leaves all remaining levels alone.
pub(super) const IDENTITY: Relation = 0;

/// Alternatives on one level, each with what follows on the levels below. They are sorted by [`Move::point`].
pub(super) type Branches = Arc<[(Move, Relation)]>;

pub(super) struct Relations {
    branches: Vec<Branches>,
    known: HashMap<Branches, Relation>,
    levels: u32,
}

impl Relations {
    pub fn new(levels: usize) -> Self {
        Self { branches: vec![Arc::from([])], known: HashMap::default(), levels: levels as u32 + 1 }
    }

    pub fn branches(&self, relation: Relation) -> &[(Move, Relation)] {
        &self.branches[relation as usize]
    }

    /// The branches that may apply at `value`. A large unit has hundreds, of which few do.
    #[inline]
    pub fn branches_at(&self, relation: Relation, value: i64) -> impl Iterator<Item = (Move, Relation)> {
        let all = self.branches(relation);
        let (ranges, points) = all.split_at(all.partition_point(|branch| branch.0.point().is_none()));
        let points = points[points.partition_point(|branch| branch.0.low < value)..].iter();
        ranges.iter().chain(points.take_while(move |branch| branch.0.low == value)).copied()
    }

    /// One word for a relation that is applied from `level` down.
    pub fn key(&self, relation: Relation, level: usize) -> u32 {
        relation * self.levels + level as u32
    }

    /// The union of `rules`, of which there must be one.
    pub fn union(&mut self, rules: &[Vec<Move>]) -> Result<Relation> {
        let mut rules = Vec::from_iter(rules.iter().map(Vec::as_slice));
        rules.sort_unstable();
        rules.dedup();
        self.trie(&rules)
    }

    /// For each level, the rules that start there.
    pub fn by_first_level(&mut self, rules: &[Vec<Move>]) -> Result<Vec<Relation>> {
        let mut starting = vec![Vec::new(); self.levels as usize];
        rules
            .iter()
            .filter(|rule| rule.iter().any(|it| it.change != 0))
            .for_each(|it| starting[it[0].level].push(it.clone()));
        starting.iter().map(|rules| self.union(rules)).collect()
    }

    /// `rules` are sorted and distinct, so an empty one comes first, and then those with the highest level.
    fn trie(&mut self, rules: &[&[Move]]) -> Result<Relation> {
        let (ended, rules) = rules.split_at(rules.partition_point(|rule| rule.is_empty()));
        let Some(level) = rules.first().map(|rule| rule[0].level) else { return Ok(IDENTITY) };
        let (here, below) = rules.split_at(rules.partition_point(|rule| rule[0].level == level));
        let (mut branches, pass) =
            (Vec::new(), Move { level, low: 0, high: UNBOUNDED, change: 0, needs_empty_unit: false });
        branches.extend((!ended.is_empty()).then_some((pass, IDENTITY)));
        for alike in here.chunk_by(|a, b| a[0] == b[0]) {
            let tails = Vec::from_iter(alike.iter().map(|rule| &rule[1..]));
            branches.push((alike[0][0], deeper(|| self.trie(&tails))?));
        }
        if !below.is_empty() {
            branches.push((pass, deeper(|| self.trie(below))?));
        }
        branches.sort_by_key(|branch| branch.0.point());
        if self.levels.checked_mul(self.branches.len() as u32 + 1).is_none() {
            return Err(Error::reached(Limit::Capacity, "the net has too many places and arcs for saturation"));
        }
        Ok(*self.known.entry(branches.into()).or_insert_with_key(|branches| {
            self.branches.push(branches.clone());
            self.branches.len() as Relation - 1
        }))
    }
}
