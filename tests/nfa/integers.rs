//! Automata over the integers, against the same automata over eight letters.

use proptest::prelude::*;
use shared_automata::nfa::{Algorithm, Nfa};
use shared_automata::presburger::Space;
use shared_automata::{BigInt, Manager};

use crate::bisimulation::check;
use crate::languages::check_witnesses;
use crate::model::{Model, config, letters, models};

/// Letter `i` of the model stands for the integers with remainder `i` modulo 8.
fn over_integers(model: &Model, space: &Space) -> Nfa<Space> {
    model.build(space.clone(), |mask| {
        let class = |remainder| space.parse(&format!("exists k: x = 8k + {remainder}")).unwrap();
        letters(mask).fold(space.empty(), |union, remainder| union.or(&class(remainder)).unwrap())
    })
}

proptest! {
    #![proptest_config(config(60))]

    #[test]
    fn remainders_behave_as_letters(a in models(), b in models()) {
        let space = Space::integers(&Manager::new(), ["x"])?;
        let nfa = over_integers(&a, &space);
        check(&a, &a.bisimulation(), |algorithm| nfa.bisimulation(algorithm));
        prop_assert_eq!(nfa.minimize()?.state_count(), a.minimal_states());
        let remainder = |letter: &Vec<BigInt>| u32::try_from((&letter[0] % 8 + 8) % 8).unwrap();
        check_witnesses([&a, &b], [nfa, over_integers(&b, &space)], remainder);
    }
}

#[test]
fn guards_count_by_meaning() {
    let space = Space::integers(&Manager::new(), ["x"]).unwrap();
    let guards = ["x > -3", "x + 2 >= 0", "x >= -3"];
    let model = Model {
        accepting: vec![false, false, false, true],
        moves: vec![(0, 0, 3), (1, 1, 3), (2, 2, 3)],
        ..Model::default()
    };
    let mut nfa = model.build(space.clone(), |at| space.parse(guards[usize::from(at)]).unwrap());
    let blocks = nfa.bisimulation(Algorithm::Auto).unwrap().blocks();
    assert_eq!(blocks.iter().map(Vec::len).collect::<Vec<_>>(), [2, 1, 1]);
    let foreign = Space::naturals(space.manager(), ["x"]).unwrap().universal();
    assert!(nfa.add_transition(blocks[0][0], &foreign, blocks[0][0]).is_err());
}
