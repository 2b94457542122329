//! Realizability against a fixpoint over explicit letters, and strategies against every environment.

use std::collections::{HashMap, HashSet};

use fastrand::Rng;
use shared_automata::ltlf::{Semantics, Space, Specification, Strategy};
use shared_automata::{Budget, Letter, Limit, Manager};

use crate::random::{NAMES, Tree};

/// The inputs are `a` and `c`, and the outputs `b` and `d`.
const INPUTS: [u8; 4] = [0, 1, 4, 5];
const OUTPUTS: [u8; 4] = [0, 2, 8, 10];

fn specification(text: &str, semantics: Semantics) -> Specification {
    Specification::new(text.parse().unwrap(), ["a", "c"], ["b", "d"]).unwrap().with_semantics(semantics)
}

/// The attractor of the accepting states, in the whole DFA.
fn textbook(manager: &Manager, text: &str, semantics: Semantics) -> bool {
    let start = Space::new(manager, NAMES).unwrap().parse(text).unwrap().automaton().clone();
    let (mut states, mut numbers, mut rows) = (vec![start.clone()], HashMap::from([(start, 0)]), Vec::new());
    while let Some(state) = states.get(rows.len()).cloned() {
        rows.push(Vec::from_iter((0..16).map(|letter| {
            let target = state.after(&[Letter::from_bits(letter)]).unwrap();
            *numbers.entry(target.clone()).or_insert_with(|| {
                states.push(target);
                states.len() - 1
            })
        })));
    }
    let mut won: HashSet<usize> = (0..states.len()).filter(|&state| states[state].accepts(&[]).unwrap()).collect();
    loop {
        let is_forced = |state: &usize| {
            let wins = |input: u8, output: u8| won.contains(&rows[*state][usize::from(input | output)]);
            match semantics {
                Semantics::Moore => OUTPUTS.iter().any(|&output| INPUTS.iter().all(|&input| wins(input, output))),
                Semantics::Mealy => INPUTS.iter().all(|&input| OUTPUTS.iter().any(|&output| wins(input, output))),
            }
        };
        let new = Vec::from_iter((0..states.len()).filter(|state| !won.contains(state)).filter(is_forced));
        if new.is_empty() {
            return won.contains(&0);
        }
        won.extend(new);
    }
}

fn play_all(strategy: &Strategy, tree: &Tree, semantics: Semantics, word: &mut Vec<u8>) {
    let mut answers = HashSet::new();
    for inputs in INPUTS {
        let names = [0, 2].into_iter().filter(|name| inputs >> name & 1 == 1).map(|name| NAMES[name]);
        let (outputs, rest) = strategy.respond(names).unwrap();
        let outputs: u8 = outputs.iter().map(|name| if name == "b" { 2 } else { 8 }).sum();
        answers.insert(outputs);
        word.push(inputs | outputs);
        match rest {
            None => assert!(tree.holds(word, 0), "{tree} loses {word:?}"),
            Some(rest) if word.len() < 5 => play_all(&rest, tree, semantics, word),
            Some(_) => {}
        }
        word.pop();
    }
    assert!(semantics == Semantics::Mealy || answers.len() == 1, "{tree}: the outputs depend on the inputs");
}

