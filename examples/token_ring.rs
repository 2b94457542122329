//! Mutual exclusion in a token ring of any size, by regular model checking.
//!
//! A configuration has one symbol for each process. The holder of the token may enter its critical section, leave it, or
//! pass the token on.

use shared_automata::regular::{Protocol, Verdict};
use shared_automata::{Alphabet, Manager, Result, Transducer};

fn main() -> Result<()> {
    let states = Alphabet::named(&Manager::new(), ["idle", "token", "critical"])?;
    let word = |text: &str| states.word(&states.parse(text)?);
    let rule = |from, to| Transducer::product(&states, &word(from)?, &word(to)?);
    let keep = Transducer::identity(&states)?;

    let local = rule("token", "critical")?.or(&rule("critical", "token")?)?.or(&rule("token idle", "idle token")?)?;
    let around = rule("idle", "token")?.concat(&keep)?.concat(&rule("token", "idle")?)?;
    let step = keep.concat(&local)?.concat(&keep)?.or(&around)?;
    // A faulty process hands the token on while it stays in its critical section.
    let faulty = step.or(&keep.concat(&rule("critical idle", "critical token")?)?.concat(&keep)?)?;

    let initial = word("token")?.concat(&word("idle")?.star()?)?;
    let critical = states.symbol("critical")?;
    let count = |&seen: &u32, symbol| Some((seen + u32::from(symbol == critical)).min(2));
    let two_inside = states.automaton(0, count, |&seen| seen == 2)?;

    for (name, step) in [("ring", step), ("faulty ring", faulty)] {
        match Protocol::new(&initial, &step, &two_inside)?.check()? {
            Verdict::Safe(invariant) => {
                println!("{name}: safe, by an invariant of {} states", invariant.size()?.live_states)
            }
            Verdict::Unsafe(trace) => {
                println!("{name}: unsafe");
                trace.iter().for_each(|configuration| println!("  {}", states.spell(configuration)));
            }
        }
    }
    Ok(())
}
