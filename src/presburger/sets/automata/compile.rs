//! From a formula in normal form to its automaton.

use std::collections::BTreeMap;

use super::atom::{Atom, atom};
use super::{Domain, conjoin, track};
use crate::base::{HashMap, HashSet};
use crate::presburger::normal::{Graph, Id, Int, Interval, Linear, Node, Prop, Test};
use crate::{Automaton, Manager, Result, Track};

/// An atom has about as many states as the sum of its coefficients. Above this sum it is not built alone, but explored
/// together with the other conjuncts on its variables. That costs more for each node, and can skip most nodes. The
/// Frobenius sets of `benches/arithmetic.rs` show the cost.
const LARGE_ATOM: i64 = 1 << 12;

/// Compiles formulas of one graph. What it has finished survives an error, so a retry repeats little.
pub(crate) struct Compiler {
    manager: Manager,
    domain: Domain,
    tracks: HashMap<Id, Track>,
    /// Unknowns that were given no track get one from here on.
    spare: usize,
    done: HashMap<Id, Automaton>,
}

/// A node that waits for the formulas that it needs, the next of which is last.
struct Waiting {
    id: Id,
    needs: Vec<Prop>,
    /// Its conjuncts that are large atoms.
    large: Vec<Prop>,
    ready: Vec<Automaton>,
}

impl Compiler {
    pub(crate) fn new(manager: &Manager, domain: Domain, tracks: HashMap<Id, Track>, spare: usize) -> Self {
        Self { manager: manager.clone(), domain, tracks, spare, done: HashMap::default() }
    }

    /// The cheaper encoding that is right for `root`, given that its free variables are naturals.
    pub(crate) fn domain_for_naturals(graph: &Graph, root: Prop) -> Domain {
        let natural = |sum: &Linear| sum.range(|_| Interval { low: Some(Int::ZERO), high: None }).is_natural();
        let fits = graph.below([root.id()], u64::MAX).into_iter().all(|id| match &**graph.node(id) {
            Node::Quotient(sum, _) => natural(sum),
            Node::Choice(_, then, otherwise) => natural(then) && natural(otherwise),
            Node::Exists(bound, body) => Self::confines_to_naturals(graph, *body, bound),
            _ => true,
        });
        if fits { Domain::Naturals } else { Domain::Integers }
    }

    /// Whether conjuncts of `prop` say outright that none of `variables` is negative.
    pub(crate) fn confines_to_naturals(graph: &Graph, prop: Prop, variables: &[Id]) -> bool {
        let bounded = graph.conjuncts(prop).into_iter().filter_map(|part| match graph.as_atom(part)?.1.terms() {
            [(id, _)] if graph.as_interval(part)?.is_natural() => Some(*id),
            _ => None,
        });
        let bounded: HashSet<Id> = bounded.collect();
        variables.iter().all(|id| bounded.contains(id))
    }

    pub(crate) fn domain(&self) -> Domain {
        self.domain
    }

    pub(crate) fn track(&mut self, unknown: Id) -> Track {
        *self.tracks.entry(unknown).or_insert_with(|| {
            self.spare += 1;
            track(self.spare - 1)
        })
    }

    pub(crate) fn compile(&mut self, graph: &Graph, root: Prop) -> Result<Automaton> {
        let mut stack: Vec<Waiting> = Vec::new();
        loop {
            let wanted = stack.last().map_or(Some(root), |top| top.needs.last().copied());
            match wanted.map(|prop| (prop, self.done.get(&prop.id()))) {
                Some((prop, None)) => {
                    let mut needs = needs(graph, prop.id());
                    let is_conjunction = graph.as_atom(prop).is_none();
                    let large = needs.extract_if(.., |need| is_conjunction && is_large_atom(graph, *need)).collect();
                    stack.push(Waiting { id: prop.id(), needs, large, ready: Vec::new() })
                }
                Some((prop, Some(language))) => {
                    let language = if prop.is_negated() { !language } else { language.clone() };
                    let Some(top) = stack.last_mut() else { return Ok(language) };
                    top.needs.pop();
                    if language.is_empty() && graph.as_atom(top.id.into()).is_none() {
                        (top.needs, top.large, top.ready) = Default::default();
                    }
                    top.ready.push(language);
                }
                None => {
                    if let Some(Waiting { id, large, mut ready, .. }) = stack.pop() {
                        self.add_large_atoms(graph, large, &mut ready)?;
                        let language = self.finish(graph, id, ready)?;
                        self.done.insert(id, language);
                    }
                }
            }
        }
    }

    /// Replaces the `factors` on the variables of each large atom by their intersection with it.
    /// Atoms on the same variables go together, since two bounds on a sum allow far less than either.
    fn add_large_atoms(&mut self, graph: &Graph, large: Vec<Prop>, factors: &mut Vec<Automaton>) -> Result<()> {
        let mut groups: BTreeMap<(usize, Vec<Track>), Vec<Prop>> = BTreeMap::new();
        for prop in large {
            let unknowns = graph.as_atom(prop).into_iter().flat_map(|(_, sum)| sum.unknowns());
            let mut tracks: Vec<Track> = unknowns.map(|id| self.track(id)).collect();
            tracks.sort_unstable();
            groups.entry((tracks.len(), tracks)).or_default().push(prop);
        }
        for ((_, tracks), atoms) in groups {
            let mut inside = Vec::new();
            for factor in std::mem::take(factors) {
                let is_inside = factor.support()?.iter().all(|track| tracks.binary_search(track).is_ok());
                if is_inside { inside.push(factor) } else { factors.push(factor) }
            }
            if let ([only], []) = (&atoms[..], &inside[..]) {
                factors.push(self.compile(graph, *only)?);
                continue;
            }
            let adaptor = |prop: Prop| {
                let (test, sum) = graph.as_atom(prop)?;
                Some(self.adaptor(test, &if prop.is_negated() { -sum + Int::ONE } else { sum.clone() }))
            };
            let lazy = atoms.into_iter().filter_map(adaptor).collect();
            let bounds = conjoin(&self.manager, self.domain, inside, &[])?;
            factors.push(bounds.derive(|kernel, bounds| kernel.and_with_lazy(&[bounds], lazy))?);
        }
        Ok(())
    }

