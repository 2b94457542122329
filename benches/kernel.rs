//! The kernel at sizes that grow tenfold, with checked answers.

use std::hint::black_box;
use std::time::Duration;

use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use shared_automata::{Automaton, Dfa, Manager, Result, Step, Track};

const SIZES: [u32; 3] = [10_000, 100_000, 1_000_000];
const TRACK: Track = Track::new(0);

/// A DFA over one track. `state` gives whether a state accepts, and where 0 and 1 lead.
fn dfa(states: u32, mut state: impl FnMut(u32) -> (bool, u32, u32)) -> Dfa {
    let nodes = (0..states).flat_map(|number| {
        let (accepting, low, high) = state(number);
        [Step::State { accepting, next: 2 * number + 1 }, Step::Test { track: TRACK, low: 2 * low, high: 2 * high }]
    });
    Dfa::new(nodes.collect(), 0).unwrap()
}

/// One component. The zeros form a cycle whose random acceptance has no period, so the DFA is minimal.
fn random_component(states: u32) -> Dfa {
    let mut random = fastrand::Rng::with_seed(1);
    dfa(states, |state| (random.bool(), (state + 1) % states, random.u32(..states)))
}

/// The worst case of round-based refinement.
fn unary_cycle(states: u32) -> Dfa {
    dfa(states, |state| (state == 0, (state + 1) % states, (state + 1) % states))
}

/// Zeros turn within a component of five states, and a one leads on to the next. The last is a trap.
fn chain_of_components(states: u32) -> Dfa {
    dfa(states, |state| {
        let turned = state - state % 5 + (state + 1) % 5;
        if state + 5 < states { (false, turned, state + 5) } else { (state % 5 == 0, turned, state) }
    })
}

fn equality(criterion: &mut Criterion) {
    for states in [10, 1_000_000] {
        let manager = Manager::new();
        let [a, b] = [(); 2].map(|()| manager.import(&random_component(states)).unwrap());
        // A thousand at a time, because one takes about a nanosecond.
        criterion.bench_function(&format!("equality/{states}"), |bencher| {
            bencher.iter(|| assert!((0..1000).all(|_| black_box(&a) == black_box(&b))));
        });
    }
}

fn canonicalise(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("canonicalise");
    group.sampling_mode(SamplingMode::Flat);
    let shapes =
        [("random", random_component as fn(u32) -> Dfa), ("cycle", unary_cycle), ("chain", chain_of_components)];
    for ((name, shape), states) in shapes.into_iter().flat_map(|shape| SIZES.map(|states| (shape, states))) {
        let (dfa, manager) = (shape(states), Manager::new());
        let language = manager.import(&dfa).unwrap();
        assert_eq!(language.size().unwrap().states, states as usize);
        let peak = manager.stats().peak_bytes;
        manager.clear_cache();
        manager.collect_garbage();
        let stats = manager.stats();
        println!(
            "memory {name}/{states}: {} bytes a node, {} at the peak",
            stats.bytes / stats.nodes,
            peak / stats.nodes
        );
        group.bench_function(BenchmarkId::new(name, states), |bencher| {
            bencher.iter(|| Manager::new().import(&dfa).unwrap())
        });
    }
}

/// Whether an operation on a word of so many letters gives the right answer.
type Check = fn(&Automaton, u32) -> Result<bool>;

/// Each operand and each result has a size in proportion to the word's length.
const OPERATIONS: [(&str, Check); 12] = [
    ("and", |word, _| Ok(word.and(&even(word)?)? == *word)),
    ("ite", |word, _| word.ite(&even(word)?, &word.manager().empty_word()?)?.accepts(&[])),
    ("exists", |word, length| Ok(word.exists(&[TRACK])?.node_count()? == length as usize + 2)),
    ("rename", |word, _| Ok(word.rename(&[(TRACK, Track::new(7))])?.support()? == [Track::new(7)])),
    ("concat", |word, length| {
        Ok(word.concat(word)?.shortest_word()?.is_some_and(|it| it.len() == 2 * length as usize))
    }),
    ("star", |word, _| word.is_subset(&word.star()?)),
    ("reverse", |word, _| Ok(word.reverse()?.reverse()? == *word)),
    ("quotient", |word, _| Ok(word.left_quotient(word)? == word.manager().empty_word()?)),
    ("subset", |word, _| word.is_subset(&even(word)?)),
    ("shortest", |word, length| Ok(word.shortest_word()?.is_some_and(|it| it.len() == length as usize))),
    ("count", |word, _| Ok(word.count(&[TRACK])? == Some(1u8.into()))),
    ("collect", |word, length| {
        word.manager().collect_garbage();
        Ok(word.manager().stats().nodes == 2 * length as usize + 2)
    }),
];

fn even(like: &Automaton) -> Result<Automaton> {
    like.manager().import(&unary_cycle(2))
}

fn operations(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("operation");
    group.sampling_mode(SamplingMode::Flat);
    for length in [SIZES[0], SIZES[1]] {
        let (mut random, sink) = (fastrand::Rng::with_seed(2), length + 1);
        let word = dfa(length + 2, |state| match (state < length, random.bool()) {
            (true, true) => (false, sink, state + 1),
            (true, false) => (false, state + 1, sink),
            (false, _) => (state == length, sink, sink),
        });
        for (name, check) in OPERATIONS {
            group.bench_function(BenchmarkId::new(name, length), |bencher| {
                let fresh = || Manager::new().import(&word).unwrap();
                bencher.iter_batched_ref(fresh, |word| assert!(check(word, length).unwrap()), BatchSize::PerIteration);
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(400));
    targets = equality, canonicalise, operations
}
criterion_main!(benches);
