use proptest::prelude::*;
use shared_automata::nfa::{Algebra, Algorithm, Bdds, BitSets, Nfa, State};
use shared_automata::{Alphabet, Automaton, Budget, CancelToken, ErrorKind, Limit, Manager};

use crate::model::{Model, Opaque, config, letters, models, number};

/// The handle by the kernel's own subset construction, which shares no code with the routes under test.
fn reference(nfa: &Nfa<Bdds>) -> Automaton {
    let nfa = nfa.without_epsilons().unwrap();
    let states = |test: fn(&Nfa<Bdds>, State) -> bool| -> Vec<u32> {
        nfa.states().filter(|&state| test(&nfa, state)).map(|state| state.index() as u32).collect()
    };
    let built = nfa.algebra().manager().build(|kernel| {
        let moves =
            nfa.transitions().map(|(p, guard, q)| (p.index() as u32, kernel.node(guard).unwrap(), q.index() as u32));
        kernel.determinize(&states(Nfa::is_initial), &states(Nfa::is_accepting), &moves.collect::<Vec<_>>())
    });
    built.unwrap()
}

pub fn check_witnesses<A: Algebra>(models: [&Model; 2], [a, b]: [Nfa<A>; 2], number: impl Fn(&A::Letter) -> u32) {
    let check = |word: Option<Vec<A::Letter>>, wanted: fn(bool, bool) -> bool, shortest: bool| {
        let length = models[0].shortest(models[1], wanted);
        assert_eq!(word.is_some(), length.is_some());
        let Some(word) = word else { return };
        let symbols: Vec<u32> = word.iter().map(&number).collect();
        let verdicts = models.map(|model| model.accepts(&symbols));
        assert!(wanted(verdicts[0], verdicts[1]) && (!shortest || Some(word.len()) == length));
        assert_eq!([a.accepts(&word).unwrap(), b.accepts(&word).unwrap()], verdicts);
    };
    check(a.word_outside(&b).unwrap(), |a, b| a && !b, false);
    check(a.distinguishing_word(&b).unwrap(), |a, b| a != b, false);
    check(a.common_word(&b).unwrap(), |a, b| a && b, true);
    check(a.shortest_word().unwrap(), |a, _| a, true);
    assert_eq!(a.overlaps(&b).unwrap(), models[0].shortest(models[1], |a, b| a && b).is_some());
    assert_eq!(a.is_empty(), models[0].shortest(models[1], |a, _| a).is_none());
}

proptest! {
    #![proptest_config(config(300))]

    #[test]
    fn minimal_dfas_have_the_naive_size_and_the_same_language(model in models()) {
        let (manager, expected) = (Manager::new(), model.minimal_states());
        let (nfa, alphabet) = (model.bdds(&manager), Alphabet::new(&manager, 8)?);
        let (handle, dfa, opaque) = (reference(&nfa), nfa.minimize()?, model.opaque().minimize()?);
        prop_assert_eq!([dfa.state_count(), opaque.state_count(), handle.size()?.live_states], [expected; 3]);
        prop_assert_eq!(dfa.bisimulation(Algorithm::Cece)?.block_count(), expected);
        let opaque = opaque.map_guards(BitSets::new(8), |&mask| BitSets::new(8).guard(letters(mask)))?;
        let same = [nfa.to_automaton()?, model.bit_sets().to_automaton(&alphabet)?, opaque.to_automaton(&alphabet)?];
        for other in same.into_iter().chain([&dfa, &nfa.trim(), &nfa.merge_transitions()?].map(reference)) {
            prop_assert_eq!(&other, &handle);
        }
        prop_assert_eq!(nfa.reverse().to_automaton()?, handle.reverse()?);
    }

    #[test]
    fn witnesses_replay(a in models(), b in models()) {
        let manager = Manager::new();
        check_witnesses([&a, &b], [a.bit_sets(), b.bit_sets()], |&symbol| symbol);
        check_witnesses([&a, &b], [a.opaque(), b.opaque()], |&symbol| symbol);
        check_witnesses([&a, &b], [a.bdds(&manager), b.bdds(&manager)], number);
    }

    #[test]
    fn one_more_move_is_noticed(a in models(), source: u32, mask: u8, target: u32) {
        let (mut b, count) = (a.clone(), a.accepting.len() as u32);
        b.moves.push((source % count, mask, target % count));
        check_witnesses([&b, &a], [b.bit_sets(), a.bit_sets()], |&symbol| symbol);
        check_witnesses([&b, &a], [b.opaque(), a.opaque()], |&symbol| symbol);
    }
}

