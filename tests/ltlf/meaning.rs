//! The translation against the definitions, and the handles' operations.

use fastrand::Rng;
use shared_automata::ltlf::{Formula, Property, Space, Specification, Strategy, Trace};
use shared_automata::{Budget, ErrorKind, Limit, Manager};

use crate::random::{NAMES, Tree, trace, words};

#[test]
fn random_formulas_agree_with_the_definitions_on_all_short_traces() {
    let (manager, mut rng) = (Manager::new(), Rng::with_seed(1));
    for (names, longest, rounds) in [(1, 7, 100), (2, 4, 300), (3, 3, 200)] {
        let all = Vec::from_iter(words(names, longest).into_iter().map(|word| (trace(&word), word)));
        for round in 0..rounds {
            let tree = Tree::random(&mut rng, 1 + round % 11, names, round % 2 == 0);
            let formula: Formula = tree.to_string().parse().unwrap();
            let space = Space::of(&manager, &[&formula]);
            let property = space.property(&formula).unwrap();
            let mut shortest = None;
            for (trace, word) in &all {
                let expected = tree.holds(word, 0);
                assert_eq!(
                    (property.accepts(trace).unwrap(), formula.holds(trace)),
                    (expected, expected),
                    "{tree} on {trace}"
                );
                shortest = shortest.or(expected.then_some(word.len()));
            }
            for found in [property.shortest_trace().unwrap(), formula.shortest_trace(&manager).unwrap()] {
                assert_eq!(found.is_some(), property.is_satisfiable(), "{tree}");
                assert!(found.as_ref().is_none_or(|trace| formula.holds(trace)), "{tree}");
                assert_eq!(found.map(|trace| trace.steps().len()).filter(|&it| it <= longest), shortest, "{tree}");
            }
            assert_eq!(property.state_count().unwrap(), property.automaton().size().unwrap().live_states);
            assert_eq!(space.parse(&formula.to_string()).unwrap(), property, "{tree} is printed as {formula}");
        }
    }
    manager.check_invariants().unwrap();
}

#[test]
fn operations_on_handles_match_the_operators() {
    let (space, mut rng) = (Space::new(&Manager::new(), NAMES).unwrap(), Rng::with_seed(2));
    for _ in 0..100 {
        let [x, y] = [(); 2].map(|()| Tree::random(&mut rng, 4, 4, false).to_string());
        let [a, b] = [&x, &y].map(|text| space.parse(text).unwrap());
        for (built, text) in [
            (a.not(), format!("!{x}")),
            (a.and(&b), format!("{x} & {y}")),
            (a.or(&b), format!("{x} | {y}")),
            (a.xor(&b), format!("{x} xor {y}")),
            (a.minus(&b), format!("!({x} -> {y})")),
            (a.until(&b), format!("{x} U {y}")),
            (a.strong_next(), format!("X[!] {x}")),
            (a.weak_next(), format!("X {x}")),
            (a.eventually(), format!("F {x}")),
            (a.always(), format!("G {x}")),
        ] {
            assert_eq!(built.unwrap(), space.parse(&text).unwrap(), "{text}");
        }
        let length = |trace: Option<Trace>| trace.map(|trace| trace.steps().len());
        let shortest = |property: Property| length(property.shortest_trace().unwrap());
        assert_eq!(length(a.distinguishing_trace(&b).unwrap()), shortest(a.xor(&b).unwrap()));
        assert_eq!(length(a.trace_outside(&b).unwrap()), shortest(a.minus(&b).unwrap()));
    }
}

#[test]
fn traces_are_not_empty() {
    let space = Space::new(&Manager::new(), ["a"]).unwrap();
    let parse = |text| space.parse(text).unwrap();
    assert!(!parse("G false").is_satisfiable() && parse("F X false").is_valid().unwrap());
    assert!(!parse("X[!] true").is_valid().unwrap() && !parse("G a").automaton().accepts(&[]).unwrap());
    assert_eq!(["true", "false", "G a"].map(|text| parse(text).state_count().unwrap()), [2, 0, 2]);
    assert!(Trace::new(Vec::<Vec<&str>>::new()).is_err());
}

