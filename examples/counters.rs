//! The reachable set of a counter system, printed as a formula.
//!
//! A producer puts items into a buffer in pairs, while there is room, and a consumer takes them out one by one.

use shared_automata::presburger::Space;
use shared_automata::{Manager, Result};

fn main() -> Result<()> {
    let space = Space::naturals(&Manager::new(), ["made", "buffer", "used"])?;
    let produce = space.relation(&"buffer <= 998 & buffer' = buffer + 2 & made' = made + 1".parse()?)?;
    let consume = space.relation(&"buffer' = buffer - 1 & used' = used + 1".parse()?)?;

    let reached = space.singleton(&[0, 0, 0])?.reachable([&produce, &consume])?;
    let formula = reached.to_formula()?;
    println!("reachable: {formula:#}");
    println!("in SMT-LIB: {}", formula.to_smtlib()?);

    let closure = produce.closure()?;
    println!("producing, repeated: {:#} (exact: {})", closure.relation().to_formula()?, closure.is_exact());
    Ok(())
}
