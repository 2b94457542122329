//! Undoing a subset construction.
//!
//! The DFA of `.*word.*` has an edge for each way to fall back, and its pattern is long. Here a state of the DFA is
//! read as the set of all states whose languages its own includes, and keeps only the moves that those do not make.
//! The subset construction of the resulting NFA is the DFA again, by induction on that order.

use crate::Result;
use crate::nfa::algebra::{IntervalSet, Intervals};
use crate::nfa::{Algebra, Nfa, State};

/// A set of states, one bit each.
type States = u128;

fn members(mut states: States) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (states != 0).then(|| states.trailing_zeros() as usize)?;
        states &= states - 1;
        Some(first)
    })
}

fn set_of(states: impl Iterator<Item = usize>) -> States {
    states.fold(0, |set, state| set | 1 << state)
}

/// For each state, the states that simulate it. `next` has the successors of each state for each letter.
fn simulation(next: &[Vec<States>], accepting: States, work: &mut u64) -> Vec<States> {
    let all = set_of(0..next.len());
    let mut above: Vec<States> =
        (0..next.len()).map(|it| if accepting >> it & 1 == 1 { accepting } else { all }).collect();
    let mut is_stable = false;
    while !is_stable {
        is_stable = true;
        for (state, moves) in next.iter().enumerate().rev() {
            *work += (moves.len() * above[state].count_ones() as usize / 8) as u64;
            let follows = |&other: &usize| {
                moves.iter().zip(&next[other]).all(|(&ours, &theirs)| members(ours).all(|it| above[it] & theirs != 0))
            };
            let kept = set_of(members(above[state]).filter(follows));
            is_stable &= std::mem::replace(&mut above[state], kept) == kept;
        }
    }
    above
}

/// An NFA for the language of a trim minimal DFA, or `None` if the DFA is too large or no state includes another.
pub(super) fn split(dfa: &Nfa<Intervals>, work: &mut u64) -> Result<Option<Nfa<Intervals>>> {
    let count = dfa.state_count();
    if count > States::BITS as usize {
        return Ok(None);
    }
    let edges: Vec<(State, &IntervalSet, State)> = dfa.transitions().collect();
    let guards: Vec<IntervalSet> = edges.iter().map(|edge| edge.1.clone()).collect();
    *work += guards.iter().map(|guard| guard.intervals().count() as u64).sum::<u64>();
    let Some(letters) = dfa.algebra().minterms(&guards, usize::MAX)? else { return Ok(None) };
    let mut next = vec![vec![0 as States; letters.len()]; count];
    for (letter, (_, owners)) in letters.iter().enumerate() {
        owners.iter().for_each(|&edge| next[edges[edge].0.index()][letter] = 1 << edges[edge].2.index());
    }
    let accepting = set_of(dfa.states().filter(|&state| dfa.is_accepting(state)).map(State::index));
    let above = simulation(&next, accepting, work);
    if above.iter().all(|states| states.count_ones() == 1) {
        return Ok(None);
    }
    let parts: Vec<States> =
        (0..count).map(|whole| set_of((0..count).filter(|&it| above[it] >> whole & 1 == 1))).collect();
    let all_parts = |states: States| members(states).fold(0, |all, state| all | parts[state]);
    let proper = |state: usize| parts[state] & !(1 << state);
    let own_move = |state: usize, letter: usize| {
        let made_by_parts = all_parts(members(proper(state)).fold(0, |all, it| all | next[it][letter]));
        // A loop is always kept: it adds no word, and lets the state simulate others.
        all_parts(next[state][letter]) & !made_by_parts | next[state][letter] & 1 << state
    };
    let own: Vec<Vec<States>> =
        (0..count).map(|state| (0..letters.len()).map(|letter| own_move(state, letter)).collect()).collect();
    let own_accepting = set_of(members(accepting).filter(|&state| proper(state) & accepting == 0));

    // A successor that another one simulates adds nothing.
    let above = simulation(&own, own_accepting, work);
    let greatest = |states: States| {
        let yields_to =
            |state: usize, other: usize| other != state && (above[other] >> state & 1 == 0 || other < state);
        Vec::from_iter(members(states).filter(|&it| !members(above[it] & states).any(|other| yields_to(it, other))))
    };
    let (mut nfa, state) = (Nfa::new(dfa.algebra().clone()), |number: usize| State::new(number as u32));
    (0..count).try_for_each(|number| nfa.add_state(own_accepting >> number & 1 == 1).map(drop))?;
    let initial = all_parts(set_of(dfa.states().filter(|&state| dfa.is_initial(state)).map(State::index)));
    greatest(initial).into_iter().try_for_each(|number| nfa.add_initial(state(number)))?;
    for (source, moves) in own.iter().enumerate() {
        for ((class, _), &targets) in letters.iter().zip(moves) {
            greatest(targets).into_iter().try_for_each(|it| nfa.add_transition(state(source), class, state(it)))?;
        }
    }
    nfa.trim().merge_transitions().map(Some)
}
