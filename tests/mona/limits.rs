//! Deep, long and damaged input.

use std::time::{Duration, Instant};

use shared_automata::mona::{Dialect, ExternalDfa, Program};
use shared_automata::mso::Logic;
use shared_automata::{Budget, ErrorKind, Limit, Manager, Source};

use crate::{decide, parse, summary};

#[test]
fn nesting_has_a_named_limit() {
    let nested = |depth: usize| format!("{}true{};", "(".repeat(depth), ")".repeat(depth));
    assert!(decide(&nested(20_000)).is_valid());
    assert!(parse(&nested(300_000)).unwrap_err().message().contains("nested more than 100000 deep"));
}

#[test]
fn deep_formulas_are_decided() {
    let depth = 5000;
    let alternating = format!("var0 a, b; {}a{};", "(a & (b | ".repeat(depth), "))".repeat(depth));
    assert_eq!(summary(&decide(&alternating)), "satisfiable 0 0");
    let quantifiers = format!("var1 x; {}x < y;", "ex1 y: x < y & all1 x: x < y => ".repeat(depth / 2));
    assert_eq!(summary(&decide(&quantifiers)), "valid - 1");
    assert_eq!(summary(&decide(&format!("var1 x; x{} = x;", " + 1 - 1".repeat(depth)))), "valid - 1");

    let logic = Logic::ws1s();
    let (a, b) = (logic.boolean("a"), logic.boolean("b"));
    let deep = logic.forall_boolean(|c| c.implies(&(0..depth).fold(c.clone(), |inner, _| &a | (&b & inner))));
    assert!(deep.iff(&(a | b)).decide(&Manager::new()).unwrap().is_valid());
}

#[test]
fn the_limits_of_mona_are_not_copied() {
    let long_name = "n".repeat(20_000);
    let declarations: String = (0..12_000).map(|index| format!("var2 X{index};")).collect();
    assert!(decide(&format!("# {long_name}\n{declarations} var0 {long_name}; {long_name} | ~{long_name};")).is_valid());
}

#[test]
fn exponential_macros_stop_on_the_budget() {
    let macros: String = (0..60).map(|level| format!("macro m{} = m{level} & m{level};", level + 1)).collect();
    let source = Source::new("macros.mona", format!("macro m0 = true; {macros} m60;"));
    let budget = Budget::unlimited().with_timeout(Duration::from_millis(20));
    assert_eq!(Program::parse(&source, Dialect::Current, &budget).unwrap_err().limit(), Some(Limit::Time));
    assert!(decide(&source.text().replace("macro", "pred")).is_valid());
}

const PROGRAM: &str = "m2l-str; const c = 2 * 3 - 4 ; var0 b ; var1 x where x < 4 , y ; var2 X ;
    pred p ( var1 u , var2 U where u in U , var0 f ) = f <=> ex1 v : v = u + 1 % 3 & v notin U \\ { 0 , ... , c } ;
    macro m ( var2 S ) = empty ( S inter pconst ( 5 ) ) | prefix ( max S - 1 >= min X ) ;
    assert ~ b => restrict ( y ~= 0 ) ; verify \"t\" let2 T = X + 1 in m ( T union $ ) ;
    all2 Y : p ( x , Y , let0 a = b in a ) & export ( \"f\" , Y sub X ) ;";

/// Feeds `read` with mutants of `text`, for SHAUT_FUZZ_SECONDS if that is set. Only a panic or an internal error fails.
fn fuzz(text: &str, read: impl Fn(&Source, &Manager) -> shared_automata::Result<()>) {
    let seconds = std::env::var("SHAUT_FUZZ_SECONDS").map_or(0, |seconds| seconds.parse().unwrap());
    let (deadline, mut rng) = (Instant::now() + Duration::from_secs(seconds), fastrand::Rng::with_seed(4));
    let words: Vec<&str> = text.split_inclusive([' ', '\n']).collect();
    let mut accepted = 0;
    for _ in (0..).take_while(|&round| round < 2000 || Instant::now() < deadline) {
        let mut mutant = words.clone();
        for _ in 0..rng.usize(1..3) {
            let at = rng.usize(..mutant.len());
            mutant[at] = ["", "é", "/*", "\"", "2147483647 ", words[rng.usize(..words.len())]][rng.usize(..12).min(5)];
        }
        let manager =
            Manager::with_budget(Budget::unlimited().with_steps(200_000).with_timeout(Duration::from_millis(200)));
        match read(&Source::new("mutant", mutant.concat()), &manager) {
            Ok(()) => accepted += 1,
            Err(error) => assert_ne!(error.kind(), ErrorKind::Internal, "{}", mutant.concat()),
        }
    }
    assert!(accepted > 20);
}

#[test]
fn mutated_programs_never_panic() {
    fuzz(PROGRAM, |source, manager| {
        let program = Program::parse(source, Dialect::Current, &manager.budget())?;
        program.exports().iter().try_for_each(|export| export.compile(manager).map(drop))?;
        program.verified().try_for_each(|(_, formula)| formula.compile(manager)?.verdict().map(drop))?;
        program.formula().decide(manager).map(drop)
    });
}

#[test]
fn mutated_automata_never_panic() {
    fuzz(crate::formats::MEMBER, |source, manager| {
        let file = ExternalDfa::parse(source)?;
        assert!(file.listing().to_string().len() + file.graphviz().to_string().len() > 0);
        file.accepted(manager).map(drop)
    });
}
