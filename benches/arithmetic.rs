//! Arithmetic on families that grow, with checked answers.

use criterion::{BenchmarkId, Criterion, criterion_group, criterion_main};
use shared_automata::Manager;
use shared_automata::presburger::{Domain, Extremum, Formula, Method, Solver, Space};

/// The greatest amount that coins `a` and `b` cannot pay.
fn frobenius(a: i64, b: i64) -> Formula {
    let gap = |n: &str| format!("!(exists i, j: {n} = {a}*i + {b}*j)");
    format!("{} & (forall m: {} => m <= n)", gap("n"), gap("m")).parse().unwrap()
}

fn frobenius_number(criterion: &mut Criterion) {
    for (a, b) in [(29, 31), (317, 331), (997, 1009)] {
        let formula = frobenius(a, b);
        criterion.bench_function(&format!("frobenius/solver/{a}"), |bencher| {
            bencher.iter(|| {
                let model = Solver::new(&Manager::new(), Domain::Naturals).solve(&formula).unwrap().unwrap();
                assert_eq!(model["n"], (a * b - a - b).into());
            });
        });
    }
}

/// The same question by plain projection, which measures the kernel and not the simplifier.
fn frobenius_projection(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("frobenius/projection");
    group.sample_size(10);
    for (a, b) in [(29, 31), (97, 101), (317, 331)] {
        group.bench_function(BenchmarkId::from_parameter(a), |bencher| {
            bencher.iter(|| {
                let space = Space::naturals(&Manager::new(), ["n", "i", "j"]).unwrap();
                let gaps = space.parse(&format!("n = {a}*i + {b}*j")).unwrap().exists(["i", "j"]).unwrap().complement();
                assert_eq!(
                    gaps.greatest(space.variable("n").unwrap()).unwrap(),
                    Extremum::Value((a * b - a - b).into())
                );
            });
        });
    }
}

fn congruence(criterion: &mut Criterion) {
    for modulus in [1009u32, 10_007, 100_003] {
        criterion.bench_function(&format!("congruence/{modulus}"), |bencher| {
            bencher.iter(|| {
                let space = Space::naturals(&Manager::new(), ["x"]).unwrap();
                let set = space.parse(&format!("x = 5 (mod {modulus})")).unwrap();
                assert!(set.contains(&[modulus + 5]).unwrap() && !set.contains(&[modulus + 6]).unwrap());
            });
        });
    }
}

/// One more pigeon than holes, as distinct bounded integers.
fn pigeons(criterion: &mut Criterion) {
    const HOLES: usize = 4;
    let bounds = (0..=HOLES).map(|i| format!("0 <= p{i} < {HOLES}"));
    let apart = (0..=HOLES).flat_map(|i| (0..i).map(move |j| format!("p{i} != p{j}")));
    let formula: Formula = Vec::from_iter(bounds.chain(apart)).join(" & ").parse().unwrap();
    for method in [Method::Auto, Method::Automata, Method::Search] {
        criterion.bench_function(&format!("pigeons/{method:?}"), |bencher| {
            bencher.iter(|| {
                let solver = Solver::new(&Manager::new(), Domain::Integers).with_method(method);
                assert_eq!(solver.solve(&formula).unwrap(), None);
            });
        });
    }
}

criterion_group!(benches, frobenius_number, frobenius_projection, congruence, pigeons);
criterion_main!(benches);
