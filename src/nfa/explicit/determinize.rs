//! Minimal DFAs: the subset construction and Brzozowski's double reversal, in turns.

use std::mem::take;

use super::route::{Route, Search, turn};
use super::subsets::Subsets;
use super::table::Table;
use crate::nfa::automaton::Edges;
use crate::nfa::meter::Meter;
use crate::{Error, Limit, Result};

pub(crate) fn too_many_states(most_states: usize) -> Error {
    Error::reached(Limit::Capacity, format!("state limit reached: determinising needs more than {most_states} states"))
}

/// Breadth-first subset construction of a trimmed table, which gives a trimmed DFA.
struct Determinizer {
    subsets: Subsets,
    letters: usize,
    moves: Edges,
    accepting: Vec<bool>,
    most_states: usize,
}

impl Determinizer {
    fn new(table: &Table, mut subsets: Subsets, most_states: usize) -> Self {
        subsets.intern(&table.initial);
        Self { subsets, letters: table.letters, moves: Edges::default(), accepting: Vec::new(), most_states }
    }

    fn is_stuck(&self) -> bool {
        self.subsets.len() > self.most_states
    }
}

impl Search for Determinizer {
    type Outcome = Table;

    fn restart(&self, table: &Table, subsets: Subsets) -> Self {
        Self::new(table, subsets, self.most_states)
    }

    fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<Table>> {
        let mut row = Vec::new();
        while self.moves.len() < self.subsets.len() {
            if meter.work() >= until || self.is_stuck() {
                return Ok(None);
            }
            let set = self.moves.len() as u32;
            let work = self.subsets.successors(set, &mut row);
            self.moves.push_row(row.drain(..));
            self.accepting.push(self.subsets.is_accepting(set));
            meter.spend_holding(work, || self.bytes())?;
        }
        let (moves, accepting) = (take(&mut self.moves), take(&mut self.accepting));
        Ok(Some(Table { letters: self.letters, moves, accepting, initial: vec![0], candidates: Vec::new() }))
    }

    fn bytes(&self) -> usize {
        self.subsets.bytes() + self.moves.bytes()
    }
}

/// Brzozowski's route.
enum Backward {
    /// Determinises the reverse.
    First(Box<Route<Determinizer>>),
    /// Determinises the reverse of that DFA. Its subsets are exactly the states of the minimal DFA.
    Second(Box<Determinizer>),
}

impl Backward {
    fn bytes(&self) -> usize {
        match self {
            Self::First(route) => route.bytes(),
            Self::Second(search) => search.bytes(),
        }
    }
}

/// The minimal partial DFA. No route may hold more than `most_states` subsets.
pub(crate) fn minimal_dfa(table: Table, most_states: usize, meter: &mut Meter) -> Result<Table> {
    meter.limit_to_states(most_states);
    let table = table.trim();
    let dfa = if table.initial.len() <= 1 && table.has_deterministic_moves() {
        table.minimize_deterministic(meter)?
    } else {
        race(table, most_states, meter)?
    };
    if dfa.len() > most_states { Err(too_many_states(most_states)) } else { Ok(dfa) }
}

fn race(table: Table, most_states: usize, meter: &mut Meter) -> Result<Table> {
    let turn = turn(&table);
    let route = |table| Route::new(table, |table, subsets| Determinizer::new(table, subsets, most_states));
    let mut forward = route(table.clone());
    if let Some(dfa) = forward.search(meter, turn)? {
        return dfa.minimize_deterministic(meter);
    }
    let mut backward = Backward::First(Box::new(route(table.reverse())));
    loop {
        let work = meter.work();
        let was_reduced = forward.is_reduced();
        meter.parked = forward.bytes();
        match &mut backward {
            Backward::First(route) => match route.search(meter, turn)? {
                Some(dfa) => {
                    let table = dfa.minimize_deterministic(meter)?.reverse();
                    backward =
                        Backward::Second(Box::new(Determinizer::new(&table, Subsets::new(&table, None), most_states)));
                }
                None => route.reduce(meter, turn)?,
            },
            Backward::Second(search) => match search.run(meter, work + turn)? {
                Some(dfa) => return Ok(dfa),
                None if search.is_stuck() => return Err(too_many_states(most_states)),
                None => {}
            },
        }
        meter.parked = backward.bytes();
        forward.reduce(meter, turn)?;
        if let Some(dfa) = forward.search(meter, turn)? {
            drop((forward, backward));
            meter.parked = 0;
            return dfa.minimize_deterministic(meter);
        }
        if was_reduced && meter.work() == work {
            return Err(too_many_states(most_states));
        }
    }
}
