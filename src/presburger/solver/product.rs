//! Satisfiability by automata. The outermost existential is a search for one word, not a projection.

use std::collections::BTreeMap;

use super::attempt::{Engine, Input};
use crate::base::HashSet;
use crate::presburger::normal::{Graph, Id, Linear, Node, Prop, Valuation};
use crate::presburger::sets::automata::{Compiler, common_word, track};
use crate::presburger::{Domain, simplify};
use crate::{Automaton, Manager, Result};

/// The search for one word in the automata of a conjunction's parts.
pub(super) struct Product {
    manager: Manager,
    compiler: Compiler,
    root: Prop,
    variables: Vec<Id>,
}

impl Engine for Product {
    fn simplify(input: &mut Input) -> Result<Prop> {
        simplify::for_automata(&mut input.graph, &mut input.lowering, &input.formula)
    }

    fn within<T>(input: &mut Input, steps: u64, job: impl FnOnce(&mut Graph) -> Result<T>) -> Result<Option<T>> {
        input.manager.within_steps(steps, || job(&mut input.graph))
    }

    fn start(manager: &Manager, graph: &Graph, root: Prop) -> Self {
        let variables = graph.free_variables(root);
        let natural = Compiler::confines_to_naturals(graph, root, &variables);
        let domain = if natural { Compiler::domain_for_naturals(graph, root) } else { Domain::Integers };
        let order = track_order(graph, root);
        let tracks = order.iter().enumerate().map(|(at, &id)| (id, track(at))).collect();
        Self {
            manager: manager.clone(),
            compiler: Compiler::new(manager, domain, tracks, order.len()),
            root,
            variables,
        }
    }

    fn solve(&mut self, graph: &mut Graph) -> Result<Option<Valuation>> {
        let mut parts = graph.conjuncts(self.root);
        parts.sort_by_key(|&part| graph.has_quantifier(part));
        let mut languages = Vec::new();
        for part in parts {
            languages.push(self.compiler.compile(graph, part)?);
            if languages.last().is_some_and(Automaton::is_empty) {
                return Ok(None);
            }
        }
        let Some(word) = common_word(&self.manager, languages)? else { return Ok(None) };
        let domain = self.compiler.domain();
        Ok(Some(self.variables.iter().map(|&id| (id, domain.decode(&word, self.compiler.track(id)).into())).collect()))
    }
}

/// Boolean variables come first, since they choose among the atoms. The other unknowns follow depth-first
/// along shared atoms, so that those which constrain each other are near.
fn track_order(graph: &Graph, root: Prop) -> Vec<Id> {
    let nodes = graph.below([root.id()], u64::MAX);
    let mut neighbours: BTreeMap<Id, Vec<&Linear>> = BTreeMap::new();
    for &id in &nodes {
        if let Node::Atom(_, sum) = &**graph.node(id) {
            sum.unknowns().for_each(|unknown| neighbours.entry(unknown).or_default().push(sum));
        }
    }
    let flags = nodes.iter().filter_map(|&id| graph.as_flag(id.into())).filter(|id| neighbours[id].len() == 1);
    let mut stack: Vec<Id> = flags.chain(neighbours.keys().copied()).collect();
    stack.reverse();
    let (mut order, mut placed, mut expanded) = (Vec::new(), HashSet::default(), HashSet::default());
    while let Some(id) = stack.pop() {
        if placed.insert(id) {
            order.push(id);
            let mut sums = neighbours[&id].clone();
            sums.retain(|&sum| expanded.insert(std::ptr::from_ref(sum)));
            sums.sort_by_key(|sum| std::cmp::Reverse(sum.terms().len()));
            stack.extend(sums.iter().flat_map(|sum| sum.terms().iter().rev().map(|&(id, _)| id)));
        }
    }
    order
}
