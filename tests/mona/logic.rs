//! The library's own interface, and formulas that need one of the compiler's techniques.

use shared_automata::mso::{Assignment, Formula, Logic};
use shared_automata::{Budget, ErrorKind, Limit, Manager};

use crate::{parse, summary};

#[test]
fn models_are_typed() {
    let logic = Logic::ws1s();
    let (b, x, set) = (logic.boolean("b"), logic.position("x"), logic.set("S"));
    let formula = &b & x.equals(&logic.number(2)) & set.equals(&x.singleton().union(&logic.number(0).singleton()));
    let verdict = formula.decide(&Manager::new()).unwrap();
    let model = verdict.example().unwrap();
    assert_eq!((model.boolean(&b), model.position(&x), model.set(&set)), (Some(true), Some(2), Some([0, 2].into())));
    assert_eq!(model.get("x"), Some(Assignment::Position(2)));
    assert_eq!(model.to_string(), "b = true\nx = 2\nS = {0,2}\n");
    assert_eq!((model.position(&x.plus(1)), model.boolean(&!b), model.get("y")), (None, None, None));
    assert_eq!(model.boolean(&Logic::ws1s().boolean("b")), None);
}

#[test]
fn equivalent_formulas_have_equal_automata() {
    let (logic, manager) = (Logic::ws1s(), Manager::new());
    let (a, b) = (logic.set("A"), logic.set("B"));
    let accepted = |formula: Formula| formula.compile(&manager).unwrap().accepted().unwrap();
    assert_eq!(accepted(a.is_subset(&b)), accepted(logic.exists_set(|rest| a.union(rest).equals(&b))));
    assert_ne!(accepted(a.is_subset(&b)), accepted(b.is_subset(&a)));
}

#[test]
fn misuse_is_an_error() {
    let (logic, manager) = (Logic::ws1s(), Manager::new());
    let mut escaped = None;
    let _ = logic.exists_position(|p| escaped.insert(p.equals(&logic.number(1))).clone());
    assert_eq!(escaped.unwrap().decide(&manager).unwrap_err().kind(), ErrorKind::Invalid);
    let mixed = logic.position("x").less_than(&Logic::ws1s().position("y"));
    assert_eq!(mixed.compile(&manager).unwrap_err().kind(), ErrorKind::ForeignHandle);
    let far = Logic::ws1s().position("x").plus(u32::MAX).singleton().is_empty();
    assert_eq!(far.decide(&manager).unwrap_err().limit(), Some(Limit::Capacity));
}

#[test]
fn a_formula_survives_a_limit() {
    let logic = Logic::ws1s();
    let formula = logic.set("A").plus(8).equals(&logic.set("B"));
    let manager = Manager::with_budget(Budget::unlimited().with_steps(500));
    assert_eq!(formula.decide(&manager).unwrap_err().limit(), Some(Limit::Steps));
    manager.set_budget(Budget::unlimited());
    assert_eq!(summary(&formula.decide(&manager).unwrap()), "satisfiable 1 0");
}

/// Built naively, each formula below has an automaton with 2^30 nodes or more.
fn decide_cheaply(text: &str) -> String {
    let manager = Manager::with_budget(Budget::unlimited().with_steps(3_000_000));
    summary(&parse(text).unwrap().formula().decide(&manager).unwrap())
}

fn joined(separator: &str, item: impl Fn(usize) -> String) -> String {
    (0..30).map(item).collect::<Vec<_>>().join(separator)
}

#[test]
fn free_positions_are_not_multiplied() {
    let text =
        format!("var1 {}, x30; {};", joined(",", |i| format!("x{i}")), joined("&", |i| format!("x{i} < x{}", i + 1)));
    assert_eq!(decide_cheaply(&text), "satisfiable 1 31");
}

#[test]
fn quantifiers_move_inward() {
    let body = joined("&", |i| format!("(x{i} in X => x{} in X)", i + 1));
    assert_eq!(decide_cheaply(&format!("ex2 X: all1 {}, x30: {body};", joined(",", |i| format!("x{i}")))), "valid - 0");
}

#[test]
fn a_contradiction_spares_its_siblings() {
    assert_eq!(
        decide_cheaply("var2 A, B; A + 30 = B & (all1 p: p in A => p + 1 in A) & ~empty(A);"),
        "unsatisfiable 0 -"
    );
}

#[test]
fn a_hard_conjunct_is_built_within_its_siblings() {
    assert_eq!(decide_cheaply("var2 A, B; A + 30 = B & A = {2};"), "satisfiable 0 33");
}

#[test]
fn tracks_are_reordered() {
    let names = |letter: char| joined(",", |i| format!("{letter}{i}"));
    let pairs = |relation: &str| joined("&", |i| format!("A{i} {relation} B{i}"));
    let text = format!("var2 {}, {}; var0 c; (c <=> {}) & c => {};", names('A'), names('B'), pairs("="), pairs("sub"));
    assert_eq!(decide_cheaply(&text), "valid - 0");
}

#[test]
fn a_closed_formula_needs_no_projection() {
    assert_eq!(decide_cheaply("ex2 A, B: ex1 x: ~(x in A <=> x + 30 in B) & 0 in A & A sub B;"), "valid - 0");
}

#[test]
fn subsets_that_differ_only_before_projection_are_not_explored() {
    let convex = |i| format!("(x in X{i} & x <= y & y <= z & z in X{i} => y in X{i})");
    let body = (0..6).map(convex).collect::<Vec<_>>().join("&");
    assert_eq!(
        decide_cheaply(&format!("ex2 X0, X1, X2, X3, X4, X5: all1 x: ex1 y, z: ~({body});")),
        "unsatisfiable 0 -"
    );
}

#[test]
fn comparisons_mean_what_they_say() {
    let logic = Logic::ws1s();
    for (a, b) in [(1, 2), (2, 2), (3, 2)] {
        let (x, y) = (logic.number(a), logic.number(b));
        let formulas =
            [x.less_than(&y), x.at_most(&y), x.equals(&y), x.differs_from(&y), x.at_least(&y), x.greater_than(&y)];
        let verdicts = formulas.map(|formula| formula.decide(&Manager::new()).unwrap().is_valid());
        assert_eq!(verdicts, [a < b, a <= b, a == b, a != b, a >= b, a > b]);
    }
}

#[test]
fn many_small_constraints_are_multiplied_by_their_tracks() {
    let (logic, rooms) = (Logic::ws1s(), 8);
    let guests: Vec<Vec<_>> =
        (0..=rooms).map(|guest| (0..rooms).map(|room| logic.boolean(&format!("g{guest}r{room}"))).collect()).collect();
    let mut constraints: Vec<_> = guests.iter().map(|choices| logic.any(choices.iter().cloned())).collect();
    for (at, guest) in guests.iter().enumerate() {
        constraints.extend(guests[..at].iter().flat_map(|other| guest.iter().zip(other)).map(|(a, b)| !(a & b)));
    }
    let manager = Manager::with_budget(shared_automata::Budget::unlimited().with_steps(2_000_000));
    assert!(!logic.all(constraints).decide(&manager).unwrap().is_satisfiable());
}
