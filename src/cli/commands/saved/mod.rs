//! `shaut saved`.

mod compare;
mod info;

use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::{Args, Subcommand};
use serde_json::json;
use shared_automata::saved::Forest;
use shared_automata::{Error, ErrorKind, Manager, Result};

use self::compare::{Question, Two};
use crate::output;
use crate::session::{Common, read_bytes};

#[derive(Args)]
#[command(after_help = "Example:\n  shaut regex count '(ab)*a' --save a.shaut\n  shaut saved info a.shaut")]
pub struct Arguments {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    /// Check a file, and list its automata with their encodings, sizes and an example
    #[command(after_help = "Example:\n  shaut saved info a.shaut")]
    Info {
        /// A saved file, or - for standard input
        file: PathBuf,
        #[command(flatten)]
        common: Common,
    },
    /// Draw the automata of some files in one picture for Graphviz, with shared states drawn once
    #[command(after_help = "Example:\n  shaut saved draw a.shaut b.shaut | dot -Tsvg > both.svg")]
    Draw(Draw),
    /// Check that A and B have the same members; files with several automata are compared name by name
    #[command(after_help = "Example:\n  shaut saved equiv a.shaut b.shaut")]
    Equiv(Two),
    /// Check that every member of A is in B
    #[command(after_help = "Example:\n  shaut saved includes a.shaut b.shaut --name accepted")]
    Includes(Two),
    /// Check whether A and B have a common member
    #[command(after_help = "Example:\n  shaut saved overlap reachable.shaut bad.shaut")]
    Overlap(Two),
}

#[derive(Args)]
struct Draw {
    /// Saved files, or - for standard input
    #[arg(required = true)]
    files: Vec<PathBuf>,
    /// Only the automaton with this name in each file
    #[arg(long)]
    name: Option<String>,
    /// Where to write the picture
    #[arg(long, value_name = "FILE", default_value = "-")]
    dot: PathBuf,
    #[command(flatten)]
    common: Common,
}

pub fn run(Arguments { command }: Arguments) -> Result<()> {
    let common = match &command {
        Command::Info { common, .. } | Command::Draw(Draw { common, .. }) => common,
        Command::Equiv(two) | Command::Includes(two) | Command::Overlap(two) => &two.common,
    };
    let (manager, started) = (Manager::with_budget(common.start()), Instant::now());
    match &command {
        Command::Info { file, .. } => info::report(&load(&manager, file, None)?, common.json),
        Command::Draw(draw) => draw.run(&manager),
        Command::Equiv(two) => two.run(&manager, Question::Equiv),
        Command::Includes(two) => two.run(&manager, Question::Includes),
        Command::Overlap(two) => two.run(&manager, Question::Overlap),
    }?;
    if common.stats {
        output::note(&format!("{}, {:.3} s", manager.stats(), started.elapsed().as_secs_f64()));
    }
    Ok(())
}

/// The automata of a file, or only the one with the name `only`.
fn load(manager: &Manager, path: &Path, only: Option<&str>) -> Result<Forest> {
    let (file, bytes) = read_bytes(path)?;
    let chosen = Forest::from_bytes(manager, &bytes).and_then(|forest| {
        let (Some(name), mut single) = (only, Forest::new(manager)) else { return Ok(forest) };
        single.insert(name, forest.get(name)?).map(|()| single)
    });
    chosen.map_err(|error| Error::new(error.kind(), format!("{file}: {error}")))
}

impl Draw {
    fn run(&self, manager: &Manager) -> Result<()> {
        if self.common.json && self.dot == Path::new("-") {
            return Err(Error::new(ErrorKind::Invalid, "with --json, give --dot a file for the picture"));
        }
        let mut all = Forest::new(manager);
        for path in &self.files {
            let forest = load(manager, path, self.name.as_deref())?;
            for (name, entry) in forest.iter() {
                let title = match (self.files.len(), forest.iter().len()) {
                    (1, _) => name.to_owned(),
                    (_, 1) => path.display().to_string(),
                    _ => format!("{}: {name}", path.display()),
                };
                all.insert(title, entry)?;
            }
        }
        output::write_file(&self.dot, all.to_dot()?.as_bytes())?;
        if self.common.json { output::print_json(&json!({ "drawn": all.iter().len() })) } else { Ok(()) }
    }
}
