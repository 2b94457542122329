//! Searches that work on guards, for automata with too many minterms to list.

use typed_arena::Arena;

use super::algebra::{Algebra, EMPTY, GuardTable};
use super::automaton::{Edges, Nfa};
use super::explicit::too_many_states;
use super::meter::Meter;
use super::rows::{NONE, Rows, flagged};
use crate::Result;
use crate::base::{HashMap, HashSet};

/// An automaton without epsilon moves, ready to be explored.
pub(super) struct Explorer<'a, A: Algebra> {
    nfa: &'a Nfa<A>,
    guards: GuardTable<A>,
    edges: Edges,
    meter: Meter,
}

/// Sets of states, each stored once. The arena never moves one, so a search can hold sets while it adds more.
struct Subsets<'s> {
    arena: &'s Arena<u32>,
    numbers: HashMap<&'s [u32], u32>,
}

impl<'s> Subsets<'s> {
    fn new(arena: &'s Arena<u32>) -> Self {
        Self { arena, numbers: HashMap::default() }
    }

    /// The stored set, and how many came before it.
    fn intern(&mut self, states: &[u32]) -> (&'s [u32], u32) {
        if let Some((&set, &number)) = self.numbers.get_key_value(states) {
            return (set, number);
        }
        let (set, number) = (&*self.arena.alloc_extend(states.iter().copied()), self.numbers.len() as u32);
        self.numbers.insert(set, number);
        (set, number)
    }

    fn bytes(&self) -> usize {
        self.arena.len() * size_of::<u32>() + self.numbers.allocation_size()
    }
}

/// A node of a search tree: a state with a state or a set, and the guard that leads to it from its parent.
#[derive(Clone, Copy)]
struct Visit<T> {
    pair: (u32, T),
    parent: u32,
    guard: u32,
}

impl<T> Visit<T> {
    fn root(pair: (u32, T)) -> Self {
        Self { pair, parent: NONE, guard: EMPTY }
    }
}

impl<'a, A: Algebra> Explorer<'a, A> {
    pub(super) fn new(nfa: &'a Nfa<A>) -> Result<Self> {
        let (mut guards, mut meter) = (nfa.guards.clone(), nfa.meter());
        Ok(Self { nfa, edges: nfa.edges(&mut guards, &mut meter)?, guards, meter })
    }

    fn accepts(&self, set: &[u32]) -> bool {
        set.iter().any(|&state| self.nfa.accepting[state as usize])
    }

    /// Cuts the guard `within` into parts on which `set` has one successor each, the empty set included.
    fn successors(&mut self, set: &[u32], within: u32) -> Result<Vec<(u32, Vec<u32>)>> {
        let mut moves: Vec<(u32, u32)> = set.iter().flat_map(|&state| &self.edges[state]).copied().collect();
        moves.sort_unstable_by_key(|&(guard, target)| (target, guard));
        let mut parts = vec![(within, Vec::new())];
        for parallel in moves.chunk_by(|a, b| a.1 == b.1) {
            let (guard, target) = (self.guards.union(parallel.iter().map(|edge| edge.0))?, parallel[0].1);
            for at in 0..parts.len() {
                self.meter.spend_holding(1, || self.guards.bytes() + parts.len() * (32 + 2 * moves.len()))?;
                let inside = self.guards.and(parts[at].0, guard)?;
                if inside == EMPTY {
                    continue;
                }
                if inside != parts[at].0 {
                    parts.push((self.guards.minus(parts[at].0, inside)?, parts[at].1.clone()));
                    parts[at].0 = inside;
                }
                parts[at].1.push(target);
            }
        }
        Ok(parts)
    }

    /// The subset construction, without the empty set. The automaton must be trimmed and have a state.
    pub(super) fn determinize(mut self, most_states: usize) -> Result<Nfa<A>> {
        self.meter.limit_to_states(most_states);
        let all = self.guards.intern(&self.nfa.algebra().all());
        let arena = Arena::new();
        let (mut sets, mut moves, mut accepting) = (Subsets::new(&arena), Vec::new(), Vec::new());
        let mut found = vec![sets.intern(&Vec::from_iter(flagged(&self.nfa.initial)))];
        while let Some(&(set, source)) = found.get(accepting.len()) {
            accepting.push(self.accepts(set));
            for (guard, targets) in self.successors(set, all)?.into_iter().filter(|part| !part.1.is_empty()) {
                let (successor, target) = sets.intern(&targets);
                found.extend((target as usize == found.len()).then_some((successor, target)));
                moves.push((source, guard, target));
            }
            self.meter.parked = sets.bytes() + size_of_val(&found[..]) + size_of_val(&moves[..]);
            if found.len() > most_states {
                return Err(too_many_states(most_states));
            }
        }
        let mut dfa = Nfa::with_states(GuardTable::new(self.nfa.algebra().clone()), accepting.len());
        dfa.moves = moves.into_iter().map(|(p, guard, q)| (p, dfa.guards.intern(self.guards.get(guard)), q)).collect();
        (dfa.initial[0], dfa.accepting) = (true, accepting);
        Ok(dfa)
    }

