//! Our side of the comparison with `fixpoint.c`. `benches/compare.py` runs both.
//!
//! `fixpoint export NET FOLDER` writes the problem for libmona. `fixpoint relations NET` and
//! `fixpoint firing NET` solve it, and print the result's states and the seconds that the fixpoint took.

#[path = "../support/backward.rs"]
mod backward;

use std::error::Error;
use std::fs;
use std::path::Path;
use std::time::Instant;

use backward::{Problem, pairs};
use shared_automata::petri::{Checker, Net};
use shared_automata::{Automaton, Manager, Source, Step};

type Result<T> = std::result::Result<T, Box<dyn Error>>;

/// MONA's external format. A state's position among the nodes stands for the leaf that leads to it.
fn external(automaton: &Automaton) -> Result<String> {
    let (mut finals, mut behaviour, mut nodes) = (Vec::new(), Vec::new(), Vec::new());
    for &node in automaton.to_dfa()?.nodes() {
        nodes.push(match node {
            Step::Test { track, low, high } => format!(" {} {low} {high}\n", track.index()),
            Step::State { accepting, next } => {
                finals.push(if accepting { "1" } else { "-1" });
                behaviour.push(next.to_string());
                format!(" -1 {} 0\n", finals.len() - 1)
            }
        });
    }
    let sizes = format!("states: {}\ninitial: 0\nbdd nodes: {}", finals.len(), nodes.len());
    let tables = format!("final: {}\nbehaviour: {}\nbdd:\n{}", finals.join(" "), behaviour.join(" "), nodes.concat());
    Ok(format!("MONA DFA\nnumber of variables: 0\nvariables:\norders:\n{sizes}\n{tables}end\n"))
}

fn export(problem: &Problem, folder: &Path) -> Result<()> {
    fs::write(folder.join("target.dfa"), external(problem.target.automaton())?)?;
    fs::write(folder.join("invariant.dfa"), external(problem.invariant.automaton())?)?;
    let mut list = format!("{}\n", problem.rules.len());
    for (number, relation) in problem.rules.iter().enumerate() {
        fs::write(folder.join(format!("{number}.dfa")), external(&pairs(relation)?)?)?;
        let tracks: Vec<String> = relation.changed().iter().map(|place| place.index().to_string()).collect();
        list += &format!("{} {}\n", tracks.len(), tracks.join(" "));
    }
    Ok(fs::write(folder.join("rules"), list)?)
}

fn report(fixpoint: impl FnOnce() -> shared_automata::Result<Automaton>) -> Result<()> {
    let started = Instant::now();
    let (set, seconds) = (fixpoint()?, started.elapsed().as_secs_f64());
    println!("{} {seconds:.6}", set.size()?.states);
    Ok(())
}

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let read = |path: &str| Net::parse(&Source::read(path)?);
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["export", path, folder] => export(&Problem::new(&read(path)?)?, Path::new(folder)),
        ["relations", path] => {
            let problem = Problem::new(&read(path)?)?;
            report(|| problem.fixpoint())
        }
        ["firing", path] => {
            let net = read(path)?;
            let (mut checker, target) = (Checker::new(&Manager::new(), &net)?, net.target().ok_or("no target")?);
            checker.invariant()?;
            report(|| Ok(checker.coreachable(target)?.automaton().clone()))
        }
        _ => {
            eprintln!("this program is run by benches/compare.py");
            Ok(())
        }
    }
}