/// These outlast the first turn of the plain search, so simulation and the backward route take part.
#[test]
fn harder_automata_agree_with_the_kernel() {
    let (mut random, mut verdicts) = (fastrand::Rng::with_seed(2), [0; 2]);
    for round in 0..60 {
        let (manager, model) = (Manager::new(), Model::random(&mut random, 45, 52 + round / 2));
        let mut other = model.clone();
        for _ in 0..round % 3 {
            other.moves.swap_remove(random.usize(..other.moves.len()));
        }
        let (a, b) = (model.bdds(&manager), other.bdds(&manager));
        let (ours, theirs) = (reference(&a), reference(&b));
        assert_eq!(a.to_automaton().unwrap(), ours);
        assert_eq!(a.minimize().unwrap().state_count(), ours.size().unwrap().live_states);
        let dfa = a.minimize().unwrap();
        assert!(b.is_subset(&a).unwrap() && dfa.distinguishing_word(&a).unwrap().is_none());
        for word in [a.word_outside(&b).unwrap(), dfa.word_outside(&b).unwrap()] {
            assert_eq!(word.is_none(), ours == theirs);
            verdicts[usize::from(word.is_some())] += 1;
            assert!(word.is_none_or(|word| ours.accepts(&word).unwrap() && !theirs.accepts(&word).unwrap()));
        }
    }
    assert!(verdicts.iter().all(|&count| count >= 20), "{verdicts:?}");
}

#[test]
fn comparisons_need_no_dfa() {
    let [near, far] = [60, 61].map(Model::one_from_the_end);
    let (a, b) = (near.bit_sets(), far.bit_sets());
    let either = a.or(&b).unwrap();
    assert!(a.is_subset(&either).unwrap() && either.distinguishing_word(&b.or(&a).unwrap()).unwrap().is_none());
    let word = b.word_outside(&a).unwrap().unwrap();
    assert!(far.accepts(&word) && !near.accepts(&word));
    assert_eq!(a.common_word(&b).unwrap().unwrap().len(), 61);
}

#[test]
fn a_blow_up_that_another_state_absorbs_is_avoided() {
    let everything = Model { accepting: vec![true], initial: vec![0], moves: vec![(0, 3, 0)], ..Model::default() };
    let nfa = Model::one_from_the_end(60).bit_sets().or(&everything.bit_sets()).unwrap();
    assert_eq!(nfa.minimize().unwrap().state_count(), 1);
    assert_eq!(Model::one_from_the_end(12).bit_sets().minimize().unwrap().state_count(), 1 << 12);
}

#[test]
fn each_limit_stops_a_real_blow_up() {
    let (cancelled, unlimited) = (CancelToken::new(), Budget::unlimited);
    cancelled.cancel();
    for (budget, limit) in [
        (unlimited().with_memory(1 << 20), Limit::Memory),
        (unlimited().with_steps(100_000), Limit::Steps),
        (unlimited().with_timeout(std::time::Duration::from_millis(20)), Limit::Time),
        (unlimited().with_cancel(&cancelled), Limit::Cancelled),
    ] {
        let algebra = BitSets::new(8).with_budget(budget);
        let nfa = Model::one_from_the_end(60).build(algebra.clone(), |mask| algebra.guard(letters(mask)).unwrap());
        assert_eq!(nfa.minimize().unwrap_err().limit(), Some(limit));
    }
}

#[test]
fn misuse_is_an_error() {
    let (model, manager) = (Model::one_from_the_end(2), Manager::new());
    let (mut ours, theirs, start) = (model.bdds(&manager), model.bdds(&Manager::new()), State::new(0));
    assert_eq!(ours.word_outside(&theirs).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert_eq!(
        ours.add_transition(start, &theirs.algebra().all(), start).unwrap_err().kind(),
        ErrorKind::ForeignHandle
    );
    assert!(ours.add_initial(State::new(3)).is_err() && ours.add_epsilon(start, State::new(3)).is_err());
    assert!(ours.quotient(&Nfa::new(Opaque).bisimulation(Algorithm::Auto).unwrap()).is_err());
    assert!(BitSets::new(8).guard([8]).is_err());
    assert!(model.bit_sets().add_transition(start, &BitSets::new(9).all(), start).is_err());
    assert!(model.bit_sets().to_automaton(&Alphabet::new(&manager, 7).unwrap()).is_err());
}

#[test]
fn bit_sets_agree_with_sets_across_words() {
    let (algebra, mut random) = (BitSets::new(300), fastrand::Rng::with_seed(3));
    for _ in 0..500 {
        let [a, b] =
            [(); 2].map(|()| (0..random.u32(..5)).map(|_| random.u32(..30) * 10).collect::<crate::model::Set>());
        let guard = |set: crate::model::Set| algebra.guard(set).unwrap();
        let (left, right) = (guard(a.clone()), guard(b.clone()));
        assert_eq!(algebra.and(&left, &right).unwrap(), guard(&a & &b));
        assert_eq!(algebra.or(&left, &right).unwrap(), guard(&a | &b));
        assert_eq!(algebra.minus(&left, &right).unwrap(), guard(&a - &b));
        assert!(algebra.complement(&left).unwrap().symbols().eq((0..300).filter(|symbol| !a.contains(symbol))));
    }
}
