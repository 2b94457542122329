//! Each method of the solver against the plain construction.

use std::time::Duration;

use fastrand::Rng;
use proptest::prelude::*;
use shared_automata::presburger::{Formula, Method, Solver, Term};
use shared_automata::{BigInt, Budget};

use crate::random::{NAMES, Shape, config, space, term};
use crate::sets::STEPS;

proptest! {
    #![proptest_config(config(200))]

    #[test]
    fn verdicts_and_models_agree_with_the_plain_construction(seed: u64, naturals: bool) {
        let (mut rng, space) = (Rng::with_seed(seed), space(naturals));
        let shape = Shape::And((0..rng.usize(1..5)).map(|at| Shape::random(&mut rng, [2, 1, 0, 0][at], false)).collect());
        let Some(set) = space.manager().within_steps(STEPS / 4, || shape.plain(&space))? else { return Ok(()) };
        for method in [Method::Auto, Method::Automata, Method::Search] {
            space.manager().set_budget(Budget::unlimited().with_steps(STEPS).with_timeout(Duration::from_secs(60)));
            let outcome = Solver::new(space.manager(), space.domain()).with_method(method).solve(&shape.formula());
            space.manager().set_budget(Budget::unlimited());
            match outcome {
                Ok(None) => prop_assert!(set.is_empty(), "{:?} refutes {}", method, shape.formula()),
                Ok(Some(model)) => {
                    let values = NAMES.map(|name| model.get(&name.into()).cloned().unwrap_or(BigInt::ZERO));
                    prop_assert!(set.contains(&values)?, "{:?} gives {:?} for {}", method, model, shape.formula());
                }
                Err(error) => prop_assert!(error.limit().is_some(), "{}: {}", error, shape.formula()),
            }
        }
    }
}

proptest! {
    #![proptest_config(config(40))]

    #[test]
    fn optima_agree_with_those_of_the_set(seed: u64, naturals: bool) {
        let (mut rng, space) = (Rng::with_seed(seed), space(naturals));
        let formula = Formula::all((0..3).map(|_| term(&mut rng, 0).0.at_most(0))) & Term::variable("x").congruent(1, 3);
        let (goal, solver) = (term(&mut rng, 0).0, Solver::new(space.manager(), space.domain()));
        if let Some(least) = space.manager().within_steps(STEPS, || space.set(&formula)?.least(&goal))? {
            prop_assert_eq!(solver.least(&formula, &goal)?, least);
        }
    }
}