    /// A shortest word that a state of `left` accepts and no state of the ascending `right` does, by antichains.
    pub(super) fn counterexample(mut self, left: &[u32], right: &[u32]) -> Result<Option<Vec<A::Letter>>> {
        let is_subset = |small: &[u32], large: &[u32]| small.iter().all(|state| large.binary_search(state).is_ok());
        let arena = Arena::new();
        let (mut sets, mut explored) = (Subsets::new(&arena), vec![Vec::new(); self.nfa.state_count()]);
        let mut visits = Vec::from_iter(left.iter().map(|&state| Visit::root((state, right))));
        let mut next = 0;
        while let Some(&Visit { pair: (state, set), .. }) = visits.get(next) {
            let (parent, explored) = (next as u32, &mut explored[state as usize]);
            next += 1;
            self.meter.parked = sets.bytes() + size_of_val(&visits[..]);
            self.meter.spend(1 + explored.len())?;
            if is_subset(&[state], set) || explored.iter().any(|&other| is_subset(other, set)) {
                continue;
            }
            if self.accepts(&[state]) && !self.accepts(set) {
                return self.word_to(&visits, parent).map(Some);
            }
            explored.push(set);
            for at in self.edges.span(state) {
                let (within, target) = self.edges.items()[at];
                for (guard, targets) in self.successors(set, within)? {
                    visits.push(Visit { pair: (target, sets.intern(&targets).0), parent, guard });
                }
            }
        }
        Ok(None)
    }

    /// A shortest word that a state of `left` and a state of `right` both accept.
    pub(super) fn common_word(mut self, left: &[u32], right: &[u32]) -> Result<Option<Vec<A::Letter>>> {
        self.meter.check(left.len() * right.len() * 2 * size_of::<Visit<u32>>())?;
        let mut visits: Vec<_> = left.iter().flat_map(|&p| right.iter().map(move |&q| Visit::root((p, q)))).collect();
        let mut seen: HashSet<(u32, u32)> = visits.iter().map(|visit| visit.pair).collect();
        // Edges with one guard are met together, so that two guards are intersected once for each pair of states.
        let edges: Rows<_> = std::mem::take(&mut self.edges).into_sets();
        let mut next = 0;
        while let Some(&Visit { pair: (p, q), .. }) = visits.get(next) {
            let parent = next as u32;
            next += 1;
            if self.accepts(&[p]) && self.accepts(&[q]) {
                return self.word_to(&visits, parent).map(Some);
            }
            for ours in edges[p].chunk_by(|a, b| a.0 == b.0) {
                let bytes = || self.guards.bytes() + seen.allocation_size() + size_of_val(&visits[..]);
                self.meter.spend_holding(ours.len() * edges[q].len(), bytes)?;
                for theirs in edges[q].chunk_by(|a, b| a.0 == b.0) {
                    let guard = self.guards.and(ours[0].0, theirs[0].0)?;
                    if guard != EMPTY {
                        let pairs = ours.iter().flat_map(|a| theirs.iter().map(|b| (a.1, b.1)));
                        visits.extend(pairs.filter(|&pair| seen.insert(pair)).map(|pair| Visit {
                            pair,
                            parent,
                            guard,
                        }));
                    }
                }
            }
        }
        Ok(None)
    }

    fn word_to<T>(&self, visits: &[Visit<T>], last: u32) -> Result<Vec<A::Letter>> {
        let path = std::iter::successors(visits.get(last as usize), |visit| visits.get(visit.parent as usize));
        let guards: Vec<u32> = path.filter(|visit| visit.parent != NONE).map(|visit| visit.guard).collect();
        guards.into_iter().rev().map(|guard| self.guards.letter(guard)).collect()
    }
}
