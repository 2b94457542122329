//! Bound reasoning: the literals of a conjunction decide and shorten the atoms in its other parts.

use crate::Result;
use crate::base::{HashMap, HashSet};
use crate::presburger::normal::{Graph, Id, Int, Interval, Linear, Prop, Test};

/// The rounds of bound propagation. It trades tighter ranges against cycles of constraints, which tighten by one in
/// each round. The `arithmetic` section of `benches/compare.py` shows the effect.
const MOST_ROUNDS: usize = 8;
/// Longer sums are only compared with their range; splitting them is quadratic.
const LONGEST_SPLIT: usize = 12;

type Ranges = HashMap<Id, Interval>;

fn as_range(graph: &Graph, part: Prop) -> Option<(Id, Interval)> {
    match graph.as_atom(part)?.1.terms() {
        [(id, _)] => Some((*id, graph.as_interval(part)?)),
        _ => None,
    }
}

/// The ranges that the parts of a conjunction give to single unknowns.
pub(super) fn ranges(graph: &Graph, parts: &[Prop]) -> Ranges {
    let mut ranges = Ranges::default();
    for (id, interval) in parts.iter().filter_map(|&part| as_range(graph, part)) {
        ranges.entry(id).or_insert_with(|| graph.range(id)).intersect(interval);
    }
    ranges
}

pub(crate) fn tighten(graph: &mut Graph, mut prop: Prop) -> Result<Prop> {
    for _ in 0..MOST_ROUNDS {
        let parts = graph.conjuncts(prop);
        graph.spend(4 * parts.len())?;
        let (literals, others): (Vec<Prop>, Vec<Prop>) = parts.iter().partition(|&&part| graph.as_atom(part).is_some());
        if literals.is_empty() {
            break;
        }
        let (ranges, facts) = (ranges(graph, &literals), HashSet::from_iter(literals.iter().copied()));
        let mut forms: HashMap<u32, Interval> = HashMap::default();
        for (literal, interval) in literals.iter().filter_map(|&it| Some((it, graph.as_interval(it)?))) {
            forms.entry(graph.form(literal)).or_default().intersect(interval);
        }
        let others = graph.and(others);
        let mask = graph.signature(literals.iter().map(|literal| literal.id()));
        let mut parts = vec![graph.replace_atoms(others, mask, |graph, atom| {
            let (test, sum) = graph.as_atom(atom)?;
            let stated = [true, false].into_iter().find(|&truth| facts.contains(&atom.negated_if(!truth)));
            let implied = || {
                decide(
                    test,
                    &Linear::from(Id(0))
                        .with_constant(sum.constant.clone())
                        .range(|_| forms.get(&graph.form(atom)).cloned().unwrap_or_default()),
                )
            };
            stated.or_else(implied).map(Prop::from).or_else(|| narrow(graph, atom, &ranges))
        })?];
        // The literals that give the ranges stay as they are, so that nothing is justified by itself.
        for literal in literals {
            let narrowed = if as_range(graph, literal).is_some() { None } else { narrow(graph, literal, &ranges) };
            parts.push(narrowed.map_or(literal, |new| new.negated_if(literal.is_negated())));
        }
        let tighter = graph.and(parts);
        if std::mem::replace(&mut prop, tighter) == tighter {
            break;
        }
    }
    Ok(prop)
}

/// The outcome of a test, if it is the same for all of `values`.
fn decide(test: &Test, values: &Interval) -> Option<bool> {
    match (test, values.ends()) {
        (_, Some((low, high))) if low == high => Some(test.holds(low)),
        (Test::NonPositive, _) if values.high.as_ref().is_some_and(|high| !high.is_positive()) => Some(true),
        (Test::NonPositive, _) if values.low.as_ref().is_some_and(Int::is_positive) => Some(false),
        (Test::Zero, _) if !values.contains(&Int::ZERO) => Some(false),
        _ => None,
    }
}

/// A simpler form of an atom, whatever the sign of `atom`, within `ranges`.
fn narrow(graph: &mut Graph, atom: Prop, ranges: &Ranges) -> Option<Prop> {
    let (test, sum) = graph.as_atom(atom).map(|(test, sum)| (test.clone(), sum.clone()))?;
    let range = |id: Id| ranges.get(&id).cloned().unwrap_or_else(|| graph.range(id));
    if let Some(truth) = decide(&test, &sum.range(range)) {
        return Some(truth.into());
    }
    let is_fixed = |id: Id| ranges.get(&id).and_then(Interval::ends).is_some_and(|(low, high)| low == high);
    if sum.unknowns().any(is_fixed) {
        let constant = sum.filter(|id, _| is_fixed(id)).range(range).low?;
        return Some(graph.atom(&test, sum.filter(|id, _| !is_fixed(id)).with_constant(constant)));
    }
    if sum.terms().len() > LONGEST_SPLIT || matches!(test, Test::MultipleOf(_)) {
        return None;
    }
    // In `g*A + B`, a bounded `B` may be too narrow to matter beside the steps of `g*A`.
    let bounded = sum.terms().iter().filter(|(id, _)| range(*id).ends().is_some());
    let (step, fine, values) = bounded.map(|(_, factor)| factor.abs()).find_map(|largest| {
        let fine = sum.filter(|id, factor| factor.abs() <= largest && range(id).ends().is_some());
        let (step, values) = ((&sum - &fine).content(), fine.range(range));
        let (low, high) = values.ends().filter(|_| step > Int::ONE)?;
        let values = (low.ceil(&step), if test == Test::Zero { high.floor(&step) } else { high.ceil(&step) });
        (values.0 >= values.1).then_some((step, fine, values))
    })?;
    let carried = &values.0 * &step;
    let coarse = graph.atom(&test, &sum - &fine + carried.clone());
    Some(match test {
        Test::Zero if values.0 > values.1 => Prop::FALSE,
        Test::Zero => {
            let fine = graph.zero(fine + -carried);
            graph.and([coarse, fine])
        }
        _ => coarse,
    })
}
