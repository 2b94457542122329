//! The state equation, in its dual form: a sum that no rule raises, and that is too high in the target.
//!
//! A linear program in floating point proposes the weights. They count only if they hold exactly.

use std::time::Duration;

use microlp::{ComparisonOp, OptimizationDirection, Problem};

use super::{Lemma, Structure, Vector, weigh};
use crate::petri::Net;
use crate::petri::net::Cube;

/// Larger programs are not tried, so that the time limit of one is a last resort.
const MAX_ENTRIES: usize = 30_000;
const TIME_LIMIT: Duration = Duration::from_millis(500);
const MAX_DENOMINATOR: u32 = 5040;

impl Structure {
    fn entries(&self) -> usize {
        self.effects.iter().map(Vec::len).sum()
    }

    /// About the steps that one call of [`refute`](Self::refute) is worth.
    pub fn refutation_cost(&self) -> u64 {
        (500 + self.entries() * (10 + self.effects.len().min(self.caps.len()) / 16)) as u64
    }

    /// A lemma that excludes `cube`, if the state equation has no rational solution in it.
    pub fn refute(&self, net: &Net, cube: &Cube) -> Option<Lemma> {
        if self.entries() > MAX_ENTRIES {
            return None;
        }
        let mut problem = Problem::new(OptimizationDirection::Minimize);
        problem.set_time_limit(TIME_LIMIT);
        // A weight is a positive part less a negative one. Each part has a gain: how much higher
        // it makes the sum in the cube than at the start, at least.
        let (mut parts, mut gains) = (vec![Vec::new(); net.initial.len()], Vec::new());
        for (place, initial) in net.initial.iter().enumerate().filter(|&(place, _)| self.markable[place]) {
            let wanted = cube.get(place);
            for (sign, low, high) in [(1.0, wanted.low, initial.high), (-1.0, initial.low, wanted.high)] {
                if let Some(high) = high {
                    let variable = problem.add_var(1.0, (0.0, f64::INFINITY));
                    parts[place].push((variable, sign));
                    gains.extend((low != high).then_some((variable, low as f64 - high as f64)));
                }
            }
        }
        gains.iter().find(|gain| gain.1 > 0.0)?;
        problem.add_constraint(&gains[..], ComparisonOp::Ge, 1.0);
        for effect in &self.effects {
            let terms = effect
                .iter()
                .flat_map(|&(place, entry)| parts[place].iter().map(move |&(part, sign)| (part, sign * entry as f64)));
            let terms: Vec<_> = terms.collect();
            if terms.iter().any(|term| term.1 > 0.0) {
                problem.add_constraint(&terms[..], ComparisonOp::Le, 0.0);
            }
        }
        let solution = problem.solve().ok()?.into_solution().ok()?;
        let weight = |parts: &Vec<(_, f64)>| parts.iter().map(|&(part, sign)| sign * solution.var_value(part)).sum();
        let weights = whole_multiple(&parts.iter().map(weight).collect::<Vec<f64>>())?;

        let never_rises = self.effects.iter().all(|effect| weigh(effect, |place| weights[place]) <= 0);
        let sparse: Vector = weights.into_iter().enumerate().filter(|&(_, weight)| weight != 0).collect();
        Lemma::new(net, sparse, false).filter(|lemma| never_rises && lemma.excludes(cube))
    }
}

/// The least multiple of `values` that is nearly whole, rounded.
fn whole_multiple(values: &[f64]) -> Option<Vec<i64>> {
    let largest = values.iter().fold(0.0, |largest: f64, value| largest.max(value.abs()));
    let unit = values.iter().map(|value| value.abs()).filter(|&value| value > largest * 1e-7).reduce(f64::min)?;
    let is_whole = |scale: &f64| values.iter().all(|value| (value * scale - (value * scale).round()).abs() < 1e-5);
    let scale = (1..=MAX_DENOMINATOR).map(|times| f64::from(times) / unit).find(is_whole)?;
    Some(values.iter().map(|value| (value * scale).round() as i64).collect())
}
