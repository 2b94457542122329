//! Each method of the solver against the plain construction.

use std::time::Duration;

use fastrand::Rng;
use proptest::prelude::*;
use shared_automata::presburger::{Domain, Formula, Method, Solver, Term};
use shared_automata::{BigInt, Budget, Manager};

use crate::random::{NAMES, Shape, config, points, space, term, within_reach};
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
                    let values = NAMES.map(|name| model.get(name).cloned().unwrap_or(BigInt::ZERO));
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

proptest! {
    #![proptest_config(config(150))]

    /// Large coefficients keep the variables from being eliminated, so this is decided by branching.
    #[test]
    fn thin_slabs_agree_with_brute_force(seed: u64) {
        let mut rng = Rng::with_seed(seed);
        let mut slab = || ([0; 3].map(|_| rng.i64(-9000..9000)), rng.i64(-9000..9000), rng.i64(0..6000));
        let slabs = [slab(), slab()];
        let sum = |factors: [i64; 3]| (0..3).map(|at| Term::variable(NAMES[at]) * factors[at]).sum::<Term>();
        let within = slabs.map(|(factors, low, width)| sum(factors).at_least(low) & sum(factors).at_most(low + width));
        let formula = Formula::all(within.into_iter().chain((0..3).map(within_reach)));
        let expected = points(Domain::Integers).into_iter().any(|point| {
            slabs.iter().all(|&(factors, low, width)| (low..=low + width).contains(&(0..3).map(|at| factors[at] * point[at]).sum()))
        });
        let solver = Solver::new(&Manager::new(), Domain::Integers).with_method(Method::Search);
        prop_assert_eq!(solver.solve(&formula)?.is_some(), expected, "{}", formula);
    }
}

#[test]
fn a_model_is_read_by_name() -> shared_automata::Result<()> {
    let (sum, difference): (Formula, Formula) = ("x + y = 1".parse()?, "x - y != 5".parse()?);
    let model = Solver::new(&Manager::new(), Domain::Integers).solve(&(&sum & !&difference))?.unwrap();
    assert_eq!((&model["x"], model.get("z"), &*model.to_string()), (&3.into(), None, "x = 3, y = -2"));
    Ok(())
}
