//! `--save`, which every command with an automaton for a result has.

use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::{PathBufValueParser, TypedValueParser};
use shared_automata::Result;
use shared_automata::saved::{Entry, Forest};

use crate::output;

#[derive(Args, Default)]
pub struct Save {
    /// Save the resulting automaton, for `shaut saved` and for the library
    #[arg(long, value_name = "FILE", value_parser = PathBufValueParser::new().try_map(not_standard_output))]
    save: Option<PathBuf>,
}

fn not_standard_output(path: PathBuf) -> Result<PathBuf, &'static str> {
    if path == Path::new("-") { Err("the format is binary, and standard output has the answer") } else { Ok(path) }
}

impl Save {
    pub fn is_wanted(&self) -> bool {
        self.save.is_some()
    }

    /// Saves the forest that `make` gives. Without the flag, it is not called.
    pub fn forest(&self, make: impl FnOnce() -> Result<Forest>) -> Result<()> {
        self.save.as_ref().map_or(Ok(()), |path| output::write_file(path, &make()?.to_bytes()?))
    }

    /// [`forest`](Self::forest) for a single automaton.
    pub fn one(&self, name: &str, make: impl FnOnce() -> Result<Entry>) -> Result<()> {
        self.forest(|| {
            let entry = make()?;
            let mut forest = Forest::new(entry.automaton().manager());
            forest.insert(name, entry).map(|()| forest)
        })
    }
}
