//! Random nets with every kind of arc, against explicit search.

use std::collections::HashSet;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use shared_automata::petri::{Checker, Net, Place, Target, Transition, Verdict};
use shared_automata::{BigUint, Budget, Limit, Manager};

use crate::{METHODS, is_unsafe};

const PLACES: usize = 4;
type Marking = [u64; PLACES];

/// For each place: tokens taken, put and read, an inhibitor's weight, and where its tokens go if it is emptied.
type Arcs = [(u64, u64, u64, Option<u64>, Option<usize>); PLACES];

#[derive(Clone, Debug)]
struct Explicit {
    initial: [(u64, u64); PLACES],
    capacities: [Option<u64>; PLACES],
    transitions: Vec<Arcs>,
}

fn nets() -> impl Strategy<Value = Explicit> {
    let weight = || prop_oneof![5 => Just(0u64), 3 => Just(1), 1 => 2..4u64];
    let rarely = |values| prop::option::weighted(0.06, values);
    let read = prop_oneof![12 => Just(0u64), 1 => 1..3u64];
    let arcs = (weight(), weight(), read, rarely(1..4u64), prop::option::weighted(0.06, 0..=PLACES));
    let initial = prop::array::uniform4((0..4u64, prop_oneof![4 => Just(0u64), 1 => 1..3u64]));
    let capacities = prop::array::uniform4(prop::option::weighted(0.25, 0..5u64));
    (initial, capacities, prop::collection::vec(prop::array::uniform4(arcs), 1..6)).prop_map(
        |(initial, spare, transitions)| {
            let initial = initial.map(|(low, more)| (low, low + more));
            Explicit {
                initial,
                capacities: std::array::from_fn(|at| spare[at].map(|spare| initial[at].1 + spare)),
                transitions,
            }
        },
    )
}

impl Explicit {
    fn build(&self) -> (Net, Vec<Place>) {
        let mut net = Net::new();
        let mut places = Vec::new();
        for (at, &(low, high)) in self.initial.iter().enumerate() {
            places.push(net.add_parametric_place(&format!("p{at}"), low..=high).unwrap());
            self.capacities[at].into_iter().for_each(|tokens| net.set_capacity(places[at], tokens).unwrap());
        }
        for (number, arcs) in self.transitions.iter().enumerate() {
            let mut transition = Transition::new(format!("t{number}"));
            for (&place, &(take, put, read, inhibit, emptied)) in places.iter().zip(arcs) {
                transition = transition.take(place, take).put(place, put).read(place, read);
                transition = inhibit.into_iter().fold(transition, |it, tokens| it.inhibit(place, tokens));
                transition = match emptied.map(|to| places.get(to)) {
                    Some(Some(&to)) => transition.transfer(place, to),
                    Some(None) => transition.reset(place),
                    None => transition,
                };
            }
            net.add_transition(transition).unwrap();
        }
        (net, places)
    }

    fn fire(&self, transition: usize, before: Marking) -> Option<Marking> {
        let mut after = [0; PLACES + 1];
        for (place, &(take, put, read, inhibit, emptied)) in self.transitions[transition].iter().enumerate() {
            if before[place] < read || inhibit.is_some_and(|tokens| before[place] >= tokens) {
                return None;
            }
            after[emptied.unwrap_or(place)] += before[place].checked_sub(take)?;
            after[place] += put;
        }
        let fits = (0..PLACES).all(|place| self.capacities[place].is_none_or(|room| after[place] <= room));
        fits.then(|| std::array::from_fn(|place| after[place]))
    }

    fn successors(&self, marking: Marking) -> impl Iterator<Item = Marking> {
        (0..self.transitions.len()).filter_map(move |transition| self.fire(transition, marking))
    }

    fn is_initial(&self, marking: Marking) -> bool {
        (0..PLACES).all(|place| (self.initial[place].0..=self.initial[place].1).contains(&marking[place]))
    }

    /// Some reachable markings, and whether they are all.
    fn explore(&self) -> (Vec<Marking>, bool) {
        let small = (0..6u64.pow(4)).map(|code| std::array::from_fn(|place| code / 6u64.pow(place as u32) % 6));
        let mut found: Vec<Marking> = small.filter(|&marking| self.is_initial(marking)).collect();
        let mut seen: HashSet<Marking> = found.iter().copied().collect();
        for done in 0..1500 {
            let Some(&marking) = found.get(done) else { return (found, true) };
            found.extend(self.successors(marking).filter(|&next| seen.insert(next)));
        }
        (found, false)
    }
}

/// A target, and the same question about one marking.
fn question(kind: u8, [a, b]: [usize; 2], n: u64, places: &[Place]) -> (Target, impl Fn(&Explicit, Marking) -> bool) {
    let target = match kind {
        0 => Target::tokens(places[a], n..) & Target::tokens(places[b], 1..),
        1 => Target::tokens(places[a], n..=n) & Target::tokens(places[b], ..2) | Target::tokens(places[b], n + 4..),
        2 => Target::deadlock(),
        3 => !Target::enabled("t0") & Target::tokens(places[a], n..),
        _ => Target::formula(format!("exists k: p{a} + 2*p{b} = 3*k + {n} & p0 <= p1").parse().unwrap()),
    };
    let holds = move |net: &Explicit, m: Marking| match kind {
        0 => m[a] >= n && m[b] >= 1,
        1 => m[a] == n && m[b] < 2 || m[b] >= n + 4,
        2 => net.successors(m).next().is_none(),
        3 => net.fire(0, m).is_none() && m[a] >= n,
        _ => (m[a] + 2 * m[b]).checked_sub(n).is_some_and(|rest| rest % 3 == 0) && m[0] <= m[1],
    };
    (target, holds)
}

