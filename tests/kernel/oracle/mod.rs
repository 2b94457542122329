//! Every operation against textbook DFAs: handles are equal exactly when languages are, and sizes are minimal.
//!
//! The crate's unit tests include this module too. There, hashes collide often and projection
//! turns to subsets at once, so the paths that real inputs rarely take get the same checks.

pub mod textbook;

use std::collections::HashMap;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shared_automata::{Automaton, Budget, Dfa, Limit, Manager, Result, Step, Track};
use textbook::{Table, explore};

use crate::manager;

pub const TRACKS: usize = 3;

pub fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Imports `table` with a full decision tree for each state, and its nodes in an order given by `shuffle`.
pub fn import(manager: &Manager, table: &Table, shuffle: u64) -> Result<Automaton> {
    let letters = table.letters();
    let mut places: Vec<u32> = (0..(table.next.len() * letters) as u32).collect();
    fastrand::Rng::with_seed(shuffle).shuffle(&mut places);
    let mut nodes = vec![Step::State { accepting: false, next: 0 }; places.len()];
    for (state, row) in table.next.iter().enumerate() {
        // A heap: entry 0 is the state, 1 its first test, and `letters..` are the leaves.
        let place = |at: usize| match at.checked_sub(letters) {
            None => places[state * letters + at],
            Some(path) => places[row[path.reverse_bits() >> (usize::BITS - letters.ilog2())] * letters],
        };
        nodes[place(0) as usize] = Step::State { accepting: table.accepting[state], next: place(1) };
        for at in 1..letters {
            let track = Track::new(at.ilog2());
            nodes[place(at) as usize] = Step::Test { track, low: place(2 * at), high: place(2 * at + 1) };
        }
    }
    manager.import(&Dfa::new(nodes, places[0])?)
}

fn export(automaton: &Automaton, letters: usize) -> Table {
    let dfa = automaton.to_dfa().unwrap();
    let node = |at: u32| dfa.nodes()[at as usize];
    let step = |&state: &u32, letter: usize| {
        let mut at = node(state).successors().next().unwrap();
        while let Step::Test { track, low, high } = node(at) {
            at = if letter >> track.index() & 1 == 1 { high } else { low };
        }
        at
    };
    explore(letters, dfa.start(), step, |&state| matches!(node(state), Step::State { accepting: true, .. }))
}

/// Each state ignores some tracks, and many lead only onward, so skipped tests and several components are common.
pub fn tables() -> impl Strategy<Value = Table> {
    let state = (any::<bool>(), 0..1usize << TRACKS, any::<bool>(), prop::collection::vec(0..60usize, 1 << TRACKS));
    prop::collection::vec(state, 1..6).prop_map(|states| {
        let row = |(at, (_, mask, onward, targets)): (usize, &(bool, usize, bool, Vec<usize>))| {
            let first = if *onward { at } else { 0 };
            (0..1 << TRACKS).map(|letter| first + targets[letter & mask] % (states.len() - first)).collect()
        };
        Table { next: states.iter().enumerate().map(row).collect(), accepting: states.iter().map(|s| s.0).collect() }
    })
}

const OPERATIONS: usize = 16;

fn tracks_in(mask: usize) -> Vec<Track> {
    (0..TRACKS as u32).filter(|track| mask >> track & 1 == 1).map(Track::new).collect()
}

fn renaming(choice: usize) -> [usize; TRACKS] {
    [choice % 3, choice / 3 % 3, choice / 9 % 3]
}

fn by_the_book(operation: usize, [a, b, c]: [&Table; 3], choice: usize) -> Table {
    let mask = choice % (1 << TRACKS);
    match operation {
        0 => a.product(b, |a, b| a && b),
        1 => a.product(b, |a, b| a || b),
        2 => a.product(b, |a, b| a && !b),
        3 => a.product(b, |a, b| a != b),
        4 => a.product(b, |a, b| a && b).product(&a.product(c, |a, c| !a && c), |a, b| a || b),
        5 => a.complement(),
        6 => a.exists(mask),
        7 => a.complement().exists(mask).complement(),
        8 => a.right_quotient(&Table::padding(a.letters(), mask)).exists(mask),
        9 => a.rename(&renaming(choice)),
        10 => a.concat(b),
        11 => a.star(),
        12 => a.reverse(),
        13 => a.right_quotient(b),
        14 => a.left_quotient(b),
        _ => a.unrolled(b),
    }
}

