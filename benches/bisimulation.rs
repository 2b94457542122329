//! The experiments of the three bisimulation papers. The ones on real automata need `SHAUT_CORPUS`.

use std::cell::LazyCell;
use std::path::{Path, PathBuf};
use std::time::Duration;

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use fastrand::Rng;
use shared_automata::nfa::{Algebra, Algorithm, Bdds, BitSets, Files, Nfa, State};
use shared_automata::regex::{Options, Pattern};
use shared_automata::{Guard, Manager, Source, Track};

/// A few patterns with huge repetitions would otherwise take most of the time on RegExLib.
const MOST_STATES: usize = 10_000;

const SYMBOLIC: [Algorithm; 5] =
    [Algorithm::Auto, Algorithm::Simple, Algorithm::Greedy, Algorithm::Counting, Algorithm::PaigeTarjan];

/// Two copies of `moves`, with each target in either copy: state `q` is bisimilar to `q + states`.
fn doubled<A: Algebra>(algebra: A, states: u32, moves: &[(u32, A::Guard, u32)]) -> Nfa<A> {
    let (mut nfa, mut random) = (Nfa::new(algebra), Rng::with_seed(0));
    (0..2 * states).for_each(|state| _ = nfa.add_state((state % states).is_multiple_of(3)).unwrap());
    for copy in [0, states] {
        for (source, guard, target) in moves {
            nfa.add_transition(State::new(source + copy), guard, State::new(target + states * random.u32(..2)))
                .unwrap();
        }
    }
    nfa
}

/// The block count, once it is seen that the copies are merged.
fn checked_blocks<A: Algebra>(nfa: &Nfa<A>, algorithm: Algorithm) -> usize {
    let (found, half) = (nfa.bisimulation(algorithm).unwrap(), nfa.state_count() as u32 / 2);
    assert!((0..half).all(|state| found.block_of(State::new(state)) == found.block_of(State::new(state + half))));
    found.block_count()
}

fn cube(manager: &Manager, tracks: impl Iterator<Item = u32>, random: &mut Rng) -> Guard {
    tracks.fold(manager.any_letter(), |cube, track| {
        let bit = manager.bit(Track::new(track)).unwrap();
        if random.bool() { cube.and(&bit) } else { cube.minus(&bit) }.unwrap()
    })
}

/// Abdulla et al., table 2: 150 states and 250 transitions, over 2^2 to 2^120 letters. A guard is a union of
/// three cubes, which fix two random bits (`cubes`) or all bits (`letters`).
fn alphabets(criterion: &mut Criterion) {
    for family in ["cubes", "letters"] {
        let mut group = criterion.benchmark_group(format!("alphabet/{family}"));
        for width in [2, 10, 40, 120] {
            // Without a cache between operations, no round profits from the one before.
            let (manager, mut shape, mut bits) = (Manager::new(), Rng::with_seed(1), Rng::with_seed(2));
            manager.set_cache_capacity(0);
            let mut guard = || {
                (0..3).fold(manager.no_letter(), |union, _| {
                    let first = bits.u32(..width - 1);
                    let tracks = if family == "cubes" { first..first + 2 } else { 0..width };
                    union.or(&cube(&manager, tracks.rev(), &mut bits)).unwrap()
                })
            };
            let moves: Vec<_> = (0..125).map(|_| (shape.u32(..75), guard(), shape.u32(..75))).collect();
            let nfa = doubled(Bdds::new(&manager), 75, &moves);
            let blocks = checked_blocks(&nfa, Algorithm::Greedy);
            for algorithm in SYMBOLIC {
                group.bench_function(BenchmarkId::new(algorithm.name(), width), |bencher| {
                    bencher.iter(|| assert_eq!(nfa.bisimulation(algorithm).unwrap().block_count(), blocks));
                });
            }
        }
    }
}

