//! Rules that put a few values in place of a variable, one of which works if any does.

use super::Block;
use super::block::Uses;
use crate::Result;
use crate::presburger::normal::{Graph, Id, Int, Linear, Node, Prop, Test};

/// A quantifier is replaced by several instances only if together they have at most about this many nodes. It trades a
/// larger formula against one projection fewer. The `arithmetic` section of `benches/compare.py` shows the effect.
const MOST_COPIED: usize = 1500;

fn affordable(instances: usize, uses: &Uses) -> bool {
    instances <= 1 || instances.saturating_mul(uses.size) <= MOST_COPIED
}

fn instantiate(
    graph: &mut Graph,
    block: &Block,
    variable: Id,
    values: Vec<Linear>,
    limit: Option<Prop>,
) -> Result<Prop> {
    let body = graph.and(block.uses_of(variable).parts.iter().copied());
    let cases = values.into_iter().map(|value| graph.assign(body, variable, value)).collect::<Result<Vec<_>>>()?;
    let union = graph.or(cases.into_iter().chain(limit));
    Ok(block.replacing(graph, variable, [union]))
}

/// The literals in which `variable` is an unknown.
fn literals(graph: &mut Graph, variable: Id, uses: &Uses) -> Result<Vec<Prop>> {
    graph.spend(uses.size)?;
    let body = graph.and(uses.parts.iter().copied());
    let mut literals = graph.literals(body, graph.signature([variable]));
    literals.retain(|&literal| graph.as_atom(literal).is_some_and(|(_, sum)| sum.coefficient(variable).is_some()));
    Ok(literals)
}

/// A Boolean variable takes the value that a part states, the only one that can help, or else both.
pub(super) fn flags(graph: &mut Graph, block: &Block) -> Result<Option<Prop>> {
    for (variable, uses) in block.uses().filter(|(_, uses)| !uses.in_compound) {
        let mut signs = literals(graph, variable, uses)?;
        if signs.iter().all(|&literal| graph.as_flag(literal).is_some()) {
            if let Some(&stated) = signs.iter().find(|literal| uses.parts.contains(literal)) {
                signs = vec![stated];
            }
            if affordable(8 * signs.len().saturating_sub(1), uses) {
                let values = signs.iter().map(|even| Int::from(i64::from(even.is_negated())).into()).collect();
                return instantiate(graph, block, variable, values, None).map(Some);
            }
        }
    }
    Ok(None)
}

/// A variable between constants that are less than `widest` apart takes each value.
pub(super) fn range(graph: &mut Graph, block: &Block, widest: i64) -> Result<Option<Prop>> {
    let candidates = block.uses().filter_map(|(variable, uses)| {
        let (low, high) = block.range(variable)?.ends()?;
        let count = (high - low + 1).small().filter(|&count| count <= widest)?.max(0);
        affordable(count as usize, uses).then_some((count, variable, low))
    });
    let Some((count, variable, low)) = candidates.min() else { return Ok(None) };
    instantiate(graph, block, variable, (0..count).map(|offset| (low + offset).into()).collect(), None).map(Some)
}

/// If a formula holds for some value, it holds for arbitrarily low ones or at a value where a literal turns
/// true; and the same from above. For a monotone variable that is one instance: its bound, or infinity.
pub(super) fn bounds(graph: &mut Graph, block: &Block, eager: bool, most: usize) -> Result<Option<Prop>> {
    for (variable, uses) in block.uses().filter(|(_, uses)| !uses.in_compound) {
        let literals = literals(graph, variable, uses)?;
        let sides = [1, -1].map(|side| Side::new(graph, block, variable, &literals, side, eager));
        let Some(side) = sides.into_iter().flatten().min_by_key(Side::instances) else { continue };
        if side.instances() > most || !affordable(side.instances(), uses) {
            continue;
        }
        let values =
            side.thresholds.iter().map(|(rest, factor)| graph.ceiling(rest, factor).scaled(&side.sign)).collect();
        let limit = if side.unbounded { Some(at_infinity(graph, uses, variable, &side.sign)?) } else { None };
        return instantiate(graph, block, variable, values, limit).map(Some);
    }
    Ok(None)
}

/// Where literals turn true as `sign * variable` rises.
struct Side {
    sign: Int,
    /// Each is a sum to divide, rounding up, by a factor.
    thresholds: Vec<(Linear, Int)>,
    /// Whether no part keeps `sign * variable` from falling for ever.
    unbounded: bool,
}

impl Side {
    fn new(graph: &Graph, block: &Block, variable: Id, literals: &[Prop], sign: i64, eager: bool) -> Option<Self> {
        let mut side = Self { sign: sign.into(), thresholds: Vec::new(), unbounded: true };
        let mut inner_variables = false;
        for &literal in literals {
            let (test, sum) = graph.as_atom(literal)?;
            let inner =
                graph.below(sum.unknowns(), u64::MAX).iter().any(|&id| matches!(**graph.node(id), Node::Bound { .. }));
            inner_variables |= inner;
            let falls = |sum: &Linear| sum.coefficient(variable).is_some_and(|factor| (factor * sign).is_negative());
            let lower = match test {
                Test::MultipleOf(_) => return None,
                Test::NonPositive => graph.as_inequation(literal).filter(falls),
                Test::Zero => {
                    Some(if falls(sum) { sum.clone() } else { -sum } + Int::from(i64::from(literal.is_negated())))
                }
            };
            let Some(lower) = lower else { continue };
            let threshold = (lower.without(variable), lower.coefficient(variable)?.abs());
            let plain =
                threshold.1.is_unit() || threshold.0.is_constant() || eager && block.is_parameter(graph, &threshold.0);
            if inner || !plain {
                return None;
            }
            let excludes_one_value = *test == Test::Zero && literal.is_negated();
            side.unbounded &= excludes_one_value || !block.uses_of(variable).parts.contains(&literal);
            if !side.thresholds.contains(&threshold) {
                side.thresholds.push(threshold);
            }
        }
        // No one value is below all those of an inner quantifier's variable.
        (!(side.unbounded && inner_variables)).then_some(side)
    }

    fn instances(&self) -> usize {
        self.thresholds.len() + usize::from(self.unbounded)
    }
}

fn at_infinity(graph: &mut Graph, uses: &Uses, variable: Id, sign: &Int) -> Result<Prop> {
    let body = graph.and(uses.parts.iter().copied());
    graph.replace_atoms(body, graph.signature([variable]), |graph, atom| {
        let (test, sum) = graph.as_atom(atom)?;
        Some(((sum.coefficient(variable)? * sign).is_positive() && *test == Test::NonPositive).into())
    })
}
