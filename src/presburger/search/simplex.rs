//! Inequations over the integers, by the simplex method and branch-and-bound on a reduced basis.
//!
//! Branching on the given variables takes for ever on a long, thin polyhedron that lies askew. So the
//! columns of the matrix are first made short by an invertible integer change of variables.

use super::conjunction::{Outcome, Reasons, Row};
use super::give_up;
use crate::Result;
use crate::base::HashMap;
use crate::presburger::normal::{Graph, Id, Int, Valuation};

/// Branches may nest this deep.
const DEEPEST: usize = 400;
/// The most entries of a tableau.
const LARGEST: usize = 1 << 21;
const LOWER: usize = 0;
const UPPER: usize = 1;

/// Solves `rows`, each of which is at most zero.
pub(super) fn solve(graph: &mut Graph, rows: &[Row]) -> Result<Outcome> {
    let mut unknowns: Vec<Id> = rows.iter().flat_map(|row| row.sum.unknowns()).collect();
    unknowns.sort_unstable();
    unknowns.dedup();
    let width = unknowns.len();
    if width * (width + rows.len()) > LARGEST {
        return Err(give_up());
    }
    // Opposite bounds on one sum share a line of the tableau.
    let (mut lines, mut bounds, mut places) = (Vec::new(), vec![Bounds::default(); width], HashMap::default());
    for Row { sum, reasons } in rows {
        let (side, sum) = if sum.leads_negative() { (LOWER, -sum) } else { (UPPER, sum.clone()) };
        let place = *places.entry(sum.terms().to_vec()).or_insert_with(|| {
            lines.push(Vec::from_iter(unknowns.iter().map(|&id| sum.coefficient(id).cloned().unwrap_or_default())));
            bounds.push(Bounds::default());
            bounds.len() - 1
        });
        bounds[place][side] = Some((-sum.constant, reasons.clone()));
    }
    let basis = reduce(graph, &mut lines, &bounds[width..], width)?;
    let lines = lines.into_iter().zip(width..).map(|(factors, basic)| Line { basic, factors, divisor: Int::ONE });
    let mut tableau =
        Tableau { lines: lines.collect(), columns: (0..width).map(|at| (at, Int::ZERO)).collect(), bounds };
    let point = match tableau.clone().inner_point(graph)? {
        Some(point) => Ok(point),
        None => tableau.branch(graph, 0)?,
    };
    Ok(match point {
        Ok(point) => {
            Outcome::Model(unknowns.into_iter().zip(basis.iter().map(|line| dot(line, &point))).collect::<Valuation>())
        }
        Err(reasons) => Outcome::Conflict(reasons),
    })
}

fn dot<'a>(left: &[Int], right: impl IntoIterator<Item = &'a Int>) -> Int {
    left.iter().zip(right).fold(Int::ZERO, |sum, (a, b)| sum + a * b)
}

/// Subtracts columns from each other while that shortens them, and returns the old variables in terms of
/// the new. A line counts for more the closer its bounds are. Floats only choose the steps.
fn reduce(graph: &mut Graph, lines: &mut [Vec<Int>], bounds: &[Bounds], width: usize) -> Result<Vec<Vec<Int>>> {
    let gaps = Vec::from_iter(
        bounds.iter().map(|[low, high]| Some((&high.as_ref()?.0 - &low.as_ref()?.0).approximate() + 1.0)),
    );
    let widest = 4.0 * gaps.iter().flatten().fold(1.0, |widest, &gap| gap.max(widest));
    let weights = Vec::from_iter(gaps.iter().map(|gap| gap.unwrap_or(widest).powi(-2)));
    let mut basis =
        Vec::from_iter((0..width).map(|i| Vec::from_iter((0..width).map(|j| Int::from(i64::from(i == j))))));
    for _ in 0..100 {
        let mut changed = false;
        for (target, source) in (0..width).flat_map(|i| (0..width).map(move |j| (i, j))).filter(|(i, j)| i != j) {
            graph.spend(1 + lines.len() / 8)?;
            let product = |other: usize| -> f64 {
                lines
                    .iter()
                    .zip(&weights)
                    .map(|(line, weight)| weight * line[source].approximate() * line[other].approximate())
                    .sum()
            };
            let ratio = product(target) / product(source);
            if ratio.is_finite() && ratio.abs() > 0.51 {
                changed = true;
                for line in lines.iter_mut().chain(&mut basis) {
                    line[target] = &line[target] - &line[source] * (ratio.round() as i64);
                }
            }
        }
        if !changed {
            break;
        }
    }
    Ok(basis)
}

type Bounds = [Option<(Int, Reasons)>; 2];

/// `divisor * basic` is the sum of the columns times `factors`. The divisor is positive.
#[derive(Clone)]
struct Line {
    basic: usize,
    factors: Vec<Int>,
    divisor: Int,
}

/// Variables are numbered: first the unknowns, and then one for each sum.
#[derive(Clone)]
struct Tableau {
    lines: Vec<Line>,
    /// The non-basic variables and their values, which are integers within their bounds.
    columns: Vec<(usize, Int)>,
    bounds: Vec<Bounds>,
}

