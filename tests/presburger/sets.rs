//! Sets and their queries.

use fastrand::Rng;
use proptest::prelude::*;
use shared_automata::presburger::{Extremum, Formula, Space, Term, Variable};
use shared_automata::{BigInt, Budget, ErrorKind, Limit, Manager, Track};

use crate::random::{Shape, config, points, space, term, within_reach};

/// A few random formulas have huge automata; they are passed over.
pub const STEPS: u64 = 300_000;

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn members_are_those_of_brute_force(seed: u64, naturals: bool) {
        let (shape, space) = (Shape::random(&mut Rng::with_seed(seed), 2, true), space(naturals));
        let set = space.manager().within_steps(STEPS, || space.set(&shape.formula()))?;
        prop_assume!(set.is_some());
        let set = set.unwrap();
        for point in points(space.domain()) {
            prop_assert_eq!(set.contains(&point)?, shape.holds(space.domain(), point), "{} at {:?}", shape.formula(), point);
        }
        prop_assert_eq!(space.from_automaton(set.automaton().clone())?, set);
    }

    #[test]
    fn queries_on_finite_sets_agree_with_brute_force(seed: u64, naturals: bool) {
        let (mut rng, space) = (Rng::with_seed(seed), space(naturals));
        let (shape, (goal, value)) = (Shape::random(&mut rng, 1, true), term(&mut rng, 1));
        let formula = shape.formula() & Formula::all((0..3).map(within_reach));
        let set = space.manager().within_steps(STEPS, || space.set(&formula))?;
        prop_assume!(set.is_some());
        let set = set.unwrap();
        let members: Vec<_> = points(space.domain()).into_iter().filter(|&at| shape.holds(space.domain(), at)).collect();
        let mut listed = set.models()?.collect::<Result<Vec<_>, _>>()?;
        prop_assert_eq!(set.model()?, listed.first().cloned());
        listed.sort();
        prop_assert_eq!(listed, members.iter().map(|point| point.map(BigInt::from).to_vec()).collect::<Vec<_>>());
        prop_assert_eq!(set.count()?, Some(members.len().into()));
        prop_assert_eq!(set.complement().count()?, None);
        prop_assert!(!set.contains(&set.counter_model()?.unwrap())?);
        let extremum = |value: Option<i64>| value.map_or(Extremum::Empty, |value| Extremum::Value(value.into()));
        prop_assert_eq!(set.least(&goal)?, extremum(members.iter().map(|&at| value(at)).min()));
        prop_assert_eq!(set.greatest(&goal)?, extremum(members.iter().map(|&at| value(at)).max()));
    }

    #[test]
    fn a_tiny_cache_collections_and_budget_errors_change_nothing(seed: u64, naturals: bool, steps in 0..3000u64) {
        let (shape, space) = (Shape::random(&mut Rng::with_seed(seed), 2, false), space(naturals));
        let manager = space.manager();
        let expected = manager.within_steps(STEPS / 20, || shape.plain(&space))?;
        prop_assume!(expected.is_some());
        manager.set_cache_capacity(2);
        manager.collect_garbage();
        manager.set_budget(Budget::unlimited().with_steps(steps));
        match space.set(&shape.formula()) {
            Ok(set) => prop_assert_eq!(Some(&set), expected.as_ref()),
            Err(error) => prop_assert_eq!(error.limit(), Some(Limit::Steps)),
        }
        manager.set_budget(Budget::unlimited());
        manager.check_invariants()?;
        manager.collect_garbage();
        prop_assert_eq!(Some(space.set(&shape.formula())?), expected);
        manager.check_invariants()?;
    }
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn simplified_formulas_have_the_handles_of_the_plain_construction(seed: u64, naturals: bool) {
        let (shape, space) = (Shape::random(&mut Rng::with_seed(seed), 3, false), space(naturals));
        let both = space.manager().within_steps(STEPS, || Ok((space.set(&shape.formula())?, shape.plain(&space)?)))?;
        if let Some((simplified, plain)) = both {
            prop_assert_eq!(simplified, plain, "{}", shape.formula());
        }
    }
}

