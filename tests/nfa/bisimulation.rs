use proptest::prelude::*;
use shared_automata::nfa::{Algebra, Algorithm, Bdds, Bisimulation, BitSets, Nfa, State};
use shared_automata::{Budget, ErrorKind, Limit, Manager, Result, Track};

use crate::model::{Model, config, models};

fn numbers(found: &Bisimulation) -> Vec<usize> {
    (0..).map_while(|state| found.block_of(State::new(state))).map(State::index).collect()
}

/// Cécé's algorithm has to refuse exactly the models with a nondeterministic move.
pub fn check(model: &Model, expected: &[usize], find: impl Fn(Algorithm) -> Result<Bisimulation>) {
    let deterministic =
        (0..model.accepting.len() as u32).all(|state| (0..8).all(|at| model.step([state], at).len() < 2));
    for &algorithm in Algorithm::ALL {
        match find(algorithm) {
            Err(error) => assert!(algorithm == Algorithm::Cece && !deterministic && error.kind() == ErrorKind::Invalid),
            Ok(found) => {
                assert!(algorithm != Algorithm::Cece || deterministic);
                assert_eq!(numbers(&found), expected, "{algorithm}");
                assert_eq!(found.block_count(), expected.iter().max().map_or(0, |last| last + 1));
            }
        }
    }
}

fn check_forward(model: &Model) {
    let (expected, sets, bdds) = (model.bisimulation(), model.bit_sets(), model.bdds(&Manager::new()));
    check(model, &expected, |algorithm| sets.bisimulation(algorithm));
    check(model, &expected, |algorithm| bdds.bisimulation(algorithm));
    assert_eq!(numbers(&model.opaque().bisimulation(Algorithm::Auto).unwrap()), expected);
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn all_algorithms_find_the_naive_partition(model in models()) {
        check_forward(&model);
    }

    #[test]
    fn any_initial_partition_is_refined(model in models(), labels in proptest::collection::vec(0..3usize, 8)) {
        let (expected, nfa) = (model.refine(labels[..model.accepting.len()].to_vec()), model.bit_sets());
        check(&model, &expected, |algorithm| nfa.bisimulation_from(|state| labels[state.index()], algorithm));
    }

    #[test]
    fn backward_is_forward_in_the_reverse(model in models()) {
        let (reverse, nfa) = (model.reverse(), model.bit_sets());
        check(&reverse, &reverse.bisimulation(), |algorithm| nfa.backward_bisimulation(algorithm));
    }

    #[test]
    fn quotients_keep_their_handle(model in models()) {
        let nfa = model.bdds(&Manager::new());
        for blocks in [nfa.bisimulation(Algorithm::Auto)?, nfa.backward_bisimulation(Algorithm::Auto)?] {
            let quotient = nfa.quotient(&blocks)?;
            prop_assert_eq!(quotient.state_count(), blocks.block_count());
            prop_assert_eq!(quotient.to_automaton()?, nfa.to_automaton()?);
        }
    }
}

#[test]
fn larger_automata_with_planted_copies() {
    let mut random = fastrand::Rng::with_seed(1);
    for round in 0..60 {
        let mut base = Model::random(&mut random, 20, 15 + round);
        let deterministic = round % 2 == 0;
        if deterministic {
            base.moves.sort();
            base.moves.dedup_by_key(|&mut (source, mask, _)| (source, mask));
        }
        let copies = (0..3).flat_map(|copy| base.moves.iter().map(move |&(p, mask, q)| (p + 20 * copy, mask, q)));
        let moves = copies.map(|(p, mask, q)| (p, mask, q + 20 * random.u32(..3))).collect();
        check_forward(&Model { accepting: base.accepting.repeat(3), moves, ..base });
    }
}

/// The greedy algorithm can stop too early here if its superblocks do not shrink.
#[test]
fn the_rest_of_a_superblock_is_a_splitter_by_itself() {
    let edges = [(0, 2), (0, 5), (1, 0), (1, 1), (2, 0), (2, 5), (3, 1), (3, 2), (3, 4), (4, 1), (4, 2), (5, 4)];
    let moves = edges.map(|(source, target)| (source, 1, target)).to_vec();
    let model = Model { accepting: vec![true, false, false, false, false, true], moves, ..Model::default() };
    check_forward(&model);
}

#[test]
fn no_states_make_no_blocks() {
    check_forward(&Model::default());
}

fn chain<A: Algebra>(algebra: A, guards: impl Iterator<Item = A::Guard>) -> Nfa<A> {
    let mut nfa = Nfa::new(algebra);
    let mut state = nfa.add_state(true).unwrap();
    for guard in guards {
        let earlier = nfa.add_state(false).unwrap();
        nfa.add_transition(earlier, &guard, state).unwrap();
        state = earlier;
    }
    nfa.add_initial(state).unwrap();
    nfa
}

#[test]
fn long_chains_and_large_alphabets_take_few_steps() {
    const LENGTH: u32 = 20_000;
    let algebra = BitSets::new(LENGTH).with_budget(Budget::unlimited().with_steps(40 * u64::from(LENGTH)));
    let one_letter = chain(algebra.clone(), (0..LENGTH).map(|_| algebra.guard([0]).unwrap()));
    let all_letters = chain(algebra.clone(), (0..LENGTH).map(|symbol| algebra.guard([symbol]).unwrap()));
    for &algorithm in Algorithm::ALL {
        for nfa in [&one_letter, &all_letters] {
            assert_eq!(nfa.bisimulation(algorithm).unwrap().block_count(), LENGTH as usize + 1, "{algorithm}");
        }
    }
}

#[test]
fn independent_bits_are_never_expanded_into_minterms() {
    let manager = Manager::new();
    let nfa = chain(Bdds::new(&manager), (0..120).map(|track| manager.bit(Track::new(track)).unwrap()));
    let twice = nfa.or(&nfa).unwrap();
    for algorithm in
        [Algorithm::Auto, Algorithm::Simple, Algorithm::Greedy, Algorithm::Counting, Algorithm::PaigeTarjan]
    {
        assert_eq!(twice.bisimulation(algorithm).unwrap().block_count(), 121);
    }
    assert_eq!(twice.minimize().unwrap().state_count(), 121);
    assert!(twice.is_subset(&nfa).unwrap());
    let guards: Vec<_> = (0..120).rev().map(|track| manager.bit(Track::new(track)).unwrap()).collect();
    assert_eq!(twice.to_automaton().unwrap(), manager.sequence(&guards).unwrap());
    assert_eq!(twice.bisimulation(Algorithm::Cece).unwrap_err().limit(), Some(Limit::Capacity));
}

#[test]
fn names_parse_back() {
    for &algorithm in Algorithm::ALL {
        assert_eq!(algorithm.to_string().parse::<Algorithm>().unwrap(), algorithm);
    }
    assert!("gredy".parse::<Algorithm>().unwrap_err().message().contains("did you mean `greedy`"));
}
