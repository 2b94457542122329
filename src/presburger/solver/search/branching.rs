//! Inequations over the integers, by branch-and-bound.
//!
//! Branching on the given variables takes for ever on a long, thin polyhedron that lies askew. So it runs in
//! rounds of growing length. Between them, an invertible change of variables fits the basis to the polyhedron's shape.

use std::cmp::Ordering;
use std::collections::VecDeque;

use super::constraint::{Outcome, Reasons, Row, give_up};
use super::lattice;
use super::simplex::{Bounds, LOWER, Tableau, UPPER};
use crate::Result;
use crate::base::HashMap;
use crate::presburger::normal::{Graph, Id, Int};

// These limits trade the problems that the search decides against the time before it yields to the automata.
// The `qf_lia` family in `benches/compare.py` shows their effect.

/// Branches may nest this deep.
const DEEPEST: usize = 400;
/// The most entries of a tableau.
const LARGEST: usize = 1 << 21;
/// The restarts. Each may take twice as many branches as the one before.
const ROUNDS: usize = 20;
/// How many of the latest branches are examined to see where a restart got stuck.
const REMEMBERED: usize = 24;

/// The values of the unknowns, or the rows that contradict each other.
type Verdict = Result<Vec<Int>, Reasons>;

/// Solves `rows`, each of which is at most zero.
pub(super) fn solve(graph: &mut Graph, rows: &[Row]) -> Result<Outcome> {
    let mut unknowns: Vec<Id> = rows.iter().flat_map(|row| row.sum.unknowns()).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    if unknowns.len() * (unknowns.len() + rows.len()) > LARGEST {
        return Err(give_up());
    }
    let mut polyhedron = Polyhedron::new(rows, &unknowns);
    for round in 0..ROUNDS {
        match polyhedron.search(graph, round)? {
            Some(Ok(point)) => {
                return Ok(Outcome::Model(unknowns.into_iter().zip(polyhedron.original(&point)).collect()));
            }
            Some(Err(reasons)) => return Ok(Outcome::Conflict(reasons)),
            None => polyhedron.reduce(graph, round + 1)?,
        }
    }
    Err(give_up())
}

struct Polyhedron {
    /// For each unknown: its coefficient in each sum, and then in each of the original unknowns.
    columns: Vec<Vec<Int>>,
    /// Opposite bounds on one sum share an entry.
    bounds: Vec<Bounds>,
    /// The values of the sums at the latest branches.
    recent: VecDeque<Vec<Int>>,
    branches_left: usize,
}

impl Polyhedron {
    fn new(rows: &[Row], unknowns: &[Id]) -> Self {
        let (mut columns, mut bounds, mut places) = (vec![Vec::new(); unknowns.len()], Vec::new(), HashMap::default());
        for Row { sum, reasons } in rows {
            let (side, sum) = if sum.leads_negative() { (LOWER, -sum) } else { (UPPER, sum.clone()) };
            let place = *places.entry(sum.terms().to_vec()).or_insert_with(|| {
                for (column, &id) in columns.iter_mut().zip(unknowns) {
                    column.push(sum.coefficient(id).cloned().unwrap_or_default());
                }
                bounds.push(Bounds::default());
                bounds.len() - 1
            });
            bounds[place][side] = Some((-sum.constant, reasons.clone()));
        }
        for (at, column) in columns.iter_mut().enumerate() {
            column.extend((0..unknowns.len()).map(|other| Int::from(i64::from(at == other))));
        }
        Self { columns, recent: VecDeque::new(), bounds, branches_left: 0 }
    }

    /// The values of the original unknowns.
    fn original(&self, point: &[Int]) -> Vec<Int> {
        let mut values = vec![Int::ZERO; point.len()];
        for (column, factor) in self.columns.iter().zip(point) {
            values.iter_mut().zip(&column[self.bounds.len()..]).for_each(|(value, entry)| *value += entry * factor);
        }
        values
    }

    /// Each sum is measured in units of its range. Before odd rounds that is the gap between its bounds, or more
    /// than any gap if it has one bound. Before even ones it is the range where the last round got stuck.
    fn reduce(&mut self, graph: &mut Graph, round: usize) -> Result<()> {
        let gap = |[low, high]: &Bounds| Some((&high.as_ref()?.0 - &low.as_ref()?.0).approximate() + 1.0);
        let widest = self.bounds.iter().filter_map(gap).fold(1.0, f64::max);
        let seen = |sum: usize| {
            let values = self.recent.iter().map(|values| &values[sum]);
            Some((values.clone().max()? - values.min()?).approximate() + 1.0)
        };
        let range = |sum| if round % 2 == 1 { gap(&self.bounds[sum]) } else { seen(sum) };
        let mut units = Vec::from_iter((0..self.bounds.len()).map(|sum| range(sum).unwrap_or(4.0 * widest)));
        // The original unknowns count just enough to keep the columns independent.
        let largest = self.columns.iter().flatten().map(|entry| entry.approximate().abs()).fold(widest, f64::max);
        units.resize(units.len() + self.columns.len(), 1e3 * units.iter().copied().fold(largest, f64::max));
        lattice::reduce(graph, &mut self.columns, &units)
    }

    /// `None` if the round's branches run out.
    fn search(&mut self, graph: &mut Graph, round: usize) -> Result<Option<Verdict>> {
        let width = self.columns.len();
        let start = Tableau::new(&self.columns, &self.bounds);
        let mut tableau = start.clone();
        if let Some(reasons) = tableau.relax(graph)? {
            return Ok(Some(Err(reasons)));
        }
        if tableau.rounded()[..width].iter().any(|(_, direction)| direction.is_ne())
            && let Some(mut inner) = start.shrunk()
            && inner.relax(graph)?.is_none()
        {
            return Ok(Some(Ok(inner.rounded().into_iter().take(width).map(|(value, _)| value).collect())));
        }
        self.branches_left = (8 + width) << round;
        self.branch(graph, &mut tableau, round, 0)
    }

    fn branch(
        &mut self,
        graph: &mut Graph,
        tableau: &mut Tableau,
        round: usize,
        depth: usize,
    ) -> Result<Option<Verdict>> {
        if let Some(reasons) = tableau.relax(graph)? {
            return Ok(Some(Err(reasons)));
        }
        let (width, mut point) = (self.columns.len(), tableau.rounded());
        self.recent.truncate(REMEMBERED - 1);
        self.recent.push_front(point.drain(width..).map(|(value, _)| value).collect());
        // In a reduced basis the last unknown has the fewest values. In every third round the unknowns take
        // turns, so that one that can drift for ever does not starve the others.
        let shift = if round.is_multiple_of(3) { depth } else { 0 };
        let Some(unknown) = (0..width).filter(|&at| point[at].1.is_ne()).max_by_key(|at| (at + shift) % width) else {
            return Ok(Some(Ok(point.into_iter().map(|(value, _)| value).collect())));
        };
        if depth == DEEPEST || self.branches_left == 0 {
            return Ok(None);
        }
        self.branches_left -= 1;
        let floor = &point[unknown].0 - i64::from(point[unknown].1 == Ordering::Greater);
        let mut cases = [(UPPER, floor.clone()), (LOWER, &floor + 1)];
        if floor.is_negative() {
            cases.reverse();
        }
        let mut reasons = Reasons::default();
        for (side, bound) in cases {
            match tableau.bounded(unknown, side, bound, |tableau| self.branch(graph, tableau, round, depth + 1))? {
                Some(Err(more)) => reasons.add(&more),
                outcome => return Ok(outcome),
            }
        }
        Ok(Some(Err(reasons)))
    }
}
