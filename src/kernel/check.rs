//! The invariant checker.

use petgraph::graph::DiGraph;

use super::component::hopcroft;
use super::node::Record;
use super::store::{ACYCLIC, SharedAutomaton, Store, shape_hash};
use super::{Kernel, Node};
use crate::base::HashSet;
use crate::{Error, Result};

fn require(holds: bool, invariant: &str) -> Result<()> {
    if holds { Ok(()) } else { Err(Error::internal(format!("broken invariant: {invariant}"))) }
}

impl Kernel {
    pub(super) fn check_invariants(&mut self) -> Result<()> {
        let store = &self.store;
        require(self.pending.is_empty() && self.frames.is_empty(), "no search is left unfinished")?;
        (0..store.nodes.len()).try_for_each(|index| check_node(store, index))?;
        (0..store.shared_automata.len()).try_for_each(|number| check_component(store, number))?;
        let instances = store.exit_automata.iter().map(|shape| &store.shared_automata[shape.instance as usize]);
        let shapes: HashSet<Vec<Record>> = instances.map(|shared| unbound(store, shared)).collect();
        require(shapes.len() == store.exit_automata.len(), "exit automata are unique")?;
        for entry in self.cache.entries.iter().filter(|entry| !entry.is_abandoned()) {
            let mut edges = entry.key[..entry.node_words()].iter().chain([&entry.value]);
            require(edges.all(|&edge| Node(edge).index() < store.nodes.len()), "cache entries name stored nodes")?;
        }

        // Canonicity itself, without regard to components or unique tables: refine the whole store.
        let records: Vec<Record> = store.nodes.iter().map(|stored| stored.record).collect();
        let classes: HashSet<u32> = hopcroft::classes(&mut self.meter, &records, 0)?.into_iter().collect();
        require(classes.len() == records.len(), "no two nodes are equivalent")
    }
}

fn check_node(store: &Store, index: usize) -> Result<()> {
    let (record, component) = (store.nodes[index].record, store.nodes[index].component);
    for child in [record.low, record.high].map(|edge| Node(edge).index()) {
        let Some(below) = store.nodes.get(child) else { return require(false, "edges lead to stored nodes") };
        let inner = component != ACYCLIC && below.component == component;
        require(child < index || inner, "an edge leads down or stays in its component")?;
        require(record.is_state() || record.label < below.record.label, "tracks increase along a diagram")?;
    }
    require(record.is_state() == (record.low == record.high), "no test is redundant")?;
    require(record.is_state() || record.low & 1 == 0, "low edges are regular")?;
    let members = store.shared_automata.get(component as usize).map(|shared| store.members(shared));
    require(members.map_or(component == ACYCLIC, |members| members.contains(&index)), "components are contiguous")?;
    let found = store.node_table.find(record.probe(), |other| store.nodes[other].record == record);
    require(found.ok() == Some(index), "the node table finds every node")
}

/// The records of a component's exit automaton.
fn unbound(store: &Store, shared: &SharedAutomaton) -> Vec<Record> {
    let (members, bind) = (store.members(shared), store.bind(shared));
    let edge = |edge: u32| {
        let exit = || members.len() + bind.partition_point(|&exit| exit < edge >> 1);
        (Node(edge).index().checked_sub(members.start).unwrap_or_else(exit) as u32) << 1 | (edge & 1)
    };
    let records = store.nodes[members.clone()].iter().map(|stored| stored.record);
    records.map(|Record { label, low, high }| Record { label, low: edge(low), high: edge(high) }).collect()
}

fn check_component(store: &Store, number: usize) -> Result<()> {
    let shared @ &SharedAutomaton { first_node, .. } = &store.shared_automata[number];
    let (exit_automaton, shape, bind) = (store.shape_of(shared), unbound(store, shared), store.bind(shared));
    require(bind.is_sorted_by(|a, b| a < b), "bind functions are injective and ordered")?;
    require(bind.last().is_none_or(|&top| top < first_node), "exits lie below their component")?;
    let is_labelled = store.nodes[store.members(shared)].iter().all(|stored| stored.component as usize == number);
    require(is_labelled && shape_hash(&shape) == exit_automaton.hash, "a component's nodes and hash are its own")?;
    let instance = &store.shared_automata[exit_automaton.instance as usize];
    let is_instance = instance.exit_automaton == shared.exit_automaton && store.has_shape(instance, &shape);
    require(
        is_instance && store.has_shape(shared, &shape),
        "a component is its exit automaton under its bind function",
    )?;

    let edges = shape.iter().zip(0..).flat_map(|(record, from)| [(from, record.low >> 1), (from, record.high >> 1)]);
    let graph = DiGraph::<(), ()>::from_edges(edges.filter(|&(_, to)| (to as usize) < shape.len()));
    let connected = graph.node_count() == shape.len() && petgraph::algo::kosaraju_scc(&graph).len() == 1;
    require(connected, "components are strongly connected")
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::node::STATE;

    #[test]
    fn a_second_zero_is_noticed() {
        let mut kernel = Kernel::new(0, crate::Budget::unlimited(), Default::default());
        kernel.check_invariants().unwrap();
        let unrolled = [Record { label: STATE, low: 2, high: 2 }, Record { label: STATE, low: 0, high: 0 }];
        kernel.store.component(&unrolled, 2, &[]);
        assert!(kernel.check_invariants().unwrap_err().message().contains("equivalent"));
    }
}
