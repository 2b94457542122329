//! An NFA over numbered letters.

use std::ops::Range;

use crate::Result;
use crate::base::meter::Meter;
use crate::base::rows::Rows;
use crate::nfa::automaton::Edges;
use crate::nfa::partition::Partition;
use crate::nfa::refinement::{self, lettered};
use crate::nfa::rows::{NONE, flagged, number_useful};

#[derive(Clone)]
pub(crate) struct Table {
    pub(super) letters: usize,
    /// Each row is sorted, and has no pair twice.
    pub(super) moves: Edges,
    pub(super) accepting: Vec<bool>,
    pub(super) initial: Vec<u32>,
    /// In an inclusion check, the states whose words `initial` has to accept. Otherwise empty.
    pub(super) candidates: Vec<u32>,
}

impl Table {
    pub(super) fn len(&self) -> usize {
        self.accepting.len()
    }

    pub(super) fn size(&self) -> usize {
        self.len() + self.moves.items().len()
    }

    pub(crate) fn has_deterministic_moves(&self) -> bool {
        (0..self.len() as u32).all(|state| self.moves[state].is_sorted_by(|a, b| a.0 < b.0))
    }

    pub(crate) fn incoming(&self) -> Rows<(u32, u32)> {
        refinement::incoming(&self.moves)
    }

    /// Drops the states that lie on no accepting run.
    pub(super) fn trim(self) -> Self {
        let edges = self.moves.pairs().map(|(source, (_, target))| (source, target));
        let (numbers, count) = number_useful(self.initial.iter().copied(), &self.accepting, edges);
        if count == self.len() { self } else { self.quotient(&numbers) }
    }

    pub(super) fn reverse(&self) -> Self {
        let mut accepting = vec![false; self.len()];
        self.initial.iter().for_each(|&state| accepting[state as usize] = true);
        let (moves, initial) = (self.incoming().into_sets(), flagged(&self.accepting).collect());
        Self { letters: self.letters, moves, accepting, initial, candidates: Vec::new() }
    }

    /// The part on `states`, which no move may enter or leave.
    pub(super) fn part(&self, states: Range<u32>) -> Self {
        let number = |state| if states.contains(&state) { state - states.start } else { NONE };
        self.quotient(&(0..self.len() as u32).map(number).collect::<Vec<_>>())
    }

    /// Both automata in one table, to ask whether `self` accepts the words of `left`.
    pub(super) fn with_candidates(mut self, left: &Self) -> Self {
        let shift = self.len() as u32;
        for state in 0..left.len() as u32 {
            self.moves.push_row(left.moves[state].iter().map(|&(letter, target)| (letter, target + shift)));
        }
        self.accepting.extend(&left.accepting);
        self.candidates = left.initial.iter().map(|&state| state + shift).collect();
        self
    }

    /// Sends each state to its number, or drops it for [`NONE`]. Numbers must first appear in ascending order.
    /// The first state with a number stands for the others, so it has to simulate them.
    pub(super) fn quotient(&self, numbers: &[u32]) -> Self {
        let (mut moves, mut accepting) = (Edges::default(), Vec::new());
        for (state, &number) in (0..).zip(numbers) {
            if number as usize == accepting.len() {
                accepting.push(self.accepting[state as usize]);
                let row = self.moves[state].iter().map(|&(letter, target)| (letter, numbers[target as usize]));
                moves.push_row(row.filter(|&(_, target)| target != NONE));
            }
        }
        let image = |states: &[u32]| {
            let mut image: Vec<u32> =
                states.iter().map(|&state| numbers[state as usize]).filter(|&n| n != NONE).collect();
            image.sort_unstable();
            image.dedup();
            image
        };
        let (initial, candidates) = (image(&self.initial), image(&self.candidates));
        Self { letters: self.letters, moves: moves.into_sets(), accepting, initial, candidates }
    }

    /// The quotient by forward bisimulation, unless finding it turns out to be quadratic.
    pub(super) fn merge_bisimilar(self, meter: &mut Meter) -> Result<Self> {
        let mut partition = Partition::by_flag(&self.accepting);
        let until = meter.work() + refinement::patience(self.size());
        let (_, stable) = lettered::simple(&self.incoming(), &mut partition, meter, until)?;
        Ok(if stable { self.quotient(&partition.numbering().0) } else { self })
    }

    /// The minimal form of a trimmed, partial DFA.
    pub(super) fn minimize_deterministic(self, meter: &mut Meter) -> Result<Self> {
        meter.check(2 * self.moves.bytes())?;
        let mut partition = Partition::by_flag(&self.accepting);
        lettered::cece(&self.incoming(), &mut partition, meter)?;
        Ok(if partition.block_count() == self.len() { self } else { self.quotient(&partition.numbering().0) })
    }
}
