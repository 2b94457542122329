//! The algebra of relations, closures and reachability, against enumeration.

use std::collections::BTreeSet;

use fastrand::Rng;
use shared_automata::Manager;
use shared_automata::presburger::{Domain, Formula, Relation, Set, Space};

type Pair = ([i64; 2], [i64; 2]);

const SIDE: i64 = 5;

fn plane(naturals: bool) -> Space {
    Space::new(&Manager::new(), if naturals { Domain::Naturals } else { Domain::Integers }, ["x", "y"]).unwrap()
}

fn relation(space: &Space, text: &str) -> Relation {
    space.relation(&text.parse().unwrap()).unwrap()
}

/// A random relation within a square, and its pairs by plain evaluation.
fn random_relation(space: &Space, rng: &mut Rng) -> (Relation, BTreeSet<Pair>) {
    let low = if space.domain() == Domain::Naturals { 0 } else { -2 };
    let guards = ["true", "x <= y", "x mod 2 = 0", "x + y != 3", "y >= 1", "x = 2 | y = 0"];
    let updates = |own: &str| {
        ["@' = @", "@' = @ + 1", "@' = @ - 1", "@' = @ + 2", "@' = 0", "@' = x + y", "@' > @"]
            .map(|it| it.replace('@', own))
    };
    let mut branch = || {
        format!("({}) & {} & {}", guards[rng.usize(..6)], updates("x")[rng.usize(..7)], updates("y")[rng.usize(..7)])
    };
    let square = ["x", "y", "x'", "y'"].map(|name| format!("{low} <= {name} < {}", low + SIDE)).join(" & ");
    let formula: Formula = format!("({} | {}) & {square}", branch(), branch()).parse().unwrap();
    let points = || (0..SIDE * SIDE).map(move |at| [low + at / SIDE, low + at % SIDE]);
    let holds = |&(old, new): &Pair| {
        let value = |name: String| if name.ends_with('\'') { new } else { old }[usize::from(name.starts_with('y'))];
        formula.evaluate(|symbol| Some(value(symbol.to_string()).into())).unwrap()
    };
    (
        space.relation(&formula).unwrap(),
        points().flat_map(|old| points().map(move |new| (old, new))).filter(holds).collect(),
    )
}

fn members(set: &Set) -> Vec<Vec<i64>> {
    assert!(set.count().unwrap().is_some());
    set.models().unwrap().map(|model| model.unwrap().iter().map(|it| it.try_into().unwrap()).collect()).collect()
}

fn vectors(set: &Set) -> BTreeSet<[i64; 2]> {
    members(set).into_iter().map(|it| [it[0], it[1]]).collect()
}

fn pairs(relation: &Relation) -> BTreeSet<Pair> {
    members(&relation.to_set().unwrap()).into_iter().map(|it| ([it[0], it[2]], [it[1], it[3]])).collect()
}

fn transitive(mut closure: BTreeSet<Pair>) -> BTreeSet<Pair> {
    for middle in BTreeSet::from_iter(closure.iter().map(|pair| pair.1)) {
        let after = Vec::from_iter(closure.iter().filter(|pair| pair.0 == middle).map(|pair| pair.1));
        let before = Vec::from_iter(closure.iter().filter(|pair| pair.1 == middle).map(|pair| pair.0));
        closure.extend(before.iter().flat_map(|&old| after.iter().map(move |&new| (old, new))));
    }
    closure
}

#[test]
fn the_algebra_agrees_with_enumeration() {
    for seed in 0..24 {
        let (space, mut rng) = (plane(seed % 2 == 0), Rng::with_seed(seed));
        let ((a, ours), (b, theirs)) = (random_relation(&space, &mut rng), random_relation(&space, &mut rng));
        assert_eq!(pairs(&a.and(&b).unwrap()), &ours & &theirs);
        assert_eq!(pairs(&a.xor(&b).unwrap()), &ours ^ &theirs);
        assert_eq!(pairs(&a.minus(&b).unwrap()), &ours - &theirs);
        assert_eq!(pairs(&a.and(&b.complement().unwrap()).unwrap()), &ours - &theirs);
        assert_eq!(a.is_subset(&b).unwrap(), ours.is_subset(&theirs));
        assert_eq!(vectors(&a.domain().unwrap()), ours.iter().map(|pair| pair.0).collect());
        assert_eq!(vectors(&a.range().unwrap()), ours.iter().map(|pair| pair.1).collect());
        let is_least = |pair: &Pair| ours.iter().all(|other| other.0 != pair.0 || other.1 >= pair.1);
        assert_eq!(pairs(&a.lex_min().unwrap()), ours.iter().copied().filter(is_least).collect());
        let greatest = vectors(&a.range().unwrap().lex_max(["x", "y"]).unwrap());
        assert_eq!(greatest, ours.iter().map(|pair| pair.1).max().into_iter().collect());
        if seed < 6 {
            assert!(space.relation(&a.to_formula().unwrap()).unwrap() == a);
        }
    }
}

