//! Fourier-Motzkin elimination, where it is exact over the integers and does not make the formula grow.

use super::Block;
use crate::presburger::normal::{Graph, Id, Int, Linear, Prop};

/// How many more inequations an elimination may make than it removes. It trades a larger conjunction against one
/// projection fewer. The `arithmetic` section of `benches/compare.py` shows the effect.
const MOST_GROWTH: usize = 2;

/// `factor * x >= rest` for a lower bound, and `factor * x <= -rest` for an upper one.
struct Bound {
    factor: Int,
    rest: Linear,
}

/// Removes a variable that occurs only in inequations among the parts.
///
/// A pair of bounds without a coefficient of 1 needs a quotient, whose divisor may be up to `largest_divisor`.
pub(super) fn shadow(graph: &mut Graph, block: &Block, largest_divisor: Option<f64>) -> Option<Prop> {
    let candidates = block.uses().filter(|(_, uses)| !uses.in_compound).filter_map(|(variable, uses)| {
        let (lower, upper) = bounds(graph, variable, &uses.parts)?;
        let exact = |low: &Bound, high: &Bound| {
            let smaller = if low.factor < high.factor { low } else { high };
            smaller.factor.is_unit()
                || largest_divisor.is_some_and(|largest| smaller.factor.approximate() <= largest)
                    && block.is_parameter(graph, &smaller.rest)
        };
        let growth = (lower.len() * upper.len()) as isize - uses.parts.len() as isize;
        let fits = growth <= MOST_GROWTH as isize && lower.iter().all(|low| upper.iter().all(|high| exact(low, high)));
        fits.then_some((growth, variable, lower, upper))
    });
    let (_, variable, lower, upper) = candidates.min_by_key(|candidate| candidate.0)?;
    let mut pairs = Vec::new();
    for (low, high) in lower.iter().flat_map(|low| upper.iter().map(move |high| (low, high))) {
        let (smaller, larger) = if low.factor < high.factor { (low, high) } else { (high, low) };
        let nearest = graph.ceiling(&smaller.rest, &smaller.factor);
        pairs.push(graph.non_positive(larger.rest.plus_scaled(&larger.factor, &nearest)));
    }
    Some(block.replacing(graph, variable, pairs))
}

fn bounds(graph: &Graph, variable: Id, parts: &[Prop]) -> Option<(Vec<Bound>, Vec<Bound>)> {
    let (mut lower, mut upper) = (Vec::new(), Vec::new());
    for &part in parts {
        let sum = graph.as_inequation(part)?;
        let factor = sum.coefficient(variable)?;
        let side = if factor.is_negative() { &mut lower } else { &mut upper };
        side.push(Bound { factor: factor.abs(), rest: sum.without(variable) });
    }
    Some((lower, upper))
}