fn config(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(2), failure_persistence: None, ..Config::default() }
}

fn limited(net: &Net, steps: u64) -> Checker {
    Checker::new(&Manager::with_budget(Budget::unlimited().with_steps(steps)), net).unwrap()
}

proptest! {
    #![proptest_config(config(400))]

    #[test]
    fn verdicts_agree_with_explicit_search(explicit in nets(), kind in 0..5u8, at in [0..PLACES, 0..PLACES], n in 0..6u64) {
        let (net, places) = explicit.build();
        let (target, holds) = question(kind, at, n, &places);
        let (found, complete) = explicit.explore();
        let reached = found.iter().any(|&marking| holds(&explicit, marking));
        for method in METHODS {
            // Only a forward search of a finite net is sure to end.
            let must_end = complete && method != shared_automata::petri::Method::Backward;
            let manager = Manager::with_budget(Budget::unlimited().with_steps(if must_end { 1 << 26 } else { 100_000 }));
            let mut checker = Checker::new(&manager, &net).unwrap();
            checker.set_method(method);
            checker.set_needs_invariants(!complete || n.is_multiple_of(2));
            let verdict = checker.check(&target);
            manager.set_budget(Budget::unlimited());
            match verdict {
                Ok(Verdict::Unsafe(trace)) => {
                    let mut marking: Marking = trace.initial_marking().try_into().unwrap();
                    prop_assert!(explicit.is_initial(marking));
                    for firing in trace.firings() {
                        for &transition in (0..firing.times()).flat_map(|_| firing.transitions()) {
                            marking = explicit.fire(transition, marking).unwrap();
                        }
                    }
                    prop_assert!(holds(&explicit, marking));
                }
                Ok(safe) => prop_assert!(!is_unsafe(&safe) && !reached, "{method:?}"),
                Err(error) => prop_assert!(error.limit() == Some(Limit::Steps) && !must_end, "{method:?}: {error}"),
            }
        }
    }

    #[test]
    fn counts_and_bounds_agree_with_explicit_search(explicit in nets()) {
        let (net, _) = explicit.build();
        let (found, complete) = explicit.explore();
        if complete {
            let mut checker = limited(&net, 1 << 26);
            prop_assert_eq!(checker.count().unwrap(), Some(found.len().into()));
            let most = |place: usize| found.iter().map(|marking| BigUint::from(marking[place])).max();
            prop_assert_eq!(checker.bounds().unwrap(), (0..PLACES).map(most).collect::<Vec<_>>());
        } else if let Ok(set) = limited(&net, 100_000).reachable() {
            set.space().manager().set_budget(Budget::unlimited());
            let order: Vec<usize> = set.space().names().iter().map(|name| net.place(name).unwrap().index()).collect();
            for marking in found.iter().step_by(20) {
                prop_assert!(set.contains(&order.iter().map(|&place| marking[place]).collect::<Vec<_>>()).unwrap());
            }
        }
    }

    #[test]
    fn sets_and_relations_agree_with_explicit_search(explicit in nets(), kind in 0..5u8, at in [0..PLACES, 0..PLACES], n in 0..6u64) {
        let (net, places) = explicit.build();
        let (target, holds) = question(kind, at, n, &places);
        let (found, complete) = explicit.explore();
        prop_assume!(complete && found.len() < 200);
        let mut checker = limited(&net, 1 << 18);
        let (invariant, coreachable) = (checker.invariant().unwrap(), checker.coreachable(&target).ok());
        let space = invariant.space();
        space.manager().set_budget(Budget::unlimited());
        let point = |marking: Marking| -> Vec<u64> { space.names().iter().map(|name| marking[net.place(name).unwrap().index()]).collect() };
        let (initial, goal) = (space.set(&net.initial_formula()).unwrap(), space.set(&net.target_formula(&target).unwrap()).unwrap());
        let relations = net.relations(space).unwrap();

        let mut leading: HashSet<Marking> = found.iter().copied().filter(|&marking| holds(&explicit, marking)).collect();
        while let Some(&more) = found.iter().find(|&&it| !leading.contains(&it) && explicit.successors(it).any(|next| leading.contains(&next))) {
            leading.insert(more);
        }
        for &marking in found.iter().take(12) {
            prop_assert!(invariant.contains(&point(marking)).unwrap());
            prop_assert_eq!(initial.contains(&point(marking)).unwrap(), explicit.is_initial(marking));
            prop_assert_eq!(goal.contains(&point(marking)).unwrap(), holds(&explicit, marking));
            prop_assert!(coreachable.iter().all(|set| set.contains(&point(marking)).unwrap() == leading.contains(&marking)));
            for (transition, relation) in relations.iter().enumerate() {
                let next = explicit.fire(transition, marking).map_or(space.empty(), |next| space.singleton(&point(next)).unwrap());
                prop_assert_eq!(relation.image(&space.singleton(&point(marking)).unwrap()).unwrap(), next);
            }
        }
    }
}
