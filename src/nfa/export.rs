//! From canonical handles to NFAs.

use petgraph::visit::EdgeRef;

use super::algebra::{Bdds, BitSets};
use super::automaton::{Nfa, State};
use crate::{Alphabet, Automaton, Result};

impl Automaton {
    /// The minimal DFA without its rejecting sink, as an [`Nfa`] whose state 0 is the start.
    ///
    /// Takes time linear in the sizes of all guards. [`Alphabet::to_nfa`] gives symbols in place of guards.
    pub fn to_nfa(&self) -> Result<Nfa<Bdds>> {
        let (graph, mut nfa) = (self.to_petgraph()?, Nfa::new(Bdds::new(self.manager())));
        for language in graph.node_weights() {
            nfa.add_state(language.accepts(&[])?)?;
        }
        nfa.add_initial(State::new(0))?;
        for edge in graph.edge_references() {
            let [source, target] = [edge.source(), edge.target()].map(|vertex| State::new(vertex.index() as u32));
            nfa.add_transition(source, edge.weight(), target)?;
        }
        Ok(nfa)
    }
}

impl Alphabet {
    /// [`Automaton::to_nfa`] for the words of symbols in `language`. Each distinct guard costs a pass over the symbols.
    ///
    /// Other tracks are read as 0.
    pub fn to_nfa(&self, language: &Automaton) -> Result<Nfa<BitSets>> {
        let algebra = BitSets::new(self.size()).with_budget(language.manager().budget());
        self.universe().and(language)?.to_nfa()?.map_guards(algebra.clone(), |guard| {
            let mut symbols = Vec::new();
            for symbol in 0..self.size() {
                symbols.extend(guard.contains(&self.encode(&[symbol])?[0])?.then_some(symbol));
            }
            algebra.guard(symbols)
        })
    }
}
