//! From NFAs to canonical handles.

use std::ops::Range;

use super::algebra::{Algebra, Bdds, BitSets};
use super::automaton::Nfa;
use super::language::MOST_STATES;
use super::rows::{NONE, Rows, UniqueRows, flagged};
use crate::base::HashMap;
use crate::{Adaptor, Alphabet, Automaton, Error, Guard, Kernel, Manager, Node, Result, Step, Track};

/// Shows a partial DFA to the canonicaliser, node by node.
///
/// States with the same guards share a *shape*: a transition diagram whose leaves are Zero and markers, which
/// are distinct states that stand for the first, second, ... successor. A key is a node of a shape and the
/// state that uses it, or One and a state for the state itself.
struct Shaped<'a> {
    accepting: &'a [bool],
    shapes: Vec<Node>,
    successors: Rows<u32>,
    slot_of_marker: HashMap<Node, u32>,
}

impl Shaped<'_> {
    fn key(&self, kernel: &Kernel, node: Node, state: u32) -> (Node, u32) {
        if node == Node::ZERO || kernel.track(node).is_some() {
            return (node, state);
        }
        (Node::ONE, self.successors[state][self.slot_of_marker[&node] as usize])
    }
}

impl Adaptor for Shaped<'_> {
    type Key = (Node, u32);

    fn known(&mut self, _: &mut Kernel, (node, _): Self::Key) -> Result<Option<Node>> {
        Ok((node == Node::ZERO).then_some(node))
    }

    fn step(&mut self, kernel: &mut Kernel, (node, state): Self::Key) -> Result<Step<Self::Key>> {
        let step = match node {
            Node::ONE => Step::State { accepting: self.accepting[state as usize], next: self.shapes[state as usize] },
            test => kernel.view(test),
        };
        Ok(step.map(|next| self.key(kernel, next, state)))
    }

    fn bytes(&self) -> usize {
        self.successors.bytes() + size_of_val(&self.shapes[..])
    }
}

/// The diagram that leads from each of the disjoint `intervals` to its leaf, and elsewhere to Zero.
/// Numbers are written on `tracks`, highest bit first.
pub(crate) fn interval_diagram(
    kernel: &mut Kernel,
    tracks: &[Track],
    mut intervals: Vec<(Range<u32>, Node)>,
) -> Result<Node> {
    /// `steps` has the leaf at `first`, and each later change of leaf, for the numbers that `tracks` can add to it.
    fn descend(kernel: &mut Kernel, tracks: &[Track], first: u64, steps: &[(u64, Node)]) -> Result<Node> {
        let ([_, _, ..], [track, below @ ..]) = (steps, tracks) else { return Ok(steps[0].1) };
        let middle = first + (1 << below.len());
        let low = descend(kernel, below, first, &steps[..steps.partition_point(|step| step.0 < middle)])?;
        let high = descend(kernel, below, middle, &steps[steps.partition_point(|step| step.0 <= middle) - 1..])?;
        kernel.test(*track, low, high)
    }

    intervals.sort_by_key(|(interval, _)| interval.start);
    let mut steps = vec![(0, Node::ZERO)];
    for (interval, leaf) in intervals {
        steps.pop_if(|step| step.0 == interval.start.into());
        if steps.last().is_none_or(|step| step.1 != leaf) {
            steps.push((interval.start.into(), leaf));
        }
        steps.push((interval.end.into(), Node::ZERO));
    }
    descend(kernel, tracks, 0, &steps)
}

