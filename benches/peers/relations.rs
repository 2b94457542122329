//! Prints what the library derives from relations on the integers `x` and `y`, for `.ci/checks/relations_isl.py`.
//!
//! Each line of standard input has two formulas with `;` between them. Each line of output has a name, a tab and a formula.

use shared_automata::presburger::Space;
use shared_automata::{Manager, Result};

fn main() -> Result<()> {
    // `cargo bench` and `cargo test` run this without input.
    if !std::env::args().any(|argument| argument == "--stdin") {
        return Ok(());
    }
    for line in std::io::stdin().lines().map_while(std::io::Result::ok) {
        let (space, (first, second)) =
            (Space::integers(&Manager::new(), ["x", "y"])?, line.split_once(';').unwrap_or((&line, "true")));
        let (a, b) = (space.relation(&first.parse()?)?, space.relation(&second.parse()?)?);
        let closure = a.closure()?;
        let relations = [
            ("and", a.and(&b)?),
            ("minus", a.minus(&b)?),
            ("then", a.then(&b)?),
            ("lex_min", a.lex_min()?),
            ("lex_max", a.lex_max()?),
            (if closure.is_exact() { "closure" } else { "bound" }, closure.relation().clone()),
        ];
        let mut sets = vec![("domain", a.domain()?), ("range", a.range()?)];
        for (name, relation) in relations {
            sets.push((name, relation.to_set()?));
        }
        for (name, set) in sets {
            let formula = space.manager().within_steps(1 << 20, || set.to_formula())?;
            println!("{name}\t{}", formula.map_or("?".to_owned(), |formula| format!("{formula:#}")));
        }
    }
    Ok(())
}
