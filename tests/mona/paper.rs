//! The small cases of "Mona: Monadic Second-Order Logic in Practice", section 4.

use shared_automata::{Letter, Manager};

use crate::{decide, parse, summary};

/// The states of the minimal automaton over strings: without the Boolean letter, and with the empty string as stated.
fn states(text: &str, accepts_empty: bool) -> usize {
    let manager = Manager::new();
    let accepted = parse(text).unwrap().formula().compile(&manager).unwrap().accepted().unwrap();
    let strings = accepted.after(&[Letter::default()]).unwrap();
    let strings = if accepts_empty { strings.or(&manager.empty_word().unwrap()).unwrap() } else { strings };
    let nodes = strings.to_dfa().unwrap();
    nodes.nodes().iter().filter(|node| matches!(node, shared_automata::Step::State { .. })).count()
}

#[test]
fn two_as_and_two_bs() {
    let text = "m2l-str; var2 A, B;
        (ex1 p, q: p in A & q in A & p ~= q) & (ex1 p, q: p in B \\ A & q in B \\ A & p ~= q);";
    assert_eq!(states(text, false), 9);
}

#[test]
fn a_after_b() {
    assert_eq!(states("m2l-str; var2 A, B; all1 p: p in B \\ A => ex1 q: p < q & q in A;", true), 2);
}

#[test]
fn at_most_one_apart() {
    let text = "m2l-str; var2 A;
        ex2 Even, Up, Down: Even union Up union Down = $ & 0 notin Even
          & (0 in Up <=> 0 in A) & (0 in Down <=> 0 notin A)
          & all1 p: p > 0 => (p in Even <=> p in A & p - 1 in Down | p notin A & p - 1 in Up)
                           & (p in Up <=> p in A & p - 1 in Even) & (p in Down <=> p notin A & p - 1 in Even);";
    assert_eq!(states(text, true), 4);
}

#[test]
fn or_gates() {
    let text = "m2l-str; var2 Input;
        ex2 Q: Q = $ & all1 p: (p = 0 => (p in Q <=> p in Input)) & (p > 0 => (p in Q <=> p - 1 in Input | p in Input));";
    assert_eq!(states(text, true), 3);
}

#[test]
fn even_positions_in_two_ways() {
    let text = "m2l-str;
        pred even1(var2 P) = 0 in P & all1 p: p < max $ => (p in P <=> p + 1 notin P);
        pred even2(var2 P) = P union (P + 1) inter $ = $ & P inter (P + 1) = empty & P ~= empty;
        all2 P: even1(P) <=> even2(P);";
    assert_eq!(summary(&decide(text)), "valid - 1");
}
