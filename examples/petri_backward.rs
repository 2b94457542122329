//! Backward reachability on Petri nets, written with Presburger sets and relations.
//!
//! `cargo run --release --example petri_backward` runs Table 3 of Couvreur's paper.
//! With a path after `--`, it checks that `.spec` file.

use std::process::ExitCode;
use std::time::Instant;

use shared_automata::petri::{Checker, Net};
use shared_automata::presburger::{Relation, Set, Space};
use shared_automata::{Error, ErrorKind, Manager, Result, Source};

/// Grows `target` by its predecessors within `invariant`, until nothing is new or it meets `initial`.
/// Gives the set and the number of iterations.
fn backward(target: &Set, rules: &[Relation], invariant: &Set, initial: &Set) -> Result<(Set, u32)> {
    let mut set = target.and(invariant)?;
    let mut iterations = 0;
    loop {
        let before = set.clone();
        for rule in rules {
            set = set.or(&rule.pre_image(&set)?.and(invariant)?)?;
        }
        iterations += 1;
        // Sets are canonical, so the test for a fixpoint compares two words.
        if set == before || set.overlaps(initial)? {
            return Ok((set, iterations));
        }
    }
}

/// A producer (A, B) fills a buffer (C), which a consumer (D, E) empties. From where can the buffer hold `n` items?
fn producer_consumer(n: u32, invariant: &str) -> Result<()> {
    // The manager owns all automata. A space gives names to the variables of its sets.
    let manager = Manager::new();
    let space = Space::naturals(&manager, ["A", "B", "C", "D", "E"])?;

    // A prime marks a new value. Places that a rule does not mention keep their tokens, and
    // since the variables are naturals, `A' = A - 1` needs no guard.
    let rules = [
        "A' = A - 1 & B' = B + 1",
        "B' = B - 1 & A' = A + 1 & C' = C + 1",
        "C' = C - 1 & D' = D - 1 & E' = E + 1",
        "E' = E - 1 & D' = D + 1",
    ];
    let rules = rules.iter().map(|rule| space.relation(&rule.parse()?)).collect::<Result<Vec<_>>>()?;

    // Formulas can be text, as above, or Rust values.
    let target = space.set(&space.variable("C")?.at_least(n))?;

    let started = Instant::now();
    let (set, iterations) = backward(&target, &rules, &space.parse(invariant)?, &space.empty())?;
    let (milliseconds, stats) = (started.elapsed().as_secs_f64() * 1e3, manager.stats());
    let (states, lookups) = (set.automaton().size()?.states, stats.cache_hits + stats.cache_misses);
    let hits = 100 * stats.cache_hits / lookups;
    println!("{n:>6} {iterations:>11} {states:>7} {:>7} {lookups:>10} {hits:>4}% {milliseconds:>8.1}", stats.nodes);
    Ok(())
}

fn table_3() -> Result<()> {
    for (title, invariant) in [("without invariants", "true"), ("with invariants", "A + B = 1 & D + E = 1")] {
        println!("C >= N, {title}\n     N  iterations  states   nodes   look-ups  hits       ms");
        for n in [10, 20, 50, 100, 200] {
            producer_consumer(n, invariant)?;
        }
    }
    Ok(())
}

/// The same loop on a file's net. `Checker::check` answers this much faster, and with a trace.
fn check_file(path: &str) -> Result<()> {
    let net = Net::parse(&Source::read(path)?)?;
    net.warnings().iter().for_each(|warning| eprintln!("warning: {warning}"));
    let target = net.target().ok_or_else(|| Error::new(ErrorKind::Invalid, "the file states no target"))?;

    // The net's semiflows give an invariant, in a space whose order of places suits the net.
    let (manager, started) = (Manager::new(), Instant::now());
    let invariant = Checker::new(&manager, &net)?.invariant()?;
    let space = invariant.space();
    let (initial, target) = (space.set(&net.initial_formula())?, space.set(&net.target_formula(target)?)?);

    let (set, iterations) = backward(&target, &net.relations(space)?, &invariant, &initial)?;
    println!("{}", if set.overlaps(&initial)? { "unsafe" } else { "safe" });
    println!("{iterations} iterations, {} states, {:.1?}", set.automaton().size()?.states, started.elapsed());
    println!("{}", manager.stats());
    Ok(())
}

fn main() -> ExitCode {
    match std::env::args().nth(1).map_or_else(table_3, |path| check_file(&path)) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {error}");
            ExitCode::from(2)
        }
    }
}