#[test]
fn spaces_do_not_mix() {
    let manager = Manager::new();
    let of = |manager, names: [&str; 2]| Space::new(manager, names).unwrap().parse("red U green").unwrap();
    let (ours, other) = (of(&manager, ["red", "green"]), Manager::new());
    assert_eq!(ours, of(&manager, ["red", "green"]));
    assert_eq!(ours.and(&of(&manager, ["green", "red"])).unwrap_err().kind(), ErrorKind::Invalid);
    assert_eq!(ours.and(&of(&other, ["red", "green"])).unwrap_err().kind(), ErrorKind::ForeignHandle);
    assert!(ours.space().parse("gren").unwrap_err().message().contains("did you mean `green`"));
}

fn joined(range: std::ops::Range<usize>, separator: &str, part: impl Fn(usize) -> String) -> String {
    Vec::from_iter(range.map(part)).join(separator)
}

#[test]
fn wide_formulas_take_few_steps() {
    let states = |text: String| {
        let (manager, formula) =
            (Manager::with_budget(Budget::unlimited().with_steps(3_000_000)), text.parse().unwrap());
        Space::of(&manager, &[&formula]).property(&formula).unwrap().state_count().unwrap()
    };
    assert_eq!(states(joined(0..40, " U ", |i| format!("p{i}"))), 40);
    assert_eq!(states(joined(0..2000, " & ", |i| format!("G(p{i} -> q{i})"))), 2);
    // Without the one-hot constraint, the first half alone would have 2^30 states.
    let shift = joined(0..30, " & ", |i| format!("(p{i} -> X p{})", (i + 1) % 30));
    let one_hot = joined(1..30, " & ", |i| joined(0..i, " & ", |j| format!("!(p{i} & p{j})")));
    assert_eq!(states(format!("G({shift} & {one_hot})")), 32);
    assert_eq!(states(format!("F G({}true{})", joined(0..30, "", |i| format!("O(p{i} & ")), ")".repeat(30))), 31);
}

#[test]
fn a_short_trace_is_found_before_the_automaton_is_whole() {
    let formula: Formula = "X[2!] true & F(a & X[40] b) & G(c -> X[40] d)".parse().unwrap();
    let manager = Manager::with_budget(Budget::unlimited().with_steps(1_000_000));
    assert_eq!(formula.shortest_trace(&manager).unwrap().unwrap().steps().len(), 3);
    assert_eq!(Space::of(&manager, &[&formula]).property(&formula).unwrap_err().limit(), Some(Limit::Steps));
    manager.set_budget(Budget::unlimited());
    manager.check_invariants().unwrap();
}

#[test]
fn a_trace_of_one_step_needs_no_transitions() {
    let formula: Formula = joined(0..100, " & ", |i| format!("G(p{i} -> X q{i}) & F q{i}")).parse().unwrap();
    let manager = Manager::with_budget(Budget::unlimited().with_steps(100_000));
    assert_eq!(formula.shortest_trace(&manager).unwrap().unwrap().steps().len(), 1);
}

#[test]
fn handles_cross_threads() {
    fn is_shared<T: Send + Sync>() {}
    is_shared::<(Formula, Trace, Space, Property, Specification, Strategy)>();
    is_shared::<(shared_automata::saved::Forest, shared_automata::saved::Entry)>();
    let space = Space::new(&Manager::new(), NAMES).unwrap();
    let parse = |text: &'static str| {
        let space = space.clone();
        std::thread::spawn(move || space.parse(text).unwrap())
    };
    let [a, b] = [parse("G F a"), parse("F G a")].map(|thread| thread.join().unwrap());
    assert_eq!(a, b);
}
