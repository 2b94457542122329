//! Dining Philosophers with Encyclopedia, proved for a table of any size.
//!
//! The system is that of section 5 of "Mona: Monadic Second-Order Logic in Practice" (Henriksen and
//! others). A position is a seat. Each philosopher thinks, eats or reads the one encyclopedia, and all
//! move at once on a selection of events. Run it with `cargo run --example philosophers`.

use shared_automata::mso::{Formula, Logic, Model, Position, Set};
use shared_automata::{Manager, Result};

const THINK: usize = 0;
const EAT: usize = 1;
const READ: usize = 2;
/// An event, but not a state.
const HUNGRY: usize = 3;

/// One of four codes for each seat, in two sets.
struct Row([Set; 2]);

impl Row {
    fn new(logic: &Logic, name: &str) -> Self {
        Self([0, 1].map(|bit| logic.set(&format!("{name}{bit}"))))
    }

    fn is(&self, code: usize, seat: &Position) -> Formula {
        let bit = |bit: usize| if code >> bit & 1 == 1 { seat.is_in(&self.0[bit]) } else { !seat.is_in(&self.0[bit]) };
        bit(0) & bit(1)
    }

    fn describe(&self, model: &Model) -> String {
        let [low, high] = self.0.each_ref().map(|set| model.set(set).unwrap_or_default());
        let code = |seat| usize::from(low.contains(&seat)) + 2 * usize::from(high.contains(&seat));
        (0..model.length()).map(|seat| format!("{:8}", ["think", "eat", "read", "hungry"][code(seat)])).collect()
    }
}

struct Table {
    logic: Logic,
    seats: Position,
    before: Row,
    events: Row,
    after: Row,
}

impl Table {
    fn new() -> Self {
        let logic = Logic::m2l_str();
        let seats = logic.all_positions().expect("a string has positions").max().plus(1);
        let [before, events, after] = ["Before", "Event", "After"].map(|name| Row::new(&logic, name));
        Self { logic, seats, before, events, after }
    }

    fn neighbours(&self, seat: &Position) -> (Position, Position) {
        (seat.minus_modulo(1, &self.seats), seat.plus_modulo(1, &self.seats))
    }

    /// One move. A philosopher who is not `polite` starts eating even if the left neighbour is hungry too.
    fn transition(&self, polite: bool) -> Formula {
        self.logic.forall_position(|seat| {
            let (left, right) = self.neighbours(seat);
            let event = |code, seat| self.events.is(code, seat);
            let yields = event(HUNGRY, &left) & self.logic.constant(polite);
            let blocked = event(EAT, &left) | yields | event(EAT, &right);
            let moves = [
                (THINK, THINK, event(THINK, seat) & !event(READ, &left) | event(HUNGRY, seat) & &blocked),
                (THINK, EAT, event(HUNGRY, seat) & !blocked),
                (THINK, READ, event(THINK, seat) & event(READ, &left)),
                (EAT, THINK, event(THINK, seat) & !event(READ, &left)),
                (EAT, EAT, event(EAT, seat)),
                (EAT, READ, event(THINK, seat) & event(READ, &left)),
                (READ, THINK, event(READ, seat) & event(THINK, &right)),
                (READ, READ, event(READ, seat) & !event(THINK, &right)),
            ];
            self.logic.any(moves.map(|(from, to, guard)| self.before.is(from, seat) & self.after.is(to, seat) & guard))
        })
    }

    fn no_neighbours_eat(&self, row: &Row) -> Formula {
        self.logic.forall_position(|seat| !(row.is(EAT, seat) & row.is(EAT, &self.neighbours(seat).1)))
    }

    fn one_reads(&self, row: &Row) -> Formula {
        let only = |reader: &Position| self.logic.forall_position(|seat| row.is(READ, seat).iff(&seat.equals(reader)));
        self.logic.exists_position(only)
    }

    /// Step 1.3 of liveness: who stops eating beside the reader gets the encyclopedia.
    fn passed_after_eating(&self) -> Formula {
        self.logic.forall_position(|seat| {
            let waits = self.before.is(READ, &self.neighbours(seat).0) & self.before.is(EAT, seat);
            (waits & !self.after.is(EAT, seat)).implies(&self.after.is(READ, seat))
        })
    }

    /// Step 1.4: who thinks beside the reader goes on to read or eat, unless the other neighbour eats.
    /// This needs the invariant that there is one reader.
    fn passed_or_eating(&self) -> Formula {
        self.logic.forall_position(|seat| {
            let (left, right) = self.neighbours(seat);
            let waits = self.before.is(READ, &left) & !self.before.is(EAT, seat);
            (waits & !self.after.is(EAT, &right)).implies(&(self.after.is(READ, seat) | self.after.is(EAT, seat)))
        })
    }
}

fn main() -> Result<()> {
    let (table, manager) = (Table::new(), Manager::new());
    let exclusion = table.no_neighbours_eat(&table.before).implies(&table.no_neighbours_eat(&table.after));
    let properties = [
        ("mutual exclusion is invariant", exclusion.clone()),
        ("exactly one reader is invariant", table.one_reads(&table.before).implies(&table.one_reads(&table.after))),
        ("liveness, step 1.3", table.passed_after_eating()),
        ("liveness, step 1.4", table.one_reads(&table.before).implies(&table.passed_or_eating())),
    ];
    for (name, property) in properties {
        let verdict = table.transition(true).implies(&property).decide(&manager)?;
        println!("{name}: {verdict}");
        assert!(verdict.is_valid());
    }

    let several = table.logic.number(1).less_than(&table.seats);
    let verdict = (several & table.transition(false)).implies(&exclusion).decide(&manager)?;
    let model = verdict.counter_example().expect("two hungry neighbours both start eating");
    println!("\nIf nobody yields to a hungry neighbour, mutual exclusion fails with {} seats:", model.length());
    for (name, row) in [("before", &table.before), ("events", &table.events), ("after", &table.after)] {
        println!("  {name:8}{}", row.describe(model).trim_end());
    }
    Ok(())
}

#[test]
fn the_proofs_go_through() {
    main().unwrap();
}