fn by_the_kernel(operation: usize, [a, b, c]: [&Automaton; 3], choice: usize, table: &Table) -> Result<Automaton> {
    let tracks = tracks_in(choice);
    let pair = |(old, new): (usize, usize)| (Track::new(old as u32), Track::new(new as u32));
    match operation {
        0 => a.and(b),
        1 => a.or(b),
        2 => a.minus(b),
        3 => a.xor(b),
        4 => a.ite(b, c),
        5 => Ok(!a),
        6 => a.exists(&tracks),
        7 => a.forall(&tracks),
        8 => a.exists_padded(&tracks),
        9 => a.rename(&renaming(choice).into_iter().enumerate().map(pair).collect::<Vec<_>>()),
        10 => a.concat(b),
        11 => a.star(),
        12 => a.reverse(),
        13 => a.right_quotient(b),
        14 => a.left_quotient(b),
        _ => import(a.manager(), table, choice as u64),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Stress {
    None,
    TinyCache,
    Collection,
    BudgetErrors,
}

type Program = (Vec<Table>, Vec<(usize, [usize; 3], usize)>);

fn programs() -> impl Strategy<Value = Program> {
    let instruction = (0..OPERATIONS, [0..99usize, 0..99usize, 0..99usize], 0..216usize);
    (prop::collection::vec(tables(), 2..5), prop::collection::vec(instruction, 1..20))
}

fn run((inputs, instructions): Program, stress: Stress) {
    let manager = manager();
    if stress == Stress::TinyCache {
        manager.set_cache_capacity(4);
    }
    let mut pool: Vec<_> = inputs.iter().map(|table| (table.minimal(), import(&manager, table, 0).unwrap())).collect();
    for (operation, operands, choice) in instructions {
        let operands = operands.map(|operand| &pool[operand % pool.len()]);
        let table = by_the_book(operation, operands.map(|operand| &operand.0), choice);
        let attempt = || by_the_kernel(operation, operands.map(|operand| &operand.1), choice, &table);
        if stress == Stress::BudgetErrors {
            for steps in [choice as u64 / 16, choice as u64] {
                manager.set_budget(Budget::unlimited().with_steps(steps));
                assert!(attempt().err().is_none_or(|error| error.limit() == Some(Limit::Steps)));
            }
            manager.set_budget(Budget::unlimited());
            manager.check_invariants().unwrap();
        }
        let (minimal, handle) = (table.minimal(), attempt().unwrap());
        assert_eq!(export(&handle, minimal.letters()), minimal, "operation {operation}");
        assert_eq!(handle.size().unwrap().states, minimal.next.len());
        for (other_table, other_handle) in &pool {
            assert_eq!(*other_handle == handle, *other_table == minimal);
        }
        if minimal.next.len() <= 9 {
            pool.push((minimal, handle));
        }
        if stress == Stress::Collection {
            pool.drain(..usize::from(choice % 3 == 0 && pool.len() > 2));
            manager.collect_garbage();
            manager.check_invariants().unwrap();
        }
    }
    manager.check_invariants().unwrap();
}

proptest! {
    #![proptest_config(config(250))]

    #[test]
    fn operations_agree(program in programs()) {
        run(program, Stress::None);
    }

    #[test]
    fn operations_agree_with_a_tiny_cache(program in programs()) {
        run(program, Stress::TinyCache);
    }

    #[test]
    fn operations_agree_under_constant_collection(program in programs()) {
        run(program, Stress::Collection);
    }

    #[test]
    fn operations_agree_after_budget_errors(program in programs()) {
        run(program, Stress::BudgetErrors);
    }

    /// Long cycles take the Hopcroft path, and large targets the indexed homomorphism check.
    #[test]
    fn long_cycles_are_canonical(marks in prop::collection::vec(0..40u8, 30..150), other in tables(), seed: u64) {
        let len = marks.len();
        let step = |&state: &usize, letter: usize| match (marks[state], letter) {
            (0, 7) => 0,
            (_, 0) => state,
            _ => (state + 1) % len,
        };
        let cycle = explore(1 << TRACKS, 0, step, |&state| state == 0 || marks[state] == 1);
        let manager = manager();
        let handle = import(&manager, &cycle, 0).unwrap();
        prop_assert_eq!(handle.size().unwrap().states, cycle.minimal().next.len());
        prop_assert_eq!(&import(&manager, &cycle.unrolled(&other), seed).unwrap(), &handle);

        // Entered at another state, the component is found in another order.
        let entry = seed as usize % cycle.next.len();
        let entered = import(&manager, &cycle.started_at(entry).unrolled(&other), seed).unwrap();
        prop_assert_eq!(export(&entered, 1 << TRACKS), cycle.started_at(entry).minimal());

        // A copy of one state's loop, which exits into the stored cycle.
        let copy = manager.build(|kernel| {
            let operation = kernel.operation();
            kernel.run(operation, &mut CopyOfZeroLoop, (kernel.node(&entered)?, 1))
        });
        prop_assert_eq!(copy.unwrap(), entered);
        manager.check_invariants().unwrap();
    }
}

/// Copies the nodes along low edges, and leaves all others in place.
struct CopyOfZeroLoop;

impl shared_automata::Adaptor for CopyOfZeroLoop {
    type Key = (shared_automata::Node, u32);

    fn step(&mut self, kernel: &mut shared_automata::Kernel, (node, _): Self::Key) -> Result<Step<Self::Key>> {
        let mut copied = [1, 0].into_iter();
        Ok(kernel.view(node).map(|next| (next, copied.next().unwrap())))
    }

    fn known(&mut self, _: &mut shared_automata::Kernel, key: Self::Key) -> Result<Option<shared_automata::Node>> {
        Ok((key.1 == 0).then_some(key.0))
    }
}

#[test]
fn every_dfa_of_up_to_four_states_over_two_letters() {
    let manager = manager();
    let mut handles: HashMap<Table, Automaton> = HashMap::new();
    let mut met = std::collections::HashSet::new();
    // Tables with unreachable states give the smaller automata. Renumbered copies are imported once.
    for code in 0..1 << 16 {
        let next: Vec<Vec<usize>> = (0..4).map(|q| vec![code >> (4 * q) & 3, code >> (4 * q + 2) & 3]).collect();
        let shape = Table { next, accepting: vec![false; 4] }.started_at(0);
        if !met.insert(shape.clone()) {
            continue;
        }
        for marks in 0..1 << shape.next.len() {
            let table =
                Table { accepting: (0..shape.next.len()).map(|q| marks >> q & 1 == 1).collect(), ..shape.clone() };
            let handle = import(&manager, &table, code as u64).unwrap();
            assert_eq!(*handles.entry(table.minimal()).or_insert_with(|| handle.clone()), handle);
        }
    }
    // The numbers of minimal binary DFAs with 1, 2, 3 and 4 states.
    assert_eq!(handles.len(), 2 + 24 + 1028 + 56014);
    assert_eq!(handles.values().collect::<std::collections::HashSet<_>>().len(), handles.len());
    manager.check_invariants().unwrap();
}
