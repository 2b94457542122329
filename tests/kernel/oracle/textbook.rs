//! Explicit DFAs by the book. Nothing here uses the crate.

use std::collections::{BTreeSet, HashMap};
use std::hash::Hash;

/// A complete DFA whose start is state 0. Bit `t` of a letter is track `t`.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Table {
    pub next: Vec<Vec<usize>>,
    pub accepting: Vec<bool>,
}

pub fn explore<S: Clone + Eq + Hash>(
    letters: usize,
    start: S,
    step: impl Fn(&S, usize) -> S,
    accepts: impl Fn(&S) -> bool,
) -> Table {
    let mut states = vec![start.clone()];
    let mut numbers = HashMap::from([(start, 0)]);
    let mut next = Vec::new();
    while next.len() < states.len() {
        let row = (0..letters).map(|letter| {
            let target = step(&states[next.len()], letter);
            *numbers.entry(target.clone()).or_insert_with(|| {
                states.push(target);
                states.len() - 1
            })
        });
        let row = row.collect();
        next.push(row);
    }
    Table { next, accepting: states.iter().map(accepts).collect() }
}

type Set = BTreeSet<usize>;

impl Table {
    pub fn letters(&self) -> usize {
        self.next[0].len()
    }

    /// Moore's algorithm, then breadth-first numbering: equal languages give equal tables.
    pub fn minimal(&self) -> Table {
        let mut class: Vec<usize> = self.accepting.iter().map(|&accepts| accepts.into()).collect();
        let mut classes = 0;
        loop {
            let mut numbers = HashMap::new();
            let refined = self.next.iter().enumerate().map(|(state, row)| {
                let signature = (class[state], row.iter().map(|&target| class[target]).collect::<Vec<_>>());
                *numbers.entry(signature).or_insert(state)
            });
            class = refined.collect();
            if std::mem::replace(&mut classes, numbers.len()) == numbers.len() {
                return explore(self.letters(), class[0], |&q, a| class[self.next[q][a]], |&q| self.accepting[q]);
            }
        }
    }

    pub fn started_at(&self, start: usize) -> Table {
        explore(self.letters(), start, |&q, a| self.next[q][a], |&q| self.accepting[q])
    }

    pub fn product(&self, other: &Table, accepts: impl Fn(bool, bool) -> bool) -> Table {
        let step = |&(p, q): &(usize, usize), a: usize| (self.next[p][a], other.next[q][a]);
        explore(self.letters(), (0, 0), step, |&(p, q)| accepts(self.accepting[p], other.accepting[q]))
    }

    pub fn complement(&self) -> Table {
        self.product(self, |accepts, _| !accepts)
    }

    fn image(&self, states: &Set, letter: usize) -> Set {
        states.iter().map(|&state| self.next[state][letter]).collect()
    }

    fn any_accepts(&self, states: &Set) -> bool {
        states.iter().any(|&state| self.accepting[state])
    }

    pub fn exists(&self, mask: usize) -> Table {
        let step = |states: &Set, a: usize| {
            (0..self.letters()).filter(|b| (a ^ b) & !mask == 0).flat_map(|b| self.image(states, b)).collect()
        };
        explore(self.letters(), Set::from([0]), step, |states| self.any_accepts(states))
    }

    /// Any number of letters that are 0 outside `mask`.
    pub fn padding(letters: usize, mask: usize) -> Table {
        explore(letters, true, |&fine, a| fine && a & !mask == 0, |&fine| fine)
    }

    /// Track `t` is read from track `new[t]`.
    pub fn rename(&self, new: &[usize]) -> Table {
        let old = |a: usize| (0..new.len()).map(|track| (a >> new[track] & 1) << track).sum::<usize>();
        explore(self.letters(), 0, |&q, a| self.next[q][old(a)], |&q| self.accepting[q])
    }

    pub fn concat(&self, other: &Table) -> Table {
        let enter = |p: usize, mut states: Set| {
            states.extend(self.accepting[p].then_some(0));
            (p, states)
        };
        let step = |(p, states): &(usize, Set), a: usize| enter(self.next[*p][a], other.image(states, a));
        explore(self.letters(), enter(0, Set::new()), step, |(_, states)| other.any_accepts(states))
    }

    pub fn star(&self) -> Table {
        let step = |(_, states): &(bool, Set), a: usize| {
            let mut states = self.image(states, a);
            let accepts = self.any_accepts(&states);
            states.extend(accepts.then_some(0));
            (accepts, states)
        };
        explore(self.letters(), (true, Set::from([0])), step, |state| state.0)
    }

    pub fn reverse(&self) -> Table {
        let all = || 0..self.next.len();
        let step = |states: &Set, a: usize| all().filter(|&q| states.contains(&self.next[q][a])).collect();
        explore(self.letters(), all().filter(|&q| self.accepting[q]).collect(), step, |states| states.contains(&0))
    }

    pub fn right_quotient(&self, suffixes: &Table) -> Table {
        let meets = |q: usize| self.started_at(q).product(suffixes, |a, b| a && b).accepting.contains(&true);
        Table { next: self.next.clone(), accepting: (0..self.next.len()).map(meets).collect() }
    }

    pub fn left_quotient(&self, prefixes: &Table) -> Table {
        let leads_to = |q: usize| {
            let ending_there =
                Table { next: self.next.clone(), accepting: (0..self.next.len()).map(|p| p == q).collect() };
            ending_there.product(prefixes, |a, b| a && b).accepting.contains(&true)
        };
        let start: Set = (0..self.next.len()).filter(|&q| leads_to(q)).collect();
        explore(self.letters(), start, |states, a| self.image(states, a), |states| self.any_accepts(states))
    }

    /// The same language, with each state multiplied by the states of `other`.
    pub fn unrolled(&self, other: &Table) -> Table {
        self.product(other, |accepts, _| accepts)
    }
}
