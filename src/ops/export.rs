//! Export to `petgraph` and to DOT.

use petgraph::graph::{DiGraph, NodeIndex};
use petgraph::visit::EdgeRef;

use super::guard::Splitter;
use crate::base::HashMap;
use crate::base::text::dot_string;
use crate::{Automaton, Guard, Node, Result};

/// The states that can be reached from `starts`, and the vertex of each start.
fn graph(starts: &[&Automaton]) -> Result<(DiGraph<Automaton, Guard>, Vec<NodeIndex>)> {
    let Some(manager) = starts.first().map(|start| start.manager()) else { return Ok(Default::default()) };
    manager.inspect(|kernel| {
        let (mut graph, mut vertices) = (DiGraph::new(), HashMap::default());
        let mut vertex = |graph: &mut DiGraph<Automaton, Guard>, state: Node| {
            *vertices.entry(state).or_insert_with(|| graph.add_node(Automaton::hold(manager, state)))
        };
        let starts = starts.iter().map(|&start| Ok(vertex(&mut graph, kernel.node(start)?))).collect::<Result<_>>()?;
        let mut splitter = Splitter::default();
        let mut source = NodeIndex::new(0);
        while let Some(state) = graph.node_weight(source) {
            for &(guard, target) in splitter.moves(kernel, kernel.node(state)?)?.iter() {
                let target = vertex(&mut graph, target);
                graph.add_edge(source, target, Guard::hold(manager, guard));
            }
            source = NodeIndex::new(source.index() + 1);
        }
        Ok((graph, starts))
    })
}

impl Automaton {
    /// The minimal DFA without its rejecting sink. Vertex 0 is the start, even if the language is empty.
    ///
    /// A vertex holds the language of its state. Takes time linear in the sizes of all guards.
    pub fn to_petgraph(&self) -> Result<DiGraph<Automaton, Guard>> {
        Ok(graph(&[self])?.0)
    }

    /// [`to_dot`] for this automaton alone, with track `i` named `ti`.
    pub fn to_dot(&self) -> Result<String> {
        to_dot(&[("", self)], |guard| guard.describe(|track| track.to_string()))
    }
}

/// Draws named automata of one manager in Graphviz's language. States that they share are drawn once.
///
/// Cyclic components are clusters, and the rejecting sink is left out. `label` words each guard;
/// see [`Guard::describe`] and [`Alphabet::describe`](crate::Alphabet::describe).
pub fn to_dot(automata: &[(&str, &Automaton)], mut label: impl FnMut(&Guard) -> Result<String>) -> Result<String> {
    let (graph, starts) = graph(&automata.iter().map(|&(_, automaton)| automaton).collect::<Vec<_>>())?;
    let mut dot = String::from("digraph {\n  rankdir=LR;\n  node [shape=circle];\n");
    let mut line = |text: String| dot.extend(["  ", &text, "\n"]);
    for (number, (&(name, _), start)) in automata.iter().zip(starts).enumerate() {
        line(format!("start{number} [shape=none, label={}];", dot_string(name)));
        line(format!("start{number} -> {};", start.index()));
    }
    for state in graph.node_indices() {
        if graph[state].accepts(&[])? {
            line(format!("{} [shape=doublecircle];", state.index()));
        }
    }
    for (number, mut states) in petgraph::algo::kosaraju_scc(&graph).into_iter().enumerate() {
        if states.len() > 1 || graph.contains_edge(states[0], states[0]) {
            states.sort_unstable();
            let states: Vec<String> = states.iter().map(|state| state.index().to_string()).collect();
            line(format!("subgraph cluster_{number} {{ style=rounded; color=gray; {}; }}", states.join("; ")));
        }
    }
    for edge in graph.edge_references() {
        let text = dot_string(&label(edge.weight())?);
        line(format!("{} -> {} [label={text}];", edge.source().index(), edge.target().index()));
    }
    Ok(dot + "}\n")
}
