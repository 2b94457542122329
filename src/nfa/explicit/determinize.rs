//! Minimal DFAs: the subset construction and Brzozowski's double reversal, in turns.

use super::route::{Direction, Route, Search, race};
use super::subsets::Subsets;
use super::table::Table;
use crate::Result;
use crate::base::meter::Meter;
use crate::nfa::powerset::{Determinizer, too_many_states, within_states};

/// On a trimmed table it gives a trimmed DFA.
type Construction = Determinizer<Subsets>;

fn start(table: &Table, mut subsets: Subsets, most_states: usize) -> Construction {
    subsets.intern(&table.initial);
    Determinizer::new(subsets, most_states)
}

impl Search for Construction {
    type Outcome = Table;

    fn restart(&self, table: &Table, subsets: Subsets) -> Self {
        start(table, subsets, self.most_states)
    }

    fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<Table>> {
        let letters = self.subsets.letter_count();
        let table = |(moves, accepting)| Table { letters, moves, accepting, initial: vec![0], candidates: Vec::new() };
        Ok(self.explore(meter, until)?.map(table))
    }

    fn bytes(&self) -> usize {
        self.table_bytes()
    }
}

/// The stages of the double reversal.
enum Backward {
    Waiting(Table),
    /// Determinises the reverse.
    First(Box<Route<Construction>>),
    /// Determinises the reverse of that DFA. Its subsets are exactly the states of the minimal DFA.
    Second(Box<Construction>),
}

impl Backward {
    fn bytes(&self) -> usize {
        match self {
            Self::Waiting(table) => table.moves.bytes(),
            Self::First(route) => route.bytes(),
            Self::Second(search) => search.bytes(),
        }
    }
}

/// The minimal partial DFA. No route may hold more than `most_states` subsets.
pub(crate) fn minimal_dfa(table: Table, most_states: usize, meter: &mut Meter) -> Result<Table> {
    let table = table.trim();
    let dfa = within_states(meter, most_states, |meter| {
        if table.initial.len() <= 1 && table.has_deterministic_moves() {
            table.minimize_deterministic(meter)
        } else {
            determinize(table, most_states, meter)
        }
    })?;
    if dfa.len() > most_states { Err(too_many_states(most_states)) } else { Ok(dfa) }
}

fn determinize(table: Table, most_states: usize, meter: &mut Meter) -> Result<Table> {
    let route = |table| Route::new(table, |table, subsets| start(table, subsets, most_states));
    let is_stuck = |route: &Route<Construction>| route.final_search().is_some_and(Construction::is_stuck);
    let (mut race, mut forward, mut backward) = (race(&table), route(table.clone()), Backward::Waiting(table));
    while let Some((direction, turn)) = race.next_turn() {
        meter.parked = if direction == Direction::Forward { backward.bytes() } else { forward.bytes() };
        match (direction, &mut backward) {
            (Direction::Forward, _) => match forward.advance(meter, turn)? {
                Some(dfa) => {
                    drop((forward, backward));
                    meter.parked = 0;
                    return dfa.minimize_deterministic(meter);
                }
                None if is_stuck(&forward) => race.retire(direction),
                None => {}
            },
            (Direction::Backward, Backward::Waiting(table)) => {
                backward = Backward::First(Box::new(route(table.reverse())));
                race.took(direction, 0);
            }
            (Direction::Backward, Backward::First(route)) => match route.advance(meter, turn)? {
                Some(dfa) => {
                    let table = dfa.minimize_deterministic(meter)?.reverse();
                    backward = Backward::Second(Box::new(start(&table, Subsets::new(&table, None), most_states)));
                    race.took(direction, 0);
                }
                None if is_stuck(route) => race.retire(direction),
                None => {}
            },
            (Direction::Backward, Backward::Second(search)) => match search.run(meter, meter.work() + turn)? {
                Some(dfa) => return Ok(dfa),
                None if search.is_stuck() => break,
                None => {}
            },
        }
    }
    Err(too_many_states(most_states))
}