#[test]
fn closures_and_reachable_sets_agree_with_enumeration() {
    for seed in 0..24 {
        let (space, mut rng) = (plane(seed % 2 == 0), Rng::with_seed(100 + seed));
        let (step, own) = random_relation(&space, &mut rng);
        let (closure, expected) = (step.closure().unwrap(), transitive(own));
        let found = pairs(closure.relation());
        assert!(if closure.is_exact() { found == expected } else { found.is_superset(&expected) }, "seed {seed}");
        let reached = expected.iter().filter(|pair| pair.0 == [0, 1]).map(|pair| pair.1).chain([[0, 1]]);
        assert_eq!(vectors(&space.singleton(&[0, 1]).unwrap().reachable([&step]).unwrap()), reached.collect());
    }
}

#[test]
fn infinite_closures_are_exact_or_flagged() {
    let space = plane(false);
    for (step, expected) in [
        ("x != 5 & x' = x + 1", "x < x' & (x > 5 | x' <= 5)"),
        ("x mod 6 != 4 & x' = x + 2", "x < x' & (x' - x) mod 2 = 0 & (x mod 2 = 1 | x' <= x + (4 - x) mod 6)"),
        ("x' = x + 1 & y' = 0", "x' > x & y' = 0"),
        ("x' = x + 1 & y' = y | x' = x & y' = y + 1", "x' >= x & y' >= y & x' + y' > x + y"),
        ("x' = x + 1 & y' >= y + 2", "x' > x & y' - y >= 2*(x' - x)"),
        ("x' >= x", "x' >= x"),
    ] {
        let closure = relation(&space, step).closure().unwrap();
        assert!(closure.is_exact() && *closure.relation() == relation(&space, expected), "{step}: {closure:?}");
    }
    let doubling = relation(&space, "x >= 1 & x' = 2x").closure().unwrap();
    assert!(!doubling.is_exact());
    assert!(relation(&space, "x >= 1 & (x' = 2x | x' = 64x)").is_subset(doubling.relation()).unwrap());
    assert!(doubling.relation().is_subset(&relation(&space, "x' > x")).unwrap());
}

#[test]
fn cycles_through_control_states_are_accelerated() {
    let space = Space::naturals(&Manager::new(), ["at", "x", "y"]).unwrap();
    let steps = ["at = 0 & at' = 1 & x' = x + 1", "at = 1 & at' = 2 & y' = y + 2", "at = 2 & at' = 0"];
    let steps = steps.map(|text| relation(&space, text));
    let (start, expected) =
        (space.singleton(&[0, 0, 0]).unwrap(), "(at = 0 | at = 2 & x > 0) & y = 2x | at = 1 & y + 2 = 2x");
    assert_eq!(start.reachable(&steps).unwrap(), space.parse(expected).unwrap());
    let union = steps[0].or(&steps[1]).unwrap().or(&steps[2]).unwrap();
    assert_eq!(start.reachable([&union]).unwrap(), space.parse(expected).unwrap());
}

#[test]
fn a_union_of_relations_is_not_the_relation_of_a_disjunction() {
    let space = plane(true);
    let union = relation(&space, "x' = x + 1").or(&relation(&space, "y' = y + 1")).unwrap();
    assert_eq!(union, relation(&space, "x' = x + 1 & y' = y | x' = x & y' = y + 1"));
    assert!(union != relation(&space, "x' = x + 1 | y' = y + 1"));
    assert_eq!(union.then(&space.identity()).unwrap(), union);
}

#[test]
fn sets_and_relations_move_between_spaces_by_name() {
    let (naturals, integers) = (plane(true), Space::integers(&Manager::new(), ["z", "y", "x"]).unwrap());
    let moved = naturals.parse("x = 2y + 1").unwrap().to_space(&integers).unwrap();
    assert_eq!(moved, integers.parse("x = 2y + 1 & y >= 0").unwrap());
    assert_eq!(integers.parse("x < y - 3").unwrap().to_space(&naturals).unwrap(), naturals.parse("x + 3 < y").unwrap());
    assert!(integers.parse("z = 1").unwrap().to_space(&naturals).unwrap_err().message().contains("`z`"));
    assert_eq!(relation(&plane(false), "x' = x + y").to_space(&integers).unwrap(), relation(&integers, "x' = x + y"));
    assert!(integers.parse("x <= y").unwrap().lex_min(["x"]).unwrap().is_empty());
}