impl<A: Algebra> Nfa<A> {
    /// The handle of a deterministic automaton. `diagram` leads from each of some disjoint guards to its leaf.
    pub(crate) fn import(
        &self,
        manager: &Manager,
        mut diagram: impl FnMut(&mut Kernel, &[(&A::Guard, Node)]) -> Result<Node>,
    ) -> Result<Automaton> {
        let Some(start) = flagged(&self.initial).next() else { return Ok(manager.empty()) };
        let outgoing = self.outgoing();
        manager.build(|kernel| {
            let (shapes, successors, slot_of_marker) = Default::default();
            let mut shaped = Shaped { accepting: &self.accepting, shapes, successors, slot_of_marker };
            let (mut layouts, mut shape_of_layout, mut markers) = (UniqueRows::default(), Vec::new(), Vec::new());
            let (mut slot_of, mut targets, mut layout) = (vec![NONE; self.state_count()], Vec::new(), Vec::new());
            for state in 0..self.state_count() as u32 {
                layout.clear();
                for &(guard, target) in &outgoing[state] {
                    if slot_of[target as usize] == NONE {
                        slot_of[target as usize] = targets.len() as u32;
                        targets.push(target);
                    }
                    layout.push((guard, slot_of[target as usize]));
                }
                while markers.len() < targets.len() {
                    let marker = kernel.state(true, markers.last().copied().unwrap_or(Node::ZERO))?;
                    shaped.slot_of_marker.insert(marker, markers.len() as u32);
                    markers.push(marker);
                }
                let number = layouts.intern(&layout) as usize;
                if number == shape_of_layout.len() {
                    let leaves = layout.iter().map(|&(guard, slot)| (self.guards.get(guard), markers[slot as usize]));
                    shape_of_layout.push(diagram(kernel, &leaves.collect::<Vec<_>>())?);
                }
                shaped.shapes.push(shape_of_layout[number]);
                shaped.successors.push_row(targets.drain(..).inspect(|&target| slot_of[target as usize] = NONE));
                kernel.spend(1, shaped.bytes() + layouts.bytes())?;
            }
            let operation = kernel.operation();
            kernel.run(operation, &mut shaped, (Node::ONE, start))
        })
    }
}

impl Nfa<Bdds> {
    /// The language as a canonical handle of the guards' manager.
    ///
    /// If the guards have few minterms, this [`minimize`](Self::minimize)s over them first. If not, the
    /// kernel's subset construction explores the quotient by bisimulation. Both can take exponential time.
    pub fn to_automaton(&self) -> Result<Automaton> {
        let (manager, nfa) = (self.algebra().manager(), self.epsilon_free_language()?);
        if let Some(dfa) = nfa.minimize_over_minterms(MOST_STATES)? {
            return dfa.import(manager, |kernel, leaves| {
                let add = |rest, &(guard, leaf): &(&Guard, Node)| kernel.ite(kernel.node(guard)?, leaf, rest);
                leaves.iter().try_fold(Node::ZERO, add)
            });
        }
        let nfa = nfa.trim().reduce_by_guards()?;
        manager.build(|kernel| {
            let transitions =
                nfa.transitions().map(|(source, guard, target)| Ok((source.0, kernel.node(guard)?, target.0)));
            let transitions = transitions.collect::<Result<Vec<_>>>()?;
            let [initial, accepting] = [&nfa.initial, &nfa.accepting].map(|flags| flagged(flags).collect::<Vec<_>>());
            kernel.determinize(&initial, &accepting, &transitions)
        })
    }
}

impl Nfa<BitSets> {
    /// The language as a canonical handle, with symbols written as `alphabet` writes them.
    ///
    /// This [`minimize`](Self::minimize)s first, under the algebra's budget and not the manager's, and can take
    /// exponential time. Fails if `alphabet` is smaller than the algebra's.
    pub fn to_automaton(&self, alphabet: &Alphabet) -> Result<Automaton> {
        let (ours, theirs) = (self.algebra().size(), alphabet.size());
        if theirs < ours {
            return Err(Error::invalid(format!("the automaton has {ours} symbols, and the alphabet only {theirs}")));
        }
        self.minimize()?.import(alphabet.universe().manager(), |kernel, leaves| {
            let singletons = leaves.iter().flat_map(|&(guard, leaf)| guard.symbols().map(move |at| (at..at + 1, leaf)));
            interval_diagram(kernel, alphabet.tracks(), singletons.collect())
        })
    }
}