    fn finish(&mut self, graph: &Graph, id: Id, mut factors: Vec<Automaton>) -> Result<Automaton> {
        let hidden = match &**graph.node(id) {
            Node::Exists(bound, _) => bound.clone(),
            Node::Atom(test, sum) => {
                let (own, compound) = (self.atom(test, sum)?, compound_terms(graph, sum));
                if compound.is_empty() {
                    return Ok(own);
                }
                factors = vec![own];
                for &term in &compound {
                    self.define(graph, term, &mut factors)?;
                }
                compound
            }
            _ => Vec::new(),
        };
        let hidden: Vec<Track> = hidden.into_iter().map(|id| self.track(id)).collect();
        conjoin(&self.manager, self.domain, factors, &hidden)
    }

    /// Adds the factors that give a compound term's track its value.
    fn define(&mut self, graph: &Graph, term: Id, factors: &mut Vec<Automaton>) -> Result<()> {
        let own = Linear::from(term);
        let (remainder, divisor) = match &**graph.node(term) {
            Node::Quotient(sum, divisor) => (sum.plus_scaled(&-divisor, &own), divisor),
            // A congruence needs few states for a power of two, where a quotient would need that many.
            Node::Remainder(sum, divisor) => {
                factors.push(self.atom(&Test::MultipleOf(divisor.clone()), &(sum - &own))?);
                (own, divisor)
            }
            Node::Choice(condition, then, otherwise) => {
                let (then, otherwise) =
                    (self.atom(&Test::Zero, &(then - &own))?, self.atom(&Test::Zero, &(otherwise - &own))?);
                factors.push(self.done[&condition.id()].ite(&then, &otherwise)?);
                return Ok(());
            }
            _ => return Ok(()),
        };
        let not_negative = self.atom(&Test::NonPositive, &-&remainder)?;
        factors.push(self.atom(&Test::NonPositive, &(remainder + (Int::ONE - divisor)))?.and(&not_negative)?);
        Ok(())
    }

    /// The automaton for a test on a sum, each of whose unknowns is read from a track.
    pub(crate) fn atom(&mut self, test: &Test, sum: &Linear) -> Result<Automaton> {
        let (mut adaptor, start) = self.adaptor(test, sum);
        self.manager.build(|kernel| {
            let operation = kernel.operation();
            kernel.run(operation, &mut adaptor, start)
        })
    }

    fn adaptor(&mut self, test: &Test, sum: &Linear) -> (Atom, u32) {
        let terms = sum.terms().iter().map(|(id, coefficient)| (self.track(*id), coefficient.clone())).collect();
        atom(self.domain, test, terms, sum.constant.clone())
    }
}

/// Whether `prop` is an equation, inequation or congruence on plain variables, with a large automaton.
fn is_large_atom(graph: &Graph, prop: Prop) -> bool {
    let Some((test, sum)) = graph.as_atom(prop) else { return false };
    let size = match test {
        Test::Zero | Test::MultipleOf(_) if prop.is_negated() => return false,
        Test::MultipleOf(modulus) => modulus.clone(),
        _ => sum.terms().iter().fold(Int::ZERO, |total, (_, coefficient)| total + coefficient.abs()),
    };
    size > Int::from(LARGE_ATOM) && sum.unknowns().all(|id| graph.is_variable(id))
}

/// The formulas to compile before `id`, the most costly first: an empty cheap one saves the others.
fn needs(graph: &Graph, id: Id) -> Vec<Prop> {
    let mut needs = match &**graph.node(id) {
        Node::And(parts) => parts.clone(),
        Node::Exists(_, body) => graph.conjuncts(*body),
        Node::Atom(_, sum) => {
            let condition =
                |term| if let Node::Choice(condition, ..) = **graph.node(term) { Some(condition) } else { None };
            compound_terms(graph, sum).into_iter().filter_map(condition).collect()
        }
        _ => Vec::new(),
    };
    needs.sort_by_key(|&need| std::cmp::Reverse((graph.has_quantifier(need), graph.as_atom(need).is_none(), need)));
    needs
}

/// The quotients, remainders and conditional terms in `sum`, apart from those inside conditions.
fn compound_terms(graph: &Graph, sum: &Linear) -> Vec<Id> {
    let (mut terms, mut seen, mut stack) = (Vec::new(), HashSet::default(), Vec::from_iter(sum.unknowns()));
    while let Some(id) = stack.pop() {
        match &**graph.node(id) {
            _ if graph.is_variable(id) || !seen.insert(id) => continue,
            Node::Quotient(inner, _) | Node::Remainder(inner, _) => stack.extend(inner.unknowns()),
            Node::Choice(_, then, otherwise) => stack.extend(then.unknowns().chain(otherwise.unknowns())),
            _ => {}
        }
        terms.push(id);
    }
    terms
}