impl Tableau {
    fn numerator(&self, line: &Line) -> Int {
        dot(&line.factors, self.columns.iter().map(|(_, value)| value))
    }

    /// The unknowns' values, each rounded to the nearest integer.
    fn rounded(&self) -> Vec<Int> {
        let mut point = vec![Int::ZERO; self.bounds.len()];
        self.columns.iter().for_each(|(variable, value)| point[*variable] = value.clone());
        self.lines.iter().for_each(|line| point[line.basic] = self.numerator(line).round(&line.divisor));
        point.truncate(self.columns.len());
        point
    }

    /// The centre of a unit cube that fits inside rounds to a solution. Call this before any pivot.
    fn inner_point(mut self, graph: &mut Graph) -> Result<Option<Vec<Int>>> {
        for line in &self.lines {
            let margin = line.factors.iter().fold(Int::ZERO, |sum, factor| sum + factor.abs()).half();
            let [low, high] = &mut self.bounds[line.basic];
            low.iter_mut().for_each(|(low, _)| *low += margin.clone());
            high.iter_mut().for_each(|(high, _)| *high += -&margin);
            if low.as_ref().zip(high.as_ref()).is_some_and(|(low, high)| low.0 > high.0) {
                return Ok(None);
            }
        }
        Ok(self.relax(graph)?.is_none().then(|| self.rounded()))
    }

    fn branch(&mut self, graph: &mut Graph, depth: usize) -> Result<Result<Vec<Int>, Reasons>> {
        if let Some(reasons) = self.relax(graph)? {
            return Ok(Err(reasons));
        }
        let width = self.columns.len();
        let fractional = |line: &&Line| line.basic < width && !line.divisor.divides(&self.numerator(line));
        // The unknowns take turns, so that one that can drift for ever does not starve the others.
        let Some(line) = self.lines.iter().filter(fractional).min_by_key(|line| (line.basic + depth) % width) else {
            return Ok(Ok(self.rounded()));
        };
        if depth == DEEPEST {
            return Err(give_up());
        }
        let (variable, floor) = (line.basic, self.numerator(line).floor(&line.divisor));
        let mut cases = [(UPPER, floor.clone()), (LOWER, &floor + 1)];
        if floor.is_negative() {
            cases.reverse();
        }
        let mut reasons = Reasons::default();
        for (side, bound) in cases {
            let old = self.bounds[variable][side].replace((bound.clone(), Reasons::default()));
            self.columns.iter_mut().filter(|column| column.0 == variable).for_each(|column| column.1 = bound.clone());
            match self.branch(graph, depth + 1)? {
                Err(more) => reasons.add(&more),
                found => return Ok(found),
            }
            self.bounds[variable][side] = old;
        }
        Ok(Err(reasons))
    }

    /// Pivots until the rational solution meets all bounds, or gives the bounds that clash. Bland's rule
    /// of the least variable keeps it from cycling.
    fn relax(&mut self, graph: &mut Graph) -> Result<Option<Reasons>> {
        loop {
            graph.spend(4 + self.lines.len() * self.columns.len())?;
            let broken = self.lines.iter().enumerate().filter_map(|(at, line)| {
                let value = self.numerator(line);
                [LOWER, UPPER].into_iter().find_map(|side| {
                    let (bound, reasons) = self.bounds[line.basic][side].as_ref()?;
                    let limit = bound * &line.divisor;
                    (if side == LOWER { value < limit } else { value > limit }).then_some((at, side, bound, reasons))
                })
            });
            let Some((at, side, bound, reasons)) = broken.min_by_key(|broken| self.lines[broken.0].basic) else {
                return Ok(None);
            };
            let (mut reasons, mut entering) = (reasons.clone(), None);
            for (column, factor) in self.lines[at].factors.iter().enumerate().filter(|(_, factor)| !factor.is_zero()) {
                let (variable, value) = &self.columns[column];
                let towards = if factor.is_positive() == (side == LOWER) { UPPER } else { LOWER };
                match &self.bounds[*variable][towards] {
                    Some((limit, blocking)) if limit == value => reasons.add(blocking),
                    _ => entering = entering.into_iter().chain([(*variable, column)]).min(),
                }
            }
            let Some((_, column)) = entering else { return Ok(Some(reasons)) };
            self.pivot(at, column, bound.clone());
        }
    }

    fn pivot(&mut self, at: usize, column: usize, value: Int) {
        let old = &self.lines[at];
        let sign = Int::from(if old.factors[column].is_negative() { -1 } else { 1 });
        let mut factors = Vec::from_iter(old.factors.iter().map(|factor| -(factor * &sign)));
        factors[column] = &old.divisor * &sign;
        let new = Line { basic: self.columns[column].0, factors, divisor: old.factors[column].abs() };
        self.columns[column] = (old.basic, value);
        for line in self.lines.iter_mut().filter(|line| !line.factors[column].is_zero()) {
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
    }
}
