//! `shaut regular`.

use std::path::PathBuf;
use std::time::Instant;

use serde_json::json;
use shared_automata::regular::{Protocol, Verdict};
use shared_automata::saved::{Encoding, Entry};
use shared_automata::{Manager, Result};

use crate::output;
use crate::save::Save;
use crate::session::{Common, read_source};

const EXAMPLE: &str = "\
Example:
  shaut regular token.txt --timeout 60 --dot invariant.dot

where token.txt passes a token along a line of any length:
  Initial    { init: s; s -> t T; t -> t N; accepting: t; }
  Transition { init: s; loop: s, u; s -> t T/N; t -> u N/T; accepting: u; }
  Bad        { init: s; s -> s N; accepting: s; }";

#[derive(clap::Args)]
#[command(after_help = EXAMPLE)]
pub struct Arguments {
    /// The protocol, or - for standard input
    file: PathBuf,
    /// Draw the invariant, or the trace's configurations, for Graphviz
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    #[command(flatten)]
    save: Save,
    #[command(flatten)]
    common: Common,
}

pub fn run(Arguments { file, dot, save, common }: Arguments) -> Result<()> {
    let (manager, started) = (Manager::with_budget(common.start()), Instant::now());
    let protocol = Protocol::read(&manager, &read_source(&file)?)?;
    let alphabet = protocol.alphabet();
    let (name, language, lines, json) = match protocol.check()? {
        Verdict::Safe(invariant) => {
            let states = invariant.size()?.live_states;
            let lines = vec!["safe".to_owned(), format!("invariant states: {states}")];
            ("invariant", invariant, lines, json!({ "answer": "safe", "invariant_states": states }))
        }
        Verdict::Unsafe(trace) => {
            let (processes, steps) = (trace[0].len(), trace.len() - 1);
            let mut lines = vec!["unsafe".to_owned(), format!("processes: {processes}"), format!("steps: {steps}")];
            lines.extend(trace.iter().map(|configuration| format!("  {}", alphabet.spell(configuration))));
            let named =
                Vec::from_iter(trace.iter().map(|word| Vec::from_iter(word.iter().map(|&it| alphabet.name(it)))));
            let json = json!({ "answer": "unsafe", "processes": processes, "steps": steps, "trace": named });
            ("trace", alphabet.words(&trace)?, lines, json)
        }
    };
    output::print_answer(common.json, &lines, &json)?;
    dot.map_or(Ok(()), |path| output::write_file(&path, alphabet.to_dot(name, &language)?.as_bytes()))?;
    let names = (0..alphabet.size()).map(|symbol| alphabet.name(symbol));
    save.one(name, || Entry::new(Encoding::Symbols(names.collect()), &language))?;
    if common.stats {
        output::note(&format!("{}, {:.3} s", manager.stats(), started.elapsed().as_secs_f64()));
    }
    Ok(())
}
