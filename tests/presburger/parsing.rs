//! The text form of formulas.

use std::time::{Duration, Instant};

use fastrand::Rng;
use proptest::prelude::*;
use shared_automata::presburger::{Formula, Space, Symbol};
use shared_automata::{Budget, Manager, Source};

use crate::random::{NAMES, Shape, config, points, space};

#[test]
fn spellings_and_precedence() {
    let space = Space::integers(&Manager::new(), ["x", "y", "x'", "a \"b\""]).unwrap();
    for (text, plain) in [
        ("x == 1 and not y != 2 or false", "(x = 1) & (y = 2)"),
        ("x = 1 || x = 2 && y = 3", "x = 1 | (x = 2 & y = 3)"),
        ("x > 0 -> y > 0 -> x' > 0", "x <= 0 | y <= 0 | x' > 0"),
        ("0 <= x < y <= 3 # a chain", "0 <= x & x < y & y <= 3"),
        ("-x mod 3 = 1", "(0 - x) % 3 = 1"),
        ("x - 1 = y (mod 4)", "exists k: x - y - 1 = 4k"),
        ("∀ y. y ≥ x ⇒ y ≠ −1", "x >= 0"),
        ("x<-1 xor 2*(y - y + 3)*x > 0", "x <= -2 | x >= 1"),
        ("abs(x) = ite(y > 0, 1, 0)", "ite(y > 0, x = 1 | x = -1, x = 0)"),
        (r#""a \"b\"" = "x""#, "$3 = $0"),
    ] {
        assert_eq!(space.parse(text).unwrap(), space.parse(plain).unwrap(), "{text}");
    }
}

#[test]
fn errors_name_the_place_and_the_cause() {
    let space = Space::naturals(&Manager::new(), ["x", "busy"]).unwrap();
    for (text, expected) in [
        ("x + bsuy < 3", "1:5: unknown variable `bsuy`; did you mean `busy`?"),
        ("x * busy = 4", "1:3: non-linear multiplication"),
        ("x mod (2 - 2) = 1", "1:7: division by zero"),
        ("x = 1 mod 3", "1:5: this is the remainder of a constant"),
        ("x = 1 &\n(x < 2", "2:1: this bracket is never closed"),
        ("x + 1", "1:1: expected a formula"),
        ("x < 1.5", "1:5: only integers"),
        ("exists k x = k", "1:12: expected variables and a colon"),
        ("", "1:1: expected a term or a formula"),
    ] {
        let message = space.parse(text).unwrap_err().to_string();
        assert!(message.contains(expected), "{text}: {message}");
    }
}

#[test]
fn free_names_come_with_positions() {
    let text = "b < 1 & (exists a: a = b) & a = 2";
    let formula = Formula::parse(&Source::new("f", text)).unwrap();
    let unknown = Space::integers(&Manager::new(), ["b"]).unwrap().parse(text).unwrap_err();
    assert_eq!(unknown.location().unwrap().column(), 29);
    assert_eq!(formula.free_symbols(), ["b", "a"].map(Symbol::from));
}

#[test]
fn deep_formulas_need_no_stack() {
    const DEPTH: usize = 300_000;
    let space = space(true);
    for (open, close, depth) in [("(", ")", DEPTH), ("!(x > 9 | ", ")", 20_000), ("exists y: ", "", 1000)] {
        let formula: Formula = format!("{}x = 1{}", open.repeat(depth), close.repeat(depth)).parse().unwrap();
        assert!(formula.to_string().contains("x = 1"));
        let formula = std::thread::spawn(move || formula).join().unwrap();
        assert_eq!(space.set(&formula).unwrap(), space.parse("x = 1").unwrap());
    }
}

#[test]
fn mutated_text_never_panics() {
    let seconds = std::env::var("SHAUT_FUZZ_SECONDS").ok().and_then(|seconds| seconds.parse().ok()).unwrap_or(0);
    let (end, mut rng) = (Instant::now() + Duration::from_secs(seconds), Rng::with_seed(1));
    let original: Vec<char> =
        "forall k: 2x + \"y\" = 1 (mod 3) -> ite(!k<z, abs(-z) div 2, $0 % 4) ≥ 1".chars().collect();
    let mut accepted = 0;
    for _ in (0..).take_while(|&round| round < 3000 || Instant::now() < end) {
        let mut text = original.clone();
        for _ in 0..rng.usize(1..4) {
            let (at, other) = (rng.usize(0..text.len()), original[rng.usize(0..original.len())]);
            text.splice(at..at + rng.usize(0..2), rng.bool().then_some(other));
        }
        let space = space(rng.bool());
        space.manager().set_budget(Budget::unlimited().with_steps(500));
        match space.parse(&String::from_iter(&text)) {
            Err(error) if error.limit().is_none() => assert!(error.location().is_some(), "{error}"),
            _ => accepted += 1,
        }
    }
    assert!(accepted > 100);
}

proptest! {
    #![proptest_config(config(100))]

    #[test]
    fn printed_formulas_read_back_and_evaluate(seed: u64) {
        let (shape, domain) = (Shape::random(&mut Rng::with_seed(seed), 2, true), space(false).domain());
        let formula: Formula = shape.formula().to_string().parse()?;
        for point in points(domain).into_iter().step_by(29) {
            let value_of = |symbol: &Symbol| NAMES.iter().position(|&name| *symbol == name.into()).map(|at| point[at].into());
            let expected = formula.is_quantifier_free().then(|| shape.holds(domain, point));
            prop_assert_eq!(formula.evaluate(value_of).ok(), expected);
        }
    }
}
