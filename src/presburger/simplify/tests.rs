//! Each rule on its own, against the automaton of the formula as it was written.

use fastrand::Rng;

use super::*;
use crate::presburger::sets::automata::{Compiler, track};
use crate::presburger::{Domain, Term};
use crate::{Budget, Manager};

const NAMES: [&str; 4] = ["x", "y", "a", "flag"];

fn literal(rng: &mut Rng) -> Formula {
    let part = |rng: &mut Rng| Term::variable(NAMES[rng.usize(0..3)]) * [1, 1, -1, -1, 2, -3, 4][rng.usize(0..7)];
    let sum = (0..rng.usize(1..4)).map(|_| part(rng)).sum::<Term>() + rng.i64(-4..5);
    let atom = match rng.u32(0..14) {
        0..=4 => sum.at_most(0),
        5..=7 => return sum.equals(0),
        8 => sum.equals(0),
        9 => sum.congruent(0, rng.i64(2..7)),
        10 => sum.remainder(rng.i64(3..6)).at_most(part(rng)),
        11 => (sum.quotient(rng.i64(2..4)) * 2).at_most(part(rng)),
        12 => Term::variable("flag").congruent(0, 2),
        _ => return Term::variable("x").at_least(rng.i64(-2..1)) & Term::variable("x").at_most(rng.i64(0..3)),
    };
    if rng.bool() { !atom } else { atom }
}

fn formula(rng: &mut Rng) -> Formula {
    let clause = |rng: &mut Rng| match rng.u32(0..8) {
        0..=1 => literal(rng) | literal(rng),
        2 => Formula::forall(["y"], literal(rng) | literal(rng)),
        _ => literal(rng),
    };
    let body = Formula::all((0..rng.usize(1..4)).map(|_| clause(rng)));
    Formula::exists(["flag", "x", "y"].into_iter().take(rng.usize(2..4)), body)
}

#[test]
fn each_rule_keeps_the_handle() {
    use Rule::*;
    let rounds = std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(500);
    for rule in [Bounds, Miniscope, Substitution, Lattice, Congruence, Shadow, Instances, Flags, Range, Moduli] {
        let (mut rng, mut checked) = (Rng::with_seed(rule as u64), 0);
        for _ in 0..rounds {
            let (formula, mut graph, mut lowering) =
                (formula(&mut rng), Graph::new(Budget::unlimited()), Lowering::default());
            // Linearised moduli count only if other rules then remove the variables.
            let allowed = if rule == Moduli { u16::MAX } else { 1 << rule as u16 };
            let mut simplifier = Simplifier { allowed, ..Simplifier::new(rng.bool()) };
            let simple = simplifier.run(&mut graph, &mut lowering, &formula).unwrap();
            if simplifier.fired >> rule as u16 & 1 == 0 {
                continue;
            }
            let plain =
                lowering.formula(&mut graph, &formula.0, &mut |graph, ids, body| graph.exists(&ids, body)).unwrap();
            let tracks = (0..4).map(|at| (lowering.variable(&mut graph, &NAMES[at].into()), track(at))).collect();
            let manager = Manager::new();
            let mut compiler = Compiler::new(&manager, Domain::Integers, tracks, NAMES.len());
            let same = manager
                .within_steps(100_000, || Ok(compiler.compile(&graph, simple)? == compiler.compile(&graph, plain)?));
            if let Some(same) = same.unwrap() {
                assert!(same, "{rule:?} changed {formula}");
                checked += 1;
            }
        }
        assert!(checked >= 3, "{rule:?} was checked only {checked} times");
    }
}
