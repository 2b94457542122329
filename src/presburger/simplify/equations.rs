//! Rules that use an equation or a congruence among the parts of a block.

use super::Block;
use crate::Result;
use crate::presburger::normal::{Graph, Id, Int, Linear, Prop, Test};

fn equations<'a>(graph: &'a Graph, block: &'a Block) -> impl Iterator<Item = &'a Linear> {
    block.parts.iter().filter_map(|&part| graph.as_equation(part))
}

impl Block {
    /// A variable that an equation gives as a term of the others, and that term.
    ///
    /// A variable with constant bounds counts only if `bounded` is set, since its bounds then become sums.
    pub(crate) fn definition(&self, graph: &Graph, bounded: bool) -> Option<(Id, Linear)> {
        equations(graph, self).find_map(|sum| {
            let fits = |&id: &Id| bounded || self.is_unbounded(id) || sum.terms().len() == 1;
            let units = self.linear_in(graph, sum).filter(|&id| sum.coefficient(id).is_some_and(Int::is_unit));
            let variable = units.filter(fits).min_by_key(|&id| self.uses_of(id).size)?;
            Some((variable, sum.solved_for(variable)))
        })
    }
}

/// `exists x: x = t & F` is `F` with `t` for `x`.
pub(super) fn substitute(graph: &mut Graph, block: &Block, bounded: bool) -> Result<Option<Prop>> {
    block.definition(graph, bounded).map(|(variable, value)| graph.assign(block.body, variable, value)).transpose()
}

/// An invertible change of the variables that pass `usable`, which shrinks their coefficients in an
/// equation. Repeated, it leaves one of them there, with the gcd as its coefficient.
pub(super) fn shrink(graph: &mut Graph, block: &Block, usable: impl Fn(Id) -> bool) -> Result<Option<Prop>> {
    // A change can undo the progress in another equation, so all the steps for one are taken at once.
    let candidates = |sum| Vec::from_iter(block.linear_in(graph, sum).filter(|&id| usable(id)));
    let found = equations(graph, block).map(|sum| (candidates(sum), sum.clone())).find(|(ids, _)| ids.len() > 1);
    let Some((mut ids, mut sum)) = found else { return Ok(None) };
    let mut body = block.body;
    while let Some(&pivot) = ids.iter().min_by_key(|&&id| sum.coefficient(id).map(Int::abs)).filter(|_| ids.len() > 1) {
        let change = sum.euclid_step(pivot, |id| ids.contains(&id));
        sum.replace(pivot, &change);
        body = graph.assign(body, pivot, change)?;
        ids.retain(|&id| sum.coefficient(id).is_some());
    }
    // For the same reason, the equation removes a variable now.
    let unit = ids
        .iter()
        .copied()
        .chain(block.linear_in(graph, &sum))
        .find(|&id| sum.coefficient(id).is_some_and(Int::is_unit));
    Ok(Some(match unit {
        Some(unit) => graph.assign(body, unit, sum.solved_for(unit))?,
        None => divided(graph, body, ids[0], &sum)?,
    }))
}

/// `exists x: g*x = t & F` is `t = 0 (mod g)` and `F` with `t/g` for `x`.
pub(super) fn divide(graph: &mut Graph, block: &Block, bold: bool) -> Result<Option<Prop>> {
    let found = equations(graph, block).find_map(|sum| match block.linear_in(graph, sum).collect::<Vec<_>>()[..] {
        [only] if bold || !block.uses_of(only).in_compound => Some((only, sum.clone())),
        _ => None,
    });
    found.map(|(variable, sum)| divided(graph, block.body, variable, &sum)).transpose()
}

fn divided(graph: &mut Graph, body: Prop, variable: Id, equation: &Linear) -> Result<Prop> {
    let (multiple, divisor) =
        (equation.solved_for(variable), equation.coefficient(variable).map_or(Int::ONE, Int::abs));
    let scaled = graph.replace_atoms(body, graph.signature([variable]), |graph, atom| {
        let (test, sum) = graph.as_atom(atom)?;
        let sum = sum.without(variable).scaled(&divisor).plus_scaled(sum.coefficient(variable)?, &multiple);
        let test =
            if let Test::MultipleOf(modulus) = test { Test::MultipleOf(modulus * &divisor) } else { test.clone() };
        Some(graph.atom(&test, sum))
    })?;
    let quotient = graph.quotient(&multiple, &divisor);
    let parts = [graph.assign(scaled, variable, quotient)?, graph.multiple(multiple, &divisor)];
    Ok(graph.and(parts))
}

/// `exists x: a*x + t = 0 (mod m)` is `t = 0 (mod gcd(a, m))`, and the negated congruence holds for some `x`.
pub(super) fn merge_into_modulus(graph: &mut Graph, block: &Block) -> Option<Prop> {
    block.uses().filter(|&(id, _)| block.occurs_once(id)).find_map(|(variable, uses)| {
        let (Test::MultipleOf(modulus), sum) = graph.as_atom(uses.parts[0])? else { return None };
        let (rest, modulus) = (sum.without(variable), modulus.gcd(sum.coefficient(variable)?));
        let merged = (!uses.parts[0].is_negated()).then(|| graph.multiple(rest, &modulus));
        Some(block.replacing(graph, variable, merged))
    })
}
