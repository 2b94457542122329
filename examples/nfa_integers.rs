//! Reduces and compares automata whose letters are integers.

use shared_automata::nfa::{Algorithm, Nfa};
use shared_automata::presburger::Space;
use shared_automata::{Manager, Result};

/// State 0 is initial, and state 3 accepts.
fn monitor(space: &Space, transitions: &[(usize, &str, usize)]) -> Result<Nfa<Space>> {
    let mut nfa = Nfa::new(space.clone());
    let states = (0..4).map(|state| nfa.add_state(state == 3)).collect::<Result<Vec<_>>>()?;
    nfa.add_initial(states[0])?;
    for &(source, guard, target) in transitions {
        nfa.add_transition(states[source], &space.parse(guard)?, states[target])?;
    }
    Ok(nfa)
}

fn main() -> Result<()> {
    let space = Space::integers(&Manager::new(), ["x"])?;
    // States 1 and 2 wait for the same letters, though their guards are written differently.
    let wide = monitor(
        &space,
        &[(0, "x < 0", 1), (0, "x > 9", 2), (1, "exists k: x = 6k", 3), (2, "exists i, j: x = 2i & x = 3j", 3)],
    )?;
    let reduced = wide.quotient(&wide.bisimulation(Algorithm::Auto)?)?;
    println!("{} states reduce to {}", wide.state_count(), reduced.state_count());

    let narrow = monitor(&space, &[(0, "x != 0", 1), (1, "exists k: x = 4k", 3)])?;
    println!("only the first accepts {:?}", reduced.word_outside(&narrow)?);
    Ok(())
}
