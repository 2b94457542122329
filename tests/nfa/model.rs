//! Small automata over eight letters, in every algebra, and textbook algorithms on them.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use shared_automata::nfa::{Algebra, Bdds, BitSets, Minterm, Nfa, State};
use shared_automata::{Letter, Manager, Result, Track};

pub type Set = BTreeSet<u32>;

pub fn config(cases: u32) -> ProptestConfig {
    ProptestConfig { cases, rng_seed: RngSeed::Fixed(5), failure_persistence: None, ..ProptestConfig::default() }
}

/// Guards are masks of the letters `0..8`.
#[derive(Clone, Debug, Default)]
pub struct Model {
    pub accepting: Vec<bool>,
    pub initial: Vec<u32>,
    pub moves: Vec<(u32, u8, u32)>,
    pub epsilons: Vec<(u32, u32)>,
}

pub fn models() -> impl Strategy<Value = Model> {
    (1..9u32, any::<bool>(), 0..3usize).prop_flat_map(|(count, narrow, most_epsilons)| {
        // Few distinct guards make bisimilar states likely.
        let guard = any::<u8>().prop_map(move |mask| if narrow { 1 + mask % 3 } else { mask });
        let moves = vec((0..count, guard, 0..count), 0..3 * count as usize);
        let epsilons = vec((0..count, 0..count), 0..=most_epsilons);
        (vec(any::<bool>(), count as usize), vec(0..count, 0..4), moves, epsilons)
            .prop_map(|(accepting, initial, moves, epsilons)| Model { accepting, initial, moves, epsilons })
    })
}

/// Masks that never give their minterms, so that the algorithms on guards run.
#[derive(Clone, Debug)]
pub struct Opaque;

impl Algebra for Opaque {
    type Guard = u8;
    type Letter = u32;

    fn none(&self) -> u8 {
        0
    }
    fn all(&self) -> u8 {
        u8::MAX
    }
    fn and(&self, left: &u8, right: &u8) -> Result<u8> {
        Ok(left & right)
    }
    fn or(&self, left: &u8, right: &u8) -> Result<u8> {
        Ok(left | right)
    }
    fn minus(&self, left: &u8, right: &u8) -> Result<u8> {
        Ok(left & !right)
    }
    fn contains(&self, guard: &u8, letter: &u32) -> Result<bool> {
        Ok(guard >> letter & 1 == 1)
    }
    fn witness(&self, guard: &u8) -> Result<Option<u32>> {
        Ok(letters(*guard).next())
    }
    fn minterms(&self, _: &[u8], _: usize) -> Result<Option<Vec<Minterm<u8>>>> {
        Ok(None)
    }
}

pub fn letters(mask: u8) -> impl Iterator<Item = u32> {
    (0..8).filter(move |letter| mask >> letter & 1 == 1)
}

/// The letter that tracks 0 to 2 hold, highest bit first.
pub fn number(letter: &Letter) -> u32 {
    (0..3).fold(0, |number, track| number << 1 | u32::from(letter.get(Track::new(track))))
}

impl Model {
    pub fn random(random: &mut fastrand::Rng, states: u32, moves_per_letter: u32) -> Self {
        let masks = [1, 2].into_iter().flat_map(|mask| std::iter::repeat_n(mask, moves_per_letter as usize));
        let moves = masks.map(|mask| (random.u32(..states), mask, random.u32(..states))).collect();
        let accepting = (0..states).map(|_| random.u32(..5) == 0).collect();
        Self { accepting, initial: vec![0, 1], moves, epsilons: Vec::new() }
    }

    /// The words over letters 0 and 1 that have a 1 at `distance` from their end.
    pub fn one_from_the_end(distance: u32) -> Self {
        let moves =
            [(0, 3, 0), (0, 2, 1)].into_iter().chain((1..distance).map(|state| (state, 3, state + 1))).collect();
        Self {
            accepting: (0..=distance).map(|state| state == distance).collect(),
            initial: vec![0],
            moves,
            epsilons: Vec::new(),
        }
    }

    pub fn build<A: Algebra>(&self, algebra: A, guard: impl Fn(u8) -> A::Guard) -> Nfa<A> {
        let mut nfa = Nfa::new(algebra);
        let states: Vec<State> = self.accepting.iter().map(|&accepting| nfa.add_state(accepting).unwrap()).collect();
        let state = |number: u32| states[number as usize];
        self.initial.iter().for_each(|&number| nfa.add_initial(state(number)).unwrap());
        self.moves.iter().for_each(|&(p, mask, q)| nfa.add_transition(state(p), &guard(mask), state(q)).unwrap());
        self.epsilons.iter().for_each(|&(p, q)| nfa.add_epsilon(state(p), state(q)).unwrap());
        nfa
    }

