//! Sets of strings go to patterns and back to the same handle.

use shared_automata::nfa::Files;
use shared_automata::regex::{Dialect, Options, Pattern, Regex};
use shared_automata::{Budget, Limit, Manager, Source, Track};

fn random_pattern(random: &mut fastrand::Rng, depth: u32) -> String {
    let leaves = ["a", "b", "a", "b", "c", "ab", "[ab]", "[^a]", ".", "-", r"\]", r"[\^-]", "(?i:k)", r"\s", "", "$"];
    let counts = ["*", "+", "?", "{2}", "{0,2}", "{2,}", "{1,3}"];
    let kind = if depth == 0 { 0 } else { random.u32(..8) };
    let mut part = || random_pattern(random, depth - 1);
    match kind {
        0 => leaves[random.usize(..leaves.len())].to_owned(),
        1..=3 => part() + &part(),
        4 | 5 => format!("({}|{})", part(), part()),
        _ => format!("({}){}", part(), counts[random.usize(..counts.len())]),
    }
}

/// The `regex` crate reads the text as the set does, on the set's own strings and on others.
fn check(manager: &Manager, set: &Regex, text: &str) {
    assert!(Regex::new(manager, text).unwrap() == *set, "{text}");
    let peer = regex::Regex::new(&format!("^(?:{text})$")).unwrap();
    for word in set.words().take(4).map(Result::unwrap).chain(["", "ab", "aab", "ba", "K"].map(String::from)) {
        assert_eq!(peer.is_match(&word), set.accepts(&word).unwrap(), "{text} on {word:?}");
    }
}

#[test]
fn random_sets_come_back_from_their_patterns() {
    let (manager, mut random) = (Manager::new(), fastrand::Rng::with_seed(15));
    for round in 0..120 {
        let [a, b] = [4, 2].map(|depth| random_pattern(&mut random, depth));
        let pattern = Pattern::parse(&a, Options::default().with_search(round % 8 == 0)).unwrap();
        let (left, right) = (pattern.compile(&manager).unwrap(), Regex::new(&manager, &b).unwrap());
        if left.automaton().size().unwrap().states > 24 {
            continue;
        }
        check(&manager, &left, &pattern.simplify(&manager).unwrap_or_else(|error| panic!("{a}: {error}")));
        let set = [Regex::minus, Regex::xor, Regex::concat][round % 3](&left, &right).unwrap();
        if set.automaton().size().unwrap().states <= 24 {
            check(&manager, &set, &set.to_pattern().unwrap_or_else(|error| panic!("{a} and {b}: {error}")));
            let python =
                Pattern::parse(&set.to_python_pattern().unwrap(), Options::default().with_dialect(Dialect::Python));
            assert!(python.unwrap().compile(&manager).unwrap() == set, "{a} and {b}");
        }
    }
}

#[test]
fn short_patterns_are_found_from_the_automaton_alone() {
    let manager = Manager::new();
    for pattern in [
        "()",
        r"[^\s\S]",
        "x+|y",
        "(a|ba*b)*",
        ".*needle.*",
        "[ab]*a[ab]{6}",
        r"(\d{3}-){2}\d{4}",
        r"[\w.-]+@[^\W\d]{2,40}",
        "(?i)select",
        "(?s).*;",
        "(ab){3,300}",
        "a{5000}",
        r"[[^\Wa]-]",
    ] {
        let found = Regex::new(&manager, pattern).unwrap().to_pattern().unwrap();
        assert!(found.len() <= pattern.len(), "{found} for {pattern}");
    }
}

#[test]
fn debug_gives_a_pattern_or_stays_short() {
    let manager = Manager::new();
    assert_eq!(format!("{:?}", Regex::new(&manager, "[a-z][a-z]*").unwrap()), "Regex([a-z]+)");
    assert!(format!("{:?}", Regex::new(&manager, "[ab]*a[ab]{12}").unwrap()).len() < 2000);
}

#[test]
fn a_pattern_out_of_reach_is_a_limit() {
    let manager = Manager::new();
    let word: String = (0..400).map(|at| char::from_u32(0x4e00 + at).unwrap()).collect();
    let prefixes = Regex::literal(&manager, &word).unwrap().automaton().right_quotient(&manager.universal()).unwrap();
    let prefixes = Regex::from_automaton(&prefixes).unwrap();
    match prefixes.to_pattern() {
        Ok(text) => assert!(Regex::new(&manager, &text).unwrap() == prefixes),
        Err(error) => assert_eq!(error.limit(), Some(Limit::Capacity)),
    }
    manager.set_budget(Budget::unlimited().with_steps(1000));
    assert_eq!(prefixes.to_pattern().unwrap_err().limit(), Some(Limit::Steps));
}

#[test]
fn files_have_patterns_over_their_own_letters() {
    let manager = Manager::new();
    let pattern = |text: &str| match Files::read(&manager, [&Source::new("file", text)]).unwrap() {
        Files::Explicit(automata) => automata[0].to_pattern(&manager).unwrap(),
        Files::Bits(automata) => automata[0].to_pattern().unwrap(),
    };
    let explicit = "@NFA-explicit\n%Initial p\n%Final q\n";
    assert_eq!(pattern(&format!("{explicit}p a q\nq b q\nq c q\n")), "a[bc]*");
    assert_eq!(pattern(&format!("{explicit}p send q\nq ack q\nq nack q\n")), "(send)(ack|nack)*");
    assert_eq!(pattern("@NFA-bits\n%Initial q0\n%Final q1\nq0 a0 & !a1 q1\nq1 a1 q1\n"), "[a0 & !a1][a1]*");
}

#[test]
fn the_formula_of_a_guard_is_an_irredundant_cover() {
    let (manager, mut random) = (Manager::new(), fastrand::Rng::with_seed(15));
    let bit = |index: u32| manager.bit(Track::new(index)).unwrap();
    let literal = |text: &str| match text.strip_prefix('!') {
        Some(index) => bit(index.parse().unwrap()).complement(),
        None => bit(text.parse().unwrap()),
    };
    let value = |cubes: &[Vec<&str>]| {
        let cube = |cube: &Vec<&str>| cube.iter().fold(manager.any_letter(), |all, it| all.and(&literal(it)).unwrap());
        cubes.iter().fold(manager.no_letter(), |any, it| any.or(&cube(it)).unwrap())
    };
    for _ in 0..100 {
        let guard = (0..6).fold(bit(0), |guard, _| {
            let other = bit(random.u32(..5));
            [guard.and(&other), guard.or(&other), guard.xor(&other)][random.usize(..3)].clone().unwrap()
        });
        if guard.is_empty() || guard.is_universal() {
            continue;
        }
        let text = guard.to_formula(|track| track.index().to_string()).unwrap();
        let cubes: Vec<Vec<&str>> = text.split(" | ").map(|cube| cube.split(" & ").collect()).collect();
        assert!(value(&cubes) == guard, "{text}");
        for at in 0..cubes.len() {
            assert!(value(&[&cubes[..at], &cubes[at + 1..]].concat()) != guard, "{text}");
            for dropped in 0..cubes[at].len() {
                let mut wider = cubes.clone();
                wider[at].remove(dropped);
                assert!(value(&wider) != guard, "{text}");
            }
        }
    }
}
