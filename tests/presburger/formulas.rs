//! Sets go to formulas and back to the same handle.

use fastrand::Rng;
use shared_automata::presburger::{Domain, Formula, Space};
use shared_automata::smtlib::Session;
use shared_automata::{Budget, Manager, Source, Track};

use crate::random::{NAMES, Shape, points, space};

fn cases(usual: u64) -> u64 {
    std::env::var("PROPTEST_CASES").ok().and_then(|cases| cases.parse().ok()).unwrap_or(usual)
}

#[test]
fn random_sets_come_back_from_their_formulas() {
    let (mut tried, mut found) = (0, 0);
    for seed in 0..cases(60) {
        let (space, shape) =
            (space(seed % 2 == 0), Shape::random(&mut Rng::with_seed(seed), 1 + seed as u32 % 3 / 2, true));
        let set = space.set(&shape.formula()).unwrap();
        if set.automaton().node_count().unwrap() > 400 {
            continue;
        }
        tried += 1;
        let Some(formula) = space.manager().within_steps(1 << 22, || set.to_formula()).unwrap() else {
            println!("{seed}: none for {:#}", shape.formula());
            continue;
        };
        found += 1;
        assert!(formula.is_quantifier_free());
        assert!(space.parse(&format!("{formula:#}")).unwrap() == set, "{formula:#} for {}", shape.formula());
        for point in points(space.domain()).into_iter().step_by(7) {
            let value = |symbol: &_| Some(point[space.variable(symbol).ok()?.index()].into());
            assert_eq!(
                formula.evaluate(value).unwrap(),
                shape.holds(space.domain(), point),
                "{formula:#} at {point:?}"
            );
        }
    }
    assert!(tried > 30 && 10 * found >= 9 * tried, "{found} of {tried} sets have a formula");
}

#[test]
fn elimination_keeps_the_models_in_both_syntaxes() {
    for seed in 0..cases(30) {
        let (space, shape) = (space(seed % 3 == 0), Shape::random(&mut Rng::with_seed(1000 + seed), 2, false));
        let formula = shape.formula();
        let Some(set) = space.manager().within_steps(1 << 15, || space.set(&formula)).unwrap() else { continue };
        let plain = space.eliminate_quantifiers(&formula).unwrap();
        assert!(plain.is_quantifier_free());
        for text in [format!("{plain:#}"), format!("{formula:#}")] {
            assert!(space.parse(&text).unwrap() == set, "{text} for {formula}");
        }
        for written in [&plain, &formula].into_iter().filter(|_| space.domain() == Domain::Integers) {
            let declarations = NAMES.map(|name| format!("(declare-const {name} Int)")).concat();
            let script = format!("{declarations}(assert {})", written.to_smtlib().unwrap());
            let mut session = Session::new(space.manager());
            assert!(session.run(&Source::new("script", &script)).is_empty(), "{script}");
            assert!(session.models().unwrap() == set, "{script}");
        }
    }
}

#[test]
fn short_formulas_are_found_from_the_automaton_alone() {
    let cases = [
        (false, "true"),
        (false, "x mod 2 = 0 & x < 2*y"),
        (false, "y != 0 | 2*x + z != 0"),
        (false, "x = 0 | x = 3 | 5 <= x <= 6 | x >= 8"),
        (false, "7*x + 11*y <= 13*z + 1000000"),
        (false, "(x + 2*y) mod 5 = 1 | (x - y) mod 3 = 0"),
        (false, "x mod 4294967296 = 17 & x <= y"),
        (false, "x mod 7 = 0 | x mod 7 = 2"),
        (false, "x <= y & y <= z | z = 3*x + 1"),
        (true, "x + 2*y = 700"),
        (true, "y = 2*x + 2*z"),
        (true, "3*x + 5*y <= 1000 & z <= x"),
        (true, "x = 12 & y = 345 | x = 6789 & y = 1"),
    ];
    let found = cases
        .map(|(naturals, text)| (format!("{:#}", space(naturals).parse(text).unwrap().to_formula().unwrap()), text));
    assert!(found.iter().all(|(found, text)| found.len() <= text.len() + 4), "{found:#?}");
}

#[test]
fn scripts_ask_for_elimination() {
    let run = |script: &str| {
        let script = format!("(declare-const x Int)(declare-const |a flag| Bool){script}");
        String::from_iter(
            Session::new(&Manager::new()).run(&Source::new("script", script)).iter().map(ToString::to_string),
        )
    };
    let between = "(exists ((y Int)) (< x y 7))";
    assert_eq!(run(&format!("(assert false)(get-qe {between})")), "(<= x 5)\n");
    assert_eq!(run("(get-qe (forall ((b Bool)) (or b (not |a flag|))))"), "(not |a flag|)\n");
    assert_eq!(
        run(&format!("(assert {between})(assert |a flag|)(apply qe)")),
        "(goals\n(goal\n  (<= x 5)\n  |a flag|\n  :precision precise :depth 1)\n)\n"
    );
    assert!(run("(apply bit-blast)").contains("tactic `bit-blast` is not supported"));
    assert!(run("(assert (= (* x x) 2))(apply qe)").contains("an earlier command was refused"));
    assert!(run("(get-qe (= (div x 0) 1))").contains("divides by zero"));
}

#[test]
fn an_automaton_without_a_formula_reaches_a_limit() {
    let manager = Manager::with_budget(Budget::unlimited().with_steps(1 << 20));
    let one = manager.bit(Track::new(0)).unwrap();
    let zeros = one.complement().letters().unwrap().star().unwrap();
    let powers = manager.concat_all([&zeros, &one.letters().unwrap(), &zeros]).unwrap();
    let powers = Space::naturals(&manager, ["x"]).unwrap().from_automaton(powers).unwrap();
    assert!(format!("{powers:?}").starts_with("Set(Automaton(0: !t0 -> 0, t0 -> 1; 1 accepts"), "{powers:?}");
    assert!(powers.to_formula().unwrap_err().limit().is_some());
}

#[test]
fn debug_says_what_a_value_is() {
    let space = space(true);
    assert_eq!(format!("{:?}", space.parse("exists k: x + y + k = 3").unwrap()), "Set(x + y <= 3)");
    let relation = |text: &str| format!("{:?}", space.relation(&text.parse::<Formula>().unwrap()).unwrap());
    assert_eq!(relation("x' - 1 = x"), "Relation(x' = x + 1)");
    assert_eq!(relation("y' >= 0"), "Relation(y' = y')");
    let bit = |index| space.manager().bit(Track::new(index)).unwrap();
    assert_eq!(format!("{:?}", bit(0).minus(&bit(1)).unwrap()), "Guard(t0 & !t1)");
    let parity = (1..200).fold(bit(0), |parity, index| parity.xor(&bit(index)).unwrap());
    assert!(format!("{parity:?}").len() < 1100);
    let while_busy = space.manager().inspect(|_| Ok(format!("{parity:?}"))).unwrap();
    assert!(while_busy.starts_with("Guard(") && while_busy.contains('#'), "{while_busy}");
}