#[test]
fn random_games_agree_with_the_attractor() {
    let (manager, mut rng, mut counts) = (Manager::new(), Rng::with_seed(3), [0; 2]);
    for round in 0..600 {
        let mut tree = Tree::random(&mut rng, 2 + round % 13, 4, round % 3 == 0);
        if round % 2 == 0 {
            let two_more_steps = Tree::Unary("X[2!]", Box::new(Tree::random(&mut rng, 2, 4, false)));
            tree = Tree::Binary("&", Box::new(tree), Box::new(two_more_steps));
        }
        for semantics in [Semantics::Moore, Semantics::Mealy] {
            let specification = specification(&tree.to_string(), semantics);
            let expected = textbook(&manager, &tree.to_string(), semantics);
            let strategy = specification.strategy(&manager).unwrap();
            assert_eq!(
                (specification.is_realizable(&manager).unwrap(), strategy.is_some()),
                (expected, expected),
                "{tree}"
            );
            counts[usize::from(expected)] += 1;
            if let Some(strategy) = strategy {
                strategy.check(&specification).unwrap();
                play_all(&strategy, &tree, semantics, &mut Vec::new());
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 200), "{counts:?}");
}

/// An until with such a disjunct in its goal has too large an automaton to be built first, so it is progressed.
#[test]
fn progressed_untils_agree_with_the_attractor() {
    let (mut rng, mut counts) = (Rng::with_seed(4), [0; 2]);
    let never = "(F(b & X[16!] b) & G !b)";
    for _ in 0..24 {
        let [x, y, z] = [(); 3].map(|()| Tree::random(&mut rng, 2, 4, false));
        let outer = ["U", "R", "W", "M"][rng.usize(..4)];
        let text = |goal: String| format!("X[!] {z} & ({x} {outer} {goal})");
        let (manager, padded) = (Manager::new(), text(format!("({y} | {never})")));
        let expected = textbook(&manager, &text(y.to_string()), Semantics::Moore);
        assert_eq!(specification(&padded, Semantics::Moore).is_realizable(&manager).unwrap(), expected, "{padded}");
        counts[usize::from(expected)] += 1;
    }
    assert!(counts.iter().all(|&count| count > 2), "{counts:?}");
}

#[test]
fn the_search_stops_long_before_the_automaton_is_whole() {
    let wide = Vec::from_iter((0..30).map(|i| format!("F(o{i} & X[!] o{i})"))).join(" & ");
    for (text, expected) in [
        ("X[3!] true & G(i -> X[40] o)".to_owned(), true),
        ("X[30!] true & G(o -> X[40] p) & G(i -> X p)".to_owned(), true),
        (format!("{wide} & G(i -> X[!] o)"), false),
        (Vec::from_iter((0..200).map(|i| format!("G(i{i} -> F o{i})"))).join(" & "), true),
    ] {
        let formula: shared_automata::ltlf::Formula = text.parse().unwrap();
        let (inputs, outputs): (Vec<_>, Vec<_>) =
            formula.propositions().iter().cloned().partition(|it| it.starts_with('i'));
        let manager = Manager::with_budget(Budget::unlimited().with_steps(500_000));
        let specification = Specification::new(formula.clone(), inputs, outputs).unwrap();
        assert_eq!(specification.strategy(&manager).unwrap().is_some(), expected, "{text}");
        assert_eq!(Space::of(&manager, &[&formula]).property(&formula).unwrap_err().limit(), Some(Limit::Steps));
    }
}

#[test]
fn the_check_refuses_strategies_that_lose() {
    let manager = Manager::new();
    let strategy = |text, semantics| specification(text, semantics).strategy(&manager).unwrap().unwrap();
    let fault =
        |strategy: &Strategy, text, semantics| strategy.check(&specification(text, semantics)).unwrap_err().to_string();
    let copy = strategy("G(a <-> b)", Semantics::Mealy);
    assert!(fault(&copy, "G(a <-> b)", Semantics::Moore).contains("reads an input before"));
    assert!(fault(&copy, "G(c <-> b)", Semantics::Mealy).contains("loses the play"));
    // One play in 2^20 is lost, which random plays do not find.
    let idle = strategy("X[9!] true", Semantics::Moore);
    assert!(fault(&idle, "!G(a & c)", Semantics::Moore).contains("loses the play {a, c} {a, c}"));
    let swapped = Specification::new("a | b".parse().unwrap(), ["b", "d"], ["a", "c"]).unwrap();
    assert!(idle.check(&swapped).unwrap_err().message().contains("other outputs"));
    assert!(idle.respond(["b"]).unwrap_err().message().contains("is an output"));
}
