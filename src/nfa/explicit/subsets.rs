//! The subset automaton of a table, one subset at a time.

use super::table::Table;
use crate::Result;
use crate::base::meter::Meter;
use crate::base::rows::Rows;
use crate::nfa::powerset::SubsetAutomaton;
use crate::ops::sets::{Block, StateSets, bits, members, singleton, word};

/// A bit set over all states that is cleared in time linear in its nonzero words.
pub(super) struct Scratch {
    words: Vec<u32>,
    used: Vec<u32>,
}

impl Scratch {
    pub(super) fn new(states: usize) -> Self {
        Self { words: vec![0; states.div_ceil(32)], used: Vec::new() }
    }

    #[inline]
    fn add(&mut self, blocks: &[Block]) {
        // Without a branch: whether a word is new cannot be predicted.
        let mut count = self.used.len();
        self.used.resize(count + blocks.len(), 0);
        for &block in blocks {
            let old = self.words[word(block)];
            self.words[word(block)] = old | bits(block);
            self.used[count] = word(block) as u32;
            count += usize::from(old == 0);
        }
        self.used.truncate(count);
    }

    fn clear(&mut self) {
        self.used.drain(..).for_each(|number| self.words[number as usize] = 0);
    }

    fn drain_into(&mut self, set: &mut Vec<Block>) {
        let block = |number: usize, bits: u32| (number as u64) << 32 | u64::from(bits);
        if self.words.len() <= 4 * self.used.len() {
            set.extend(
                self.words.iter().enumerate().filter(|(_, bits)| **bits != 0).map(|(at, &bits)| block(at, bits)),
            );
        } else {
            self.used.sort_unstable();
            set.extend(self.used.iter().map(|&at| block(at as usize, self.words[at as usize])));
        }
        self.clear();
    }

    pub(super) fn contains(&self, state: u32) -> bool {
        self.includes(&[singleton(state)])
    }

    #[inline]
    pub(super) fn includes(&self, set: &[Block]) -> bool {
        set.iter().all(|&block| bits(block) & !self.words[word(block)] == 0)
    }
}

/// Numbered sets of states. Under a simulation, a set keeps only the states that no other of its states simulates.
pub(super) struct Subsets {
    moves: Rows<(u32, Block)>,
    /// The states that each state strictly simulates.
    below: Option<Rows<Block>>,
    accepting: Scratch,
    sets: StateSets,
    by_letter: Vec<Vec<Block>>,
    letters: Vec<u32>,
    scratch: Scratch,
    set: Vec<Block>,
}

impl Subsets {
    pub(super) fn new(table: &Table, below: Option<Rows<Block>>) -> Self {
        let (mut moves, mut row) = (Rows::default(), Vec::<(u32, Block)>::new());
        let mut accepting = Scratch::new(table.len());
        for state in 0..table.len() as u32 {
            for &(letter, target) in &table.moves[state] {
                match row.last_mut() {
                    Some(last) if last.0 == letter && word(last.1) == word(singleton(target)) => {
                        last.1 |= singleton(target)
                    }
                    _ => row.push((letter, singleton(target))),
                }
            }
            moves.push_row(row.drain(..));
            if table.accepting[state as usize] {
                accepting.add(&[singleton(state)]);
            }
        }
        let (by_letter, scratch) = (vec![Vec::new(); table.letters], Scratch::new(table.len()));
        Self {
            moves,
            below,
            accepting,
            sets: StateSets::new(),
            by_letter,
            letters: Vec::new(),
            scratch,
            set: Vec::new(),
        }
    }

    pub(super) fn letter_count(&self) -> usize {
        self.by_letter.len()
    }

    pub(super) fn get(&self, set: u32) -> &[Block] {
        self.sets.get(set)
    }

    pub(super) fn members(&self, set: u32) -> impl Iterator<Item = u32> {
        members(self.sets.get(set))
    }

    pub(super) fn intern(&mut self, states: &[u32]) -> u32 {
        states.iter().for_each(|&state| self.scratch.add(&[singleton(state)]));
        self.intern_scratch(&mut 0)
    }

    fn intern_scratch(&mut self, work: &mut usize) -> u32 {
        self.set.clear();
        self.scratch.drain_into(&mut self.set);
        if let Some(below) = &self.below {
            for state in members(&self.set) {
                // The order is transitive, so a state that is simulated adds nothing.
                if !self.scratch.contains(state) {
                    *work += 1 + below[state].len();
                    self.scratch.add(&below[state]);
                }
            }
            self.set.retain_mut(|block| {
                *block &= !u64::from(self.scratch.words[word(*block)]);
                bits(*block) != 0
            });
            self.scratch.clear();
        }
        *work += 8 + self.set.len();
        self.sets.intern(&self.set)
    }

    /// Appends `(letter, successor)` for each letter that `set` can read, ascending. Returns the work done.
    pub(super) fn successors(&mut self, set: u32, row: &mut Vec<(u32, u32)>) -> usize {
        let mut work = 1;
        for state in members(self.sets.get(set)) {
            work += 1 + self.moves[state].len();
            for &(letter, targets) in &self.moves[state] {
                let gathered = &mut self.by_letter[letter as usize];
                if gathered.is_empty() {
                    self.letters.push(letter);
                }
                gathered.push(targets);
            }
        }
        self.letters.sort_unstable();
        let mut successor = 0;
        for at in 0..self.letters.len() {
            let gathered = &self.by_letter[self.letters[at] as usize];
            // The minterms of a wide guard mostly lead to the same states.
            if at == 0 || *gathered != self.by_letter[self.letters[at - 1] as usize] {
                self.scratch.add(gathered);
                successor = self.intern_scratch(&mut work);
            }
            row.push((self.letters[at], successor));
        }
        self.letters.drain(..).for_each(|letter| self.by_letter[letter as usize].clear());
        work
    }

    /// Makes `covered` the states of `set` and those that they simulate. Returns the work done.
    pub(super) fn cover(&self, set: u32, covered: &mut Scratch) -> usize {
        covered.clear();
        covered.add(self.sets.get(set));
        let mut work = self.sets.get(set).len();
        if let Some(below) = &self.below {
            for state in self.members(set) {
                work += below[state].len();
                covered.add(&below[state]);
            }
        }
        work
    }
}

impl SubsetAutomaton for Subsets {
    fn len(&self) -> usize {
        self.sets.len()
    }

    fn is_accepting(&self, set: u32) -> bool {
        self.sets.get(set).iter().any(|&block| bits(block) & self.accepting.words[word(block)] != 0)
    }

    fn bytes(&self) -> usize {
        self.sets.bytes() + self.moves.bytes() + self.below.as_ref().map_or(0, Rows::bytes)
    }

    fn expand(&mut self, set: u32, row: &mut Vec<(u32, u32)>, meter: &mut Meter) -> Result<()> {
        let work = self.successors(set, row);
        meter.count(work);
        Ok(())
    }
}