/// Cécé: partial deterministic systems with four moves for each state, over ever larger alphabets.
fn deterministic(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cece");
    for transitions in [10_000, 100_000, 1_000_000] {
        for letters in [8, 1 << 10, 1 << 17] {
            let system = LazyCell::new(|| {
                let (algebra, states, mut random) = (BitSets::new(letters), transitions / 8, Rng::with_seed(3));
                let mut step = |at: u32| {
                    let letter = at % 4 * (letters / 4) + random.u32(..letters / 4);
                    (at / 4, algebra.guard([letter]).unwrap(), random.u32(..states))
                };
                let moves: Vec<_> = (0..4 * states).map(&mut step).collect();
                let nfa = doubled(algebra, states, &moves);
                (checked_blocks(&nfa, Algorithm::Explicit), nfa)
            });
            group.bench_function(BenchmarkId::new(format!("{transitions}"), letters), |bencher| {
                let (blocks, nfa) = &*system;
                bencher.iter(|| assert_eq!(nfa.bisimulation(Algorithm::Cece).unwrap().block_count(), *blocks));
            });
        }
    }
}

/// D'Antoni and Veanes: the time and the explored blocks of each algorithm on a whole set, and the reduction.
fn compare<A: Algebra>(criterion: &mut Criterion, name: &str, set: &[(Nfa<A>, usize)]) {
    let shares = set.iter().map(|(nfa, blocks)| 1.0 - *blocks as f64 / nfa.state_count().max(1) as f64);
    println!("{name}: {} automata, mean reduction {:.1}%", set.len(), 100.0 * shares.sum::<f64>() / set.len() as f64);
    let mut group = criterion.benchmark_group(name);
    for algorithm in SYMBOLIC.into_iter().chain([Algorithm::Explicit]) {
        let explore = |(nfa, blocks): &(Nfa<A>, usize)| {
            let found = nfa.bisimulation(algorithm).unwrap();
            assert_eq!(found.block_count(), *blocks);
            found.explored_blocks()
        };
        let mut explored = None;
        group.bench_function(algorithm.name(), |bencher| {
            bencher.iter(|| explored = Some(set.iter().map(explore).sum::<usize>()))
        });
        explored.inspect(|explored| println!("{name}/{algorithm}: {explored} explored blocks"));
    }
}

fn recorded_sets(criterion: &mut Criterion, manager: &Manager, root: &Path) {
    let (mut armc, mut explicit, mut bits) = (Vec::new(), Vec::new(), Vec::new());
    for row in Source::read(root.join("expected.tsv")).unwrap().text().lines().skip(1) {
        let cells: Vec<&str> = row.split('\t').collect();
        let blocks: usize = cells[6].parse().unwrap();
        match Files::read(manager, [&Source::read(root.join(cells[0])).unwrap()]).unwrap() {
            Files::Explicit(one) if row.starts_with("armc") => armc.push((one[0].nfa().clone(), blocks)),
            Files::Explicit(one) => explicit.push((one[0].nfa().clone(), blocks)),
            Files::Bits(one) => bits.push((one[0].nfa().clone(), blocks)),
        }
    }
    compare(criterion, "corpus/armc", &armc);
    compare(criterion, "corpus/other-explicit", &explicit);
    compare(criterion, "corpus/bits", &bits);
}

fn corpus(criterion: &mut Criterion) {
    let Some(root) = std::env::var_os("SHAUT_CORPUS").map(PathBuf::from) else {
        return println!("SHAUT_CORPUS is not set: skipping the corpus");
    };
    let manager = Manager::new();
    manager.set_cache_capacity(0);
    recorded_sets(criterion, &manager, &root.join("nfa"));
    let source = Source::read(root.join("regex/regexlib.txt")).unwrap();
    let automata =
        Pattern::parse_lines(&source, Options::default()).filter_map(|(_, line)| line.ok()?.to_nfa(&manager).ok());
    let with_blocks = |nfa: Nfa<Bdds>| {
        let blocks = nfa.bisimulation(Algorithm::Greedy).unwrap().block_count();
        (nfa, blocks)
    };
    compare(
        criterion,
        "corpus/regexlib",
        &automata.filter(|nfa| (1..=MOST_STATES).contains(&nfa.state_count())).map(with_blocks).collect::<Vec<_>>(),
    );
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .nresamples(2000)
        .warm_up_time(Duration::from_millis(20))
        .measurement_time(Duration::from_millis(100));
    targets = alphabets, deterministic, corpus
}
criterion_main!(benches);