#[test]
fn infinite_sets_have_extrema_and_lazy_members() {
    let space = Space::integers(&Manager::new(), ["x", "y"]).unwrap();
    let (set, x) = (space.parse("x >= -5 & x = 2 (mod 7) & y = -3x").unwrap(), Term::variable("x"));
    assert_eq!(set.least(&x).unwrap(), Extremum::Value((-5).into()));
    assert_eq!(set.greatest(&x).unwrap(), Extremum::Unbounded);
    assert_eq!(set.greatest(Term::variable("y") + x).unwrap(), Extremum::Value(10.into()));
    let first: Vec<_> = set.models().unwrap().take(3).map(|model| model.unwrap()[0].to_string()).collect();
    assert_eq!(first, ["2", "-5", "9"]);
}

#[test]
fn numbers_are_unbounded() {
    let (space, big) = (Space::integers(&Manager::new(), ["x", "y"]).unwrap(), BigInt::from(10).pow(30));
    let set = space.parse(&format!("-{big} < x <= {big} & y = x mod 18446744073709551616 & y = 5")).unwrap();
    assert_eq!(set.count().unwrap(), Some(108_420_217_249u64.into()));
    assert_eq!(space.parse(&format!("{big}*x <= {big}*y + 1")).unwrap(), space.parse("x <= y").unwrap());
}

#[test]
fn thousands_of_variables_are_cheap() {
    let space = Space::naturals(&Manager::new(), (0..5000).map(|at| format!("p{at}"))).unwrap();
    let set = space.set(&Formula::all(space.variables().map(|place| place.at_most(0)))).unwrap();
    assert_eq!(set.count().unwrap(), Some(1u32.into()));
    assert!(space.parse("p17 < p4999").unwrap().automaton().node_count().unwrap() < 10);
}

#[test]
fn renaming_is_substitution() {
    let space = space(false);
    let set = space.parse("x + 2y < z").unwrap();
    assert_eq!(set.rename([("x", "z"), ("z", "x")]).unwrap(), space.parse("z + 2y < x").unwrap());
    assert_eq!(set.rename([("x", "y")]).unwrap(), space.parse("3y < z").unwrap());
}

#[test]
fn misuse_is_refused() {
    let space = space(true);
    let integers = Space::integers(space.manager(), ["x", "y", "z"]).unwrap();
    assert_eq!(space.universal().and(&integers.universal()).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert!(Space::naturals(space.manager(), ["a", "a"]).is_err());
    assert!(space.set(&Variable::new(3).at_most(1)).is_err());
    assert!(space.set(&Term::variable("x").quotient(0).equals(1)).is_err());
    assert!(space.universal().contains(&[1, 2]).is_err());
    assert!(!space.universal().contains(&[1, 2, -1]).unwrap());
    assert!(space.from_automaton(space.manager().bit(Track::new(0)).unwrap().letters().unwrap()).is_err());
}

#[test]
fn a_large_atom_is_explored_only_within_its_bounds() {
    let manager = Manager::with_budget(shared_automata::Budget::unlimited().with_steps(20_000_000));
    let mut rng = fastrand::Rng::with_seed(4);
    for space in [Space::integers(&manager, ["x", "y"]).unwrap(), Space::naturals(&manager, ["x", "y"]).unwrap()] {
        for _ in 0..12 {
            let (factor, offset, most, slack) =
                (rng.i64(5000..1 << 40), rng.i64(0..999), rng.i64(0..12), rng.i64(0..3));
            let text = format!("0 <= x <= {most} & {factor}x + {offset} <= y <= {factor}x + {}", offset + slack);
            let points = (0..=most).flat_map(|x| (0..=slack).map(move |up| (x, factor * x + offset + up)));
            let listed: Vec<String> = points.map(|(x, y)| format!("x = {x} & y = {y}")).collect();
            assert_eq!(space.parse(&text).unwrap(), space.parse(&listed.join(" | ")).unwrap(), "{text}");
        }
    }
}
