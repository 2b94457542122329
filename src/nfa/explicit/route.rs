//! A search over subsets that reduces its automaton once the search has cost as much as the reduction.
//!
//! Most automata need no reduction, and some are hopeless without one. Nothing cheap tells them apart, so the
//! search and the reduction take turns, and the search starts again on each reduced automaton.

use super::simulation::Simulation;
use super::subsets::Subsets;
use super::table::Table;
use crate::Result;
use crate::base::meter::Meter;
use crate::base::race::Race;
use crate::base::rows::Rows;
use crate::ops::sets::Block;

/// A search that can be paused.
pub(super) trait Search {
    type Outcome;

    /// The same search from its start, on an equivalent table.
    fn restart(&self, table: &Table, subsets: Subsets) -> Self;

    /// `None` if the meter reaches `until` first.
    fn run(&mut self, meter: &mut Meter, until: u64) -> Result<Option<Self::Outcome>>;

    fn bytes(&self) -> usize;
}

enum Reduction {
    Bisimulation(Table),
    Simulation(Box<Simulation>),
    Done,
}

pub(super) struct Route<S> {
    search: S,
    reduction: Reduction,
    has_searched: bool,
}

/// Whether a search reads words from their start or, on the reversed automaton, from their end.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Direction {
    Forward,
    Backward,
}

/// A race of both directions. The first turn is enough for the subsets of an automaton that is nearly
/// deterministic, which is then never reversed or reduced. `benches/peers/mata.py` shows the effect.
pub(super) fn race(table: &Table) -> Race<Direction> {
    Race::new(16 * table.size() as u64 + (1 << 14), [(Direction::Forward, 1), (Direction::Backward, 1)])
}

impl<S: Search> Route<S> {
    pub(super) fn new(table: Table, start: impl FnOnce(&Table, Subsets) -> S) -> Self {
        Self {
            search: start(&table, Subsets::new(&table, None)),
            reduction: Reduction::Bisimulation(table),
            has_searched: false,
        }
    }

    /// One turn of the search. Each but the first comes after a turn of the reduction.
    pub(super) fn advance(&mut self, meter: &mut Meter, turn: u64) -> Result<Option<S::Outcome>> {
        if std::mem::replace(&mut self.has_searched, true) {
            self.reduce(meter, turn)?;
        }
        self.search.run(meter, meter.work() + turn)
    }

    /// Gives the reduction its turn, which is longer: unlike the search, it is sure to end soon.
    fn reduce(&mut self, meter: &mut Meter, turn: u64) -> Result<()> {
        self.reduction = match std::mem::replace(&mut self.reduction, Reduction::Done) {
            Reduction::Bisimulation(table) => {
                let shrinks = |before: usize, after: &Table| 4 * after.len() <= 3 * before;
                let before = table.len();
                let mut table = table.merge_bisimilar(meter)?;
                // Backward merging only makes the subsets shorter, and can hide simulations.
                if table.candidates.is_empty() {
                    let merged = table.reverse().merge_bisimilar(meter)?;
                    if shrinks(table.len(), &merged) {
                        table = merged.reverse();
                    }
                }
                let simulate = Simulation::fits(&table, meter);
                if shrinks(before, &table) || !simulate && table.len() < before {
                    self.restart(&table, None);
                }
                if simulate { Reduction::Simulation(Box::new(Simulation::new(table, meter)?)) } else { Reduction::Done }
            }
            Reduction::Simulation(mut simulation) => {
                if simulation.run(meter, meter.work() + 2 * turn)? {
                    let (table, below) = simulation.reduce(meter)?;
                    self.restart(&table, Some(below).filter(|below| !below.items().is_empty()));
                    Reduction::Done
                } else {
                    Reduction::Simulation(simulation)
                }
            }
            Reduction::Done => Reduction::Done,
        };
        Ok(())
    }

    fn restart(&mut self, table: &Table, below: Option<Rows<Block>>) {
        self.search = self.search.restart(table, Subsets::new(table, below));
    }

    /// The search, once no reduction will start it again.
    pub(super) fn final_search(&self) -> Option<&S> {
        matches!(self.reduction, Reduction::Done).then_some(&self.search)
    }

    pub(super) fn bytes(&self) -> usize {
        self.search.bytes()
            + match &self.reduction {
                Reduction::Bisimulation(table) => table.moves.bytes(),
                Reduction::Simulation(simulation) => simulation.bytes(),
                Reduction::Done => 0,
            }
    }
}
