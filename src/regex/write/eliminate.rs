//! State elimination, in the order of Delgado and Morais's weights.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use super::terms::{Counts, EPSILON, Shape, Term, Terms};
use crate::Result;
use crate::base::meter::Meter;
use crate::nfa::Nfa;
use crate::nfa::algebra::{IntervalSet, Intervals};

/// The parser's limit on nesting, less a little for flags. It also bounds all recursion over terms.
pub(super) const DEEPEST: usize = 245;

/// An automaton whose edges carry terms.
struct Graph {
    outgoing: Vec<BTreeMap<usize, Term>>,
    incoming: Vec<BTreeSet<usize>>,
    /// The sum of the lengths of all labels.
    length: usize,
}

impl Graph {
    fn add(&mut self, terms: &mut Terms, source: usize, label: Term, target: usize) -> Term {
        let label = self.remove(terms, source, target).map_or(label, |old| terms.either(old, label));
        self.length += terms.length(label);
        self.outgoing[source].insert(target, label);
        self.incoming[target].insert(source);
        label
    }

    fn remove(&mut self, terms: &Terms, source: usize, target: usize) -> Option<Term> {
        let label = self.outgoing[source].remove(&target)?;
        self.incoming[target].remove(&source);
        self.length -= terms.length(label);
        Some(label)
    }

    /// The length that eliminating `state` adds, and the length of its labels, which balances long chains.
    fn weight(&self, terms: &mut Terms, state: usize) -> (usize, usize) {
        let total = |(count, sum), label: Term| (count + 1, sum + terms.length(label) + 1);
        let sources = self.incoming[state].iter().filter(|&&source| source != state);
        let (ins, before) = sources.map(|&source| self.outgoing[source][&state]).fold((0usize, 0), total);
        let targets = self.outgoing[state].iter().filter(|&(&target, _)| target != state);
        let (outs, after) = targets.map(|(_, &label)| label).fold((0usize, 0), total);
        let around = self.outgoing[state].get(&state).map_or(0, |&label| terms.length(label) + 1);
        terms.work += (ins + outs) as u64 / 2;
        let copies = [(before, outs), (after, ins), (around, ins * outs)];
        (copies.iter().map(|&(length, times)| length * times.saturating_sub(1)).sum(), before + after)
    }
}

/// A term for the language of a trim `nfa`, or `None` if its labels grow by more than `growth` or nest too deep.
///
/// A `seed` other than 0 perturbs the order. `meter` is kept level with the work of `terms`.
pub(super) fn eliminate(
    terms: &mut Terms,
    nfa: &Nfa<Intervals>,
    seed: u64,
    growth: usize,
    meter: &mut Meter,
) -> Result<Option<Term>> {
    let mut charge = |terms: &Terms| meter.spend_holding((terms.work - meter.work()) as usize, || terms.bytes);
    let (start, end) = (nfa.state_count(), nfa.state_count() + 1);
    let mut graph =
        Graph { outgoing: vec![BTreeMap::new(); end + 1], incoming: vec![BTreeSet::new(); end + 1], length: 0 };
    for (source, class, target) in nfa.transitions() {
        let label = terms.intern(Shape::Class(class.clone()));
        graph.add(terms, source.index(), label, target.index());
        charge(terms)?;
    }
    for state in nfa.states() {
        nfa.is_initial(state).then(|| graph.add(terms, start, EPSILON, state.index()));
        nfa.is_accepting(state).then(|| graph.add(terms, state.index(), EPSILON, end));
    }
    let (longest, mut random) = (graph.length.saturating_add(growth), fastrand::Rng::with_seed(seed));
    let noise: Vec<usize> = (0..start).map(|_| random.usize(4..16)).collect();
    let priority = |graph: &Graph, terms: &mut Terms, state: usize| match graph.weight(terms, state) {
        (added, own) if seed == 0 => (added, own),
        (added, own) => ((added + 1) * noise[state], own),
    };
    let mut current: Vec<_> = (0..start).map(|state| Some(priority(&graph, terms, state))).collect();
    // Of equal states the last goes first, so that nested options grow from the inside.
    let mut queue: BinaryHeap<_> = current.iter().enumerate().map(|(state, &key)| (Reverse(key), state)).collect();
    while let Some((Reverse(key), state)) = queue.pop() {
        if current[state] != key {
            continue;
        }
        current[state] = None;
        let around = graph.remove(terms, state, state).map_or(EPSILON, |label| terms.repeat(label, Counts::ANY));
        let sources = Vec::from_iter(graph.incoming[state].iter().copied());
        let targets = Vec::from_iter(graph.outgoing[state].keys().copied());
        let before: Vec<Term> = sources.iter().filter_map(|&source| graph.remove(terms, source, state)).collect();
        let after: Vec<Term> = targets.iter().filter_map(|&target| graph.remove(terms, state, target)).collect();
        for (&source, &before) in sources.iter().zip(&before) {
            for (&target, &after) in targets.iter().zip(&after) {
                let path = terms.sequence([before, around, after]);
                let label = graph.add(terms, source, path, target);
                charge(terms)?;
                if graph.length > longest || terms.depth(label) > DEEPEST {
                    return Ok(None);
                }
            }
        }
        for &neighbour in sources.iter().chain(&targets).filter(|&&neighbour| neighbour < start) {
            current[neighbour] = Some(priority(&graph, terms, neighbour));
            queue.push((Reverse(current[neighbour]), neighbour));
        }
    }
    Ok(Some(graph.remove(terms, start, end).unwrap_or_else(|| terms.intern(Shape::Class(IntervalSet::default())))))
}
