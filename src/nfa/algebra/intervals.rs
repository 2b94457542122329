//! Unions of intervals of numbers: character classes, and the state formulas of `.mata`.

use std::ops::Range;
use std::sync::Arc;

use super::{Algebra, Minterm, minterms_of_points};
use crate::{Budget, Result};

/// The strictly ascending numbers at which membership changes, starting outside the set.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct IntervalSet(Arc<[u32]>);

impl IntervalSet {
    /// The union of ascending intervals that do not overlap.
    pub(crate) fn new(intervals: impl IntoIterator<Item = Range<u32>>) -> Self {
        let mut borders = Vec::new();
        for interval in intervals.into_iter().filter(|interval| !interval.is_empty()) {
            if borders.pop_if(|end| *end == interval.start).is_none() {
                borders.push(interval.start);
            }
            borders.push(interval.end);
        }
        Self(borders.into())
    }

    pub(crate) fn intervals(&self) -> impl Iterator<Item = Range<u32>> + Clone {
        self.0.chunks_exact(2).map(|pair| pair[0]..pair[1])
    }

    /// The least member among the ASCII digits and letters, or else among printable ASCII, or else of all. It comes
    /// after the rank of that choice, so that the results for several sets can be compared.
    pub(crate) fn most_readable(&self) -> Option<(usize, u32)> {
        const PREFERRED: [Range<u32>; 5] = [0x30..0x3a, 0x41..0x5b, 0x61..0x7b, 0x20..0x7f, 0..u32::MAX];
        PREFERRED.iter().enumerate().find_map(|(rank, wanted)| {
            let span = self.intervals().find(|span| span.end > wanted.start)?;
            (span.start < wanted.end).then_some((rank, span.start.max(wanted.start)))
        })
    }

    /// `operator` must give `false` for a number outside both sets.
    pub(crate) fn combine(&self, other: &Self, operator: impl Fn(bool, bool) -> bool) -> Self {
        let (mut ours, mut theirs, mut borders) = (0, 0, Vec::new());
        while let Some(&border) = self.0.get(ours).into_iter().chain(other.0.get(theirs)).min() {
            ours += usize::from(self.0.get(ours) == Some(&border));
            theirs += usize::from(other.0.get(theirs) == Some(&border));
            if operator(ours % 2 == 1, theirs % 2 == 1) != (borders.len() % 2 == 1) {
                borders.push(border);
            }
        }
        Self(borders.into())
    }
}

/// The algebra of the subsets of `all`.
#[derive(Clone, Debug)]
pub(crate) struct Intervals {
    pub(crate) all: IntervalSet,
    pub(crate) budget: Budget,
}

impl Algebra for Intervals {
    type Guard = IntervalSet;
    type Letter = u32;

    fn none(&self) -> IntervalSet {
        IntervalSet::default()
    }

    fn all(&self) -> IntervalSet {
        self.all.clone()
    }

    fn and(&self, left: &IntervalSet, right: &IntervalSet) -> Result<IntervalSet> {
        Ok(left.combine(right, |left, right| left && right))
    }

    fn or(&self, left: &IntervalSet, right: &IntervalSet) -> Result<IntervalSet> {
        Ok(left.combine(right, |left, right| left || right))
    }

    fn minus(&self, left: &IntervalSet, right: &IntervalSet) -> Result<IntervalSet> {
        Ok(left.combine(right, |left, right| left && !right))
    }

    fn contains(&self, guard: &IntervalSet, letter: &u32) -> Result<bool> {
        Ok(guard.0.partition_point(|border| border <= letter) % 2 == 1)
    }

    fn witness(&self, guard: &IntervalSet) -> Result<Option<u32>> {
        Ok(guard.most_readable().map(|(_, member)| member))
    }

    fn budget(&self) -> Budget {
        self.budget.clone()
    }

    /// The stretches between neighbouring borders of all guards are the points of a finite alphabet.
    fn minterms(&self, guards: &[IntervalSet], _: usize) -> Result<Option<Vec<Minterm<IntervalSet>>>> {
        let mut borders: Vec<u32> = guards.iter().flat_map(|guard| &guard.0[..]).copied().collect();
        borders.sort();
        borders.dedup();
        let point = |border: u32| borders.partition_point(|&other| other < border) as u32;
        let points = |guard: &IntervalSet| guard.intervals().map(|span| point(span.start)..point(span.end)).collect();
        let points: Vec<Vec<Range<u32>>> = guards.iter().map(points).collect();
        let minterms = minterms_of_points(borders.len(), points.iter().map(|spans| spans.iter().cloned().flatten()));
        let stretch = |point: u32| borders[point as usize]..borders[point as usize + 1];
        let guard = |points: Vec<u32>| IntervalSet::new(points.into_iter().map(stretch));
        Ok(Some(minterms.into_iter().map(|(points, owners)| (guard(points), owners)).collect()))
    }
}
