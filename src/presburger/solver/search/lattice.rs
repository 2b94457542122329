//! Basis reduction, after Lenstra, Lenstra and Lovász.
//!
//! Floats only choose the steps. Each step is exact and invertible over the integers, so a rounding error
//! costs quality and never an answer.

use crate::Result;
use crate::presburger::normal::{Graph, Int};

/// The Lovász constant of the LLL reduction. Nearer to 1 it gives a shorter basis, for more exchanges of columns. The
/// `arithmetic` section of `benches/compare.py` shows the effect.
const GAIN: f64 = 0.9;

fn dot(left: &[f64], right: &[f64]) -> f64 {
    left.iter().zip(right).map(|(a, b)| a * b).sum()
}

fn subtract(target: &mut [f64], times: f64, source: &[f64]) {
    target.iter_mut().zip(source).for_each(|(own, other)| *own -= times * other);
}

/// A column that is reduced against those before it.
struct Settled {
    whole: Vec<f64>,
    /// The part that is orthogonal to the earlier columns, and its squared length.
    orthogonal: Vec<f64>,
    norm: f64,
}

/// Makes `columns` short and nearly orthogonal, where entry `i` is measured in units of `units[i]`.
/// Their orthogonal parts then roughly grow from first to last.
pub(super) fn reduce(graph: &mut Graph, columns: &mut [Vec<Int>], units: &[f64]) -> Result<()> {
    let mut settled: Vec<Settled> = Vec::new();
    // Rounding errors could make the exchanges cycle.
    for _ in 0..1000 + 50 * columns.len().pow(2) {
        let at = settled.len();
        let Some((column, earlier)) = columns.get_mut(..=at).and_then(<[_]>::split_last_mut) else { break };
        graph.spend(4 + (1 + at) * units.len() / 16)?;
        let whole = Vec::from_iter(column.iter().zip(units).map(|(entry, unit)| entry.approximate() / unit));
        let (mut rest, mut shortened) = (whole.clone(), false);
        for (exact, other) in earlier.iter().zip(&settled).rev() {
            let ratio = dot(&rest, &other.orthogonal) / other.norm;
            if let Some(times) = Int::nearest(ratio).filter(|_| ratio.abs() > 0.51) {
                graph.spend(units.len() / 4)?;
                column.iter_mut().zip(exact).for_each(|(own, other)| *own = &*own - other * &times);
                subtract(&mut rest, ratio.round(), &other.whole);
                shortened = true;
            }
        }
        if shortened {
            continue;
        }
        let mut ratio = 0.0;
        for other in &settled {
            ratio = dot(&rest, &other.orthogonal) / other.norm;
            subtract(&mut rest, ratio, &other.orthogonal);
        }
        let norm = dot(&rest, &rest);
        match settled.pop_if(|last| norm < (GAIN - ratio * ratio) * last.norm) {
            Some(_) => columns.swap(at - 1, at),
            None => settled.push(Settled { whole, orthogonal: rest, norm }),
        }
    }
    Ok(())
}
