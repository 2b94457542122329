//! The simplex method on exact fractions, with bounds on the variables.

use std::cmp::{Ordering, Reverse};

use super::constraint::Reasons;
use crate::Result;
use crate::presburger::normal::{Graph, Int};

pub(super) const LOWER: usize = 0;
pub(super) const UPPER: usize = 1;

pub(super) type Bounds = [Option<(Int, Reasons)>; 2];

/// `divisor * basic` is the sum of the columns times `factors`. The divisor is positive.
#[derive(Clone)]
struct Line {
    basic: usize,
    factors: Vec<Int>,
    divisor: Int,
}

/// Variables are numbered: first the unknowns, and then one for each sum.
#[derive(Clone)]
pub(super) struct Tableau {
    lines: Vec<Line>,
    /// The non-basic variables and their values, which are integers within their bounds.
    columns: Vec<(usize, Int)>,
    bounds: Vec<Bounds>,
}

impl Tableau {
    /// Each of `columns` starts with one unknown's coefficients in the sums that `bounds` confine.
    pub(super) fn new(columns: &[Vec<Int>], bounds: &[Bounds]) -> Self {
        let factors = |sum: usize| columns.iter().map(|column| column[sum].clone()).collect();
        let line = |sum| Line { basic: columns.len() + sum, factors: factors(sum), divisor: Int::ONE };
        Self {
            lines: (0..bounds.len()).map(line).collect(),
            columns: (0..columns.len()).map(|at| (at, Int::ZERO)).collect(),
            bounds: columns.iter().map(|_| Bounds::default()).chain(bounds.iter().cloned()).collect(),
        }
    }

    /// The value of each variable, rounded to the nearest integer, and which way the rounding went.
    pub(super) fn rounded(&self) -> Vec<(Int, Ordering)> {
        let mut point = vec![(Int::ZERO, Ordering::Equal); self.bounds.len()];
        self.columns.iter().for_each(|(variable, value)| point[*variable].0 = value.clone());
        for line in &self.lines {
            let terms = line.factors.iter().zip(&self.columns).filter(|(_, (_, value))| !value.is_zero());
            let numerator = terms.fold(Int::ZERO, |sum, (factor, (_, value))| sum + factor * value);
            let nearest = numerator.round(&line.divisor);
            let direction = (&nearest * &line.divisor).cmp(&numerator);
            point[line.basic] = (nearest, direction);
        }
        point
    }

    /// Runs `job` with a tighter bound on an unknown.
    pub(super) fn bounded<T>(
        &mut self,
        unknown: usize,
        side: usize,
        bound: Int,
        job: impl FnOnce(&mut Self) -> T,
    ) -> T {
        self.columns.iter_mut().filter(|column| column.0 == unknown).for_each(|column| column.1 = bound.clone());
        let old = self.bounds[unknown][side].replace((bound, Reasons::default()));
        let outcome = job(self);
        self.bounds[unknown][side] = old;
        outcome
    }

    /// The centres of the unit cubes that fit inside, each of which rounds to a solution. `None` if there is
    /// plainly no room. Call this before any pivot.
    pub(super) fn shrunk(mut self) -> Option<Self> {
        for line in &self.lines {
            let margin = line.factors.iter().fold(Int::ZERO, |sum, factor| sum + factor.abs()).half();
            let [low, high] = &mut self.bounds[line.basic];
            low.iter_mut().for_each(|(low, _)| *low += margin.clone());
            high.iter_mut().for_each(|(high, _)| *high += -&margin);
            if low.as_ref().zip(high.as_ref()).is_some_and(|(low, high)| low.0 > high.0) {
                return None;
            }
        }
        Some(self)
    }

    /// Pivots until the rational solution meets all bounds, or gives the bounds that clash.
    ///
    /// It first mends the bound that is furthest away, with the largest factor. That can cycle, so in the end
    /// it follows Bland's rule of the least variable.
    pub(super) fn relax(&mut self, graph: &mut Graph) -> Result<Option<Reasons>> {
        let mut greedy_pivots = 4 * self.bounds.len();
        loop {
            greedy_pivots = greedy_pivots.saturating_sub(1);
            // Non-negative floats are ordered as their bits are.
            let rank =
                |variable: usize, gain: f64| (if greedy_pivots > 0 { gain.to_bits() } else { 0 }, Reverse(variable));
            let moved = Vec::from_iter(self.columns.iter().enumerate().filter(|(_, (_, value))| !value.is_zero()));
            graph.spend(4 + self.columns.len() + self.lines.len() * (1 + moved.len()))?;
            let broken = self.lines.iter().enumerate().filter_map(|(at, line)| {
                let value = moved.iter().fold(Int::ZERO, |sum, (column, it)| sum + &line.factors[*column] * &it.1);
                [LOWER, UPPER].into_iter().find_map(|side| {
                    let (bound, reasons) = self.bounds[line.basic][side].as_ref()?;
                    let excess = &value - bound * &line.divisor;
                    (if side == LOWER { excess.is_negative() } else { excess.is_positive() }).then(|| {
                        let norm: f64 = line.factors.iter().map(|factor| factor.approximate().powi(2)).sum();
                        (rank(line.basic, excess.approximate().powi(2) / norm), at, side, bound, reasons)
                    })
                })
            });
            let Some((_, at, side, bound, reasons)) = broken.max_by_key(|broken| broken.0) else { return Ok(None) };
            let (mut reasons, mut entering) = (reasons.clone(), None);
            for (column, factor) in self.lines[at].factors.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
                let (variable, value) = &self.columns[column];
                let towards = if factor.is_positive() == (side == LOWER) { UPPER } else { LOWER };
                match &self.bounds[*variable][towards] {
                    Some((limit, blocking)) if limit == value => reasons.add(blocking),
                    _ => entering = entering.max(Some((rank(*variable, factor.approximate().abs()), column))),
                }
            }
            let Some((_, column)) = entering else { return Ok(Some(reasons)) };
            let work = self.pivot(at, column, bound.clone());
            graph.spend(work)?;
        }
    }

    /// Returns the work done.
    fn pivot(&mut self, at: usize, column: usize, value: Int) -> usize {
        let old = &self.lines[at];
        let sign = Int::from(if old.factors[column].is_negative() { -1 } else { 1 });
        let mut factors = Vec::from_iter(old.factors.iter().map(|factor| -(factor * &sign)));
        factors[column] = &old.divisor * &sign;
        let new = Line { basic: self.columns[column].0, factors, divisor: old.factors[column].abs() };
        self.columns[column] = (old.basic, value);
        let mut work = 0;
        for line in self.lines.iter_mut().filter(|line| !line.factors[column].is_zero()) {
            work += line.factors.len() * (1 + line.divisor.heap_bytes() / 8);
            let weight = std::mem::take(&mut line.factors[column]);
            line.divisor = &line.divisor * &new.divisor;
            let mut common = line.divisor.clone();
            for (own, other) in line.factors.iter_mut().zip(&new.factors) {
                *own = &*own * &new.divisor + &weight * other;
                if !common.is_unit() {
                    common = common.gcd(own);
                }
            }
            if !common.is_unit() {
                line.factors.iter_mut().chain([&mut line.divisor]).for_each(|value| *value = value.floor(&common));
            }
        }
        self.lines[at] = new;
        work
    }
}