    pub fn bit_sets(&self) -> Nfa<BitSets> {
        self.build(BitSets::new(8), |mask| BitSets::new(8).guard(letters(mask)).unwrap())
    }

    pub fn opaque(&self) -> Nfa<Opaque> {
        self.build(Opaque, |mask| mask)
    }

    pub fn bdds(&self, manager: &Manager) -> Nfa<Bdds> {
        let alphabet = shared_automata::Alphabet::new(manager, 8).unwrap();
        self.build(Bdds::new(manager), |mask| {
            letters(mask).fold(manager.no_letter(), |guard, at| guard.or(&alphabet.range(at..=at).unwrap()).unwrap())
        })
    }

    pub fn reverse(&self) -> Self {
        Self {
            accepting: (0..self.accepting.len() as u32).map(|state| self.initial.contains(&state)).collect(),
            initial: (0..self.accepting.len() as u32).filter(|&state| self.accepting[state as usize]).collect(),
            moves: self.moves.iter().map(|&(p, mask, q)| (q, mask, p)).collect(),
            epsilons: self.epsilons.iter().map(|&(p, q)| (q, p)).collect(),
        }
    }

    fn closure(&self, states: impl IntoIterator<Item = u32>) -> Set {
        let mut set: Set = states.into_iter().collect();
        while let Some(&(_, q)) = self.epsilons.iter().find(|(p, q)| set.contains(p) && !set.contains(q)) {
            set.insert(q);
        }
        set
    }

    pub fn step(&self, states: impl IntoIterator<Item = u32>, letter: u32) -> Set {
        let set = self.closure(states);
        self.moves.iter().filter(|(p, mask, _)| set.contains(p) && mask >> letter & 1 == 1).map(|edge| edge.2).collect()
    }

    pub fn ends(&self, states: impl IntoIterator<Item = u32>) -> bool {
        self.closure(states).iter().any(|&state| self.accepting[state as usize])
    }

    pub fn accepts(&self, word: &[u32]) -> bool {
        self.ends(word.iter().fold(self.initial.iter().copied().collect(), |set: Set, &letter| self.step(set, letter)))
    }

    /// The naive fixpoint. Blocks are numbered in the order of their first states.
    pub fn refine(&self, mut blocks: Vec<usize>) -> Vec<usize> {
        loop {
            let mut numbers = BTreeMap::new();
            let number = |state: u32| {
                let targets = |letter| self.step([state], letter).into_iter().map(|q| blocks[q as usize]).collect();
                let signature: Vec<BTreeSet<usize>> = (0..8).map(targets).collect();
                let next = numbers.len();
                *numbers.entry((blocks[state as usize], signature)).or_insert(next)
            };
            let refined: Vec<usize> = (0..blocks.len() as u32).map(number).collect();
            if refined == blocks {
                return blocks;
            }
            blocks = refined;
        }
    }

    pub fn bisimulation(&self) -> Vec<usize> {
        self.refine((0..self.accepting.len() as u32).map(|state| self.ends([state]).into()).collect())
    }

    /// The states of the minimal DFA without a sink, by the subset construction and the naive fixpoint.
    pub fn minimal_states(&self) -> usize {
        let (mut dfa, mut sets) = (Self::default(), vec![Set::new(), self.initial.iter().copied().collect()]);
        while let Some(set) = sets.get(dfa.accepting.len()).cloned() {
            for letter in 0..8 {
                let next = self.step(set.clone(), letter);
                let target = sets.iter().position(|other| *other == next).unwrap_or(sets.len());
                sets.extend((target == sets.len()).then_some(next));
                dfa.moves.push((dfa.accepting.len() as u32, 1 << letter, target as u32));
            }
            dfa.accepting.push(self.ends(set));
        }
        dfa.bisimulation().into_iter().max().unwrap()
    }

    /// The length of a shortest word whose verdicts in the two automata are `wanted`.
    pub fn shortest(&self, other: &Self, wanted: impl Fn(bool, bool) -> bool) -> Option<usize> {
        let start: (Set, Set) = (self.initial.iter().copied().collect(), other.initial.iter().copied().collect());
        let (mut seen, mut queue) = (BTreeSet::from([start.clone()]), VecDeque::from([(start, 0)]));
        while let Some(((ours, theirs), length)) = queue.pop_front() {
            if wanted(self.ends(ours.clone()), other.ends(theirs.clone())) {
                return Some(length);
            }
            let pairs = (0..8).map(|letter| (self.step(ours.clone(), letter), other.step(theirs.clone(), letter)));
            queue.extend(pairs.filter(|pair| seen.insert(pair.clone())).map(|pair| (pair, length + 1)));
        }
        None
    }
}
