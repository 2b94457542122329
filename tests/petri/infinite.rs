//! Unbounded and parametric nets, which need acceleration or widening.

use shared_automata::petri::{Method, Net, Target, Transition, Verdict};
use shared_automata::{BigUint, Source};

use crate::{METHODS, checker, is_unsafe, parse, reaches};

#[test]
fn a_self_loop_is_accelerated_under_every_method() {
    let net = parse("pl p (1)\ntr up -> p*2\ntr down p*2 ->");
    for method in METHODS {
        let mut checker = checker(&net);
        checker.set_method(method);
        assert!(!is_unsafe(&checker.check(&Target::tokens(net.place("p").unwrap(), 0..1)).unwrap()));
    }
    assert_eq!(checker(&net).count().unwrap(), None);
}

#[test]
fn a_cycle_is_accelerated_and_shown_as_a_repetition() {
    let net = parse("pl a (1)\ntr x a -> b\ntr y b -> c coins*3\ntr z c -> a");
    let target = Target::parse(&net, &Source::new("target", "coins = 3000000000000 & a = 1")).unwrap();
    let Verdict::Unsafe(trace) = checker(&net).check(&target).unwrap() else { panic!() };
    assert_eq!(trace.final_marking(), [1, 0, 0, 3_000_000_000_000]);
    assert!(trace.display(&net).to_string().contains("(x, y, z) × 1000000000000"));
    assert!(!reaches(&net, "coins = 3000000000001"));
    let one = Some(BigUint::from(1u8));
    assert_eq!(checker(&net).bounds().unwrap(), [one.clone(), one.clone(), one, None]);
}

#[test]
fn widening_ends_where_the_reachable_set_is_not_presburger() {
    // Each pass can double the tokens. `never` needs both phases at once, which the state equation cannot see.
    let net = parse(
        "pl go (1) pl x (1)
         tr double go?1 x -> y*2   tr turn go -> back   tr copy back?1 y -> x   tr again back -> go passes
         tr never go?1 back?1 -> bad   tr use passes ->",
    );
    let mut checker = checker(&net);
    checker.set_method(Method::Forward);
    assert!(!is_unsafe(&checker.check(&Target::tokens(net.place("bad").unwrap(), 1..)).unwrap()));
}

#[test]
fn hundreds_of_places_are_ordinary() {
    const SEATS: usize = 100;
    let mut net = Net::new();
    let mut row =
        |name: &str, tokens| (0..SEATS).map(|at| net.add_place(&format!("{name}{at}"), tokens).unwrap()).collect();
    let [fork, think, left, eat]: [Vec<_>; 4] = [row("fork", 1), row("think", 1), row("left", 0), row("eat", 0)];
    for (at, next) in (0..SEATS).map(|at| (at, (at + 1) % SEATS)) {
        let named = |name: &str| Transition::new(format!("{name}{at}"));
        net.add_transition(named("first").take(think[at], 1).take(fork[at], 1).put(left[at], 1)).unwrap();
        net.add_transition(named("second").take(left[at], 1).take(fork[next], 1).put(eat[at], 1)).unwrap();
        net.add_transition(named("done").take(eat[at], 1).put(think[at], 1).put(fork[at], 1).put(fork[next], 1))
            .unwrap();
    }
    // The count is the trace of a transfer matrix, and follows the Pell recurrence.
    let pell = (0..SEATS).fold([2u8, 2].map(BigUint::from), |[a, b], _| [b.clone(), b * 2u8 + a]);
    let mut checker = checker(&net);
    assert_eq!(checker.count().unwrap().as_ref(), Some(&pell[0]));
    assert!(is_unsafe(&checker.check(&Target::deadlock()).unwrap()));
}

#[test]
fn many_tokens_move_in_few_rounds() {
    let net = parse("pl a (100)\ntr x a -> b\ntr y b -> c\ntr z c -> d\ntr w d -> a");
    let mut checker = checker(&net);
    assert_eq!(checker.count().unwrap(), Some(BigUint::from(103u32 * 102 * 101 / 6)));
    assert!(checker.progress().forward_rounds < 8);
    assert!(reaches(&net, "d = 77 & b = 23"));

    // The semiflow alone excludes a deadlock.
    assert!(!is_unsafe(&checker.check(&Target::deadlock()).unwrap()));
    assert_eq!(checker.progress(), Default::default());
}
