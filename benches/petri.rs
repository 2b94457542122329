//! The paper's Tables 3 and 4, with the computed cache kept across operations and cleared after each.
//!
//! Table 4's nets are read from the corpus that `SHAUT_CORPUS` names.

#[path = "support/backward.rs"]
mod backward;

use std::path::Path;
use std::time::Duration;

use backward::Problem;
use criterion::{BatchSize, BenchmarkId, Criterion, SamplingMode, criterion_group, criterion_main};
use shared_automata::petri::{Checker, Net};
use shared_automata::{Manager, Source};

const TABLE_4: [&str; 5] = [
    "BroadcastProtocols/Javaprograms/leaconflictset",
    "PN/csm",
    "BroadcastProtocols/ConsistencyProtocolsWithAtomicSynchronizationActions/CSMbroad",
    "PN/pncsacover",
    "BroadcastProtocols/Javaprograms/consprod",
];

/// With any number of producers and consumers, the net has no invariant.
fn producer_consumer(n: u32, relation: &str) -> Net {
    let text = format!(
        "vars A B C D E
         rules A >= 1 -> A' = A - 1, B' = B + 1;   B >= 1 -> B' = B - 1, A' = A + 1, C' = C + 1;
               C >= 1, D >= 1 -> C' = C - 1, D' = D - 1, E' = E + 1;   E >= 1 -> E' = E - 1, D' = D + 1;
         init A {relation} 1, B = 0, C = 0, D {relation} 1, E = 0   target C >= {n}"
    );
    Net::parse(&Source::new("producer", text)).unwrap()
}

fn nets() -> Vec<(String, Net)> {
    let mut nets = vec![
        ("producer-200".to_owned(), producer_consumer(200, ">=")),
        ("producer-200-invariants".to_owned(), producer_consumer(200, "=")),
    ];
    let Some(corpus) = std::env::var_os("SHAUT_CORPUS") else {
        eprintln!("SHAUT_CORPUS is not set, so Table 4 is left out");
        return nets;
    };
    for file in TABLE_4 {
        let source = Source::read(Path::new(&corpus).join(format!("petri/mist/{file}.spec"))).unwrap();
        nets.push((file.rsplit('/').next().unwrap().to_owned(), Net::parse(&source).unwrap()));
    }
    nets
}

fn fixpoints(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("cache");
    group.sampling_mode(SamplingMode::Flat);
    for (name, net) in nets() {
        let expected = Checker::new(&Manager::new(), &net).unwrap().coreachable(net.target().unwrap()).unwrap();
        let expected = expected.automaton().node_count().unwrap();
        for keeps in [true, false] {
            let fresh = || {
                let problem = Problem::new(&net).unwrap();
                if !keeps {
                    problem.target.space().manager().set_cache_capacity(0);
                }
                problem
            };
            let solve = |problem: &mut Problem| assert_eq!(problem.fixpoint().unwrap().node_count().unwrap(), expected);
            group.bench_function(BenchmarkId::new(&name, if keeps { "kept" } else { "cleared" }), |bencher| {
                bencher.iter_batched_ref(fresh, solve, BatchSize::PerIteration);
            });
        }
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default()
        .sample_size(10)
        .warm_up_time(Duration::from_millis(100))
        .measurement_time(Duration::from_millis(500));
    targets = fixpoints
}
criterion_main!(benches);
