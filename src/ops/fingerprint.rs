//! A hash of a language that does not depend on the order of its tracks.

use std::cmp::Reverse;

use crate::kernel::index::mix;
use crate::{Automaton, Result, Step, Track};

const PRIME: u64 = (1 << 61) - 1;

/// How many letters deep a fingerprint looks. Each costs one pass.
const DEPTH: usize = 64;

fn times(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    ((product as u64 & PRIME) + (product >> 61) as u64) % PRIME
}

impl Automaton {
    /// A hash of the language, in which `label` stands for each track. Takes O(n log n) time.
    ///
    /// It is the same in every manager, and after a renaming that takes the labels along, so automata over differently
    /// ordered variables can be told apart without reordering them. Languages with equally many states that agree
    /// on short words share it. It may change between releases.
    pub fn fingerprint(&self, label: impl Fn(Track) -> u64) -> Result<u64> {
        let (dfa, mut tests, mut states) = (self.to_dfa()?, Vec::new(), Vec::new());
        for (at, &node) in dfa.nodes().iter().enumerate() {
            match node {
                Step::Test { track, low, high } => tests.push((track, at, low as usize, high as usize, label(track))),
                Step::State { accepting, next } => states.push((at, u64::from(accepting) + 1, next as usize)),
            }
        }
        tests.sort_unstable_by_key(|test| Reverse(test.0));
        let (mut meter, mut values) = (self.manager().meter(), vec![0; dfa.nodes().len()]);
        states.iter().for_each(|&(at, acceptance, _)| values[at] = acceptance);
        // A diagram's value is its multilinear polynomial at the labels (Blum, Chandra and Wegman), in any order.
        for _ in 0..states.len().min(DEPTH) {
            meter.spend(values.len() / 16)?;
            for &(_, at, low, high, label) in &tests {
                values[at] = (values[low] + times(mix(label, 1) >> 4, PRIME + values[high] - values[low])) % PRIME;
            }
            let next = Vec::from_iter(states.iter().map(|&(_, acceptance, next)| mix(values[next], acceptance) >> 4));
            states.iter().zip(next).for_each(|(&(at, ..), value)| values[at] = value);
        }
        Ok(mix(values[dfa.start() as usize], states.len() as u64))
    }
}
